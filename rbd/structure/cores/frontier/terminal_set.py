"""The frontier of a network with a terminal set: which nodes are joined, and which of their groups hold a terminal.

Hardy, Lucet and Limnios, "K-terminal network reliability measures with binary decision diagrams", IEEE Transactions
on Reliability 56 (2007).

A state is a Partition, and one more word with a mark for the name of each group that holds a terminal. The terminals
themselves never fail.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from rbd.model.assembly import PERFECT
from rbd.structure.cores.frontier.network import Network
from rbd.structure.cores.frontier.partition import NO_HEIR, Partition
from rbd.structure.cores.frontier.schedule import Schedule
from rbd.structure.cores.frontier.states import Flags, States, word
from rbd.structure.cores.frontier.sweep import Frontier, Move

CLOSED = 1 << NO_HEIR
"""The mark of a group that has left the frontier. A second such group sets the bit above it."""


def terminal_set_frontier(network: Network, schedule: Schedule) -> Frontier:
    """The moves of a schedule."""
    slot = {node: network.nodes_fail + place for node, place in schedule.slot.items()}
    groups = Partition(network.nodes_fail + schedule.slots, network.nodes_fail)
    moves, all_entered = [], 0
    for node, links, width in schedule.visits:
        moves.append(Move(network.nodes[node], None, width, partial(groups.fail, slot[node]), splits=True))
        inherits = bool(links) and slot[links[0].tail] == slot[links[0].head]
        if inherits:
            moves.append(Move(links[0].part, None, width, partial(_leave, groups, slot[node])))
        if node in network.terminals:
            moves.append(Move(PERFECT, partial(_mark, groups, slot[node]), width))
            all_entered = len(moves)
        for link in links:
            if slot[link.tail] != slot[link.head]:
                moves.append(Move(link.part, partial(_join, groups, slot[link.tail], slot[link.head]), width))
            moves += [Move(PERFECT, partial(_leave, groups, slot[end]), width) for end in schedule.leaving(node, link)]
    return Frontier(np.vstack([groups.start, np.zeros(1, np.uint64)]), moves, partial(_verdict, all_entered))


def _mark(groups: Partition, slot: int, states: States) -> None:
    states[-1] |= word(1) << groups.name(slot, states)


def _join(groups: Partition, one: int, other: int, states: States) -> None:
    """The name that gives way hands its mark to the other."""
    (old, new), marks = groups.join(one, other, states[:-1]), states[-1]
    mark = marks >> old & word(1)
    marks ^= mark << old
    marks |= mark << new


def _leave(groups: Partition, slot: int, states: States) -> None:
    marks = states[-1]
    mark = marks >> word(slot) & word(1)
    marks ^= mark << word(slot)
    mark <<= groups.isolate(slot, states[:-1])
    marks |= mark | (marks & mark) << word(1)


def _verdict(all_entered: int, made: int, states: States) -> tuple[Flags, Flags]:
    """It works once all terminals lie in one group, and fails once a group closes with only some of them."""
    marks = states[-1]
    works = marks & marks - word(1) == word(0) if made >= all_entered else np.zeros(len(marks), np.bool_)
    return works, marks >= word(CLOSED)
