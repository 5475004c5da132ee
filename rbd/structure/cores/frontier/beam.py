"""One pass of beam search for an order of the nodes that keeps the frontier narrow.

Inoue and Minato, "Acceleration of ZDD construction for subgraph enumeration via path-width optimization", Hokkaido
University (2016).
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

Adjacency = Mapping[int, Sequence[int]]

GLANCE = 12
"""Of the neighbours of a hub only so many are candidates at one time, or the search would be quadratic."""

WIDEST = 200
"""Widths count as no more than this, which keeps costs finite."""

# A beginning is judged by the width it has reached. These weights, found by trial on carrier networks, power grids and
# random planar graphs, add its cost so far, its open links, its candidates, and how long the new node has waited.
HISTORY, CROSSING, CANDIDATES, YOUTH = 0.1, 0.01, 0.03, 1e-4
GUIDANCE = 0.5
"""Placing one node a whole order earlier than the guide does weighs as much as this part of a slot."""


class Order(NamedTuple):
    """Nodes in order, with the predicted number of states and the number of candidates that the search weighed."""

    cost: float
    nodes: list[int]
    effort: int


class _Trail(NamedTuple):
    node: int
    before: _Trail | None


class _Prefix(NamedTuple):
    """The first nodes of an order. ``frontier`` has, for each that still waits for neighbours, those neighbours.

    A terminal that no longer waits still leaves its mark on the states, so it goes on counting in ``width``.
    """

    cost: float
    strayed: int
    key: int
    width: int
    frontier: dict[int, tuple[int, ...]]
    trail: _Trail


_Option = tuple[float, float, int, int, int]
"""Score, cost, number of the beginning, node to add, and the sum of the guide's places. Plain tuples are faster."""


class Beam:
    """Orders nodes so that each follows one of those ``behind`` it; all of them, if that is not the same as ``ahead``.

    A frontier of w nodes is taken to have ``growth ** w`` states.
    """

    def __init__(self, ahead: Adjacency, behind: Adjacency, terminals: tuple[int, ...], growth: float) -> None:
        self.ahead, self.behind, self.terminals, self.growth = ahead, behind, terminals, growth
        self.directed = ahead is not behind
        self.states = [growth ** min(width, WIDEST) for width in range(len(ahead) + 1)]
        # A set of nodes is known by the XOR of their keys. A collision could only cost a better order.
        self.keys = {node: hash((node, 1, node)) for node in ahead}

    def search(self, start: int, size: int, guide: Sequence[int] = ()) -> Order:
        """Keep the ``size`` best beginnings at each step. A ``guide`` is an order to stay close to."""
        place = {node: number for number, node in enumerate(guide)} or dict.fromkeys(self.ahead, 0)
        beam = [_Prefix(0.0, 0, self.keys[start], 1, {start: tuple(self.ahead[start])}, _Trail(start, None))]
        effort = 0
        for _ in range(len(self.ahead) - 1):
            options: dict[int, _Option] = {}
            for number, prefix in enumerate(beam):
                effort += self._offer(options, number, prefix, place)
            beam = [self._extended(beam, option) for option in heapq.nsmallest(size, options.values())]
        best = min(beam, key=lambda prefix: prefix.cost)
        return Order(best.cost, list(_walked(best.trail))[::-1], effort)

    def _offer(self, options: dict[int, _Option], number: int, prefix: _Prefix, place: Mapping[int, int]) -> int:
        """Enter each way to go on, unless its set of nodes is there already at a lower cost."""
        cost, strayed, key, width, frontier, _ = prefix
        ahead, behind, directed, terminals, keys = self.ahead, self.behind, self.directed, self.terminals, self.keys
        links: dict[int, int] = {}
        closes: dict[int, int] = {}
        crossing = 0
        for node, awaited in frontier.items():
            crossing += len(awaited)
            for other in awaited if directed else awaited[:GLANCE]:
                links[other] = links.get(other, 0) + 1
            if len(awaited) == 1 and node not in terminals:
                closes[awaited[0]] = closes.get(awaited[0], 0) + 1
        pull = GUIDANCE * math.log(self.growth) / len(ahead)
        weight = 1 + CROSSING * crossing + CANDIDATES * len(links)
        for node, count in links.items():
            if directed and count < len(behind[node]):
                continue
            opens = len(ahead[node]) - (0 if directed else count)
            states = self.states[width - closes.get(node, 0) + (opens > 0 or node in terminals)]
            weight += YOUTH
            score = HISTORY * cost + states * (weight + CROSSING * (opens - count))
            score = math.log(score) + pull * (strayed + place[node])
            known = options.get(extended := key ^ keys[node])
            if known is None or cost + states < known[1]:
                options[extended] = (score, cost + states, number, node, strayed + place[node])
        return 10 + len(links) + min(crossing, GLANCE * len(frontier)) // 4

    def _extended(self, beam: list[_Prefix], option: _Option) -> _Prefix:
        _, cost, number, node, strayed = option
        parent = beam[number]
        frontier, width = parent.frontier.copy(), parent.width
        # A neighbour that is placed already must be on the frontier, for it has been waiting for this node.
        awaited = tuple([other for other in self.ahead[node] if other not in frontier])
        for other in self.behind[node]:
            if rest := frontier.get(other):
                if len(rest) > 1:
                    at = rest.index(node)
                    frontier[other] = rest[:at] + rest[at + 1 :]
                else:
                    del frontier[other]
                    width -= other not in self.terminals
        if awaited:
            frontier[node] = awaited
        width += bool(awaited) or node in self.terminals
        return _Prefix(cost, strayed, parent.key ^ self.keys[node], width, frontier, _Trail(node, parent.trail))


def _walked(trail: _Trail | None) -> Iterator[int]:
    while trail:
        yield trail.node
        trail = trail.before
