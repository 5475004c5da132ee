"""The maximum flow through a network in every state of its items, as a Table.

The flow equals the least cut (Ford and Fulkerson, 1956). The network is swept node by node. All that the part behind
the frontier can do is told by one number for each way to cut the frontier: the cheapest cut behind it that agrees. So
these numbers are the state, as in Hagerup, Katajainen, Nishimura and Ragde, "Characterizing multiterminal flow
networks and computing flows in networks of small treewidth", Journal of Computer and System Sciences 57 (1998).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd import progress
from rbd.errors import LimitError
from rbd.model.assembly import PERFECT, Edge, Net
from rbd.structure.capacity.levels import MOST_ENTRIES, Amounts, Capacity, Indices, Stage, Table
from rbd.structure.cores.frontier.search import signal_order

NEAR, FAR, ACROSS = range(3)
"""A node is on the side of the source, or on that of the sink, or the cut goes through it."""
MOST_CUTS = 2**17
MOST_CELLS = 2**27
"""Of the states after one item."""

Costs = NDArray[Any]
"""Cut of the frontier x state."""


class _Step(NamedTuple):
    """The cuts that pass one item. Each extends the cut ``before``; those from one of ``starts`` on become one."""

    part: int
    before: Indices
    crosses: NDArray[np.bool_]
    starts: Indices


def maximum_flow(net: Net, capacities: Mapping[int, Capacity], ceiling: int) -> Table:
    """For a Net without voters. The work is exponential in the width of the frontier, and linear in the length."""
    steps = list(_Frontier(net).steps())
    kind = np.min_scalar_type(2 * ceiling)
    amounts = [capacities[step.part].levels if step.part != PERFECT else np.zeros(1, np.int64) for step in steps]
    ahead = _dearest_ahead(steps, amounts, ceiling)
    costs: Costs = np.zeros((1, 1), kind)
    stages, entries = [], 0
    with progress.task("Sweeping the flows", len(steps)) as advance:
        for step, levels, rest in zip(steps, amounts, ahead, strict=True):
            states = costs.shape[1]
            entries += states * len(levels)
            if entries > MOST_ENTRIES or len(step.before) * states * len(levels) > MOST_CELLS:
                raise _too_wide()
            extended = costs[step.before]
            options = [_least(extended + (step.crosses * level).astype(kind)[:, None], step.starts) for level in levels]
            costs = np.minimum(np.concatenate(options, axis=1), kind.type(ceiling))
            # No cut dearer than the flow with all else sound can ever be the least.
            np.minimum(costs, (costs + rest.astype(kind)[:, None]).min(axis=0), out=costs)
            costs, following = _distinct(costs)
            stages.append(following.reshape(len(levels), states).T)
            advance(1)
    levels, outcome = np.unique(costs[0].astype(np.int64), return_inverse=True)
    asked = (Stage(capacities[step.part], following) for step, following in zip(steps[:-1], stages, strict=False))
    return Table(tuple(asked), outcome[stages[-1][:, 0]], levels)


def _least(rows: Costs, starts: Indices) -> Costs:
    """The least of each run of rows. Runs are short, and this is far quicker than ``reduceat`` along them."""
    lengths = np.diff(starts, append=len(rows))
    least = rows[starts]
    for offset in range(1, lengths.max()):
        np.minimum(least, rows[starts + np.minimum(offset, lengths - 1)], out=least)
    return least


def _distinct(costs: Costs) -> tuple[Costs, Indices]:
    """The different columns, and the number of each column among them."""
    rows = np.zeros((costs.shape[1], -(-len(costs) * costs.itemsize // 8) * 8 // costs.itemsize), costs.dtype)
    rows[:, : len(costs)] = costs.T
    words = rows.view(np.uint64)
    weights = np.random.default_rng(0).integers(0, 2**63, words.shape[1], np.uint64) * np.uint64(2) + np.uint64(1)
    _, first, number = np.unique((words ^ words >> np.uint64(29)) @ weights, return_index=True, return_inverse=True)
    if not np.array_equal(words[first[number]], words):
        _, first, number = np.unique(words, return_index=True, return_inverse=True, axis=0)
    return costs.take(first, axis=1), number.ravel()


def _dearest_ahead(steps: list[_Step], amounts: list[Amounts], ceiling: int) -> list[Amounts]:
    """After each step, what it costs to complete each cut while all later items are sound."""
    ahead = [np.zeros(1, np.int64)]
    for earlier, step, levels in zip(steps[-2::-1], steps[:0:-1], amounts[:0:-1], strict=True):
        costs = np.repeat(ahead[-1], np.diff(step.starts, append=len(step.before))) + step.crosses * levels[-1]
        ahead.append(np.full(len(earlier.starts), ceiling))
        np.minimum.at(ahead[-1], step.before, costs)
    return ahead[::-1]


class _Frontier:
    """The cuts of the nodes that have edges both behind and ahead. None crosses a wire, which carries any amount."""

    def __init__(self, net: Net) -> None:
        self.net = net
        self.nodes: list[int] = []
        self.sides = np.zeros((1, 0), np.int8)
        self.before: Indices = np.zeros(1, np.intp)

    def steps(self) -> Iterator[_Step]:
        """One for each item, and a last one that leaves a single cut."""
        net, order = self.net, signal_order(self.net)
        place = {node: number for number, node in enumerate(order)}
        backwards: dict[int, list[Edge]] = {node: [] for node in order}
        for edge in net.edges:
            backwards[max(edge[:2], key=place.__getitem__)].append(edge)
        left = Counter(end for edge in net.edges for end in edge[:2])
        for node in order:
            self._enter(node)
            for edge in sorted(backwards[node], key=lambda edge: left[edge.tail] + left[edge.head]):
                left.subtract(edge[:2])
                done = [end for end in edge[:2] if not left[end]]
                tail, head = self._side(edge.tail), self._side(edge.head)
                crosses = (tail == NEAR) & (head == FAR) | edge.two_way & (head == NEAR) & (tail == FAR)
                self._leave([end for end in done if net.nodes[end] == PERFECT])
                if edge.part == PERFECT:
                    self.sides, self.before = self.sides[~crosses], self.before[~crosses]
                else:
                    yield self._step(edge.part, crosses)
                for end in (end for end in done if net.nodes[end] != PERFECT):
                    crosses = self._side(end) == ACROSS
                    self._leave([end])
                    yield self._step(net.nodes[end], crosses)
        self._leave(self.nodes)
        yield self._step(PERFECT, np.zeros(len(self.before), bool))

    def _side(self, node: int) -> NDArray[np.int8]:
        return self.sides[:, self.nodes.index(node)]

    def _enter(self, node: int) -> None:
        sides = [NEAR] * (node != self.net.sink) + [FAR] * (node != self.net.source)
        sides += [ACROSS] * (self.net.nodes[node] != PERFECT)
        if len(self.before) * len(sides) > MOST_CUTS or len(self.nodes) > 38:
            raise _too_wide()
        column = np.tile(np.array(sides, np.int8), len(self.before))
        self.sides = np.column_stack([np.repeat(self.sides, len(sides), axis=0), column])
        self.before = np.repeat(self.before, len(sides))
        self.nodes.append(node)

    def _leave(self, nodes: list[int]) -> None:
        self.sides = self.sides[:, [node not in nodes for node in self.nodes]] if nodes else self.sides
        self.nodes = [node for node in self.nodes if node not in nodes]

    def _step(self, part: int, crosses: NDArray[np.bool_]) -> _Step:
        keys = self.sides @ 3 ** np.arange(len(self.nodes))
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        step = _Step(part, self.before[order], crosses[order], starts)
        self.sides, self.before = self.sides[order[starts]], np.arange(len(starts))
        return step


def _too_wide() -> LimitError:
    return LimitError(
        "this network is too wide, or its capacities too varied, for its flows to be worked out; "
        "round the capacities, or leave them off the links that never limit the flow"
    )
