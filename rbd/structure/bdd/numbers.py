"""R, Q and the flow of a decision diagram, from those of its items: one pass from the last level to the root.

Only the nodes that an earlier level still needs are kept, in a ring of rows. For a network that is two levels.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array, Curves
from rbd.structure.arithmetic import pivoted, rows_of
from rbd.structure.compiling import worth_compiling
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd

WORKSPACE = 2**25
"""Bytes for the values of the nodes in NumPy. Times are taken in groups small enough to keep to it."""
IN_CACHE = 2**20
"""If all nodes take no more than this, each gets a row of its own."""

# What the pass costs in NumPy.
SECONDS_A_LEVEL = 10e-6
SECONDS_A_VALUE = {2: 5e-9, 3: 20e-9}
"""By the number of curves: without a flow, and with one."""


def evaluate_bdd(bdd: Bdd, items: Curves) -> Curves:
    """The curves of the whole from those of the items (level x time), in time proportional to nodes x times.

    R and Q are sums of non-negative terms, so both keep their digits however small they are.
    """
    if items.r.dtype == object:
        return _decimal_pass(bdd, items)
    endless = np.isinf(items.f)
    if not endless.any():
        return _finite_pass(bdd, items)
    # An infinite density (a Weibull shape below 1, at time 0) counts only where the item is critical.
    r, q, f = _finite_pass(bdd, items._replace(f=np.where(endless, 0.0, items.f)))
    when = endless.any(axis=0)
    critical = _finite_pass(bdd, Curves(items.r[:, when], items.q[:, when], (np.sign(items.f) * endless)[:, when])).f
    f[when] = np.where(critical == 0, f[when], np.copysign(np.inf, critical))
    return Curves(r, q, f)


def _decimal_pass(bdd: Bdd, items: Curves) -> Curves:
    nodes = Curves(*np.zeros((3, bdd.size, items.r.shape[1]), object))
    nodes.r[WORKS] = nodes.q[FAILS] = 1
    for level in reversed(range(len(bdd.items))):
        here = slice(*bdd.starts[level : level + 2])
        high, low = rows_of(nodes, bdd.high[here]), rows_of(nodes, bdd.low[here])
        for whole, values in zip(nodes, pivoted(rows_of(items, level), high, low), strict=True):
            whole[here] = values
    return rows_of(nodes, ROOT)


def _finite_pass(bdd: Bdd, items: Curves) -> Curves:
    times = items.r.shape[1]
    values = np.stack(items, axis=1, dtype=np.float64)
    rows = ROOT + (1 << (bdd.live_nodes - 1).bit_length())
    curves = 3 if items.f.any() else 2
    if times and worth_compiling(len(values) * SECONDS_A_LEVEL + bdd.size * times * SECONDS_A_VALUE[curves]):
        from rbd.structure.bdd.kernels import compiled_pass

        result = compiled_pass(bdd, values, rows)
    else:
        result = np.zeros((3, times))
        rows = bdd.size if 8 * curves * bdd.size * times <= IN_CACHE else rows
        group = max(1, WORKSPACE // (24 * rows))
        for start in range(0, times, group):
            some = slice(start, start + group)
            result[:curves, some] = _numpy_pass(bdd, values[:, :curves, some], rows)
    return Curves(np.minimum(result[0], 1.0), np.minimum(result[1], 1.0), result[2])


def _numpy_pass(bdd: Bdd, items: Array, rows: int) -> Array:
    """``items`` is level x curve x time, and the result is the root's curve x time. The flow may be left out."""
    ring = np.zeros((rows, *items.shape[1:]))
    ring[FAILS, 1] = ring[WORKS, 0] = 1
    wraps, flows = bdd.size > rows, np.count_nonzero(items[:, 2:], axis=(1, 2)).tolist()

    root, mask = np.array(ROOT, np.int32), np.array(rows - ROOT - 1, np.int32)

    def values(nodes: NDArray[np.int32]) -> Array:
        if wraps:
            wrapped = nodes - root
            wrapped &= mask
            wrapped += root
            nodes = np.minimum(nodes, wrapped, out=wrapped)
        return ring.take(nodes, axis=0, mode="clip")

    starts = bdd.starts.tolist()
    for level in reversed(range(len(items))):
        start, stop = starts[level : level + 2]
        item = items[level]
        high, low = values(bdd.high[start:stop]), values(bdd.low[start:stop])
        if flows[level]:
            # The item's Birnbaum importance, from whichever tail is the smaller and so has the digits.
            critical = np.where(high[:, 0] < low[:, 1], high[:, 0] - low[:, 0], low[:, 1] - high[:, 1])
        high *= item[0]
        low *= item[1]
        first = ROOT + (start - ROOT) % (rows - ROOT)
        inside = first + stop - start <= rows
        found = np.add(high, low, out=ring[first : first + stop - start] if inside else high)
        if flows[level]:
            found[:, 2] += item[2] * critical
        if not inside:
            ring[first:], ring[ROOT : ROOT + len(found) - (rows - first)] = found[: rows - first], found[rows - first :]
    whole: Array = ring[ROOT]
    return whole
