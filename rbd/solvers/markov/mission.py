"""Blocks that depend on one another through the phases of a mission: a chain for each phase, over the same blocks.

Each starts where the one before it ended, and what is then outside its up states is lost at once. See Alam and
Al-Saggaf, "Quantitative reliability evaluation of repairable phased-mission systems using Markov approach", IEEE
Transactions on Reliability 35 (1986).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rbd.behaviour.form import UP
from rbd.errors import LimitError
from rbd.laws.bounded import Fixed
from rbd.laws.law import Array, Law
from rbd.laws.numeric import NumericLaw
from rbd.laws.segments import Timeline
from rbd.solvers.markov.chain import Indices
from rbd.solvers.markov.passage import time_in
from rbd.solvers.markov.statespace import StateSpace
from rbd.solvers.markov.transient import Transient

NEXT_TO_NOTHING = 1e-200
"""In place of a rate of 0, it keeps the states that another phase can reach. Its moves are dropped."""


@dataclass(frozen=True, eq=False)
class PhasedLife(NumericLaw):
    """For each phase, the life from its start of what has survived the phases before it. Nothing fails afterwards."""

    laws: tuple[Law, ...]
    timeline: Timeline

    def log_reliability(self, t: Array) -> Array:
        log_r = np.zeros(np.shape(t))
        for law, start, duration, end in zip(self.laws, self.timeline.starts, *self.timeline, strict=True):
            if (begun := (t > start) | (start == 0)).any():
                times, places = np.unique(np.where(t >= end, duration, t - start)[begun], return_inverse=True)
                log_r[begun] += law.log_reliability(times)[places]
        return log_r

    def hazard(self, t: Array) -> Array:
        hazard, phases = np.zeros(np.shape(t)), np.searchsorted(self.timeline.ends, t)
        for phase, (law, start) in enumerate(zip(self.laws, self.timeline.starts, strict=True)):
            if (inside := phases == phase).any():
                hazard[inside] = law.hazard(t[inside] - start)
        return hazard

    def landmarks(self) -> tuple[float, ...]:
        return self.timeline.ends

    def breaks(self) -> tuple[float, ...]:
        return self.timeline.ends


def phased_life(spaces: Sequence[StateSpace], timeline: Timeline, alike: bool) -> PhasedLife:
    """If the phases are ``alike``, they have the same states in the same order; else a state is its failed blocks."""
    laws: list[Law] = []
    start = spaces[0].chain.start
    for before, space, duration in zip([spaces[0], *spaces], spaces, timeline.durations, strict=False):
        if space is not before and alike:
            assert (space.moves.tails, space.moves.heads) == (before.moves.tails, before.moves.heads)
        elif space is not before:
            held = np.flatnonzero(start)
            start = np.asarray(np.bincount(_same_failures(before, held, space), start[held], space.size), float)
        rates = np.array(space.moves.weights, float)
        chain = replace(space.chain_with(np.where(rates < 1e50 * NEXT_TO_NOTHING, 0.0, rates), {}), start=start)
        if not start[space.up].any():
            laws.append(Fixed(0.0))
            start = np.zeros(space.size)
            continue
        laws.append(time_in(chain, space.up))
        start = np.zeros(space.size)
        start[space.up] = Transient(chain.within(space.up)).at(np.array([duration]))[0][0]
        start /= math.fsum(start) or 1.0
    return PhasedLife(tuple(laws), timeline)


def _same_failures(before: StateSpace, states: Indices, after: StateSpace) -> Indices:
    old, new = (np.array([up > 0 for _, up in sorted(space.by_block(UP).items())]).T for space in (before, after))
    known = {row.tobytes(): state for state, row in enumerate(new)}
    if any(row.tobytes() not in known for row in old[states]):
        raise LimitError("one phase leaves them in a state that the next does not have")
    return np.array([known[row.tobytes()] for row in old[states]], np.intp)
