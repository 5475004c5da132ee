"""Choose the order of a sweep. Its cost is exponential in the width of the frontier, so the search pays well."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import count

from rbd.model.assembly import PERFECT
from rbd.structure.cores.frontier.beam import Beam, Order
from rbd.structure.cores.frontier.network import Network

STATES_A_CANDIDATE = 100
"""The search stops when it has weighed one candidate for so many predicted states: about a third of the sweep."""
IN_VAIN = 25
"""It stops so many times sooner if the last third of its effort has brought nothing."""

# In candidates, of which a second has about a million.
QUICK_EFFORT = 30_000
MOST_EFFORT = 3_000_000

HOPELESS = 1e15
"""If the states are truly this many, no better order will help."""


def orders(network: Network) -> Iterator[tuple[list[int], bool]]:
    """The best order found, and True; with effort in proportion to what the order will cost to use.

    Ahead of a long search comes the best order so far, and False. It is worth a short trial, because a network can
    have far fewer states than its width suggests. In a network with no loop, an order starts at one of the terminals.
    """
    attempts = _one_way_attempts(network) if network.acyclic else _attempts_with_loops(network)
    best = next(attempts)
    effort = found_at = best.effort
    tried = False
    while effort < (due := min(worth := best.cost / STATES_A_CANDIDATE, MOST_EFFORT)):
        if effort > min(1.5 * found_at + worth / IN_VAIN, 20 * found_at + due / 10):
            break
        if effort > QUICK_EFFORT and due > 30 * QUICK_EFFORT and not tried:
            tried = True
            yield best.nodes, False
        order = next(attempts)
        effort += order.effort
        if order.cost < 0.9 * best.cost:
            found_at = effort
        best = min(best, order)
        if tried and best.cost > HOPELESS:
            break
    yield best.nodes, True


def _attempts_with_loops(network: Network) -> Iterator[Order]:
    """Ever wider beams, from each terminal and then from nodes at random."""
    beam = Beam(network.neighbours, network.neighbours, network.ends, _growth(network))
    chance, nodes = random.Random(0), list(network.nodes)
    for attempt in count():
        start = (network.source, network.sink)[attempt] if attempt < 2 else chance.choice(nodes)
        size = round(1.5**attempt)
        yield (order := beam.search(start, 1 + size // 4))
        # A beam is short-sighted and leaves loose ends, which the way back along the same order gathers up.
        for _ in range(2):
            yield (order := beam.search(order.nodes[-1], size, order.nodes[::-1]))


def _one_way_attempts(network: Network) -> Iterator[Order]:
    """Ever wider beams, against the links and with them in turn."""
    forward = Beam(network.successors, network.predecessors, (), _growth(network))
    backward = Beam(network.predecessors, network.successors, (), _growth(network))
    guide = network.layered
    for attempt in count():
        yield (order := backward.search(network.sink, 2**attempt, guide[::-1]))
        yield (order := forward.search(network.source, 2**attempt, order.nodes[::-1]))
        guide = order.nodes


def _growth(network: Network) -> float:
    """About how many times more states one more node on the frontier brings, as measured on grids and meshes."""
    links_fail = any(link.part != PERFECT for link in network.links)
    if network.acyclic:
        return 2.0 if links_fail else 1.6
    return 2.0 + 1.0 * links_fail + 0.8 * network.nodes_fail + 2.0 * (not network.two_way)
