"""The Sheet: a formula as a list of short definitions, so that its length grows with the Plan and never faster."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import sympy
from sympy import Add, Expr, Mul

from rbd.errors import LimitError
from rbd.remedies import Command

TIME = sympy.Symbol("t")

MOST_DEFINITIONS = 20_000
LONGEST_GROUP = 8
"""Sums and products with more members are split, so that the product rule stays linear and lines stay readable."""

MOST_DIGITS = 24
"""A number is not multiplied out, nor raised to a power, beyond this many digits."""

MOST_CONDENSED = 300
"""A longer sheet is no easier to read for having fewer lines, and is left as it is."""

ONE_LINE = 110
SHORT = 9
SHORT_IF_USED_ONCE = 30


class Nested(NamedTuple):
    """An expression, and the definitions of the names in it, each using only earlier ones."""

    expression: Expr
    definitions: tuple[tuple[sympy.Symbol, Expr], ...] = ()

    @property
    def size(self) -> int:
        return size(self.expression) + sum(3 + size(value) for _, value in self.definitions)

    @property
    def written_out_size(self) -> int:
        """The size that it would have with every definition written in its places."""
        sizes: dict[Expr, int] = {}
        for name, value in self.definitions:
            sizes[name] = size(value, sizes)
        return size(self.expression, sizes)


def too_long(reason: str) -> LimitError:
    return LimitError(f"the formula is too long to write: {reason}; {Command('eval')} gives the exact numbers")


def size(expression: Expr, known: Mapping[Expr, int] | None = None) -> int:
    """About how many signs it takes to write an expression. A name counts as one, or as ``known`` says."""
    if expression.is_Rational:
        return 1 + _figures(expression) // 3
    if not expression.args:
        return known.get(expression, 1) if known else 1
    return 1 + sum(size(part, known) for part in expression.args if part is not sympy.S.NegativeOne)


def atoms(expression: Expr) -> list[Expr]:
    """The symbols and numbers in an expression, once for each place."""
    return [atom for part in expression.args for atom in atoms(part)] if expression.args else [expression]


def digits(number: sympy.Rational) -> int:
    """About how many digits the longer of a fraction's two parts has."""
    return int(0.302 * max(abs(number.p), number.q).bit_length())


def _figures(number: sympy.Rational) -> int:
    """How many figures a fraction has, without the zeros that a power of ten takes away."""
    if digits(number) > MOST_DIGITS:
        return digits(number)
    return sum(len(str(part).strip("-0")) for part in (number.p, number.q) if part != 1)


def product(factors: Iterable[Expr]) -> Expr:
    """The product, with its exponentials gathered into one, and without SymPy's way of spreading a number over a sum.

    >>> a, b = sympy.symbols("a b")
    >>> product([sympy.exp(-a * TIME), sympy.exp(-b * TIME)]), product([sympy.Integer(2), a + b])
    (exp(-t*(a + b)), 2*(a + b))
    """
    flat = [factor for item in factors for factor in Mul.make_args(item)]
    exponents = [factor.args[0] for factor in flat if isinstance(factor, sympy.exp)]
    if len(exponents) > 1:
        flat = [exponential(exponents), *(factor for factor in flat if not isinstance(factor, sympy.exp))]
    sums = [factor for factor in flat if not factor.is_Rational]
    if len(sums) == 1 and sums[0].is_Add:
        number = Mul(*(factor for factor in flat if factor.is_Rational))
        return number * sums[0] if number in (-1, 0, 1) else Mul(number, sums[0], evaluate=False)
    return Mul(*flat)


def exponential(exponents: Iterable[Expr]) -> Expr:
    """``exp`` of a sum, in which the terms with the same function of time are gathered."""
    rates: dict[Expr, list[Expr]] = {}
    for term in (term for exponent in exponents for term in Add.make_args(exponent)):
        rate, clock = split_by_time(term)
        rates.setdefault(clock, []).append(-rate)
    exponent = Add(*(Mul(-1, Add(*each), clock) for clock, each in rates.items()))
    return sympy.exp(exponent, evaluate=not exponent.has(TIME))  # evaluating hunts for logarithms, slowly


def split_by_time(term: Expr) -> tuple[Expr, Expr]:
    """A product as its factors without the time and its factors with it."""
    timed = [factor for factor in Mul.make_args(term) if factor.has(TIME)]
    return Mul(*(factor for factor in Mul.make_args(term) if factor not in timed)), Mul(*timed)


