"""The normal law, the same cut off at zero, and the lognormal law."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rbd.display import percent
from rbd.laws.family import INSTANT, POSITIVE, REAL, SPAN, Family, representable
from rbd.laws.law import Array, Law
from rbd.laws.numeric import NumericLaw
from rbd.numerics.quadrature import WEIGHTS, nodes

if TYPE_CHECKING:
    import sympy

MOST_BELOW_ZERO = 1e-3

_LANDMARK_SCORES = (-8, -3, 0, 3, 8)
_LOG_VARIANCE = "log(1 + sqrt(sd / mean) ^ 4)"  # the root refuses a negative sd
_SPREAD = "log(error_factor) / 1.6448536269514727"  # the 95th percentile of the standard normal law
_LOG_ROOT_2PI = math.log(2 * math.pi) / 2


def _log_tail(z: Array | float) -> Array:
    from scipy.special import log_ndtr

    return np.asarray(log_ndtr(-z))


def _standard_hazard(z: Array) -> Array:
    from scipy.special import erfcx

    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(math.sqrt(2 / math.pi) / erfcx(z / math.sqrt(2)))


def _score_at(cumulative: Array) -> Array:
    from scipy.special import ndtri_exp

    return -np.asarray(ndtri_exp(-cumulative))


def _tail_formula(z: sympy.Expr) -> sympy.Expr:
    import sympy

    return sympy.erfc(z / sympy.sqrt(2)) / 2


@dataclass(frozen=True)
class Normal(Family):
    """The upper tail of a normal law. What lies below zero has failed from the start."""

    centre: float
    sd: float

    names: ClassVar[tuple[str, ...]] = ("normal", "gaussian")
    keys: ClassVar = {"mean": INSTANT, "sd": SPAN}
    spellings = (("mean", "sd"),)
    stackable = True

    @classmethod
    def from_keys(cls, **keys: Any) -> Law:
        return cls(keys["mean"], representable("deviation", keys["sd"]))

    @classmethod
    def formula(cls, t: sympy.Expr, mean: sympy.Expr, sd: sympy.Expr) -> sympy.Expr:
        return _tail_formula((t - mean) / sd)

    @classmethod
    def mean_formula(cls, mean: sympy.Expr, sd: sympy.Expr) -> sympy.Expr:
        import sympy

        return mean * _tail_formula(-mean / sd) + sd * sympy.exp(-((mean / sd) ** 2) / 2) / sympy.sqrt(2 * sympy.pi)

    def _score(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return (t - self.centre) / self.sd

    def log_reliability(self, t: Array) -> Array:
        return _log_tail(self._score(t))

    def hazard(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return _standard_hazard(self._score(t)) / self.sd

    def log_density(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            return -(self._score(t) ** 2) / 2 - _LOG_ROOT_2PI - math.log(self.sd)

    def _below_zero(self) -> tuple[float, float, float]:
        """The share below zero, and its first two moments in deviations."""
        a = min(self.centre / self.sd, 40.0)
        share, height = math.erfc(a / math.sqrt(2)) / 2, math.exp(-a * a / 2 - _LOG_ROOT_2PI)
        return share, height - a * share, (1 + a * a) * share - a * height

    def mean(self) -> float:
        return self.centre + self.sd * self._below_zero()[1]

    def variance(self) -> float:
        _, first, second = self._below_zero()
        return self.sd * self.sd * (1 - second - first * first) - 2 * first * self.centre * self.sd

    def time_at_hazard(self, cumulative: Array) -> Array:
        return np.maximum(self.centre + self.sd * _score_at(cumulative), 0.0)

    def landmarks(self) -> tuple[float, ...]:
        return tuple(t for z in _LANDMARK_SCORES if (t := self.centre + z * self.sd) > 0)

    def warnings(self) -> tuple[str, ...]:
        share = self._below_zero()[0]
        text = f"{percent(share, 3)} of this normal law lies below zero and fails at once; truncated_normal cuts it off"
        return (text,) if share > MOST_BELOW_ZERO else ()


@dataclass(frozen=True)
class TruncatedNormal(Family, NumericLaw):
    """A normal law, given that it is above zero."""

    centre: float
    sd: float

    names = ("truncated_normal",)
    keys: ClassVar = {"mean": REAL._replace(kind="time"), "sd": SPAN}
    spellings = (("mean", "sd"),)

    @classmethod
    def from_keys(cls, **keys: Any) -> Law:
        return cls(keys["mean"], representable("deviation", keys["sd"]))

    @classmethod
    def formula(cls, t: sympy.Expr, mean: sympy.Expr, sd: sympy.Expr) -> sympy.Expr:
        return Normal.formula(t, mean, sd) / Normal.formula(0, mean, sd)

    @classmethod
    def mean_formula(cls, mean: sympy.Expr, sd: sympy.Expr) -> sympy.Expr:
        import sympy

        return mean + sd * sympy.exp(-((mean / sd) ** 2) / 2) / (sympy.sqrt(2 * sympy.pi) * _tail_formula(-mean / sd))

    def log_reliability(self, t: Array) -> Array:
        whole = Normal(self.centre, self.sd)
        log_r = np.array(whole.log_reliability(t) - whole.log_reliability(np.zeros(())))
        early = (t > 0) & (t < self.sd / (1 + abs(self.centre / self.sd)))  # where that difference cancels
        times, stretch = nodes(np.zeros(np.count_nonzero(early)), np.asarray(t)[early])
        log_r[early] = -(whole.hazard(times) * stretch) @ WEIGHTS
        return log_r

    def hazard(self, t: Array) -> Array:
        return Normal(self.centre, self.sd).hazard(t)

    def sample(self, random: np.random.Generator, size: int) -> Array:
        below = -_log_tail(-self.centre / self.sd)
        return Normal(self.centre, self.sd).time_at_hazard(below + random.standard_exponential(size))

    def landmarks(self) -> tuple[float, ...]:
        return Normal(self.centre, self.sd).landmarks() if self.centre > 0 else (1 / float(self.hazard(np.zeros(()))),)


@dataclass(frozen=True)
class Lognormal(Family):
    """The logarithm of the lifetime is normal, with mean ``mu`` and deviation ``sigma``."""

    mu: float
    sigma: float

    names = ("lognormal", "log_normal")
    keys: ClassVar = {
        "mu": REAL._replace(allows=lambda x: abs(x) < 690, range="the logarithm of a time"),
        "sigma": POSITIVE,
        **dict.fromkeys(("mean", "sd", "median"), SPAN),
        "error_factor": POSITIVE._replace(allows=lambda x: x > 1, range="above 1"),
    }
    spellings = (("mu", "sigma"),)
    translations: ClassVar = {
        ("mean", "sd"): {"mu": f"log(mean) - {_LOG_VARIANCE} / 2", "sigma": f"sqrt({_LOG_VARIANCE})"},
        ("median", "error_factor"): {"mu": "log(median)", "sigma": _SPREAD},
        ("mean", "error_factor"): {"mu": f"log(mean) - ({_SPREAD}) ^ 2 / 2", "sigma": _SPREAD},
        ("median", "sigma"): {"mu": "log(median)", "sigma": "sigma"},
    }
    stackable = True

    @classmethod
    def formula(cls, t: sympy.Expr, mu: sympy.Expr, sigma: sympy.Expr) -> sympy.Expr:
        import sympy

        return _tail_formula((sympy.log(t) - mu) / sigma)

    @classmethod
    def mean_formula(cls, mu: sympy.Expr, sigma: sympy.Expr) -> sympy.Expr:
        import sympy

        return sympy.exp(mu + sigma**2 / 2)

    def _score(self, t: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return (np.log(t) - self.mu) / self.sigma

    def log_reliability(self, t: Array) -> Array:
        return _log_tail(self._score(t))

    def hazard(self, t: Array) -> Array:
        with np.errstate(invalid="ignore", over="ignore"):
            return np.where((t > 0) & (t < np.inf), _standard_hazard(self._score(t)) / self.sigma / t, 0.0)

    def log_density(self, t: Array) -> Array:
        with np.errstate(all="ignore"):
            log_f = -(self._score(t) ** 2) / 2 - _LOG_ROOT_2PI - math.log(self.sigma) - np.log(t)
        return np.where(t > 0, log_f, -np.inf)

    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.mu + self.sigma * self.sigma / 2))

    def stacked_means(self) -> Array:
        return np.asarray(np.exp(self.mu + self.sigma * self.sigma / 2))

    def variance(self) -> float:
        with np.errstate(over="ignore"):
            return self.mean() * self.mean() * float(np.expm1(self.sigma * self.sigma))

    def time_at_hazard(self, cumulative: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.exp(self.mu + self.sigma * _score_at(cumulative))

    def landmarks(self) -> tuple[float, ...]:
        return tuple(math.exp(power) for z in _LANDMARK_SCORES if abs(power := self.mu + z * self.sigma) < 690)
