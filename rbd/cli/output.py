"""A result on standard output, as tables for people, as JSON or as CSV; notes on standard error."""

from __future__ import annotations

import csv
import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from rbd.display import Table
from rbd.errors import InputError
from rbd.estimates import Estimated

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def emit(
    result: object,
    as_json: bool,
    as_csv: bool = False,
    *,
    text: Callable[[], Iterable[Table | str]],
    records: Callable[[], Iterable[object]] = tuple,
) -> None:
    """Print a result. ``text`` gives its tables and paragraphs, ``records`` its CSV rows (mappings, dataclasses)."""
    if as_json and as_csv:
        raise InputError("--json and --csv are both given", "choose one")
    for note in getattr(result, "notes", ()):
        say(f"note: {note}")
    if as_json:
        print(json.dumps(plain(result), ensure_ascii=False, allow_nan=False, indent=2))
    elif as_csv:
        _write_csv([_with_ends_apart(plain(record)) for record in records()])
    else:
        print("\n\n".join(_harmless(block) if isinstance(block, str) else "\n".join(_lines(block)) for block in text()))


def say(message: str) -> None:
    """A line on standard error."""
    print(_harmless(message), file=sys.stderr)


def plain(value: Any) -> Any:
    """A result as strict JSON holds it: ``"inf"`` for infinity, and null for what is undefined.

    A field ``from_`` gives the key ``from``. One with ``metadata={"json": False}`` is left out.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return None if math.isnan(value) else str(value) if math.isinf(value) else value
    if value is None or isinstance(value, str | int):
        return value
    if is_dataclass(value):
        shown = (field.name for field in fields(value) if field.metadata.get("json", not field.name.startswith("_")))
        keys = {name.removesuffix("_"): plain(getattr(value, name)) for name in shown}
        return _with_intervals(keys, value.intervals()) if isinstance(value, Estimated) else keys
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list | tuple) else str(value)


def _with_intervals(keys: dict[str, Any], intervals: Mapping[str, tuple[float, float]]) -> dict[str, Any]:
    """Each ``KEY_bounds`` or ``KEY_ci`` follows its ``KEY``."""
    following = {name.rpartition("_")[0].removesuffix("_"): (name, plain(ends)) for name, ends in intervals.items()}
    return (
        dict(pair for key, value in keys.items() for pair in [(key, value), following.get(key)] if pair)
        if intervals
        else keys
    )


def _with_ends_apart(record: Mapping[str, object]) -> dict[str, object]:
    """An interval takes two columns: ``KEY_bounds_low`` and ``KEY_bounds_high``, or the same with ``ci``."""
    cells: dict[str, object] = {}
    for key, value in record.items():
        if isinstance(value, list) and key.endswith(("_bounds", "_ci")):
            cells[f"{key}_low"], cells[f"{key}_high"] = value
        else:
            cells[key] = value
    return cells


def _write_csv(records: Sequence[Mapping[str, object]]) -> None:
    columns = list(dict.fromkeys(key for record in records for key in record))
    writer = csv.writer(sys.stdout, lineterminator="\n")
    if records:
        writer.writerow(map(_cell, columns))
    writer.writerows([_cell(record.get(column)) for column in columns] for record in records)


def _cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets the apostrophe that keeps it text."""
    if isinstance(value, list):
        value = ", ".join(map(str, value))
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) and value != "-inf":
        return f"'{value}"
    return value


def _harmless(text: str) -> str:
    """Control characters in a name would be commands to a terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _bold(text: str) -> str:
    styled = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return f"\x1b[1m{text}\x1b[0m" if styled else text


def _lines(table: Table) -> Iterator[str]:
    """Columns as wide as their contents: a number is never cut or wrapped to fit."""
    rows = [[_harmless(cell).replace("\n", " ") for cell in row] for row in (table.header, *table.rows) if row]
    columns = max(map(len, rows), default=0)
    widths = [max(_width(row[column]) for row in rows if column < len(row)) for column in range(columns)]
    left = table.text_columns if table.header else columns

    def line(row: Sequence[str]) -> str:
        gaps = (" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=False))
        cells = enumerate(zip(row, gaps, strict=True))
        return "  ".join(cell + gap if column < left else gap + cell for column, (cell, gap) in cells).rstrip()

    if table.title:
        yield _bold(_harmless(table.title))
    if table.header:
        yield _bold(line(rows.pop(0)))
        yield "  ".join("-" * width for width in widths)
    yield from map(line, rows)
