"""The loops of ``node_loops``, compiled. Importing this module loads Numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rbd.numerics.compiled import inlined, kernel
from rbd.structure.sets import node_loops as loops

for _inner in (loops.scatter, loops.find_slot, loops.make_node, loops.known_result, loops.branch, loops.combine):
    inlined(_inner)

_OUTER: tuple[Callable[..., Any], ...] = (
    loops.index_nodes,
    loops.spread_orders,
    loops.minimal_level,
    loops.covering_events,
    loops.weigh_events,
)
COMPILED = {loop: kernel(loop) for loop in _OUTER}
