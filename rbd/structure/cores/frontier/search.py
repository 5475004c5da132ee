"""Pick the frontier that suits a network, and an order for it."""

from __future__ import annotations

from rbd.model.assembly import PERFECT, Net
from rbd.structure.cores.frontier import mixed, two_way
from rbd.structure.cores.frontier.network import Network, network_of
from rbd.structure.cores.frontier.node_order import order_for_loops, order_for_one_way
from rbd.structure.cores.frontier.one_way import one_way_frontier
from rbd.structure.cores.frontier.schedule import scheduled
from rbd.structure.cores.frontier.sweep import Frontier, sweep
from rbd.structure.plan import Diagram


def frontier_diagram(network: Network, max_memory: float) -> Diagram | None:
    """A diagram with a level for each position that can fail; None if it does not fit in ``max_memory`` bytes."""
    frontier = frontier_of(network)
    return sweep(frontier, max_memory) if frontier else None


def frontier_of(network: Network) -> Frontier | None:
    """The sweep to make; None if no order was found that fits in the widest state."""
    if network.acyclic:
        # The frontier of this sweep lies ahead of it, so its order is one that was searched from the far end.
        order = order_for_one_way(network, _growth(network))[::-1]
        return one_way_frontier(network if order[0] == network.source else network.mirrored(), order)
    schedule = scheduled(network, order_for_loops(network, _growth(network)))
    if network.two_way and schedule.slots <= two_way.MOST_SLOTS:
        return two_way.two_way_frontier(network, schedule)
    return mixed.mixed_frontier(network, schedule) if schedule.slots <= mixed.MOST_SLOTS else None


def signal_order(net: Net) -> list[int]:
    """All nodes of any Net, in an order with a narrow frontier that has the source before the sink."""
    network, order = network_of(net), []
    if network.links:
        order = (order_for_one_way if network.acyclic else order_for_loops)(network, 2.0)
        if order.index(net.sink) < order.index(net.source):
            order.reverse()
    return list(dict.fromkeys([*order, *range(len(net.nodes))]))


def _growth(network: Network) -> float:
    """About how many times more states one more node on the frontier brings, as measured on grids and meshes."""
    links_fail = any(link.part != PERFECT for link in network.links)
    if network.acyclic:
        return 2.0 if links_fail else 1.6
    nodes_fail = any(part != PERFECT for part in network.nodes.values())
    return 2.0 + 1.0 * links_fail + 0.8 * nodes_fail + 2.0 * (not network.two_way)
