"""What is kept of a sample of lifetimes, and the estimates that follow from it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rbd.estimates import Estimate
from rbd.laws.law import Array
from rbd.solvers.simulation.statistics import intervals
from rbd.solvers.simulation.statistics.histogram import Histogram
from rbd.solvers.simulation.statistics.intervals import at_most, sampled, scaled
from rbd.solvers.simulation.statistics.moments import Moments

ENDLESS = sampled(math.inf, math.inf, math.inf)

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
    def failed_at_start(self) -> int:
        """How many were failed from the start."""
        return self.moments.count - self.histogram.total

    def unreliability(self, index: int) -> Estimate:
        return intervals.proportion(int(self.failed[index]), self.count)

    def reliability(self, index: int) -> Estimate:
        return intervals.proportion(self.count - int(self.failed[index]), self.count)

    def rates(self, index: int, t: float, start: float) -> tuple[Estimate | None, Estimate | None]:
        """The density and the hazard at one of the times, from the failures in a narrow window after ``start``."""
        failed = int(self.failed[index])
        window = self.histogram.window(t, min(failed - self.failed_at_start, self.count - self.endless - failed), start)
        if window is None:
            return None, None
        density = scaled(intervals.proportion(window.inside, self.count), 1 / window.width)
        at_risk = self.count - self.failed_at_start - window.before
        if failed == self.count or not at_risk:
            return density, None
        share = intervals.proportion(window.inside, at_risk)
        return density, share.through(lambda q: -math.log1p(-q) / window.width if q < 1 else math.inf)

    def mean(self) -> Estimate:
        return ENDLESS if self.endless else intervals.mean_of(self.moments)

    def deviation(self) -> Estimate | None:
        return ENDLESS if self.endless else intervals.deviation_of(self.moments)

    def life(self, reliability: float) -> Estimate:
        """The time at which the reliability falls to a value, between two order statistics that hold for any law."""
        if reliability == 1:
            return sampled(0.0, 0.0, 0.0)
        low, high = intervals.ranks_around(1 - reliability, self.count)
        rank = min(max(math.ceil((1 - reliability) * self.count - 1e-9), 1), self.count)
        return sampled(self._ranked(rank).value, self._ranked(low).low, self._ranked(high).high)

    def _ranked(self, rank: int) -> Estimate:
        if rank <= self.failed_at_start:
            return sampled(0.0, 0.0, 0.0)
        if rank > self.moments.count:
            return ENDLESS
        return at_most(sampled(*self.histogram.bin_at(rank - self.failed_at_start)), float(self.moments.largest))
