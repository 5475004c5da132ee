"""The values that a setting may take. Constants are checked as the file is read, the rest once parameters are known."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from rbd.errors import InputError, line_of
from rbd.expressions import Expression, Kind, Scope, parse_value
from rbd.model.model import Call, Copies

MOST_COPIES = 10**9

Range = tuple[Kind, Callable[[float], bool], str]
_SHARE: Range = ("number", lambda value: 0 <= value <= 1, "lie between 0 and 1")
_COUNT: Range = ("number", lambda value: value >= 1 and value.is_integer(), "be a whole number, 1 or more")
_AMOUNT: Range = ("number", lambda value: value >= 0, "not be negative")
_DURATION: Range = ("time", lambda value: value > 0, "be above 0")
_WAIT: Range = ("time", lambda value: value >= 0, "not be negative")
_RATE: Range = ("rate", lambda value: value >= 0, "not be negative")

RANGES: dict[str, Range] = {
    **dict.fromkeys(("start", "hidden", "switch", "restoration", "beta", "beta_detected"), _SHARE),
    **dict.fromkeys(("mgl", "alpha", "phi", "coverage", "success", "start_failure", "restart_failure"), _SHARE),
    **dict.fromkeys(("need", "k", "crews"), _COUNT),
    **dict.fromkeys(("cost", "repair_cost", "exponent", "capacity", "factor"), _AMOUNT),
    **dict.fromkeys(("mttr", "detection_time", "every", "age", "lead_time", "the duration"), _DURATION),
    **dict.fromkeys(("first", "duration", "planned_downtime"), _WAIT),
    **dict.fromkeys(("rate", "idle_rate", "transition rate", "lambda_du", "lambda_dd", "lambda_s"), _RATE),
    **dict.fromkeys(("downtime", "discount", "wage"), _RATE),
    "repair_rate": ("rate", lambda value: value > 0, "be above 0"),
    "demand": ("number", lambda value: value > 0, "be above 0"),
    "tolerance": ("number", lambda value: 0 < value < 1, "lie above 0 and below 1, as 1% does"),
    "priority": ("number", math.isfinite, "be a finite number"),
    "count": ("number", lambda value: value >= 0 and value.is_integer(), "be a whole number, 0 or more"),
    "the number of copies": (
        "number",
        lambda value: 0 <= value <= MOST_COPIES and value.is_integer(),
        f"be a whole number from 0 to {MOST_COPIES:,}",
    ),
}


def read_setting(key: str, raw: object, scope: Scope) -> Expression:
    """The expression of a setting, checked at once if it is a constant."""
    try:
        expression = parse_value(raw, scope, RANGES[key][0])
    except InputError as error:
        first = error.mistakes[0]
        raise InputError(f"{key}: {first.cause}", first.remedy, first.line or line_of(raw)) from None
    if expression.constant is not None:
        value_in_range(key, expression, {})
    return expression


def value_in_range(key: str, expression: Expression, values: Mapping[str, float]) -> float:
    """The value of a setting."""
    value = expression.evaluate(values)
    _, allowed, words = RANGES[key]
    if not allowed(value):
        shown = expression.text if expression.constant is not None else f"{expression.text} = {value:g}"
        percent = f"; did you mean {value:g}%?" if RANGES[key] is _SHARE and 1 < value <= 100 else ""
        raise InputError(f"{key} is {shown}", f"it must {words}{percent}", expression.line)
    return value


def copies_of(item: Copies, values: Mapping[str, float]) -> int:
    return int(value_in_range("the number of copies", item.count, values))


def need_of(call: Call, total: int, values: Mapping[str, float]) -> int:
    """How many of a function's ``total`` items must work."""
    if call.function == "bridge" and total != 5:
        raise InputError(f"bridge has {total} items", "it takes five, and the third is its middle", call.line)
    if call.function == "not" and total != 1:
        raise InputError(f"not has {total} items", "it takes one, such as not(parallel(A, B))", call.line)
    if total == 0:
        raise InputError(f"{call.function} has no items", "give it at least one copy", call.line)
    if call.need is None:
        return total if call.function == "series" else 1
    need = int(value_in_range("need" if call.function == "standby" else "k", call.need, values))
    if need > total:
        raise InputError(f"{call.function} needs {need} of its {total} items", "need fewer, or add items", call.line)
    return need
