"""The Model: what the user described, validated once and then frozen."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from rbd.errors import Mistake
from rbd.expressions import Expression
from rbd.laws.law import LawSpec

SOURCE = "source"
SINK = "sink"

Function = Literal["series", "parallel", "k_of_n", "bridge", "standby", "sharing", "not"]


@dataclass(frozen=True, eq=False)
class Call:
    """A function of the graph language. ``need`` is the k of ``k_of_n`` and ``sharing``, or that of ``standby``."""

    function: Function
    items: tuple[Item, ...]
    need: Expression | None = None
    switch: Expression | None = None
    line: int | None = None
    failback: bool = False
    exponent: Expression | None = None


@dataclass(frozen=True, eq=False)
class Copies:
    """``count * item``: new, independent copies."""

    count: Expression
    item: Item


@dataclass(frozen=True)
class Junction:
    """A perfect node; with ``need``, a voter."""

    need: Expression | None = None


Item = str | Call | Copies
"""What stands inside a function. A string names a block or a subsystem."""

Node = str | Call | Junction


class Wire(NamedTuple):
    tail: str
    head: str
    two_way: bool = False


@dataclass(frozen=True, eq=False)
class Graph:
    """Nodes by id, in reading order, and the perfect wires between them.

    A bare name is its own id, and a function gets an id that no name has. A terminal is a node like any other.
    A link of a network that can fail is a block with a wire to each of its ends; ``links`` remembers those ends, and
    ``positions`` any coordinates (x to the right, y up), for the picture alone.
    """

    nodes: Mapping[str, Node]
    wires: tuple[Wire, ...]
    source: str = SOURCE
    sink: str = SINK
    links: Mapping[str, Wire] = field(default_factory=dict)
    positions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    line: int | None = None
    terminals: tuple[str, ...] = ()
    """If there are any, the graph holds while all these nodes do, and are joined to one another."""

    def arcs(self) -> list[tuple[str, str]]:
        """(tail, head) for each direction in which a wire passes the signal."""
        return [wire[:2] for wire in self.wires] + [(head, tail) for tail, head, two_way in self.wires if two_way]

    @cached_property
    def items(self) -> list[Item]:
        """Every name, function and count in it, in reading order, without entering its subsystems."""
        found: list[Item] = []
        stack: list[Iterator[Item | Junction]] = [iter(self.nodes.values())]
        while stack:
            for item in stack[-1]:
                if isinstance(item, str):
                    found.append(item)
                elif not isinstance(item, Junction):
                    found.append(item)
                    stack.append(iter(item.items if isinstance(item, Call) else [item.item]))
                    break
            else:
                stack.pop()
        return found

    def __getstate__(self) -> tuple[Sequence[Item], dict[str, object]]:
        """Inner functions are pickled before those around them, so that no depth of nesting makes pickle recurse."""
        return [item for item in self.items if not isinstance(item, str)][::-1], vars(self)

    def __setstate__(self, state: tuple[Sequence[Item], dict[str, object]]) -> None:
        vars(self).update(state[1])


_END = Junction()


def single_node(node: str | Call, line: int | None = None, key: str = "") -> Graph:
    """The graph that has just this between its source and its sink."""
    key = key or (node if isinstance(node, str) else f"{node.function}#1")
    return Graph({SOURCE: _END, key: node, SINK: _END}, (Wire(SOURCE, key), Wire(key, SINK)), line=line)


def only_node(graph: Graph) -> str | Call | None:
    """The one thing between the terminals of a graph such as ``source -> X -> sink``."""
    if len(graph.nodes) != 3 or len(graph.wires) != 2:
        return None
    (first, middle, _), (again, last, _) = graph.wires
    node = graph.nodes[middle]
    plain = graph.nodes[graph.source] == graph.nodes[graph.sink] == Junction()
    through = (first, again, last) == (graph.source, middle, graph.sink)
    return node if plain and through and not isinstance(node, Junction) else None


def blocks_in(top: Graph | Item, subsystems: Mapping[Any, Graph], passed: Collection[str] = ()) -> list[str]:
    """The blocks of a graph or an item, and of the subsystems in it other than the ``passed`` ones."""
    graphs = [top if isinstance(top, Graph) else single_node(Call("series", (top,)))]
    blocks, seen = [], set(passed)
    for graph in graphs:
        for item in graph.items:
            if isinstance(item, str) and item not in seen:
                seen.add(item)
                if item in subsystems:
                    graphs.append(subsystems[item])
                else:
                    blocks.append(item)
    return blocks


class Transition(NamedTuple):
    tail: str
    head: str
    rate: Expression


@dataclass(frozen=True)
class StateGraph:
    """A Markov chain written by hand. ``starts`` has each state in which it may start, with the chance of that."""

    states: tuple[str, ...]
    up: frozenset[str]
    starts: tuple[tuple[str, Expression], ...]
    transitions: tuple[Transition, ...]


@dataclass(frozen=True)
class ProofTest:
    """A periodic test for hidden failures. ``model/proof_tests.py`` says what each field means."""

    every: Expression
    first: Expression | None = None
    coverage: Expression | None = None
    duration: Expression | None = None
    cost: Expression | None = None
    rate: Expression | None = None
    success: Expression | None = None
    start_failure: Expression | None = None
    restart_failure: Expression | None = None
    stagger: bool = False
    available: bool = False
    skip_in_repair: bool = False


@dataclass(frozen=True)
class Replacement:
    """A planned renewal: at an ``age``, or by the calendar in ``every`` period."""

    age: Expression | None = None
    every: Expression | None = None
    duration: Expression | None = None
    cost: Expression | None = None


@dataclass(frozen=True)
class Stock:
    """Parts for all copies of a block. Each failure orders one. ``cost`` is the price of one of the first ``count``."""

    count: Expression
    lead_time: LawSpec
    cost: Expression | None = None


@dataclass(frozen=True, eq=False)
class Description:
    """All that is said of a block. ``keys`` is the same as it was written, for saving it again.

    A block written without a law has the constant probability ``p_NAME``, and is ``symbolic``. A ``hidden`` failure
    waits for its ``detection`` or for one of the ``tests``; with neither it stays for good.
    """

    keys: Mapping[str, object]
    life: LawSpec | StateGraph
    symbolic: bool = False
    short: LawSpec | None = None
    idle_rate: Expression | None = None
    repair: LawSpec | None = None
    hidden: Expression | None = None
    detection: LawSpec | None = None
    cost: Expression | None = None
    label: str | None = None
    line: int | None = None
    settings: tuple[tuple[str, Expression], ...] = ()
    """Its plain values by key, whose ranges are checked when the parameters are known."""
    tests: tuple[ProofTest, ...] = ()
    lambda_s: Expression | None = None
    replace: Replacement | None = None
    repair_cost: Expression | None = None
    restoration: Expression | None = None
    stock: Stock | None = None
    priority: Expression | None = None
    crew: str | None = None
    capacity: Expression | None = None

    @property
    def comes_back(self) -> bool:
        """Whether anything can bring it back once it has failed."""
        return bool(self.repair or self.tests or self.replace) or isinstance(self.life, StateGraph)


@dataclass(frozen=True)
class RepairPolicy:
    """There are so many ``crews`` for all blocks, or else ``trades``: the number of crews of each name."""

    crews: Expression | None = None
    stopped_while_down: bool = False
    planned_downtime: Expression | None = None
    trades: tuple[tuple[str, Expression], ...] = ()

    @property
    def crew_counts(self) -> dict[str, Expression]:
        """By name. The crews for all blocks have the empty one."""
        return {"": self.crews} if self.crews else dict(self.trades)


@dataclass(frozen=True)
class Costs:
    """``crews`` has the price of one crew for a unit of time, by its name; under the empty name, of any crew."""

    downtime: Expression | None = None
    discount: Expression | None = None
    crews: tuple[tuple[str, Expression], ...] = ()


@dataclass(frozen=True)
class CommonCause:
    """A group. With ``mgl``, ``alpha`` or ``phi``, ``beta`` is the share of a member's failures that is not its own."""

    blocks: tuple[str, ...]
    beta: Expression
    name: str
    line: int | None = None
    beta_detected: Expression | None = None
    mgl: tuple[Expression, ...] = ()
    alpha: tuple[Expression, ...] = ()
    phi: tuple[Expression, ...] = ()

    @property
    def by_subsets(self) -> bool:
        """Whether it has an event for each set of members, and not one for all."""
        return bool(self.mgl or self.alpha or self.phi)


