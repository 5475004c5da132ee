"""The arithmetic of (R, Q, flow): in floats, and in Decimals where floats would underflow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from rbd.laws.law import Curves
from rbd.model.assembly import Gate
from rbd.structure.arithmetic import in_parallel, in_series, pivoted, rows_of
from rbd.structure.fold import Arithmetic
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd
from rbd.structure.voting import at_least


class Rows(Sequence[Curves]):
    """The items of a step, which lie in one array (item x case) already."""

    def __init__(self, stacked: Curves) -> None:
        self.stacked = stacked

    def __len__(self) -> int:
        return len(self.stacked.r)

    def __getitem__(self, row: Any) -> Any:
        return rows_of(self.stacked, row)


def _stacked(items: Sequence[Curves]) -> Curves:
    return items.stacked if isinstance(items, Rows) else Curves(*map(np.stack, zip(*items, strict=True)))


class Chances(Arithmetic[Curves]):
    """A value is R, Q and the flow, each an array with a float or a Decimal for every case.

    The flow of the whole is the sum over the leaves of Birnbaum importance, with its sign, times their own flow.
    """

    def gate(self, gate: Gate, items: Sequence[Curves]) -> Curves:
        if not gate.counts:
            nothing = np.zeros(items.stacked.r.shape[1:], items.stacked.r.dtype) if isinstance(items, Rows) else 0
            return Curves(*(np.asarray(nothing + constant) for constant in (1 - gate.need, gate.need, 0)))
        if gate.rule == "k_of_n":
            return at_least(gate.need, _stacked(items), gate.counts)
        return (in_series if gate.rule == "series" else in_parallel)(_stacked(items), gate.counts)

    def negation(self, item: Curves) -> Curves:
        return Curves(item.q, item.r, -item.f)

    def pivot(self, on: Curves, works: Curves, fails: Curves) -> Curves:
        return pivoted(on, works, fails)

    def bdd(self, diagram: Bdd, items: Sequence[Curves]) -> Curves:
        if (levels := _stacked(items)).r.dtype == object:
            return self._level_by_level(diagram, levels)
        from rbd.structure.bdd.numbers import evaluate_bdd

        return evaluate_bdd(diagram, levels)

    def _level_by_level(self, diagram: Bdd, items: Curves) -> Curves:
        nodes = Curves(*np.zeros((3, diagram.size, items.r.shape[1]), items.r.dtype))
        nodes.r[WORKS] = nodes.q[FAILS] = 1
        for level in reversed(range(len(diagram.items))):
            here = slice(*diagram.starts[level : level + 2])
            high, low = rows_of(nodes, diagram.high[here]), rows_of(nodes, diagram.low[here])
            for whole, values in zip(nodes, self.pivot(rows_of(items, level), high, low), strict=True):
                whole[here] = values
        return rows_of(nodes, ROOT)
