"""A graph's wires gathered into chains, the lines of the graph language."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise, product
from typing import NamedTuple

from rbd.model.model import Graph, Wire


class Chain(NamedTuple):
    """Groups of node ids, and whether the wires between each group and the next are two-way."""

    groups: list[list[str]]
    two_way: list[bool]


def chains_of(graph: Graph, functions: Collection[str]) -> tuple[list[Chain], list[str]]:
    """Chains that hold exactly the graph's wires, in their order, and the functions that they name more than once.

    A function is a new node wherever it is written, so all its wires should lie on one chain. That can always be had
    for a graph that came from text; in any other, a function that is left over needs a name. Near-linear time.
    """
    cover = _Cover(graph, functions)
    left_over = [key for key in functions if key not in cover.placed and not cover.around(key)]
    cover.through_links()
    cover.remaining()
    wired = {end for wire in graph.wires for end in wire[:2]}
    alone = [Chain([[key]], []) for key in graph.nodes if key not in wired and key not in cover.placed]
    return [*cover.joined(), *alone], [key for key in left_over if key not in cover.placed]


class _Cover:
    def __init__(self, graph: Graph, functions: Collection[str]) -> None:
        self.graph, self.functions = graph, functions
        self.order = {wire: index for index, wire in enumerate(graph.wires)}
        self.open = dict(self.order)
        """The wires that no chain holds yet."""
        self.found: list[tuple[int, Chain]] = []
        self.placed: set[str] = set()
        self.before: dict[str, list[Wire]] = defaultdict(list)
        self.after: dict[str, list[Wire]] = defaultdict(list)
        for wire in graph.wires:
            self.after[wire.tail].append(wire)
            self.before[wire.head].append(wire)
        self.twins: dict[object, list[str]] = defaultdict(list)
        for key in functions:
            self.twins[self._surroundings(key)].append(key)

    def _surroundings(self, key: str) -> object:
        tails = frozenset((wire.tail, wire.two_way) for wire in self.before[key])
        return tails, frozenset((wire.head, wire.two_way) for wire in self.after[key])

    def around(self, key: str) -> bool:
        """Try to make the one chain through this function."""
        following = next((wire.head for wire in self.after[key] if wire.head in self.functions), None)
        group = [wire.tail for wire in self.before[following]] if following else self.twins[self._surroundings(key)]
        chain = Chain([group], [])
        if wires := self.before[key]:
            chain = Chain([[wire.tail for wire in wires], group], [wires[0].two_way])
        seen = set()
        last: str | None = key
        while last and last not in seen and (wires := self.after[last]):
            seen.add(last)
            chain.groups.append([wire.head for wire in wires])
            chain.two_way.append(wires[0].two_way)
            last = next((wire.head for wire in wires if wire.head in self.functions), None)
        if is_exact := self._is_exact(chain):
            self.placed.update(key for group in chain.groups for key in group if key in self.functions)
            self._take(chain)
        return is_exact

    def _is_exact(self, chain: Chain) -> bool:
        """Whether the chain adds no wire, and holds each of its functions once and with all its wires."""
        functions = [key for group in chain.groups for key in group if key in self.functions]
        if len(set(functions)) < len(functions) or not self.placed.isdisjoint(functions):
            return False
        if not all(self._exists(wire) for wire in _wires(chain)):
            return False
        held = set(_wires(chain))
        return all(wire in held for key in functions for wire in (*self.before[key], *self.after[key]))

    def _exists(self, wire: Wire) -> bool:
        tail, head, _ = wire
        return any(one in self.order for one in (wire, Wire(tail, head, True), Wire(head, tail, True)))

    def _take(self, chain: Chain) -> None:
        indices = [self.open.pop(wire) for wire in _wires(chain) if wire in self.open]
        self.found.append((min(indices, default=len(self.order)), chain))

    def through_links(self) -> None:
        """A link of a network gets a line of its own."""
        for name, (tail, head, two_way) in self.graph.links.items():
            chain = Chain([[tail], [name], [head]], [two_way, two_way])
            if all(wire in self.open for wire in _wires(chain)):
                self._take(chain)

    def remaining(self) -> None:
        """Heads with the same tails share a step."""
        tails: dict[tuple[str, bool], list[str]] = defaultdict(list)
        for wire in self.open:
            tails[wire.head, wire.two_way].append(wire.tail)
        steps: dict[object, Chain] = {}
        for (head, two_way), group in tails.items():
            steps.setdefault((frozenset(group), two_way), Chain([group, []], [two_way])).groups[1].append(head)
        for chain in steps.values():
            self._take(chain)

    def joined(self) -> list[Chain]:
        """The chains in order, each going on with the next if that starts where it ends."""
        chains: list[Chain] = []
        for _, chain in sorted(self.found, key=lambda entry: entry[0]):
            is_link = len(chain.groups) == 3 and chain.groups[1][0] in self.graph.links
            if chains and not is_link and chain.two_way and set(chains[-1].groups[-1]) == set(chain.groups[0]):
                chains[-1].groups.extend(chain.groups[1:])
                chains[-1].two_way.extend(chain.two_way)
            else:
                chains.append(chain)
        return chains


def _wires(chain: Chain) -> Iterator[Wire]:
    for (tails, heads), two_way in zip(pairwise(chain.groups), chain.two_way, strict=True):
        yield from (Wire(tail, head, two_way) for tail, head in product(tails, heads) if tail != head)
