"""A model's values as floats or as SymPy expressions, so that one generator gives both numbers and formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from rbd.expressions import Expression
from rbd.laws.family import PROBABILITY, Key
from rbd.laws.law import Law, LawSpec

if TYPE_CHECKING:
    import sympy

Number = Any
"""A float or a SymPy expression. The integers 0 and 1 belong to both."""


class Arithmetic(Protocol):
    def value(self, name: str, key: Key, expression: Expression) -> Number:
        """The value of the key called ``name``."""

    def shares(self, name: str, expression: Expression) -> tuple[Number, Number]:
        """A probability and its complement."""

    def chances(self, spec: LawSpec) -> tuple[Number, Number]:
        """p and q of a constant probability."""

    def rate(self, spec: LawSpec) -> Number | None:
        """The rate of an exponential law, else None."""

    def mean(self, spec: LawSpec) -> Number:
        """The mean of a law."""


@dataclass(frozen=True)
class Floats:
    values: Mapping[str, float]
    _laws: dict[int, tuple[LawSpec, Law]] = field(default_factory=dict)

    def law(self, spec: LawSpec) -> Law:
        if id(spec) not in self._laws:
            self._laws[id(spec)] = spec, spec.bind(self.values)
        return self._laws[id(spec)][1]

    def value(self, name: str, key: Key, expression: Expression) -> float:
        return key.value(name, expression, self.values)

    def shares(self, name: str, expression: Expression) -> tuple[float, float]:
        return self.value(name, PROBABILITY, expression), max(expression.complement(self.values), 0.0)

    def chances(self, spec: LawSpec) -> tuple[float, float]:
        curves = self.law(spec).curves(np.zeros(1))
        return float(curves.r[0]), float(curves.q[0])

    def rate(self, spec: LawSpec) -> float | None:
        return self.law(spec).constant_rate

    def mean(self, spec: LawSpec) -> float:
        return self.law(spec).mean()


@dataclass(frozen=True)
class Symbols:
    symbols: Mapping[str, sympy.Expr]

    def value(self, name: str, key: Key, expression: Expression) -> sympy.Expr:
        return expression.symbolic(self.symbols)

    def shares(self, name: str, expression: Expression) -> tuple[sympy.Expr, sympy.Expr]:
        share = expression.symbolic(self.symbols)
        return share, 1 - share

    def chances(self, spec: LawSpec) -> tuple[sympy.Expr, sympy.Expr]:
        import sympy

        p = spec.reliability(sympy.S.Zero, self.symbols)
        return p, 1 - p

    def rate(self, spec: LawSpec) -> sympy.Expr | None:
        return spec.constant_rate(self.symbols)

    def mean(self, spec: LawSpec) -> sympy.Expr:
        return spec.mean(self.symbols)


class Placeholders:
    """One half for what is not known: enough to see what a behaviour shares, and which ``parameters`` it reads."""

    def __init__(self) -> None:
        self.parameters: set[str] = set()

    def value(self, name: str, key: Key, expression: Expression) -> float:
        self.parameters |= expression.parameters
        return 0.5 if expression.constant is None else expression.constant

    def shares(self, name: str, expression: Expression) -> tuple[float, float]:
        self.parameters |= expression.parameters
        return 0.5, 0.5

    def chances(self, spec: LawSpec) -> tuple[float, float]:
        return self.mean(spec), 0.5

    def rate(self, spec: LawSpec) -> float:
        return self.mean(spec)

    def mean(self, spec: LawSpec) -> float:
        self.parameters |= spec.parameters
        return 0.5
