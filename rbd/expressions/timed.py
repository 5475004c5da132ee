"""An expression in ``t`` and its exact derivative, over arrays, with neither overflow nor cancellation.

Floats with an exponent of their own carry a bound on their rounding error. The few times at which that bound is too
large, as for 1 - exp(-t) near zero, are done again with as many decimal digits as they need.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.expressions.program import TIME, Arithmetic, Program, decimal_arithmetic, run
from rbd.expressions.wide import WIDE, Wide

MOST_DIGITS = 1000


class Logarithms(NamedTuple):
    """Values as a sign (NaN where there is no value) and the logarithm of the size, and which of them are precise."""

    sign: NDArray[np.float64]
    log: NDArray[np.float64]
    precise: NDArray[np.bool_]


class TimeFunction(NamedTuple):
    """A program with values for its parameters; with ``derivative``, its derivative by ``t``."""

    program: Program
    values: tuple[tuple[str, float], ...]
    derivative: bool = False

    def roughly(self, t: NDArray[np.float64]) -> Logarithms:
        """The values in floating point alone."""
        with np.errstate(all="ignore"):
            value: Wide = self._run(WIDE, Wide.of(np.ravel(t), 0.0))
            log = np.log(np.abs(value.fraction)) + value.exponent * math.log(2)
            precise = (value.error <= 1e-12 + 1e-14 * np.abs(value.exponent)) | (np.abs(value.exponent) > 1e6)
        flat = (np.broadcast_to(part, np.size(t)) for part in (np.sign(value.fraction), log, precise))
        return Logarithms(*(part.reshape(np.shape(t)).copy() for part in flat))

    def __call__(self, t: NDArray[np.float64]) -> Logarithms:
        """The values, each to about 12 digits."""
        sign, log, precise = self.roughly(t)
        for index in np.flatnonzero(~precise):
            value = self._precisely(float(np.ravel(t)[index]))
            if value.is_finite():
                sign.flat[index], log.flat[index], precise.flat[index] = (value > 0) - (value < 0), _log(value), True
        return Logarithms(sign, log, precise)

    def _precisely(self, t: float) -> Decimal:
        """With twice the digits each time, until two results agree."""
        digits, before = 30 + round(max(-math.log10(t), 0)) if t else 30, Decimal("NaN")
        while True:
            value: Decimal = self._run(_decimals(digits), Decimal(t))
            if not value.is_finite() or digits * 2 > (MOST_DIGITS if t else 60):
                return value
            if value and abs(float(_decimals(20)["/"](before, value)) - 1) < 1e-14:
                return value
            digits, before = 2 * digits, value

    def _run(self, arithmetic: Arithmetic, t: Any) -> Any:
        numbers = {name: arithmetic["number"](repr(value)) for name, value in self.values}
        if not self.derivative:
            return run(self.program, arithmetic, (numbers | {TIME: t}).__getitem__)
        pairs = {name: (number, None) for name, number in numbers.items()} | {TIME: (t, arithmetic["number"]("1"))}
        slope = run(self.program, _with_derivative(arithmetic), pairs.__getitem__)[1]
        return arithmetic["number"]("0") if slope is None else slope


def time_function(program: Program, values: Mapping[str, float], derivative: bool = False) -> TimeFunction:
    return TimeFunction(program, tuple(sorted(values.items())), derivative)


@cache
def _decimals(digits: int) -> Arithmetic:
    return decimal_arithmetic(digits, strict=False)


def _log(value: Decimal) -> float:
    power = value.adjusted()
    return (
        math.log(abs(float(_decimals(20)["*"](value, Decimal(f"1e{-power}"))))) + power * math.log(10)
        if value
        else -math.inf
    )


def _with_derivative(base: Arithmetic) -> Arithmetic:
    """The arithmetic of pairs of a value and its derivative, which is None for a constant."""
    add, multiply, divide, negate, number = (base[name] for name in ("+", "*", "/", "neg", "number"))
    # The derivative of each operation by each operand, from the result and the operands.
    partials: dict[str, list[Callable[..., Any]]] = {
        "+": [lambda y, a, b: number("1"), lambda y, a, b: number("1")],
        "-": [lambda y, a, b: number("1"), lambda y, a, b: number("-1")],
        "*": [lambda y, a, b: b, lambda y, a, b: a],
        "/": [lambda y, a, b: divide(number("1"), b), lambda y, a, b: negate(divide(y, b))],
        "^": [
            lambda y, a, b: multiply(b, base["^"](a, base["-"](b, number("1")))),
            lambda y, a, b: multiply(y, base["log"](a)),
        ],
        "neg": [lambda y, a: number("-1")],
        "exp": [lambda y, a: y],
        "log": [lambda y, a: divide(number("1"), a)],
        "sqrt": [lambda y, a: divide(number("0.5"), y)],
    }

    def chained(name: str) -> Callable[..., Any]:
        def operation(*pairs: tuple[Any, Any]) -> tuple[Any, Any]:
            operands = [value for value, _ in pairs]
            result, total = base[name](*operands), None
            for partial, (_, slope) in zip(partials[name], pairs, strict=True):
                if slope is not None:
                    term = multiply(partial(result, *operands), slope)
                    total = term if total is None else add(total, term)
            return result, total

        return operation

    constants = {"number": lambda digits: (number(digits), None), "pi": lambda: (base["pi"](), None)}
    return {name: chained(name) for name in partials} | constants  # type: ignore[operator,no-any-return]