@dataclass(frozen=True, eq=False)
class Phase:
    """A part of a mission. ``factors`` multiply the hazards of some blocks, and a ``demand`` replaces the model's."""

    name: str
    duration: Expression
    graph: Graph
    factors: Mapping[str, Expression] = field(default_factory=dict)
    demand: Expression | None = None
    line: int | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """One system. ``parameters`` maps a name to its value, which may use other parameters, or to None.

    With ``phases``, the ``graph`` only lists what stands in any of them, and has no wires.
    """

    graph: Graph
    blocks: Mapping[str, Description]
    subsystems: Mapping[str, Graph] = field(default_factory=dict)
    parameters: Mapping[str, Expression | None] = field(default_factory=dict)
    repair: RepairPolicy = RepairPolicy()
    common_causes: tuple[CommonCause, ...] = ()
    name: str | None = None
    time_unit: str = "h"
    file: str | None = None
    warnings: tuple[Mistake, ...] = ()
    tolerance: Expression | None = None
    costs: Costs = Costs()
    demand: Expression | None = None
    phases: tuple[Phase, ...] = ()
    own_copies: frozenset[tuple[str, str]] = frozenset()
    """Subsystems, each with a name whose copies in it are numbered apart, so that no phase changes their numbers."""

    @property
    def graphs(self) -> tuple[Graph, ...]:
        """Its own, and those of its subsystems."""
        return self.graph, *self.subsystems.values()

    @property
    def has_repair(self) -> bool:
        """Whether any block has a repair law, a test or a replacement. The moves of a state graph do not count."""
        return any(block.repair or block.tests or block.replace for block in self.blocks.values())
