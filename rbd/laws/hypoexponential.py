"""A sum of exponential stages, by a matrix exponential in which nothing is subtracted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rbd.laws.law import Array
from rbd.laws.numeric import NumericLaw

MOST_RATES = 16

_SETTLED = 1e17
"""After this many mean lives of the slowest stage, the shares of the stages no longer change."""

_TIMES_AT_ONCE = 4096


@dataclass(frozen=True)
class Hypoexponential(NumericLaw):
    """Equal, nearly equal and far-apart ``rates`` all keep about 14 digits, in both tails."""

    rates: tuple[float, ...]

    def _survivors(self, t: Array) -> Array:
        """The chance of being in each stage, without the factor exp(-slowest t) that all share."""
        slowest = min(self.rates)
        return _occupancy(np.array(self.rates), slowest, np.minimum(t, _SETTLED / slowest))

    def log_reliability(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            log_r = np.array(np.log(self._survivors(t).sum(axis=-1)) - min(self.rates) * t)
        early = log_r > -0.5
        log_r[early] = np.log1p(-_occupancy(np.array([*self.rates, 0.0]), 0.0, np.asarray(t)[early])[..., -1])
        return log_r

    def hazard(self, t: Array) -> Array:
        survivors = self._survivors(t)
        return np.asarray(self.rates[-1] * survivors[..., -1] / survivors.sum(axis=-1))

    def mean(self) -> float:
        return sum(1 / rate for rate in self.rates)

    def variance(self) -> float:
        return sum(1 / rate / rate for rate in self.rates)

    def sample(self, random: np.random.Generator, size: int) -> Array:
        return np.asarray(random.standard_exponential((size, len(self.rates))) @ (1 / np.array(self.rates)))

    def landmarks(self) -> tuple[float, ...]:
        return (self.mean(),)


def _occupancy(rates: Array, shift: float, t: Array) -> Array:
    """The chance of being in each stage at each time, times exp(shift t)."""
    parts = np.array_split(np.ravel(t), np.size(t) // _TIMES_AT_ONCE + 1)
    return np.concatenate([_first_rows(rates, shift, part) for part in parts]).reshape(*np.shape(t), len(rates))


def _first_rows(rates: Array, shift: float, t: Array) -> Array:
    """Taylor's series over a short step, then squaring. Each square gets its diagonal afresh, so errors only add."""
    size, fastest, stages = len(rates), rates.max(), np.arange(len(rates))
    halvings = np.maximum(np.frexp(t)[1] + np.frexp(fastest)[1], 0)
    step = np.ldexp(t, -halvings)
    moves = (np.diag(fastest - rates) + np.diag(rates[:-1], 1)) * step[:, None, None]
    matrix = np.eye(size) + np.zeros_like(moves)
    for order in range(size + 18, 0, -1):
        matrix = np.eye(size) + moves @ matrix / order
    matrix *= np.exp((shift - fastest) * step)[:, None, None]
    for done in range(1, halvings.max(initial=0) + 1):
        going = halvings >= done
        squares = matrix[going] @ matrix[going]
        with np.errstate(over="ignore"):
            squares[:, stages, stages] = np.exp(np.outer(np.ldexp(step[going], done), shift - rates))
        matrix[going] = squares
    return np.asarray(matrix[:, 0])
