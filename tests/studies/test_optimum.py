import itertools
import json
import math
import random

import numpy as np
import pytest

import rbd
from rbd.studies.allocation import knapsack
from tests.random_models import random_model


def costed(draw):
    price = {"cost": draw.choice([1, 2, 3, 1.7, 2.45])} if draw.random() < 0.85 else {}
    return {"p": round(draw.uniform(0.3, 0.95), 2)} | price


def designs_within(prices, spare):
    """Every number of copies that adds no more than this cost, with its whole cost."""
    for counts in itertools.product(*(range(1, 2 + int(spare / price)) for price in prices.values())):
        cost = sum(count * price for count, price in zip(counts, prices.values(), strict=True))
        if cost <= sum(prices.values()) + spare + 1e-9:
            yield dict(zip(prices, counts, strict=True)), cost


@pytest.mark.parametrize("seed", range(42))
def test_optima_match_exhaustive_search(seed):
    model = random_model(seed, size=6, law=costed)
    model.blocks["b0"].setdefault("cost", 2)
    prices = {name: keys["cost"] for name, keys in model.blocks.items() if "cost" in keys}
    states = np.array(list(itertools.product((False, True), repeat=len(model.blocks))))
    states = states[[model.works(set(itertools.compress(model.blocks, state))) for state in states]]

    def reliability(copies):
        q = np.array([(1 - keys["p"]) ** copies.get(name, 1) for name, keys in model.blocks.items()])
        return np.where(states, 1 - q, q).prod(axis=1).sum()

    every = [(cost, reliability(copies)) for copies, cost in designs_within(prices, 8)]
    system = rbd.loads(model.text)
    best = system.optimize(budget=sum(prices.values()) + 8)
    assert best.optimal and best.cost <= sum(prices.values()) + 8 + 1e-9
    assert best.reliability == pytest.approx(max(r for _, r in every), rel=1e-12)
    assert best.reliability == pytest.approx(reliability(best.copies), rel=1e-12)
    assert best.cost == pytest.approx(min(cost for cost, r in every if r > best.reliability - 1e-13))

    level = round(every[0][1] + 0.8 * (best.reliability - every[0][1]) - 1e-7, 7)
    cheapest = system.optimize(target=f"reliability >= {level}")
    assert cheapest.optimal and reliability(cheapest.copies) >= level
    assert cheapest.cost == pytest.approx(min(cost for cost, r in every if r >= level))


BLOCKS = """
blocks:
  A: {rate: 0.3, cost: 2, mttr: 0.5}
  B: {rate: 0.5, cost: 1, mttr: 2}
  C: {rate: 0.1, cost: 3, mttr: 1}
"""


def written_out(graph, rest, copies):
    """The design as its user would type it."""
    groups = {f"g{name}": f"parallel({count} * {name})" for name, count in copies.items()}
    return rbd.loads(f"{BLOCKS}subsystems: {json.dumps(groups)}\ngraph: {graph.format(A='gA', B='gB', C='gC')}\n{rest}")


