"""Names on a map: each goes to a free spot beside its place, else farther off on a leader line, or is left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.presentation.diagram.boxes import text_size
from rbd.presentation.diagram.marks import TEXT_SIZE, Kind, Mark, Point, Rect, around, bounds
from rbd.presentation.lettering import wrap

CELL = 1.5
WIDEST_LABEL = 110.0
BORDER = 260.0
"""Room around the map for the farthest label."""

_DIRECTIONS = (1, -1j, -1, 1j, 1 - 1j, -1 - 1j, 1 + 1j, -1 + 1j, 0.6 - 1j, -0.6 - 1j, 0.6 + 1j, -0.6 + 1j)
_BESIDE = (0, 2, 4)
_LEADER_STEP = 7


class Label(NamedTuple):
    """Phrases, one below another, that belong to a place and keep ``clearance`` from it."""

    kind: Kind
    phrases: tuple[str, ...]
    place: Point
    clearance: float


class Labeller:
    """Keeps rasters of what is taken, so that trying a spot costs only its area. A leader may cross only links."""

    def __init__(self, marks: Sequence[Mark]) -> None:
        rect = bounds(marks)
        self.marks: list[Mark] = []
        self._origin = complex(rect.left - BORDER, rect.top - BORDER)
        self._taken = np.zeros([int((side + 2 * BORDER) / CELL) + 2 for side in (rect.width, rect.height)], bool)
        self._solid = self._taken.copy()
        for mark in marks:
            if mark.kind in (Kind.WIRE, Kind.LINK):
                for start, end in pairwise(complex(*point) for point in mark.points):
                    self._taken[self._along(start, end)] = True
            else:
                self._taken[self._within(mark.rect, 0)] = self._solid[self._within(mark.rect, 0)] = True

    def place(self, labels: Sequence[Label], reach: int) -> int:
        """Add the labels to ``marks``, the earlier ones first, and tell how many found no room within ``reach``."""
        crowded = [label for label in labels if not self._put(label, _BESIDE, leader=False)]
        return sum(not self._put(label, range(_LEADER_STEP, reach, _LEADER_STEP), leader=True) for label in crowded)

    def _put(self, label: Label, distances: Sequence[int], leader: bool) -> bool:
        size, place = TEXT_SIZE[label.kind], complex(*label.place)
        lines = tuple(line for phrase in label.phrases for line in wrap(phrase, WIDEST_LABEL, size, most_lines=2))
        for rect, corner in _spots(label, text_size(label.kind, lines), distances):
            area = self._within(rect, 1.4)
            if self._taken[area].any():
                continue
            if leader:
                line = self._along(place + label.clearance * (corner - place) / abs(corner - place), corner)
                if self._solid[line].any():
                    continue
                self._taken[line] = self._solid[line] = True
                self.marks.append(Mark(Kind.LEADER, (label.place, (corner.real, corner.imag))))
            self._taken[area] = self._solid[area] = True
            self.marks.append(Mark(label.kind, rect.corners(), lines))
            return True
        return False

    def _within(self, rect: Rect, margin: float) -> tuple[slice, slice]:
        first, last = ((complex(*corner) - self._origin) / CELL for corner in rect.corners(margin))
        return slice(int(first.real), int(last.real) + 1), slice(int(first.imag), int(last.imag) + 1)

    def _along(self, start: complex, end: complex) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        cells = (np.linspace(start, end, int(2 * abs(end - start) / CELL) + 2) - self._origin) / CELL
        return cells.real.astype(np.intp), cells.imag.astype(np.intp)


def _spots(label: Label, size: Point, distances: Sequence[int]) -> Iterator[tuple[Rect, complex]]:
    """Where the text could lie, the nearest first, with the point of its border that faces the place."""
    for distance in distances:
        for way in map(complex, _DIRECTIONS):
            corner = complex(*label.place) + (label.clearance + distance) * way / abs(way)
            centre = corner.real + way.real * size[0] / 2, corner.imag + way.imag * size[1] / 2
            (left, top), (right, bottom) = around(centre, *size)
            yield Rect(left, top, right, bottom), corner
