"""The order in which to eliminate a large chain: nested dissection.

Counts of failed blocks make a lattice of states. A cut through it leaves two halves that can be removed each by itself,
so a plane of n states costs n^1.5, where one full matrix would cost n^3.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from rbd.solvers.markov.chain import Chain, Indices, Mask
from rbd.solvers.markov.elimination import Front

UNCUT_STATES = 128
WIDEST_FRONT = 6_000
MOST_KEPT_RATES = 1.5e8


def dissect(chain: Chain, last: int) -> list[Front] | None:
    """Fronts that leave the state ``last`` to the end; None if they would not fit in memory."""
    rates = chain.matrix()
    graph = (rates + rates.T).tocsr()
    degrees = np.diff(graph.indptr)
    others = np.arange(chain.size) != last
    hubs = others & (degrees > 8 * degrees.mean() + 20)  # with them, no two states would be far apart
    fronts = [Front(np.array([last]), np.flatnonzero(hubs))]
    waiting = [(*_piece(np.arange(chain.size), graph, others & ~hubs), 0)]
    kept_rates = 0
    while waiting:
        states, inside, parent = waiting.pop()
        cut, sides = _cut(inside) if len(states) > UNCUT_STATES else (np.ones(len(states), bool), [])
        if cut.any():
            fronts.append(Front(np.setdiff1d(graph[states].indices, states), states[cut], parent))
            parent, kept_rates = len(fronts) - 1, kept_rates + fronts[-1].size * len(fronts[-1].own)
        if fronts[-1].size > WIDEST_FRONT or kept_rates > MOST_KEPT_RATES:
            return None
        waiting += [(*_piece(states, inside, side), parent) for side in sides]
    return fronts if fronts[0].size <= WIDEST_FRONT else None


def _piece(states: Indices, graph: Any, chosen: Mask) -> tuple[Indices, Any]:
    return states[chosen], graph[chosen][:, chosen]


def _cut(graph: Any) -> tuple[Mask, list[Mask]]:
    """A few states, all equally far from one end of the graph, and the two sides that they separate."""
    distances = dijkstra(graph, indices=[0], unweighted=True)[0]
    if np.isinf(distances).any():
        count, labels = connected_components(graph)
        return np.zeros(len(labels), bool), [labels < count // 2, labels >= count // 2]
    distances = dijkstra(graph, indices=[int(distances.argmax())], unweighted=True)[0].astype(np.intp)
    widths = np.bincount(distances)
    through = np.cumsum(widths)
    smaller_side = np.minimum(through - widths, len(distances) - through)
    level = np.argmin(widths / (smaller_side + widths))
    return distances == level, [distances < level, distances > level]
