"""The frontier of a network with no loop: one bit for each node ahead, set if the signal has been brought to it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from rbd.model.assembly import PERFECT, Edge
from rbd.structure.cores.frontier.network import Network
from rbd.structure.cores.frontier.schedule import Slots
from rbd.structure.cores.frontier.states import Flags, States, word
from rbd.structure.cores.frontier.sweep import Frontier, Move

ARRIVED = 0
"""The slot that is set once the signal has passed through the sink."""


def one_way_frontier(network: Network, order: Sequence[int]) -> Frontier:
    """The moves for an order in which every link points forward."""
    onward: dict[int, list[Edge]] = {node: [] for node in order}
    for link in network.links:
        onward[link.tail].append(link)
    slots, moves = Slots(), []
    slots.take()  # ARRIVED
    fed = {network.source: slots.take()}
    start = 1 << fed[network.source]

    def slot_of(node: int) -> int:
        if node not in fed:
            fed[node] = slots.take()
        return fed[node]

    for node in order:
        width = slots.taken
        wired = [slot_of(link.head) for link in onward[node] if link.part == PERFECT] if onward[node] else [ARRIVED]
        failing = [link for link in onward[node] if link.part != PERFECT]
        # Links that can fail are asked about one by one, so a bit has to remember that the node carries the signal.
        carrying = [slots.take()] if failing else []
        moves.append(Move(network.nodes[node], partial(_feed, fed[node], _words(wired + carrying)), width))
        moves.append(Move(PERFECT, partial(_clear, fed[node]), width))
        slots.release(fed[node])
        for carrier in carrying:
            moves += [Move(link.part, partial(_feed, carrier, _words([slot_of(link.head)])), width) for link in failing]
            moves.append(Move(PERFECT, partial(_clear, carrier), width))
            slots.release(carrier)
    first = np.zeros((-(-slots.count // 64), 1), np.uint64)
    first[0] = start
    return Frontier(first, moves, _verdict)


def _words(slots: Iterable[int]) -> dict[int, int]:
    """The bits of some slots, by the word they lie in."""
    words: dict[int, int] = {}
    for slot in slots:
        words[slot // 64] = words.get(slot // 64, 0) | 1 << slot % 64
    return words


def _feed(tail: int, heads: dict[int, int], states: States) -> None:
    carries = states[tail // 64] >> word(tail % 64) & word(1)
    for at, bits in heads.items():
        row = states[at]
        row |= carries * word(bits)


def _clear(slot: int, states: States) -> None:
    row = states[slot // 64]
    row &= word(~(1 << slot % 64))


def _verdict(made: int, states: States) -> tuple[Flags, Flags]:
    fed = states[0] if len(states) == 1 else np.bitwise_or.reduce(states, axis=0)
    return states[0] & word(1 << ARRIVED) != word(0), fed == word(0)
