"""A network as a map: its nodes are places, and its links lines between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from rbd.display import counted
from rbd.errors import LimitError
from rbd.figures.diagram.map_labels import Labeller
from rbd.figures.diagram.map_positions import Positions, place_nodes
from rbd.figures.diagram.marks import Kind, Mark, Point, around, arrow
from rbd.figures.diagram.networks import MOST_ON_A_MAP, places_and_lines
from rbd.model.model import Call, Graph, Junction, Model

MOST_LINKS_NAMED = 30
SITE = 8.0
TERMINAL = 14.0
CLEARANCE = 6.5

_BENDS = (0, 10, -10, 20, -20, 32, -32, 46, -46)


def lay_out_map(model: Model) -> tuple[list[Mark], list[str]]:
    """The marks of the model's top graph, and notes on them."""
    graph = model.graph
    places, lines = places_and_lines(graph)
    if len(places) + len(lines) > MOST_ON_A_MAP:
        raise LimitError(
            f"a map shows at most {MOST_ON_A_MAP:,} nodes and links; write a .dot file for Graphviz instead"
        )
    number = {node: index for index, node in enumerate(places)}
    pairs = [(number[wire.tail], number[wire.head]) for wire, _ in lines]
    known = {number[node]: complex(x, -y) for node, (x, y) in graph.positions.items() if node in number}
    known = {index: spot for index, spot in known.items() if np.isfinite(spot)}
    step = float(np.interp(len(places), [12, 150, 700], [70, 44, 32]))
    at = place_nodes(len(places), pairs, known, (number[graph.source], number[graph.sink]), step)
    spots = {node: (float(z.real), float(z.imag)) for node, z in zip(places, at, strict=True)}
    marks: list[Mark] = []
    middles: dict[str, Point] = {}
    for (wire, name), route in zip(lines, _routes(at, pairs), strict=True):
        marks.append(Mark(Kind.WIRE, route) if name is None else Mark(Kind.LINK, route, key=_key(graph, name)))
        middle = arrow(*route[(len(route) - 1) // 2 :][:2])
        if not wire.two_way:
            marks.append(middle._replace(points=_enlarged(middle)))
        if name is not None and len(graph.links) <= MOST_LINKS_NAMED:
            middles[name] = middle.rect.centre
    marks += [mark for node in places for mark in _place_marks(graph, node, spots[node])]
    labels, unnamed = _labels(model, marks, spots, middles, Counter(end for wire, _ in lines for end in wire[:2]))
    notes = [f"No room for the names of {counted(unnamed, 'node')}."] if unnamed else []
    if len(set(known.values())) > 1 and len(known) < len(places):
        notes.append(f"No coordinates for {counted(len(places) - len(known), 'node')}: placed among the neighbours.")
    return marks + labels, notes


def _routes(at: Positions, pairs: Sequence[tuple[int, int]]) -> Iterator[tuple[Point, ...]]:
    """Each link is straight, or bowed as little as keeps it off other nodes and off an earlier link with its ends."""
    used: dict[tuple[int, int], list[float]] = {}
    for tail, head in pairs:
        first, last = sorted((tail, head))
        length = max(abs(at[last] - at[first]), 1e-6)
        heading = (at[last] - at[first]) / length
        local = (np.delete(at, [first, last]) - at[first]) * np.conj(heading)
        beside = local[(local.real > 0) & (local.real < length) & (abs(local.imag) < max(_BENDS) + CLEARANCE)]
        share = beside.real / length
        taken = used.setdefault((first, last), [])
        free = [bend for bend in _BENDS if bend not in taken] or [max(taken) + 6]
        bend = min(free, key=lambda bend: (abs(beside.imag - 4 * bend * share * (1 - share)) < CLEARANCE).sum())
        taken.append(bend)
        along = np.linspace(0, 1, 14 if bend else 2)
        route = at[first] + heading * (length * along + 4j * bend * along * (1 - along))
        yield tuple((float(z.real), float(z.imag)) for z in (route if first == tail else route[::-1]))


def _enlarged(head: Mark) -> tuple[Point, ...]:
    """An arrowhead that shows on a thick line."""
    x, y = head.rect.centre
    return tuple((x + 1.5 * (px - x), y + 1.5 * (py - y)) for px, py in head.points)


def _key(graph: Graph, node: str) -> str | None:
    item = graph.nodes[node]
    return item if isinstance(item, str) else None


def _place_marks(graph: Graph, node: str, spot: Point) -> list[Mark]:
    ring = [Mark(Kind.RING, around(spot, TERMINAL, TERMINAL))] if node in (graph.source, graph.sink) else []
    item = graph.nodes[node]
    if isinstance(item, Junction):
        return [*ring, Mark(Kind.PLACE, around(spot, 5, 5))]
    return [*ring, Mark(Kind.SITE, around(spot, SITE, SITE), key=_key(graph, node))]


def _name(model: Model, node: str) -> str:
    item = model.graph.nodes[node]
    if isinstance(item, Call):
        return f"{item.function}(…)"
    label = model.blocks[item].label if isinstance(item, str) and item in model.blocks else None
    name = label or model.graph.labels.get(node) or node
    return f"{name} (needs {item.need.text})" if isinstance(item, Junction) and item.need else name


def _labels(
    model: Model, marks: list[Mark], spots: dict[str, Point], middles: dict[str, Point], degree: Counter[str]
) -> tuple[list[Mark], int]:
    """The terminals' names, then those of the nodes with most links, then the links'; and the nodes left nameless."""
    labeller = Labeller(marks)
    ends = {model.graph.sink: "sink", model.graph.source: "source"}
    labels: list[Mark | None] = []
    for node, role in ends.items():
        text = role if _name(model, node) == role else f"{role}: {_name(model, node)}"
        labels.append(labeller.label(Kind.HEADING, text, spots[node], range(11, 60, 4)))
    for node in sorted((node for node in spots if node not in ends), key=lambda node: -degree[node]):
        labels.append(labeller.label(Kind.CAPTION, _name(model, node), spots[node], (6.5, 8.5, 11)))
    unnamed = labels.count(None)
    for node, middle in middles.items():
        ends_only = all(end in node for end in model.graph.links[node][:2]) and _name(model, node) == node
        labels.append(None if ends_only else labeller.label(Kind.TAG, _name(model, node), middle, (4, 6, 8)))
    return [label for label in labels if label], unnamed
