"""Two ways to calculate with rates: as fractions in lowest terms while they stay small, and by naming every step."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, Protocol

import sympy
from sympy import Expr

from rbd.errors import LimitError
from rbd.remedies import Command

MOST_TERMS = 250
MOST_DENSE_TERMS = 20_000
"""SymPy finds common factors by packing a polynomial into one integer, at a cost set by the product of its degrees."""
MOST_WORK = 40_000
MOST_BITS = 1_000
MOST_TERMS_FACTORED = 60
MOST_NAMES = 5_000

Value = Any


class TooLong(LimitError):
    def __init__(self) -> None:
        super().__init__(
            "the formula of this Markov chain is too long to write; "
            f"{Command('availability')} and {Command('eval')} give its numbers"
        )


class Algebra(Protocol):
    definitions: list[tuple[sympy.Symbol, Expr]]

    def of(self, expression: Expr) -> Value:
        """An expression as a value that can be added, multiplied and divided."""

    def kept(self, value: Value) -> Value:
        """A result that will be used again. Raises TooLong past the budget."""

    def added(self, total: Value, term: Value) -> Value:
        """Their sum, kept. It is not begun if the term alone is far too long."""

    def expression(self, value: Value) -> Expr:
        """The value back in SymPy."""


class Fractions:
    """Rational functions of whatever ``expressions`` are made of, and of the Laplace variable ``s``."""

    def __init__(self, expressions: Iterable[Expr]) -> None:
        self.definitions: list[tuple[sympy.Symbol, Expr]] = []
        self.s = sympy.Dummy("s")
        distinct = list(dict.fromkeys([self.s, *map(sympy.S, expressions)]))
        self.field, values = sympy.sfield(distinct, domain=sympy.ZZ)
        self._values = dict(zip(distinct, values, strict=True))
        self._work = 0

    def of(self, expression: Expr) -> Value:
        return self._values[expression] if expression in self._values else self.field(expression)

    def kept(self, value: Value) -> Value:
        for side in (value.numer, value.denom):
            self._work += len(side)
            if side and (
                len(side) > MOST_TERMS
                or self._work > MOST_WORK
                or _too_dense(side)
                or int(side.max_norm()).bit_length() > MOST_BITS
            ):
                raise TooLong
        return value

    def added(self, total: Value, term: Value) -> Value:
        if _too_dense(term.numer) or _too_dense(term.denom):
            raise TooLong
        return self.kept(total + term)

    def expression(self, value: Value) -> Expr:
        return _factored(value.numer) / _factored(value.denom)


def _too_dense(polynomial: Value) -> bool:
    return len(polynomial) > 1 and math.prod(degree + 1 for degree in polynomial.degrees()) > MOST_DENSE_TERMS


def _factored(polynomial: Value) -> Expr:
    """In factors if that is no longer."""
    plain = sympy.factor_terms(polynomial.as_expr())
    if not 1 < len(polynomial) <= MOST_TERMS_FACTORED or max(polynomial.degrees()) > 20:
        return plain
    constant, factors = polynomial.factor_list()
    if sum(len(factor) for factor, _ in factors if len(factor) > 1) > len(polynomial) + 1:
        return plain
    return sympy.Mul(constant, *(factor.as_expr() ** power for factor, power in factors))


class Names:
    """Nothing is multiplied out, so the formula is as long as the calculation."""

    def __init__(self) -> None:
        self.definitions: list[tuple[sympy.Symbol, Expr]] = []
        self._names: dict[Expr, sympy.Symbol] = {}

    def of(self, expression: Expr) -> Expr:
        return sympy.S(expression)

    def kept(self, value: Expr) -> Expr:
        if value.is_Rational and max(abs(value.p), value.q).bit_length() <= MOST_BITS // 10:
            return value
        if sympy.count_ops(value) <= 2 and not value.is_Rational:
            return value
        if value not in self._names:
            if len(self._names) >= MOST_NAMES:
                raise TooLong
            self._names[value] = sympy.Dummy(f"x{len(self._names) + 1}")
            self.definitions.append((self._names[value], value))
        return self._names[value]

    def added(self, total: Expr, term: Expr) -> Expr:
        return self.kept(total + term)

    def expression(self, value: Expr) -> Expr:
        return value
