"""Tables of records, for loops that ``machine_code`` compiles through LLVM.

Numba needs many seconds to compile a program of some hundred lines, and most of a second to load it again. Such a
program is written in a small part of Python instead (see ``translation``), which LLVM compiles in a fraction of that.
"""

from __future__ import annotations

from functools import cache
from typing import Annotated, Any, Generic, TypeVar, get_type_hints

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[Any]
Row = TypeVar("Row")

Small = Annotated[int, np.int32]
"""A whole number that is stored in 32 bits."""


class Record:
    """A row of a table. Its annotations are its fields: numbers, truth values, and addresses of records and tables."""


class Table(Generic[Row]):
    """The address of an array. Nothing checks an index, and a negative one does not count from the end."""

    def __getitem__(self, index: int) -> Row:
        raise NotImplementedError

    def __setitem__(self, index: int, value: Row) -> None:
        raise NotImplementedError


def bits_of(number: float) -> int:
    """The 64 bits of a float. They rise with it, if it is positive."""
    return int(np.float64(number).view(np.int64))


def float_of(bits: int) -> float:
    """The float that has these bits."""
    return float(np.int64(bits).view(np.float64))


def either(test: bool, one: int, other: int) -> int:
    """The one if the test holds, and else the other, without a jump: for a test that is hard to predict."""
    return one if test else other


def below(number: int, bound: int) -> bool:
    """Whether ``0 <= number < bound``, in one comparison."""
    return 0 <= number < bound


def copy_words(target: Table[int], to: int, source: Table[int], start: int, count: int) -> None:
    """Copy between tables that do not overlap. They may share their memory with tables of any other type."""
    for word in range(count):
        target[to + word] = source[start + word]


@cache
def fields_of(record: type) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


@cache
def dtype_of(kind: Any) -> np.dtype[Any]:
    """How NumPy holds a number or a record. An address is held as a whole number."""
    if isinstance(kind, type) and issubclass(kind, Record):
        record: type = kind
        return np.dtype([(name, _stored(field)) for name, field in fields_of(record).items()], align=True)
    return _stored(kind)


def _stored(kind: Any) -> np.dtype[Any]:
    return np.dtype({float: np.float64, bool: np.bool_, Small: np.int32}.get(kind, np.int64))
