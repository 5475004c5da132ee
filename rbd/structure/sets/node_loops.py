"""The inner loops over a table of decision nodes, written so that Python runs them as they are and Numba compiles them.

A node is a row (level, without, with) of ``Table.nodes``, after both its children. It is read either as a family of
sets (zero-suppressed) or as an event (an ordinary diagram); rows 0 and 1 are the terminals in both readings.
A loop that runs out of room or of steps answers STOPPED, and can be run again on a larger table.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array

Indices = NDArray[np.int32]
Wide = NDArray[np.int64]

NOTHING, UNIT = 0, 1
"""The terminals: no set at all, or never; only the empty set, or always."""
LEVEL, WITHOUT, WITH = 0, 1, 2
USED, STEPS_LEFT = 0, 1
STOPPED = -1
OPEN = -2


class Table(NamedTuple):
    """``slots`` finds a node by its row and ``memo`` remembers recent results. Their lengths are powers of two."""

    nodes: Indices
    slots: Indices
    memo: Indices
    stack: Wide
    tally: Wide


def borrowed(table: Table) -> Table:
    """The same table. Compiled, its arrays have no owner, so that passing it on counts no references."""
    return table


def scatter(a: int, b: int, c: int) -> int:
    """A hash of three numbers below 2^28, which stays within 63 bits."""
    mixed = int(a) * 2654435761 + int(b) * 2246822519 + int(c) * 3266489917
    return mixed ^ (mixed >> 27)


def find_slot(table: Table, level: int, without: int, with_: int) -> int:
    """Where this row is in ``slots``, or the empty place where it belongs."""
    nodes, slots = table.nodes, table.slots
    slot = scatter(level, without, with_) & (len(slots) - 1)
    while slots[slot]:
        node = slots[slot]
        if nodes[node, LEVEL] == level and nodes[node, WITHOUT] == without and nodes[node, WITH] == with_:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


def index_nodes(table: Table) -> None:
    """Fill the empty ``slots`` of a table that has been given its nodes."""
    table = borrowed(table)
    for node in range(2, table.tally[USED]):
        table.slots[find_slot(table, table.nodes[node, 0], table.nodes[node, 1], table.nodes[node, 2])] = node


def make_node(table: Table, family: bool, level: int, without: int, with_: int) -> int:
    """The one node with this row, after the reduction rule of a family or of an event."""
    if without == STOPPED or with_ == STOPPED:
        return STOPPED
    if with_ == (NOTHING if family else without):
        return without
    slot = find_slot(table, level, without, with_)
    if not table.slots[slot]:
        node = table.tally[USED]
        if node == len(table.nodes):
            return STOPPED
        table.nodes[node, LEVEL], table.nodes[node, WITHOUT], table.nodes[node, WITH] = level, without, with_
        table.slots[slot] = node
        table.tally[USED] += 1
    return int(table.slots[slot])


def known_result(table: Table, family: bool, a: int, b: int) -> int:
    """What ``combine`` gives if that is plain or remembered, else OPEN."""
    if b == NOTHING:
        return a
    if family and (a == NOTHING or a == b):  # noqa: SIM109 (Numba needs tuples of one type)
        return NOTHING
    if not family and (a == UNIT or b == UNIT):
        return UNIT
    if not family and (a == NOTHING or a == b):  # noqa: SIM109
        return b
    row = scatter(0, a, b) & (len(table.memo) - 1)
    return int(table.memo[row, 2]) if table.memo[row, 0] == a and table.memo[row, 1] == b else OPEN


def branch(nodes: Indices, family: bool, node: int, level: int, side: int) -> int:
    """One side of a node at a level that is its own or lies above it."""
    if nodes[node, LEVEL] == level:
        return int(nodes[node, side])
    return NOTHING if family and side == WITH else node


def combine(table: Table, family: bool, a: int, b: int) -> int:
    """The sets of family ``a`` that are not in ``b``; or, for events, ``a`` or ``b``.

    Depth first. A row of the stack is a pair of nodes and, once it is known, the result of their WITHOUT sides.
    """
    nodes, stack = table.nodes, table.stack
    depth = 0
    result = known_result(table, family, a, b)
    while result == OPEN or (depth and result != STOPPED):
        if result == OPEN:
            table.tally[STEPS_LEFT] -= 1
            if table.tally[STEPS_LEFT] < 0:
                return STOPPED
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = a, b, OPEN
            depth += 1
        a, b, without = stack[depth - 1, 0], stack[depth - 1, 1], stack[depth - 1, 2]
        level = int(min(nodes[a, LEVEL], nodes[b, LEVEL]))
        if without == OPEN:
            side = WITHOUT if result == OPEN else WITH
            stack[depth - 1, 2] = result
            a, b = branch(nodes, family, a, level, side), branch(nodes, family, b, level, side)
            result = known_result(table, family, a, b)
        else:
            result = make_node(table, family, level, without, result)
            depth -= 1
            if result != STOPPED:
                row = scatter(0, a, b) & (len(table.memo) - 1)
                table.memo[row, 0], table.memo[row, 1], table.memo[row, 2] = a, b, result
    return result


def spread_orders(starts: Wide, skip: Indices, take: Indices, orders: Wide, spare: Indices) -> None:
    """Pass down a Bdd the largest order that a set may still have at each node."""
    for level in range(len(orders)):
        for node in range(starts[level], starts[level + 1]):
            spare[skip[node]] = max(spare[skip[node]], spare[node])
            spare[take[node]] = max(spare[take[node]], spare[node] - orders[level])


def minimal_level(
    table: Table, level: int, first: int, last: int, skip: Indices, take: Indices, order: int, at: Wide, found: Indices
) -> int:
    """The minimal sets of one level's Bdd nodes; those up to order ``j`` of a node go to ``found[at[node] + j]``.

    They are the sets of the side that skips the level's item, and, with the item added, the other side's sets that
    are not among them. For a monotone function that plain difference is enough to keep them minimal.
    """
    table = borrowed(table)
    for node in range(first, last):
        for spare in range(at[node + 1] - at[node]):
            taken = NOTHING
            if spare >= order:
                left = spare - order
                taken = combine(table, True, int(found[at[take[node]] + left]), int(found[at[skip[node]] + left]))
            made = make_node(table, True, level, int(found[at[skip[node]] + spare]), taken)
            if made == STOPPED:
                return STOPPED
            found[at[node] + spare] = made
    return 0


def covering_events(
    table: Table, levels: Indices, without: Indices, with_: Indices, first: int, events: Indices
) -> int:
    """For the nodes of a Zbdd from ``first`` on: the event that all items of one of the node's sets are taken."""
    table = borrowed(table)
    table.tally[STEPS_LEFT] -= (len(levels) - first) // 4
    for node in range(first, len(levels)):
        rest = int(events[without[node]])
        made = make_node(table, False, int(levels[node]), rest, combine(table, False, rest, int(events[with_[node]])))
        if made == STOPPED or table.tally[STEPS_LEFT] < 0:
            return STOPPED
        events[node] = made
    return 0


def weigh_events(nodes: Indices, skipped: Array, taken: Array, chances: Array) -> None:
    """The probabilities of all events, from those of each level's item being skipped and taken."""
    for node in range(2, len(nodes)):
        level = nodes[node, LEVEL]
        chances[node] = skipped[level] * chances[nodes[node, WITHOUT]] + taken[level] * chances[nodes[node, WITH]]
