"""What can be wrong with the graphs of a model, and what deserves a warning."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import filterfalse

from rbd.display import brief
from rbd.errors import Mistakes, line_of, nearest
from rbd.model.connectivity import Ways, branches, dead_ends, reached, stages
from rbd.model.model import SINK, SOURCE, Call, Copies, Graph, Item, Junction
from rbd.model.ranges import copies_of, need_of, value_in_range
from rbd.model.terminals import joined_nodes

MOST_NAMES_LISTED = 6
MOST_HINTS = 20


class GraphChecks:
    """Checks graphs one by one, and then what concerns them together."""

    def __init__(self, declared: Collection[str], junctions: Collection[str], mistakes: Mistakes) -> None:
        self.declared = declared
        self.junctions = junctions
        self.mistakes = mistakes
        self.warnings = Mistakes(mistakes.file)
        self.uses: dict[str | None, dict[str, None]] = {}
        """The names in each subsystem, and under None those in the main graph."""

    def check(self, graph: Graph, subsystem: str | None, whole: bool, phase: str | None = None) -> None:
        """A graph is not ``whole`` if some of its lines could not be read; its wiring is then not judged."""
        element = phase if subsystem is None else f"subsystem '{subsystem}'"
        known = len(self.mistakes.found)
        names = dict.fromkeys([item for item in graph.items if isinstance(item, str)])
        self.uses.setdefault(subsystem, {}).update(names)
        groups = [item for item in graph.items if not isinstance(item, str)]
        counted = Copies in map(type, groups)
        for item in groups:
            if counted or not isinstance(item, Call) or item.function not in ("series", "parallel") or not item.items:
                with self.mistakes.at(line_of(item, graph), element):
                    _check_counts(item)
        if unknown := list(filterfalse(self.declared.__contains__, names)):
            around = {one: call for call in reversed(groups) if isinstance(call, Call) for one in call.items}
            for name in unknown:
                self._undeclared(name, line_of(name, around.get(name), graph), element)
        if whole:
            self._check_voters(graph, element)
        if whole and len(self.mistakes.found) == known:
            self._check_paths(graph, element)

    def check_together(self, subsystems: Collection[str]) -> None:
        inner = {name: [used for used in self.uses.get(name, ()) if used in subsystems] for name in subsystems}
        try:
            TopologicalSorter(inner).prepare()
        except CycleError as error:
            circle = error.args[1][::-1]
            self.mistakes.add(
                f"subsystem '{circle[0]}' contains itself: {' -> '.join(circle)}",
                "a subsystem is made of blocks and other subsystems",
                line_of(*circle),
            )

    def warn_of_unused(self) -> None:
        used = set(self.uses[None])
        for subsystem in list(reached(None, lambda name: [one for one in self.uses[name] if one in self.uses]))[1:]:
            used.update(self.uses[subsystem])
        unused = list(filterfalse(used.__contains__, self.declared))
        self._warn(unused, "declared and never used", "put it in the graph, or remove it", None)

    def _undeclared(self, name: str, line: int | None, element: str | None) -> None:
        if name in self.junctions or name in (SOURCE, SINK):
            self.mistakes.add(f"'{name}' is a junction inside a function", "join it with wires instead", line, element)
            return
        hint = nearest(name, [*self.declared, *self.junctions, SOURCE, SINK]) if self._hints_left() else ""
        self.mistakes.add(
            f"'{name}' is not declared", hint or "add it to blocks, subsystems or junctions", line, element
        )

    def _hints_left(self) -> bool:
        """A hint compares with every declared name, which must not take long however much is wrong."""
        return len(self.mistakes.found) < MOST_HINTS and len(self.mistakes.found) * len(self.declared) < 100_000

    def _check_voters(self, graph: Graph, element: str | None) -> None:
        voters = {name: node.need for name, node in graph.nodes.items() if isinstance(node, Junction) and node.need}
        if not voters:
            return
        inputs = Counter(wire.head for wire in graph.wires)
        two_way = {end for wire in graph.wires if wire.two_way for end in wire[:2]}
        for name, need in voters.items():
            line = line_of(name, graph)
            if name == graph.source:
                self.mistakes.add("the source cannot be a voter", "it has the signal from the start", line, element)
            elif name in two_way:
                self.mistakes.add(f"voter '{name}' has a two-way wire", "join a voter with -> only", line, element)
            elif need.constant and need.constant > inputs[name]:
                cause = f"voter '{name}' needs {need.text} of its {inputs[name]} incoming wires"
                self.mistakes.add(cause, "need fewer, or wire more blocks to it", line, element)

    def _check_paths(self, graph: Graph, element: str | None) -> None:
        if graph.terminals:
            joined = joined_nodes(graph)
            idle = [name for name, node in graph.nodes.items() if name not in joined and not isinstance(node, Junction)]
            self._warn(idle, "not joined to the terminals", "it cannot matter there", element)
            return
        for terminal in (graph.source, graph.sink):
            if terminal not in graph.nodes:
                remedy = f"wire it from '{graph.source}' to '{graph.sink}'; only a one-line graph may leave both out"
                self.mistakes.add(f"the graph has no '{terminal}'", remedy, graph.line, element)
                return
        tails, heads, two_way = zip(*graph.wires, strict=True) if graph.wires else ((),) * 3
        if not any(two_way) and stages(len(graph.nodes), tails, heads, graph.source, graph.sink):
            return
        useful = _on_paths(graph)
        if not useful:
            cause = f"there is no way from '{graph.source}' to '{graph.sink}'"
            self.mistakes.add(cause, "look for a missing wire, or one that points the wrong way", graph.line, element)
        elif len(useful) < len(graph.nodes):
            idle = [name for name, node in graph.nodes.items() if name not in useful and not isinstance(node, Junction)]
            self._warn(idle, f"on no path from '{graph.source}' to '{graph.sink}'", "it cannot matter there", element)

    def _warn(self, names: Sequence[str], what: str, remedy: str, element: str | None) -> None:
        if len(names) <= MOST_NAMES_LISTED:
            for name in names:
                self.warnings.add(f"'{name}' is {what}", remedy, line_of(name), element)
        else:
            listed = brief([f"'{name}'" for name in names], MOST_NAMES_LISTED)
            self.warnings.add(f"{listed} are {what}", "", line_of(*names), element)


def _check_counts(item: Call | Copies) -> None:
    """Counts that use parameters are left to the unfolding, when their values are final."""
    if isinstance(item, Copies):
        if item.count.constant is not None:
            copies_of(item, {})
        return
    for key, setting in (("switch", item.switch), ("exponent", item.exponent)):
        if setting and setting.constant is not None:
            value_in_range(key, setting, {})
    counts = [_constant_count(one) if isinstance(one, Copies) else 1 for one in item.items]
    if None not in counts and not (item.need and item.need.parameters):
        need_of(item, sum(filter(None, counts)), {})


def _constant_count(item: Item) -> int | None:
    count = 1.0
    while isinstance(item, Copies):
        if item.count.constant is None:
            return None
        count, item = count * item.count.constant, item.item
    return int(count) if count >= 0 and count.is_integer() else None


def _on_paths(graph: Graph) -> set[str]:
    """The nodes that a signal can reach and leave towards the sink, less dead ends."""
    ways = Ways(graph.nodes, graph.arcs(), graph.source, graph.sink)
    after, before, distance, useful = ways.after, ways.before, ways.from_source, ways.nodes
    if useful and any(distance[end] <= distance[start] for start in distance for end in after[start]):  # may loop
        place, found = branches(graph.source, lambda name: [one for one in after[name] + before[name] if one in useful])
        useful.difference_update(dead_ends(place, found, graph.sink))
    return useful
