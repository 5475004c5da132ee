"""What is proven of every state of a chain, explored or not, by looking at each block alone.

A block is *busy* from its failure until it is sound again, and its *work* is the mean time for which detection, repair
and deliveries must still run. The system is *at rest* while nothing is busy. At any other time at least one of those
runs, since nothing waits for an idle crew or for a part that has not been ordered; so the work of the whole falls at a
rate of 1 or more. Failures add work at a rate that is at most the *load*. If that is below 1, then by Dynkin's formula
the mean time from any state until the system is at rest is at most its work over 1 - load.

A block alone is explored under every value of what it reads outside, and is served whenever it waits. That takes in
all that can happen to it in the system.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from rbd.behaviour.form import FAILURE, UP, Add, Count, Rate, Set, Transition
from rbd.behaviour.terms import Within
from rbd.errors import LimitError
from rbd.solvers.markov.automata.automaton import Action, Automaton, Event, Memo, Move, Scope
from rbd.solvers.markov.automata.component import FORGOTTEN, ComponentAutomaton
from rbd.solvers.markov.automata.counted import Counted

MOST_LOCAL_STATES = 5_000
MOST_SCOPES = 256
MOST_AT_REST = 600
ROUNDING = 1e-9


class NoBound(LimitError):
    """The proof does not hold for this system."""


class Options(NamedTuple):
    """What can happen in a local state: in time, under each value of the surroundings; and at an instant."""

    timed: list[list[Move]]
    instant: list[list[Move]]
    waits: bool


class Block(NamedTuple):
    """The work in each state; and the most at which one copy adds work: in time, and when it is struck."""

    work: dict[int, float]
    load: float
    struck: float
    failure_rate: float
    rate: float


class Workload:
    """``failure_rate`` bounds the rate of all failures together, and ``rate`` that of all events."""

    def __init__(self, system: ComponentAutomaton) -> None:
        self._system = system
        timed = [one for one in system.component.transitions if isinstance(one.delay, Rate)]
        self._orders = dict(_order(one) for one in timed if one.label != FAILURE)
        causes = [(one.delay.rate, one.writes) for one in timed if one.label == FAILURE and isinstance(one.delay, Rate)]
        self._strikes = frozenset[str]().union(*(names for _, names in causes))
        """The variables that a common cause sets for an instant. No time passes, and nobody is served, meanwhile."""
        self._copies = dict(_blocks_in(system, 1))
        if system in self._copies or system.component.stays_failed or self._has_own_state():
            raise NoBound("")
        if any(UP not in block.component.declared for block in self._copies):
            raise NoBound("bounds need lead times that are exponential")
        self._blocks = {block: self._block(block) for block in self._copies}
        self._work = {one: Memo(partial(self._work_of, one)) for one in system.inside}
        each = [(self._blocks[block], count) for block, count in self._copies.items()]
        self.load = sum(count * one.load for one, count in each) + sum(self._struck(causes))
        if self.load >= 1:
            raise NoBound("its blocks are down too much of the time for bounds")
        self.failure_rate = sum(count * one.failure_rate for one, count in each) + sum(rate for rate, _ in causes)
        most_orders = sum(self._copies.values()) + sum(value for _, value in system.component.variables)
        deliveries = sum(most_orders / wait for wait in self._orders.values())
        self.rate = sum(count * one.rate for one, count in each) + sum(rate for rate, _ in causes) + deliveries
        most_work = sum(count * max(one.work.values()) for one, count in each)
        self.longest = (most_work + most_orders * sum(self._orders.values())) / (1 - self.load)
        """The longest that ``time_to_rest`` can be."""

    def time_to_rest(self, number: int) -> float:
        return float(self._work[self._system][number]) / (1 - self.load)

    def at_rest(self) -> list[int]:
        """All states in which nothing is busy, and perhaps some that the system never reaches."""
        return self._resting(self._system)

    def tallies(self) -> dict[tuple[str, str], float]:
        """The most that each can earn in a unit of time: no event takes a copy through one transition twice."""
        most = Counter[tuple[str, str]]()
        for block, count in self._copies.items():
            for effect in (effect for one in block.component.transitions for effect in one.effects):
                if isinstance(effect, Count):
                    most[effect.tally, block.block] += count * effect.amount * self.rate
        return dict(most)

    def _has_own_state(self) -> bool:
        """Whether the system's variables are more than resources, which are as at the start whenever it is at rest."""
        groups = (one for one in self._system.inside - {self._system} if isinstance(one, ComponentAutomaton))
        return any(
            not transition.writes.isdisjoint(self._system.component.declared - group.component.declared)
            for group in groups
            for transition in (group.component.transitions if group.children else ())
        )

    def _struck(self, causes: list[tuple[float, frozenset[str]]]) -> Iterator[float]:
        for block, count in self._copies.items():
            rate = sum(rate for rate, names in causes if not names.isdisjoint(block.urgent_inputs))
            if self._blocks[block].struck and not rate:
                raise NoBound("")
            yield count * rate * self._blocks[block].struck

    def _block(self, block: ComponentAutomaton) -> Block:
        """The work follows from one of each busy state's options, and is then checked against all of them."""
        local = self._explored(block)
        busy = [
            state
            for state, options in local.items()
            if not block.tables[UP][state] and (options.waits or any(options.timed) or options.instant)
        ]
        place, steps = {state: index for index, state in enumerate(busy)}, [_steps(local[state]) for state in busy]
        matrix, times = np.eye(len(busy)), np.zeros(len(busy))
        for index, ((time, moves), *_) in enumerate(steps):
            times[index] = time + sum(chance * self._ordered(news) for chance, _, news in moves)
            for chance, other, _ in moves:
                matrix[index, place.get(other, index)] -= chance * (other in place)
        if busy and np.linalg.cond(matrix) > 1e6:
            raise NoBound("")
        work = dict.fromkeys(local, 0.0) | dict(zip(busy, np.linalg.solve(matrix, times).tolist(), strict=True))

        def mean(moves: list[Move]) -> float:
            return float(sum(weight * (work[other] + self._ordered(news)) for weight, other, news in moves))

        for state, options in zip(busy, steps, strict=True):
            if any(time + mean(moves) > work[state] * (1 + ROUNDING) for time, moves in options):
                raise NoBound("")
        resting = [options for state, options in local.items() if state not in place]
        return Block(
            work,
            max((mean(moves) for options in resting for moves in options.timed), default=0.0),
            max((mean(moves) for options in resting for moves in options.instant), default=0.0),
            max((_total(moves) for options in resting for moves in options.timed), default=0.0),
            max((_total(moves) for options in local.values() for moves in options.timed), default=0.0),
        )

    def _ordered(self, news: tuple[object, ...]) -> float:
        """The work of the orders that a move places."""
        return sum(item.amount * self._orders.get(item.variable, 0.0) for item in news if isinstance(item, Add))

    def _work_of(self, automaton: Automaton, number: int) -> float:
        state = automaton.states[number]
        if isinstance(automaton, Counted):
            return float(sum(count * self._work[automaton.one][one] for one, count in state))
        assert isinstance(automaton, ComponentAutomaton)
        if automaton in self._blocks:
            return self._blocks[automaton].work[_at_front(automaton, number)]
        if state is FORGOTTEN:
            return 0.0
        work = float(sum([self._work[child][state[place]] for place, child in automaton.children]))
        orders = self._orders.items() if automaton is self._system else ()
        return work + sum(wait * automaton.value(name, number, {}) for name, wait in orders)

    def _resting(self, automaton: Automaton) -> list[int]:
        """Groups that have no state of their own rest in any combination of their children's states."""
        if isinstance(automaton, Counted):
            each, count = self._resting(automaton.one), automaton.count
            _check_number(math.comb(len(each) + count - 1, len(each) - 1))
            tallies = map(Counter, combinations_with_replacement(each, count))
            return [automaton.number(tuple(sorted(counts.items()))) for counts in tallies]
        assert isinstance(automaton, ComponentAutomaton)
        component = automaton.component
        if automaton is self._system or not (component.variables or component.stays_failed):
            choices = [self._resting(child) for _, child in automaton.children]
            _check_number(math.prod(map(len, choices)))
            own = tuple(value for _, value in component.variables)
            return [automaton.number(own + some) for some in product(*choices)]
        local = self._explored(automaton).items()
        return [state for state, options in local if options.timed and not self._work[automaton][state]]

    def _explored(self, automaton: ComponentAutomaton) -> dict[int, Options]:
        scopes = self._scopes(frozenset({*automaton.timed_inputs, *automaton.inputs}))
        calm = [scope for scope in scopes if not any(scope.get(name) for name in self._strikes)]
        tickets = [ticket for one in automaton.inside for ticket in getattr(one, "tickets", {}).values()]
        events = [Event(action, ticket, 1) for ticket in tickets for action in (Action.PLACE, Action.SERVE)]
        local: dict[int, Options] = {}
        found = [automaton.start()]
        for state in found:
            if state in local:
                continue
            urgent = [step[1] for scope in scopes if (step := automaton.urgent(state, scope))]
            resting = [scope for scope in calm if not automaton.urgent(state, scope)]
            served = [moves for scope in resting for one in events if (moves := automaton.react(state, scope, one))]
            timed = [automaton.moves(state, scope) for scope in resting]
            local[state] = options = Options(timed, [*served, *urgent], bool(served))
            found += {other for moves in (*timed, *options.instant) for _, other, _ in moves} - local.keys()
            if len(local) > MOST_LOCAL_STATES:
                raise NoBound("one of its standby groups has too many states for bounds")
        return local

    def _scopes(self, names: frozenset[str]) -> list[Scope]:
        """A shared count is read only as none or some, and a definition as false or true."""
        effects = {effect for one in self._system.component.transitions for effect in one.effects}
        values = [{0, 1} | {one.value for one in effects if isinstance(one, Set) and one.variable == n} for n in names]
        if math.prod(map(len, values)) > MOST_SCOPES:
            raise NoBound("")
        return [dict(zip(names, some, strict=True)) for some in product(*values)]


