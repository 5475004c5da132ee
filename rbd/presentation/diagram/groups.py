"""Tiles for series, parallel, k-of-n and standby groups, made from the tiles of their items."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from rbd.presentation.diagram.marks import (
    GAP,
    Mark,
    Point,
    Tile,
    arrow,
    bounds,
    contact,
    moved,
    rail,
    strung,
    tile,
    turned,
    wire,
)

BRANCH_GAP = 10.0
SWITCH_LENGTH = 16.0
WORTH_FOLDING = 1.08
PAGE_HEIGHT = 700.0
MOST_IN_ONE_COLUMN = 16
"""More parallel branches than this, if they are higher than a page, stand in several columns."""


def series(pieces: Sequence[Tile], row: float) -> Tile:
    """One after another. Where that folds into rows, the wire climbs back to the level at which it came in."""
    marks, (start, _), (x, y) = folded(pieces, row)
    if not y:
        return tile(marks, start, x)
    right = bounds(marks).right + GAP
    return tile([*marks, wire((x, y), (right, y), (right, 0))], start, right)


def folded(pieces: Sequence[Tile], row: float) -> tuple[list[Mark], Point, Point]:
    """Tiles in series, in rows that are read like lines of text; and the two ends of the wire."""
    lines = [_in_line(line) for line in _rows(pieces, row)]
    marks, y = list(lines[0].marks), 0.0
    right = max(line.width for line in lines) + GAP
    for upper, lower in pairwise(lines):
        between = y + upper.below + GAP
        below = between + GAP + lower.above
        back = (right, between), (-GAP, between)
        marks += [wire((upper.exit, y), (right, y), *back, (-GAP, below), (lower.entry, below)), arrow(*back)]
        marks += moved(lower.marks, 0, below)
        y = below
    return marks, (lines[0].entry, 0.0), (lines[-1].exit, y)


def parallel(pieces: Sequence[Tile], row: float, voter: Mark | None = None) -> Tile:
    """One above another between two rails; with a voter, that sits on the second rail."""
    width = max(piece.width for piece in pieces) + 2 * GAP - 4
    levels = _levels(pieces)
    height = levels[-1] - levels[0]
    columns = min(max(math.ceil(math.sqrt(height / (width + GAP))), 2), int(row / (width + GAP)))
    if len(pieces) > MOST_IN_ONE_COLUMN and height > PAGE_HEIGHT and columns > 1:
        bank = _bank(pieces, width, math.ceil(len(pieces) / columns))
        return _in_line([bank, tile([voter], voter.rect.left, voter.rect.right)]) if voter else bank
    radius = voter.rect.width / 2 if voter else 0.0
    marks = rail(0, [*levels, 0.0]) + rail(width + radius, [*levels, 0.0])
    for piece, y in zip(pieces, levels, strict=True):
        marks += strung(piece, 0, width, y)
    if voter:
        marks += [wire((width, y), (width + radius, y)) for y in levels]
        marks += moved([voter], width + radius, 0)
    return tile(marks, 0, width + 2 * radius)


def _bank(pieces: Sequence[Tile], width: float, each: int) -> Tile:
    """Parallel branches in several columns. A wire above them joins the left rails, and one below the right ones."""
    above, below = max(piece.above for piece in pieces), max(piece.below for piece in pieces)
    levels = [(above + BRANCH_GAP + below) * (row - (each - 1) // 2) for row in range(each)]
    top, bottom = levels[0] - above - GAP, levels[-1] + below + GAP
    columns = [pieces[first : first + each] for first in range(0, len(pieces), each)]
    starts = [index * (width + GAP) for index in range(len(columns))]
    marks = turned(rail(top, starts) + rail(bottom, [x + width for x in starts]))
    for x, column in zip(starts, columns, strict=True):
        used = levels[: len(column)]
        marks += rail(x, [top, *used, *[0.0] * (x == 0)])
        marks += rail(x + width, [*used, bottom, *[0.0] * (x == starts[-1])])
        marks += [mark for piece, y in zip(column, used, strict=True) for mark in strung(piece, x, x + width, y)]
    return tile(marks, 0, starts[-1] + width)


def switched(pieces: Sequence[Tile], closed: int) -> list[Tile]:
    """Each tile behind a switch, the switches one above another. The first few are closed and the others open."""
    start = SWITCH_LENGTH
    end = start + max(piece.width for piece in pieces) + GAP
    tiles = []
    for index, piece in enumerate(pieces):
        arm = wire((0, 0), (start, 0) if index < closed else (start - 1.5, -8))
        lead = wire((start, 0), (start + GAP / 2, 0))
        body = strung(piece, start + GAP / 2, end + GAP / 2, 0)
        tiles.append(tile([arm, lead, *body, contact((0, 0)), contact((start, 0))], 0, end + GAP / 2))
    return tiles


def _in_line(pieces: Sequence[Tile]) -> Tile:
    starts = list(accumulate((piece.width + GAP for piece in pieces), initial=0.0))[:-1]
    placed = list(zip(pieces, starts, strict=True))
    marks = [mark for piece, x in placed for mark in moved(piece.marks, x, 0)]
    marks += [wire((x + one.exit, 0), (later + two.entry, 0)) for (one, x), (two, later) in pairwise(placed)]
    return tile(marks, pieces[0].entry, starts[-1] + pieces[-1].exit)


def _rows(pieces: Sequence[Tile], longest: float) -> list[list[Tile]]:
    """As few rows as the length allows, and those about equally long. A little too much stays in one row."""

    def filled(length: float) -> list[list[Tile]]:
        rows: list[list[Tile]] = [[]]
        used = 0.0
        for piece in pieces:
            if rows[-1] and used + piece.width > length:
                rows.append([])
                used = 0.0
            rows[-1].append(piece)
            used += piece.width + GAP
        return rows

    longest = max(longest, *(piece.width for piece in pieces))
    if len(filled(WORTH_FOLDING * longest)) == 1:
        return [list(pieces)]
    count = len(filled(longest))
    while len(filled(longest - GAP)) == count and longest > GAP:
        longest -= GAP
    return filled(longest)


def _levels(pieces: Sequence[Tile]) -> list[float]:
    """The level of each branch. The main wire meets the middle, or the branch that lies close to it."""
    steps = [upper.below + BRANCH_GAP + lower.above for upper, lower in pairwise(pieces)]
    if steps and max(steps) - min(steps) < BRANCH_GAP:
        steps = [max(steps)] * len(steps)
    levels = list(accumulate(steps, initial=0.0))
    middle = levels[-1] / 2
    nearest = min(levels, key=lambda y: abs(y - middle))
    axis = nearest if abs(nearest - middle) < GAP else middle
    return [y - axis for y in levels]
