"""The reverse pass: the derivative of the system's reliability by every leaf at once.

In a tree of modules the chain rule is a product along the way from the root. So the recorded fold is run
backwards: each step is differentiated by its own items, and the results are multiplied down the tree.
See Griewank and Walther, "Evaluating Derivatives", second edition (2008).
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array, Curves
from rbd.model.assembly import Gate
from rbd.structure.bdd.gradient import bdd_partials
from rbd.structure.gate_gradient import Partials, gate_partials
from rbd.structure.numbers import NumericPass
from rbd.structure.plan import Bdd, Plan, Step, shape_of


class Gradient(NamedTuple):
    """A row for one copy of each value of the tree, and a column for each case.

    ``birnbaum`` is dR/dr, which is negative where a failure helps, and ``sound`` the system's unreliability while the
    value holds. ``step_failed`` is the unreliability of the step that uses the value, while the value is failed.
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
        value_at = np.empty(self._numbers.size, np.intp)
        value_at[self._rows] = np.arange(self.size)
        self.parents = np.arange(self.size)
        self.generations: list[NDArray[np.intp]] = []
        """The values below the root, each in an array after that of the step that uses it."""
        shapes: dict[Hashable, tuple[Step, list[NDArray[np.intp]]]] = {}
        for step, rows, results in reversed(self._numbers.waves):
            if step.items:
                self.parents[items := value_at[rows]] = value_at[results]
                self.generations.append(items.ravel())
                shapes.setdefault(shape_of(step), (step, []))[1].append(items)
        self._groups = [(step, np.concatenate(items, axis=1)) for step, items in shapes.values()]

    def at(self, r: Array, q: Array, refine: bool = True) -> Gradient:
        """The Gradient for these leaves (leaf x case). Without ``refine``, digits below 1e-30 of Q may be lost."""
        table = self._numbers.table(Curves(r, q, np.zeros_like(r)))
        values = Curves(*(np.minimum(rows[self._rows], 1.0) for rows in table))
        birnbaum, sound, resolved = np.zeros_like(values.r), np.zeros_like(values.r), True
        for step, items in self._groups:
            cases = Curves(*(rows[items].reshape(len(items), -1) for rows in values))
            partials = _partials(step, cases, refine)
            birnbaum[items], sound[items] = (rows.reshape(*items.shape, -1) for rows in partials[:2])
            resolved &= partials.resolved
        step_failed = sound + birnbaum
        sound[self.parents == np.arange(self.size)] = values.q[self.tree.root]
        birnbaum[self.tree.root], sound[self.tree.root] = 1.0, 0.0
        for generation in self.generations:
            above = self.parents[generation]
            sound[generation] = sound[above] + birnbaum[above] * sound[generation]
            birnbaum[generation] *= birnbaum[above]
        return Gradient(values, birnbaum, sound, step_failed, resolved)


def _partials(step: Step, items: Curves, refine: bool) -> Partials:
    if isinstance(step, Gate):
        return gate_partials(step, items)
    if isinstance(step, Bdd):
        return bdd_partials(step, items, refine)
    return Partials(np.full_like(items.r, -1.0), np.ones_like(items.r))  # a negation, as a tree has no pivots
