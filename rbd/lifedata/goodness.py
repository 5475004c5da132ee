"""Pearson's and Kolmogorov's tests of a fitted law."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rbd.laws.law import Array
from rbd.lifedata.empirical import failures_between
from rbd.lifedata.estimators import Estimator
from rbd.lifedata.results import RESAMPLES, GoodnessOfFit, Interval
from rbd.lifedata.sample import Sample

LEAST_EXPECTED = 5
LARGEST_RESAMPLE = 300
FEWEST_FOR_KOLMOGOROV = 4


def chi_square(
    sample: Sample, intervals: Sequence[Interval], estimator: Estimator, values: Sequence[float], fitted: int
) -> GoodnessOfFit | None:
    """The test on the intervals, merged from the left until each expects five failures.

    The outer two reach to the ends of the law, and survivors are a last interval. It does not apply if units left at
    different times, entered late or have intervals that overlap, or if the ``fitted`` values leave no freedom.
    """
    from scipy.special import chdtrc

    if sample.mixed or sample.truncated:
        return None
    left = sample.low[~sample.failed & (sample.count > 0)]
    end = float(left.min(initial=np.inf))
    if len(left) > 1 or end < sample.high[sample.failed & (sample.count > 0)].max():
        return None
    cuts = np.array([*(interval.to for interval in intervals[:-1] if interval.to < end), *left])
    observed = failures_between(np.concatenate([[0.0], cuts, [np.inf]]), sample.high, sample.count)
    expected = sample.units * np.diff(estimator.unreliability(cuts, *values), prepend=0.0, append=1.0)
    starts = _merged(expected)
    freedom = len(starts) - 1 - fitted
    if freedom < 1:
        return None
    observed, expected = np.add.reduceat(observed, starts), np.add.reduceat(expected, starts)
    statistic = float(((observed - expected) ** 2 / expected).sum())
    return GoodnessOfFit(statistic, float(chdtrc(freedom, statistic)), freedom)


def _merged(expected: Array) -> list[int]:
    """Where each merged interval starts. What is left over at the end joins the last."""
    starts, gathered = [0], 0.0
    for index, count in enumerate(expected, start=1):
        gathered += count
        if gathered >= LEAST_EXPECTED:
            starts.append(index)
            gathered = 0.0
    return starts[:-1]


def kolmogorov(sample: Sample, estimator: Estimator, values: Sequence[float]) -> GoodnessOfFit | None:
    """The largest gap between the two distributions, and how often samples of the fitted law, fitted again, show one
    as large. The resampling is seeded. It applies to exact times with no survivors, of which at most half are ties.
    """
    size, is_plain = sample.units, sample.complete and not (sample.grouped or sample.truncated)
    if not is_plain or size < FEWEST_FOR_KOLMOGOROV or 2 * len(sample.low) < size:
        return None
    statistic = float(_largest_gap(estimator.unreliability(sample.low, *values), sample.count / size))
    drawn = min(size, LARGEST_RESAMPLE)
    # Only the gamma law's shape matters to the gap. The others are drawn at a standard place, clear of zero.
    standard = {"normal": (100.0, 1.0), "gamma": (max(values[0], 0.05), 1.0)}.get(estimator.name, (1.0,) * len(values))
    times = np.sort(estimator.law(*standard).sample(np.random.default_rng(0), RESAMPLES * drawn).reshape(-1, drawn))
    weights = np.full(drawn, 1 / drawn)
    refitted = (column[:, None] for column in estimator.estimate(times, weights))
    gaps = _largest_gap(estimator.unreliability(times, *refitted), weights)
    larger = np.count_nonzero(_on_one_scale(gaps, drawn) >= _on_one_scale(np.array(statistic), size))
    return GoodnessOfFit(statistic, (int(larger) + 1) / (RESAMPLES + 1))


def _largest_gap(fitted: Array, shares: Array) -> Array:
    reached = np.cumsum(shares)
    return np.asarray(np.maximum(reached - fitted, fitted - (reached - shares)).max(axis=-1))


def _on_one_scale(gap: Array, size: int) -> Array:
    """The gap in a form whose distribution hardly depends on the size of the sample."""
    return gap * math.sqrt(size) + 1 / (6 * math.sqrt(size))
