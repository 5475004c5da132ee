"""The laws that can be fitted, each with its estimate from a sample in which every unit failed.

That estimate starts the search for any other sample, and is what the bootstrap repeats, so it takes many samples at
once: a row of times for each, and the weights of the columns, which add up to 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from rbd.errors import InputError, nearest
from rbd.expressions import Kind, Scope, parse_value
from rbd.laws import Exponential, Gamma, Lognormal, Normal, Weibull
from rbd.laws.law import Array, Law


class Estimator(NamedTuple):
    """``law`` takes the values of the block ``keys``. All are positive but the ``location``, if there is one."""

    name: str
    keys: tuple[str, ...]
    law: Callable[..., Law]
    estimate: Callable[[Array, Array], tuple[Array, ...]]
    location: str | None = None
    takes_zero: bool = False

    @property
    def positive(self) -> np.ndarray:
        return np.array([key != self.location for key in self.keys])

    def point_of(self, values: Array) -> Array:
        """The values on the scale of the search and of the covariance: the logarithm of each positive one."""
        return np.log(values, out=values.astype(float), where=self.positive)

    def values_at(self, point: Array) -> list[float]:
        with np.errstate(over="ignore"):
            return [float(value) for value in np.where(self.positive, np.exp(point), point)]

    def unreliability(self, t: Array, *values: Any) -> Array:
        """Q at the times, where the values may be columns."""
        if self.name == "gamma":
            from scipy.special import gammainc

            return np.asarray(gammainc(values[0], t * values[1]))
        return -np.expm1(self.law(*values).log_reliability(t))


def _normal(t: Array, weights: Array) -> tuple[Array, Array]:
    mean = t @ weights
    scale = np.abs(t).max(axis=-1)
    return mean, scale * np.sqrt(((t - mean[:, None]) / scale[:, None]) ** 2 @ weights)


def _rayleigh(t: Array, weights: Array) -> tuple[Array]:
    return (np.hypot(*_normal(t, weights)) / math.sqrt(2),)


def _weibull(t: Array, weights: Array) -> tuple[Array, Array]:
    """Newton's method on the one equation for the shape, with times relative to the longest."""
    longest = t.max(axis=-1)
    logs = np.log(t / longest[:, None])
    mean, spread = _normal(logs, weights)
    shape = 1.28 / spread
    for _ in range(40):
        powers = np.exp(shape[:, None] * logs)
        total = powers @ weights
        first, second = (powers * logs) @ weights / total, (powers * logs**2) @ weights / total
        step = (first - mean - 1 / shape) / (second - first**2 + 1 / shape**2)
        if np.all(np.abs(step) < 1e-7 * shape):
            break
        shape = np.clip(shape - step, shape / 2, shape * 2)
    return shape, longest * total ** (1 / shape)


def _gamma(t: Array, weights: Array) -> tuple[Array, Array]:
    """Newton's method on ln(shape) - digamma(shape), from a closed form that is within 2%."""
    from scipy.special import digamma, polygamma

    mean = t @ weights
    ratios = t / mean[:, None]
    gap = (ratios - 1 - np.log(ratios)) @ weights
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(4):
        step = (np.log(shape) - digamma(shape) - gap) / (1 / shape - polygamma(1, shape))
        shape = np.where(shape < 1e4, shape - step, shape)
    return shape, shape / mean


ESTIMATORS = (
    Estimator("exponential", ("rate",), Exponential, lambda t, weights: (1 / (t @ weights),), takes_zero=True),
    Estimator("weibull", ("shape", "scale"), Weibull, _weibull),
    Estimator("rayleigh", ("sigma",), lambda sigma: Weibull(2.0, sigma * math.sqrt(2)), _rayleigh),
    Estimator("normal", ("mean", "sd"), Normal, _normal, location="mean", takes_zero=True),
    Estimator("lognormal", ("mu", "sigma"), Lognormal, lambda t, weights: _normal(np.log(t), weights), location="mu"),
    Estimator("gamma", ("shape", "rate"), lambda shape, rate: Gamma(shape, 1 / rate), _gamma),
)


def estimator_named(name: str) -> Estimator:
    by_name = {estimator.name: estimator for estimator in ESTIMATORS}
    found = by_name.get(str(name).strip().lower())
    if found is None:
        listed = f"the laws that can be fitted are {', '.join(by_name)}"
        raise InputError(f"the law '{name}' cannot be fitted", " ".join([nearest(str(name), by_name), listed]).strip())
    return found


def estimators_for(laws: Iterable[str], fixed: Iterable[str]) -> list[Estimator]:
    """The laws named, or else all those that have the ``fixed`` keys and another to fit."""
    named, keys = list(dict.fromkeys(map(estimator_named, laws))), set(fixed)
    usable = [estimator for estimator in named or ESTIMATORS if keys < set(estimator.keys)]
    if not usable or len(usable) < len(named):
        listed = (f"{one.name} has {' and '.join(one.keys)}" for one in named or ESTIMATORS if one not in usable)
        cause = f"{' and '.join(sorted(keys))} cannot be fixed: {'; '.join(listed)}"
        raise InputError(cause, "fix a parameter of the law, and leave one to fit")
    return usable


def fixed_values(given: Mapping[str, object], laws: Iterable[Estimator], time_unit: str) -> dict[str, float]:
    """Known parameters as numbers. A time or a rate may carry its unit."""
    kinds: dict[str, Kind] = {"shape": "number", "rate": "rate", "scale": "time", "mean": "time", "sd": "time"}
    scope = Scope(time_unit=time_unit)
    values = {str(key): parse_value(text, scope, kinds.get(key, "any")).evaluate({}) for key, text in given.items()}
    for key, value in values.items():
        if not math.isfinite(value) or (value <= 0 and any(key != law.location for law in laws)):
            raise InputError(f"{key} cannot be fixed at {value:g}", "give a positive number")
    return values
