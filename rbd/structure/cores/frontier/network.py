"""A Net as frontier search wants it: only what lies between the terminals, and each link once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from rbd.model.assembly import PERFECT, Edge, Net, arcs_of
from rbd.model.connectivity import Ways, adjacency


@dataclass(frozen=True, eq=False)
class Network:
    """Every node is on a walk from ``source`` to ``sink``. Links leave the source and enter the sink one way only.

    With a set of ``terminals`` all links are two-way, and the source and the sink are merely two of them.
    """

    nodes: dict[int, int]
    links: list[Edge]
    source: int
    sink: int
    has_voters: bool = False
    terminals: frozenset[int] = frozenset()

    @property
    def ends(self) -> tuple[int, ...]:
        """The nodes that need no slot on the frontier."""
        return () if self.terminals else (self.source, self.sink)

    @property
    def can_be_swept(self) -> bool:
        """Frontier search cannot count for a voter, and needs something that can fail."""
        parts = (*self.nodes.values(), *(link.part for link in self.links))
        return bool(self.links) and not self.has_voters and any(part != PERFECT for part in parts)

    @cached_property
    def nodes_fail(self) -> bool:
        return any(part != PERFECT for part in self.nodes.values())

    @cached_property
    def arcs(self) -> list[tuple[int, int]]:
        """Each (tail, head) along which the signal can pass."""
        return list(dict.fromkeys((tail, head) for tail, head, _ in arcs_of(self.links)))

    @cached_property
    def successors(self) -> dict[int, list[int]]:
        return adjacency(self.nodes, self.arcs)

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        return adjacency(self.nodes, ((head, tail) for tail, head in self.arcs))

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
        return not self.terminals and len(self.layered) == len(self.nodes)

    def mirrored(self) -> Network:
        """The same function with the signal running backwards."""
        links = [Edge(link.head, link.tail, link.part, link.two_way) for link in self.links]
        return Network(self.nodes, links, self.sink, self.source)


def network_of(net: Net) -> Network:
    """The network of a Net. It has no links if the signal has no way to go."""
    if net.terminals:
        links = list(dict.fromkeys(edge for edge in net.edges if edge.two_way))
        nodes = {node: part for node, part in enumerate(net.nodes) if node != net.sink}
        return Network(nodes, links, net.source, net.terminals[-1], terminals=frozenset(net.terminals))
    arcs = dict.fromkeys(
        (tail, head, part)
        for tail, head, part in arcs_of(net.edges)
        if head not in (tail, net.source) and tail != net.sink
    )
    useful = Ways(range(len(net.nodes)), (arc[:2] for arc in arcs), net.source, net.sink).nodes
    links = [
        Edge(tail, head, part, (head, tail, part) in arcs)
        for tail, head, part in arcs
        if tail in useful and head in useful and (tail < head or (head, tail, part) not in arcs)
    ]
    has_voters = any(need != 1 for need in net.voters.values())
    return Network({node: net.nodes[node] for node in sorted(useful)}, links, net.source, net.sink, has_voters)
