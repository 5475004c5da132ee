"""Simulated reliability: the time to the first system failure, without repair or with it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.model.assembly import Assembly
from rbd.solvers.simulation import batches
from rbd.solvers.simulation.batches import Effort, Outcome
from rbd.solvers.simulation.grids import curve_times, sample_times
from rbd.solvers.simulation.histogram import REACH, RESOLUTION
from rbd.solvers.simulation.intervals import Estimate
from rbd.solvers.simulation.life_tally import LifeTally
from rbd.solvers.simulation.lifetimes import Source
from rbd.solvers.simulation.results import CurvePoint, LifePoint, ReliabilityPoint, SimulatedLife, with_intervals
from rbd.solvers.simulation.sources import FirstFailures, blocks_of, engine_of, has_long_tail, unrepaired
from rbd.solvers.simulation.subject import Subject

LONG_HISTORY = 10_000
"""Events. Histories longer than this are followed to their end only for the mean life, and only for a stated time."""

_PILOT = 4096
_PILOT_COST = 10_000_000
_MAIN, _WHOLE, _FOR_GRID = range(3)


@dataclass(frozen=True)
class Question:
    """The times and reliabilities asked about, and whether a ``curve`` is wanted for a plot."""

    times: Sequence[float] = ()
    lives: Sequence[float] = ()
    given: float | None = None
    curve: bool = False


@dataclass(frozen=True)
class Lives:
    """Its precision is that of the unreliability at the ``watched`` times, of the ``lives`` and of the mean."""

    source: Source
    times: Array
    given: float | None
    watched: range
    lives: Sequence[float]
    watch_mean: bool

    @property
    def chunk(self) -> int:
        return self.source.chunk

    @property
    def cost(self) -> float:
        return self.source.cost

    def play(self, random: np.random.Generator, histories: int) -> LifeTally:
        lives = self.source.sample(random, histories)
        return LifeTally.of(lives if self.given is None else lives[lives > self.given], self.times)

    def error(self, tally: LifeTally) -> float:
        if not tally.count:
            return math.inf
        errors = [tally.unreliability(index).error for index in self.watched if self._may_have_failed(tally, index)]
        errors += (tally.life(reliability).error - RESOLUTION for reliability in self.lives if reliability > 0)
        if self.watch_mean:
            errors.append(tally.mean().error)
        return max(errors, default=0.0)

    def _may_have_failed(self, tally: LifeTally, index: int) -> bool:
        """The start is not worth waiting for, unless it is all there is to ask."""
        at_start = self.times[index] <= (self.given or 0.0)
        return bool(not at_start or tally.failed[index] or not (tally.histogram.total or self.watch_mean))


def simulate_reliability(
    subject: Subject, assembly: Assembly, question: Question, effort: Effort, with_repair: bool = False
) -> SimulatedLife:
    """The measures of ``eval``, estimated. The assembly has no shocks, and with repair no counts either."""
    timed = any(law.timed for law in subject.laws_of(blocks_of(assembly.leaves)))
    long_tail = timed and has_long_tail(subject, assembly)
    source, whole = _with_repair(subject, assembly, question) if with_repair else (unrepaired(subject, assembly),) * 2
    times = list(question.times) or (_default_times(source, question.given, effort) if timed else [0.0])
    grid = curve_times(times) if question.curve else []
    watched = range(0 if question.times else len(times) - 1, len(times))
    trial = Lives(source, np.array([*times, *grid]), question.given, watched, question.lives, timed and not long_tail)
    outcome, of_whole = _run(trial, whole, effort)
    if not outcome.tally.count:
        raise LimitError(
            f"none of {outcome.histories:,} histories lasted beyond {question.given:g}; "
            "simulate more with -n, or use 'rbd eval --given'"
        )
    points = [_point(outcome.tally, index, t, timed, question.given) for index, t in enumerate(times)]
    if not (timed or question.times):
        points = [replace(points[0], t=None)]
    ended = of_whole.tally if of_whole and of_whole.tally.count else None
    mean, deviation = (ended.mean(), ended.deviation()) if ended and timed else (None, None)
    notes = [*outcome.notes, *(of_whole.notes if of_whole and of_whole is not outcome else ())]
    if long_tail and mean and mean.value < math.inf:
        mean, deviation = mean._replace(high=math.inf), deviation and deviation._replace(high=math.inf)
        notes.append("some blocks may last for ever, or have no finite variance, so the mean life has no upper bound")
    if whole is None:
        notes.append("system failures are too rare to wait for, so the mean life and the lives are not estimated")
    elif of_whole and of_whole is not outcome:
        notes.append(f"the mean life and the lives are from {of_whole.histories:,} histories followed to their end")
    return SimulatedLife(
        points=tuple(points),
        curve=tuple(CurvePoint(t, *outcome.tally.reliability(index)) for index, t in enumerate(grid, len(times))),
        **with_intervals(mttf=mean, sd=deviation),
        life=tuple(
            LifePoint(value, **with_intervals(t=ended.life(value) if ended else None)) for value in question.lives
        ),
        given=question.given,
        histories=outcome.histories,
        seed=effort.seed,
        stopped_by=batches.ending_of(outcome, of_whole),
        notes=tuple(notes),
    )


def _with_repair(subject: Subject, assembly: Assembly, question: Question) -> tuple[Source, Source | None]:
    """The source for the points, and that for whole lives. They differ where a whole life takes many repairs."""
    from rbd.solvers.simulation.events.engine import TooManyEvents

    engine = engine_of(subject, assembly, repaired=True)
    try:
        whole = FirstFailures.tried(engine)
    except TooManyEvents:
        if not question.times:
            raise LimitError(
                "system failures are too rare to simulate: a history takes millions of repairs to reach one; "
                "ask about a mission time with -t, or use 'rbd eval --with-repair'"
            ) from None
        whole = None
    if whole and (not question.times or whole.events < LONG_HISTORY + engine.size):
        return whole, whole
    cut = FirstFailures.tried(engine, REACH * max(*question.times, question.given or 0.0))
    return (whole if whole and whole.events < 4 * cut.events else cut), whole


def _run(trial: Lives, whole: Source | None, effort: Effort) -> tuple[Outcome[LifeTally], Outcome[LifeTally] | None]:
    if whole is trial.source:
        outcome = batches.run(trial, effort, "the system", _MAIN)
        return outcome, outcome
    effort = effort.halved() if whole else effort
    outcome = batches.run(replace(trial, lives=(), watch_mean=False), effort, "the mission", _MAIN)
    if whole is None:
        return outcome, None
    limited = replace(effort, time_limit=batches.TIME_LIMIT) if effort.seconds == math.inf else effort
    return batches.run_after(outcome, replace(trial, source=whole, watched=range(0)), limited, "whole lives", _WHOLE)


def _default_times(source: Source, given: float | None, effort: Effort) -> list[float]:
    random = effort.random(_FOR_GRID)
    size = int(min(max(_PILOT_COST / source.cost, 1), _PILOT if given is None else 64 * _PILOT))
    chunks = [source.sample(random, min(source.chunk, size - done)) for done in range(0, size, source.chunk)]
    return sample_times(np.concatenate(chunks), given or 0.0)


def _point(tally: LifeTally, index: int, t: float, timed: bool, given: float | None) -> ReliabilityPoint:
    if given is not None and t <= given:
        certain = Estimate(1.0, 1.0, 1.0)
        shares, rates = (certain, certain.complement()), (certain.complement() if timed and t < given else None,) * 2
    else:
        shares = tally.reliability(index), tally.unreliability(index)
        rates = tally.rates(index, t, given or 0.0) if timed else (None, None)
    return ReliabilityPoint(
        t, **with_intervals(reliability=shares[0], unreliability=shares[1], density=rates[0], hazard=rates[1])
    )
