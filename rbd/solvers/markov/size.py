"""A number of states that a chain is sure to have, read off its Behaviour, so that a hopeless one is never begun."""

from __future__ import annotations

import math
from collections import Counter

from rbd.behaviour.draft import SOUND, Draft
from rbd.behaviour.form import FAILURE, UP, Component, Copies, Join, Rate, Served
from rbd.behaviour.stops import RUNNING
from rbd.behaviour.terms import Sum, Total, Within

MANY = 10**12


def fewest_states(system: Component, until_down: bool) -> int:
    """Blocks that fail by themselves can all be failed in any number, and can have joined a queue in any order."""
    if until_down or system.stays_failed or RUNNING in system.declared:
        return _while_up(system)
    return max(_combinations(system), _orders(system))


def _fails_freely(block: Component) -> bool:
    return any(
        (one.label, one.guard) == (FAILURE, Draft.is_in(SOUND))
        and isinstance(one.delay, Rate)
        and one.delay.speed in (1, RUNNING)
        for one in block.transitions
    )


def _combinations(component: Component) -> int:
    if _fails_freely(component):
        return 2
    product = 1
    for child in () if component.stays_failed else component.children:
        product = min(product * ((_combinations(child.component) - 1) * child.count + 1), MANY)
    return product


def _orders(system: Component) -> int:
    """The ways to choose which of the different blocks of one queue and priority are served, and to line up others."""
    waiting, components = Counter[tuple[Join, int]](), [system]
    servers = dict(system.variables)
    for component in components:
        components += (child.component for child in component.children)
        served = [one for one in component.transitions if isinstance(one.delay, Served)]
        if len(served) == 1 and served[0].reads <= servers.keys() and _fails_freely(component):
            joins = {effect for one in component.transitions for effect in one.effects if isinstance(effect, Join)}
            waiting.update((join, sum(servers[name] for name in served[0].reads)) for join in joins)
    lines = [
        sum(math.comb(n, busy) * math.perm(n - busy, length) for length in range(min(n - busy, 20) + 1))
        for (_, busy), n in waiting.items()
        if busy < n
    ]
    return max(lines, default=1)


def _while_up(component: Component) -> int:
    """A k-of-n group stays up while as many of its blocks fail as it has to spare, and all its groups stay up."""
    rule = dict(component.definitions).get(UP)
    terms = () if not isinstance(rule, Within) else rule.term.terms if isinstance(rule.term, Sum) else (rule.term,)
    places = [term.child for term in terms if isinstance(term, Total) and term.name == UP]
    if not isinstance(rule, Within) or len(set(places)) < len(terms):
        return 1
    children: list[Copies] = [component.children[place] for place in places]
    spare, product = sum(child.count for child in children) - rule.low, 1
    for child in children:
        failing = min(spare, child.count) if _fails_freely(child.component) else 0
        spare -= failing
        product = min(product * (failing + 1) * _while_up(child.component), MANY)
    return product
