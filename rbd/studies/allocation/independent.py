"""The best copies where each block has a probability of its own: at one time, or in the steady state of repair."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.model.assembly import Unit
from rbd.structure.arithmetic import mirrored
from rbd.structure.numbers import evaluate_all
from rbd.structure.plan import Plan
from rbd.studies.allocation.by_modules import TreeSearch
from rbd.studies.allocation.designs import Priced
from rbd.studies.allocation.fronts import Front, Subtree
from rbd.studies.allocation.pareto import MOST_COPIES, Clock, Goal, Picks

NEGLIGIBLE = 1e-16
"""Copies that change the system's unreliability by less than this share are not bought."""
_LEAST_UNRELIABILITY = 1e-280


def best_independent(
    tree: Plan, r: Array, q: Array, blocks: Sequence[Priced], goal: Goal, clock: Clock
) -> dict[str, int]:
    """``r`` and ``q`` are those of the tree's leaves. The goal's cost is that of the added copies, its loss ln(Q/R).

    Under a common cause a leaf is the block's own share, and the event stays in series with all its copies.
    """
    fixed = evaluate_all(tree, Curves(r[:, None], q[:, None], np.zeros((len(r), 1))))
    places: dict[str, list[int]] = defaultdict(list)
    for leaf in tree.used_leaves:
        if isinstance(part := tree.leaves[leaf], Unit) and r[leaf] > 0 and q[leaf] > 0:
            places[part.block].append(leaf)
    copies = {block.name: 1 for block in blocks}
    blocks = [block for block in blocks if places[block.name]]
    if not blocks:
        return copies
    firsts = [places[block.name][0] for block in blocks]
    log_q, prices = mirrored(Curves(r[firsts], q[firsts], r)).log_r(), np.array([block.price for block in blocks])

    def fronts_to(counts: Array) -> list[Front]:
        return [
            _front(places[block.name], block.price, log, np.arange(1, count + 1))
            for block, log, count in zip(blocks, log_q.tolist(), np.minimum(counts, MOST_COPIES).tolist(), strict=True)
        ]

    def useful(least_q: float, most_cost: float) -> Array:
        negligible = np.log(NEGLIGIBLE * max(least_q, _LEAST_UNRELIABILITY) / np.array([one.places for one in blocks]))
        with np.errstate(over="ignore"):
            return np.asarray(np.minimum(np.ceil(negligible / log_q), 1 + np.floor(most_cost / prices)))

    sought_q = math.exp(-np.logaddexp(0, -goal.most_loss)) if goal.seek == "cost" else 0.0
    fronts = fronts_to(useful(sought_q, goal.most_cost))
    whole = TreeSearch(tree, fixed, fronts, clock).whole(fronts)
    ends = np.array([[0] * len(fronts), [len(front.cost) - 1 for front in fronts]])
    worst, best = whole.loss(ends)
    if worst == best or (goal.seek == "cost" and not best <= goal.most_loss < worst):
        clock.proven &= worst <= goal.most_loss or useful(sought_q, goal.most_cost).max() <= MOST_COPIES
        picks = ends[int(best < worst > goal.most_loss)]
        return copies | {block.name: pick + 1 for block, pick in zip(blocks, picks.tolist(), strict=True)}

    even = _evenly_good(whole, log_q, prices, goal)
    if goal.seek == "cost":
        goal = goal.within_cost(float(whole.cost(even[None])[0]))
    counts = useful(max(sought_q, float(whole.curves(ends).q[1])), goal.most_cost)
    clock.proven &= bool(counts.max() <= MOST_COPIES)
    fronts = fronts_to(counts)
    found = TreeSearch(tree, fixed, fronts, clock).best(goal)
    designs = np.array([*([[found[front] for front in fronts]] if found else []), even])
    merits = whole.cost(designs) if goal.seek == "cost" else whole.loss(designs)
    picks = designs[0 if clock.proven else np.argmin(merits)]
    return copies | {block.name: pick + 1 for block, pick in zip(blocks, picks.tolist(), strict=True)}


def _front(leaves: list[int], price: float, log_q: float, counts: Array) -> Front:
    return Front(tuple(leaves), price * (counts - 1), -np.expm1(counts * log_q), np.exp(counts * log_q))


def _evenly_good(whole: Subtree, log_q: Array, prices: Array, goal: Goal) -> Picks:
    """A fair design within the goal's limit, which bounds the search: each block's Q in proportion to its price."""
    top = np.array([len(front.cost) - 1 for front in whole.fronts])

    def design(log_level: float) -> Picks:
        with np.errstate(over="ignore"):
            return np.asarray(np.clip(np.ceil((log_level + np.log(prices)) / log_q) - 1, 0, top), np.intp)

    rich, poor = -1500.0, 750.0
    for _ in range(30):
        middle = (rich + poor) / 2
        trial = design(middle)[None]
        ample = whole.loss(trial)[0] <= goal.most_loss if goal.seek == "cost" else whole.cost(trial)[0] > goal.most_cost
        rich, poor = (middle, poor) if ample else (rich, middle)
    return design(rich if goal.seek == "cost" else poor)
