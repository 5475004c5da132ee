"""A network as a map: its nodes are places, and its links lines between them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from rbd.display import counted
from rbd.errors import LimitError
from rbd.model.labels import NO_LABEL
from rbd.model.model import SINK, SOURCE, Call, Graph, Junction, Model
from rbd.presentation.diagram.captions import Captions
from rbd.presentation.diagram.look import Notes
from rbd.presentation.diagram.map_crossings import Positions
from rbd.presentation.diagram.map_labels import Label, Labeller
from rbd.presentation.diagram.map_positions import place_nodes
from rbd.presentation.diagram.marks import Kind, Mark, Point, around, arrow
from rbd.presentation.diagram.networks import places_and_lines
from rbd.remedies import Option

MOST_ON_A_MAP = 10_000
"""Nodes and links together."""

MOST_CAPTIONS = 40
"""Up to this many links, or nodes that can fail, have their names and laws beside them."""

ROOMY_STEP = 115.0
"""The length of a typical link that has a label."""

SITE = 8.0
TERMINAL = 14.0
CLEARANCE = 6.5

_BENDS: tuple[float, ...] = (0, 8, -8, 15, -15, 23, -23, 32, -32, 46, -46)


def lay_out_map(model: Model, captions: Captions | None, notes: Notes) -> list[Mark]:
    """The marks of the model's top graph."""
    graph = model.graph
    places, lines = places_and_lines(graph)
    if len(places) + len(lines) > MOST_ON_A_MAP:
        raise LimitError(
            f"a map shows at most {MOST_ON_A_MAP:,} nodes and links, and this has {len(places) + len(lines):,}; "
            f"write a .dot file for Graphviz, or use {Option('layout', 'blocks')} for an outline"
        )
    number = {node: index for index, node in enumerate(places)}
    pairs = [(number[wire.tail], number[wire.head]) for wire, _ in lines]
    known = {number[node]: complex(x, -y) for node, (x, y) in graph.positions.items() if node in number}
    laws = _laws(model, places, captions, notes)
    roomy = any(laws.get(name) or _own_name(model, name) for name in graph.links) and len(graph.links) <= MOST_CAPTIONS
    step = ROOMY_STEP if roomy else float(np.interp(len(places), [12, 150, 700], [70, 48, 34]))
    at = place_nodes(len(places), pairs, known, (number[graph.source], number[graph.sink]), step)
    if len(set(known.values())) > 1 and len(known) < len(places):
        notes.caveats.append(f"No coordinates for {counted(len(places) - len(known), 'node')}: placed by their links.")
    spots = {node: (float(z.real), float(z.imag)) for node, z in zip(places, at, strict=True)}
    marks: list[Mark] = []
    middles: dict[str, Point] = {}
    for (wire, name), route in zip(lines, _routes(at, pairs), strict=True):
        marks.append(Mark(Kind.WIRE, route) if name is None else Mark(Kind.LINK, route, key=_key(graph, name)))
        half = len(route) // 2
        middle = arrow(route[half - 1], route[half], length=9)
        marks += [] if wire.two_way else [middle]
        if name is not None and len(graph.links) <= MOST_CAPTIONS:
            middles[name] = middle.rect.centre
    terminals = {graph.source, graph.sink, *graph.terminals}
    marks += [mark for node in places for mark in _place_marks(graph, node, spots[node], node in terminals)]
    if graph.terminals:
        notes.legend.append(f"The {len(graph.terminals):,} ringed nodes are terminals: all must work and stay joined.")
    degree = Counter(end for wire, _ in lines for end in wire[:2])
    busiest_first = {node: spots[node] for node in sorted(spots, key=lambda node: -degree[node])}
    return marks + _labels(model, Labeller(marks), busiest_first, middles, laws, notes)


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
        free = [bend for bend in _BENDS if bend not in taken and abs(bend) < 0.45 * length + 4]
        free = free or [max(taken) + 6]
        bend = min(free, key=lambda bend: (abs(beside.imag - 4 * bend * share * (1 - share)) < CLEARANCE).sum())
        taken.append(bend)
        along = np.linspace(0, 1, 14 if bend else 2)
        route = at[first] + heading * (length * along + 4j * bend * along * (1 - along))
        yield tuple((float(z.real), float(z.imag)) for z in (route if first == tail else route[::-1]))


