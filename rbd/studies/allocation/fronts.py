"""A Pareto front: the designs worth having for one block or one module, and picking from several fronts at once."""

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

FARTHEST = 1e3


@dataclass(frozen=True, eq=False)
class Front:
    """Options for some ``values`` of a tree, which all take the same one. ``cost`` rises from 0.

    A block's option ``i`` is ``i + 1`` copies. That of a module is row ``i`` of ``picks`` from the ``inner`` fronts.
    """

    values: tuple[int, ...]
    cost: Array
    r: Array
    q: Array
    inner: Sequence[Front] = ()
    picks: Picks = field(default_factory=lambda: np.empty((0, 0), np.intp))


def block_picks(fronts: Sequence[Front], picks: Sequence[int]) -> dict[Front, int]:
    """What some picks come down to on the fronts of the blocks."""
    waiting = list(zip(fronts, picks, strict=True))
    for front, pick in waiting:
        waiting += zip(front.inner, front.picks[pick].tolist(), strict=True) if front.inner else ()
    return {front: pick for front, pick in waiting if not front.inner}


def log_odds(r: Array, q: Array) -> Array:
    """ln(Q / R), a loss that has all its digits at either end."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.clip(np.log(q) - np.log(r), -FARTHEST, FARTHEST))


class Subtree:
    """A step of a tree as a function of the picks from the fronts below it. All else has its curves in ``fixed``."""

    def __init__(self, tree: Plan, step: Element, fronts: Sequence[Front], fixed: Curves, varying: list[bool]) -> None:
        self.fronts = fronts
        row_of = {value: row for row, front in enumerate(fronts) for value in front.values}
        inner, ends, waiting = [], [], list(dict.fromkeys(step.items))
        for value in waiting:
            if varying[value] and value not in row_of:
                inner.append(value)
                waiting += dict.fromkeys(tree.step(value).items)
            else:
                ends.append(value)
        number = {value: new for new, value in enumerate([*ends, *sorted(inner)])}
        steps = [*(cast(Element, tree.step(value)) for value in sorted(inner)), step]
        plan = Plan(tree.leaves[:1] * len(ends), tuple(renumbered(one, number) for one in steps), len(number))
        still = [value for value in ends if value not in row_of]
        row_of |= {value: row for row, value in enumerate(still, len(fronts))}
        self._pass = NumericPass(plan, [row_of[value] for value in ends])
        self._starts = np.cumsum([0, *(len(front.cost) for front in fronts)])
        self._still = self._starts[-1] + np.arange(len(still))
        self._r = np.concatenate([*(front.r for front in fronts), fixed.r[still, 0]])
        self._q = np.concatenate([*(front.q for front in fronts), fixed.q[still, 0]])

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
            (front.cost[picks] for front, picks in zip(self.fronts, designs.T, strict=True)), np.zeros(len(designs))
        )
