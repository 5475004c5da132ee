"""A small chain at any time, by repeated squaring of its transition matrix.

The matrix for one short step is a series of non-negative terms. Squaring doubles the step, and each square has its rows
scaled back to a sum of 1, so rounding errors add up over the squarings and do not double with them: a rate times a time
of 1e25 costs 83 products and no digits. A time is then a sum of such steps and a short rest.
"""

from __future__ import annotations

import math

import numpy as np

from rbd.laws.law import Array
from rbd.solvers.markov.chain import Chain, earnings

SMALLEST = 1e-305
TRUSTED = 1e-200
"""A probability above this has lost nothing to the underflow of its terms."""
MOST_STEPS = 1e300
MOST_LOGARITHMIC_WORK = 1e9


class Squaring:
    """Cost: n^3 for each doubling of the longest time asked for, and then n^2 a doubling for each time."""

    def __init__(self, chain: Chain, rewards: Array | None) -> None:
        self._chain, self._rewards = chain, rewards
        closed = chain.closed()
        self._pace = math.ldexp(1.0, math.frexp(closed.leaving.max())[1])
        tick = closed.uniformised(self._pace)
        term, total, series = np.eye(closed.size), np.eye(closed.size), [closed.start]
        while (term > 1e-18 * total).any():
            term = term @ tick / len(series)
            total += term
            series.append(closed.start @ term)
        self._series = np.array(series)
        self._powers = [_stochastic(total)]
        self._settled = False
        self._logarithms: list[tuple[float, Array]] = []

    def at(self, t: Array) -> tuple[Array, Array]:
        """The mean of each reward (time x reward), and the chance of having ended, at finite times."""
        steps, states = self._split(t)
        level = 0
        while steps.any():
            power = self._power(level)
            last = self._settled and level == len(self._powers) - 1
            taken = steps > 0 if last else steps % 2 == 1
            states[taken] = states[taken] @ power
            steps, level = np.zeros_like(steps) if last else np.floor(steps / 2), level + 1
        states /= states.sum(axis=1, keepdims=True)
        return earnings(states[:, :-1], self._rewards), states[:, -1]

    def tail(self, t: Array) -> tuple[Array, Array]:
        """ln R and the hazard, by the same products in logarithms, at times where R underflows."""
        steps, states = self._split(t)
        levels = math.frexp(steps.max())[1]
        if levels * self._chain.size**3 > MOST_LOGARITHMIC_WORK:
            return np.full(len(t), -np.inf), np.full(len(t), np.nan)
        with np.errstate(divide="ignore", over="ignore"):
            logs, offsets = np.log(states[:, :-1]), np.zeros(len(t))
            for level in range(levels):
                offset, power = self._logarithm(level)
                taken = steps % 2 == 1
                product = _log_product(logs[taken], power)
                largest = product.max(axis=1)
                logs[taken] = product - largest[:, None]
                offsets[taken] += offset + largest
                steps = np.floor(steps / 2)
        weights = np.exp(logs)
        return offsets + np.log(weights.sum(axis=1)), weights @ self._chain.exits / weights.sum(axis=1)

    def _split(self, t: Array) -> tuple[Array, Array]:
        """The number of whole steps in each time, and the distribution after the rest of it."""
        with np.errstate(over="ignore"):
            rest, steps = np.modf(np.minimum(t * self._pace, MOST_STEPS))
        return steps, np.exp(-rest)[:, None] * (rest[:, None] ** np.arange(len(self._series)) @ self._series)

    def _power(self, level: int) -> Array:
        """The transition matrix for 2^level steps."""
        while level >= len(self._powers) and not self._settled:
            last = self._powers[-1]
            self._powers.append(_stochastic(last @ last))
            self._settled = bool((np.abs(self._powers[-1] - last) <= 1e-14 * last).all())
        return self._powers[min(level, len(self._powers) - 1)]

    def _logarithm(self, level: int) -> tuple[float, Array]:
        """The logarithm of that matrix without its end state, as a common offset and the rest."""
        while level >= len(self._logarithms):
            plain = self._power(len(self._logarithms))[:-1, :-1]
            offset, logs = 0.0, np.log(plain)
            if self._logarithms:
                half, root = self._logarithms[-1]
                offset, logs = 2 * half, np.where(plain > TRUSTED, logs - 2 * half, _log_product(root, root))
            self._logarithms.append((offset + logs.max(), logs - logs.max()))
        return self._logarithms[level]


def _stochastic(matrix: Array) -> Array:
    matrix /= matrix.sum(axis=1, keepdims=True)
    matrix[matrix < SMALLEST] = 0.0
    return matrix


def _log_product(left: Array, right: Array) -> Array:
    """The product of two matrices, all three given by their logarithms."""
    product = np.full((len(left), right.shape[1]), -np.inf)
    for middle, row in enumerate(right):
        np.logaddexp(product, left[:, middle, None] + row, out=product)
    return product
