"""The mean, the deviation and the quantiles of a system's life in every sample of a Batch; NaN where not settled."""

from __future__ import annotations

import math

import numpy as np

from rbd.expressions.samples import Index
from rbd.laws.inversion import solve_hazard
from rbd.laws.law import Array
from rbd.numerics.quadrature import integrate
from rbd.routing.batches import Batch

AT_ONCE = 512
"""So many samples, neighbours in their length of life, share the nodes of an integral."""
MOST_ERROR = 1e-9
_STEP = 4.0
_MOST_ROUNDS = 30
_NEGLIGIBLE = 1e-17
_LEAST_VARIATION = 1e-3
"""A smaller square of the deviation over the mean would lose its digits in the difference of two moments."""


def moments_of(batch: Batch, deviation: bool) -> tuple[Array, Array]:
    """The mean life, and if it is asked for the deviation."""
    means, squares = np.full((2, batch.size), math.nan)
    if all(column.smooth for column in batch.columns):
        grid = _grid(batch)
        r = batch.over(np.append(grid, math.inf)).r
        means[r[:, -1] > 0] = math.inf
        weights = r[:, :-1] * (grid / grid[len(grid) // 2]) ** (1 + deviation)
        matters = weights > _NEGLIGIBLE * weights.max(axis=1, keepdims=True)
        ended = np.flatnonzero((r[:, -1] == 0) & matters.any(axis=1) & ~matters[:, -1])
        ended = ended[np.argsort(r[ended, :-1] @ grid)]
        for start in range(0, len(ended), AT_ONCE):
            some = ended[start : start + AT_ONCE]
            first = max(int(np.count_nonzero((r[some, :-1] > r[some, :1] / 2).all(axis=0))) - 1, 0)
            last = int(np.flatnonzero(matters[some].any(axis=0))[-1]) + 1
            means[some], squares[some] = _integrals(batch, some, np.append(0.0, grid[first : last + 1]), deviation)
    with np.errstate(invalid="ignore", over="ignore"):
        variances = squares - means * means
        return means, np.sqrt(np.where(variances > _LEAST_VARIATION * squares, variances, math.nan))


def _grid(batch: Batch) -> Array:
    marks = batch.landmarks or [1.0]
    start, end = max(marks[0] / _STEP**6, 1e-100), min(marks[-1] * _STEP**8, 1e100)
    return np.geomspace(start, end, min(round(abs(math.log(end / start)) / math.log(_STEP)) + 2, 80))


def _integrals(batch: Batch, samples: Index, edges: Array, deviation: bool) -> tuple[Array, Array]:
    def integrands(t: Array) -> Array:
        r = batch.over(t, samples).r
        return np.stack([r, 2 * t * r]) if deviation else r[None]

    found = integrate(integrands, edges, batch.landmarks)
    values = np.where(found.error <= MOST_ERROR * found.value, found.value, math.nan)
    return values[0], values[1] if deviation else np.full(len(samples), math.nan)


def lives_at(batch: Batch, level: float) -> Array:
    """The time at which the reliability falls to a level."""
    lives = np.full(batch.size, math.nan)
    if not 0 < level < 1:
        return lives
    grid, target = _grid(batch), -math.log(level)
    after = np.count_nonzero(-batch.over(grid).log_r() < target, axis=1)
    samples = np.flatnonzero((after > 0) & (after < len(grid)))
    low, high = grid[after[samples] - 1], grid[after[samples]]

    def at(pending: Index, t: Array, _: Array) -> tuple[Array, Array]:
        curves = batch.at(samples[pending], t)
        with np.errstate(all="ignore"):
            return -curves.log_r(), curves.f / curves.r

    times, smooth = solve_hazard(at, np.full(len(samples), target), low, high, _MOST_ROUNDS)
    lives[samples[smooth]] = times[smooth]
    return lives
