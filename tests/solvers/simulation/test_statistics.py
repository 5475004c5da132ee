"""Each estimate and each interval against SciPy, or against counting, on a fixed sample."""

import math

import numpy as np
import pytest
from scipy import stats

from rbd.solvers.simulation.statistics import intervals
from rbd.solvers.simulation.statistics.histogram import REACH, RESOLUTION, Histogram
from rbd.solvers.simulation.statistics.life_tally import LifeTally
from rbd.solvers.simulation.statistics.moments import Moments

Z = stats.norm.isf(0.025)


def spaced(law, size):
    """A sample without luck."""
    return law.ppf((np.arange(size) + 0.5) / size)


def gamma_ends(values, extra):
    """Fay and Feuer's bounds on a mean, with the variance widened as by Student's t."""
    n, total = len(values), values.sum()
    variance = n * values.var(ddof=1) * (stats.t.isf(0.025, n - 1) / Z) ** 2
    extra = max(extra, 4 * variance / total)
    low = stats.gamma.ppf(0.025, total**2 / variance, scale=variance / total)
    total, variance = total + extra, variance + extra**2
    return low / n, stats.gamma.isf(0.025, total**2 / variance, scale=variance / total) / n


@pytest.mark.parametrize("unseen", [0, 500])
@pytest.mark.parametrize("values", [[2, 7], [0, 0, 0, 5, 0, 1], [*[10] * 60, 30], [1e-20, 3e-20, 4e-20]])
def test_a_mean_has_the_bounds_of_a_gamma_law_with_room_for_one_more_value(values, unseen):
    values = np.array(values, float)
    found = intervals.mean_of(Moments.of(values), unseen)
    expected = values.mean(), *gamma_ends(values, max(unseen, values.max() - values.mean()))
    assert (found.value, *found.interval) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("value", "unseen"), [(0, 3), (5, 3), (5, 8)])
def test_equal_values_leave_room_for_a_share_that_differs(value, unseen):
    low, high = stats.binomtest(20, 20).proportion_ci().low, stats.chi2.isf(0.025, 2) / 2 / 20
    found = intervals.mean_of(Moments.of(np.full(20, value + 0.0)), unseen)
    assert found.interval == pytest.approx((value * low, value + max(value, unseen) * high))


@pytest.mark.parametrize("values", [[3.0], [1.0, 1e200]])
def test_a_mean_without_a_known_spread_has_no_bounds(values):
    assert intervals.mean_of(Moments.of(np.array(values))).interval == (0, math.inf)


@pytest.mark.parametrize("values", [spaced(stats.expon(scale=3), 100), spaced(stats.uniform(), 20), [1.0, 4.0]])
def test_a_deviation_is_the_root_of_a_mean_of_squares_that_scatter_at_least_as_normal_ones(values):
    values = np.array(values)
    n, variance, squares = len(values), values.var(ddof=1), (values - values.mean()) ** 2
    scatter = max((squares**2).sum() - n * variance**2, 2 * variance**2 * min(n, 50))
    alike = variance + stats.zscore(np.arange(n)) * math.sqrt(scatter / n)
    found = intervals.deviation_of(Moments.of(values))
    assert (found.value, *found.interval) == pytest.approx(np.sqrt([variance, *gamma_ends(alike, squares[-1])]))


def test_the_deviation_of_one_value_is_unknown_and_that_of_equal_ones_bounded():
    assert intervals.deviation_of(Moments.of(np.array([3.0]))) is None
    found = intervals.deviation_of(Moments.of(np.full(30, 0.1)))
    assert (found.value, *found.interval) == pytest.approx((0, 0, 0.1 * math.sqrt(-math.log(0.025) / 30)))


def ratio_of(top, bottom, unseen=0.0):
    top, bottom = np.array(top, float), np.array(bottom, float)
    return intervals.ratio_of(Moments.of(top), Moments.of(bottom), Moments.of(top * bottom), unseen)


@pytest.mark.parametrize(
    ("bottom", "unseen", "freedom"),
    [([3, 1, 4, 2, 6], 0, 4), ([1, 0, 2, 0, 1], 2, 3), ([0.01, 0, 0.02, 0, 0.02], 0, 1.5)],
)
def test_a_ratio_has_the_interval_of_the_delta_method(bottom, unseen, freedom):
    top = np.array([5, 0.5, 6, 1, 9])
    ratio = top.sum() / sum(bottom)
    error = math.hypot(5 * stats.sem(top - ratio * np.array(bottom)), unseen) / top.sum()
    found = ratio_of(top, bottom, unseen)
    assert found.value == pytest.approx(ratio)
    assert np.log(found.interval) == pytest.approx(stats.t.interval(0.95, freedom, math.log(ratio), error))


def test_a_ratio_of_too_little_has_no_bounds():
    assert ratio_of([1, 2, 3], [0, 0, 0]) is None
    assert ratio_of([0, 2, 0], [0, 1, 0]).interval == ratio_of([0, 0, 0], [1, 1, 1]).interval == (0, math.inf)


@pytest.mark.parametrize(("share", "size"), [(0.5, 100), (0.1, 1000), (0.01, 50), (0.99, 50), (0.5, 1)])
def test_a_quantile_lies_between_binomial_ranks(share, size):
    low, high = stats.binom.interval(0.95, size, share)
    assert intervals.ranks_around(share, size) == (low, high + 1)


