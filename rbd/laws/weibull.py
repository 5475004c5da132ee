"""The Weibull law, and the Rayleigh law, which is Weibull of shape 2."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rbd.laws.family import POSITIVE, POSITIVE_RATE, SPAN, Family, representable
from rbd.laws.law import Array, Law

if TYPE_CHECKING:
    import sympy

# zeta(2) to zeta(7), for the series of ln gamma(1 + x).
_ZETA = (math.pi**2 / 6, 1.2020569031595942, math.pi**4 / 90, 1.03692775514337, math.pi**6 / 945, 1.008349277381923)


@dataclass(frozen=True)
class Weibull(Family):
    """R = exp(-(t / scale)^shape)."""

    shape: float
    scale: float

    names: ClassVar[tuple[str, ...]] = ("weibull",)
    keys: ClassVar = {
        "shape": POSITIVE,
        "scale": SPAN,
        "rate": POSITIVE_RATE,
        "coefficient": POSITIVE._replace(kind="any"),
        "mean": SPAN,
        "sd": SPAN,
    }
    spellings: ClassVar[tuple[tuple[str, ...], ...]] = (("shape", "scale"), ("shape", "rate"), ("shape", "coefficient"))
    translations: ClassVar[Mapping[tuple[str, ...], Mapping[str, str]]] = {
        ("mean", "sd"): {
            "shape": "weibull_shape(sd / mean)",
            "scale": "mean / gamma(1 + 1 / weibull_shape(sd / mean))",
        },
        ("shape", "mean"): {"shape": "shape", "scale": "mean / gamma(1 + 1 / shape)"},
    }
    stackable = True

    @classmethod
    def from_keys(cls, **keys: Any) -> Law:
        if "coefficient" in keys:
            with np.errstate(over="ignore"):
                scale = np.power(keys["coefficient"], -1 / keys["shape"])
            scale = scale if scale.ndim else float(scale)
        else:
            scale = keys["scale"] if "scale" in keys else 1 / keys["rate"]
        return cls(keys["shape"], representable("scale", scale))

    @classmethod
    def formula(cls, t: sympy.Expr, **keys: sympy.Expr) -> sympy.Expr:
        import sympy

        from rbd.expressions.symbolic import power

        if "coefficient" in keys:
            return sympy.exp(-keys["coefficient"] * power(t, keys["shape"]))
        return sympy.exp(-power(t / cls._scale_formula(keys), keys["shape"]))

    @classmethod
    def mean_formula(cls, **keys: sympy.Expr) -> sympy.Expr:
        import sympy

        return cls._scale_formula(keys) * sympy.gamma(1 + 1 / keys["shape"])

    @classmethod
    def rate_formula(cls, **keys: sympy.Expr) -> sympy.Expr | None:
        return 1 / cls._scale_formula(keys) if keys.get("shape") == 1 else None

    @staticmethod
    def _scale_formula(keys: dict[str, sympy.Expr]) -> sympy.Expr:
        from rbd.expressions.symbolic import power

        if "coefficient" in keys:
            return power(keys["coefficient"], -1 / keys["shape"])
        return keys["scale"] if "scale" in keys else 1 / keys["rate"]

    @property
    def constant_rate(self) -> float | None:
        return 1 / self.scale if self.shape == 1 else None

    def log_reliability(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return -np.power(t / self.scale, self.shape)

    def hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore", divide="ignore"):
            return self.shape / self.scale * np.power(t / self.scale, self.shape - 1)

    def log_density(self, t: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            growth = (self.shape - 1) * (np.log(t) - math.log(self.scale)) if self.shape != 1 else 0.0
            return np.where(t < np.inf, math.log(self.shape / self.scale) + growth + self.log_reliability(t), -np.inf)

    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return self.scale * float(np.exp(math.lgamma(1 + 1 / self.shape)))

    def stacked_rates(self) -> Array:
        return np.where(self.shape == 1, 1 / self.scale, np.nan)

    def stacked_means(self) -> Array:
        from scipy.special import gammaln

        return np.asarray(self.scale * np.exp(gammaln(1 + 1 / self.shape)))

    def variance(self) -> float:
        x = 1 / self.shape
        if x < 5e-3:  # the two logarithms of gamma nearly cancel, so subtract their series term by term
            excess = sum(zeta * (2**k - 2) * (-x) ** k / k for k, zeta in enumerate(_ZETA, start=2))
        else:
            excess = math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x)
        return self.mean() * self.mean() * math.expm1(min(excess, 700))

    def time_at_hazard(self, cumulative: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.scale * np.power(cumulative, 1 / self.shape)

    def landmarks(self) -> tuple[float, ...]:
        if self.shape < 5:
            return (self.scale,)
        return tuple(self.scale * cumulative ** (1 / self.shape) for cumulative in (1e-12, 1e-3, 1, 30))


class Rayleigh(Weibull):
    """R = exp(-t^2 / (2 sigma^2))."""

    names = ("rayleigh",)
    keys: ClassVar = {"sigma": SPAN}
    spellings = (("sigma",),)
    translations: ClassVar = {}

    @classmethod
    def from_keys(cls, **keys: Any) -> Law:
        return Weibull(2.0, representable("scale", keys["sigma"] * math.sqrt(2)))

    @classmethod
    def formula(cls, t: sympy.Expr, **keys: sympy.Expr) -> sympy.Expr:
        import sympy

        return sympy.exp(-(t**2) / (2 * keys["sigma"] ** 2))

    @classmethod
    def mean_formula(cls, **keys: sympy.Expr) -> sympy.Expr:
        import sympy

        return keys["sigma"] * sympy.sqrt(sympy.pi / 2)
