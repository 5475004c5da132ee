"""A chain between two of its jumps: from any distributions to those after some time.

As in ``squaring``, a time is a sum of steps that double, and a short rest. All terms are non-negative.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.solvers.markov.chain import Chain

SMALL = 64
"""Up to so many states, the transition matrix of each length of time is kept."""
TINY = 16
_NODES = 18
_POSITIONS = chebyshev.chebpts1(_NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POSITIONS, _NODES - 1))
_LAST_TERMS = 1e-9
"""The most that they may be, as a share of the greatest value that a reward has had so far."""
_NOTHING = 1e-30
_MOST_PIECES = 16_000
"""In one doubling of the time, times the states."""


class Powers:
    """``powers[level]`` is a transition matrix to the power 2^level. Chances below ``smallest`` are dropped."""

    def __init__(self, matrix: Array, smallest: float) -> None:
        self._squares, self._smallest = [matrix], smallest

    def __getitem__(self, level: int) -> Array:
        while level >= len(self._squares):
            square = self._squares[-1] @ self._squares[-1]
            square[square < self._smallest] = 0.0
            self._squares.append(square / square.sum(axis=1, keepdims=True))
        return self._squares[level]


class Propagator:
    """``rewards`` is state x reward. Cost: n^3 for each doubling of the longest time, then a constant for each time."""

    def __init__(self, chain: Chain, rewards: Array) -> None:
        self.size, self.pace = chain.size, float(chain.leaving.max()) or 1e-300
        tick = chain.uniformised(self.pace)
        term, total, earned = np.eye(self.size), np.eye(self.size), [rewards]
        series = [term]
        while len(earned) < 18 or (term > 1e-17 * total).any():
            term = term @ tick / len(earned)
            total += term
            series += [term] * (self.size <= SMALL)
            earned.append(tick @ earned[-1] / len(earned))
        self._tick, self._terms, self._series = tick, len(earned), np.reshape(series, (len(series), -1))
        self._earned = np.concatenate(earned, axis=1).reshape(self.size, self._terms, -1)
        self._powers = Powers(total / total.sum(axis=1, keepdims=True), 1e-150)  # subnormal products are slow
        self._matrices: dict[str, Array] = {}
        self._met: set[str] = set()
        self._tabled: Array = np.zeros((0, 0))
        self._pieces = 1

    def after(self, states: Array, duration: float) -> Array:
        """Distributions (the last axis is the state) after one length of time. One that recurs gets a matrix."""
        key = f"{duration:.12e}"
        if self.size > SMALL or (self.size > TINY and key not in self._met):
            self._met.add(key)
            return self._moved(states, duration)
        if key not in self._matrices:
            self._matrices[key] = self._moved(np.eye(self.size), duration)
        return states @ self._matrices[key]

    def rewards_from(self, starts: Array, which: NDArray[np.intp], durations: Array) -> Array:
        """The mean rewards (reward x time), each after its own length of time from one of the ``starts``.

        Past the first step the rewards are interpolated, between times that double.
        """
        steps, found = durations * self.pace, np.empty((len(which), self._earned.shape[-1]))
        if len(starts) > len(which):
            starts, which = starts[which], np.arange(len(which))
        if (early := steps < 1).any():
            terms: Array = (starts @ self._earned.reshape(self.size, -1)).reshape(len(starts), self._terms, -1)
            found[early] = (self._weights(steps[early])[:, None] @ terms[which[early]])[:, 0]
        if not early.all():
            shares, levels = np.frexp(steps[~early])
            table = self._table(int(levels.max()))
            shares, pieces = np.modf((2 * shares - 1) * self._pieces)
            terms = (starts @ table).reshape(len(table), len(starts), _NODES, -1)
            basis = np.ascontiguousarray(chebyshev.chebvander(2 * shares - 1, _NODES - 1))
            rows = (levels - 1) * self._pieces + pieces.astype(np.intp)
            found[~early] = (basis[:, None] @ terms[rows, which[~early]])[:, 0]
        return np.maximum(found.T, 0.0)

    def _table(self, levels: int) -> Array:
        """Chebyshev coefficients of the rewards from 2^level steps to twice that: piece x state x (term, reward).

        A level is one piece, unless many phases in a row make a rise too sharp for that.
        """
        while len(self._tabled) < levels * self._pieces:
            values = self._at_nodes(levels)
            terms = _TO_COEFFICIENTS @ values
            before = np.concatenate([self._earned[None, :, 0], values[:-1].max(axis=2)])
            so_far = np.maximum(np.maximum.accumulate(before), values[:, :, 0])
            if (np.abs(terms[:, :, -2:]).max(axis=2) <= _LAST_TERMS * so_far + _NOTHING).all():
                self._tabled = terms.reshape(len(terms), self.size, -1)
            elif 2 * self._pieces * self.size > _MOST_PIECES:
                raise LimitError(f"its {self.size:,} states change too sharply to be followed between two tests")
            else:
                self._tabled, self._pieces = np.zeros((0, 0)), 2 * self._pieces
        return self._tabled

    def _at_nodes(self, levels: int) -> Array:
        """The rewards: piece x state x node x reward."""
        shares = 1 + np.add.outer(np.arange(self._pieces), (_POSITIONS + 1) / 2) / self._pieces
        rest, steps = np.modf(np.outer(2.0 ** np.arange(levels), shares).reshape(-1, _NODES))
        values: Array = self._weights(rest.ravel()).reshape(len(rest), 1, _NODES, -1) @ self._earned
        for level in range(levels):
            odd, steps = np.modf(steps / 2)
            first = level * self._pieces
            later = values[first:]
            moved = self._powers[level] @ later.reshape(len(later), self.size, -1)
            np.copyto(later, moved.reshape(later.shape), where=odd[first:, None, :, None] > 0)
        return values

    def _weights(self, rest: Array) -> Array:
        return np.asarray(np.exp(-rest)[:, None] * np.vander(rest, self._terms, increasing=True))

    def _moved(self, states: Array, duration: float) -> Array:
        rest, steps = math.modf(duration * self.pace)
        total = states
        if self.size <= SMALL:
            total = states @ (rest ** np.arange(self._terms) @ self._series).reshape(self.size, self.size)
        for term in range(self._terms - 1, 0, -1) if self.size > SMALL else ():
            total = states + total @ self._tick * (rest / term)
        for level in range(int(steps).bit_length()):
            total = total @ self._powers[level] if int(steps) >> level & 1 else total
        return np.asarray(total / total.sum(axis=-1, keepdims=True))