@pytest.mark.parametrize(
    ("graph", "places", "rest", "measure"),
    [
        ("series(2 * parallel({A}, {B}), {B}, {C})", (2, 3, 1), "", "reliability(1)"),
        ("k_of_n(2, 2 * {A}, series({B}, {C}), {C})", (2, 1, 1), "", "reliability(1)"),
        ("bridge(2 * {A}, {B}, 2 * {C})", (2, 1, 2), "", "life(0.9)"),
        ("series({A}, {B}, {C})", (1, 1, 1), "common_cause: [{blocks: [B], beta: 0.3}]", "reliability(1)"),
        ("series(standby({A}, {B}, switch=0.9), {C})", (1, 1, 1), "", "reliability(2)"),
        ("series({A}, parallel({B}, {C}))", (1, 1, 1), "", "mttf"),
        ("series({A}, {B}, {C})", (1, 1, 1), "", "availability"),
        ("series({A}, {B}, {C})", (1, 1, 1), "repair: {crews: 1}", "availability"),
    ],
)
def test_every_kind_of_model_and_measure_matches_designs_written_out(graph, places, rest, measure):
    read = {
        "reliability(1)": lambda system: system.reliability(1),
        "reliability(2)": lambda system: system.reliability(2),
        "life(0.9)": lambda system: system.life(0.9),
        "mttf": lambda system: system.mttf(),
        "availability": lambda system: system.availability().availability,
    }[measure]
    prices = {"A": 2 * places[0], "B": places[1], "C": 3 * places[2]}
    every = [(cost, read(written_out(graph, rest, copies))) for copies, cost in designs_within(prices, 6)]
    system = rbd.loads(f"{BLOCKS}graph: {graph.format(A='A', B='B', C='C')}\n{rest}")
    most = max(value for _, value in every)
    level = every[0][1] + 0.9 * (most - every[0][1])
    cheapest = system.optimize(target=f"{measure} >= {level}")
    assert cheapest.optimal and cheapest.cost == min(cost for cost, value in every if value >= level)
    assert cheapest.achieved == pytest.approx(read(written_out(graph, rest, cheapest.copies)))
    if measure.startswith(("reliability", "availability")):
        question = {"availability": True} if measure == "availability" else {"t": int(measure[-2])}
        assert system.optimize(budget=sum(prices.values()) + 6, **question).achieved == pytest.approx(most, rel=1e-11)


def stages(count):
    draw = random.Random(count)
    blocks = {f"s{n}": {"q": round(draw.uniform(0.05, 0.4), 3), "cost": draw.randint(1, 9)} for n in range(count)}
    return blocks, rbd.loads(json.dumps({"blocks": blocks, "graph": " -> ".join(blocks)}))


def test_fifty_stages_match_a_table_over_whole_budgets():
    blocks, system = stages(50)
    best = np.zeros(1001)
    for keys in blocks.values():
        shifts = [(n * keys["cost"], math.log1p(-(keys["q"] ** n))) for n in range(1, 30)]
        best = np.max([np.append(np.full(cost, -np.inf), best[:-cost] + gain) for cost, gain in shifts], axis=0)
    found = system.optimize(budget=1000)
    assert found.optimal and found.reliability == pytest.approx(math.exp(best[1000]), rel=1e-12)
    assert system.optimize(target="reliability >= 0.8").cost == np.argmax(best >= math.log(0.8))


def test_a_search_cut_short_says_so_and_keeps_to_the_budget(monkeypatch):
    text = "blocks:\n  A, B, C, D, E: {p: 0.7, cost: 1}\ngraph: bridge(A, B, C, D, E)"
    hasty = rbd.loads(text).optimize(budget=12, time_limit=0)
    assert not hasty.optimal and hasty.cost <= 12 and hasty.reliability > hasty.before
    assert "time_limit" in hasty.notes[0]
    monkeypatch.setattr(knapsack, "MOST_PAIRS", 4)
    lines = text.replace("bridge(A, B, C, D, E)", "parallel(series(A, B, C), series(D, E))")
    assert not rbd.loads(lines).optimize(budget=20).optimal
    frail = rbd.loads("{blocks: {A: {p: 0.001, cost: 1}}, graph: A}").optimize(budget=3000)
    assert (frail.copies, frail.optimal) == ({"A": 2000}, False)


def single(keys, graph="e"):
    return rbd.loads(f"blocks: {{e: {{{keys}}}, wall: {{q: 0.13}}}}\ngraph: {graph}")


def test_ties_count_as_met():
    assert single("p: 0.9, cost: 0.1").optimize(budget=0.3).copies == {"e": 3}
    assert single("p: 0.9, cost: 1").optimize(target="reliability >= 0.999").copies == {"e": 3}
    assert single("p: 0.9, cost: 1", "wall -> e").optimize(target="reliability >= 0.86913").copies == {"e": 3}
    assert single("q: 1e-3, cost: 1").optimize(target="unreliability <= 1e-30").copies == {"e": 10}


def test_money_is_not_spent_for_nothing():
    assert single("p: 1, cost: 1").optimize(budget=1e9).cost == 1
    assert single("p: 0.9, cost: 1", "wall -> e").optimize(budget=1e9).cost < 20
    assert single("p: 0.9, cost: 1").optimize(target="reliability >= 0.5").cost == 1


