"""XLSX (ECMA-376), read row by row. openpyxl tells of merged and raised cells only if it holds every cell at once."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse

from rbd.io.files.workbooks.cells import UNCOMPUTED, NumberFormat, Sheet, number_cell, number_format, text_cell

_BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)), "yyyy"),
    **dict.fromkeys((*range(18, 22), 32, 33, 45, 46, 47), "h:mm"),
}


def xlsx_sheets(archive: ZipFile) -> Iterator[tuple[str, Sheet]]:
    """The visible sheets by name."""
    main = next(path for kind, path in _related(archive, "").values() if kind == "officeDocument")
    book, related = fromstring(archive.read(main)), _related(archive, main)
    parts = dict(related.values())
    reader = _Reader(
        [_text(item) for item in _elements(archive, parts["sharedStrings"], "si")] if "sharedStrings" in parts else [],
        _formats(fromstring(archive.read(parts["styles"]))) if "styles" in parts else [],
        any(one.get("fullCalcOnLoad") in ("1", "true") for one in book.findall("{*}calcPr")),
    )
    for entry in book.findall("{*}sheets/{*}sheet"):
        kind, path = related[next(value for key, value in entry.items() if key.endswith("}id"))]
        if kind == "worksheet" and entry.get("state", "visible") == "visible":
            yield entry.attrib["name"], reader.sheet(_elements(archive, path, "row", "mergeCell"))


@dataclass(frozen=True)
class _Reader:
    """``awaits_calculation`` marks a file written by a script, which saves 0 for the result of each formula."""

    strings: list[str]
    formats: list[NumberFormat]
    awaits_calculation: bool

    def sheet(self, elements: Iterator[Element]) -> Sheet:
        sheet, row = Sheet(), -1
        for element in elements:
            if corners := element.get("ref"):
                (first, column), (last, _) = _place(corners.split(":")[0]), _place(corners.split(":")[-1])
                sheet.merged.append((first, last, column))
                continue
            row, column = int(float(element.get("r", row + 2))) - 1, -1
            for cell in element.findall("{*}c"):
                column = _place(name)[1] if (name := cell.get("r")) else column + 1
                sheet.put(row, column, self._cell(cell))
        return sheet

    def _cell(self, cell: Element) -> str:
        parts = {part.tag.rpartition("}")[2]: part for part in cell}
        kind, value = cell.get("t", "n"), (parts["v"].text or "" if "v" in parts else "")
        if "is" in parts:
            return _text(parts["is"])
        if "f" in parts and (value in ("", "0") if self.awaits_calculation else not value and kind != "str"):
            return UNCOMPUTED
        if not value or kind not in ("n", "s", "b"):
            return value
        if kind == "n":
            style = int(cell.get("s", 0))
            return number_cell(float(value), self.formats[style] if style < len(self.formats) else NumberFormat())
        return self.strings[int(value)] if kind == "s" else str(value == "1")


def _related(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to, by id."""
    folder, name = posixpath.split(part)
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    }


def _elements(archive: ZipFile, path: str, *tags: str) -> Iterator[Element]:
    with archive.open(path) as stream:
        for _, element in iterparse(stream):
            if element.tag.rpartition("}")[2] in tags:
                yield element
                element.clear()


def _formats(styles: Element) -> list[NumberFormat]:
    own = styles.findall("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {int(one.attrib["numFmtId"]): one.get("formatCode", "") for one in own}
    return [number_format(codes.get(int(one.get("numFmtId", 0)), "")) for one in styles.findall("{*}cellXfs/{*}xf")]


def _text(item: Element) -> str:
    def unescaped(run: Element) -> str:
        return re.sub("_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), run.findtext("{*}t") or "")

    raised = "{*}rPr/{*}vertAlign[@val='superscript']"
    return text_cell((unescaped(run), run.find(raised) is not None) for run in (item, *item.findall("{*}r")))


def _place(name: str) -> tuple[int, int]:
    letters = name.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters[:4].upper())))
    return int(name[len(letters) :]) - 1, column - 1
