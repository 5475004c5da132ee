"""The compiled form of the pass in ``numbers.py``: four times at once in vector registers, on every core."""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from rbd import progress
from rbd.laws.law import Array
from rbd.numerics.compiled import kernel
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd

LANES = 4
WORKSPACE = 2**29
"""Bytes for the rings of all threads together. One ring of one lane is allowed whatever it takes."""
JOB = 2**23
"""Nodes x groups of times in one call, between which there is a chance for the progress bar and Ctrl-C."""


def compiled_pass(bdd: Bdd, items: Array, rows: int) -> Array:
    """``items`` is level x (R, Q, f) x time, and the result is the root's (R, Q, f) x time."""
    levels, _, times = items.shape
    lanes = LANES if times > 1 and 24 * LANES * rows <= WORKSPACE else 1
    padded = np.pad(items, ((0, 0), (0, 0), (0, -times % lanes)))
    groups = np.ascontiguousarray(padded.reshape(levels, 3, -1, lanes).transpose(2, 0, 1, 3))
    roots = np.empty((len(groups), 3, lanes))
    step = max(1, JOB // bdd.size)

    def run(start: int) -> int:
        ring = np.empty((rows, 3, lanes))
        ring[FAILS], ring[WORKS] = [[0], [1], [0]], [[1], [0], [0]]
        part = slice(start, start + step)
        _run(bdd.starts, bdd.low, bdd.high, groups[part], ring, roots[part])
        return len(roots[part])

    jobs = range(0, len(groups), step)
    if len(jobs) == 1:
        run(0)
    else:
        threads = max(1, min(os.cpu_count() or 1, WORKSPACE // (24 * lanes * rows)))
        with progress.task("Evaluating the diagram", len(groups)) as advance, ThreadPoolExecutor(threads) as pool:
            for done in pool.map(run, jobs):
                advance(done)
    return roots.transpose(1, 0, 2).reshape(3, -1)[:, :times]


@kernel
def _run(
    starts: NDArray[np.int64], low: NDArray[np.int32], high: NDArray[np.int32], groups: Array, ring: Array, roots: Array
) -> None:
    mask, lanes = len(ring) - ROOT - 1, ring.shape[2]

    def row(node: int) -> int:
        return min(node, ROOT + (node - ROOT & mask))

    for group in range(len(groups)):
        for level in range(len(starts) - 2, -1, -1):
            item = groups[group, level]
            for node in range(starts[level], starts[level + 1]):
                own, up, down = row(node), row(high[np.uint64(node)]), row(low[np.uint64(node)])
                if lanes == LANES:
                    _blend(LANES, item, ring, own, up, down)
                else:
                    _blend(1, item, ring, own, up, down)
        for curve in range(3):
            for lane in range(lanes):
                roots[group, curve, lane] = ring[ROOT, curve, lane]


def _typed_blend(typing: Any, lanes: Any, item: Any, ring: Any, own: Any, up: Any, down: Any) -> Any:
    """One node: row ``own`` from the rows of its high and low child. LLVM will not vectorise a loop this short."""

    def generate(context: Any, code: Any, signature: Any, arguments: Any) -> None:
        vector = ir.VectorType(ir.DoubleType(), lanes.literal_value)

        def curves(argument: int, row: Any) -> list[Any]:
            data = context.make_array(signature.args[argument])(context, code, arguments[argument]).data
            rows = code.bitcast(data, ir.ArrayType(vector, 3).as_pointer())
            return [code.gep(rows, [row, ir.IntType(32)(curve)]) for curve in range(3)]

        (r, q, f), (r1, q1, f1), (r0, q0, f0) = (
            [code.load(place, align=8) for place in curves(argument, row)]
            for argument, row in ((1, ir.IntType(64)(0)), (2, arguments[4]), (2, arguments[5]))
        )
        sums = [code.fadd(code.fmul(r, a), code.fmul(q, b)) for a, b in ((r1, r0), (q1, q0), (f1, f0))]
        critical = code.select(code.fcmp_ordered("<", r1, q0), code.fsub(r1, r0), code.fsub(q0, q1))
        sums[2] = code.fadd(sums[2], code.fmul(f, critical))
        for value, place in zip(sums, curves(2, arguments[3]), strict=True):
            code.store(value, place, align=8)

    return types.void(lanes, item, ring, types.int64, types.int64, types.int64), generate


_blend = intrinsic(prefer_literal=True)(_typed_blend)
