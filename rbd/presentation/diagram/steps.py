"""A step of a Plan as an Assembly, so that it can be drawn like any other structure."""

from __future__ import annotations

from collections.abc import Mapping

from rbd.model.assembly import Assembly, Gate, Not, Part, Unit, with_items
from rbd.model.connectivity import reached
from rbd.structure.plan import Bdd, Pivot, Plan


def step_assemblies(plan: Plan, value: int, names: Mapping[int, str]) -> list[tuple[str, Assembly]]:
    """What to draw for a step, under which headings: nothing for a decision diagram, two systems for a pivot."""
    step = plan.step(value) if value >= len(plan.leaves) else None
    if isinstance(step, Bdd):
        return []
    if not isinstance(step, Pivot):
        return [("", _assembly(plan, value, names))]
    special = _name(plan, step.on, names)
    return [
        (f"{special} works", _assembly(plan, step.works, names)),
        (f"{special} has failed", _assembly(plan, step.fails, names)),
    ]


def _assembly(plan: Plan, root: int, names: Mapping[int, str]) -> Assembly:
    """The root, opened down to leaves and named values. A named value is a Unit of no block."""

    def gate(value: int) -> Gate | Not | None:
        step = plan.step(value) if value >= len(plan.leaves) and (value == root or value not in names) else None
        return step._replace(name=None) if isinstance(step, Gate | Not) else None

    values = sorted(reached(root, lambda value: step.items if (step := gate(value)) else ()))
    index = {value: place for place, value in enumerate(values)}
    parts: list[Part] = []
    for value in index:
        if step := gate(value):
            parts.append(with_items(step, index.__getitem__))
        elif value < len(plan.leaves) and (value == root or value not in names):
            parts.append(plan.leaves[value])
        else:
            parts.append(Unit(_name(plan, value, names), block=""))
    return Assembly(parts, index[root])


def _name(plan: Plan, value: int, names: Mapping[int, str]) -> str:
    if value in names:
        return names[value]
    return plan.leaves[value].name if value < len(plan.leaves) else plan.step(value).name or "network"
