"""The values that colour a diagram: each box's reliability, or its importance to the system."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from rbd.display import number, probability
from rbd.laws.batch import curves_of
from rbd.laws.law import Array, Curves
from rbd.measures.study import Study
from rbd.model.assembly import GROUPS, CommonCauseEvent, Gate, Leaf, Standby, Unit, taken_out
from rbd.presentation.diagram.captions import short_number
from rbd.presentation.diagram.look import Look, Notes
from rbd.presentation.diagram.shading import Scale, Shading
from rbd.progress import task
from rbd.routing.leaves import leaf_laws
from rbd.structure.numbers import evaluate
from rbd.structure.planner import make_plan
from rbd.studies.importance import importance
from rbd.studies.mission import mission_of

FIGURES = 3


def shading_for(study: Study, look: Look, keys: Collection[str], notes: Notes) -> Shading:
    """The shading for the boxes with these keys."""
    mission = mission_of(study, look.t)
    notes.advice += mission.notes
    t = mission.t or 0.0
    when = f" at t = {number(t)} {study.model.time_unit}" if any(law.timed for law in study.laws) else ""
    parts = _parts(study, keys)
    kinds = {name: type(study.assembly.parts[index]) for name, index in parts.items()}
    if Standby in kinds.values():
        notes.legend.append("A standby group is coloured as a whole.")
    if study.model.has_repair:
        notes.caveats.append("The colours leave repair aside.")
    if look.color == "importance":
        values = _importances(study, parts, t)
        scale = Scale.over(map(abs, values.values()))
        if {*GROUPS} & {*kinds.values()}:
            notes.legend.append("A closed subsystem has the colour of its most important block.")
        own = {
            name: f"{_whose(kind)}importance {short_number(values[name], FIGURES)}"
            for name, kind in kinds.items()
            if kind not in GROUPS
        }
        if any(value < 0 for value in values.values()):
            notes.legend.append("An importance below 0, where a failure helps, is coloured by its size.")
        values = {name: abs(value) for name, value in values.items()}
        return Shading(f"Birnbaum importance{when}", values, scale, {x: short_number(x) for x in scale.ticks()}, own)
    curves = box_curves(study, keys, np.array([t]))
    values = {name: float(curve.q[0]) for name, curve in curves.items()}
    scale = Scale.over(values.values())
    own = {name: f"{_whose(kinds[name])}R = {probability(curves[name].r[0], q, FIGURES)}" for name, q in values.items()}
    return Shading(f"Reliability{when}", values, scale, {q: probability(1 - q, q) for q in scale.ticks()}, own)


def box_curves(study: Study, keys: Collection[str], times: Array) -> dict[str, Curves]:
    """The reliability of what each key names, common causes included.

    A block's comes from its own law, and a group's from solving it as a system of its own.
    """

    def curves(leaves: Sequence[Leaf]) -> Curves:
        return curves_of(leaf_laws(study.model, study.values, leaves), times)

    assembly, parts = study.assembly, _parts(study, keys)
    units = [unit._replace(cause=None) for index in parts.values() if isinstance(unit := assembly.parts[index], Unit)]
    rows = zip(*curves(units), strict=True) if units else ()
    found = {unit.name: Curves(*row) for unit, row in zip(units, rows, strict=True)}
    struck = {
        part.items[0]: index
        for index, part in enumerate(assembly.parts)
        if isinstance(part, Gate) and part.items and isinstance(assembly.parts[part.items[-1]], CommonCauseEvent)
    }
    groups = {name: index for name, index in parts.items() if name not in found}
    with task("Solving subsystems", len(groups)) as advance:
        for name, index in groups.items():
            while index in struck:
                index = struck[index]
            plan = make_plan(taken_out(assembly, index), max_memory=study.max_memory)
            found[name] = evaluate(plan, curves(plan.leaves))
            advance(1)
    return found


def _whose(kind: type) -> str:
    return "group " if kind is Standby else ""


def _parts(study: Study, keys: Collection[str]) -> dict[str, int]:
    return {part.name: index for index, part in enumerate(study.assembly.parts) if part.name and part.name in keys}


def _importances(study: Study, parts: dict[str, int], t: float) -> dict[str, float]:
    values = {name: row.birnbaum or 0.0 for name, row in importance(study, t, fussell_vesely=False).blocks.items()}
    for name, index in parts.items():
        if name not in values:
            inside = taken_out(study.assembly, index).leaves
            values[name] = max(
                (values[leaf.name] for leaf in inside if not isinstance(leaf, CommonCauseEvent)), key=abs, default=0.0
            )
    return {name: values[name] for name in parts}
