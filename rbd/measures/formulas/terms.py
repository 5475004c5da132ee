"""Multiplying out, within a budget: sums of exponentials and polynomials as tables of terms.

SymPy's ``expand`` cannot be stopped, and takes minutes where the answer would be useless anyway. Here a term is a set
of atoms with rational powers, in which ``exp(-2*a*t)`` is the atom ``exp(-a*t)`` squared, so like terms merge at once.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

import sympy
from sympy import Add, Expr, Mul

from rbd.structure.symbolic.sheet import Sheet, atoms, exponential, split_by_time

Exact = int | Fraction
Monomial = frozenset[tuple[Expr, Exact]]
Terms = dict[Monomial, Exact]

MOST_TERMS = 1_100
MOST_PRODUCTS = 1_500_000
MOST_BITS = 4_000

_ONE: Monomial = frozenset()


class _PastBudget(Exception):
    """The multiplied-out form is too long to be of use."""


def multiplied_out(sheet: Sheet, expression: Expr, most_terms: int = MOST_TERMS) -> Terms | None:
    """The terms of an expression on a sheet; None as soon as any part of it has too many."""
    expansion = _Expansion(most_terms)
    try:
        for name in sheet.needed(expression)[0]:
            expansion.known[name] = expansion.of(sheet.values[name])
        return expansion.of(expression)
    except _PastBudget:
        return None


def short_parts(sheet: Sheet, expression: Expr, most_terms: int) -> dict[Expr, Terms]:
    """The terms of each definition under an expression, as far as they have no more than these."""
    expansion = _Expansion(most_terms)
    for name in sheet.needed(expression)[0]:
        if all(atom in expansion.known or atom not in sheet.values for atom in atoms(sheet.values[name])):
            with suppress(_PastBudget):
                expansion.known[name] = expansion.of(sheet.values[name])
    return expansion.known


def term_expression(monomial: Iterable[tuple[Expr, Exact]], coefficient: Exact = 1) -> Expr:
    """One term in SymPy, with a single exponential."""
    factors, exponents = [rational(coefficient)], []
    for atom, power in monomial:
        if isinstance(atom, sympy.exp):
            exponents.append(atom.args[0] * rational(power))
        else:
            factors.append(atom ** rational(power))
    return Mul(*factors, exponential(exponents))


def terms_expression(terms: Terms) -> Expr:
    return Add(*(term_expression(monomial, coefficient) for monomial, coefficient in terms.items()))


def rational(number: Exact) -> sympy.Rational:
    return sympy.Rational(number.numerator, number.denominator)


def _exact(number: sympy.Rational) -> Exact:
    return int(number.p) if number.q == 1 else Fraction(number.p, number.q)


class _Expansion:
    def __init__(self, most_terms: int) -> None:
        self.known: dict[Expr, Terms] = {}
        self._most_terms = most_terms
        self._products = 0
        self._monomials: dict[tuple[Monomial, Monomial], Monomial] = {}

    def of(self, value: Expr) -> Terms:
        if value in self.known:
            return self.known[value]
        if value.is_Rational:
            return {_ONE: _exact(value)} if value else {}
        if value.is_Add:
            return self._sum(term for part in value.args for term in self.of(part).items())
        if value.is_Mul:
            return self._product(map(self.of, value.args))
        if value.is_Pow and value.exp.is_Integer and value.exp > 0:
            return self._power(self.of(value.base), int(value.exp))
        if value.is_Pow and value.exp.is_Integer:
            return {frozenset({(value.base, int(value.exp))}): 1}
        if isinstance(value, sympy.exp):
            return self._product({frozenset({atom}): 1} for atom in _exponential_atoms(value.args[0]))
        if isinstance(value, sympy.binomial) and all(part.is_Integer for part in value.args):
            return {_ONE: self._binomial(*map(int, value.args))}
        if isinstance(value, sympy.Sum) and not self.known.keys().isdisjoint(value.free_symbols):
            return self._summation(value)
        return {frozenset({(value, 1)}): 1}

    def _binomial(self, count: int, chosen: int) -> int:
        if count > self._most_terms:
            raise _PastBudget
        return math.comb(count, chosen)

    def _summation(self, value: sympy.Sum) -> Terms:
        index, low, high = value.limits[0]
        if max(value.function.atoms(sympy.Integer)) > math.isqrt(10 * self._most_terms):
            raise _PastBudget
        return self.of(Add(*(value.function.xreplace({index: sympy.Integer(at)}) for at in range(low, high + 1))))

    def _sum(self, terms: Iterable[tuple[Monomial, Exact]]) -> Terms:
        total: Terms = {}
        for monomial, coefficient in terms:
            total[monomial] = total.get(monomial, 0) + coefficient
        total = {monomial: coefficient for monomial, coefficient in total.items() if coefficient}
        if len(total) > self._most_terms or any(_bits(value) > MOST_BITS for value in total.values()):
            raise _PastBudget
        return total

    def _product(self, factors: Iterable[Terms]) -> Terms:
        result: Terms = {_ONE: 1}
        for factor in factors:
            cost = len(result) * len(factor)
            self._products += cost * (1 if all(isinstance(value, int) for value in factor.values()) else 10)
            if self._products > MOST_PRODUCTS or cost > 40 * self._most_terms:
                raise _PastBudget
            pairs = ((one, other) for one in result.items() for other in factor.items())
            result = self._sum((self._times(one[0], other[0]), one[1] * other[1]) for one, other in pairs)
        return result

    def _power(self, base: Terms, exponent: int) -> Terms:
        if len(base) > 1 and exponent >= self._most_terms:
            raise _PastBudget
        result: Terms = {_ONE: 1}
        for bit in f"{exponent:b}":
            result = self._product([result, result, base] if bit == "1" else [result, result])
        return result

    def _times(self, one: Monomial, other: Monomial) -> Monomial:
        if not one or not other:
            return one or other
        if (one, other) not in self._monomials:
            powers = dict(one)
            for atom, power in other:
                powers[atom] = powers.get(atom, 0) + power
            self._monomials[one, other] = frozenset(pair for pair in powers.items() if pair[1])
        return self._monomials[one, other]


def _exponential_atoms(exponent: Expr) -> Iterable[tuple[Expr, Exact]]:
    """``-(2*a + b)*t`` gives ``exp(-a*t)`` squared and ``exp(-b*t)``."""
    for term in Add.make_args(exponent):
        rate, clock = split_by_time(term)
        scale, rate = rate.as_coeff_Mul(rational=True)
        for part in Add.make_args(rate):
            share, part = part.as_coeff_Mul(rational=True)
            yield sympy.exp(Mul(-1, part, clock), evaluate=False), _exact(-scale * share)


def _bits(number: Exact) -> int:
    return max(abs(number.numerator), number.denominator).bit_length()
