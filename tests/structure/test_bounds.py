"""Bounds are forced on structures that are small enough to solve exactly, and must hold at any probabilities."""

import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from rbd.io.context import ReadOptions
from rbd.io.reading import model_from_networkx, parse_model
from rbd.laws.law import Curves
from rbd.model.unfold import unfold
from rbd.structure.bounds.refinement import bounding_plans
from rbd.structure.numbers import evaluate
from rbd.structure.planner import make_plan, plan_within
from tests.structure.circuits import RandomCircuit


def curves(q):
    return Curves(1 - q, q, np.zeros_like(q))


def checked_gap(assembly, seed, tolerance):
    """The relative gap where the bounds were aimed. They are also checked elsewhere, and in single states."""
    draw, leaves = np.random.default_rng(seed), len(assembly.leaves)
    aim = draw.uniform(0.001, 0.1, (leaves, 1))
    q = np.hstack([aim, draw.random((leaves, 5)), draw.random((leaves, 200)) < draw.random(200)])
    worst, best = (evaluate(plan, curves(q)).q for plan in bounding_plans(assembly, aim, tolerance, exact_memory=0))
    exact = evaluate(make_plan(assembly), curves(q)).q
    assert (best <= exact * (1 + 1e-12)).all()
    assert (exact <= worst * (1 + 1e-12)).all()
    assert worst[0] - best[0] <= tolerance * min(exact[0], 1 - exact[0]) + 1e-15
    return worst[0] - best[0]


def grid(seed):
    draw = random.Random(seed)
    graph = nx.grid_2d_graph(5, 6)
    if seed % 4 == 3:
        graph = nx.DiGraph(
            [*graph.edges, *(edge[::-1] for edge in graph.edges if draw.random() < 0.2 * (seed % 8 > 3))]
        )
    ends = {"terminals": draw.sample(list(graph), 4)} if seed % 4 == 2 else {"source": (0, 0), "sink": (4, 5)}
    options = ReadOptions(links="p=0.9", nodes="p=0.9" if seed % 3 == 0 else None, **ends)
    return unfold(model_from_networkx(graph, options), {})


def test_bounds_on_networks_hold_and_close():
    gaps = [checked_gap(grid(seed), seed, tolerance) for seed in range(8) for tolerance in (3, 1e-3)]
    assert sum(gap > 1e-12 for gap in gaps) > 10


def test_a_grid_past_the_memory_is_bounded_by_its_command(run):
    """The exact value is Graphillion's."""
    links = "".join(f"{a}_{b},{c}_{d}\n" for (a, b), (c, d) in nx.grid_2d_graph(10, 10).edges)
    Path("grid.csv").write_text(f"from,to\n{links}")
    line = "eval grid.csv --source 0_0 --sink 9_9 --links p=0.9 --max-memory 4MB --tolerance 1% --json"
    result = run(line).json
    low, high = result["points"][0]["reliability_bounds"]
    assert not result["exact"]
    assert low < 0.975661623141557 < high < low + 0.02 * (1 - high)


@pytest.mark.parametrize("negation", [0, 0.15])
def test_bounds_on_circuits_hold_and_close(negation):
    texts = (RandomCircuit(seed, 30, 45, negation).text() for seed in range(12))
    gaps = [checked_gap(unfold(parse_model(text), {}), seed, 3) for seed, text in enumerate(texts)]
    assert sum(gap > 1e-12 for gap in gaps) > 3


def test_a_bounded_network_under_a_negation():
    wires = [f"n{a}{b} -- n{c}{d}" for (a, b), (c, d) in nx.grid_2d_graph(6, 6).edges]
    names = ",".join(f"n{row}{column}" for row in range(6) for column in range(6))
    text = f"""
blocks: {{"{names},x": {{p: 0.9}}}}
subsystems: {{mesh: {[*wires, "source -> n00", "n55 -> sink"]}}}
graph: parallel(not(mesh), x)
"""
    assert checked_gap(unfold(parse_model(text), {}), 0, 0.5) > 0


def test_a_plan_past_its_memory_or_its_time_is_none():
    assembly = grid(1)
    assert plan_within(assembly, max_memory=1000) is None
    assert plan_within(assembly, seconds=-1) is None
    assert plan_within(assembly).method == "diagram"
