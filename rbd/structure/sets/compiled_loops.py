"""The loops of ``node_loops``, compiled. Importing this module loads Numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from rbd.numerics.compiled import inlined, kernel, unowned
from rbd.structure.sets import node_loops as loops


def _without_owners(table: Any) -> Any:
    nodes, slots, memo, stack, tally = table
    return loops.Table(unowned(nodes), unowned(slots), unowned(memo), unowned(stack), unowned(tally))


overload(loops.borrowed, strict=False, jit_options={"forceinline": True})(lambda table: _without_owners)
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
