"""Names on a map: each goes to the first free spot beside its place, or is left out."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rbd.figures.diagram.boxes import text_at
from rbd.figures.diagram.marks import Kind, Mark, Point, Rect, bounds, moved

CELL = 1.5
WIDEST_LABEL = 90.0
BORDER = 2 * WIDEST_LABEL

_SIDES = ((1, 0), (0, -1), (-1, 0), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
_SIDES_AND_BETWEEN = (*_SIDES, (0.6, -1), (-0.6, -1), (0.6, 1), (-0.6, 1))


class Labeller:
    """Keeps a raster of what is taken, so that trying a spot costs only its area."""

    def __init__(self, marks: Sequence[Mark]) -> None:
        rect = bounds(marks)
        self.origin = complex(rect.left - BORDER, rect.top - BORDER)
        self.taken = np.zeros([int((side + 2 * BORDER) / CELL) + 2 for side in (rect.width, rect.height)], bool)
        for mark in marks:
            if mark.kind in (Kind.WIRE, Kind.LINK):
                for start, end in pairwise(complex(*point) for point in mark.points):
                    cells = (np.linspace(start, end, int(2 * abs(end - start) / CELL) + 2) - self.origin) / CELL
                    self.taken[cells.real.astype(int), cells.imag.astype(int)] = True
            else:
                self.taken[self._cells(mark.rect, 0)] = True

    def label(self, kind: Kind, text: str, place: Point, distances: Sequence[float]) -> Mark | None:
        """The text at the first of these distances from the place where there is room."""
        mark = text_at(kind, text, (0, 0), WIDEST_LABEL, most_lines=2)
        width, height = mark.rect.width, mark.rect.height
        for distance in distances:
            for across, down in _SIDES_AND_BETWEEN:
                reach = distance / max(abs(complex(across, down)), 1)
                x = place[0] + across * (reach + width / 2) - width / 2
                y = place[1] + down * (reach + height / 2) - height / 2
                rect = Rect(x, y, x + width, y + height)
                if not self.taken[self._cells(rect, 0.8)].any():
                    self.taken[self._cells(rect, 0.8)] = True
                    return moved([mark], x, y)[0]
        return None

    def _cells(self, rect: Rect, margin: float) -> tuple[slice, slice]:
        first, last = ((complex(*corner) - self.origin) / CELL for corner in rect.corners(margin))
        return slice(int(first.real), int(last.real) + 1), slice(int(first.imag), int(last.imag) + 1)
