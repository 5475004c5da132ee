"""The measures of a system whose failed blocks stand in one Line, within bounds that are tightened as far as asked."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from rbd import progress
from rbd.behaviour.form import DOWN_TIME, FAILURES
from rbd.estimates import Estimate
from rbd.laws.constant import NEVER_FAILS
from rbd.laws.law import Array
from rbd.solvers.contract import Answer, Budget, Kind, Question
from rbd.solvers.markov.answers import STEADY_VALUES
from rbd.solvers.markov.crews.line import HIGH, LOW, Line
from rbd.solvers.markov.crews.pool import Pool
from rbd.solvers.markov.crews.sums import Sums, Weights
from rbd.solvers.markov.crews.ticks import DOWN, FLOW, UP, TickedCycle, TickedLife
from rbd.solvers.markov.enclosure import enclosed, relative_gap
from rbd.solvers.markov.uniformisation import ticks_enough

ROUNDING = 1e-10
"""Bounds are widened by this share, which is more than the floats lose."""
FIRST_TAIL = 4
MOST_TICK_CELLS = 6e8
TICK_CELLS = 10_000
"""What a tick costs for each length beside its arrays, in cells."""
FOR_LIVES = 4
"""A life is bounded from the mean time to failure, with so much to spare."""
GRACE = 1.0


class _Found(NamedTuple):
    """``by_overflow`` is the part of the ``error`` that a longer line would remove."""

    answer: Callable[[], Answer]
    error: float
    by_overflow: float


def bounded(pool: Pool, question: Question, budget: Budget) -> Answer:
    """The line is made longer, or more of it told apart, until the tolerance is reached or it would be too large."""
    size, front = len(pool.failure), pool.crews
    tail = FIRST_TAIL if pool.load < 1 else size
    tolerance = budget.tolerance / (FOR_LIVES if question.kind is Kind.FIRST_FAILURE else 1)
    best: _Found | None = None
    with progress.task("Bounding the queue for the crews") as advance:
        while best is None or (front <= size and pool.fits(front, tail) and time.monotonic() < budget.deadline):
            line = Line(pool.failure, pool.repair, pool.crews, front, min(front + tail, size))
            found = _Queue(pool, line, question, tolerance, budget.deadline + GRACE).found()
            best = best if best and best.error < found.error else found
            if found.error <= tolerance:
                break
            longer = found.by_overflow > max(tolerance, found.error - found.by_overflow) / 4
            front, tail = (front, tail + tail // 2) if longer and line.length < size else (front + 1, max(tail - 1, 2))
            advance(1)
    return best.answer()


@dataclass(frozen=True)
class _Queue:
    pool: Pool
    line: Line
    question: Question
    tolerance: float
    deadline: float

    def found(self) -> _Found:
        question = self.question
        if question.kind is Kind.REWARDS:
            return self._rewards()
        ends = self._long_run(self._system, self._most)
        error, times = relative_gap(*ends), np.array([one for one in question.times if 0 < one < math.inf])
        by_overflow = error - relative_gap(*self._long_run(self._system, self._most, outside=0.0))
        if question.kind is Kind.STEADY:
            values = zip(STEADY_VALUES, map(Estimate.between, *ends[:, [UP, DOWN, FLOW, DOWN]].tolist()), strict=True)
            return _Found(partial(Answer, "bounds", dict(values), states=self._states), error, by_overflow)
        if question.kind is Kind.FIRST_FAILURE:
            return _Found(self._lives, error, by_overflow)
        if error <= self.tolerance and len(times):
            error = relative_gap(*self._at(times))
        return _Found(partial(enclosed, self._at, self.line.pace / self.pool.unit, self._states), error, by_overflow)

    def _lives(self) -> Answer:
        """If the system fails too often for a proof, it is known only to outlast its first block."""
        lives = self._ticked_cycle.lives(self.line.longest * self.line.pace)
        first_block = TickedLife(np.full(int(ticks_enough(0.0)) + 1, 0.5), 2 * self._most[FLOW], 0.0)
        return Answer("bounds", bounds=lives or (first_block, NEVER_FAILS), states=self._states)

    def _rewards(self) -> _Found:
        rewards, ends = defaultdict[tuple[str, str], Array](lambda: np.zeros(2)), []
        for leaf, block in enumerate(self.pool.blocks):
            earned, most = self._sums.of_leaf(leaf), np.array([1.0, 1.0, self.pool.rates[leaf] / self.pool.unit])
            earned[FLOW] /= self.pool.unit
            ends.append([self._long_run(earned, most, outside) for outside in (None, 0.0)])
            rewards[DOWN_TIME, block] += ends[-1][0][:, DOWN]
            rewards[FAILURES, block] += ends[-1][0][:, FLOW]
        error, otherwise = (relative_gap(*some) for some in np.transpose(ends, (1, 2, 0, 3)))
        estimates = {key: Estimate.between(*both.tolist()) for key, both in rewards.items()}
        return _Found(partial(Answer, "bounds", rewards=estimates, states=self._states), error, error - otherwise)

    @property
    def _states(self) -> int:
        size, line = len(self.pool.failure), self.line
        return sum(math.perm(size, min(length, line.front)) for length in range(line.length + 1))

    @cached_property
    def _sums(self) -> Sums:
        """A case for each front: its blocks are down, and any other is up or in the tail."""
        in_front = np.zeros((len(self.pool.failure), len(self.line.sets)))
        for case, blocks in enumerate(self.line.sets):
            in_front[blocks, case] = 1.0
        rows, leaves = iter(in_front), []
        for rate, chances in zip(self.pool.rates, self.pool.chances, strict=True):
            down = next(rows) if rate else np.zeros(1)
            up = np.array([1 - down, 0 * down])
            timed = Weights(up, np.array([down, rate * up[0]]), rate * up)
            leaves.append(timed if rate else Weights(*np.reshape([*chances, 0.0], (3, 1, 1))))
        return Sums(leaves, [1] * len(leaves), self.line.length - self.line.front)

    @cached_property
    def _system(self) -> Array:
        """Reward x length of the tail x set. Flows are in the model's unit of time."""
        factors = np.reshape([1, self._most[DOWN], 1 / self.pool.unit], (3, 1, 1))
        return np.asarray(self._sums.of_system(self.pool.plan) * factors)

    @cached_property
    def _solved_line(self) -> Line:
        return self.line if self._most[DOWN] else self.line.while_up(self._system[UP, 0] > 0)

    @cached_property
    def _most(self) -> Array:
        """The most that each reward is in any state. Until its first failure, the system is never down."""
        return np.array([1.0, self.question.kind is not Kind.FIRST_FAILURE, self.pool.failure.sum() / self.pool.unit])

    @cached_property
    def _settled(self) -> Array | None:
        """Side x length of the tail x set."""
        levels = self._solved_line.in_the_long_run(self.tolerance / 100)
        return np.array([self.line.by_set(side) for side in levels]) if levels else None

    def _overflowing(self, factors: Array) -> float:
        """The rate at which lines grow too long."""
        return float(factors[-1] @ self._sums.total[-1]) * self.line.overflow

    def _long_run(self, earned: Array, most: Array, outside: float | None = None) -> Array:
        """Side x reward. A cycle that grows too long is ``outside`` for its rest, where it may earn anything."""
        if self._settled is None:
            return np.array([0 * most, most])
        if outside is None:
            rate = self._overflowing(self._settled[HIGH])
            outside = rate and rate * self.line.time_to_rest
        low, high = np.einsum("smc,rmc->sr", self._settled, earned)
        high = high + outside * most
        lowest = low / (high[[DOWN, UP, UP]] + [low[UP], low[DOWN], high[DOWN]])
        highest = high / (low[[DOWN, UP, UP]] + [high[UP], high[DOWN], low[DOWN]])
        return np.array([lowest * (1 - ROUNDING), np.minimum(highest * (1 + ROUNDING), most)])

    def _at(self, t: Array) -> Array:
        """Side x time x reward, from new."""
        ends = self._ticked_cycle.at(t) * np.reshape([1 - ROUNDING, 1 + ROUNDING], (2, 1, 1))
        ends[:, t == math.inf] = self._long_run(self._system, self._most)[:, None]
        return np.asarray(np.minimum(ends, self._most))

    @cached_property
    def _ticked_cycle(self) -> TickedCycle:
        """A cycle is followed until what goes on after that could not show in the tolerance."""
        line, earned, lost = self._solved_line, self._system.reshape(3, -1), [0.0]
        unseen, most_ticks = line.time_to_rest * line.pace, MOST_TICK_CELLS / (self._states + TICK_CELLS * line.length)
        ends = zip(self._long_run(self._system, self._most)[HIGH], self._most, strict=True)
        enough = min(high / most for high, most in ends if high) * self.tolerance / (100 * line.longest * line.pace)
        rows: list[list[Array]] = []
        with progress.task("Following the queue over time") as advance:
            for levels in islice(zip(line.ticks(LOW), line.ticks(HIGH), strict=True), int(most_ticks)):
                factors = [line.by_set(side) for side in levels]
                rows.append([earned @ side.ravel() for side in factors])
                lost.append(lost[-1] + self._overflowing(factors[HIGH]) / line.pace)
                if (going_on := rows[-1][HIGH][:FLOW].sum()) < enough or time.monotonic() > self.deadline:
                    break
                advance(1)
        lost[-1] += going_on
        return TickedCycle(np.swapaxes(rows, 0, 1), np.array(lost), unseen, self._most, line.pace / self.pool.unit)
