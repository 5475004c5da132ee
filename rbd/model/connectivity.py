"""Reachability and cut nodes, in linear time, on plain adjacency tables."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Set
from typing import Generic, NamedTuple, TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)


def reached(start: Vertex, following: Callable[[Vertex], Iterable[Vertex]]) -> dict[Vertex, int]:
    """Every node that can be reached from ``start``, nearest first, with its distance."""
    distance = {start: 0}
    queue = [start]
    for node in queue:
        further = distance[node] + 1
        for other in following(node):
            if other not in distance:
                distance[other] = further
                queue.append(other)
    return distance


def postorder(roots: Iterable[Vertex], following: Callable[[Vertex], Iterable[Vertex]]) -> list[Vertex]:
    """Every node that can be reached from the roots, depth first, each after all that follow it.

    >>> postorder("a", {"a": "bc", "b": "d", "c": "d", "d": ""}.__getitem__)
    ['d', 'b', 'c', 'a']
    """
    order: list[Vertex] = []
    path: list[Vertex] = []
    seen, rests = set[Vertex](), [iter(roots)]
    while rests:
        for node in rests[-1]:
            if node not in seen:
                seen.add(node)
                path.append(node)
                rests.append(iter(following(node)))
                break
        else:
            rests.pop()
            order += [path.pop()] if path else ()
    return order


class DisjointSets(Generic[Vertex]):
    """Union-find with path halving. A node is alone until it is joined."""

    def __init__(self) -> None:
        self._leaders: dict[Vertex, Vertex] = {}

    def __contains__(self, node: Vertex) -> bool:
        """Whether it has been met."""
        return node in self._leaders

    def leader(self, node: Vertex) -> Vertex:
        leaders = self._leaders
        while leaders.setdefault(node, node) != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    def join(self, node: Vertex, to: Vertex) -> None:
        """The leader of ``to`` leads both sets."""
        self._leaders[self.leader(node)] = self.leader(to)


def overlapping(sets: Iterable[tuple[int, Set[Vertex]]]) -> list[list[int]]:
    """The numbers of some sets, in groups that share no member with one another.

    >>> overlapping(enumerate([{"a"}, {"b"}, {"a", "c"}]))
    [[1], [2, 0]]
    """
    groups: list[tuple[set[Vertex], list[int]]] = []
    for number, own in sets:
        met = [group for group in groups if not own.isdisjoint(group[0])]
        groups = [group for group in groups if own.isdisjoint(group[0])]
        groups.append((set(own).union(*(more for more, _ in met)), [number, *(i for _, some in met for i in some)]))
    return [numbers for _, numbers in groups]


def adjacency(nodes: Iterable[Vertex], arcs: Iterable[tuple[Vertex, Vertex]]) -> dict[Vertex, list[Vertex]]:
    """For each node, the heads of the arcs that leave it."""
    heads: dict[Vertex, list[Vertex]] = {node: [] for node in nodes}
    for tail, head in arcs:
        heads[tail].append(head)
    return heads


class Ways(Generic[Vertex]):
    """The walks from a source to a sink along arcs (tail, head). None returns to the source or leaves the sink."""

    def __init__(
        self, nodes: Collection[Vertex], arcs: Iterable[tuple[Vertex, Vertex]], source: Vertex, sink: Vertex
    ) -> None:
        onward = [(tail, head) for tail, head in arcs if head != source and tail != sink]
        self.after, self.before = adjacency(nodes, onward), adjacency(nodes, ((head, tail) for tail, head in onward))
        self.from_source, self.to_sink = reached(source, self.after.__getitem__), reached(sink, self.before.__getitem__)

    @property
    def nodes(self) -> set[Vertex]:
        """Those that lie on some walk."""
        return self.from_source.keys() & self.to_sink.keys()


def stages(
    size: int, tails: Iterable[Vertex], heads: Iterable[Vertex], source: Vertex, sink: Vertex
) -> list[list[Vertex]] | None:
    """The stages between the terminals, if the arcs join each node of one to all of the next, as in ``A, B -> C, D``.

    None if the graph, which has ``size`` nodes, is anything else.

    >>> stages(5, "ssabc", "abcct", "s", "t")
    [['a', 'b'], ['c']]
    """
    after: defaultdict[Vertex, list[Vertex]] = defaultdict(list)
    for tail, head in zip(tails, heads, strict=True):
        after[tail].append(head)
    found, stage, met = [], after[source], [source, sink]
    while stage and stage != [sink] and len(met) <= size:
        found.append(stage)
        met += stage
        following = after[stage[0]]
        for node in stage:
            if after[node] != following and set(after[node]) != set(following):
                return None
        stage = following
    return found if stage == [sink] and not after[sink] and len(met) == len(set(met)) == size else None


class Branch(NamedTuple, Generic[Vertex]):
    """The nodes with places ``start`` up to ``stop`` in a search, which only ``stem`` joins to the rest."""

    stem: Vertex
    start: int
    stop: int

    def holds(self, place: int | None) -> bool:
        return place is not None and self.start <= place < self.stop


def branches(
    root: Vertex, neighbours: Callable[[Vertex], Iterable[Vertex]]
) -> tuple[dict[Vertex, int], list[Branch[Vertex]]]:
    """Each node's place in a depth-first search, and all that single nodes cut off from the root, innermost first."""
    place = {root: 0}
    low = [0]
    found: list[Branch[Vertex]] = []
    stack = [(root, 0, iter(neighbours(root)))]
    while stack:
        _, here, rest = stack[-1]
        for other in rest:
            there = place.get(other)
            if there is None:
                place[other] = there = len(low)
                low.append(there)
                stack.append((other, there, iter(neighbours(other))))
                break
            if there < low[here]:
                low[here] = there
        else:
            stack.pop()
            if stack:
                stem, above, _ = stack[-1]
                if low[here] >= above:
                    found.append(Branch(stem, here, len(low)))
                elif low[here] < low[above]:
                    low[above] = low[here]
    return place, found


def dead_ends(place: dict[Vertex, int], found: list[Branch[Vertex]], sink: Vertex) -> list[Vertex]:
    """The nodes of all branches that do not hold the sink: a path that entered one could not leave it again."""
    order = list(place)
    dead: list[Vertex] = []
    outer = Branch(sink, 0, 0)
    for branch in reversed(found):
        if not branch.holds(place[sink]) and not outer.holds(branch.start):
            outer = branch
            dead += order[branch.start : branch.stop]
    return dead
