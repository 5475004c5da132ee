"""Averages over time, from independent trajectories: in the steady state after a warm-up, or over a span from new."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rbd.estimates import Estimate, combined, ratio, total
from rbd.laws.law import Array
from rbd.numerics.native import Rows
from rbd.remedies import Shortfall
from rbd.solvers.simulation import forcing
from rbd.solvers.simulation.batches import REL_ERROR, Effort, Outcome, Runs
from rbd.solvers.simulation.engine import EARLIER, STEP_COST, Engine, chunk_for, watches
from rbd.solvers.simulation.forcing import Trial
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.settling import MOST_STEPS, Schedule, schedule_for, too_long
from rbd.solvers.simulation.sources import Simulator
from rbd.solvers.simulation.statistics import intervals
from rbd.solvers.simulation.statistics.intervals import at_most, complement, sampled, scaled
from rbd.solvers.simulation.statistics.moments import Moments

DOWN, APPARENTLY_DOWN, FAILURES, DOWN_TIMES_FAILURES, DRIFT, UNREADY = range(6)
"""The rows of the tally. Times are shares of the window. From UNREADY on come the missions, and then the rewards."""

DRIFT_ERRORS = 4.5
"""Two halves of the window that differ by this many standard errors do not do so by chance."""

_FROM_NEW = "ask about a time or a span from new, in place of the steady state"


@dataclass(frozen=True)
class Averages:
    """Without a ``span``, of the steady state. ``missions`` are the times of the operational readiness.

    The precision is that of the values in ``wanted``; or if the engine keeps tallies, that of those rewards.
    """

    engine: Engine
    steps: float
    schedule: Schedule
    span: float | None
    missions: Sequence[float]
    wanted: Collection[str]
    discount: float = 0.0
    """Over a span, the shares of time are those of its present value."""

    @property
    def window(self) -> float:
        return self.schedule.window if self.span is None else self.span

    @property
    def chunk(self) -> int:
        return chunk_for(self.cost / STEP_COST)

    @property
    def cost(self) -> float:
        return STEP_COST * (self.steps + len(self.missions) + len(self.engine.program.tallies) / 4)

    def play(self, luck: Luck, histories: int) -> Moments:
        window = self.window
        opens: Array = np.zeros(histories)
        if self.span is None:  # it opens at a random time, lest it keep step with blocks whose cycles are fixed
            opens = self.schedule.warm_up * (
                1 + (luck.apart(0).uniforms(histories) + luck.apart(1).uniforms(histories)) / 2
            )
        watched = watches(histories, opens, opens + window, max(self.missions, default=0.0))
        played = self.engine.play(luck.seed, watched, EARLIER if self.span is not None else _FROM_NEW)
        periods = played.periods
        owners, weights = periods["trajectory"], periods["weight"]
        start, end, rose = ((periods[time] - opens[owners]) / window for time in ("start", "end", "rose"))

        def worth(shares: Array) -> Array:
            decay = -self.discount * window
            return np.expm1(decay * shares) / math.expm1(decay) if decay else shares

        def share(which: Rows, since: Array = start, until: Array = end, high: float = 1.0) -> Array:
            lengths = worth(until.clip(0, high)) - worth(since.clip(0, high))
            return np.bincount(owners, which * weights * lengths, histories).astype(float)

        down, fell = share(periods["down"]), periods["fell"]
        failures = np.bincount(owners, weights * (fell & (start > 0) & (start <= 1)), histories)
        drift = down - 2 * share(periods["down"], high=0.5)
        rows = [down, share(periods["apparently_down"]), failures, down * failures, drift]
        # A mission fails if it begins in an outage, or in the up period before it and too close to its end.
        rows += (down + share(fell, np.maximum(rose, start - mission / window), start) for mission in self.missions)
        return Moments.of(np.vstack([np.array(rows, float), played.tallies.T]))

    def error(self, tally: Moments) -> float:
        if not (self.schedule.rate or self.schedule.outage or self.engine.program.components):
            return 0.0
        if self.engine.program.tallies:
            found = self.rewards(tally)
            chosen = [key for key in found if key[0] in self.wanted or not self.wanted]
            sums = [total(found[key] for key in chosen if key[0] == name) for name in {name for name, _ in chosen}]
            errors = [one.relative_error for one in sums if one.value or not any(other.value for other in sums)]
            down = "unavailability" in self.wanted
            return max([*errors, self.share(tally, DOWN).relative_error if down else 0.0])
        values = self.values(tally)
        if not tally.mean[FAILURES] and tally.mean[DOWN]:  # down for good, or by a constant probability
            del values["failure_frequency"]
        asked = [values[name] for name in self.wanted if name in values]
        asked += self.readiness(tally) if "operational_readiness" in self.wanted else ()
        return max((one.relative_error for one in asked), default=0.0)

    def share(self, tally: Moments, row: int) -> Estimate:
        """The share of time down, or unready. An outage that was never seen is allowed to be of the longest kind."""
        values, unseen = tally[row], self._unseen(tally, row)
        if values.mean <= 0.5:
            return at_most(self.engine.mean_of(values, unseen), 1.0)
        rest = max(1 - float(values.mean), 0.0)
        return complement(at_most(intervals.mean(values.count, rest, float(values.squares), unseen), 1.0))

    def values(self, tally: Moments) -> dict[str, Estimate]:
        """By the names of the solver contract."""
        down, apparent = self.share(tally, DOWN), self.share(tally, APPARENTLY_DOWN)
        if apparent.high > down.high:  # only a system that is down can seem so
            apparent = sampled(apparent.value, apparent.low, down.high)
        return {
            "availability": down.as_probability().opposite(),
            "unavailability": down.as_probability(),
            "apparent_unavailability": apparent,
            "failure_frequency": scaled(self.engine.mean_of(tally[FAILURES], 1.0), 1 / self.window),
        }

    def readiness(self, tally: Moments) -> list[Estimate]:
        rows = range(UNREADY, UNREADY + len(self.missions))
        return [self.share(tally, row).as_probability().opposite() for row in rows]

    def rewards(self, tally: Moments) -> dict[tuple[str, str], Estimate]:
        """In unit time, or in all over a span. One that was never seen may still come about once."""
        program, found = self.engine.program, {}
        for number, key in enumerate(program.tallies):
            amount = program.largest_counts.get(number, min(self.schedule.outage, self.window))
            mean = intervals.mean_of(tally[UNREADY + len(self.missions) + number], amount)
            found[key] = scaled(mean, 1 / self.window if self.span is None else 1.0)
        return found

    def mean_down_time(self, tally: Moments) -> Estimate | None:
        share = intervals.ratio_of(tally[DOWN], tally[FAILURES], tally[DOWN_TIMES_FAILURES], self._unseen(tally, DOWN))
        return share and scaled(share, self.window)

    def drift(self, tally: Moments) -> float:
        """By how much the second half of the window is down more than the first, if that is more than chance."""
        drift, error = float(tally.mean[DRIFT]), math.sqrt(tally.squares[DRIFT]) / tally.count
        clear = abs(drift) > DRIFT_ERRORS * error + 1e-4 * tally.mean[DOWN]
        return drift if clear and tally.count >= 30 and self.span is None else 0.0

    def notes(self, tally: Moments) -> list[str]:
        notes = list(self.schedule.notes) if self.span is None else []
        if self.schedule.rate and tally.mean[DOWN] < 0.5 and not (tally.mean[FAILURES] or self.engine.program.tallies):
            notes.append("no system failure was seen, so only the intervals say anything")
        if self.drift(tally):
            drifts = "the unavailability still drifts within the histories"
            notes.append(Shortfall(f"{drifts}, so the steady state was not reached"))
        return notes

    def _unseen(self, tally: Moments, row: int) -> float:
        if self.engine.forcing and tally.mean[row]:
            return 0.0
        outage = self.schedule.outage + (self.missions[row - UNREADY] if row >= UNREADY else 0.0)
        return min(outage * (1 / self.window + self.discount), 1.0)


class Averaged(NamedTuple):
    experiment: Averages
    outcome: Outcome[Moments]

    @property
    def values(self) -> dict[str, Estimate]:
        """Where the unavailability drifts, its interval is open on that side."""
        values, drift = self.experiment.values(self.outcome.tally), self.experiment.drift(self.outcome.tally)
        if drift:
            down = values["unavailability"]
            down = sampled(down.value, *((down.low, 1.0) if drift > 0 else (0.0, down.high)))
            values |= {"unavailability": down, "availability": complement(down)}
        return values

    def derived(self, planned_downtime: float, year: float | None) -> dict[str, Estimate | None]:
        """All that ``availability`` tells of the steady state, by its keys."""
        values = self.values
        up, frequency = values["availability"], values["failure_frequency"]
        return {
            "apparent_availability": complement(values.pop("apparent_unavailability")),
            **values,
            "utilisation": combined(lambda a, f: a / (1 + (planned_downtime and planned_downtime * f)), up, frequency),
            "mean_up_time": ratio(up, frequency) if up.value else None,
            "mean_down_time": self.experiment.mean_down_time(self.outcome.tally),
            "downtime_per_year": scaled(values["unavailability"], year) if year else None,
        }


def averages_for(
    simulator: Simulator,
    effort: Effort,
    wanted: Collection[str],
    span: float | None = None,
    missions: Sequence[float] = (),
    discount: float = 0.0,
    rewards: bool = False,
) -> Averages:
    engine = simulator.tallying_engine(discount) if rewards else simulator.engine
    schedule, overtime = schedule_for(simulator, engine, effort.precision or REL_ERROR), max(missions, default=0.0)
    if not schedule.rate * max(span or 0.0, overtime) <= MOST_STEPS:
        raise too_long(max(span or 0.0, overtime))
    length = 1.5 * schedule.warm_up + schedule.window if span is None else span
    steps = engine.size + schedule.rate * length
    if not rewards and effort.may_branch and effort.precision:
        trial = Trial(length, overtime, outage=min(schedule.outage, length))
        engine, steps, _ = forcing.cheapest(simulator, trial, effort.precision)
    return Averages(engine, steps, schedule, span, tuple(missions), wanted, discount)


def averaged(experiment: Averages, runs: Runs) -> Averaged:
    """Where a drift shows, the trajectories are lengthened and the run is made again."""
    subject = "the steady state" if experiment.span is None else "the span"
    outcome = runs.run(experiment, subject)
    assert outcome
    while outcome.ending == "precision" and experiment.drift(outcome.tally):
        schedule = experiment.schedule.lengthened()
        longer = schedule and replace(
            experiment, schedule=schedule, steps=experiment.steps * schedule.window / experiment.window
        )
        if not (longer and (again := runs.run(longer, subject))):
            break
        experiment, outcome = longer, again
    runs.notes += experiment.notes(outcome.tally)
    return Averaged(experiment, outcome)
