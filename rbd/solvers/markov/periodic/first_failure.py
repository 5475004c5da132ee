"""The time until a chain with jumps is first down, as a lifetime law."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from rbd.laws.law import Array, Curves, Rhythm
from rbd.laws.numeric import NumericLaw
from rbd.numerics.periods import SAME, latest
from rbd.numerics.sawtooth import panels_between
from rbd.solvers.markov.chain import Chain
from rbd.solvers.markov.periodic.process import Followed, JumpChain, from_new
from rbd.solvers.markov.periodic.propagator import Powers
from rbd.solvers.markov.steady import final_classes, occupancy

_MOST_CYCLES = 1e300


class FirstFailure(NumericLaw):
    """Nothing leaves a down state of the chain, and its calendars have a common cycle.

    Whole cycles are skipped by the powers of one cycle's matrix, and the moments are sums of those powers.
    """

    def __init__(self, chain: JumpChain) -> None:
        (self.cycle,) = set(chain.cycles.values())
        self._chain, self._early, self._times = chain, from_new(chain), chain.settled_times()
        self._begun, self._start = chain.warmed_up(self.cycle)
        self._powers = Powers(chain.followed(np.eye(chain.space.size), self._times, self.cycle).last, 1e-305)
        self._sweep = chain.followed(self._start, self._times, self.cycle)

    def curves(self, t: Array) -> Curves:
        flat = np.minimum(np.ravel(t), min(_MOST_CYCLES * self.cycle, 1e308))
        found, late = np.empty((3, len(flat))), flat >= self._begun * (1 - 2 * SAME)
        found[:, ~late], found[:, late] = self._early.at(flat[~late]), self._late(flat[late])
        found[:2] = np.minimum(found[:2], 1.0)
        return Curves(*found.reshape(3, *np.shape(t)))

    def _late(self, t: Array) -> Array:
        nudge = np.minimum(2 * SAME * t, 1e-9 * self.cycle)
        cycles, within = np.divmod(np.maximum(t + nudge - self._begun, 0.0), self.cycle)
        cycles, which = np.unique(cycles, return_inverse=True)
        states = np.tile(self._start, (len(cycles), 1))
        for level in range(math.frexp(cycles.max(initial=0.0))[1]):
            odd, cycles = np.modf(cycles / 2)
            states[odd > 0] = states[odd > 0] @ self._powers[level]
        instants, propagator = self._sweep.instants, self._chain.propagator
        place, since = latest(instants, within)
        found, since, order = np.empty((3, len(t))), np.maximum(since - nudge, 0.0), np.argsort(place)
        for number, here in enumerate(np.split(order, np.cumsum(np.bincount(place))[:-1])):
            ringing = self._sweep.ringing[number]
            states = propagator.after(states, instants[number] - instants[number - 1]) if number else states
            states = states @ self._chain.jump(ringing) if ringing else states
            if len(here):
                found[:, here] = propagator.rewards_from(states, which[here], since[here])[:3]
        return found

    def _cycles_from(self, start: Array) -> Chain:
        """A chain whose mean time in each up state is the mean number of cycles that begin there."""
        moves = self._powers[0] * ~np.eye(len(start), dtype=bool)
        tails, heads = np.nonzero(moves)
        return Chain(start, tails, heads, moves[tails, heads], np.zeros(len(start))).within(self._chain.space.up)

    def _visits(self, start: Array) -> Array:
        visits = np.zeros(len(start))
        visits[self._chain.space.up] = occupancy(self._cycles_from(start))
        return visits

    def _up_time(self, process: Followed, end: float) -> tuple[float, float]:
        """The integrals of R and of t R."""
        panels = panels_between(lambda t: process.at(t).r, process.breaks(end), np.array([end]), process.pace)
        return float(panels.integrals(panels.values).sum()), float(panels.integrals(panels.values * panels.t).sum())

    def _in_cycles(self, weights: Array) -> Array:
        """The same over one cycle, from states with these weights."""
        if not (total := weights.sum()):
            return np.zeros(2)
        return np.asarray(
            total * np.array(self._up_time(Followed(self._chain, weights / total, self._times), self.cycle))
        )

    @cached_property
    def _moments(self) -> tuple[float, float]:
        chain = self._cycles_from(self._start)
        if chain.start.any() and final_classes(chain.within(chain.reachable())):
            return math.inf, math.inf
        visits = self._visits(self._start)
        total = visits.sum() or 1.0
        (early, early_moment), (late, within) = self._up_time(self._early, self._begun), self._in_cycles(visits)
        skipped = total * self._in_cycles(self._visits(visits / total))[0] - late
        half_square = early_moment + within + self._begun * late + self.cycle * skipped
        return float(early + late), float(max(2 * half_square - (early + late) ** 2, 0.0))

    def mean(self) -> float:
        return self._moments[0]

    def variance(self) -> float:
        return self._moments[1]

    def rhythms(self) -> tuple[Rhythm, ...]:
        return (Rhythm(self.cycle, tuple(self._sweep.instants.tolist()), 20 / self._chain.propagator.pace),)

    def landmarks(self) -> tuple[float, ...]:
        return (self.cycle, *[self.mean()] * (0 < self.mean() < math.inf))
