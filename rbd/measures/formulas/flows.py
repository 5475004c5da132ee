"""The chain rule over a Sheet: densities, hazards and failure frequencies from those of the leaves."""

from __future__ import annotations

from collections.abc import Mapping

import sympy
from sympy import Add, Expr, Mul, S

from rbd.expressions.symbolic import HeldNumber, power
from rbd.structure.symbolic.rules import INDEX, ways
from rbd.structure.symbolic.sheet import TIME, Sheet, split_by_time


def density_of(reliability: Expr) -> Expr:
    """Minus the derivative by time, with a power of the time lowered by one and not divided by it.

    >>> a, b = sympy.symbols("a b")
    >>> density_of(sympy.exp(-((TIME / a) ** b)))
    b*(t/a)**(b - 1)*exp(-(t/a)**b)/a
    """
    if isinstance(reliability, sympy.exp) and (hazard := _slope_of_a_power(-reliability.args[0])) is not None:
        return hazard * reliability
    return -reliability.diff(TIME).replace(lambda part: part.is_Mul and 1 / TIME in part.args, _lowered)


def _slope_of_a_power(term: Expr) -> Expr | None:
    """The derivative of ``c*t`` or ``c*(a*t)**b``, many times faster than SymPy's; None for anything else."""
    weight, clock = split_by_time(term)
    if clock == TIME:
        return weight
    if not clock.is_Pow or clock.exp.has(TIME) or (base := split_by_time(clock.base))[1] != TIME:
        return None
    shape = _plain(clock.exp)
    return Mul(weight, shape, base[0], power(clock.base, shape - 1))


def _plain(exponent: Expr) -> Expr:
    return sympy.Rational(exponent.name) if isinstance(exponent, HeldNumber) else exponent


def _lowered(term: Expr) -> Expr:
    for factor in term.args:
        if factor.is_Pow and not factor.exp.is_Rational and split_by_time(factor.base)[1] == TIME:
            shape = _plain(factor.exp)
            others = (shape if part == factor.exp else part for part in term.args if part not in (factor, 1 / TIME))
            return Mul(*others, factor.base / TIME, power(factor.base, shape - 1))
    return term


class Flows:
    """The flow of any expression on a sheet: the sum, over the leaves, of its derivative by each times its flow.

    With the leaves' densities as their flows, the flow of a reliability is its density.
    """

    def __init__(self, sheet: Sheet, leaves: Mapping[Expr, Expr], letter: str) -> None:
        self._sheet = sheet
        self._letter = letter
        self._flows = {leaf: sheet.define(flow, self._wish(leaf)) for leaf, flow in leaves.items()}
        self._leaves = frozenset(leaves)

    def of(self, expression: Expr) -> Expr:
        """Linear in the size of the definitions that no earlier call has needed."""
        self._prepare(expression)
        return self._flow(expression)

    def hazards(self, reliability: Expr) -> list[tuple[Expr, Expr, Expr]]:
        """The hazard as a sum of ``count * flow / factor``, a triple for each factor of the reliability."""
        self._prepare(reliability)
        counts: dict[Expr, Expr] = {}
        stack = [(reliability, S.One)]
        while stack:
            factor, count = stack.pop()
            value = factor if factor in self._leaves else self._sheet.values.get(factor, factor)
            if value.is_Mul:
                stack += [(part, count) for part in reversed(value.args)]
            elif value.is_Pow:
                stack.append((value.base, count * value.exp))
            else:
                counts[factor] = counts.get(factor, 0) + count
        return [(count, flow, factor) for factor, count in counts.items() if (flow := self._flow(factor)) != 0]

    def _prepare(self, expression: Expr) -> None:
        for name in self._sheet.needed(expression)[0]:
            if name not in self._flows:
                self._flows[name] = self._sheet.define(self._flow(self._sheet.values[name]), self._wish(name))

    def _wish(self, name: sympy.Symbol) -> str:
        """``f_train`` goes with ``P_train``."""
        return self._letter + "".join(name.name.partition("_")[1:])

    def _flow(self, value: Expr) -> Expr:
        if value.is_Add:
            return Add(*map(self._flow, value.args))
        if value.is_Mul:
            parts = value.args
            flows = enumerate(map(self._flow, parts))
            return Add(*(Mul(*parts[:at], flow, *parts[at + 1 :]) for at, flow in flows if flow is not S.Zero))
        if value.is_Pow:
            return Mul(value.exp, value.base ** (value.exp - 1), self._flow(value.base))
        if isinstance(value, sympy.Sum):
            return self._binomial_flow(value)
        return self._flows.get(value, S.Zero)

    def _binomial_flow(self, tail: sympy.Sum) -> Expr:
        """The derivative of a binomial tail telescopes to one term."""
        count = next(int(factor.args[0]) for factor in tail.function.args if isinstance(factor, sympy.binomial))
        chance = next(factor.base for factor in tail.function.args if factor.is_Pow and factor.exp == INDEX)
        _, low, high = tail.limits[0]
        sign, edge = (1, low) if low > 0 else (-1, high + 1)
        powers = chance ** (edge - 1), (1 - chance) ** (count - edge)
        return Mul(sign * edge, ways(count, edge), *powers, self._flow(chance))
