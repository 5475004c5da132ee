"""The smallest independent modules of an Assembly that hold what crews, stops and common causes tie together."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from rbd.model.assembly import GROUPS, Assembly, Gate, Leaf, Part, Unit, below, counted_items, items_of, with_items
from rbd.model.connectivity import reached
from rbd.model.modules import entangled, modules


class Split(NamedTuple):
    """An Assembly whose leaves are independent, and for each of its leaves the leaf or the Assembly it stands for."""

    outer: Assembly
    inner: list[Leaf | Assembly]


def independent_parts(parts: Sequence[Part], root: int) -> set[int]:
    """The leaves, and the groups none of whose insides stand anywhere else."""
    return {*modules(parts, root, ()), *(index for index, part in enumerate(parts) if not items_of(part))}


def gate_of(counts: Mapping[int, int], series: bool = True) -> Gate:
    """A series or a parallel group of so many of each item."""
    return Gate(sum(counts.values()) if series else 1, tuple(counts), tuple(counts.values()))


def split(assembly: Assembly, ties: Sequence[Collection[int]], wholes: Collection[int] = ()) -> Split:
    """Cut out the smallest independent modules that hold all copies of each tie's parts, and each of ``wholes``.

    A tie is treated as one more block that its parts share. A module may be some items of a series or parallel group.
    """
    cutter = _Cutter(assembly, ties, wholes)
    outer, sources = cutter.extracted(assembly.root, cutter.cut)
    inner: list[Leaf | Assembly] = []
    for index in sources:
        if not isinstance(part := cutter.parts[index], GROUPS):
            inner.append(part)
        elif index in cutter.cut:
            inner.append(cutter.extracted(index, ())[0])
    return Split(outer, inner)


class _Cutter:
    def __init__(self, assembly: Assembly, ties: Sequence[Collection[int]], wholes: Collection[int]) -> None:
        self.parts = list(assembly.parts)
        self.cut: set[int] = set()
        self._position: list[float] = list(range(len(self.parts)))
        self._knotted = list(self.parts)
        self._marked = set(wholes)
        used = below(self.parts, assembly.root)
        bound = self._tie(ties, _outermost_counts(self.parts, used))
        self._free = independent_parts(self._knotted, assembly.root) - bound
        for index in used:
            if index in self._free and items_of(self.parts[index]):
                self._cut(index)

    def _tie(self, ties: Sequence[Collection[int]], counted: Mapping[int, int]) -> set[int]:
        """Put a shared knot beside the parts of each tie. Returns the parts that are no longer independent."""
        bound: set[int] = set()
        for tie in ties:
            ends = {counted.get(index, index) for index in tie}
            self._marked |= ends
            if len(ends) > 1 or not ends.isdisjoint(counted):
                bound |= ends
                knot = len(self._knotted)
                self._knotted.append(Unit("", ""))
                for index in ends:
                    self._knotted.append(self._knotted[index])
                    self._knotted[index] = gate_of({len(self._knotted) - 1: 1, knot: 1})
        return bound

    def _entangles(self, items: Collection[int]) -> bool:
        """Whether a marked part that cannot be a module by itself lies in these items."""
        found = reached(-1, lambda i: items if i < 0 else () if i in self._free else items_of(self.parts[i]))
        return any(index in self._marked and index not in self._free for index in found)

    def _cut(self, index: int) -> None:
        part = self.parts[index]
        if index not in self._marked and not self._entangles(items_of(part)):
            return
        plain = index not in self._marked and isinstance(part, Gate) and part.rule != "k_of_n"
        sets = entangled(self._knotted, items_of(part), self._free) if plain else []
        if len(sets) < 2 or not isinstance(part, Gate):
            self.cut.add(index)
            return
        counts, series = dict(counted_items(part)), part.rule == "series"
        for places in sets:
            items = {part.items[place]: part.counts[place] for place in places}
            if self._entangles(items):
                for item in items:
                    del counts[item]
                counts[len(self.parts)] = 1
                self.cut.add(len(self.parts))
                self.parts.append(gate_of(items, series))
                self._position.append(index - 0.5)
        self.parts[index] = gate_of(counts, series)

    def extracted(self, root: int, ends: Collection[int]) -> tuple[Assembly, list[int]]:
        """What a part is made of, with a stand-in leaf for each of ``ends``; and where each of its parts came from."""
        sources = sorted(below(self.parts, root, ends), key=self._position.__getitem__)
        number = {index: new for new, index in enumerate(sources)}
        parts = [Unit(f"#{i}", "") if i in ends else with_items(self.parts[i], number.__getitem__) for i in sources]
        return Assembly(parts, number[root]), sources


def _outermost_counts(parts: Sequence[Part], used: list[int]) -> dict[int, int]:
    """For each part that has copies, the outermost part around it that is taken with a count."""
    counted: dict[int, int] = {}
    for index in reversed(used):
        for item, count in counted_items(parts[index]):
            if count > 1 or index in counted:
                counted[item] = counted.get(index, item)
    return counted
