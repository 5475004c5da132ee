"""Very many blocks that are each one named law, and perhaps a time to repair, in plain numbers.

They are read, checked and bound by family, as columns.
Such a block gets no expression and no law of its own unless somebody asks for its ``life``. Whatever is not plainly
right is left to ``read_block``, which alone words the mistakes.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from operator import itemgetter
from typing import Any

import numpy as np

from rbd.errors import InputError, Text, line_of
from rbd.expressions import Expression, Scope
from rbd.expressions.numerals import PLAIN
from rbd.expressions.parser import are_readings_noted
from rbd.laws.batch import Index, LawBatch
from rbd.laws.constant import Constant
from rbd.laws.family import COMPLEMENT, Family
from rbd.laws.law import Array, Law, LawSpec
from rbd.laws.reading import family_of
from rbd.model.assembly import Unit
from rbd.model.blocks import read_block
from rbd.model.model import Description, Model, StateGraph

FEWEST_BLOCKS = 64
_REPAIR_KEYS = frozenset({"mttr", "repair_rate"})
_PLAIN_LINES = re.compile(f"(?:(?>{PLAIN.pattern})\n)*+")


@dataclass(frozen=True, eq=False)
class BlockTable:
    """The life of each block, and the rate of its repair; NaN if it has none."""

    laws: LawBatch
    repair_rates: Array


class TabledBlock(Description):
    """Its numbers are this ``row`` of the ``table``. One that ``dataclasses.replace`` has made has none."""

    table: BlockTable | None = None
    row = -1
    name = ""

    @cached_property
    def _read(self) -> Description:
        return read_block(self.name, self.keys, Scope())

    @cached_property
    def life(self) -> LawSpec | StateGraph:
        return self._read.life

    @cached_property
    def repair(self) -> LawSpec | None:
        return self._read.repair if is_tabled_with_repair(self) else None

    @cached_property
    def settings(self) -> tuple[tuple[str, Expression], ...]:
        return self._read.settings if is_tabled_with_repair(self) else ()

    @cached_property
    def line(self) -> int | None:
        return line_of(self.name, *self.keys)

    @cached_property
    def label(self) -> str | None:
        return str(self.keys["label"]) if "label" in self.keys else None

    @property
    def comes_back(self) -> bool:
        return is_tabled_with_repair(self) if self.table else super().comes_back


def is_tabled(description: Description) -> bool:
    return type(description) is TabledBlock and description.table is not None


def is_tabled_with_repair(description: Description) -> bool:
    """Such a block has a smooth lifetime and an exponential repair, and nothing else."""
    return is_tabled(description) and not _REPAIR_KEYS.isdisjoint(description.keys)


def tabled_rows(model: Model, leaves: Sequence[object]) -> tuple[BlockTable, Index] | None:
    """The table of a model with very many blocks, and the row of each leaf that stands in it; else -1."""
    declared = model.blocks
    if len(declared) < FEWEST_BLOCKS:
        return None
    own = [declared[leaf.block] if type(leaf) is Unit and leaf.cause is None else None for leaf in leaves]
    table = next((one.table for one in own if type(one) is TabledBlock and one.table), None)
    rows = [one.row if type(one) is TabledBlock and one.table is table else -1 for one in own] if table else []
    return (table, np.array(rows, np.intp)) if table else None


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
    laws, repair_rates, tabled = LawBatch(), [np.zeros(0)], list[int]()
    for (law, given), members in alike.items():
        family = len(members) >= FEWEST_BLOCKS and _family(law, frozenset(given))
        if bound := family and _bound(
            family, [key for key in given if key != "law"], [written[one] for one in members]
        ):
            laws, tabled = laws + bound[1], tabled + np.array(members)[bound[0]].tolist()
            repair_rates.append(bound[2])
    table = BlockTable(laws, np.concatenate(repair_rates))
    new, put = TabledBlock.__new__, object.__setattr__
    for row, place in enumerate(tabled):
        found[place] = block = new(TabledBlock)
        put(block, "keys", written[place])
        put(block, "table", table)
        put(block, "row", row)
        put(block, "name", names[place])
    return found if len(firsts) == len(found) else list(map(found.__getitem__, firsts[places].tolist()))


def _family(law: str, keys: frozenset[str]) -> type[Family] | None:
    """That of the blocks with these keys, if they can stand in a table."""
    family, repairs = family_of(law, keys - _REPAIR_KEYS - {"label"}), len(keys & _REPAIR_KEYS)
    if not (family and family.stackable and family.warnings is Law.warnings) or repairs > 1:
        return None
    return None if repairs and (family is Constant or family.breaks is not Law.breaks) else family


def _bound(
    family: type[Family], given: list[str], rows: list[Mapping[str, Any]]
) -> tuple[Index, LawBatch, Array] | None:
    """Which of these blocks have plain numbers alone, with their laws and repair rates; None if out of range."""
    written = {key: list(map(itemgetter(key), rows)) for key in given}
    plain = np.array([isinstance(label, str) for label in written.pop("label", ())] or True)
    numbers = {key: _numbers(column) for key, column in written.items()}
    kept = np.flatnonzero(plain & np.isfinite([*numbers.values()]).all(axis=0))
    numbers = {key: column[kept] + 0.0 for key, column in numbers.items()}
    repair_rates = np.full(len(kept), np.nan)
    for key in _REPAIR_KEYS & numbers.keys():
        if not (np.abs(np.log10(np.maximum(column := numbers.pop(key), 1e-310))) < 300).all():
            return None
        repair_rates = 1 / column if key == "mttr" else column
    for key, column in list(numbers.items()):
        if not (len(kept) and family.keys[key].allows(column.min()) and family.keys[key].allows(column.max())):
            return None
        if key in COMPLEMENT:  # with the digits that were typed
            numbers[COMPLEMENT[key]], near_one = 1 - column, np.flatnonzero(column > 0.5)
            typed = map(written[key].__getitem__, kept[near_one].tolist())
            numbers[COMPLEMENT[key]][near_one] = [max(float(1 - Decimal(str(value))), 0.0) for value in typed]
    try:
        with np.errstate(all="ignore"):
            laws = LawBatch.stacked(family.from_keys(**numbers))
    except InputError:
        return None
    return kept, laws, repair_rates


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