@pytest.mark.parametrize("suffix", ["yaml", "json", "dot", "graphml"])
@pytest.mark.parametrize("seed", range(6))
def test_the_improved_model_is_written(seed, suffix, tmp_path):
    model = random_model(seed, size=5, law=lambda draw: costed(draw) | {"cost": 1})
    best = rbd.loads(model.text).optimize(budget=9, output=tmp_path / f"better.{suffix}")
    chances = {name: 1 - (1 - keys["p"]) ** best.copies[name] for name, keys in model.blocks.items()}
    assert rbd.load(tmp_path / f"better.{suffix}").reliability() == pytest.approx(model.reliability(chances))


def test_terminals_and_links_of_a_network_get_copies():
    import networkx as nx

    system = rbd.from_networkx(nx.path_graph(2), source=0, sink=1, links="p=0.5,cost=1", nodes="p=0.8,cost=1")
    improved = system.with_copies(system.optimize(budget=7).copies)
    for form in ("yaml", "graphml", "dot"):
        assert rbd.loads(improved.dumps(form), form).reliability() == pytest.approx(0.875 * 0.96**2)


@pytest.mark.parametrize(
    ("keys", "question", "words"),
    [
        ("p: 0.9, cost: 2", {"target": "reliability >= 0.9"}, "out of reach.*0.87"),
        ("p: 0.9, cost: 2", {"budget": 1}, "already costs 2"),
        ("p: 0.9, cost: 2", {}, "either"),
        ("p: 0.9, cost: 2", {"budget": 3, "target": "reliability >= 0.5"}, "either"),
        ("p: 0.9, cost: 2", {"target": "reliability <= 0.5"}, ">="),
        ("p: 0.9, cost: 2", {"budget": math.inf}, "finite"),
        ("p: 0.9, cost: 0", {"budget": 3}, "cost is 0"),
        ("p: 0.9", {"budget": 3}, "no block"),
        ("rate: 1, cost: 2", {"target": "reliability >= 0.5"}, "changes with time"),
        ("rate: 1, cost: 2", {"target": "reliability(1) >= 0.5", "t": 2}, "once"),
        ("rate: 1, cost: 2", {"target": "mttf >= 100"}, "out of reach"),
    ],
)
def test_questions_without_an_answer_are_refused(keys, question, words):
    with pytest.raises(rbd.InputError, match=words):
        single(keys, "wall -> e").optimize(**question)


def test_a_block_that_standby_items_share_is_counted_and_paid_for_once():
    system = rbd.loads("""
        blocks: {"A, B": {rate: 1e-3, cost: 50}, S: {rate: 1e-3, cost: 10}}
        graph: standby(series(A, S), series(B, S))
    """)
    best = system.optimize(budget=120, t=100)
    assert system.check().blocks == 3
    assert (best.copies, best.cost) == ({"A": 1, "B": 1, "S": 2}, 120)


def test_copies_in_a_group_with_mgl_factors_change_its_events():
    system = rbd.loads("""
        blocks: {A: {q: 0.1, cost: 1}, B: {q: 0.05, cost: 1}}
        common_cause: [{blocks: [A], mgl: [0.2]}]
        graph: parallel(2 * A) -> B
    """)

    def reliability(members, valves):
        """By inclusion and exclusion over the members that work. Each pair has an event of its own."""
        own, pair = 1 - 0.08, 1 - 0.02 / (members - 1)
        terms = (
            (-1) ** k * math.comb(members, k) * own**k * pair ** (math.comb(members, 2) - math.comb(members - k, 2))
            for k in range(members + 1)
        )
        return (1 - math.fsum(terms)) * (1 - 0.05**valves)

    value, copies = max((reliability(2 * a, 9 - 2 * a), {"A": a, "B": 9 - 2 * a}) for a in range(1, 5))
    best = system.optimize(budget=9)
    assert (best.copies, best.optimal, best.reliability) == (copies, True, pytest.approx(value, rel=1e-12))
