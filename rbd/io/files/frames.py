"""Columns given in Python, such as a pandas DataFrame, as rows of cells. pandas itself is never imported."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import numpy as np

from rbd.errors import InputError
from rbd.expressions.durations import hours_of
from rbd.io.files.delimited import Cells, Stored


class Frame(Protocol):
    """Columns by their headings: a DataFrame, or a mapping of lists."""

    def items(self) -> Iterable[tuple[Any, Any]]: ...


def is_frame(source: object) -> bool:
    return hasattr(source, "items") and getattr(source, "ndim", 2) == 2


def frame_rows(frame: Frame) -> list[Cells]:
    """The header on line 0, and then the rows, whose lines count them. An index that has a name is a column."""
    index: Any = getattr(frame, "index", None)
    named = [name for name in getattr(index, "names", ()) if name is not None]
    columns = [*frame.items()]
    headings = [str(heading) for heading, _ in columns]
    columns[:0] = [(name, index.get_level_values(name)) for name in named if str(name) not in headings]
    try:
        rows = list(zip(*(values for _, values in columns), strict=True))
    except (TypeError, ValueError):
        raise InputError("a table must be a file, a DataFrame, or columns of one length by name") from None
    cells = (Cells(line, [_cell(value) for value in row]) for line, row in enumerate(rows, start=1))
    return [Cells(0, [str(heading) for heading, _ in columns]), *(row for row in cells if any(row.cells))]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if (hours := hours_of(value)) is not None:
        return Stored.of(repr(float(hours)), "h")
    if isinstance(value, float | np.floating):
        return Stored.of(str(value).removesuffix(".0"))
    return json.dumps(value, default=str) if isinstance(value, Mapping | list) else str(value)
