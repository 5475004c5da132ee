"""The wires between two columns of a layered diagram: right-angled where that cannot be misread, else slanted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from rbd.presentation.diagram.marks import GAP, Mark, Point, arrow, dot, rail, wire

TRACK_GAP = 7.0
MOST_TRACKS = 6
WIDEST_CHANNEL = 150.0
LEAST_GAP = 4.0
"""Level wires closer than this look like one."""


class Span(NamedTuple):
    """A wire across a channel, between two levels. ``way`` is 1 for left to right, -1 for back, 0 for both."""

    left: float
    right: float
    way: int
    arrowed: bool


class _Bus(NamedTuple):
    """An upright wire that joins each of some left ends to each of some right ends."""

    lefts: dict[float, Span]
    rights: dict[float, Span]

    def passes(self, level: float) -> bool:
        return min(*self.lefts, *self.rights) < level < max(*self.lefts, *self.rights)

    def crossings(self, later: _Bus) -> int:
        """With another bus that stands to its right."""
        return sum(map(later.passes, self.rights)) + sum(map(self.passes, later.lefts))

    def runs_into(self, later: _Bus) -> bool:
        return any(abs(right - left) < LEAST_GAP for right in self.rights for left in later.lefts)


def channel(spans: Sequence[Span], start: float, arrows: bool) -> tuple[list[Mark], float]:
    """The wires from the column that ends at ``start``, and where the next one begins.

    Without ``arrows`` the right-angled wires have none, as befits those of a terminal.
    """
    rows: list[list[_Bus]] = []
    slanted: list[Span] = []
    for cluster in _clusters(spans):
        if buses := _on_tracks(cluster):
            rows.append(buses)
        else:
            slanted += cluster
    steepest = max((abs(span.right - span.left) for span in slanted), default=0.0)
    tracks = max(map(len, rows), default=1)
    end = start + 2 * GAP + max(TRACK_GAP * (tracks - 1), min(0.5 * steepest, WIDEST_CHANNEL - 2 * GAP))
    marks = _slanted(slanted, start, end)
    for buses in rows:
        for track, bus in enumerate(buses):
            marks += _bus_marks(bus, start, (start + end + TRACK_GAP * (2 * track + 1 - len(buses))) / 2, end, arrows)
    return marks, end


def _clusters(spans: Sequence[Span]) -> list[list[Span]]:
    """Sets of wires whose levels overlap."""
    clusters: list[list[Span]] = []
    reach = float("-inf")
    for span in sorted(spans, key=lambda span: min(span.left, span.right)):
        if min(span.left, span.right) > reach + LEAST_GAP:
            clusters.append([])
        clusters[-1].append(span)
        reach = max(reach, span.left, span.right)
    return clusters


def _on_tracks(cluster: list[Span]) -> list[_Bus] | None:
    """The cluster as buses from left to right; None if that would join what is apart, or be harder to follow."""
    fans: dict[float, dict[float, Span]] = {}
    for span in cluster:
        fans.setdefault(span.left, {})[span.right] = span
    buses: dict[frozenset[float], _Bus] = {}
    for left, fan in fans.items():
        buses.setdefault(frozenset(fan), _Bus({}, fan)).lefts[left] = next(iter(fan.values()))
    if (
        len(buses) > MOST_TRACKS
        or sum(map(len, fans.values())) < len(cluster)
        or sum(map(len, buses)) > len({span.right for span in cluster})
        or any(
            min(map(len, bus)) > 1 and len({span.way for left in bus.lefts for span in fans[left].values()}) > 1
            for bus in buses.values()
        )
    ):
        return None
    order: list[_Bus] = []
    for bus in buses.values():
        order = min(([*order[:place], bus, *order[place:]] for place in range(len(order) + 1)), key=_faults)
    overlaps, crossings = _faults(order)
    return None if overlaps or crossings > len(order) else order


def _faults(order: list[_Bus]) -> tuple[int, int]:
    pairs = list(combinations(order, 2))
    return sum(one.runs_into(later) for one, later in pairs), sum(one.crossings(later) for one, later in pairs)


def _bus_marks(bus: _Bus, start: float, x: float, end: float, arrows: bool) -> list[Mark]:
    marks = rail(x, [*bus.lefts, *bus.rights])
    marks += [wire((start, y), (x, y)) for y in bus.lefts] + [wire((x, y), (end, y)) for y in bus.rights]
    for ends, left, needed in (
        (bus.lefts, start, len(bus.lefts) > 1),
        (bus.rights, end - GAP, len(bus.rights) > 1 or len(bus.lefts) == 1),
    ):
        for y, span in ends.items() if arrows and needed else ():
            marks += _arrow((left, y), (left + GAP, y), span, 0.5)
    return marks


def _slanted(spans: list[Span], start: float, end: float) -> list[Mark]:
    """Each arrowhead lies towards the end of its wire where fewer others crowd it."""
    meetings = Counter(point for span in spans for point in ((start, span.left), (end, span.right)))
    marks = [dot(point) for point, count in meetings.items() if count > 1]
    for span in spans:
        left, right = (start, span.left), (end, span.right)
        share = 0.7 if meetings[left] >= meetings[right] else 0.3
        marks += [wire(left, right), *_arrow(left, right, span, share)]
    return marks


def _arrow(left: Point, right: Point, span: Span, share: float) -> list[Mark]:
    if not (span.way and span.arrowed):
        return []
    return [arrow(left, right, share) if span.way > 0 else arrow(right, left, 1 - share)]
