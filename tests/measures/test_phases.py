import itertools
import json
import math
import random

import numpy as np
import pytest
from scipy.linalg import expm

import rbd
from tests.random_models import random_model

FLIGHT = """
blocks:
  L, R: {rate: 1e-3}
  gear: {rate: 2e-4}
phases:
  - {name: take-off, duration: 1, graph: L -> R -> gear, factors: {L: 10, R: 10}}
  - name: cruise
    duration: 100
    graph: parallel(L, R)
  - name: landing
    duration: 2
    graph: parallel(L, R) -> gear
"""
BOTH_START = math.exp(-0.02)
LANDED = BOTH_START * (1 - math.expm1(-0.102) ** 2) * math.exp(-2e-4 * 103)


def mission(blocks, *phases, **keys):
    """Each phase is its duration, its graph and perhaps its factors."""
    listed = [dict(zip(("duration", "graph", "factors"), phase, strict=False)) for phase in phases]
    return rbd.loads(json.dumps({"blocks": blocks, "phases": listed, **keys}))


def by_phase(system, **options):
    return [phase.reliability for phase in system.eval(**options).phases]


def random_mission(seed):
    """Three random structures over the same Weibull blocks, with the text of the mission."""
    draw, names = random.Random(seed), [f"b{number}" for number in range(5)]
    blocks = {
        name: {"law": "weibull", "shape": draw.choice([1, 0.7, 2]), "scale": draw.uniform(3, 9)} for name in names
    }
    models = [random_model(draw.choice([seed, seed + 101, seed + 202, seed + 303]), size=5) for _ in range(3)]
    document = {"blocks": blocks, "junctions": {}, "subsystems": {}, "phases": []}
    for number, model in enumerate(models):
        if "sink" in model.voters:
            del model.voters["sink"]
        text = model.text
        for node in sorted(model.nodes.keys() - {"source", "sink", *names}):
            text = text.replace(node, f"{node}_{models.index(model)}")
        own = json.loads(text)
        document["junctions"] |= own["junctions"]
        document["subsystems"] |= own["subsystems"]
        factors = {name: draw.choice([0, 0.5, 3]) for name in draw.sample(names, 2)}
        document["phases"].append({"duration": number + 0.5, "graph": own["graph"], "factors": factors})
    return models, document


def survival(keys, name, phases, t):
    """Of one block, up to a time."""
    hazard, start = 0.0, 0.0
    for phase in phases:
        ages = (min(t, start), min(t, start + phase["duration"]))
        before, after = ((age / keys["scale"]) ** keys["shape"] for age in ages)
        hazard, start = hazard + phase["factors"].get(name, 1) * (after - before), start + phase["duration"]
    return math.exp(-hazard)


def enumerated(models, document, t):
    """Over the phase in which each block fails."""
    phases, blocks = document["phases"], document["blocks"]
    ends = list(itertools.accumulate(phase["duration"] for phase in phases))
    checks = [min(t, end) for start, end in zip([-1, *ends], ends, strict=False) if start < t]
    curves = [[1, *(survival(keys, name, phases, time) for time in checks), 0] for name, keys in blocks.items()]
    subsets = [frozenset(some) for size in range(6) for some in itertools.combinations(blocks, size)]
    works = [{some for some in subsets if model.works(some)} for model in models]
    return math.fsum(
        math.prod(curve[last] - curve[last + 1] for curve, last in zip(curves, lasts, strict=True))
        for lasts in itertools.product(range(len(checks) + 1), repeat=len(blocks))
        if all(
            frozenset(name for name, last in zip(blocks, lasts, strict=True) if last > phase) in works[phase]
            for phase in range(len(checks))
        )
    )


@pytest.mark.parametrize("seed", range(18))
def test_a_mission_agrees_with_enumeration(seed):
    models, document = random_mission(seed)
    system, times = rbd.loads(json.dumps(document)), [0.2, 0.5, 1.1, 2, 3, 4.5]
    expected = [enumerated(models, document, t) for t in times]
    assert system.reliability(times).tolist() == pytest.approx(expected, rel=1e-10)
    assert by_phase(system) == pytest.approx(expected[1::2], rel=1e-10)


def test_a_flight(run):
    result = run("eval model.yaml --json", FLIGHT).json
    assert [(phase["name"], phase["t"]) for phase in result["phases"]] == [
        ("take-off", 1),
        ("cruise", 101),
        ("landing", 103),
    ]
    assert result["phases"][-1]["reliability"] == result["points"][0]["reliability"] == pytest.approx(LANDED)
    assert sum(phase["failure_probability"] for phase in result["phases"]) == pytest.approx(1 - LANDED)
    assert result["mttf"] is None and "take-off" in run("eval model.yaml").out
    assert run("eval model.yaml --csv").out.startswith("name,t,reliability")


