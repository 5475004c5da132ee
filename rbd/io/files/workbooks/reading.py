"""The sheets of any workbook as rows of cells, within the limits on size."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import TYPE_CHECKING

from rbd.errors import InputError, LimitError, RBDError
from rbd.io.files.delimited import Cells
from rbd.io.files.text import MOST_WORDS

if TYPE_CHECKING:
    from rbd.io.files.workbooks.cells import Sheet

LARGEST_WORKBOOK = 200 * 2**20
"""Bytes, once unzipped."""

_ZIP, _BINARY = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """Whether the bytes are a spreadsheet program's own file rather than text."""
    return data.startswith((_ZIP, _BINARY))


def read_sheets(data: bytes) -> dict[str, list[Cells]]:
    """The rows of each visible sheet that has any. A formula counts as its saved result, and is never run."""
    try:
        return {name: rows for name, sheet in _sheets(data) if (rows := sheet.rows())}
    except RBDError:
        raise
    except Exception as error:  # a damaged file fails in zipfile, zlib, expat or xlrd, each in its own way
        cause = f"this is not a readable XLSX, ODS or XLS workbook ({error})"
        raise InputError(cause, "save it as .xlsx or .csv, without a password") from None


def _sheets(data: bytes) -> Iterator[tuple[str, Sheet]]:
    if data.startswith(_BINARY):
        from rbd.io.files.workbooks.xls import xls_sheets

        yield from xls_sheets(data)
        return
    from zipfile import ZipFile

    from rbd.io.files.workbooks.ods import ods_sheets
    from rbd.io.files.workbooks.xlsx import xlsx_sheets

    with ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > LARGEST_WORKBOOK:
            raise LimitError(
                f"the workbook unzips to more than the limit of {LARGEST_WORKBOOK // 2**20} MB; save the sheet as CSV"
            )
        if (
            sum(archive.read(one).count(b"<") for one in members if one.filename.endswith((".xml", ".rels")))
            > MOST_WORDS
        ):
            raise LimitError(f"the workbook has more than the limit of {MOST_WORDS:,} XML tags; save it as CSV")
        yield from ods_sheets(archive) if "content.xml" in archive.namelist() else xlsx_sheets(archive)
