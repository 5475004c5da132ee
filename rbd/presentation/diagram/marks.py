"""The geometry of a picture. Lengths are in points; x runs to the right and y down."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

Point = tuple[float, float]

GAP = 14.0
"""The bare wire between two neighbours."""


class Kind(Enum):
    # Through their points:
    WIRE = auto()
    LINK = auto()
    ARROW = auto()
    LEADER = auto()
    # Between two opposite corners:
    BLOCK = auto()
    SUBSYSTEM = auto()
    OMITTED = auto()
    RIM = auto()
    FRAME = auto()
    HULL = auto()
    SITE = auto()
    PLACE = auto()
    RING = auto()
    VOTER = auto()
    DOT = auto()
    CONTACT = auto()
    RAMP = auto()
    # Text alone, between two opposite corners:
    CAPTION = auto()
    TAG = auto()
    HEADING = auto()
    TITLE = auto()
    NOTE = auto()


TEXT_SIZE = {
    Kind.BLOCK: 9.0,
    Kind.SUBSYSTEM: 9.0,
    Kind.OMITTED: 9.0,
    Kind.VOTER: 8.0,
    Kind.CAPTION: 7.0,
    Kind.TAG: 6.5,
    Kind.HEADING: 8.0,
    Kind.TITLE: 12.0,
    Kind.NOTE: 7.5,
}


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def corners(self, margin: float = 0.0) -> tuple[Point, Point]:
        return (self.left - margin, self.top - margin), (self.right + margin, self.bottom + margin)


class Mark(NamedTuple):
    """One thing to paint. ``key`` names the leaf or subsystem whose value colours it; ``name`` is its own."""

    kind: Kind
    points: tuple[Point, ...]
    lines: tuple[str, ...] = ()
    key: str | None = None
    name: str | None = None

    @property
    def rect(self) -> Rect:
        return bounds([self])


class Tile(NamedTuple):
    """A piece of diagram that starts at x = 0. Its wires attach at ``(entry, 0)`` and ``(exit, 0)``."""

    marks: Sequence[Mark]
    entry: float
    exit: float
    width: float
    above: float
    below: float


def bounds(marks: Iterable[Mark]) -> Rect:
    xs, ys = zip(*(point for mark in marks for point in mark.points), strict=True)
    return Rect(min(xs), min(ys), max(xs), max(ys))


def tile(marks: Sequence[Mark], entry: float, exit: float) -> Tile:
    """The tile that just holds these marks."""
    left, top, right, bottom = bounds([*marks, wire((entry, 0), (exit, 0))])
    return Tile(moved(marks, -left, 0), entry - left, exit - left, right - left, -top, bottom)


def moved(marks: Iterable[Mark], dx: float, dy: float) -> list[Mark]:
    return [mark._replace(points=tuple((x + dx, y + dy) for x, y in mark.points)) for mark in marks]


def turned(marks: Iterable[Mark]) -> list[Mark]:
    """With x and y exchanged: what led to the right leads down."""
    return [mark._replace(points=tuple((y, x) for x, y in mark.points)) for mark in marks]


def mirrored(piece: Tile) -> Tile:
    """The tile for a signal that passes from right to left."""
    marks = [mark._replace(points=tuple((-x, y) for x, y in mark.points)) for mark in piece.marks]
    return tile(marks, -piece.exit, -piece.entry)


def strung(piece: Tile, start: float, end: float, y: float) -> list[Mark]:
    """A tile midway on a level wire from ``start`` to ``end``."""
    x = (start + end - piece.width) / 2
    return [wire((start, y), (x + piece.entry, y)), *moved(piece.marks, x, y), wire((x + piece.exit, y), (end, y))]


def wire(*points: Point) -> Mark:
    return Mark(Kind.WIRE, points)


def arrow(tail: Point, head: Point, share: float = 0.5, length: float = 6.0) -> Mark:
    """An arrowhead this share of the way along a straight wire."""
    dx, dy = head[0] - tail[0], head[1] - tail[1]
    x, y, half = tail[0] + share * dx, tail[1] + share * dy, length / 2 / abs(complex(dx, dy))
    return Mark(Kind.ARROW, ((x - half * dx, y - half * dy), (x + half * dx, y + half * dy)))


def around(centre: Point, width: float, height: float) -> tuple[Point, Point]:
    return (centre[0] - width / 2, centre[1] - height / 2), (centre[0] + width / 2, centre[1] + height / 2)


def dot(centre: Point) -> Mark:
    return Mark(Kind.DOT, around(centre, 3.8, 3.8))


def contact(centre: Point, diameter: float = 3.8) -> Mark:
    return Mark(Kind.CONTACT, around(centre, diameter, diameter))


def rail(x: float, levels: Sequence[float]) -> list[Mark]:
    """An upright wire that joins level ones, with a dot wherever three or more meet."""
    top, bottom = min(levels), max(levels)
    meetings = {y: (y > top) + (y < bottom) for y in levels}
    for y in levels:
        meetings[y] += 1
    return [wire((x, top), (x, bottom)), *(dot((x, y)) for y, count in meetings.items() if count > 2)]
