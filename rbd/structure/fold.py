"""The one walk over a Plan. What it computes is up to the arithmetic that it is given.

An arithmetic says what a gate, a negation and a pivot do to its kind of value. Only a CoherentArithmetic may assume
that no failure helps: a pivot's ``fails`` can be the better system, and a decision diagram need not be monotone.

The walks that are no fold go from the root down (``gradient.py``, ``Plan.copies``, the signs of bounds), or rewrite the
Plan (``tree.py``, the pooling in ``lifetime.py``).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from rbd.model.assembly import Gate, Not
from rbd.structure.plan import ROOT, Bdd, Pivot, Plan, Step, monotone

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

    def bdd(self, bdd: Bdd, items: Sequence[Value]) -> Value:
        """Each node of a decision diagram is a pivot on the item of its level."""
        nodes = {terminal: self.gate(Gate(1 - terminal, (), ()), ()) for terminal in range(ROOT)}
        starts, high, low = bdd.starts.tolist(), bdd.high.tolist(), bdd.low.tolist()
        for level in reversed(range(len(items))):
            for node in range(starts[level], starts[level + 1]):
                nodes[node] = self.pivot(items[level], nodes[high[node]], nodes[low[node]])
        return nodes[ROOT]

    def gate_by_pivots(self, gate: Gate, items: Sequence[Value], works: Value, fails: Value) -> Value:
        """A gate from the two constants. It counts the items that work, or those that fail if fewer of those decide."""
        fatal = sum(gate.counts) - gate.need + 1
        by_failures = fatal <= gate.need
        decided, undecided = (fails, works) if by_failures else (works, fails)
        at_least = [decided, *[undecided] * min(fatal, gate.need)]
        for item in (item for item, count in zip(items, gate.counts, strict=True) for _ in range(count)):
            pairs = zip(at_least[1:], at_least, strict=False)
            at_least[1:] = [self.pivot(item, *(pair if by_failures else pair[::-1])) for pair in pairs]
        return at_least[-1]


class CoherentArithmetic(Arithmetic[Value]):
    """One that has no meaning with 'not', which whoever uses it must have refused, also inside a pivot or a diagram."""

    def __call__(self, step: Step, items: Sequence[Value]) -> Value:
        return super().__call__(step, items) if monotone(step) else self.negation(items[0])

    def negation(self, item: Value) -> Value:
        raise AssertionError("the structure is not coherent")
