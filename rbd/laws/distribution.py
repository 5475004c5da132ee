"""A frozen ``scipy.stats`` distribution as a law. The caller has loaded SciPy; this module never does."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rbd.display import percent
from rbd.errors import InputError, LimitError
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.laws.normal import MOST_BELOW_ZERO
from rbd.laws.numeric import NumericLaw

if TYPE_CHECKING:
    import sympy

# SciPy's name of a law that is also ours, to its block keys from the shape, if any, and the scale.
_OWN_KEYS: dict[str, Callable[..., dict[str, object]]] = {
    "expon": lambda scale: {"mttf": scale},
    "weibull_min": lambda c, scale: {"law": "weibull", "shape": c, "scale": scale},
    "rayleigh": lambda scale: {"law": "rayleigh", "sigma": scale},
    "gamma": lambda a, scale: {"law": "gamma", "shape": a, "scale": scale},
    "erlang": lambda a, scale: {"law": "gamma", "shape": a, "scale": scale},
    "lognorm": lambda s, scale: {"law": "lognormal", "mu": math.log(scale), "sigma": s},
}


def own_keys(frozen: Any) -> dict[str, object] | None:
    """The block keys of the same law, if it is one of ours: those have formulas, and reach further into the tails."""
    if not all(hasattr(frozen, name) for name in ("dist", "args", "kwds", "logpdf")) or not hasattr(frozen.dist, "pdf"):
        remedy = "give a law's name, or a frozen continuous distribution such as scipy.stats.weibull_min(2, scale=1000)"
        raise InputError(f"a {type(frozen).__name__} is no law", remedy)
    if np.ndim(frozen.median()) or not np.isfinite(frozen.median()):
        raise InputError("the SciPy distribution needs one valid number for each of its parameters")
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    numbers = {name: float(value) for name, value in given.items()}
    start = numbers.pop("loc")
    if frozen.dist.name == "norm" and start >= 0:
        return {"law": "normal", "mean": start, "sd": numbers["scale"]}
    if frozen.dist.name == "uniform" and start >= 0:
        return {"law": "uniform", "low": start, "high": start + numbers["scale"]}
    return _OWN_KEYS[frozen.dist.name](**numbers) if start == 0 and frozen.dist.name in _OWN_KEYS else None


@dataclass(frozen=True)
class Distribution(NumericLaw):
    """As precise in the tails as SciPy is. What lies below zero has failed from the start."""

    frozen: Any

    def _call(self, method: str, t: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(getattr(self.frozen, method)(t), dtype=float)

    def curves(self, t: Array) -> Curves:
        r, q, f = (self._call(method, t) for method in ("sf", "cdf", "pdf"))
        # Some of SciPy's formulas overflow to NaN far out in a tail.
        late = t > self._landmarks[len(self._landmarks) // 2]
        return Curves(np.where(np.isnan(r), ~late, r), np.where(np.isnan(q), late, q), np.where(np.isnan(f), 0.0, f))

    def log_reliability(self, t: Array) -> Array:
        curves = self.curves(t)
        return np.where(curves.r > 1e-300, curves.log_r(), np.fmax(self._call("logsf", t), -np.inf))

    def log_density(self, t: Array) -> Array:
        return np.fmax(self._call("logpdf", t), -np.inf)

    def hazard(self, t: Array) -> Array:
        log_r = self.log_reliability(t)
        with np.errstate(invalid="ignore", over="ignore"):
            return np.where(log_r > -np.inf, np.exp(self.log_density(t) - log_r), np.inf)

    def mean(self) -> float:
        mean = float(self.frozen.mean()) if self.frozen.support()[0] >= 0 else math.nan
        return super().mean() if math.isnan(mean) else mean

    def variance(self) -> float:
        variance = float(self.frozen.var()) if self.frozen.support()[0] >= 0 else math.nan
        return super().variance() if math.isnan(variance) else variance

    def sample(self, random: np.random.Generator, size: int) -> Array:
        return np.asarray(np.maximum(np.asarray(self.frozen.rvs(size=size, random_state=random), dtype=float), 0.0))

    @cached_property
    def _landmarks(self) -> tuple[float, ...]:
        bulk = self._call("ppf", np.array([1e-9, 0.01, 0.5, 0.99, 1 - 1e-9]))
        return tuple(sorted({*self.breaks(), *(float(t) for t in bulk if 0 < t < math.inf)})) or (1.0,)

    def landmarks(self) -> tuple[float, ...]:
        return self._landmarks

    def breaks(self) -> tuple[float, ...]:
        return tuple(float(end) for end in self.frozen.support() if 0 < end < math.inf)

    def warnings(self) -> tuple[str, ...]:
        share = float(self.frozen.cdf(0))
        text = f"{percent(share, 3)} of this distribution lies below zero and fails at once"
        return (text,) if share > MOST_BELOW_ZERO else ()


@dataclass(frozen=True)
class DistributionSpec(LawSpec):
    frozen: Any

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset()

    def bind(self, values: Mapping[str, float]) -> Law:
        return Distribution(self.frozen)

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        raise LimitError(f"SciPy's {self.frozen.dist.name} has no formula; give the block a reliability expression")

    def mean(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        import sympy

        return sympy.Float(self.bind({}).mean())
