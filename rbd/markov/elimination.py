"""The balance of a chain whose states all communicate, by the elimination of Grassmann, Taksar and Heyman.

A state is removed by sending its incoming flow on to its successors. The pivot is the sum of the rates that remain,
never a difference, so every probability keeps its relative precision however stiff the chain is.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from rbd.laws.law import Array
from rbd.markov.chain import Mask

PANEL = 64
LARGEST_RATIO = 1e100


def eliminate_dense(rates: Array) -> Array:
    """The stationary distribution for a full matrix of rates, which is overwritten. Cost: n^3, mostly in BLAS."""
    size = len(rates)
    leaving = np.zeros(size)
    for end in range(size, 1, -PANEL):
        first = max(end - PANEL, 1)
        for state in range(end - 1, first - 1, -1):
            gone = slice(state + 1, end)
            rates[state, :state] += rates[state, gone] @ rates[gone, :state]
            rates[:state, state] += rates[:state, gone] @ rates[gone, state]
            leaving[state] = rates[state, :state].sum()
            rates[state, :state] /= leaving[state] or 1.0
        rates[:first, :first] += rates[:first, first:end] @ rates[first:end, :first]

    weights = np.ones(size)
    for state in range(1, size):
        inflow = weights[:state] @ rates[:state, state]
        if inflow / LARGEST_RATIO > leaving[state]:  # the states so far are rare beside this one: do not overflow
            weights[:state] *= leaving[state] / inflow
        else:
            weights[state] = inflow / leaving[state] if leaving[state] else np.nan
    return weights / weights.sum()


class SparseElimination:
    """Removes many unconnected states in each round, cheapest first. A path of n states takes about log n rounds."""

    def __init__(self, rates: Any) -> None:
        self.rates = rates
        self._rounds: list[tuple[Mask, Any, Array]] = []
        self._random = np.random.default_rng(0)

    @property
    def size(self) -> int:
        return int(self.rates.shape[0])

    def shrink(self, size: int, most_rates: float) -> None:
        """Remove states until ``size`` are left, or until fill-in could take the matrix past ``most_rates`` entries."""
        while self.size > size:
            leaving = self.rates.sum(axis=1)
            outgoing, incoming = np.diff(self.rates.indptr), np.bincount(self.rates.indices, minlength=self.size)
            fill = outgoing * incoming - outgoing - incoming
            chosen = self._unconnected(fill, leaving)
            if not chosen.any() or self.rates.nnz + fill[chosen].sum() > most_rates:
                return
            self._remove(chosen, leaving[chosen])

    def restore(self, weights: Array) -> Array:
        """The distribution over all states, given the one over those that are left."""
        for chosen, inward, leaving in reversed(self._rounds):
            wider = np.empty(len(chosen))
            wider[~chosen] = weights
            wider[chosen] = weights @ inward / leaving
            weights = wider / wider.sum()
        return weights

    def _unconnected(self, fill: Array, leaving: Array) -> Mask:
        """Cheap states, no two of them neighbours. The slowest stay, since the rates away from them may underflow."""
        cost = fill + self._random.random(self.size)
        cost[(leaving < 1 / LARGEST_RATIO**2) | (fill > np.median(fill))] = np.inf
        cost[leaving.argmin()] = np.inf
        chosen = np.isfinite(cost)
        tails, heads = self.rates.tocoo().coords
        chosen[np.where(cost[tails] > cost[heads], tails, heads)] = False
        return np.asarray(chosen)

    def _remove(self, chosen: Mask, leaving: Array) -> None:
        from scipy.sparse import diags_array

        staying = self.rates[~chosen]
        inward, onward = staying[:, chosen], diags_array(1 / leaving) @ self.rates[chosen][:, ~chosen]
        rates = (staying[:, ~chosen] + inward @ onward).tocoo()
        rates.data[rates.row == rates.col] = 0.0
        rates.eliminate_zeros()
        self.rates = rates.tocsr()
        self._rounds.append((chosen, inward, leaving))
