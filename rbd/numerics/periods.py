"""Periodic instants: when they fall, which of them coincide, and after how long their pattern repeats."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.errors import LimitError
from rbd.numerics.arrays import Array

SAME = 1e-12
"""Times that differ by less than this share are one instant."""
MOST_INSTANTS = 100_000
MOST_ROUNDS = 512
"""A common cycle is short if it is at most so many times the longest period."""


Times = Sequence[tuple[float, float | None]]
"""The first instant of each calendar, and its period; None if it rings only once."""


class Calendars(NamedTuple):
    """Some that repeat together after a ``cycle``; None if they do not, or if only their start is of interest.

    >>> tests = Calendars([(5, 2), (3, 3)], 6)
    >>> tests.until(7), tests.settled(6)
    (array([3., 5., 6., 7.]), array([1., 3., 5., 6.]))
    """

    times: Times
    cycle: float | None = None
    pace: float = 0.0
    """A bound on the rates at which things settle after each instant."""

    def rings(self, end: float) -> float:
        """How often they ring, all told, up to a time. It costs nothing, however often that is."""
        return sum(_rings(self.times, end))

    def until(self, end: float) -> Array:
        """Their instants above 0 and up to a time."""
        each = zip(self.times, _rings(self.times, end), strict=True)
        instants = np.concatenate([[], *(first + (period or 0) * np.arange(count) for (first, period), count in each)])
        return distinct(instants[instants > 0])

    def settled(self, span: float) -> Array:
        """The same long after the start, from the beginning of a cycle on."""
        return Calendars([(settled(first, period), period) for first, period in self.times if period]).until(span)


def by_cycle(times: Times, pace: float) -> dict[float, Calendars]:
    """Those that repeat, in groups that have a short common cycle, the longest first."""
    cycle_of = common_cycles(period for _, period in times if period)
    cycles = sorted(set(cycle_of.values()), reverse=True)
    return {
        cycle: Calendars([one for one in times if one[1] and cycle_of[one[1]] == cycle], cycle, pace)
        for cycle in cycles
    }


def ratio_of(first: float, second: float, most: int = MOST_ROUNDS) -> tuple[int, int] | None:
    """The longer period over the shorter in lowest terms, if the denominator is at most ``most``.

    >>> ratio_of(730, 8760), ratio_of(1000, 8760), ratio_of(1, 2**0.5)
    ((12, 1), (219, 25), None)
    """
    ratio = rest = max(first, second) / min(first, second)
    (p, q), (before_p, before_q) = (1, 0), (0, 1)
    while True:
        whole = int(rest)
        (p, q), (before_p, before_q) = (whole * p + before_p, whole * q + before_q), (p, q)
        if q > most:
            return None
        if abs(p - q * ratio) <= SAME * p / 4:
            return p, q
        rest = 1 / (rest - whole)


def common_cycles(periods: Iterable[float], most: int = MOST_ROUNDS) -> dict[float, float]:
    """For each period, a short cycle that it has in common with as many others as can be.

    >>> common_cycles([2, 3, 2**0.5])
    {3: 6, 2: 6, 1.4142135623730951: 1.4142135623730951}
    """
    cycles: list[float] = []
    members: list[list[float]] = []
    for period in sorted(set(periods), reverse=True):
        ratios = ((ratio_of(cycle, period, most), place) for place, cycle in enumerate(cycles))
        rounds, place = min(((ratio[1], place) for ratio, place in ratios if ratio), default=(math.inf, 0))
        if cycles and rounds * cycles[place] <= most * members[place][0]:
            cycles[place] *= rounds
            members[place].append(period)
        else:
            cycles.append(period)
            members.append([period])
    return {period: cycle for cycle, some in zip(cycles, members, strict=True) for period in some}


def timetable(calendars: Times, end: float) -> tuple[Array, list[tuple[int, ...]]]:
    """The instants from 0 to ``end`` of calendars (first, period), and which of those ring at each.

    >>> timetable([(2, 2), (1, 3)], 4)
    (array([1., 2., 4.]), [(1,), (0,), (0, 1)])
    """
    counts = _rings(calendars, end)
    if not sum(counts) <= MOST_INSTANTS:
        raise LimitError(too_many(MOST_INSTANTS))
    rings = sorted(
        (first + step * (period or 0.0), number)
        for number, ((first, period), count) in enumerate(zip(calendars, counts, strict=True))
        for step in range(int(count))
    )
    longest = max((period or 0.0 for _, period in calendars), default=0.0)
    times: list[float] = []
    ringing: list[tuple[int, ...]] = []
    for time, number in rings:
        if times and time <= times[-1] + SAME * max(times[-1], min(longest, end)):
            ringing[-1] = tuple(sorted((*ringing[-1], number)))
        else:
            times.append(time)
            ringing.append((number,))
    return np.array(times, float), ringing


def _rings(calendars: Times, end: float) -> list[float]:
    end *= 1 + SAME
    return [0 if first > end else (end - first) // period + 1 if period else 1 for first, period in calendars]


def too_many(most: int) -> str:
    """Words that can follow "because"."""
    return f"it takes in more than {most:,} tests or replacements"


def settled(first: float, period: float) -> float:
    """The first instant, at or after 0, of a calendar that has always been running."""
    rest = first % period
    return 0.0 if min(rest, period - rest) <= SAME * max(abs(first), period) else rest


def latest(instants: Array, t: Array, period: float | None = None) -> tuple[NDArray[np.intp], Array]:
    """The last instant at or before each time, and the time since. They start with 0, and repeat in any ``period``."""
    nudge = 2 * SAME * t
    within = (t + nudge) % period if period else t + nudge
    place = np.searchsorted(instants, within, "right") - 1
    since = within - instants[place] - nudge
    return place, np.where(since > SAME / 1000 * t, since, 0.0)


def repeated(instants: Array, period: float, end: float) -> Array:
    """Those of one period and of all later ones, above 0 and up to ``end``."""
    if not len(instants) * end / period <= 10 * MOST_INSTANTS:
        raise LimitError(too_many(10 * MOST_INSTANTS))
    times = (period * np.arange(end * (1 + SAME) // period + 1)[:, None] + instants).ravel()
    return np.asarray(times[(times > 0) & (times <= end * (1 + SAME))])


def distinct(instants: Array) -> Array:
    """In order. Of several that all but coincide, the last stands for all."""
    ordered = np.unique(instants)
    return np.asarray(ordered[np.diff(ordered, append=np.inf) > 10 * SAME * ordered])


def stands_for(t: Array, instants: Array | float) -> NDArray[np.bool_]:
    """Whether each of the times that ``distinct`` has left is one with these instants."""
    return np.asarray((instants <= t * (1 + SAME)) & (t <= instants * (1 + 10 * SAME)))
