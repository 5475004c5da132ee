"""Which column of a life table holds what, judged by its heading and by its values.

Nothing is guessed: a code with two readings, and an unused column that could change the answer, are refused by name.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from rbd.errors import InputError, nearest
from rbd.expressions import HOURS_IN
from rbd.io.files.tables import Grid, column_name
from rbd.io.life import headings
from rbd.io.life.codes import (
    R_INTERVAL,
    SURPYVAL,
    WORDS,
    YES_NO,
    Codes,
    code_of,
    flag_codes,
    legend_codes,
    may_say_outcomes,
    says_outcomes,
)
from rbd.remedies import Option

NUMERIC = re.compile(
    r"[<>]?\s*[-+−]?[.,]?\d(?![\d]*[-/]\d+[-/])[\d.,' \xa0\u202f]*([eE][-+]?\d+)?\s*([^\W\d]*\.?)\s*[-+*]?"
)
MISSING = frozenset(
    {"", "*", ".", "-", "–", "na", "n/a", "nan", "null", "none", "inf", "+inf", "-inf", "infinity", "∞"}
)


@dataclass(frozen=True)
class NamedColumns:
    """The user's word on the columns: a heading, a place from 1, or ``none`` to say that there is no such column."""

    time: str | None = None
    event: str | None = None
    censored: str | None = None
    count: str | None = None
    entry: str | None = None
    in_model: bool = False
    """Whether they are keys beside ``data``."""

    def given(self) -> dict[str, str]:
        return {role: str(name) for role, name in vars(self).items() if role != "in_model" and name is not None}

    def remedy(self, role: str, heading: str) -> str:
        return f"{role}_column: {heading}" if self.in_model else str(Option(f"{role}_column", heading))


