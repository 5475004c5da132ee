"""A constant probability: the block is either failed from the start or never fails."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from rbd.laws.family import PROBABILITY, Family
from rbd.laws.law import Array, Curves

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True)
class Constant(Family):
    """Works with probability ``p``. ``q`` is 1 - p with all its digits."""

    p: float
    q: float

    names = ("constant",)
    keys: ClassVar = dict.fromkeys(("p", "q", "availability", "unavailability"), PROBABILITY)
    spellings = (("p",), ("q",))
    translations: ClassVar = {("availability",): {"p": "availability"}, ("unavailability",): {"q": "unavailability"}}
    stackable = True

    @classmethod
    def formula(cls, t: sympy.Expr, p: sympy.Expr, q: sympy.Expr) -> sympy.Expr:
        return p

    @classmethod
    def mean_formula(cls, p: sympy.Expr, q: sympy.Expr) -> sympy.Expr:
        import sympy

        return p if p == 0 else sympy.oo

    @property
    def timed(self) -> bool:
        return False

    def curves(self, t: Array) -> Curves:
        zero = np.zeros(np.broadcast_shapes(np.shape(t), np.shape(self.p)))
        return Curves(self.p + zero, self.q + zero, zero)

    def log_reliability(self, t: Array) -> Array:
        return self.curves(t).log_r()

    def hazard(self, t: Array) -> Array:
        return self.curves(t).f

    def mean(self) -> float:
        return math.inf if self.p else 0.0

    def variance(self) -> float:
        return self.mean()

    def time_at_hazard(self, cumulative: Array) -> Array:
        return np.where(cumulative * (1 - 1e-15) <= -self.log_reliability(np.zeros(())), 0.0, np.inf)

    def landmarks(self) -> tuple[float, ...]:
        return ()


NEVER_FAILS = Constant(1.0, 0.0)
