"""Integrals in SymPy by a short table of forms. SymPy's own search can run for hours, so it is never started.

Importing this module loads SymPy.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import sympy
from sympy import Expr, S

from rbd.expressions.symbolic import HeldNumber, held, power

MOST_TERMS = 200
LONGEST_FRACTION = 40
HIGHEST_DEGREE = 12


def fresh_variable(symbols: Mapping[str, Expr], *expressions: Expr) -> sympy.Symbol:
    """A variable of integration with a name that nothing else has."""
    taken = {*symbols, *(symbol.name for expression in expressions for symbol in expression.atoms(sympy.Symbol))}
    names = itertools.chain("uvw", (f"u{number}" for number in itertools.count(1)))
    return sympy.Symbol(next(name for name in names if name not in taken))


def integral_from_zero(integrand: Expr, x: sympy.Symbol, end: Expr, symbols: Mapping[str, Expr]) -> Expr:
    """The integral over ``x`` from 0 to ``end``. Terms that the table lacks stay under an integral sign."""
    found, left = S.Zero, S.Zero
    for term in sympy.Add.make_args(integrand):
        closed = _antiderivative(term, x)
        if closed is None:
            parts = [_antiderivative(part, x) for part in _split(term, x)]
            closed = None if None in parts else sympy.Add(*parts)
        found, left = (found, left + term) if closed is None else (found + closed, left)
    variable = fresh_variable(symbols, integrand, end)
    return found.xreplace({x: end}) + (left and sympy.Integral(left.xreplace({x: variable}), (variable, 0, end)))


def integral_to_infinity(integrand: Expr, x: sympy.Symbol, symbols: Mapping[str, Expr]) -> Expr:
    """The integral over all ``x`` from 0, if each term is of the form x^a exp(-b x^k); else unevaluated."""
    terms = [_GammaTerm.of(term, x) for term in _split(integrand, x)]
    if all(term and term.decays for term in terms):
        return sum(term.complete() for term in terms if term)
    variable = fresh_variable(symbols, integrand)
    return sympy.Integral(integrand.xreplace({x: variable}), (variable, 0, S.Infinity))


class _GammaTerm(NamedTuple):
    """``factor * x^(order - 1) * exp(-rate * x^shape)``."""

    factor: Expr
    order: Expr
    rate: Expr
    shape: Expr

    @classmethod
    def of(cls, term: Expr, x: sympy.Symbol) -> _GammaTerm | None:
        growths = [part for part in sympy.Mul.make_args(term) if isinstance(part, sympy.exp) and part.has(x)]
        exponent = sympy.expand_mul(sum((part.args[0] for part in growths), S.Zero), deep=False)
        constant, exponent = exponent.as_independent(x, as_Add=True)
        front = _monomial(term / math.prod(growths), x)
        inner = [_monomial(-part, x) for part in sympy.Add.make_args(exponent)]
        shapes = {part and part[1] for part in inner}
        if front is None or None in shapes or len(shapes) > 1:
            return None
        return cls(front[0] * sympy.exp(constant), front[1] + 1, sum(part[0] for part in inner if part), shapes.pop())

    @property
    def decays(self) -> bool:
        """Parameters count as positive."""
        return bool(self.rate != 0 and not self.rate.could_extract_minus_sign() and not self.shape.is_negative)

    def complete(self) -> Expr:
        index = self.order / self.shape
        return (
            self.factor
            * sympy.gamma(index if not index.is_number or index < 100 else held(index, True))
            / (self.shape * power(self.rate, index))
        )

    def up_to(self, x: sympy.Symbol) -> Expr | None:
        if self.order.is_nonpositive:
            return None
        if self.rate == 0:
            return self.factor * power(x, self.order) / self.order
        index, reach = self.order / self.shape, self.rate * power(x, self.shape)
        if index.is_Integer and 0 < index <= HIGHEST_DEGREE:
            rest = sum(self.complete() * reach**k / math.factorial(k) for k in range(index))
            return self.complete() - rest * sympy.exp(-reach)
        if not self.decays:
            return None
        return self.complete() * (1 - sympy.uppergamma(held(index, True), reach) / sympy.gamma(held(index, True)))


def _monomial(term: Expr, x: sympy.Symbol) -> tuple[Expr, Expr] | None:
    """The factor and the power of ``factor * x^power``."""
    factor, degree = S.One, S.Zero
    for part in sympy.Mul.make_args(term):
        base, exponent = part.as_base_exp()
        scale, variable = base.as_independent(x, as_Add=False)
        if not part.has(x):
            factor *= part
        elif variable == x and not exponent.has(x):
            factor, degree = factor * power(scale, _exact(exponent)), degree + _exact(exponent)
        else:
            return None
    return factor, degree


def _exact(expression: Expr) -> Expr:
    return expression.xreplace({number: sympy.Rational(number.name) for number in expression.atoms(HeldNumber)})


def _antiderivative(term: Expr, x: sympy.Symbol) -> Expr | None:
    """The integral of one term from 0 to ``x``."""
    if (simple := _GammaTerm.of(term, x)) is not None:
        return simple.up_to(x)
    for part in sympy.Mul.make_args(term):  # u' g(u), for g a power or the exponential
        grows = isinstance(part, sympy.exp)
        inner, exponent = (part.args[0], S.Zero) if grows else part.as_base_exp()
        if not inner.has(x) or exponent.has(x) or sympy.count_ops(term) > LONGEST_FRACTION:
            continue
        ratio = sympy.powsimp(sympy.factor_terms(term / part / inner.diff(x)))
        found = _monomial(ratio, x)
        if found is not None and found[1] == 0:
            order = _exact(exponent) + 1
            outer = part if grows else sympy.log(inner) if order == 0 else power(inner, order) / order
            start = at_zero(outer, x)
            return None if start.has(S.NaN, S.ComplexInfinity, S.Infinity, sympy.I) else found[0] * (outer - start)
    return None


def at_zero(expression: Expr, x: sympy.Symbol) -> Expr:
    """The value at zero, where a power with a symbol for its exponent is zero too."""
    zeroed = expression.xreplace({x: S.Zero})
    return zeroed.replace(lambda part: part.is_Pow and part.base == 0, lambda part: S.Zero)


def _split(term: Expr, x: sympy.Symbol) -> tuple[Expr, ...]:
    """A product multiplied out, or a fraction in partial fractions, if that is quick."""
    if _size_expanded(term) > MOST_TERMS:
        return (term,)
    below = sympy.denom(term)
    if below.has(x) and term.is_rational_function(x):
        small = sympy.count_ops(term) <= LONGEST_FRACTION and len(term.free_symbols) <= 5
        if small and max(sympy.degree(part, x) for part in sympy.fraction(sympy.together(term))) <= 4:
            return tuple(sympy.Add.make_args(sympy.apart(term, x)))
        return (term,)
    parts = [S.One]
    for factor in sympy.Mul.make_args(term):  # by hand, as SymPy would move exp(-x) into a denominator
        base, exponent = factor.as_base_exp()
        sums = base.is_Add and base.has(x) and exponent.is_Integer and exponent > 0
        for _ in range(exponent if sums else 1):
            pieces = [piece for inner in base.args for piece in _split(inner, x)] if sums else [factor]
            parts = list(sympy.Add.make_args(sympy.Add(*(part * piece for part in parts for piece in pieces))))
    return tuple(parts)


def _size_expanded(expression: Expr) -> float:
    """A bound on the number of terms after multiplying out."""
    if expression.is_Add:
        return sum(map(_size_expanded, expression.args))
    if expression.is_Mul:
        return min(math.prod(map(_size_expanded, expression.args)), 1e9)
    if expression.is_Pow and expression.exp.is_Integer:
        terms, degree = int(_size_expanded(expression.base)), min(abs(int(expression.exp)), MOST_TERMS)
        return min(math.comb(terms + degree - 1, degree), 1e9)
    return 1
