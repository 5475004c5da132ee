"""The named parameters as variables: which are whole numbers, and the exact derivatives of expressions by the rest.

The derivatives are forward ones, by dual numbers: see Griewank and Walther, "Evaluating Derivatives" (2008).
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from rbd.expressions import Expression
from rbd.expressions.calls import called, derivative
from rbd.expressions.program import Arithmetic, run
from rbd.model.counts import count_parameters, integer_parameters, structure_parameters
from rbd.model.model import Model
from rbd.model.parameters import in_order
from rbd.remedies import Command

Partials = dict[str, float]
"""The derivatives of something by the variables that it depends on."""


def whole_parameters(model: Model) -> set[str]:
    """The counts, the numbers of crews and of parts in stock, and the parameters that those are worked out from."""
    return _with_sources(model, set(integer_parameters(model)))


def threshold_parameters(model: Model) -> set[str]:
    """Those in a demand, and in the capacities that meet it. Whether the system works changes with them in steps."""
    return _with_sources(model, set(structure_parameters(model) - count_parameters(model)))


def without_derivative(model: Model, notes: list[str], thresholds: bool = True) -> set[str]:
    """The counts and perhaps the ``thresholds``, each kind with a note."""
    kinds = {"a count": whole_parameters(model)}
    kinds["a capacity or a demand"] = threshold_parameters(model) - kinds["a count"] if thresholds else set()
    for kind, names in kinds.items():
        advice = f"use {Command('solve')} or {Command('compare')}"
        notes += [f"{kind} has no derivative: {', '.join(sorted(names)[:40])}; {advice}"] * bool(names)
    return set().union(*kinds.values())


def _with_sources(model: Model, whole: set[str]) -> set[str]:
    for name in reversed(in_order(model.parameters)):
        if name in whole and (value := model.parameters[name]):
            whole |= value.parameters
    return whole


class _Dual(NamedTuple):
    value: float
    partials: Partials


class Variables:
    """Some of a model's parameters. One that is worked out from others moves with them, and also by itself."""

    def __init__(self, model: Model, values: Mapping[str, float], names: Collection[str]) -> None:
        self.values = values
        self._duals: dict[str, _Dual] = {}
        for name in in_order({name: model.parameters[name] for name in values}):
            written = model.parameters[name]
            partials = self.partials(written) if written else {}
            self._duals[name] = _Dual(values[name], partials | {name: 1.0} if name in names else partials)

    def moving(self, parameters: Collection[str]) -> list[str]:
        """The variables that move any of these parameters."""
        return sorted({name for one in parameters if one in self._duals for name in self._duals[one].partials})

    def partials(self, expression: Expression) -> Partials:
        """The derivatives of an expression; NaN where it has none, as a square root has not at 0."""
        if not (names := self.moving(expression.parameters)):
            return {}
        try:
            result: _Dual = run(expression.program, _DUALS, self._duals.__getitem__)
        except (ArithmeticError, ValueError):
            return dict.fromkeys(names, math.nan)
        return result.partials


def _chained(value: float, *terms: tuple[_Dual, float]) -> _Dual:
    """A value with the derivatives of its operands, each times the value's derivative by that operand."""
    partials: Partials = {}
    for operand, slope in terms:
        for name, partial in operand.partials.items():
            partials[name] = partials.get(name, 0.0) + slope * partial
    return _Dual(value, partials)


def _power(base: _Dual, exponent: _Dual) -> _Dual:
    value = math.pow(base.value, exponent.value)
    by_base = exponent.value * math.pow(base.value, exponent.value - 1) if base.partials and exponent.value else 0.0
    by_exponent = value * math.log(base.value) if exponent.partials and value else 0.0
    return _chained(value, (base, by_base), (exponent, by_exponent))


def _call(name: str, *operands: _Dual) -> _Dual:
    values = [operand.value for operand in operands]
    moving = (
        (one, derivative(name, values, place)) for place, one in enumerate(operands) if any(one.partials.values())
    )
    return _chained(called(name, *values), *moving)


_DUALS: Arithmetic = {
    "call": _call,
    "number": lambda digits: _Dual(float(digits), {}),
    "pi": lambda: _Dual(math.pi, {}),
    "+": lambda a, b: _chained(a.value + b.value, (a, 1), (b, 1)),
    "-": lambda a, b: _chained(a.value - b.value, (a, 1), (b, -1)),
    "*": lambda a, b: _chained(a.value * b.value, (a, b.value), (b, a.value)),
    "/": lambda a, b: _chained(a.value / b.value, (a, 1 / b.value), (b, -a.value / b.value / b.value)),
    "^": _power,
    "neg": lambda a: _chained(-a.value, (a, -1)),
    "exp": lambda a: _chained(math.exp(a.value), (a, math.exp(a.value))),
    "log": lambda a: _chained(math.log(a.value), (a, 1 / a.value)),
    "sqrt": lambda a: _power(a, _Dual(0.5, {})),
}
