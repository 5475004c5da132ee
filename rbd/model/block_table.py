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
from rbd.laws.batch import LawBatch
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


def tabled_blocks(raw: Mapping[str, Any]) -> dict[int, Description]:
    """The descriptions of the blocks that are that plain, by the identity of their keys, which several may share."""
    if len(raw) < FEWEST_BLOCKS or are_readings_noted():
        return {}
    alike: dict[tuple[object, ...], list[str]] = defaultdict(list)
    for name in reversed(dict(zip(map(id, reversed(list(raw.values()))), reversed(list(raw)), strict=True)).values()):
        if type(keys := raw[name]) is dict and (isinstance(law := keys.get("law", ""), str)):
            alike[(law, *keys)].append(name)
    table, names = LawBatch(), list[str]()
    for (law, *given), members in alike.items():
        family = len(members) >= FEWEST_BLOCKS and family_of(str(law), frozenset(map(str, given)) - {"label"})
        if family and family.stackable and family.warnings is Law.warnings:
            members, laws = _bound(family, [str(key) for key in given if key != "law"], members, raw)
            table, names = table + laws, names + members
    found: dict[int, Description] = {}
    new = TabledBlock.__new__
    for row, name in enumerate(names):
        found[id(keys := raw[name])] = block = new(TabledBlock)
        own = block.__dict__
        own["keys"], own["table"], own["row"], own["name"] = keys, table, row, name
    return found


def _bound(
    family: type[Family], given: list[str], names: list[str], raw: Mapping[str, Any]
) -> tuple[list[str], LawBatch]:
    """Those of these blocks whose values are all plain numbers, and their laws; none if any value is out of range."""
    rows = list(map(raw.__getitem__, names))
    written = {key: list(map(itemgetter(key), rows)) for key in given}
    plain = np.array([isinstance(label, str) for label in written.pop("label", ())] or True)
    numbers = {key: _numbers(column) for key, column in written.items()}
    kept = np.flatnonzero(plain & np.isfinite([*numbers.values()]).all(axis=0))
    numbers = {key: column[kept] + 0.0 for key, column in numbers.items()}
    for key, column in list(numbers.items()):
        if not (len(kept) and family.keys[key].allows(column.min()) and family.keys[key].allows(column.max())):
            return [], LawBatch()
        if key in COMPLEMENT:  # with the digits that were typed
            numbers[COMPLEMENT[key]], near_one = 1 - column, np.flatnonzero(column > 0.5)
            typed = map(written[key].__getitem__, kept[near_one].tolist())
            numbers[COMPLEMENT[key]][near_one] = [max(float(1 - Decimal(str(value))), 0.0) for value in typed]
    try:
        with np.errstate(all="ignore"):
            laws = LawBatch.stacked(family.from_keys(**numbers))
    except InputError:
        return [], LawBatch()
    return names if len(kept) == len(names) else [names[row] for row in kept.tolist()], laws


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
