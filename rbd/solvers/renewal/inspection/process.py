"""A tested block in time. Each test renews it with some chance, and its curves are sums of spells from those tests.

The chances follow from a discrete renewal equation: a test finds the hidden failures of each mode that it covers, as
far as they came after the last test that covered that mode.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.numerics.periods import SAME, latest, repeated, settled, timetable
from rbd.solvers.contract import Process
from rbd.solvers.renewal.inspection.spells import ENDED, FLOW, IN_REPAIR, Spell, Wrapped

_MOST_CELLS = 2**19


class Test(NamedTuple):
    """It finds the first ``modes`` modes at its end, and the block is down for its ``outage``."""

    first_end: float
    period: float
    modes: int
    outage: float


class TestedBlock(Process):
    """``shares`` are those of the modes. The block is renewed at ``_instants`` with the chances ``_found``."""

    _instants: Array
    _found: Array
    _last_covered: Array
    """The hidden failures up to the last test of each one's mode, at each of the instants."""
    _felt = 1.0

    def __init__(self, tests: Sequence[Test], shares: Array, pace: float) -> None:
        self._tests, self._shares, self._pace = tests, shares, pace

    @property
    def pace(self) -> float:
        return self._pace

    @abstractmethod
    def _sums(self, t: Array) -> Array:
        """The curves of all spells, where ENDED counts only the failures that have not been found."""

    def at(self, t: Array) -> Curves:
        finite = np.where(t < np.inf, t, 0.0)
        unfound, flow, in_repair = self._sums(finite)
        under_test = self._under_test(finite)
        down = np.where(under_test, 1.0, np.clip(unfound + in_repair, 0.0, 1.0))
        return Curves(*np.where(t < np.inf, [1 - down, down, np.where(under_test, 0.0, flow * self._felt)], np.nan))

    def failure_flow(self, t: Array) -> Array:
        """Unlike the flow from up to down, it goes on during a test, and counts what is put right at once."""
        return np.asarray(self._sums(t)[FLOW])

    def apparent(self, t: Array) -> Array:
        return np.where(self._under_test(t), 1.0, self._sums(t)[IN_REPAIR])

    def outages(self, t: Array) -> Array:
        rise = self.at(t).q - self.at(t * (1 - 10 * SAME)).q
        return np.where(rise > 1e-7, rise, 0.0)

    def _under_test(self, t: Array) -> Array:
        down = np.zeros(len(t), bool)
        for test in (one for one in self._tests if one.outage):
            since = t * (1 + 2 * SAME) - (test.first_end - test.outage)
            down |= (since % test.period < test.outage) & ((since >= 0) | bool(self.period))
        return down

    def _timetable(self, end: float) -> tuple[Array, list[int]]:
        """The ends of the tests, and how many modes are found at each. The first instant is 0, with or without one."""
        firsts = [settled(one.first_end, one.period) if self.period else one.first_end for one in self._tests]
        calendars = [(first, test.period) for first, test in zip(firsts, self._tests, strict=True)]
        instants, ringing = timetable([*calendars, (0.0, None)], end)
        modes = [*(test.modes for test in self._tests), 0]
        return instants, [max(modes[number] for number in some) for some in ringing]

    def _test_starts(self, end: float) -> Array:
        tests = [one for one in self._tests if one.outage]
        firsts = [one.first_end - one.outage for one in tests]
        calendars = [
            (settled(at, one.period) if self.period else at, one.period) for at, one in zip(firsts, tests, strict=True)
        ]
        return timetable(calendars, end)[0]


