"""Fail-back: an item that waits takes over from a later one, without risk, and that one waits in its turn."""

from __future__ import annotations

from dataclasses import replace

from rbd.behaviour.form import Add, Component, Effect, Immediate, Set, Transition, surely
from rbd.behaviour.lumping import CHANGEOVER
from rbd.behaviour.roles import IS_ON_DUTY, READY, ROLE, SPARE, VACANCIES
from rbd.behaviour.terms import Total, Within, all_of, equals, sum_of
from rbd.model.assembly import Standby

FEATURES = {"standby.failback"}


def one_by_one(group: Standby) -> Standby:
    """The group with its copies written out, since each has a rank of its own."""
    items = tuple(item for item, count in zip(group.items, group.counts, strict=True) for _ in range(count))
    return replace(group, items=items, counts=(1,) * len(items))


def with_failback(group: Component, priority: int, without_risk: tuple[Effect, ...]) -> Component:
    """The last item on duty steps down if an earlier one is ready. The first that is ready then fills the vacancy."""
    children, definitions = list(group.children), list(group.definitions)
    step_down = surely(Set(ROLE, SPARE), Add(VACANCIES, 1), *without_risk)
    for place, run in list(enumerate(children))[1:]:
        outranked = f"outranked {priority}.{place}"
        earlier = Within(sum_of(*(Total(other, READY) for other in range(place))), 1)
        later = (equals(Total(other, IS_ON_DUTY), 0) for other in range(place + 1, len(children)))
        definitions.append((outranked, all_of(earlier, equals(VACANCIES, 0), *later)))
        transition = Transition(all_of(IS_ON_DUTY, outranked), Immediate(priority), step_down, CHANGEOVER)
        item = replace(run.component, transitions=(*run.component.transitions, transition))
        children[place] = replace(run, component=item)
    return replace(group, definitions=tuple(definitions), children=tuple(children))
