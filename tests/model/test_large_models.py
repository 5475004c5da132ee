"""Large models take quicker ways through reading and planning. These must change no answer and hide no mistake."""

import math
import pickle
import random
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import rbd


def same_as(law, *shape, scale):
    """Freezing a SciPy distribution would take most of the time of these tests."""
    return SimpleNamespace(cdf=lambda t: law.cdf(t, *shape, scale=scale), mean=lambda: law.mean(*shape, scale=scale))


LAWS = [
    lambda x: ({"rate": x / 1e4}, same_as(stats.expon, scale=1e4 / x)),
    lambda x: ({"mttf": 1e4 * x, "label": "pump"}, same_as(stats.expon, scale=1e4 * x)),
    lambda x: ({"law": "weibull", "shape": x, "scale": 9000}, same_as(stats.weibull_min, x, scale=9000)),
    lambda x: ({"law": "lognormal", "mu": 9, "sigma": x}, same_as(stats.lognorm, x, scale=math.exp(9))),
    lambda x: ({"p": 1 - x / 10, "at": 900}, same_as(stats.expon, scale=-900 / math.log1p(-x / 10))),
    lambda x: ({"rate": f"{x * 1e5} FIT"}, same_as(stats.expon, scale=1e4 / x)),
]


def yaml_of(blocks, graph, braces=True):
    def keys(law):
        pairs = [f"{key}: {value}" for key, value in law.items()]
        return " {" + ", ".join(pairs) + "}" if braces else "".join(f"\n    {pair}" for pair in pairs)

    return "blocks:\n" + "".join(f"  {name}:{keys(law)}\n" for name, law in blocks.items()) + f"graph: {graph}\n"


@pytest.mark.parametrize("seed", range(4))
def test_stages_of_many_different_blocks_however_they_are_written(seed):
    chance = random.Random(seed)
    stages = [[f"b{stage}_{one}" for one in range(chance.randint(1, 3))] for stage in range(150)]
    kinds = [LAWS[seed], LAWS[seed + 1], LAWS[seed], LAWS[seed + 1], LAWS[-1]]
    drawn = {name: chance.choice(kinds)(chance.uniform(0.8, 2)) for stage in stages for name in stage}
    blocks, laws = {name: one[0] for name, one in drawn.items()}, {name: one[1] for name, one in drawn.items()}
    expected = math.prod(1 - math.prod(laws[name].cdf(300) for name in stage) for stage in stages)
    wired, groups = " -> ".join(map(", ".join, stages)), [f"parallel({', '.join(stage)})" for stage in stages]
    built = rbd.series([rbd.parallel([rbd.Block(name, **blocks[name]) for name in stage]) for stage in stages])
    systems = [
        rbd.loads(yaml_of(blocks, wired, braces=seed % 2)),
        rbd.loads(yaml_of(blocks, " -> ".join(group if "," in group else group[9:-1] for group in groups))),
        rbd.System(built),
    ]
    systems += [rbd.from_networkx(systems[0].to_networkx()), pickle.loads(pickle.dumps(systems[1]))]
    assert [system.reliability(300) for system in systems] == pytest.approx([expected] * 5, rel=1e-10, abs=0)
    assert systems[0].with_time_unit("d").reliability(12.5) == pytest.approx(expected, rel=1e-10, abs=0)


def test_a_long_series_keeps_the_digits_that_were_typed():
    blocks = {f"b{number}": {"p": f"0.999999999999{number + 100}"} for number in range(300)}
    system = rbd.loads(yaml_of(blocks, f"series({', '.join(blocks)})"))
    assert system.unreliability() == pytest.approx(sum(900 - n for n in range(300)) * 1e-15, rel=1e-9, abs=0)


def test_shared_blocks_spares_and_common_causes_among_many():
    rates = {f"b{number}": (number + 1) * 1e-6 for number in range(250)} | {"b0": 2e-6}
    rest = ", ".join(list(rates)[4:])
    graph = f"parallel(b0, b1) -> standby(2 * b2) -> series({rest}) -> parallel(b3, b4)"
    text = yaml_of({name: {"rate": rate} for name, rate in rates.items()}, graph)
    system = rbd.loads(text + "common_cause: [{blocks: [b0, b1], beta: 0.25}]")
    pair, spare = math.exp(-5e-5) * (1 - math.expm1(-1.5e-4) ** 2), math.exp(-3e-4) * (1 + 3e-4)
    assert system.reliability(100) == pytest.approx(pair * spare * math.exp(-100 * sum([*rates.values()][4:])), 1e-11)
    assert system.sensitivity(100, mttf=False).blocks["b9"].reliability_log == pytest.approx(-1e-3)


@pytest.mark.parametrize("law", LAWS[:4])
def test_the_availability_of_many_repaired_blocks(law):
    drawn = [law(0.8 + number / 200) for number in range(200)]
    blocks = [rbd.Block(number, **keys, mttr=number + 1) for number, (keys, _) in enumerate(drawn)]
    pairs = [rbd.parallel(blocks[start : start + 2]) for start in range(0, 200, 2)]
    system = rbd.System(rbd.series(*pairs, rbd.Block("gate", p=0.5), rbd.Block("pipe", mttf=9, repair_rate=1)))
    down = np.array([1 / (1 + same.mean() / (number + 1)) for number, (_, same) in enumerate(drawn)])
    assert system.availability().availability == pytest.approx(0.45 * (1 - down[::2] * down[1::2]).prod(), rel=1e-12)
    assert rbd.loads(system.dumps()).availability() == system.availability()


def test_the_mean_life_of_many_in_parallel():
    blocks = [rbd.Block(number, law="weibull", shape=1, scale=10.0) for number in range(220)]
    assert rbd.System(rbd.parallel(blocks)).mttf() == pytest.approx(10 * (1 / np.arange(1, 221)).sum())


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("b100: {rate: -1}", "<model>:102: block 'b100': rate is -1"),
        ("b100:\n    rate: -1", "<model>:103: block 'b100': rate is -1"),
        ("b100: {rate: 1, mttr: 0}", "<model>:102: block 'b100': mttr is 0"),
        ("b100: {rate: 1e-400 1}", "<model>:102: block 'b100'"),
        ("b100: {rate: 1, rate: 2}", "<model>:102: 'rate' is given twice"),
        ("b7: {rate: 1}", "<model>:102: 'b7' is given twice"),
        ("b100: {rat: 1}", "<model>:102: block 'b100': unknown key 'rat'"),
        ("b100: {rate: 1}\n     mttr: 2", "this is not valid YAML"),
        ("b100: {rate: 1e-305}", "<model>:102: block 'b100': these values give a rate outside"),
        ("c100: {rate: 1}", "<model>:402: 'b100' is not declared"),
    ],
)
def test_one_mistake_among_many_blocks(line, words):
    blocks = {f"b{number}": {"rate": number + 1} for number in range(400)}
    text = yaml_of(blocks, f"series({', '.join(blocks)})").replace("b100: {rate: 101}", line)
    with pytest.raises(rbd.InputError) as error:
        rbd.loads(text)
    assert words in str(error.value)
