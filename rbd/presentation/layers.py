"""Layered layout of any graph: nodes go into layers, are ordered for few crossings, and are placed for straight edges.

Nodes are the numbers from 0. Layers follow one another along one axis, which the caller spaces as it likes; this module
finds the positions *across* it. An edge that skips layers gets a lane of its own in each.
"""

from __future__ import annotations

from bisect import bisect, insort
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean, median

Pair = tuple[int, int]

ORDERING_SWEEPS = 12
PLACING_SWEEPS = 24


@dataclass(frozen=True)
class Arrangement:
    """``across[node]`` is a node's position in its layer; ``lanes[edge]`` has the edge's position in each layer that it
    skips, from its tail to its head."""

    across: list[float]
    lanes: list[list[float]]


def layers_by_distance(count: int, edges: Sequence[Pair], start: int = 0) -> list[int]:
    """Each node's number of steps from ``start``; those out of its reach are counted from the first of them."""
    heads = _heads(count, edges)
    layer = [-1] * count
    for root in (start, *range(count)):
        if layer[root] < 0:
            layer[root] = 0
            queue = deque([root])
            while queue:
                node = queue.popleft()
                for head in heads[node]:
                    if layer[head] < 0:
                        layer[head] = layer[node] + 1
                        queue.append(head)
    return layer


def layers_by_flow(count: int, edges: Sequence[Pair], first: int = 0, last: int | None = None) -> list[int]:
    """Layers in which every edge leads on to a later one, except for the few that close a loop, which lead back.

    ``first`` has the first layer to itself, and ``last`` the last.

    >>> layers_by_flow(4, [(0, 1), (1, 2), (2, 1), (0, 3), (2, 3)], last=3)
    [0, 1, 2, 3]
    """
    order = _depth_first_order(_heads(count, [edge for edge in edges if edge[0] != last]), first)
    order.sort(key=lambda node: (node != first, node == last))
    rank = {node: place for place, node in enumerate(order)}
    onward = _heads(count, [(a, b) if rank[a] < rank[b] else (b, a) for a, b in edges if a != b])
    layer = [int(node != first) for node in range(count)]
    for node in order:
        if node == last and node != first:
            layer[node] = max(layer[other] for other in order[:-1]) + 1
        for head in onward[node]:
            layer[head] = max(layer[head], layer[node] + 1)
    return layer


def arrange(
    layer: Sequence[int], edges: Sequence[Pair], extents: Sequence[tuple[float, float]], gap: float
) -> Arrangement:
    """Place the nodes across their layers. Edges within a layer take no part.

    ``extents[node]`` is how far the node reaches to the lower and to the higher side of its position. Neighbours stay
    ``gap`` apart. A sweep costs about E log E, with an edge counted once for each layer.

    >>> arrange([0, 1, 1, 2], [(0, 1), (0, 2), (1, 3), (2, 3)], [(5, 5)] * 4, gap=10).across
    [0.0, -10.0, 10.0, 0.0]
    """
    grid = _Grid([[] for _ in range(max(layer, default=0) + 1)])
    for index, extent in zip(layer, extents, strict=True):
        grid.add(index, extent)
    lanes = [grid.connect(tail, head, layer[tail], layer[head]) for tail, head in edges]
    _order(grid)
    _restore_given_order(grid, len(layer))
    across = _place(grid, gap, len(layer))
    return Arrangement(across[: len(layer)], [[across[stop] for stop in stops] for stops in lanes])


@dataclass
class _Grid:
    """The graph with a stop for each lane, so that every edge joins two neighbouring layers."""

    rows: list[list[int]]
    extents: list[tuple[float, float]] = field(default_factory=list)
    before: list[list[int]] = field(default_factory=list)
    after: list[list[int]] = field(default_factory=list)

    def add(self, layer: int, extent: tuple[float, float]) -> int:
        node = len(self.extents)
        self.rows[layer].append(node)
        self.extents.append(extent)
        self.before.append([])
        self.after.append([])
        return node

    def connect(self, tail: int, head: int, start: int, end: int) -> list[int]:
        if start == end:
            return []
        step = 1 if start < end else -1
        stops = [self.add(layer, (0.0, 0.0)) for layer in range(start + step, end, step)]
        for earlier, later in pairwise([tail, *stops, head][::step]):
            if later not in self.after[earlier]:
                self.after[earlier].append(later)
                self.before[later].append(earlier)
        return stops

    def places(self) -> dict[int, int]:
        return {node: place for row in self.rows for place, node in enumerate(row)}


def _heads(count: int, edges: Sequence[Pair]) -> list[list[int]]:
    heads: list[list[int]] = [[] for _ in range(count)]
    for tail, head in edges:
        heads[tail].append(head)
    return heads


def _depth_first_order(heads: list[list[int]], first: int) -> list[int]:
    """Reverse postorder: only an edge that closes a loop points backwards in it."""
    finished: list[int] = []
    seen: set[int] = set()
    for root in (first, *range(len(heads))):
        stack = [] if root in seen else [(root, iter(heads[root]))]
        seen.add(root)
        while stack:
            head = next((head for head in stack[-1][1] if head not in seen), None)
            if head is None:
                finished.append(stack.pop()[0])
            else:
                seen.add(head)
                stack.append((head, iter(heads[head])))
    return finished[::-1]


