"""The Plan: a solved structure, as steps over leaves and earlier steps. It knows nothing of laws or time.

Values are numbered: the leaves first, then the steps. Every answer is one pass over the steps with its own arithmetic.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.model.assembly import Gate, Leaf

FAILS = 0
WORKS = 1
ROOT = 2


class Pivot(NamedTuple):
    """Total probability over one special element: the system ``works`` while ``on`` holds, else the system ``fails``.

    The two simpler systems overlap with each other, never with ``on``, and ``fails`` implies ``works``.
    """

    on: int
    works: int
    fails: int
    name: str | None = None

    @property
    def items(self) -> tuple[int, ...]:
        return self.on, self.works, self.fails

    @property
    def rule(self) -> str:
        return "pivot"


@dataclass(frozen=True, eq=False)
class Bdd:
    """An ordered binary decision diagram of a monotone function of independent items, one item a level.

    Nodes 0 and 1 are FAILS and WORKS, and node 2 is the ROOT. Level ``i`` asks about ``items[i]`` and has the nodes
    ``starts[i]`` up to ``starts[i + 1]``, possibly none. ``high[node]`` follows if the item holds, else ``low[node]``;
    both are terminals or lie on a later level. The diagram need not be reduced.
    """

    items: tuple[int, ...]
    starts: NDArray[np.int64]
    low: NDArray[np.int32]
    high: NDArray[np.int32]
    name: str | None = None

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

    @cached_property
    def live_nodes(self) -> int:
        """The longest run of nodes from the start of a level to the last of its children."""
        starts = self.starts[np.diff(self.starts, prepend=0) > 0]
        low, high = (np.maximum.reduceat(side, starts[:-1]) for side in (self.low, self.high))
        return int((np.maximum(np.maximum(low, high) + 1, starts[1:]) - starts[:-1]).max(initial=1))


Step = Gate | Pivot | Bdd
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

    @cached_property
    def used_leaves(self) -> list[int]:
        """The leaves that some step, or the root, refers to."""
        used = {self.root}.union(*(step.items for step in self.steps))
        return [index for index in range(len(self.leaves)) if index in used]

    def dual(self) -> Plan:
        """Working and failing exchanged, in the leaves and in the whole: series becomes parallel, and paths cuts."""
        return replace(self, steps=tuple(map(_dual, self.steps)))


def _dual(step: Step) -> Step:
    if isinstance(step, Gate):
        return step._replace(need=sum(step.counts) - step.need + 1)
    if isinstance(step, Pivot):
        return step._replace(works=step.fails, fails=step.works)
    low, high = (np.where(nodes < ROOT, WORKS - nodes, nodes) for nodes in (step.high, step.low))
    low[:ROOT] = high[:ROOT] = FAILS, WORKS
    return replace(step, low=low, high=high)
