"""SymPy as an arithmetic for programs. Importing this module loads SymPy."""

from __future__ import annotations

import operator
from fractions import Fraction

import sympy

from rbd.expressions.program import Arithmetic

MOST_EXACT_BITS = 10_000


def _rational(digits: str) -> sympy.Expr:
    return sympy.Rational(*Fraction(digits).as_integer_ratio())


def _power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """A power, in floating point where the exact one would have thousands of digits, like 1.0000001^1e9."""
    if exponent.is_Rational:
        bits = max((max(abs(part.p), part.q).bit_length() for part in base.atoms(sympy.Rational)), default=1)
        if bits * abs(exponent) > MOST_EXACT_BITS or (base.is_number and exponent.q > MOST_EXACT_BITS):
            return base.evalf(30) ** exponent.evalf(30)
    return base**exponent


SYMPY: Arithmetic = {
    "number": _rational,
    "pi": lambda: sympy.pi,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": _power,
    "neg": operator.neg,
    "exp": sympy.exp,
    "log": sympy.log,
    "sqrt": sympy.sqrt,
}
