"""Laws with memory, which no Markov chain checks: against closed forms, and histories worked out by hand."""

import heapq
import math

import networkx as nx
import numpy as np
import pytest

import rbd
from rbd.io.reading import parse_model
from rbd.measures.study import Study
from rbd.solvers.contract import Kind
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.sources import Simulator


def near(result, key, truth):
    """Within twice the half-width of an interval that is itself narrow."""
    low, high = getattr(result, f"{key}_ci")
    return abs(getattr(result, key) - truth) <= high - low < 0.1 * truth


def fixed(time):
    return f"law: fixed, time: {time}"


def steady(text, n=1000):
    return rbd.loads(text).simulate(n=n, seed=1, availability=True)


@pytest.mark.parametrize("shape", [0.6, 2, 12])
def test_one_block_is_up_for_its_share_of_a_cycle_whatever_its_laws(shape):
    keys = f"law: weibull, shape: {shape}, scale: 50, repair: {{law: lognormal, mu: 1, sigma: 1}}"
    result = steady(f"blocks: {{A: {{{keys}, hidden: 0.5, detection: {{{fixed(6)}}}}}}}\ngraph: series(A)")
    up, mending = 50 * math.gamma(1 + 1 / shape), math.exp(1.5)
    assert near(result, "unavailability", (mending + 3) / (up + mending + 3))
    assert near(result, "apparent_availability", (up + 3) / (up + mending + 3))
    assert near(result, "mean_up_time", up)
    assert near(result, "mean_down_time", mending + 3)


def test_a_series_that_stops_while_down_has_the_availability_of_barlow_and_proschan():
    result = steady("""
        blocks:
          A: {law: uniform, low: 10, high: 30, repair: {law: fixed, time: 8}}
          B: {law: gamma, shape: 3, scale: 10, repair: {law: uniform, low: 0, high: 12}}
        graph: series(A, B)
        repair: {while_down: stopped, planned_downtime: 2}
    """)
    assert near(result, "availability", 1 / (1 + 8 / 20 + 6 / 30))
    assert near(result, "utilisation", 12 / (12 + 7.2 + 2))


def test_a_cold_pair_with_one_crew_and_a_fixed_repair_time():
    text = f"blocks: {{A: {{rate: 1, repair: {{{fixed(0.5)}}}}}}}\ngraph: standby(2 * A)\nrepair: {{crews: 1}}"
    in_time = math.exp(-0.5)
    assert near(steady(text), "availability", 1 / (0.5 + in_time))
    assert near(rbd.loads(text).simulate(n=20_000, seed=1, with_repair=True), "mttf", 1 + 1 / (1 - in_time))


def test_the_crew_serves_in_the_order_of_failure():
    """C is repaired from 10 to 15, B from 15 to 17, and A from 17 to 18."""
    laws = {"A": (12, 1), "B": (11, 2), "C": (10, 5)}
    blocks = "".join(f"  {name}: {{{fixed(life)}, repair: {{{fixed(fix)}}}}}\n" for name, (life, fix) in laws.items())
    system = rbd.loads(f"blocks:\n{blocks}graph: series(A, parallel(B, C))\nrepair: {{crews: 1}}")
    points = system.simulate([10.5, 11.5, 17.5, 18.5], n=3, seed=1, availability=True).points
    assert [point.availability for point in points] == [1, 0, 0, 1]
    assert points[-1].expected_failures == 1


def test_a_hidden_failure_brings_no_changeover_until_it_is_noticed():
    keys = f"{fixed(10)}, hidden: 1, detection: {{{fixed(3)}}}, repair: {{{fixed(1)}}}"
    system = rbd.loads(f"blocks: {{A: {{{keys}}}}}\ngraph: standby(2 * A)")
    points = system.simulate([9, 12, 13.5, 22.5, 23.5], n=3, seed=1, availability=True).points
    assert [point.availability for point in points] == [1, 0, 1, 1, 0]


def test_sliding_redundancy_of_blocks_that_age():
    random, lives = np.random.default_rng(1), []
    for first, spares in zip(random.weibull(3, (20_000, 3)), random.weibull(3, (20_000, 2)), strict=True):
        posts = sorted(first)
        for spare in spares:
            heapq.heapreplace(posts, posts[0] + spare)
        lives.append(posts[0])
    system = rbd.loads("blocks: {A: {law: weibull, shape: 3, scale: 1}}\ngraph: standby(5 * A, need=3)")
    assert system.simulate(n=20_000, seed=1).mttf == pytest.approx(np.mean(lives), rel=0.01)


def test_a_repaired_grid_agrees_with_the_exact_answer():
    graph = nx.grid_2d_graph(4, 4)
    nx.set_edge_attributes(graph, {ends: {"rate": 1, "mttr": 0.25} for ends in graph.edges})
    system = rbd.from_networkx(graph, source=(0, 0), sink=(3, 3))
    simulated, exact = system.simulate(n=1000, seed=1, availability=True), system.availability()
    assert near(simulated, "unavailability", exact.unavailability)
    assert near(simulated, "failure_frequency", exact.failure_frequency)


def test_a_free_crew_takes_the_highest_priority_first():
    """C is repaired from 10 to 15, A from 15 to 16, and only then B, which failed before it."""
    system = rbd.loads(f"""
        blocks:
          A: {{{fixed(12)}, repair: {{{fixed(1)}}}, priority: 1}}
          B: {{{fixed(11)}, repair: {{{fixed(2)}}}}}
          C: {{{fixed(10)}, repair: {{{fixed(5)}}}}}
        graph: series(A, parallel(B, C))
        repair: {{crews: 1}}
    """)
    points = system.simulate([15.5, 16.5], n=3, seed=1, availability=True).points
    assert [point.availability for point in points] == [0, 1]


def test_a_repair_that_ends_as_the_other_block_fails_is_in_time():
    blocks = f"A: {{{fixed(10)}, repair: {{{fixed(5)}}}}}, B: {{{fixed(15)}, repair: {{{fixed(20)}}}}}"
    assert rbd.loads(f"{{blocks: {{{blocks}}}, graph: 'parallel(A, B)'}}").simulate(n=3, with_repair=True).mttf == 25


def test_the_copies_of_a_group_have_fresh_luck_in_every_chunk():
    model = parse_model("{blocks: {A: {law: weibull, shape: 2, scale: 1}}, graph: series(3 * standby(2 * A))}")
    source, luck = Simulator(Study(model).router.modules.whole(Kind.LIFETIME), repair=False).unrepaired, Luck(1)
    assert len({*source.sample(luck, 50), *source.sample(luck.after(50), 50)}) == 100
