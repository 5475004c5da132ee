"""A whole picture: the title, the diagram, the legend and the notes, one below another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rbd.presentation.diagram.boxes import text_at
from rbd.presentation.diagram.look import Notes
from rbd.presentation.diagram.marks import Kind, Mark, bounds, moved, wire
from rbd.presentation.diagram.shading import Shading

MARGIN = 12.0
NARROWEST_TEXT = 300.0
WIDEST_TEXT = 640.0
RAMP_LENGTH = 240.0


@dataclass(frozen=True)
class Sheet:
    """Marks within a width and a height. ``fills`` has the colour for each key, if the picture is coloured."""

    marks: Sequence[Mark]
    width: float
    height: float
    fills: Mapping[str, str]
    notes: tuple[str, ...]


def sheet_of(diagram: Sequence[Mark], title: str | None, notes: Notes, shading: Shading | None = None) -> Sheet:
    """The diagram with all that goes around it."""
    width = min(max(bounds(diagram).width, NARROWEST_TEXT), WIDEST_TEXT)
    bands: list[tuple[Sequence[Mark], float]] = []
    if title and title.strip():
        bands.append(([text_at(Kind.TITLE, title, (0, 0), width, most_lines=3)], 14.0))
    bands.append((diagram, 14.0))
    if shading:
        bands.append((_legend(shading), 9.0))
    bands += [([text_at(Kind.NOTE, note, (0, 0), width, most_lines=6)], 2.0) for note in notes.legend + notes.caveats]
    marks: list[Mark] = []
    y = MARGIN
    for band, gap in bands:
        rect = bounds(band)
        marks += moved(band, MARGIN - rect.left, y - rect.top)
        y += rect.height + gap
    rect = bounds(marks)
    fills = shading.fills() if shading else {}
    return Sheet(marks, rect.right + MARGIN, rect.bottom + MARGIN, fills, (*notes.caveats, *notes.advice))


def _legend(shading: Shading) -> list[Mark]:
    labels = {value: text_at(Kind.CAPTION, text, (0, 0), 100) for value, text in shading.ticks.items()}
    length = max(RAMP_LENGTH, *(len(labels) * (label.rect.width + 8) for label in labels.values()))
    title = text_at(Kind.HEADING, shading.title, (0, 0), length + 100)
    top = title.rect.bottom + 3
    marks = [title, Mark(Kind.RAMP, ((0, top), (length, top + 8)))]
    for value, label in labels.items():
        x = length * shading.scale.position(value)
        marks += [wire((x, top + 8), (x, top + 10)), *moved([label], max(x - label.rect.width / 2, 0), top + 11)]
    return marks
