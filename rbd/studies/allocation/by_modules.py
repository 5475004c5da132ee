"""The best design of a tree of modules, found module by module from the leaves up.

A module that has all places of its blocks inside it matters to the rest only by its cost and its reliability. So its
blocks' Pareto fronts are replaced by one: by dynamic programming in a series or a parallel group, and by branch and
bound in any other step. Only the module that holds all the fronts is searched for a single design.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.model.assembly import Gate
from rbd.model.connectivity import DisjointSets
from rbd.structure.arithmetic import mirrored
from rbd.structure.fold import fold
from rbd.structure.plan import Plan
from rbd.structure.tree import Element
from rbd.studies.allocation.branching import Search
from rbd.studies.allocation.fronts import FARTHEST, Front, Subtree, block_picks
from rbd.studies.allocation.knapsack import Stage, best_sums, totals
from rbd.studies.allocation.pareto import Clock, Goal, Picks, chosen

_CELLS_IN_A_BATCH = 2**20
_LARGEST_BATCH = 8192


class TreeSearch:
    """``fixed`` has the curves of every value of the tree with no copies added. Losses are ``log_odds``."""

    def __init__(self, tree: Plan, fixed: Curves, fronts: Sequence[Front], clock: Clock) -> None:
        self.tree, self.fixed, self.fronts, self.clock = tree, fixed, fronts, clock
        places = {value for front in fronts for value in front.values}
        self.varying = fold(tree, (leaf in places for leaf in range(len(tree.leaves))), lambda _, items: any(items))

    def whole(self, fronts: Sequence[Front]) -> Subtree:
        """The system as a function of these fronts."""
        return self._subtree(_alone(self.tree.root), fronts)

    def best(self, goal: Goal) -> dict[Front, int] | None:
        """The pick from each block's front that answers the goal; None if nothing was found within its limits.

        It is no fold, as it ends at the first step that holds all fronts, and drops what it has used.
        """
        below = {value: Counter([front]) for front in self.fronts for value in front.values}
        remaining, whole_front = len(self.fronts), Goal("front", goal.most_cost)
        steps = [*enumerate(self.tree.steps, len(self.tree.leaves)), (-1, _alone(self.tree.root))]
        for value, step in cast(list[tuple[int, Element]], steps):
            inside = {item: below.pop(item) for item in dict.fromkeys(step.items) if item in below}
            if not inside:
                continue
            met: Counter[Front] = Counter()
            for fronts in inside.values():
                met.update(fronts)
            if any(places < len(front.values) for front, places in met.items()):
                below[value] = met
            elif len(met) < remaining:
                below[value] = Counter([self._front(value, step, inside, whole_front)])
                remaining -= len(met) - 1
            else:
                last = self._front(value, step, inside, Goal(goal.seek, goal.most_cost, self._limit_at(value, goal)))
                return block_picks([last], [0]) if len(last.cost) else None
        raise AssertionError("the root holds every front")

    def _subtree(self, step: Element, fronts: Sequence[Front]) -> Subtree:
        return Subtree(self.tree, step, fronts, self.fixed, self.varying)

    def _limit_at(self, value: int, goal: Goal) -> float:
        """The largest loss of one module with which the whole keeps to the goal's, by repeated subdivision."""
        if goal.most_loss == math.inf or value in (-1, self.tree.root):
            return goal.most_loss
        low, high = -FARTHEST, FARTHEST
        for _ in range(8):
            odds = np.linspace(low, high, 257)
            trial = Front((value,), odds, np.exp(-np.logaddexp(0, odds)), np.exp(-np.logaddexp(0, -odds)))
            within = int(np.sum(self.whole([trial]).loss(np.arange(len(odds))[:, None]) <= goal.most_loss))
            low, high = odds[max(within - 1, 0)], odds[min(within, len(odds) - 1)]
        return float(low)

    def _front(self, value: int, step: Element, inside: dict[int, Counter[Front]], goal: Goal) -> Front:
        """The designs of a step that answer a goal. ``inside`` has the fronts below each of its items that has any."""
        if isinstance(step, Gate) and step.rule != "k_of_n" and len(groups := list(_independent(inside))) > 1:
            return self._summed(value, step, groups, goal)
        return self._searched(value, step, list(dict.fromkeys(front for one in inside.values() for front in one)), goal)

    def _searched(self, value: int, step: Element, fronts: list[Front], goal: Goal) -> Front:
        subtree = self._subtree(step, fronts)
        if len(fronts) == 1:
            every = np.arange(len(fronts[0].cost))[:, None]
            picks = every[chosen(goal, fronts[0].cost, subtree.loss(every))]
        else:
            batch = max(1, min(_CELLS_IN_A_BATCH // subtree.work, _LARGEST_BATCH))
            picks = Search([front.cost for front in fronts], subtree.loss, goal, self.clock).run(batch)
        r, q, _ = subtree.curves(picks)
        return Front((value,), subtree.cost(picks), r, q, fronts, picks)

    def _summed(self, value: int, gate: Gate, groups: list[tuple[list[int], list[Front]]], goal: Goal) -> Front:
        """In series -ln R adds up over the items, and in parallel ln Q."""
        series, counts = gate.rule == "series", dict(zip(gate.items, gate.counts, strict=True))

        def loss(r: Array, q: Array) -> Array:
            curves = Curves(r, q, r)
            return np.minimum(-curves.log_r(), FARTHEST) if series else np.maximum(mirrored(curves).log_r(), -FARTHEST)

        fronts = []
        for items, inner in groups:
            times = tuple(counts.pop(item) for item in items)
            if times == (1,) and inner[0].values == tuple(items):
                fronts.append(inner[0])
            else:
                part = Gate(sum(times) if series else 1, tuple(items), times)
                fronts.append(self._searched(value, part, inner, Goal("front", goal.most_cost)))
        rest = loss(self.fixed.r[list(counts), 0], self.fixed.q[list(counts), 0]) @ np.array(list(counts.values()))
        stages = [
            *(Stage(front.cost, loss(front.r, front.q)) for front in fronts),
            Stage(np.zeros(1), np.array([rest])),
        ]
        limit = np.logaddexp(0, goal.most_loss) if series else -np.logaddexp(0, -goal.most_loss)
        picks: Picks = best_sums(stages, Goal(goal.seek, goal.most_cost, float(limit)), self.clock)
        cost, total = totals(stages, picks)
        r, q = (np.exp(-total), -np.expm1(-total)) if series else (-np.expm1(total), np.exp(total))
        return Front((value,), cost, r + 0.0, q + 0.0, fronts, picks[:, :-1])


def _alone(value: int) -> Gate:
    return Gate(1, (value,), (1,))


def _independent(inside: dict[int, Counter[Front]]) -> Iterator[tuple[list[int], list[Front]]]:
    """The items in groups that share no front, each with its fronts."""
    ties, groups = DisjointSets[int | Front](), dict[int | Front, list[int]]()
    for item, fronts in inside.items():
        for front in fronts:
            ties.join(front, item)
    for item in sorted(inside):
        groups.setdefault(ties.leader(item), []).append(item)
    for items in groups.values():
        yield items, list(dict.fromkeys(front for item in items for front in inside[item]))
