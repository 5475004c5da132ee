"""The frontier of any network: which of its nodes reach which, as a row of bits for each slot.

The row of a failed node is empty. That of a node which the source reaches is FED, and that of one which reaches the
sink is DRAINED: nothing else about them matters. This is the slowest frontier, for networks with both loops and
one-way links.
"""

from __future__ import annotations

from collections import Counter
from functools import partial

import numpy as np

from rbd.model.assembly import PERFECT, arcs_of
from rbd.structure.cores.frontier.network import Network
from rbd.structure.cores.frontier.schedule import Schedule
from rbd.structure.cores.frontier.states import Flags, States
from rbd.structure.cores.frontier.sweep import Frontier, Move

ARRIVED, SOURCE_SLOT, SINK_SLOT, FIRST_SLOT = 0, 1, 2, 3
FED, DRAINED = 1 << SOURCE_SLOT, 1 << SINK_SLOT


def mixed_frontier(network: Network, schedule: Schedule) -> Frontier:
    """The moves of a schedule."""
    slot = {node: FIRST_SLOT + schedule.slot[node] for node in schedule.slot}
    slot |= {network.source: SOURCE_SLOT, network.sink: SINK_SLOT}
    ways_out = Counter(tail for tail, _, _ in arcs_of(network.links))
    ways_in = Counter(head for _, head, _ in arcs_of(network.links))
    moves, entered = [], {}
    for node, links, width in schedule.visits:
        moves.append(Move(network.nodes[node], partial(_enter, slot[node]), width))
        entered[node] = len(moves)
        for link in links:
            ways = [arc[:2] for arc in arcs_of([link])]
            moves.append(Move(link.part, partial(_cross, [(slot[tail], slot[head]) for tail, head in ways]), width))
            for tail, head in ways:
                ways_out[tail] -= 1
                ways_in[head] -= 1
            for end in link[:2]:
                if schedule.last_link[end] is link:
                    moves.append(Move(PERFECT, partial(_leave, slot[end]), width))
                elif end in schedule.slot and not (ways_out[end] and ways_in[end]):
                    moves.append(
                        Move(PERFECT, partial(_close_entry if ways_out[end] else _close_exit, slot[end]), width)
                    )
    rows = FIRST_SLOT + schedule.slots
    start = np.zeros((rows, 1), np.min_scalar_type(2**rows - 1))
    return Frontier(start, moves, partial(_verdict, {FED: entered[network.source], DRAINED: entered[network.sink]}))


def _enter(slot: int, rows: States) -> None:
    rows[slot] = 1 << slot


def _cross(ways: list[tuple[int, int]], rows: States) -> None:
    slots = np.arange(len(rows), dtype=rows.dtype)[:, None]
    for tail, head in ways:
        fed, drained = rows[tail] == FED, rows[head] == DRAINED
        rows[ARRIVED] |= fed & drained
        beyond = rows[head] >> FIRST_SLOT << FIRST_SLOT
        if tail != SOURCE_SLOT:
            behind = rows >> tail & 1
            rows |= behind * beyond
            rows ^= (rows ^ DRAINED) * (behind * drained)
        newly_fed = beyond * fed
        rows &= ~newly_fed
        rows ^= (rows ^ FED) * (newly_fed >> slots & 1)


def _close_exit(slot: int, rows: States) -> None:
    """No link ahead leaves this node, so it no longer matters who reaches it."""
    rows &= ~rows.dtype.type(1 << slot)
    rows[slot] *= rows[slot] != FED


def _close_entry(slot: int, rows: States) -> None:
    """No link ahead enters this node, so it matters only if it is fed or another node reaches it."""
    fed = rows[slot] & FED
    rows[slot] = 0
    rows[slot] = fed | np.bitwise_or.reduce(rows, axis=0) & 1 << slot


def _leave(slot: int, rows: States) -> None:
    rows[slot] = 0
    if slot >= FIRST_SLOT:
        rows &= ~rows.dtype.type(1 << slot)


def _verdict(entered: dict[int, int], made: int, rows: States) -> tuple[Flags, Flags]:
    needed = sum(mark for mark, since in entered.items() if made >= since)
    return rows[ARRIVED] != 0, np.bitwise_or.reduce(rows, axis=0) & needed != needed
