"""An expression in ``t`` and its exact derivative, over arrays, with neither overflow nor cancellation.

Floats with an exponent of their own carry a bound on their rounding error. The few times at which that bound is too
large, as for 1 - exp(-t) near zero, are done again with as many decimal digits as they need.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal, Inexact
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.expressions.program import TIME, Arithmetic, Program, decimal_arithmetic, run
from rbd.expressions.wide import WIDE, Wide

MOST_DIGITS = 600
MOST_CROSSINGS = 200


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
            log, size = value.log(), np.abs(value.exponent + value.far)
            precise = (value.error <= 1e-12 + 1e-14 * size) | (size > 1e6)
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
        """With twice the digits each time, until two results agree. What never settles is rounding around zero."""
        digits, time = 30 + round(max(-math.log10(t), 0)) if t else 30, Decimal(repr(t))
        before = self._run(decimal_arithmetic(digits), time)
        while True:
            digits *= 2
            value: Decimal = self._run(decimal_arithmetic(digits), time)
            if abs(float(decimal_arithmetic(20)["/"](before, value)) - 1) < 1e-14:
                return value
            if not value:
                with suppress(Inexact):
                    return Decimal(self._run(decimal_arithmetic(digits, Inexact), time))
            if digits >= MOST_DIGITS or not t:
                return Decimal(0) if value.is_finite() else value
            before = value

    def crossings(self, scan: NDArray[np.float64]) -> NDArray[np.float64]:
        """The times at which a sum or a logarithm inside changes its sign: where any kink, pole or narrow peak lies."""
        signs, sure = self._inner_signs(scan)
        parts, places = np.nonzero((signs[:, :-1] * signs[:, 1:] < 0) & sure[:, :-1] & sure[:, 1:])
        parts, places = parts[:MOST_CROSSINGS], places[:MOST_CROSSINGS]
        low, high, start = scan[places], scan[places + 1], signs[parts, places]
        for _ in range(52 if len(parts) else 0):
            middle = (low + high) / 2
            before = self._inner_signs(middle)[0][parts, np.arange(len(parts))] == start
            low, high = np.where(before, middle, low), np.where(before, high, middle)
        return high

    def _inner_signs(self, t: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """A row for each sum and logarithm: its sign at each time, and whether that is more than rounding."""
        inner: list[Wide] = []

        def watched(name: str) -> Callable[..., Wide]:
            def operation(*operands: Wide) -> Wide:
                inner.append(WIDE[name](*operands))
                return inner[-1]

            return operation

        with np.errstate(all="ignore"):
            arithmetic = {**WIDE, **{name: watched(name) for name in ("+", "-", "log")}}
            self._replace(derivative=False)._run(arithmetic, Wide.of(t, 0.0))
        rows = [(np.sign(part.fraction), part.error + 0 * t) for part in inner if np.ndim(part.fraction)]
        signs, errors = np.reshape(rows, (-1, 2, len(t))).swapaxes(0, 1)
        return signs, errors < 1e-3

    def _run(self, arithmetic: Arithmetic, t: Any) -> Any:
        numbers = {name: arithmetic["number"](repr(value)) for name, value in self.values}
        if not self.derivative:
            return run(self.program, arithmetic, (numbers | {TIME: t}).__getitem__)
        pairs = {name: (number, None) for name, number in numbers.items()} | {TIME: (t, arithmetic["number"]("1"))}
        derivative = run(self.program, _with_derivative(arithmetic), pairs.__getitem__)[1]
        return arithmetic["number"]("0") if derivative is None else derivative


def time_function(program: Program, values: Mapping[str, float], derivative: bool = False) -> TimeFunction:
    return TimeFunction(program, tuple(sorted(values.items())), derivative)


def _log(value: Decimal) -> float:
    power = value.adjusted()
    return (
        math.log(abs(float(decimal_arithmetic(20)["*"](value, Decimal(f"1e{-power}"))))) + power * math.log(10)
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
            for partial, (_, derivative) in zip(partials[name], pairs, strict=True):
                if derivative is not None:
                    term = multiply(partial(result, *operands), derivative)
                    total = term if total is None else add(total, term)
            return result, total

        return operation

    constants: dict[str, Callable[..., Any]] = {
        "number": lambda digits: (number(digits), None),
        "pi": lambda: (base["pi"](), None),
    }
    return {name: chained(name) for name in partials} | constants
