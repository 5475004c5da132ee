"""OpenDocument spreadsheets. A cell holds its value, and beside it the text that was shown."""

from __future__ import annotations

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import iterparse

from rbd.io.files.workbooks.cells import UNCOMPUTED, NumberFormat, Sheet, number_cell, text_cell

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_AFTER_DIGITS = re.compile(r"\D*\d(?:[\d.,'/\s]*\d)?(?:[eE][-+]?\d+)?[.,]?\s*%?\s*(.*)", re.DOTALL)


def ods_sheets(archive: ZipFile) -> Iterator[tuple[str, Sheet]]:
    """The visible sheets by name."""
    reader = _Reader()
    for part in ("styles.xml", "content.xml"):
        if part == "content.xml" or part in archive.namelist():
            with archive.open(part) as stream:
                yield from reader.sheets(element for _, element in iterparse(stream))


class _Reader:
    def __init__(self) -> None:
        self.raised: set[str | None] = set()
        self.hidden: set[str | None] = set()
        self.suffixes: dict[str | None, str] = {}
        """Of number styles, and of the cell styles that use them."""
        self.number_styles: dict[str | None, str | None] = {}

    def sheets(self, elements: Iterator[Element]) -> Iterator[tuple[str, Sheet]]:
        sheet, row = Sheet(), 0
        for element in elements:
            if element.tag == _TABLE + "table-row":
                rows = range(row, row + int(element.get(_TABLE + "number-rows-repeated", 1)))
                self._add_rows(sheet, rows, element)
                row = rows.stop
                element.clear()
            elif element.tag == _TABLE + "table":
                if element.get(_TABLE + "style-name") not in self.hidden:
                    yield element.get(_TABLE + "name", ""), sheet
                sheet, row = Sheet(), 0
            elif name := element.get(_STYLE + "name"):
                self._add_style(name, element)

    def _add_style(self, name: str, style: Element) -> None:
        if style.tag.endswith("}number-style") and len(style) > 1 and style[-1].tag.endswith("}text"):
            self.suffixes[name] = (style[-1].text or "").strip()
        self.number_styles[name] = style.get(_STYLE + "data-style-name")
        for properties in style:
            if re.match(r"super|[1-9]", properties.get(_STYLE + "text-position", "")):
                self.raised.add(name)
            if properties.get(_TABLE + "display") == "false":
                self.hidden.add(name)

    def _add_rows(self, sheet: Sheet, rows: range, cells: Element) -> None:
        column = 0
        for cell in cells:
            columns = range(column, column + int(cell.get(_TABLE + "number-columns-repeated", 1)))
            if cell.tag == _TABLE + "table-cell" and (shown := self._cell(cell)).strip():
                for row in rows:
                    for place in columns:
                        sheet.put(row, place, shown)
                if (height := int(cell.get(_TABLE + "number-rows-spanned", 1))) > 1:
                    sheet.merged.append((rows.start, rows.start + height - 1, column))
            column = columns.stop

    def _cell(self, cell: Element) -> str:
        kind, paragraphs = cell.get(_OFFICE + "value-type"), cell.findall(_TEXT + "p")
        text = text_cell(
            run for one in paragraphs for run in (("\n" * (one is not paragraphs[0]), False), *self._runs(one, False))
        )
        value = float(cell.get(_OFFICE + "value") or 0)
        if _TABLE + "formula" in cell.attrib and not paragraphs and not value and kind != "string":
            return UNCOMPUTED
        if kind in ("float", "percentage", "currency") and not re.match(r"#[A-Z]|Err:", text):
            suffix = self.suffixes.get(self.number_styles.get(cell.get(_TABLE + "style-name")), "")
            if kind != "currency" and (found := _AFTER_DIGITS.fullmatch(text)):
                suffix = suffix or found[1] or ("%" if kind == "float" and text.endswith("%") else "")
            return number_cell(value, NumberFormat("percent" if kind == "percentage" else "number", suffix))
        if kind == "time" and (parts := _DURATION.fullmatch(cell.get(_OFFICE + "time-value", ""))):
            days = sum(
                float(part or 0) / per for part, per in zip(parts.groups()[1:], (1, 24, 1440, 86400), strict=True)
            )
            return number_cell(-days if parts[1] else days, NumberFormat("duration"))
        if kind == "boolean":
            return cell.get(_OFFICE + "boolean-value", "").title()
        return cell.get(_OFFICE + "date-value") or text or cell.get(_OFFICE + "string-value", "")

    def _runs(self, element: Element, raised: bool) -> Iterator[tuple[str, bool]]:
        raised = raised or element.get(_TEXT + "style-name") in self.raised
        is_space = element.tag in (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break")
        yield " " if is_space else element.text or "", raised
        for child in element:
            yield from self._runs(child, raised)
            yield child.tail or "", raised
