"""The columns of an edge table or a parts table, and the block keys in each of its rows."""

from __future__ import annotations

import re
from collections.abc import Collection

from rbd.errors import InputError, Text, located
from rbd.expressions import Scope, parse_value
from rbd.expressions.units import is_unit
from rbd.io.context import Attributes, Context
from rbd.io.files.frames import Frame
from rbd.io.files.tables import Row, Table, find_grid, names_a_unit, refuse_flat_power, says_total
from rbd.io.key_words import FIRST_KEYS, LIFETIME_KEYS, SYNONYMS, WORDS, likely_key
from rbd.io.nested_keys import DOTTED_KEYS, gathered
from rbd.io.networks.attributes import PREFIX
from rbd.io.networks.defaults import names_asked
from rbd.model.blocks import BLOCK_KEYS

ENDS = (
    *(("from", "to"), ("source", "target"), ("src", "dst"), ("u", "v"), ("origin", "destination")),
    *(("from_node", "to_node"), ("node_a", "node_b"), ("node_1", "node_2"), ("node1", "node2")),
    *(("from_bus", "to_bus"), ("fbus", "tbus")),
)
PART_NAMES = ("name", "part_name", "component_name", "part", "component", "block", "element", "item", "наименование")
COUNTS = ("count", "quantity", "qty", "количество", "кол_во")
NUMBERS = (FIRST_KEYS - WORDS) | {*COUNTS, *SYNONYMS, *DOTTED_KEYS}
NAMES = (FIRST_KEYS & WORDS) | {
    "name",
    "from",
    "to",
    "target",
    "src",
    "dst",
    "from_node",
    "to_node",
    "from_bus",
    "to_bus",
}
"""The headings that no node is likely to be called by."""

_PERHAPS_COUNTS = ("n", "number", "amount", "pcs")
_TIMED = frozenset({"rate", "mttf", "mtbf", "mttr", "repair_rate", "idle_rate", "scale", "mean", "sd", "at"}) | {
    "median",
    *("test", "test.every", "test.first", "test.duration"),
    *("replace.age", "replace.every", "replace.duration", "stock.lead_time"),
    "lambda_du",
    "lambda_dd",
    "lambda_s",
}
_LAW_TIMES = {"uniform": ("low", "high"), "rayleigh": ("sigma",), "fixed": ("time",), "deterministic": ("time",)}
_WITHOUT_UNIT = ("mu", "coefficient", "hazard", "density")
"""Their values depend on the unit of time, and yet cannot be written with one."""
NOTHING = frozenset({"-", "--", "–", "—", "n/a", "na", "n.a.", "nan", "none", "null"})
_CURRENCY = re.compile(r"^[$€£¥₽₹]\s*|\s*([$€£¥₽₹]|USD|EUR|GBP|руб\.?|(?<=\d )(?:[A-Z]{3}|kr\.?|zł|Kč))$")


def parsed_table(content: bytes | str | Frame, context: Context) -> Table:
    names = NAMES | {*PART_NAMES, "lambda_s"}  # which is no lambda in seconds
    grid = find_grid(content, NUMBERS, names, context.options.encoding, context.file)
    ends = next((pair for pair in ENDS if set(pair) <= set(grid.columns)), ())
    spelt_out = (one for one in grid.columns if one in DOTTED_KEYS or one.startswith(PREFIX))
    context.sure_keys.update(one.removeprefix(PREFIX).partition(".")[0] for one in spelt_out)
    added = {one for one in grid.columns if one in BLOCK_KEYS - FIRST_KEYS - NUMBERS and context.takes(one)} - WORDS
    units = (column for column in grid.columns if "unit" in column)
    added |= {name.lower() for name in names_asked("links", context)} - names - set(ends)
    table = grid.table(
        NUMBERS | added | {PREFIX + key for key in _TIMED}, {*names, *ends, *units} - {"label", "lambda_s"}
    )
    context.warnings += table.warnings
    return table


def column_among(table: Table, names: Collection[str]) -> str | None:
    """The first of these names that is a column."""
    return next((name for name in names if name in table.columns), None)


