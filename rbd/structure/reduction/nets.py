"""Reduce a Net: apply the local rules, drop what lies on no path, and split at cut nodes and pairs of nodes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from rbd.model.assembly import PERFECT, Edge, Net
from rbd.model.connectivity import Branch, branches, dead_ends, reached
from rbd.model.descent import Descent, descend
from rbd.structure.circuit import NEVER, Circuit
from rbd.structure.reduction.rules import simplify
from rbd.structure.reduction.terminals import reduce_terminal_set
from rbd.structure.reduction.terms import Term, built, series
from rbd.structure.reduction.wiring import Wiring

# Looking for pairs that cut a piece off costs a search for each node. Larger graphs try only their terminals.
MOST_NODES_PAIRED = 40


def reduce_net(net: Net, circuit: Circuit) -> int:
    """The part, or constant, that holds just when the Net does. Its items are parts of the circuit or constants."""
    if net.terminals:
        return reduce_terminal_set(net, circuit, reduce_net)
    ends = net.nodes[net.source], net.nodes[net.sink]
    if NEVER in ends:
        return NEVER
    if net.source == net.sink:
        return circuit.gate(1, ends[:1], name=net.name)
    terms = {node: part for node, part in enumerate(net.nodes) if part != NEVER}
    wiring = Wiring(terms, net.source, net.sink, net.voters)
    for tail, head, part, two_way in net.edges:
        if part != NEVER and tail in terms and head in terms:
            wiring.connect(tail, head, part, two_way)
    term = descend(_reduced(wiring, circuit, net.name if ends == (PERFECT, PERFECT) else None))
    if term == NEVER:
        return NEVER
    named = isinstance(term, int) and term >= 0 and circuit.parts[term].name == net.name and ends == (PERFECT, PERFECT)
    return descend(built(series(ends[0], term, ends[1]), circuit, None if named else net.name))


def _reduced(wiring: Wiring, circuit: Circuit, name: str | None = None) -> Descent[Term]:
    while True:
        simplify(wiring)
        useful = _fed(wiring, sound=True) & reached(wiring.sink, wiring.senders).keys()
        if wiring.sink not in useful:
            return NEVER
        if len(wiring.term) == 2:
            return wiring.out[wiring.source][wiring.sink]
        place, found = branches(wiring.source, wiring.neighbours)
        if useless := [node for node in wiring.term if node not in useful] or dead_ends(place, found, wiring.sink):
            for node in useless:
                wiring.remove(node)
        elif len(found) > 1:
            return (yield from _chain(wiring, list(place), found[::-1], circuit))
        elif not (yield from _replace_pieces(wiring, circuit)):
            if wiring.need and wiring.sink in _fed(wiring, sound=False):
                return PERFECT
            return circuit.net((yield from _core(wiring, circuit, name)))


def _fed(wiring: Wiring, sound: bool) -> set[int]:
    """The nodes that pass the signal on when all blocks are sound, or when all have failed."""
    votes: Counter[int] = Counter()

    def passed_to(node: int) -> Iterator[int]:
        for head, term in (*wiring.out[node].items(), *wiring.both[node].items()):
            if sound or term == PERFECT == wiring.term[head]:
                votes[head] += 1
                if votes[head] >= wiring.need.get(head, 1):
                    yield head

    return set(reached(wiring.source, passed_to))


def _chain(wiring: Wiring, order: list[int], nested: list[Branch[int]], circuit: Circuit) -> Descent[Term]:
    """The pieces between cut nodes, in series. Each branch lies inside the one before it."""
    terms: list[Term] = []
    for outer, inner in pairwise([*nested, Branch(wiring.sink, nested[-1].stop, nested[-1].stop)]):
        start, end = outer.stem, inner.stem
        nodes = [node for node in order[outer.start : inner.start] + order[inner.stop : outer.stop] if node != end]
        piece = wiring.piece(sorted(nodes), start, end)
        for direct in (wiring.out[start], wiring.both[start]):
            if end in direct:
                piece.connect(start, end, direct[end])
        terms += (yield _reduced(piece, circuit)), wiring.term[end]
    return NEVER if NEVER in terms else series(*terms)


def _replace_pieces(wiring: Wiring, circuit: Circuit) -> Descent[bool]:
    """Make one wire of each piece that only two nodes join to the rest. False if there is none."""
    terminals = wiring.source, wiring.sink
    for one in dict.fromkeys((*terminals, *wiring.term) if len(wiring.term) <= MOST_NODES_PAIRED else terminals):
        pieces = list(_pieces_at(wiring, one))
        for nodes, start, end, two_way in pieces:
            term = yield _reduced(wiring.piece(nodes, start, end), circuit)
            for node in nodes:
                wiring.remove(node)
            if term != NEVER:
                wiring.connect(start, end, term, two_way)
        if pieces:
            return True
    return False


def _pieces_at(wiring: Wiring, one: int) -> Iterator[tuple[list[int], int, int, bool]]:
    """The pieces between this node and another that act as a wire: their nodes, and the ends and kind of that wire."""
    root = wiring.sink if one == wiring.source else wiring.source
    place, found = branches(root, lambda node: [other for other in wiring.neighbours(node) if other != one])
    order = list(place)
    whole = len(wiring.term) - 2 + (wiring.sink in wiring.out[wiring.source])
    taken = Branch(root, 0, 0)
    for branch in reversed(found):
        if (
            branch.holds(place.get(wiring.sink))
            or taken.holds(branch.start)
            or not 1 < branch.stop - branch.start < whole
        ):
            continue
        nodes = sorted(order[branch.start : branch.stop])
        if wire := _as_wire(wiring, nodes, *sorted((one, branch.stem))):
            taken = branch
            yield nodes, *wire


def _as_wire(wiring: Wiring, nodes: list[int], one: int, other: int) -> tuple[int, int, bool] | None:
    senders = {sender for node in nodes for sender in wiring.senders(node)}
    receivers = {receiver for node in nodes for receiver in wiring.receivers(node)}
    for start, end in ((one, other), (other, one)):
        if start in senders and end in receivers and (start not in receivers or end not in senders):
            return None if end in wiring.need else (start, end, False)
    return None if any(wiring.into[node] or wiring.out[node] for node in nodes) else (one, other, True)


def _core(wiring: Wiring, circuit: Circuit, name: str | None) -> Descent[Net]:
    """What no rule can reduce, in one standard form: two-way throughout, and with terms on wires, where possible."""
    two_way = any(wiring.both.values()) and not wiring.need and all(_may_return(wiring, node) for node in wiring.term)
    if not two_way:
        _put_terms_on_wires(wiring)
    number = {node: place for place, node in enumerate(sorted(wiring.term))}
    nodes, edges = [], []
    for tail in number:
        nodes.append((yield built(wiring.term[tail], circuit)))
        for wires, both in ((wiring.out[tail], two_way), (wiring.both[tail], True)):
            for head in sorted(wires):
                if wires is wiring.out[tail] or tail < head:
                    edges.append(Edge(number[tail], number[head], (yield built(wires[head], circuit)), both))
    voters = {number[node]: need for node, need in wiring.need.items()}
    return Net(tuple(nodes), tuple(edges), number[wiring.source], number[wiring.sink], voters, name)


def _may_return(wiring: Wiring, tail: int) -> bool:
    """Whether the one-way wires out of a node could as well be two-way."""
    if tail == wiring.source or wiring.into[tail].get(wiring.source) == PERFECT:
        return True
    return all(head == wiring.sink or wiring.out[head].get(wiring.sink) == PERFECT for head in wiring.out[tail])


def _put_terms_on_wires(wiring: Wiring) -> None:
    for node, term in wiring.term.items():
        into, out = wiring.into[node], wiring.out[node]
        if term == PERFECT or wiring.both[node] or 1 not in (len(into), len(out)):
            continue
        tail, head = (next(iter(into)), node) if len(into) == 1 else (node, next(iter(out)))
        wire = wiring.out[tail][head]
        wiring.out[tail][head] = wiring.into[head][tail] = series(wire, term) if head == node else series(term, wire)
        wiring.term[node] = PERFECT
