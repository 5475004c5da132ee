"""Reduce a network with a terminal set: series and parallel links, and one factor for each biconnected component.

Satyanarayana and Wood, "A linear-time algorithm for computing K-terminal reliability in series-parallel networks",
SIAM Journal on Computing 14 (1985). Only those of their reductions that hold for any probabilities are made.
"""

from __future__ import annotations

from collections.abc import Callable

from rbd.model.assembly import PERFECT, Edge, Net, joining
from rbd.model.connectivity import branches
from rbd.model.descent import descend
from rbd.structure.circuit import NEVER, Circuit
from rbd.structure.reduction.rules import splice
from rbd.structure.reduction.terms import Term, at_least, built, series
from rbd.structure.reduction.wiring import Wiring

_NO_SOURCE, _NO_SINK = -1, -2


def reduce_terminal_set(net: Net, circuit: Circuit, reduce_pair: Callable[[Net, Circuit], int]) -> int:
    """The part that holds just when the Net does. ``reduce_pair`` takes a component with only two terminals."""
    terms = {node: part for node, part in enumerate(net.nodes) if part != NEVER and node != net.sink}
    if not terms.keys() >= set(net.terminals):
        return NEVER
    wiring = Wiring(terms, _NO_SOURCE, _NO_SINK, {})
    for tail, head, part, _ in net.edges:
        if part != NEVER and tail in terms and head in terms:
            wiring.connect(tail, head, part, two_way=True)
    terminals, factors = set(net.terminals), list[Term]()

    def must_work(node: int) -> None:
        terminals.add(node)
        factors.append(wiring.term[node])
        wiring.term[node] = PERFECT

    for node in net.terminals:
        must_work(node)
    _simplify(wiring, terminals)
    place, found = branches(min(terminals), wiring.neighbours)
    if not place.keys() >= terminals:
        return NEVER
    order = list(place)
    for stem, start, stop in found:
        inside = [node for node in order[start:stop] if node in wiring.term]
        if not terminals.isdisjoint(inside):
            must_work(stem)
            piece = wiring.piece([stem, *inside], _NO_SOURCE, _NO_SINK, closed=True)
            factors.append(_component(piece, terminals & piece.term.keys(), circuit, reduce_pair))
        for node in inside:
            wiring.remove(node)
    return descend(built(series(*factors), circuit, net.name))


def _simplify(wiring: Wiring, terminals: set[int]) -> None:
    """Drop dead ends, splice links in series, and make one node of two that a perfect link joins."""
    for node in wiring.changed():
        if node < 0:
            continue
        links = wiring.both[node]
        if node not in terminals and len(links) < 2:
            wiring.remove(node)
        elif node not in terminals and len(links) == 2:
            splice(wiring, node)
        elif wiring.term[node] == PERFECT:
            twin = next((other for other, term in links.items() if term == PERFECT == wiring.term[other]), None)
            if twin is not None:
                host, guest = (twin, node) if len(wiring.both[twin]) >= len(links) else (node, twin)
                for other, term in list(wiring.both[guest].items()):
                    wiring.connect(host, other, term, two_way=True)
                wiring.remove(guest)
                if guest in terminals:
                    terminals.remove(guest)
                    terminals.add(host)


def _component(
    wiring: Wiring, terminals: set[int], circuit: Circuit, reduce_pair: Callable[[Net, Circuit], int]
) -> Term:
    """A piece that no single node cuts in two."""
    _simplify(wiring, terminals)
    if len(terminals) < 2:
        return PERFECT
    number = {node: place for place, node in enumerate(sorted(node for node in wiring.term if node >= 0))}
    links = [(tail, head, term) for tail in number for head, term in sorted(wiring.both[tail].items()) if tail < head]
    ring = all(len(wiring.both[node]) == 2 for node in number)  # which survives any one break
    if len(number) == len(terminals) and (ring or len(links) == 1):
        return at_least(len(number) - 1, *(term for _, _, term in links))
    nodes = tuple(descend(built(wiring.term[node], circuit)) for node in number)
    edges = tuple(Edge(number[tail], number[head], descend(built(term, circuit)), True) for tail, head, term in links)
    net = joining(nodes, edges, sorted(number[node] for node in terminals))
    return circuit.net(net) if net.terminals else reduce_pair(net, circuit)
