"""All the states that a machine can reach, with the crews, the shocks and the stops that act on it as a whole."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from rbd import progress
from rbd.behaviour.arithmetic import Number
from rbd.laws.law import Array
from rbd.model.assembly import Assembly
from rbd.model.collector import collector_paused
from rbd.solvers.markov.behaviours import Behaviours
from rbd.solvers.markov.chain import Chain, Mask
from rbd.solvers.markov.machines.block import Block
from rbd.solvers.markov.machines.machine import (
    MOST_STATES,
    Action,
    Event,
    Machine,
    Mode,
    Move,
    News,
    Notice,
    TooManyStates,
)
from rbd.solvers.markov.nesting import machine_of

Queue = tuple[tuple[Block, int], ...]
"""The blocks that wait for a crew, first come first, as runs of lumped copies."""

State = tuple[int, int, Queue]
"""The machine's state, the number of busy crews, and the queue."""


class Rules(NamedTuple):
    """With ``until_down`` nothing leaves a down state, which is all that a lifetime needs."""

    crews: int | None = None
    stopped: bool = False
    until_down: bool = False
    most_states: int = MOST_STATES


@dataclass(frozen=True, eq=False)
class StateSpace:
    """States in order of their distance from the start. Rates are floats or SymPy expressions, as they were given."""

    machine: Machine
    states: list[State] = field(default_factory=list)
    start: dict[int, Number] = field(default_factory=dict)
    tails: list[int] = field(default_factory=list)
    heads: list[int] = field(default_factory=list)
    rates: list[Number] = field(default_factory=list)

    @property
    def size(self) -> int:
        return len(self.states)

    @cached_property
    def up(self) -> Mask:
        return np.array([self.machine.up[state[0]] for state in self.states], dtype=bool)

    @cached_property
    def seems(self) -> Mask:
        """Whether each state is up if blocks with unnoticed failures count as working."""
        return np.array([self.machine.seems[state[0]] for state in self.states], dtype=bool)

    @property
    def apparently_up(self) -> Mask:
        return self.seems

    @cached_property
    def chain(self) -> Chain:
        """The chain, if the rates are numbers."""
        return self.chain_with(np.array(self.rates, dtype=float), self.start)

    def chain_with(self, rates: Array, chances: Mapping[int, float]) -> Chain:
        """The chain with these numbers for the rates and for the chances at the start."""
        start = np.zeros(self.size)
        start[list(chances)] = list(chances.values())
        tails, heads = np.array(self.tails, dtype=np.intp), np.array(self.heads, dtype=np.intp)
        return Chain(start, tails[rates > 0], heads[rates > 0], rates[rates > 0], np.zeros(self.size))

    def transitions(self) -> dict[tuple[int, int], Number]:
        """The total rate from each state to each other."""
        total: dict[tuple[int, int], Number] = {}
        for tail, head, rate in zip(self.tails, self.heads, self.rates, strict=True):
            total[tail, head] = total.get((tail, head), 0) + rate
        return total

    def words(self, index: int) -> list[str]:
        """How a state differs from new, phrase by phrase."""
        number, _, queue = self.states[index]
        order = [block.name if count == 1 else f"{count} × {block.name}" for block, count in queue]
        return self.machine.words(number) + ([f"queue: {', '.join(order)}"] if len(queue) > 1 else [])


def generate(assembly: Assembly, behaviours: Behaviours, rules: Rules) -> StateSpace:
    """The Markov chain of an Assembly. It costs a few microseconds for each transition."""
    return explore(machine_of(assembly, behaviours, rules.crews is not None), behaviours, rules)


