"""The numeric pass: the curves of every step of a Plan from those of its leaves, at many times at once.

The third curve, ``f``, is any flow: for the whole it is the sum over the leaves of Birnbaum importance times their own.
So the same pass gives the density of a lifetime and the failure frequency of a repaired system.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Curves
from rbd.model.collector import collector_paused
from rbd.structure.allocator import reuse_freed_arrays
from rbd.structure.arithmetic import in_parallel, in_series, pivoted, rows_of
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd, Pivot, Plan, Step
from rbd.structure.voting import at_least

_CELLS_IN_CACHE = 2**17
_MOST_CELLS = 2**23


class _Shape(NamedTuple):
    """What steps must have in common to be worked out as one array."""

    rule: str
    need: int = 0
    counts: tuple[int, ...] = ()
    diagram: Bdd | None = None


class _Wave(NamedTuple):
    shape: _Shape
    items: NDArray[np.intp]
    """Rows of the table: item x step."""
    results: NDArray[np.intp]


class NumericPass:
    """A Plan laid out as array operations on one table of curves, whose first rows are those of the leaves.

    Leaves with equal curves may share a row. Steps that are then equal are worked out once, and those of one shape
    and depth together, so the number of array operations follows the depth of the Plan and not its size.
    """

    @collector_paused()
    def __init__(self, plan: Plan, rows: Sequence[int] | NDArray[np.intp] | None = None) -> None:
        self.rows: list[int] = list(range(len(plan.leaves))) if rows is None else np.asarray(rows).tolist()
        """The row of each value of the Plan."""
        self.leaf_rows = max(self.rows, default=-1) + 1
        depth = [0] * self.leaf_rows
        known: dict[tuple[_Shape, tuple[int, ...]], int] = {}
        waves: dict[tuple[int, _Shape], list[tuple[int, ...]]] = defaultdict(list)
        for step in plan.steps:
            shape, items = key = _shaped(step, self.rows)
            row = known.setdefault(key, len(depth))
            if row == len(depth):
                depth.append(1 + max(map(depth.__getitem__, items), default=0))
                waves[depth[row], shape].append((*items, row))
            self.rows.append(row)
        self.size, self.root = len(depth), self.rows[plan.root]
        tables = ((key[1], np.array(waves[key], np.intp).T) for key in sorted(waves, key=lambda key: key[0]))
        self.waves = [_Wave(shape, table[:-1], table[-1]) for shape, table in tables]

    @property
    def nodes(self) -> int:
        """How many values one time takes, those inside decision diagrams included."""
        return self.size + sum(shape.diagram.size for shape, _, _ in self.waves if shape.diagram)

    def system(self, leaves: Callable[[slice], Curves], times: int) -> Curves:
        """The curves of the whole. ``leaves`` gives those of the leaves, for a few of the times at once."""
        at_once = max(1, min(_CELLS_IN_CACHE * max(1, len(self.waves)), _MOST_CELLS) // self.size)
        reuse_freed_arrays()
        groups = [
            rows_of(self.table(leaves(slice(start, start + at_once))), [self.root])
            for start in range(0, max(times, 1), at_once)
        ]
        return _at_most_one(Curves(*(np.concatenate(group, axis=1)[0] for group in zip(*groups, strict=True))))

    def table(self, leaves: Curves) -> Curves:
        """All rows."""
        times = leaves.r.shape[1]
        table = Curves(*np.empty((3, self.size, times), np.result_type(leaves.r, float)))
        for whole, given in zip(table, leaves, strict=True):
            whole[: self.leaf_rows] = given[: self.leaf_rows]
        with np.errstate(invalid="ignore", over="ignore"):  # an infinite density times a chance of 0 is undefined
            for shape, items, results in self.waves if times else ():
                cases = Curves(
                    *(whole.take(items, axis=0).reshape(len(items), len(results) * times) for whole in table)
                )
                for whole, found in zip(table, _worked_out(shape, cases), strict=True):
                    whole[results] = found.reshape(len(results), times)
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


def _shaped(step: Step, rows: Sequence[int]) -> tuple[_Shape, tuple[int, ...]]:
    items = tuple(map(rows.__getitem__, step.items))
    if isinstance(step, Pivot | Bdd):
        return _Shape(step.rule, diagram=step if isinstance(step, Bdd) else None), items
    if len(set(items)) == len(items):
        return _Shape(step.rule, step.need, step.counts), items
    counts: Counter[int] = Counter()
    for item, count in zip(items, step.counts, strict=True):
        counts[item] += count
    return _Shape(step.rule, step.need, tuple(counts.values())), tuple(counts)


def _worked_out(shape: _Shape, items: Curves) -> Curves:
    if shape.diagram and items.r.dtype == object:
        return _node_by_node(shape.diagram, items)
    if shape.diagram:
        from rbd.structure.bdd.numbers import evaluate_bdd

        return evaluate_bdd(shape.diagram, items)
    if shape.rule == "pivot":
        return pivoted(rows_of(items, 0), rows_of(items, 1), rows_of(items, 2))
    if not shape.counts:
        nothing = np.zeros(items.r.shape[1], items.r.dtype)
        return Curves(nothing + (1 - shape.need), nothing + shape.need, nothing)
    if shape.rule == "k_of_n":
        return at_least(shape.need, items, shape.counts)
    return (in_series if shape.rule == "series" else in_parallel)(items, shape.counts)


def _node_by_node(diagram: Bdd, items: Curves) -> Curves:
    """Each node of a diagram is a pivot. This is for Decimals; floats have a faster pass."""
    nodes = Curves(*np.zeros((3, diagram.size, items.r.shape[1]), object))
    nodes.r[WORKS] = nodes.q[FAILS] = 1
    for level in reversed(range(len(diagram.items))):
        here = slice(*diagram.starts[level : level + 2])
        found = pivoted(rows_of(items, level), rows_of(nodes, diagram.high[here]), rows_of(nodes, diagram.low[here]))
        for whole, values in zip(nodes, found, strict=True):
            whole[here] = values
    return rows_of(nodes, ROOT)
