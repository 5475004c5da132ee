"""The local rules that make a Wiring smaller without changing when it holds.

Each looks at one node and its wires. A work list brings a node back only when its surroundings change, so a
series-parallel graph of any depth is reduced in near-linear time.
For series and parallel wires see Valdes, Tarjan and Lawler, "The recognition of series parallel digraphs", SIAM Journal
on Computing 11 (1982).
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from rbd.model.assembly import PERFECT
from rbd.structure.reduction.terms import Term, at_least, parallel, series
from rbd.structure.reduction.wiring import Wiring

_MOST_BYPASSES_TRIED = 64


def simplify(wiring: Wiring) -> None:
    """Apply the rules until none applies."""
    by_wires: dict[Hashable, int] = {}
    while True:
        visited: dict[int, None] = {}
        for node in wiring.changed():
            _visit(wiring, node)
            visited[node] = None
        if not visited:
            return
        for node in visited:
            if node in wiring.term:
                _merge_twin(wiring, node, by_wires)


def _visit(wiring: Wiring, node: int) -> None:
    if node in wiring.need:
        _count_votes(wiring, node)
    if node in wiring.need or node in (wiring.source, wiring.sink) or splice(wiring, node):
        return
    _drop_useless_wires(wiring, node)
    if not wiring.both[node] and not (wiring.into[node] and wiring.out[node]):
        wiring.remove(node)
    elif not splice(wiring, node):
        _take_in_wires(wiring, node)
        if not _contract(wiring, node):
            _drop_bypasses(wiring, node)


def splice(wiring: Wiring, node: int) -> bool:
    """A node with one wire in and one wire out becomes a wire."""
    into, out, both = wiring.into[node], wiring.out[node], wiring.both[node]
    if len(both) == 2 and not into and not out:
        (tail, _), (head, after) = both.items()
        before = wiring.both[tail][node]
    elif len(into) == len(out) == 1 and not both:
        ((tail, before),), ((head, after),) = into.items(), out.items()
        if _votes_twice(wiring, tail, out):
            return False
    else:
        return False
    term = series(before, wiring.term[node], after)
    wiring.remove(node)
    wiring.connect(tail, head, term, two_way=bool(both))
    return True


def _votes_twice(wiring: Wiring, tail: int, heads: Iterable[int]) -> bool:
    """Whether new wires from ``tail`` would fall together with those it has to a voter, which counts each."""
    return bool(wiring.need) and any(head in wiring.need and head in wiring.out[tail] for head in heads)


def _drop_useless_wires(wiring: Wiring, node: int) -> None:
    """Nothing need go back to a node's only sender, or come to one that the source feeds directly; and the reverse."""
    into, out, both = wiring.into[node], wiring.out[node], wiring.both[node]
    if into.get(wiring.source) == PERFECT:
        for sender in wiring.senders(node):
            if sender != wiring.source:
                wiring.forbid(sender, node)
    if out.get(wiring.sink) == PERFECT and wiring.sink not in wiring.need:
        for receiver in wiring.receivers(node):
            if receiver != wiring.sink:
                wiring.forbid(node, receiver)
    if len(into) + len(both) <= 2 and len(senders := {*into, *both}) == 1:
        wiring.forbid(node, *senders)
    if len(out) + len(both) <= 2 and len(receivers := {*out, *both}) == 1:
        (receiver,) = receivers
        wiring.forbid(receiver, node)


def _take_in_wires(wiring: Wiring, node: int) -> None:
    """The term of a node's only wire in, or only wire out, moves into the node, so that twins can be seen."""
    if wiring.both[node]:
        return
    for wires, inward in ((wiring.into[node], True), (wiring.out[node], False)):
        if len(wires) == 1 and (term := next(iter(wires.values()))) != PERFECT:
            (other,) = wires
            tail, head = (other, node) if inward else (node, other)
            wiring.out[tail][head] = wiring.into[head][tail] = PERFECT
            wiring.term[node] = series(term, wiring.term[node]) if inward else series(wiring.term[node], term)
            wiring.touch(node, other)


def _contract(wiring: Wiring, node: int) -> bool:
    """Make one node of two that a perfect wire joins, where that opens no new path."""
    into, out, both = wiring.into[node], wiring.out[node], wiring.both[node]
    junction = wiring.term[node] == PERFECT
    hosts: list[int] = []
    if both:
        if junction:
            hosts += (other for other, term in both.items() if term == PERFECT == wiring.term[other])
    else:
        if len(into) == 1:
            (tail,) = into
            chained = len(wiring.out[tail]) == 1 and not wiring.both[tail]
            if junction or (chained and tail != wiring.source and tail not in wiring.need):
                hosts.append(tail)
        if len(out) == 1 and junction:
            hosts += (head for head in out if head not in wiring.need)
    host = next((host for host in hosts if not _votes_twice(wiring, host, out)), None)
    if host is None:
        return False
    wires = list(wiring.wires_at(node))
    wiring.term[host] = series(wiring.term[host], wiring.term[node])
    wiring.remove(node)
    for tail, head, term, two_way in wires:
        wiring.connect(host if tail == node else tail, host if head == node else head, term, two_way)
    return True


def _drop_bypasses(wiring: Wiring, node: int) -> None:
    """A wire beside a perfect way through a junction adds nothing."""
    into, out = wiring.into[node], wiring.out[node]
    if wiring.term[node] == PERFECT and len(into) * len(out) <= _MOST_BYPASSES_TRIED:
        heads = [head for head, term in out.items() if term == PERFECT and head not in wiring.need]
        for tail in [tail for tail, term in into.items() if term == PERFECT]:
            for head in heads:
                wiring.cut(tail, head)


def _count_votes(wiring: Wiring, voter: int) -> None:
    """A voter whose inputs all start at one node is a k-of-n group."""
    origins: set[int] = set()
    stubs = []
    terms: list[Term] = []
    for node, term in wiring.into[voter].items():
        lone = len(wiring.into[node]) == len(wiring.out[node]) == 1 and not wiring.both[node]
        if lone and node not in wiring.need:
            stubs.append(node)
            origins.update(wiring.into[node])
            terms.append(series(*wiring.into[node].values(), wiring.term[node], term))
        else:
            origins.add(node)
            terms.append(term)
        if len(origins) > 1:
            return
    if len(terms) >= wiring.need[voter]:
        (origin,) = origins
        for stub in stubs:
            wiring.remove(stub)
        wiring.cut(origin, voter)
        wiring.connect(origin, voter, at_least(wiring.need.pop(voter), *terms))


def _merge_twin(wiring: Wiring, node: int, by_wires: dict[Hashable, int]) -> None:
    """Nodes with perfect wires to just the same neighbours are in parallel: the stages of ``A, B -> C, D``."""
    if (key := _perfect_wires(wiring, node)) is None:
        return
    twin = by_wires.get(key, node)
    if twin != node and twin in wiring.term and _perfect_wires(wiring, twin) == key:
        wiring.term[twin] = parallel(wiring.term[twin], wiring.term[node])
        wiring.remove(node)
        wiring.touch(twin)
    else:
        by_wires[key] = node


def _perfect_wires(wiring: Wiring, node: int) -> Hashable:
    into, out, both = wiring.into[node], wiring.out[node], wiring.both[node]
    if node in (wiring.source, wiring.sink) or node in wiring.need or not wiring.need.keys().isdisjoint(out):
        return None
    terms = [*into.values(), *out.values(), *both.values()]
    return (frozenset(into), frozenset(out), frozenset(both)) if terms.count(PERFECT) == len(terms) else None
