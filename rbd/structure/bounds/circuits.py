"""Ever closer bounds for a circuit of gates, from decision diagrams that keep only their likely nodes.

Such a diagram has a third terminal, UNDECIDED, which takes the place of each node that is reached with less than some
probability. Gates combine diagrams by Kleene's three-valued logic, so whatever the result decides is true.
"""

from __future__ import annotations

import heapq
import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

import numpy as np

from rbd.model.assembly import Gate, Not
from rbd.structure.bounds.kernels import BYTES_A_PAIR, FIRST, LEVEL, UNKNOWN, Nodes, combined
from rbd.structure.bounds.networks import Bracket, Probabilities
from rbd.structure.cores.boolean.variable_order import heaviest_first
from rbd.structure.cores.memory import Room
from rbd.structure.plan import FAILS, ROOT, UNDECIDED, WORKS, Bdd

FIRST_CUTOFF = 1e-3
CUTOFF_STEP = 10.0


def likeliest_diagrams(circuit: Mapping[int, Gate | Not], chances: Probabilities, room: Room) -> Iterator[Bracket]:
    """Brackets for the last element of a circuit, with the cutoff lowered from each to the next."""
    order = heaviest_first({index: group.items for index, group in circuit.items()}, loyalty=2.0)
    last_use = {item: index for index, group in circuit.items() for item in group.items}
    for rounds in count():
        logic = _Logic(order, chances, FIRST_CUTOFF / CUTOFF_STEP**rounds, room)
        diagrams = {part: logic.variable(level) for level, part in enumerate(order)}
        for index, group in circuit.items():
            items = [diagrams[item] for item in group.items]
            diagrams[index] = logic.negation(items[0]) if isinstance(group, Not) else logic.at_least(group.need, items)
            if logic.exhausted:
                return
            for item in group.items:
                if last_use[item] == index:
                    diagrams.pop(item, None)
        bdd = logic.exported(diagrams[max(circuit)])
        yield bdd.decided(FAILS), bdd.decided(WORKS)
        if bdd.complete or not logic.cutoff:
            return


class _Logic:
    """A diagram is rows of (level, low, high): the terminals, then each node after its children, and the root last."""

    def __init__(self, order: Sequence[int], chances: Probabilities, cutoff: float, room: Room) -> None:
        self.order, self.cutoff, self.room = order, cutoff, room
        self.r, self.q = np.array([chances[part] for part in order], float).T.copy()
        self.exhausted = False

    def _single(self, level: int, low: int, high: int) -> Nodes:
        return np.array([*([len(self.order), end, end] for end in range(FIRST)), [level, low, high]], np.int32)

    def variable(self, level: int) -> Nodes:
        return self._single(level, FAILS, WORKS)

    def negation(self, nodes: Nodes) -> Nodes:
        turned = nodes.copy()
        children = turned[FIRST:, LEVEL + 1 :]
        children ^= children < UNKNOWN
        return turned

    def at_least(self, need: int, items: list[Nodes]) -> Nodes:
        if need in (1, len(items)):
            waiting = sorted((len(item), place, item) for place, item in enumerate(items))
            while len(waiting) > 1:
                (_, place, one), (_, _, other) = heapq.heappop(waiting), heapq.heappop(waiting)
                both = self._combined(one, other, WORKS if need == 1 else FAILS)
                heapq.heappush(waiting, (len(both), place, both))
            return waiting[0][2]
        reached = [self._single(0, WORKS, WORKS)] + [self._single(0, FAILS, FAILS)] * need
        for taken, item in enumerate(items, 1):
            for total in range(min(need, taken), max(0, need - 1 - (len(items) - taken)), -1):
                reached[total] = self._combined(reached[total], self._combined(reached[total - 1], item, FAILS), WORKS)
        return reached[need]

    def _combined(self, one: Nodes, other: Nodes, decisive: int) -> Nodes:
        pairs = 2 * (len(one) + len(other))
        while not self.exhausted:
            self.exhausted = pairs * BYTES_A_PAIR > self.room.bytes or time.monotonic() > self.room.deadline
            if not self.exhausted and len(nodes := combined(one, other, decisive, self.r, self.q, self.cutoff, pairs)):
                return nodes
            pairs *= 4
        return self._single(0, UNKNOWN, UNKNOWN)

    def exported(self, nodes: Nodes) -> Bdd:
        number = np.concatenate([[FAILS, WORKS, UNDECIDED], np.arange(len(nodes) - FIRST)[::-1] + ROOT]).astype(
            np.int32
        )
        levels, low, high = nodes[: FIRST - 1 : -1].T
        starts = ROOT + np.searchsorted(levels, np.arange(len(self.order) + 1))
        low, high = (np.concatenate([number[:ROOT], number[side]]) for side in (low, high))
        return Bdd(tuple(self.order), starts, low, high)
