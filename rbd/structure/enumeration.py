"""Try every state of the blocks, straight from the meaning of the graph. No reduction or pivot is involved."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from rbd.errors import LimitError
from rbd.model.assembly import Assembly, Gate
from rbd.model.meaning import holds
from rbd.progress import task
from rbd.remedies import Option
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd, Plan

MOST_ENUMERATED = 25
_LEAVES_AT_ONCE = 18


def truth_table(assembly: Assembly) -> NDArray[np.bool_]:
    """Whether the system works in each state; bit ``i`` of the index says that leaf ``i`` works.

    The Assembly must have been unfolded with ``expand``. States are tried 262,144 at a time, one to a bit.
    """
    count = len(assembly.leaves)
    if count > MOST_ENUMERATED:
        raise LimitError(
            f"{count:,} blocks have 2^{count} states, and enumeration stops at {MOST_ENUMERATED} blocks; "
            f"use {Option('method', 'auto')}, which is exact too"
        )
    if any(max(part.counts) > 1 for part in assembly.parts if isinstance(part, Gate)):
        raise ValueError("enumeration needs every copy as a leaf of its own")
    inner = min(count, _LEAVES_AT_ONCE)
    states = np.arange(2**inner)
    every = (1 << len(states)) - 1
    patterns = [int.from_bytes(np.packbits(states >> bit & 1, bitorder="little"), "little") for bit in range(inner)]
    table = np.empty((2 ** (count - inner), len(states)), np.bool_)
    with task("Trying all states", len(table)) as advance:
        for outer in range(len(table)):
            works = iter([*patterns, *(every * (outer >> bit & 1) for bit in range(count - inner))])
            result = holds(assembly, lambda _, works=works: next(works), every)  # type: ignore[misc]
            packed = np.frombuffer(result.to_bytes(len(states) // 8 + 1, "little"), np.uint8)
            table[outer] = np.unpackbits(packed, count=len(states), bitorder="little")
            advance(1)
    return table.ravel()


def enumerated_plan(assembly: Assembly) -> Plan:
    """A Plan of one step: the table of all states, with equal parts of it stored once."""
    table, leaves = truth_table(assembly), tuple(assembly.leaves)
    step = Gate(int(not table[0]), (), ()) if table.all() or not table.any() else _folded(table, len(leaves))
    if isinstance(step, Bdd):
        step = replace(step, monotone=assembly.coherent)
    return Plan(leaves, (step,), len(leaves), "enumerate")


def _folded(table: NDArray[np.bool_], count: int) -> Bdd:
    """Pair the two halves of the table, leaf by leaf from the last. Each distinct pair is a node."""
    nodes = table.astype(np.int32)
    kinds = 2
    levels = []
    for _ in range(count):
        low, high = np.split(nodes, 2)
        pairs, places = np.unique(low.astype(np.int64) * kinds + high, return_inverse=True)
        inner = (pairs != FAILS) & (pairs != WORKS * kinds + WORKS)
        numbers = np.where(inner, ROOT - 1 + np.cumsum(inner), pairs > 0)
        levels.append(np.divmod(pairs[inner], kinds))
        nodes, kinds = numbers.astype(np.int32)[places], ROOT + int(inner.sum())
    levels.reverse()
    starts = list(accumulate((len(low) for low, _ in levels), initial=ROOT))

    def children(side: int) -> NDArray[np.int32]:
        numbered = (
            np.where(level[side] < ROOT, level[side], level[side] - ROOT + start)
            for level, start in zip(levels, starts[1:], strict=True)
        )
        return np.concatenate([[FAILS, WORKS], *numbered]).astype(np.int32)

    return Bdd(tuple(range(count)), np.array(starts, np.int64), children(0), children(1))
