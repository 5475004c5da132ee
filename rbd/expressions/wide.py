"""Arrays of floats that neither overflow nor underflow, and know how many digits they have lost."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from rbd.expressions.program import Arithmetic

_ROUNDING = 2.0**-53
_LARGEST_EXPONENT = 1e300


class Wide(NamedTuple):
    """``fraction * 2 ** exponent``, with a bound on the relative ``error``; that is NaN if no digit is left."""

    fraction: Any
    exponent: Any
    error: Any

    @classmethod
    def of(cls, value: Any, error: Any, exponent: Any = 0.0) -> Wide:
        fraction, more = np.frexp(value)
        return cls(fraction, np.clip(exponent + more, -_LARGEST_EXPONENT, _LARGEST_EXPONENT), error)

    def scaled(self, exponent: Any = 0.0) -> Any:
        """The value over ``2 ** exponent``, as a plain float."""
        return np.ldexp(self.fraction, np.clip(np.nan_to_num(self.exponent - exponent), -2200, 2200).astype(np.int32))


def _number(digits: str) -> Wide:
    return Wide.of(float(digits), 0.0 if Decimal(float(digits)) == Decimal(digits) else _ROUNDING)


def _add(a: Wide, b: Wide) -> Wide:
    exponent = np.maximum(*(np.where(x.fraction == 0, other.exponent, x.exponent) for x, other in ((a, b), (b, a))))
    x, y = a.scaled(exponent), b.scaled(exponent)
    slack = np.abs(x) * a.error + np.abs(y) * b.error
    return Wide.of(x + y, np.where(slack == 0, 0.0, slack / np.abs(x + y)) + _ROUNDING, exponent)


def _negate(a: Wide) -> Wide:
    return a._replace(fraction=-a.fraction)


def _multiply(a: Wide, b: Wide) -> Wide:
    return Wide.of(a.fraction * b.fraction, a.error + b.error + _ROUNDING, a.exponent + b.exponent)


def _divide(a: Wide, b: Wide) -> Wide:
    return Wide.of(a.fraction / b.fraction, a.error + b.error + _ROUNDING, a.exponent - b.exponent)


def _exp(a: Wide) -> Wide:
    x = a.scaled()
    clipped = np.clip(x, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
    exponent = np.where(np.abs(x) > 700, np.round(clipped / math.log(2)), 0.0)
    fraction = np.exp(np.where(np.isinf(a.fraction), x, np.clip(clipped - exponent * math.log(2), -700, 700)))
    error = np.where(np.isinf(a.fraction), 0.0, np.abs(clipped) * (a.error + _ROUNDING)) + _ROUNDING
    return Wide.of(fraction, error, np.where(np.isinf(a.fraction), 0.0, exponent))


def _log(a: Wide) -> Wide:
    exponent = np.where(np.abs(a.exponent) > 1000, a.exponent, 0.0)
    value = np.log(a.scaled(exponent)) + exponent * math.log(2)
    return Wide.of(value, np.where(a.error == 0, 0.0, a.error / np.abs(value)) + _ROUNDING)


def _power(a: Wide, b: Wide) -> Wide:
    power = b.scaled()
    size = _exp(_multiply(b, _log(a._replace(fraction=np.abs(a.fraction)))))
    sign = np.where(a.fraction < 0, np.power(-1.0, power), 1.0)
    error = np.where(a.fraction == 0, a.error, size.error)
    return Wide.of(np.where(power == 0, 1.0, sign * size.fraction), error, np.where(power == 0, 0.0, size.exponent))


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
