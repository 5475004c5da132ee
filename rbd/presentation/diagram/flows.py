"""Any Net, in layers from its source to its sink.

Tiles stand in columns, and wires turn only in the empty channels between the columns, so none passes through a box.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from rbd.model.assembly import PERFECT, Net
from rbd.presentation.diagram.boxes import PADDING, voter
from rbd.presentation.diagram.channels import Span, channel
from rbd.presentation.diagram.flow_graph import Flow, Hop, Node, flow_of
from rbd.presentation.diagram.marks import GAP, Kind, Mark, Tile, around, moved, strung, tile, wire
from rbd.presentation.layers import arrange, layers_by_flow

NODE_GAP = 14.0
PORT_GAP = 7.0
LEAST_PORT_GAP = 5.0
EDGE_MARGIN = 3.0
SAME_LEVEL = 6.0
"""Levels closer than this are made one, since a wire with so slight a step looks like a slip of the pen."""

_Route = list[float]
"""A wire's level in each column that it reaches."""


@dataclass
class _Stop:
    """A node. Wires that must not seem joined to each other reach one with ``ports`` each at a level of its own."""

    piece: Tile
    ports: float = 0.0
    """How far from the node's level its ports may lie."""
    levels: tuple[list[float], list[float]] = field(default_factory=lambda: ([], []))


def flow_tile(net: Net, pieces: Mapping[int, Tile]) -> Tile:
    """The Net, given a tile for each of its parts."""
    flow = flow_of(net)
    sides: list[tuple[list[Hop], list[Hop]]] = [([], []) for _ in flow.nodes]
    for hop in flow.hops:
        sides[hop.right][0].append(hop)
        sides[hop.left][1].append(hop)
    stops = [_stop(node, pieces, *hops) for node, hops in zip(flow.nodes, sides, strict=True)]
    layer = layers_by_flow(len(stops), [hop[:2] for hop in flow.hops], flow.first, flow.last)
    level, routes = _levels(flow, stops, layer)
    _assign_ports(stops, flow.hops, routes, level)
    spans: dict[int, list[Span]] = defaultdict(list)
    lanes: dict[int, list[float]] = defaultdict(list)
    for hop, route in zip(flow.hops, routes, strict=True):
        for step, (y, onward) in enumerate(pairwise(route)):
            arrives = step == len(route) - 2
            spans[layer[hop.left] + step].append(Span(y, onward, hop.way, arrowed=arrives or step == 0))
            if not arrives:
                lanes[layer[hop.left] + step + 1].append(onward)
    columns: dict[int, list[int]] = defaultdict(list)
    for node, column in enumerate(layer):
        columns[column].append(node)
    marks: list[Mark] = []
    x = 0.0
    for column in range(layer[flow.last]):
        here = columns[column]
        end = x + max((stops[node].piece.width + GAP for node in here if stops[node].piece.marks), default=0.0)
        marks += [wire((x, y), (end, y)) for y in lanes[column]]
        marks += [mark for node in here for mark in _stop_marks(stops[node], x, end, level[node])]
        wires, x = channel(spans[column], end, arrows=0 < column < layer[flow.last] - 1)
        marks += wires
    return tile(marks, 0, x)


def _stop(node: Node, pieces: Mapping[int, Tile], before: list[Hop], after: list[Hop]) -> _Stop:
    """Wires may meet in front of a block only if they all lead into it, and behind it only if they all leave it."""
    needed = LEAST_PORT_GAP * (max(len(before), len(after)) - 1) / 2 + EDGE_MARGIN
    if node.need:
        circle = voter(node.need, node.inputs)
        radius = max(circle.rect.height / 2, needed)
        return _Stop(tile([circle._replace(points=around((0, 0), 2 * radius, 2 * radius))], 0, 0), radius - EDGE_MARGIN)
    if node.part == PERFECT:
        return _Stop(Tile((), 0, 0, 0, 0, 0))
    piece = pieces[node.part]
    if len(before) == len(after) == 1 or all(hop.way > 0 for hop in before + after):
        return _Stop(piece)
    box = piece.marks[0]
    if box.kind in (Kind.BLOCK, Kind.SUBSYSTEM) and math.isclose(box.rect.width, piece.exit - piece.entry):
        half = box.rect.height / 2
        return _Stop(_heightened(piece, max(needed - half, 0)), max(needed, half) - EDGE_MARGIN)
    width = piece.width + 2 * PADDING
    above, below = max(piece.above + PADDING, needed), max(piece.below + PADDING, needed)
    hull = Mark(Kind.HULL, ((0, -above), (width, below)))
    return _Stop(tile([hull, *strung(piece, 0, width, 0)], 0, width), min(above, below) - EDGE_MARGIN)


