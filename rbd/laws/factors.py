"""Laws whose hazard is a multiple of another's: load factors, and the two shares of a common cause."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rbd.expressions import Expression
from rbd.laws.constant import NEVER_FAILS, Constant
from rbd.laws.exponential import Exponential
from rbd.laws.family import FACTOR, PROBABILITY
from rbd.laws.law import Array, Law, LawSpec
from rbd.laws.numeric import NumericLaw
from rbd.laws.weibull import Weibull

if TYPE_CHECKING:
    import sympy


def scaled_hazard(law: Law, factor: float) -> Law:
    """The law with R^factor for its reliability, in the same family where there is one.

    >>> scaled_hazard(Exponential(1e-3), 2)
    Exponential(rate=0.002)
    """
    if factor == 1:
        return law
    if factor == 0:
        return Exponential(0.0) if law.timed else NEVER_FAILS
    if law.constant_rate is not None:
        return Exponential.from_keys(rate=law.constant_rate * factor)
    if isinstance(law, Constant):
        log_r = factor * float(law.log_reliability(np.zeros(())))
        return Constant(math.exp(log_r), 0.0 - math.expm1(log_r))
    if isinstance(law, Weibull) and abs(math.log(factor) / law.shape) < 100:
        return Weibull(law.shape, law.scale * factor ** (-1 / law.shape))
    return ScaledHazard(law, factor)


@dataclass(frozen=True)
class ScaledHazard(NumericLaw):
    law: Law
    factor: float

    def log_reliability(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.factor * self.law.log_reliability(t)

    def hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.factor * self.law.hazard(t)

    def time_at_hazard(self, cumulative: Array) -> Array:
        return self.law.time_at_hazard(cumulative / self.factor)

    def landmarks(self) -> tuple[float, ...]:
        bulk = float(self.time_at_hazard(np.ones(())))
        return (*self.law.landmarks(), *([bulk] if 0 < bulk < math.inf else []))

    def breaks(self) -> tuple[float, ...]:
        return self.law.breaks()

    def warnings(self) -> tuple[str, ...]:
        return self.law.warnings()


@dataclass(frozen=True)
class _ScaledSpec(LawSpec):
    spec: LawSpec

    @abstractmethod
    def _factor(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr: ...

    @property
    def timed(self) -> bool:
        return self.spec.timed

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:

        from rbd.expressions.symbolic import hazard_scaled

        return hazard_scaled(self.spec.reliability(t, symbols), self._factor(symbols))

    def constant_rate(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr | None:
        rate = self.spec.constant_rate(symbols)
        return None if rate is None else rate * self._factor(symbols)


@dataclass(frozen=True)
class FactorsSpec(_ScaledSpec):
    """A law under load: the product of the factors multiplies its hazard."""

    factors: tuple[Expression, ...]

    @property
    def parameters(self) -> frozenset[str]:
        return self.spec.parameters.union(*(factor.parameters for factor in self.factors))

    def bind(self, values: Mapping[str, float]) -> Law:
        product = math.prod(FACTOR.value("factors", factor, values) for factor in self.factors)
        return scaled_hazard(self.spec.bind(values), min(product, 1e308))

    def _factor(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        return math.prod(factor.symbolic(symbols) for factor in self.factors)


@dataclass(frozen=True)
class ShareSpec(_ScaledSpec):
    """The share ``beta`` of a law that is a common-cause event or, if ``own``, the rest.

    A lifetime is shared out by its hazard, and a constant probability by its ``q``.
    """

    beta: Expression
    own: bool

    @property
    def parameters(self) -> frozenset[str]:
        return self.spec.parameters | self.beta.parameters

    def bind(self, values: Mapping[str, float]) -> Law:
        shares = PROBABILITY.value("beta", self.beta, values), self.beta.complement(values)
        share, rest = reversed(shares) if self.own else shares
        law = self.spec.bind(values)
        if isinstance(law, Constant):
            return Constant(law.p + rest * law.q, share * law.q)
        return scaled_hazard(law, share)

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        if self.timed:
            return super().reliability(t, symbols)
        return 1 - self._factor(symbols) * (1 - self.spec.reliability(t, symbols))

    def _factor(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        beta = self.beta.symbolic(symbols)
        return 1 - beta if self.own else beta
