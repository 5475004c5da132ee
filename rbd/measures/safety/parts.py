"""The items of a function's outer series, such as its sensors, its logic and its valves."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

from rbd.measures.study import Study
from rbd.model.assembly import (
    Assembly,
    CommonCauseEvent,
    Gate,
    Unit,
    below,
    counted_items,
    items_of,
    units_of,
    with_items,
)
from rbd.model.model import RepairPolicy
from rbd.structure.reduction import reduce_assembly

MOST_NAMES = 3


class Item(NamedTuple):
    """So many copies in series of a part of an Assembly."""

    place: int
    copies: int


@dataclass(frozen=True, eq=False)
class _Narrowed(Study):
    """The study of one item. The other blocks are on no path, and so matter only if it shares a crew with them."""

    structure: Assembly | None = None

    def unfolded(self, striking: Collection[int] = ()) -> Assembly:
        assert self.structure
        return self.structure


@dataclass(frozen=True, eq=False)
class OuterSeries:
    study: Study

    @cached_property
    def assembly(self) -> Assembly:
        return reduce_assembly(self.study.router.modules.written)

    @cached_property
    def items(self) -> list[Item]:
        """A subsystem stays one item, unless it is the whole function."""
        parts, items = self.assembly.parts, [Item(self.assembly.root, 1)]
        while len(items) == items[0].copies == 1 and getattr(top := parts[items[0].place], "rule", "") == "series":
            inner = [Item(*item) for item in counted_items(top)]
            if not inner or (len(inner) == 1 and top.name):
                break
            items = inner
        return items

    def study_of(self, item: Item) -> Study:
        if len(self.items) == 1:
            return self.study
        parts = self.assembly.parts
        kept = range(len(parts)) if self._tied else below(parts, item.place)
        number = {index: place for place, index in enumerate(kept)}
        own = [with_items(parts[index], number.__getitem__) for index in kept]
        tops = {number[one.place]: one.copies for one in self.items if self._tied and one != item}
        own += [Gate(0, tuple(tops), tuple(tops.values()))] * bool(tops)
        items = {number[item.place]: item.copies} | ({len(own) - 1: 1} if tops else {})
        own.append(Gate(sum(items.values()), tuple(items), tuple(items.values())))
        settings = {field.name: getattr(self.study, field.name) for field in fields(Study)}
        return _Narrowed(**settings, structure=Assembly(own, len(own) - 1))

    @cached_property
    def _tied(self) -> bool:
        """Whether what an item does may depend on the others."""
        model = self.study.model
        shared = any(unit.shared for part in self.assembly.parts for unit in units_of(part))
        stocks = any(block.stock for block in model.blocks.values())
        return shared or stocks or model.repair != RepairPolicy() or any(one.by_subsets for one in model.common_causes)

    def name_of(self, item: Item) -> str:
        """Its own, or else its voting and its blocks, such as ``2oo3 transmitter``."""
        parts = self.assembly.parts
        if (name := parts[item.place].name) and item.copies == 1:
            return name
        inside = (parts[index] for index in below(parts, item.place, self._named))
        names = [
            one.block if isinstance(one, Unit) else one.name for one in inside if not isinstance(one, CommonCauseEvent)
        ]
        listed = list(dict.fromkeys(name.partition("[")[0] for name in names if name))
        return f"{self.voting_of(item) or 'group of'} {', '.join(listed[:MOST_NAMES])}" + ", …" * bool(
            listed[MOST_NAMES:]
        )

    @cached_property
    def _named(self) -> set[int]:
        return {index for index, part in enumerate(self.assembly.parts) if part.name and items_of(part)}

    def voting_of(self, item: Item) -> str | None:
        """MooN, if it is a block or a voted group."""
        part = self.assembly.parts[item.place]
        while isinstance(part, Gate) and part.counts == (1,):
            part = self.assembly.parts[part.items[0]]
        if item.copies > 1 or isinstance(part, Unit):
            return f"{item.copies}oo{item.copies}"
        voted = isinstance(part, Gate) and (part.rule != "series" or len(part.items) == 1)
        return f"{part.need}oo{sum(part.counts)}" if isinstance(part, Gate) and voted else None
