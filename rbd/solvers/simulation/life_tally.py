"""What is kept of a sample of lifetimes, and the estimates that follow from it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array
from rbd.solvers.simulation import intervals
from rbd.solvers.simulation.histogram import Histogram
from rbd.solvers.simulation.intervals import Estimate
from rbd.solvers.simulation.moments import Moments

ENDLESS = Estimate(math.inf, math.inf, math.inf)

_FEW_TIMES = 24  # comparing with each of these costs no more than one sort


@dataclass(frozen=True)
class LifeTally:
    """Of ``count`` lifetimes, ``failed`` have ended by each of some times. ``moments`` are those of the finite ones."""

    count: int
    failed: NDArray[np.int64]
    histogram: Histogram
    moments: Moments

    @classmethod
    def of(cls, lives: Array, times: Array) -> LifeTally:
        if len(times) <= _FEW_TIMES:
            failed = np.array([np.count_nonzero(lives <= t) for t in times], np.int64)
        else:
            failed = np.searchsorted(np.sort(lives), times, side="right")
        finite = lives if lives.max(initial=0.0) < math.inf else lives[lives < math.inf]
        positive = finite if finite.min(initial=1.0) > 0 else finite[finite > 0]
        return cls(len(lives), failed, Histogram.of(positive), Moments.of(finite))

    def __add__(self, other: LifeTally) -> LifeTally:
        return LifeTally(
            self.count + other.count,
            self.failed + other.failed,
            self.histogram + other.histogram,
            self.moments + other.moments,
        )

    @property
    def endless(self) -> int:
        return self.count - self.moments.count

    @property
    def stillborn(self) -> int:
        """How many were failed from the start."""
        return self.moments.count - self.histogram.total

    def unreliability(self, index: int) -> Estimate:
        return intervals.proportion(int(self.failed[index]), self.count)

    def reliability(self, index: int) -> Estimate:
        return intervals.proportion(self.count - int(self.failed[index]), self.count)

    def rates(self, index: int, t: float, start: float) -> tuple[Estimate | None, Estimate | None]:
        """The density and the hazard at one of the times, from the failures in a narrow window after ``start``."""
        failed = int(self.failed[index])
        window = self.histogram.window(t, min(failed - self.stillborn, self.count - self.endless - failed), start)
        if window is None:
            return None, None
        density = intervals.proportion(window.inside, self.count).times(1 / window.width)
        at_risk = self.count - self.stillborn - window.before
        if failed == self.count or not at_risk:
            return density, None
        share = intervals.proportion(window.inside, at_risk)
        return density, Estimate(*(-math.log1p(-q) / window.width if q < 1 else math.inf for q in share))

    def mean(self) -> Estimate:
        return ENDLESS if self.endless else intervals.mean_of(self.moments)

    def deviation(self) -> Estimate | None:
        return ENDLESS if self.endless else intervals.deviation_of(self.moments)

    def life(self, reliability: float) -> Estimate:
        """The time at which the reliability falls to a value, between two order statistics that hold for any law."""
        if reliability == 1:
            return Estimate(0.0, 0.0, 0.0)
        low, high = intervals.ranks_around(1 - reliability, self.count)
        rank = min(max(math.ceil((1 - reliability) * self.count - 1e-9), 1), self.count)
        return Estimate(self._ranked(rank).value, self._ranked(low).low, self._ranked(high).high)

    def _ranked(self, rank: int) -> Estimate:
        if rank <= self.stillborn:
            return Estimate(0.0, 0.0, 0.0)
        if rank > self.moments.count:
            return ENDLESS
        return Estimate(*self.histogram.bin_at(rank - self.stillborn)).at_most(float(self.moments.largest))
