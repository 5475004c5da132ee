"""The functions that apply to parameters and numbers, but not to the time. Most are those of Open-PSA.

Their names are not reserved: one is a function only where a bracket follows it. A condition is true unless it is 0.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import NamedTuple


class Function(NamedTuple):
    """``counts`` says with how many arguments it can be called."""

    of: Callable[..., float]
    counts: range


def _first_case(*values: float) -> float:
    cases = zip(values[:-1:2], values[1::2], strict=True)
    return next((value for condition, value in cases if condition), values[-1])


def _weibull_shape(variation: float) -> float:
    """The shape at which a Weibull law has this ratio of deviation to mean, by bisection."""
    if not 1e-4 <= variation <= 1e10:
        raise ValueError
    low, high = 1e-3, 1e5
    while low < (shape := math.sqrt(low * high)) < high:
        spread = math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)
        low, high = (shape, high) if spread > math.log1p(variation**2) else (low, shape)
    return float(f"{shape:.13g}")


_ONE, _TWO, _SEVERAL = range(1, 2), range(2, 3), range(2, 10_000)
_FROM_MATH = ("acos", "asin", "atan", "cos", "sin", "tan", "cosh", "sinh", "tanh", "ceil", "floor")
COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}

CALLS = {
    **{name: Function(getattr(math, name), _ONE) for name in _FROM_MATH},
    **{name: Function(getattr(operator, own), _TWO) for name, own in COMPARISONS.items()},
    "abs": Function(abs, _ONE),
    "gamma": Function(math.gamma, _ONE),
    "weibull_shape": Function(_weibull_shape, _ONE),
    "mod": Function(math.fmod, _TWO),
    "min": Function(min, _SEVERAL),
    "max": Function(max, _SEVERAL),
    "not": Function(operator.not_, _ONE),
    "and": Function(lambda *values: all(values), _SEVERAL),
    "or": Function(lambda *values: any(values), _SEVERAL),
    "ite": Function(_first_case, range(3, 4)),
    "switch": Function(_first_case, range(1, 10_000, 2)),
}


def called(name: str, *values: float) -> float:
    """The value of a function; NaN if an argument is. Raises ValueError or OverflowError where it has none."""
    return math.nan if any(map(math.isnan, values)) else float(CALLS[name].of(*values))


def derivative(name: str, values: list[float], place: int) -> float:
    """The derivative by one argument, from differences; NaN at a kink or a jump."""
    step = 1e-6 * (abs(values[place]) or 1e-6)
    low, middle, high = (
        called(name, *values[:place], values[place] + shift, *values[place + 1 :]) for shift in (-step, 0, step)
    )
    is_smooth = abs(high - 2 * middle + low) <= 1e-3 * abs(high - low) + 1e-11 * abs(middle)
    return (high - low) / (2 * step) if is_smooth else math.nan