def _blocks_in(automaton: Automaton, copies: int) -> Iterator[tuple[ComponentAutomaton, int]]:
    if isinstance(automaton, Counted):
        yield from _blocks_in(automaton.one, copies * automaton.count)
    elif isinstance(automaton, ComponentAutomaton):
        yield from [] if automaton.children else [(automaton, copies)]
        for _, child in automaton.children:
            yield from _blocks_in(child, copies)


def _order(delivery: Transition) -> tuple[str, float]:
    """The variable that counts the orders which arrive by a transition, and the mean wait for one."""
    delay = delivery.delay
    assert isinstance(delay, Rate)
    counted = isinstance(delay.speed, str) and delivery.guard == Within(delay.speed, 1)
    if not (counted and all(Add(str(delay.speed), -1) in outcome.effects for outcome in delivery.outcomes)):
        raise NoBound("")
    return str(delay.speed), 1 / delay.rate


def _steps(options: Options) -> list[tuple[float, list[Move]]]:
    """For a busy state, the mean time and the chances of each option. It must either wait, or go on come what may."""
    if any(options.timed) and (options.waits or not all(options.timed)):
        raise NoBound("")
    running = [(_total(moves), moves) for moves in options.timed if moves]
    timed = [(1 / total, [(move[0] / total, *move[1:]) for move in moves]) for total, moves in running]
    return [*timed, *((0.0, moves) for moves in options.instant)]


def _total(moves: list[Move]) -> float:
    return float(sum(rate for rate, _, _ in moves))


def _at_front(block: ComponentAutomaton, number: int) -> int:
    """The same state at the front of every queue that it is in."""
    for ticket in block.tickets.values():
        while (ahead := block.rewritten(number, Event(Action.ADVANCE, ticket, 1))) != number:
            number = ahead
    return number


def _check_number(at_rest: int) -> None:
    if at_rest > MOST_AT_REST:
        raise NoBound(f"it can be all sound in over {MOST_AT_REST} ways, too many for bounds")
