"""The inner loops of the reverse pass over a Bdd, written so that Python runs them and Numba compiles them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array
from rbd.structure.plan import FAILS, ROOT

Indices = NDArray[np.int32]
Wide = NDArray[np.int64]

SPLITTER = 2.0**27 + 1


def exact_sum(a: float, b: float) -> tuple[float, float]:
    """The rounded sum and its rounding error (Knuth)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def exact_product(a: float, b: float) -> tuple[float, float]:
    """The rounded product and its rounding error (Dekker)."""
    a_head, b_head = SPLITTER * a - (SPLITTER * a - a), SPLITTER * b - (SPLITTER * b - b)
    a_tail, b_tail, product = a - a_head, b - b_head, a * b
    return product, ((a_head * b_head - product) + a_head * b_tail + a_tail * b_head) + a_tail * b_tail


def backward(
    starts: Wide, low: Indices, high: Indices, r: Array, q: Array, goal: int, chances: Array, gaps: Array
) -> None:
    """The chance of ending at the terminal ``goal`` from each node, to 31 digits: two floats in a row of ``chances``.

    ``gaps`` gets what the failure of the node's own item adds to Q. Only the smaller of an item's R and Q is used, so
    that the two weigh exactly 1 together, and nodes of one function get the very same number.
    """
    chances[:ROOT] = 0.0
    chances[goal, 0] = 1.0
    for level in range(len(r) - 1, -1, -1):
        usual, rare, chance = (high, low, q[level]) if q[level] <= r[level] else (low, high, r[level])
        sign = 1.0 if (q[level] <= r[level]) == (goal == FAILS) else -1.0
        for node in range(starts[level], starts[level + 1]):
            head, tail = chances[usual[node], 0], chances[usual[node], 1]
            gap, gap_tail = exact_sum(chances[rare[node], 0], -head)
            gap_tail += chances[rare[node], 1] - tail
            step, step_tail = exact_product(chance, gap)
            total, rest = exact_sum(head, step)
            chances[node, 0], chances[node, 1] = exact_sum(total, rest + (tail + (step_tail + chance * gap_tail)))
            gaps[node] = sign * (gap + gap_tail)


def forward(
    starts: Wide, low: Indices, high: Indices, r: Array, q: Array, failing: Array, gaps: Array, reach: Array
) -> tuple[Array, Array]:
    """From the root down: each level's Birnbaum importance, and the unreliability with its item sound.

    ``failing`` is each node's unreliability. The second sum needs no subtraction: it runs over the level's own nodes,
    and over the edges that pass the level by, which are kept by the level at which they land.
    """
    depth = len(r)
    birnbaum, sound, landing = np.zeros(depth), np.zeros(depth), np.zeros(depth)
    reach[:] = 0.0
    reach[ROOT] = 1.0
    furthest = 0
    for level in range(depth):
        weighted_gap, through = 0.0, reach[FAILS]
        for later in range(level + 1, furthest + 1):
            through += landing[later]
        beyond = starts[min(level + 2, depth)]
        for node in range(starts[level], starts[level + 1]):
            here = reach[node]
            weighted_gap += here * gaps[node]
            through += here * failing[high[node]]
            for child, flow in ((low[node], here * q[level]), (high[node], here * r[level])):
                reach[child] += flow
                if child >= beyond:
                    target = level_of(starts, child)
                    landing[target] += flow * failing[child]
                    furthest = max(furthest, target)
        birnbaum[level], sound[level] = weighted_gap, through
    return birnbaum, sound


def level_of(starts: Wide, node: int) -> int:
    """The level of a node, by bisection."""
    first, last = 0, len(starts) - 1
    while last - first > 1:
        middle = (first + last) // 2
        first, last = (middle, last) if starts[middle] <= node else (first, middle)
    return first
