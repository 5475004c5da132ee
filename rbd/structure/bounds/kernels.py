"""The compiled kernel that combines two three-valued decision diagrams, level by level, and drops unlikely nodes."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array
from rbd.numerics.compiled import kernel

Nodes = NDArray[np.int32]

UNKNOWN, FIRST = 2, 3
"""Rows 0 and 1 fail and work, as in a Bdd. Then come the third terminal and the first inner node."""

LEVEL = 0
NEXT, LOW, HIGH, RESULT = 2, 3, 4, 5
"""Columns of a pair, after its two nodes: the next pair of its level, the pairs that follow, and its node."""

BYTES_A_PAIR = 80


@kernel
def combined(one: Nodes, other: Nodes, decisive: int, r: Array, q: Array, cutoff: float, most: int) -> Nodes:
    """AND or OR, whichever the terminal ``decisive`` settles. No rows at all if it takes more than ``most`` pairs.

    A pair of nodes that is reached with a probability below ``cutoff`` becomes UNKNOWN. The rows of the result lie
    in the order of their levels, the deepest first, and the last is the root even if both its children are the same.
    """
    depth, size = len(r), 1
    while size < 2 * most:
        size *= 2
    table, first = np.zeros(size, np.int32), np.zeros(depth + 1, np.int32)
    pairs, reach, kept = np.empty((most, 6), np.int32), np.empty(most), np.empty((most, 2), np.int32)
    for terminal in range(FIRST):  # assigning to a slice would take Numba seconds to compile
        pairs[terminal, RESULT] = terminal
    pairs[FIRST, 0], pairs[FIRST, 1], pairs[FIRST, NEXT], reach[FIRST] = len(one) - 1, len(other) - 1, 0, 1.0
    first[min(one[-1, LEVEL], other[-1, LEVEL])] = FIRST
    made, count = FIRST + 1, 0
    for level in range(depth):
        pair = first[level]
        while pair:
            pairs[pair, RESULT] = UNKNOWN
            if reach[pair] >= cutoff:
                if made + 2 > most:
                    return np.empty((0, 3), np.int32)
                kept[count, 0], kept[count, 1] = pair, level
                count += 1
                for side in range(2):
                    a, b = pairs[pair, 0], pairs[pair, 1]
                    a = one[a, 1 + side] if one[a, LEVEL] == level else a
                    b = other[b, 1 + side] if other[b, LEVEL] == level else b
                    if a == decisive or b == decisive:
                        child = decisive
                    elif a < FIRST and b < FIRST:
                        child = max(a, b)
                    else:
                        slot = _scattered(a, b, 0) & size - 1
                        while table[slot] and (pairs[table[slot], 0] != a or pairs[table[slot], 1] != b):
                            slot = slot + 1 & size - 1
                        if not table[slot]:
                            below = min(one[a, LEVEL], other[b, LEVEL])
                            pairs[made, 0], pairs[made, 1], pairs[made, NEXT], reach[made] = a, b, first[below], 0.0
                            table[slot] = first[below] = made
                            made += 1
                        child = table[slot]
                        reach[child] += reach[pair] * (r[level] if side else q[level])
                    pairs[pair, LOW + side] = child
            pair = pairs[pair, NEXT]
    table.fill(0)
    return _reduced(pairs, kept[:count], table, one)


@kernel
def _reduced(pairs: Nodes, kept: Nodes, table: Nodes, terminals: Nodes) -> Nodes:
    """One node for each function among the kept pairs, from the last level up."""
    nodes, count, mask = np.empty((FIRST + len(kept), 3), np.int32), FIRST, len(table) - 1
    for end in range(FIRST):
        nodes[end, LEVEL], nodes[end, 1], nodes[end, 2] = terminals[end, LEVEL], end, end
    for place in range(len(kept) - 1, -1, -1):
        pair, level = kept[place, 0], kept[place, 1]
        low, high = pairs[pairs[pair, LOW], RESULT], pairs[pairs[pair, HIGH], RESULT]
        if low == high and place:
            pairs[pair, RESULT] = low
            continue
        slot = _scattered(low, high, level) & mask
        while table[slot]:
            node = table[slot]
            if nodes[node, LEVEL] == level and nodes[node, 1] == low and nodes[node, 2] == high:
                break
            slot = slot + 1 & mask
        if not table[slot]:
            nodes[count, LEVEL], nodes[count, 1], nodes[count, 2] = level, low, high
            table[slot] = count
            count += 1
        pairs[pair, RESULT] = table[slot]
    return nodes[:count].copy()


@kernel
def _scattered(a: int, b: int, c: int) -> int:
    mixed = a * 2654435761 + b * 2246822519 + c * 3266489917
    return mixed ^ mixed >> 27
