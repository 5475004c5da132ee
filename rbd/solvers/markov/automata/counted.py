"""Interchangeable copies, lumped: a state says how many of them are in each state, and not which."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from rbd.behaviour.arithmetic import Number
from rbd.behaviour.form import Add, Copies, Set
from rbd.errors import LimitError
from rbd.solvers.markov.automata.automaton import (
    MOST_STATES,
    Action,
    Automaton,
    Event,
    Move,
    News,
    Scope,
    TooManyStates,
    Urgent,
)

State = tuple[tuple[int, int], ...]
"""States of one copy in ascending order, each with the number of copies that are in it."""


class Counted(Automaton):
    """``one`` is the automaton of each copy, and ``first`` their states at the start, with their counts."""

    def __init__(self, copies: Copies, one: Automaton, first: Sequence[tuple[int, int]]) -> None:
        super().__init__([one], width=4)
        self._copies, self.one, self.count = copies, one, copies.count
        self._first = tuple(sorted((state, count) for state, count in first if count))
        self.timed_inputs, self.urgent_inputs, self.inputs = one.timed_inputs, one.urgent_inputs, one.inputs
        self.restless, self.rests_alone = one.restless, one.rests_alone

    def start(self) -> int:
        return self.number(self._first)

    def needs(self, name: str) -> frozenset[str]:
        return self.one.needs(name)

    def value(self, name: str, number: int, scope: Scope) -> Any:
        if self.needs(name):
            return sum([self.one.value(name, one, scope) * count for one, count in self.states[number]])
        table = self.one.tables[name]
        return sum([table[one] * count for one, count in self.states[number]])

    def blocks(self, name: str, number: int, scope: Scope) -> Iterator[tuple[str, Any]]:
        for one, count in self.states[number]:
            yield from ((block, value * count) for block, value in self.one.blocks(name, one, scope))

    def words(self, number: int, scope: Scope) -> list[str]:
        """``2 × pump in repair``, or for a group ``2 × (pump in repair, valve queued)``."""
        name, counts = self._copies.name, Counter[str]()
        for one, count in self.states[number]:
            counts[", ".join(self.one.words(one, scope))] += count
        told = sorted(((text, count) for text, count in counts.items() if text), reverse=True)
        if self._copies.component.is_single:
            return [f"{count} {self._copies.counted}{text.removeprefix(name)}" for text, count in told]
        return [f"{count} × ({text})" for text, count in told]

    def fresh_moves(self, number: int, scope: Scope) -> list[Move]:
        state = self.states[number]
        return [
            (count * rate, self.number(_changed(state, one, other)), news)
            for one, count in state
            for rate, other, news in self.one.moves(one, scope)
        ]

    def _find_urgent(self, number: int, scope: Scope) -> Urgent:
        """Copies that change no variable outside do not compete, and all take their step at once."""
        state = self.states[number]
        found = [(*urgent, one, count) for one, count in state if (urgent := self.one.urgent(one, scope))]
        if not found:
            return None
        highest = max(priority for priority, *_ in found)
        ready = [(moves, one, count) for priority, moves, one, count in found if priority == highest]
        moves, one, count = ready[0]
        if any(isinstance(item, Set | Add) for _, _, news in moves for item in news):
            return highest, self._any_of(state, ready)
        return highest, self._all_of(state, moves, one, count)

    def _react(self, number: int, scope: Scope, event: Event) -> list[Move]:
        state = self.states[number]
        ready = [(moves, one, count) for one, count in state if (moves := self.one.react(one, scope, event))]
        if event.action is Action.SERVE and len(ready) > 1 and not event.place:
            raise LimitError(f"the copies of '{self._copies.name}' differ while they wait, and cannot be counted")
        return self._any_of(state, ready)

    def _rewrite(self, number: int, event: Event) -> int:
        counts = Counter[int]()
        for one, count in self.states[number]:
            counts[self.one.rewritten(one, event)] += count
        return self.number(tuple(sorted(counts.items())))

    def _any_of(self, state: State, ready: list[tuple[list[Move], int, int]]) -> list[Move]:
        """One of the copies that are ready moves, each with the same chance."""
        total = sum(count for _, _, count in ready)
        return [
            (chance if count == total else chance * Fraction(count, total), self.number(_changed(state, one, to)), news)
            for moves, one, count in ready
            for chance, to, news in moves
        ]

    def _all_of(self, state: State, moves: list[Move], one: int, count: int) -> list[Move]:
        """So many copies each take one of their outcomes, independently."""
        at_once = count if len(moves) == 1 else 1
        ways: dict[State, tuple[Number, News]] = {state: (1, ())}
        work = 0
        for _ in range(count // at_once):
            work += len(ways) * len(moves)
            if work > 5 * MOST_STATES:
                raise TooManyStates
            before, ways = ways, {}
            for counts, (weight, news) in before.items():
                for chance, other, more in moves:
                    after = _changed(counts, one, other, at_once)
                    ways[after] = ways.get(after, (0, ()))[0] + weight * chance, news + more * at_once
        return [(weight, self.number(counts), news) for counts, (weight, news) in ways.items()]


def _changed(state: State, old: int, new: int, copies: int = 1) -> State:
    counts = dict(state)
    counts[new] = counts.get(new, 0) + copies
    counts[old] -= copies
    if not counts[old]:
        del counts[old]
    return tuple(sorted(counts.items()))
