"""A base for laws known only by their curves."""

from __future__ import annotations

from functools import cached_property
from typing import ClassVar

import numpy as np

from rbd.laws.inversion import times_at_hazard
from rbd.laws.law import Array, Law
from rbd.laws.moments import Moments, moments
from rbd.laws.survey import Survey
from rbd.numerics.quadrature import TOLERANCE


class NumericLaw(Law):
    """Derives moments, quantiles and random draws from ``curves`` and ``landmarks``.

    ``curves`` is called a few times, with flat arrays: about 120 times in all for both moments of a smooth law.
    ``log_reliability`` and ``hazard`` as given here end where R underflows; a subclass that can go further should.
    """

    tolerance: ClassVar[float] = TOLERANCE

    @cached_property
    def survey(self) -> Survey:
        """Where the reliability falls; ``survey.edges()`` starts any other integral over the life."""
        return Survey.of(self.curves, self.landmarks())

    @cached_property
    def moments(self) -> Moments:
        """The mean and the variance, with their errors."""
        if (rhythms := self.rhythms()) and not self.survey.curves.r[-1] and self.survey.tail_start() is None:
            from rbd.laws.rhythm import COUNTLESS_KINKS, FEW_KINKS, NEGLIGIBLE_HAZARD, kinks_until, moments_by_cycles

            hazards = np.minimum(-self.survey.curves.log_r()[:-1], 1e300)
            end = float(np.interp(hazards[0] + NEGLIGIBLE_HAZARD, hazards, self.survey.t[:-1]))
            end = end if self.curves(np.array([end])).r[0] < 1e-12 else float(self.survey.edges()[-1])
            if FEW_KINKS < kinks_until(rhythms, end) < COUNTLESS_KINKS:
                return moments_by_cycles(self.curves, rhythms, np.array(self.breaks()), end)
        return moments(self.curves, self.survey, self.landmarks(), self.tolerance)

    def log_reliability(self, t: Array) -> Array:
        return self.curves(t).log_r()

    def hazard(self, t: Array) -> Array:
        curves = self.curves(t)
        with np.errstate(divide="ignore", invalid="ignore"):
            return curves.f / curves.r

    def mean(self) -> float:
        return self.moments.mean

    def variance(self) -> float:
        return self.moments.variance

    def time_at_hazard(self, cumulative: Array) -> Array:
        return times_at_hazard(self, self.survey, cumulative)
