"""A Net as frontier search wants it: only what lies between the terminals, and each link once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from rbd.model.assembly import PERFECT, Edge, Net


@dataclass(frozen=True, eq=False)
class Network:
    """Every node is on a walk from ``source`` to ``sink``. Links leave the source and enter the sink one way only."""

    nodes: dict[int, int]
    links: list[Edge]
    source: int
    sink: int
    has_voters: bool = False

    @property
    def can_be_swept(self) -> bool:
        """Frontier search cannot count for a voter, and needs something that can fail."""
        parts = (*self.nodes.values(), *(link.part for link in self.links))
        return bool(self.links) and not self.has_voters and any(part != PERFECT for part in parts)

    @cached_property
    def arcs(self) -> list[tuple[int, int]]:
        """Each (tail, head) along which the signal can pass."""
        return list(dict.fromkeys((tail, head) for tail, head, _ in arcs_of(self.links)))

    @cached_property
    def successors(self) -> dict[int, list[int]]:
        return _adjacency(self.nodes, self.arcs)

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        return _adjacency(self.nodes, ((head, tail) for tail, head in self.arcs))

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        return {node: list(dict.fromkeys(self.successors[node] + self.predecessors[node])) for node in self.nodes}

    @cached_property
    def two_way(self) -> bool:
        """Whether direction does not matter. At a terminal it never does, as no path returns to one."""
        return all(link.two_way or link.tail == self.source or link.head == self.sink for link in self.links)

    @cached_property
    def layered(self) -> list[int]:
        """The nodes layer by layer, each after all that feed it. Those on or behind a loop are missing."""
        missing = {node: len(tails) for node, tails in self.predecessors.items()}
        ready = [self.source]
        for node in ready:
            for head in self.successors[node]:
                missing[head] -= 1
                if not missing[head]:
                    ready.append(head)
        return ready

    @property
    def acyclic(self) -> bool:
        return len(self.layered) == len(self.nodes)

    def mirrored(self) -> Network:
        """The same function with the signal running backwards."""
        links = [Edge(link.head, link.tail, link.part, link.two_way) for link in self.links]
        return Network(self.nodes, links, self.sink, self.source)


def network_of(net: Net) -> Network:
    """The network of a Net. It has no links if the signal has no way to go."""
    arcs = dict.fromkeys(
        (tail, head, part)
        for tail, head, part in arcs_of(net.edges)
        if head not in (tail, net.source) and tail != net.sink
    )
    everything = range(len(net.nodes))
    useful = _reached(_adjacency(everything, (arc[:2] for arc in arcs)), net.source)
    useful &= _reached(_adjacency(everything, (arc[1::-1] for arc in arcs)), net.sink)
    links = [
        Edge(tail, head, part, (head, tail, part) in arcs)
        for tail, head, part in arcs
        if tail in useful and head in useful and (tail < head or (head, tail, part) not in arcs)
    ]
    has_voters = any(need != 1 for need in net.voters.values())
    return Network({node: net.nodes[node] for node in sorted(useful)}, links, net.source, net.sink, has_voters)


def arcs_of(edges: Iterable[Edge]) -> Iterable[tuple[int, int, int]]:
    """(tail, head, part) for each direction in which an edge passes the signal."""
    for tail, head, part, two_way in edges:
        yield tail, head, part
        if two_way:
            yield head, tail, part


def _adjacency(nodes: Iterable[int], arcs: Iterable[tuple[int, ...]]) -> dict[int, list[int]]:
    heads: dict[int, list[int]] = {node: [] for node in nodes}
    for tail, head in arcs:
        heads[tail].append(head)
    return heads


def _reached(heads: dict[int, list[int]], start: int) -> set[int]:
    seen, stack = {start}, [start]
    while stack:
        fresh = set(heads[stack.pop()]) - seen
        seen |= fresh
        stack += fresh
    return seen
