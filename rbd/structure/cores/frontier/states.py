"""The distinct states of a level, each with its number: found by sorting if they are few, and else in a hash table.

A state is a column of integers. One that is decided has its terminal for a number, and the others count from ROOT.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbd.structure.plan import ROOT

States = NDArray[Any]
Flags = NDArray[np.bool_]
Numbers = NDArray[np.int32]
Verdict = Callable[[States], tuple[Flags, Flags]]
"""Which states work, and which of the others fail."""

GOLDEN = np.uint64(0x9E3779B97F4A7C15)
ROOMY_UP_TO = 2**19
"""A table for fewer states than this is made twice as sparse."""


@lru_cache(maxsize=4096)
def word(value: int) -> States:
    """A constant of 64 bits. On short arrays NumPy works twice as fast with one of no dimensions as with an int."""
    return np.array(value % 2**64, np.uint64)


def by_sorting(states: States, verdict: Verdict) -> tuple[States, Numbers]:
    """The distinct undecided states, and the number of each given one."""
    order = (states[0] if len(states) == 1 else _hashed(states)).argsort()
    states = states.take(order, axis=1)
    fresh = np.empty(len(order), np.bool_)
    fresh[0], fresh[1:] = True, _differ(states[:, 1:], states[:, :-1])
    works, fails = verdict(states)
    decided = works | fails
    kept = fresh > decided
    ranks = kept.astype(np.int32)
    ranks[0] += ROOT - 1
    np.add.accumulate(ranks, out=ranks)
    np.putmask(ranks, decided, works)
    numbers = np.empty(len(order), np.int32)
    numbers[order] = ranks
    return states.compress(kept, axis=1), numbers


class StateTable:
    """Open addressing with rehashing, for whole arrays of states at a time. A place holds a number, or 0 if free.

    It can serve level after level for as long as each keeps all the states of the one before.
    """

    def __init__(self, parents: States) -> None:
        """An empty table, with room for the children of these states."""
        bits = parents.shape[1].bit_length() + (3 if parents.shape[1] < ROOMY_UP_TO else 2)
        self._places, self._shift = np.zeros(2**bits, np.int32), np.uint64(64 - bits)
        self._stored = np.empty((len(parents), ROOT + 2**bits // 2), parents.dtype)
        self._size = ROOT

    @property
    def states(self) -> States:
        return self._stored[:, ROOT : self._size]

    @property
    def can_double(self) -> bool:
        return 4 * (self._size - ROOT) <= len(self._places)

    def numbers(self, states: States, verdict: Verdict) -> Numbers:
        """The number of each state. Those that are new and undecided are entered."""
        mixed = _hashed(states)
        numbers, left = self._probe(states, mixed, verdict)
        pending = left
        for attempt in count(1):
            if not len(left):
                break
            states, mixed = states.take(left, axis=1), mixed.take(left)
            mixed += (mixed >> 29) + attempt
            mixed *= GOLDEN
            numbers[pending], left = self._probe(states, mixed, verdict)
            pending = pending.take(left)
        return numbers

    def _probe(self, states: States, mixed: States, verdict: Verdict) -> tuple[Numbers, NDArray[np.intp]]:
        """Try one place for each state. Also returns which of them found another state there."""
        places = (mixed >> self._shift).view(np.int64)
        numbers = self._places.take(places, mode="clip")
        if len(free := (numbers == 0).nonzero()[0]):
            works, fails = verdict(states.take(free, axis=1))
            numbers[free] = works
            if len(new := free.compress(~(works | fails))):
                numbers[new] = self._claim(states, new, places.take(new))
        differ = numbers >= ROOT
        index = numbers.astype(np.intp)
        differ &= _differ([row.take(index, mode="clip") for row in self._stored], states)
        return numbers, differ.nonzero()[0]

    def _claim(self, states: States, new: NDArray[np.intp], places: NDArray[np.intp]) -> Numbers:
        """Give each of these free places to one of the states that ask for it. Returns what the places then hold."""
        self._places[places] = new
        winners = (self._places.take(places) == new).nonzero()[0]
        start, self._size = self._size, self._size + len(winners)
        self._places[places.take(winners)] = np.arange(start, self._size, dtype=np.int32)
        self._stored[:, start : self._size] = states.take(new.take(winners), axis=1)
        return self._places.take(places)


def _hashed(states: States) -> States:
    mixed: States = states[0] * GOLDEN
    for row in states[1:]:
        mixed ^= mixed >> 32
        mixed += row
        mixed *= GOLDEN
    return mixed


def _differ(some: States | list[States], others: States) -> Flags:
    differ: Flags = some[0] != others[0]
    for row in range(1, len(others)):
        differ |= some[row] != others[row]
    return differ
