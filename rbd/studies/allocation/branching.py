"""Branch and bound for any structure. It needs only that a dearer option never makes the system worse.

A box is a range of options for each variable. Nothing in it is cheaper than its low corner or better than its high
corner, and that is enough to discard most boxes whole. Boxes are handled in batches, one evaluation for them all.
See Tuy, "Monotonic optimization: problems and solution approaches", SIAM Journal on Optimization 11 (2000).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from rbd.laws.law import Array
from rbd.progress import task
from rbd.studies.allocation.pareto import Clock, Goal, Picks, chosen, undominated

Loss = Callable[[Picks], Array]
"""The loss of each design, given as a row of options; NaN for one that cannot be evaluated."""

NO_GAIN = 1e-13


class Search:
    """``costs`` has each variable's options, rising from 0. Unless the loss is ``monotone``, only cost bounds a box."""

    GRACE = 3.0
    """Seconds past the time limit in which the greedy start may finish, so that a search cut short has an answer."""

    def __init__(self, costs: Sequence[Array], loss: Loss, goal: Goal, clock: Clock, monotone: bool = True) -> None:
        self.costs, self.loss, self.goal, self.clock, self.monotone = costs, loss, goal, clock, monotone
        self.top = np.array([len(options) - 1 for options in costs])
        self.steps = np.eye(len(costs), dtype=np.intp)
        self.known = np.empty((0, len(costs)), np.intp)
        self.known_cost, self.known_loss = np.empty(0), np.empty(0)

    def run(self, batch: int, hints: Picks | None = None) -> Picks:
        """The designs that answer the goal. ``batch`` is how many boxes are worth taking at once."""
        if hints is not None:
            self._tried(hints)
        self._climb(np.zeros_like(self.top))
        stack = [(np.zeros_like(self.top)[None], self.top[None])]
        with task("Branch and bound") as advance:
            while stack and not self.clock.expired():
                low, high = stack.pop()
                while stack and len(low) < batch:
                    low, high = (np.concatenate(pair) for pair in zip(stack.pop(), (low, high), strict=True))
                if len(low) > batch:
                    stack.append((low[:-batch], high[:-batch]))
                low, high = self._halves(*self._promising(low[-batch:], high[-batch:]))
                stack += [(low, high)] if len(low) else []
                advance(batch)
        best = self.known[chosen(self.goal, self.known_cost, self.known_loss)]
        return self._trimmed(best[0])[None] if self.goal.seek == "loss" and len(best) else best

    def _prices(self, designs: Picks) -> Array:
        return np.stack([options[picks] for options, picks in zip(self.costs, designs.T, strict=True)], axis=1)

    def _tried(self, designs: Picks) -> Array:
        """Evaluate designs, remember the good ones, and tighten the goal's limit to the best so far."""
        if not len(designs):
            return np.empty(0)
        cost, loss = self._prices(designs).sum(axis=1), self.loss(designs)
        fit = (cost <= self.goal.most_cost) & (loss <= self.goal.most_loss)
        if fit.any():
            costs, losses = np.append(self.known_cost, cost[fit]), np.append(self.known_loss, loss[fit])
            kept = undominated(costs, losses)
            self.known = np.concatenate([self.known, designs[fit]])[kept]
            self.known_cost, self.known_loss = costs[kept], losses[kept]
            if self.goal.seek == "cost":
                self.goal = self.goal.within_cost(self.known_cost[0])
        return loss

    def _climb(self, design: Picks) -> None:
        """Greedily take the step that gains most for its cost, while there is one."""
        loss = self._tried(design[None])[0]
        while not self.clock.expired(self.GRACE):
            neighbours = (design + self.steps)[design < self.top]
            neighbours = neighbours[self._prices(neighbours).sum(axis=1) <= self.goal.most_cost]
            losses = self._tried(neighbours)
            better = np.flatnonzero(losses < loss)
            if not len(better):
                return
            extra = (self._prices(neighbours[better]) - self._prices(design[None])).sum(axis=1)
            best = better[np.argmax((loss - losses[better]) / extra)]
            design, loss = neighbours[best], losses[best]

    def _hopeless(self, least_cost: Array, least_loss: Array) -> np.ndarray:
        """Whether nothing with at least this cost and this loss can be better than what is known."""
        if self.goal.seek == "loss":
            return np.asarray(least_loss >= self.known_loss.min(initial=math.inf) - NO_GAIN)
        cheaper = np.searchsorted(self.known_cost, least_cost, "right")
        matched: np.ndarray = least_loss >= np.append(math.nan, self.known_loss)[cheaper]
        return np.asarray(matched | (least_loss > self.goal.most_loss))

    def _promising(self, low: Picks, high: Picks) -> tuple[Picks, Picks]:
        """The boxes that may hold something better, each shrunk to what the money allows."""
        prices = self._prices(low)
        cost = prices.sum(axis=1)
        reach = prices + (self.goal.most_cost - cost)[:, None]
        dearest = [options.searchsorted(most, "right") - 1 for options, most in zip(self.costs, reach.T, strict=True)]
        high = np.minimum(high, np.stack(dearest, axis=1))
        single = (low == high).all(axis=1)
        asked = (low <= high).all(axis=1) & (self.monotone | single)
        bound = np.full(len(low), math.nan)
        bound[asked] = self._tried(high[asked])
        self.clock.proven &= not np.isnan(bound[single]).any()
        kept = (low <= high).all(axis=1) & ~single & ~self._hopeless(cost, bound)
        return low[kept], high[kept]

    def _halves(self, low: Picks, high: Picks) -> tuple[Picks, Picks]:
        """Split each box in two, at the variable whose range of cost is widest."""
        rows = np.arange(len(low))
        widest = np.argmax(self._prices(high) - self._prices(low), axis=1)
        middle = (low[rows, widest] + high[rows, widest]) // 2
        upper_low, lower_high = low.copy(), high.copy()
        upper_low[rows, widest], lower_high[rows, widest] = middle + 1, middle
        return np.concatenate([upper_low, low]), np.concatenate([high, lower_high])

    def _trimmed(self, design: Picks) -> Picks:
        """The design without the steps that gain nothing."""
        loss = self.loss(design[None])[0]
        for variable in np.flatnonzero(design):
            stride = 1
            while 0 < stride <= design[variable] and not self.clock.expired(self.GRACE):
                leaner = design - stride * self.steps[variable]
                if self.loss(leaner[None])[0] <= loss:
                    design, stride = leaner, min(2 * stride, leaner[variable])
                else:
                    stride //= 2
        return design
