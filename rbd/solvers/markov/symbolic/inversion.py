"""Functions of time in closed form: sums of polynomials times exponentials, where a chain's roots can be written."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Mapping
from typing import Any

import sympy
from sympy import Expr

from rbd.solvers.markov.symbolic.algebra import Fractions, TooLong, Value
from rbd.solvers.markov.symbolic.process import Process

MOST_TERMS_INVERTED = 120

Terms = dict[tuple[Value, int], Value]
"""The coefficient of t^power exp(-decay t), by (decay, power)."""


def order_without_return(process: Process) -> list[int] | None:
    """The up states, each before those it leads to; None if one of them can be visited twice."""
    following = {i: [j for j in process.moves[i] if process.up[j]] for i in process.up_states}
    try:
        return list(graphlib.TopologicalSorter(following).static_order())[::-1]
    except graphlib.CycleError:
        return None


def survival(algebra: Fractions, process: Process, order: list[int], t: Expr) -> Expr:
    """The chance of being in a state of ``order``, by integrating each state's inflow in turn."""
    inflow: dict[int, Terms] = {state: {} for state in order}
    total: Terms = {}
    for state in order:
        leaving = sum((algebra.of(rate) for rate in process.moves[state].values()), algebra.of(0))
        here: Terms = {(leaving, 0): algebra.of(process.start.get(state, 0))}
        for (decay, power), coefficient in inflow.pop(state).items():
            _add(algebra, here, _convolved(decay, power, leaving), coefficient)
        _add(algebra, total, here, 1)
        for head, rate in process.moves[state].items():
            if head in inflow:
                _add(algebra, inflow[head], here, algebra.of(rate))
    return _expression(algebra, total, t)


def _convolved(decay: Value, power: int, leaving: Value) -> Terms:
    """The integral of u^power exp(-decay u) exp(-leaving (t - u)) from 0 to t."""
    gap = leaving - decay
    if not gap:
        return {(decay, power + 1): gap.field.one / (power + 1)}
    terms = {(decay, power - j): (-1) ** j * math.perm(power, j) / gap ** (j + 1) for j in range(power + 1)}
    return terms | {(leaving, 0): -terms[decay, 0]}


def _add(algebra: Fractions, total: Terms, terms: Terms, factor: Value) -> None:
    for key, coefficient in terms.items():
        if coefficient:
            total[key] = algebra.added(total.get(key, 0), factor * coefficient)


def _expression(algebra: Fractions, terms: Terms, t: Expr) -> Expr:
    polynomials: dict[Value, Expr] = {}
    for (decay, power), coefficient in terms.items():
        polynomials[decay] = polynomials.get(decay, 0) + algebra.expression(coefficient) * t**power
    return sympy.Add(*(factor * sympy.exp(-t * decay.as_expr()) for decay, factor in polynomials.items()))


def inverted(algebra: Fractions, transform: Value, t: Expr) -> Expr | None:
    """The function with this Laplace transform, if its poles are roots of linear or distinct quadratic factors."""
    if len(transform.denom) > MOST_TERMS_INVERTED:
        return None
    s = algebra.of(algebra.s).numer
    factors = [(factor, power) for factor, power in transform.denom.factor_list()[1] if factor.degree(s) > 0]
    if any(factor.degree(s) > 2 or (factor.degree(s) == 2 and power > 1) for factor, power in factors):
        return None
    terms: Terms = {}
    waves = []
    try:
        for factor, power in factors:
            monic = _in_s(algebra, factor)
            rest = algebra.kept(transform * (algebra.field(factor) / monic[0]) ** power)
            monic = [coefficient / monic[0] for coefficient in monic]
            if len(monic) == 2:
                terms |= _at_root(algebra, rest, monic[1], power)
            else:
                waves.append(_at_pair(algebra, rest, monic, t))
    except TooLong:
        return None
    return sympy.Add(_expression(algebra, terms, t), *waves)


def _in_s(algebra: Fractions, polynomial: Any) -> list[Value]:
    """The coefficients by powers of s, the highest first."""
    s = algebra.of(algebra.s).numer
    return [algebra.field(polynomial.coeff_wrt(s, power)) for power in range(max(polynomial.degree(s), 0), -1, -1)]


def _remainder(algebra: Fractions, polynomial: Any, monic: list[Value]) -> list[Value]:
    """The coefficients of a polynomial in s modulo a monic one."""
    rest = [algebra.of(0)] * (len(monic) - 1)
    for coefficient in _in_s(algebra, polynomial):
        lead, shifted = rest[0], [*rest[1:], coefficient]
        rest = [algebra.kept(value - lead * divisor) for value, divisor in zip(shifted, monic[1:], strict=True)]
    return rest


def _at_root(algebra: Fractions, rest: Value, decay: Value, power: int) -> Mapping[tuple[Value, int], Value]:
    """The terms of rest(s) / (s + decay)^power that belong to this pole."""
    terms = {}
    for order in range(power):
        (above,), (below,) = (_remainder(algebra, side, [1, decay]) for side in (rest.numer, rest.denom))
        terms[decay, power - 1 - order] = above / below / math.factorial(order) / math.factorial(power - 1 - order)
        if order < power - 1:
            rest = algebra.kept(rest.diff(algebra.of(algebra.s)))
    return terms


def _at_pair(algebra: Fractions, rest: Value, monic: list[Value], t: Expr) -> Expr:
    """The part of rest(s) / (s^2 + b s + c) that belongs to these two poles. At them, rest(s) is slope * s + level."""
    _, b, c = monic
    (p, q), (u, v) = (_remainder(algebra, side, monic) for side in (rest.numer, rest.denom))
    norm = algebra.kept(v * v - b * u * v + c * u * u)
    slope, level = algebra.kept((p * v - q * u) / norm), algebra.kept((q * v - b * q * u + c * p * u) / norm)
    even, odd = algebra.expression(slope), algebra.expression(2 * level - b * slope)
    middle, discriminant = -algebra.expression(b), algebra.expression(b * b - 4 * c)
    if discriminant.is_negative:
        root = sympy.sqrt(-discriminant)
        return sympy.exp(middle * t / 2) * (even * sympy.cos(root * t / 2) + odd / root * sympy.sin(root * t / 2))
    root = sympy.sqrt(discriminant)
    return sympy.Add(*((even + sign * odd / root) * sympy.exp(t * (middle + sign * root) / 2) for sign in (1, -1))) / 2
