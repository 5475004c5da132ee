"""Fewer crossings on a small map, by moving one node at a time to a better spot near its neighbours."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Positions = NDArray[np.complex128]

MOST_LINKS_UNTANGLED = 500
MOST_LINKS_A_NODE = 12
SWEEPS = 4

# In typical lengths of a link:
NODE_CLEARANCE = 0.6
LINK_CLEARANCE = 0.25

_OFFSETS = np.append(0, np.outer([0.25, 0.5, 0.8, 1.1], np.exp(2j * np.pi * np.arange(16) / 16)))


def untangled(at: Positions, links: Sequence[tuple[int, int]]) -> Positions:
    """Positions, given with links about 1 long, in which no node has a much better spot than its own."""
    pairs = np.array(sorted({(min(link), max(link)) for link in links}), np.intp).reshape(-1, 2)
    at = at.copy()
    for _ in range(SWEEPS if len(pairs) <= MOST_LINKS_UNTANGLED else 0):
        for node in range(len(at)):
            own = (pairs == node).any(axis=1)
            neighbours = pairs[own].sum(axis=1) - node
            if 0 < len(neighbours) <= MOST_LINKS_A_NODE and _faults(at[[node]], node, neighbours, pairs[~own], at)[0]:
                spots = np.append(at[node] + _OFFSETS, at[neighbours].mean() + _OFFSETS)
                strain = np.square(abs(spots[:, None] - at[neighbours]) - 1).sum(axis=1)
                at[node] = spots[np.argmin(_faults(spots, node, neighbours, pairs[~own], at) + 0.6 * strain)]
    return at


def _faults(
    spots: Positions, node: int, neighbours: NDArray[np.intp], others: NDArray[np.intp], at: Positions
) -> NDArray[np.float64]:
    """For the node at each spot: the crossings of its links, and twice whatever comes too close."""
    tails, heads, rest = at[others[:, 0]], at[others[:, 1]], np.delete(at, node)
    starts, ends = spots[:, None, None], at[neighbours][:, None]
    crossed = _parts(starts, ends, tails, heads) & _parts(tails, heads, starts, ends)
    close = (
        (abs(spots[:, None] - rest) < NODE_CLEARANCE).sum(axis=1)
        + _grazes(tails, heads, spots[:, None]).sum(axis=1)
        + _grazes(starts, ends, rest).sum(axis=(1, 2))
    )
    return np.asarray(crossed.sum(axis=(1, 2)) + 2.0 * close)


def _parts(start: Positions, end: Positions, one: Positions, other: Positions) -> NDArray[np.bool_]:
    """Whether the line through ``start`` and ``end`` has the two points on its two sides."""
    heading = np.conj(end - start)
    return np.asarray(((one - start) * heading).imag * ((other - start) * heading).imag < -1e-12)


def _grazes(start: Positions, end: Positions, point: Positions) -> NDArray[np.bool_]:
    """Whether a link passes close by a point that is not one of its ends."""
    length = abs(end - start)
    local = (point - start) * np.conj(end - start) / np.maximum(length, 1e-9)
    return np.asarray((local.real > 1e-6) & (local.real < length - 1e-6) & (abs(local.imag) < LINK_CLEARANCE))
