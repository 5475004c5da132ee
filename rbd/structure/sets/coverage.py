"""The chance that some minimal cut holding a given leaf has failed: the numerator of the Fussell-Vesely importance.

In a tree of modules it is the leaf's own unreliability times, for each step above it, the chance that the other items
of the step complete a minimal cut with it. For a Gate the reverse pass has that already. For a Bdd it is the
probability of an event with a decision diagram of its own for every item, which may be far larger than the system's.
"""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.progress import task
from rbd.structure.gradient import Gradient, ReversePass
from rbd.structure.plan import Bdd, shape_of
from rbd.structure.sets.node_loops import UNIT, covering_events, weigh_events
from rbd.structure.sets.store import Exhausted, Store
from rbd.structure.sets.zbdd import Zbdd, minimal_zbdd


class Effort(NamedTuple):
    """The ``steps`` for all the cores of a system together, and the most nodes of a core and of its events."""

    steps: int
    core_nodes: int
    event_nodes: int


BRIEF = Effort(8_000_000, 200_000, 2**23)
PATIENT = Effort(200_000_000, 5_000_000, 2**25)


def cut_coverage(reverse: ReversePass, gradient: Gradient, effort: Effort) -> Array:
    """The chance for one copy of each value, in the gradient's first case; NaN where it would take too long."""
    r, q = gradient.values.r[:, 0], gradient.values.q[:, 0]
    completed = gradient.step_failed[:, 0].copy()
    solved: dict[Hashable, _Completions] = {}
    for core in sorted((step for step in reverse.tree.steps if isinstance(step, Bdd)), key=lambda core: core.size):
        shape, items = shape_of(core), list(core.items)
        if shape not in solved:
            solved[shape] = _Completions(core, effort)
            effort = effort._replace(steps=solved[shape].steps_left)
        completed[items] = solved[shape].chances(r[items], q[items])
    completed[reverse.tree.root] = 1.0
    for generation in reverse.generations:
        completed[generation] *= completed[reverse.parents[generation]]
    covered: Array = completed * q
    return covered


class _Completions:
    """For each level of a Bdd, the event that all other members of some minimal cut with it have failed."""

    def __init__(self, bdd: Bdd, effort: Effort) -> None:
        depth = len(bdd.items)
        self.events = np.full(depth, -1)
        self.store: Store | None = None
        self.steps_left = 0
        if bdd.size <= effort.core_nodes:
            with suppress(Exhausted):
                cuts = minimal_zbdd(bdd, "cut", most_steps=effort.steps // 2)
                self.store = Store(depth, len(cuts.levels) * depth, effort.event_nodes, effort.steps)
                self._build(cuts, self.store)
                self.steps_left = self.store.steps_left

    def chances(self, r: Array, q: Array) -> Array:
        """The probability of each level's event, or NaN for one that was not reached."""
        if self.store is None:
            return np.full(len(r), np.nan)
        nodes = self.store.nodes
        chances = np.zeros(len(nodes))
        chances[UNIT] = 1
        self.store.run(weigh_events, nodes, r, q, chances)
        return np.where(self.events < 0, np.nan, chances[self.events])

    def _build(self, cuts: Zbdd, store: Store) -> None:
        arrays = cuts.levels, cuts.without, cuts.with_
        covered = np.zeros(len(cuts.levels), np.int32)
        covered[UNIT] = UNIT
        store.build(covering_events, *arrays, 2, covered)
        with task("Fussell-Vesely importance", len(self.events)) as advance:
            for level in range(len(self.events)):
                nodes = cuts.span(level)
                events = np.zeros_like(covered)
                events[nodes] = covered[cuts.with_[nodes]]
                store.build(covering_events, *arrays, nodes.stop, events)
                self.events[level] = events[cuts.root]
                advance(1)