def test_a_fault_that_lay_dormant_strikes_when_its_phase_begins():
    flight = rbd.loads(FLIGHT)
    assert flight.reliability(101 + 1e-9) / flight.reliability(101) == pytest.approx(math.exp(-2e-4 * 100))
    assert flight.hazard(0.5) == pytest.approx(0.0202)
    assert flight.life(0.96) == pytest.approx(101)
    assert "stays above 0.5 throughout" in flight.eval(life=0.5).notes[0]
    assert flight.eval(given=1).phases[-1].reliability == pytest.approx(LANDED / BOTH_START / math.exp(-2e-4))


def test_copies_are_the_same_in_every_phase():
    four = mission({"e": {"rate": 0.1}}, (1, "k_of_n(3, 4 * e)"), (2, "parallel(4 * e)"))
    p, q = math.exp(-0.1), -math.expm1(-0.2)
    assert four.reliability() == pytest.approx(p**4 * (1 - q**4) + 4 * p**3 * (1 - p) * (1 - q**3))
    assert "1 * e" in mission({"e": {"rate": 0.1}}, (1, "e"), (2, "parallel(2 * e)")).warnings[0]


def test_copies_stay_with_their_subsystem():
    subsystems = {"port": "series(2 * t)", "starboard": "series(2 * t)"}
    system = mission(
        {"t": {"rate": 0.1}}, (1, "port -> starboard"), (2, "starboard"), (4, "port"), subsystems=subsystems
    )
    assert system.reliability() == pytest.approx(math.exp(-0.2 * 3 - 0.2 * 7))
    assert system.check().blocks == 4 and "starboard.t[1]" in system.cuts().single_points


def test_a_short_phase_after_a_long_one_keeps_its_digits():
    burn = mission({"a": {"rate": 1e-9}}, ("15 y", "a", {"a": 0}), ("1 s", "a"))
    assert burn.unreliability() == pytest.approx(1e-9 / 3600, rel=1e-10, abs=0)


def test_a_constant_probability_is_decided_once():
    assert by_phase(mission({"a": {"p": 0.9}, "b": {"p": 0.8}}, (1, "a"), (1, "a -> b"))) == pytest.approx([0.9, 0.72])


def test_each_phase_may_have_its_own_demand():
    phases = [{"duration": 1, "graph": "parallel(2 * a)", "demand": 10}, {"duration": 2, "graph": "parallel(2 * a)"}]
    system = rbd.loads(json.dumps({"blocks": {"a": {"rate": 0.1, "capacity": 5}}, "phases": phases, "demand": 5}))
    assert system.reliability() == pytest.approx(math.exp(-0.2) * (1 - math.expm1(-0.2) ** 2))


def chained(*phases):
    """Two blocks, by hand. Each phase: duration, the rates between states, and the up states. Both start sound."""
    chances, found = np.array([1.0, 0, 0, 0]), []
    for duration, rates, up in phases:
        generator = np.zeros((4, 4))
        for (tail, head), rate in rates.items():
            generator[tail, head] += rate
            generator[tail, tail] -= rate
        inside = np.isin(range(4), up)
        chances = chances * inside @ expm(generator * np.outer(inside, inside) * duration)
        found.append(chances.sum())
    return found


BOTH, ONLY_A, ONLY_B, NONE = range(4)
EITHER = [BOTH, ONLY_A, ONLY_B]
PAIR = {"A": {"rate": 0.3}, "B": {"rate": 0.2, "idle_rate": 0.05}}


def moves(a, b, waiting=None, cause=0.0, repair=0.0):
    rates = {(BOTH, ONLY_B): a, (BOTH, ONLY_A): b if waiting is None else waiting, (BOTH, NONE): cause}
    rates |= {(ONLY_A, NONE): a + cause, (ONLY_B, NONE): b + cause}
    return rates | {(ONLY_A, BOTH): repair, (ONLY_B, BOTH): repair}


@pytest.mark.parametrize(
    ("phases", "expected"),
    [
        (
            [(1, "standby(A, B)"), (2, "standby(A, B)")],
            [(1, moves(0.3, 0.2, 0.05), EITHER), (2, moves(0.3, 0.2, 0.05), EITHER)],
        ),
        (
            [(1, "standby(A, B)", {"A": 0, "B": 4}), (2, "standby(A, B)", {"A": 2})],
            [(1, moves(0, 0.8, 0.2), EITHER), (2, moves(0.6, 0.2, 0.05), EITHER)],
        ),
        (
            [(1, "standby(A, B)"), (2, "A")],
            [(1, moves(0.3, 0.2, 0.05), EITHER), (2, moves(0.3, 0.2, 0.05), [BOTH, ONLY_A])],
        ),
        (
            [(1, "parallel(A, B)"), (2, "standby(A, B)"), (1, "B")],
            [(1, moves(0.3, 0.2), EITHER), (2, moves(0.3, 0.2, 0.05), EITHER), (1, moves(0.3, 0.2), [BOTH, ONLY_B])],
        ),
        (
            [(1, "standby(A, B)"), (2, "standby(B, A)")],
            [(1, moves(0.3, 0.2, 0.05), EITHER), (2, moves(0.3, 0.2) | {(BOTH, ONLY_B): 0}, EITHER)],
        ),
    ],
)
def test_standby_agrees_with_a_chain_by_hand(phases, expected):
    assert by_phase(mission(PAIR, *phases)) == pytest.approx(chained(*expected), rel=1e-9)


