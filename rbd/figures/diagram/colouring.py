"""The values that colour a diagram: each box's reliability, or its importance to the system."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from rbd.analysis.design.importance import importance
from rbd.analysis.leaves import leaf_laws
from rbd.analysis.study import Study
from rbd.display import number, probability
from rbd.errors import InputError
from rbd.figures.diagram.look import Look
from rbd.figures.diagram.shading import Scale, Shading
from rbd.laws.batch import curves_of
from rbd.laws.law import Curves, Law
from rbd.model.assembly import Assembly, Gate, Net, Shock, Standby, Unit, items_of, with_items
from rbd.model.connectivity import reached
from rbd.progress import task
from rbd.structure.numbers import evaluate
from rbd.structure.planner import make_plan


def shading_for(study: Study, look: Look, keys: Collection[str]) -> tuple[Shading, list[str]]:
    """The shading for the boxes with these keys, and notes on how to read it."""
    timed = any(law.timed for law in study.laws)
    if timed and look.t is None:
        raise InputError(f"the blocks' {look.color} changes with time", "give one with -t")
    t = look.t or 0.0
    when = f" at t = {number(t)} {study.model.time_unit}" if timed else ""
    parts = {part.name: index for index, part in enumerate(study.assembly.parts) if part.name in keys and part.name}
    shown = [study.assembly.parts[index] for index in parts.values()]
    notes = ["A standby group is coloured as a whole."] * any(isinstance(part, Standby) for part in shown)
    if look.color == "importance":
        values = _importances(study, parts, t)
        scale = Scale.over(values.values())
        if any(isinstance(part, Gate | Net) for part in shown):
            notes.append("A closed subsystem has the colour of its most important block.")
        return Shading(f"Birnbaum importance{when}", values, scale, {x: number(x) for x in scale.ticks()}), notes
    values = _unreliabilities(study, parts, t)
    scale = Scale.over(values.values())
    if any(description.repair for description in study.model.blocks.values()):
        notes.append("The colours leave repair aside.")
    return Shading(f"Reliability{when}", values, scale, {q: probability(1 - q, q) for q in scale.ticks()}), notes


def _importances(study: Study, parts: dict[str, int], t: float) -> dict[str, float]:
    values = {name: row.birnbaum or 0.0 for name, row in importance(study, t, fussell_vesely=False).blocks.items()}
    for name, index in parts.items():
        if name not in values:
            inside = _only(study.assembly, index).leaves
            values[name] = max((values[leaf.name] for leaf in inside if not isinstance(leaf, Shock)), default=0.0)
    return {name: values[name] for name in parts}


def _unreliabilities(study: Study, parts: dict[str, int], t: float) -> dict[str, float]:
    """A block's from its own law, common causes included; a group's by solving it as a system of its own."""
    assembly = study.assembly
    units = [unit._replace(cause=None) for index in parts.values() if isinstance(unit := assembly.parts[index], Unit)]
    q = _curves(leaf_laws(study.model, study.values, units), t).q[:, 0] if units else []
    values = {unit.name: float(value) for unit, value in zip(units, q, strict=True)}
    struck = {
        part.items[0]: index
        for index, part in enumerate(assembly.parts)
        if isinstance(part, Gate) and part.items and isinstance(assembly.parts[part.items[-1]], Shock)
    }
    groups = {name: index for name, index in parts.items() if name not in values}
    with task("Solving subsystems", len(groups)) as advance:
        for name, index in groups.items():
            while index in struck:
                index = struck[index]
            plan = make_plan(_only(assembly, index), max_memory=study.max_memory)
            values[name] = float(evaluate(plan, _curves(leaf_laws(study.model, study.values, plan.leaves), t)).q[0])
            advance(1)
    return values


def _curves(laws: Sequence[Law], t: float) -> Curves:
    return curves_of(laws, np.array([t]))


def _only(assembly: Assembly, root: int) -> Assembly:
    """One part as an Assembly of its own."""
    under = sorted(reached(root, lambda index: items_of(assembly.parts[index])))
    new = {index: place for place, index in enumerate(under)}
    parts = (assembly.parts[index] for index in under)
    return Assembly(
        [with_items(part, new.__getitem__) if isinstance(part, Gate | Net) else part for part in parts], new[root]
    )
