"""Laws with a last moment: the uniform law, and a fixed time."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rbd.errors import InputError
from rbd.laws.family import INSTANT, SPAN, Family, anywhere
from rbd.laws.law import Array, Curves, Law

if TYPE_CHECKING:
    import sympy


def later(time: float, wait: float, count: int = 1) -> float:
    """A fixed time plus so many fixed waits, added as they were typed, so that a jump lands where it is expected.

    >>> later(0.1, 0.2), later(0, 0.1, 3)
    (0.3, 0.3)
    """
    return float(Decimal(repr(float(time))) + count * Decimal(repr(float(wait))))


@dataclass(frozen=True)
class Uniform(Family):
    """Equally likely to end anywhere between ``low`` and ``high``."""

    low: float
    high: float

    names = ("uniform",)
    keys: ClassVar = {"low": INSTANT, "high": SPAN}
    spellings = (("low", "high"),)
    stackable = True

    @classmethod
    def from_keys(cls, **keys: Any) -> Law:
        if anywhere(wrong := keys["low"] >= keys["high"]):
            low, high = (np.extract(wrong, keys[name])[0] for name in ("low", "high"))
            raise InputError(f"high is {high:g}, but must be above low, which is {low:g}")
        return cls(**keys)

    @classmethod
    def formula(cls, t: sympy.Expr, low: sympy.Expr, high: sympy.Expr) -> sympy.Expr:
        import sympy

        return sympy.Piecewise(*([(1, t < low)] if low != 0 else []), ((high - t) / (high - low), t < high), (0, True))

    @classmethod
    def mean_formula(cls, low: sympy.Expr, high: sympy.Expr) -> sympy.Expr:
        return (low + high) / 2

    def curves(self, t: Array) -> Curves:
        width, clipped = self.high - self.low, np.clip(t, self.low, self.high)
        inside = (t >= self.low) & (t < self.high)
        return Curves((self.high - clipped) / width, (clipped - self.low) / width, inside / width)

    def log_reliability(self, t: Array) -> Array:
        return self.curves(t).log_r()

    def hazard(self, t: Array) -> Array:
        with np.errstate(divide="ignore"):
            return np.where(t < self.low, 0.0, 1 / np.maximum(self.high - t, 0.0))

    def mean(self) -> float:
        return (self.low + self.high) / 2

    def variance(self) -> float:
        return (self.high - self.low) * (self.high - self.low) / 12

    def time_at_hazard(self, cumulative: Array) -> Array:
        return np.where(cumulative > 0, self.low - (self.high - self.low) * np.expm1(-cumulative), 0.0)

    def landmarks(self) -> tuple[float, ...]:
        return (self.low, self.high) if self.low else (self.high,)

    def breaks(self) -> tuple[float, ...]:
        return self.landmarks()


@dataclass(frozen=True)
class Fixed(Family):
    """Ends at exactly this time."""

    time: float

    names = ("fixed", "deterministic")
    keys: ClassVar = {"time": INSTANT}
    spellings = (("time",),)
    stackable = True

    @classmethod
    def formula(cls, t: sympy.Expr, time: sympy.Expr) -> sympy.Expr:
        import sympy

        return sympy.Piecewise((1, t < time), (0, True))

    @classmethod
    def mean_formula(cls, time: sympy.Expr) -> sympy.Expr:
        return time

    def log_reliability(self, t: Array) -> Array:
        return np.where(t < self.time, 0.0, -np.inf)

    def hazard(self, t: Array) -> Array:
        return np.where(t < self.time, 0.0, np.inf)

    def mean(self) -> float:
        return self.time

    def variance(self) -> float:
        return 0.0

    def time_at_hazard(self, cumulative: Array) -> Array:
        return np.where(cumulative > 0, self.time, 0.0)

    def landmarks(self) -> tuple[float, ...]:
        return (self.time,) if self.time else ()

    def breaks(self) -> tuple[float, ...]:
        return self.landmarks()
