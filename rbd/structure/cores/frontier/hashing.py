"""The compiled kernel of frontier search: an open-addressing table of packed states."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rbd.numerics.compiled import kernel

Words = NDArray[np.uint64]
Numbers = NDArray[np.uint32]

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
ONE, HALF = np.uint64(1), np.uint64(32)
"""Indices stay unsigned, which spares each of them Numba's test for a negative one."""


def distinct_by_hashing(words: Words) -> tuple[Words, NDArray[np.int32]]:
    """The distinct rows, and for each row its number among them."""
    bits = (2 * len(words)).bit_length()
    table, shift = np.zeros(1 << bits, np.uint32), np.uint64(64 - bits)
    kept, number = np.empty_like(words), np.empty(len(words), np.uint32)
    if words.shape[1] == 1:
        count = _insert_words(words.ravel(), table, shift, kept.ravel(), number)
    else:
        count = _insert_rows(words, table, shift, kept, number)
    return kept[:count], number.view(np.int32)


@kernel
def _insert_words(words: Words, table: Numbers, shift: np.uint64, kept: Words, number: Numbers) -> np.uint64:
    """A place in the table is empty, or has one more than the number of a state in ``kept``."""
    count, mask = np.uint64(0), np.uint64(len(table) - 1)
    for row in range(len(words)):
        word = words[row]
        mixed = word * GOLDEN
        place = (mixed ^ mixed >> HALF) * GOLDEN >> shift
        while table[place] and kept[table[place] - ONE] != word:
            place = place + ONE & mask
        if not table[place]:
            kept[count] = word
            count += ONE
            table[place] = count
        number[row] = table[place] - ONE
    return count


@kernel
def _insert_rows(words: Words, table: Numbers, shift: np.uint64, kept: Words, number: Numbers) -> np.uint64:
    """The same for states of several words."""
    count, mask = np.uint64(0), np.uint64(len(table) - 1)
    columns = words.shape[1]
    for row in range(len(words)):
        mixed = np.uint64(0)
        for column in range(columns):
            mixed = (mixed ^ words[row, column]) * GOLDEN
            mixed ^= mixed >> HALF
        place = mixed * GOLDEN >> shift
        while table[place]:
            differs = np.uint64(0)
            for column in range(columns):
                differs |= kept[table[place] - ONE, column] ^ words[row, column]
            if not differs:
                break
            place = place + ONE & mask
        if not table[place]:
            for column in range(columns):
                kept[count, column] = words[row, column]
            count += ONE
            table[place] = count
        number[row] = table[place] - ONE
    return count
