"""The frontier of a network of two-way links: which of its nodes are joined to one another, packed in 64-bit words.

Each slot has a few bits for the name of its node's group. A group is named after the member that will stay on the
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
"""Names. A node that is alone in its group has the number of its slot for a name."""

WITNESS = 0
"""This slot belongs to the sink's group for good, so it shows when the source has taken that group over."""


def two_way_frontier(network: Network, schedule: Schedule) -> Frontier:
    """The moves of a schedule. Up to 13 slots take one word, and up to 21 two."""
    slot = {node: FIRST_NAME + schedule.slot[node] for node in schedule.slot}
    slot |= {network.source: SOURCE, network.sink: SINK}
    packing = Packing(FIRST_NAME + schedule.slots)
    crossing = {link: number for number, link in enumerate(link for visit in schedule.visits for link in visit.links)}
    rank = [0] * 2**packing.bits  # of each name: the higher one wins a merger
    rank[SOURCE], rank[SINK] = len(crossing) + 1, len(crossing)
    dead_ends = _possible_dead_ends(network, schedule)
    moves, entered = [], {}
    for node, links, width in schedule.visits:
        moves.append(Move(network.nodes[node], partial(packing.enter, slot[node]), width))
        if node in schedule.slot:
            rank[slot[node]] = crossing[schedule.last_link[node]]
        else:
            entered[slot[node]] = len(moves)
        for link in links:
            moves.append(Move(link.part, partial(packing.join, slot[link.tail], slot[link.head], tuple(rank)), width))
            tidying = [partial(packing.leave, slot[end]) for end in link[:2] if schedule.last_link[end] is link]
            tidying += [partial(packing.drop_if_alone, slot[end]) for end in dead_ends.get(link, ())]
            moves += [Move(PERFECT, change, width) for change in tidying]
    return Frontier(packing.start(), moves, partial(packing.verdict, entered))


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


class Packing:
    """Where each slot lies in the words of a state, and the changes, which work on all slots of a word at once."""

    def __init__(self, slots: int) -> None:
        self.bits = (slots - 1).bit_length()
        self.mask = 2**self.bits - 1
        in_a_word = 64 // self.bits
        self.places = [(slot // in_a_word, slot % in_a_word * self.bits) for slot in range(slots)]
        """The word and the lowest bit of each slot."""
        self.words = self.places[-1][0] + 1
        self.ones = sum(1 << place * self.bits for place in range(in_a_word))

    def start(self) -> States:
        states = np.zeros((self.words, 1), np.uint64)
        states[0] = SINK  # in the WITNESS
        return states

    def enter(self, slot: int, states: States) -> None:
        word, shift = self.places[slot]
        states[word] |= slot << shift

    def leave(self, slot: int, states: States) -> None:
        word, shift = self.places[slot]
        states[word] &= 2**64 - 1 - (self.mask << shift)

    def join(self, one: int, other: int, rank: tuple[int, ...], states: States) -> None:
        """Merge the groups of two slots, unless a node has failed."""
        pair = (self.name(one, states) << self.bits | self.name(other, states)).view(np.int64)
        loser, renaming = _mergers(rank, self.ones)
        states ^= self._empty(states ^ loser.take(pair)) * renaming.take(pair)

    def drop_if_alone(self, slot: int, states: States) -> None:
        """A node with one link left and no group is a dead end, and so as good as failed."""
        word, shift = self.places[slot]
        members = self._empty(states ^ slot * self.ones)
        members[word] ^= 1 << shift
        states[word] ^= ~members.any(axis=0) * np.uint64(slot << shift)

    def verdict(self, entered: dict[int, int], states: States, made: int) -> tuple[Flags, Flags]:
        """The network fails once a terminal's group has left the frontier without meeting the other."""
        fails = np.zeros(states.shape[1], np.bool_)
        for terminal, since in entered.items():
            if made >= since:
                members = self._empty(states ^ terminal * self.ones)
                members[0] >>= self.bits  # less the WITNESS
                fails |= ~members.any(axis=0)
        return self.name(WITNESS, states) == SOURCE, fails

    def name(self, slot: int, states: States) -> States:
        word, shift = self.places[slot]
        names: States = states[word] >> shift & self.mask
        return names

    def _empty(self, words: States) -> States:
        """A one in each slot that is zero. Adding all ones to its low bits carries into its top bit unless they are."""
        low = self.ones * (self.mask >> 1)
        empty: States = words & low
        empty += low
        empty |= words
        empty >>= self.bits - 1
        empty &= self.ones
        empty ^= self.ones
        return empty


@lru_cache(maxsize=1)
def _mergers(rank: tuple[int, ...], ones: int) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """For each pair of names: the one that gives way, in every slot, and the bits that turn it into the other."""
    count = len(rank)
    names, ranks = np.arange(count, dtype=np.uint64), count * np.array(rank) + np.arange(count)
    loser = np.where(ranks[:, None] < ranks, names[:, None], names)
    renaming = names[:, None] ^ names
    renaming[FAILED, :] = renaming[:, FAILED] = 0
    return loser.ravel() * ones, renaming.ravel()
