"""Every way to a diagram gives the truth table that enumeration gives."""

import random
import tracemalloc

import pytest

from rbd.errors import LimitError
from rbd.model.assembly import Assembly, Gate
from rbd.structure.cores.frontier import node_order
from rbd.structure.planner import make_plan
from tests.structure.cores.bdd_checks import (
    KINDS,
    all_states,
    bdd_of,
    core_of,
    diagram_of,
    followed,
    grid,
    holds,
    random_gate,
    random_net,
    reliability,
    units,
)

MEMORY = 2**30
COUNT = 12
STATES = all_states(COUNT)


def check_agreement(cores):
    checked = 0
    for core in cores:
        parts = [*units(COUNT), *core]
        expected = holds(parts, STATES)
        if expected.any() and not expected.all():
            diagram = diagram_of(parts, range(COUNT), MEMORY)
            assert len(set(diagram.items)) == len(diagram.items)
            assert (followed(diagram, STATES) == expected).all(), core
            checked += 1
    assert checked > 30


@pytest.mark.parametrize("kind", KINDS)
def test_networks(kind):
    chance = random.Random(1)
    check_agreement([random_net(chance, range(COUNT), kind)] for _ in range(100))


@pytest.mark.parametrize("kind", KINDS)
def test_networks_with_a_part_in_several_positions(kind):
    chance = random.Random(2)
    check_agreement([random_net(chance, chance.choices(range(COUNT), k=25), kind)] for _ in range(70))


def test_gates_and_networks_nested_and_shared():
    chance = random.Random(3)

    def part(index):
        if chance.random() < 0.6:
            return random_gate(chance, range(max(0, index - 14), index))
        return random_net(chance, chance.choices(range(index), k=20), chance.choice(KINDS))

    check_agreement([part(index) for index in range(COUNT, COUNT + 7)] for _ in range(80))


def test_a_densely_wired_network_that_is_too_wide_for_a_sweep(monkeypatch):
    monkeypatch.setattr(node_order, "MOST_EFFORT", 0)
    pairs = [((layer, a), (layer + 1, b)) for layer in (0, 1) for a in range(32) for b in range(32)]
    pairs += [("in", (0, a)) for a in range(32)] + [((2, a), "out") for a in range(32)]
    diagram = bdd_of(core_of(pairs, "in", "out", nodes_fail=True, links_fail=False), max_memory=2**30)
    assert reliability(diagram, 0.02) == pytest.approx((1 - 0.98**32) ** 3, rel=1e-12)


def test_a_network_past_the_budget_is_refused_with_advice():
    parts = grid(11, 11)
    with pytest.raises(LimitError, match=r"4 MB of memory.*max_memory.*tolerance"):
        make_plan(Assembly(parts, len(parts) - 1), max_memory=2**22)


def test_a_hopeless_network_is_refused_long_before_the_budget_is_used(monkeypatch):
    monkeypatch.setattr(node_order, "MOST_EFFORT", 0)
    tracemalloc.start()
    try:
        assert bdd_of(grid(20, 20), max_memory=2**32) is None
        assert tracemalloc.get_traced_memory()[1] < 2**27
    finally:
        tracemalloc.stop()


def test_a_circuit_past_the_budget_is_refused():
    chance = random.Random(9)
    pairs = [Gate(2, tuple(chance.sample(range(150), 2)), (1, 1)) for _ in range(600)]
    assert bdd_of([*units(150), *pairs, Gate(1, tuple(range(150, 750)), (1,) * 600)], max_memory=2**21) is None
