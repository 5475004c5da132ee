"""The lifetime of a net from the lifetimes of its parts, straight from the graph."""

from __future__ import annotations

import numpy as np

from rbd.laws.law import Array
from rbd.numerics.compiled import inlined, kernel
from rbd.solvers.simulation.arcs import Rows


@kernel
def net_lives(nodes: Rows, arcs: Rows, source: int, sink: int, lives: Array, start: float) -> Array:
    """The last moment at which the signal gets through, for each row of ``lives``.

    An arc's part is a column of ``lives``, the last of which answers for PERFECT. Time runs backward from infinity to
    ``start``. The signal floods all arcs that are alive, and when it is stuck, the clock is set back to the
    longest-lived arc at its border. That holds for voters too, and costs at most a heap operation for each arc.
    """
    result = np.empty(len(lives))
    missing = np.empty(len(nodes), np.int32)
    ready, heads, times = np.empty(len(arcs) + 1, np.int32), np.empty(len(arcs), np.int32), np.empty(len(arcs))
    for history in range(len(result)):
        for node in range(len(nodes)):
            missing[node] = nodes[node]["need"]
        result[history] = _flood(nodes, arcs, source, sink, lives[history], start, missing, ready, heads, times)
    return result


@inlined
def _flood(
    nodes: Rows,
    arcs: Rows,
    source: int,
    sink: int,
    life: Array,
    start: float,
    missing: Rows,
    ready: Rows,
    heads: Rows,
    times: Array,
) -> float:
    """``ready`` stacks the nodes to which a signal is on its way; ``heads`` and ``times`` are the border's heap."""
    clock = np.inf
    missing[source], ready[0] = 1, source
    stacked, border = 1, 0
    while stacked or border:
        if stacked:
            stacked -= 1
            node = ready[stacked]
        else:
            node, clock = heads[0], times[0]
            border -= 1
            _sift_down(heads, times, border)
        missing[node] -= 1
        if missing[node]:
            continue
        if node == sink:
            return clock
        for arc in range(nodes[node]["first"], nodes[node]["last"]):
            head, time = arcs[arc]["head"], life[arcs[arc]["part"]]
            if missing[head] <= 0:
                continue
            if time >= clock:
                ready[stacked] = head
                stacked += 1
            elif time > start:
                _sift_up(heads, times, border, head, time)
                border += 1
    return start


@inlined
def _sift_up(heads: Rows, times: Array, place: int, head: int, time: float) -> None:
    while place and times[(place - 1) >> 1] < time:
        above = (place - 1) >> 1
        heads[place], times[place] = heads[above], times[above]
        place = above
    heads[place], times[place] = head, time


@inlined
def _sift_down(heads: Rows, times: Array, size: int) -> None:
    """Fill the top of the heap with the entry just past its end."""
    place, below = 0, 1
    while below < size:
        below += times[below + 1] > times[below]
        if times[below] <= times[size]:
            break
        heads[place], times[place] = heads[below], times[below]
        place, below = below, 2 * below + 1
    heads[place], times[place] = heads[size], times[size]
