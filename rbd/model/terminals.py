"""A terminal set: the nodes of a network that must all work, and be joined to one another."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from rbd.errors import InputError, line_of, nearest
from rbd.model.assembly import Edge, Net, joining
from rbd.model.connectivity import adjacency, reached
from rbd.model.model import SINK, SOURCE, Graph, Junction
from rbd.model.shapes import as_names

ALL = "all"


def named_terminals(raw: object) -> list[str] | None:
    """The names in a list, or in a text with commas; None for ``all``."""
    if isinstance(raw, str) and raw.strip().lower() == ALL:
        return None
    if isinstance(raw, Mapping):
        raise InputError("the terminals are no list of nodes", f"write for example [a, b, c], or {ALL}", line_of(raw))
    return as_names(raw)


def with_terminals(graph: Graph, raw: object) -> Graph:
    """The graph with this terminal set. Its first and last member stand in for the source and the sink."""
    names = named_terminals(raw)
    terminals = tuple(_all_nodes(graph) if names is None else names)
    seen: set[str] = set()
    for name in terminals:
        if name not in graph.nodes:
            raise InputError(f"the terminal '{name}' is no node of the graph", nearest_node(name, graph), line_of(name))
        if name in seen:
            raise InputError(f"the terminal '{name}' is given twice", "keep one", line_of(name))
        seen.add(name)
    if len(terminals) < 2:
        raise InputError("a terminal set needs two nodes or more", f"name them, or write {ALL}", line_of(raw))
    if voter := next((key for key, node in graph.nodes.items() if isinstance(node, Junction) and node.need), None):
        cause = f"'{voter}' is a voter, which has no meaning between the terminals of a set"
        raise InputError(cause, "write the vote as k_of_n(...), or use a source and a sink", line_of(voter))
    graph = replace(graph, terminals=terminals, source=terminals[0], sink=terminals[-1])
    joined = joined_nodes(graph)
    if apart := [name for name in terminals if name not in joined]:
        more = f" (nor are {len(apart) - 1:,} more)" if apart[1:] else ""
        cause = f"the terminal '{apart[0]}' is not joined to '{terminals[0]}' even while all works{more}"
        raise InputError(cause, "look for a missing link, or a one-way link with no way back", line_of(apart[0]))
    return graph


def nearest_node(name: str, graph: Graph) -> str:
    """The remedy for a name that is no node of the graph."""
    known = [key for key, node in graph.nodes.items() if "#" not in key or node == key]
    return nearest(name, known) or "a name inside a function or a subsystem is none"


def joined_nodes(graph: Graph) -> set[str]:
    """The nodes that the first terminal reaches, and that reach it."""
    arcs = graph.arcs()
    ahead, behind = adjacency(graph.nodes, arcs), adjacency(graph.nodes, ((head, tail) for tail, head in arcs))
    return reached(graph.source, ahead.__getitem__).keys() & reached(graph.source, behind.__getitem__).keys()


def terminal_nets(graph: Graph, nodes: tuple[int, ...], edges: tuple[Edge, ...]) -> list[Net]:
    """What must hold. Over one-way links there are two Nets: the first terminal reaches all others, and they it."""
    at = {key: number for number, key in enumerate(graph.nodes)}
    joined, terminals = {at[key] for key in joined_nodes(graph)}, [at[key] for key in graph.terminals]
    edges = tuple(edge for edge in edges if edge.tail in joined and edge.head in joined)
    if all(edge.two_way for edge in edges):
        return [joining(nodes, edges, terminals)]
    backwards = tuple(edge._replace(tail=edge.head, head=edge.tail) for edge in edges)
    return [joining(nodes, edges, terminals), joining(nodes, backwards, terminals)]


def _all_nodes(graph: Graph) -> list[str]:
    """A model file does not tell nodes from links, unless every wire has a junction at one end."""
    junctions = dict.fromkeys(key for key, node in graph.nodes.items() if isinstance(node, Junction))
    for end in (SOURCE, SINK):
        if not any(wire.two_way and end in wire[:2] for wire in graph.wires):
            junctions.pop(end, None)
    inner = (wire for wire in graph.wires if wire.two_way or {SOURCE, SINK}.isdisjoint(wire[:2]))
    if any(wire.tail not in junctions and wire.head not in junctions for wire in inner):
        raise InputError(f"'{ALL}' is unclear here, where a block may be a node or a link", "name the terminals")
    return list(junctions)