class KeyColumns:
    """Reads the block keys of a row. ``others`` are the columns that have another use; the rest get a warning."""

    def __init__(self, table: Table, others: Collection[str | None], context: Context) -> None:
        self.table, self.context = table, context
        self.units = {"fit": "FIT", "fpmh": "FPMH"} | table.units
        self.columns: dict[str, str] = {}
        """The column of each key."""
        self.results: dict[str, str] = {}
        """The same for a probability under another word, which beside a law is only worked out from that."""
        self.unit_column: str | None = None
        self.told: set[str] = set()
        filled = {column for row in table.rows for column in row.cells}
        self._sort([column for column in table.columns if column in filled and column not in others])
        for key in self.columns.keys() & {"p", "q", "rate"}:
            if all(row.cells.get(self.columns[key]) == "0" for row in table.rows):
                remedy = "where commas separate the columns, a number with a decimal comma needs quotes"
                context.warn(f"{key} is 0 in every row", remedy, table.line)

    def _sort(self, columns: list[str]) -> None:
        ignored = []
        for column in columns:
            key = "p" if column == "reliability" and not self._has_time(column) else SYNONYMS.get(column, column)
            if column.removeprefix(PREFIX) in BLOCK_KEYS - FIRST_KEYS and column.startswith(PREFIX):
                self.columns[column.removeprefix(PREFIX)] = column
            elif column in DOTTED_KEYS:
                self.columns[column] = column
            elif key not in BLOCK_KEYS or (key != column and key in (*columns, *self.columns, *self.results)):
                ignored.append(column)
            elif self.context.takes(key):
                (self.results if key != column and key in ("p", "q") else self.columns)[key] = column
        self.unit_column = next(filter(self._holds_units, ignored), None)
        self._warn_of_ignored([column for column in ignored if column != self.unit_column])

    def _has_time(self, column: str) -> bool:
        return any(re.search(r"\bt\b", row.cells.get(column, "")) for row in self.table.rows)

    def _holds_units(self, column: str) -> bool:
        return "unit" in column and any(names_a_unit(row.cells.get(column, "")) for row in self.table.rows)

    def _warn_of_ignored(self, columns: list[str]) -> None:
        headings, line = dict(zip(self.table.columns, self.table.headings, strict=True)), self.table.line
        plain = []
        for column in columns:
            if meant := "count" if column in _PERHAPS_COUNTS else likely_key(headings[column]) or likely_key(column):
                cause = f"the column '{headings[column]}' is no block key, and is ignored"
                self.context.warn(cause, "" if meant in self.columns else f"did you mean '{meant}'?", line)
            else:
                plain.append(f"'{headings[column] or column}'")
        if plain:
            self.context.warn(f"columns that are no block keys are ignored: {', '.join(plain[:12])}", line=line)

    def keys(self, row: Row) -> Attributes:
        keys = self._cells(row, self.columns)
        if self.results and (LIFETIME_KEYS & FIRST_KEYS).isdisjoint(keys.keys() - {"at"}):
            keys |= self._cells(row, self.results)
        elif self.results:
            self._warn_once(f"beside a law, the column '{next(iter(self.results.values()))}' is ignored", "", row)
        if LIFETIME_KEYS.isdisjoint(keys):
            self._refuse_unknown_law(row)
        if self.unit_column and (unit := row.cells.get(self.unit_column)):
            self._apply_unit(keys, unit, row)
        if "rate" in keys and (mean := next((key for key in ("mttf", "mtbf") if key in keys), None)):
            self._drop_inverse(keys, mean, row)
        return gathered(keys)

    def _cells(self, row: Row, columns: dict[str, str]) -> Attributes:
        keys: Attributes = {}
        for key, column in columns.items():
            cell = row.cells.get(column)
            if cell is None or (cell.lower() in NOTHING and key != "label"):
                continue
            if key in ("rate", "q") and re.fullmatch(r"0[.,]00+%?", cell):
                remedy = "a CSV file keeps only the digits that were shown, so format the column as Scientific"
                self._warn_once(f"{key} is {cell}, so this never fails", remedy, row)
            if key.endswith("cost"):
                cell = located(_CURRENCY.sub("", cell), row.line)
            elif column in self.units and key not in WORDS and key != "capacity":  # whose unit is the user's own
                cell = _with_unit(cell, self.units[column], key)
            keys[key] = cell
        return keys

    def _refuse_unknown_law(self, row: Row) -> None:
        """``n/a`` beside a law is an empty cell. In place of one it must not pass for "never fails"."""
        for key, column in (self.columns | self.results).items():
            if key in LIFETIME_KEYS and column in row.cells:
                cause = f"{key} is '{row.cells[column]}', and the row has no other law"
                self.context.mistakes.add(cause, "give a value, or empty the cell if no law is meant", row.line)
                return

    def _apply_unit(self, keys: Attributes, unit: str, row: Row) -> None:
        """The times of a uniform, fixed or Rayleigh law take it only if no other key could, or if it is hours."""
        timed, of_law = (
            [key for key in keys if key in some and not _ends_in_a_unit(keys[key])]
            for some in (_TIMED, _LAW_TIMES.get(keys.get("law", "").lower(), ()))
        )
        if not timed or unit in ("h", "hours"):
            keys.update({key: _with_unit(keys[key], unit, key) for key in of_law})
            of_law = []
        if passed := [*of_law, *(key for key in _WITHOUT_UNIT if key in keys)]:
            cause = f"the unit '{unit}' does not apply to {' and '.join(passed)}"
            self._warn_once(cause, "there, the model's time unit holds", row)
        if (
            len(timed) == 1
            or (timed and all(key.startswith("lambda") for key in timed))
            or (timed and unit in ("h", "hours") and not re.search("rate|lambda", "".join(timed)))
        ):
            keys.update({key: _with_unit(keys[key], unit, key) for key in timed})
        elif timed:
            cause = f"the unit '{unit}' could be that of {' or of '.join(timed)}"
            self.context.mistakes.add(cause, f"put each unit in its heading, as in '{timed[0]} ({unit})'", row.line)

    def _drop_inverse(self, keys: Attributes, mean: str, row: Row) -> None:
        """A parts list often has both the rate and its rounded inverse. If they disagree, both stay and are refused."""
        try:
            rate = parse_value(keys["rate"], Scope(), "rate").constant
            time = parse_value(keys[mean], Scope(), "time").constant
        except InputError:
            return
        if rate and time and abs(rate * time - 1) < 0.005:
            del keys[mean]
            self._warn_once(f"rate and {mean} say the same, and the rate is used", "", row)

    def _warn_once(self, cause: str, remedy: str, row: Row) -> None:
        if cause not in self.told:
            self.told.add(cause)
            self.context.warn(cause, remedy, row.line)


