"""Tables that are written a component at a time, for all of its copies at once."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rbd.numerics.native import Rows, dtype_of


class Span(NamedTuple):
    """A row for each copy of a component. A copy inside it, of which there may be more, refers to that of its owner."""

    first: int
    size: int


class Batches:
    """Rows in batches. A field of a batch is one number for all its rows, or a Span of another table."""

    def __init__(self, **defaults: float) -> None:
        self.size = 0
        self._defaults = defaults
        self._batches: list[dict[str, Any]] = []
        self._sizes: list[int] = []

    def add(self, size: int, /, **fields: float | Span) -> Span:
        self._batches.append(fields)
        self._sizes.append(size)
        self.size += size
        return Span(self.size - size, size)

    def __getitem__(self, name: str) -> Rows:
        default = self._defaults.get(name, 0)
        fields = [batch.get(name, default) for batch in self._batches]
        sizes = np.array(self._sizes, np.int64)
        if Span not in map(type, fields):
            return np.repeat(np.array(fields or np.zeros(0, int)), sizes)
        firsts, spans = np.array([one if type(one) is Span else (one, 0) for one in fields], np.int64).T
        copies = np.arange(self.size) - np.repeat(np.cumsum(sizes) - sizes, sizes)
        return np.asarray(np.repeat(firsts, sizes) + copies * np.repeat(spans, sizes) // np.repeat(sizes, sizes))


def table(record: type, size: int | np.integer, /, **columns: Any) -> Rows:
    """Rows of a Record with these columns, and zeros in the others."""
    rows = np.zeros(size, dtype_of(record))
    for name, column in columns.items():
        rows[name] = column
    return rows


def by_owner(owners: Rows, count: int) -> tuple[Rows, Rows]:
    """The order that brings the rows of each owner together, and where those of each begin, and the last ones end."""
    order = np.argsort(owners, kind="stable")
    return order, np.searchsorted(owners[order], np.arange(count + 1)).astype(np.int32)
