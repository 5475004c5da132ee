"""Designs as points (cost, loss), both to be made small, and what a search is to find among them."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array

Picks = NDArray[np.intp]

MOST_COPIES = 2000
"""Of one block in one place."""
COST_TOLERANCE = 1e-12
"""Sums of prices that differ by less than this share are equal: 0.1 + 0.2 fits a budget of 0.3."""


@dataclass(frozen=True)
class Goal:
    """Within both limits: the design of least ``loss``, the one of least ``cost``, or the whole ``front``."""

    seek: Literal["loss", "cost", "front"]
    most_cost: float
    most_loss: float = math.inf

    def within_cost(self, cost: float) -> Goal:
        """The same goal for designs that cost no more than this."""
        return replace(self, most_cost=cost * (1 + COST_TOLERANCE))


@dataclass
class Clock:
    """The time that a search may take. A search that leaves anything untried says so by clearing ``proven``."""

    seconds: float
    proven: bool = True
    start: float = field(default_factory=time.monotonic)

    def expired(self, grace: float = 0.0) -> bool:
        """Whether to stop now, ``grace`` seconds after the time is up."""
        late = time.monotonic() - self.start >= self.seconds + grace
        self.proven &= not late
        return late


def undominated(cost: Array, loss: Array) -> Picks:
    """The points that no other matches in both cost and loss, cheapest first."""
    order = np.argsort(cost, kind="stable")
    falling = loss[order]
    better = np.ones(len(order), bool)
    better[1:] = falling[1:] < np.minimum.accumulate(falling)[:-1]
    order = order[better]
    dearer_next = np.ones(len(order), bool)
    dearer_next[:-1] = cost[order[1:]] > cost[order[:-1]] * (1 + COST_TOLERANCE / 100)
    return order[dearer_next]


def chosen(goal: Goal, cost: Array, loss: Array) -> Picks:
    """The points that answer a goal; none if none is within its limits."""
    within = np.flatnonzero((cost <= goal.most_cost) & (loss <= goal.most_loss))
    front = within[undominated(cost[within], loss[within])]
    return front if goal.seek == "front" else front[:1] if goal.seek == "cost" else front[-1:]
