"""A Net while it is being reduced: a graph that can change, and that remembers where it did."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterator, Mapping
from itertools import islice

from rbd.model.assembly import PERFECT
from rbd.structure.reduction.terms import Term, parallel, turned

Wires = dict[int, dict[int, Term]]


class Wiring:
    """Nodes and wires, each with the term that must hold for it to pass the signal. The terminals never fail.

    Two nodes have at most one wire of each kind between them: ``out[a][b]``, which is also ``into[b][a]``, and the
    two-way ``both[a][b]``. No wire leads into the source or out of the sink.
    """

    def __init__(self, terms: Mapping[int, Term], source: int, sink: int, voters: Mapping[int, int]) -> None:
        self.term = {**terms, source: PERFECT, sink: PERFECT}
        self.source, self.sink = source, sink
        self.need = {node: need for node, need in voters.items() if need > 1 and node in self.term and node != source}
        self.out: Wires = {node: {} for node in self.term}
        self.into: Wires = {node: {} for node in self.term}
        self.both: Wires = {node: {} for node in self.term}
        self._changed = deque(self.term)
        self._listed = set(self.term)

    def changed(self) -> Iterator[int]:
        """The nodes whose surroundings have changed, also while this runs."""
        while self._changed:
            node = self._changed.popleft()
            self._listed.remove(node)
            if node in self.term:
                yield node

    def touch(self, *nodes: int) -> None:
        for node in nodes:
            if node not in self._listed:
                self._listed.add(node)
                self._changed.append(node)

    def senders(self, node: int) -> list[int]:
        return [*self.into[node], *self.both[node]]

    def receivers(self, node: int) -> list[int]:
        return [*self.out[node], *self.both[node]]

    def neighbours(self, node: int) -> list[int]:
        return [*self.out[node], *self.into[node], *self.both[node]]

    def connect(self, tail: int, head: int, term: Term, two_way: bool = False) -> None:
        """Add a wire, in parallel with any of its kind that is there. A voter must not have one from ``tail`` yet."""
        if two_way and (tail == self.sink or head == self.source):
            tail, head, term = head, tail, turned(term)
        if tail in (head, self.sink) or head == self.source or self.both[tail].get(head) == PERFECT:
            return
        self.touch(tail, head)
        if two_way and tail != self.source and head != self.sink:
            term = self.both[tail][head] = parallel(self.both[tail].get(head), term)
            self.both[head][tail] = turned(term)
            if term == PERFECT:
                self.cut(tail, head)
                self.cut(head, tail)
            return
        term = self.out[tail][head] = self.into[head][tail] = parallel(self.out[tail].get(head), term)
        if term == PERFECT == self.out[head].get(tail) and tail not in self.need and head not in self.need:
            self.connect(tail, head, PERFECT, two_way=True)

    def cut(self, tail: int, head: int) -> Term | None:
        """Take out a one-way wire, if there is one."""
        if head not in self.out[tail]:
            return None
        self.touch(tail, head)
        del self.into[head][tail]
        return self.out[tail].pop(head)

    def forbid(self, tail: int, head: int) -> None:
        """Let no signal pass in this direction: a two-way wire keeps the other."""
        self.cut(tail, head)
        if head in self.both[tail]:
            del self.both[tail][head]
            self.connect(head, tail, self.both[head].pop(tail))

    def remove(self, node: int) -> None:
        for own, other in ((self.out, self.into), (self.into, self.out), (self.both, self.both)):
            for neighbour in own.pop(node):
                del other[neighbour][node]
                self.touch(neighbour)
        del self.term[node]
        self.need.pop(node, None)

    def wires_at(self, node: int) -> Iterator[tuple[int, int, Term, bool]]:
        yield from ((node, head, term, False) for head, term in self.out[node].items())
        yield from ((tail, node, term, False) for tail, term in self.into[node].items())
        yield from ((node, other, term, True) for other, term in self.both[node].items())

    def piece(self, inner: Collection[int], source: int, sink: int, closed: bool = False) -> Wiring:
        """Some nodes with all their wires, which lead only to one another and to two more nodes.

        If it is ``closed``, the first node may have other wires too, which are left out.
        """
        voters = {node: self.need[node] for node in (*inner, sink) if node in self.need}
        piece = Wiring({node: self.term[node] for node in inner}, source, sink, voters)
        done = set()
        for node in islice(inner, closed, None):
            for wire in self.wires_at(node):
                if wire[0] not in done and wire[1] not in done:
                    piece.connect(*wire)
            done.add(node)
        return piece
