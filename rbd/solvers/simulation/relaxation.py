"""How long each block takes to forget its first condition, where it has several ways to go.

The laws of its transitions do not tell that. A rare outcome may lead to a condition that is never left, as a failure
does that no test finds, or a test may have to be repeated many times.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from rbd.behaviour.arithmetic import Floats
from rbd.behaviour.draft import CONDITION
from rbd.behaviour.form import FAILURE, Behaviour, Calendar, Clock, Component, Delay, Immediate, Join, Rate, Served, Set
from rbd.behaviour.terms import Product, Sum, Term, Within
from rbd.model.connectivity import reached

_AT_ONCE = 100
"""What takes no time is given this many times the highest rate."""


def relaxation_times(behaviour: Behaviour) -> dict[str, float]:
    """By block: the slowest time constant of a chain over its conditions, in which each delay has its mean."""
    assert isinstance(behaviour.arithmetic, Floats)
    times: dict[str, float] = {}
    waiting, seen = [behaviour.system], set()
    for copies in waiting:
        if (key := (id(copies.component), copies.block)) not in seen:
            seen.add(key)
            waiting += copies.component.children
            if copies.block and _branches(copies.component):
                time = _relaxation_time(copies.component, behaviour.arithmetic)
                times[copies.block] = max(times.get(copies.block, 0.0), time)
    return times


def _branches(block: Component) -> bool:
    timed = [one for one in block.transitions if isinstance(one.delay, Rate | Clock | Calendar)]
    return CONDITION in block.declared and (len(timed) > 2 or any(len(one.outcomes) > 1 for one in timed))


def _relaxation_time(block: Component, arithmetic: Floats) -> float:
    moves = list(_moves(block, arithmetic))
    fastest = max((rate for *_, rate, _ in moves if rate < math.inf), default=0.0)
    if not fastest:
        return 0.0
    start = dict(block.variables)[CONDITION]
    rates = np.zeros([1 + max(start, *(max(tail, head) for tail, head, *_ in moves))] * 2)
    for tail, head, rate, chance in moves:
        rates[tail, head] += (tail != head) * chance * min(rate / fastest, _AT_ONCE)
    following = [np.flatnonzero(row).tolist() for row in rates].__getitem__
    onward = {state: reached(state, following) for state in reached(start, following)}
    ends = {min(some) for state, some in onward.items() if all(state in onward[other] for other in some)}
    rates = rates[np.ix_(list(onward), list(onward))]
    decays = np.sort(np.abs(np.linalg.eigvals(rates - np.diag(rates.sum(axis=1))).real))[len(ends) :]
    return 1 / fastest / max(float(decays[0]), 1e-16) if len(decays) else 0.0


def _moves(block: Component, arithmetic: Floats) -> Iterator[tuple[int, int, float, float]]:
    """From a condition to another, with the rate of the transition and the chance of the outcome."""
    leads = [
        (transition, outcome, heads[-1])
        for transition in block.transitions
        for outcome in transition.outcomes
        if (heads := [one.value for one in outcome.effects if isinstance(one, Set) and one.variable == CONDITION])
    ]
    every = {dict(block.variables)[CONDITION], *(head for *_, head in leads)}
    for transition, outcome, head in leads:
        delay, tails = transition.delay, _where(transition.guard, every)
        if isinstance(delay, Served):
            tails = {to for _, one, to in leads if any(_joins(effect, delay) for effect in one.effects)}
            tails |= {to for one, _, to in leads if isinstance(one.delay, Immediate) and _where(one.guard, tails)}
        elif isinstance(delay, Immediate) and transition.label == FAILURE:
            continue  # it waits for a common cause, and leads where the block's own failures do
        yield from ((tail, head, _rate(delay, arithmetic), float(outcome.chance)) for tail in tails)


def _joins(effect: object, served: Served) -> bool:
    return isinstance(effect, Join) and effect.queue == served.queue


def _where(guard: Term, conditions: set[int]) -> set[int]:
    """Those in which it may hold."""
    match guard:
        case Within(name, low, high) if name == CONDITION:
            return {one for one in conditions if low <= one <= high}
        case Within(Sum(terms), 1):
            return set().union(*(_where(term, conditions) for term in terms))
        case Product(terms):
            return conditions.intersection(*(_where(term, conditions) for term in terms))
    return conditions


def _rate(delay: Delay, arithmetic: Floats) -> float:
    if isinstance(delay, Rate):
        return float(delay.rate)
    if isinstance(delay, Calendar):
        return 1 / float(delay.period or math.inf)
    mean = arithmetic.law(delay.law).mean() if isinstance(delay, Clock) else 0.0
    return 1 / mean if mean else math.inf
