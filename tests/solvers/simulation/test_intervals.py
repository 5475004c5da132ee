"""Intervals against published values, and how often they hold an answer known in closed form."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import rbd
from rbd.solvers.simulation.statistics import intervals
from rbd.solvers.simulation.statistics.moments import Moments

RUNS = 200
FEWEST = 180
"""A true 95% interval holds less often than this in one of a thousand series of runs."""


def inside(result, truths):
    ends = {key: getattr(result, f"{key}_ci") for key in truths}
    return [key for key, (low, high) in ends.items() if low <= truths[key] <= high]


@pytest.mark.parametrize(("hits", "trials"), [(0, 50), (1, 50), (17, 40), (40, 40), (3, 10**9)])
def test_a_share_has_the_exact_binomial_interval(hits, trials):
    expected = stats.binomtest(hits, trials).proportion_ci()
    assert intervals.proportion(hits, trials).interval == pytest.approx(expected, rel=1e-6, abs=1e-11)


def test_a_count_has_the_exact_poisson_interval():
    assert intervals.count(0).interval == pytest.approx((0, 3.689), abs=1e-3)
    assert intervals.count(10).interval == pytest.approx((4.795, 18.390), abs=1e-3)


def test_the_interval_of_a_mean_tends_to_the_normal_one():
    values = np.random.default_rng(1).exponential(size=200_000)
    expected = stats.norm.interval(0.95, values.mean(), stats.sem(values))
    assert intervals.mean_of(Moments.of(values)).interval == pytest.approx(expected, abs=1e-4)


def test_moments_pool_without_losing_a_small_spread():
    noise = np.random.default_rng(1).exponential(size=1000)
    pooled = Moments.of(1e8 + noise[:10]) + Moments.of(1e8 + noise[10:])
    expected = [1000 * stats.moment(noise, order) for order in (2, 3, 4)]
    assert [pooled.squares, pooled.cubes, pooled.fourths] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("n", [30, 3000])
def test_coverage_of_a_lifetime(n):
    system, law = rbd.loads("{blocks: {A: {rate: 1}}, graph: series(A)}"), stats.expon
    held = Counter()
    for seed in range(RUNS):
        result = system.simulate([1, 0.001], n=n, seed=seed, life=0.9, jobs=1)
        held.update(inside(result, {"mttf": 1, "sd": 1}) + inside(result.life[0], {"t": law.isf(0.9)}))
        held.update(inside(result.points[0], {"reliability": law.sf(1), "density": law.pdf(1)}))
        held.update(inside(result.points[1], {"unreliability": law.cdf(0.001), "hazard": 1}))
    assert len(held) == 7
    assert min(held.values()) >= FEWEST
    assert n < 1000 or max(held["mttf"], held["reliability"]) < RUNS  # and they are not simply wide


@pytest.mark.parametrize("mttr", [0.3, 0.005])
def test_coverage_of_the_steady_state_with_outages_common_and_rare(mttr):
    system = rbd.loads(f"{{blocks: {{A: {{rate: 1, mttr: {mttr}}}}}, graph: parallel(2 * A)}}")
    down = (mttr / (1 + mttr)) ** 2
    frequency = 2 * down / mttr
    truths = {"unavailability": down, "failure_frequency": frequency, "mean_up_time": (1 - down) / frequency}
    held = Counter()
    for seed in range(RUNS):
        held.update(inside(system.simulate(n=10, seed=seed, availability=True, jobs=1), truths))
    assert min(held[key] for key in truths) >= FEWEST


def test_no_failure_seen_is_not_certainty():
    system = rbd.loads("{blocks: {A: {rate: 1e-6, mttr: 1}}, graph: parallel(3 * A)}")
    (point,) = system.simulate(10, n=1000, seed=1).points
    assert point.unreliability == 0
    assert point.unreliability_ci == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))
    steady = system.simulate(n=100, seed=1, availability=True)
    assert steady.unavailability == 0 < 1e-18 < steady.unavailability_ci[1]
    assert steady.mean_down_time is None
    assert "no system failure was seen" in steady.notes[0]


@pytest.mark.parametrize("law", ["{reliability: 1 / (1 + t)}", "{p: 1e-9}"])
def test_a_mean_that_no_sample_can_bound_gets_no_upper_bound(law):
    result = rbd.loads(f"blocks: {{A: {law}, B: {{rate: 1}}}}\ngraph: parallel(A, B)").simulate(1, n=500, seed=1)
    assert result.mttf < result.mttf_ci[1] == math.inf


def test_a_density_is_not_blurred_across_a_jump():
    system = rbd.loads("{blocks: {A: {law: uniform, low: 10, high: 20}}, graph: series(A)}")
    before, after = system.simulate([9.8, 10.2], n=100_000, seed=1).points
    assert before.density == 0
    assert after.density_ci[0] < 0.1 < after.density_ci[1]
