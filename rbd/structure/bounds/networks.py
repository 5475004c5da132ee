"""Ever closer bounds for a network that is too wide to sweep.

A sweep that drops states makes a restricted diagram: see Bergman, Cire, van Hoeve and Hooker, "Decision Diagrams for
Optimization" (2016).
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import count

from rbd.model.assembly import PERFECT, Edge, joining
from rbd.model.connectivity import reached
from rbd.structure.cores.frontier.network import Network, network_of
from rbd.structure.cores.frontier.node_order import orders
from rbd.structure.cores.frontier.search import frontier_bdd, frontier_of
from rbd.structure.cores.frontier.sweep import Pruning, sweep
from rbd.structure.cores.memory import Room
from rbd.structure.plan import FAILS, WORKS, Bdd

Bracket = tuple[Bdd | None, Bdd | None]
"""A diagram that implies a core, and one that the core implies; or None for a side that was not found."""

Probabilities = Mapping[int, tuple[float, float]]
"""R and Q of each variable."""

FEWEST_STATES = 4
_FROM_WIDTH = 2


def corridors(network: Network, room: Room) -> Iterator[Bracket]:
    """Exact solutions of ever wider corridors along the shortest ways between the terminals.

    With all outside the corridor failed, the network can only be worse. With all outside it made one node that never
    fails, it can only be better. Both err only by the cuts that cross the whole corridor.
    """
    terminals = [network.source, *sorted((network.terminals or {network.sink}) - {network.source})]
    distance = reached(network.source, network.successors.__getitem__)
    spine = {network.source}
    for node in terminals:
        while node not in spine:
            spine.add(node)
            node = min(network.predecessors[node], key=distance.__getitem__)
    nearest = list(reached(PERFECT, lambda node: sorted(spine) if node == PERFECT else network.neighbours[node]))[1:]
    for size in range(_FROM_WIDTH * len(spine), len(nearest), len(spine)):
        inside = nearest[:size]
        if not (worse := _minor_bdd(network, inside, terminals, False, room)):
            return
        yield worse, _minor_bdd(network, inside, terminals, True, room) if network.two_way else None


def _minor_bdd(network: Network, inside: list[int], terminals: list[int], hub: bool, room: Room) -> Bdd | None:
    number = {node: place for place, node in enumerate(inside)}
    outside = len(inside)
    edges = [
        Edge(number.get(tail, outside), number.get(head, outside), part, two_way)
        for tail, head, part, two_way in network.links
        if (tail in number) + (head in number) >= (1 if hub else 2)
    ]
    nodes = (*(network.nodes[node] for node in inside), *[PERFECT] * hub)
    minor = network_of(joining(nodes, tuple(edges), [number[node] for node in terminals]))
    return frontier_bdd(minor, room) if minor.can_be_swept else None


def likeliest_sweeps(network: Network, chances: Probabilities, room: Room) -> Iterator[Bracket]:
    """Sweeps that keep ever more of the likeliest states of each level, and leave the others undecided."""
    if (frontier := frontier_of(network, next(orders(network))[0])) is None:
        return
    for rounds in count():
        if not (bdd := sweep(frontier, room, Pruning(chances, FEWEST_STATES << 2 * rounds))):
            return
        yield bdd.decided(FAILS), bdd.decided(WORKS)
        if bdd.complete:
            return
