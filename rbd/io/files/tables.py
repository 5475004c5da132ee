"""The one reader of tables: delimited text and workbooks as spreadsheets save them, and DataFrames."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import NamedTuple

from rbd.errors import InputError, Mistake, Mistakes, Text, located
from rbd.expressions import decimal_mark, with_decimal_point
from rbd.expressions.units import is_unit
from rbd.io.files.delimited import ROWS_SEARCHED, Cells, Stored, Unreadable, split_rows
from rbd.io.files.frames import Frame, frame_rows
from rbd.io.files.text import decode
from rbd.io.files.workbooks.reading import is_workbook, read_sheets

_WITH_UNIT = re.compile(r"(.+?)\s*(?:\((.*)\)|\[(.*)\]|,\s*(.+)|(%))")
_THEN_UNIT = re.compile(r"(.+?)_(?:in_)?((?:per_)?(?:million_)?[^_]+)")
_POINTS_GROUP = re.compile(r"[1-9]\d{0,2}\.\d{3}[.,]\d")
_THOUSAND = re.compile(r"^([1-9]\d{0,2})\.(\d{3})(?![\d.,eE])")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_TOTAL = re.compile(r"(grand |sub-?|system )?totals?( system| (failure )?rate)?|sum|summe|gesamt|итого|всего", re.I)
_FLAT_POWER = re.compile(
    r"(?:^|[*×x·∙⋅]\s*|\d )10([-−–]\d\d?)(?![\d.,])"
    r"|(?:per |/ ?)10([369]) ?(?:h|ч|cyc)"
    r"|(?:^(?:\d(?:[.,]\d+)?)?\s*[*×x·∙⋅]\s*)10([3-9])(?![\d.,])"
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d(T.*)?|\d\d?([-/.])\d\d?\2\d{4}")


class Row(NamedTuple):
    """The cells that are not empty, by column name. Each knows its line."""

    line: int
    cells: dict[str, Text]


@dataclass(frozen=True)
class Table:
    """``columns`` are names as ``column_name`` gives them, and ``headings`` the same as they were written.

    ``units`` holds what a heading such as ``MTTF (h)`` adds to its name. ``line`` is that of the header, and
    ``repeats`` are those of the rows that were left out for being equal to it.
    """

    columns: tuple[str, ...]
    headings: tuple[str, ...]
    units: dict[str, str]
    rows: list[Row]
    line: int
    warnings: tuple[Mistake, ...] = ()
    repeats: tuple[int, ...] = ()


@dataclass(frozen=True)
class Grid:
    """A table whose header has been found, and whose cells are still as they were written.

    ``above`` holds the rows before the header, and ``repeats`` the lines below it that say the same as it does.
    """

    columns: tuple[str, ...]
    header: Cells
    units: dict[str, str]
    rows: list[Cells]
    above: list[Cells]
    repeats: tuple[int, ...]
    file: str | None
    warnings: tuple[Mistake, ...]

    def without_header(self, first: int) -> Grid:
        """The same with every row from this line on as data. Its columns are called ``column 1`` and so on."""
        again = (Cells(line, self.header.cells) for line in self.repeats)
        rows = sorted(row for row in (*self.above, self.header, *self.rows, *again) if row.line >= first)
        columns = [f"column {place + 1}" for place in range(max(len(row.cells) for row in rows))]
        return Grid(tuple(columns), Cells(first, columns), {}, rows, [], (), self.file, self.warnings)

    def table(self, numbers: Collection[str], names: Collection[str] = ()) -> Table:
        """Where the ``numbers`` columns agree on a decimal mark, it settles what ``1,000`` means in them.

        In those and in the columns of ``names``, a cell without a value is a mistake.
        """
        places = [place for place, column in enumerate(self.columns) if column in numbers]
        written = {
            cells[at] for _, cells in self.rows for at in places if at < len(cells) and type(cells[at]) is not Stored
        }
        marks = set(map(decimal_mark, written)) - {None}
        warnings = self.warnings if marks else (*self.warnings, *islice(self._doubtful_points(places), 1))
        mark = marks.pop() if len(marks) == 1 else None
        grouped = mark == "," and any(map(_POINTS_GROUP.match, written))
        mistakes, body = Mistakes(self.file), []
        for line, cells in self.rows:
            if len(cells) > len(self.columns):
                mistakes.add(
                    f"this row has {len(cells)} cells, but the header has {len(self.columns)}",
                    "give every column a heading, and put a cell that holds the separator (such as 0,95) in quotes",
                    line,
                )
            row = Row(line, {})
            for column, cell in zip(self.columns, cells, strict=False):
                try:
                    if isinstance(cell, Unreadable) and (column in numbers or column in names):
                        raise InputError(cell.cause, cell.remedy)
                    if cell:
                        row.cells[column] = located(_number(cell, mark, grouped) if column in numbers else cell, line)
                except InputError as error:
                    if not says_total(next(filter(None, cells))):
                        mistakes.absorb(error, line, f"column '{column}'")
                    row.cells[column] = located(cell, line)
            body.append(row)
        mistakes.raise_if_any()
        return Table(self.columns, tuple(self.header.cells), self.units, body, self.header.line, warnings, self.repeats)

    def _doubtful_points(self, places: list[int]) -> Iterator[Mistake]:
        """``25.000`` is twenty-five, but few people write it so unless they mean thousands."""
        for line, cells in self.rows:
            for cell in (cells[at] for at in places if at < len(cells)):
                if re.fullmatch(r"[1-9]\d{0,2}\.\d00", cell) and cell != "1.000" and type(cell) is not Stored:
                    remedy = f"if it marks thousands, write {cell.replace('.', '')}"
                    yield Mistake(f"the point in {cell} is read as a decimal one", remedy, line, self.file)


def find_grid(
    content: bytes | str | Frame,
    numbers: Collection[str],
    names: Collection[str] = (),
    encoding: str | None = None,
    file: str | None = None,
) -> Grid:
    """Find the separator, the sheet and the header by the expected columns: those of ``numbers`` and of ``names``.

    Titles above the header, empty rows and stray spaces are dropped. Time and memory are linear in the size.

    >>> table = find_grid("Pumps\\n\\nName;MTTF (h)\\nA;1,000\\nB;2,5", ["mttf"], ["name"]).table(["mttf"])
    >>> table.units, table.rows[0]
    ({'mttf': 'h'}, Row(line=4, cells={'name': 'A', 'mttf': '1.000'}))
    """
    reader = _Reader(frozenset(numbers), frozenset(numbers) | frozenset(names), Mistakes(file), Mistakes(file))
    with reader.mistakes.at():
        rows = reader.rows_in(content, encoding) if isinstance(content, bytes | str) else frame_rows(content)
        if not rows:
            reader.mistakes.add("the table is empty", "give it a header and at least one row")
    reader.mistakes.raise_if_any()
    return reader.grid(rows)


def refuse_flat_power(text: str, line: int | None = None) -> None:
    """``2*10-6`` and ``per 106 h`` are powers of ten that were copied without their superscript."""
    if "10" in text and (found := _FLAT_POWER.search(text)):
        power = re.sub("[−–]", "-", next(filter(None, found.groups())))
        raise InputError(
            f"'{text[:40]}' seems to have lost a superscript", f"for a power of ten, write 10^{power}", line
        )


def says_total(cell: str) -> bool:
    """Whether a row that starts with this cell sums up others."""
    return bool(_TOTAL.fullmatch(cell.rstrip(": ")))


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

    def grid(self, rows: list[Cells]) -> Grid:
        start = self._header_index(rows[:ROWS_SEARCHED]) if rows[0].line else 0
        header = rows[start]
        columns, units = self._columns(header)
        self.mistakes.raise_if_any()
        repeats = tuple(row.line for row in rows[start + 1 :] if row.cells == header.cells)  # as in a printed list
        body = [row for row in rows[start + 1 :] if row.cells != header.cells]
        if (
            body
            and self.recognised(header.cells)
            and (written := self._row_of_units(body[0], header, columns)) is not None
        ):
            units, body = written | units, body[1:]
        file, warnings = self.mistakes.file, tuple(self.warnings.found)
        return Grid(tuple(columns), header, units, body, rows[:start], repeats, file, warnings)

    def _row_of_units(self, row: Cells, header: Cells, columns: list[str]) -> dict[str, str] | None:
        """The units by column, if the row under the header holds nothing else but headings merged into it."""
        pairs = zip_longest(row.cells, header.cells, fillvalue="")
        stripped = ("" if cell == heading else cell.strip("()[]-–$€") for cell, heading in pairs)
        cells = {column: cell for column, cell in zip(columns, stripped, strict=False) if cell}
        units = {column: cell for column, cell in cells.items() if column in self.expected}
        known = [cell for cell in units.values() if names_a_unit(cell) or cell == "%"]
        has_values = any(re.search(r"\d", cell) for cell in units.values() if cell not in known)
        return units if not cells or (known and units.keys() <= self.numbers and not has_values) else None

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


def _number(cell: str, mark: str | None, grouped: bool) -> str:
    """``grouped`` is whether the table shows elsewhere that its points mark thousands."""
    if cell[0] == "#":
        raise InputError(
            f"'{cell[:40]}' is a spreadsheet's mark for a failed formula", "correct it there, and save again"
        )
    if cell[0] == "=":
        raise InputError(f"'{cell[:40]}' is a formula, and is not run", "write its value, or leave out the '='")
    if _DATE.fullmatch(cell):  # which would otherwise be read as a subtraction or a division
        raise InputError(f"'{cell}' is a date", "write a number")
    if isinstance(cell, Stored):
        return f"{cell} {cell.suffix}" if re.search(r"[\w%]", cell.suffix) else cell
    if cell[0] in "[{":
        return cell
    refuse_flat_power(cell)
    cell = cell if cell.isascii() else cell.translate(_FULL_WIDTH)
    return with_decimal_point(_THOUSAND.sub(r"\1\2", cell) if grouped else cell, mark)
