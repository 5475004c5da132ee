"""A histogram of times in bins of equal relative width, so that its size does not grow with the number of histories."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array

BINS_PER_OCTAVE = 1024
RESOLUTION = 1 / BINS_PER_OCTAVE
"""No bin is wider than this share of its times."""

REACH = 1.26
"""No window about a time reaches beyond this multiple of it."""

_SHIFT = 42  # a float's exponent and first ten binary digits number its bin
_WIDEST_WINDOW = BINS_PER_OCTAVE // 4
_FEWEST_IN_WINDOW = 10
_UNEVEN_ERRORS = 3.5


class Window(NamedTuple):
    """A stretch of time, how many values lie in it, and how many before it."""

    width: float
    inside: int
    before: int


@dataclass(frozen=True)
class Histogram:
    """Counts of positive, finite times. ``first`` is the number of the first bin kept."""

    first: int
    counts: NDArray[np.int64]

    @classmethod
    def of(cls, times: Array) -> Histogram:
        bins = _bin_of(times)
        first = int(bins.min()) if len(bins) else 0
        bins -= first
        return cls(first, np.bincount(bins))

    def __add__(self, other: Histogram) -> Histogram:
        if not len(self.counts) or not len(other.counts):
            return self if len(self.counts) else other
        first = min(self.first, other.first)
        counts = np.zeros(max(one.first + len(one.counts) for one in (self, other)) - first, np.int64)
        for one in (self, other):
            counts[one.first - first :][: len(one.counts)] += one.counts
        return Histogram(first, counts)

    @property
    def total(self) -> int:
        return int(self._before[-1])

    def bin_at(self, rank: int) -> tuple[float, float, float]:
        """The ``rank``-th smallest time, counting from 1: a guess, and the two ends of its bin."""
        index = int(np.searchsorted(self._before, rank)) - 1
        low, high = _edge(self.first + index), _edge(self.first + index + 1)
        return low + (high - low) * (rank - 0.5 - int(self._before[index])) / int(self.counts[index]), low, high

    def window(self, t: float, scale: int, start: float = 0.0) -> Window | None:
        """A window about ``t`` in which to measure a rate; None at the ``start``, or where the count jumps.

        ``scale`` is the number of values over which the rate may change. The window takes in the two-thirds power of
        it, which is so few that the blur of the window is lost in the noise of the count.
        """
        middle = _number(t)
        widest = min(_WIDEST_WINDOW, middle - _number(start))
        if widest < 1 or t == np.inf:
            return None
        reach, wanted = 1, max(scale ** (2 / 3), _FEWEST_IN_WINDOW)
        if self._below(middle + 1) - self._below(middle - 1) > max(scale / 4, 4 * wanted):
            return None
        while reach < widest and self._below(middle + reach) - self._below(middle - reach) < wanted / 2:
            reach *= 2
        # Twice the window that was found: its count is then not chosen for being large.
        reach = min(2 * reach, widest)
        while reach > 1 and _uneven(self._around(t, reach), self._around(t, reach // 2)):
            reach //= 2
        return self._around(t, reach)

    def _around(self, t: float, reach: int) -> Window:
        middle = _number(t)
        low = middle + 1 - reach
        high = max(_number(2 * t - _edge(low)), middle + 1)
        return Window(_edge(high) - _edge(low), self._below(high) - self._below(low), self._below(low))

    @cached_property
    def _before(self) -> NDArray[np.int64]:
        return np.concatenate([[0], np.cumsum(self.counts)])

    def _below(self, number: int) -> int:
        return int(self._before[min(max(number - self.first, 0), len(self.counts))])


def _uneven(window: Window, inner: Window) -> bool:
    """Whether the middle of a window has more or less than its share, as it has beside a jump."""
    share = inner.width / window.width
    return (inner.inside - share * window.inside) ** 2 > _UNEVEN_ERRORS**2 * share * (1 - share) * window.inside


def _bin_of(times: Array) -> NDArray[np.int64]:
    return np.ascontiguousarray(times).view(np.int64) >> _SHIFT


def _number(t: float) -> int:
    return int(_bin_of(np.array([t], float))[0])


def _edge(number: int) -> float:
    return float(np.int64(max(number, 0) << _SHIFT).view(np.float64))
