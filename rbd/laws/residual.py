"""The life that is left to something which has survived to a given age."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd.errors import InputError
from rbd.laws.law import Array, Law, Rhythm
from rbd.laws.numeric import NumericLaw

_ROUNDING = 1e-14


@dataclass(frozen=True)
class Residual(NumericLaw):
    """Its time counts from that age."""

    law: Law
    age: float

    @property
    def timed(self) -> bool:
        return self.law.timed

    def log_reliability(self, t: Array) -> Array:
        """Soon after the age, the difference of two logarithms loses digits that the hazard's integral keeps."""
        t = np.asarray(t)
        log_r = np.array(np.minimum(self.law.log_reliability(self._since_new(t)) - self._log_survival, 0.0))
        soon = (log_r > 1e-3 * self._log_survival) & np.isfinite(t)
        if soon.any():
            nodes, weights = np.polynomial.legendre.leggauss(8)
            with np.errstate(invalid="ignore"):
                integral = t[soon] / 2 * (self.hazard(np.outer(t[soon] / 2, nodes + 1)) @ weights)
            agrees = np.abs(integral + log_r[soon]) <= _ROUNDING * -self._log_survival
            log_r[soon] = np.where(agrees, 0.0 - integral, log_r[soon])
        return log_r

    def hazard(self, t: Array) -> Array:
        return self.law.hazard(self._since_new(t))

    def landmarks(self) -> tuple[float, ...]:
        hazard = float(self.hazard(np.zeros(1))[0])
        own = [1 / hazard] if self.age < hazard * self.age**2 < math.inf else []
        ahead = [time - self.age for time in self.law.landmarks() if time > self.age]
        return tuple(sorted({*own, *ahead} or self.law.landmarks()))

    def breaks(self) -> tuple[float, ...]:
        return tuple(time - self.age for time in self.law.breaks() if time > self.age)

    def rhythms(self) -> tuple[Rhythm, ...]:
        return tuple(
            one._replace(instants=tuple((time - self.age) % one.cycle for time in one.instants))
            for one in self.law.rhythms()
        )

    def _since_new(self, t: Array) -> Array:
        """The age plus the time; at a jump of the law exactly that, however the sum is rounded."""
        breaks = np.unique([*self.law.breaks(), np.inf])
        following = breaks[np.searchsorted(breaks[:-1] - self.age, t)]
        return np.where(following - self.age == t, following, self.age + t)

    @cached_property
    def _log_survival(self) -> float:
        log_r = float(self.law.log_reliability(np.array([self.age]))[0])
        if not log_r > -math.inf:
            raise InputError(f"the system cannot survive to the age {self.age:g}", "give an earlier age")
        return log_r
