import itertools
import json
import math
import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import rbd
from tests.random_models import KINDS, random_model

PUMPS = """
blocks:
  pump: {p: 0.9, capacity: 50}
  pipe: {p: 0.99, capacity: 120}
graph: parallel(3 * pump) -> pipe
demand: 100
"""


def system(blocks, graph, **keys):
    return rbd.loads(json.dumps({"blocks": blocks, "graph": graph, **keys}))


def levels(result):
    return {level.capacity: level.probability for level in result.levels}


def carried(item, sound, blocks):
    """What an item of a random model carries; None if it has failed."""
    if not isinstance(item, tuple):
        return math.inf if item is None else blocks[item].get("capacity", math.inf) if item in sound else None
    need, items = item
    amounts = [amount for inner in items if (amount := carried(inner, sound, blocks)) is not None]
    return None if len(amounts) < need else min(amounts) if need == len(items) else sum(amounts)


def flow(model, sound):
    """The least cut among the nodes that the signal reaches."""
    amounts = {node: carried(item, sound, model.blocks) for node, item in model.nodes.items()}
    arcs = {wire[:2] for wire in model.wires} | {(head, tail) for tail, head, both in model.wires if both}
    fed = {"source"}
    while more := {
        node
        for node in amounts.keys() - fed
        if amounts[node] is not None and sum((tail, node) in arcs for tail in fed) >= model.voters.get(node, 1)
    }:
        fed |= more
    if "sink" not in fed:
        return 0
    graph = nx.DiGraph()
    graph.add_edges_from(((node, 0), (node, 1), {"capacity": min(amounts[node], 10**6)}) for node in fed)
    graph.add_edges_from(((tail, 1), (head, 0)) for tail, head in arcs if tail in fed and head in fed)
    value = nx.maximum_flow_value(graph, ("source", 0), ("sink", 1), flow_func=nx.flow.edmonds_karp)
    return math.inf if value >= 10**6 else value


def enumerated(model):
    found = Counter()
    for state in itertools.product((False, True), repeat=len(model.blocks)):
        chances = (keys["p"] if up else 1 - keys["p"] for keys, up in zip(model.blocks.values(), state, strict=True))
        found[flow(model, set(itertools.compress(model.blocks, state)))] += math.prod(chances)
    return found


def with_capacities(draw):
    capacity = draw.choice([None, 0, 1, 2, 2, 3, 3, 5, 7, 7])
    return {"p": round(draw.uniform(0.3, 0.99), 3)} | ({} if capacity is None else {"capacity": capacity})


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_levels_and_demands_agree_with_enumeration(kind, seed):
    model = random_model(seed, kind, law=with_capacities, size=7)
    model.blocks["b0"].setdefault("capacity", 4)
    expected = enumerated(model)
    assert levels(rbd.loads(model.text).capacity()) == pytest.approx(expected, rel=1e-9)
    for demand in {min(level, 1000) for level in expected} - {0}:
        met = sum(chance for level, chance in expected.items() if level >= demand)
        demanding = rbd.loads(model.text, demand=demand)
        assert demanding.reliability() == pytest.approx(met, rel=1e-9)
    if any(expected):
        production = sum(min(level, demand) * chance for level, chance in expected.items()) / demand
        assert demanding.capacity().production_availability == pytest.approx(production, rel=1e-9)


