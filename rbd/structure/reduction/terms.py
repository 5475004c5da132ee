"""Groups that are still growing. Joining two takes constant time, and they become Gates once, at the end."""

from __future__ import annotations

from typing import NamedTuple

from rbd.model.assembly import PERFECT
from rbd.model.descent import Descent
from rbd.structure.circuit import Circuit

_ALL = 0


class Join(NamedTuple):
    """``need`` of some terms, or all of them. ``first`` is its earliest part, which keeps groups in reading order."""

    need: int
    terms: list[Term]
    first: int
    backwards: bool = False


Term = int | Join


def _first(term: Term) -> int:
    return term.first if isinstance(term, Join) else term


def _joined(need: int, terms: list[Term]) -> Term:
    return terms[0] if len(terms) == 1 else Join(need, terms, min(map(_first, terms)))


def series(*terms: Term) -> Term:
    failing = [term for term in terms if term != PERFECT]
    return _joined(_ALL, failing) if failing else PERFECT


def at_least(need: int, *terms: Term) -> Term:
    failing = [term for term in terms if term != PERFECT]
    need -= len(terms) - len(failing)
    return _joined(_ALL if need == len(failing) else need, failing) if need > 0 else PERFECT


def parallel(term: Term | None, other: Term) -> Term:
    return other if term is None else at_least(1, term, other)


def turned(term: Term) -> Term:
    """The same term as seen from its other end."""
    return Join(term.need, term.terms, term.first, not term.backwards) if isinstance(term, Join) else term


def built(term: Term, circuit: Circuit, name: str | None = None) -> Descent[int]:
    """The part that a term stands for, with nested groups of one rule made one."""
    if not isinstance(term, Join):
        return circuit.gate(1, (term,), name=name) if name else term
    members: list[Term] = []
    stack: list[Term] = [term]
    while stack:
        inner = stack.pop()
        if isinstance(inner, Join) and (inner is term or inner.need == term.need <= 1):
            stack += map(turned, inner.terms) if inner.backwards else reversed(inner.terms)
        else:
            members.append(inner)
    if term.need != _ALL:
        members.sort(key=_first)
    items = []
    for member in members:
        items.append((yield built(member, circuit)) if isinstance(member, Join) else member)
    return circuit.gate(term.need or len(items), items, name=name)
