"""The Assembly: a Model with its counts known and its names resolved to physical things.

Parts refer to earlier parts by index, so a loop over them needs no recursion. A part that is referred to twice is
one physical thing in two positions. A count above 1 stands for that many independent copies of a part, none of
whose insides appears anywhere else.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Protocol, overload

from rbd.expressions import Expression
from rbd.model.connectivity import reached

PERFECT = -1
"""In place of a part: a junction, or a wire."""


class Unit(NamedTuple):
    """A physical block, such as ``train[1].pump``, described by ``model.blocks[block]``.

    With a ``cause`` (an index into ``model.common_causes``) it stands for its own share of the failures only.
    A block whose tests are staggered knows which ``copy`` it is, and of how many, in the nearest ``n * X`` around it.
    One that is ``shared`` has places in several standby items, or in one and outside: see ``shared_blocks.py``.
    """

    name: str
    block: str
    cause: int | None = None
    copy: tuple[int, int] = (1, 1)
    shared: bool = False
    spare: str = ""


class CommonCauseEvent(NamedTuple):
    """An event that fails all members of a common-cause group, or the named ``members`` out of ``group_size``."""

    name: str
    cause: int
    members: tuple[str, ...] = ()
    group_size: int = 0


@dataclass(frozen=True, eq=False)
class Standby:
    """A standby group. Each item is an Assembly of its own. With an ``exponent`` none waits: they share a load.

    ``causes`` lists the common causes that strike inside the group and are not a CommonCauseEvent part outside it.
    """

    name: str
    items: tuple[Assembly, ...]
    counts: tuple[int, ...]
    need: int
    switch: Expression | None = None
    causes: tuple[int, ...] = ()
    failback: bool = False
    exponent: Expression | None = None


class Gate(NamedTuple):
    """Holds while at least ``need`` of its items do, each taken ``counts`` times. ``name`` is a subsystem's."""

    need: int
    items: tuple[int, ...]
    counts: tuple[int, ...]
    name: str | None = None

    @property
    def rule(self) -> str:
        """``series``, ``parallel`` or ``k_of_n``. An empty series always holds, an empty parallel never."""
        return "series" if self.need == sum(self.counts) else "parallel" if self.need == 1 else "k_of_n"


class Vote(Gate):
    """A k-of-n group that needs all its items. It holds when a series would, but their capacities add up."""

    __slots__ = ()


class Not(NamedTuple):
    """Holds while its item does not. A structure with one is not coherent: a failure can make it work."""

    item: int
    name: str | None = None

    @property
    def items(self) -> tuple[int, ...]:
        return (self.item,)

    @property
    def rule(self) -> str:
        return "not"


class Edge(NamedTuple):
    """Passes the signal between two nodes of a Net while its part holds."""

    tail: int
    head: int
    part: int = PERFECT
    two_way: bool = False


@dataclass(frozen=True, eq=False)
class Net:
    """Holds while a signal gets from node ``source`` through node ``sink``.

    ``nodes`` has the part at each node. A node in ``voters`` needs the signal on that many of its incoming edges.
    """

    nodes: tuple[int, ...]
    edges: tuple[Edge, ...]
    source: int
    sink: int
    voters: Mapping[int, int] = field(default_factory=dict)
    name: str | None = None

    @property
    def items(self) -> tuple[int, ...]:
        """The parts at its nodes and on its edges, once for each position."""
        return tuple(part for part in (*self.nodes, *(edge.part for edge in self.edges)) if part != PERFECT)

    @cached_property
    def terminals(self) -> tuple[int, ...]:
        """If it is a two-way network whose sink only asks that three nodes or more be joined: those nodes."""
        if self.voters.keys() != {self.sink} or self.nodes[self.sink] != PERFECT:
            return ()
        votes = [edge for edge in self.edges if self.sink in edge[:2] or not edge.two_way]
        plain = all(edge[1:] == (self.sink, PERFECT, False) and edge.tail != self.sink for edge in votes)
        terminals = tuple(dict.fromkeys([self.source, *(edge.tail for edge in votes)]))
        return terminals if plain and self.voters[self.sink] == len(votes) and len(terminals) > 2 else ()


def joining(nodes: tuple[int, ...], edges: tuple[Edge, ...], terminals: Sequence[int]) -> Net:
    """The Net that holds while the first terminal reaches all others. With several, its sink is a voter behind them."""
    first, *others = terminals
    if len(others) == 1:
        return Net(nodes, edges, first, others[0])
    votes = tuple(Edge(terminal, len(nodes)) for terminal in others)
    return Net((*nodes, PERFECT), edges + votes, first, len(nodes), {len(nodes): len(others)})


Leaf = Unit | CommonCauseEvent | Standby
Part = Unit | CommonCauseEvent | Standby | Gate | Net | Not
Group = Gate | Net | Not
GROUPS = (Gate, Net, Not)
"""For ``isinstance`` in long loops, where it is quicker than a union."""