@pytest.mark.parametrize("directed", [False, True])
def test_a_grid_of_links_agrees_with_its_cuts(directed):
    draw, graph = random.Random(1), nx.grid_2d_graph(3, 3)
    graph = nx.DiGraph(list(graph.edges)) if directed else graph
    for keys in graph.edges.values():
        keys.update(p=draw.uniform(0.6, 0.95), capacity=draw.randint(1, 6))
    p, amounts = (np.array([keys[key] for keys in graph.edges.values()]) for key in ("p", "capacity"))
    states = np.array(list(itertools.product((0, 1), repeat=12)))
    inner = sorted(graph)[1:-1]
    sides = [{(0, 0), *itertools.compress(inner, near)} for near in itertools.product((0, 1), repeat=7)]
    cuts = [
        [(a in near) > (b in near) or (not directed and (a in near) < (b in near)) for a, b in graph.edges]
        for near in sides
    ]
    flows = (states * amounts @ np.array(cuts).T).min(axis=1)
    expected = np.bincount(flows, np.where(states, p, 1 - p).prod(axis=1))
    ends = {"source": (0, 0), "sink": (2, 2)}
    found = levels(rbd.from_networkx(graph, **ends).capacity())
    assert found == pytest.approx({level: chance for level, chance in enumerate(expected) if chance})
    assert rbd.from_networkx(graph, demand=3, **ends).reliability() == pytest.approx(expected[3:].sum())


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        ("k_of_n(2, 2 * a)", {100: 0.81, 0: 0.19}),
        ("series(2 * a)", {50: 0.81, 0: 0.19}),
        ("k_of_n(2, 3 * a)", {150: 0.729, 100: 0.243, 0: 0.028}),
        ("series(2 * parallel(2 * a))", {100: 0.81**2, 50: 0.99**2 - 0.81**2, 0: 1 - 0.99**2}),
        ("parallel(2 * parallel(2 * a))", {50 * n: math.comb(4, n) * 0.9**n * 0.1 ** (4 - n) for n in range(5)}),
        ("parallel(a, not(b))", {math.inf: 0.2, 50: 0.72, 0: 0.08}),
        (
            "parallel(3 * a, 2 * c)",
            {
                50 * i + 20 * j: math.comb(3, i) * 0.9**i * 0.1 ** (3 - i) * math.comb(2, j) / 4
                for i in range(4)
                for j in range(3)
            },
        ),
    ],
)
def test_groups_and_copies(graph, expected):
    blocks = {"a": {"p": 0.9, "capacity": 50}, "b": {"p": 0.8}, "c": {"p": 0.5, "capacity": 20}}
    assert levels(system(blocks, graph).capacity()) == pytest.approx(expected)
    for demand in {min(level, 500) for level in expected} - {0}:
        met = sum(chance for level, chance in expected.items() if level >= demand)
        assert system(blocks, graph, demand=demand).reliability() == pytest.approx(met)


@pytest.mark.parametrize(
    ("capacity", "demand"), [("100/3", 100), (0.1, 0.3), ("sqrt(2)", "3 * sqrt(2)"), ("50%", "150%")]
)
def test_sums_that_floats_would_miss(capacity, demand):
    three = system({"a": {"p": 0.9, "capacity": capacity}}, "parallel(3 * a)", demand=demand)
    assert three.reliability() == pytest.approx(0.729) == three.capacity().demand_met


def test_small_chances_keep_their_digits():
    result = system({"a": {"q": 1e-9, "capacity": 50}}, "parallel(4 * a)", demand=100).capacity()
    assert result.levels[-1].probability == pytest.approx(1e-36, rel=1e-9, abs=0)
    assert result.expected_shortfall == pytest.approx(50 * 4e-27, rel=1e-6, abs=0)


def test_many_copies_stay_a_count():
    farm = system({"panel": {"p": 0.9, "capacity": 1}}, "parallel(10000 * panel)", demand=9000)
    assert farm.capacity().expected_capacity == pytest.approx(9000)
    assert farm.reliability() == pytest.approx(farm.capacity().demand_met)


def test_crews_tie_the_levels_together():
    trains = system({"train": {"rate": 1e-3, "mttr": 50, "capacity": 60}}, "parallel(2 * train)", repair={"crews": 1})
    weights = {120: 1, 60: 0.1, 0: 0.005}
    assert levels(trains.capacity()) == pytest.approx({level: weight / 1.105 for level, weight in weights.items()})


