"""The numeric pass: the curves of every step of a Plan from those of its leaves, at many times at once.

The third curve, ``f``, is any flow: for the whole it is the sum over the leaves of Birnbaum importance times their own.
So the same pass gives the density of a lifetime and, in a coherent structure, the failure frequency under repair.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Curves
from rbd.model.assembly import Gate, Not
from rbd.model.collector import collector_paused
from rbd.structure.allocator import reuse_freed_arrays
from rbd.structure.arithmetic import in_parallel, in_series, pivoted, rows_of
from rbd.structure.bdd.numbers import evaluate_bdd
from rbd.structure.fold import fold
from rbd.structure.plan import Bdd, Pivot, Plan, Step, shape_of
from rbd.structure.voting import at_least

_CELLS_IN_CACHE = 2**17
_MOST_CELLS = 2**23
_FEWEST_TIMES = 2


def step_curves(step: Step, items: Curves) -> Curves:
    """Those of one step from its items' (item x case): in floats, or in Decimals where floats would underflow."""
    if isinstance(step, Bdd):
        return evaluate_bdd(step, items)
    if isinstance(step, Pivot):
        return pivoted(rows_of(items, 0), rows_of(items, 1), rows_of(items, 2))
    if isinstance(step, Not):
        return Curves(items.q[0], items.r[0], -items.f[0])
    if not step.counts:
        return Curves(*(np.full(items.r.shape[1], one, items.r.dtype) for one in (1 - step.need, step.need, 0)))
    if step.rule == "k_of_n":
        return at_least(step.need, items, step.counts)
    return (in_series if step.rule == "series" else in_parallel)(items, step.counts)


class Wave(NamedTuple):
    """Steps of one shape that can be worked out together."""

    step: Step
    items: NDArray[np.intp]
    """Rows of the table: item x step."""
    results: NDArray[np.intp]


def _as_slice(rows: NDArray[np.intp]) -> slice | None:
    """Rows that follow one another need no copy."""
    flat = rows.ravel()
    return slice(flat[0], flat[-1] + 1) if len(flat) and (np.diff(flat) == 1).all() else None


class _Layout:
    """The arithmetic whose values are rows of a table. It notes what is to be done, and equal steps get one row."""

    def __init__(self, leaf_rows: int) -> None:
        self.depth = [0] * leaf_rows
        self.known: dict[tuple[Hashable, tuple[int, ...]], int] = {}
        self.waves: dict[tuple[int, Hashable], tuple[Step, list[tuple[int, ...]]]] = {}

    def __call__(self, step: Step, rows: Sequence[int]) -> int:
        if isinstance(step, Gate) and len(set(rows)) < len(rows):
            counts: Counter[int] = Counter()
            for row, count in zip(rows, step.counts, strict=True):
                counts[row] += count
            step, rows = Gate(step.need, tuple(counts), tuple(counts.values())), list(counts)
        depth, shape = self.depth, shape_of(step)
        row = self.known.setdefault((shape, tuple(rows)), len(depth))
        if row == len(depth):
            depth.append(1 + max(map(depth.__getitem__, rows), default=0))
            self.waves.setdefault((depth[row], shape), (step, []))[1].append((*rows, row))
        return row


