"""SymPy as an arithmetic for programs. Importing this module loads SymPy."""

from __future__ import annotations

import operator
from fractions import Fraction

import sympy

from rbd.errors import LimitError
from rbd.expressions.calls import COMPARISONS, called
from rbd.expressions.program import Arithmetic

MOST_EXACT_BITS = 10_000


def _rational(digits: str) -> sympy.Expr:
    return sympy.Rational(*Fraction(digits).as_integer_ratio())


class HeldNumber(sympy.Symbol):  # type: ignore[misc]
    """A positive exponent that SymPy must leave alone, named by its digits.

    As a fraction it would turn ``(t/12000)**1.8`` into fifth roots of 375, and take minutes over a fitted shape.
    """

    def _eval_evalf(self, precision: int) -> sympy.Expr:
        return sympy.Float(self.name, precision=precision)


def held(exponent: sympy.Expr, whole_too: bool = False) -> sympy.Expr:
    """The exponent, as a HeldNumber if it is a fraction."""
    if not exponent.is_Rational or (exponent.is_Integer and not whole_too):
        return exponent
    return sympy.sign(exponent) * HeldNumber(repr(abs(float(exponent))), positive=True)


def released(expression: sympy.Expr) -> sympy.Expr:
    """The expression with a float for each HeldNumber."""
    return expression.xreplace({number: sympy.Float(number.name) for number in expression.atoms(HeldNumber)})


def hazard_scaled(reliability: sympy.Expr, factor: sympy.Expr) -> sympy.Expr:
    """R to this power, with the factor inside the exponent if R is an exponential."""
    is_exponential = isinstance(reliability, sympy.exp)
    return sympy.exp(factor * reliability.args[0]) if is_exponential else power(reliability, factor)


def power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """A power that is quick to form: in floating point where it would have thousands of digits, like 1.0001^1e9."""
    if not exponent.is_Rational or base == 1:
        return base**exponent
    bits = max((max(abs(part.p), part.q).bit_length() for part in base.atoms(sympy.Rational)), default=1)
    if bits * abs(exponent) > MOST_EXACT_BITS or (base.is_number and exponent.q > 2):
        return (base.evalf(40) ** exponent.evalf(40)).evalf(15) if base.is_number else base ** held(exponent, True)
    return base ** (exponent if base.is_number else held(exponent))


def _call(name: str, *values: sympy.Expr) -> sympy.Expr:
    if all(value.is_number for value in values):
        return _rational(repr(called(name, *map(float, values))))
    if name == "weibull_shape":
        raise LimitError("a Weibull shape has no formula in the mean and the deviation; give them as numbers")
    holds = [sympy.Ne(value, 0) for value in values]
    if name in ("ite", "switch"):
        return sympy.Piecewise(*zip(values[1::2], holds[:-1:2], strict=True), (values[-1], True))
    if name in COMPARISONS or name in ("not", "and", "or"):
        relation = getattr(sympy, COMPARISONS.get(name, name).title())
        return sympy.Piecewise((1, relation(*(values if name in COMPARISONS else holds))), (0, True))
    if name == "mod":
        return sympy.sign(values[0]) * sympy.Mod(abs(values[0]), abs(values[1]))
    return getattr(sympy, {"ceil": "ceiling", "abs": "Abs", "min": "Min", "max": "Max"}.get(name, name))(*values)


SYMPY: Arithmetic = {
    "number": _rational,
    "pi": lambda: sympy.pi,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": power,
    "neg": operator.neg,
    "exp": sympy.exp,
    "log": sympy.log,
    "sqrt": sympy.sqrt,
    "call": _call,
}