def test_a_block_that_cannot_meet_the_demand_still_takes_the_crew():
    blocks = {"big": {"rate": 0.1, "mttr": 1, "capacity": 100}, "small": {"rate": 0.1, "mttr": 1, "capacity": 10}}
    pair = system(blocks, "parallel(big, small)", demand=100, repair={"crews": 1})
    assert pair.availability().availability == pytest.approx(1.1 / 1.22)


def test_the_course_in_time():
    up = 1 / 1.05 + (1 - 1 / 1.05) * math.exp(-0.021 * 30)
    repaired = system({"train": {"rate": 1e-3, "mttr": 50, "capacity": 60}}, "parallel(2 * train)")
    assert repaired.capacity(30).expected_capacity == pytest.approx(120 * up)
    unrepaired = system({"train": {"rate": 1e-3, "capacity": 60}}, "parallel(2 * train)", demand=100)
    assert unrepaired.capacity(30).expected_capacity == pytest.approx(120 * math.exp(-0.03))
    assert unrepaired.mttf() == pytest.approx(500)


def test_a_common_cause_takes_all_capacity():
    blocks, cause = {"a": {"rate": 1, "capacity": 5}}, [{"blocks": ["a"], "beta": 0.2}]
    own, event = math.exp(-0.8), math.exp(-0.2)
    pair = system(blocks, "parallel(3 * a)", common_cause=cause, demand=10)
    assert levels(pair.capacity(1))[10] == pytest.approx(event * 3 * own**2 * (1 - own))
    assert pair.reliability(1) == pytest.approx(event * (3 * own**2 - 2 * own**3))
    assert pair.simulate(1, n=20_000, seed=1).points[0].reliability == pytest.approx(pair.reliability(1), abs=0.02)


def test_a_standby_group_carries_what_is_at_work():
    blocks = {"a": {"rate": 1, "capacity": 50}, "b": {"rate": 1, "capacity": 30}}
    assert levels(system(blocks, "standby(3 * a, need=2)").capacity(1))[100] == pytest.approx(3 * math.exp(-2))
    with pytest.raises(rbd.LimitError, match="'capacity' and 'standby'"):
        system(blocks, "standby(a, b)").capacity(1)


def test_links_that_never_fail_limit_the_flow_and_are_in_no_cut(run, tmp_path):
    (tmp_path / "n.csv").write_text("from,to,p,capacity\ns,a,0.9,6\ns,a,0.8,3\na,t,,7\n")
    ends = "n.csv --source s --sink t --json"
    assert run(f"capacity {ends}").json["expected_capacity"] == pytest.approx(0.72 * 7 + 0.18 * 6 + 0.08 * 3)
    assert run(f"cuts {ends}").json["count"] == 1
    assert run(f"eval {ends} --demand 7").json["points"][0]["reliability"] == pytest.approx(0.72)


def test_capacities_from_a_heading_with_a_unit_and_from_the_option():
    table = "from,to,p,Capacity (MW)\nsource,sink,0.9,50\nsource,sink,0.5,\n"
    assert rbd.loads(table, "csv", links="capacity=10").capacity().expected_capacity == pytest.approx(45 + 5)


def test_the_studies_honour_the_demand():
    pumps = rbd.loads(PUMPS)
    assert pumps.cuts().count == 4
    assert pumps.importance().blocks["pipe"].birnbaum == pytest.approx(0.972)
    assert float(pumps.formula()) == pytest.approx(0.96228)
    sized = rbd.loads("parameters: {n: 3, d: 100}" + PUMPS.replace("3 *", "n *").replace("demand: 100", "demand: d"))
    assert sized.solve("n", "reliability >= 0.985").value == 4
    swept = sized.sweep({"d": [50, 100, 110, 130]}, "reliability").values["reliability"]
    assert swept.tolist() == pytest.approx([0.99 * 0.999, 0.96228, 0.72171, 0])


