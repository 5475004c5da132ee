"""R, Q and the flow of a decision diagram, from those of its items: one pass from the last level to the root.

Only the nodes that an earlier level still needs are kept, in a ring of rows. For a network that is two levels.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array, Curves
from rbd.structure.compiling import worth_compiling
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd

WORKSPACE = 2**25
"""Bytes for the values of the nodes in NumPy. Times are taken in groups small enough to keep to it."""

# What the pass costs in NumPy.
SECONDS_A_LEVEL = 25e-6
SECONDS_A_VALUE = 50e-9


def evaluate_bdd(diagram: Bdd, items: Curves) -> Curves:
    """The curves of the whole from those of the items (level x time), in time proportional to nodes x times.

    R and Q are sums of non-negative terms, so both keep their digits however small they are.
    """
    endless = np.isinf(items.f)
    if not endless.any():
        return _finite_pass(diagram, items)
    # An infinite density (a Weibull shape below 1, at time 0) counts only where the item is critical.
    r, q, f = _finite_pass(diagram, items._replace(f=np.where(endless, 0.0, items.f)))
    when = endless.any(axis=0)
    critical = _finite_pass(
        diagram, Curves(items.r[:, when], items.q[:, when], (np.sign(items.f) * endless)[:, when])
    ).f
    f[when] = np.where(critical == 0, f[when], np.copysign(np.inf, critical))
    return Curves(r, q, f)


def _finite_pass(diagram: Bdd, items: Curves) -> Curves:
    times = items.r.shape[1]
    values = np.stack(items, axis=1, dtype=np.float64)
    rows = ROOT + (1 << (diagram.live_nodes - 1).bit_length())
    if times and worth_compiling(len(values) * SECONDS_A_LEVEL + diagram.size * times * SECONDS_A_VALUE):
        from rbd.structure.bdd.kernels import compiled_pass

        result = compiled_pass(diagram, values, rows)
    else:
        result = np.empty((3, times))
        rows = diagram.size if 24 * diagram.size * times <= WORKSPACE else rows  # with room for all, no row wraps
        group = max(1, WORKSPACE // (24 * rows))
        for start in range(0, times, group):
            result[:, start : start + group] = _numpy_pass(diagram, values[:, :, start : start + group], rows)
    return Curves(np.minimum(result[0], 1.0), np.minimum(result[1], 1.0), result[2])


def _numpy_pass(diagram: Bdd, items: Array, rows: int) -> Array:
    """``items`` is level x (R, Q, f) x time, and the result is the root's (R, Q, f) x time."""
    ring = np.empty((rows, *items.shape[1:]))
    ring[FAILS], ring[WORKS] = [[0], [1], [0]], [[1], [0], [0]]

    def values(nodes: NDArray[np.int32]) -> Array:
        wrapped = nodes if diagram.size <= rows else np.minimum(nodes, ROOT + (nodes - ROOT & rows - ROOT - 1))
        return ring.take(wrapped, axis=0)

    starts = diagram.starts.tolist()
    for level in reversed(range(len(items))):
        start, stop = starts[level : level + 2]
        r, q, f = items[level]
        high, low = values(diagram.high[start:stop]), values(diagram.low[start:stop])
        found = r * high + q * low
        if f.any():
            # The item's Birnbaum importance, from whichever tail is the smaller and so has the digits.
            critical = np.where(high[:, 0] < low[:, 1], high[:, 0] - low[:, 0], low[:, 1] - high[:, 1])
            found[:, 2] += f * critical
        first = ROOT + (start - ROOT) % (rows - ROOT)
        before, after = found[: rows - first], found[rows - first :]
        ring[first : first + len(before)], ring[ROOT : ROOT + len(after)] = before, after
    root: Array = ring[ROOT]
    return root
