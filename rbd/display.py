"""Numbers and tables as people read them, whatever they are finally printed on."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest

DIGITS = 6
MOST_NINES = 12
MOST_IN_WORDS = 12

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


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


def percent(share: float, digits: int = DIGITS) -> str:
    """A share in hundredths, to a few significant digits.

    >>> percent(0.05), percent(0.12345, 2), percent(1.0, 2)
    ('5%', '12%', '100%')
    """
    return f"{number(100.0 * share, digits)}%"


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


def first_of(shown: int, total: int) -> str:
    """The title of a table that is cut short, such as ``The first 20 of 1,500``; nothing for a whole one."""
    return f"The first {shown:,} of {total:,}" if shown < total else ""


def brief(names: Sequence[str], most: int = 40) -> str:
    """Names between commas, without the end of a long list.

    >>> brief("ABC"), brief("ABCDE", most=2)
    ('A, B, C', 'A, B and 3 more')
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def listed(names: Sequence[str], more: int = 0) -> str:
    """``A, B and C``, or the first few and how many more there are.

    >>> listed(["A", "B", "C"]), listed(["A"]), listed(["A", "B"], more=998)
    ('A, B and C', 'A', 'A, B and 998 more')
    """
    shown = list(names if len(names) + more <= MOST_IN_WORDS else names[: MOST_IN_WORDS // 2])
    rest = len(names) + more - len(shown)
    last = f"{rest:,} more" if rest else shown.pop()
    return f"{', '.join(shown)} and {last}" if shown else last


@dataclass(frozen=True)
class Table:
    """Cells already made into text. A table without a header is a list of labelled values."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    text_columns: int = 0
    """How many of the first columns hold words, and so align left."""


def as_text(parts: Iterable[Table | str], heading: Callable[[str], str] = str) -> str:
    """Tables and paragraphs for a terminal."""
    return "\n\n".join(harmless(part) if isinstance(part, str) else "\n".join(_lines(part, heading)) for part in parts)


def harmless(text: str) -> str:
    """Control characters in a name would be commands to a terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def aligned(rows: Sequence[Sequence[str]], text_columns: int) -> list[list[str]]:
    """Each cell padded to its column, which is as wide as its contents: a number is never cut or wrapped to fit."""
    widths = [max(map(_width, column)) for column in zip_longest(*rows, fillvalue="")]

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - _width(cell))
        return cell + gap if column < text_columns else gap + cell

    return [[padded(column, cell) for column, cell in enumerate(row)] for row in rows]


def _lines(table: Table, heading: Callable[[str], str]) -> Iterator[str]:
    rows = [[harmless(cell).replace("\n", " ") for cell in row] for row in (table.header, *table.rows) if row]
    rows = aligned(rows, table.text_columns if table.header else max(map(len, rows), default=0))
    lines = ("  ".join(row).rstrip() for row in rows)
    if table.title:
        yield heading(harmless(table.title))
    if table.header:
        yield heading(next(lines))
        yield "  ".join("-" * _width(cell) for cell in rows[0])
    yield from lines