def test_a_copy_that_is_bought_adds_its_capacity():
    pump = system({"pump": {"p": 0.9, "capacity": 50, "cost": 1}}, "pump", demand=100)
    assert pump.optimize(target="reliability >= 0.97").copies == {"pump": 3}


def test_equal_blocks_are_equally_important_to_production():
    blocks = {name: {"rate": 0.1, "mttr": 1, "capacity": size} for name, size in (("a", 50), ("b", 30))}
    plant = system(blocks, "parallel(2 * a, b)", demand=80, repair={"crews": 1})
    ranks = plant.importance(of="expected_shortfall").blocks
    assert ranks["a[1]"].birnbaum == pytest.approx(ranks["a[2]"].birnbaum)


def test_sampled_levels_have_intervals():
    train = {"law": "weibull", "shape": 2, "scale": 10, "repair": {"law": "fixed", "time": 2}, "capacity": 60}
    found = system({"train": train}, "parallel(2 * train)", repair={"crews": 1}, tolerance="10%").capacity()
    assert not found.exact and sum(levels(found).values()) == pytest.approx(1)
    assert found.expected_capacity_ci[0] < found.expected_capacity < found.expected_capacity_ci[1]


def test_the_plot_has_the_levels(run, tmp_path):
    assert run("capacity model.yaml --plot levels.svg", PUMPS).status == 0
    assert "Demand 100" in (tmp_path / "levels.svg").read_text()
    below = rbd.loads(PUMPS).plot_capacity().panels[1].curves[0]
    assert dict(zip(below.x, below.y, strict=True))[100] == pytest.approx(0.03772)


@pytest.mark.parametrize("format", ["yaml", "json", "dot", "graphml"])
def test_a_demand_survives_conversion(format):
    assert rbd.loads(rbd.loads(PUMPS).dumps(format), format).reliability() == pytest.approx(0.96228)


def test_the_drawing_and_the_table_show_it(run):
    svg = rbd.loads(PUMPS).to_svg()
    assert "capacity 50" in svg and "demand of 100" in svg
    assert "0.975645" in run("capacity model.yaml", PUMPS).out
    assert run("capacity model.yaml --csv").out.startswith("capacity,probability,at_least,below\n120.0,")


def test_a_block_in_two_places_gets_a_warning():
    blocks = {name: {"p": 0.9, "capacity": 60} for name in "abc"}
    assert "several places" in system(blocks, "parallel(a -> c, b -> c)", demand=100).warnings[0]


@pytest.mark.parametrize(
    ("command", "old", "new", "words"),
    [
        ("eval", "demand: 100", "demand: 130", "model.yaml:6: the demand of 130 is above the full capacity of 120"),
        ("check", "demand: 100", "demand: 130", "above the full capacity"),
        ("capacity", "demand: 100", "demand: 130", "above the full capacity"),
        ("eval", "demand: 100", "demand: 0", "demand is 0"),
        ("eval", "capacity: 50", "capacity: -1", "capacity is -1"),
        ("eval", "capacity:", "cost:", "no block has a capacity"),
        ("eval --mode short", "", "", "a demand has no short mode"),
        ("capacity", "p: 0.9,", "rate: 1,", "give a time"),
    ],
)
def test_bad_input(run, command, old, new, words):
    outcome = run(f"{command} model.yaml", PUMPS.replace(old, new))
    assert outcome.status == 2 and words in outcome.err


def test_more_shared_blocks_than_are_taken_case_by_case():
    blocks = ", ".join(f"b{n}: {{p: 0.7, capacity: {n + 1}}}" for n in range(9))
    ring = ", ".join(f"b{n} -> b{(n + 1) % 9}" for n in range(9))
    found = rbd.loads(f"{{blocks: {{{blocks}}}, graph: 'parallel({ring})'}}").capacity()
    assert found.expected_capacity == pytest.approx(0.49 * (sum(range(1, 9)) + 1), rel=1e-12)
