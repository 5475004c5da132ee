"""A lifetime that is the sum of several stages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rbd.laws.bounded import Fixed, later
from rbd.laws.convolution import Passage
from rbd.laws.exponential import Exponential
from rbd.laws.gamma import Gamma
from rbd.laws.hypoexponential import MOST_RATES, Hypoexponential
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.laws.numeric import NumericLaw
from rbd.laws.sums import ConvolvedLaw, sum_of

if TYPE_CHECKING:
    import sympy


def summed(counts: Counter[Law]) -> Law:
    """The law of the sum of so many lifetimes of each law: in closed form where there is one, else by convolution.

    >>> summed(Counter({Exponential(0.5): 3}))
    Gamma(shape=3.0, scale=2.0)
    """
    if any(law.constant_rate == 0 for law in counts):
        return Exponential(0.0)
    delay, rest = 0.0, counts.copy()
    for law in counts:
        if isinstance(law, Fixed):
            delay = later(delay, law.time, rest.pop(law))
    if not rest:
        return Fixed(delay)
    return Delayed(_summed_random(rest), delay) if delay else _summed_random(rest)


def _summed_random(counts: Counter[Law]) -> Law:
    if counts.total() == 1:
        return next(iter(counts))
    shapes: dict[float, float] = {}
    others: Counter[Law] = Counter()
    for law, count in counts.items():
        gamma = Gamma(1.0, 1 / law.constant_rate) if law.constant_rate else law
        if isinstance(gamma, Gamma):
            shapes[gamma.scale] = shapes.get(gamma.scale, 0.0) + gamma.shape * count
        else:
            others[law] = count
    gammas = [Gamma(shape, scale) for scale, shape in shapes.items()]
    if len(gammas) == 1 and not others:
        return gammas[0]
    if not others and all(shape.is_integer() for shape in shapes.values()) and sum(shapes.values()) <= MOST_RATES:
        return Hypoexponential(tuple(1 / gamma.scale for gamma in gammas for _ in range(int(gamma.shape))))
    return Stages(tuple((others + Counter(gammas)).items()))


@dataclass(frozen=True)
class Stages(ConvolvedLaw):
    """The sum of independent lifetimes: ``counts`` pairs each law with how many follow it."""

    counts: tuple[tuple[Law, int], ...]

    def passage(self) -> Passage:
        return sum_of(Counter(dict(self.counts)))

    def mean(self) -> float:
        return sum(count * law.mean() for law, count in self.counts)

    def variance(self) -> float:
        return sum(count * law.variance() for law, count in self.counts)

    def sample(self, random: np.random.Generator, size: int) -> Array:
        return sum((law.sample(random, size) for law, count in self.counts for _ in range(count)), np.zeros(size))

    def warnings(self) -> tuple[str, ...]:
        return tuple(text for law, _ in self.counts for text in law.warnings())


@dataclass(frozen=True)
class Delayed(NumericLaw):
    """A life that starts after a fixed time without failures."""

    law: Law
    delay: float

    def curves(self, t: Array) -> Curves:
        r, q, f = self.law.curves(np.maximum(t - self.delay, 0.0))
        waiting = t < self.delay
        return Curves(np.where(waiting, 1.0, r), np.where(waiting, 0.0, q), np.where(waiting, 0.0, f))

    def log_reliability(self, t: Array) -> Array:
        return np.where(t < self.delay, 0.0, self.law.log_reliability(np.maximum(t - self.delay, 0.0)))

    def hazard(self, t: Array) -> Array:
        return np.where(t < self.delay, 0.0, self.law.hazard(np.maximum(t - self.delay, 0.0)))

    def mean(self) -> float:
        return self.delay + self.law.mean()

    def variance(self) -> float:
        return self.law.variance()

    def time_at_hazard(self, cumulative: Array) -> Array:
        return np.where(cumulative > 0, self.delay + self.law.time_at_hazard(cumulative), 0.0)

    def sample(self, random: np.random.Generator, size: int) -> Array:
        return self.delay + self.law.sample(random, size)

    def landmarks(self) -> tuple[float, ...]:
        return (self.delay, *(self.delay + mark for mark in self.law.landmarks()))

    def breaks(self) -> tuple[float, ...]:
        return (self.delay, *(self.delay + mark for mark in self.law.breaks()))

    def warnings(self) -> tuple[str, ...]:
        return self.law.warnings()


@dataclass(frozen=True)
class StagesSpec(LawSpec):
    specs: tuple[LawSpec, ...]

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset().union(*(spec.parameters for spec in self.specs))

    def bind(self, values: Mapping[str, float]) -> Law:
        return summed(Counter(spec.bind(values) for spec in self.specs))

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        from rbd.laws.sum_formulas import sum_reliability

        return sum_reliability(self.specs, t, symbols)

    def mean(self, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        return sum(spec.mean(symbols) for spec in self.specs)
