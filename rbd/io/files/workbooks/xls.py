"""The binary workbooks of Excel 97 to 2003, through xlrd."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from rbd.io.files.workbooks.cells import UNCOMPUTED, Sheet, number_cell, number_format, text_cell


def xls_sheets(data: bytes) -> Iterator[tuple[str, Sheet]]:
    """The visible sheets by name."""
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for source in book.sheets():
        if not source.visibility:
            sheet = Sheet(merged=[(first, end - 1, column) for first, end, column, _ in source.merged_cells])
            for row in range(source.nrows):
                for column, cell in enumerate(source.row(row)):
                    sheet.put(row, column, _cell(cell, source.rich_text_runlist_map.get((row, column), []), book))
            yield source.name, sheet


def _cell(cell: Any, runs: list[tuple[int, int]], book: Any) -> str:
    """``runs`` has the start and the font of each part of a text."""
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return number_cell(float(cell.value), number_format((shown and shown.format_str) or ""))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    # xlwt names no author, and saves an empty text for the result of each formula.
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and book.user_name in ("", "None"):
        return UNCOMPUTED
    starts = [0, *(start for start, _ in runs)]
    raised = [False, *(book.font_list[font].escapement == 1 for _, font in runs)]
    parts = (cell.value[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True))
    return text_cell(zip(parts, raised, strict=True))
