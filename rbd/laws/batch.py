"""Many laws side by side, kept and evaluated by family as columns of numbers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import fields
from functools import cache, cached_property
from typing import Any, Protocol, Self, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rbd.laws.family import Family
from rbd.laws.law import Array, Curves, Law

Index = NDArray[np.intp]
_MOST_FIELDS = 2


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


class LawBatch(Sequence[Law]):
    """A row of laws. Results have a row for each law and a column for each time.

    All laws of one stackable family are evaluated as a single law with columns for its numbers, so 200,000 of them
    take a few array operations, and none is an object until it is asked for. Any other law is evaluated once, however
    often it occurs.

    >>> from rbd.laws import Constant, Exponential
    >>> laws = LawBatch.stacked(Exponential(np.array([1.0, 2.0]))) + LawBatch([Constant(0.9, 0.1)])
    >>> list(laws.taken([2, 1]))
    [Constant(p=0.9, q=0.1), Exponential(rate=2.0)]
    """

    def __init__(self, laws: Iterable[Law] = ()) -> None:
        kinds: dict[Any, int] = {}
        places, numbers = [], []
        for law in laws:
            own = _fields(type(law))
            places.append(kinds.setdefault(type(law) if own else law, len(kinds)))
            numbers.append([*(getattr(law, name) for name in own), *(0.0,) * (_MOST_FIELDS - len(own))])
        self._kinds: list[Any] = list(kinds)
        """Stackable families, and other laws."""
        self._places: Index = np.array(places, np.intp)
        self._numbers: Array = np.array(numbers, float).reshape(-1, _MOST_FIELDS).T

    @classmethod
    def of(cls, laws: Sequence[Law]) -> LawBatch:
        return laws if isinstance(laws, LawBatch) else cls(laws)

    @classmethod
    def stacked(cls, law: Law) -> LawBatch:
        """From one law of a stackable family whose fields are arrays."""
        columns = np.broadcast_arrays(*(getattr(law, name) for name in _fields(type(law))))
        numbers = np.zeros((_MOST_FIELDS, len(columns[0])))
        numbers[: len(columns)] = columns
        return cls._made([type(law)], np.zeros(len(columns[0]), np.intp), numbers)

    @classmethod
    def _made(cls, kinds: list[Any], places: Index, numbers: Array) -> LawBatch:
        batch = cls.__new__(cls)
        batch._kinds, batch._places, batch._numbers = kinds, places, numbers
        return batch

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, row: int) -> Law: ...
    @overload
    def __getitem__(self, row: slice) -> LawBatch: ...
    def __getitem__(self, row: int | slice) -> Law | LawBatch:
        if isinstance(row, slice):
            return self.taken(np.arange(len(self))[row])
        return _law(self._kinds[self._places[row]], self._numbers[:, row].tolist())

    def __iter__(self) -> Iterator[Law]:
        return map(_law, map(self._kinds.__getitem__, self._places.tolist()), self._numbers.T.tolist())

    def __add__(self, other: LawBatch) -> LawBatch:
        kinds = {kind: place for place, kind in enumerate(self._kinds)}
        renumbered = np.array([kinds.setdefault(kind, len(kinds)) for kind in other._kinds], np.intp)
        places = np.concatenate([self._places, renumbered[other._places]])
        return self._made(list(kinds), places, np.concatenate([self._numbers, other._numbers], axis=1))

    def taken(self, rows: ArrayLike) -> LawBatch:
        picked = np.asarray(rows, np.intp)
        return self._made(self._kinds, self._places[picked], self._numbers[:, picked])

    def distinct(self) -> tuple[LawBatch, Index]:
        """The different laws in the order in which they come, and for each row the place of its own among them."""
        order = np.lexsort((*self._numbers, self._places))
        table = np.vstack([self._numbers, self._places])[:, order]
        starts = np.append(True, (table[:, 1:] != table[:, :-1]).any(axis=0))[: len(self)]
        first = np.empty(len(self), np.intp)
        first[order] = order[starts][np.cumsum(starts) - 1]
        is_first = first == np.arange(len(self))
        return self.taken(np.flatnonzero(is_first)), (np.cumsum(is_first) - 1)[first]

    @property
    def timed(self) -> bool:
        """Whether any is no constant probability."""
        return any(law.timed for law, _ in self._groups)

    @cached_property
    def rates(self) -> Array:
        """The failure rate of each exponential law; NaN for any other."""
        rates = np.full((len(self), 1), np.nan)
        for law, rows in self._groups:
            own = law.stacked_rates() if isinstance(law, Family) and law.stackable else law.constant_rate
            rates[rows] = np.nan if own is None else own
        return rates[:, 0]

    def means(self) -> Array:
        means = np.empty((len(self), 1))
        with np.errstate(divide="ignore", over="ignore"):
            for law, rows in self._groups:
                own = law.stacked_means() if isinstance(law, Family) and law.stackable else None
                means[rows] = [[one.mean()] for one in self.taken(rows)] if own is None else own
        return means[:, 0]

    @property
    def others(self) -> list[Law]:
        """The different laws that are of no stackable family."""
        return [law for law, _ in self._groups if not _fields(type(law))]

    def landmarks(self) -> tuple[float, ...]:
        """Those of all, in order."""
        rates = self.rates
        others = (time for law in self.taken(np.flatnonzero(np.isnan(rates))) for time in law.landmarks())
        return tuple(sorted({*others, *(1 / rates[rates > 0]).tolist()}))

    def breaks(self) -> tuple[float, ...]:
        kinked = [rows for law, rows in self._groups if type(law).breaks is not Law.breaks]
        return tuple(sorted({time for rows in kinked for law in self.taken(rows) for time in law.breaks()}))

    def curves(self, t: Array) -> Curves:
        return Curves(*self._gather(lambda law: law.curves(np.ravel(t)), 3, np.size(t)))

    def log_reliability(self, t: Array) -> Array:
        return self._gather(lambda law: [law.log_reliability(np.ravel(t))], 1, np.size(t))[0]

    def hazard(self, t: Array) -> Array:
        return self._gather(lambda law: [law.hazard(np.ravel(t))], 1, np.size(t))[0]

    @cached_property
    def _groups(self) -> list[tuple[Law, Index]]:
        """Each family as one law of columns, and each other law, with their rows."""
        order = np.argsort(self._places, kind="stable")
        groups = []
        for rows in np.split(order, np.flatnonzero(np.diff(self._places[order])) + 1) if len(self) else ():
            groups.append((_law(self._kinds[self._places[rows[0]]], list(self._numbers[:, rows, None])), rows))
        return groups

    @cached_property
    def _evaluated(self) -> list[tuple[Rows, Index]]:
        found: list[tuple[Rows, Index]] = []
        together: dict[Hashable, list[int]] = {}
        for law, rows in self._groups:
            if isinstance(law, Stacked):
                together.setdefault(law.stack, []).extend(rows.tolist())
            else:
                found.append((law, rows))
        for listed in together.values():
            members: list[Any] = list(self.taken(listed))
            found.append((members[0].stacked(members), np.array(listed)))
        return found

    def _gather(self, measure: Callable[[Rows], Sequence[Array]], count: int, times: int) -> list[Array]:
        shape, tables = (len(self), times), list[Array]()
        for law, rows in self._evaluated:
            found = measure(law)
            if len(self._groups) == 1 and all(np.shape(values) == shape for values in found):
                return list(found)
            tables = tables or [np.empty(shape) for _ in range(count)]
            for table, values in zip(tables, found, strict=True):
                table[rows] = values
        return tables or [np.empty(shape) for _ in range(count)]


@cache
def _fields(kind: Any) -> tuple[str, ...]:
    """The names of the numbers of a stackable family; none for any other class."""
    return tuple(field.name for field in fields(kind)) if getattr(kind, "stackable", False) else ()


def _law(kind: Any, numbers: list[Any]) -> Law:
    law: Law = kind(*numbers[: len(_fields(kind))]) if isinstance(kind, type) else kind
    return law


def curves_of(laws: Sequence[Law], t: Array) -> Curves:
    """The curves of each law at each time. Keep a LawBatch to do this more than once."""
    return LawBatch.of(laws).curves(t)
