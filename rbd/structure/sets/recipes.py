"""How the minimal sets of each module are put together from those of its items.

The items of a module share nothing, so a minimal set of the module is a minimal choice of items, with one minimal set
of each. A Gate says which choices by counting; a Bdd needs a Zbdd.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from rbd.errors import LimitError
from rbd.model.assembly import Gate
from rbd.remedies import Option
from rbd.structure.fold import fold
from rbd.structure.plan import Bdd, Plan, Step, shape_of
from rbd.structure.sets.store import Exhausted
from rbd.structure.sets.zbdd import Kind, Zbdd, minimal_zbdd


class Choice(NamedTuple):
    """Any ``take`` of the items, each of which is there ``counts`` times."""

    take: int
    items: tuple[int, ...]
    counts: tuple[int, ...]


class Listed(NamedTuple):
    """The sets of a Zbdd, whose level ``i`` stands for ``items[i]``.

    ``places[i]`` is the number of levels that stand for copies of that item, and which of them this one is.
    """

    family: Zbdd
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
    """The recipes for the minimal cuts or paths of a tree of modules. Cores of one shape are solved once.

    A cut is a minimal set of leaves that fail the system while all others work, and a path the reverse. In a coherent
    structure it does not matter what the others do.
    """
    sets = _Sets(kind, max_order, len(tree.leaves))
    at_rest = fold(tree, [kind == "cut"] * len(tree.leaves), sets)
    if at_rest[tree.root] == (kind == "cut"):
        return Recipes(len(tree.leaves), tuple(sets.recipes), tree.root, max_order)
    return Recipes(len(tree.leaves), (*sets.recipes, Choice(0, (), ())), len(at_rest), max_order)


class _Sets:
    """The arithmetic of sets. A value is whether a module works at rest, when none of its leaves is in the set.

    On the way it notes each module's recipe for the minimal sets that turn it to the other state.
    """

    def __init__(self, kind: Kind, max_order: int | None, leaves: int) -> None:
        self.kind, self.max_order = kind, max_order
        self.recipes: list[Choice | Listed] = []
        self._least: list[float] = [1] * leaves
        self._solved: dict[object, tuple[bool, Zbdd]] = {}

    def __call__(self, step: Step, at_rest: Sequence[bool]) -> bool:
        recipe: Choice | Listed
        if isinstance(step, Bdd):
            works, recipe = self._listed(step, tuple(at_rest))
        elif isinstance(step, Gate):
            working = sum(compress(step.counts, at_rest))
            works = working >= step.need
            alike = [state == works for state in at_rest]
            take = working - step.need + 1 if works else step.need - working
            recipe = Choice(take, tuple(compress(step.items, alike)), tuple(compress(step.counts, alike)))
        else:  # a negation, as a tree has no pivots
            works, recipe = not at_rest[0], Choice(1, step.items, (1,))
        self.recipes.append(recipe)
        self._least.append(1 if self.max_order is None else cheapest(recipe, self._least))
        return works

    def _listed(self, bdd: Bdd, at_rest: tuple[bool, ...]) -> tuple[bool, Listed]:
        orders = _binding_orders([self._least[item] for item in bdd.items], self.max_order)
        key = shape_of(bdd), orders, at_rest
        if key not in self._solved:
            works = self.kind == "cut"
            if bdd.monotone and set(at_rest) == {works} and bdd.holds(at_rest) == works:
                self._solved[key] = works, _family(bdd, self.kind, orders, self.max_order)
            else:
                from rbd.structure.cores.boolean.envelope import turning_envelope

                turned = turning_envelope(bdd, at_rest)
                self._solved[key] = bdd.holds(at_rest), _family(turned, "path", orders, self.max_order)
        works, family = self._solved[key]
        return works, Listed(family, bdd.items, _places(bdd.items))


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
    """The least cost of a set at every node of a Zbdd."""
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


def _family(bdd: Bdd, kind: Kind, orders: tuple[int, ...], max_order: int | None) -> Zbdd:
    try:
        return minimal_zbdd(bdd, kind, orders, max_order if orders and max_order else 0)
    except Exhausted:
        advice = (
            f"a lower {Option('max_order')}" if max_order else f"{Option('max_order')} to look at the small ones only"
        )
        raise LimitError(
            f"the minimal sets of a core of {len(bdd.items):,} parts are too intricate; use {advice}"
        ) from None
