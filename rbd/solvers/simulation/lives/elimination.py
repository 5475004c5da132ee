"""Turns sparse nets into series and parallel gates that share their items, which NumPy runs through fastest.

A lifetime through a net is the best, over all paths, of the worst on the path. Unlike a probability it needs no
independence, so a node can be taken out by joining each arc into it with each arc out of it.
"""

from __future__ import annotations

from rbd.model.assembly import PERFECT, Assembly, Gate, Net, with_nets_as_gates
from rbd.solvers.simulation.arcs import as_arcs

MOST_EDGES = 600
GATES_PER_ARC = 4
"""With more gates than this, flooding the graph is faster."""


def without_sparse_nets(assembly: Assembly) -> Assembly:
    """The same system, fit for lifetimes only: the items of a gate may depend on one another."""
    return with_nets_as_gates(assembly, _as_gates)


def _as_gates(net: Net, first: int) -> list[Gate] | None:
    return None if net.voters or len(net.edges) > MOST_EDGES else _Elimination(net, first).gates()


class _Elimination:
    def __init__(self, net: Net, first: int) -> None:
        nodes, arcs, self._source, self._sink = as_arcs(net)
        self._first, self._budget = first, GATES_PER_ARC * len(arcs)
        self._gates: list[Gate] = []
        self._outs: dict[int, dict[int, int]] = {node: {} for node in range(len(nodes))}
        self._ins: dict[int, set[int]] = {node: set() for node in range(len(nodes))}
        for tail, head, part in arcs.tolist():
            if head not in (tail, self._source) and tail != self._sink:
                self._connect(tail, head, part)

    def gates(self) -> list[Gate] | None:
        """Gates numbered from ``first`` on, the last for the whole net; None if they would be too many."""
        left = [node for node in self._outs if node not in (self._source, self._sink)]
        while left:
            node = min(left, key=lambda node: len(self._ins[node]) * len(self._outs[node]))
            left.remove(node)
            self._remove(node)
            if len(self._gates) > self._budget:
                return None
        whole = PERFECT if self._source == self._sink else self._outs[self._source].get(self._sink)
        if whole is None or whole == PERFECT:
            return [Gate(int(whole is None), (), ())]
        return [*self._gates, Gate(1, (whole,), (1,))]

    def _remove(self, node: int) -> None:
        for head in self._outs[node]:
            self._ins[head].remove(node)
        for tail in sorted(self._ins[node]):
            before = self._outs[tail].pop(node)
            for head, after in self._outs[node].items():
                if head != tail:
                    perfect = PERFECT in (before, after)
                    self._connect(tail, head, max(before, after) if perfect else self._gate(2, before, after))

    def _connect(self, tail: int, head: int, part: int) -> None:
        beside = self._outs[tail].get(head, part)
        self._outs[tail][head] = PERFECT if PERFECT in (beside, part) else self._gate(1, beside, part)
        self._ins[head].add(tail)

    def _gate(self, need: int, one: int, other: int) -> int:
        if one == other:
            return one
        self._gates.append(Gate(need, (one, other), (1, 1)))
        return self._first + len(self._gates) - 1
