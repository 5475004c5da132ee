"""Each kind of question, answered within bounds from the explored part of a chain, which grows until they are close."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd import progress
from rbd.behaviour.form import DOWN_TIME
from rbd.estimates import Estimate
from rbd.laws.law import Array, Curves, Law
from rbd.laws.numeric import NumericLaw
from rbd.model.collector import collector_paused
from rbd.solvers.contract import Answer, Budget, Kind, Question
from rbd.solvers.markov.answers import STEADY_VALUES, block_rewards
from rbd.solvers.markov.automata.automaton import TooManyStates
from rbd.solvers.markov.enclosure import enclosed, relative_gap
from rbd.solvers.markov.passage import time_in
from rbd.solvers.markov.transient import Transient
from rbd.solvers.markov.truncation.exploration import Cycles, Exploration

MOST_STATES = 600_000
"""Explored, or next to those."""
FIRST_STATES = 500
TRIAL_STATES = 10_000
"""Before it is judged whether the tolerance can be reached."""
LEAST_SECONDS = 1.5
ROUNDING = 1e-11
"""Bounds are widened by this share, which is more than the floats lose."""
UP, DOWN, FLOW, APPARENT = range(4)


@collector_paused()
def bounded(exploration: Exploration, question: Question, budget: Budget) -> Answer:
    """The states are doubled until the tolerance is reached, the time is up, or no number of them would do."""
    kinds: dict[Kind, Callable[[Cycles, Question], _Bounds]] = {
        Kind.STEADY: _Steady,
        Kind.OVER_TIME: _OverTime,
        Kind.FIRST_FAILURE: _FirstFailure,
        Kind.REWARDS: _Rewards,
    }
    started, full = time.monotonic(), False
    deadline = max(budget.deadline, started + LEAST_SECONDS)
    with progress.task("Exploring the likely states") as advance:
        while True:
            began, size = time.monotonic(), exploration.space.size
            cycles = Cycles(exploration)
            found = kinds[question.kind](cycles, question)
            excess = found.error / budget.tolerance
            reach = min(MOST_STATES, size * (deadline - started) / max(began - started, 1e-3))
            hopeless = size > TRIAL_STATES and excess * (size / max(reach, size)) ** exploration.gain > 1
            if excess <= 1 or full or hopeless or began > deadline or not (flows := cycles.flows()):
                return found.answer()
            loss = sum(flow * exploration.weight(state) for state, flow in flows.items())
            try:
                exploration.extend(flows, max(2 * size, FIRST_STATES), enough=0.5 * loss / excess)
            except TooManyStates:
                full = True
            advance(exploration.space.size - size)


def _estimate(low: float, high: float, most: float = math.inf) -> Estimate:
    return Estimate.between(float(low) * (1 - ROUNDING), min(float(high) * (1 + ROUNDING), most))


@dataclass(frozen=True)
class _Bounds:
    cycles: Cycles
    question: Question

    @property
    def error(self) -> float:
        raise NotImplementedError

    def answer(self) -> Answer:
        raise NotImplementedError

    @property
    def states(self) -> int:
        return len(self.cycles.exploration.explored)

    @cached_property
    def rewards(self) -> Array:
        """State x reward."""
        up = self.cycles.up
        return np.column_stack([up, ~up, self.cycles.chain.rates_out_of(up), ~self.cycles.apparently_up])

    @cached_property
    def most(self) -> Array:
        """The most that each reward is in any state."""
        return np.array([1.0, 1.0, self.cycles.exploration.workload.failure_rate, 1.0])

    @cached_property
    def transient(self) -> Transient:
        """It ends where it leaves the explored states."""
        inside = self.cycles.inside
        return Transient(self.cycles.chain.within(inside), self.rewards[inside])

    def unseen(self, lost: Array) -> Array:
        """Time x reward: the most that is earned by the chains that have left by then, which have this chance.

        Cycles begin no faster than at their pace. That bounds the chance of being outside at any time, and also the
        mean reward at any time after a return.
        """
        cycles = self.cycles
        outside = self.most * (cycles.pace @ cycles.time_outside)
        after_return = cycles.pace @ cycles.earned(self.rewards) + outside
        return np.minimum(np.outer(lost, self.most), outside + np.outer(lost, after_return))

    def lost_by(self, t: float) -> float:
        """The most that the chance of having left can be."""
        return min(float((self.cycles.pace * self.cycles.lost).max() * min(t, 1e300)), 1.0)


class _Steady(_Bounds):
    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        return self.cycles.long_run(self.rewards, self.most)

    @property
    def error(self) -> float:
        return relative_gap(*(end[:APPARENT] for end in self._ends))

    def answer(self) -> Answer:
        values = zip(STEADY_VALUES, map(_estimate, *self._ends, self.most), strict=True)
        return Answer("bounds", dict(values), states=self.states)


class _Rewards(_Bounds):
    @cached_property
    def _mosts(self) -> dict[tuple[str, str], float]:
        exploration = self.cycles.exploration
        copies = {(DOWN_TIME, block): float(count) for block, count in exploration.space.dynamics.census.items()}
        return exploration.workload.tallies() | copies

    @cached_property
    def rewards(self) -> Array:
        earned, nothing = block_rewards(self.cycles.exploration.space), np.zeros(len(self.cycles.up))
        return np.column_stack([earned.get(key, nothing) for key in self._mosts])

    @cached_property
    def most(self) -> Array:
        return np.array(list(self._mosts.values()))

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        span = self.question.span
        if span is None:
            return self.cycles.long_run(self.rewards, self.most)
        low = self.transient.accumulated(span, self.question.discount)
        return low, low + span * self.unseen(np.array([self.lost_by(span)]))[0]

    @property
    def error(self) -> float:
        return relative_gap(*self._ends)

    def answer(self) -> Answer:
        rewards = zip(self._mosts, map(_estimate, *self._ends), strict=True)
        return Answer("bounds", rewards=dict(rewards), states=self.states)


class _OverTime(_Bounds):
    @property
    def error(self) -> float:
        """While even the long run is far off, no time need be looked at."""
        t = np.array([one for one in self.question.times if 0 < one < math.inf])
        steady = _Steady(self.cycles, self.question).error
        if steady > 0.1 or not len(t):
            return steady
        low, high = self.ends(t)
        return relative_gap(low[:, :APPARENT], high[:, :APPARENT])

    def ends(self, t: Array) -> Array:
        """Side x time x reward. For ever is the long run."""
        low, lost = self.transient.at(np.where(t < math.inf, t, 0.0))
        unseen = self.unseen(lost)
        low, high = low.copy(), low + unseen
        low[:, UP], high[:, UP] = low[:, UP] + lost - unseen[:, DOWN], low[:, UP] + lost
        if (t == math.inf).any():
            low[t == math.inf], high[t == math.inf] = self.cycles.long_run(self.rewards, self.most)
        return np.array([low * (1 - ROUNDING), np.minimum(high * (1 + ROUNDING), self.most)])

    def answer(self) -> Answer:
        return enclosed(self.ends, float(self.cycles.chain.leaving.max()), self.states)


class _FirstFailure(_Bounds):
    """At worst the system fails when it leaves the explored states."""

    @cached_property
    def _lives(self) -> tuple[float, float, float]:
        """At most: the mean time until it leaves or fails, the chance that it leaves, the mean life."""
        cycles = self.cycles
        inside = cycles.earned(np.ones((len(cycles.up), 1)))
        time_inside, outside, lost = cycles.until_lost(np.column_stack([inside, cycles.time_outside, cycles.lost])).T
        if lost.max() > 0.5:
            return float(time_inside[0]), float(lost.max()), math.inf
        life = (time_inside + outside).max() / (1 - lost.max()) + cycles.exploration.workload.longest
        return float(time_inside[0]), float(lost.max()), float(life)

    @cached_property
    def _laws(self) -> tuple[Law, Law]:
        worst = time_in(self.cycles.chain, self.cycles.inside)
        until_left, _, life = self._lives
        return worst, _Best(worst, float((self.cycles.pace * self.cycles.lost).max()), until_left, life)

    @property
    def error(self) -> float:
        until_left, lost, life = self._lives
        rough = max(lost, self.lost_by(until_left))
        of_mean = rough * (1 - math.log(rough)) * min(life / until_left, 1e9) if rough and until_left else rough
        t = np.array([one for one in self.question.times if 0 < one < math.inf])
        if of_mean > 0.1 or not len(t):
            return of_mean
        worst, best = (law.curves(t) for law in self._laws)
        return max(of_mean, relative_gap(best.q, worst.q), relative_gap(worst.r, best.r))

    def answer(self) -> Answer:
        return Answer("bounds", bounds=self._laws, states=self.states)


@dataclass(frozen=True, eq=False)
class _Best(NumericLaw):
    """The ``worst`` law, with those that leave the explored states living on: at a ``rate``, for a mean ``span``.

    If the mean life from any state is at most ``longest``, then by Kac's moment formula its n-th moment is at most n!
    times the n-th power of that. So R is at most x * exp(1 - x) at any x >= 1 such lives.
    """

    worst: Law
    rate: float
    span: float
    longest: float

    def curves(self, t: Array) -> Curves:
        r, q, f = self.worst.curves(t)
        left = np.minimum(self.rate * np.minimum(t, self.span), q)
        lives = np.clip(np.minimum(t, 1e300) / self.longest, 1.0, 1e3)
        tail = lives * np.exp(1 - lives)
        beyond = tail < r + left
        return Curves(np.where(beyond, tail, r + left), np.where(beyond, 1 - tail, q - left), f)

    def landmarks(self) -> tuple[float, ...]:
        return (*self.worst.landmarks(), *(one for one in (self.span, 20 * self.longest) if 0 < one < math.inf))