class Sheet:
    """Definitions in the order in which they were made. Equal expressions get one name.

    Names are SymPy dummies, whose own name is only a wish: a letter to be numbered, or a name such as ``P_train``.
    """

    def __init__(self, letter: str = "P") -> None:
        self.letter = letter
        self.values: dict[sympy.Symbol, Expr] = {}
        self._names: dict[object, sympy.Symbol] = {}

    def define(self, value: Expr, wish: str | None = None) -> Expr:
        """A name for the value, unless it is a name or a number already."""
        return self.name(value, wish) if value.args else value

    def name(self, value: Expr, wish: str | None = None, kind: object = None) -> sympy.Symbol:
        """A name for any value. Equal values of different ``kind`` get different names."""
        if (value, kind) not in self._names:
            if len(self.values) >= MOST_DEFINITIONS:
                raise too_long(f"it needs over {MOST_DEFINITIONS:,} definitions")
            name = self._names[value, kind] = sympy.Dummy(wish or self.letter)
            self.values[name] = value
        return self._names[value, kind]

    def joined(self, operation: Callable[..., Expr], members: list[Expr]) -> Expr:
        """The sum or product of any number of members, by way of named groups if they are many."""
        while len(members) > LONGEST_GROUP:
            groups = range(0, len(members), LONGEST_GROUP)
            members = [self.define(operation(*members[start : start + LONGEST_GROUP])) for start in groups]
        return operation(*members)

    def needed(self, expression: Expr) -> tuple[list[sympy.Symbol], Counter[Expr]]:
        """The names that an expression rests on, in order, and how often each is mentioned."""
        uses: Counter[Expr] = Counter()
        stack = atoms(expression)
        while stack:
            if (atom := stack.pop()) in self.values:
                uses[atom] += 1
                stack += atoms(self.values[atom]) if uses[atom] == 1 else ()
        return sorted(uses, key=lambda name: name.dummy_index), uses

    def condensed(self, expression: Expr, one_line: int = ONE_LINE) -> Nested:
        """The expression with short definitions written in their places, and all of them if it then fits a line."""
        names, uses = self.needed(expression)
        whole = Nested(expression, tuple((name, self.values[name]) for name in names))
        fits = whole.written_out_size <= one_line
        if fits or len(names) <= MOST_CONDENSED:
            writer = _Writer(self.letter)
            for name, value in whole.definitions:
                once = uses[name] == 1 and "_" not in name.name
                writer.take(name, value, math.inf if fits else SHORT_IF_USED_ONCE if once else SHORT)
            whole = Nested(writer.written(expression), tuple(writer.kept.items()))
        if whole.definitions and whole.expression == whole.definitions[-1][0]:
            return Nested(whole.definitions[-1][1], whole.definitions[:-1])
        return whole


class _Writer:
    """Writes values in the place of their names, and remembers the definitions that stay."""

    def __init__(self, letter: str) -> None:
        self.kept: dict[Expr, Expr] = {}
        self._values: dict[Expr, Expr] = {}
        self._numbers: defaultdict[Expr, Expr] = defaultdict(lambda: sympy.Dummy(letter))

    def take(self, name: Expr, value: Expr, longest: float) -> None:
        written = self.written(value)
        if _has_long_number(written):
            numbers = [atom for atom in atoms(value) if atom in self._values and self._values[atom].is_Rational]
            self.kept |= {atom: self._values.pop(atom) for atom in dict.fromkeys(numbers)}
            written = self.written(value)
        (self._values if size(written) <= longest else self.kept)[name] = written

    def written(self, expression: Expr) -> Expr:
        if not expression.args:
            return self._values.get(expression, expression)
        parts = [self.written(part) for part in expression.args]
        if all(new is old for new, old in zip(parts, expression.args, strict=True)):
            return expression
        if expression.is_Pow and parts[1].is_Integer and _has_long_number(parts[0], abs(int(parts[1]))):
            number, rest = parts[0].as_coeff_Mul()
            self.kept[self._numbers[number]] = number
            parts[0] = self._numbers[number] * rest
        return product(parts) if expression.is_Mul else expression.func(*parts)


def _has_long_number(value: Expr, power: int = 1) -> bool:
    coefficient = value.as_coeff_Mul(rational=True)[0]
    return bool(abs(coefficient) not in (0, 1) and max(digits(coefficient), 0.3) * power > MOST_DIGITS)
