"""networkx graphs as a Network, and a Model as one."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx

from rbd.errors import InputError
from rbd.io.context import Attributes, ReadOptions
from rbd.io.key_words import FIRST_KEYS, LIFETIME_KEYS
from rbd.io.names import Names
from rbd.io.networks.attributes import PREFIX, declare_parameters
from rbd.io.networks.model_network import Export, as_objects
from rbd.io.networks.network import Link, Network, Place
from rbd.model.collector import collector_paused
from rbd.model.model import Model

_MAY_NAME = FIRST_KEYS | LIFETIME_KEYS
"""The keys whose words are parameters. Under any other, a word is more likely the user's own remark."""


@collector_paused()
def read_networkx(graph: nx.Graph[Any], options: ReadOptions) -> tuple[Network, ReadOptions]:
    """The network of a graph of any networkx class, and the options with its ids for the terminals.

    A node is called by its text, and the tuple ``(2, 3)`` is called ``2_3``. Names in values are parameters.
    """
    if not isinstance(graph, nx.Graph):
        raise InputError(f"expected a networkx graph, found {type(graph).__name__}", "for a file, use rbd.load")
    names = Names({node for node in graph.nodes if isinstance(node, str)})
    ids = {node: node if isinstance(node, str) else names.fresh(_name(node)) for node in graph.nodes}
    network = Network(attributes=_attributes(graph.graph))
    network.places = {ids[node]: Place(_attributes(data)) for node, data in graph.nodes(data=True)}
    two_way = not graph.is_directed()
    network.links = [
        Link(ids[tail], ids[head], two_way, _attributes(data) if data else {})
        for tail, head, data in graph.edges(data=True)
    ]
    network.apply_defaults()
    _declare_names(network)
    source, sink = (_terminal(node, ids) for node in (options.source, options.sink))
    chosen = (
        [_terminal(node, ids) for node in options.terminals]
        if isinstance(options.terminals, list)
        else options.terminals
    )
    return network, replace(options, source=source, sink=sink, terminals=chosen)


def to_networkx(model: Model) -> nx.Graph[Any]:
    """The main graph with block keys as attributes, which ``read_networkx`` reads back as the same system.

    It is undirected if all wires are two-way, and a multigraph if links are parallel.
    """
    export = Export(model)
    network, is_undirected = export.network, export.is_undirected
    edges = export.edges()
    pairs = {frozenset((edge.tail, edge.head)) if is_undirected else (edge.tail, edge.head) for edge in edges}
    simple, multiple = (nx.Graph, nx.MultiGraph) if is_undirected else (nx.DiGraph, nx.MultiDiGraph)
    graph: nx.Graph[Any] = simple() if len(pairs) == len(edges) else multiple()
    graph.graph.update(as_objects(export.graph_attributes()))
    for key, place in network.places.items():
        graph.add_nodes_from(
            [(key, as_objects(place.attributes) | ({"pos": place.position} if place.position else {}))]
        )
    graph.add_edges_from((edge.tail, edge.head, as_objects(edge.attributes)) for edge in edges)
    return graph


def _name(node: Hashable) -> str:
    return "_".join(map(_name, node)) if isinstance(node, tuple) and node else str(node)


def _terminal(node: Any, ids: dict[Hashable, str]) -> Any:
    try:
        return ids.get(node, node)
    except TypeError:
        return str(node)


def _attributes(data: Mapping[Any, Any]) -> Attributes:
    """NaN is how pandas says that a cell is empty. NumPy's scalars and arrays become Python's own."""
    attributes = {}
    for key, given in data.items():
        value = given.tolist() if hasattr(given, "tolist") else given
        if not (isinstance(value, float) and math.isnan(value)):
            attributes[str(key)] = value
    return attributes


def _declare_names(network: Network) -> None:
    if PREFIX + "parameters" in network.attributes:
        return
    found: dict[str, Any] = {
        "time_unit": network.attributes.get(PREFIX + "time_unit", network.attributes.get("time_unit"))
    }
    seen = set()
    items: list[Place | Link] = [*network.places.values(), *network.links]
    for item in [item for item in items if item.attributes]:
        for key, value in item.attributes.items():
            if isinstance(value, str) and key in _MAY_NAME and (key, value) not in seen and value[:1] not in "[{":
                seen.add((key, value))
                if key != "shape" or "law" in item.attributes:
                    declare_parameters(found, {key: value})
    declared = network.attributes.get("parameters") or {}
    if "parameters" in found and isinstance(declared, Mapping):
        network.attributes["parameters"] = found["parameters"] | dict(declared)
