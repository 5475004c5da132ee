"""Arrays of floats that neither overflow nor underflow, and know how many digits they have lost."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from rbd.expressions.program import Arithmetic

_ROUNDING = 2.0**-53
_FARTHEST = 1e300
_LOG_2 = math.log(2)


class Wide(NamedTuple):
    """``fraction * 2 ** exponent * exp(far)``, with a bound on the relative ``error``; NaN if no digit is left.

    ``far`` holds what ``exp`` could not turn into a float. It is kept apart so that it swallows no ordinary factor.
    """

    fraction: Any
    exponent: Any
    far: Any
    error: Any

    @classmethod
    def of(cls, value: Any, error: Any, exponent: Any = 0.0, far: Any = 0.0) -> Wide:
        fraction, more = np.frexp(value)
        return cls(fraction, exponent + more, np.clip(far, -_FARTHEST, _FARTHEST), error)

    def scaled(self, exponent: Any = 0.0, far: Any = 0.0) -> Any:
        """The value over ``2 ** exponent * exp(far)``, as a plain float."""
        gap = np.clip(self.far - far, -1e9, 1e9)
        doublings = np.round(gap / _LOG_2)
        power = np.clip(self.exponent - exponent + doublings, -2200, 2200).astype(np.int32)
        return np.ldexp(self.fraction * np.exp(gap - doublings * _LOG_2), power)

    def log(self) -> Any:
        """The logarithm of the size."""
        return np.log(np.abs(self.fraction)) + self.exponent * _LOG_2 + self.far


def _number(digits: str) -> Wide:
    return Wide.of(float(digits), 0.0 if Decimal(float(digits)) == Decimal(digits) else _ROUNDING)


def _add(a: Wide, b: Wide) -> Wide:
    lead = a.far - b.far + (a.exponent - b.exponent) * _LOG_2
    first = (b.fraction == 0) | ((a.fraction != 0) & (lead >= 0))
    scale = np.where(first, a.exponent, b.exponent), np.where(first, a.far, b.far)
    x, y = a.scaled(*scale), b.scaled(*scale)
    slack = np.abs(x) * a.error + np.abs(y) * b.error
    return Wide.of(x + y, np.where(slack == 0, 0.0, slack / np.abs(x + y)) + _ROUNDING, *scale)


def _negate(a: Wide) -> Wide:
    return a._replace(fraction=-a.fraction)


def _multiply(a: Wide, b: Wide) -> Wide:
    return Wide.of(a.fraction * b.fraction, a.error + b.error + _ROUNDING, a.exponent + b.exponent, a.far + b.far)


def _divide(a: Wide, b: Wide) -> Wide:
    return Wide.of(a.fraction / b.fraction, a.error + b.error + _ROUNDING, a.exponent - b.exponent, a.far - b.far)


def _exp(a: Wide) -> Wide:
    x, endless = a.scaled(), np.isinf(a.fraction)
    far = (np.abs(x) > 700) & ~endless
    error = np.where(endless, 0.0, np.minimum(np.abs(x), _FARTHEST) * (a.error + _ROUNDING)) + _ROUNDING
    return Wide.of(np.exp(np.where(far, 0.0, x)), error, far=np.where(far, x, 0.0))


def _log(a: Wide) -> Wide:
    exponent = np.where(np.abs(a.exponent) > 1000, a.exponent, 0.0)
    value = np.log(a.scaled(exponent, a.far)) + exponent * _LOG_2 + a.far
    return Wide.of(value, np.where(a.error == 0, 0.0, a.error / np.abs(value)) + _ROUNDING)


def _power(a: Wide, b: Wide) -> Wide:
    power = b.scaled()
    size = _exp(_multiply(b, _log(a._replace(fraction=np.abs(a.fraction)))))
    sign = np.where(a.fraction < 0, np.power(-1.0, power), 1.0)
    error = np.where(a.fraction == 0, a.error, size.error)
    scale = (np.where(power == 0, 0.0, part) for part in (size.exponent, size.far))
    return Wide.of(np.where(power == 0, 1.0, sign * size.fraction), error, *scale)


WIDE: Arithmetic = {
    "number": _number,
    "pi": lambda: Wide.of(math.pi, _ROUNDING),
    "+": _add,
    "-": lambda a, b: _add(a, _negate(b)),
    "*": _multiply,
    "/": _divide,
    "^": _power,
    "neg": _negate,
    "exp": _exp,
    "log": _log,
    "sqrt": lambda a: _power(a, _number("0.5")),
}
