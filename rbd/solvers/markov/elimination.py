"""The balance of a chain whose states all communicate, by the elimination of Grassmann, Taksar and Heyman.

A state is removed by sending its incoming flow on to its successors. The pivot is the sum of the rates that remain,
never a difference, so every probability keeps its relative precision however stiff the chain is.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbd import progress
from rbd.laws.law import Array
from rbd.solvers.markov.chain import Chain, Indices

PANEL = 64
LARGEST_RATIO = 1e100


class Front(NamedTuple):
    """States that are removed together, in one full matrix. They touch only ``border``, which ``parent`` holds."""

    border: Indices
    own: Indices
    parent: int = -1

    @property
    def states(self) -> Indices:
        return np.concatenate([self.border, self.own])

    @property
    def size(self) -> int:
        return len(self.border) + len(self.own)


def eliminate(chain: Chain, fronts: Sequence[Front]) -> Array:
    """The stationary distribution. Each front comes after its parent, and the first has one state for its border."""
    removed = _remove_all(chain, fronts)
    weights = np.zeros(chain.size)
    weights[fronts[0].border] = 1.0
    for front in fronts:
        inward, leaving = removed.pop()
        local = weights[front.states]
        for state, (rates, out) in enumerate(zip(inward, leaving.tolist(), strict=True), len(front.border)):
            inflow = float(local[:state] @ rates[:state])
            if inflow / LARGEST_RATIO > out:  # the states so far are rare beside this one: do not overflow
                weights *= out / inflow
                local *= out / inflow
                local[state] = 1.0
            else:
                local[state] = inflow / out if out else np.nan
        weights[front.own] = local[len(front.border) :]
    return np.asarray(weights / weights.sum())


def _remove_all(chain: Chain, fronts: Sequence[Front]) -> list[tuple[Array, Array]]:
    """From the last front to the first: the rates into each of its own states, and the total rate out of each."""
    front_of, place = np.zeros((2, chain.size), np.intp)
    for number, front in enumerate(fronts):
        front_of[front.own] = number
    needed_by = np.maximum(front_of[chain.tails], front_of[chain.heads])
    moves = np.split(np.argsort(needed_by), np.cumsum(np.bincount(needed_by, minlength=len(fronts))))
    detours: dict[int, list[tuple[Indices, Array]]] = defaultdict(list)
    removed = []
    with progress.task("Eliminating states", chain.size) as advance:
        for number, front in reversed(list(enumerate(fronts))):
            place[front.states] = np.arange(front.size)
            rates, mine, kept = np.zeros((front.size, front.size)), moves[number], len(front.border)
            np.add.at(rates, (place[chain.tails[mine]], place[chain.heads[mine]]), chain.rates[mine])
            for border, more in detours.pop(number, ()):
                rates[np.ix_(place[border], place[border])] += more
            leaving = _remove(rates, kept)
            removed.append((rates[:, kept:].T.copy(), leaving))
            detours[front.parent].append((front.border, rates[:kept, :kept]))
            advance(len(front.own))
    return removed


def _remove(rates: Array, kept: int) -> Array:
    """Remove all but the first states of a full matrix, in place. Returns the rate out of each when its turn came."""
    leaving = np.zeros(len(rates))
    for end in range(len(rates), kept, -PANEL):
        first = max(end - PANEL, kept)
        for state in range(end - 1, first - 1, -1):
            gone, row = slice(state + 1, end), rates[state, :state]
            row += rates[state, gone] @ rates[gone, :state]
            rates[:state, state] += rates[:state, gone] @ rates[gone, state]
            leaving[state] = row.sum()
            row /= leaving[state] or 1.0
        rates[:first, :first] += rates[:first, first:end] @ rates[first:end, :first]
    return leaving[kept:]
