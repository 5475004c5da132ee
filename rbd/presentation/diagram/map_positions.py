"""Where the nodes of a map lie: at their coordinates, or so that distances on the page follow those in the network.

Positions are complex numbers, x + iy with y down. Nothing here is random.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg
from scipy.spatial import KDTree, distance

from rbd.presentation.diagram.map_crossings import Positions, untangled

MOST_NODES_REFINED = 1000
PIVOTS = 50
REFINING_STEPS = 120
SPREADING_STEPS = 300
LONGEST_SIDE = 4000.0

_GOLDEN_TURN = np.exp(2j * np.pi * 0.381966)


def place_nodes(
    count: int, links: Sequence[tuple[int, int]], known: Mapping[int, complex], ends: tuple[int, int], step: float
) -> Positions:
    """Positions in points. A typical link is about ``step`` long, and nodes are pushed apart where they crowd."""
    pairs = np.array([*links, *((b, a) for a, b in links)], dtype=np.int32).reshape(-1, 2)
    joined = sparse.csr_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    if len(set(known.values())) > 1:
        at = _around_known(joined, known)
        at *= _scale(at, step)
    else:
        at = _upright(untangled(_by_distances(joined), links), pairs, ends)
        side = max(np.ptp(at.real), np.ptp(at.imag), 1)
        at *= min(step * max(np.sqrt(max(count, len(links) / 2)) / side, 1), LONGEST_SIDE / side)
    return np.round(_spread(at, 0.45 * step), 1)


def _scale(at: Positions, step: float) -> float:
    """Room for each node on average, and up to twice that where most of them crowd together."""
    width, height = np.ptp(at.real), np.ptp(at.imag)
    even = 1.4 * step * np.sqrt(len(at) / max(width * height, max(width, height) ** 2 / 4))
    xy = np.column_stack([at.real, at.imag])
    crowded = 0.7 * step / max(np.median(KDTree(xy).query(xy, [2])[0]), 1e-9)
    return float(min(np.clip(crowded, even, 2 * even), LONGEST_SIDE / max(width, height)))


def _around_known(joined: sparse.csr_array, known: Mapping[int, complex]) -> Positions:
    """A node without coordinates lies at the mean of its neighbours, or, if nothing holds it, of the map."""
    at = np.zeros(joined.shape[0], complex)
    at[list(known)] = list(known.values())
    at /= max(np.abs(at.real).max(), np.abs(at.imag).max())
    at[list(known)] -= at[list(known)].mean()
    at /= np.abs(at).max()
    free = np.setdiff1d(np.arange(len(at)), list(known))
    if len(free):
        springs = sparse.diags_array(joined.sum(axis=1)[free] + 1e-6) - joined[free][:, free]
        pull = joined[free] @ at
        at[free] = linalg.spsolve(springs.tocsc().astype(complex), pull)
    return at


def _by_distances(joined: sparse.csr_array) -> Positions:
    """Classical scaling from a few far-apart pivots, then stress majorisation, which costs n² a step."""
    count = joined.shape[0]
    rows = [_hops(joined, [0])[0]]
    while len(rows) < min(count, PIVOTS):
        rows.append(_hops(joined, [int(np.min(rows, axis=0).argmax())])[0])
    squares = np.square(rows).T
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    at: Positions = axes[:, 0] + 1j * axes[:, min(1, count - 1)] * np.sqrt(
        weights[min(1, count - 1)] / (weights[0] or 1)
    )
    at *= np.max(rows) / (np.ptp(at.real) or 1)
    # Nodes with the same neighbours start on one spot, from which no force would move them apart.
    at += 0.05 * _GOLDEN_TURN ** np.arange(count)
    return _refined(at, _hops(joined, range(count))) if count <= MOST_NODES_REFINED else at


def _hops(joined: sparse.csr_array, starts: Sequence[int]) -> NDArray[np.float64]:
    """Links from each start to every node. A node that is cut off counts as a little farther than any other."""
    hops = csgraph.shortest_path(joined, method="D", unweighted=True, indices=np.array(starts))
    return np.where(np.isfinite(hops), hops, hops[np.isfinite(hops)].max() + 2)


def _refined(at: Positions, hops: NDArray[np.float64]) -> Positions:
    hops = np.maximum(hops, hops.T)
    inverse = np.divide(1, hops, out=np.zeros_like(hops), where=hops > 0)
    solver = np.linalg.inv(np.diag((inverse**2).sum(axis=1)) - inverse**2 + 1 / len(at))
    xy = np.column_stack([at.real, at.imag])
    for _ in range(REFINING_STEPS):
        push = inverse / np.maximum(distance.cdist(xy, xy), 1e-9)
        xy = solver @ (push.sum(axis=1, keepdims=True) * xy - push @ xy)
    return np.asarray(xy[:, 0] + 1j * xy[:, 1], complex)


def _upright(at: Positions, pairs: NDArray[np.int32], ends: tuple[int, int]) -> Positions:
    """Turned so that a grid is square to the page and anything else lies lengthwise, with the source on the left."""
    at = at - at.mean()
    squareness = np.exp(4j * np.angle(at[pairs[:, 0]] - at[pairs[:, 1]])).sum() / max(len(pairs), 1)
    if abs(squareness) > 0.8:
        at = at * np.exp(-0.25j * np.angle(squareness))
        at = _in_line(at * 1j if np.ptp(at.imag) > 1.05 * np.ptp(at.real) else at, pairs)
    else:
        at = at * np.exp(-0.5j * np.angle(np.square(at).sum()))
    way = at[ends[1]] - at[ends[0]]
    return np.asarray(np.copysign(1, way.real) * at.real + 1j * np.copysign(1, way.imag) * at.imag, complex)


def _in_line(at: Positions, pairs: NDArray[np.int32]) -> Positions:
    """Nodes that nearly level links join get one y, and likewise one x."""
    way = at[pairs[:, 0]] - at[pairs[:, 1]]

    def evened(coordinate: NDArray[np.float64], drift: NDArray[np.float64]) -> NDArray[np.float64]:
        tails, heads = pairs[abs(drift) < 0.2 * abs(way)].T
        _, row = csgraph.connected_components(sparse.csr_array((np.ones(len(tails)), (tails, heads)), (len(at),) * 2))
        return np.asarray((np.bincount(row, coordinate) / np.bincount(row))[row])

    return np.asarray(evened(at.real, way.real) + 1j * evened(at.imag, way.imag), complex)


def _spread(at: Positions, least: float) -> Positions:
    """Push apart every two nodes that are closer than ``least``."""
    seen: dict[complex, int] = {}
    for node, spot in enumerate(np.round(at, 1)):
        seen[spot] = earlier = seen.get(spot, -1) + 1
        at[node] += 0.6 * least * np.sqrt(earlier) * _GOLDEN_TURN**node
    for _ in range(SPREADING_STEPS):
        one, two = KDTree(np.column_stack([at.real, at.imag])).query_pairs(least, output_type="ndarray").T
        if not len(one):
            break
        apart = at[one] - at[two]
        push = 0.5 * (1.08 * least - np.abs(apart)) * np.exp(1j * np.angle(apart))
        np.add.at(at, one, push)
        np.add.at(at, two, -push)
    return at
