"""From an order of the nodes to the visits of a sweep, each node holding a slot while it is on the frontier."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import NamedTuple

from rbd.model.assembly import Edge
from rbd.structure.cores.frontier.network import Network

MOST_SLOTS = 61
"""A frontier keeps three more for itself, and has at most 64."""


class Slots:
    """Hands out the lowest free slot, so that states stay as short as the frontier."""

    def __init__(self) -> None:
        self.count = 0
        self._free: list[int] = []

    @property
    def taken(self) -> int:
        return self.count - len(self._free)

    def take(self) -> int:
        if self._free:
            return heapq.heappop(self._free)
        self.count += 1
        return self.count - 1

    def release(self, slot: int) -> None:
        heapq.heappush(self._free, slot)


class Visit(NamedTuple):
    """A node enters the frontier, and its links to earlier nodes are crossed. It has ``width`` nodes before that."""

    node: int
    links: list[Edge]
    width: int


class Schedule(NamedTuple):
    """The visits, the slot of each node but the terminals, and the link after which each node leaves the frontier."""

    visits: list[Visit]
    slot: dict[int, int]
    last_link: dict[int, Edge]
    slots: int

    def leaving(self, node: int, link: Edge) -> list[int]:
        """The ends that leave the frontier after a link of this node's visit, but for one whose slot the node took."""
        ends = (end for end in link[:2] if self.last_link[end] is link)
        return [end for end in ends if end == node or self.slot.get(end, -1) != self.slot.get(node)]


def scheduled(network: Network, order: Sequence[int], inherit: bool = False) -> Schedule:
    """Each link is crossed as soon as both its ends have entered; first those that let a node leave.

    With ``inherit``, a node whose first link is another's last takes over that one's slot. While such a link holds,
    nothing changes on the frontier.
    """
    position = {node: place for place, node in enumerate(order)}
    last_visit = {node: max(position[other] for other in others) for node, others in network.neighbours.items()}
    back: dict[int, list[tuple[int, int, Edge]]] = {node: [] for node in order}
    for link in network.links:
        early, late = sorted(link[:2], key=position.__getitem__)
        back[late].append((last_visit[early], position[early], link))
    links = {node: [link for _, _, link in sorted(back[node])] for node in order}
    last_link = {end: link for node in order for link in links[node] for end in link[:2]}

    visits, slots, slot = [], Slots(), dict[int, int]()
    for node in order:
        visits.append(Visit(node, links[node], slots.taken))
        giver = None
        if node not in network.ends:
            for link in links[node][:inherit]:
                giver = next((end for end in link[:2] if end in slot and last_link[end] is link), None)
            slot[node] = slots.take() if giver is None else slot[giver]
        for link in links[node]:
            for end in link[:2]:
                if last_link[end] is link and end in slot and end != giver:
                    slots.release(slot[end])
    return Schedule(visits, slot, last_link, slots.count)
