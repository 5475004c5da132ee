"""The columns of a life-data table as arrays: times in one unit, counts, and yes or no."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np

from rbd.errors import InputError, Mistakes, Text, located
from rbd.expressions import HOURS_IN, parse_number
from rbd.io.files.tables import Row, Table, column_name, find_grid
from rbd.io.files.text import read_bytes
from rbd.laws.law import Array

Source = str | os.PathLike[str] | Mapping[str, Iterable[object]] | Iterable[float]
"""A file, columns by name (a pandas table will do), or bare lifetimes."""

MOST_UNITS = 10**15

# Each column with the other names that it goes by.
_NUMBERS = {
    "time": ("times", "lifetime", "life", "age", "ttf", "time_to_failure", "duration", "hours", "cycles"),
    "count": ("quantity", "qty"),
    "from": ("start",),
    "to": ("end",),
    "failures": (),
    "failed_at": (),
    "repair_time": ("downtime", "ttr"),
}
_WORDS = {"failed": ("failure", "event", "status", "state"), "censored": ("suspended", "survived"), "unit": ()}
_TIMES = ("time", "from", "to", "failed_at", "repair_time")
_FLAGS = dict.fromkeys(["1", "yes", "y", "true", "да"], True) | dict.fromkeys(["0", "no", "n", "false", "нет"], False)
_FAILED = dict.fromkeys(["f", "failed", "failure", "fail"], True) | dict.fromkeys(
    ["s", "c", "suspended", "suspension", "censored", "survived", "running"], False
)
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+)\.?")


class Columns:
    """A table with its columns under their own names. Mistakes gather in ``mistakes``, remarks in ``notes``."""

    def __init__(self, source: Source, time_unit: str | None = None, encoding: str | None = None) -> None:
        if isinstance(source, str | os.PathLike):
            names = [
                [word for name, others in group.items() for word in (name, *others)] for group in (_NUMBERS, _WORDS)
            ]
            table, file = find_grid(read_bytes(source), *names, encoding, str(source)).table(names[0]), str(source)
        else:
            table, file = _table_of(source), None
        self.file, self.mistakes, self.notes = file, Mistakes(file), [str(warning) for warning in table.warnings]
        self.table = table = _with_header(table)
        self._columns = {
            name: found
            for name, others in (_NUMBERS | _WORDS).items()
            if (found := next((word for word in (name, *others) if word in table.columns), None))
        }
        if len(table.columns) == 1 and self._columns.keys() <= {"repair_time"}:
            self._columns = {"time": table.columns[0]}
        self._used: set[str] = set()
        self.time_unit = time_unit or next(filter(None, map(self._unit_of, _TIMES)), None)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    @property
    def lines(self) -> list[int]:
        return [row.line for row in self.table.rows]

    def times(self, name: str, empty: float | None = None) -> Array:
        unit = self._unit_of(name)

        def time(text: str) -> float:
            written = _WITH_UNIT.fullmatch(text) if text[-1].isalpha() or text[-1] == "." else None
            value = parse_number(written[1] if written else text) * self._conversion(written[2] if written else unit)
            if value < 0 or "%" in text:
                raise InputError(f"'{text}' is no time", "times run from zero")
            return value

        return self._read(name, lambda text: empty if empty and text.lower() in ("inf", "∞") else time(text), empty)

    def counts(self, name: str) -> Array:
        def count(text: str) -> float:
            value = parse_number(text)
            if not (0 <= value <= MOST_UNITS and value.is_integer()):
                raise InputError(f"'{text}' is no count", "write a whole number from 0")
            return value

        return self._read(name, count, None)

    def failed(self) -> np.ndarray:
        """Which rows are failures: all, unless a column ``failed`` or ``censored`` says otherwise."""
        name = next((name for name in ("failed", "censored") if name in self), None)

        def flag(text: str) -> float:
            word = re.sub(r"[.,]0+$", "", text.lower())
            if word not in _FLAGS and word not in _FAILED:
                raise InputError(f"'{text}' is neither 1 nor 0", f"write 1 for a unit that is {name}, else 0")
            return _FAILED[word] if word in _FAILED else _FLAGS[word] == (name == "failed")

        return self._read(name, flag, None) == 1 if name else np.ones(len(self.table.rows), dtype=bool)

    def words(self, name: str) -> list[str]:
        """A column of names, in which an empty cell repeats the one above, as under a merged cell."""
        self._used.add(self._columns[name])
        words = [""]
        for row in self.table.rows:
            words.append(row.cells.get(self._columns[name], words[-1]))
        return words[1:]

    def finish(self) -> None:
        """Raise the mistakes found so far, and note the columns that nothing has read."""
        self.mistakes.raise_if_any()
        pairs = zip(self.table.columns, self.table.headings, strict=True)
        if unread := [f"'{heading}'" for column, heading in pairs if column not in self._used and heading]:
            self.notes.append(f"not used: column {', '.join(unread)}")

    def refusal(self, cause: str, remedy: str = "", line: int | None = None) -> InputError:
        self.mistakes.add(cause, remedy, line)
        return InputError(self.mistakes.found)

    def _read(self, name: str, convert: Callable[[str], float], empty: float | None) -> Array:
        column = self._columns[name]
        self._used.add(column)
        values = np.zeros(len(self.table.rows))
        for index, (line, cells) in enumerate(self.table.rows):
            try:
                if column not in cells and empty is None:
                    raise InputError("the cell is empty", "fill it in, or remove the row")
                values[index] = convert(cells[column]) if column in cells else empty
            except InputError as error:
                self.mistakes.absorb(error, line, f"column '{column}'")
        return values

    def _unit_of(self, name: str) -> str | None:
        column = self._columns.get(name, "")
        return self.table.units.get(column) or {"hours": "h"}.get(column)

    def _conversion(self, unit: str | None) -> float:
        if unit and not self.time_unit and unit.lower() in HOURS_IN:
            self.time_unit = "h"
        if not unit or unit == self.time_unit:
            return 1.0
        own, wanted = HOURS_IN.get(unit.lower()), HOURS_IN.get((self.time_unit or "").lower())
        if not (own and wanted):
            remedy = "the units are s, min, h, d and y; any other must be the time unit throughout"
            raise InputError(f"'{unit}' cannot be converted to {self.time_unit or 'a time'}", remedy)
        return own / wanted


def _table_of(source: object) -> Table:
    """Columns given in Python as a table of text, whose lines count the rows."""
    try:
        given = dict(source) if hasattr(source, "keys") and getattr(source, "ndim", 2) == 2 else {"time": source}  # type: ignore[call-overload]
        rows = list(zip(*given.values(), strict=True))
    except (TypeError, ValueError):
        raise InputError("life data must be a file, a list of times, or columns of one length by name") from None
    named = [column_name(str(heading)) for heading in given]
    columns = tuple(name for name, _ in named)
    cells: list[dict[str, Text]] = [
        {column: Text(value) for column, value in zip(columns, row, strict=True) if value is not None and str(value)}
        for row in rows
    ]
    units = {name: unit for name, unit in named if unit}
    return Table(columns, tuple(map(str, given)), units, [Row(line, row) for line, row in enumerate(cells, 1)], 0)


def _with_header(table: Table) -> Table:
    """A bare list of times, whose first was taken for the header, gets one."""
    if len(table.headings) > 1 or not re.match(r"[-+.,]?\d", next(iter(table.headings), "")):
        return table
    times = [located(table.headings[0], table.line), *(row.cells[table.columns[0]] for row in table.rows)]
    rows = [Row(time.line or 0, {"time": time}) for time in times]
    return replace(table, columns=("time",), headings=("time",), units={}, rows=rows)
