"""The minimal cuts or paths of one Bdd, as a zero-suppressed diagram over its items.

Minato, "Zero-suppressed BDDs for set manipulation in combinatorial problems", Design Automation Conference (1993);
Rauzy, "New algorithms for fault trees analysis", Reliability Engineering and System Safety 40 (1993).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rbd.progress import task
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd
from rbd.structure.sets.node_loops import LEVEL, UNIT, WITH, WITHOUT, Indices, minimal_level, spread_orders
from rbd.structure.sets.store import Exhausted, Store

Kind = Literal["cut", "path"]
Objects = NDArray[np.object_]

MOST_NODES = 2**25
MOST_STEPS = 10**8
MOST_PARTIAL_FAMILIES = 2 * 10**8


@dataclass(frozen=True, eq=False)
class Zbdd:
    """Sets of a Bdd's levels. Node 0 has no set and node 1 only the empty one.

    Any other node has the sets of ``without``, and those of ``with_`` with its level added. Deeper levels come first.
    """

    levels: Indices
    without: Indices
    with_: Indices
    root: int

    def span(self, level: int) -> slice:
        """The nodes of one level."""
        upwards = self.levels[::-1]
        first, last = (len(upwards) - int(upwards.searchsorted(np.int32(edge))) for edge in (level + 1, level))
        return slice(first, last)

    def fold(
        self, terminals: tuple[Any, Any], weights: Sequence[Any], join: Callable[[Objects, Objects, Objects], Objects]
    ) -> Objects:
        """A value for every node, bottom up: ``join(without, with, weight of the level)``, on arrays of objects."""
        values = np.empty(len(self.levels), object)
        values[0], values[1] = terminals
        for level in reversed(range(len(weights))):
            nodes = self.span(level)
            weight = np.array([weights[level]], object)
            values[nodes] = join(values[self.without[nodes]], values[self.with_[nodes]], weight)
        return values


def minimal_zbdd(
    bdd: Bdd, kind: Kind, orders: Sequence[int] = (), max_order: int = 0, most_steps: int = MOST_STEPS
) -> Zbdd:
    """The minimal sets of a Bdd; with ``orders``, only those whose items' orders add up to ``max_order`` at most.

    Rauzy's recursion, taken level by level from the bottom. An order limit is applied on the way, so sets beyond it
    are never built. Raises Exhausted when the diagram of the sets outgrows the limits.
    """
    depth = len(bdd.items)
    skip, take, goal = (bdd.high, bdd.low, FAILS) if kind == "cut" else (bdd.low, bdd.high, WORKS)
    costs = np.array(orders or [0] * depth, np.int64)
    if bdd.size > most_steps or max_order >= MOST_PARTIAL_FAMILIES:
        raise Exhausted
    store = Store(depth, bdd.size * (max_order + 1), MOST_NODES, most_steps)

    spare = np.full(bdd.size, -1, np.int32)
    spare[ROOT] = max_order
    store.run(spread_orders, bdd.starts, skip, take, costs, spare)
    at = np.concatenate([[0], np.cumsum(spare + 1, dtype=np.int64)])
    if at[-1] > MOST_PARTIAL_FAMILIES:
        raise Exhausted
    found = np.zeros(at[-1], np.int32)
    found[at[goal] : at[goal + 1]] = UNIT

    with task(f"Finding minimal {kind} sets", bdd.size) as advance:
        for level in reversed(range(depth)):
            first, last = int(bdd.starts[level]), int(bdd.starts[level + 1])
            store.build(minimal_level, level, first, last, skip, take, int(costs[level]), at, found)
            advance(last - first)
    return _reachable(store.nodes, int(found[at[ROOT] + max_order]))


def _reachable(nodes: Indices, root: int) -> Zbdd:
    """The nodes below ``root``, numbered anew."""
    kept = np.zeros(len(nodes), bool)
    kept[[0, 1]] = True
    front = np.array([root])
    while len(front):
        kept[front] = True
        children = nodes[front, WITHOUT:].ravel()
        front = np.unique(children[~kept[children]])
    old = np.flatnonzero(kept)
    old = old[np.argsort(-nodes[old, LEVEL], kind="stable")]
    new = np.zeros(len(nodes), np.int32)
    new[old] = np.arange(len(old))
    return Zbdd(nodes[old, LEVEL], new[nodes[old, WITHOUT]], new[nodes[old, WITH]], int(new[root]))
