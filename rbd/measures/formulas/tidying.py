"""Of the ways to write a small result, the one that a textbook would print.

The candidates are the form that follows the structure, the multiplied-out sum, and its factors. SymPy is asked to
factor only what a cheap bound shows to be small, and never to simplify.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

import sympy
from sympy import Add, Expr, Mul

from rbd.measures.formulas.ordering import ordered_terms
from rbd.measures.formulas.terms import Exact, Monomial, Terms, multiplied_out, rational, short_parts, term_expression
from rbd.structure.symbolic.sheet import MOST_CONDENSED, TIME, Nested, Sheet, product, size

MOST_TERMS_SHOWN = 250
MOST_TERMS_IN_A_PART = 8
MOST_TERMS_FACTORED = 30
MOST_TERMS_CANCELLED = 400
MOST_VARIABLES_FACTORED = 8
HIGHEST_DEGREE_FACTORED = 24
SMALLEST_SCALE = 100

PLAIN_SUM_BONUS = 1.3
"""A plain sum of terms is easiest to read and to integrate, so it may be this much longer than its rivals."""


def tidied(sheet: Sheet, expression: Expr, bonus: float = PLAIN_SUM_BONUS) -> Nested:
    """The shortest form of an expression on a sheet."""
    _shorten_parts(sheet, expression, bonus)
    nested = sheet.condensed(expression)
    terms = multiplied_out(sheet, expression, MOST_TERMS_SHOWN)
    if terms is None:
        return nested
    candidates: list[tuple[float, Nested]] = [(nested.size, nested)]
    if 2 * len(terms) <= bonus * nested.size:
        plain = _gathered(terms)
        candidates.insert(0, (size(plain) / bonus, Nested(plain)))
    if len(terms) > 1 and (factors := _factors(terms)) is not None:
        candidates.append((size(factors), Nested(factors)))
    return min(candidates, key=lambda candidate: candidate[0])[1]


def tidied_ratio(sheet: Sheet, numerator: Expr, denominator: Expr) -> Expr:
    """A quotient with common factors cancelled if it is small; else as it stands, in the sheet's names."""
    above, below = (multiplied_out(sheet, part, 2 * MOST_TERMS_FACTORED) for part in (numerator, denominator))
    quotient = sheet.define(numerator) / sheet.define(denominator)
    if above is None or not below:
        return quotient
    candidates = [_factors(above, below), _gathered(above) / _gathered(below)]
    shortest = min((candidate for candidate in candidates if candidate is not None), key=size)
    return shortest if size(shortest) <= PLAIN_SUM_BONUS * sheet.condensed(quotient).size else quotient


def tidied_fraction(value: Expr) -> Expr:
    """A ratio of polynomials in lowest terms and in factors, if that is shorter. Functions count as variables."""
    masks: dict[Expr, sympy.Symbol] = {}
    factors = _factored(_masked(value, masks), len(masks))
    return value if factors is None else min(_unmasked(factors, masks), value, key=size)


def by_time(terms: Terms, kind: type[Expr] = Expr) -> dict[Monomial, Expr]:
    """Each function of time among the terms, or each of one kind, with its whole coefficient."""
    gathered: dict[Monomial, list[Expr]] = {}
    for monomial, coefficient in terms.items():
        timed = frozenset(pair for pair in monomial if isinstance(pair[0], kind) and pair[0].has(TIME))
        gathered.setdefault(timed, []).append(term_expression(monomial - timed, coefficient))
    return {timed: Add(*parts) for timed, parts in gathered.items()}


def _shorten_parts(sheet: Sheet, expression: Expr, bonus: float) -> None:
    """Write each small group inside a large formula as a plain sum, where that is shorter."""
    if len(sheet.values) > MOST_CONDENSED:
        return
    sizes: dict[Expr, int] = {}
    for name, terms in short_parts(sheet, expression, MOST_TERMS_IN_A_PART).items():
        sizes[name] = size(sheet.values[name], sizes)
        rough = sum(1 + size(rational(number)) + sum(size(atom) for atom, _ in term) for term, number in terms.items())
        if len(terms) > 2 and rough < sizes[name] and size(plain := _gathered(terms)) < bonus * sizes[name]:
            sheet.values[name], sizes[name] = plain, size(plain)


def _gathered(terms: Terms) -> Expr:
    """The plain sum. The coefficient of each exponential, or one with fractions in it, is brought together."""
    gathered = by_time(terms, sympy.exp)
    fractions = any(power < 0 for monomial in terms for _, power in monomial)
    if not (fractions or any(gathered)):
        return Add(*gathered.values())
    if len(terms) <= MOST_TERMS_FACTORED:
        gathered = {timed: tidied_fraction(value) if value.is_Add else value for timed, value in gathered.items()}
    return Add(*(_signed(product([value, term_expression(timed)])) for timed, value in gathered.items()))


