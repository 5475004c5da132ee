"""Stages whose losses add up, as logarithms do in series and in parallel: dynamic programming over Pareto fronts.

Costs may be any real numbers. Where one design is sought, a Lagrangian bound drops every partial design that cannot
beat a good one found beforehand, which leaves few however many stages there are.
Kettelle, "Least-cost allocations of reliability investment", Operations Research 10 (1962); for the bound, Everett,
"Generalized Lagrange multiplier method for solving problems of optimum allocation of resources", Operations Research 11
(1963).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.progress import task
from rbd.studies.allocation.pareto import Clock, Goal, Picks, chosen, undominated

MOST_PAIRS = 4_000_000
"""The most partial designs formed in one stage. Beyond it the front is thinned, and the result is not proven."""
PAIRS_IN_HASTE = 20_000


class Stage(NamedTuple):
    """The options of one stage, cheapest first."""

    cost: Array
    loss: Array


class _Bound(NamedTuple):
    """The penalties of the best design's options add up to ``allowed`` at most. ``picks`` is a good design."""

    penalties: list[Array]
    allowed: float
    picks: Picks


def best_sums(stages: Sequence[Stage], goal: Goal, clock: Clock) -> Picks:
    """The designs that answer the goal: a row for each, with the option that it picks in every stage."""
    bound = _bound(stages, goal)
    cost, loss, penalty = np.zeros(1), np.zeros(1), np.zeros(1)
    history: list[tuple[Picks, Picks]] = []
    with task("Combining stages", len(stages)) as advance:
        for stage, penalties in zip(stages, bound.penalties, strict=True):
            options = np.flatnonzero(penalties <= bound.allowed)
            earlier = _affordable(len(cost), len(options), clock)
            options, earlier = np.repeat(options, len(earlier)), np.tile(earlier, len(options))
            cost, loss = cost[earlier] + stage.cost[options], loss[earlier] + stage.loss[options]
            penalty = penalty[earlier] + penalties[options]
            kept = np.flatnonzero((cost <= goal.most_cost) & (penalty <= bound.allowed))
            kept = kept[undominated(cost[kept], loss[kept])]
            cost, loss, penalty = cost[kept], loss[kept], penalty[kept]
            history.append((options[kept], earlier[kept]))
            advance(1)
    designs = np.concatenate([_traced(history, chosen(goal, cost, loss)), bound.picks])
    return designs[chosen(goal, *totals(stages, designs))]


def totals(stages: Sequence[Stage], designs: Picks) -> tuple[Array, Array]:
    """The cost and the loss of each design."""
    cost, loss = np.zeros(len(designs)), np.zeros(len(designs))
    for stage, picks in zip(stages, designs.T, strict=True):
        cost, loss = cost + stage.cost[picks], loss + stage.loss[picks]
    return cost, loss


def _affordable(designs: int, options: int, clock: Clock) -> Picks:
    """Which partial designs to go on with: all, unless they are too many."""
    most = max(2, (PAIRS_IN_HASTE if clock.expired() else MOST_PAIRS) // max(options, 1))
    if designs <= most:
        return np.arange(designs)
    clock.proven = False
    return np.linspace(0, designs - 1, most).astype(np.intp)


def _traced(history: list[tuple[Picks, Picks]], ends: Picks) -> Picks:
    designs = np.empty((len(ends), len(history)), np.intp)
    for stage, (options, earlier) in reversed(list(enumerate(history))):
        designs[:, stage], ends = options[ends], earlier[ends]
    return designs


def _bound(stages: Sequence[Stage], goal: Goal) -> _Bound:
    """Put a price on the limited quantity: the lowest at which the stages, each choosing alone, keep to the limit.

    An option's penalty is what it costs above its stage's choice at that price. A design within the limit is better
    than those choices only if its penalties are less than the price of what they left unused.
    """
    unbounded = _Bound([np.zeros(len(stage.cost)) for stage in stages], math.inf, np.empty((0, len(stages)), np.intp))
    if goal.seek == "front":
        return unbounded
    cost, loss = (_padded(column) for column in zip(*stages, strict=True))
    sought, limited, limit = (loss, cost, goal.most_cost) if goal.seek == "loss" else (cost, loss, goal.most_loss)
    rows = np.arange(len(stages))

    def choices(log_price: float) -> Picks:
        return np.asarray(np.argmin(sought + math.exp(log_price) * limited, axis=1))

    low, high = -600.0, 600.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if limited[rows, choices(middle)].sum() <= limit else (middle, high)
    price, picks = math.exp(high), choices(high)
    unused = limit - limited[rows, picks].sum()
    if unused < 0:
        return unbounded
    priced = sought + price * limited
    rounding = 1e-12 * (np.abs(sought[rows, picks]) + price * np.abs(limited[rows, picks])).sum()
    penalties = [(row - row.min())[: len(stage.cost)] for row, stage in zip(priced, stages, strict=True)]
    return _Bound(penalties, price * unused + rounding, picks[None])


def _padded(rows: Sequence[Array]) -> Array:
    """The rows as one table, the short ones with their last entry repeated."""
    width = max(map(len, rows))
    return np.array([np.pad(row, (0, width - len(row)), "edge") for row in rows])
