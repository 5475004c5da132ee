"""Simulated reliability: the time to the first system failure, without repair or with it."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rbd.errors import LimitError
from rbd.estimates import Estimate
from rbd.laws.law import Array
from rbd.remedies import Command, Option
from rbd.solvers.contract import Question
from rbd.solvers.simulation import batches, forcing
from rbd.solvers.simulation.batches import Effort, Runs
from rbd.solvers.simulation.engine import STEP_COST
from rbd.solvers.simulation.forcing import CHEAP_STEPS
from rbd.solvers.simulation.grids import curve_times, sample_times
from rbd.solvers.simulation.lives.lifetimes import Source, in_chunks
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.rare import AtTimes, LongLife, octaves
from rbd.solvers.simulation.results import CurvePoint, LifePoint, ReliabilityPoint, SimulatedLife, with_intervals
from rbd.solvers.simulation.settling import too_long
from rbd.solvers.simulation.sources import FirstFailures, Simulator
from rbd.solvers.simulation.statistics.histogram import REACH, RESOLUTION
from rbd.solvers.simulation.statistics.intervals import Z, sampled
from rbd.solvers.simulation.statistics.life_tally import LifeTally

LONG_HISTORY = 15_000
"""Steps. Histories longer than this are followed to their end only for the mean life, and only for a stated time."""

_PILOT = 4096
_PILOT_COST = 10_000_000
_FOR_PILOT = 1 << 20
_OF_WHOLE_LIVES = frozenset({"mttf", "sd", "life"})
_AT_A_TIME = ("reliability", "unreliability", "density", "hazard")

Values = dict[str, Estimate | None]


@dataclass(frozen=True)
class Lives:
    """Plain lifetimes. The precision is that of ``wanted`` values: at the ``watched`` times, and of whole lives."""

    source: Source
    times: Sequence[float]
    watched: Collection[float]
    levels: Sequence[float]
    given: float | None
    wanted: frozenset[str]

    @property
    def chunk(self) -> int:
        return self.source.chunk

    @property
    def cost(self) -> float:
        return self.source.cost

    def play(self, luck: Luck, histories: int) -> LifeTally:
        lives = self.source.sample(luck, histories)
        return LifeTally.of(lives if self.given is None else lives[lives > self.given], np.array(self.times))

    def error(self, tally: LifeTally) -> float:
        if not tally.count:
            return math.inf
        watched = [index for index, t in enumerate(self.times) if t in self.watched and self._matters(tally, index)]
        found = [tally.unreliability(index) for index in watched]
        found += (tally.reliability(index) for index in watched if "reliability" in self.wanted)
        for index in watched if self.wanted & {"density", "hazard"} else ():
            found += filter(None, tally.rates(index, self.times[index], self.given or 0.0))
        found += [tally.mean()] if "mttf" in self.wanted else []
        found += filter(None, [tally.deviation()]) if "sd" in self.wanted else []
        lives = (tally.life(level) for level in self.levels if level > 0 and "life" in self.wanted)
        return max([*(one.relative_error for one in found), *(one.relative_error - RESOLUTION for one in lives), 0.0])

    def values(self, tally: LifeTally, index: int) -> Values:
        rates = tally.rates(index, self.times[index], self.given or 0.0)
        return dict(zip(_AT_A_TIME, (tally.reliability(index), tally.unreliability(index), *rates), strict=True))

    def _matters(self, tally: LifeTally, index: int) -> bool:
        """The start is not worth waiting for, unless it is all there is to ask."""
        at_start = self.times[index] <= (self.given or 0.0)
        return bool(not at_start or tally.failed[index] or not (tally.histogram.total or "mttf" in self.wanted))


def simulate_reliability(
    simulator: Simulator, question: Question, effort: Effort, curve: bool = False
) -> SimulatedLife:
    """The measures of ``eval``, estimated. Without times, it takes some that show the fall of the reliability."""
    return _Estimation(simulator, question, effort, curve).result()


class _Estimation:
    """Plain lives answer what they can afford. Branching answers for early times, and for lives of many repairs."""

    def __init__(self, simulator: Simulator, question: Question, effort: Effort, curve: bool) -> None:
        self._simulator, self._question, self._effort, self._curve = simulator, question, effort, curve
        self._precision = effort.precision if effort.may_branch and simulator.module.mode == "open" else None
        self._timed, self._given = simulator.timed, question.given
        asked = question.wanted | question.also
        self._whole_asked = self._timed and bool(asked & {"mttf", "sd"} or question.levels or not question.times)
        self._wanted = question.wanted - ({"mttf", "sd"} if simulator.has_long_tail or not self._timed else set())
        self._points: dict[float, Values] = {}
        self._overall: Values = {"mttf": None, "sd": None}
        self._lives: dict[float, Estimate | None] = {}
        self._line: list[CurvePoint] = []
        self._histories = 0

    def result(self) -> SimulatedLife:
        question, (whole, long_life) = self._question, self._whole_lives()
        if whole is None and long_life is None and not question.times:
            raise LimitError(
                "system failures are too rare to simulate: a history takes millions of repairs to reach one; "
                f"ask about a mission time, or use {Command('eval', Option('with_repair', True))}"
            )
        self._runs = Runs(self._effort, 1 + bool(question.times))
        times, beyond = list(question.times), math.inf
        if long_life:
            times, beyond = self._follow_long_life(long_life)
            whole = None if beyond < math.inf else FirstFailures.tried(self._simulator)
        if not times:
            times = sample_times(self._pilot(whole), self._given or 0.0) if self._timed and whole else [0.0]
        known_until = self._given if self._given is not None and beyond < math.inf else -math.inf
        self._follow(whole, times, [t for t in times if known_until < t < beyond])
        if self._whole_asked and whole is None and beyond == math.inf:
            note = "system failures are too rare to wait for, so the mean life and the lives are not estimated"
            self._runs.notes.append(note)
        self._open_long_tail()
        return SimulatedLife(
            points=tuple(self._point(t) for t in times),
            curve=tuple(self._line),
            **with_intervals(**self._overall),
            life=tuple(self._life(level) for level in question.levels),
            given=self._given,
            histories=self._histories,
            seed=self._effort.seed,
            stopped_by=self._runs.ending,
            notes=tuple(self._runs.notes),
        )

    def _whole_lives(self) -> tuple[Source | None, LongLife | None]:
        """The one of the two that is cheaper, if whole lives are asked for and within reach."""
        simulator, precision = self._simulator, self._precision
        if not simulator.repair:
            return simulator.unrepaired, None
        if not self._whole_asked:
            return None, None
        if precision:
            steps = 8 * (CHEAP_STEPS * (precision / Z) ** 2 + 4 * simulator.engine.size)
            if whole := FirstFailures.tried(simulator, most_steps=int(min(max(steps, 8000), CHEAP_STEPS))):
                return whole, None
            if (long_life := LongLife.of(simulator, precision, self._given)) and long_life.sampling.work < math.inf:
                return None, long_life
        return FirstFailures.tried(simulator), None

    def _follow_long_life(self, life: LongLife) -> tuple[list[float], float]:
        """The times to tell of, and that from which on it has answered for them."""
        times, start = list(self._question.times), self._given or 0.0
        outcome = self._runs.run(life, "a long life")
        if not (outcome and life.holds(outcome.tally)):
            return times, math.inf
        tally, self._histories = outcome.tally, outcome.histories
        self._overall = {"mttf": life.mean(tally), "sd": life.deviation(tally)}
        self._lives = {level: life.life(tally, level) for level in self._question.levels}
        times = times or sample_times(np.array([start + 2.3 * (life.mean(tally).value - start)]), start)
        beyond = max(life.closes, start)
        self._points = {t: dict(life.values(tally, t)) for t in times if t >= beyond}
        if self._curve and max(times) >= beyond:
            line = ((t, life.values(tally, max(t, start, life.opens))["reliability"]) for t in curve_times(times))
            self._line, self._curve = [CurvePoint(t, one.value, one.low, one.high) for t, one in line], False
        return times, beyond

    def _follow(self, whole: Source | None, times: list[float], open_times: list[float]) -> None:
        question, runs = self._question, self._runs
        watched = open_times if question.times else [t for t in open_times if t == times[-1]]
        at_times = self._wanted - _OF_WHOLE_LIVES
        rare = self._rare(whole, watched if at_times else [])
        usual = [t for t in open_times if not any(t in one.times for one in rare)]
        grid = curve_times(times) if self._curve else []
        source = self._source(whole, [*usual, *grid]) if usual or grid else whole
        apart = whole is not None and whole is not source and self._whole_asked
        runs.expect(len(rare) + bool(source) + apart)
        if source:
            plainly_watched = set(watched).intersection(usual) if at_times else set()
            wanted = self._wanted if source is whole else at_times
            lives = Lives(source, [*usual, *grid], plainly_watched, question.levels, self._given, wanted)
            if outcome := runs.run(lives, "the system" if source is whole else "the mission"):
                self._take(lives, outcome, len(usual), of_whole=source is whole)
            if whole and apart:
                lives = replace(lives, source=whole, times=(), watched=(), wanted=self._wanted)
                if (ended := runs.run(lives, "whole lives", batches.TIME_LIMIT)) and ended.tally.count:
                    self._take_whole(ended.tally)
                    runs.notes.append(
                        f"the mean life and the lives are from {ended.histories:,} histories followed to their end"
                    )
        for one in rare:
            if weighted := runs.run(one, f"the time up to {one.times[-1]:g}"):
                self._points |= {t: dict(one.values(weighted.tally, t)) for t in one.times}
                self._histories += weighted.histories

    def _rare(self, whole: Source | None, times: Sequence[float]) -> list[AtTimes]:
        """The runs for those times by which too few plain lives have ended."""
        simulator, precision, found = self._simulator, self._precision, []
        times = [t for t in times if t > self._given] if self._given is not None else times
        if not (precision and times):
            return []
        lives = None if simulator.repair or not whole else self._pilot(whole)
        for some in octaves(t for t in times if t or not self._timed):
            trial = AtTimes.trial(some, until_failure=True)
            if lives is None or not whole:
                sampling: forcing.Sampling | None = forcing.cheapest(simulator, trial, precision)
            else:
                failed = np.count_nonzero(lives <= some[0])
                work = (Z / precision) ** 2 * whole.cost / STEP_COST * len(lives) / failed if failed > 3 else math.inf
                sampling = forcing.branching(simulator, trial, precision) if work > CHEAP_STEPS else None
                sampling = sampling if sampling and sampling.work < work else None
            if sampling and sampling.engine.forcing:
                found.append(AtTimes(sampling, some, True, self._wanted, self._given))
        return found

    def _source(self, whole: Source | None, times: Sequence[float]) -> Source:
        """That for the times. It differs from the one for whole lives where those take many repairs."""
        if whole and not (self._simulator.repair and self._question.times):
            return whole
        engine, horizon = self._simulator.engine, REACH * max(*times, self._given or 0.0)
        if whole and not self._precision and whole.cost < STEP_COST * (LONG_HISTORY + engine.size):
            return whole
        cut = FirstFailures.tried(self._simulator, horizon)
        if whole and (cut is None or whole.cost < 4 * cut.cost):
            return whole
        if cut is None:
            raise too_long(horizon / REACH)
        return cut

    def _take(self, lives: Lives, outcome: batches.Outcome[LifeTally], points: int, of_whole: bool) -> None:
        tally = outcome.tally
        if not tally.count:
            raise LimitError(
                f"none of {outcome.histories:,} histories lasted beyond {self._given:g}; "
                f"simulate more with {Option('n')}, or use {Command('eval', Option('given'))}"
            )
        self._histories += outcome.histories
        self._points |= {t: lives.values(tally, index) for index, t in enumerate(lives.times[:points])}
        line = ((t, tally.reliability(index)) for index, t in enumerate(lives.times[points:], points))
        self._line += (CurvePoint(t, one.value, one.low, one.high) for t, one in line)
        if of_whole:
            self._take_whole(tally)

    def _take_whole(self, tally: LifeTally) -> None:
        if self._timed:
            self._overall = {"mttf": tally.mean(), "sd": tally.deviation()}
        self._lives = {level: tally.life(level) for level in self._question.levels}

    def _open_long_tail(self) -> None:
        mean = self._overall["mttf"]
        if self._simulator.has_long_tail and mean and mean.value < math.inf:
            self._overall = {key: one and sampled(one.value, one.low, math.inf) for key, one in self._overall.items()}
            note = "some blocks may last for ever, or have no finite variance, so the mean life has no upper bound"
            self._runs.notes.append(note)

    def _pilot(self, source: Source) -> Array:
        luck = Luck.of(self._effort.seed, _FOR_PILOT)
        size = int(min(max(_PILOT_COST / source.cost, 1), _PILOT if self._given is None else 64 * _PILOT))
        return in_chunks(source, luck, size)

    def _life(self, level: float) -> LifePoint:
        life = self._lives.get(level)
        return LifePoint(level, **with_intervals(t=life and life.through(lambda t: max(t, self._given or 0.0))))

    def _point(self, t: float) -> ReliabilityPoint:
        values = self._points.get(t, dict.fromkeys(_AT_A_TIME))
        if self._given is not None and t <= self._given:
            nothing = sampled(0.0, 0.0, 0.0)
            rate = nothing if t < self._given else None
            values = dict(zip(_AT_A_TIME, (sampled(1.0, 1.0, 1.0), nothing, rate, rate), strict=True))
        if not self._timed:
            values |= {"density": None, "hazard": None}
        return ReliabilityPoint(t if self._timed or self._question.times else None, **with_intervals(**values))