def _factors(*parts: Terms) -> Expr | None:
    """One table of terms in factors, or the quotient of two; None if they are too large to factor."""
    powers = {pair for terms in parts for monomial in terms for pair in monomial}
    if max(map(len, parts)) > MOST_TERMS_FACTORED or len(dict(powers)) > 2 * MOST_VARIABLES_FACTORED:
        return None
    units = _units(powers)
    masks: dict[Expr, sympy.Symbol] = {}
    variables = {atom: _masked(term_expression([(atom, unit)]), masks) for atom, unit in units.items()}

    def polynomial(terms: Terms) -> Expr:
        return Add(*(
            Mul(rational(coefficient), *(variables[atom] ** int(power / units[atom]) for atom, power in monomial))
            for monomial, coefficient in terms.items()
        ))  # fmt: skip

    factors = _factored(polynomial(parts[0]) / Mul(*map(polynomial, parts[1:])), len(masks))
    return None if factors is None else _unmasked(factors, masks)


def _units(powers: Iterable[tuple[Expr, Exact]]) -> dict[Expr, Fraction]:
    """For each atom, the power of it that serves as the variable: the largest that divides all, for an exponential."""
    units: dict[Expr, Fraction] = {}
    for atom, power in sorted(powers, key=lambda pair: pair[0].sort_key()):
        unit = units.get(atom, Fraction(0 if isinstance(atom, sympy.exp) else 1))
        units[atom] = Fraction(math.gcd(unit.numerator, power.numerator), math.lcm(unit.denominator, power.denominator))
    return units


def _masked(value: Expr, masks: dict[Expr, sympy.Symbol]) -> Expr:
    """The value as a ratio of polynomials, with a new variable for everything else in it."""
    if value.is_Add or value.is_Mul:
        return value.func(*(_masked(part, masks) for part in value.args))
    if value.is_Pow and value.exp.is_Integer:
        return _masked(value.base, masks) ** value.exp
    return value if value.is_Rational else masks.setdefault(value, sympy.Symbol(f"x{len(masks)}"))


def _unmasked(factors: Expr, masks: dict[Expr, sympy.Symbol]) -> Expr:
    masked = {mask: value for value, mask in masks.items()}

    def restored(value: Expr) -> Expr:
        parts = [restored(part) for part in value.args]
        return product(parts) if value.is_Mul else value.func(*parts) if parts else masked.get(value, value)

    return _signed(restored(factors))


def _factored(ratio: Expr, variables: int) -> Expr | None:
    if variables > MOST_VARIABLES_FACTORED or size(ratio) > 10 * MOST_TERMS_CANCELLED:
        return None
    ratio = sympy.together(ratio)
    for factor in Mul.make_args(ratio):
        degree, terms = _bounds(factor.base if factor.is_Pow else factor)
        if degree > HIGHEST_DEGREE_FACTORED or min(terms, math.comb(degree + variables, degree)) > MOST_TERMS_CANCELLED:
            return None
    return sympy.factor(ratio)


def _bounds(polynomial: Expr) -> tuple[int, int]:
    """Upper bounds on the degree, and on the number of terms once multiplied out."""
    if polynomial.is_Pow:
        (degree, terms), power = _bounds(polynomial.base), abs(int(polynomial.exp))
        return degree * power, terms ** min(power, HIGHEST_DEGREE_FACTORED)
    if not polynomial.args:
        return int(not polynomial.is_Rational), 1
    degrees, counts = zip(*map(_bounds, polynomial.args), strict=True)
    return (max(degrees), sum(counts)) if polynomial.is_Add else (sum(degrees), math.prod(counts))


def _signed(value: Expr) -> Expr:
    """A product in which each sum starts with a plus and a small number: ``(1 - 0.002*x)``, not ``(x - 500)``."""
    factors = []
    for factor in Mul.make_args(value):
        base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
        if base.is_Add and power.is_Integer and (scale := _scale(ordered_terms(base)[0].as_coeff_Mul()[0])) != 1:
            factors += [scale**power, (base / scale) ** power]
        else:
            factors.append(factor)
    return product(factors)


def _scale(leading: Expr) -> Expr:
    """What to take out of a sum with this first coefficient. Factoring turns decimals into long whole numbers."""
    if not leading.is_Integer or abs(leading) < SMALLEST_SCALE:
        return sympy.sign(leading)
    whole = abs(int(leading))
    divides_a_power_of_ten = pow(10, whole.bit_length(), whole) == 0
    return leading if divides_a_power_of_ten else sympy.sign(leading) * 10 ** int(math.log10(whole))