@collector_paused()
def explore(machine: Machine, behaviours: Behaviours, rules: Rules) -> StateSpace:
    """The same for a machine that is already built."""
    if (
        machine.fewest_states_up() if rules.stopped or rules.until_down else machine.fewest_states()
    ) > rules.most_states:
        raise TooManyStates(rules.most_states)
    space, system = StateSpace(machine), _System(machine, behaviours, rules)
    states, tails, heads, rates = space.states, space.tails, space.heads, space.rates
    numbers: dict[State, int] = {}
    for chance, first, _ in machine.starts():
        if numbers.setdefault((first, 0, ()), len(states)) == len(states):
            states.append((first, 0, ()))
        space.start[numbers[first, 0, ()]] = space.start.get(numbers[first, 0, ()], 0) + chance
    with progress.task("Generating states") as advance:
        for tail, state in enumerate(states):
            for rate, following in system.leave(state):
                head = numbers.get(following)
                if head is None:
                    head = numbers[following] = len(states)
                    states.append(following)
                if head != tail:
                    tails.append(tail)
                    heads.append(head)
                    rates.append(rate)
            if len(states) > rules.most_states:
                raise TooManyStates(rules.most_states)
            if tail % 1024 == 1023:
                advance(1024)
    return space


class _System:
    def __init__(self, machine: Machine, behaviours: Behaviours, rules: Rules) -> None:
        self._machine, self._rules = machine, rules
        self._crews = rules.crews or 0
        self._placed = set(machine.copied())
        causes = sorted(subject for subject in machine.subjects if isinstance(subject, int))
        shocks = [(behaviours.shock_rate(cause), Event(Action.SHOCK, cause)) for cause in causes]
        self._shocks = [(rate, event) for rate, event in shocks if rate != 0]

    def leave(self, state: State) -> list[tuple[Number, State]]:
        number, busy, queue = state
        moves = self._moves(number)
        if not self._crews:
            return [(rate, (other, 0, ())) for rate, other, _ in moves]
        return [way for rate, other, news in moves for way in self._dispatch(rate, other, news, busy, queue)]

    def _moves(self, number: int) -> list[Move]:
        machine = self._machine
        if not machine.up[number]:
            if self._rules.until_down:
                return []
            if self._rules.stopped:
                return machine.moves(number, Mode.STOPPED) if self._crews else machine.fresh_moves(number, Mode.STOPPED)
        moves = machine.moves(number, Mode.WORKING) if self._crews else machine.fresh_moves(number, Mode.WORKING)
        return moves + [
            (rate * chance, other, news)
            for rate, shock in self._shocks
            for chance, other, news in machine.undergo(number, shock)
        ]

    def _dispatch(
        self, rate: Number, number: int, news: News, busy: int, queue: Queue
    ) -> Iterator[tuple[Number, State]]:
        """Queue the blocks that were found failed, in written order, and give every free crew the first of them."""
        machine = self._machine
        if Notice.CREW_FREE in news:
            busy -= 1
        elif Notice.MENDED not in news:
            for block in sorted(cast(tuple[Block, ...], news), key=lambda block: block.order):
                if block in self._placed:
                    ahead = sum(count for other, count in queue if other is block)
                    number = machine.undergo(number, Event(Action.PLACE, block, ahead))[0][1]
                last = queue[-1][1] if queue and queue[-1][0] is block else 0
                queue = (*(queue[:-1] if last else queue), (block, last + 1))
        ways = {number: rate}
        while queue and busy < self._crews:
            block, count = queue[0]
            busy, queue = busy + 1, queue[1:] if count == 1 else ((block, count - 1), *queue[1:])
            ways = self._after(ways, Event(Action.SERVE, block))
            if block in self._placed:
                ways = self._after(ways, Event(Action.ADVANCE, block))
        return ((weight, (other, busy, queue)) for other, weight in ways.items())

    def _after(self, ways: dict[int, Number], event: Event) -> dict[int, Number]:
        after: dict[int, Number] = {}
        for number, weight in ways.items():
            for chance, other, _ in self._machine.undergo(number, event) or [(1, number, ())]:
                after[other] = after.get(other, 0) + weight * chance
        return after
