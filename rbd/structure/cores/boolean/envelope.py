"""The monotone envelope of a decision diagram, whose minimal sets are those of a structure with negation.

Rauzy, "Mathematical foundations of minimal cutsets", IEEE Transactions on Reliability 50 (2001).
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from oxidd.util import DDMemoryError

from rbd.errors import LimitError
from rbd.structure.cores.boolean.aside import new_manager, run_aside
from rbd.structure.cores.boolean.export import exported
from rbd.structure.cores.boolean.functions import Pulse
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd

MOST_NODES = 2**25


def turning_envelope(bdd: Bdd, at_rest: Sequence[bool]) -> Bdd:
    """It holds for a set of levels if turning some of those items from their state at rest turns the whole."""
    try:
        envelope = run_aside(partial(_envelope, bdd, at_rest), len(at_rest))
    except DDMemoryError:
        raise LimitError(
            f"the minimal sets of a core of {len(at_rest):,} parts with negation are too intricate"
        ) from None
    starts = envelope.starts[np.searchsorted(envelope.items, np.arange(len(at_rest) + 1))]
    return Bdd(bdd.items, starts, envelope.low, envelope.high)


def _envelope(bdd: Bdd, at_rest: Sequence[bool], pulse: Pulse) -> Bdd:
    manager = new_manager(min(2**16 + 64 * bdd.size, MOST_NODES), len(at_rest))
    nodes = [manager.false()] * bdd.size
    nodes[FAILS if bdd.holds(at_rest) else WORKS] = manager.true()
    for level in reversed(range(len(at_rest))):
        pulse()
        here, turn = slice(*bdd.starts[level : level + 2]), manager.var(level)
        stays, turns = (bdd.high, bdd.low) if at_rest[level] else (bdd.low, bdd.high)
        children = zip(stays[here].tolist(), turns[here].tolist(), strict=True)
        nodes[here] = [turn.ite(nodes[stay] | nodes[turned], nodes[stay]) for stay, turned in children]
    return exported(nodes[ROOT], range(len(at_rest)))
