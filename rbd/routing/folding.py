"""The long run of modules whose cycles are whole multiples of one time, but have a very long common multiple.

Let G be the least common multiple of the greatest common divisors of each two cycles. Given the time modulo G, the
modules' phases are independent, by the Chinese remainder theorem. So each module is averaged over the phases that are
left to it, and the system is followed through G alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.numerics.periods import SAME, Calendars, distinct, repeated
from rbd.routing.combination import Combination, ModuleCurves
from rbd.routing.cycles import Means, span_mean
from rbd.solvers.contract import Process

MOST_PARTS = 20_000
"""Into which the common measure may divide the shortest cycle."""


class Folding(NamedTuple):
    """Each module is averaged over its ``folds``, and the system followed through the ``span``, which is G."""

    folds: dict[int, int]
    span: float
    stretches: float
    """Between two instants, in all folds together."""


def folding_of(calendars: Mapping[int, Sequence[Calendars]], copies: Mapping[int, int]) -> Folding | None:
    """For modules by their rows. None if their cycles have no common measure."""
    cycles = {row: one.cycle for row, some in calendars.items() for one in some if one.cycle}
    if any(one.cycle != cycles[row] for row, some in calendars.items() for one in some):
        return None
    shortest = min(cycles.values())
    ratios = {row: Fraction(cycle / shortest).limit_denominator(MOST_PARTS) for row, cycle in cycles.items()}
    if not all(math.isclose(ratios[row], cycle / shortest, rel_tol=SAME / 10) for row, cycle in cycles.items()):
        return None
    parts = math.lcm(*(ratio.denominator for ratio in ratios.values()))
    lengths = {row: int(ratio * parts) for row, ratio in ratios.items()}
    every = [length for row, length in lengths.items() for _ in range(min(copies[row], 2))]
    common = math.lcm(*(math.gcd(*pair) for pair in combinations(every, 2)))
    folds = {row: length // math.gcd(length, common) for row, length in lengths.items()}
    rounds = {row: common / math.gcd(length, common) for row, length in lengths.items()}
    instants = sum(rounds[row] * len(one.settled(cycles[row])) for row, some in calendars.items() for one in some)
    return Folding(folds, common * shortest / parts, instants * sum(folds.values()))


def folded_mean(system: Combination, folds: Mapping[int, int], span: float) -> Means:
    """``folds`` is by the rows of this system's modules."""
    modules = system.modules

    def mean(highest: bool) -> Means:
        answers = [
            replace(answer, process=_Folded(modules.processes[row], folds[row], highest)) if row in folds else answer
            for row, answer in enumerate(modules.answers, len(modules.blocks))
        ]
        folded = Combination(system.plans, system.rows, ModuleCurves(modules.blocks, answers, True), True)
        return span_mean(folded, span, apparent=not highest)

    return mean(False)._replace(peak=mean(True).peak)


class _Folded(Process):
    """The mean of a settled process at so many equally spaced times of its cycle; or the ``highest`` down chance."""

    def __init__(self, process: Process, folds: int, highest: bool) -> None:
        self._process, self._folds, self._highest = process, folds, highest
        self._cycle, self.accuracy = process.cycles[0] / folds, 1e-4 if highest else max(process.accuracy, 1e-8)
        self.period = self._cycle
        instants = process.instants(process.cycles[0])
        self._instants = distinct(np.round(instants / self._cycle % 1, 9) % 1) * self._cycle

    @property
    def pace(self) -> float:
        return self._process.pace

    def breaks(self, end: float) -> Array:
        return repeated(self._instants, self._cycle, end)

    def at(self, t: Array) -> Curves:
        curves = self._at_all(lambda times: np.array(self._process.at(times)), self._inside(t))
        if self._highest:
            return Curves(curves[0].min(axis=0), curves[1].max(axis=0), 0 * t)
        return Curves(*curves.mean(axis=1))

    def apparent(self, t: Array) -> Array:
        def known(times: Array) -> Array:
            found = self._process.apparent(times)
            return self._process.at(times).q if found is None else found

        return np.asarray(self._at_all(known, self._inside(t)).mean(axis=0))

    def outages(self, t: Array) -> Array:
        instants = self._process.instants(self._process.cycles[0])
        apart = np.subtract.outer(t, instants) / self._cycle
        return np.asarray((np.abs(apart - np.round(apart)) < 1e-8) @ self._process.outages(instants) / self._folds)

    def _inside(self, t: Array) -> Array:
        """In the first fold, and so far from its breaks that adding whole folds cannot round a time across one."""
        edges = np.concatenate([self._instants - self._cycle, self._instants, self._instants + self._cycle])
        within, gap = (t * (1 + 2 * SAME)) % self._cycle, self._cycle * max(2e-9, 10 * SAME * self._folds)
        place = np.searchsorted(edges, within, "right")
        return np.asarray(np.clip(within, edges[place - 1] + gap, edges[place] - gap) + self._cycle)

    def _at_all(self, function: Callable[[Array], Array], t: Array) -> Array:
        values = function(np.add.outer(self._cycle * np.arange(self._folds), t).ravel())
        return values.reshape(*values.shape[:-1], self._folds, len(t))
