"""The measures of a system whose failed blocks stand in one Line, within bounds that are tightened as far as asked."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from rbd import progress
from rbd.behaviour.form import FAILURES
from rbd.estimates import Estimate
from rbd.laws.law import Array
from rbd.solvers.contract import Answer, Budget, Kind, Question
from rbd.solvers.markov.answers import DOWN_TIME, STEADY_VALUES
from rbd.solvers.markov.crews.line import HIGH, LOW, Line
from rbd.solvers.markov.crews.pool import Pool
from rbd.solvers.markov.crews.sums import Sums, Weights
from rbd.solvers.markov.enclosure import enclosed, relative_gap
from rbd.solvers.markov.uniformisation import poisson_mean, ticks_enough

ROUNDING = 1e-10
"""Bounds are widened by this share, which is more than the floats lose."""
FIRST_TAIL = 4
MOST_TICK_CELLS = 6e8
TICK_OVERHEAD = 10_000
"""What a tick costs for each length beside its arrays, in cells."""
UP, DOWN, FLOW = range(3)


class _Found(NamedTuple):
    """``by_overflow`` is the part of the ``error`` that a longer line would remove."""

    answer: Answer
    error: float
    by_overflow: float


def bounded(pool: Pool, question: Question, budget: Budget) -> Answer:
    """The line is made longer, or more of it told apart, until the tolerance is reached or it would be too large."""
    size, front = len(pool.failure), pool.crews
    tail = FIRST_TAIL if pool.load < 1 else size
    best: _Found | None = None
    with progress.task("Bounding the queue for the crews") as advance:
        while best is None or (front <= size and pool.fits(front, tail) and time.monotonic() < budget.deadline):
            line = Line(pool.failure, pool.repair, pool.crews, front, min(front + tail, size))
            found = _Queue(pool, line, budget.tolerance).found(question)
            best = best if best and best.error < found.error else found
            if found.error <= budget.tolerance:
                break
            longer = found.by_overflow > max(budget.tolerance, found.error - found.by_overflow) / 4
            front, tail = (front, tail + tail // 2) if longer and line.length < size else (front + 1, max(tail - 1, 2))
            advance(1)
    return best.answer


@dataclass(frozen=True)
class _Queue:
    pool: Pool
    line: Line
    tolerance: float

    def found(self, question: Question) -> _Found:
        if question.kind is Kind.REWARDS:
            return self._rewards()
        ends = self._long_run(self._system, self._most)
        error, times = relative_gap(*ends), np.array([one for one in question.times if 0 < one < math.inf])
        by_overflow = error - relative_gap(*self._long_run(self._system, self._most, outside=0.0))
        if question.kind is Kind.STEADY:
            values = zip(STEADY_VALUES, map(Estimate.between, *ends[:, [UP, DOWN, FLOW, DOWN]].tolist()), strict=True)
            return _Found(Answer("bounds", dict(values), states=self._states), error, by_overflow)
        if error <= self.tolerance and len(times):
            error = relative_gap(*self._at(times))
        return _Found(enclosed(self._at, self.line.pace / self.pool.unit, self._states), error, by_overflow)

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
        return _Found(Answer("bounds", rewards=estimates, states=self._states), error, error - otherwise)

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
        return np.asarray(self._sums.of_system(self.pool.plan) * np.reshape([1, 1, 1 / self.pool.unit], (3, 1, 1)))

    @cached_property
    def _most(self) -> Array:
        """The most that each reward is in any state."""
        return np.array([1.0, 1.0, self.pool.failure.sum() / self.pool.unit])

    @cached_property
    def _settled(self) -> Array | None:
        """Side x length of the tail x set."""
        levels = self.line.in_the_long_run(self.tolerance / 100)
        return levels and np.array([self.line.by_set(side) for side in levels])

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
        ends = np.empty((2, len(t), 3))
        for place, ticks in enumerate((t * self.line.pace / self.pool.unit).tolist()):
            if ticks == math.inf:
                ends[:, place] = self._long_run(self._system, self._most)
            else:
                ends[:, place] = poisson_mean(self._history[0], min(ticks, self._history[1])).reshape(2, 3)
        return np.minimum(ends * np.reshape([1 - ROUNDING, 1 + ROUNDING], (2, 1, 1)), self._most)

    @cached_property
    def _cycle(self) -> tuple[Array, Array, float]:
        """Side x tick x reward; at most the chance to have been lost sight of by each tick, and the ticks after that."""
        line, earned, lost = self.line, self._system.reshape(3, -1), [0.0]
        most = MOST_TICK_CELLS / (self._states + TICK_OVERHEAD * line.length)
        least = self._long_run(self._system, self._most)[HIGH] / self._most
        enough = least[least > 0].min() * self.tolerance / 100 / min(line.time_to_rest * line.pace, 1e9)
        rows: list[list[Array]] = []
        with progress.task("Following the queue over time") as advance:
            for levels in islice(zip(line.ticks(LOW), line.ticks(HIGH), strict=True), max(int(most), 2)):
                factors = [line.by_set(side) for side in levels]
                rows.append([earned @ side.ravel() for side in factors])
                lost.append(lost[-1] + self._overflowing(factors[HIGH]) / line.pace)
                if (going_on := rows[-1][HIGH][:FLOW].sum()) < enough:
                    break
                advance(1)
        lost[-1] += going_on
        return np.swapaxes(rows, 0, 1), np.array(lost), min(line.time_to_rest * line.pace, 1e9)

    @cached_property
    def _history(self) -> tuple[Array, float]:
        """Tick x (side, reward); and a mean number of ticks from which on those bounds hold unchanged.

        The chance of rest is 1 less that of the cycles begun at earlier ticks, so each side follows from the other. Once
        all ticks for a cycle's length lie within one margin around the fixed point of that, all later ones do.
        """
        cycle, lost, outlasting = self._cycle
        span, busy = cycle.shape[1], cycle[:, :0:-1, :FLOW].sum(axis=2)
        most_outside = lost[-1] * (outlasting + 1)
        outside = np.minimum(np.cumsum(np.append(lost, np.full(2 * span - 1, lost[-1]))), most_outside)
        rest = np.zeros((2, 4 * span - 1))
        for tick in range(3 * span):
            low, high = (rest[:, tick : tick + span - 1] * busy).sum(axis=1)
            rest[:, tick + span - 1] = max(1 - high - outside[tick], 0.0), min(1 - low, 1.0)
        (low, high), later = busy.sum(axis=1), np.array([0.0, 1.0])
        if high < 1:
            fixed = np.linalg.solve([[1, high], [low, 1]], [1 - most_outside, 1])
            margin = max(fixed[LOW] - rest[LOW, -span:].min(), rest[HIGH, -span:].max() - fixed[HIGH], 0.0)
            later = np.clip(fixed + [-margin, margin], 0.0, 1.0)
        early = np.array([[np.convolve(rest[side], one, "valid") for one in cycle[side].T] for side in (LOW, HIGH)])
        early[HIGH] += np.outer(self._most, outside)
        late = later[:, None] * cycle.sum(axis=1) + np.outer([0.0, most_outside], self._most)
        settled = 3 * span + 40 * math.sqrt(3 * span) + 1600
        repeated = np.tile(late.ravel(), (int(ticks_enough(settled)), 1))
        return np.vstack([early.reshape(6, -1).T, repeated]), settled
