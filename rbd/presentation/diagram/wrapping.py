"""A tile that is wider than the page, cut into rows. The wires across each cut go on in the next row, side by side."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from rbd.presentation.diagram.marks import GAP, Kind, Mark, Point, Tile, bounds, moved, tile, wire

WIRE_GAP = 5.0
CLEARANCE = 2.0
SHORTEST_ROW = 0.6
"""As a share of the longest. Within that, a row ends where the fewest wires are cut."""


def wrapped(piece: Tile, row: float) -> Tile:
    """The same circuit in rows that are read like lines of text. One that offers no place to cut stays as it is."""
    cuts = _cuts(piece, row) if piece.width > row else []
    if not cuts:
        return piece
    edges = [-math.inf, *cuts, math.inf]
    strips = [moved(_strip(piece.marks, start, end), -max(start, 0), 0) for start, end in pairwise(edges)]
    right = max(bounds(strip).right for strip in strips)
    marks, y, widest = strips[0], 0.0, right
    for (start, cut), upper, lower in zip(pairwise(edges), strips, strips[1:], strict=False):
        levels, back = _levels(piece.marks, cut), y + bounds(upper).bottom + GAP
        below = back + WIRE_GAP * (len(levels) - 1) + GAP - bounds(lower).top
        for inner, level in enumerate(reversed(levels)):  # each wire's turns enclose those of its neighbour
            far, near, lane = right + WIRE_GAP * (inner + 1), -WIRE_GAP * (len(levels) - inner), back + WIRE_GAP * inner
            turns = (far, y + level), (far, lane), (near, lane), (near, below + level)
            marks.append(wire((cut - max(start, 0), y + level), *turns, (0, below + level)))
        marks += moved(lower, 0, below)
        y, widest = below, max(widest, right + WIRE_GAP * len(levels))
    exit = widest + GAP
    return tile([*marks, wire((piece.exit - cuts[-1], y), (exit, y), (exit, 0))], piece.entry, exit)


def _cuts(piece: Tile, row: float) -> list[float]:
    """Rows of about equal length, with room beside them for the wires that turn."""
    gaps = np.array([x for x in _gaps(piece.marks) if piece.entry < x < piece.exit])
    if not len(gaps):
        return []
    spans = np.array([sorted((a[0], b[0])) for a, b in _segments(piece.marks)]).T
    wires = np.searchsorted(np.sort(spans[0]), gaps) - np.searchsorted(np.sort(spans[1]), gaps)
    room = max(row - GAP - 2 * WIRE_GAP * float(np.median(wires)), row / 2)
    cuts = [0.0]
    while (rest := piece.width - cuts[-1]) > room:
        lengths, even = gaps - cuts[-1], rest / math.ceil(rest / room)
        fitting = np.flatnonzero((lengths > 0) & (lengths <= room))
        roomy = fitting[lengths[fitting] >= min(SHORTEST_ROW * room, even)]
        choices = roomy if len(roomy) else fitting[-1:] if len(fitting) else np.flatnonzero(lengths > 0)[:1]
        if not len(choices):
            break
        cuts.append(float(gaps[min(choices, key=lambda i: (wires[i], lengths[i] < even, abs(lengths[i] - even)))]))
    return cuts[1:]


def _gaps(marks: Sequence[Mark]) -> Iterator[float]:
    """The middle of each upright band in which there is nothing but level wires."""
    solid = [(mark.rect.left, mark.rect.right) for mark in marks if mark.kind is not Kind.WIRE]
    solid += [(min(a[0], b[0]), max(a[0], b[0])) for a, b in _segments(marks) if abs(a[1] - b[1]) > 1e-6]
    reached = math.inf
    for left, right in sorted(solid):
        if left - reached > 2 * CLEARANCE:
            yield reached + 0.49 * (left - reached)  # just off the middle, where two wires often meet end to end
        reached = right if reached == math.inf else max(reached, right)


def _segments(marks: Sequence[Mark]) -> Iterator[tuple[Point, Point]]:
    return (pair for mark in marks if mark.kind is Kind.WIRE for pair in pairwise(mark.points))


def _levels(marks: Sequence[Mark], x: float) -> list[float]:
    return sorted({round(a[1], 6) for a, b in _segments(marks) if (a[0] < x) != (b[0] < x)})


def _strip(marks: Sequence[Mark], start: float, end: float) -> Iterator[Mark]:
    for mark in marks:
        xs = [x for x, _ in mark.points]
        if start < min(xs) and max(xs) < end:
            yield mark
        elif start < max(xs) and min(xs) < end:
            for a, b in pairwise(mark.points):
                if start < max(a[0], b[0]) and min(a[0], b[0]) < end:
                    yield wire(*((min(max(x, start), end), y) for x, y in (a, b)))
