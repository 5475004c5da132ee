"""The line of failed blocks at the crews, with its front told apart and its tail only counted.

A state is the failed blocks in the order of their failures, the first few in repair. Its *weight* is its chance over
the product of its blocks' rates of failure. Who stands far back then hardly matters: those cannot fail again, and
that is all until their turn comes. Taking the best and the worst tail in each balance equation gives two systems of
equations without a negative term, whose solutions lie below and above the weights of all states with that front and
length. This is aggregation with bounds, as in Courtois and Semal, "Computable bounds for conditional steady-state
probabilities in large Markov chains and queueing models", 1986.

All is measured against the state with nothing failed, and over cycles from that state back to it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from copy import copy
from functools import reduce
from itertools import combinations

import numpy as np

from rbd.laws.law import Array
from rbd.solvers.markov.chain import Mask

LOW, HIGH = 0, 1
MOST_SWEEPS = 300

Levels = list[Array]
"""The weights by the length of the line, from 0. Each has an axis for each place of its front."""


class Line:
    """Lines of up to ``length`` blocks, of which the first ``front`` are told apart. That is no fewer than the crews.

    ``sets`` has the sets of blocks that a front can hold.
    """

    def __init__(self, failure: Array, repair: Array, crews: int, front: int, length: int) -> None:
        self._failure, self._repair, self._crews = failure, repair, crews
        self.front, self.length, self._size = front, length, len(failure)
        self.sets = [some for size in range(front + 1) for some in combinations(range(self._size), size)]
        self._numbers, self._products, self._rates, self._apart = zip(*map(self._front, range(front + 1)), strict=True)
        self._ends, rates = False, np.sort(failure)
        self._tails = [np.append(0.0, np.cumsum(order)) for order in (rates[::-1], rates)]
        self.pace = max(float(np.max(rates)) for rates in self._rates)
        """No state is left at a higher rate."""

    def while_up(self, up: Mask) -> Line:
        """The same with cycles that end when the system fails. ``up`` says of each of the ``sets`` if it works then."""
        line = copy(self)
        line._apart = tuple(apart & up[numbers] for apart, numbers in zip(self._apart, self._numbers, strict=True))
        line._ends = True
        return line

    def _front(self, size: int) -> tuple[Array, Array, Array, Array]:
        """For each: its set's number, its product, the rate at which it is left if it has no tail, and if it exists."""
        places = [np.arange(self._size).reshape(-1, *[1] * (size - 1 - axis)) for axis in range(size)]
        apart = reduce(
            np.logical_and, (a != b for a, b in combinations(places, 2)), np.ones((self._size,) * size, bool)
        )
        product = math.prod((self._failure[place] for place in places), start=apart * 1.0)
        sound = np.maximum(self._failure.sum() - sum(self._failure[place] for place in places), 0.0)
        rate = sound + sum(self._repair[place] for place in places[: self._crews])
        ranks = np.zeros(apart.shape, int)
        for place in places:
            before = sum((other < place for other in places), start=np.zeros(apart.shape, int))
            choose = np.array(
                [[math.comb(self._size - 1 - n, size - k) for k in range(size)] for n in range(self._size)]
            )
            ranks += choose[place, before]
        last = sum(math.comb(self._size, smaller) for smaller in range(size + 1)) - 1
        return np.where(apart, last - ranks, 0), product, np.where(apart, rate, self._repair.min()), apart

    def in_the_long_run(self, precision: float) -> tuple[Levels, Levels] | None:
        """By Gauss-Seidel sweeps from below. Those of the upper equations are then raised until a sweep lowers them.

        A sweep gives the first one plus a homogeneous function of the one before. So if it adds at most a share s of
        the first, then the weights before it over 1 - s would only fall, and are above the least solution.
        """
        low, first = (self._swept(self._start(), side) for side in (LOW, HIGH))
        high = first
        for left in reversed(range(MOST_SWEEPS)):
            low, after = self._swept(low, LOW), self._swept(high, HIGH)
            growths = (np.max((new - old) / (one + 1e-300)) for new, old, one in zip(after, high, first, strict=True))
            if (share := max(*growths, 0.0)) <= (precision if left else 0.5):
                return low, [high[0], *(level / (1 - share) for level in high[1:])]
            high = after
        return None

    def ticks(self, side: int) -> Iterator[Levels]:
        """A cycle at each tick of a Poisson clock at the ``pace``. It starts with nothing failed, for one tick."""
        levels = self._start()
        stays = [np.maximum(self.pace - self._leaving(length, side), 0.0) for length in range(self.length + 1)]
        while True:
            yield levels
            moved = (levels[one] * stays[one] + self._entering(levels, one, side) for one in range(1, self.length + 1))
            levels = [np.zeros(()), *(level / self.pace for level in moved)]

    def by_set(self, levels: Levels) -> Array:
        """Length of the tail x set: the weights of all orders, times the product of the front."""
        factors = np.zeros((self.length - self.front + 1, len(self.sets)))
        for length, level in enumerate(levels):
            front = min(length, self.front)
            sums = np.bincount(self._numbers[front].ravel(), (level * self._products[front]).ravel(), len(self.sets))
            factors[length - front] += sums * math.factorial(length - front)
        return factors

    @property
    def time_to_rest(self) -> float:
        """The most that the line can take, in the mean, to clear from one more than its ``length``.

        The mean time of all repairs still due falls at a rate of 1 or more, and failures add to it at most the load.
        """
        return self._clearing(self.length + 1)

    @property
    def longest(self) -> float:
        """The same from any state."""
        return self._clearing(self._size)

    def _clearing(self, length: int) -> float:
        load = float((self._failure / self._repair).sum())
        return float(np.sort(1 / self._repair)[-length:].sum()) / (1 - load) if load < 1 else math.inf

    @property
    def overflow(self) -> float:
        """The most at which the longest line grows."""
        return float(np.sort(self._failure)[self.length :].sum())

    def _start(self) -> Levels:
        return [np.ones(()), *(np.zeros((self._size,) * min(one, self.front)) for one in range(1, self.length + 1))]

    def _swept(self, levels: Levels, side: int) -> Levels:
        levels = list(levels)
        for length in range(1, self.length + 1):
            levels[length] = self._entering(levels, length, side) / self._leaving(length, side)
        return levels

    def _leaving(self, length: int, side: int) -> Array:
        """The highest rate gives the lowest weight, so that side has the tail that fails least."""
        front = min(length, self.front)
        slowest = min(self._crews, length) * self._repair.min()
        return np.asarray(np.maximum(self._rates[front] - self._tails[1 - side][length - front], slowest))

    def _entering(self, levels: Levels, length: int, side: int) -> Array:
        """By the failure of the last in the line, or by the repair of any block that is not in it."""
        front, tail = min(length, self.front), max(length - self.front, 0)
        failing = levels[length - 1] if tail else levels[length - 1][..., None]
        # Of a longer line with a tail, it is not known that the system works.
        if length == self.length or (self._ends and side == LOW and length >= self.front):
            return np.asarray(failing * self._apart[front])
        longer = levels[length + 1]
        by_block = sum(np.moveaxis(longer, place, -1) for place in range(min(self._crews, length + 1)))
        by_block = by_block * (self._failure * self._repair)
        repaired = by_block.sum(axis=-1, keepdims=length >= self.front)
        if tail and side == LOW:
            repaired -= tail * by_block.max(axis=-1, keepdims=True)
        elif tail:
            repaired -= tail * by_block.min(axis=-1, keepdims=True, where=self._apart[front], initial=1e290)
        repaired = np.maximum(repaired - by_block, 0.0) if length >= self.front else repaired
        return np.asarray((failing + repaired) * self._apart[front])
