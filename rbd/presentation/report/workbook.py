"""A report's tables as a workbook: a sheet for each section, numbers as numbers, and text that stays text."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from rbd.display import Table
from rbd.errors import InputError
from rbd.presentation.lettering import printable
from rbd.presentation.report.parts import (
    Bars,
    Beside,
    Caveat,
    Listing,
    Part,
    Points,
    Remark,
    Section,
    Tiles,
    Verdict,
    Words,
    untypographic,
)

MAKER = "rbd report"
LONGEST_CELL = 32_767
MOST_ROWS = 1_000_000
WIDEST_COLUMN = 60

_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)(%?)")
_WITH_UNIT = re.compile(r"(\S+)(?: \[(\S+), (\S+)\])?(?:\s(.+))?")


class _Row(NamedTuple):
    """The cells after the first ``texts`` are figures of ours, and become numbers."""

    cells: Sequence[str]
    texts: int = 1
    bold: bool = False


def check_replaceable(path: str | os.PathLike[str]) -> None:
    """Any other workbook than a report could be a table that the model reads."""
    if os.path.isfile(path):
        with suppress(OSError, KeyError, BadZipFile), ZipFile(path) as book, book.open("docProps/core.xml") as about:
            if f">{MAKER}<".encode() in about.read(10_000):
                return
        raise InputError(f"{path} is a workbook that is no report, and may be an input", "choose another name")


def workbook_bytes(title: str, sections: Iterable[Section]) -> bytes:
    book = Workbook()
    book.properties.creator = MAKER
    book.remove(book.worksheets[0])
    for section in sections:
        if rows := [row for part in section.parts for row in _rows(part)]:
            heading = _Row([f"{title}: {section.title}"], bold=True)
            _fill(book.create_sheet(section.title[:31]), [heading, _Row([]), *rows[:MOST_ROWS]])
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _rows(part: Part) -> Iterator[_Row]:
    if isinstance(part, Beside):
        yield from (row for one in (*part.left, *part.right) for row in _rows(one))
        return
    if isinstance(part, Table):
        yield from (_Row(cells, len(cells), bold=True) for cells in ([part.title], part.header) if any(cells))
        if part.header or part.text_columns:
            yield from (_Row(cells, part.text_columns) for cells in part.rows)
        else:
            yield from (_labelled(*cells[:2]) for cells in part.rows)
    elif isinstance(part, Tiles):
        yield from (_labelled(tile.label, tile.value) for tile in part.tiles)
    elif isinstance(part, Bars):
        yield from (_Row([part.title], bold=True), *(_Row([bar.label, bar.text]) for bar in part.bars))
        yield _Row([part.meaning])
    elif isinstance(part, Points):
        yield from (_Row([part.title], bold=True), *(_Row([item]) for item in part.items))
    elif isinstance(part, Listing):
        yield from (_Row([line]) for line in part.text.splitlines())
    elif isinstance(part, Words | Remark | Caveat | Verdict):
        yield _Row([f"{part.word}. {part.text}" if isinstance(part, Verdict) else part.text])
    else:
        return
    yield _Row([])


def _labelled(label: str, value: str) -> _Row:
    """The figure, its unit and the ends of its interval get a cell each."""
    found = _WITH_UNIT.fullmatch(untypographic(value))
    if not found or not _NUMBER.fullmatch(found[1]) or (found[4] or "").startswith("- "):
        return _Row([label, value], 2)
    return _Row([label, found[1], found[4] or "", *(("from", found[2], "to", found[3]) if found[2] else ())])


def _fill(sheet: Worksheet, rows: Sequence[_Row]) -> None:
    widths: dict[int, int] = {}
    bold, right = Font(bold=True), Alignment(horizontal="right")
    for line, row in enumerate(rows, 1):
        for column, text in enumerate(row.cells, 1):
            cell = sheet.cell(line, column)
            assert isinstance(cell, Cell)
            if column > row.texts and (found := _NUMBER.fullmatch(text)):
                cell.value = float(found[1]) / (100 if found[2] else 1)
                cell.number_format = "0.0%" if found[2] else "General"
            elif text:
                cell.value = printable(text)[:LONGEST_CELL]
                cell.data_type, cell.quotePrefix = "s", True  # or one that starts with = would be a formula
                if column > row.texts and text == "-":
                    cell.alignment = right
            if row.bold:
                cell.font = bold
            if len(row.cells) > 1:
                widths[column] = max(widths.get(column, 12), min(len(text) + 2, WIDEST_COLUMN))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = width
