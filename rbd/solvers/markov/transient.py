"""A chain over time, by whichever exact method suits its size."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.numerics.quadrature import integrate
from rbd.solvers.markov.chain import Chain, earnings
from rbd.solvers.markov.squaring import Squaring
from rbd.solvers.markov.steady import limit
from rbd.solvers.markov.uniformisation import Uniformisation

ALWAYS_SQUARED = 250
MOST_SQUARED = 1_200
TICKS_BEFORE_SQUARING = 20_000
MOST_TICK_WORK = 1e10
MOST_READINGS = 30_000_000
TICK_OVERHEAD = 15_000
"""What a tick costs beside its product, in multiplications."""

Method = Squaring | Uniformisation


class Transient:
    """The means over time of ``rewards`` (state x reward): indicators of sets of states, or rates out of them.

    Without any, it gives the chance of each state.
    """

    def __init__(self, chain: Chain, rewards: Array | None = None) -> None:
        self._chain, self._rewards = chain, rewards
        self._columns = chain.size if rewards is None else rewards.shape[1]

    def at(self, t: Array) -> tuple[Array, Array]:
        """The rewards (time x reward) and the chance that the chain has ended, for a row of times up to infinity."""
        means, ended = np.empty((len(t), self._columns)), np.empty(len(t))
        finite = np.isfinite(t)
        if finite.any():
            means[finite], ended[finite] = self._ask(lambda method: method.at(t[finite]))
        if not finite.all():
            means[~finite], ended[~finite] = earnings(self._limit[:-1], self._rewards), self._limit[-1]
        return means, ended

    def accumulated(self, span: float, discount: float = 0.0) -> Array:
        """The integral of each reward from 0 to ``span``, discounted at a continuous rate."""
        if not span:
            return np.zeros(self._columns)
        fastest = max(float(self._chain.leaving.max()), discount, 1 / span)
        edges = np.append(0.0, span * 16.0 ** -np.arange(math.log(16 * span * fastest, 16))[::-1])
        return integrate(lambda t: self.at(t)[0].T * np.exp(-discount * t), edges).value

    def tail(self, t: Array) -> tuple[Array, Array]:
        """ln R and the hazard of the chain's end, at finite times so late that R underflows."""
        return self._ask(lambda method: method.tail(t))

    @cached_property
    def _limit(self) -> Array:
        closed = self._chain.closed()
        visited = closed.reachable()
        weights = np.zeros(closed.size)
        weights[visited] = limit(closed.within(visited))
        return weights

    @cached_property
    def _method(self) -> Method:
        chain = self._chain
        if chain.size <= ALWAYS_SQUARED:
            return Squaring(chain, self._rewards)
        work = len(chain.rates) + chain.size * (3 + (1 if self._rewards is None else self._columns)) + TICK_OVERHEAD
        ticks = TICKS_BEFORE_SQUARING if chain.size <= MOST_SQUARED else int(MOST_TICK_WORK / work)
        return Uniformisation(chain, self._rewards, min(ticks, MOST_READINGS // self._columns))

    def _ask(self, question: Callable[[Method], tuple[Array, Array]]) -> tuple[Array, Array]:
        try:
            return question(self._method)
        except LimitError:
            if self._chain.size > MOST_SQUARED:
                raise
        self._method = Squaring(self._chain, self._rewards)
        return question(self._method)
