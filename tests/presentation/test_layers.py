import random
from itertools import combinations

import pytest

from rbd.presentation.layers import arrange, layers_by_distance, layers_by_flow


def crossings(layer, edges):
    """Among edges that join neighbouring layers."""
    at = arrange(layer, edges, [(1, 1)] * len(layer), gap=1).across
    pairs = combinations(edges, 2)
    return sum(layer[a] == layer[c] and (at[a] - at[c]) * (at[b] - at[d]) < 0 for (a, b), (c, d) in pairs)


def test_distance_counts_steps():
    assert layers_by_distance(4, [(0, 1), (1, 2), (0, 2), (2, 3), (3, 0)]) == [0, 1, 1, 2]


def test_a_shuffled_tree_is_drawn_without_crossings():
    names = random.Random(1).sample(range(1, 31), 30)
    names.insert(0, 0)
    edges = [(names[(child - 1) // 2], names[child]) for child in range(1, 31)]
    assert crossings(layers_by_flow(31, edges), edges) == 0


def test_two_by_two_complete_wiring_has_its_one_crossing():
    assert crossings([0, 0, 1, 1], [(0, 2), (0, 3), (1, 2), (1, 3)]) == 1


@pytest.mark.parametrize("seed", range(20))
def test_nodes_and_lanes_keep_their_distance(seed):
    chance = random.Random(seed)
    edges = [tuple(chance.sample(range(12), 2)) for _ in range(22)]
    extents = [(chance.uniform(0, 9), chance.uniform(0, 9)) for _ in range(12)]
    layer = layers_by_flow(12, edges, last=11)
    assert layer[0] < min(layer[1:]) and layer[11] > max(layer[:11])
    assert all(layer[tail] != layer[head] for tail, head in edges)
    found = arrange(layer, edges, extents, gap=2)
    spans = [(layer[node], at - extents[node][0], at + extents[node][1]) for node, at in enumerate(found.across)]
    for (tail, head), lanes in zip(edges, found.lanes, strict=True):
        step = 1 if layer[tail] < layer[head] else -1
        spans += [
            (index, at, at) for index, at in zip(range(layer[tail] + step, layer[head], step), lanes, strict=True)
        ]
    for one, two in combinations(sorted(spans), 2):
        assert one[0] != two[0] or two[1] - one[2] >= 2 - 1e-9
