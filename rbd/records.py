"""What every result can become: plain data, rows for CSV and pandas, text, and HTML for a notebook."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from html import escape
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from rbd.display import Table, as_text, number, probability
from rbd.errors import RBDError
from rbd.estimates import Estimated

if TYPE_CHECKING:
    import pandas

LONGEST_REPR = 160
MOST_ROWS_IN_A_NOTEBOOK = 40


class Result:
    """The base of what a command prints and a method of ``System`` returns.

    A subclass is a dataclass that says how people read it, in ``tables``, and what its rows are, in ``records``.

    Examples
    --------
    >>> import rbd
    >>> result = rbd.loads("{blocks: {pump: {p: 0.9}}, graph: parallel(2 * pump)}").cuts()
    >>> result
    <MinimalSets: kind='cut', count=1, 1 in sets, 1 in probabilities, 1 in by_order>
    >>> result.to_dict()["sets"], list(result.to_frame().columns)
    ([['pump[1]', 'pump[2]']], ['order', 'probability', 'blocks'])
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        if "__repr__" not in vars(cls):  # or ``dataclass`` would write one that lists every row
            cls.__repr__ = Result.__repr__  # type: ignore[method-assign]

    def tables(self) -> Iterable[Table | str]:
        """The tables and paragraphs that the command prints."""
        raise NotImplementedError

    def records(self) -> Iterable[object]:
        """The rows of ``--csv``, as mappings or dataclasses."""
        return [self._cells()]

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints.

        Returns
        -------
        dict
            Of plain values. Infinity is ``"inf"``, and what is undefined is None.
        """
        return dict(plain(self, strict=True))

    def to_frame(self) -> pandas.DataFrame:
        """The rows of ``--csv``. It needs pandas, which the extra ``rbd-engine[pandas]`` installs.

        Returns
        -------
        pandas.DataFrame
            What is undefined is NaN. An inexact column ``KEY`` is followed by the two ends of its interval. ``attrs``
            holds the ``notes``, and whether the result is ``exact``.
        """
        try:
            import pandas
        except ImportError:
            raise RBDError("to_frame needs pandas; install it with 'pip install pandas'") from None
        frame = pandas.DataFrame(flat_rows(self.records()))
        frame.attrs = {key: getattr(self, key) for key in ("exact", "notes") if hasattr(self, key)}
        return frame

    def __repr__(self) -> str:
        shown = [(key, value) for key, value in _public(self) if key != "exact"]
        counts = [f"{len(value):,} in {key}" for key, value in shown if isinstance(value, tuple | Mapping) and value]
        items = [f"{key}={_shown(value)}" for key, value in shown if isinstance(value, str | int | float)]
        kept: list[str] = []
        for item in (*["not exact"] * (getattr(self, "exact", True) is False), *items, *counts):
            if len(", ".join([*kept, item])) <= LONGEST_REPR:
                kept.append(item)
        return f"<{type(self).__name__}: {', '.join(kept)}>"

    def __str__(self) -> str:
        return as_text([*self.tables(), *(f"note: {note}" for note in getattr(self, "notes", ()))])

    def _repr_html_(self) -> str | None:
        parts = [_html(part) for part in self.tables()]
        notes = [f"<p><small>Note: {escape(str(note))}</small></p>" for note in getattr(self, "notes", ())]
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts + notes)}</div>'

    def _cells(self) -> dict[str, object]:
        return {key: value for key, value in plain(self).items() if _is_cell(key, value)}


def plain(value: Any, strict: bool = False) -> Any:
    """A result as dicts, lists, numbers and text. ``strict`` is for JSON: ``"inf"`` for infinity, and None for NaN.

    A field ``from_`` gives the key ``from``. One with ``metadata={"json": False}`` is left out.
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float) and strict:
        return None if math.isnan(value) else str(value) if math.isinf(value) else value
    if value is None or isinstance(value, float | int):
        return value
    if isinstance(value, str):
        return str(value)  # of no subclass
    if is_dataclass(value):
        keys = {name.removesuffix("_"): plain(item, strict) for name, item in _public(value)}
        return _with_intervals(keys, plain(value.intervals(), strict)) if isinstance(value, Estimated) else keys
    if isinstance(value, Mapping):
        return {str(key): plain(item, strict) for key, item in value.items()}
    return [plain(item, strict) for item in value] if isinstance(value, list | tuple) else str(value)


def flat_rows(records: Iterable[object]) -> list[dict[str, object]]:
    """Plain rows in which an interval takes two columns: ``KEY_bounds_low`` and ``KEY_bounds_high``, or with ``ci``."""
    rows = []
    for record in records:
        cells: dict[str, object] = {}
        for key, value in plain(record).items():
            if isinstance(value, list) and key.endswith(("_bounds", "_ci")):
                cells[f"{key}_low"], cells[f"{key}_high"] = value
            else:
                cells[key] = value
        rows.append(cells)
    return rows


def _public(holder: Any) -> Iterator[tuple[str, Any]]:
    shown = (field.name for field in fields(holder) if field.metadata.get("json", not field.name.startswith("_")))
    return ((name, getattr(holder, name)) for name in shown)


def _with_intervals(keys: dict[str, Any], intervals: Mapping[str, object]) -> dict[str, Any]:
    """Each ``KEY_bounds`` or ``KEY_ci`` follows its ``KEY``."""
    following = {name.rpartition("_")[0].removesuffix("_"): (name, ends) for name, ends in intervals.items()}
    return dict(pair for key, value in keys.items() for pair in [(key, value), following.get(key)] if pair)


def _is_cell(key: str, value: object) -> bool:
    return not isinstance(value, list | dict) or key.endswith(("_bounds", "_ci"))


def _shown(value: object) -> str:
    if isinstance(value, float):
        return probability(value) if 0 < value < 1 else number(value)
    return repr(value)


def _html(part: Table | str) -> str:
    if isinstance(part, str):
        return f"<pre>{escape(part)}</pre>" if "\n" in part else f"<p>{escape(part)}</p>"
    left = part.text_columns if part.header else math.inf

    def row(tag: str, cells: Iterable[str]) -> str:
        sides = ((cell, "left" if column < left else "right") for column, cell in enumerate(cells))
        return "<tr>" + "".join(f'<{tag} style="text-align: {side}">{escape(c)}</{tag}>' for c, side in sides) + "</tr>"

    more = len(part.rows) - MOST_ROWS_IN_A_NOTEBOOK
    rows = [*part.rows[:MOST_ROWS_IN_A_NOTEBOOK], *[[f"and {more:,} more; to_frame() has all"]] * (more > 0)]
    caption = f'<caption style="caption-side: top; text-align: left">{escape(part.title)}</caption>' * bool(part.title)
    head = f"<thead>{row('th', part.header)}</thead>" * bool(part.header)
    return f"<table>{caption}{head}<tbody>{''.join(row('td', cells) for cells in rows)}</tbody></table>"
