"""How the minimal sets of each module are put together from those of its items.

The items of a module share nothing, so a minimal set of the module is a minimal choice of items, with one minimal set
of each. A Gate says which choices by counting; a Bdd needs a Family.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rbd.errors import LimitError
from rbd.model.assembly import Gate
from rbd.structure.plan import Bdd, Plan
from rbd.structure.sets.family import Family, Kind, minimal_family
from rbd.structure.sets.store import Exhausted
from rbd.structure.tree import shape_of


class Choice(NamedTuple):
    """Any ``take`` of the items, each of which is there ``counts`` times."""

    take: int
    items: tuple[int, ...]
    counts: tuple[int, ...]


class Listed(NamedTuple):
    """The sets of a Family, whose level ``i`` stands for ``items[i]``.

    ``places[i]`` is the number of levels that stand for copies of that item, and which of them this one is.
    """

    family: Family
    items: tuple[int, ...]
    places: tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Recipes:
    """One recipe for each step of a tree of modules. Sets beyond ``max_order`` may be missing."""

    leaves: int
    steps: tuple[Choice | Listed, ...]
    root: int
    max_order: int | None


def recipes_of(tree: Plan, kind: Kind, max_order: int | None = None) -> Recipes:
    """The recipes for the minimal cuts or paths of a tree of modules. Cores of one shape are solved once."""
    least: list[float] = [1] * len(tree.leaves)
    steps: list[Choice | Listed] = []
    solved: dict[object, Family] = {}
    for step in tree.steps:
        if isinstance(step, Bdd):
            orders = _binding_orders([least[item] for item in step.items], max_order)
            key = shape_of(step), orders
            if key not in solved:
                solved[key] = _family(step, kind, orders, max_order)
            steps.append(Listed(solved[key], step.items, _places(step.items)))
        else:
            assert isinstance(step, Gate)
            take = sum(step.counts) - step.need + 1 if kind == "cut" else step.need
            steps.append(Choice(max(take, 0), step.items, step.counts))
        least.append(1 if max_order is None else cheapest(steps[-1], least))
    return Recipes(len(tree.leaves), tuple(steps), tree.root, max_order)


def cheapest(recipe: Choice | Listed, costs: list[float]) -> float:
    """The least cost of a set, given that of each value; infinity if there is no set."""
    if isinstance(recipe, Listed):
        return node_costs(recipe, costs)[recipe.family.root]
    total: float = 0
    left = recipe.take
    for cost, count in sorted((costs[item], count) for item, count in zip(recipe.items, recipe.counts, strict=True)):
        if taken := min(left, count):
            total, left = total + taken * cost, left - taken
    return math.inf if left else total


def node_costs(recipe: Listed, costs: list[float]) -> list[float]:
    """The least cost of a set at every node of a Family."""
    weights = [costs[item] for item in recipe.items]
    return list(recipe.family.fold((math.inf, 0), weights, lambda out, with_, cost: np.minimum(out, with_ + cost)))


def _places(items: tuple[int, ...]) -> tuple[tuple[int, int], ...]:
    copies, before = Counter(items), Counter[int]()
    places = []
    for item in items:
        places.append((copies[item], before[item]))
        before[item] += 1
    return tuple(places)


def _binding_orders(least: list[float], max_order: int | None) -> tuple[int, ...]:
    """The least order of each item of a Bdd, or nothing if no choice of them can pass ``max_order``."""
    if max_order is None or sum(least) <= max_order:
        return ()
    return tuple(int(min(order, max_order + 1)) for order in least)


def _family(diagram: Bdd, kind: Kind, orders: tuple[int, ...], max_order: int | None) -> Family:
    try:
        return minimal_family(diagram, kind, orders, max_order if orders and max_order else 0)
    except Exhausted:
        advice = "a lower --max-order" if max_order else "--max-order to look at the small ones only"
        raise LimitError(
            f"the minimal {kind} sets of a core of {len(diagram.items):,} parts are too intricate; use {advice}"
        ) from None