def _with_unit(cell: Text, unit: str, key: str) -> Text:
    """A cell with the unit of its heading, unless it has its own. A unit that is none is refused with the value."""
    if cell[-1] == "%":
        unit = "" if key not in _TIMED else re.sub(r"(?i)^(in )?(%|per ?cent)\s*", "", unit)
    if unit in ("", "-", "–") or cell[0] in "[{" or _ends_in_a_unit(cell):
        return cell
    refuse_flat_power(unit, cell.line)
    value = cell if re.fullmatch(r"[\d.,]+([eE][-+]?\d+)?", cell) else f"({cell})"
    unit = re.sub(r"(?i)\bmillion\b", "10^6", "per 10^6 h" if unit.upper() == "FPMH" else unit)
    # Over a column of rates, 10^6 means a factor to some authors and a divisor to others.
    power = r"(10\s*\^\s*\(?|1[eE])[-−]|10⁻" if "rate" in key or "lambda" in key else r"10\s*[\^⁻³⁶]|1[eE]"
    if scaled := re.fullmatch(rf"[x×*·]?\s*((?:{power}).*)", unit):
        return located(f"{value} * {re.sub(r' 1/', ' /', scaled[1])}", cell.line)
    if per := re.fullmatch(r"(?:failures?|1)?\s*(?:/|per )\s*(.+)", unit):
        return located(f"{value} / ({per[1]})" if per[1][0].isdigit() else f"{value} / {per[1]}", cell.line)
    return located(f"{value} {unit.removeprefix('in ')}", cell.line)


def _ends_in_a_unit(cell: str) -> bool:
    word = re.search(r"([^\W\d]+)(\^-1|⁻¹)?$", cell[-20:])
    return word is not None and is_unit(word[1].removesuffix("⁻¹"), "h")


def is_total(row: Row, context: Context) -> bool:
    """Whether the row sums up others; if so, a warning says that it is left out."""
    first = next(iter(row.cells.values()))
    if found := says_total(first):
        context.warn(f"the row '{first}' is taken for a total, and is left out", line=row.line)
    return found


def is_footer(row: Row, context: Context) -> bool:
    """Whether the row is a total or a sentence under the table."""
    if len(row.cells) == 1 and next(iter(row.cells.values())).count(" ") > 1:
        context.warn("this row is taken for a remark, and is left out", line=row.line)
        return True
    return is_total(row, context)
