"""The frontier of a network of two-way links: which of its nodes are joined to one another, in one 64-bit word.

Each slot has four bits for the name of its node's group. A group is named after the member that will stay on the
frontier longest, or after its terminal. So equal partitions are equal words with no renumbering, and a node that
leaves takes no name with it.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from rbd.model.assembly import PERFECT, Edge
from rbd.structure.cores.frontier.network import Network
from rbd.structure.cores.frontier.schedule import Schedule
from rbd.structure.cores.frontier.sweep import Flags, Frontier, Move, States

FAILED, SOURCE, SINK, FIRST_NAME = 0, 1, 2, 3
MOST_SLOTS = 16 - FIRST_NAME
SOURCE_SLOT, SINK_SLOT = 13, 14
WITNESS_SLOT = 15
"""Belongs to the sink's group for good, so it shows when the source has taken that group over."""

ALL_BITS = 2**64 - 1
EVERY_SLOT = ALL_BITS // 15
"""A one in each slot."""


def two_way_frontier(network: Network, schedule: Schedule) -> Frontier:
    """The moves of a schedule with at most MOST_SLOTS slots."""
    slot = schedule.slot | {network.source: SOURCE_SLOT, network.sink: SINK_SLOT}
    name = {node: FIRST_NAME + slot[node] for node in schedule.slot} | {network.source: SOURCE, network.sink: SINK}
    crossing = {link: number for number, link in enumerate(link for visit in schedule.visits for link in visit.links)}
    rank = [0, len(crossing) + 1, len(crossing)] + [0] * MOST_SLOTS  # of each name: the higher one wins a merger
    dead_ends = _possible_dead_ends(network, schedule)
    moves, entered = [], {}
    for node, links, width in schedule.visits:
        moves.append(Move(network.nodes[node], partial(_enter, name[node] << 4 * slot[node]), width))
        if node in schedule.slot:
            rank[name[node]] = crossing[schedule.last_link[node]]
        else:
            entered[name[node]] = len(moves)
        for link in links:
            moves.append(Move(link.part, partial(_join, slot[link.tail], slot[link.head], tuple(rank)), width))
            if leaving := sum(15 << 4 * slot[end] for end in link[:2] if schedule.last_link[end] is link):
                moves.append(Move(PERFECT, partial(_keep, ALL_BITS ^ leaving), width))
            moves += [Move(PERFECT, partial(_drop_if_alone, slot[end]), width) for end in dead_ends.get(link, ())]
    return Frontier(np.array([[SINK << 4 * WITNESS_SLOT]], np.uint64), moves, partial(_verdict, entered))


def _possible_dead_ends(network: Network, schedule: Schedule) -> dict[Edge, set[int]]:
    """For each link, the nodes with one link left that may be alone in their group once it is crossed.

    Treating these as failed halves the states of a network whose nodes can fail, and changes nothing in another.
    """
    if all(network.nodes[node] == PERFECT for node in schedule.slot):
        return {}
    links_left = Counter(end for link in network.links for end in link[:2])
    loose: set[int] = set()
    found = {}
    for link in (link for visit in schedule.visits for link in visit.links):
        links_left.subtract(ends := link[:2])
        loose = {node for node in loose.union(ends) if links_left[node] == 1 and node in schedule.slot}
        found[link] = loose.intersection(ends) if all(links_left[end] for end in ends) else loose
    return found


def _enter(bits: int, words: States) -> None:
    words |= bits


def _keep(bits: int, words: States) -> None:
    words &= bits


def _drop_if_alone(slot: int, words: States) -> None:
    """A node with one link left and no group is a dead end, and so as good as failed."""
    name = FIRST_NAME + slot
    alone = _zero_slots(words ^ name * EVERY_SLOT) == 1 << 4 * slot
    words ^= alone * np.uint64(name << 4 * slot)


def _join(one: int, other: int, rank: tuple[int, ...], words: States) -> None:
    """Merge the groups of two slots, unless a node has failed."""
    pair = ((words >> 4 * one & 15) << 4 | words >> 4 * other & 15).view(np.int64)
    loser, renaming = _mergers(rank)
    words ^= _zero_slots(words ^ loser.take(pair)) * renaming.take(pair)


@lru_cache(maxsize=1)
def _mergers(rank: tuple[int, ...]) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """For each pair of names: the one that gives way, in every slot, and the bits that turn it into the other."""
    names, ranks = np.arange(16, dtype=np.uint64), 16 * np.array(rank) + np.arange(16)
    loser = np.where(ranks[:, None] < ranks, names[:, None], names)
    renaming = names[:, None] ^ names
    renaming[FAILED, :] = renaming[:, FAILED] = 0
    return loser.ravel() * EVERY_SLOT, renaming.ravel()


def _zero_slots(words: States) -> States:
    """A one in each slot that is zero."""
    zeros: States = words | words >> 2
    zeros |= zeros >> 1
    zeros &= EVERY_SLOT
    zeros ^= EVERY_SLOT
    return zeros


def _verdict(entered: dict[int, int], states: States, made: int) -> tuple[Flags, Flags]:
    """The network fails once a terminal's group has left the frontier without meeting the other."""
    words = states[0]
    works = words >> 4 * WITNESS_SLOT == SOURCE
    fails = np.zeros(len(words), np.bool_)
    for terminal, since in entered.items():
        if made >= since:
            fails |= _zero_slots(words ^ terminal * EVERY_SLOT) << 4 == 0
    return works, fails
