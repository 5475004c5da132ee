"""The compiled kernel of frontier search: an open-addressing table of packed states."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from rbd.compiled import kernel

GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def distinct_by_hashing(words: NDArray[np.uint64]) -> tuple[NDArray[np.uint64], NDArray[np.int32]]:
    """The distinct rows, and for each row its number among them."""
    bits = (len(words) * 2).bit_length()
    kept, number = np.empty_like(words), np.empty(len(words), np.uint32)
    table = np.zeros(1 << bits, np.uint32)
    if words.shape[1] == 1:
        count = _insert_one(words.ravel(), table, np.uint64(64 - bits), kept.ravel(), number)
    else:
        count = _insert_all(words, table, np.uint64(64 - bits), kept, number)
    return kept[:count], number.view(np.int32)


@kernel
def _insert_one(words, table, shift, kept, number):
    one = np.uint64(1)
    count, mask = np.uint64(0), np.uint64(len(table) - 1)
    for row in range(len(words)):
        word = words[row]
        place = (word ^ word >> np.uint64(29)) * GOLDEN >> shift
        while table[place] and kept[table[place] - one] != word:
            place = place + one & mask
        if not table[place]:
            kept[count] = word
            count += one
            table[place] = count
        number[row] = table[place] - one
    return count


@kernel
def _insert_all(words, table, shift, kept, number):
    one = np.uint64(1)
    count, mask = np.uint64(0), np.uint64(len(table) - 1)
    width = words.shape[1]
    for row in range(len(words)):
        mix = np.uint64(0)
        for column in range(width):
            mix ^= words[row, column]
            mix = (mix ^ mix >> np.uint64(29)) * GOLDEN
        place = mix >> shift
        while table[place]:
            differs = np.uint64(0)
            for column in range(width):
                differs |= kept[table[place] - one, column] ^ words[row, column]
            if not differs:
                break
            place = place + one & mask
        else:
            for column in range(width):
                kept[count, column] = words[row, column]
            count += one
            table[place] = count
        number[row] = table[place] - one
    return count
