"""Text with separators (CSV, TSV) as rows of cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from rbd.errors import InputError

SEPARATORS = "\t;,|"
ROWS_SEARCHED = 100
"""The header and the separator are looked for in this many rows that are not empty."""

_BLANKS = " \t\n\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_ONE_NUMBER = re.compile(r" *(\d+(,(?!0\b)\d+)? ?[+*]?)? *")
_TYPOGRAPHIC = re.compile(r"[“„]([^“”„]*)[”“]")


class Cells(NamedTuple):
    """A row that is not empty, without its trailing empty cells."""

    line: int
    cells: list[str]


class Stored(str):
    """A cell that is stored as a number, so that its point is surely a decimal one. ``suffix`` is shown after it."""

    suffix = ""

    @classmethod
    def of(cls, text: str, suffix: str = "") -> Stored:
        cell = cls(text)
        if suffix:
            cell.suffix = suffix
        return cell


class Unreadable(str):
    """A cell whose value is unknown, which is a mistake wherever it is needed."""

    cause: str
    remedy: str

    @classmethod
    def of(cls, text: str, cause: str, remedy: str) -> Unreadable:
        cell = cls(text)
        cell.cause, cell.remedy = cause, remedy
        return cell


def trimmed(cells: list[str]) -> list[str]:
    """The cells without stray spaces and typographic quotes around them, and without empty ones at the end."""
    cells = [cell.strip(_BLANKS) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return [cell if cell.isascii() or not (inner := _TYPOGRAPHIC.fullmatch(cell)) else inner[1] for cell in cells]


def split_rows(text: str, recognised: Callable[[list[str]], int]) -> list[Cells]:
    """Split the text at the separator under which ``recognised`` counts the most column names in one row."""
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[: 2**20], recognised)
    try:
        return list(_rows(text, separator, strict=True))
    except InputError:
        rows = list(_rows(text, separator, strict=False))
        if any("\n" in cell for row in rows for cell in row.cells):
            raise  # a stray quote has swallowed the rows after it
        return rows


def _separator(text: str, recognised: Callable[[list[str]], int]) -> str:
    def fitness(separator: str) -> tuple[int, bool, int]:
        try:
            rows = [row.cells for row in islice(_rows(text, separator, strict=False), ROWS_SEARCHED)]
        except InputError:
            return 0, False, 0
        header = max(rows, key=recognised, default=[])
        names = recognised(header)
        if names and len(header) == 1:  # a single column, in which a comma can only be a decimal one
            return names, True, -sum(len(row) > 1 for row in rows) - (separator == ",")
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return names, 2 * widths.total() > len(rows), max(widths.values(), default=0)

    lines = text.split("\n", ROWS_SEARCHED)[:ROWS_SEARCHED]
    if all(map(_ONE_NUMBER.fullmatch, lines)) and any(line.strip().isdecimal() for line in lines):
        return ";"  # a bare list of numbers, some with a decimal comma
    best = max(SEPARATORS, key=fitness)
    names, regular, _ = fitness(best)
    return best if names or regular or not fitness(" ")[1] else " "


def _rows(text: str, separator: str, strict: bool) -> Iterator[Cells]:
    if separator in '"\n':
        raise InputError(f"{separator!r} cannot separate columns", "remove the 'sep=' line", 1)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for raw in reader:
            cells = trimmed(raw)
            if cells and not _is_decoration(cells):
                yield Cells(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            "a quoted cell does not end where it should", 'close the quote, and double any " inside a cell', line
        ) from None


def _is_decoration(cells: list[str]) -> bool:
    """A comment, a fence around pasted text, or the rule under a heading."""
    if len(cells) == 1 and cells[0].startswith(("#", "```")):
        return True
    return "---" in cells[-1] and not "".join(cells).strip("-:+ ")
