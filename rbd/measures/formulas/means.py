"""The mean life as a formula: the integral of the reliability, term by term where each term has one."""

from __future__ import annotations

import sympy
from sympy import Add, Expr, Mul, S

from rbd.measures.formulas.terms import Monomial, Terms, multiplied_out, rational
from rbd.measures.formulas.tidying import MOST_TERMS_FACTORED, by_time, tidied, tidied_fraction
from rbd.structure.symbolic.rules import INDEX
from rbd.structure.symbolic.sheet import TIME, Nested, Sheet, split_by_time

LONGEST_INTEGRAND = 20_000
"""Up to this size an integrand is written out, so that no definition hides the time from its integral."""

MOST_STAGES_ADDED = 20


def mean_life(sheet: Sheet, reliability: Expr) -> Nested:
    """A closed form if the reliability is a sum of not too many exponential or Weibull terms, else the integral."""
    if (closed := _term_by_term(multiplied_out(sheet, reliability))) is not None:
        return Nested(closed)
    integrand = tidied(sheet, reliability)
    if integrand.definitions:
        integrand = sheet.condensed(reliability, LONGEST_INTEGRAND)
    only_numbers = integrand.definitions and all(value.is_Rational for _, value in integrand.definitions)
    if only_numbers and (closed := _term_by_term(multiplied_out(Sheet(), integrand.expression))) is not None:
        return integrand._replace(expression=closed)
    return integrand._replace(expression=sympy.Integral(integrand.expression, (TIME, 0, S.Infinity)))


def mean_of_stages(rate: Expr, need: int, count: int) -> Expr:
    """The mean life of ``need`` of ``count`` equal exponential blocks: the sum of the waits for each failure."""
    if count - need < MOST_STAGES_ADDED:
        return Add(*(sympy.Rational(1, working) for working in range(need, count + 1))) / rate
    return sympy.Sum(1 / INDEX, (INDEX, need, count)) / rate


def _term_by_term(terms: Terms | None) -> Expr | None:
    if terms is None:
        return None
    coefficients = by_time(terms)
    few = len(coefficients) <= MOST_TERMS_FACTORED
    sums: dict[Expr, list[Expr]] = {}
    for timed, coefficient in coefficients.items():
        if few and coefficient.is_Add:
            coefficient = tidied_fraction(coefficient)
        if coefficient == 0:
            continue
        if not timed:
            return S.Infinity
        if (integral := _integral(timed)) is None:
            return None
        sums.setdefault(integral[0], []).append(coefficient * integral[1])
    totals = {shared: Add(*parts) for shared, parts in sums.items()}
    return Add(*(shared * (tidied_fraction(total) if few else total) for shared, total in totals.items()))


def _integral(term: Monomial) -> tuple[Expr, Expr] | None:
    """The integral of ``t^k exp(-a t^b)``, as the factor that other terms may share and the rest."""
    order = S.One
    clocks: list[tuple[Expr, Expr, Expr]] = []
    for atom, power in term:
        falling = isinstance(atom, sympy.exp)
        if (form := _as_power_of_time(-atom.args[0] if falling else atom)) is None:
            return None
        weight, pace, shape = form
        if falling:
            clocks.append((weight * rational(power), pace, shape))
        elif weight == pace == 1:
            order += shape * rational(power)
        else:
            return None
    shapes = {shape for _, _, shape in clocks}
    if shapes == {1, 2} and order == 1:
        return S.One, _exponential_with_rayleigh(_total_rate(clocks, S.One), _total_rate(clocks, S(2)))
    if len(shapes) != 1:
        return None
    [shape], paces = shapes, {pace for _, pace, _ in clocks}
    pace = paces.pop() if len(paces) == 1 else S.One
    rate = _total_rate([(weight, own / pace, shape) for weight, own, _ in clocks], shape)
    if rate.is_nonpositive or order.is_nonpositive:
        return None
    if shape == 1:
        return S.One, sympy.gamma(order) / (rate * pace) ** order
    return sympy.gamma(1 + order / shape) / (order * pace**order), rate ** (-order / shape)


def _as_power_of_time(value: Expr) -> tuple[Expr, Expr, Expr] | None:
    """``weight * (pace * t)^shape`` as these three, or None for any other function of time."""
    weight, clock = split_by_time(value)
    base, shape = clock.args if clock.is_Pow else (clock, S.One)
    pace, rest = split_by_time(base)
    return (weight, pace, shape) if rest == TIME and not shape.has(TIME) else None


def _total_rate(clocks: list[tuple[Expr, Expr, Expr]], shape: Expr) -> Expr:
    return Add(*(weight * pace**shape for weight, pace, own in clocks if own == shape))


def _exponential_with_rayleigh(rate: Expr, wear: Expr) -> Expr:
    """The integral of ``exp(-rate t - wear t^2)``."""
    root = sympy.sqrt(wear)
    return Mul(sympy.sqrt(sympy.pi) / (2 * root), sympy.exp(rate**2 / (4 * wear)), sympy.erfc(rate / (2 * root)))
