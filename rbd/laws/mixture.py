"""A mixture: the block follows one of several laws, picked by chance."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rbd.errors import InputError
from rbd.expressions import Expression
from rbd.laws.batch import LawBatch
from rbd.laws.constant import Constant
from rbd.laws.family import PROBABILITY
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.laws.numeric import NumericLaw

if TYPE_CHECKING:
    import sympy

WEIGHT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Mixture(NumericLaw):
    """``weights`` are above zero and add up to 1."""

    weights: tuple[float, ...]
    laws: tuple[Law, ...]

    def curves(self, t: Array) -> Curves:
        r, q, f = ((np.array(self.weights) @ rows).reshape(np.shape(t)) for rows in LawBatch(self.laws).curves(t))
        return Curves(r / (r + q), q / (r + q), f)

    def _log_shares(self, t: Array) -> Array:
        return np.log(self.weights)[:, None] + LawBatch(self.laws).log_reliability(t)

    def log_reliability(self, t: Array) -> Array:
        curves = self.curves(t)
        return np.where(curves.q < 0.5, curves.log_r(), np.logaddexp.reduce(self._log_shares(t)).reshape(np.shape(t)))

    def hazard(self, t: Array) -> Array:
        """The laws' hazards, each weighted by its share of the survivors."""
        log_shares, hazards = self._log_shares(t), LawBatch(self.laws).hazard(t)
        with np.errstate(invalid="ignore"):
            shares = np.exp(log_shares - log_shares.max(axis=0))
            mean = np.where(shares > 0, shares * hazards, 0.0).sum(axis=0) / shares.sum(axis=0)
        return np.asarray(np.where(np.isnan(mean), hazards.min(axis=0), mean).reshape(np.shape(t)))

    def log_density(self, t: Array) -> Array:
        parts = [math.log(weight) + law.log_density(t) for weight, law in zip(self.weights, self.laws, strict=True)]
        return np.asarray(np.logaddexp.reduce(parts))

    def mean(self) -> float:
        return sum(weight * law.mean() for weight, law in zip(self.weights, self.laws, strict=True))

    def variance(self) -> float:
        mean = self.mean()
        spreads = [law.variance() + (law.mean() - mean) * (law.mean() - mean) for law in self.laws]
        return mean if mean == math.inf else float(np.dot(self.weights, spreads))

    def sample(self, random: np.random.Generator, size: int) -> Array:
        counts = random.multinomial(size, self.weights)
        draws = [law.sample(random, int(count)) for law, count in zip(self.laws, counts, strict=True)]
        return random.permutation(np.concatenate(draws))

    def landmarks(self) -> tuple[float, ...]:
        return tuple(mark for law in self.laws for mark in law.landmarks())

    def breaks(self) -> tuple[float, ...]:
        return tuple(mark for law in self.laws for mark in law.breaks())

    def warnings(self) -> tuple[str, ...]:
        return tuple(text for law in self.laws for text in law.warnings())


@dataclass(frozen=True)
class MixtureSpec(LawSpec):
    weights: tuple[Expression, ...]
    specs: tuple[LawSpec, ...]

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset().union(*(part.parameters for parts in (self.weights, self.specs) for part in parts))

    @property
    def timed(self) -> bool:
        return any(spec.timed for spec in self.specs)

    def bind(self, values: Mapping[str, float]) -> Law:
        weights = [PROBABILITY.value("weight", weight, values) for weight in self.weights]
        total = math.fsum(weights)
        if abs(total - 1) > WEIGHT_TOLERANCE:
            raise InputError(f"the weights of the mixture add up to {total:.10g}, not 1", line=self.weights[0].line)
        laws = [spec.bind(values) for spec in self.specs]
        kept = [(weight / total, law) for weight, law in zip(weights, laws, strict=True) if weight]
        mixture = Mixture(*zip(*kept, strict=True))
        return mixture if self.timed else Constant(*map(float, mixture.curves(np.zeros(()))[:2]))

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        parts = zip(self.weights, self.specs, strict=True)
        return sum(weight.symbolic(symbols) * spec.reliability(t, symbols) for weight, spec in parts)

    def mean(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        parts = zip((weight.symbolic(symbols) for weight in self.weights), self.specs, strict=True)
        return sum(weight * spec.mean(symbols) for weight, spec in parts if weight != 0)
