"""Terms: the guards, speeds and observables of a behaviour, as functions of its state. True is 1 and false is 0."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, fields

from rbd.behaviour.arithmetic import Number
from rbd.model.assembly import Net

UNBOUNDED = sys.maxsize


@dataclass(frozen=True)
class Total:
    """The sum of a variable or a definition over all copies of the component's child number ``child``."""

    child: int
    name: str


@dataclass(frozen=True)
class Sum:
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Product:
    terms: tuple[Term, ...]


@dataclass(frozen=True)
class Within:
    """Whether ``low <= term <= high``."""

    term: Term
    low: int
    high: int = UNBOUNDED


@dataclass(frozen=True)
class Select:
    """``values[term]``: the only term that need not be a whole number, and so for speeds alone."""

    term: Term
    values: tuple[Number, ...]


@dataclass(frozen=True)
class Connected:
    """Whether a Net holds. Its parts are indices into ``terms``."""

    net: Net = field(compare=False)
    terms: tuple[Term, ...]
    shape: Hashable = field(init=False, repr=False)

    def __post_init__(self) -> None:
        values = (getattr(self.net, one.name) for one in fields(self.net) if one.name != "name")
        object.__setattr__(self, "shape", tuple(tuple(v.items()) if isinstance(v, dict) else v for v in values))


Term = int | str | Total | Sum | Product | Within | Select | Connected
"""A string names a variable or a definition: the component's own, or else that of the nearest one around it."""


def equals(term: Term, value: int) -> Term:
    return Within(term, value, value)


def negation(term: Term) -> Term:
    return int(not term) if isinstance(term, int) else equals(term, 0)


def all_of(*terms: Term) -> Term:
    """The product, without factors of 1.

    >>> all_of(1, "up"), all_of("up", 0), all_of()
    ('up', 0, 1)
    """
    factors = tuple(term for term in terms if term != 1)
    return 0 if 0 in factors else Product(factors) if len(factors) > 1 else factors[0] if factors else 1


def sum_of(*terms: Term) -> Term:
    return terms[0] if len(terms) == 1 else Sum(terms)


def any_of(*terms: Term) -> Term:
    return terms[0] if len(terms) == 1 else Within(Sum(terms), 1)


def operands(term: Term) -> Iterator[str | Total]:
    """The names and the totals that a term reads."""
    if isinstance(term, str | Total):
        yield term
    elif isinstance(term, Within | Select):
        yield from operands(term.term)
    elif not isinstance(term, int):
        for inner in term.terms:
            yield from operands(inner)


def names_in(*terms: Term) -> frozenset[str]:
    return frozenset(name for term in terms for name in operands(term) if isinstance(name, str))
