"""Checks that the units written in an expression make a time, a rate or a pure number, as its key needs."""

from __future__ import annotations

import math
import operator
from collections.abc import Mapping
from typing import NamedTuple

from rbd.errors import InputError
from rbd.expressions.numerals import shortened
from rbd.expressions.program import BINARY, FUNCTIONS, Arithmetic, Program, run
from rbd.expressions.units import POWER_OF_TIME, Kind, describe


class _Dimension(NamedTuple):
    """A power of time, None where a parameter hides it. Without a unit (``marked``) a value fits anywhere."""

    power: float | None
    marked: bool = False
    literal: float | None = None


def check_dimension(program: Program, powers: list[int], kind: Kind, text: str) -> None:
    """Refuse ``rate: 5 y`` and ``5 y + 2/y``. ``powers`` has the power of time of each unit in the program."""
    units = iter(powers)
    stack: list[_Dimension] = []
    for operation, operand in program:
        if operation == "unit":
            stack.append(_Dimension(next(units), marked=True))
        elif operation in ("number", "pi"):
            stack.append(_Dimension(0, literal=float(operand) if operand else None))
        elif operation == "name":
            stack.append(_Dimension(None))
        elif operation == "call":
            name, count = operand.split("/")
            marked = [one for one in stack[-int(count) :] if one.marked and name in ("min", "max", "abs", "mod")]
            stack[-int(count) :] = marked[:1] or [_Dimension(None)]
        elif operation in BINARY:
            right = stack.pop()
            stack[-1] = _combined(operation, stack[-1], right, text)
        else:
            stack[-1] = _applied(operation, stack[-1])
    power = stack[0].power
    if stack[0].marked and kind != "any" and power not in (None, POWER_OF_TIME[kind]):
        example = {"number": "leave the unit out", "time": "write it like 5 y", "rate": "write it like 2/y or 50 FIT"}
        needed = describe(POWER_OF_TIME[kind])
        raise InputError(f"'{shortened(text)}' is {describe(power or 0)}, where {needed} is needed", example[kind])


def power_of(program: Program, powers: Mapping[str, int]) -> float:
    """The power of time of a value, if numbers and the names that ``powers`` lacks have none.

    It is NaN if the program has units or mixes powers, so that its value does not simply follow the unit of time.
    """
    if any(operation == "unit" for operation, _ in program):
        return math.nan
    return float(run(program, _POWERS, lambda name: powers.get(name, 0)))


def _pure(*powers: object) -> float:
    return 0 if all(power == 0 for power in powers) else math.nan


_POWERS: Arithmetic = {
    **dict.fromkeys(("^", *FUNCTIONS), _pure),
    **dict.fromkeys("+-", lambda left, right: left if left == right else math.nan),
    "number": lambda digits: 0,
    "pi": lambda: 0,
    "neg": operator.pos,
    "*": operator.add,
    "/": operator.sub,
    "call": lambda name, *powers: _pure(*powers),
}


def _applied(function: str, inner: _Dimension) -> _Dimension:
    if function == "neg":
        return inner._replace(literal=inner.literal and -inner.literal)
    if function == "sqrt":
        return _Dimension(inner.power and inner.power / 2, inner.marked)
    return _Dimension(0)


def _combined(operation: str, left: _Dimension, right: _Dimension, text: str) -> _Dimension:
    marked = left.marked or right.marked
    if operation == "^":
        known = left.power is not None and right.literal is not None
        return _Dimension((left.power or 0) * (right.literal or 0) if known or left.power == 0 else None, left.marked)
    if left.power is None or right.power is None:
        return _Dimension(None, marked)
    if operation in "*/":
        return _Dimension(left.power + (right.power if operation == "*" else -right.power), marked)
    if left.marked and right.marked and left.power != right.power:
        raise InputError(f"'{shortened(text)}' adds {describe(left.power)} and {describe(right.power)}")
    return _Dimension(left.power if left.marked else right.power, marked)
