"""A result on standard output, as tables for people, as JSON or as CSV; notes on standard error."""

from __future__ import annotations

import csv
import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence

from rbd.display import Table, as_text, harmless
from rbd.errors import InputError
from rbd.records import Result, flat_rows

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def emit(
    result: Result, as_json: bool, as_csv: bool = False, *, text: Callable[[], Iterable[Table | str]] | None = None
) -> None:
    """Print a result. ``text`` takes the place of its own tables, where a flag changes them."""
    if as_json and as_csv:
        raise InputError("--json and --csv are both given", "choose one")
    for note in getattr(result, "notes", ()):
        say(f"note: {note}")
    if as_json:
        print_json(result.to_dict())
    elif as_csv:
        _write_csv(flat_rows(result.records()))
    else:
        print_text((text or result.tables)())


def print_json(data: object) -> None:
    """Plain data on standard output."""
    print(json.dumps(data, ensure_ascii=False, allow_nan=False, indent=2))


def print_text(parts: Iterable[Table | str]) -> None:
    """Tables and paragraphs on standard output."""
    print(as_text(parts, _bold))


def say(message: str) -> None:
    """A line on standard error."""
    print(harmless(message), file=sys.stderr)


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
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{value}"
    return None if isinstance(value, float) and math.isnan(value) else value


def _bold(text: str) -> str:
    styled = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return f"\x1b[1m{text}\x1b[0m" if styled else text
