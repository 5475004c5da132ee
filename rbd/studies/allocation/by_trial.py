"""The best copies for any measure of any model: branch and bound in which each design is solved as a model."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.studies.allocation.branching import Search
from rbd.studies.allocation.designs import Priced
from rbd.studies.allocation.pareto import MOST_COPIES, Clock, Goal, Picks

MOST_COPIES_UNBOUNDED = 64
"""Without a budget, a target that this many copies of every block do not meet is given up."""
LEVELLED_OFF = 1e-9
"""So is one where half as many copies again gain less than this share, as at the floor that a common cause sets."""


def best_by_trial(
    loss_of: Callable[[Mapping[str, int]], float], blocks: Sequence[Priced], goal: Goal, clock: Clock, monotone: bool
) -> dict[str, int]:
    """``monotone`` says that one more copy never does harm. Otherwise every design within the cost is tried."""
    names, prices = [block.name for block in blocks], np.array([block.price for block in blocks])
    known: dict[tuple[int, ...], float] = {(0,) * len(names): loss_of(dict.fromkeys(names, 1))}

    def copies(picks: Sequence[int]) -> dict[str, int]:
        return {name: pick + 1 for name, pick in zip(names, picks, strict=True)}

    def loss(designs: Picks) -> Array:
        rows = list(map(tuple, designs.tolist()))
        for picks in rows:
            if picks not in known and not clock.expired(Search.GRACE):
                try:
                    known[picks] = loss_of(copies(picks))
                except LimitError:
                    known[picks] = math.nan
        return np.array([known.get(picks, math.nan) for picks in rows])

    start = np.zeros((1, len(names)), np.intp)
    if goal.seek == "cost":
        while not loss(start)[0] <= goal.most_loss and start[0, 0] < MOST_COPIES_UNBOUNDED - 1:
            last, start = loss(start)[0], start + 1 + start // 2
            start = np.minimum(start, MOST_COPIES_UNBOUNDED - 1)
            if not loss(start)[0] < last - LEVELLED_OFF:
                break
        if loss(start)[0] <= goal.most_loss:
            goal = goal.within_cost(float(start[0] @ prices))
    counts = np.floor(goal.most_cost / prices) + 1
    if goal.most_cost == math.inf:
        clock.proven, counts = False, np.full(len(names), 1 if monotone else start[0, 0] + 1)
    clock.proven &= bool(counts.max() <= MOST_COPIES)
    costs = [price * np.arange(min(count, MOST_COPIES)) for price, count in zip(prices, counts, strict=True)]
    hints = start if goal.most_cost < math.inf else None
    best = Search(costs, loss, goal, clock, monotone).run(1, hints).tolist()
    closest = min((picks for picks in known if not math.isnan(known[picks])), key=known.__getitem__, default=start[0])
    return copies(best[0] if best else closest)
