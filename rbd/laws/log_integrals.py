"""Integrals of positive functions held as logarithms, so that each keeps its digits however small it is."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array
from rbd.laws.survey import EARLIEST, LATEST
from rbd.numerics.quadrature import EPSILON, WEIGHTS, nodes, roughness

Owners = NDArray[np.intp]
LogFunction = Callable[[Array], Array]

_MOST_ROUNDS = 60
_MOST_PIECES_EACH = 1000
_BATCH = 20_000
_DECADES_TO_ZERO = np.array([15.0, 9.0, 3.0])
_LEAST_ONSET = 0.05


def log_integrals(
    log_function: Callable[[Array, Owners], Array], low: Array, high: Array, owner: Owners, count: int, tolerance: float
) -> Array:
    """The logarithms of ``count`` integrals at once, each over the pieces that it owns.

    The function gets a row of times for each piece, and the pieces' owners. A piece is halved until its error is small
    beside its owner's total. It is scaled by its own highest node, so a peak between the nodes is still found.
    """
    settled = np.full(count, -np.inf)
    real = high > low
    low, high, owner = low[real], high[real], owner[real]
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        if not len(low):
            break
        batches = [slice(start, start + _BATCH) for start in range(0, len(low), _BATCH)]
        value, error = np.hstack([_pieces(log_function, low[part], high[part], owner[part]) for part in batches])
        total = _added(settled, value, owner)[owner]
        with np.errstate(invalid="ignore"):
            rough = error > total + np.log(tolerance * (1 + np.abs(total) / 100))
        rough &= (
            (high - low > 16 * EPSILON * high) & (np.bincount(owner)[owner] < _MOST_PIECES_EACH) & (rounds_left > 0)
        )
        settled = _added(settled, value[~rough], owner[~rough])
        low, high, owner = low[rough], high[rough], np.tile(owner[rough], 2)
        middle = np.sqrt(low) * np.sqrt(high)
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    return settled


def _pieces(log_function: Callable[[Array, Owners], Array], low: Array, high: Array, owner: Owners) -> Array:
    """The logarithms of each piece's integral and of its error."""
    t, stretch = nodes(low, high)
    with np.errstate(all="ignore"):
        logs = log_function(t, owner) + np.log(stretch)
        peak = logs.max(axis=1)
        finite = np.isfinite(peak)
        heights = np.exp(logs - np.where(finite, peak, 0.0)[:, None])
        error = np.maximum(roughness(heights) - 4 * EPSILON * np.ptp(heights, axis=1) * high / (high - low), 0.0)
        return np.stack([np.where(finite, peak + np.log(heights @ WEIGHTS), peak), peak + np.log(error)])


def _added(totals: Array, logs: Array, owner: Owners) -> Array:
    totals = totals.copy()
    with np.errstate(invalid="ignore"):
        np.logaddexp.at(totals, owner, logs)
    return totals


def onset(log_function: LogFunction, first_landmark: float) -> float:
    """The power of t with which the integral from zero starts, up to 1. At 0 or less, it diverges."""
    t = np.array([1e-30, 1e-29]) * max(first_landmark, 1e-270)
    with np.errstate(invalid="ignore"):
        slope = float(np.diff(log_function(t))[0] / np.log(10)) + 1
    return slope if slope < 1 else 1.0


def towards_zero(t: Array, power: float) -> Array:
    """Three edges below each time, the first so early that an integral with this onset has yet to begin."""
    return np.asarray(np.maximum(t[:, None] * 10 ** (-_DECADES_TO_ZERO / max(power, _LEAST_ONSET)), EARLIEST * 1e-5))


def from_zero(log_function: LogFunction, t: Array, power: float, tolerance: float) -> Array:
    """The logarithm of the integral up to each time, for a function with this onset."""
    edges = np.minimum(np.column_stack([towards_zero(t, power), t]), t[:, None])
    low, high, owner = edges[:, :-1].ravel(), edges[:, 1:].ravel(), np.repeat(np.arange(len(t)), 3)
    return log_integrals(lambda t, _: log_function(t), low, high, owner, len(t), tolerance)


def _past_the_floats(log_function: LogFunction) -> float:
    """The logarithm of the integral beyond the latest time, where a function that is left goes on as a power of t."""
    t = np.array([LATEST / 1e6, LATEST])
    earlier, last = log_function(t) + np.log(t)
    if not last > -750:
        return -np.inf
    decay = (earlier - last) / np.log(1e6)
    return float(last - np.log(decay)) if decay > 1e-9 else np.inf


class RunningIntegral:
    """The integral of a positive function up to any time, and beyond it, as logarithms.

    The pieces between the edges are added up once; a question then costs one piece more.
    """

    def __init__(self, log_function: LogFunction, edges: Array, tolerance: float) -> None:
        self._log_function, self._tolerance = log_function, tolerance
        ladder = np.exp(np.arange(np.log(edges.max()), np.log(LATEST), 7.0)[1:])
        self.edges: Array = np.unique(np.concatenate([edges, ladder, [LATEST]]))
        self.onset = onset(log_function, float(self.edges[0]))
        pieces = np.concatenate([self._from_zero(self.edges[:1]), self._between(self.edges[:-1], self.edges[1:])])
        with np.errstate(invalid="ignore"):
            self.up_to_edges: Array = np.logaddexp.accumulate(pieces)
            self._beyond_edges = np.logaddexp.accumulate([_past_the_floats(log_function), *pieces[:0:-1]])[::-1]
            self.total = float(np.logaddexp(self.up_to_edges[-1], self._beyond_edges[-1]))

    def up_to(self, t: Array) -> Array:
        times = np.minimum(np.ravel(t), LATEST)
        edge = np.searchsorted(self.edges, times, "right") - 1
        logs, early = np.empty(len(times)), edge < 0
        logs[early] = self._from_zero(times[early])
        rest = self._between(self.edges[edge[~early]], times[~early])
        logs[~early] = np.logaddexp(self.up_to_edges[edge[~early]], rest)
        return logs.reshape(np.shape(t))

    def beyond(self, t: Array) -> Array:
        times = np.clip(np.ravel(t), EARLIEST, LATEST)
        edge = np.searchsorted(self.edges, times)
        logs = np.logaddexp(self._beyond_edges[edge], self._between(times, self.edges[edge]))
        return np.where(t < np.inf, logs.reshape(np.shape(t)), -np.inf)

    def _between(self, low: Array, high: Array) -> Array:
        owner = np.arange(len(low))
        return log_integrals(lambda t, _: self._log_function(t), low, high, owner, len(low), self._tolerance)

    def _from_zero(self, t: Array) -> Array:
        return from_zero(self._log_function, t, self.onset, self._tolerance)
