"""Files of neighbouring formats that are not read, each with the way to one that is."""

from __future__ import annotations

import re

from rbd.errors import InputError

_KINDS = (
    (rb"BZh\d1AY|\xfd7zXZ", "a file compressed with bzip2 or xz", "unpack it, or pack it with gzip"),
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
