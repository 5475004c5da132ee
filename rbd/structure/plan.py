"""The Plan: a solved structure, as steps over leaves and earlier steps. It knows nothing of laws or time.

Values are numbered: the leaves first, then the steps. Every answer is one ``fold`` over them with its own arithmetic.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.model.assembly import Gate, Leaf, Not, copies_in

FAILS = 0
WORKS = 1
ROOT = 2
UNDECIDED = -1
"""In place of a node that a search for bounds has dropped. A Plan has none."""

MOST_COMPARED_NODES = 10_000


class Pivot(NamedTuple):
    """Total probability over one special element: the system ``works`` while ``on`` holds, else the system ``fails``.

    The two simpler systems overlap with each other, never with ``on``.
    """

    on: int
    works: int
    fails: int
    name: str | None = None
    monotone: bool = True
    """Whether ``fails`` is known to imply ``works``."""

    @property
    def items(self) -> tuple[int, ...]:
        return self.on, self.works, self.fails

    @property
    def rule(self) -> str:
        return "pivot"


@dataclass(frozen=True, eq=False)
class Bdd:
    """An ordered binary decision diagram of a function of independent items, one item a level.

    Nodes 0 and 1 are FAILS and WORKS, and node 2 is the ROOT. Level ``i`` asks about ``items[i]`` and has the nodes
    ``starts[i]`` up to ``starts[i + 1]``, possibly none. ``high[node]`` follows if the item holds, else ``low[node]``;
    both are terminals or lie on a later level. The diagram need not be reduced.
    """

    items: tuple[int, ...]
    starts: NDArray[np.int64]
    low: NDArray[np.int32]
    high: NDArray[np.int32]
    name: str | None = None
    monotone: bool = True
    """Whether it is known that no item's failure can help."""

    @property
    def rule(self) -> str:
        return "diagram"

    @property
    def size(self) -> int:
        """The number of nodes, terminals included."""
        return int(self.starts[-1])

    @property
    def bytes(self) -> int:
        return self.low.nbytes + self.high.nbytes

    @property
    def complete(self) -> bool:
        return bool(min(self.low.min(), self.high.min()) != UNDECIDED)

    def decided(self, terminal: int) -> Bdd:
        """With this terminal in place of what is undecided."""
        low, high = (np.where(side == UNDECIDED, np.int32(terminal), side) for side in (self.low, self.high))
        return replace(self, low=low, high=high, monotone=False)

    def holds(self, items: Sequence[bool]) -> bool:
        """Whether it works in one state of its items."""
        node = ROOT
        for level, works in enumerate(items):
            if self.starts[level] <= node < self.starts[level + 1]:
                node = int((self.high if works else self.low)[node])
        return node == WORKS

    @cached_property
    def live_nodes(self) -> int:
        """The longest run of nodes from the start of a level to the last of its children."""
        starts = self.starts[np.diff(self.starts, prepend=0) > 0]
        low, high = (np.maximum.reduceat(side, starts[:-1]) for side in (self.low, self.high))
        return int((np.maximum(np.maximum(low, high) + 1, starts[1:]) - starts[:-1]).max(initial=1))


Step = Gate | Not | Pivot | Bdd
"""In a Plan the items of a Gate are independent of one another."""


@dataclass(frozen=True, eq=False)
class Plan:
    """``leaves`` has all leaves of the Assembly, also any that cannot matter. Every step leads to ``root``."""

    leaves: tuple[Leaf, ...]
    steps: tuple[Step, ...]
    root: int
    method: str = "decompose"

    def step(self, index: int) -> Step:
        """The step whose value has this number."""
        return self.steps[index - len(self.leaves)]

    def part(self, index: int) -> Leaf | Step:
        """The leaf or the step whose value has this number."""
        return self.leaves[index] if index < len(self.leaves) else self.step(index)

    @cached_property
    def used_leaves(self) -> list[int]:
        """The leaves that some step, or the root, refers to."""
        used = {self.root}.union(*(step.items for step in self.steps))
        return list(filter(used.__contains__, range(len(self.leaves))))

    @cached_property
    def coherent(self) -> bool:
        """Whether no failure can help the system. False means that one may."""
        return all(map(monotone, self.steps))

    def copies(self) -> list[int]:
        """How many physical things each value stands for; 0 for one that cannot matter."""
        return copies_in([*self.leaves, *self.steps], self.root)

    def dual(self) -> Plan:
        """Working and failing exchanged, in the leaves and in the whole: series becomes parallel, and paths cuts."""
        return replace(self, steps=tuple(map(_dual, self.steps)))


def monotone(step: object) -> bool:
    """Whether it is known that the failure of an item cannot help a step, or a group of an Assembly."""
    return step.monotone if isinstance(step, (Pivot, Bdd)) else not isinstance(step, Not)


def over(step: Step, items: tuple[int, ...], name: str | None) -> Step:
    """The same step over other values, and under another name."""
    if isinstance(step, Gate):
        return Gate(step.need, items, step.counts, name)
    if isinstance(step, Not):
        return Not(items[0], name)
    if isinstance(step, Pivot):
        return Pivot(items[0], items[1], items[2], name, step.monotone)
    return replace(step, items=items, name=name)


def shape_of(step: Step) -> Hashable:
    """Equal for steps that are the same function of their items."""
    if isinstance(step, Gate):
        return step.need, step.counts
    if not isinstance(step, Bdd):
        return step.rule
    return step if step.size > MOST_COMPARED_NODES else (step.starts.tobytes(), step.low.tobytes(), step.high.tobytes())


def _dual(step: Step) -> Step:
    if isinstance(step, Gate):
        return step._replace(need=sum(step.counts) - step.need + 1)
    if isinstance(step, Not):
        return step
    if isinstance(step, Pivot):
        return step._replace(works=step.fails, fails=step.works)
    low, high = (np.where(nodes < ROOT, WORKS - nodes, nodes) for nodes in (step.high, step.low))
    low[:ROOT] = high[:ROOT] = FAILS, WORKS
    return replace(step, low=low, high=high)
