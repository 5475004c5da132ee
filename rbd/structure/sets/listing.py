"""Minimal sets one at a time: the smallest first, and among equals in size the most probable first.

A best-first search over half-made sets. The least cost of finishing one is known exactly, so no step is wasted: a set
takes time in proportion to its own size, however many others there are.
It is the A* search of Hart, Nilsson and Raphael (1968).
"""

from __future__ import annotations

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, count
from typing import Any, NamedTuple

from rbd.structure.sets.node_loops import NOTHING, UNIT
from rbd.structure.sets.recipes import Choice, Listed, Recipes, cheapest, node_costs

# Costs are integers, so that equal ones compare equal: one ORDER for each member, plus -ln(probability) in fine steps.
ORDER = 2**128
STEPS_PER_NAT = 2**40
IMPOSSIBLE = 10**4

Member = tuple[int, int]
"""A leaf, and which of its copies, counted from 0."""

Chain = tuple[Any, "Chain"] | None
"""A linked list, whose tail the half-made sets share."""


class _Task(NamedTuple):
    """A set is still owed from this copy of a value. ``at`` is a Zbdd's node, or a place among a Gate's items."""

    value: int
    copy: int
    at: int = 0
    left: int = 0


class _Queue:
    """The items of a Choice in a row, cheapest first, each as often as it has copies."""

    def __init__(self, choice: Choice, costs: list[float]) -> None:
        pairs = zip(choice.items, choice.counts, strict=True)
        self.entries = sorted((costs[item], item, copies) for item, copies in pairs if costs[item] < math.inf)
        self.starts = list(accumulate((copies for _, _, copies in self.entries), initial=0))

    def at(self, place: int) -> tuple[float, int, int, int]:
        """The cost, item, number of copies and copy at a place; the cost is infinite past the end."""
        if place >= self.starts[-1]:
            return math.inf, 0, 0, 0
        entry = bisect_right(self.starts, place) - 1
        return *self.entries[entry], place - self.starts[entry]


class Listing:
    """The minimal sets of some recipes in order, given the chance that each leaf is as a set needs it."""

    def __init__(self, recipes: Recipes, chances: Sequence[float] | None = None) -> None:
        self.recipes = recipes
        self.costs: list[float] = [ORDER + _surprise(chance) for chance in chances or [1.0] * recipes.leaves]
        self.guides: dict[int, Any] = {}
        for value, recipe in enumerate(recipes.steps, recipes.leaves):
            if isinstance(recipe, Listed):
                self.guides[value] = node_costs(recipe, self.costs)
                self.costs.append(self.guides[value][recipe.family.root])
            else:
                self.guides[value] = _Queue(recipe, self.costs)
                self.costs.append(cheapest(recipe, self.costs))

    def sets(self, max_order: int) -> Iterator[list[Member]]:
        """All sets up to an order."""
        ceiling, newest_first = (max_order + 1) * ORDER, count(0, -1)
        heap: list[tuple[float, int, Chain, Chain]] = [
            (self.costs[self.recipes.root], 0, (self._start(self.recipes.root, 0), None), None)
        ]
        while heap and heap[0][0] < ceiling:
            cost, _, tasks, members = heapq.heappop(heap)
            while tasks:
                task, rest = tasks
                if task.value < self.recipes.leaves:
                    tasks, members = rest, ((task.value, task.copy), members)
                    continue
                tasks, extra, other = self._fork(task, rest)
                if extra < math.inf and cost + extra < ceiling:
                    heapq.heappush(heap, (cost + extra, next(newest_first), other, members))
            yield sorted(_unchained(members))

    def _start(self, value: int, copy: int) -> _Task:
        if value < self.recipes.leaves:
            return _Task(value, copy)
        recipe = self.recipes.steps[value - self.recipes.leaves]
        return (
            _Task(value, copy, recipe.family.root) if isinstance(recipe, Listed) else _Task(value, copy, 0, recipe.take)
        )

    def _fork(self, task: _Task, rest: Chain) -> tuple[Chain, float, Chain]:
        """Decide on one item: the tasks of the cheaper way, what the other way costs more, and its tasks."""
        value, copy, at, left = task
        recipe, guide = self.recipes.steps[value - self.recipes.leaves], self.guides[value]
        if isinstance(recipe, Choice):
            if not left:
                return rest, math.inf, None
            cost, item, copies, which = guide.at(at)
            taking = self._start(item, copy * copies + which), (_Task(value, copy, at + 1, left - 1), rest)
            return taking, guide.at(at + left)[0] - cost, (_Task(value, copy, at + 1, left), rest)
        if at in (NOTHING, UNIT):
            return rest, math.inf, None
        family = recipe.family
        level, without, with_ = int(family.levels[at]), int(family.without[at]), int(family.with_[at])
        item, (copies, which) = recipe.items[level], recipe.places[level]
        taking = self._start(item, copy * copies + which), (_Task(value, copy, with_), rest)
        skipping = _Task(value, copy, without), rest
        extra = guide[without] - (guide[with_] + self.costs[item])
        return (taking, extra, skipping) if extra >= 0 else (skipping, -extra, taking)


def _surprise(chance: float) -> int:
    return round(STEPS_PER_NAT * (-math.log(min(chance, 1.0)) if chance > 0 else IMPOSSIBLE))


def _unchained(chain: Chain) -> Iterator[Any]:
    while chain:
        head, chain = chain
        yield head
