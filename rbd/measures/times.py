"""The times at which a question is asked: checked as the user gave them, or chosen to suit the system."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rbd.display import round_grid
from rbd.errors import InputError, LimitError
from rbd.expressions import Scope, parse_value
from rbd.expressions.durations import tick_hours
from rbd.expressions.units import unit_named
from rbd.laws.law import Array, Law

MOST_TIMES = 1_000_000
_UNKNOWN = "unknown"

Time = float | str | datetime.timedelta | np.timedelta64
"""A number in the model's time unit, text such as ``"7 y"``, or a timedelta of Python, NumPy or pandas."""

Times = ArrayLike | Time | Sequence[Time]


def as_times(t: Times, time_unit: str | None = None) -> Array:
    """Times as numbers in the ``time_unit``, in an array of the same shape. Without a unit, only numbers will do.

    >>> as_times(["7 d", datetime.timedelta(minutes=90), 8], "h").tolist()
    [168.0, 1.5, 8.0]
    """
    try:
        times = _numbers(t, time_unit) + 0.0
    except (TypeError, ValueError):
        remedy = "give a number, a timedelta, text such as '7 y', or an array of them"
        raise InputError(f"{str(t)[:60]!r} is no time", remedy) from None
    if times.size > MOST_TIMES:
        raise LimitError(f"{times.size:,} times are more than the {MOST_TIMES:,} of one question; ask in parts")
    if not np.all(times >= 0):
        raise InputError(f"the time {np.min(times):g} is not zero or more", "time counts from the start of life")
    return np.asarray(times)


def as_time(t: Time | None, time_unit: str) -> float | None:
    """One time as a number in the ``time_unit``, or None."""
    if t is None:
        return None
    if (time := as_times(t, time_unit)).ndim:
        raise InputError("this question takes one finite time")
    return float(time)


def _numbers(t: Any, time_unit: str | None) -> Array:
    given = np.asarray(t) if not isinstance(t, list | tuple) or set(map(type, t)) <= {int, float} else None
    if given is None:  # NumPy would give a plain number the unit of the timedelta beside it
        return np.array([_numbers(one, time_unit) for one in t], dtype=float)
    if given.dtype.kind in "biuf":
        return given.astype(float)
    if given.dtype.kind == "M" or isinstance(t, datetime.date):
        raise InputError("a date is no time", "subtract the date of the start, to get a timedelta")
    if given.dtype.kind == "m" and not np.isnat(given).any():
        tick = tick_hours(*np.datetime_data(given.dtype)) * unit_named("h", time_unit or _UNKNOWN).size
        return np.asarray(given.astype(float) * float(tick.numerator) / float(tick.denominator))
    return np.array([_number(one, time_unit) for one in given.flat], dtype=float).reshape(given.shape)


def _number(t: Any, time_unit: str | None) -> float:
    if not isinstance(t, np.timedelta64 | complex):
        with suppress(TypeError, ValueError):
            return float(t)
    try:
        return parse_value(t, Scope(time_unit=time_unit or _UNKNOWN), "time").evaluate({})
    except InputError as error:
        remedy = "give a number, a timedelta or text such as '7 y'"
        raise InputError(f"{str(t)[:60]!r} is no time: {error.mistakes[0].cause}", remedy) from None


def default_times(law: Law) -> Array:
    """A round grid that runs until the reliability is down to 0.1, or has levelled off."""
    (r_start, r_end), (q_start, q_end), _ = law.curves(np.array([0.0, np.inf]))
    if r_end < 0.09 and r_start > 0.2:
        end = float(law.life(np.array([0.1]))[0])
    elif r_start <= 0.2:
        end = float(law.life(np.array([r_end + 0.1 * (r_start - r_end)]))[0])
    else:
        end = float(law.quantile(np.array([q_start + 0.99 * (q_end - q_start)]))[0])
    return np.array(round_grid(end if 0 < end < math.inf else max(law.landmarks(), default=1.0)))
