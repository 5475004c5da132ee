"""Whether a chain is too large, told early: from its Behaviour, or else from a random walk through it."""

from __future__ import annotations

import math
import random

from rbd.behaviour.crews import QUEUE
from rbd.behaviour.draft import SOUND, Draft
from rbd.behaviour.form import FAILURE, REPAIR, UP, Component, Copies, Join, Rate, Served
from rbd.behaviour.roles import RUNNING
from rbd.behaviour.terms import Sum, Total, Within
from rbd.solvers.markov.dynamics import Dynamics, State

MANY = 10**12
MOST_IN_LINE = 12
MOST_WALKING = 100
LONG_BEFORE = 200

Line = tuple[Join, int]
"""A queue with one priority in it, and how many can be served at once."""


def fewest_states(system: Component, until_down: bool) -> int:
    """Blocks that fail by themselves can all be failed in any number, and can have joined a queue in any order."""
    up_only = until_down or system.stays_failed or RUNNING in system.declared
    lines = {line for block in _blocks(system) if (line := _line(block, system))}
    sets = {line: _sets(system, system, line, up_only) for line in lines}
    in_line = [_orders(some, servers) for (_, servers), some in sets.items()]
    in_line += [] if up_only else [_with_priorities(sets, queue) for queue in {join.queue for join, _ in lines}]
    shelves = () if until_down else (_parts_for(block, system) for block in _blocks(system))
    return max(_while_up(system) if up_only else _combinations(system), *in_line, *shelves, 1)


def is_vast(dynamics: Dynamics, state: State, most_states: int) -> bool:
    """Whether a random walk from a state never comes back to where it was long before, as in the birthday problem.

    With ``most_states`` or fewer it would be expected to, some forty times. A walk among many copies, or one that can
    end, may drift that far without coming back, and so tells nothing.
    """
    if dynamics.census.total() > MOST_WALKING:
        return False
    draw, seen = random.Random(0), dict[State, int]()
    for step in range(9 * math.isqrt(most_states) + LONG_BEFORE):
        ways = dynamics.moves(state)
        onward = [after for _, after, _ in ways if not dynamics.until_down or dynamics.value(UP, after)]
        if not onward or seen.setdefault(state, step) < step - LONG_BEFORE:
            return False
        state = draw.choice(onward)
    return True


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


def _while_up(component: Component) -> int:
    """A k-of-n group stays up while as many of its blocks fail as it has to spare, and all its groups stay up."""
    (children, spare), product = _voters(component), 1
    for child in children:
        failing = min(spare, child.count) if _fails_freely(child.component) else 0
        spare -= failing
        product = min(product * (failing + 1) * _while_up(child.component), MANY)
    return product


def _voters(component: Component) -> tuple[list[Copies], int]:
    """The children of a k-of-n group, and how many it has to spare; none for anything else."""
    rule = dict(component.definitions).get(UP)
    terms = () if not isinstance(rule, Within) else rule.term.terms if isinstance(rule.term, Sum) else (rule.term,)
    places = [term.child for term in terms if isinstance(term, Total) and term.name == UP]
    if not isinstance(rule, Within) or len(set(places)) < len(terms):
        return [], 0
    children = [component.children[place] for place in places]
    return children, sum(child.count for child in children) - rule.low


def _blocks(component: Component) -> set[Component]:
    return set[Component]().union(*(_blocks(child.component) for child in component.children)) or {component}


def _parts_for(block: Component, system: Component) -> int:
    """On its shelf at the start. A block that fails and is repaired can use up any number before the next delivery."""
    shelves = (value for name, value in system.variables if any(one.delay == Served(name) for one in block.transitions))
    return max(shelves, default=0) if _fails_freely(block) and REPAIR in block.labels(Rate) else 0


def _line(block: Component, system: Component) -> Line | None:
    """That of the crews. Whatever a block waits for first, it can get there before the next one fails."""
    joins = {effect for one in block.transitions for effect in one.effects if isinstance(effect, Join)}
    joins = {join for join in joins if join.queue.startswith(QUEUE)}
    served = [one for one in block.transitions if one.delay in [Served(join.queue) for join in joins]]
    if len(served) != 1 or len(joins) != 1 or not (served[0].reads <= system.declared and _fails_freely(block)):
        return None
    return joins.pop(), sum(value for name, value in system.variables if name in served[0].reads)


def _sets(component: Component, system: Component, line: Line, up_only: bool) -> list[int]:
    """By their size, how many sets of different blocks can be in a line together. Spare groups may fail in any way."""
    children, spare = _voters(component) if up_only else (list(component.children), MOST_IN_LINE)
    blocks = sum(_line(child.component, system) == line for child in children if not child.component.children)
    left = spare - blocks
    counts = [math.comb(blocks, size) for size in range(min(spare, blocks, MOST_IN_LINE) + 1)]
    for child in (child for child in children if child.component.children):
        inner = _sets(child.component, system, line, up_only and left <= 0)
        left -= 1
        products = [(i + j, a * b) for i, a in enumerate(counts) for j, b in enumerate(inner) if i + j <= MOST_IN_LINE]
        counts = [sum(ways for size, ways in products if size == wanted) for wanted in range(max(products)[0] + 1)]
    return counts


def _orders(sets: list[int], servers: int) -> int:
    """Those that are not being served can stand in any order."""
    return sum(ways * math.perm(size, max(size - servers, 0)) for size, ways in enumerate(sets))


def _with_priorities(sets: dict[Line, list[int]], queue: str) -> int:
    """While blocks of one priority keep all servers busy, those of each other priority can wait in any order."""
    lines = {line: some for line, some in sets.items() if line[0].queue == queue}
    waiting = {line: _orders(some, servers=0) for line, some in lines.items()}
    busy = {line: _orders(some, line[1]) - sum(some[: line[1]]) for line, some in lines.items()}
    return sum(ways * math.prod(waiting.values()) // waiting[line] for line, ways in busy.items())
