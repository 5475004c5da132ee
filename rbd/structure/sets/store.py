"""A table of decision nodes that grows on demand, up to a limit."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from rbd.structure.compiling import worth_compiling
from rbd.structure.sets.node_loops import LEVEL, STEPS_LEFT, STOPPED, USED, Indices, Table, index_nodes

FIRST_ROOM = 2**12
SECONDS_A_NODE = 50e-6


class Exhausted(Exception):
    """The nodes or the steps that a Store was allowed are used up."""


class Store:
    """Runs the loops of ``node_loops``: in Python while the work is small, compiled from then on."""

    def __init__(self, levels: int, expected: int, most_nodes: int, most_steps: int) -> None:
        self.most_nodes = most_nodes
        self.compiled = worth_compiling(expected * SECONDS_A_NODE)
        terminals = np.zeros((2, 3), np.int32)
        terminals[:, LEVEL] = levels
        stack, tally = np.zeros((levels + 2, 3), np.int64), np.array([2, most_steps], np.int64)
        self.table = self._enlarged(Table(terminals, terminals[0], terminals, stack, tally), FIRST_ROOM)

    @property
    def nodes(self) -> Indices:
        return self.table.nodes[: self.table.tally[USED]]

    @property
    def steps_left(self) -> int:
        return int(self.table.tally[STEPS_LEFT])

    def run(self, loop: Callable[..., Any], *arguments: object) -> Any:
        """Run a loop that makes no nodes."""
        if self.compiled:
            from rbd.structure.sets.compiled_loops import COMPILED

            loop = COMPILED[loop]
        return loop(*arguments)

    def build(self, loop: Callable[..., int], *arguments: object) -> None:
        """Run a loop that makes nodes, again on a larger table each time that it runs out of room."""
        while self.run(loop, self.table, *arguments) == STOPPED:
            if self.steps_left < 0 or len(self.table.nodes) >= self.most_nodes:
                raise Exhausted
            self.compiled = True
            self.table = self._enlarged(self.table, min(4 * len(self.table.nodes), self.most_nodes))

    def _enlarged(self, old: Table, room: int) -> Table:
        nodes = np.zeros((room, 3), np.int32)
        nodes[: len(old.nodes)] = old.nodes
        table = old._replace(nodes=nodes, slots=np.zeros(2 * room, np.int32), memo=np.zeros((room, 3), np.int32))
        self.run(index_nodes, table)
        return table
