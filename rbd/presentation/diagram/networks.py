"""Whether a model is better shown as a map than as a block diagram."""

from __future__ import annotations

from rbd.model.assembly import Assembly, Net
from rbd.model.model import Call, Graph, Model, Wire
from rbd.presentation.diagram.census import Census
from rbd.presentation.diagram.ladders import as_ladder
from rbd.presentation.diagram.outline import WIRES_FOR_A_BOX

MOST_BLOCKS_IN_A_MESH = 24
"""Two-way wiring among more blocks than this is easier to follow on a map than in layers."""


def places_and_lines(graph: Graph) -> tuple[list[str], list[tuple[Wire, str | None]]]:
    """The nodes that are no links; and each line between them, with the node that it stands for if it is a link."""
    lines: list[tuple[Wire, str | None]] = [(wire, name) for name, wire in graph.links.items()]
    lines += [(wire, None) for wire in graph.wires if wire.tail not in graph.links and wire.head not in graph.links]
    places = [node for node in graph.nodes if node not in graph.links]
    return places, [(wire, name) for wire, name in lines if wire.tail != wire.head]


def is_network(model: Model, reduced: Assembly, max_boxes: int) -> bool:
    """True for links or two-way wires between plain nodes with coordinates, and for meshes that no textbook shows."""
    graph = model.graph
    places, lines = places_and_lines(graph)
    if graph.terminals:
        return True
    plain = not any(isinstance(node, Call) or node in model.subsystems for node in graph.nodes.values())
    if not plain:
        return False
    two_way = 2 * sum(wire.two_way for wire, _ in lines) > len(lines)
    if (two_way or graph.links) and 2 * len(set(graph.positions.values())) > len(places):
        return True
    census = Census(reduced)
    if two_way and len(graph.links) > max(MOST_BLOCKS_IN_A_MESH, 2 * census.boxes[reduced.root]):
        return True
    meshed = 0 if graph.links else MOST_BLOCKS_IN_A_MESH
    return any(
        census.boxes[index] > max_boxes
        or len(net.edges) > WIRES_FOR_A_BOX * max_boxes
        or (two_way and census.boxes[index] > meshed and as_ladder(net) is None)
        for index in census.places
        if isinstance(net := reduced.parts[index], Net)
    )
