"""The long run of a chain: its limiting distribution, and the time it spends in each state before it ends."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.solvers.markov.chain import MOST_DENSE_STATES, Chain, Mask
from rbd.solvers.markov.elimination import Front, eliminate

ROUTINE_WORK = 2e11
"""An elimination of up to so many multiplications is not worth an attempt at iteration."""


def stationary(chain: Chain) -> Array:
    """The distribution that a chain keeps, if it never ends and all its states communicate."""
    if chain.size <= MOST_DENSE_STATES:
        weights: Array | None = eliminate(chain, [Front(np.arange(1), np.arange(1, chain.size))])
    else:
        weights = _sparse(chain)
    if weights is None or not np.isfinite(weights).all():
        raise LimitError(f"the Markov chain of {chain.size:,} states could not be balanced to full precision")
    return weights


def _sparse(chain: Chain) -> Array | None:
    """A chain that is hard to cut has short ways between its states, and so suits iteration.

    The likeliest state is eliminated last, since the rates away from its surroundings may underflow.
    """
    from rbd.solvers.markov.dissection import dissect
    from rbd.solvers.markov.iteration import first_guess, iterate

    rates = chain.matrix()
    guess = first_guess(rates)
    fronts = dissect(chain, last=int(guess.argmax()))
    costly = fronts is None or sum(len(front.own) * front.size**2 for front in fronts) > ROUTINE_WORK
    weights = iterate(rates, guess) if costly else None
    return eliminate(chain, fronts) if weights is None and fronts else weights


def occupancy(chain: Chain) -> Array:
    """The mean time in each state of a chain that is sure to end: its long run if every end starts it anew."""
    times = np.zeros(chain.size)
    if chain.start.any():
        visited = chain.reachable()
        weights = stationary(chain.within(visited).closed(restart=True))
        with np.errstate(divide="ignore", over="ignore"):
            times[visited] = np.divide(weights[:-1], weights[-1], out=weights[:-1], where=weights[:-1] > 0)
    return times


def final_classes(chain: Chain) -> list[Mask]:
    """The sets of communicating states that the chain never leaves."""
    labels = chain.classes()
    left = np.append(labels[chain.tails[labels[chain.tails] != labels[chain.heads]]], labels[chain.exits > 0])
    return [labels == label for label in np.setdiff1d(labels, left)]


def limit(chain: Chain) -> Array:
    """The distribution after a long time, for any chain that never ends."""
    finals = final_classes(chain)
    shares = [1.0] if len(finals) == 1 else _shares(chain, finals)
    weights = np.zeros(chain.size)
    for final, share in zip(finals, shares, strict=True):
        weights[final] = share * stationary(chain.within(final))
    return weights


def _shares(chain: Chain, finals: list[Mask]) -> list[float]:
    """The chance of ending up in each final class."""
    passing = ~np.logical_or.reduce(finals)
    times = np.zeros(chain.size)
    times[passing] = occupancy(chain.within(passing))
    entered = chain.start + np.bincount(chain.heads, times[chain.tails] * chain.rates, chain.size)
    return [float(entered[final].sum()) for final in finals]


def moments(chain: Chain) -> tuple[float, float]:
    """The mean and the variance of the time until a chain ends."""
    chain = chain.within(chain.reachable())
    if not chain.size:
        return 0.0, 0.0
    if final_classes(chain):
        return np.inf, np.inf
    times = occupancy(chain)
    mean = float(times.sum())
    if mean == np.inf:
        return mean, mean
    # Half the second moment is the mean of the time still to come, summed over the time spent.
    remaining = float(occupancy(replace(chain, start=times / mean)).sum())
    return mean, mean * max(2 * remaining - mean, 0.0)