def _key(graph: Graph, node: str) -> str | None:
    item = graph.nodes[node]
    return item if isinstance(item, str) else None


def _place_marks(graph: Graph, node: str, spot: Point, terminal: bool) -> list[Mark]:
    ring = [Mark(Kind.RING, around(spot, TERMINAL, TERMINAL))] if terminal else []
    item = graph.nodes[node]
    if isinstance(item, Junction):
        return [*ring, Mark(Kind.PLACE, around(spot, 5, 5))]
    return [*ring, Mark(Kind.SITE, around(spot, SITE, SITE), key=_key(graph, node))]


def _laws(model: Model, places: list[str], captions: Captions | None, notes: Notes) -> dict[str, str]:
    """The legend tells the law that all links have, or all nodes. What is left are those of a few that differ."""
    graph = model.graph
    sites = [node for node in places if not isinstance(graph.nodes[node], Junction)]
    own: dict[str, str] = {}
    for words, nodes in (("Thick lines are links", list(graph.links)), ("Discs are nodes", sites)):
        blocks = {node: block for node in nodes if (block := _key(graph, node)) and block in model.blocks}
        laws = {node: ", ".join(captions.law(blocks[node])) if captions and node in blocks else "" for node in nodes}
        shared = laws[nodes[0]] if len(set(laws.values())) == 1 else ""
        if nodes:
            notes.legend.append(f"{words} that can fail: {shared}." if shared else f"{words} that can fail.")
        if not shared and len(nodes) <= MOST_CAPTIONS:
            own |= laws
    return own


def _own_name(model: Model, link: str) -> str:
    """A link that is named after its ends needs no name on a map."""
    name = _name(model, link)
    return "" if name == link and all(end in link for end in model.graph.links[link][:2]) else name


def _name(model: Model, node: str) -> str:
    item = model.graph.nodes[node]
    if isinstance(item, Call):
        return f"{item.function}(…)"
    label = model.blocks[item].label if isinstance(item, str) and item in model.blocks else None
    name = label or model.graph.labels.get(node) or node
    name = node if name == NO_LABEL else name
    return f"{name} (needs {item.need.text})" if isinstance(item, Junction) and item.need else name


def _labels(
    model: Model,
    labeller: Labeller,
    spots: dict[str, Point],
    middles: dict[str, Point],
    laws: dict[str, str],
    notes: Notes,
) -> list[Mark]:
    """The terminals' names, then the other nodes', then the links'."""
    graph = model.graph
    ends = {} if graph.terminals else {graph.sink: SINK, graph.source: SOURCE}
    ringed = set(graph.terminals)

    def label(kind: Kind, node: str, name: str, spot: Point, clearance: float) -> Label:
        return Label(kind, (name, laws.get(node, "")), spot, clearance)

    unnamed = 0
    for node, role in ends.items():
        name = role if _name(model, node) == role else f"{role}: {_name(model, node)}"
        unnamed += labeller.place([label(Kind.HEADING, node, name, spots[node], TERMINAL / 2 + 4)], reach=120)
    nodes = [
        label(Kind.CAPTION, node, _name(model, node), spots[node], TERMINAL / 2 + 3 if node in ringed else CLEARANCE)
        for node in sorted(spots, key=lambda node: node not in ringed)
        if node not in ends
    ]
    if unnamed := unnamed + labeller.place(nodes, reach=32):
        notes.caveats.append(f"No room for the names of {counted(unnamed, 'node')}.")
    links = [label(Kind.TAG, link, _own_name(model, link), middle, 4) for link, middle in middles.items()]
    if unnamed := labeller.place([link for link in links if any(link.phrases)], reach=32):
        notes.caveats.append(f"No room for the labels of {counted(unnamed, 'link')}.")
    return labeller.marks
