"""Find the distinct states of a level: by sorting in NumPy, or by hashing in a compiled kernel."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbd.structure.compiling import worth_compiling

SECONDS_A_WORD = 30e-9
"""What sorting costs."""

_ROWS_IN_CACHE = 2**13


def distinct(states: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.int32]]:
    """The distinct columns, and for each column its number among them."""
    words = _packed(states)
    if worth_compiling(words.size * SECONDS_A_WORD):
        from rbd.structure.cores.frontier.hashing import distinct_by_hashing

        kept, number = distinct_by_hashing(words)
    else:
        kept, number = _distinct_by_sorting(words)
    return kept.view(states.dtype)[:, : len(states)].T, number


def _packed(states: NDArray[Any]) -> NDArray[np.uint64]:
    """A row of 64-bit words for each state."""
    if states.shape[0] == 1 and states.dtype == np.uint64:
        return states.T
    words = np.zeros((states.shape[1], -(-len(states) * states.itemsize // 8)), np.uint64)
    for start in range(0, len(words), _ROWS_IN_CACHE):
        block = words[start : start + _ROWS_IN_CACHE].view(states.dtype)
        for column, values in enumerate(states):
            block[:, column] = values[start : start + _ROWS_IN_CACHE]
    return words


def _distinct_by_sorting(words: NDArray[np.uint64]) -> tuple[NDArray[np.uint64], NDArray[np.int32]]:
    order = words[:, 0].argsort() if words.shape[1] == 1 else np.lexsort(words.T)
    words = words.take(order, axis=0)
    fresh = np.ones(len(words), np.bool_)
    (words[1:] != words[:-1]).any(axis=1, out=fresh[1:])
    number = np.empty(len(words), np.int32)
    number[order] = fresh.cumsum(dtype=np.int32) - 1
    return words.compress(fresh, axis=0), number
