"""Any Net, in layers from its source to its sink.

Tiles stand in columns, and wires slant only in the empty channels between the columns, so none passes through a box.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from rbd.figures.diagram.boxes import PADDING, voter
from rbd.figures.diagram.channels import Span, channel, channel_width
from rbd.figures.diagram.flow_graph import Hop, Node, flow_of
from rbd.figures.diagram.marks import Kind, Mark, Tile, moved, strung, tile, wire
from rbd.figures.layers import arrange, layers_by_flow
from rbd.model.assembly import PERFECT, Net

NODE_GAP = 14.0
PORT_GAP = 7.0


@dataclass
class _Stop:
    """A node. Wires that must not seem joined to each other reach one with ``ports`` each at a level of its own."""

    piece: Tile
    ports: float = 0.0
    """How far from the node's level its ports may lie."""
    levels: tuple[list[float], list[float]] = field(default_factory=lambda: ([], []))


def flow_tile(net: Net, pieces: Mapping[int, Tile]) -> Tile:
    """The Net, given a tile for each of its parts."""
    nodes, hops, first, last = flow_of(net)
    stops = [_stop(node, pieces, [hop for hop in hops if index in hop[:2]]) for index, node in enumerate(nodes)]
    pairs = [(hop.left, hop.right) for hop in hops]
    layer = layers_by_flow(len(stops), pairs, first, last)
    found = arrange(layer, pairs, [(stop.piece.above, stop.piece.below) for stop in stops], NODE_GAP)
    axis = (found.across[first] + found.across[last]) / 2
    level = [0.0 if node in (first, last) else y - axis for node, y in enumerate(found.across)]
    routes = [
        [level[hop.left], *(y - axis for y in lanes), level[hop.right]]
        for hop, lanes in zip(hops, found.lanes, strict=True)
    ]
    _assign_ports(stops, hops, routes, level)
    spans: dict[int, list[Span]] = defaultdict(list)
    lanes: dict[int, list[float]] = defaultdict(list)
    for hop, route in zip(hops, routes, strict=True):
        for step, (y, onward) in enumerate(pairwise(route)):
            leaves, arrives = step == 0, step == len(route) - 2
            apart = bool((leaves and stops[hop.left].ports) or (arrives and stops[hop.right].ports))
            spans[layer[hop.left] + step].append(Span(y, onward, hop.way, apart, leaves or arrives))
            if not arrives:
                lanes[layer[hop.left] + step + 1].append(onward)
    marks: list[Mark] = []
    x = 0.0
    for column in range(layer[last] + 1):
        here = [node for node in range(len(stops)) if layer[node] == column]
        end = x + max((stops[node].piece.width + 6 for node in here if stops[node].piece.marks), default=0.0)
        marks += [wire((x, y), (end, y)) for y in lanes[column]]
        marks += [mark for node in here for mark in _stop_marks(stops[node], x, end, level[node])]
        x = end + channel_width(spans[column])
        marks += channel(spans[column], end, x, at_source=column == 0, at_sink=column + 1 == layer[last])
    return tile(marks, 0, x)


def _stop(node: Node, pieces: Mapping[int, Tile], hops: list[Hop]) -> _Stop:
    """Wires may meet in front of a block only if they all lead into it, and behind it only if they all leave it."""
    if node.need:
        circle = voter(node.need, node.inputs)
        return _Stop(tile([circle], 0, 0), circle.rect.height / 2 - 3)
    if node.part == PERFECT:
        return _Stop(Tile((), 0, 0, 0, 0, 0))
    piece = pieces[node.part]
    passed_through = len(hops) == 2 and (hops[0].right == hops[1].left or hops[0].left == hops[1].right)
    if passed_through or all(hop.way > 0 for hop in hops):
        return _Stop(piece)
    if piece.marks[0].kind in (Kind.BLOCK, Kind.SUBSYSTEM) and piece.marks[0].rect.right == piece.exit:
        return _Stop(piece, piece.marks[0].rect.height / 2 - 3)
    width, reach = piece.width + 2 * PADDING, min(piece.above, piece.below) + PADDING
    hull = Mark(Kind.HULL, ((0, -piece.above - PADDING), (width, piece.below + PADDING)))
    return _Stop(tile([hull, *strung(piece, 0, width, 0)], 0, width), reach - 3)


def _assign_ports(stops: list[_Stop], hops: list[Hop], routes: list[list[float]], level: list[float]) -> None:
    """Note where wires reach each node. At one with ports they are spread out, in the order in which they go on."""
    meeting: dict[tuple[int, int], list[list[float]]] = defaultdict(list)
    for hop, route in zip(hops, routes, strict=True):
        meeting[hop.left, 1].append(route)
        meeting[hop.right, 0].append(route)
    for (node, side), group in meeting.items():
        end, next_to_end = (0, 1) if side else (-1, -2)
        step = min(PORT_GAP, 2 * stops[node].ports / max(len(group) - 1, 1))
        for place, route in enumerate(sorted(group, key=lambda route: route[next_to_end])):
            route[end] = level[node] + step * (place - (len(group) - 1) / 2)
            stops[node].levels[side].append(route[end])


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
