"""The values that a parameter's slider offers, spelt with the unit that the parameter was typed with."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

_NUMBER_AND_UNIT = re.compile(r"(\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+)(\s*%|\s*/?\s*[^\W\d]+)?")
_ROUND = (1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0)
_SHARES = (0.001, 0.002, 0.005, 0.01, 0.02, *(step / 20 for step in range(1, 20)), 0.98, 0.99, 0.995, 0.999, 0.9999)


@dataclass(frozen=True)
class Slider:
    """``stops`` is empty for a parameter that is no plain number; ``at`` is the stop that it has."""

    name: str
    typed: str
    stops: list[str]
    at: int


def slider(name: str, typed: str, is_count: bool) -> Slider:
    """Whole numbers for a count, shares for a share, and else two powers of ten either way.

    >>> slider("n", "2", True).stops[:3], slider("lam", "2/y", False).stops[20:23]
    (['1', '2', '3'], ['2/y', '2.5/y', '3/y'])
    """
    found = _NUMBER_AND_UNIT.fullmatch(typed)
    if not found or not float(found[1]) < 1e300:
        return Slider(name, typed, [], 0)
    value, unit = float(found[1]), found[2] or ""
    if is_count:
        values = [float(count) for count in range(max(1, int(value) - 10), int(value) + 11)]
    elif "%" in unit or (not unit and (0.05 <= value < 1 or not value)):
        values = [share * (100 if unit else 1) for share in _SHARES]
    else:
        middle = value or 1.0
        powers = range(math.floor(math.log10(middle)) - 2, math.floor(math.log10(middle)) + 3)
        values = [
            one
            for power in powers
            for digit in _ROUND
            if middle / 100.1 < (one := float(f"{digit}e{power}")) < middle * 100.1
        ]
    spelt = {float(f"{one:.6g}"): re.sub(r"e(-?)\+?0*", r"e\1", f"{one:.6g}") + unit for one in values} | {value: typed}
    return Slider(name, typed, [spelt[one] for one in sorted(spelt)], sorted(spelt).index(value))
