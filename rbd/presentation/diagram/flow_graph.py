"""A Net as it is drawn in layers: each part and voter is a node of its own, and each wire runs from left to right."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from rbd.model.assembly import PERFECT, Edge, Net
from rbd.presentation.layers import layers_by_distance, layers_by_flow


class Node(NamedTuple):
    """A part, a junction, or a voter that needs some of its inputs."""

    part: int = PERFECT
    need: int = 0
    inputs: int = 0


class Hop(NamedTuple):
    """A wire from a node to one in a later layer. ``way`` is 1 if the signal goes that way, -1 if back, 0 if both."""

    left: int
    right: int
    way: int


class Flow(NamedTuple):
    """``first`` and ``last`` are junctions."""

    nodes: list[Node]
    hops: list[Hop]
    first: int
    last: int


def flow_of(net: Net) -> Flow:
    """The same wiring, without the junctions that only pass a signal on."""
    nodes, edges, first, last = _taken_apart(net)
    gone = set()
    for node in range(len(nodes)):
        if nodes[node] == Node() and node not in (first, last) and (kept := _bypassed(node, nodes, edges)) is not None:
            gone.add(node)
            edges = kept
    in_reading_order = sorted(set(range(len(nodes))) - gone, key=lambda node: (nodes[node].part, node))
    number = {node: index for index, node in enumerate(in_reading_order)}
    nodes = [nodes[node] for node in number]
    edges = [edge._replace(tail=number[edge.tail], head=number[edge.head]) for edge in edges if edge.tail != edge.head]
    layer = _layers(len(nodes), edges, number[first], number[last])
    hops = []
    for tail, head, part, two_way in edges:
        left, right = sorted((tail, head), key=layer.__getitem__)
        if part == PERFECT:
            hops.append(Hop(left, right, 0 if two_way else 1 if left == tail else -1))
        else:
            hops += [Hop(left, len(nodes), 0), Hop(len(nodes), right, 0)]
            nodes.append(Node(part))
    return Flow(nodes, hops, number[first], number[last])


def _taken_apart(net: Net) -> tuple[list[Node], list[Edge], int, int]:
    """With bare terminals, and a node for each voter and for each part on a one-way edge."""
    nodes = [Node(part) for part in net.nodes]

    def added(node: Node) -> int:
        nodes.append(node)
        return len(nodes) - 1

    inputs = Counter(edge.head for edge in net.edges)
    votes = {node: added(Node(PERFECT, need, inputs[node])) for node, need in net.voters.items()}
    edges = [Edge(vote, node) for node, vote in votes.items()]
    for tail, head, part, two_way in net.edges:
        if part != PERFECT and not two_way:
            edges.append(Edge(tail, tail := added(Node(part))))
        edges.append(Edge(tail, votes.get(head, head), part if two_way else PERFECT, two_way))
    first, last = net.source, net.sink
    if nodes[first] != Node() or first == last:
        edges.append(Edge(first := added(Node()), net.source))
    if nodes[last] != Node():
        edges.append(Edge(net.sink, last := added(Node())))
    return nodes, edges, first, last


def _bypassed(junction: int, nodes: list[Node], edges: list[Edge]) -> list[Edge] | None:
    """The edges without a junction that has one way in or one way out; None if it is needed."""
    into, out = [edge for edge in edges if edge.head == junction], [edge for edge in edges if edge.tail == junction]
    one_vote = len(into) > 1 and any(nodes[edge.head].need for edge in out)
    if min(len(into), len(out)) != 1 or one_vote or any(edge.two_way or edge.tail == edge.head for edge in into + out):
        return None
    others = [edge for edge in edges if junction not in (edge.tail, edge.head)]
    return others + [Edge(before.tail, after.head) for before in into for after in out]


def _layers(count: int, edges: list[Edge], first: int, last: int) -> list[int]:
    """Layers in which a two-way wire leads away from the source and towards the sink."""
    pairs = [(edge.tail, edge.head) for edge in edges]
    pairs += [(edge.head, edge.tail) for edge in edges if edge.two_way]
    gone, to_go = layers_by_distance(count, pairs, first), layers_by_distance(count, [(b, a) for a, b in pairs], last)
    rank = [(node != first, node == last, gone[node] - to_go[node], node) for node in range(count)]
    onward = [(b, a) if two_way and rank[a] > rank[b] else (a, b) for a, b, _, two_way in edges]
    return layers_by_flow(count, onward, first, last)
