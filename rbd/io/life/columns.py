"""The columns of a life-data table as arrays: times in one unit, counts, and what became of each unit."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from rbd.errors import InputError, Mistake, Mistakes
from rbd.expressions import HOURS_IN, parse_number
from rbd.io.files.frames import Frame, is_frame
from rbd.io.files.tables import Grid, column_name, find_grid, says_total
from rbd.io.files.text import read_bytes
from rbd.io.life import headings
from rbd.io.life.codes import Codes, Outcome, code_of
from rbd.io.life.roles import MISSING, NUMERIC, NamedColumns, judge_columns
from rbd.laws.law import Array

Source = str | os.PathLike[str] | Frame | Iterable[float]
"""A file, columns by name (a DataFrame will do), or bare lifetimes."""

MOST_UNITS = 10**15
UNSAID = -1
"""In place of an Outcome."""

_TIMES = ("time", "from", "to", "entry", "failed_at", "repair_time")
_SUMMARIES = frozenset({"mean", "average", "median", "mttf", "mtbf", "std", "stdev", "min", "max", "среднее"})
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+)\.?")


class Columns:
    """A table with its columns under their roles. Mistakes gather in ``mistakes``, remarks in ``notes``."""

    def __init__(
        self,
        source: Source,
        time_unit: str | None = None,
        encoding: str | None = None,
        named: NamedColumns | None = None,
    ) -> None:
        self.file = str(source) if isinstance(source, str | os.PathLike) else None
        self.mistakes, named = Mistakes(self.file), named or NamedColumns()
        given: Any = (
            read_bytes(self.file) if self.file is not None else source if is_frame(source) else {"time": source}
        )
        wanted = {column_name(name)[0] for name in named.given().values() if not name.isdecimal()}
        grid = find_grid(given, headings.NUMBERS, headings.WORDS | wanted, encoding, self.file)
        first = _first_line_of_data(grid) if self.file else None
        grid = _without_summaries(grid if first is None else grid.without_header(first))
        if not grid.rows:
            raise self.refusal("the table has no rows, so no failures", "give it at least one", grid.header.line)
        with self.mistakes.at():
            roles = judge_columns(grid, named, has_header=first is None)
        self.mistakes.raise_if_any()
        self.roles, self._codes = roles.columns, roles.codes
        numbers = [column for role, column in self.roles.items() if role not in ("unit", "time_unit")]
        self.table = grid.table(numbers, [*self.roles.values(), *self._codes])
        self.notes = [*map(str, self.table.warnings), *roles.notes]
        self.time_unit = time_unit or next(filter(None, map(self._unit_of, _TIMES)), None)

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    @property
    def lines(self) -> list[int]:
        return [row.line for row in self.table.rows]

    def times(self, role: str, empty: float | None = None) -> Array:
        """``empty`` stands for a cell that is empty, infinite or marked as missing."""
        # The ends of an interval share a unit that only one of their headings states.
        stated = self._unit_of(role) or (
            self._unit_of("from") or self._unit_of("to") if role in ("from", "to") else None
        )
        units = iter(self.words("time_unit")) if "time_unit" in self else None

        def time(text: str) -> float:
            unit = next(units).lower() if units else stated
            if empty is not None and text.lower() in MISSING:
                return empty
            text = _unmarked(_filled(text))[0] if role == "time" else _filled(text)
            written = _WITH_UNIT.fullmatch(text) if text[-1].isalpha() or text[-1] == "." else None
            value = parse_number(written[1] if written else text) * self._conversion(written[2] if written else unit)
            if value < 0 or "%" in text:
                raise InputError(f"'{text}' is no time", "times run from zero")
            return value

        return self._read(self.roles[role], time)

    def counts(self, role: str) -> Array:
        def count(text: str) -> float:
            value = parse_number(_filled(text)) if text or "survivors" not in self else 0.0
            if not (0 <= value <= MOST_UNITS and value.is_integer()):
                raise InputError(f"'{text}' is no count", "write a whole number from 0")
            return value

        return self._read(self.roles[role], count)

    def outcomes(self) -> Array:
        """The Outcome of each row, by its codes and by a mark on its time; UNSAID if it has neither."""
        told = {column: self._read(column, _decoder(codes)) for column, codes in self._codes.items()}
        if "time" in self:
            told[self.roles["time"]] = self._read(self.roles["time"], lambda text: _unmarked(text)[1])
        self.mistakes.raise_if_any()
        outcomes = np.full(len(self.table.rows), float(UNSAID))
        for said in told.values():
            for row in np.flatnonzero((outcomes != said) & (outcomes != UNSAID) & (said != UNSAID))[:1]:
                cause = f"the columns {' and '.join(map(repr, told))} disagree on whether this unit failed"
                raise self.refusal(cause, "correct the row, or name the column that counts", self.lines[row])
            outcomes = np.where(said == UNSAID, outcomes, said)
        return outcomes

    def words(self, role: str) -> list[str]:
        """A column of names, in which an empty cell repeats the one above, as under a merged cell."""
        words = [""]
        for row in self.table.rows:
            words.append(row.cells.get(self.roles[role], words[-1]))
        return words[1:]

    def refusal(self, cause: str, remedy: str = "", line: int | None = None) -> InputError:
        self.mistakes.add(cause, remedy, line)
        return InputError(self.mistakes.found)

    def _read(self, column: str, convert: Callable[[str], float]) -> Array:
        values = np.zeros(len(self.table.rows))
        for index, (line, cells) in enumerate(self.table.rows):
            try:
                values[index] = convert(cells.get(column, ""))
            except InputError as error:
                self.mistakes.absorb(error, line, f"column '{column}'")
        return values

    def _unit_of(self, role: str) -> str | None:
        column = self.roles.get(role, "")
        word = next((word for word in column.split("_") if word in headings.UNITS), None)
        return self.table.units.get(column) or {"hours": "h"}.get(word or "", word)

    def _conversion(self, unit: str | None) -> float:
        if unit and not self.time_unit:
            self.time_unit = "h" if unit.lower() in HOURS_IN else unit
        if not unit or unit == self.time_unit:
            return 1.0
        own, wanted = HOURS_IN.get(unit.lower()), HOURS_IN.get((self.time_unit or "").lower())
        if not (own and wanted):
            remedy = "the units are s, min, h, d and y; any other must be the time unit throughout"
            raise InputError(f"'{unit}' cannot be converted to {self.time_unit or 'a time'}", remedy)
        return own / wanted


def _first_line_of_data(grid: Grid) -> int | None:
    """Where the data start if the table has no header: a row with a number in it was taken for one."""
    if not any(NUMERIC.fullmatch(cell) for cell in grid.header.cells) or not headings.NUMBERS.isdisjoint(grid.columns):
        return None
    return next(row.line for row in (*grid.above, grid.header) if row is grid.header or NUMERIC.fullmatch(row.cells[0]))


def _without_summaries(grid: Grid) -> Grid:
    labels = ((line, next(filter(None, cells))) for line, cells in grid.rows)
    found = {line: label for line, label in labels if says_total(label) or label.lower().rstrip(":") in _SUMMARIES}
    warnings = [
        Mistake(f"the row '{label}' sums up others, and is left out", "", line, grid.file)
        for line, label in found.items()
    ]
    return replace(grid, rows=[row for row in grid.rows if row.line not in found], warnings=(*grid.warnings, *warnings))


def _filled(text: str) -> str:
    if text.lower() in MISSING:
        raise InputError(f"'{text}' is not a number" if text else "the cell is empty", "fill it in, or remove the row")
    return text


def _unmarked(text: str) -> tuple[str, int]:
    """A time without its mark, and what that says: ``250+``, ``250*`` and ``>250`` survived; ``<250`` failed before."""
    if len(text) > 1 and (text[-1] in "+*" or text[0] == ">"):
        return text.strip("+*> ") or text, Outcome.SURVIVED
    if len(text) > 1 and text[0] == "<":
        return text[1:].strip(), Outcome.FAILED_BEFORE
    return text, UNSAID


def _decoder(codes: Codes) -> Callable[[str], float]:
    def outcome(text: str) -> float:
        if (code := code_of(_filled(text))) not in codes:
            raise InputError(f"'{text}' is neither 1 nor 0", "write F for a failure and S for a survivor")
        return codes[code]

    return lambda text: codes[text] if text in codes else outcome(text)