class FromNew(TestedBlock):
    """The spell from new has no repair at its start. Cost: the square of the number of tests."""

    def __init__(self, tests: Sequence[Test], shares: Array, pace: float, first: Spell, later: Spell) -> None:
        super().__init__(tests, shares, pace)
        self._first, self._later, self._end = first, later, -1.0
        self.accuracy, self._felt = later.accuracy, later.felt

    def breaks(self, end: float) -> Array:
        self._follow(end)
        ages = np.array([0.0, *self._later.breaks])
        times = np.concatenate([np.add.outer(self._instants, ages).ravel(), self._first.breaks, self._test_starts(end)])
        return np.unique(times[(times > 0) & (times <= end * (1 + SAME))])

    def _follow(self, end: float) -> None:
        if end <= self._end:
            return
        self._end, (self._instants, modes) = end, self._timetable(end)
        self._found, self._last_covered = np.zeros((2, len(modes)))
        covered = np.zeros(len(self._shares))
        from_new = np.where(self._instants > 0, self._first.at(self._instants * (1 - SAME))[ENDED], 0.0)
        for place, (instant, count) in enumerate(zip(self._instants, modes, strict=True)):
            ages = (instant - self._instants[:place]) * (1 - SAME)
            failures = from_new[place] + self._later.at(ages)[ENDED] @ self._found[:place]
            self._found[place] = self._shares[:count] @ (failures - covered[:count])
            covered[:count] = failures
            self._last_covered[place] = self._shares @ covered

    def _sums(self, t: Array) -> Array:
        self._follow(t.max(initial=0.0))
        place, since = latest(self._instants, t)
        sums = self._first.at(t * (1 + SAME))
        sums[ENDED] -= self._last_covered[place]
        step = max(1, _MOST_CELLS // len(self._instants))
        for some in (slice(start, start + step) for start in range(0, len(t), step)):
            time, test = np.nonzero((place[some, None] >= np.arange(len(self._found))) & (self._found > 0))
            ages = self._instants[place[some][time]] - self._instants[test] + (since + SAME * t)[some][time]
            for total, curve in zip(sums, self._later.at(ages) * self._found[test], strict=True):
                total[some] += np.bincount(time, curve, len(total[some]))
        return sums


class Settled(TestedBlock):
    """In the long run, if some test finds every mode. The chances are the fixed point of one cycle."""

    def __init__(self, tests: Sequence[Test], shares: Array, pace: float, spell: Spell, cycle: float) -> None:
        super().__init__(tests, shares, pace)
        self.period, self._cycle, self._spell = cycle, cycle, Wrapped(spell, cycle)
        self.accuracy, self._felt = spell.accuracy, spell.felt
        instants, modes = self._timetable(cycle)
        count = int((instants < cycle * (1 - 10 * SAME)).sum())
        self._instants, reach = instants[:count], np.array(modes[:count])
        ages = np.subtract.outer(self._instants, self._instants)
        before = np.triu(np.ones((count, count), bool))
        ended = self._spell.at(((ages + before * cycle) * (1 - SAME)).ravel())[ENDED].reshape(count, count) - before
        covered = np.zeros((count, count))
        for mode, share in enumerate(shares):
            covering = np.flatnonzero(reach > mode)
            last = np.searchsorted(covering, np.arange(count), "right") - 1
            covered += share * (ended[covering[last]] - (last < 0)[:, None]) if share else 0.0
        moves = covered - np.vstack([covered[-1] - 1, covered[:-1]])
        found = np.linalg.lstsq(np.vstack([moves - np.eye(count), np.ones(count)]), np.eye(count + 1)[-1])[0]
        # At the first instant, each spell is either not over, or its failure has not been found.
        in_progress = self._spell.lasting - (ended[0] + 1) + np.eye(count)[0]
        self._found = found / ((in_progress + ended[0] - covered[0]) @ found)
        self._last_covered = covered @ self._found

    def breaks(self, end: float) -> Array:
        ages = np.append(0.0, self._spell.breaks)
        times = np.append(np.add.outer(self._instants, ages), self._test_starts(self._cycle)) % self._cycle
        return repeated(np.unique(times), self._cycle, end)

    def _sums(self, t: Array) -> Array:
        place, since = latest(self._instants, t, self._cycle)
        sums = np.zeros((3, len(t)))
        for test, (instant, chance) in enumerate(zip(self._instants, self._found, strict=True)):
            earlier = place < test
            ages = self._instants[place] - instant + earlier * self._cycle + since + SAME * t
            sums += chance * self._spell.at(np.minimum(ages, self._cycle * (1 - SAME)))
            sums[ENDED] -= chance * earlier
        sums[ENDED] -= self._last_covered[place]
        sums[FLOW] = np.maximum(sums[FLOW], 0.0)
        return sums


class DownForGood(TestedBlock):
    """In the long run, if no test finds some mode. It is known to be down only while it is tested."""

    def __init__(self, tests: Sequence[Test], shares: Array, cycle: float) -> None:
        super().__init__(tests, shares, 0.0)
        self.period, self._cycle = cycle, cycle

    def breaks(self, end: float) -> Array:
        times = np.append(self._timetable(self._cycle)[0], self._test_starts(self._cycle)) % self._cycle
        return repeated(np.unique(times), self._cycle, end)

    def _sums(self, t: Array) -> Array:
        return np.outer([1.0, 0.0, 0.0], np.ones(len(t)))


class Replaced(Process):
    """A block that is as new at the start of every ``cycle``, where its tests begin again too."""

    def __init__(self, first: FromNew, cycle: float, settled: bool) -> None:
        self._first, self._cycle = first, cycle
        self.period, self.accuracy = cycle if settled else None, first.accuracy
        breaks = first.breaks(cycle)
        self._instants = np.append(0.0, breaks[breaks < cycle * (1 - 10 * SAME)])

    @property
    def pace(self) -> float:
        return self._first.pace

    def at(self, t: Array) -> Curves:
        return Curves(*np.where(t < np.inf, self._first.at(self._age(t)), np.nan))

    def failure_flow(self, t: Array) -> Array:
        return self._first.failure_flow(self._age(t))

    def apparent(self, t: Array) -> Array:
        return self._first.apparent(self._age(t))

    def outages(self, t: Array) -> Array:
        return self._first.outages(self._age(t))

    def breaks(self, end: float) -> Array:
        return repeated(self._instants, self._cycle, end)

    def _age(self, t: Array) -> Array:
        place, since = latest(self._instants, np.where(t < np.inf, t, 0.0), self._cycle)
        ends = np.append(self._instants, self._cycle)[place + 1] * (1 - 8 * SAME)
        return np.asarray(np.minimum(self._instants[place] + since, ends))
