"""From a SymPy expression to a written one: what goes above and below the line, in which order, and in brackets.

These decisions are made once, here. A Notation only spells them, as plain text, LaTeX or MathML.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal

import sympy
from sympy import Expr, S

from rbd.display import DIGITS, probability
from rbd.expressions.symbolic import HeldNumber
from rbd.measures.formulas.notation import Notation
from rbd.measures.formulas.ordering import ordered_factors, ordered_terms
from rbd.structure.symbolic.sheet import MOST_DIGITS, digits

SUM, PRODUCT, POWER, ATOM = range(4)
"""How tightly a piece of writing holds together."""

Fragment = tuple[str, int]

LARGEST_PLAIN_DENOMINATOR = 80
LARGEST_READ = 999


def typeset(value: Expr, notation: Notation, figures: Mapping[Expr, str] | None = None) -> str:
    """The expression in a notation, with any of its symbols shown as ``figures`` and nothing worked out.

    >>> a, b, t = sympy.symbols("a b t")
    >>> typeset(sympy.exp(-t * (a + b)) * 9 / 10, Notation())
    '0.9*exp(-(a + b)*t)'
    """
    return _Typesetter(notation, figures or {}).written(value)


def rounded(value: Expr, kept: int = DIGITS) -> Expr:
    """With a short decimal for each number that would be written in more figures than anyone reads.

    >>> typeset(rounded(sympy.Rational(292968750, 293985047) * sympy.Symbol("a") + sympy.Rational(1, 3)), Notation())
    '1/3 + 0.996543*a'
    """
    value, shorter = _with_small_sums(value), {}
    for one in value.atoms(sympy.Rational):
        decimal = _terminating(abs(one)) if one.q > 1 else Decimal(abs(one.p))
        figures = len(decimal.normalize().as_tuple().digits) if decimal else math.inf
        if max(abs(one.p), one.q) > LARGEST_READ and figures > kept and not (one.p == 1 and one.q < 10**DIGITS):
            size = abs(one)
            text = (
                probability(float(size), float(1 - size), kept)
                if 0.99 < size < 1 - 1e-12
                else f"{float(size):.{kept}g}"
            )
            shorter[one] = sympy.sign(one) * sympy.Rational(text)
    return value.xreplace(shorter)


def _with_small_sums(value: Expr) -> Expr:
    """A huge coefficient is taken out of its sum, so that it cancels against that of the other side of a fraction."""
    factors: dict[Expr, Expr] = {}

    def largest(total: Expr) -> Expr:
        return max(abs(term.as_coeff_Mul()[0]) for term in total.args)

    def scaled(total: Expr) -> Expr:
        factors[held := sympy.Dummy(positive=True)] = largest(total)
        return held * sympy.Add(*(term / factors[held] for term in total.args))

    return value.replace(lambda part: part.is_Add and largest(part) >= 10**DIGITS, scaled).xreplace(factors)


class _Typesetter:
    def __init__(self, notation: Notation, figures: Mapping[Expr, str]) -> None:
        self.notation = notation
        self.figures = figures

    def _raised(self, exponent: Expr, tightness: int = SUM) -> str:
        return _Typesetter(self.notation.raised, self.figures).written(exponent, tightness)

    def written(self, value: Expr, tightness: int = SUM) -> str:
        return self._enclosed(self._fragment(value), tightness)

    def _enclosed(self, fragment: Fragment, tightness: int) -> str:
        return fragment[0] if fragment[1] >= tightness else self.notation.brackets(fragment[0])

    def _fragment(self, value: Expr) -> Fragment:
        if isinstance(value, HeldNumber) or value in self.figures:
            return self._decimal(Decimal(self.figures.get(value, value.name)))
        if value.is_Symbol:
            return self.notation.symbol(value.name), ATOM
        if value.is_Add or _is_negative(value):
            return self._sum(value), SUM
        if value.is_Float:
            return self._decimal(Decimal(str(value)))
        if value.is_Integer:
            return self.notation.number(str(value)), ATOM
        if value.is_Rational or value.is_Mul or (value.is_Pow and _is_reciprocal(value)):
            return self._quotient(ordered_factors(value))
        if value.is_Pow:
            return self._power(value.base, value.exp)
        return self._function(value)

    def _sum(self, value: Expr) -> str:
        terms = ordered_terms(value)
        if len(terms) <= 3 and (first := next((term for term in terms if not _is_negative(term)), None)) is not None:
            terms.insert(0, terms.pop(terms.index(first)))
        return self.notation.sum([(_is_negative(term), self._magnitude(term)) for term in terms])

    def _magnitude(self, term: Expr) -> str:
        if not _is_negative(term):
            return self.written(term, PRODUCT)
        number, *others = ordered_factors(term)
        return self._enclosed(self._quotient([-number, *others]), PRODUCT)

    def _quotient(self, factors: list[Expr], decimals: bool = True) -> Fragment:
        number = factors.pop(0) if factors[0].is_Rational else S.One
        above = [self._fragment(factor) for factor in factors if not _is_reciprocal(factor)]
        below = [self._power(factor.base, -factor.exp) for factor in factors if _is_reciprocal(factor)]
        plain = number.q <= LARGEST_PLAIN_DENOMINATOR if below else bool(above) and number.p == 1 and number.q <= 8
        if decimals and not (plain or self.notation.exact) and (decimal := _terminating(number)):
            above.insert(0, self._decimal(decimal))
        else:
            above[:0] = [self._fragment(sympy.Integer(number.p))] if number.p != 1 or not above else []
            below[:0] = [self._fragment(sympy.Integer(number.q))] if number.q != 1 else []
        if not below:
            return self._product(above)
        over, under = self._product(above), self._product(below)
        if self.notation.stacks_fractions:
            return self.notation.fraction(over[0], under[0]), PRODUCT
        return self.notation.fraction(self._enclosed(over, PRODUCT), self._enclosed(under, POWER)), PRODUCT

    def _product(self, fragments: list[Fragment]) -> Fragment:
        if len(fragments) == 1:
            return fragments[0]
        return self.notation.product([self._enclosed(fragment, PRODUCT) for fragment in fragments]), PRODUCT

    def _power(self, base: Expr, exponent: Expr) -> Fragment:
        if exponent == 1:
            return self._fragment(base)
        if exponent == S.Half:
            return self.notation.root(self.written(base)), POWER
        scaled = base.is_Mul and base.args[0].is_Rational and base.args[0].p == 1  # t/12000 shows a Weibull scale
        fragment = self._quotient(ordered_factors(base), decimals=False) if scaled else self._fragment(base)
        raised = self._raised(exponent, SUM if self.notation.planar else ATOM)
        return self.notation.power(self._enclosed(fragment, ATOM), raised), POWER

    def _decimal(self, value: Decimal) -> Fragment:
        sign, figures, exponent = value.as_tuple()
        significant = "".join(map(str, figures)).rstrip("0") or "0"
        if sign:
            return self.notation.sum([(True, self._decimal(value.copy_abs())[0])]), SUM
        if -4 <= value.adjusted() < 12 or not value:
            text = f"{value:f}"
            return self.notation.number(text.rstrip("0").rstrip(".") if int(exponent) < 0 else text), ATOM
        mantissa = f"{significant[0]}.{significant[1:]}".rstrip(".")
        return self.notation.scientific(mantissa, value.adjusted()), PRODUCT if self.notation.planar else ATOM

    def _function(self, value: Expr) -> Fragment:
        notation = self.notation
        if isinstance(value, sympy.exp) or value == S.Exp1:
            exponent = self._raised(value.args[0] if value.args else S.One)
            return notation.exponential(exponent), POWER if notation.planar else ATOM
        if isinstance(value, sympy.Integral | sympy.Sum) and [len(limit) for limit in value.limits] == [3]:
            body = self.written(value.function, PRODUCT if notation.planar else SUM)
            write = notation.integral if isinstance(value, sympy.Integral) else notation.summation
            return write(body, *map(self.written, value.limits[0])), SUM if notation.planar else ATOM
        if isinstance(value, sympy.Piecewise):
            rows = [(self.written(part), None if when == S.true else self.written(when)) for part, when in value.args]
            return notation.cases(rows), SUM if notation.planar else ATOM
        if getattr(value, "rel_op", None) in ("<", "<=", ">", ">="):
            return notation.relation(self.written(value.lhs), value.rel_op, self.written(value.rhs)), SUM
        if not value.args:
            return notation.constant(str(value)), ATOM
        return notation.call(type(value).__name__, [self.written(part) for part in value.args]), ATOM


def _is_negative(term: Expr) -> bool:
    number = term.args[0] if term.is_Mul else term
    return bool(number.is_Number and number.is_extended_negative)


def _is_reciprocal(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0)


def _terminating(number: sympy.Rational) -> Decimal | None:
    """The fraction as a decimal, if that comes to an end soon enough."""
    places = next((places for places in range(1, 4 * digits(number) + 5) if 10**places % number.q == 0), None)
    if number.q == 1 or places is None:
        return None
    figures = str(number.p * 10**places // number.q)
    return Decimal(f"{figures}e-{places}") if len(figures) <= MOST_DIGITS + 8 else None
