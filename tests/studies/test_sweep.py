import math
import random

import numpy as np
import pytest

import rbd
from rbd.io.reading import parse_model
from rbd.measures.batch import read_samples
from rbd.measures.catalogue import Query
from rbd.measures.study import Study

PUMPS = """
parameters: {lam: 1e-3, n: 2, mttr: 8, twice: 2 * lam}
blocks: {pump: {rate: twice, mttr: mttr}}
graph: parallel(n * pump)
"""
LIVES = [
    "rate: x / 100",
    "mttf: 100 * y",
    "p: exp(-x), at: 50",
    "law: weibull, shape: y, scale: 100 / x",
    "law: weibull, shape: 2, coefficient: x / 1e4, factors: [y]",
    "law: lognormal, median: 100 * y, error_factor: 2 + x",
    "law: gamma, shape: 2 * y, rate: x / 50",
    "law: normal, mean: 200 * y, sd: 30 * x",
    "law: uniform, low: 10 * x, high: 200 * y",
    "mixture: [{weight: 0.5, rate: x / 50}, {weight: 0.5, mttf: 200}]",
    "q: x / 10",
    "rate: 0.004",
]
GRAPHS = [
    "bridge(A, B, C, D, E)",
    "k_of_n(2, A, B, C) -> parallel(2 * D) -> E",
    "parallel(A -> B, A -> C) -> D -> standby(2 * E)",
    "parallel(A, B, C) -> D -> parallel(2 * E)\ncommon_cause: [{blocks: [E], beta: x / 5}]",
]


def test_a_grid_with_a_count_and_a_derived_parameter():
    rates = np.array([1e-4, 1e-3, 1e-2])
    found = rbd.loads(PUMPS).sweep({"lam": rates, "n": [1, 2, 3]}, ["mttf", "unreliability(100)", "unavailability"])
    rate, n = 2 * rates[:, None], np.array([1, 2, 3])
    assert found.values["mttf"] == pytest.approx(np.cumsum(1 / n) / rate, rel=1e-10)
    assert found.values["unreliability(100)"] == pytest.approx((-np.expm1(-100 * rate)) ** n, rel=1e-12)
    assert found.values["unavailability"] == pytest.approx((8 * rate / (1 + 8 * rate)) ** n, rel=1e-12)
    assert found.points[1] == {"lam": 1e-4, "n": 2} | {name: found.values[name][0, 1] for name in found.measures}
    assert found.exact and "repair is ignored" in found.notes[0]


@pytest.mark.parametrize("seed", range(8))
def test_a_batch_gives_what_the_router_gives_for_each_sample(seed):
    chance = random.Random(seed)
    laws = [*chance.sample(LIVES, 4), "rate: x / 200"]
    repairs = ["" if law[0] == "q" else ", mttr: 3 * y, hidden: x / 2, detection_time: 9" for law in laws[:4]]
    blocks = (
        f"{name}: {{{law}{more}}}" for name, law, more in zip("ABCDE", laws, [*repairs, ", mttr: y"], strict=True)
    )
    study = Study(parse_model(f"parameters: {{x: , y: }}\nblocks: {{{', '.join(blocks)}}}\ngraph: {GRAPHS[seed % 4]}"))
    columns = {name: [chance.uniform(0.6, 1.9) for _ in range(3)] for name in "xy"}
    texts = ["reliability(40)", "unreliability(1e-3)", "hazard(60)", "mttf", "sd", "life(0.7)"]
    queries = [*map(Query.parse, [*texts, "unavailability", "mean_down_time", "failure_frequency"])]
    found = read_samples(study, queries, columns)
    assert found[0].batched == (0 if "standby" in GRAPHS[seed % 4] else 3)
    last = study.with_parameters({name: values[-1] for name, values in columns.items()})
    assert [one.value[-1] for one in found] == pytest.approx([one.read(last).value for one in queries], rel=1e-9)


