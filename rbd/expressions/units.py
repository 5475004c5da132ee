"""Units of time and of rate."""

from __future__ import annotations

from fractions import Fraction
from typing import Literal, NamedTuple

from rbd.errors import InputError

Kind = Literal["number", "time", "rate", "any"]
"""What a value measures. ``any`` is for a parameter, which may stand for anything."""

POWER_OF_TIME = {"number": 0, "time": 1, "rate": -1}

_SPELLINGS = {
    "s sec second seconds": Fraction(1, 3600),
    "min minute minutes мин": Fraction(1, 60),
    "h hr hrs hour hours ч час": Fraction(1),
    "d day days сут": Fraction(24),
    "week weeks": Fraction(168),
    "mo month months": Fraction(730),
    "y yr year years год": Fraction(8760),
}
_HOURS = {name: hours for names, hours in _SPELLINGS.items() for name in names.split()}
_PER_HOUR = {"FIT": Fraction(1, 10**9), "fit": Fraction(1, 10**9), "FITs": Fraction(1, 10**9)}

HOURS_IN = {name: float(hours) for name, hours in _HOURS.items()}


class Unit(NamedTuple):
    """``size`` times the model's time unit to the ``power``."""

    size: Fraction
    power: int


def hours_in(unit: str) -> Fraction:
    return _HOURS[unit]


def is_unit(name: str, time_unit: str) -> bool:
    return name in _HOURS or name in _PER_HOUR or name == time_unit


def unit_named(name: str, time_unit: str) -> Unit:
    """A unit in terms of the model's own, which may also be one like ``km`` or ``cycles`` that converts to no other."""
    if name == time_unit:
        return Unit(Fraction(1), 1)
    if time_unit not in _HOURS:
        raise InputError(f"'{name}' cannot be converted to the time unit '{time_unit}'", "leave the unit out")
    if name in _PER_HOUR:
        return Unit(_PER_HOUR[name] * _HOURS[time_unit], -1)
    return Unit(_HOURS[name] / _HOURS[time_unit], 1)


def describe(power: float) -> str:
    """A dimension in words."""
    return {0.0: "a pure number", 1.0: "a time", -1.0: "a rate"}.get(power, f"a time to the power {power:g}")


def length_in(unit: str, other: str) -> float | None:
    """How many of the ``other`` time unit make one ``unit``; None if they differ and one is the user's own."""
    if unit == other:
        return 1.0
    return HOURS_IN[unit] / HOURS_IN[other] if unit in HOURS_IN and other in HOURS_IN else None
