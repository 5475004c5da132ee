"""The lifetime of a net from the lifetimes of its parts, straight from the graph."""

from __future__ import annotations

import math

import numpy as np

from rbd.laws.law import Array
from rbd.numerics.machine_code import native
from rbd.numerics.native import Record, Rows, Small, Table
from rbd.solvers.simulation.kernel.tables import Alarm, Arc, Node
from rbd.solvers.simulation.layout.rows import table


class _Flood(Record):
    """``ready`` stacks the nodes to which a signal is on its way. ``border`` is a heap of those it may yet reach."""

    nodes: Table[Node]
    arcs: Table[Arc]
    lives: Table[float]
    results: Table[float]
    ready: Table[Small]
    border: Table[Alarm]
    node_count: int
    source: int
    sink: int
    width: int
    histories: int
    start: float


def net_lives(nodes: Rows, arcs: Rows, source: int, sink: int, lives: Array, start: float) -> Array:
    """The last moment at which the signal gets through, for each row of ``lives``.

    An arc's part is a column of ``lives``, the last of which answers for PERFECT. Time runs backward from infinity to
    ``start``. The signal floods all arcs that are alive, and when it is stuck, the clock is set back to the
    longest-lived arc at its border. That holds for voters too, and costs at most a heap operation for each arc.
    """
    histories, width = lives.shape
    arrays = {"nodes": nodes.copy(), "arcs": arcs, "lives": np.ascontiguousarray(lives, float)}
    arrays |= {"results": np.empty(histories), "ready": np.empty(len(arcs) + 1, np.int32)}
    arrays["border"] = table(Alarm, len(arcs) + 1)
    numbers = {"node_count": len(nodes), "source": source, "sink": sink, "width": width, "histories": histories}
    addresses = {name: rows.ctypes.data for name, rows in arrays.items()}
    native(flood_all)(table(_Flood, 1, **addresses, **numbers, start=start))
    return arrays["results"]


def flood_all(flood: _Flood) -> None:
    for history in range(flood.histories):
        for node in range(flood.node_count):
            flood.nodes[node].missing = flood.nodes[node].need
        flood.results[history] = _life(flood, history * flood.width)


def _life(flood: _Flood, row: int) -> float:
    nodes, clock = flood.nodes, math.inf
    nodes[flood.source].missing, flood.ready[0] = 1, flood.source
    stacked, border = 1, 0
    while stacked or border:
        if stacked:
            stacked -= 1
            node = flood.ready[stacked]
        else:
            node, clock = flood.border[0].owner, flood.border[0].time
            border -= 1
            _sift_down(flood.border, border)
        nodes[node].missing -= 1
        if nodes[node].missing:
            continue
        if node == flood.sink:
            return clock
        for arc in range(nodes[node].first, nodes[node].last):
            head, part = flood.arcs[arc].head, flood.arcs[arc].part
            time = flood.lives[row + (part if part >= 0 else flood.width - 1)]
            if nodes[head].missing <= 0:
                continue
            if time >= clock:
                flood.ready[stacked] = head
                stacked += 1
            elif time > flood.start:
                _sift_up(flood.border, border, head, time)
                border += 1
    return flood.start


def _sift_up(heap: Table[Alarm], place: int, node: int, time: float) -> None:
    while place and heap[(place - 1) >> 1].time < time:
        above = (place - 1) >> 1
        heap[place].owner, heap[place].time = heap[above].owner, heap[above].time
        place = above
    heap[place].owner, heap[place].time = node, time


def _sift_down(heap: Table[Alarm], size: int) -> None:
    """Fill the top of the heap with the entry just past its end."""
    place, below = 0, 1
    while below < size:
        below += heap[below + 1].time > heap[below].time
        if heap[below].time <= heap[size].time:
            break
        heap[place].owner, heap[place].time = heap[below].owner, heap[below].time
        place, below = below, 2 * below + 1
    heap[place].owner, heap[place].time = heap[size].owner, heap[size].time
