"""The values of flags, from text."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from rbd.errors import InputError, LimitError, Mistakes
from rbd.expressions import Kind, Scope, parse_value
from rbd.io.nested_keys import nested_value
from rbd.measures.times import MOST_TIMES

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,0\d\d)+")
_BYTES_IN = {"": 2**30, "k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def parse_flag(flag: str, text: str, kind: Kind = "number", time_unit: str = "h") -> float:
    """One number, which may carry a unit."""
    try:
        return parse_value(text, Scope(time_unit=time_unit), kind).evaluate({})
    except InputError as error:
        raise InputError(one.within(f"{flag} {text}") for one in error.mistakes) from None


def parse_time(text: str | None, time_unit: str, flag: str = "-t") -> float | None:
    """A single time, such as ``1000`` or ``5y``."""
    times = parse_times(None if text is None else [text], time_unit, flag)
    if times and len(times) > 1:
        raise InputError(f"{flag} {text} gives {len(times)} times", "this command takes one")
    return times[0] if times else None


def parse_times(texts: Iterable[str] | None, time_unit: str, flag: str = "-t") -> list[float] | None:
    """Times, lists of them with commas, and ranges ``START:STOP:STEP``; None if there are none."""
    times: list[float] = []
    for text in texts or ():
        if _THOUSANDS.fullmatch(text.strip()):
            raise InputError(
                f"{flag} {text} can be read two ways", f"a comma separates times; write {text.replace(',', '')}"
            )
        for entry in text.split(","):
            values = [parse_flag(flag, part, "time", time_unit) for part in entry.split(":")]
            if min(values) < 0:
                raise InputError(f"{flag} {entry}: a time is negative", "time counts from the start of life")
            times += values if len(values) == 1 else _range(f"{flag} {entry}", values, MOST_TIMES - len(times))
    return times or None


def parse_lives(texts: Iterable[str] | None) -> list[float]:
    """The reliabilities of ``--life``, which may be repeated or listed with commas."""
    return [parse_flag("--life", level) for text in texts or () for level in text.split(",")]


def parse_grid(texts: Iterable[str] | None, time_unit: str) -> dict[str, list[float | str]]:
    """The values of each ``--vary NAME=VALUES``: a list with commas, of values and of ranges.

    >>> parse_grid(["n=1:3:1,8", "lam=1e-5:1e-3:x10"], "h")
    {'n': [1.0, 2.0, 3.0, '8'], 'lam': [1e-05, 0.0001, 0.001]}
    """
    grid: dict[str, list[float | str]] = {}
    for text in texts or ():
        name, _, entries = (part.strip() for part in text.partition("="))
        if not name or not entries:
            remedy = "write --vary NAME=1,2,5 or --vary NAME=START:STOP:STEP"
            raise InputError(f"--vary {text} gives no values", remedy)
        if name in grid:
            raise InputError(f"--vary {name} is given twice", "list all its values once, with commas")
        if _THOUSANDS.fullmatch(entries):
            raise InputError(f"--vary {text} can be read two ways", "a comma separates values")
        grid[name] = []
        for entry in filter(None, map(str.strip, entries.split(","))):
            grid[name] += _steps(entry, time_unit) if ":" in entry else [entry]
    return grid


def _steps(entry: str, time_unit: str) -> list[float]:
    ends, _, step = entry.rpartition(":")
    factor = step.lstrip("xX×*")
    values = [parse_flag("--vary", part, "any", time_unit) for part in (*ends.split(":"), factor)]
    rises = len(values) == 3 and (values[2] > 0 if factor == step else values[2] > 1 and values[0] > 0)
    if not rises or values[1] < values[0]:
        raise InputError(f"--vary {entry} is no range", "write START:STOP:STEP upwards, as in 1:4:1 or 1e-6:1e-3:x10")
    if factor == step:
        return _range(f"--vary {entry}", values, MOST_TIMES)
    count = int((math.log(values[1]) - math.log(values[0])) / math.log(values[2]) + 1e-9) + 1
    if count > MOST_TIMES:
        raise LimitError(f"--vary {entry} gives more than {MOST_TIMES:,} values; take a larger factor")
    return [float(f"{Decimal(repr(values[0])) * Decimal(repr(values[2])) ** index:.14g}") for index in range(count)]


def _range(written: str, values: list[float], room: int) -> list[float]:
    if len(values) != 3 or values[2] == 0 or values[1] < values[0]:
        raise InputError(f"{written} is no range of times", "write START:STOP:STEP, as in 0:1000:100")
    start, stop, step = (Decimal(repr(value)) for value in values)
    steps = int((stop - start) / step + Decimal("1e-9"))
    if steps >= room:
        raise LimitError(f"{written} gives more than the {MOST_TIMES:,} times of one question; take a longer step")
    times = [float(start + step * index) for index in range(steps + 1)]
    return [*times[:-1], values[1]] if abs(times[-1] - values[1]) <= 1e-9 * values[2] else times


def parse_settings(texts: Iterable[str] | None) -> dict[str, Any]:
    """``NAME=VALUE`` pairs. Commas may separate several, and an empty value makes a parameter a symbol again."""
    settings: dict[str, Any] = {}
    for text in texts or ():
        for entry in re.split(r",(?=[^,=]+=)", text):
            name, equals, value = entry.partition("=")
            if not equals or not name.strip():
                raise InputError(f"--set {entry} gives no value", "write --set NAME=VALUE")
            value = value.strip()
            settings[name.strip()] = nested_value(value, Mistakes()) if value.startswith("{") else value or None
    return settings


def parse_memory(text: str) -> float:
    """Bytes, from text such as ``500MB`` or ``8G``. A bare number is in gigabytes."""
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(?:([kmgt])i?b?)?", text.strip().lower())
    if not found or not float(found[1]) or (not found[2] and float(found[1]) > 10_000):
        raise InputError(f"--max-memory {text} is no amount of memory", "write for example 8GB or 500MB")
    return float(found[1]) * _BYTES_IN[found[2] or ""]
