"""Nets that are simulated straight from the graph."""

import networkx as nx
import numpy as np
import pytest

import rbd
from rbd.model.assembly import Edge, Net
from rbd.solvers.simulation.arcs import as_arcs
from rbd.solvers.simulation.lives import elimination
from rbd.solvers.simulation.lives.cores import net_lives
from rbd.solvers.simulation.lives.ranks import Ranked
from tests.random_models import exponential, random_model
from tests.solvers.simulation.random_systems import misses


@pytest.mark.parametrize("seed", range(5))
def test_a_net_lasts_as_long_as_the_weakest_link_on_its_widest_path(seed):
    graph = nx.connected_watts_strogatz_graph(30, 4, 0.3, seed=seed)
    net = Net((-1,) * 30, tuple(Edge(*ends, part, True) for part, ends in enumerate(graph.edges)), 0, 15)
    lives = np.random.default_rng(seed).exponential(size=(10, len(net.edges) + 1)).round(1)
    expected = []
    for row in lives:
        nx.set_edge_attributes(graph, dict(zip(graph.edges, row, strict=False)), "weight")
        path = nx.shortest_path(nx.maximum_spanning_tree(graph), 0, 15)
        expected.append(min(graph.edges[ends]["weight"] for ends in nx.utils.pairwise(path)))
    assert net_lives(*as_arcs(net), lives, 0.0).tolist() == expected


@pytest.mark.parametrize(("kind", "mode"), [("two_way", "open"), ("two_way", "short"), ("mixed", "open")])
@pytest.mark.parametrize("seed", range(4))
def test_flooding_agrees_with_the_exact_answer(kind, mode, seed, monkeypatch):
    monkeypatch.setattr(elimination, "MOST_EDGES", 0)
    model = random_model(seed, kind, size=14, law=lambda draw: exponential(draw) | {"short": exponential(draw)})
    system = rbd.loads(model.text)
    simulated = system.simulate(0.3, n=10_000, seed=seed, mode=mode)
    assert max(miss for _, miss in misses(simulated, system.eval(0.3, mode=mode))) < 2.3


def test_a_grid_too_large_to_solve_is_crossed_half_of_the_time():
    """A grid of n by n + 1 nodes is its own dual, so at p = 1/2 its two sides are joined with probability 1/2."""
    graph = nx.grid_2d_graph(51, 50)
    nx.set_edge_attributes(graph, 0.5, "p")
    graph.add_edges_from(ends for row in range(50) for ends in (("source", (0, row)), ((50, row), "sink")))
    (point,) = rbd.from_networkx(graph).simulate(n=3000, seed=1).points
    assert point.reliability == pytest.approx(0.5, abs=0.035)


@pytest.mark.parametrize(("need", "life"), [(0, np.inf), (1, 0)])
def test_a_net_without_blocks_is_a_wire_or_a_gap(need, life):
    assert Ranked.of(need, []).lives(None, 2, []).tolist() == [life, life]
