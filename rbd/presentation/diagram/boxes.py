"""Tiles for the things that carry text: boxes, voters and frames."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rbd.presentation.diagram.elements import Box
from rbd.presentation.diagram.marks import TEXT_SIZE, Kind, Mark, Point, Tile, around, strung, tile
from rbd.presentation.lettering import LINE_SPACING, text_width, wrap

NARROWEST_BOX = 38.0
LOWEST_BOX = 22.0
WIDEST_NAME = 84.0
WIDEST_CAPTION = 92.0
PADDING = 6.0
NARROWEST_ROW = 320.0


@dataclass(frozen=True)
class Room:
    """The measures that all boxes of a picture share, and the length at which a series folds.

    Inside an ``upright`` part, which is laid out level and then turned, text takes its room the other way round.
    """

    box_width: float
    box_height: float
    caption_width: float
    row: float
    upright: bool = False

    def inner(self) -> Room:
        return replace(self, row=max(self.row - 36, NARROWEST_ROW))

    def turned(self) -> Room:
        return replace(self, upright=not self.upright)

    def size(self, width: float, height: float) -> Point:
        """The extent along and across the wire of something that is this wide and high on the page."""
        return (height, width) if self.upright else (width, height)


def room_for(boxes: Sequence[Box], row: float) -> Room:
    """Measures that fit the longest name and caption, so that boxes line up."""
    names = [text_size(Kind.BLOCK, _name(box)) for box in boxes]
    two_lines = text_size(Kind.BLOCK, ("", ""))[1]
    return Room(
        box_width=max([NARROWEST_BOX, *(width + 2 * PADDING for width, _ in names)]),
        box_height=max([LOWEST_BOX, *(min(height, two_lines) + PADDING for _, height in names)]),
        caption_width=max((text_size(Kind.CAPTION, _caption(box))[0] for box in boxes), default=0.0),
        row=row,
    )


def text_size(kind: Kind, lines: Sequence[str]) -> Point:
    size = TEXT_SIZE[kind]
    return max((text_width(line, size) for line in lines), default=0.0), len(lines) * size * LINE_SPACING


def text_at(kind: Kind, text: str, corner: Point, width: float, most_lines: int = 4) -> Mark:
    """Text, wrapped to a width, with its top left at the corner."""
    lines = tuple(wrap(text, width, TEXT_SIZE[kind], most_lines))
    width, height = text_size(kind, lines)
    return Mark(kind, (corner, (corner[0] + width, corner[1] + height)), lines)


def box_tile(box: Box, room: Room) -> Tile:
    """The box, which is the first mark, with its caption below and its tag above."""
    lines = _name(box)
    width, height = text_size(box.kind, lines)
    if room.upright:
        along, across = max(NARROWEST_BOX, height + PADDING), max(LOWEST_BOX, width + 2 * PADDING)
    else:
        along, across = room.box_width, max(room.box_height, height + PADDING)
    marks = [Mark(box.kind, around((0, 0), along, across), lines, box.key, box.name)]
    if box.shared:
        marks.append(Mark(Kind.RIM, around((0, 0), along - 4.4, across - 4.4)))
    if caption := _caption(box):
        if room.upright and len(caption) == 1 and text_size(Kind.CAPTION, caption)[0] > NARROWEST_BOX:
            caption = tuple(caption[0].replace(" = ", " =\n", 1).splitlines())
        width, height = text_size(Kind.CAPTION, caption)
        length, depth = (height, width + 2) if room.upright else (room.caption_width, height)
        marks.append(Mark(Kind.CAPTION, around((0, (across + depth) / 2 + 2), length, depth), caption))
    if box.tag:
        length, depth = room.size(*text_size(Kind.TAG, [box.tag]))
        centre = ((along - length) / 2, -(across + depth) / 2 - 1 - room.upright)
        marks.append(Mark(Kind.TAG, around(centre, length, depth), (box.tag,)))
    return tile(marks, -along / 2, along / 2)


def voter(need: int, total: int) -> Mark:
    """The k/n circle."""
    lines = (f"{need}/{total}",) if total < 100 else (f"{need}/", f"{total}")
    diameter = max(22.0, math.hypot(*text_size(Kind.VOTER, lines)) + 3)
    return Mark(Kind.VOTER, around((0, 0), diameter, diameter), lines)


def framed(piece: Tile, name: str, room: Room) -> Tile:
    """A subsystem's frame, with its name in the top left corner."""
    lines = tuple(wrap(name, WIDEST_NAME if room.upright else max(piece.width, WIDEST_NAME), TEXT_SIZE[Kind.HEADING]))
    length, depth = room.size(*text_size(Kind.HEADING, lines))
    width = max(piece.width + 2 * PADDING + 4, length + 8)
    top = -piece.above - depth - 7
    frame = Mark(Kind.FRAME, ((0, top), (width, piece.below + PADDING)), name=name)
    heading = Mark(Kind.HEADING, ((4, top + 3), (4 + length, top + 3 + depth)), lines)
    return tile([frame, heading, *strung(piece, 0, width, 0)], 0, width)


def negated(inside: Tile) -> Tile:
    """A frame round the tile, with the circle of an inverter where the wire leaves it."""
    width, diameter = inside.width + 2 * PADDING + 4, math.hypot(*text_size(Kind.VOTER, ("NOT",))) + 2
    frame = Mark(Kind.FRAME, ((0, -inside.above - PADDING), (width, inside.below + PADDING)))
    circle = Mark(Kind.VOTER, around((width + diameter / 2, 0), diameter, diameter), ("NOT",))
    return tile([frame, *strung(inside, 0, width, 0), circle], 0, width + diameter)


def headed(piece: Tile, text: str, room: Room) -> Tile:
    """The tile with a line of small print above it."""
    width = WIDEST_CAPTION / 2 if room.upright else max(piece.width, WIDEST_CAPTION)
    lines = tuple(wrap(text, width, TEXT_SIZE[Kind.CAPTION]))
    length, depth = room.size(*text_size(Kind.CAPTION, lines))
    centre = (piece.width / 2, -piece.above - depth / 2 - 3)
    return tile([*piece.marks, Mark(Kind.CAPTION, around(centre, length, depth), lines)], piece.entry, piece.exit)


def _name(box: Box) -> tuple[str, ...]:
    return tuple(wrap(box.text, WIDEST_NAME, TEXT_SIZE[box.kind], most_lines=5))


def _caption(box: Box) -> tuple[str, ...]:
    size = TEXT_SIZE[Kind.CAPTION]
    return tuple(line for phrase in box.caption + box.law for line in wrap(phrase, WIDEST_CAPTION, size, most_lines=2))
