"""Which blocks back one another up. The items of a series do not, so their rare failures are explored one by one.

Items that share a spare, a block or a stock are explored together. Any other division would give the same expectations,
with more scatter.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from typing import NamedTuple

from rbd.behaviour.form import FAILURE, REPAIR, UP, Add, Clock, Component, Rate, Served
from rbd.behaviour.roles import RUNNING
from rbd.behaviour.terms import Product, Sum, Term, Total, Within, operands
from rbd.model.connectivity import DisjointSets, reached


class Division(NamedTuple):
    """A key for each child and each transition. Equal keys make a group; a child without one is divided in its turn."""

    children: list[Hashable | None]
    transitions: list[Hashable | None]


class Resources(NamedTuple):
    """The variables that queues wait for, with their values at the start: crews are given back, and parts used up."""

    crews: dict[str, int]
    parts: dict[str, int]

    @classmethod
    def of(cls, system: Component) -> Resources:
        added = [(one, effect) for one in system.all_transitions for effect in one.effects if isinstance(effect, Add)]
        taken = {effect.variable for one, effect in added if isinstance(one.delay, Served) and effect.amount < 0}
        lent = {effect.variable for one, effect in added if one.label == REPAIR and effect.amount > 0}
        return cls(
            *(
                {name: value for name, value in system.variables if name in some}
                for some in (taken & lent, taken - lent)
            )
        )


def divided(component: Component, loose: Collection[str]) -> Division:
    """Children that share a name are tied, unless it is one of the ``loose``."""
    definitions = dict(component.definitions)
    terms = list(_series(component, definitions, UP)) if UP in definitions else []
    ties = [_children_read(definitions, term) for term in terms if not isinstance(term, Total)]
    sharing: defaultdict[str, list[int]] = defaultdict(list)
    for place, child in enumerate(component.children):
        for name in child.component.shared.difference(loose, [RUNNING]):
            sharing[name].append(place)
    ties += ([*children, *_children_read(definitions, name)] for name, children in sorted(sharing.items()))
    causes = {}
    for place, transition in enumerate(component.transitions):
        if transition.label == FAILURE and isinstance(transition.delay, Rate | Clock):
            children = range(len(component.children))
            struck = [child for child in children if transition.writes & component.children[child].component.shared]
            causes[place] = struck or list(children)
    joined = DisjointSets[int]()
    for tie in (*ties, *causes.values()):
        for member in tie:
            joined.join(member, tie[0])
    return Division(
        [joined.leader(child) if child in joined else None for child in range(len(component.children))],
        [joined.leader(causes[place][0]) if causes.get(place) else None for place in range(len(component.transitions))],
    )


def _series(component: Component, definitions: dict[str, Term], top: Term) -> Iterator[Term]:
    """Terms that must all hold. A Total among them needs all copies of its child."""
    waiting, seen = [top], set()
    while waiting:
        term = waiting.pop()
        if isinstance(term, str) and term in definitions:
            waiting += [] if term in seen else [definitions[term]]
            seen.add(term)
        elif isinstance(term, Product):
            waiting += term.terms
        elif isinstance(term, Within):
            items = term.term.terms if isinstance(term.term, Sum) else (term.term,)
            if term.low == sum(component.children[one.child].count if isinstance(one, Total) else 1 for one in items):
                waiting += items
            else:
                yield term
        else:
            yield term


def _children_read(definitions: dict[str, Term], term: Term) -> list[int]:
    def read_by(one: Hashable) -> list[Hashable]:
        return list(operands(term if one is None else definitions.get(one, 0) if isinstance(one, str) else 0))

    return sorted({one.child for one in reached(None, read_by) if isinstance(one, Total)})