def test_the_formula_of_a_standby_group_under_one_load():
    system = mission({"a": {"rate": 0.1}}, (1, "standby(2 * a)", {"a": 4}), (2, "standby(2 * a)"))
    assert float(system.formula()) == pytest.approx(1.6 * math.exp(-0.6)) == system.reliability()
    with pytest.raises(rbd.LimitError, match="'standby' with 'phases'"):
        mission(PAIR, (1, "standby(A, B)", {"A": 4})).formula()


def test_a_standby_group_of_any_law_goes_on_while_it_is_not_needed():
    blocks = {"a": {"law": "weibull", "shape": 2, "scale": 3}, "b": {"rate": 0.1}}
    alone = rbd.loads(json.dumps({"blocks": {"a": blocks["a"]}, "graph": "standby(2 * a)"})).reliability(3)
    assert mission(blocks, (1, "b"), (2, "standby(2 * a)")).reliability() == pytest.approx(math.exp(-0.1) * alone)
    with pytest.raises(rbd.LimitError, match="'standby' with 'phases'"):
        mission(blocks, (1, "b", {"a": 2}), (2, "standby(2 * a)")).reliability()


@pytest.mark.parametrize(("graph", "waiting"), [("parallel(A, B)", None), ("standby(A, B)", 0)])
def test_a_common_cause_takes_the_factor_of_its_members(graph, waiting):
    blocks, cause = {"A": {"rate": 0.2}, "B": {"rate": 0.2}}, [{"blocks": ["A", "B"], "beta": 0.25}]
    system = mission(blocks, (1, graph, {"A, B": 2}), (2, graph), (1, "A"), common_cause=cause)
    usual = moves(0.15, 0.15, waiting, cause=0.05)
    expected = chained((1, moves(0.3, 0.3, waiting, cause=0.1), EITHER), (2, usual, EITHER), (1, usual, [BOTH, ONLY_A]))
    assert by_phase(system) == pytest.approx(expected, rel=1e-9)


def test_a_common_cause_that_a_standby_group_survives():
    blocks = {"A": {"rate": 0.2}, "B": {"rate": 0.4}, "C": {"rate": 0.2}}
    keys = {"common_cause": [{"blocks": ["A", "C"], "beta": 0.25}]}
    system = mission(blocks, (1, "C"), (2, "standby(A, B)"), **keys)
    # C has survived the first phase, so until then A has had only its own failures.
    first, second = (moves(rate, 0.4, 0) for rate in (0.15, 0.2))
    assert system.reliability() == pytest.approx(math.exp(-0.2) * chained((1, first, EITHER), (2, second, EITHER))[-1])


def test_repair_during_a_mission():
    blocks = {name: {"rate": 0.2, "repair_rate": 3} for name in "AB"} | {
        "C": {"law": "weibull", "shape": 2, "scale": 10, "mttr": 1}
    }
    system = mission(blocks, (1, "parallel(A, B) -> C", {"A": 5}), (2, "A -> B -> C"), repair={"crews": 1})
    expected = chained((1, moves(1, 0.2, repair=3), EITHER), (2, moves(0.2, 0.2, repair=3), [BOTH]))
    assert by_phase(system, with_repair=True) == pytest.approx(expected * np.exp([-0.01, -0.09]), rel=1e-9)
    assert "repair is ignored" in system.eval().notes[0]


def test_the_formula_is_that_of_the_whole_mission():
    for seed in range(3):
        models, document = random_mission(seed)
        expected = enumerated(models, document, 4.5)
        assert float(rbd.loads(json.dumps(document)).formula()) == pytest.approx(expected, rel=1e-9)
    symbolic = rbd.loads("parameters: {lam: }" + FLIGHT.replace("1e-3", "lam")).formula("unreliability")
    assert float(symbolic.subs(symbolic.free_symbols.pop(), 1e-3)) == pytest.approx(1 - LANDED)


