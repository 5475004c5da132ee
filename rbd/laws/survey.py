"""A first, coarse look at a law: where on the time axis its reliability falls."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rbd.laws.law import Array, Curves

EARLIEST = 1e-300
LATEST = 1e306
UNDERFLOW = 1e-280

_STEP = 4.0
_MOST_FIRST_POINTS = 40
_NEGLIGIBLE = 1e-24


@dataclass(frozen=True)
class Survey:
    """Curves at 0, at a geometric grid of times, and at infinity.

    The grid starts before half of the failures and, if all fail in the end, goes on until R underflows.
    """

    t: Array
    curves: Curves
    last_landmark: float

    @classmethod
    def of(cls, curves: Callable[[Array], Curves], landmarks: Sequence[float]) -> Survey:
        """Usually one call of ``curves`` with a dozen times."""
        first, last = (min(landmarks), max(landmarks)) if len(landmarks) else (1.0, 1.0)
        start, end = max(float(first) / _STEP**3, EARLIEST), min(float(last) * _STEP**5, LATEST)
        count = min(round((math.log(end) - math.log(start)) / math.log(_STEP)) + 1, _MOST_FIRST_POINTS)
        t = np.concatenate([[0.0], np.geomspace(start, end, max(count, 2)), [np.inf]])
        survey, step = cls(t, curves(t), last), _STEP
        while len(more := survey._missing(step)):
            both = np.concatenate([survey.t, more])
            order = np.argsort(both)
            merged = (np.concatenate(pair)[order] for pair in zip(survey.curves, curves(more), strict=True))
            survey, step = cls(both[order], Curves(*merged), last), min(step * step, 1e8)
        return survey

    def _missing(self, step: float) -> Array:
        r, steps = self.curves.r, step ** np.arange(1, 9)
        with np.errstate(over="ignore"):
            if r[1] < (r[0] + r[-1]) / 2 * (1 - 1e-9) and self.t[1] > EARLIEST:
                return np.unique(np.maximum(self.t[1] / steps, EARLIEST))
            if r[-2] > UNDERFLOW and r[-1] == 0 and self.t[-2] < LATEST:
                return np.unique(np.minimum(self.t[-2] * steps, LATEST))
        return np.empty(0)

    def edges(self) -> Array:
        """First panels for an integral over the whole life, from 0 to where nothing more is added to a moment."""
        t, r = self.t[1:-1], self.curves.r[1:-1] - self.curves.r[-1]
        first = max(int(np.count_nonzero(r >= (self.curves.r[0] - self.curves.r[-1]) / 2)) - 1, 0)
        with np.errstate(divide="ignore"):
            log_r, log_t = np.log(np.maximum(r, 0)), np.log(t)
        least = np.max(log_r + 2 * log_t) + math.log(_NEGLIGIBLE)
        matters = (log_r[:-1] + 2 * log_t[:-1] > least) | (log_r[:-1] + log_t[:-1] > np.max(log_r + log_t) - 55)
        last = int(np.max(np.flatnonzero(matters), initial=first)) + 1
        end = self.tail_start()
        return np.concatenate([[0.0], t[first : (last if end is None else min(last, end - 1)) + 1]])

    def tail_start(self) -> int | None:
        """The index of the time from which R goes on as a power of t; None if it has ended by then."""
        alive = np.flatnonzero(self.curves.r[:-1] > UNDERFLOW)
        index = int(np.max(alive, initial=0))
        far = self.t[index] > 1e6 * self.last_landmark and index >= 3
        return index if (far and self.curves.r[index] < 1e-100) or self.t[index] >= LATEST else None

    def tail(self, power: int) -> tuple[float, float]:
        """The part of the moment of this power beyond ``tail_start``, and how uncertain it is."""
        index = self.tail_start()
        if index is None:
            return 0.0, 0.0
        log_t, log_r = np.log(self.t[index - 2 : index + 1]), np.log(self.curves.r[index - 2 : index + 1])
        decay = -np.diff(log_r) / np.diff(log_t) - power
        if decay[-1] < 1e-9:
            return math.inf, 0.0
        with np.errstate(over="ignore"):
            rest = float(power * np.exp(power * log_t[-1] + log_r[-1]) / decay[-1])
        return rest, rest * float(abs(decay[0] / decay[-1] - 1))
