"""The frontier of a network with a terminal set: which nodes are joined, and which of their groups hold a terminal.

Hardy, Lucet and Limnios, "K-terminal network reliability measures with binary decision diagrams", IEEE Transactions
on Reliability 56 (2007).

A state is that of ``two_way``, and one more word of marks. A group is named after the slot that stays longest, and
that slot's bit is its mark. So a marked slot that leaves closes a group with a terminal in it.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from rbd.model.assembly import PERFECT
from rbd.structure.cores.frontier.network import Network
from rbd.structure.cores.frontier.schedule import Schedule
from rbd.structure.cores.frontier.sweep import Flags, Frontier, Move, States
from rbd.structure.cores.frontier.two_way import FAILED, Packing

CLOSED, CLOSED_TWICE, FIRST_NAME = 1, 2, 2
"""The two lowest bits of the marks count the closed groups, and so name no slot."""


def terminal_set_frontier(network: Network, schedule: Schedule) -> Frontier:
    """The moves of a schedule."""
    slot = {node: FIRST_NAME + place for node, place in schedule.slot.items()}
    packing = Packing(FIRST_NAME + schedule.slots)
    crossing = {link: number for number, link in enumerate(link for visit in schedule.visits for link in visit.links)}
    rank = [0] * 2**packing.bits
    moves, all_entered = [], 0
    for node, links, width in schedule.visits:
        terminal = node in network.terminals
        moves.append(Move(network.nodes[node], partial(_enter, packing, slot[node], terminal), width))
        rank[slot[node]] = crossing[schedule.last_link[node]]
        all_entered = len(moves) if terminal else all_entered
        for link in links:
            moves.append(Move(link.part, partial(_join, packing, slot[link.tail], slot[link.head], tuple(rank)), width))
            leaving = (end for end in link[:2] if schedule.last_link[end] is link)
            moves += [Move(PERFECT, partial(_leave, packing, slot[end]), width) for end in leaving]
    return Frontier(np.zeros((packing.words + 1, 1), np.uint64), moves, partial(_verdict, all_entered))


def _enter(packing: Packing, slot: int, terminal: bool, states: States) -> None:
    packing.enter(slot, states)
    states[-1] |= int(terminal) << slot


def _join(packing: Packing, one: int, other: int, rank: tuple[int, ...], states: States) -> None:
    """The name that gives way hands its mark to the other."""
    names = packing.name(one, states), packing.name(other, states)
    packing.join(one, other, rank, states[:-1])
    both = (1 << names[0] | 1 << names[1]) * (np.minimum(*names) != FAILED)
    states[-1] = states[-1] & ~both | (states[-1] & both != 0).astype(np.uint64) << packing.name(one, states)


def _leave(packing: Packing, slot: int, states: States) -> None:
    packing.leave(slot, states)
    closes = states[-1] >> slot & 1
    states[-1] = states[-1] ^ closes << slot | closes * CLOSED | (closes & states[-1]) * CLOSED_TWICE


def _verdict(all_entered: int, states: States, made: int) -> tuple[Flags, Flags]:
    """It works once all terminals lie in one group, and fails once a group closes with only some of them."""
    marks = states[-1]
    works = (marks & marks - 1 == 0) & (made >= all_entered)
    return works, (marks & CLOSED != 0) & ~works
