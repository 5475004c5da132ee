"""The time to the first failure of a block that is renewed whenever it has lasted for a period."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd.laws.law import Array, Law
from rbd.solvers.renewal.cells import Delay

MOST_KINKS = 2000


@dataclass(frozen=True)
class Renewed(Law):
    """R(nT + x) = R(T)^n R(x). With ``outage`` the first replacement takes the block down, and so ends its run."""

    law: Law
    period: float
    outage: bool

    @cached_property
    def _loss(self) -> float:
        """The cumulative hazard of a period."""
        return (
            math.inf if self.outage else -float(self.law.log_reliability(np.array([np.nextafter(self.period, 0)]))[0])
        )

    def _split(self, t: Array) -> tuple[Array, Array]:
        """The cumulative hazard of the whole periods in these times, and the age in the last."""
        with np.errstate(invalid="ignore"):
            periods = np.round(t / self.period)
            periods = periods - (periods * self.period > t)
            spent = np.where((periods > 0) & (self._loss > 0), periods * self._loss, 0.0)
            return spent, np.clip(np.nan_to_num(t - periods * self.period), 0.0, self.period)

    def log_reliability(self, t: Array) -> Array:
        spent, age = self._split(t)
        return np.asarray(self.law.log_reliability(age) - spent)

    def hazard(self, t: Array) -> Array:
        return self.law.hazard(self._split(t)[1])

    @cached_property
    def _moments(self) -> tuple[float, float]:
        times, weights = Delay(self.law, self.period).quadrature(self.period, np.zeros(0))[1]
        fails, lasts = -math.expm1(-self._loss), math.exp(-self._loss)
        if not fails:
            return math.inf, math.inf
        mean = float(weights.sum()) / fails
        return mean, 2 * (float(times @ weights) + lasts * self.period * mean) / fails - mean * mean

    def mean(self) -> float:
        return self._moments[0]

    def variance(self) -> float:
        return max(self._moments[1], 0.0)

    def time_at_hazard(self, cumulative: Array) -> Array:
        if not self._loss:
            return np.where(cumulative > 0, np.inf, 0.0)
        with np.errstate(invalid="ignore"):
            periods = np.nan_to_num(np.maximum(np.ceil(cumulative / self._loss) - 1, 0.0), posinf=np.inf)
            rest = np.nan_to_num(np.where(periods > 0, cumulative - periods * self._loss, cumulative), posinf=np.inf)
        return np.asarray(periods * self.period + np.minimum(self.law.time_at_hazard(rest), self.period))

    def breaks(self) -> tuple[float, ...]:
        count = min(math.ceil(40 / self._loss), MOST_KINKS) if self._loss else 0
        ages = [*(age for age in self.law.breaks() if age < self.period), self.period]
        return tuple(number * self.period + age for number in range(max(count, 1)) for age in ages)

    def landmarks(self) -> tuple[float, ...]:
        early = (time for time in self.law.landmarks() if time < self.period)
        return tuple(sorted({*early, *self.breaks(), *([self.mean()] if 0 < self.mean() < math.inf else [])}))
