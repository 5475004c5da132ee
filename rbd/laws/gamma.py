"""The gamma law; with a whole shape, Erlang's."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rbd.laws.family import POSITIVE, POSITIVE_RATE, SPAN, Family, anywhere, representable
from rbd.laws.inversion import times_at_hazard
from rbd.laws.law import Array, Curves, Law
from rbd.laws.survey import UNDERFLOW, Survey

if TYPE_CHECKING:
    import sympy

MOST_ERLANG_TERMS = 30


@dataclass(frozen=True)
class Gamma(Family):
    """The density is proportional to t^(shape - 1) exp(-t / scale)."""

    shape: float
    scale: float

    names = ("gamma", "erlang")
    keys: ClassVar = {"shape": POSITIVE, "rate": POSITIVE_RATE, "scale": SPAN, "mean": SPAN, "sd": SPAN}
    spellings = (("shape", "rate"), ("shape", "scale"))
    translations: ClassVar = {
        ("mean", "sd"): {"shape": "sqrt(mean / sd) ^ 4", "scale": "sd ^ 2 / mean"},  # the root refuses a negative sd
        ("shape", "mean"): {"shape": "shape", "scale": "mean / shape"},
    }
    stackable = True

    @classmethod
    def from_keys(cls, **keys: Any) -> Law:
        scale = keys["scale"] if "scale" in keys else 1 / keys["rate"]
        representable("mean", scale * keys["shape"])
        return cls(keys["shape"], representable("scale", scale))

    @classmethod
    def formula(cls, t: sympy.Expr, **keys: sympy.Expr) -> sympy.Expr:
        import sympy

        from rbd.expressions.symbolic import held

        shape, x = keys["shape"], t * cls._stage_rate(keys)
        if shape.is_Integer and shape <= MOST_ERLANG_TERMS:
            return sympy.exp(-x) * sum(x**k / sympy.factorial(k) for k in range(shape))
        shape = held(shape, whole_too=True)  # SymPy would spell out a whole shape, term by term
        return sympy.uppergamma(shape, x) / sympy.gamma(shape)

    @classmethod
    def mean_formula(cls, **keys: sympy.Expr) -> sympy.Expr:
        return keys["shape"] / cls._stage_rate(keys)

    @classmethod
    def rate_formula(cls, **keys: sympy.Expr) -> sympy.Expr | None:
        return cls._stage_rate(keys) if keys["shape"] == 1 else None

    @staticmethod
    def _stage_rate(keys: dict[str, sympy.Expr]) -> sympy.Expr:
        return keys["rate"] if "rate" in keys else 1 / keys["scale"]

    @property
    def constant_rate(self) -> float | None:
        return 1 / self.scale if self.shape == 1 else None

    def _scaled(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.minimum(t / self.scale, 1e307)

    def curves(self, t: Array) -> Curves:
        from scipy.special import gammainc, gammaincc

        x = self._scaled(t)
        with np.errstate(over="ignore"):
            return Curves(
                np.asarray(gammaincc(self.shape, x)), np.asarray(gammainc(self.shape, x)), np.exp(self.log_density(t))
            )

    def log_density(self, t: Array) -> Array:
        from scipy.special import gammaln, xlogy

        k, x = self.shape, self._scaled(t)
        with np.errstate(all="ignore"):
            plain = xlogy(k - 1, x) - x - gammaln(k) - np.log(self.scale)
            if not anywhere(k >= 1000):
                return np.asarray(plain)
            # Stirling's series, with the terms of size k ln k cancelled on paper.
            constant = -np.log(2 * math.pi * k) / 2 - 1 / (12 * k) + 1 / (360 * k * k * k) - np.log(self.scale)
            series = (k - 1) * np.where(x > k / 2, np.log1p((x - k) / k), np.log(x / k)) - (x - k) + constant
        return np.asarray(np.where(k >= 1000, series, plain))

    def log_reliability(self, t: Array) -> Array:
        curves = self.curves(t)
        with np.errstate(divide="ignore", invalid="ignore"):
            far = np.where(t < np.inf, self.log_density(t) - np.log(self._far_hazard(t, curves.r)), -np.inf)
        return np.where(curves.r > UNDERFLOW, curves.log_r(), far)

    def hazard(self, t: Array) -> Array:
        curves = self.curves(t)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(curves.r > UNDERFLOW, curves.f / curves.r, self._far_hazard(t, curves.r))

    def _far_hazard(self, t: Array, r: Array) -> Array:
        """The hazard where R underflows, from Legendre's continued fraction for the incomplete gamma function."""
        hazard, far = np.ones(np.shape(r)), r <= UNDERFLOW
        x, shape, scale = (np.broadcast_to(one, hazard.shape)[far] for one in (self._scaled(t), self.shape, self.scale))
        fraction = x
        for n in range(30 if len(x) else 0, 0, -1):
            fraction = x + (2 * n - 1 - shape) - n * (n - shape) / fraction
        hazard[far] = fraction / x / scale
        return hazard

    def mean(self) -> float:
        return self.shape * self.scale

    def stacked_rates(self) -> Array:
        return np.where(self.shape == 1, 1 / self.scale, np.nan)

    def stacked_means(self) -> Array:
        return np.asarray(self.mean())

    def variance(self) -> float:
        return self.shape * self.scale * self.scale

    def time_at_hazard(self, cumulative: Array) -> Array:
        from scipy.special import gammainccinv, gammaincinv

        early, late = gammaincinv(self.shape, -np.expm1(-cumulative)), gammainccinv(self.shape, np.exp(-cumulative))
        times = np.array(np.where(cumulative < 0.7, early, late) * self.scale)
        far = (cumulative > -math.log(UNDERFLOW)) & (cumulative < np.inf)
        if far.any():
            times[far] = times_at_hazard(self, Survey.of(self.curves, self.landmarks()), np.asarray(cumulative)[far])
        return times

    def sample(self, random: np.random.Generator, size: int) -> Array:
        return random.gamma(self.shape, self.scale, size)

    def landmarks(self) -> tuple[float, ...]:
        if self.shape < 25:
            return (max(self.shape, 1) * self.scale,)
        return tuple(self.mean() * math.exp(z / math.sqrt(self.shape)) for z in (-8, -3, 0, 3, 8))
