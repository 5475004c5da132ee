"""The survival curve of failures that are known only to lie in intervals, which may overlap.

Turnbull, "The empirical distribution function with arbitrarily grouped, censored and truncated data", Journal of the
Royal Statistical Society B 38 (1976). Each round shares every unit out over the innermost intervals that its own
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
    absent = _from_end(np.bincount(np.searchsorted(starts, entries, "right"), sample.entered, size + 1))[1:]
    mass, change = np.full(size, 1 / size), np.inf
    for _ in range(int(np.clip(MOST_WORK / len(low), 100, MOST_ROUNDS))):
        left = np.append(_from_end(mass), 0.0)
        weight = count / np.maximum(left[first] - left[after], 1e-300)
        failures = mass * np.cumsum(np.bincount(first, weight, size + 1) - np.bincount(after, weight, size + 1))[:-1]
        failures = np.maximum(failures, 0.0)
        at_risk = np.maximum(_from_end(failures) - absent, failures + 1e-12)
        # Where all at risk fail before others enter, the curve is zero; a floor keeps the later shares defined.
        hazard = np.append(np.minimum(failures / at_risk, 1 - 1e-6)[:-1], 1.0)
        previous, mass = mass, hazard * np.cumprod(np.append(1.0, 1 - hazard[:-1]))
        if (change := float(np.abs(np.cumsum(mass - previous)).max())) < TOLERANCE:
            break
    kept = (times[ends // 2] < np.inf) & (failures > 1e-7)
    return Shares(times[starts // 2][kept], times[ends // 2][kept], at_risk[kept], failures[kept], change)


def _from_end(values: Array) -> Array:
    return np.cumsum(values[::-1])[::-1]
