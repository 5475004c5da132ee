"""The sheets of an XLSX workbook as rows of cells."""

from __future__ import annotations

import datetime
import io
import warnings
import zipfile
from typing import Any

from rbd.errors import InputError, LimitError, RBDError
from rbd.io.files.delimited import Cells, trimmed
from rbd.io.files.text import MOST_WORDS

LARGEST_WORKBOOK = 200 * 2**20
"""Bytes, once unzipped."""
MOST_CELLS = 5_000_000
"""With the empty ones that lie before others."""

UNCOMPUTED = "#FORMULA!"
"""Stands for a formula that was saved without its result, in the style of a spreadsheet's own error values."""
_NO_RESULT = (b"</f><v/>", b"</f><v />", b"</f><v></v>", b"</f></c>")


class Stored(str):
    """The text of a cell that the workbook stores as a number, so that its point is surely a decimal one."""


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a spreadsheet program's own file rather than text."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes) -> dict[str, list[Cells]]:
    """The rows of each visible sheet that has any. A formula counts as its saved result, and is never run."""
    try:
        has_formulas = _inspect(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions, which do not matter here
            sheets = _values(data, results=True)
            written = _values(data, results=False) if has_formulas else sheets
    except RBDError:
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, expat or openpyxl, each in its own way
        raise InputError(
            f"this is not a readable XLSX workbook ({error})", "save it as .xlsx or .csv, without a password"
        ) from None
    found = {name: _rows(rows, written[name]) for name, rows in sheets.items()}
    return {name: rows for name, rows in found.items() if rows}


def _inspect(data: bytes) -> bool:
    """Check the unzipped size, and tell whether any sheet has a formula whose result is missing."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_WORKBOOK:
            raise LimitError(
                f"the workbook unzips to more than the limit of {LARGEST_WORKBOOK // 2**20} MB; save the sheet as CSV"
            )
        tags, has_formulas = 0, False
        for member in archive.infolist():
            part = archive.read(member) if member.filename.endswith((".xml", ".rels")) else b""
            has_formulas = has_formulas or any(ending in part for ending in _NO_RESULT)
            if (tags := tags + part.count(b"<")) > MOST_WORDS:
                raise LimitError(f"the workbook has more than the limit of {MOST_WORDS:,} XML tags; save it as CSV")
        return has_formulas


def _values(data: bytes, results: bool) -> dict[str, list[tuple[Any, ...]]]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)
    sheets: dict[str, list[tuple[Any, ...]]] = {}
    cells = 0
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some programs state a wrong size
            rows = sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                rows.append(row)
                if (cells := cells + len(row) + 1) > MOST_CELLS:
                    raise LimitError(f"the workbook has more than the limit of {MOST_CELLS:,} cells; save it as CSV")
    return sheets


def _rows(results: list[tuple[Any, ...]], written: list[tuple[Any, ...]]) -> list[Cells]:
    rows = []
    for line, (values, formulas) in enumerate(zip(results, written, strict=True), start=1):
        texts = [_text(value, formula) for value, formula in zip(values, formulas, strict=True)]
        if cells := trimmed(texts):
            numbers = (
                Stored(cell) if type(value) is float else cell for cell, value in zip(cells, values, strict=False)
            )
            rows.append(Cells(line, list(numbers)))
    return rows


def _text(value: object, formula: object) -> str:
    if value is None:
        return "" if formula is None or '""' in str(formula) else UNCOMPUTED
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    return str(value)
