"""The wires between two columns of a layered diagram: right-angled where that cannot be misread, else slanted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from rbd.figures.diagram.marks import Mark, Point, arrow, dot, rail, wire

NARROWEST_CHANNEL = 28.0
WIDEST_CHANNEL = 150.0


class Span(NamedTuple):
    """A wire across a channel, between two levels. ``way`` is 1 for left to right, -1 for back, 0 for both."""

    left: float
    right: float
    way: int
    apart: bool
    """It must reach its node by itself, as a voter's wires do."""
    arrowed: bool


def channel_width(spans: Sequence[Span]) -> float:
    """Wide enough that no slanted wire is too steep to follow."""
    if not spans:
        return 0.0
    steepest = max((abs(span.right - span.left) for span in _sorted_out(spans)[1]), default=0.0)
    return min(NARROWEST_CHANNEL + 0.4 * steepest, WIDEST_CHANNEL)


def channel(spans: Sequence[Span], start: float, end: float, at_source: bool, at_sink: bool) -> list[Mark]:
    """The wires from the column that ends at ``start`` to the one that begins at ``end``."""
    buses, slanted = _sorted_out(spans)
    marks = [mark for bus in buses for mark in _bus(bus, start, end, arrows=not (at_source or at_sink))]
    for span in slanted:
        left, right = (start, span.left), (end, span.right)
        marks.append(wire(left, right))
        if span.arrowed:
            marks += _arrow(left, right, span.way, 0.3 if span.apart else 0.7)
    meetings = Counter(point for span in slanted for point in ((start, span.left), (end, span.right)))
    return marks + [dot(point) for point, count in meetings.items() if count > 1]


def _sorted_out(spans: Sequence[Span]) -> tuple[list[list[Span]], list[Span]]:
    """Wires whose levels overlap form a cluster. One that joins all its left ends to all its right ends is a bus."""
    clusters: list[list[Span]] = []
    reach = float("-inf")
    for span in sorted(spans, key=lambda span: min(span.left, span.right)):
        if min(span.left, span.right) > reach + 2:
            clusters.append([])
        clusters[-1].append(span)
        reach = max(reach, span.left, span.right)
    buses, slanted = [], []
    for cluster in clusters:
        lefts, rights = len({span.left for span in cluster}), len({span.right for span in cluster})
        complete = len({(span.left, span.right) for span in cluster}) == lefts * rights == len(cluster)
        alike = min(lefts, rights) == 1 or len({span.way for span in cluster}) == 1
        if complete and alike and not any(span.apart for span in cluster):
            buses.append(cluster)
        else:
            slanted += cluster
    return buses, slanted


def _bus(spans: list[Span], start: float, end: float, arrows: bool) -> list[Mark]:
    middle = (start + end) / 2
    lefts, rights = {span.left: span for span in spans}, {span.right: span for span in spans}
    marks = rail(middle, [*lefts, *rights])
    marks += [wire((start, y), (middle, y)) for y in lefts] + [wire((middle, y), (end, y)) for y in rights]
    ends, left, right = (lefts, start, middle) if len(rights) == 1 < len(lefts) else (rights, middle, end)
    for y, span in ends.items():
        if arrows and span.arrowed:
            marks += _arrow((left, y), (right, y), span.way, 0.55)
    return marks


def _arrow(left: Point, right: Point, way: int, share: float) -> list[Mark]:
    return [] if not way else [arrow(left, right, share) if way > 0 else arrow(right, left, share)]
