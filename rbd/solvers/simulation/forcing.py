"""Whether trajectories should branch (see ``kernel.branching``), and at which rates failures are then forced.

Pilot runs open one level after another. The rate at a level is such that each visit to it brings about one further
failure, which spends the same effort on every level. Only steps are counted, never seconds, so a seed decides all.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.numerics.native import Rows
from rbd.solvers.simulation.engine import MOST_STEPS, Engine, Forcing, Played, watches
from rbd.solvers.simulation.kernel import tables
from rbd.solvers.simulation.layout.rows import table
from rbd.solvers.simulation.sources import Simulator

PILOT_STEPS = 100_000
CHEAP_STEPS = 10_000_000
"""Plain sampling that needs no more than this is not bettered."""

MOST_LEVELS = 40
NEGLIGIBLE = 0.01
"""Nothing is forced from levels that together are entered this seldom, beside the hits."""

_SCATTER = 8
"""The hits that a relative error of 1 takes: the square of 1.96, doubled for the scatter of their sizes."""
_WORDS_IN_STEP = 2500
"""A large state is slow to copy, and each branch meets the ordinary luck of all the other groups again."""
_STEPS_FOR_FAILURE = 100
_REACH = 8
_FEWEST_HITS = 10
_LONGER = 10
"""The first branches may make a trajectory this many times as long, counted from ``_FEW_STEPS`` at least."""
_FEW_STEPS = 100


class Trial(NamedTuple):
    """What is asked of each trajectory: it ``closes`` then, and may go on for ``overtime`` while it is up.

    Its hits are the failures of the system; or if there are ``instants``, the outages that cover the last of them.
    If their lengths count too, ``outage`` is the longest that is expected.
    """

    closes: float
    overtime: float = 0.0
    instants: Sequence[float] = ()
    outage: float = 0.0

    def played(self, engine: Engine, seed: int) -> Played:
        steps = int(PILOT_STEPS + 200 * engine.size)
        return engine.sample(seed, watches(int(steps / engine.size), 0.0, self.closes, self.overtime), steps)

    def hits(self, played: Played) -> Array:
        periods, last = played.periods, max(self.instants, default=None)
        chosen = (
            periods["fell"] if last is None else periods["down"] & (periods["start"] <= last) & (last < periods["end"])
        )
        return np.asarray(periods["weight"][chosen])

    def down_times(self, played: Played) -> Array:
        periods = played.periods[played.periods["down"]]
        start, end = (periods[time].clip(0, self.closes) for time in ("start", "end"))
        return np.asarray(periods["weight"] * (end - start))

    def worth(self, played: Played) -> float:
        """The number of hits, or that of the longest outages which would make up the down time, if that is less."""
        hits = float(self.hits(played).sum())
        return min(hits, float(self.down_times(played).sum()) / self.outage) if self.outage else hits

    def trajectories(self, played: Played) -> float:
        """How many were played, or which share of the first."""
        return played.finished or max(played.reached / (self.closes + self.overtime), 1e-9)


class Sampling(NamedTuple):
    """An engine, the steps that it takes for a trajectory, and those that it is likely to need in all."""

    engine: Engine
    steps: float
    work: float


def plain(simulator: Simulator, trial: Trial, precision: float) -> Sampling:
    played = trial.played(simulator.engine, 0)
    return _sampling(simulator.engine, trial, played, precision)


def cheapest(simulator: Simulator, trial: Trial, precision: float) -> Sampling:
    """Branching is also preferred for long-tailed repairs, whose worst plain sampling would seldom see."""
    usual = plain(simulator, trial, precision)
    long_tailed = simulator.engine.program.long_tailed
    if usual.work < CHEAP_STEPS and not long_tailed:
        return usual
    forced = branching(simulator, trial, precision)
    bar = max(2 * usual.work, min(20 * usual.work, 5 * CHEAP_STEPS)) if long_tailed else usual.work / 2
    return forced if forced and forced.work <= bar else usual


def branching(simulator: Simulator, trial: Trial, precision: float) -> Sampling | None:
    """None if this system cannot branch, or a trajectory would then be too long."""
    if (engine := simulator.branching_engine) is None:
        return None
    groups, length = engine.program.state["groups"], trial.closes + trial.overtime
    sizes = np.diff(groups["levels"], append=len(engine.program.state["debts"]))
    failures = np.repeat(np.maximum(groups["last"] - groups["first"], 1), sizes)
    deep = np.ones(len(failures), bool)
    deep[groups["levels"]] = False
    usual, count = trial.played(simulator.engine, 0), len(engine.program.fixed["failures"])
    natural = usual.steps / trial.trajectories(usual)
    base = max(0.1 * natural, 2) / count / length if length else 0.0
    thinning = 1.0
    for _ in range(MOST_LEVELS):  # a branch is long if other things keep happening while its block is down
        epochs = table(tables.Epoch, 1, end=math.inf, rate=thinning * base, focus=1.0)
        forcing = Forcing(np.zeros(len(failures)), epochs, precision / 10)
        played = trial.played(replace(engine, forcing=forcing), 0)
        if (longer := played.steps / trial.trajectories(played) / max(natural, _FEW_STEPS)) <= _LONGER:
            break
        thinning /= min(longer / 2, 100)
    for seed in range(MOST_LEVELS):
        played = trial.played(replace(engine, forcing=forcing), seed) if seed else played
        seen, fell = played.levels, trial.worth(played)
        known = deep & (seen["entries"] >= 3) & (seen["time"] > 0)
        opened = known & (seen["flow"] > NEGLIGIBLE * fell / len(groups))
        armed = np.maximum(failures * (seen["armed"] + 1) / (seen["looks"] + 1), 1)
        rates = np.where(opened, seen["entries"] / np.where(known, seen["time"], 1) / armed, forcing.levels)
        fresh, forcing = (opened & (forcing.levels == 0)).sum(), forcing._replace(levels=rates)
        if fresh <= 0.02 * len(groups) and seed:
            break
    stays = seen["time"][known] / seen["entries"][known]
    if trial.instants and len(stays):
        forced = max(thinning * natural / _STEPS_FOR_FAILURE / len(trial.instants), 1)
        forcing = forcing._replace(epochs=_focused(trial.instants, stays, forced / count))
    engine = replace(engine, forcing=forcing)
    sampling = _sampling(engine, trial, trial.played(engine, MOST_LEVELS), precision)
    if sampling.steps > MOST_STEPS / _LONGER:
        return None
    return sampling._replace(work=sampling.work * (1.5 + engine.words / _WORDS_IN_STEP))


def _sampling(engine: Engine, trial: Trial, played: Played, precision: float) -> Sampling:
    hits = trial.hits(played)
    effective = _effective(hits) if len(hits) >= (1 if engine.forcing else _FEWEST_HITS) else 0.0
    if trial.outage:
        effective = min(effective, 2 * _effective(trial.down_times(played)))
    work = played.steps * _SCATTER / precision**2 / effective if effective else math.inf
    if effective and not engine.forcing:  # until one more of the longest outages would change little
        work = max(work, played.steps / precision / trial.worth(played))
    return Sampling(engine, engine.size + played.steps / trial.trajectories(played), float(work))


def _effective(sizes: Array) -> float:
    """So many equal ones would scatter as much."""
    return float(1 / np.square(sizes / sizes.sum()).sum()) if sizes.any() else 0.0


def _focused(instants: Sequence[float], stays: Array, rate: float) -> Rows:
    """Spans of doubling length lead up to each instant, and failures are forced in each at ``rate`` over its length.

    Those that follow are forced less, the further off the instant is beside the longest stay at any level.
    """
    rows, start, shortest, reach = [], 0.0, float(stays.min()), _REACH * float(stays.max())
    for instant in sorted(instants):
        halvings = min(max(math.ceil(math.log2(max(instant - start, shortest) / shortest)), 0), 40)
        for halved in range(halvings + 1):
            span, last = max(instant - start, 1e-300) / 2**halved, halved == halvings
            rows.append((instant - (0.0 if last else span / 2), (1 + last) * rate / span, min(reach / span, 1.0)))
        start = instant
    end, rates, focus = zip(*rows, (math.inf, 0.0, 0.0), strict=True)
    return table(tables.Epoch, len(end), end=end, rate=rates, focus=focus)
