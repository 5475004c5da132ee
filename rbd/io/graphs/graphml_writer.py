"""A Model as GraphML, which networkx, yEd and Gephi open."""

from __future__ import annotations

from xml.etree import ElementTree

from rbd.io.context import Attributes
from rbd.io.documents.spelling import Number
from rbd.io.networks.model_network import Export, as_texts


def graphml_text(export: Export) -> str:
    """An attribute whose values are all plain numbers is declared as a number."""
    network, is_undirected = export.network, export.is_undirected
    graph = ElementTree.Element("graph", edgedefault="undirected" if is_undirected else "directed")
    keys: dict[tuple[str, str], ElementTree.Element] = {}

    def add_data(element: ElementTree.Element, attributes: Attributes) -> None:
        for name, text in as_texts(attributes).items():
            if (element.tag, name) not in keys:
                declaration = {"id": f"d{len(keys)}", "for": element.tag, "attr.name": name, "attr.type": "double"}
                keys[element.tag, name] = ElementTree.Element("key", declaration)
            key = keys[element.tag, name]
            if not isinstance(text, Number):
                key.set("attr.type", "string")
            ElementTree.SubElement(element, "data", key=key.attrib["id"]).text = text

    add_data(graph, export.graph_attributes())
    for key, place in network.places.items():
        position = {axis: Number(value) for axis, value in zip("xy", place.position or (), strict=False)}
        add_data(ElementTree.SubElement(graph, "node", id=key), place.attributes | position)
    for link in export.edges():
        add_data(ElementTree.SubElement(graph, "edge", source=link.tail, target=link.head), link.attributes)
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    root.extend([*keys.values(), graph])
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'
