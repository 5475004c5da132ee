"""A chain between two of its jumps: from any distributions to those after some time.

As in ``squaring``, a time is a sum of steps that double, and a short rest. All terms are non-negative.
"""

from __future__ import annotations

import math

import numpy as np

from rbd.laws.law import Array
from rbd.solvers.markov.chain import Chain

SMALL = 64
"""Up to so many states, the transition matrix of each length of time is kept."""


class Propagator:
    """``rewards`` is state x reward. Cost: n^3 for each doubling of the longest time, then n^2 a doubling a time."""

    def __init__(self, chain: Chain, rewards: Array) -> None:
        self.size, self.pace = chain.size, float(chain.leaving.max()) or 1e-300
        tick = chain.uniformised(self.pace)
        term, total, earned = np.eye(self.size), np.eye(self.size), [rewards]
        while len(earned) < 18 or (term > 1e-17 * total).any():
            term = term @ tick / len(earned)
            total += term
            earned.append(tick @ earned[-1] / len(earned))
        self._tick, self._terms = tick, len(earned)
        self._earned = np.concatenate(earned, axis=1).reshape(self.size, self._terms, -1)
        self._powers = [total / total.sum(axis=1, keepdims=True)]
        self._matrices: dict[str, Array] = {}

    def after(self, states: Array, duration: float) -> Array:
        """Distributions (the last axis is the state) after one length of time."""
        if self.size > SMALL:
            return self._moved(states, duration)
        if (key := f"{duration:.12e}") not in self._matrices:
            self._matrices[key] = self._moved(np.eye(self.size), duration)
        return states @ self._matrices[key]

    def rewards(self, states: Array, durations: Array) -> Array:
        """The mean rewards (reward x time), each distribution (time x state) after its own length of time."""
        rest, steps = np.modf(durations * self.pace)
        for level in range(math.frexp(steps.max(initial=0.0))[1]):
            odd, steps = np.modf(steps / 2)
            states = np.where(odd[:, None] > 0, states @ self._power(level), states)
        weights = np.exp(-rest)[:, None] * np.vander(rest, self._terms, increasing=True)
        if self.size > SMALL:
            return np.asarray(np.einsum("tk,tkr->rt", weights, np.tensordot(states, self._earned, 1)))
        by_state = weights @ self._earned.transpose(1, 2, 0).reshape(self._terms, -1)
        return np.asarray(np.einsum("trs,ts->rt", by_state.reshape(len(rest), -1, self.size), states))

    def _moved(self, states: Array, duration: float) -> Array:
        rest, steps = math.modf(duration * self.pace)
        total = states
        for term in range(self._terms - 1, 0, -1):
            total = states + total @ self._tick * (rest / term)
        for level in range(int(steps).bit_length()):
            total = total @ self._power(level) if int(steps) >> level & 1 else total
        return np.asarray(total / total.sum(axis=-1, keepdims=True))

    def _power(self, level: int) -> Array:
        """The transition matrix for 2^level steps."""
        while level >= len(self._powers):
            square = self._powers[-1] @ self._powers[-1]
            square[square < 1e-150] = 0.0  # subnormal products are slow
            self._powers.append(square / square.sum(axis=1, keepdims=True))
        return self._powers[level]
