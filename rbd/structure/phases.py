"""The structures of a mission's phases as one ordinary structure, over segments of the blocks' lives.

Without repair, a phase's structure holds throughout the phase just if it holds at its end. A block is then the series
of its segments up to that end, and the mission the series of its phases (Esary and Ziehms, 1975). The segments of one
block are kept together in the order of the leaves, which makes the decision diagram small (Zang, Sun and Trivedi, "A
BDD-based algorithm for reliability analysis of phased-mission systems", IEEE Transactions on Reliability 48, 1999).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from rbd.model.assembly import GROUPS, Assembly, Gate, Leaf, Net, Part, Unit, below, items_of, with_items
from rbd.model.connectivity import postorder, reached
from rbd.model.modules import entangled
from rbd.structure.circuit import Circuit
from rbd.structure.planner import Ordered
from rbd.structure.reduction import reduce_assembly


class Requirement(NamedTuple):
    """A part that must hold in the phases from ``first`` up to ``stop``."""

    part: int
    first: int
    stop: int


class Span(NamedTuple):
    """A leaf in the phases from ``first`` up to ``stop``. With no leaf, it is the time before the phase ``stop``."""

    leaf: int | None
    first: int
    stop: int


class Equivalent(NamedTuple):
    """An ordinary structure, and what each of its leaves stands for."""

    assembly: Assembly
    spans: list[Span]


def merged(circuit: Circuit, phase: Assembly, place_of: Callable[[Leaf], int]) -> int:
    """Enter a phase's structure. What an earlier phase had too becomes the same part, however it was written."""
    reduced, new = reduce_assembly(phase) if Net in map(type, phase.parts) else phase, list[int]()
    for part in reduced.parts:
        if isinstance(part, Gate):
            new.append(circuit.gate(part.need, sorted(new[item] for item in part.items)))
        elif isinstance(part, Net):
            new.append(circuit.net(replace(with_items(part, lambda item: circuit.real(new[item])), name=None)))
        else:
            assert not isinstance(part, GROUPS)
            new.append(place_of(part))
    return circuit.real(new[reduced.root])


def requirements(parts: Sequence[Part], roots: Sequence[int]) -> list[Requirement]:
    """The items of each phase's outer series. One that is needed in several phases in a row is listed once."""

    def opened(index: int) -> tuple[int, ...] | None:
        return part.items if isinstance(part := parts[index], Gate) and part.rule == "series" else None

    found: list[Requirement] = []
    latest: dict[int, int] = {}
    for phase, root in enumerate(roots):
        for part in (index for index in reached(root, lambda index: opened(index) or ()) if opened(index) is None):
            if part in latest and found[latest[part]].stop == phase:
                found[latest[part]] = found[latest[part]]._replace(stop=phase + 1)
            else:
                latest[part] = len(found)
                found.append(Requirement(part, phase, phase + 1))
    return found


def independent_sets(
    parts: Sequence[Part], needs: Sequence[Requirement], ties: Iterable[Collection[int]] = ()
) -> list[tuple[list[Requirement], list[int]]]:
    """The requirements in sets that share no leaf and no tie; each with the leaves that those of its ties hold."""
    knots = [Gate(0, tuple(tie), ()) for tie in ties]
    tops = [*(need.part for need in needs), *range(len(parts), len(parts) + len(knots))]
    return [
        (
            [needs[place] for place in places if place < len(needs)],
            [leaf for place in places if place >= len(needs) for leaf in knots[place - len(needs)].items],
        )
        for places in entangled([*parts, *knots], tops, ())
        if places[0] < len(needs)
    ]


def during(needs: Sequence[Requirement], phase: int) -> list[Requirement]:
    """All that matters at a time in one phase: the last time up to then at which each part is needed."""
    begun = (Requirement(part, 0, min(stop, phase + 1)) for part, first, stop in needs if first <= phase)
    return list({need.part: need for need in begun}.values())


def equivalent(parts: Sequence[Part], needs: Sequence[Requirement], name_of: Callable[[Span], Unit]) -> Equivalent:
    """It holds at a time just if the mission has succeeded up to then.

    A requirement is bypassed by a leaf that fails when its first phase begins. Each independent set has its own such
    leaves, and so stays a module.
    """
    builder = _Builder(parts, needs, name_of)
    tops = [top for some, _ in independent_sets(parts, needs) for top in builder.tops(some)]
    root = builder.add(Gate(len(tops), tuple(tops), (1,) * len(tops)))
    return Equivalent(Ordered(builder.new, root), builder.spans)


class _Builder:
    def __init__(self, parts: Sequence[Part], needs: Sequence[Requirement], name_of: Callable[[Span], Unit]) -> None:
        self.parts, self.name_of = parts, name_of
        self.new: list[Part] = []
        self.spans: list[Span] = []
        tops = {need.part for need in needs}
        used = reached(-1, lambda index: tops if index < 0 else items_of(parts[index])).keys() - {-1}
        users = Counter([*tops, *(item for index in used for item in items_of(parts[index]))])
        own = {index for index in used if users[index] == 1 and not isinstance(parts[index], GROUPS)}
        self.strings = {
            index
            for index in used
            if isinstance(part := parts[index], Gate) and part.rule == "series" and own.issuperset(part.items)
        }
        """Blocks that stand only in one series are cut into segments together."""

    def add(self, part: Part) -> int:
        self.new.append(part)
        return len(self.new) - 1

    def leaf(self, span: Span) -> int:
        self.spans.append(span)
        return self.add(self.name_of(span))

    def joined(self, items: list[int], series: bool) -> int:
        return self.add(Gate(len(items) if series else 1, tuple(items), (1,) * len(items))) if items[1:] else items[0]

    def tops(self, needs: Sequence[Requirement]) -> list[int]:
        pending: dict[int, list[int]] = {0: []}
        for earlier, first in pairwise(sorted({0, *(need.first for need in needs)})):
            pending[first] = [self.joined([*pending[earlier], self.leaf(Span(None, 0, first))], series=False)]
        stops: dict[int, set[int]] = defaultdict(set)
        for need in needs:
            for index in below(self.parts, need.part, self.strings):
                stops[index].add(need.stop)
        at: dict[int, dict[int, int]] = defaultdict(dict)
        for index in self._in_order(needs):
            part, before = self.parts[index], list[int]()
            for first, stop in pairwise([0, *sorted(stops[index])]):
                if isinstance(part, GROUPS) and (index not in self.strings or not part.items):
                    at[stop][index] = self.add(with_items(part, at[stop].__getitem__))
                else:
                    segments = [self.leaf(Span(leaf, first, stop)) for leaf in items_of(part) or (index,)]
                    at[stop][index] = self.joined([*before, self.joined(segments, series=True)], series=True)
                    before = [at[stop][index]]
        return [self.joined([*pending[need.first], at[need.stop][need.part]], series=False) for need in needs]

    def _in_order(self, needs: Sequence[Requirement]) -> list[int]:
        """Each part after its items, depth first from the largest requirement, so that neighbours stay neighbours."""
        largest = sorted({need.part: None for need in needs}, key=lambda top: -len(below(self.parts, top)))
        return postorder(largest, lambda item: () if item in self.strings else items_of(self.parts[item]))