def _order(grid: _Grid) -> None:
    """Sort each layer by the mean place of its neighbours, to and fro, and keep the best order that was seen."""
    fewest, best = _crossings(grid), [row[:] for row in grid.rows]
    place = grid.places()
    for sweep in range(ORDERING_SWEEPS):
        if not fewest:
            break
        rows, neighbours = (grid.rows[::-1], grid.after) if sweep % 2 else (grid.rows, grid.before)
        for row in rows:
            pull = {node: fmean([place[other] for other in neighbours[node]] or [place[node]]) for node in row}
            # Ties are broken the other way now and then, to get off a plateau.
            row[:] = sorted(row[::-1] if sweep % 4 == 3 else row, key=pull.__getitem__)
            place.update((node, index) for index, node in enumerate(row))
        for row in rows:
            for index in range(len(row) - 1):
                if _saved_by_swap(grid, row, index, place) > 0:
                    _swap(row, index, place)
        if (crossings := _crossings(grid)) < fewest:
            fewest, best = crossings, [row[:] for row in grid.rows]
    grid.rows = best


def _restore_given_order(grid: _Grid, nodes: int) -> None:
    """Neighbours go back into the order of their numbers wherever that costs no crossing."""
    place = grid.places()
    for row in grid.rows:
        for start in range(len(row) - 1):
            for index in range(start, -1, -1):
                if not nodes > row[index] > row[index + 1] or _saved_by_swap(grid, row, index, place) < 0:
                    break
                _swap(row, index, place)


def _saved_by_swap(grid: _Grid, row: list[int], index: int, place: dict[int, int]) -> int:
    """The crossings that go if this node and the next change places."""
    one, two = row[index : index + 2]
    gaps = [place[a] - place[b] for side in (grid.before, grid.after) for a in side[one] for b in side[two]]
    return sum(gap > 0 for gap in gaps) - sum(gap < 0 for gap in gaps)


def _swap(row: list[int], index: int, place: dict[int, int]) -> None:
    row[index], row[index + 1] = row[index + 1], row[index]
    place[row[index]], place[row[index + 1]] = index, index + 1


def _crossings(grid: _Grid) -> int:
    place = grid.places()
    total = 0
    for row in grid.rows:
        ends: list[int] = []
        for node in row:
            for end in sorted(place[head] for head in grid.after[node]):
                total += len(ends) - bisect(ends, end)
                insort(ends, end)
    return total


def _straight_runs(grid: _Grid, nodes: int) -> list[int]:
    """For each node, the first of the run that it stays in line with. Runs never cross; lanes have the first choice."""
    place = grid.places()

    def middle(neighbours: list[int]) -> int | None:
        return sorted(neighbours, key=place.__getitem__)[len(neighbours) // 2] if len(neighbours) % 2 else None

    run = list(range(len(place)))
    for row in grid.rows:
        taken: list[Pair] = []
        for node in sorted(row, key=lambda node: node < nodes):
            head = middle(grid.after[node])
            if head is not None and middle(grid.before[head]) == node:
                at = bisect(taken, (place[node], place[head]))
                if all(end < place[head] for _, end in taken[max(at - 1, 0) : at]) and all(
                    end > place[head] for _, end in taken[at : at + 1]
                ):
                    taken.insert(at, (place[node], place[head]))
                    run[head] = run[node]
    return run


def _place(grid: _Grid, gap: float, nodes: int) -> list[float]:
    """Start halfway between the runs packed low and packed high, then slide each to the median of its neighbours."""
    run = _straight_runs(grid, nodes)
    lower: dict[int, list[tuple[int, float]]] = {first: [] for first in run}
    higher: dict[int, list[tuple[int, float]]] = {first: [] for first in run}
    joined: dict[int, list[int]] = {first: [] for first in run}
    for row in grid.rows:
        for one, two in pairwise(row):
            distance = grid.extents[one][1] + gap + grid.extents[two][0]
            lower[run[two]].append((run[one], distance))
            higher[run[one]].append((run[two], distance))
        for node in row:
            joined[run[node]] += [
                run[other] for other in grid.before[node] + grid.after[node] if run[other] != run[node]
            ]
    order = list(TopologicalSorter({first: [other for other, _ in lower[first]] for first in lower}).static_order())
    low, high = _packed(order, lower), _packed(order[::-1], higher)
    at = {first: (low[first] - high[first]) / 2 for first in order}
    for sweep in range(PLACING_SWEEPS):
        for first in order[:: -1 if sweep % 2 else 1]:
            wish = median([at[other] for other in joined[first]] or [at[first]])
            wish = max([wish, *(at[other] + distance for other, distance in lower[first])])
            at[first] = min([wish, *(at[other] - distance for other, distance in higher[first])])
    return [at[first] for first in run]


def _packed(order: list[int], behind: dict[int, list[tuple[int, float]]]) -> dict[int, float]:
    at: dict[int, float] = {}
    for first in order:
        at[first] = max((at[other] + distance for other, distance in behind[first]), default=0.0)
    return at
