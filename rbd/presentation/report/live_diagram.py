"""The report's diagram, with every colour and number that the slider can show worked out beforehand.

The page's script only looks values up, so it cannot disagree with the engine.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np
from markupsafe import Markup

from rbd.display import number, probability, round_grid
from rbd.errors import LimitError
from rbd.laws.law import Array, Curves
from rbd.model.assembly import Standby, Unit
from rbd.presentation.diagram.colouring import box_curves
from rbd.presentation.diagram.drawing import diagram_sheet
from rbd.presentation.diagram.look import Look
from rbd.presentation.diagram.painting import sheet_svg
from rbd.presentation.diagram.shading import RAMP, Scale, colour_at
from rbd.presentation.lettering import printable
from rbd.presentation.report.inputs import described
from rbd.presentation.report.parts import LiveDiagram, Part, Remark, typographic
from rbd.presentation.report.subject import Subject
from rbd.routing.lifetimes import curves_and_hazard

STOPS_IN_A_ROUND_STEP = 10


def diagram_section(subject: Subject) -> Iterator[Part]:
    sheet = diagram_sheet(subject.study, Look(title=False))
    keys = sorted({mark.key for mark in sheet.marks if mark.key is not None})
    times = _stops(subject)
    start = int(np.searchsorted(times, subject.t or 0.0))
    coloured = subject.has_numbers and subject.plan and subject.study.mode == "open"
    curves = box_curves(subject.study, keys, times) if coloured else {}
    scale = Scale.over([float(q) for one in curves.values() for q in one.q[[start, -1]]])
    rows: dict[tuple[tuple[str, ...], ...], int] = {}
    row_of = {key: rows.setdefault(_row(one, scale), len(rows)) for key, one in curves.items()}
    fills = {key: colour_at(scale.position(float(one.q[start]))) for key, one in curves.items()}
    facts = _facts(subject, keys)
    data = {
        "start": start,
        "readings": {} if subject.t is None else readings(subject, times),
        "rows": [dict(zip(("reliability", "unreliability", "fill"), row, strict=True)) for row in rows],
        "blocks": {printable(key): {"facts": facts[key], "row": row_of.get(key)} for key in keys},
    }
    ticks = [(scale.position(q), probability(1 - q, q)) for q in scale.ticks()] if fills else []
    caption = "The system works while a path of working blocks joins the source to the sink."
    if subject.study.model.graph.terminals:
        caption = "The system works while its terminals do, and working blocks join them to one another."
    yield LiveDiagram(Markup(sheet_svg(replace(sheet, fills=fills), "diagram-")), caption, RAMP, ticks, data)
    if subject.t is not None and len(times) == 1:
        yield Remark("The time slider is left out, as it would take too long on a model of this size.")


def readings(subject: Subject, times: Array) -> dict[str, Sequence[str]]:
    """The system's headline numbers at each time, as they are shown."""
    (r, q, _), hazard = curves_and_hazard(subject.study.lifetime, times)
    return {
        "time": [subject.duration(time) for time in times.tolist()],
        "reliability": _probabilities(r, q),
        "unreliability": _probabilities(q, r),
        "hazard": [f"{typographic(number(value))} /{subject.model.time_unit}" for value in hazard.tolist()],
    }


def _stops(subject: Subject) -> Array:
    """The slider's times: round ones, and that of the mission."""
    if subject.t is not None:
        with suppress(LimitError):
            step = Decimal(repr(round_grid(subject.span)[1])) / STOPS_IN_A_ROUND_STEP
            stops = [float(step * count) for count in range(int(Decimal(repr(subject.span)) / step) + 1)]
            return np.union1d(stops, [subject.t])
    return np.array([subject.t or 0.0])


def _row(curves: Curves, scale: Scale) -> tuple[tuple[str, ...], ...]:
    r, q, _ = curves
    return _probabilities(r, q), _probabilities(q, r), tuple(colour_at(scale.position(one)) for one in q.tolist())


def _probabilities(values: Array, complements: Array) -> tuple[str, ...]:
    return tuple(map(typographic, map(probability, values.tolist(), complements.tolist())))


def _facts(subject: Subject, keys: list[str]) -> Mapping[str, list[tuple[str, str]]]:
    """What is told of each box whatever the slider's time."""
    facts: dict[str, list[tuple[str, str]]] = {key: [] for key in keys}
    for leaf in (leaf for leaf in subject.leaves if leaf.name in facts):
        if isinstance(leaf, Unit):
            facts[leaf.name].append(("Data", described(subject.model, leaf.block)))
        elif isinstance(leaf, Standby):
            facts[leaf.name].append(("Standby group", f"{leaf.need:,} of {sum(leaf.counts):,} at work"))
    with suppress(LimitError):
        for key in keys:
            if (row := subject.importance.blocks.get(key)) and row.birnbaum is not None:
                facts[key].append((f"Birnbaum importance{subject.when}", typographic(number(row.birnbaum, 4))))
                facts[key].append((f"Criticality{subject.when}", typographic(number(row.criticality, 4))))
    return facts