class NumericPass:
    """The fold over a Plan, recorded as array operations on one table of curves, whose first rows are the leaves'.

    Leaves with equal curves may share a row. Steps that are then equal are worked out once, and those of one shape
    and depth together, so the number of array operations follows the depth of the Plan and not its size.
    """

    @collector_paused()
    def __init__(self, plan: Plan, rows: Sequence[int] | NDArray[np.intp] | None = None) -> None:
        leaves: list[int] = list(range(len(plan.leaves))) if rows is None else np.asarray(rows).tolist()
        self.leaf_rows = max(leaves, default=-1) + 1
        layout = _Layout(self.leaf_rows)
        self.rows = fold(plan, leaves, layout)
        """The row of each value of the Plan."""
        self.size, self.root = len(layout.depth), self.rows[plan.root]
        waves = (layout.waves[key] for key in sorted(layout.waves, key=lambda key: key[0]))
        tables = ((step, np.array(members, np.intp).T) for step, members in waves)
        self.waves = [Wave(step, np.ascontiguousarray(table[:-1]), table[-1]) for step, table in tables]

    @property
    def nodes(self) -> int:
        """How many values one time takes, those inside decision diagrams included."""
        return self.size + sum(step.size * len(results) for step, _, results in self.waves if isinstance(step, Bdd))

    def system(self, leaves: Callable[[slice], Curves], times: int) -> Curves:
        """The curves of the whole. ``leaves`` gives those of the leaves, for a few of the times at once."""
        cells = max(_CELLS_IN_CACHE * len(self.waves), _CELLS_IN_CACHE, _FEWEST_TIMES * self.size)
        at_once = max(1, min(cells, _MOST_CELLS) // self.size)
        reuse_freed_arrays()
        groups = [
            rows_of(self._table(leaves(slice(start, start + at_once)), self._needs_leaves), [self.root])
            for start in range(0, max(times, 1), at_once)
        ]
        return _at_most_one(Curves(*(np.concatenate(group, axis=1)[0] for group in zip(*groups, strict=True))))

    def table(self, leaves: Curves) -> Curves:
        """All rows."""
        return self._table(leaves, with_leaves=True)

    @cached_property
    def _slices(self) -> list[tuple[slice | None, slice | None]]:
        """Of each wave's items, if it is a series or in parallel, and of its results."""
        return [
            (_as_slice(items) if step.rule in ("series", "parallel") else None, _as_slice(results))
            for step, items, results in self.waves
        ]

    @cached_property
    def _needs_leaves(self) -> bool:
        """Whether the leaves must stand in the table, since some wave takes them otherwise than as one slice."""
        waves = zip(self.waves, self._slices, strict=True)
        mixed = (one.items for one, (source, _) in waves if not (source and source.stop <= self.leaf_rows))
        return self.root < self.leaf_rows or any((items < self.leaf_rows).any() for items in mixed)

    def _table(self, leaves: Curves, with_leaves: bool) -> Curves:
        times = leaves.r.shape[1]
        table = Curves(*np.empty((3, self.size, times), np.result_type(leaves.r, float)))
        for whole, given in zip(table, leaves, strict=True) if with_leaves else ():
            whole[: self.leaf_rows] = given[: self.leaf_rows]
        with np.errstate(invalid="ignore", over="ignore"):  # an infinite density times a chance of 0 is undefined
            for (step, items, results), (source, target) in zip(self.waves, self._slices, strict=True) if times else ():
                origin = leaves if source and source.stop <= self.leaf_rows and not with_leaves else table
                taken = (whole[source] if source else whole.take(items, axis=0) for whole in origin)
                cases = Curves(*(rows.reshape(len(items), len(results) * times) for rows in taken))
                for whole, found in zip(table, step_curves(step, cases), strict=True):
                    whole[target or results] = found.reshape(len(results), times)
        return table


def evaluate(plan: Plan, leaves: Curves, rows: Sequence[int] | NDArray[np.intp] | None = None) -> Curves:
    """The curves of the whole, from those of the leaves (row x time). ``rows`` says which row each leaf has."""
    return NumericPass(plan, rows).system(lambda times: rows_of(leaves, np.s_[:, times]), leaves.r.shape[1])


def evaluate_all(plan: Plan, leaves: Curves, rows: Sequence[int] | NDArray[np.intp] | None = None) -> Curves:
    """The curves of every value of the Plan (value x time)."""
    numbers = NumericPass(plan, rows)
    return _at_most_one(rows_of(numbers.table(leaves), numbers.rows))


def _at_most_one(curves: Curves) -> Curves:
    return Curves(np.minimum(curves.r, 1), np.minimum(curves.q, 1), curves.f)
