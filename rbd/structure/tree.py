"""A Plan as a tree of modules: no Pivots, and no value used by two steps.

The branches of a Pivot overlap, which sets and derivatives cannot work with. So a module that was solved by pivoting
becomes one Bdd over the modules inside it. Such a Bdd names an item once for each of its independent copies.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from itertools import count
from typing import cast

from rbd.errors import LimitError
from rbd.model.assembly import Gate, Not
from rbd.model.connectivity import reached
from rbd.model.modules import modules
from rbd.remedies import Option
from rbd.structure.cores.memory import Room
from rbd.structure.plan import Bdd, Pivot, Plan, over

MOST_VOTING_NODES = 4_000_000

Element = Gate | Not | Bdd


def as_tree(plan: Plan, max_memory: float) -> Plan:
    """The same function of the same leaves. Cores of one shape are turned into a Bdd once."""
    if not any(isinstance(step, Pivot) for step in plan.steps):
        return plan
    leaves = len(plan.leaves)
    outline = [*plan.leaves, *(Gate(0, step.items, ()) for step in plan.steps)]
    independent = {*range(leaves), *modules(outline, plan.root, ())}
    shapes: dict[Hashable, Bdd] = {}
    kept: dict[int, Element] = {}
    waiting = [plan.root]
    for value in waiting:
        step = plan.step(value)
        kept[value] = _merged(plan, value, independent, shapes, max_memory) if isinstance(step, Pivot) else step
        waiting += [item for item in dict.fromkeys(kept[value].items) if item >= leaves]
    number = {value: new for new, value in enumerate([*range(leaves), *sorted(kept)])}
    steps = tuple(renumbered(kept[value], number) for value in sorted(kept))
    return Plan(plan.leaves, steps, number[plan.root], plan.method)


def renumbered(step: Element, number: Mapping[int, int]) -> Element:
    """The step with other numbers for its items."""
    return cast(Element, over(step, tuple(number[item] for item in step.items), step.name))


def _merged(plan: Plan, root: int, independent: set[int], shapes: dict[Hashable, Bdd], memory: float) -> Bdd:
    """The Bdd of a Pivot, down to the independent values below it."""
    from rbd.structure.cores.boolean.contest import circuit_bdd, quick_bdd

    inner = reached(root, lambda value: (item for item in plan.step(value).items if item not in independent))
    circuit, variables = _circuit(plan, sorted(inner))
    shape, room = tuple(circuit.items()), Room(memory)
    if shape not in shapes:
        if (bdd := quick_bdd(circuit, room) or circuit_bdd(circuit, room)) is None:
            raise LimitError(
                f"the shared blocks of this system make its diagram too large; raise {Option('max_memory')}"
            )
        shapes[shape] = bdd
    return replace(shapes[shape], items=tuple(variables[item] for item in shapes[shape].items))


def _circuit(plan: Plan, inner: list[int]) -> tuple[dict[int, Element], dict[int, int]]:
    """The steps without Pivots or counts, numbered in a way that depends on their shape alone; and their variables."""
    fresh = count()
    numbers: dict[tuple[int, int], int] = {}
    variables: dict[int, int] = {}
    circuit: dict[int, Element] = {}

    def number(value: int, copy: int) -> int:
        if (value, copy) not in numbers:
            numbers[value, copy] = next(fresh)
            variables[numbers[value, copy]] = value
        return numbers[value, copy]

    def added(element: Element) -> int:
        circuit[index := next(fresh)] = element
        return index

    for value in inner:
        step = plan.step(value)
        if isinstance(step, Gate):
            _check_size(step)
        copies = zip(step.items, step.counts if isinstance(step, Gate) else [1] * len(step.items), strict=True)
        items = tuple(number(item, copy) for item, times in copies for copy in range(times))
        if isinstance(step, Pivot):
            on, works, fails = items
            fails = fails if step.monotone else added(Gate(2, (added(Not(on)), fails), (1, 1)))
            numbers[value, 0] = added(Gate(1, (added(Gate(2, (on, works), (1, 1))), fails), (1, 1)))
        elif isinstance(step, Gate):
            numbers[value, 0] = added(Gate(step.need, items, (1,) * len(items)))
        else:
            numbers[value, 0] = added(cast(Element, over(step, items, None)))
    return circuit, variables


def _check_size(gate: Gate) -> None:
    total = sum(gate.counts)
    if max(gate.counts, default=1) > 1 and (gate.need + 40) * (total - gate.need + 41) > MOST_VOTING_NODES:
        raise LimitError(
            f"a group of {total:,} items that also holds a shared block is too large to take apart; "
            "give the copies a group of their own"
        )
