"""The timedeltas of Python, NumPy and pandas, as text with a unit."""

from __future__ import annotations

import datetime
import sys
from collections.abc import Container
from decimal import Decimal
from fractions import Fraction

from rbd.errors import InputError
from rbd.expressions.units import hours_in

_SECOND = Fraction(1, 3600)
_NUMPY_TICKS: dict[str, Fraction] = {
    **{tick: hours_in(unit) for tick, unit in zip("YMWDhms", ("y", "mo", "week", "d", "h", "min", "s"), strict=True)},
    **{f"{prefix}s": _SECOND / 1000**power for power, prefix in enumerate("munpfa", 1)},
}
"""The hours in each unit of ``numpy.timedelta64``."""


def duration_text(value: object, parameters: Container[str] = ()) -> str | None:
    """A timedelta as one would write it in a model file, exactly; None for anything else.

    The unit is spelt in a way that is not the name of one of the ``parameters``.

    >>> duration_text(datetime.timedelta(days=2)), duration_text(datetime.timedelta(minutes=90))
    ('2 d', '90 min')
    """
    if (hours := hours_of(value)) is None:
        return None
    for unit in ("y", "d", "h", "hours", "min", "s"):
        if (count := hours / hours_in(unit)).denominator == 1 and unit not in parameters:
            return f"{count} {unit}"
    return f"{Decimal(f'{hours / _SECOND * 10**18}e-18').normalize():f} seconds"


def tick_hours(tick: str, count: int) -> Fraction:
    """The hours in one step of a NumPy timedelta, given what ``numpy.datetime_data`` says of it."""
    if tick not in _NUMPY_TICKS:
        raise InputError("this timedelta has no unit", "give it one, as in numpy.timedelta64(8, 'h')")
    return _NUMPY_TICKS[tick] * count


def hours_of(value: object) -> Fraction | None:
    """The hours in a timedelta; None for anything else."""
    if isinstance(value, datetime.timedelta):
        nanoseconds: int = value.microseconds * 1000 + getattr(value, "nanoseconds", 0)  # which pandas has
        return Fraction((value.days * 86400 + value.seconds) * 10**9 + nanoseconds, 3600 * 10**9)
    numpy = sys.modules.get("numpy")
    if numpy is None or not isinstance(value, numpy.timedelta64):
        return None
    if numpy.isnat(value):
        raise InputError("the timedelta is NaT, which is no time", "leave it out")
    return int(value.astype("int64")) * tick_hours(*numpy.datetime_data(value.dtype))
