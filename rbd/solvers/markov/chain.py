"""A continuous-time Markov chain as numbers: where it starts, how it moves and how it ends."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

MOST_DENSE_STATES = 128
"""Up to this size a chain is held in plain arrays, which spares the import of SciPy."""


def earnings(weights: Array, rewards: Array | None) -> Array:
    """The mean of each reward (state x reward) under distributions over the states; without rewards, those."""
    return weights if rewards is None else weights @ rewards


@dataclass(frozen=True, eq=False)
class Chain:
    """Moves from ``tails`` to ``heads`` at positive ``rates``, and ends from each state at the rate in ``exits``.

    ``start`` has the chance of starting in each state, and ``lost`` the chance of having ended at time 0.
    No diagonal is kept: it is a sum, and whoever needs it adds it up.
    """

    start: Array
    tails: Indices
    heads: Indices
    rates: Array
    exits: Array
    lost: float = 0.0

    @property
    def size(self) -> int:
        return len(self.start)

    @cached_property
    def leaving(self) -> Array:
        """The total rate out of each state."""
        return np.bincount(self.tails, self.rates, self.size) + self.exits

    def rates_out_of(self, inside: Mask) -> Array:
        """For each state of a set, the rate at which the chain leaves the set from there; 0 for the other states."""
        crossing = inside[self.tails] & ~inside[self.heads]
        return np.bincount(self.tails[crossing], self.rates[crossing], self.size) + self.exits * inside

    def within(self, inside: Mask) -> Chain:
        """The chain that ends when it first finds itself outside a set of states."""
        number = np.cumsum(inside) - 1
        kept = inside[self.tails] & inside[self.heads]
        return Chain(
            self.start[inside],
            number[self.tails[kept]],
            number[self.heads[kept]],
            self.rates[kept],
            self.rates_out_of(inside)[inside],
            self.lost + float(self.start[~inside].sum()),
        )

    def closed(self, restart: bool = False) -> Chain:
        """The same with one more state, the last, in place of the end. It is final, or with ``restart`` starts anew."""
        ending = np.flatnonzero(self.exits)
        starting = np.flatnonzero(self.start) if restart else ending[:0]
        return Chain(
            np.append(self.start, self.lost),
            np.concatenate([self.tails, ending, np.full(len(starting), self.size)]),
            np.concatenate([self.heads, np.full(len(ending), self.size), starting]),
            np.concatenate([self.rates, self.exits[ending], self.start[starting]]),
            np.zeros(self.size + 1),
        )

    def matrix(self, diagonal: Array | None = None) -> Any:
        """The rates from row to column: an array for a small chain, and a sparse one for any other."""
        tails, heads, rates = self.tails, self.heads, self.rates
        if diagonal is not None:
            every = np.arange(self.size)
            tails, heads, rates = np.append(tails, every), np.append(heads, every), np.append(rates, diagonal)
        if self.size <= MOST_DENSE_STATES:
            dense = np.zeros((self.size, self.size))
            np.add.at(dense, (tails, heads), rates)
            return dense
        from scipy.sparse import csr_array

        return csr_array((rates, (tails, heads)), shape=(self.size, self.size))

    def uniformised(self, pace: float) -> Any:
        """The chances of each step of a clock that ticks at ``pace``, which is no less than any state's rate out."""
        return self.matrix(pace - self.leaving) / pace

    def classes(self) -> Indices:
        """A label for each state, equal for states that can reach each other."""
        if self.size > MOST_DENSE_STATES:
            from scipy.sparse.csgraph import connected_components

            return np.asarray(connected_components(self.matrix(), connection="strong")[1], dtype=np.intp)
        reach = self.matrix(np.ones(self.size)) > 0
        for _ in range(self.size.bit_length()):
            reach = reach.astype(float) @ reach > 0
        return np.asarray((reach & reach.T).argmax(axis=1), dtype=np.intp)

    def reachable(self) -> Mask:
        """The states that the chain can ever be in: those that communicate with an end that always starts it anew."""
        ending = Chain(self.start, self.tails, self.heads, self.rates, np.ones(self.size))
        labels = ending.closed(restart=True).classes()
        return np.asarray(labels[:-1] == labels[-1])
