"""The survival curve of failures that are known only to lie in intervals, which may overlap.

Turnbull, "The empirical distribution function with arbitrarily grouped, censored and truncated data", Journal of the
Royal Statistical Society B 38 (1976). Each round shares every failure out over the innermost intervals that its own
covers, and takes the product-limit estimate of those shares.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.lifedata.sample import Sample

TOLERANCE = 1e-9
MOST_ROUNDS = 20_000
MOST_WORK = 5e7
"""Rounds times rows."""


class Shares(NamedTuple):
    """``failures`` of those ``at_risk`` are expected after ``low`` and by ``high``. ``change`` is the last round's."""

    low: Array
    high: Array
    at_risk: Array
    failures: Array
    change: float


def turnbull(sample: Sample) -> Shares:
    low, high, count = (column[sample.count > 0] for column in (sample.low, sample.high, sample.count))
    times = np.unique(np.concatenate([low, high, sample.entries]))
    # Place 2i is the time i itself, and 2i + 1 the gap after it.
    opens, closes = 2 * np.searchsorted(times, low) + (low < high), 2 * np.searchsorted(times, high)
    entries = 2 * np.searchsorted(times, sample.entries)
    starts, ends = np.unique(opens), np.unique(np.concatenate([closes, entries]))
    ends = ends[ends >= starts[0]]
    starts = starts[np.searchsorted(starts, ends, "right") - 1]
    innermost = starts > np.append(-1, ends[:-1])
    starts, ends = starts[innermost], ends[innermost]
    first, after, size = np.searchsorted(starts, opens), np.searchsorted(ends, closes, "right"), len(ends)
    failed = high < np.inf
    survivors = np.bincount(first[~failed], count[~failed], size + 1)
    entering = np.bincount(np.searchsorted(starts, entries, "right"), sample.entered, size + 1)
    others = _from_end(survivors - entering)[1:]
    first, after, count = first[failed], after[failed], count[failed]
    left, change = np.linspace(1.0, 0.5, size + 1), np.inf
    for _ in range(int(np.clip(MOST_WORK / len(low), 100, MOST_ROUNDS))):
        weight = count / np.maximum(left[first] - left[after], 1e-300)
        covering = np.cumsum(np.bincount(first, weight, size + 1) - np.bincount(after, weight, size + 1))[:-1]
        failures = np.maximum(-np.diff(left) * covering, 0.0)
        at_risk = np.maximum(_from_end(failures) + others, failures + 1e-12)
        # Where all at risk fail before others enter, the curve is zero; a floor keeps the later shares defined.
        spared = 1 - failures / at_risk
        previous, left = left, np.cumprod(np.concatenate([[1.0], np.maximum(spared[:-1], 1e-6), spared[-1:]]))
        if (change := float(np.abs(left - previous).max())) < TOLERANCE:
            break
    kept = (times[ends // 2] < np.inf) & (failures > 1e-7)
    return Shares(times[starts // 2][kept], times[ends // 2][kept], at_risk[kept], failures[kept], change)


def _from_end(values: np.ndarray) -> Array:
    return np.cumsum(values[::-1])[::-1]
