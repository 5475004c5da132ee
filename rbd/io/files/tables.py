"""The one reader of tables: CSV, TSV and XLSX, as spreadsheets save them."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from rbd.errors import InputError, Mistake, Mistakes, Text, located
from rbd.expressions import decimal_mark, with_decimal_point
from rbd.expressions.units import is_unit
from rbd.io.files.delimited import ROWS_SEARCHED, Cells, split_rows
from rbd.io.files.text import decode, read_bytes
from rbd.io.files.workbook import UNCOMPUTED, Stored, is_workbook, read_sheets

_WITH_UNIT = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\]|,\s*(.+)|(%))")
_THEN_UNIT = re.compile(r"(.+?)_(?:in_)?((?:per_)?(?:million_)?[^_]+)")
_POINTS_GROUP = re.compile(r"[1-9]\d{0,2}\.\d{3}[.,]\d")
_THOUSAND = re.compile(r"^([1-9]\d{0,2})\.(\d{3})(?![\d.,eE])")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T.*)?|\d\d?([-/.])\d\d?\2\d{4}")


class Row(NamedTuple):
    """The cells that are not empty, by column name. Each knows its line."""

    line: int
    cells: dict[str, Text]


@dataclass(frozen=True)
class Table:
    """``columns`` are names as ``column_name`` gives them, and ``headings`` the same as they were written.

    ``units`` holds what a heading such as ``MTTF (h)`` adds to its name. ``line`` is that of the header.
    """

    columns: tuple[str, ...]
    headings: tuple[str, ...]
    units: dict[str, str]
    rows: list[Row]
    line: int
    warnings: tuple[Mistake, ...] = ()


def read_table(
    path: str | os.PathLike[str], numbers: Collection[str], names: Collection[str] = (), encoding: str | None = None
) -> Table:
    """The table in a file; see ``parse_table``."""
    return parse_table(read_bytes(path), numbers, names, encoding, str(path))


def parse_table(
    content: bytes | str,
    numbers: Collection[str],
    names: Collection[str] = (),
    encoding: str | None = None,
    file: str | None = None,
) -> Table:
    """Find the separator, the sheet and the header by the expected columns: those of ``numbers`` and of ``names``.

    Titles above the header, empty rows and stray spaces are dropped. Where the ``numbers`` columns agree on a decimal
    mark, it settles what ``1,000`` means in them. Time and memory are linear in the size.

    >>> table = parse_table("Pumps\\n\\nName;MTTF (h)\\nA;1,000\\nB;2,5", numbers=["mttf"], names=["name"])
    >>> table.units, table.rows[0]
    ({'mttf': 'h'}, Row(line=4, cells={'name': 'A', 'mttf': '1.000'}))
    """
    reader = _Reader(frozenset(numbers), frozenset(numbers) | frozenset(names), Mistakes(file), Mistakes(file))
    with reader.mistakes.at():
        rows = reader.rows_in(content, encoding)
        if not rows:
            reader.mistakes.add("the table is empty", "give it a header and at least one row")
    reader.mistakes.raise_if_any()
    return reader.table(rows)


def column_name(heading: str) -> tuple[str, str]:
    """The name and the unit in a heading.

    >>> column_name(" Repair rate, 1/h ")
    ('repair_rate', '1/h')
    """
    match = _WITH_UNIT.fullmatch(heading := " ".join(heading[:200].split()))
    name, unit = (match[1], next(filter(None, match.groups()[1:]), "")) if match else (heading, "")
    return re.sub(r"[\s_-]+", "_", name.strip("#:* ").lower()), unit.strip()


def names_a_unit(text: str) -> bool:
    """Whether the text is a unit of time or of rate and no quantity: ``h``, ``1/h``, ``per year``, ``FIT``."""
    found = re.fullmatch(r"(?:(?:1|failures?)? ?/ ?|per )?(?:million |10\^6 )?(\w+)", text)
    return found is not None and (is_unit(found[1], "h") or found[1].upper() == "FPMH")


@dataclass(frozen=True)
class _Reader:
    numbers: frozenset[str]
    expected: frozenset[str]
    mistakes: Mistakes
    warnings: Mistakes

    def recognised(self, cells: list[str]) -> int:
        """How many expected columns the row names. A line left whole is not a heading with a unit after its comma."""
        named = (self._named(cell) for cell in cells[:1000])
        return len({name for name, unit in named if name in self.expected and not self._is_more_columns(unit)})

    def _named(self, heading: str) -> tuple[str, str]:
        """The unit of an expected column needs no brackets: ``MTBF hours``, ``rate_per_year``."""
        name, unit = column_name(heading)
        found = None if unit or name in self.expected else _THEN_UNIT.fullmatch(name)
        if found and found[1] in self.numbers and names_a_unit(unit := found[2].replace("_", " ")):
            return found[1], unit
        return name, "" if found else unit

    def _is_more_columns(self, unit: str) -> bool:
        return unit.lower() in self.expected or any(separator in unit for separator in ",;\t")

    def rows_in(self, content: bytes | str, encoding: str | None) -> list[Cells]:
        if isinstance(content, bytes) and is_workbook(content):
            sheets = read_sheets(content)
            scores = {name: self._best_score(rows) for name, rows in sheets.items()}
            chosen = next((name for name in sheets if scores[name] >= min(2, max(scores.values()))), "")
            if len(sheets) > 1:
                self.warnings.add(f"of the {len(sheets)} sheets, only '{chosen}' was read")
            return sheets.get(chosen, [])
        text, notes = decode(content, encoding) if isinstance(content, bytes) else (content, ())
        for note in notes:
            self.warnings.add(note)
        return split_rows(text, self.recognised)

    def _best_score(self, rows: list[Cells]) -> int:
        return max(self.recognised(row.cells) for row in rows[:ROWS_SEARCHED])

    def table(self, rows: list[Cells]) -> Table:
        start = self._header_index(rows[:ROWS_SEARCHED])
        header = rows[start]
        columns, units = self._columns(header)
        rows = [row for row in rows[start + 1 :] if row.cells != header.cells]  # printed lists repeat their header
        if rows and (written := self._row_of_units(rows[0], columns)) is not None:
            units, rows = written | units, rows[1:]
        places = [place for place, column in enumerate(columns) if column in self.numbers]
        numbers = {cells[at] for _, cells in rows for at in places if at < len(cells) and type(cells[at]) is not Stored}
        marks = set(map(decimal_mark, numbers)) - {None}
        if not marks:
            self._warn_of_points(rows, places)
        mark = marks.pop() if len(marks) == 1 else None
        grouped = mark == "," and any(map(_POINTS_GROUP.match, numbers))
        body = [self._row(row, columns, mark, grouped) for row in rows]
        self.mistakes.raise_if_any()
        return Table(tuple(columns), tuple(header.cells), units, body, header.line, tuple(self.warnings.found))

    def _row_of_units(self, row: Cells, columns: list[str]) -> dict[str, str] | None:
        """The units by column, if the row under the header holds nothing else."""
        stripped = (cell.strip("()[]-–$€") for cell in row.cells)
        cells = {column: cell for column, cell in zip(columns, stripped, strict=False) if cell}
        units = {column: cell for column, cell in cells.items() if column in self.expected}
        known = [cell for cell in units.values() if names_a_unit(cell) or cell == "%"]
        has_values = any(re.search(r"\d", cell) for cell in units.values() if cell not in known)
        return units if not cells or (known and units.keys() <= self.numbers and not has_values) else None

    def _warn_of_points(self, rows: list[Cells], places: list[int]) -> None:
        """``25.000`` is twenty-five, but few people write it so unless they mean thousands."""
        for line, cells in rows:
            for cell in (cells[at] for at in places if at < len(cells)):
                if re.fullmatch(r"[1-9]\d{0,2}\.\d00", cell) and cell != "1.000" and type(cell) is not Stored:
                    cause = f"the point in {cell} is read as a decimal one"
                    self.warnings.add(cause, f"if it marks thousands, write {cell.replace('.', '')}", line)
                    return

    def _header_index(self, rows: list[Cells]) -> int:
        """The first row that names the most expected columns, else the first that is as wide as a row of data."""
        filled = [sum(map(bool, row.cells)) for row in rows]
        usual = Counter(filled).most_common(1)[0][0]
        first_wide = next(index for index, count in enumerate(filled) if count >= min(usual, 2))
        scores = [self.recognised(row.cells) for row in rows]
        best = scores.index(max(scores))
        # Rows of data may hold an expected word by chance, such as a node called 'q'.
        is_chance = scores[best] == 1 and best > first_wide and filled[best] == filled[best - 1] > 1
        return best if scores[best] and not is_chance else first_wide

    def _columns(self, header: Cells) -> tuple[list[str], dict[str, str]]:
        columns: dict[str, None] = {}
        units = {}
        for place, heading in enumerate(header.cells, start=1):
            name, unit = self._named(heading)
            if name in columns and name in self.expected:
                self.mistakes.add(f"there are two columns '{name}'", "remove or rename one", header.line)
            if not name or name in columns:
                name = f"column {place}"
            columns[name] = None
            if unit:
                units[name] = unit
        return list(columns), units

    def _row(self, row: Cells, columns: list[str], mark: str | None, grouped: bool) -> Row:
        line, cells = row
        if len(cells) > len(columns):
            self.mistakes.add(
                f"this row has {len(cells)} cells, but the header has {len(columns)}",
                "give every column a heading, and put a cell that holds the separator (such as 0,95) in quotes",
                line,
            )
        marked = {}
        for column, cell in zip(columns, cells, strict=False):
            if cell and column in self.numbers:
                try:
                    marked[column] = located(_number(cell, mark, grouped), line)
                except InputError as error:
                    self.mistakes.absorb(error, line, f"column '{column}'")
            elif cell:
                marked[column] = located(cell, line)
        return Row(line, marked)


def _number(cell: str, mark: str | None, grouped: bool) -> str:
    """``grouped`` is whether the table shows elsewhere that its points mark thousands."""
    if cell == UNCOMPUTED:
        raise InputError("a formula was saved without its result", "open the workbook in a spreadsheet and save it")
    if cell[0] == "#":
        raise InputError(
            f"'{cell[:40]}' is a spreadsheet's mark for a failed formula", "correct it there, and save again"
        )
    if cell[0] == "=":
        raise InputError(f"'{cell[:40]}' is a formula, and is not run", "write its value, or leave out the '='")
    if _DATE.fullmatch(cell):  # which would otherwise be read as a subtraction or a division
        raise InputError(f"'{cell}' is a date", "write a number")
    if type(cell) is Stored or cell[0] in "[{":
        return cell
    cell = cell if cell.isascii() else cell.translate(_FULL_WIDTH)
    return with_decimal_point(_THOUSAND.sub(r"\1\2", cell) if grouped else cell, mark)
