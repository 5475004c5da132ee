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
from rbd.solvers.simulation.engine import Engine, Forcing, Played, watches
from rbd.solvers.simulation.kernel import tables
from rbd.solvers.simulation.layout.program import blocks_in
from rbd.solvers.simulation.layout.rows import table
from rbd.solvers.simulation.sources import Simulator

PILOT_STEPS = 100_000
CHEAP_STEPS = 10_000_000
"""Plain sampling that needs no more than this is not bettered."""

MOST_BLOCKS = 20_000
"""Each branch copies the whole state, so larger systems do not branch."""

MOST_LEVELS = 40
NEGLIGIBLE = 0.01
"""Nothing is forced from levels that together are entered this seldom, beside the failures of the system."""

_SCATTER = 8
"""The hits that a relative error of 1 takes: the square of 1.96, doubled for the scatter of their sizes."""
_WORDS_IN_STEP = 500
_FEWEST_HITS = 10


class Trial(NamedTuple):
    """What is asked of each trajectory: it ``closes`` then, and may go on for ``overtime`` while it is up.

    Its hits are the failures of the system; or if there are ``instants``, the outages that cover the last of them.
    """

    closes: float
    overtime: float = 0.0
    instants: Sequence[float] = ()

    def played(self, engine: Engine, seed: int) -> Played:
        steps = int(PILOT_STEPS + 200 * engine.size)
        return engine.sample(seed, watches(int(steps / engine.size), 0.0, self.closes, self.overtime), steps)

    def hits(self, played: Played) -> Array:
        periods, last = played.periods, max(self.instants, default=None)
        chosen = (
            periods["fell"] if last is None else periods["down"] & (periods["start"] <= last) & (last < periods["end"])
        )
        return np.asarray(periods["weight"][chosen])

    def trajectories(self, played: Played) -> float:
        """How many were played, or which share of the first."""
        return played.finished or max(float(played.state["trial"]["now"][0]) / (self.closes + self.overtime), 1e-9)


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
    """None if this system cannot branch."""
    if blocks_in(simulator.behaviour.system.component) > MOST_BLOCKS:
        return None
    engine, length = simulator.branching_engine, trial.closes + trial.overtime
    groups = engine.program.state["groups"]
    if not (engine.program.knows_hazards and len(groups)):
        return None
    sizes = np.diff(groups["levels"], append=len(engine.program.state["debts"]))
    failures = np.repeat(np.maximum(groups["last"] - groups["first"], 1), sizes)
    deep = np.ones(len(failures), bool)
    deep[groups["levels"]] = False
    usual, count = trial.played(simulator.engine, 0), len(engine.program.fixed["failures"])
    base = max(0.1 * usual.steps / trial.trajectories(usual), 2) / count / length if length else 0.0
    forcing = Forcing(np.zeros(len(failures)), table(tables.Epoch, 1, end=math.inf, rate=base))
    for seed in range(MOST_LEVELS):
        played = trial.played(replace(engine, forcing=forcing), seed)
        seen, fell = played.levels, played.periods["weight"][played.periods["fell"]].sum()
        known = deep & (seen["entries"] >= 3) & (seen["time"] > 0)
        opened = known & (seen["flow"] > NEGLIGIBLE * fell / len(groups))
        armed = np.maximum(failures * (seen["armed"] + 1) / (seen["looks"] + 1), 1)
        rates = np.where(opened, seen["entries"] / np.where(known, seen["time"], 1) / armed, forcing.levels)
        fresh, forcing = (opened & (forcing.levels == 0)).sum(), forcing._replace(levels=rates)
        if fresh <= 0.02 * len(groups) and seed:
            break
    first = seen[groups["levels"][sizes > 1] + 1]
    stays = first["time"][first["time"] > 0] / first["entries"][first["time"] > 0].clip(1)
    if trial.instants and len(stays):
        forcing = forcing._replace(epochs=_focused(trial.instants, float(stays.min()), base, count))
    engine = replace(engine, forcing=forcing)
    sampling = _sampling(engine, trial, trial.played(engine, MOST_LEVELS), precision)
    return sampling._replace(work=sampling.work * (1.5 + engine.words / _WORDS_IN_STEP))


def _sampling(engine: Engine, trial: Trial, played: Played, precision: float) -> Sampling:
    hits = trial.hits(played)
    effective = hits.sum() ** 2 / (hits @ hits) if len(hits) >= (1 if engine.forcing else _FEWEST_HITS) else 0.0
    work = played.steps * _SCATTER / precision**2 / effective if effective else math.inf
    return Sampling(engine, engine.size + played.steps / trial.trajectories(played), float(work))


def _focused(instants: Sequence[float], outage: float, base: float, failures: int) -> Rows:
    """About one failure is forced in each of the spans, of doubling length, that lead up to an instant."""
    ends, rates, start = [], [], 0.0
    for instant in sorted(instants):
        halvings = min(max(math.ceil(math.log2(max(instant - start, outage) / outage)), 0), 40)
        for span in (instant - start) / 2.0 ** np.arange(halvings + 1):
            last = span <= (instant - start) / 2.0**halvings
            ends.append(instant - (0.0 if last else span / 2))
            rates.append(max(base, (2 if last else 1) / max(span, 1e-300) / failures))
        start = instant
    return table(tables.Epoch, len(ends) + 1, end=[*ends, math.inf], rate=[*rates, base])
