"""Choose the order of a sweep. Its cost is exponential in the width of the frontier, so the search pays well."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import count

from rbd import progress
from rbd.structure.cores.frontier.beam import Beam, Order
from rbd.structure.cores.frontier.network import Network

STATES_A_CANDIDATE = 100
"""The search stops when it has weighed one candidate for so many predicted states: about a fifth of the solve."""

MOST_EFFORT = 3_000_000
"""Candidates: a few seconds."""


def order_for_loops(network: Network, growth: float) -> list[int]:
    """An order in which each node has a neighbour before it."""
    beam = Beam(network.neighbours, network.neighbours, (network.source, network.sink), growth)

    def attempts() -> Iterator[Order]:
        chance, nodes = random.Random(0), list(network.nodes)
        for attempt in count():
            start = (network.source, network.sink)[attempt] if attempt < 2 else chance.choice(nodes)
            size = round(1.5**attempt)
            yield (order := beam.search(start, 1 + size // 4))
            # A beam is short-sighted and leaves loose ends, which the way back along the same order gathers up.
            for _ in range(2):
                yield (order := beam.search(order.nodes[-1], size, order.nodes[::-1]))

    return _best(attempts())


def order_for_one_way(network: Network, growth: float) -> list[int]:
    """An order that runs against every link or with every link, and so starts at one of the terminals."""
    forward = Beam(network.successors, network.predecessors, (), growth)
    backward = Beam(network.predecessors, network.successors, (), growth)

    def attempts() -> Iterator[Order]:
        guide = network.layered
        for attempt in count():
            yield (order := backward.search(network.sink, 2**attempt, guide[::-1]))
            yield (order := forward.search(network.source, 2**attempt, order.nodes[::-1]))
            guide = order.nodes

    return _best(attempts())


def _best(attempts: Iterator[Order]) -> list[int]:
    """The cheapest order, searched for with effort in proportion to what it will cost to use."""
    with progress.task("Ordering the network") as advance:
        best = next(attempts)
        effort = found_at = best.effort
        while effort < min(
            best.cost / STATES_A_CANDIDATE, MOST_EFFORT, 20 * found_at + best.cost / STATES_A_CANDIDATE / 10
        ):
            order = next(attempts)
            effort += order.effort
            if order.cost < 0.9 * best.cost:
                found_at = effort
            best = min(best, order)
            advance(1)
    return best.nodes
