"""The values that colour a diagram: each box's reliability, or its importance to the system."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from rbd.display import number, probability
from rbd.laws.batch import curves_of
from rbd.laws.law import Array, Curves
from rbd.measures.catalogue import is_timed
from rbd.measures.study import Study
from rbd.model.assembly import Assembly, CommonCauseEvent, Gate, Leaf, Standby, Unit, taken_out, units_of
from rbd.presentation.diagram.captions import short_number
from rbd.presentation.diagram.look import Look, Notes
from rbd.presentation.diagram.shading import Scale, Shading
from rbd.progress import task
from rbd.routing.leaves import leaf_laws
from rbd.structure.numbers import evaluate
from rbd.structure.planner import make_plan
from rbd.studies.baseline import time_asked
from rbd.studies.importance import Importance, importance

FIGURES = 3

_MEASURES = {
    "importance": ("birnbaum", "Birnbaum importance", "importance"),
    "birnbaum": ("birnbaum", "Birnbaum importance", "importance"),
    "criticality": ("criticality", "Criticality", "criticality"),
    "fussell_vesely": ("fussell_vesely", "Fussell-Vesely importance", "FV"),
    "diagnostic": ("diagnostic", "Diagnostic importance", "diagnostic"),
    "raw": ("raw", "Risk achievement worth", "RAW"),
    "rrw": ("rrw", "Risk reduction worth", "RRW"),
    "structural": ("structural", "Structural importance", "structural"),
    "downtime": ("criticality", "Share of down time that a perfect block would remove", "share"),
}
"""For each colour, the measure of importance, the legend's title, and the word below a box."""


def shading_for(study: Study, look: Look, keys: Collection[str], notes: Notes) -> Shading:
    """The shading for the boxes with these keys."""
    parts = _parts(study, keys)
    kinds = {name: type(_assembly(study).parts[index]) for name, index in parts.items()}
    if Standby in kinds.values():
        notes.legend.append("A standby group is coloured as a whole.")
    if study.model.has_repair and look.color not in ("downtime", "structural"):
        notes.caveats.append("The colours leave repair aside.")
    if look.color in _MEASURES:
        return _by_importance(study, look, parts, notes)
    t, chosen = time_asked(study, look.t)
    notes.advice += chosen
    curves = box_curves(study, keys, np.array([t or 0.0]))
    values = {name: float(curve.q[0]) for name, curve in curves.items()}
    scale = Scale.over(values.values())
    own = {name: f"{_whose(kinds[name])}R = {probability(curves[name].r[0], q, FIGURES)}" for name, q in values.items()}
    ticks = {q: probability(1 - q, q) for q in scale.ticks()}
    return Shading(f"Reliability{_when(study, t)}", values, scale, ticks, own)


def _by_importance(study: Study, look: Look, parts: dict[str, int], notes: Notes) -> Shading:
    measure, title, word = _MEASURES[look.color or ""]
    repaired = look.color == "downtime"
    if not repaired and measure != "structural":
        notes.advice += time_asked(study, look.t)[1]
    found = importance(study, look.t, availability=repaired, fussell_vesely=measure == "fussell_vesely")
    values = box_importances(_assembly(study), found, measure, parts)
    own = {
        name: f"{_whose(type(_assembly(study).parts[parts[name]]))}{word} {short_number(value, FIGURES)}"
        for name, value in values.items()
        if name in found.blocks
    }
    remarks = {
        "A closed subsystem has the colour of its most important block.": len(values) > len(own),
        "An importance below 0, where a failure helps, is coloured by its size.": min(values.values(), default=0) < 0,
        "A white box has no such figure.": len(values) < len(parts),
        "The figures behind the colours are not exact; 'importance' gives their errors.": not found.exact,
    }
    notes.legend += [text for text, holds in remarks.items() if holds]
    sizes = {name: abs(values[name]) for name in parts if name in values}
    scale = Scale.over([size for size in sizes.values() if size < math.inf])
    ticks = {x: short_number(x) for x in scale.ticks()}
    return Shading(title + ("" if measure == "structural" else _when(study, found.t)), sizes, scale, ticks, own)


def box_importances(assembly: Assembly, found: Importance, measure: str, keys: Collection[str]) -> dict[str, float]:
    """One measure of importance for what each key names. A subsystem has that of its most important block."""
    known = {name: value for name, row in found.blocks.items() if (value := getattr(row, measure)) is not None}
    values = {name: known[name] for name in keys if name in known}
    for index, part in enumerate(assembly.parts):
        if part.name and part.name in keys and part.name not in found.blocks:
            leaves = (leaf for leaf in taken_out(assembly, index).leaves if not isinstance(leaf, CommonCauseEvent))
            blocks = (one for leaf in leaves for one in (leaf, *units_of(leaf)))
            values[part.name] = max((known.get(one.name, 0.0) for one in blocks), key=abs, default=0.0)
    return values


def _when(study: Study, t: float | None) -> str:
    timed = t is not None and is_timed(study.model)
    return f" at t = {number(t)} {study.model.time_unit}" if timed else ""


def box_curves(study: Study, keys: Collection[str], times: Array) -> dict[str, Curves]:
    """The reliability of what each key names, common causes included.

    A block's comes from its own law, and a group's from solving it as a system of its own.
    """

    def curves(leaves: Sequence[Leaf]) -> Curves:
        return curves_of(leaf_laws(study.model, study.values, leaves), times)

    if study.model.phases:
        from rbd.studies.phases import leaf_curves

        return leaf_curves(study, keys, times)
    assembly, parts = _assembly(study), _parts(study, keys)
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


def _assembly(study: Study) -> Assembly:
    """A mission has only its leaves to colour."""
    return study.router.modules.written if study.model.phases else study.assembly


def _parts(study: Study, keys: Collection[str]) -> dict[str, int]:
    return {part.name: index for index, part in enumerate(_assembly(study).parts) if part.name and part.name in keys}
