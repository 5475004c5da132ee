"""From a Model and its parameter values to an Assembly: counts become numbers, and names physical things."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeGuard

from rbd.errors import InputError, LimitError, line_of, placed
from rbd.expressions import Expression
from rbd.model.assembly import (
    PERFECT,
    Assembly,
    CommonCauseEvent,
    Edge,
    Gate,
    Net,
    Not,
    Part,
    Standby,
    Unit,
    Vote,
    units_in,
)
from rbd.model.collector import collector_paused
from rbd.model.common_cause import events_of
from rbd.model.counts import fewest_parts
from rbd.model.descent import Descent, descend
from rbd.model.meaning import survives_cause
from rbd.model.model import Call, Copies, Graph, Item, Junction, Model, StateGraph, only_node
from rbd.model.naming import Numbering, group_name
from rbd.model.ranges import copies_of, need_of, value_in_range
from rbd.model.shared_blocks import repeat_in, shared_between_leaves, with_shared_marked
from rbd.model.terminals import terminal_nets
from rbd.remedies import Command

MOST_PARTS = 1_000_000
"""Beyond those that the declared blocks account for."""
_PARTS_FOR_A_BLOCK = 2
_WORTH_A_FORECAST = 50_000
_UNIT_DEFAULTS = tuple(Unit._field_defaults.values())
# The middle item joins nodes 2 and 3.
_BRIDGE = ((0, 2, False), (0, 3, False), (2, 3, True), (2, 1, False), (3, 1, False))


class TiedGroupError(LimitError):
    """A common cause or a shared block ties a standby group to blocks outside it, so it is no independent leaf."""


@collector_paused()
def unfold(
    model: Model,
    values: Mapping[str, float],
    expand: bool = False,
    cause_events: bool = True,
    striking: Collection[int] | None = None,
) -> Assembly:
    """The physical things of a model, in time linear in the size of the result.

    ``n * X`` stays one X with a count, under the names of its first copy, unless ``expand`` asks for all of them, it
    stands in a bridge, or it holds a member of a common-cause group or a staggered test.

    Within a copy each block or subsystem takes the next number of its name, and a numbered subsystem starts a
    numbering of its own for what lies inside it.

    With ``cause_events``, a common cause is an event in series with each member, and with each standby group that it is
    sure to fail; one that a group can survive is listed in that group. The causes in ``striking`` are left to the
    blocks' behaviour: they have no events, and their members may stay counts. Unless ``striking`` is given, even
    empty, or ``cause_events`` is off, the leaves must be independent.

    It is the structure as wired. A demand makes another of it, which is a Problem's ``assembly``.
    """
    if model.demand or model.phases:
        raise LimitError(f"this command cannot honour '{'phases' if model.phases else 'demand'}'")
    with placed(model.file):
        members: Mapping[int, list[str]] = {}
        if any(cause.by_subsets for cause in model.common_causes):  # their events follow from all their members
            census = _Unfolding(model, values, expand, cause_events=False)
            assembly, members = census.assembly(), census.member_names
        events = [events_of(model, index, members.get(index, ())) for index in range(len(model.common_causes))]
        if members and not cause_events:
            return assembly
        return _Unfolding(model, values, expand, cause_events, events, striking).assembly()


@dataclass
class _Copy:
    """The nearest ``n * X`` around an item. Its copies ``differ`` if a test in them is staggered."""

    number: int = 1
    count: int = 1
    differ: bool = False


@dataclass
class _Place:
    """Where an item stands: in which Assembly, and in which copy."""

    parts: list[Part]
    numbering: Numbering
    things: dict[str, tuple[list[Part], int]] = field(default_factory=dict)
    numbered: bool = False
    copy: _Copy = field(default_factory=_Copy)
    subsystem: str = ""
    """The nearest, unless it is a copy or lies in one."""


class _Unfolding:
    def __init__(
        self,
        model: Model,
        values: Mapping[str, float],
        expand: bool,
        cause_events: bool,
        events: Sequence[list[CommonCauseEvent]] = (),
        striking: Collection[int] | None = None,
    ) -> None:
        self.events, self.striking = events, striking or ()
        self.must_be_independent, self.shares_blocks = cause_events and striking is None, False
        self.member_names: dict[int, list[str]] = {}
        self.model, self.values, self.expand, self.cause_events = model, values, expand, cause_events
        self.cause_of = {block: index for index, cause in enumerate(model.common_causes) for block in cause.blocks}
        self.parts: list[Part] = []
        self.event_parts: dict[CommonCauseEvent, int] = {}
        self.inner_causes: Counter[int] = Counter()
        self.size = self.members = self.named_members = 0
        written = _PARTS_FOR_A_BLOCK * len(model.blocks)
        self.most_parts, self.next_look = MOST_PARTS + written, _WORTH_A_FORECAST + written
        special = [*self.cause_of, *(name for name, block in model.blocks.items() if block.tests)]
        self.ordinary: Container[object] = model.blocks.keys() - special if special else model.blocks

    def assembly(self) -> Assembly:
        root = descend(self.graph(self.model.graph, _Place(self.parts, Numbering()), None))
        if self.shares_blocks:
            return self.with_shared_blocks(root)
        for cause, groups in self.inner_causes.items():
            if groups > 1 or any(event.cause == cause for event in self.event_parts):
                raise TiedGroupError(
                    f"{self.model.common_causes[cause].name} strikes part of a standby group and also blocks outside "
                    f"that group, which is therefore no independent unit; {Command('eval')} gives the numbers"
                )
        return Assembly(self.parts, root)

    def with_shared_blocks(self, root: int) -> Assembly:
        """A shared block is known by its name, so every copy must have its own."""
        if not self.expand:
            striking = None if self.must_be_independent else self.striking
            again = _Unfolding(self.model, self.values, True, self.cause_events, self.events, striking)
            assembly, self.member_names = again.assembly(), again.member_names
            return assembly
        assembly = with_shared_marked(Assembly(self.parts, root))
        if self.must_be_independent and (name := shared_between_leaves(assembly)):
            raise TiedGroupError(f"'{name}' is shared by a standby group, which is therefore no independent unit")
        if self.must_be_independent and self.inner_causes:
            raise TiedGroupError("a common cause strikes part of a standby group, in a model with shared blocks")
        return assembly

    def add(self, part: Part, place: _Place) -> int:
        self.size += 1
        if self.size >= self.next_look:
            self.check_size()
        place.parts.append(part)
        return len(place.parts) - 1

    def check_size(self) -> None:
        """A model that has outgrown its file is measured once, so that one past the limit is refused early."""
        if self.size > self.most_parts or fewest_parts(self.model, self.values) > self.most_parts:
            raise _too_large()
        self.next_look = self.most_parts + 1

    def new_blocks(self, names: Sequence[Any], place: _Place) -> range | None:
        """All at once, if they are different blocks that are met for the first time and have nothing to their name."""
        things, start = place.things, len(self.parts)
        if place.numbered or place.numbering.prefix or place.parts is not self.parts:
            return None
        for name in names:
            if name not in self.ordinary or name in things:
                return None
        if not names or len(set(names)) < len(names):
            return None
        parts = self.parts
        for name in map(str, names):
            things[name] = parts, len(parts)
            parts.append(tuple.__new__(Unit, (name, name, *_UNIT_DEFAULTS)))
        indices = range(start, len(parts))
        self.size += len(names)
        return indices

    def plain_group(self, call: object, place: _Place, name: str | None = None) -> int | None:
        """A series or parallel group of ``new_blocks``, which most groups of a large model are; else None."""
        if type(call) is not Call or call.function not in ("series", "parallel"):
            return None
        new = self.new_blocks(call.items, place)
        size = len(new or ())
        gate = size if call.function == "series" else 1, tuple(new or ()), (1,) * size, name
        return self.add(tuple.__new__(Gate, gate), place) if new else None

    def item(self, item: str | Call, place: _Place) -> Descent[int]:
        if isinstance(item, Call):
            return int((yield self.call(item, place, None)))
        if item in self.model.blocks:
            return self.block(item, place)
        if item not in place.things:
            name = self.name(item, place)
            numbering = Numbering(f"{name}.") if place.numbered else place.numbering
            inside = _Place(place.parts, numbering, place.things, False, place.copy, "" if numbering.prefix else item)
            place.things[item] = place.parts, (yield self.graph(self.model.subsystems[item], inside, name))
        return self.known(item, place)

    def name(self, name: str, place: _Place) -> str:
        if not place.numbered:
            return place.numbering.prefix + name
        own = place.subsystem and (place.subsystem, name) in self.model.own_copies
        return place.numbering.next(f"{place.subsystem}.{name}" if own else name)

    def known(self, name: str, place: _Place) -> int:
        parts, index = place.things[name]
        if parts is place.parts:
            return index
        self.shares_blocks = True
        return repeat_in(place.parts, parts, index)

    def is_block(self, item: object) -> TypeGuard[str]:
        return item in self.model.blocks

    def block(self, name: str, place: _Place) -> int:
        if name in place.things:
            return self.known(name, place)
        cause = self.cause_of.get(name)
        unit = Unit(self.name(name, place), str(name), cause)
        if (tests := self.model.blocks[name].tests) and any(test.stagger for test in tests):
            unit, place.copy.differ = unit._replace(copy=(place.copy.number, place.copy.count)), True
        index = self.add(unit, place)
        if place.parts is not self.parts:
            self.check_lifetime(name)
        if cause is not None:
            self.members += cause not in self.striking
            if self.model.common_causes[cause].by_subsets:
                self.named_members += 1
                self.member_names.setdefault(cause, []).append(unit.name)
            if self.cause_events and place.parts is self.parts and cause not in self.striking:
                index = self.struck(index, cause, place, unit.name)
        place.things[name] = place.parts, index
        return index

    def check_lifetime(self, name: str) -> None:
        description = self.model.blocks[name]
        if not (description.symbolic or isinstance(description.life, StateGraph) or description.life.timed):
            cause = f"'{name}' is in a standby group, but has a constant probability"
            raise InputError(cause, "give it a lifetime, such as rate, mttf, or p with at", line_of(name))

    def struck(self, index: int, cause: int, place: _Place, member: str = "") -> int:
        """A part in series with the events of a common cause that fail it."""
        items = [index]
        for event in self.events[cause]:
            if not event.members or member in event.members:
                if event not in self.event_parts:
                    self.event_parts[event] = self.add(event, place)
                items.append(self.event_parts[event])
        return self.add(Gate(len(items), tuple(items), (1,) * len(items)), place)

    def graph(self, graph: Graph, place: _Place, name: str | None) -> Descent[int]:
        if not graph.terminals and (only := only_node(graph)) is not None:
            if isinstance(only, Call):
                return int((yield self.call(only, place, name)))
            index: int = yield self.item(only, place)
            return index if name is None else self.add(Gate(1, (index,), (1,), name), place)
        nodes, voters = [], {}
        new = iter(self.new_blocks([one for one in graph.nodes.values() if type(one) is not Junction], place) or ())
        for number, node in enumerate(graph.nodes.values()):
            if isinstance(node, Junction):
                nodes.append(PERFECT)
                if node.need:
                    voters[number] = int(value_in_range("need", node.need, self.values))
            elif (known := next(new, None)) is not None:
                nodes.append(known)
            elif isinstance(node, Call):
                nodes.append(self.plain_group(node, place) or (yield self.call(node, place, None)))
            else:
                nodes.append(self.block(node, place) if self.is_block(node) else (yield self.item(node, place)))
        at = {key: number for number, key in enumerate(graph.nodes)}
        edges = tuple(
            [tuple.__new__(Edge, (at[tail], at[head], PERFECT, two_way)) for tail, head, two_way in graph.wires]
        )
        if graph.terminals:
            nets = tuple(self.add(net, place) for net in terminal_nets(graph, tuple(nodes), edges))
            return self.add(Gate(2, nets, (1, 1)), place) if nets[1:] else nets[0]
        edges = tuple(dict.fromkeys(edges)) if voters else edges  # a wire given twice is one vote
        _check_votes(graph, voters, edges)
        return self.add(Net(tuple(nodes), edges, at[graph.source], at[graph.sink], voters, name), place)

    def call(self, call: Call, place: _Place, name: str | None) -> Descent[int]:
        if (plain := self.plain_group(call, place, name)) is not None:
            return plain
        counted = [self.counted(item) if isinstance(item, Copies) else (item, None) for item in call.items]
        need = need_of(call, sum(1 if count is None else count for _, count in counted), self.values)
        if call.function in ("standby", "sharing"):
            return int((yield self.standby(call, counted, need, place, name)))
        items: list[int] = []
        counts: list[int] = []
        for item, count in counted:
            if count is None:
                index = self.block(item, place) if self.is_block(item) else self.plain_group(item, place)
                items.append((yield self.item(item, place)) if index is None else index)
                counts.append(1)
            elif count:
                for index, times in (yield self.copies(item, count, place, call.function == "bridge")):
                    items.append(index)
                    counts.append(times)
        if call.function == "not":
            if place.parts is not self.parts:
                cause = "not(...) stands in a standby group, whose items must stay failed once they fail"
                raise InputError(cause, "negate the whole group, or a block outside it", call.line)
            return self.add(Not(items[0], name), place)
        if call.function == "bridge":
            edges = tuple(Edge(tail, head, item, both) for (tail, head, both), item in zip(_BRIDGE, items, strict=True))
            return self.add(Net((PERFECT,) * 4, edges, 0, 1, {}, name), place)
        kind = Vote if call.function == "k_of_n" and need == sum(counts) else Gate
        return self.add(kind(need, tuple(items), tuple(counts), name), place)

    def counted(self, item: Item) -> tuple[str | Call, int | None]:
        """The item under its counts, and their product; None if it is the thing itself and no copy."""
        count = None
        while isinstance(item, Copies):
            count, item = (1 if count is None else count) * copies_of(item, self.values), item.item
        return item, count

    def copies(
        self, item: str | Call, count: int, place: _Place, apart: bool, own_parts: bool = False
    ) -> Descent[list[tuple[int | Assembly, int]]]:
        """Copies with the count that each stands for: as parts, or with ``own_parts`` as Assemblies."""
        made: list[tuple[int | Assembly, int]] = []
        size, members, mark = self.size, self.members, place.numbering.mark()
        named_members = self.named_members
        while len(made) < count:
            which = _Copy(len(made) + 1, count) if count > 1 else place.copy
            inside = _Place([] if own_parts else place.parts, place.numbering, {}, True, which, place.subsystem)
            index = self.block(item, inside) if self.is_block(item) else (yield self.item(item, inside))
            copy = Assembly(inside.parts, index) if own_parts else index
            if not made:
                differ = which.differ or self.named_members > named_members
                if not (self.expand or apart or differ or (self.members > members and inside.parts is self.parts)):
                    place.numbering.repeat(mark, count - 1)
                    return [(copy, count)]
                if size + (self.size - size) * count > self.most_parts:
                    raise _too_large()
            made.append((copy, 1))
        return made

    def standby(
        self, call: Call, counted: list[tuple[str | Call, int | None]], need: int, place: _Place, name: str | None
    ) -> Descent[int]:
        items: list[tuple[Assembly, int]] = []
        firsts = []
        for item, count in counted:
            first = len(items)
            if count is None:
                inside = replace(place, parts=[])
                items.append((Assembly(inside.parts, (yield self.item(item, inside))), 1))
            elif count:
                items += yield self.copies(item, count, place, apart=False, own_parts=True)
            if len(items) > first:
                firsts.append((items[first][0], count or 1))
        exponent = (call.exponent or Expression.whole(1)) if call.function == "sharing" else None
        for key, setting in (("switch", call.switch), ("exponent", exponent)):
            if setting and setting.parameters <= self.values.keys():
                value_in_range(key, setting, self.values)
        assemblies, counts = zip(*items, strict=True)
        name = name or group_name(call.function, firsts)
        group = Standby(name, assemblies, counts, need, call.switch, failback=call.failback, exponent=exponent)
        if not self.cause_events or place.parts is not self.parts:
            return self.add(group, place)
        causes = sorted({unit.cause for unit in units_in(group) if unit.cause is not None}.difference(self.striking))
        groups = self.model.common_causes
        survivable = tuple(one for one in causes if groups[one].by_subsets or survives_cause(group, one))
        self.inner_causes.update(survivable)
        index = self.add(replace(group, causes=survivable), place)
        for cause in causes:
            index = index if cause in survivable else self.struck(index, cause, place)
        return index


def _check_votes(graph: Graph, voters: Mapping[int, int], edges: tuple[Edge, ...]) -> None:
    inputs = Counter(edge.head for edge in edges) if voters else Counter()
    for node, need in voters.items():
        if need > inputs[node]:
            name = list(graph.nodes)[node]
            cause = f"voter '{name}' needs {need} of its {inputs[node]} incoming wires"
            raise InputError(cause, "need fewer, or wire more blocks to it", line_of(name, graph))


def _too_large() -> LimitError:
    return LimitError(
        f"this needs more than {MOST_PARTS:,} separate blocks and groups; copies (n * X) cost nothing in 'eval', "
        "unless they share a common cause"
    )
