"""From an Assembly and its blocks' capacities to the capacity of the whole."""

from __future__ import annotations

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from rbd.errors import LimitError
from rbd.model.assembly import (
    PERFECT,
    Assembly,
    Gate,
    Net,
    Standby,
    Unit,
    Vote,
    copies_in,
    counted_items,
    items_of,
    units_in,
    with_items,
)
from rbd.structure.capacity.levels import Capacity, Carrier, in_series, side_by_side
from rbd.structure.circuit import Circuit
from rbd.structure.reduction import reduce_net

FINEST = 2**44
"""The most steps in which all capacities together are counted. With more, each is rounded up to a step."""


@dataclass(frozen=True)
class Scale:
    """An amount is a whole number of ``step``s, times ``spread``.

    A block of capacity 0 is given the amount 1, so that whatever works carries something. ``spread`` is more than all
    of those together. The ``ceiling`` is the demand, or else more than any finite flow.
    """

    step: Fraction
    spread: int
    ceiling: int

    @classmethod
    def of(cls, capacities: Sequence[tuple[float, int]], demand: float | None) -> Scale:
        """For these capacities, each with its number of blocks."""
        exact = [(_fraction(min(value, demand or value)), count) for value, count in capacities if value < math.inf]
        top = _fraction(demand) if demand else sum((value * count for value, count in exact), Fraction(0))
        values = {top, *(value for value, _ in exact)}
        step = Fraction(math.gcd(*(one.numerator for one in values)), math.lcm(*(one.denominator for one in values)))
        spread = 1 + sum(count for value, count in exact if not value)
        rounded = top * spread / FINEST > step
        step = top * spread / FINEST if rounded else step or Fraction(1)
        most = sum(math.ceil(value / step) * count for value, count in exact)
        steps = math.floor(top / step) - rounded if demand else most + 1
        return cls(step, spread, steps * spread)

    def amount(self, capacity: float) -> int:
        if capacity == math.inf:
            return self.ceiling
        return min(math.ceil(_fraction(capacity) / self.step) * self.spread or 1, self.ceiling)

    def capacity(self, amount: int) -> float:
        return amount // self.spread * self.step.numerator / self.step.denominator


@dataclass(frozen=True, eq=False)
class Flow:
    """The ``capacity`` of a whole system, over the parts of the ``circuit``. Its first are those of ``wired``."""

    wired: Assembly
    circuit: Circuit
    capacity: Capacity
    scale: Scale


def flow_of(wired: Assembly, capacities: Mapping[str, float], demand: float | None = None) -> Flow:
    """``capacities`` is by declared block. With a ``demand``, larger flows are not told apart from it."""
    scale = Scale.of(_census(wired, capacities), demand)
    builder = _Builder(wired, capacities, scale)
    return Flow(wired, builder.circuit, builder.found[wired.root], scale)


def _fraction(value: float) -> Fraction:
    """What was meant by a float, such as 1/10 or 100/3."""
    written = Fraction(f"{value:.15g}")
    simple = written.limit_denominator(10**4)
    return simple if abs(simple - written) <= written / 10**14 else written


def _census(whole: Assembly, capacities: Mapping[str, float]) -> list[tuple[float, int]]:
    """Each capacity, and in how many places it stands."""
    found: dict[float, int] = {}
    assemblies = [(whole, 1)]
    for assembly, times in assemblies:
        for part, places in zip(assembly.parts, places_in(assembly), strict=True):
            if isinstance(part, Standby):
                assemblies += [(item, times * places * n) for item, n in zip(part.items, part.counts, strict=True)]
            elif isinstance(part, Unit) and (capacity := capacities.get(part.block)) is not None:
                found[capacity] = found.get(capacity, 0) + times * places
    return list(found.items())


def places_in(assembly: Assembly) -> list[int]:
    """In how many places each part stands, with all its copies."""
    places = [0] * len(assembly.parts)
    places[assembly.root] = 1
    for index in range(assembly.root, -1, -1):
        for item, count in counted_items(assembly.parts[index]):
            places[item] += places[index] * count
    return places


