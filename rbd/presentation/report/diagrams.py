"""The report's diagrams, with every colour and number that the slider can show worked out beforehand.

The page's script only looks values up, so it cannot disagree with the engine.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from rbd.display import number, probability, round_grid
from rbd.errors import LimitError, RBDError
from rbd.laws.law import Array, Curves
from rbd.model.assembly import Standby, Unit
from rbd.presentation.diagram.colouring import box_curves
from rbd.presentation.diagram.drawing import diagram_sheets
from rbd.presentation.diagram.look import Look
from rbd.presentation.diagram.painting import sheet_svg
from rbd.presentation.diagram.shading import RAMP, Scale, colour_at
from rbd.presentation.headline import LIFE
from rbd.presentation.lettering import printable
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.inputs import described
from rbd.presentation.report.life import has_exact_life, probabilities, readings, time_axis
from rbd.presentation.report.parts import Diagrams, Part, Remark, typographic
from rbd.presentation.report.rankings import loss_shading

STOPS_IN_A_ROUND_STEP = 10
MOST_CAPTIONED = 8
"""With more declared blocks, their data stand in the table alone, which leaves the diagram larger on the page."""


class _Colours(NamedTuple):
    """``slider`` has what the page's script looks up; ``rows`` each key's row in it."""

    fills: Mapping[str, str] = {}
    title: str = ""
    ticks: Sequence[tuple[float, str]] = ()
    slider: Mapping[str, object] = {"start": 0, "readings": {}, "rows": []}
    rows: Mapping[str, int] = {}


def diagram_section(analysis: Analysis) -> Iterator[Part]:
    if not analysis.pictures:
        return
    sheets = diagram_sheets(analysis.study, Look(title=False, captions=len(analysis.model.blocks) <= MOST_CAPTIONED))
    keys = sorted({mark.key for sheet in sheets for mark in sheet.marks if mark.key is not None})
    colours = _Colours()
    if analysis.lead and analysis.study.mode == "open":
        with suppress(RBDError):
            by_life = (
                analysis.kind is LIFE and analysis.nodes and has_exact_life(analysis) and not analysis.model.demand
            )
            colours = _by_reliability(analysis, keys) if by_life else _by_criticality(analysis, keys)
    facts = _facts(analysis, keys)
    blocks = {printable(key): {"facts": facts[key], "row": colours.rows.get(key)} for key in keys}
    main, *parts = (
        Markup(sheet_svg(replace(sheet, fills=colours.fills), f"diagram{count}-")) for count, sheet in enumerate(sheets)
    )
    data = {**colours.slider, "blocks": blocks}
    yield Diagrams(main, parts, _caption(analysis), RAMP, colours.title, colours.ticks, data)
    if colours.rows and analysis.t is not None and len(_stops(analysis)) == 1:
        yield Remark("The time slider is left out, as it would take too long on a model of this size.")


def _caption(analysis: Analysis) -> str:
    if analysis.model.phases:
        return "A phase is completed if working blocks join its source to its sink throughout."
    if analysis.model.graph.terminals:
        return "The system works while its terminals do, and working blocks join them to one another."
    if analysis.model.demand:
        return "The system works while its working blocks can carry the demand from the source to the sink."
    return "The system works while a path of working blocks joins the source to the sink."


def _by_reliability(analysis: Analysis, keys: list[str]) -> _Colours:
    times = _stops(analysis)
    start = int(np.searchsorted(times, analysis.t or 0.0))
    curves = box_curves(analysis.study, keys, times)
    scale = Scale.over([float(q) for one in curves.values() for q in one.q[[start, -1]]])
    rows: dict[tuple[tuple[str, ...], ...], int] = {}
    row_of = {key: rows.setdefault(_row(one, scale), len(rows)) for key, one in curves.items()}
    slider = {
        "start": start,
        "readings": {} if analysis.t is None else readings(analysis, times),
        "rows": [dict(zip(("reliability", "unreliability", "fill"), row, strict=True)) for row in rows],
    }
    fills = {key: colour_at(scale.position(float(one.q[start]))) for key, one in curves.items()}
    ticks = [(scale.position(q), probability(1 - q, q)) for q in scale.ticks()]
    return _Colours(fills, "Reliability of each block", ticks, slider, row_of)


def _by_criticality(analysis: Analysis, keys: list[str]) -> _Colours:
    shading = loss_shading(analysis, keys)
    ticks = [(shading.scale.position(share), text) for share, text in shading.ticks.items() if shading.values]
    return _Colours(shading.fills(), f"{shading.title}; for a subsystem, its largest", ticks)


def _stops(analysis: Analysis) -> Array:
    """The slider's times: round ones, and that of the mission."""
    if analysis.t is not None:
        with suppress(LimitError):
            end = time_axis(analysis)
            step = Decimal(repr(round_grid(end)[1])) / STOPS_IN_A_ROUND_STEP
            stops = [float(step * count) for count in range(int(Decimal(repr(end)) / step) + 1)]
            return np.union1d(stops, [analysis.t])
    return np.array([analysis.t or 0.0])


def _row(curves: Curves, scale: Scale) -> tuple[tuple[str, ...], ...]:
    r, q, _ = curves
    return probabilities(r, q), probabilities(q, r), tuple(colour_at(scale.position(one)) for one in q.tolist())


def _facts(analysis: Analysis, keys: list[str]) -> Mapping[str, list[tuple[str, str]]]:
    """What is told of each box whatever the slider's time."""
    facts: dict[str, list[tuple[str, str]]] = {key: [] for key in keys}
    with suppress(RBDError):
        for leaf in (leaf for leaf in analysis.study.router.modules.written.leaves if leaf.name in facts):
            if isinstance(leaf, Unit):
                facts[leaf.name].append(
                    ("Data", ", ".join(filter(None, described(analysis.model, leaf.block).values())))
                )
            elif isinstance(leaf, Standby):
                facts[leaf.name].append(("Standby group", f"{leaf.need:,} of {sum(leaf.counts):,} at work"))
        when = analysis.when if analysis.kind.is_of_life else f" for the {analysis.kind.lost}"
        for key in keys:
            if (row := analysis.importance.blocks.get(key)) and row.birnbaum is not None:
                facts[key].append((f"Birnbaum importance{when}", typographic(number(row.birnbaum, 4))))
                facts[key].append((f"Criticality{when}", typographic(number(row.criticality, 4))))
    return facts
