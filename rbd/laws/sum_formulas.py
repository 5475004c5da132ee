"""Formulas for sums of lifetimes. Importing this module loads SymPy."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import sympy
from sympy import Expr

from rbd.errors import LimitError
from rbd.laws.bounded import Fixed
from rbd.laws.calculus import at_zero, fresh_variable
from rbd.laws.family import NamedSpec
from rbd.laws.gamma import Gamma
from rbd.laws.law import LawSpec
from rbd.remedies import Command

MOST_NESTED_INTEGRALS = 6
MOST_EXPONENTIAL_STAGES = 30

Symbols = Mapping[str, Expr]


def sum_reliability(specs: Sequence[LawSpec], t: Expr, symbols: Symbols) -> Expr:
    """R(t) of a sum: in closed form for gamma and exponential stages that allow it, else a convolution integral."""
    fixed = [spec for spec in specs if isinstance(spec, NamedSpec) and spec.family is Fixed]
    if fixed:
        delay, rest = sum(spec.mean(symbols) for spec in fixed), [spec for spec in specs if spec not in fixed]
        return sympy.Piecewise((1, t < delay), (sum_reliability(rest, t - delay, symbols) if rest else 0, True))
    shapes = _gamma_shapes(specs, symbols)
    if len(specs) == 1:
        return specs[0].reliability(t, symbols)
    if len(shapes) == 1:
        return Gamma.formula(t, rate=next(iter(shapes)), shape=next(iter(shapes.values())))
    if (
        shapes
        and all(shape.is_Integer for shape in shapes.values())
        and sum(shapes.values()) <= MOST_EXPONENTIAL_STAGES
    ):
        return sum(_residue(rate, shapes, t) for rate in shapes)
    check_nesting(len(specs) - 1)
    first, *rest = sorted(specs, key=lambda spec: _jumps(spec.reliability(t, symbols), t))
    age = sympy.Dummy()
    return continued(first.reliability(age, symbols), sum_reliability(rest, t - age, symbols), age, t, symbols)


def continued(lasts: Expr, afterwards: Expr, age: sympy.Symbol, t: Expr, symbols: Symbols, sound: Expr = 1) -> Expr:
    """The chance that one life lasts for ``t``, or ends at some age and what comes afterwards lasts the rest.

    ``lasts`` and ``afterwards`` are chances in terms of ``age``; ``sound`` is the chance that the life starts at all.
    """
    if _jumps(lasts, age):
        raise LimitError(
            f"a sum of laws that fail at fixed times has no density, so no formula; {Command('eval')} solves it"
        )
    variable = fresh_variable(symbols, t, lasts, afterwards)
    later = sympy.Integral((-lasts.diff(age) * afterwards).xreplace({age: variable}), (variable, 0, t))
    ends_at_once = sound - _at_start(lasts, age, sound)
    at_once = 0 if sympy.expand_mul(ends_at_once) == 0 else ends_at_once * afterwards.xreplace({age: sympy.S.Zero})
    return lasts.xreplace({age: t}) + later + at_once


def _at_start(lasts: Expr, age: sympy.Symbol, sound: Expr) -> Expr:
    """The chance of lasting beyond age zero, which a normal law and a mixture with a constant probability may fail."""
    start = lasts.replace(sympy.Piecewise, lambda first, *later: first[0])
    start = start.replace(sympy.Integral, lambda *parts: 0 if parts[-1][-1].has(age) else sympy.Integral(*parts))
    start = at_zero(start, age).replace(sympy.erfc, lambda z: 2 if z.has(sympy.zoo) else sympy.erfc(z))  # lognormal
    start = start.replace(sympy.uppergamma, lambda a, x: sympy.gamma(a) if x == 0 else sympy.uppergamma(a, x))
    return sound if start.has(sympy.nan, sympy.zoo) else start


def check_nesting(depth: int) -> None:
    if depth > MOST_NESTED_INTEGRALS:
        raise LimitError(
            f"this formula would nest over {MOST_NESTED_INTEGRALS} integrals; {Command('eval')} gives its numbers"
        )


def _jumps(reliability: Expr, t: Expr) -> bool:
    """Whether a formula has the step of a fixed time in it."""
    steps = reliability.atoms(sympy.Piecewise)
    return any(all(not piece.expr.free_symbols & t.free_symbols for piece in step.args) for step in steps)


def _gamma_shapes(specs: Sequence[LawSpec], symbols: Symbols) -> dict[Expr, Expr]:
    """The total shape at each rate, if all stages are gamma or exponential; else nothing."""
    shapes: Counter[Expr] = Counter()
    for spec in specs:
        if (rate := spec.constant_rate(symbols)) is not None:
            shapes[rate] += sympy.S.One
        elif isinstance(spec, NamedSpec) and spec.family is Gamma:
            shape = dict(spec.keys)["shape"].symbolic(symbols)
            shapes[shape / spec.mean(symbols)] += shape
        else:
            return {}
    return dict(shapes)


def _residue(rate: Expr, shapes: Mapping[Expr, Expr], t: Expr) -> Expr:
    """The terms in exp(-rate t), from the pole of the Laplace transform there.

    Each other factor of the transform is a binomial series about the pole; their product is cut at the pole's order.
    """
    order = int(shapes[rate])
    series = [rate ** (order - 1 - k) for k in range(order)]
    for other, shape in shapes.items():
        if other != rate:
            factor = [sympy.binomial(-shape, k) * other**shape / (other - rate) ** (shape + k) for k in range(order)]
            series = [sum(series[j] * factor[k - j] for j in range(k + 1)) for k in range(order)]
    return sympy.exp(-rate * t) * sum(series[order - 1 - k] * t**k / math.factorial(k) for k in range(order))