def repeated_carriers(wired: Assembly, blocks: Container[str]) -> list[Unit]:
    """Those of these blocks that stand in several places."""
    counts = zip(wired.parts, places_in(wired), copies_in(wired.parts, wired.root), strict=True)
    return [one for one, places, copies in counts if places > copies and isinstance(one, Unit) and one.block in blocks]


class _Builder:
    """A part that has only one level above 0 is a Carrier, so that its structure is solved like any other."""

    def __init__(self, assembly: Assembly, capacities: Mapping[str, float], scale: Scale) -> None:
        self.circuit, self.capacities, self.scale = Circuit(assembly.parts), capacities, scale
        self.amounts = {capacity: scale.amount(capacity) for capacity in {*capacities.values(), math.inf}}
        self.found: dict[int, Capacity] = {}
        for index in range(assembly.root + 1):
            self.found[index] = self._capacity(index, reduced=False)

    def _capacity(self, index: int, reduced: bool) -> Capacity:
        part, ceiling = self.circuit.parts[index], self.scale.ceiling
        if isinstance(part, Unit):
            return Carrier(index, self.amounts[self.capacities.get(part.block, math.inf)])
        if isinstance(part, Standby):
            return Carrier(index, self._standby(part))
        items = [self.found[item] for item in items_of(part)]
        if not isinstance(part, (Gate, Net)) or all(
            isinstance(one, Carrier) and one.amount == ceiling for one in items
        ):
            return Carrier(index, ceiling)
        whole: Capacity
        if isinstance(part, Net):
            whole = self._core(part) if reduced else self._net(part)
        elif part.need == sum(part.counts) and not isinstance(part, Vote):
            if all(isinstance(one, Carrier) for one in items):
                return Carrier(index, min(one.amount for one in items if isinstance(one, Carrier)))
            whole = in_series(items, part.counts)
        else:
            whole = side_by_side(part.need, items, part.counts, ceiling)
        return Carrier(index, int(whole.levels[1])) if len(whole.levels) == 2 and not whole.levels[0] else whole

    def _core(self, net: Net) -> Capacity:
        from rbd.structure.capacity.min_cut import maximum_flow

        return maximum_flow(net, self.found, self.scale.ceiling)

    def _net(self, net: Net) -> Capacity:
        """With a block of its own in each place, a Net and its reduction have the same cuts, and so the same flow.

        A voter passes any amount while it has its votes.
        """
        nodes = list(net.nodes)
        for voter in net.voters:
            nodes[voter] = self.circuit.add(replace(net, sink=voter, name=None))
            self.found[nodes[voter]] = Carrier(nodes[voter], self.scale.ceiling)
        scratch, number = Circuit(), dict[int, int]()

        def stand_in(part: int) -> int:
            number[index := scratch.add(Unit(str(len(number)), ""))] = part
            return index

        plain = with_items(replace(net, nodes=tuple(nodes), voters={}, name=None), stand_in)
        if (root := reduce_net(plain, scratch)) < 0:
            return Carrier(self.circuit.real(root), self.scale.ceiling if root == PERFECT else 1)
        for index in scratch.below(root):
            if index not in number:
                number[index] = new = self.circuit.add(with_items(scratch.parts[index], number.__getitem__))
                self.found[new] = self._capacity(new, reduced=True)
        return self.found[number[root]]

    def _standby(self, group: Standby) -> int:
        """What the items at work carry. The group is one leaf, which cannot tell which those are."""
        ceiling = self.scale.ceiling
        if not any(unit.block in self.capacities for unit in units_in(group)):
            return ceiling
        items = [_Builder(item, self.capacities, self.scale).found[item.root] for item in group.items]
        least = min(group.need * min(int(item.levels[1]) for item in items), ceiling)
        at_work = group.need if group.exponent is None else sum(group.counts)
        if least < ceiling and least != at_work * max(int(item.levels[-1]) for item in items):
            kind, remedy = "standby", "give each of its items one and the same capacity"
            if group.exponent is not None:
                kind, remedy = "sharing", "let its k be enough for the demand"
            raise LimitError(
                f"'capacity' and '{kind}' do not combine in '{group.name}', which would carry more or less as its "
                f"items fail; {remedy}, or write it as a parallel group"
            )
        return least