def test_small_differences_keep_their_digits():
    model = "{parameters: {x: }, blocks: {A: {q: 1 - exp(-x)}, B: {p: 1 - x}}, graph: 'parallel(A, B)'}"
    found = rbd.loads(model).sweep({"x": [1e-3, 1e-9, 1e-14, 1e-20]}, "unreliability").values["unreliability"]
    assert found == pytest.approx([-x * math.expm1(-x) for x in (1e-3, 1e-9, 1e-14, 1e-20)], rel=1e-11, abs=0)


def test_the_time_is_an_axis_too():
    found = rbd.loads(PUMPS).sweep({"t": [0, 5, "1 d"], "mttr": [2, 4]}, "unavailability")
    t, repair = np.array([[0], [5], [24]]), 1 / np.array([2, 4])
    down = 2e-3 / (2e-3 + repair) * -np.expm1(-(2e-3 + repair) * t)
    assert found.values["unavailability"] == pytest.approx(down**2, rel=1e-12)


def test_blocks_that_share_a_crew_are_solved_for_each_value():
    found = rbd.loads(PUMPS + "repair: {crews: 1}").sweep({"mttr": [1, 5, 50]})
    load = 2e-3 * np.array([1, 5, 50])
    assert found.values["unavailability"] == pytest.approx(2 * load**2 / (1 + 2 * load + 2 * load**2), rel=1e-10)


def test_the_command(run):
    points = run("sweep model.yaml --vary lam=1e-4:1e-2:x10 --vary n=1,2 --of mttf --json", PUMPS).json["points"]
    assert [point["mttf"] for point in points] == pytest.approx([5000, 7500, 500, 750, 50, 75])
    model = "{parameters: {mttf: 1}, blocks: {A: {mttf: mttf}}, graph: A}"
    assert run("sweep model.yaml --vary mttf=4 --csv", model).out == "mttf,system mttf\n4.0,4.0\n"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "nothing is varied"),
        ("--vary lamb=1", "did you mean 'lam'"),
        ("--vary lam=3:1:1", "is no range"),
        ("--vary lam=0:1:x2", "is no range"),
        ("--vary lam=1,2,3,-1 --of mttf", "must be zero or more"),
        ("--vary mttr=1,2,0,3", "mttr is mttr = 0"),
        ("--vary n=1,2.5", "at n = 2.5"),
        ("--vary t=1,2 --of mttf", "no measure is taken at t"),
        ("--vary lam=1 --of reliability", "give a time"),
    ],
)
def test_bad_input(run, flags, words):
    outcome = run(f"sweep model.yaml {flags}", PUMPS)
    assert outcome.status == 2 and words in outcome.err


@pytest.mark.parametrize(
    ("keys", "rest"),
    [
        ("capacity: 50", "graph: parallel(3 * A) -> C\ndemand: 100"),
        ("capacity: 50 * y", "graph: parallel(3 * A) -> C\ndemand: 70"),
        ("idle_rate: 1e-3", "graph: standby(2 * A, switch=y / 2) -> C"),
        ("crew: fitters", "graph: parallel(2 * A) -> C\nrepair: {crews: {fitters: 1}}"),
        ("test: 10 * y", "graph: parallel(2 * A) -> C"),
        ("stock: {count: 1, lead_time: 20 * y}", "graph: parallel(2 * A) -> C"),
        ("cost: 1", "graph: standby(2 * A) -> C\ncommon_cause: [{blocks: [A], beta: y / 5}]"),
    ],
)
def test_a_parameter_moves_the_answer_wherever_it_stands(keys, rest):
    blocks = f"blocks: {{A: {{rate: 0.01, mttr: 2 * y, {keys}}}, C: {{rate: x / 900, mttr: 1}}}}"
    system = rbd.loads(f"parameters: {{x: 1, y: 1}}\n{blocks}\n{rest}")
    found = system.sweep({"x": [1, 2], "y": [1.6, 0.6]}, ["unreliability(40)", "unavailability"]).points[-1]
    last = system.with_parameters(x=2, y=0.6)
    assert found["unreliability(40)"] == pytest.approx(last.unreliability(40), rel=1e-9)
    assert found["unavailability"] == pytest.approx(last.availability().unavailability, rel=1e-9)
