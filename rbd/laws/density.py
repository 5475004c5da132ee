"""A law known by its density, whose two tails are each integrated from their own end."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.laws.log_integrals import LogFunction, RunningIntegral
from rbd.laws.numeric import NumericLaw

_SHARES_MARKED = np.log([1e-12, 1e-6, 1e-2, 0.5])
_DEEPEST_HAZARD = -1e7
"""Below this ln R, the hazard would be a ratio of two numbers that have no digits left."""


class DensityLaw(NumericLaw):
    """``atoms`` has the chance of failing at exactly each of its times; at infinity, of never failing.

    All is divided by ``total``, which the caller checks to be 1 within its own tolerance.
    """

    def __init__(
        self,
        log_density: LogFunction,
        edges: Array,
        tolerance: float,
        atoms: Mapping[float, float] | None = None,
        breaks: Sequence[float] = (),
    ) -> None:
        self._log_density, self._breaks = log_density, tuple(breaks)
        self.integral = RunningIntegral(log_density, edges, tolerance)
        self._times = np.array(sorted(atoms or {}))
        masses = np.array([(atoms or {})[time] for time in self._times])
        with np.errstate(divide="ignore", over="ignore"):
            self._atoms_before = np.log(np.append(0.0, np.cumsum(masses)))
            self._atoms_after = np.log(np.append(np.cumsum(masses[::-1])[::-1], 0.0))
            self._log_total = float(np.logaddexp(self.integral.total, self._atoms_after[0]))
            self.total = float(np.exp(self._log_total))
        rising = np.logaddexp(self.integral.up_to_edges, self._atoms_before[self._passed(self.integral.edges)])
        late = np.flatnonzero(rising > self._log_total + math.log(0.5))
        self._middle = self.integral.edges[late[0]] if len(late) else math.inf

    def _passed(self, t: Array) -> np.ndarray:
        return np.searchsorted(self._times, np.minimum(t, np.finfo(float).max), "right")

    def log_reliability(self, t: Array) -> Array:
        t = np.asarray(t)
        log_r, late = np.zeros(t.shape), np.array(t > self._middle)
        early = t[~late]
        log_q = np.logaddexp(self.integral.up_to(early), self._atoms_before[self._passed(early)]) - self._log_total
        log_r[~late] = np.log1p(-np.minimum(np.exp(log_q), 0.95))
        late |= log_r < math.log(0.1)
        rest = np.logaddexp(self.integral.beyond(t[late]), self._atoms_after[self._passed(t[late])])
        log_r[late] = rest - self._log_total
        return log_r

    def log_density(self, t: Array) -> Array:
        return np.where(t < np.inf, self._log_density(np.asarray(t)) - self._log_total, -np.inf)

    def curves(self, t: Array) -> Curves:
        return Curves.from_logarithms(self.log_reliability(t), self.log_density(t))

    def hazard(self, t: Array) -> Array:
        log_r = self.log_reliability(t)
        with np.errstate(invalid="ignore", over="ignore"):
            hazard = np.where(log_r > _DEEPEST_HAZARD, np.exp(self.log_density(t) - log_r), np.nan)
        return np.where(log_r == -np.inf, np.inf, hazard)

    def bulk(self) -> tuple[float, ...]:
        """Edges on either side of a few quantiles of the density, in both tails."""
        edges, total = self.integral.edges, self.integral.total
        if total == -np.inf:
            return ()
        early = np.searchsorted(self.integral.up_to_edges, total + _SHARES_MARKED)
        late = np.searchsorted(self.integral.up_to_edges, total + np.log1p(-np.exp(_SHARES_MARKED)))
        return tuple(np.unique(edges[np.clip(np.concatenate([early - 1, late]), 0, len(edges) - 2)]).tolist())

    def landmarks(self) -> tuple[float, ...]:
        return (*self.bulk(), *self._breaks)

    def breaks(self) -> tuple[float, ...]:
        return self._breaks
