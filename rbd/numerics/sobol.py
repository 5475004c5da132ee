"""Scrambled Sobol' points. They are those of ``scipy.stats.qmc``, whose import takes far longer than most studies do.

See Joe and Kuo, "Constructing Sobol sequences with better two-dimensional projections", 2008, whose table SciPy holds,
and for the scrambling Matoušek, "On the L2-discrepancy for anchored boxes", 1998.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import lru_cache
from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

from rbd.numerics.arrays import Array

MOST_DIMENSIONS = 21_201
BITS = 30
_DIGITS = np.uint32(1) << np.arange(BITS - 1, -1, -1, dtype=np.uint32)
"""The worth of each binary digit of a coordinate, from the first on."""


def sobol(dimensions: int, seed: np.random.SeedSequence) -> Callable[[int], Array]:
    """A function that gives so many further points, as dimension x point."""
    chance = np.random.default_rng(seed)
    try:
        return _Sequence(_directions(dimensions), chance.spawn(1)[0]).more
    except (OSError, KeyError):  # SciPy does not promise where it keeps the table
        from scipy.stats import qmc

        engine = qmc.Sobol(dimensions, bits=BITS, seed=chance)

    def more(count: int) -> Array:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            return np.asarray(engine.random(count).T)

    return more


class _Sequence:
    """A digital shift, and a lower triangular matrix for each dimension. Points come in the order of the Gray code."""

    def __init__(self, directions: NDArray[np.uint32], chance: np.random.Generator) -> None:
        self._next = chance.integers(2, size=directions.shape, dtype=np.uint32) @ _DIGITS[::-1]
        rows = np.tril(chance.integers(2, size=(*directions.shape, BITS), dtype=np.uint32)) @ _DIGITS | _DIGITS
        self._directions = (np.bitwise_count(directions[:, :, None] & rows[:, None, :]) & 1) @ _DIGITS
        self._given = 0

    def more(self, count: int) -> Array:
        numbers = self._given + np.arange(count)
        changed = np.bitwise_count(numbers ^ (numbers + 1)) - 1
        points = np.bitwise_xor.accumulate(np.column_stack([self._next, self._directions[:, changed]]), axis=1)
        self._next, self._given = points[:, -1].copy(), self._given + count
        return np.asarray(points[:, :-1] / 2**BITS)


@lru_cache(1)
def _directions(dimensions: int) -> NDArray[np.uint32]:
    """Dimension x digit: the table's first numbers, and then the recurrence of the dimension's primitive polynomial."""
    with files("scipy").joinpath("stats", "_sobol_direction_numbers.npz").open("rb") as file, np.load(file) as table:
        polynomials, first = table["poly"][1:dimensions].tolist(), table["vinit"][1:dimensions].tolist()
    rows = [[1] * BITS]
    for polynomial, given in zip(polynomials, first, strict=True):
        degree = polynomial.bit_length() - 1
        row, lags = given[:degree], [lag for lag in range(1, degree + 1) if polynomial >> (degree - lag) & 1]
        while len(row) < BITS:
            number = row[-degree]
            for lag in lags:
                number ^= row[-lag] << lag
            row.append(number)
        rows.append(row)
    return np.array(rows, np.uint32) * _DIGITS
