"""A Model as DOT, which Graphviz draws from left to right and which reads back as the same system."""

from __future__ import annotations

import pydot

from rbd.io.dot.picture import Picture, folded_caption
from rbd.io.dot.statements import CIRCLE, FOLDED, POINT, caption, dot_attributes, dot_edge, dot_node, law_caption
from rbd.io.networks.attributes import PREFIX
from rbd.io.networks.model_network import Export
from rbd.io.networks.network import Link, Place
from rbd.model.model import Junction, Model

_FONT = {"fontname": "Helvetica"}
_GRAPH = _FONT | {"rankdir": "LR", "nodesep": "0.25", "ranksep": "0.3", "labelloc": "t"}
_NODES = _FONT | {"shape": "box", "style": "filled", "fillcolor": "#e8f0fa", "color": "#33475b", "fontsize": "11"}
_EDGES = _FONT | {"color": "#33475b", "arrowsize": "0.6", "fontsize": "9"}
_ENTRY = POINT | {"shape": "circle", "fixedsize": "true", "label": ""}
"""Looks like a point, which would mean a junction."""


def to_pydot(model: Model) -> pydot.Dot:
    """The model as a pydot graph."""
    return dot_graph(Export(model))


def dot_graph(export: Export) -> pydot.Dot:
    """The main graph's nodes are real ones; functions and subsystems are pictured as far as there is room."""
    dot = pydot.Dot("G", graph_type="graph" if export.is_undirected and not _has_parts(export) else "digraph")
    # With an empty rbd_label, the captions below are not read back as labels.
    dot.add_node(pydot.Node("node", **dot_attributes({}, _NODES | {PREFIX + "label": ""})))
    dot.add_node(pydot.Node("edge", **dot_attributes({}, _EDGES | {PREFIX + "label": ""})))
    picture = Picture(export)
    exits = {place_id: _add_place(key, picture, dot) for key, place_id in export.ids.items()}
    for edge in picture.edges:
        dot.add_edge(edge)
    for link in export.network.links:
        looks = picture.wire_looks(link.head, link.two_way) if dot.get_type() == "digraph" else {}
        dot.add_edge(dot_edge(exits[link.tail], link.head, link.attributes, looks | _link_looks(link)))
    title = {"label": caption(export.model.name)} if export.model.name else {}
    dot.get_attributes().update(dot_attributes(export.graph_attributes(), _GRAPH | title))
    return dot


def _has_parts(export: Export) -> bool:
    nodes = export.graph.nodes.values()
    return any(not isinstance(node, Junction) and node not in export.model.blocks for node in nodes)


def _add_place(key: str, picture: Picture, dot: pydot.Dot) -> str:
    """Add a node of the main graph, and return the id at which its wires leave."""
    export = picture.export
    node, place_id = export.graph.nodes[key], export.ids[key]
    place = export.network.places[place_id]
    meaning, title = place.attributes, place.label or place.name or key
    if isinstance(node, Junction):
        looks = _junction_looks(node, title, is_named=bool(export.graph.links) or _is_terminal(key, export))
        if looks["shape"] == "point":
            picture.points.add(place_id)
    elif node == key and key in export.model.blocks:
        looks = {"label": caption(title, law_caption(meaning))}
    elif node not in export.model.blocks and not picture.fits(node):
        looks = FOLDED | {"label": caption(folded_caption(node))}
    else:
        dot.add_node(entry := dot_node(place_id, meaning, _ENTRY | _position(place)))
        last, wires = picture.draw(place_id, node, dot)
        entry.set(PREFIX + "wires", str(wires))
        return last
    dot.add_node(dot_node(place_id, meaning, looks | _position(place)))
    return place_id


def _is_terminal(key: str, export: Export) -> bool:
    return key in (export.graph.source, export.graph.sink, *export.graph.terminals)


def _junction_looks(junction: Junction, title: str, is_named: bool) -> dict[str, str]:
    if junction.need:
        return CIRCLE | {"label": caption(f"≥ {junction.need.text}")}
    return POINT | ({"xlabel": caption(title), "width": "0.12"} if is_named else {})


def _link_looks(link: Link) -> dict[str, str]:
    return {"label": caption(law_caption(link.attributes)), "penwidth": "1.6"} if link.attributes else {}


def _position(place: Place) -> dict[str, str]:
    return {"pos": "{!r},{!r}".format(*place.position)} if place.position else {}
