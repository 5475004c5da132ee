"""R, Q and the flow of a series group, a parallel group and a pivot. Items are rows; columns are separate cases.

R and Q are only ever sums and products of non-negative terms, so both keep their digits however small they are.
The arrays hold floats, or Decimals where floats would underflow.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from rbd.laws.law import Array, Curves

Value = TypeVar("Value")


def rows_of(curves: Curves, rows: Any) -> Curves:
    """Some rows, picked by any NumPy index."""
    return Curves(*(curve[rows] for curve in curves))


def mirrored(curves: Curves) -> Curves:
    """Working and failing exchanged, which turns series into parallel."""
    return Curves(curves.q, curves.r, curves.f)


def in_series(items: Curves, counts: Sequence[int]) -> Curves:
    """All items, each ``counts`` times: copies by repeated squaring, and then all pairwise."""
    if sum(counts) > len(counts):
        factors, left = [], np.array(counts, dtype=object)
        while len(left):
            factors.append(rows_of(items, left % 2 == 1))
            items, left = rows_of(items, left > 1), left[left > 1] // 2
            items = _settled(_both(items, items))
        items = _stacked(factors)
    while (size := len(items.r)) > 1:
        half = size // 2
        pairs = _both(rows_of(items, slice(half)), rows_of(items, slice(half, 2 * half)))
        items = _stacked([pairs, rows_of(items, slice(size - 1, size))]) if size % 2 else pairs
        items = _settled(items) if size > 4 else items
    return rows_of(items, 0)


def in_parallel(items: Curves, counts: Sequence[int]) -> Curves:
    return mirrored(in_series(mirrored(items), counts))


def pivoted(on: Curves, works: Curves, fails: Curves) -> Curves:
    """Total probability. The Birnbaum importance of ``on`` comes from whichever tail has the digits."""
    critical = np.where(works.r < fails.q, works.r - fails.r, fails.q - works.q)
    r, q, f = (on.r * high + on.q * low for high, low in zip(works, fails, strict=True))
    return Curves(r, q, f + on.f * critical)


def repeated(join: Callable[[Value, Value], Value], one: Value, count: int, scaled: Callable[[Value], Value]) -> Value:
    """``count`` copies of a distribution, joined by repeated squaring.

    Each square is ``scaled`` to a total of 1, or its rounding error would double with the next.
    """
    result = one
    for bit in f"{count:b}"[1:]:
        result = scaled(join(result, result))
        result = join(result, one) if bit == "1" else result
    return result


def _both(one: Curves, other: Curves) -> Curves:
    return Curves(one.r * other.r, one.q + one.r * other.q, one.f * other.r + one.r * other.f)


def _settled(curves: Curves) -> Curves:
    """An R near 1 taken afresh from Q, or its rounding error would double with every squaring."""
    r: Array = np.where(curves.q < 0.5, 1 - curves.q, curves.r)
    return Curves(r, curves.q, curves.f)


def _stacked(parts: Sequence[Curves]) -> Curves:
    return Curves(*map(np.concatenate, zip(*parts, strict=True)))
