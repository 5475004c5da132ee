"""A Menu: the designs worth having for one block or one module, and the arithmetic of picking from several at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.structure.numbers import NumericPass
from rbd.structure.plan import Plan
from rbd.structure.tree import Element, renumbered
from rbd.studies.allocation.pareto import Picks

_FARTHEST = 1e3


@dataclass(frozen=True, eq=False)
class Menu:
    """Options for some ``values`` of a tree, which all take the same one. ``cost`` rises from 0.

    A block's option ``i`` is ``i + 1`` copies. That of a module is row ``i`` of ``picks`` from the ``inner`` menus.
    """

    values: tuple[int, ...]
    cost: Array
    r: Array
    q: Array
    inner: Sequence[Menu] = ()
    picks: Picks = field(default_factory=lambda: np.empty((0, 0), np.intp))


def block_picks(menus: Sequence[Menu], picks: Sequence[int]) -> dict[Menu, int]:
    """What some picks come down to on the menus of the blocks."""
    waiting = list(zip(menus, picks, strict=True))
    for menu, pick in waiting:
        waiting += zip(menu.inner, menu.picks[pick].tolist(), strict=True) if menu.inner else ()
    return {menu: pick for menu, pick in waiting if not menu.inner}


def log_odds(r: Array, q: Array) -> Array:
    """ln(Q / R), a loss that has all its digits at either end."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.clip(np.log(q) - np.log(r), -_FARTHEST, _FARTHEST))


class Module:
    """A step of a tree as a function of the picks from the menus below it. All else has its curves in ``fixed``."""

    def __init__(self, tree: Plan, step: Element, menus: Sequence[Menu], fixed: Curves, varying: set[int]) -> None:
        self.menus = menus
        row_of = {value: row for row, menu in enumerate(menus) for value in menu.values}
        inner, ends, waiting = [], [], list(dict.fromkeys(step.items))
        for value in waiting:
            if value in varying and value not in row_of:
                inner.append(value)
                waiting += dict.fromkeys(tree.step(value).items)
            else:
                ends.append(value)
        number = {value: new for new, value in enumerate([*ends, *sorted(inner)])}
        steps = [*(cast(Element, tree.step(value)) for value in sorted(inner)), step]
        plan = Plan(tree.leaves[:1] * len(ends), tuple(renumbered(one, number) for one in steps), len(number))
        still = [value for value in ends if value not in row_of]
        row_of |= {value: row for row, value in enumerate(still, len(menus))}
        self._pass = NumericPass(plan, [row_of[value] for value in ends])
        self._starts = np.cumsum([0, *(len(menu.cost) for menu in menus)])
        self._still = self._starts[-1] + np.arange(len(still))
        self._r = np.concatenate([*(menu.r for menu in menus), fixed.r[still, 0]])
        self._q = np.concatenate([*(menu.q for menu in menus), fixed.q[still, 0]])

    @property
    def work(self) -> int:
        """What one design costs to evaluate."""
        return self._pass.nodes

    def curves(self, designs: Picks) -> Curves:
        """R and Q of each design, given as a row of picks."""

        def leaves(some: slice) -> Curves:
            picked = (designs[some] + self._starts[:-1]).T
            places = np.vstack([picked, np.repeat(self._still[:, None], picked.shape[1], axis=1)])
            return Curves(self._r[places], self._q[places], np.zeros(places.shape))

        return self._pass.system(leaves, len(designs))

    def loss(self, designs: Picks) -> Array:
        return log_odds(*self.curves(designs)[:2])

    def cost(self, designs: Picks) -> Array:
        return sum(
            (menu.cost[picks] for menu, picks in zip(self.menus, designs.T, strict=True)), np.zeros(len(designs))
        )