def test_moments_of_rows_pool_in_any_parts():
    rows = np.random.default_rng(1).exponential(size=(2, 30)) + np.arange(30)
    pooled = sum(map(Moments.of, np.split(rows, [0, 0, 1, 4, 11], axis=1)), Moments.of(rows[:, :0]))[1]
    expected = 30, rows[1].mean(), rows[1].max(), *(30 * stats.moment(rows[1], order) for order in (2, 3, 4))
    assert tuple(vars(pooled).values()) == pytest.approx(expected)


def test_a_histogram_finds_each_rank_whatever_parts_it_is_added_from():
    times = spaced(stats.uniform(3, 0.1), 2000)
    parts = times[:0], times[500:900], times[:0], times[900:], times[:500]
    histogram = sum(map(Histogram.of, parts), Histogram.of(times[:0]))
    assert histogram.total == 2000
    for rank in (1, 2, 499, 777, 1900):
        guess, low, high = histogram.bin_at(rank)
        assert low <= times[rank - 1] < high <= low * (1 + RESOLUTION)
        assert guess == pytest.approx(times[rank - 1], abs=5e-5)


@pytest.mark.parametrize("t", [0.01, 1.0, 1.99, 2.7])
@pytest.mark.parametrize("size", [20, 100_000])
def test_a_window_is_centred_and_counts_what_lies_in_it(t, size):
    times = spaced(stats.expon, size)
    window = Histogram.of(times).window(t, size // 2)
    ends = np.array([-0.5, 0.5]) * window.width + t
    assert window.width < 2 * (REACH - 1) * t
    slack = 1 + size * stats.expon.pdf(t) * t * RESOLUTION
    assert (window.before, window.before + window.inside) == pytest.approx(np.searchsorted(times, ends), abs=slack)
    assert window.inside == pytest.approx(size * np.diff(stats.expon.cdf(ends))[0], abs=1.5, rel=2e-3)
    assert window.inside <= max(3 * (size / 2) ** (2 / 3), 10)


def test_no_window_reaches_back_to_the_start_or_over_a_jump():
    times = spaced(stats.uniform(1, 1), 1000)
    histogram = Histogram.of(np.append(times, np.full(500, 1.5)))
    assert histogram.window(1.0, 500, start=1.0) is histogram.window(0.0, 500) is None
    assert histogram.window(1.5, 500) is histogram.window(math.inf, 500) is None
    for t in (1.01, 1.45, 1.52):
        window = histogram.window(t, 500, start=1.0)
        assert window.inside == pytest.approx(1000 * window.width, abs=1)


@pytest.mark.parametrize("count", [3, 30])
def test_a_tally_of_lives_that_may_be_none_or_endless(count):
    """A tenth fail at once, a fifth never, and the others at the rate 2."""
    lives = np.concatenate([np.zeros(10_000), spaced(stats.expon(scale=0.5), 70_000), np.full(20_000, math.inf)])
    times = np.linspace(0, 1, count)
    tally = LifeTally.of(lives[::2], times) + LifeTally.of(lives[1::2], times)
    alive = 0.2 + 0.7 * np.exp(-2 * times)
    assert [tally.reliability(index).value for index in range(count)] == pytest.approx(alive, abs=1e-5)
    assert tally.unreliability(0).interval == pytest.approx(stats.binomtest(10_000, 100_000).proportion_ci())
    density, hazard = tally.rates(count - 1, 1.0, 0.0)
    assert (density.value, hazard.value) == pytest.approx(1.4 * math.exp(-2) / np.array([1, alive[-1]]), rel=0.01)
    assert hazard.relative_error == pytest.approx(density.relative_error, rel=0.05)
    assert (tally.failed_at_start, tally.endless) == (10_000, 20_000)
    assert tally.rates(0, 0.0, 0.0) == (None, None)
    assert tally.mean().interval == tally.deviation().interval == (math.inf, math.inf)
    assert [tally.life(level).value for level in (1, 0.95, 0.55, 0.1)] == pytest.approx(
        [0, 0, math.log(2) / 2, math.inf], rel=1e-4
    )


@pytest.mark.parametrize("scale", [0.01, 100])
@pytest.mark.parametrize("level", [0.99, 0.7, 0.5, 0.01, 0])
def test_a_life_lies_between_order_statistics(level, scale):
    lives = np.append(0.0, spaced(stats.expon(scale=scale), 99))
    found = LifeTally.of(lives, np.zeros(0)).life(level)
    ends = stats.quantile_test(lives, p=min(1 - level, 1 - 1e-9)).confidence_interval()
    expected = lives[round(99 - 100 * level)], np.nan_to_num(ends.low), np.nan_to_num(ends.high, nan=math.inf)
    assert (found.value, *found.interval) == pytest.approx(expected, rel=RESOLUTION)
    assert found.low <= expected[1]
    assert found.high >= expected[2]


def test_there_is_no_hazard_when_all_have_failed():
    density, hazard = LifeTally.of(spaced(stats.uniform(), 100), np.array([1.01])).rates(0, 1.01, 0.0)
    assert density.high > 0
    assert hazard is None
