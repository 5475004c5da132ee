"""The curves of many laws at once."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import fields
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from rbd.laws.family import Family
from rbd.laws.law import Array, Curves, Law


class Rows(Protocol):
    """Some laws side by side: law x time."""

    def curves(self, t: Array) -> Curves: ...
    def log_reliability(self, t: Array) -> Array: ...
    def hazard(self, t: Array) -> Array: ...


class Stacked(ABC):
    """A law that is no Family, but is quicker to evaluate together with those that have the same ``stack``."""

    @property
    @abstractmethod
    def stack(self) -> Hashable: ...

    @abstractmethod
    def stacked(self, laws: Sequence[Self]) -> Rows: ...


class LawBatch:
    """Laws prepared for evaluation side by side. Results have a row for each law and a column for each time.

    All laws of one stackable family are evaluated as a single law with columns for its numbers, so 200,000 of them
    take a few array operations. Any other law is evaluated once, however often it occurs.
    """

    def __init__(self, laws: Sequence[Law]) -> None:
        self.size = len(laws)
        stacks: dict[type, list[int]] = defaultdict(list)
        singles: dict[Law, list[int]] = defaultdict(list)
        for row, law in enumerate(laws):
            (stacks[type(law)] if isinstance(law, Family) and law.stackable else singles[law]).append(row)
        self._groups: list[tuple[Rows, NDArray[np.intp]]] = []
        together: dict[Hashable, list[int]] = defaultdict(list)
        for law, rows in singles.items():
            if isinstance(law, Stacked):
                together[law.stack] += rows
            else:
                self._groups.append((law, np.array(rows)))
        for rows in together.values():
            members: list[Any] = [laws[row] for row in rows]
            self._groups.append((members[0].stacked(members), np.array(rows)))
        for family, rows in stacks.items():
            columns = [np.array([getattr(laws[row], field.name) for row in rows])[:, None] for field in fields(family)]
            self._groups.append((family(*columns), np.array(rows)))

    def curves(self, t: Array) -> Curves:
        return Curves(*self._gather(lambda law: law.curves(np.ravel(t)), 3, np.size(t)))

    def log_reliability(self, t: Array) -> Array:
        return self._gather(lambda law: [law.log_reliability(np.ravel(t))], 1, np.size(t))[0]

    def hazard(self, t: Array) -> Array:
        return self._gather(lambda law: [law.hazard(np.ravel(t))], 1, np.size(t))[0]

    def _gather(self, measure: Callable[[Rows], Sequence[Array]], count: int, times: int) -> list[Array]:
        tables = [np.empty((self.size, times)) for _ in range(count)]
        for law, rows in self._groups:
            for table, values in zip(tables, measure(law), strict=True):
                table[rows] = values
        return tables


def curves_of(laws: Sequence[Law], t: Array) -> Curves:
    """The curves of each law at each time. Keep a LawBatch to do this more than once."""
    return LawBatch(laws).curves(t)