@dataclass
class Roles:
    """``columns`` has the column of each role, and ``codes`` the meaning of each column of outcomes."""

    columns: dict[str, str] = field(default_factory=dict)
    codes: dict[str, Codes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def judge_columns(grid: Grid, named: NamedColumns, has_header: bool) -> Roles:
    """The roles are time, from, to, entry, count, failures, survivors, time_unit, and a log's three."""
    return _Judge(grid, named, has_header).roles()


class _Judge:
    def __init__(self, grid: Grid, named: NamedColumns, has_header: bool) -> None:
        self.grid, self.named, self.has_header, self.found = grid, named, has_header, Roles()
        self.headings = {one: heading or one for one, heading in zip(grid.columns, grid.header.cells, strict=True)}
        self.cells = {
            column: [cells[place] if place < len(cells) else "" for _, cells in grid.rows]
            for place, column in enumerate(grid.columns)
        }
        self.values = {column: set(map(code_of, set(cells))) for column, cells in self.cells.items()}
        self.free = [column for column in grid.columns if self.values[column] != {""} or column in headings.NUMBERS]
        self.settled = set(named.given())

    def roles(self) -> Roles:
        columns = self.found.columns
        self._take_named()
        if "time" not in columns and self._take("failed_at", headings.OTHER_NUMBERS["failed_at"]):
            self._take("repair_time", headings.OTHER_NUMBERS["repair_time"])
            self._take("unit", headings.LOGGED_UNIT)
        else:
            if "time" not in columns:
                self._take_ends()
            if columns.keys().isdisjoint({"time", "from"}):
                self._take("time", [self._time()])
            self._take_counts()
            self._take_outcomes()
            self._settle_ends()
        self._take("time_unit", [one for one in self.free if self.values[one] <= HOURS_IN.keys() - {"s", "y"}])
        for column in sorted(self.free, key=lambda column: not headings.EITHER_WAY.fullmatch(column)):
            self._check_for_outcomes(column)
            self._check_for_entry(column)
            self._check_for_counts(column)
            if not (self.has_header or self.settled or self._numbers_rows(column)) and self._is_numeric(column):
                cause = f"the table has no header, so {self._quoted(column)} is unknown"
                raise self._refusal(cause, "add one, such as time,failed,count")
        if self.free:
            self.found.notes.append(f"not used: column {', '.join(map(self._quoted, self.free))}")
        return self.found

    def _take(self, role: str, candidates: Iterable[str]) -> str | None:
        column = next((name for name in candidates if name in self.free), None)
        if column:
            self.free.remove(column)
            self.found.columns[role] = column
        return column

    def _take_named(self) -> None:
        for role, name in self.named.given().items():
            by_name = {str(place): column for place, column in enumerate(self.grid.columns, start=1)}
            by_name |= {column_name(heading)[0]: column for column, heading in self.headings.items()}
            by_name |= {column: column for column in self.grid.columns}
            by_name |= {heading: column for column, heading in self.headings.items()}
            column = by_name.get(name) or by_name.get(column_name(name)[0])
            if column is None and name.lower() == "none" and role != "time":
                continue
            if column is None:
                known = f"the columns are {', '.join(list(self.headings.values())[:12])}"
                raise self._refusal(f"there is no column '{name}'", nearest(name, self.headings.values()) or known)
            if column not in self.free:
                raise self._refusal(f"the column '{name}' is empty, or is named twice", "name another")
            if role in ("event", "censored"):
                self._take_codes(column, flag_codes(self.values[column], role == "event", is_named=True))
            else:
                self._take(role, [column])

    def _take_ends(self) -> None:
        has_time = not ({*headings.TIME} - {"t"}).isdisjoint(self.free) and "failures" not in self.free
        for starts, ends in headings.ENDS:
            start, end = (next((name for name in names if name in self.free), None) for names in (starts, ends))
            if start and end and (not has_time or start in headings.TIME or end in headings.TIME):
                self._take("from", [start])
                self._take("to", [end])
                return

    def _time(self) -> str:
        if len(self.free) == 1:
            return self.free[0]
        numbers = [one for one in self.free if self._is_numeric(one) and not self._has_other_role(one)]
        varied = [one for one in numbers if not self.values[one] <= {"0", "1", ""} and not self._numbers_rows(one)]
        hinted = [one for one in varied if headings.HINTS_AT_TIME.fullmatch(one) or one in headings.USAGE]
        hinted += [one for one in varied if one not in hinted and self.grid.units.get(one, "").lower() in HOURS_IN]
        plain = [one for one in self.free if one in headings.TIME and one != "t"]
        if "t" in self.free and "t" not in hinted and not re.search(r"°|deg|^[CFK]$", self.grid.units.get("t", "")):
            hinted.append("t")
        if "age" in varied or "x" in varied:
            hinted = [one for one in varied if one == "age" or not headings.DESCRIBES.fullmatch(one)]
        if not self.has_header and self.free[0] in numbers and len(varied) < 2:
            varied = varied or [self.free[0]]
        usual = [one for one in self.free if one in (*headings.USAGE, *headings.UNITS, "age")]
        is_life_data = not self.has_header or any(
            self._has_other_role(one) or self._describes(one) or may_say_outcomes(self.values[one])
            for one in set(self.free) - set(varied)
        )
        candidates = plain or hinted or usual or (varied if is_life_data or len(varied) > 1 else [])
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            cause = f"the lifetime could be {' or '.join(map(self._quoted, candidates[:6]))}"
            advice = "" if self.has_header else "; if the commas are decimal ones, put the heading 'time' above them"
            raise self._refusal(cause, f"name it, as in {self._remedy('time', candidates[0])}{advice}")
        remedy = (
            "name them time, failed, count (lifetimes); from, to, failures; or unit, failed_at, repair_time (a log)"
        )
        raise self._refusal(f"the columns '{', '.join(list(self.headings.values())[:12])}' are no life data", remedy)

    def _take_counts(self) -> None:
        columns = self.found.columns
        for role in ("count", "entry"):
            names = (name for name in headings.OTHER_NUMBERS[role] if not self._is_physical(name))
            column = None if role in self.settled else self._take(role, names)
            if column in ("n", "entry") and self._numbers_rows(column):
                cause = f"the column {self._quoted(column)} could be the {role}, or only number the rows"
                raise self._refusal(cause, f"give {self._remedy(role, column)} or {self._remedy(role, 'none')}")
        if "count" in columns:
            return
        tallies = [one for one in self.free if self._is_whole(one) and not self.values[one] <= {"0", "1", ""}]
        pair = [one for one in ("failed", "censored", "suspended") if one in self.free and self._is_whole(one)]
        are_tallies = len(pair) == 2 and pair[0] == "failed" and not set(pair).isdisjoint(tallies)
        if self._take("failures", (*headings.OTHER_NUMBERS["failures"], *pair[:are_tallies])):
            others = pair if are_tallies else [one for one in ("censored", "suspended") if one in tallies]
            self._take("survivors", (*headings.OTHER_NUMBERS["survivors"], *others))

    def _take_outcomes(self) -> None:
        if not self.settled.isdisjoint({"event", "censored"}):
            return
        columns = self.found.columns
        for column in list(self.free):
            values = self.values[column]
            if legend := legend_codes(self.headings[column], values):
                self._take_codes(column, legend)
            elif column == "c" and not {"x", "xl"}.isdisjoint(columns.values()) and values <= SURPYVAL.keys():
                self.found.notes.append("'c' is read as SurPyval writes it: 0 for a failure, 1 for a survivor")
                self._take_codes(column, SURPYVAL)
            elif column in headings.EVENT and columns.get("to") == "time2" and values & {"2", "3"}:
                self._take_codes(column, R_INTERVAL)
            elif column in headings.EVENT and column != "failed" and values == {"1", "2"}:
                raise self._two_readings(column, "2")
            elif column in headings.EVENT or column in headings.CENSORED:
                self._take_codes(column, flag_codes(values, column in headings.EVENT, is_named=False))
            elif says_outcomes(values) or (headings.EITHER_WAY.fullmatch(column) and values <= WORDS.keys()):
                self._take_codes(column, WORDS)
            elif not self.has_header and self.grid.columns[1:] == (column,) and values <= YES_NO.keys():
                other = self._remedy("censored", column)
                self.found.notes.append(f"in column 2, 1 is taken for a failure; if it is a survivor, give {other}")
                self._take_codes(column, flag_codes(values, yes_is_failure=True, is_named=False))
        # A column without a single code, such as a 'state' of Ohio, gives way to one that has nothing else.
        is_known = any(self.values[column] <= codes.keys() for column, codes in self.found.codes.items())
        for column, codes in list(self.found.codes.items()):
            is_quantity = column in ("e", "delta") and self._is_numeric(column)
            if (is_known or is_quantity) and self.values[column].isdisjoint(codes):
                del self.found.codes[column]
                self.free.append(column)

    def _take_codes(self, column: str, codes: Codes) -> None:
        self.free.remove(column)
        self.found.codes[column] = codes

    def _settle_ends(self) -> None:
        """With outcomes beside them, a start and a stop are R's counting form: the unit was watched between them."""
        columns = self.found.columns
        if "from" not in columns or not self.found.codes or R_INTERVAL in self.found.codes.values():
            return
        start, end = columns["from"], columns["to"]
        if end in ("stop", "tstop") and "entry" not in columns:
            columns["entry"], columns["time"] = columns.pop("from"), columns.pop("to")
            self.found.notes.append(f"each unit is taken to be watched from the age {self._quoted(start)} on")
        elif start not in ("from", *headings.ENDS[1][0], *headings.ENDS[2][0]) and self.values[end].isdisjoint(MISSING):
            cause = f"{self._quoted(start)} could be when watching began, or the last time that the unit was seen sound"
            remedy = f"for the first give {self._remedy('entry', start)} and {self._remedy('time', end)}"
            raise self._refusal(cause, f"{remedy}; for the second, call the columns 'last inspected' and 'time'")

    def _check_for_outcomes(self, column: str) -> None:
        values, codes = self.values[column], self.found.codes
        if self.settled & {"event", "censored"} or (
            values <= {"1", "2"} and self._describes(column) and "cens" not in column
        ):
            return
        if "failed_at" in self.found.columns:
            if column in (*headings.EVENT, *headings.CENSORED) and may_say_outcomes(values):
                cause = f"the column {self._quoted(column)} could say that some rows are no failures"
                raise self._refusal(cause, f"remove those rows, or give {self._remedy('event', 'none')}")
        elif headings.EITHER_WAY.fullmatch(column) and (column != "c" or values <= SURPYVAL.keys()):
            pairs = (set(zip(self.cells[column], self.cells[known], strict=True)) for known in codes)
            if not any(len(pair) == len(values) for pair in pairs) and not (codes and column == "c"):
                raise self._two_readings(column, "1")
        elif not codes and "from" not in self.found.columns and may_say_outcomes(values):
            raise self._two_readings(column, "2" if "2" in values else "1", "could say which units survived")

    def _check_for_counts(self, column: str) -> None:
        columns, values = self.found.columns, self.values[column]
        if "count" in self.settled or not self._is_whole(column) or values == {"1"} or self._is_physical(column):
            return
        is_tally = any(column in headings.OTHER_NUMBERS[role] for role in ("failures", "survivors"))
        is_open = columns.keys().isdisjoint({"count", "failures"}) and not self._numbers_rows(column)
        is_hinted = headings.HINTS_AT_COUNT.fullmatch(column) or column in headings.OTHER_NUMBERS["count"]
        if is_hinted and "failures" in columns and "survivors" not in columns:
            cause = f"the column {self._quoted(column)} could say that more units were watched than failed"
            remedy = f"give the survivors a row or a column, and {self._remedy('count', 'none')}"
            raise self._refusal(cause, remedy)
        if is_tally or (is_open and (is_hinted or (not self._describes(column) and self._looks_like_counts(column)))):
            advice = "give each failure a row" if "failed_at" in columns else f"give {self._remedy('count', column)}"
            cause = f"the column {self._quoted(column)} could say how many units a row stands for"
            raise self._refusal(cause, f"{advice}, or {self._remedy('count', 'none')} if it does not")

    def _check_for_entry(self, column: str) -> None:
        if "failed_at" in self.found.columns or not self._is_numeric(column) or self.values[column] <= {"0", *MISSING}:
            return
        if "entry" not in self.settled and headings.HINTS_AT_ENTRY.fullmatch(column):
            cause = f"the column {self._quoted(column)} could say that units were watched for a part of their lives"
            remedy = f"give {self._remedy('entry', column)} for the age at which watching began"
            raise self._refusal(cause, f"{remedy}, or {self._remedy('entry', 'none')} to leave it out")

    def _describes(self, column: str) -> bool:
        return self.has_header and (column in self.grid.units or headings.DESCRIBES.fullmatch(column) is not None)

    def _is_physical(self, column: str) -> bool:
        return headings.NO_COUNT.fullmatch(self.grid.units.get(column, "")) is not None

    def _has_other_role(self, column: str) -> bool:
        is_other = any(column in headings.OTHER_NUMBERS[role] for role in ("count", "failures", "survivors", "entry"))
        return is_other or column in (*headings.WORDS, "c") or says_outcomes(self.values[column])

    def _is_numeric(self, column: str) -> bool:
        values = self.values[column] - MISSING
        return 2 * sum(NUMERIC.fullmatch(value) is not None for value in values) > len(values)

    def _is_whole(self, column: str) -> bool:
        values = self.values[column] - MISSING
        return bool(values) and all(value.isdecimal() for value in values)

    def _numbers_rows(self, column: str) -> bool:
        cells = self.cells[column]
        first = int(cells[0][:18]) if cells[0].isdecimal() and len(cells) > 3 else int(cells[0] != "0")
        return len(cells) > 1 and all(cell == str(first + row) for row, cell in enumerate(cells))

    def _looks_like_counts(self, column: str) -> bool:
        """Small whole numbers beside times of which none recurs, as when equal rows have been gathered."""
        columns, numbers = self.found.columns, [int(value[:18]) for value in self.values[column] - MISSING]
        keys = [self.cells[one] for one in (*columns.values(), *self.found.codes)]
        is_gathered = len(set(zip(*keys, strict=True))) == len(self.grid.rows)
        return not self.has_header or (is_gathered and "failed_at" not in columns and 1 <= min(numbers) <= 3)

    def _two_readings(self, column: str, code: str, cause: str = "has two readings") -> InputError:
        event, censored, neither = (
            self._remedy("event", column),
            self._remedy("censored", column),
            self._remedy("event", "none"),
        )
        remedy = f"give {event} if {code} is a failure, {censored} if it is a survivor, or {neither} if all failed"
        return self._refusal(f"the column {self._quoted(column)} {cause}", remedy)

    def _remedy(self, role: str, column: str) -> str:
        return self.named.remedy(role, self.headings.get(column, column).removeprefix("column "))

    def _quoted(self, column: str) -> str:
        return f"'{self.headings[column]}'"

    def _refusal(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, self.grid.header.line)
