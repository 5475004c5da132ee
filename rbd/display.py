"""Numbers and tables as people read them, whatever they are finally printed on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

DIGITS = 6
MOST_NINES = 12


def number(value: float | None, digits: int = DIGITS) -> str:
    """A value to a few significant digits; a dash for one that is undefined.

    >>> number(265984.307), number(1.5e-9), number(None)
    ('265984', '1.5e-09', '-')
    """
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "-"
    if isinstance(value, int):
        return str(value)
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e10 else f"{value + 0.0:.{digits}g}"


def probability(value: float | None, complement: float | None = None, digits: int = DIGITS) -> str:
    """A probability that is shown as 1 only if it is 1. Give the complement where it is known to more digits.

    >>> probability(0.9999999991), probability(1.0, 2e-18), probability(0.766)
    ('0.9999999991', '1 - 2e-18', '0.766')
    """
    if value is None or math.isnan(value):
        return "-"
    rest = 1 - value if complement is None else complement
    if not 0 < rest < 0.01:
        return number(float(value), digits)
    nines = -math.floor(math.log10(rest)) - 1
    if nines > MOST_NINES:
        return f"1 - {rest:.3g}"
    return f"{1 - Decimal(float(rest)):.{max(digits, nines + 3)}f}".rstrip("0")


def round_grid(end: float) -> list[float]:
    """Five to ten equal, round steps from 0 to the end or just past it.

    >>> round_grid(0.57)
    [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]
    """
    last = Decimal(f"{end:.9g}")
    step = next(step for size in (1, 2, 5, 10) if (step := Decimal(size).scaleb(last.adjusted() - 1)) * 10 >= last)
    return [float(step * index) for index in range(math.ceil(last / step) + 1)]


def counted(count: int, noun: str) -> str:
    """``1 block``, ``12,600 blocks``."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


@dataclass(frozen=True)
class Table:
    """Cells already made into text. A table without a header is a list of labelled values."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    text_columns: int = 0
    """How many of the first columns hold words, and so align left."""
