"""A safety function, as an assessor reads it: PFDavg and PFH, the SIL, each part's share, and the sawtooth."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from rbd.display import Table, number
from rbd.measures.safety.assessment import Safety
from rbd.measures.safety.integrity import HIGH_DEMAND, LOW_DEMAND
from rbd.presentation.charts import chart
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import (
    Bar,
    Bars,
    Part,
    Points,
    Tile,
    Tiles,
    Words,
    over_time,
    remarks,
    titled,
    typographic,
)
from rbd.presentation.report.rankings import CONTRIBUTORS


def safety_answer(analysis: Analysis, found: Safety) -> Iterator[Part]:
    tiles = [
        Tile("PFDavg", found.shown("pfd_avg")),
        Tile("Low demand", f"SIL {found.sil}" if found.sil else "no SIL"),
        Tile("Risk reduction", found.estimate("risk_reduction").shown(digits=4)),
    ]
    if found.pfh is not None:
        tiles.append(Tile("PFH", found.shown("pfh", unit="/h")))
    if found.fault_tolerance is not None:
        tiles.append(Tile("Fault tolerance", str(found.fault_tolerance)))
    yield Tiles(tiles, leading=True)
    span = "the settled cycle of tests" if found.over is None else f"the first {analysis.duration(found.over)}"
    words = f"PFDavg is the mean, over {span}, of the chance that the function fails on a demand."
    if found.pfd_iec is not None:
        words += f" The simplified equations of IEC 61508-6 give {typographic(number(found.pfd_iec, 3))}."
    yield Words(words)


def safety_contributors(found: Safety) -> Iterator[Part]:
    parts = sorted((part for part in found.parts if part.share), key=lambda part: -part.pfd_avg)[:CONTRIBUTORS]
    bars = [Bar.of(part.name, part.estimate("share")) for part in parts]
    yield Bars("Biggest contributors", bars, "Each part's share of PFDavg.")


def safety_section(analysis: Analysis) -> Iterator[Part]:
    if not isinstance(found := analysis.lead, Safety):
        return
    figures, *parts = (one for one in found.tables() if isinstance(one, Table))
    yield figures
    yield from titled(parts, "The parts in series, each taken by itself")
    yield from remarks(found.notes)
    yield Points(found.assumptions, "Assumptions")
    limits = zip(range(1, 5), LOW_DEMAND, HIGH_DEMAND, strict=True)
    rows = [(f"SIL {level}", f"{low:.0e}", f"{high:.0e}") for level, low, high in limits]
    yield Table(("Level", "PFDavg below", "PFH below, 1/h"), rows, "The bands of IEC 61508-1", text_columns=1)
    if analysis.pictures and found.exact:
        curves = partial(chart, [analysis.details], ["pfd"], [] if found.over is None else [found.over])
        yield over_time(curves, "pfd", "The chance of failing on a demand, over the bands of the SILs.", 0.85)
