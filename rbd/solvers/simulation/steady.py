"""The steady state with repair: time averages over independent histories, each watched after a warm-up."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array
from rbd.solvers.simulation import intervals
from rbd.solvers.simulation.events.engine import Engine
from rbd.solvers.simulation.intervals import Estimate
from rbd.solvers.simulation.moments import Moments
from rbd.solvers.simulation.settling import Schedule
from rbd.solvers.simulation.sources import EVENT_COST, chunk_for

DOWN, SEEMS_DOWN, FAILURES, DOWN_TIMES_FAILURES, DRIFT, UNREADY = range(6)
"""The rows of the tally. Times are shares of the window. UNREADY is the first of a row for each mission."""

DRIFT_ERRORS = 4.5
"""Two halves of the window that differ by this many standard errors do not do so by chance."""


@dataclass(frozen=True)
class SteadyState:
    """``missions`` are the times for which the operational readiness is wanted."""

    engine: Engine
    schedule: Schedule
    missions: tuple[float, ...]

    @property
    def chunk(self) -> int:
        return chunk_for(self.cost / EVENT_COST)

    @property
    def cost(self) -> float:
        length = 1.5 * self.schedule.warm_up + self.schedule.window
        return EVENT_COST * (self.engine.size + self.schedule.rate * length + len(self.missions))

    def play(self, random: np.random.Generator, histories: int) -> Moments:
        window = self.schedule.window
        # The window opens at a random time, lest it keep step with blocks whose cycles are fixed.
        opens = self.schedule.warm_up * (1 + random.triangular(0, 0.5, 1, histories))
        periods = self.engine.play(random, opens + window, max(self.missions, default=0.0))
        start, end = ((time - opens[periods.history]) / window for time in (periods.start, periods.end))

        def share(which: NDArray[np.intp], low: float = 0.0, high: float = 1.0, since: Array = start) -> Array:
            overlap = np.clip(end[which], low, high) - np.clip(since[which], low, high)
            return np.bincount(periods.history[which], overlap, histories).astype(float)

        down, falls = np.flatnonzero(~periods.up), periods.changes_to(up=False)
        failures = np.bincount(periods.history[falls & (start > 0) & (start <= 1)], minlength=histories)
        downtime = share(down)
        rows = [downtime, share(np.flatnonzero(~periods.seems_up)), failures, downtime * failures]
        rows.append(2 * share(down, high=0.5) - downtime + 1)
        # A mission fails if it begins in an outage, or in the up period before it and too close to its end.
        back = np.where(falls, np.roll(start, 1), start)
        for mission in self.missions:
            rows.append(share(down, since=np.maximum(back, start - mission / window)))
        return Moments.of(np.array(rows, float))

    def error(self, tally: Moments) -> float:
        if not (self.schedule.rate or self.schedule.outage):
            return 0.0
        return max(self.share(tally, DOWN).error, self.frequency(tally).error if tally.mean[FAILURES] else 0.0)

    def share(self, tally: Moments, row: int) -> Estimate:
        """The share of time down, or unready. An outage that was never seen is allowed to be of the longest kind."""
        outage = self.schedule.outage + (self.missions[row - UNREADY] if row >= UNREADY else 0.0)
        unseen = min(outage / self.schedule.window, 1.0)
        values = tally[row]
        if values.mean <= 0.5:
            return intervals.mean_of(values, unseen).at_most(1.0)
        rest = max(1 - float(values.mean), 0.0)
        return intervals.mean(values.count, rest, float(values.squares), unseen).at_most(1.0).complement()

    def frequency(self, tally: Moments) -> Estimate:
        return intervals.mean_of(tally[FAILURES], 1.0).times(1 / self.schedule.window)

    def estimates(self, tally: Moments, planned_downtime: float, year: float | None) -> dict[str, Estimate | None]:
        """By their keys. Up time falls as failures rise, so their bounds combine without much loss."""
        down, frequency = self.share(tally, DOWN), self.frequency(tally)
        up = down.complement()
        pairs = list(zip(up, (frequency.value, frequency.high, frequency.low), strict=True))
        up_time = Estimate(*(share / rate if rate else math.inf for share, rate in pairs))
        unseen = min(self.schedule.outage / self.schedule.window, 1.0)
        down_time = intervals.ratio_of(tally[DOWN], tally[FAILURES], tally[DOWN_TIMES_FAILURES], unseen)
        return {
            "availability": up,
            "unavailability": down,
            "apparent_availability": self.share(tally, SEEMS_DOWN).complement(),
            "utilisation": Estimate(
                *(share / (1 + (planned_downtime and planned_downtime * rate)) for share, rate in pairs)
            ),
            "mean_up_time": up_time if up.value else None,
            "mean_down_time": down_time and down_time.times(self.schedule.window),
            "failure_frequency": frequency,
            "downtime_per_year": down.times(year) if year else None,
        }

    def notes(self, tally: Moments) -> tuple[str, ...]:
        notes = list(self.schedule.notes)
        if self.schedule.rate and not tally.mean[FAILURES]:
            notes.append("no system failure was seen in the steady state, so only the intervals say anything")
        error = math.sqrt(tally.squares[DRIFT]) / tally.count
        if tally.count >= 30 and abs(tally.mean[DRIFT] - 1) > DRIFT_ERRORS * error + 1e-4 * tally.mean[DOWN] + 1e-12:
            notes.append("the unavailability still drifts within the histories, so the steady state was not reached")
        return tuple(notes)
