"""What a workbook shows in its cells, whichever program saved it: number formats, raised digits and merged ranges."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from rbd.errors import LimitError
from rbd.io.files.delimited import Cells, Stored, Unreadable, trimmed

MOST_CELLS = 5_000_000
"""In a sheet, with the empty ones that lie before others."""

UNCOMPUTED = Unreadable.of(
    "#FORMULA!",
    "a formula was saved without its result",
    "open the workbook in a spreadsheet, recalculate it (Ctrl+Shift+F9 in LibreOffice), and save it",
)

_RAISED = str.maketrans("+-−–0123456789", "⁺⁻⁻⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POWER = re.compile(r"(?:(?<=(?<![\d.,])10)|(?<=[^\W\deE])(?=\x00[-−–]1\b))\x00([-−–+]?\d+\s*)\x01")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\]]*\]|([^\x00-\x7f]|/(?![?\d#]))', re.IGNORECASE)


class NumberFormat(NamedTuple):
    """``kind`` is number, percent, duration or date. ``suffix`` is the text after the digits, such as a unit."""

    kind: str = "number"
    suffix: str = ""


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat:
    """The meaning of a format code of Excel.

    >>> number_format('#,##0.0 "years"'), number_format("[h]:mm").kind
    (NumberFormat(kind='number', suffix='years'), 'duration')
    """
    code = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', code[:255])[0]
    masked = _LITERAL.sub(lambda found: " " * len(found[0]), code).lower().replace("general", "0" * 7)
    if re.search("[ydhms]", masked):
        return NumberFormat("duration" if re.search("[hs]", masked) and not re.search("[yd]", masked) else "date")
    end = max(map(masked.rfind, "0#?")) + 1
    suffix = _LITERAL.sub(lambda found: "".join(filter(None, found.groups())), code[end:]) if end else ""
    if "%" in masked:
        return NumberFormat("percent", suffix.replace("%", "", 1).strip())
    # A comma after the digits shows thousands, so its "k" or "M" is no unit of the value itself.
    return NumberFormat("number", re.sub(r"^,+\s*(k|K|M|m|thousand|million)?", "", suffix).strip())


def number_cell(value: float, shown: NumberFormat) -> str:
    """A stored number. A duration is stored in days."""
    text = repr(value).removesuffix(".0")
    if shown.kind == "date":
        return Unreadable.of(text, "the cell is a date", "write a number, in a cell formatted as one")
    if shown.kind == "duration":
        return Stored.of(f"{value * 24:.15g}", "h")
    if shown.kind == "percent":
        return Stored.of(f"{Decimal(text).scaleb(2):f}%", shown.suffix)
    return Stored.of(text, shown.suffix)


def text_cell(runs: Iterable[tuple[str, bool]]) -> str:
    """Text from its runs, each raised or not. Raised digits are kept only as the power of ten or of a unit."""
    joined = "".join(f"\x00{run}\x01" if raised else run for run, raised in runs).replace("\x01\x00", "")
    if "\x00" not in joined:
        return joined
    joined = _POWER.sub(lambda found: found[1].translate(_RAISED), joined)
    text = joined.replace("\x00", "").replace("\x01", "")
    if re.match(r"\s*[\d.,]*\d\x00[-−–+]?\d", joined):
        return Unreadable.of(text.strip(), "a number has raised digits, as a footnote or a power", "write it plainly")
    return text


@dataclass
class Sheet:
    """A sheet being read. Rows and columns count from 0."""

    cells: dict[int, list[str]] = field(default_factory=dict)
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The first row, the last row and the first column of each merged range."""
    size: int = 0

    def put(self, row: int, column: int, cell: str) -> None:
        if cell.strip():
            cells = self.cells.setdefault(row, [])
            missing = max(column + 1 - len(cells), 0)
            self._spend(missing)
            cells += [""] * missing
            cells[column] = cell

    def rows(self) -> list[Cells]:
        """The rows that are not empty. A merged cell stands in each of them that it reaches."""
        for first, last, column in self.merged:
            top = self.cells.get(first, [])[column : column + 1]
            if any(top):
                self._spend(last - first)
                for row in self.cells.keys() & range(first + 1, last + 1):
                    self.put(row, column, top[0])
        rows = (Cells(row + 1, _trimmed(self.cells[row])) for row in sorted(self.cells))
        return [row for row in rows if row.cells]

    def _spend(self, cells: int) -> None:
        self.size += cells
        if self.size > MOST_CELLS:
            raise LimitError(f"a sheet has more than the limit of {MOST_CELLS:,} cells; save it as CSV")


def _trimmed(cells: list[str]) -> list[str]:
    return [cell if cell == text else text for cell, text in zip(cells, trimmed(cells), strict=False)]
