"""Pick the frontier that suits a network, and an order for it."""

from __future__ import annotations

from rbd import progress
from rbd.model.assembly import Net
from rbd.structure.cores.frontier.mixed import mixed_frontier
from rbd.structure.cores.frontier.network import Network, network_of
from rbd.structure.cores.frontier.node_order import orders
from rbd.structure.cores.frontier.one_way import one_way_frontier
from rbd.structure.cores.frontier.schedule import MOST_SLOTS, scheduled
from rbd.structure.cores.frontier.sweep import Frontier, sweep
from rbd.structure.cores.frontier.terminal_set import terminal_set_frontier
from rbd.structure.cores.frontier.two_way import two_way_frontier
from rbd.structure.cores.memory import Room
from rbd.structure.plan import Bdd

TRIAL_MEMORY = 2**23


def frontier_bdd(network: Network, room: Room) -> Bdd | None:
    """A diagram with a level for each position that can fail; None if it does not fit in the room."""
    with progress.task("Ordering the network"):
        for order, final in orders(network):
            frontier = frontier_of(network, order)
            if not final and frontier and (bdd := sweep(frontier, room.within(TRIAL_MEMORY))):
                return bdd
    return sweep(frontier, room) if frontier else None


def frontier_of(network: Network, order: list[int]) -> Frontier | None:
    """The sweep to make; None if the order is too wide for any state."""
    if network.acyclic:
        # The frontier of this sweep lies ahead of it, so its order is one that was searched from the far end.
        return one_way_frontier(network if order[-1] == network.source else network.mirrored(), order[::-1])
    schedule = scheduled(network, order, inherit=network.two_way and not network.nodes_fail)
    if schedule.slots > MOST_SLOTS:
        return None
    if network.terminals:
        return terminal_set_frontier(network, schedule)
    return (two_way_frontier if network.two_way else mixed_frontier)(network, schedule)


def signal_order(net: Net) -> list[int]:
    """All nodes of any Net, in an order with a narrow frontier that has the source before the sink."""
    network = network_of(net)
    order = next(orders(network))[0] if network.links else [net.source, net.sink]
    if order.index(network.sink) < order.index(network.source):
        order.reverse()
    return list(dict.fromkeys([*order, *range(len(net.nodes))]))
