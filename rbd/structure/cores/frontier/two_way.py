"""The frontier of a network of two-way links: which of its nodes are joined to one another, and to the terminals.

Sekine, Imai and Tani, "Computing the Tutte polynomial of a graph of moderate size", ISAAC (1995).
"""

from __future__ import annotations

from collections import Counter
from functools import partial

import numpy as np

from rbd.model.assembly import PERFECT, Edge
from rbd.structure.cores.frontier.network import Network
from rbd.structure.cores.frontier.partition import Partition
from rbd.structure.cores.frontier.schedule import Schedule
from rbd.structure.cores.frontier.states import Flags, States, word
from rbd.structure.cores.frontier.sweep import Frontier, Move


def two_way_frontier(network: Network, schedule: Schedule) -> Frontier:
    """The moves of a schedule. The terminals keep the lowest slots for good, and so name their groups."""
    source = int(network.nodes_fail)
    slot = {node: source + 2 + place for node, place in schedule.slot.items()}
    slot |= {network.source: source, network.sink: source + 1}
    groups = Partition(source + 2 + schedule.slots, network.nodes_fail)
    dead_ends = _possible_dead_ends(network, schedule) if network.nodes_fail else {}
    moves, left = [], {}
    for node, links, width in schedule.visits:
        moves.append(Move(network.nodes[node], None, width, partial(groups.fail, slot[node]), splits=True))
        for link in links:
            one, other = slot[link.tail], slot[link.head]
            if one == other:
                moves.append(Move(link.part, None, width, partial(groups.isolate, one)))
            else:
                moves.append(Move(link.part, partial(groups.join, one, other), width))
            for end in schedule.leaving(node, link):
                if end in schedule.slot:
                    moves.append(Move(PERFECT, partial(groups.isolate, slot[end]), width))
                else:
                    moves.append(Move(PERFECT, _judge_again, width))
                    left[slot[end]] = len(moves)
            moves += [Move(PERFECT, partial(groups.fail_if_alone, slot[end]), width) for end in dead_ends.get(link, ())]
    return Frontier(groups.start, moves, partial(_verdict, groups, source, left))


def _judge_again(states: States) -> None:
    """No change; but states that have passed through one get a new verdict."""


def _verdict(groups: Partition, source: int, left: dict[int, int], made: int, states: States) -> tuple[Flags, Flags]:
    """The network fails once a terminal's group has left the frontier without meeting the other."""
    fails = [groups.names_no_other(terminal, states) for terminal, since in left.items() if made >= since]
    works = groups.name(source + 1, states) == word(source)
    return works, fails[0] | fails[1] if fails[1:] else fails[0] if fails else np.zeros(len(works), np.bool_)


def _possible_dead_ends(network: Network, schedule: Schedule) -> dict[Edge, set[int]]:
    """For each link, the nodes with one link left that may be alone in their group once it is crossed.

    Such a node is as good as failed, and treating it so halves the states of a network whose nodes can fail.
    """
    links_left = Counter(end for link in network.links for end in link[:2])
    loose: set[int] = set()
    found = {}
    for link in (link for visit in schedule.visits for link in visit.links):
        links_left[link.tail] -= 1
        links_left[link.head] -= 1
        loose = {node for node in loose.union(link[:2]) if links_left[node] == 1 and node in schedule.slot}
        found[link] = loose.intersection(link[:2]) if links_left[link.tail] and links_left[link.head] else loose
    return found
