"""The reverse pass over a Bdd: the derivative by every item, from one sweep up and one down.

An item's importance is a sum of differences Q(low) - Q(high), which may be far smaller than either term. So the sweep
up is done in long integers on a small diagram, and with 31 digits on a large one.
Dutuit and Rauzy, "Efficient algorithms to assess component and gate importance in fault tree analysis", Reliability
Engineering and System Safety 72 (2001); the 31 digits are those of Dekker, "A floating-point technique for extending
the available precision", Numerische Mathematik 18 (1971).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Array, Curves
from rbd.progress import task
from rbd.remedies import Command
from rbd.structure.bdd import loops
from rbd.structure.compiling import worth_compiling
from rbd.structure.gate_gradient import Partials
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd

SECONDS_A_NODE = 3e-6
MOST_EXACT_NODES = 2_000_000
MOST_NODES = 2**27

FRACTION_BITS = 1150
"""A fixed point this fine loses nothing that a float can hold."""
RESOLUTION = 1e-20
"""With 31 digits, a difference of this share of the terms still has 11."""


def bdd_partials(bdd: Bdd, items: Curves, refine: bool) -> Partials:
    """The Partials of a Bdd whose items have these curves (level x case).

    With ``refine``, a case in which 31 digits were too few is done again in long integers, if the diagram allows.
    """
    if bdd.size > MOST_NODES:
        raise LimitError(
            f"importance needs a decision diagram of at most {MOST_NODES:,} nodes, and this one has {bdd.size:,}"
            f"; use {Command('compare')} on the changes that you have in mind",
        )
    r, q, _ = items
    compiled = worth_compiling(SECONDS_A_NODE * bdd.size * r.shape[1])
    birnbaum, sound, resolved = np.empty_like(r), np.empty_like(r), True
    with task("Derivatives", r.shape[1]) as advance:
        for column, (r_now, q_now) in enumerate(zip(r.T.copy(), q.T.copy(), strict=True)):
            partials = _in_floats(bdd, r_now, q_now) if compiled else _in_integers(bdd, r_now, q_now, compiled)
            if refine and not partials.resolved and bdd.size <= MOST_EXACT_NODES:
                partials = _in_integers(bdd, r_now, q_now, compiled)
            birnbaum[:, column], sound[:, column] = partials.birnbaum, partials.sound
            resolved &= partials.resolved
            advance(1)
    return Partials(birnbaum, sound, resolved)


def _in_floats(bdd: Bdd, r: Array, q: Array) -> Partials:
    """Works with whichever of R and Q is the smaller for the whole diagram, as differences in it cancel less."""
    backward, forward = _kernels()
    arrays = bdd.starts, bdd.low, bdd.high, r, q
    chances, gaps = np.empty((bdd.size, 2)), np.empty(bdd.size)
    backward(*arrays, FAILS, chances, gaps)
    failing, smaller = chances[:, 0].copy(), chances[ROOT, 0]
    if smaller > 1 - 1e-9:
        backward(*arrays, WORKS, chances, gaps)
        smaller = chances[ROOT, 0]
    birnbaum, sound = forward(*arrays, failing, gaps, chances.reshape(-1)[: bdd.size])
    return Partials(birnbaum, sound, bool(np.abs(birnbaum).min() >= RESOLUTION * smaller))


def _in_integers(bdd: Bdd, r: Array, q: Array, compiled: bool) -> Partials:
    one = 1 << FRACTION_BITS
    low, high, starts = bdd.low.tolist(), bdd.high.tolist(), bdd.starts.tolist()
    failing, gaps = [0] * bdd.size, np.zeros(bdd.size)
    failing[FAILS] = one
    for level in reversed(range(len(r))):
        usual, rare, chance = (high, low, q[level]) if q[level] <= r[level] else (low, high, r[level])
        numerator, denominator = float(chance).as_integer_ratio()
        shift = denominator.bit_length() - 1
        for node in range(starts[level], starts[level + 1]):
            gap = failing[rare[node]] - failing[usual[node]]
            failing[node] = failing[usual[node]] + (gap * numerator >> shift)
            gaps[node] = (gap if usual is high else -gap) / one
    forward = _kernels()[1] if compiled else loops.forward
    rounded = np.array([chance / one for chance in failing])
    return Partials(*forward(bdd.starts, bdd.low, bdd.high, r, q, rounded, gaps, np.empty(bdd.size)))


@cache
def _kernels() -> tuple[Callable[..., Any], Callable[..., Any]]:
    from rbd.numerics.compiled import inlined, kernel

    for inner in (loops.exact_sum, loops.exact_product, loops.level_of):
        inlined(inner)
    return kernel(loops.backward), kernel(loops.forward)
