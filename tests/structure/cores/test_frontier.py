"""Frontier search: each kind of frontier, sorted or hashed, against enumeration and known values."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

from rbd.model.assembly import PERFECT
from rbd.structure.cores.frontier import sweep as sweep_module
from rbd.structure.cores.frontier.mixed import mixed_frontier
from rbd.structure.cores.frontier.network import network_of
from rbd.structure.cores.frontier.node_order import orders
from rbd.structure.cores.frontier.schedule import MOST_SLOTS, scheduled
from rbd.structure.cores.frontier.states import StateTable, by_sorting
from rbd.structure.cores.frontier.sweep import sweep
from rbd.structure.cores.frontier.two_way import two_way_frontier
from rbd.structure.cores.memory import Room
from tests.structure.cores.bdd_checks import (
    all_states,
    bdd_of,
    check_invariants,
    core_of,
    followed,
    grid,
    holds,
    random_net,
    reliability,
    units,
)


@pytest.fixture(params=["sorted", "hashed"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(sweep_module, "FEW", 0 if request.param == "hashed" else math.inf)
    monkeypatch.setattr(sweep_module, "BLOCK", 7)


@pytest.mark.parametrize(
    ("frontier", "kind"),
    [
        (two_way_frontier, "two way"),
        (mixed_frontier, "two way"),
        (mixed_frontier, "one way"),
        (mixed_frontier, "mixed"),
    ],
)
def test_any_order_of_the_nodes_gives_the_same_function(frontier, kind, either_way):
    chance, states = random.Random(4), all_states(13)
    for _ in range(40):
        net = random_net(chance, range(13), kind)
        if (network := network_of(net)).can_be_swept:
            order = chance.sample(list(network.nodes), len(network.nodes))
            inherit = frontier is two_way_frontier and not network.nodes_fail
            diagram = sweep(frontier(network, scheduled(network, order, inherit)), Room(2**30))
            assert (followed(diagram, states) == holds([*units(13), net], states)).all(), (net, order)


@pytest.mark.parametrize(("dtype", "rows"), [(np.uint64, 1), (np.uint64, 3), (np.uint8, 5), (np.uint16, 9)])
def test_distinct_states(dtype, rows):
    def verdict(states):
        return states[0] == 1, states[-1] == 2

    states = np.random.default_rng(0).choice(np.array([0, 1, 2, 3, np.iinfo(dtype).max], dtype), (rows, 2000))
    table, (works, fails) = StateTable(states), verdict(states)
    numbers, undecided = table.numbers(states, verdict), ~(works | fails)
    for kept, number in (by_sorting(states, verdict), (table.states, numbers)):
        assert (number[~undecided] == works[~undecided]).all()
        assert (kept[:, number[undecided] - 2] == states[:, undecided]).all()
        assert kept.shape == np.unique(states[:, undecided], axis=1).shape


def test_the_ten_by_ten_grid():
    diagram = bdd_of(grid(10, 10))
    assert reliability(diagram, 0.9) == pytest.approx(0.975661623141557, rel=1e-13)  # from Graphillion


def test_a_self_dual_grid_works_half_the_time():
    pairs = [((i, j), (i, j + 1)) for i in range(7) for j in range(5)]
    pairs += [((i, j), (i + 1, j)) for i in range(6) for j in range(6)]
    pairs += [("in", (i, 0)) for i in range(7)] + [((i, 5), "out") for i in range(7)]
    assert reliability(bdd_of(core_of(pairs, "in", "out")), 0.5) == pytest.approx(0.5, rel=1e-13)


@pytest.mark.parametrize("size", [5, 8])
def test_a_complete_graph_with_its_links_one_way_each_or_two_way(size):
    """With equal probabilities the two are equally reliable. The value is from Gilbert's recurrence."""
    q, connected = 0.7, {1: 1.0}
    for n in range(2, size + 1):
        connected[n] = 1 - sum(math.comb(n - 1, k - 1) * connected[k] * q ** (k * (n - k)) for k in range(1, n))
    expected = sum(math.comb(size - 2, k - 2) * connected[k] * q ** (k * (size - k)) for k in range(2, size + 1))
    two_way = core_of(list(itertools.combinations(range(size), 2)), 0, 1)
    one_way = core_of(list(itertools.permutations(range(size), 2)), 0, 1, two_way=False)
    assert reliability(bdd_of(two_way), 1 - q) == pytest.approx(expected, rel=1e-12)
    assert reliability(bdd_of(one_way), 1 - q) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("slots", [13, 14, 21, 22, 29, 30, 57, 58, MOST_SLOTS])
@pytest.mark.parametrize("frontier", [two_way_frontier, mixed_frontier])
def test_every_slot_of_every_packing_is_usable(frontier, slots):
    """A wheel whose hub comes last. Few of its many positions can fail, which keeps the states few."""
    chance, states, hub = random.Random(slots), all_states(11), slots - 1
    pairs = [(node, (node + 1) % hub) for node in range(hub)] + [(node, hub) for node in range(hub)]
    net = core_of([*pairs, ("in", hub - 1), ("in", 5), (0, "out"), (9, "out")], "in", "out", links_fail=False)[-1]
    ends = (net.source, net.sink)
    edges = tuple(edge._replace(part=chance.randrange(9)) if {*edge[:2]} & {*ends} else edge for edge in net.edges)
    failing = dict(
        zip([hub, hub - 1, 0, 5, *chance.sample(range(10, hub - 1), 1), 2, 7], range(10, 0, -1), strict=False)
    )
    net = replace(net, nodes=tuple(failing.get(node, PERFECT) for node in range(len(net.nodes))), edges=edges)
    network = network_of(net)
    schedule = scheduled(network, list(network.nodes))
    assert schedule.slots == slots
    diagram = sweep(frontier(network, schedule), Room(2**30))
    assert (followed(diagram, states) == holds([*units(11), net], states)).all()


def test_states_of_several_words_give_the_same_diagram():
    network = network_of(grid(5, 6, nodes_fail=True)[-1])
    schedule = scheduled(network, list(network.nodes))
    spread = schedule._replace(slot={node: 6 * slot for node, slot in schedule.slot.items()}, slots=6 * schedule.slots)
    narrow, wide = (sweep(two_way_frontier(network, one), Room(2**30)) for one in (schedule, spread))
    assert np.array_equal(narrow.starts, wide.starts)
    assert reliability(wide, 0.7) == pytest.approx(reliability(narrow, 0.7), rel=1e-13)


def test_a_one_way_frontier_wider_than_a_word():
    pairs = [(end, node) for end in "ab" for node in range(150)] + [(node, end) for end in "cd" for node in range(150)]
    pairs += [("in", "a"), ("in", "b"), ("c", "out"), ("d", "out")]
    diagram = bdd_of(core_of(pairs, "in", "out", two_way=False, nodes_fail=True, links_fail=False))
    check_invariants(diagram)
    assert reliability(diagram, 0.01) == pytest.approx((1 - 0.99**2) ** 2 * (1 - 0.99**150), rel=1e-12)


def test_the_order_does_not_depend_on_how_the_network_was_written():
    pairs = [(edge.tail, edge.head) for edge in grid(6, 30)[-1].edges]
    random.Random(6).shuffle(pairs)
    network = network_of(core_of(pairs, 0, 179)[-1])
    assert scheduled(network, next(orders(network))[0]).slots <= 7
