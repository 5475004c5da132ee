"""Very many blocks that are each one named law with plain numbers: read, checked and bound by family, as columns.

Such a block gets no expression and no law of its own unless somebody asks for its ``life``. Whatever is not plainly
right is left to ``read_block``, which alone words the mistakes.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from rbd.errors import InputError, Text, line_of
from rbd.expressions import Scope
from rbd.expressions.numerals import PLAIN
from rbd.expressions.parser import are_readings_noted
from rbd.laws.batch import Index, LawBatch
from rbd.laws.family import COMPLEMENT, Family
from rbd.laws.law import Array, Law, LawSpec
from rbd.laws.reading import family_of, read_law
from rbd.model.model import Description

FEWEST_BLOCKS = 64
_PLAIN_LINES = re.compile(f"(?:(?>{PLAIN.pattern})\n)*+")


class TabledBlock(Description):
    """Its law is this ``row`` of the ``table``. One that ``dataclasses.replace`` has made has none."""

    table: LawBatch | None = None
    row = -1
    name = ""

    @cached_property
    def life(self) -> LawSpec:
        law = read_law(self.keys, Scope())
        assert law is not None
        return law

    @cached_property
    def line(self) -> int | None:
        return line_of(self.name, *self.keys)

    @cached_property
    def label(self) -> str | None:
        return str(self.keys["label"]) if "label" in self.keys else None

    @property
    def comes_back(self) -> bool:
        return self.table is None and super().comes_back


def tabled_blocks(written: Sequence[Any], names: Sequence[str]) -> list[Description | None]:
    """For each block's keys, its description if it is that plain. Blocks that share their keys share that too."""
    found: list[Description | None] = [None] * len(written)
    if len(written) < FEWEST_BLOCKS or are_readings_noted():
        return found
    _, firsts, places = np.unique(np.fromiter(map(id, written), np.uintp), return_index=True, return_inverse=True)
    alike: dict[tuple[str, tuple[str, ...]], list[int]] = defaultdict(list)
    for place in np.sort(firsts).tolist():
        if type(keys := written[place]) is dict and isinstance(law := keys.get("law", ""), str):
            alike[law, tuple(keys)].append(place)
    table, tabled = LawBatch(), list[int]()
    for (law, given), members in alike.items():
        family = len(members) >= FEWEST_BLOCKS and family_of(law, frozenset(given) - {"label"})
        if family and family.stackable and family.warnings is Law.warnings:
            kept, laws = _bound(family, [key for key in given if key != "law"], [written[one] for one in members])
            table, tabled = table + laws, tabled + np.array(members)[kept].tolist()
    new, put = TabledBlock.__new__, object.__setattr__
    for row, place in enumerate(tabled):
        found[place] = block = new(TabledBlock)
        put(block, "keys", written[place])
        put(block, "table", table)
        put(block, "row", row)
        put(block, "name", names[place])
    return found if len(firsts) == len(found) else list(map(found.__getitem__, firsts[places].tolist()))


def _bound(family: type[Family], given: list[str], rows: list[Mapping[str, Any]]) -> tuple[Index, LawBatch]:
    """Which of these blocks have plain numbers alone, and their laws; none if any value is out of range."""
    written = {key: list(map(itemgetter(key), rows)) for key in given}
    plain = np.array([isinstance(label, str) for label in written.pop("label", ())] or True)
    numbers = {key: _numbers(column) for key, column in written.items()}
    kept = np.flatnonzero(plain & np.isfinite([*numbers.values()]).all(axis=0))
    numbers = {key: column[kept] + 0.0 for key, column in numbers.items()}
    for key, column in list(numbers.items()):
        if not (len(kept) and family.keys[key].allows(column.min()) and family.keys[key].allows(column.max())):
            return kept[:0], LawBatch()
        if key in COMPLEMENT:  # with the digits that were typed
            numbers[COMPLEMENT[key]], near_one = 1 - column, np.flatnonzero(column > 0.5)
            typed = map(written[key].__getitem__, kept[near_one].tolist())
            numbers[COMPLEMENT[key]][near_one] = [max(float(1 - Decimal(str(value))), 0.0) for value in typed]
    try:
        with np.errstate(all="ignore"):
            laws = LawBatch.stacked(family.from_keys(**numbers))
    except InputError:
        return kept[:0], LawBatch()
    return kept, laws


def _numbers(column: Sequence[Any]) -> Array:
    """NaN for what is no plain number."""
    kinds = set(map(type, column))
    if kinds <= {float, np.float64}:
        return np.array(column)
    text = "\n".join(column) + "\n" if kinds <= {str, Text} else ""
    if text.count("\n") == len(column) and _PLAIN_LINES.fullmatch(text):
        return np.fromiter(map(float, column), float, len(column))
    return np.array([float(value) if _is_plain(value) else np.nan for value in column])


def _is_plain(value: Any) -> bool:
    if isinstance(value, str):
        return PLAIN.fullmatch(value) is not None
    return isinstance(value, float) or (type(value) is int and abs(value) < 2**53)
