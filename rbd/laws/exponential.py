"""The exponential law: a constant failure rate."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rbd.errors import InputError
from rbd.laws.family import PROBABILITY, RATE, SPAN, Family, anywhere, representable
from rbd.laws.law import Array, Curves, Law

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True)
class Exponential(Family):
    """R = exp(-rate t). With a rate of zero it never fails."""

    rate: float

    names = ("exponential", "exp")
    keys: ClassVar = {
        "rate": RATE,
        "mttf": SPAN,
        "mtbf": SPAN,
        "p": PROBABILITY,
        "q": PROBABILITY,
        "at": SPAN,
        "mean": SPAN,
    }
    spellings = (("rate",), ("mttf",), ("mtbf",), ("p", "at"), ("q", "at"))
    translations: ClassVar = {("mean",): {"mttf": "mean"}}
    stackable = True

    @classmethod
    def from_keys(cls, **keys: Any) -> Law:
        if "at" not in keys:
            rate = keys["rate"] if "rate" in keys else 1 / keys["mttf" if "mttf" in keys else "mtbf"]
        elif anywhere(keys["p"] == 0):
            raise InputError("no exponential law reaches a reliability of 0", "give p above 0, or leave 'at' out")
        else:
            rate = np.abs(Curves(keys["p"], keys["q"], keys["q"]).log_r())
            rate = (rate if rate.ndim else float(rate)) / keys["at"]
        return cls(representable("rate", rate, may_be_zero=True))

    @classmethod
    def rate_formula(cls, **keys: sympy.Expr) -> sympy.Expr:
        import sympy

        if "at" in keys:
            return -sympy.log(keys["p"]) / keys["at"]
        return keys["rate"] if "rate" in keys else 1 / keys["mttf" if "mttf" in keys else "mtbf"]

    @classmethod
    def formula(cls, t: sympy.Expr, **keys: sympy.Expr) -> sympy.Expr:
        import sympy

        return sympy.exp(-cls.rate_formula(**keys) * t)

    @classmethod
    def mean_formula(cls, **keys: sympy.Expr) -> sympy.Expr:
        import sympy

        rate = cls.rate_formula(**keys)
        return sympy.oo if rate == 0 else 1 / rate

    @property
    def constant_rate(self) -> float:
        return self.rate

    def curves(self, t: Array) -> Curves:
        if np.isinf(t).any():
            return super().curves(t)
        with np.errstate(over="ignore"):
            log_r = -self.rate * t
        r = np.exp(log_r)
        return Curves(r, 0.0 - np.expm1(log_r), self.rate * r)

    def log_reliability(self, t: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return np.where(self.rate > 0, -self.rate * t, 0.0)

    def hazard(self, t: Array) -> Array:
        return self.rate + np.zeros(np.shape(t))

    def mean(self) -> float:
        return 1 / self.rate if self.rate else math.inf

    def stacked_rates(self) -> Array:
        return np.asarray(self.rate)

    def stacked_means(self) -> Array:
        return np.asarray(1 / self.rate)

    def variance(self) -> float:
        return self.mean() * self.mean()

    def time_at_hazard(self, cumulative: Array) -> Array:
        return cumulative / self.rate if self.rate else np.where(cumulative > 0, np.inf, 0.0)

    def landmarks(self) -> tuple[float, ...]:
        return (1 / self.rate,) if self.rate else ()