@dataclass(frozen=True, eq=False)
class Assembly:
    """Parts, each after those it is made of, and the one that is the whole system."""

    parts: Sequence[Part]
    root: int

    @property
    def leaves(self) -> list[Leaf]:
        """The parts that fail by themselves, in reading order."""
        return [part for part in self.parts if not isinstance(part, GROUPS)]

    @property
    def coherent(self) -> bool:
        """Whether it is free of negation, so that no failure can help it. Standby groups always are."""
        return Not not in map(type, self.parts)


def arcs_of(edges: Iterable[Edge]) -> Iterator[tuple[int, int, int]]:
    """(tail, head, part) for each direction in which an edge passes the signal."""
    for tail, head, part, two_way in edges:
        yield tail, head, part
        if two_way:
            yield head, tail, part


def items_of(part: Part) -> tuple[int, ...]:
    """The parts that a part is made of; none for a leaf."""
    return part.items if isinstance(part, GROUPS) else ()


def counted_items(part: Part) -> list[tuple[int, int]]:
    """The items of a part, each with its count."""
    items = items_of(part)
    return list(zip(items, part.counts if isinstance(part, Gate) else [1] * len(items), strict=True))


def below(parts: Sequence[Part], root: int, atoms: Container[int] = ()) -> list[int]:
    """A part and all that it is made of, each after its own items, without entering ``atoms``."""
    return sorted(reached(root, lambda index: () if index in atoms else items_of(parts[index])))


class Composite(Protocol):
    @property
    def items(self) -> Sequence[int]: ...


def copies_in(parts: Sequence[Part | Composite], root: int) -> list[int]:
    """How many physical things each part, or each value of a Plan, stands for; 0 for one that is not under the root."""
    copies = [0] * len(parts)
    copies[root] = 1
    for index in range(root, -1, -1):
        part = parts[index]
        if isinstance(part, Gate):
            for item, count in zip(part.items, part.counts, strict=True):
                copies[item] = max(copies[item], copies[index] * count)
        elif not isinstance(part, (Unit, CommonCauseEvent, Standby)):
            for item in part.items:
                copies[item] = max(copies[item], copies[index])
    return copies


def physical_leaves(whole: Assembly) -> Iterator[tuple[Unit | CommonCauseEvent, int, bool]]:
    """Each leaf, with standby groups opened: how many physical things it stands for, and whether it is in a group.

    A shared block counts at its first place alone.
    """
    assemblies, shared = [(whole, 1)], set[object]()
    for assembly, times in assemblies:
        for part, copies in zip(assembly.parts, copies_in(assembly.parts, assembly.root), strict=True):
            if copies and isinstance(part, Standby):
                assemblies += [(item, times * copies * n) for item, n in zip(part.items, part.counts, strict=True)]
            elif copies and isinstance(part, (Unit, CommonCauseEvent)):
                yield part, 0 if part in shared else times * copies, assembly is not whole
                if isinstance(part, Unit) and part.shared:
                    shared.add(part)


def units_of(part: Part) -> list[Unit]:
    """The blocks that a leaf is, or holds."""
    return list(units_in(part)) if isinstance(part, Standby) else [part] if isinstance(part, Unit) else []


def units_in(group: Standby) -> Iterator[Unit]:
    """The blocks of a standby group, with those of the groups inside it."""
    groups = [group]
    for outer in groups:
        for leaf in (leaf for item in outer.items for leaf in item.leaves):
            if isinstance(leaf, Standby):
                groups.append(leaf)
            elif isinstance(leaf, Unit):
                yield leaf


@overload
def with_items(group: Net, new: Callable[[int], int]) -> Net: ...
@overload
def with_items(group: Part, new: Callable[[int], int]) -> Part: ...
def with_items(group: Part, new: Callable[[int], int]) -> Part:
    """The same group over other parts. A leaf stays as it is."""
    if not isinstance(group, GROUPS):
        return group
    if isinstance(group, Not):
        return Not(new(group.item), group.name)
    if isinstance(group, Gate):
        return type(group)(group.need, tuple(map(new, group.items)), group.counts, group.name)
    nodes = tuple(part if part == PERFECT else new(part) for part in group.nodes)
    edges = tuple(edge if edge.part == PERFECT else edge._replace(part=new(edge.part)) for edge in group.edges)
    return replace(group, nodes=nodes, edges=edges)


def with_nets_as_gates(assembly: Assembly, gates: Callable[[Net, int], Sequence[Part] | None]) -> Assembly:
    """``gates`` gets each Net and the next free index. Its last part stands for the Net, unless it gives none."""
    parts: list[Part] = []
    moved: list[int] = []
    for part in assembly.parts:
        part = with_items(part, moved.__getitem__)
        parts += (gates(part, len(parts)) if isinstance(part, Net) else None) or [part]
        moved.append(len(parts) - 1)
    return Assembly(parts, moved[assembly.root])


def taken_out(assembly: Assembly, root: int) -> Assembly:
    """One part as an Assembly of its own."""
    inside = below(assembly.parts, root)
    number = {index: place for place, index in enumerate(inside)}
    return Assembly([with_items(assembly.parts[index], number.__getitem__) for index in inside], number[root])
