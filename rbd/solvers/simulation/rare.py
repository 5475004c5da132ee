"""Rare events in time from new, from trajectories that branch: at given times, and over a life of very many repairs."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rbd.estimates import Estimate, combined, ratio
from rbd.laws.law import Array
from rbd.numerics.native import Rows
from rbd.solvers.simulation import forcing
from rbd.solvers.simulation.averages import DRIFT_ERRORS
from rbd.solvers.simulation.engine import STEP_COST, chunk_for, watches
from rbd.solvers.simulation.forcing import Sampling, Trial
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.settling import schedule_for
from rbd.solvers.simulation.sources import Simulator
from rbd.solvers.simulation.statistics.intervals import at_most, complement, sampled, scaled
from rbd.solvers.simulation.statistics.moments import Moments

BLUR = 0.03
"""A rate at a time is the mean from this share of the time before it to as much after it."""

MOST_TIMES = 50
"""In one run."""


def octaves(times: Iterable[float]) -> Iterator[list[float]]:
    """Times that are served by one forcing: within a factor of two, from the latest down."""
    left = sorted(set(times))
    while left:
        near = [time for time in left[-MOST_TIMES:] if time >= left[-1] / 2]
        yield near
        del left[-len(near) :]


@dataclass(frozen=True)
class _Weighted:
    sampling: Sampling

    @property
    def chunk(self) -> int:
        return chunk_for(self.sampling.steps)

    @property
    def cost(self) -> float:
        return STEP_COST * self.sampling.steps

    def _sums(self, luck: Luck, histories: int, trial: Trial) -> Moments:
        watched = watches(histories, 0.0, trial.closes, trial.overtime)
        periods = self.sampling.engine.play(luck.seed, watched).periods
        owners, weights = periods["trajectory"], periods["weight"]
        rows = [np.bincount(owners, weights * row, histories) for row in self._rows(periods)]
        return Moments.of(np.array(rows, float))

    def _rows(self, periods: Rows) -> Iterator[Array]:
        raise NotImplementedError

    def _mean(self, tally: Moments, row: int) -> Estimate:
        return self.sampling.engine.mean_of(tally[row], 1.0)


@dataclass(frozen=True)
class AtTimes(_Weighted):
    """With ``until_failure``, of the first failure after the age ``given``; otherwise, of the course with repair.

    A forcing that is ``focused`` on the times tells whether the system is down then, and nothing of earlier failures.
    """

    times: Sequence[float]
    until_failure: bool
    wanted: Collection[str]
    given: float | None = None
    focused: bool = False

    @staticmethod
    def trial(times: Sequence[float], until_failure: bool, focused: bool = False) -> Trial:
        end = (1 + BLUR) * max(times)
        return Trial(0.0, end) if until_failure else Trial(max(times), 0.0, times) if focused else Trial(end)

    def play(self, luck: Luck, histories: int) -> Moments:
        return self._sums(luck, histories, self.trial(self.times, self.until_failure, self.focused))

    def error(self, tally: Moments) -> float:
        found = (self.values(tally, time) for time in self.times)
        return max((one[name].relative_error for one in found for name in self.wanted if name in one), default=0.0)

    def values(self, tally: Moments, time: float) -> dict[str, Estimate]:
        """By the names of the solver contract."""
        down, failures, near = (self._mean(tally, 3 * self.times.index(time) + row + 1) for row in range(3))
        flow = scaled(near, 1 / (2 * BLUR * time)) if time else Estimate(math.nan)
        if self.focused:
            down = at_most(down, 1.0).as_probability()
            return {"availability": down.opposite(), "unavailability": down}
        if not self.until_failure:
            return {"failure_flow": flow, "expected_failures": failures if time else sampled(0.0, 0.0, 0.0)}
        alive = complement(at_most(self._mean(tally, 0), 1.0)) if tally.mean[0] else Estimate(1.0)
        failed = at_most(ratio(failures, alive), 1.0).as_probability()
        density = ratio(flow, alive)
        return {
            "reliability": failed.opposite(),
            "unreliability": failed,
            "density": density,
            "hazard": ratio(density, failed.opposite()),
        }

    def _rows(self, periods: Rows) -> Iterator[Array]:
        start, since = periods["start"], self.given if self.until_failure else 0.0
        counted = periods["fell"] & (since is None or start > since)
        yield periods["fell"] & ~counted
        for time in self.times:
            yield periods["down"] & (start <= time) & (time < periods["end"])
            yield counted & (start <= time)
            yield periods["fell"] & (np.abs(start - time) < BLUR * time)


@dataclass(frozen=True)
class LongLife(_Weighted):
    """A life of very many repairs. Once the start is forgotten its hazard is constant, and the rest of it exponential.

    That hazard is measured from ``opens`` to ``closes``. The life is that of a system which is up at the age ``given``.
    See Keilson, "Markov chain models: rarity and exponentiality", 1979.
    """

    opens: float
    closes: float
    given: float | None

    @classmethod
    def of(cls, simulator: Simulator, precision: float, given: float | None) -> LongLife | None:
        """None if the system may never forget its start."""
        engine = simulator.branching_engine or simulator.engine
        alone = engine.alone_in_group
        if not alone[engine.left_to_chance].all():
            return None
        schedule = schedule_for(simulator, engine, precision, set(np.flatnonzero(alone).tolist()))
        if not (schedule.settled and schedule.rate):
            return None
        closes = schedule.warm_up + schedule.window
        return cls(forcing.cheapest(simulator, Trial(0.0, closes), precision), schedule.warm_up, closes, given)

    def play(self, luck: Luck, histories: int) -> Moments:
        return self._sums(luck, histories, Trial(0.0, self.closes))

    def error(self, tally: Moments) -> float:
        return self.mean(tally).relative_error if self.holds(tally) else 0.0

    def holds(self, tally: Moments) -> bool:
        """Whether the hazard is the same in both halves of the window, as far as the sample tells."""
        first, second = float(tally.mean[3]), float(tally.mean[2] - tally.mean[3])
        alive = 1 - float(tally.mean[0] + tally.mean[1])
        expected = first * (1 - first / alive) if alive > 0 else math.inf
        error = math.sqrt(2 * tally.squares[2]) / tally.count
        return first + second < 0.9 * alive and (tally.count < 30 or abs(second - expected) <= DRIFT_ERRORS * error)

    def mean(self, tally: Moments) -> Estimate:
        def mean(alive: float, rate: float) -> float:
            return self._shift + float(tally.mean[4]) / self._start(tally) + alive * (self.closes + _inverse(rate))

        return combined(mean, *self._tail(tally))

    def deviation(self, tally: Moments) -> Estimate:
        first, second = (float(tally.mean[row]) / self._start(tally) for row in (4, 5))

        def deviation(alive: float, rate: float) -> float:
            rest = _inverse(rate)
            square = second + alive * (self.closes**2 + 2 * self.closes * rest + 2 * rest * rest)
            return math.sqrt(max(square - (first + alive * (self.closes + rest)) ** 2, 0.0)) if rate else math.inf

        return combined(deviation, *self._tail(tally))

    def life(self, tally: Moments, reliability: float) -> Estimate | None:
        """None if it lies before the hazard has settled."""
        if reliability in (0, 1):
            return sampled(*(0.0 if reliability else math.inf,) * 3)
        hazard = self._hazard(tally)
        rest = combined(
            lambda spent, rate: (-math.log(reliability) - spent) * _inverse(rate), self._spent(tally), hazard
        )
        return rest.through(lambda time: self._shift + self.opens + time) if rest.low >= 0 else None

    def values(self, tally: Moments, time: float) -> dict[str, Estimate]:
        """At a time beyond the window."""
        hazard, since = self._hazard(tally), time - self._shift - self.opens
        total = combined(lambda spent, rate: spent + rate * since, self._spent(tally), hazard)
        alive, failed = total.through(lambda value: math.exp(-value)), total.through(lambda value: -math.expm1(-value))
        return {
            "reliability": alive,
            "unreliability": failed,
            "density": combined(lambda r, h: r * h, alive, hazard),
            "hazard": hazard,
        }

    @property
    def _shift(self) -> float:
        """A system that is older than ``opens`` is like one of that age."""
        return max((self.given or 0.0) - self.opens, 0.0)

    def _start(self, tally: Moments) -> float:
        return max(1 - float(tally.mean[0]), 1e-300)

    def _spent(self, tally: Moments) -> Estimate:
        """The cumulative hazard when the window opens."""
        failed = self._mean(tally, 1) if tally.mean[1] else Estimate(0.0)
        return failed.through(lambda value: _cumulative(value / self._start(tally)))

    def _hazard(self, tally: Moments) -> Estimate:
        alive = max(self._start(tally) - float(tally.mean[1]), 1e-300)
        return self._mean(tally, 2).through(lambda value: _cumulative(value / alive) / (self.closes - self.opens))

    def _tail(self, tally: Moments) -> tuple[Estimate, Estimate]:
        """The chance of outlasting the window, and the hazard."""
        hazard = self._hazard(tally)
        later = hazard.value * (self.closes - self.opens)
        return self._spent(tally).through(lambda spent: math.exp(-spent - later)), hazard

    def _rows(self, periods: Rows) -> Iterator[Array]:
        start, fell = periods["start"], periods["fell"]
        counted = fell & (self.given is None or start > min(self.given, self.opens))
        late = fell & (start > self.opens)
        yield from (fell & ~counted, counted & ~late, late, late & (start <= (self.opens + self.closes) / 2))
        yield from (counted * start, counted * start * start)


def _cumulative(share: float) -> float:
    return -math.log1p(-share) if share < 1 else math.inf


def _inverse(rate: float) -> float:
    return 1 / rate if rate else math.inf