def _heightened(box: Tile, extra: float) -> Tile:
    """A box's tile with everything this much farther from its wire."""
    marks = [
        mark._replace(points=tuple((x, y + math.copysign(extra, y)) for x, y in mark.points)) for mark in box.marks
    ]
    return tile(marks, box.entry, box.exit)


def _levels(flow: Flow, stops: list[_Stop], layer: list[int]) -> tuple[list[float], list[_Route]]:
    """The level of each node, and the route of each hop. Both terminals lie at zero."""
    pairs = [hop[:2] for hop in flow.hops]
    found = arrange(layer, pairs, [(stop.piece.above, stop.piece.below) for stop in stops], NODE_GAP)
    ends = flow.first, flow.last
    lone = [end for end in ends if sum(end in pair for pair in pairs) == 1] or ends
    axis = sum(found.across[end] for end in lone) / len(lone)
    across = [axis if node in ends else y for node, y in enumerate(found.across)]
    even = _evened([*across, *(y for lanes in found.lanes for y in lanes)])
    routes = [[across[left], *lanes, across[right]] for (left, right), lanes in zip(pairs, found.lanes, strict=True)]
    return [even[y] - even[axis] for y in across], [[even[y] - even[axis] for y in route] for route in routes]


def _evened(levels: Iterable[float]) -> dict[float, float]:
    """For each level, the middle of the band of SAME_LEVEL that it falls in."""
    bands: list[list[float]] = []
    for y in sorted(set(levels)):
        if not bands or y > bands[-1][0] + SAME_LEVEL:
            bands.append([])
        bands[-1].append(y)
    return {y: (band[0] + band[-1]) / 2 for band in bands for y in band}


def _assign_ports(stops: list[_Stop], hops: list[Hop], routes: list[_Route], level: list[float]) -> None:
    """Note where wires reach each node. At one with ports they are spread out, in the order in which they go on."""
    meeting: dict[tuple[int, int], list[_Route]] = defaultdict(list)
    for hop, route in zip(hops, routes, strict=True):
        meeting[hop.left, 1].append(route)
        meeting[hop.right, 0].append(route)
    for (node, side), group in meeting.items():
        end, next_to_end = (0, 1) if side else (-1, -2)
        if stops[node].ports:
            group.sort(key=lambda route: route[next_to_end])
            ports = _ports([route[next_to_end] for route in group], level[node], stops[node].ports)
            for route, port in zip(group, ports, strict=True):
                route[end] = port
        stops[node].levels[side].extend(route[end] for route in group)


def _ports(onward: list[float], middle: float, reach: float) -> list[float]:
    """Evenly about the middle, except that a wire which can stay level does."""
    step = min(PORT_GAP, 2 * reach / max(len(onward) - 1, 1))
    even = [middle + step * (place - (len(onward) - 1) / 2) for place in range(len(onward))]
    level = [y if abs(y - middle) <= reach else port for y, port in zip(onward, even, strict=True)]
    return level if all(lower - upper >= LEAST_PORT_GAP for upper, lower in pairwise(level)) else even


def _stop_marks(stop: _Stop, start: float, end: float, y: float) -> list[Mark]:
    """The node in the middle of its column, and the level wires out to the channels."""
    before, after = (dict.fromkeys(levels) for levels in stop.levels)
    if not stop.piece.marks:
        return [wire((start, y), (end, y))] if before and after else []
    x = (start + end - stop.piece.width) / 2
    return [
        *(wire((start, level), (x + stop.piece.entry, level)) for level in before),
        *moved(stop.piece.marks, x, y),
        *(wire((x + stop.piece.exit, level), (end, level)) for level in after),
    ]
