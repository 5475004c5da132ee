"""The one walk over a Plan. What it computes is up to the arithmetic that it is given.

An arithmetic says what a gate, a negation and a pivot do to its kind of value. None may assume that the structure is
coherent: a pivot's ``fails`` can be the better system, and a decision diagram need not be monotone.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from rbd.model.assembly import Gate, Not
from rbd.structure.plan import ROOT, Bdd, Pivot, Plan, Step

Value = TypeVar("Value")


def fold(plan: Plan, leaves: Iterable[Value], arithmetic: Callable[[Step, Sequence[Value]], Value]) -> list[Value]:
    """Every value of the Plan, given one for each leaf. That of the whole system has the number ``plan.root``.

    >>> from rbd.model.assembly import Unit
    >>> plan = Plan((Unit("a", "a"), Unit("b", "b")), (Gate(1, (0, 1), (1, 1)),), 2)
    >>> fold(plan, "ab", lambda step, items: f"{step.rule}({', '.join(items)})")
    ['a', 'b', 'parallel(a, b)']
    """
    values = list(leaves)
    for step in plan.steps:
        values.append(arithmetic(step, [values[item] for item in step.items]))
    return values


class Arithmetic(ABC, Generic[Value]):
    """The value of each kind of step, from those of its items."""

    def __call__(self, step: Step, items: Sequence[Value]) -> Value:
        if isinstance(step, Gate):
            return self.gate(step, items)
        if isinstance(step, Not):
            return self.negation(items[0])
        if isinstance(step, Pivot):
            return self.pivot(items[0], items[1], items[2])
        return self.bdd(step, items)

    @abstractmethod
    def gate(self, gate: Gate, items: Sequence[Value]) -> Value:
        """At least ``gate.need`` of independent items, each there ``gate.counts`` times. There may be no items."""

    @abstractmethod
    def negation(self, item: Value) -> Value:
        """What holds while the item does not."""

    @abstractmethod
    def pivot(self, on: Value, works: Value, fails: Value) -> Value:
        """``works`` while ``on`` holds, and else ``fails``. Both are independent of ``on``."""

    def bdd(self, diagram: Bdd, items: Sequence[Value]) -> Value:
        """Each node of a decision diagram is a pivot on the item of its level."""
        nodes = {terminal: self.gate(Gate(1 - terminal, (), ()), ()) for terminal in range(ROOT)}
        starts, high, low = diagram.starts.tolist(), diagram.high.tolist(), diagram.low.tolist()
        for level in reversed(range(len(items))):
            for node in range(starts[level], starts[level + 1]):
                nodes[node] = self.pivot(items[level], nodes[high[node]], nodes[low[node]])
        return nodes[ROOT]
