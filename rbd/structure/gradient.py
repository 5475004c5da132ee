"""The reverse pass: the derivative of the system's reliability by every leaf at once.

In a tree of modules the chain rule is a product along the way from the root. So each step is differentiated by its
own items, steps of one shape as one array, and the results are multiplied down the tree.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple, cast

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.structure.bdd.gradient import bdd_slopes
from rbd.structure.gate_gradient import gate_slopes
from rbd.structure.numbers import NumericPass
from rbd.structure.plan import Bdd, Plan
from rbd.structure.tree import Element, shape_of


class Gradient(NamedTuple):
    """A row for one copy of each value of the tree, and a column for each case.

    ``birnbaum`` is dR/dr, and ``sound`` the system's unreliability while the value holds. ``step_failed`` is the
    unreliability of the step that uses the value, while the value is failed.
    """

    values: Curves
    birnbaum: Array
    sound: Array
    step_failed: Array
    resolved: bool


class ReversePass:
    """A tree of modules (see ``as_tree``) laid out for differentiation."""

    def __init__(self, tree: Plan) -> None:
        self.tree, self._numbers = tree, NumericPass(tree)
        self._rows = np.array(self._numbers.rows)
        self.size = len(tree.leaves) + len(tree.steps)
        parents, depths = list(range(self.size)), [0] * self.size
        shapes: dict[Hashable, list[int]] = defaultdict(list)
        for value, step in reversed(list(enumerate(tree.steps, len(tree.leaves)))):
            if step.items:
                shapes[shape_of(step)].append(value)
            for item in step.items:
                parents[item], depths[item] = value, depths[value] + 1
        self.parents = np.array(parents)
        by_depth = np.argsort(depths, kind="stable")
        self.generations = np.split(by_depth, np.flatnonzero(np.diff(np.array(depths)[by_depth])) + 1)[1:]
        """The values below the root, each in the array after that of the step that uses it."""
        self._groups = [
            (cast(Element, tree.step(values[0])), np.array([tree.step(value).items for value in values]).T)
            for values in shapes.values()
        ]

    def at(self, r: Array, q: Array, refine: bool = True) -> Gradient:
        """The Gradient for these leaves (leaf x case). Without ``refine``, digits below 1e-30 of Q may be lost."""
        table = self._numbers.table(Curves(r, q, np.zeros_like(r)))
        values = Curves(*(np.minimum(rows[self._rows], 1.0) for rows in table))
        birnbaum, sound, resolved = np.zeros_like(values.r), np.zeros_like(values.r), True
        for step, items in self._groups:
            cases = Curves(*(rows[items].reshape(len(items), -1) for rows in values))
            slopes = bdd_slopes(step, cases, refine) if isinstance(step, Bdd) else gate_slopes(step, cases)
            birnbaum[items], sound[items] = (rows.reshape(*items.shape, -1) for rows in slopes[:2])
            resolved &= slopes.resolved
        step_failed = sound + birnbaum
        sound[self.parents == np.arange(self.size)] = values.q[self.tree.root]
        birnbaum[self.tree.root], sound[self.tree.root] = 1.0, 0.0
        for generation in self.generations:
            above = self.parents[generation]
            sound[generation] = sound[above] + birnbaum[above] * sound[generation]
            birnbaum[generation] *= birnbaum[above]
        return Gradient(values, birnbaum, sound, step_failed, resolved)
