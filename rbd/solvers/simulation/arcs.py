"""A Net as one-way arcs alone, which is how every simulation walks it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rbd.model.assembly import PERFECT, Net
from rbd.numerics.native import Rows, dtype_of
from rbd.solvers.simulation.kernel.tables import Arc, Node


class ArcNet(NamedTuple):
    nodes: Rows
    arcs: Rows
    source: int
    sink: int


def as_arcs(net: Net) -> ArcNet:
    """A two-way edge becomes two arcs, and a node with a part an entry and an exit with the part between them."""
    exits = list(range(len(net.nodes)))
    rows: list[tuple[int, int, int]] = []
    for node, part in enumerate(net.nodes):
        if part != PERFECT:
            exits[node] = len(net.nodes) + len(rows)
            rows.append((node, exits[node], part))
    nodes = np.zeros(len(net.nodes) + len(rows), dtype_of(Node))
    for edge in net.edges:
        rows.append((exits[edge.tail], edge.head, edge.part))
        if edge.two_way:
            rows.append((exits[edge.head], edge.tail, edge.part))
    arcs = np.array(sorted(rows), dtype_of(Arc))
    nodes["need"] = 1
    nodes["need"][list(net.voters)] = list(net.voters.values())
    nodes["first"] = np.searchsorted(arcs["tail"], np.arange(len(nodes)))
    nodes["last"] = np.searchsorted(arcs["tail"], np.arange(len(nodes)), side="right")
    return ArcNet(nodes, arcs, net.source, exits[net.sink])
