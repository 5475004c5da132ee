"""The node-link JSON of networkx and D3."""

from __future__ import annotations

from typing import Any

from rbd.errors import InputError, line_of, located
from rbd.io.context import Context
from rbd.io.networks.network import Link, Network, Place


def read_node_link(document: dict[str, Any], context: Context) -> Network:
    """The network in a parsed document. A node without an id is known by its name, and by its place in the list."""
    graph = document.get("graph")
    network = Network(attributes=graph if isinstance(graph, dict) else {})
    two_way = str(document.get("directed")).lower() not in ("true", "1")
    by_index: dict[str, str] = {}
    for index, node in enumerate(_objects(document, "nodes")):
        line = line_of(*node)
        key = _id(node.get("id", node.get("name", str(index))), line)
        if "id" not in node:
            by_index[str(index)] = key
        if key in network.places:
            context.mistakes.add(f"there are two nodes with the id '{key}'", "rename one", line)
        network.places[key] = Place(node, line)
    for link in _objects(document, "links" if "links" in document else "edges"):
        line = line_of(*link)
        ends = [_id(link.get(end), line) for end in ("source", "target")]
        tail, head = (end if end in network.places else by_index.get(end, end) for end in ends)
        network.links.append(Link(tail, head, two_way, link, line))
    network.check_ends(context.mistakes)
    return network


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    found = document[key]
    if not isinstance(found, list) or not all(isinstance(one, dict) for one in found):
        line = line_of(*(written for written in document if written == key))
        raise InputError(f"'{key}' is not a list of objects", "write it as networkx.node_link_data does", line)
    return found


def _id(value: object, line: int | None) -> str:
    """A list was a tuple in networkx, and gets the name that ``from_networkx`` would give it."""
    if isinstance(value, list):
        return located("_".join(_id(part, line) for part in value), line)
    if not isinstance(value, str):
        raise InputError("a node needs an 'id', and a link a 'source' and a 'target'", "add what is missing", line)
    return value