@pytest.mark.parametrize("seed", range(8))
def test_the_cut_sets_are_those_that_no_later_phase_cancels(seed):
    models, document = random_mission(seed)
    blocks = set(document["blocks"])
    subsets = [set(some) for size in range(6) for some in itertools.combinations(blocks, size)]
    expected = {
        (frozenset(cut), f"phase {number + 1}")
        for number, model in enumerate(models)
        for cut in subsets
        if not model.works(blocks - cut)
        and all(model.works(blocks - cut | {one}) for one in cut)
        and all(later.works(blocks - cut) for later in models[number + 1 :])
    }
    found = rbd.loads(json.dumps(document)).cuts()
    assert set(zip(map(frozenset, found.sets), found.phases, strict=True)) == expected and found.count == len(expected)


def test_importance_holds_a_block_through_all_phases():
    ranks, gear = rbd.loads(FLIGHT).importance().blocks, math.exp(-2e-4 * 103)
    assert ranks["gear"].birnbaum == pytest.approx(LANDED / gear)
    assert ranks["L"].rrw == pytest.approx((1 - LANDED) / (1 - gear * math.exp(-0.01)))
    assert ranks["gear"].diagnostic == pytest.approx((1 - gear) / (1 - LANDED))


def test_the_studies_take_a_mission():
    flight = rbd.loads(FLIGHT.replace("2e-4", "2e-4, cost: 1"))
    assert flight.sensitivity().blocks["gear"].reliability == pytest.approx(-103 * LANDED, rel=1e-5)
    doubled = LANDED * (2 - math.exp(-2e-4 * 103))
    assert flight.optimize(budget=2).reliability == pytest.approx(doubled, rel=1e-5)
    last = flight.simulate(n=20_000, seed=1).points[-1]
    assert last.reliability_ci[0] - 0.002 < LANDED < last.reliability_ci[1] + 0.002


def test_the_pictures_show_each_phase():
    flight = rbd.loads(FLIGHT)
    assert "1. take-off, 1 h; hazard × 10: L, R" in flight.to_svg() and "3. landing" in flight.to_svg()
    plot = flight.plot()
    assert [text.get_text() for text in plot.figure.axes[0].texts] == ["take-off", "cruise", "landing"]
    assert (plot.panels[0].curves[0].x[-1], plot.panels[0].curves[0].y[-1]) == pytest.approx((103, LANDED))


def test_parameters_and_units():
    flight = rbd.loads(
        "parameters: {T: 50, k: 1}" + FLIGHT.replace("duration: 100", "duration: T").replace("10,", "k,")
    )
    assert flight.with_parameters(T=100, k=10).reliability() == pytest.approx(LANDED)
    assert flight.with_parameters(k=10).solve("T", f"reliability >= {LANDED}").value == pytest.approx(100)
    in_days = rbd.loads(FLIGHT).with_time_unit("d").eval().phases[-1]
    assert (in_days.t, in_days.reliability) == pytest.approx((103 / 24, LANDED))


@pytest.mark.parametrize("format", ["yaml", "json", "dot", "graphml"])
def test_phases_survive_conversion(format):
    again = rbd.loads(rbd.loads(FLIGHT).dumps(format), format).eval().phases
    assert again[0].name == "take-off" and again[-1].reliability == pytest.approx(LANDED)


@pytest.mark.parametrize(
    ("command", "old", "new", "words"),
    [
        ("eval", "    duration: 100\n", "", "model.yaml:7: phase 'cruise': 'duration' is missing"),
        ("eval", "duration: 100", "duration: 0", "the duration is 0"),
        ("eval", "duration: 2", "duration: 1e-20", "cannot be told from the time 101"),
        ("eval", "name: landing", "name: cruise", "two phases have this name"),
        ("eval", "R: 10}", "Z: 10}", "'Z' is not declared"),
        ("eval", "R: 10}", "R: -1}", "factor is -1"),
        ("eval", "rate: 1e-3", "p: 0.9", "no hazard to multiply"),
        ("eval", "-> gear\n", "-> wheel\n", "phase 'landing': 'wheel' is not declared"),
        ("eval", "-> gear\n", "-> not(gear)\n", "'not' has no meaning with 'phases'"),
        ("eval", "phases:", "graph: L\nphases:", "'phases' and 'graph' are both given"),
        ("eval", "R: 10}}", "R: 9}}\ncommon_cause: [{blocks: [L, R], beta: 0.1}]\n#", "'common_cause'"),
        ("availability", "", "", "availability has no meaning with 'phases'"),
        ("safety", "", "", "no meaning with 'phases'"),
        ("paths", "", "", "no path sets"),
        ("eval -t 104", "", "", "after the last of the 'phases'"),
        ("eval --terminals L,R", "", "", "'phases' and 'terminals'"),
    ],
)
def test_bad_input(run, command, old, new, words):
    text = FLIGHT.replace(old, new, 1).partition("#")[0]
    outcome = run(f"{command} model.yaml", text)
    assert outcome.status == 2 and words in outcome.err
