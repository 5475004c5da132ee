"""Files of neighbouring formats that are not read, each with the way to one that is."""

from __future__ import annotations

import re

from rbd.errors import InputError

_KINDS = (
    (rb"PK(?s:.{0,100})opendocument\.spreadsheet", "an OpenDocument spreadsheet", "save it as .xlsx or .csv"),
    (rb"\xd0\xcf\x11\xe0", "an .xls workbook, or one with a password", "save it as .xlsx or .csv, without a password"),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ", "a compressed file", "unpack it; from yEd, save as .graphml instead of .graphmlz"),
    (rb"\{\\rtf", "rich text", "save it as plain text"),
    (rb"%PDF-|\x89PNG|\xff\xd8\xff", "a picture or a PDF", "open the model that it was made from"),
    (rb"(?i:\*vertices \d)", "a Pajek network", "export it as GraphML or GML"),
    (rb"(?s:\s*<.{0,500}?)(?<=<)gexf\b", "a GEXF network", "export it as GraphML"),
    (rb"(?s:\s*<.{0,500}?)(?<=<)mxfile\b", "a draw.io picture", "write its wires as a model or as an edge table"),
)


def refuse_foreign(data: bytes) -> None:
    """Raise InputError if the first bytes show such a format."""
    for opening, kind, remedy in _KINDS:
        if re.match(opening, data[:1000]):
            raise InputError(f"this is {kind}, which is not read", remedy)
