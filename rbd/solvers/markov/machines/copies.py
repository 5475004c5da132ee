"""Interchangeable parts, lumped: a state says how many of them are in each state, and not which."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction

from rbd.behaviour.arithmetic import Number
from rbd.solvers.markov.machines.machine import (
    FOR_EVERY_COPY,
    MOST_CELLS,
    Event,
    Machine,
    Mode,
    Move,
    News,
    TooManyStates,
)

State = tuple[tuple[int, int], ...]
"""States of one copy in ascending order, each with the number of copies that are in it."""


class Copies(Machine):
    """``count`` copies of one machine. ``names`` are those of the different things lumped, if there are several."""

    def __init__(self, part: Machine, count: int, names: Sequence[str] = ()) -> None:
        self.part, self.count, self.names = part, count, tuple(dict.fromkeys(names))
        listed = self.names if len(self.names) <= 4 else (self.names[0], "…", self.names[-1])
        self._label = f"of {{{', '.join(listed)}}}" if len(self.names) > 1 else f"× {part.name}"
        name = part.name if count == 1 else ", ".join(listed) if len(self.names) > 1 else f"{count} × {part.name}"
        super().__init__(name, (part.key, count), [part])
        self.spare_is_new = part.spare_is_new

    def starts(self) -> list[Move]:
        return self.spread([(self.part.starts(), self.count)])

    def judge(self, state: State) -> tuple[int, int]:
        up, seems = self.part.up, self.part.seems
        return sum(up[one] * count for one, count in state), sum(seems[one] * count for one, count in state)

    def leave(self, state: State, mode: Mode) -> list[Move]:
        return [
            (count * rate, self.number(_changed(state, one, other)), news)
            for one, count in state
            for rate, other, news in self.part.moves(one, mode)
        ]

    def react(self, state: State, event: Event) -> list[Move]:
        """An event for one copy takes any of those that it fits with equal chance."""
        fitting = self.fitting(state, event)
        if fitting and event.action in FOR_EVERY_COPY:
            return self.spread([(self.part.undergo(one, event) or [(1, one, ())], count) for one, count in state])
        return [
            (
                chance * (1 if count == fitting else Fraction(count, fitting)),
                self.number(_changed(state, one, to)),
                news,
            )
            for one, count in state
            for chance, to, news in self.part.undergo(one, event)
        ]

    def fitting(self, state: State, event: Event) -> int:
        """The number of copies on which an event has an effect."""
        return sum(count for one, count in state if self.part.undergo(one, event))

    def spread(self, groups: Sequence[tuple[Sequence[Move], int]]) -> list[Move]:
        """The states that come about when so many copies each take one of their outcomes, independently."""
        ways: dict[State, tuple[Number, News]] = {(): (1, ())}
        work = 0
        for outcomes, count in groups:
            at_once = count if len(outcomes) == 1 else 1
            for _ in range(count and count // at_once):
                work += len(ways) * len(outcomes)
                if work > MOST_CELLS // 10:
                    raise TooManyStates
                before, ways = ways, {}
                for state, (weight, news) in before.items():
                    for chance, one, more in outcomes:
                        grown = _changed(state, None, one, at_once)
                        ways[grown] = ways.get(grown, (0, ()))[0] + weight * chance, news + more * at_once
        return [(weight, self.number(state), news) for state, (weight, news) in ways.items()]

    def describe(self, state: State) -> list[str]:
        counts: Counter[str] = Counter()
        for one, count in state:
            counts[", ".join(self.part.words(one))] += count
        del counts[""]
        if self.count == 1:
            return list(counts)
        if self.part.single:
            return [self.counted(count) + words.removeprefix(self.part.name) for words, count in counts.items()]
        return [f"{count} × ({words})" for words, count in counts.items()]

    def counted(self, count: int) -> str:
        """``2 × pump``, or ``2 of {A, B, C}``."""
        return f"{count} {self._label}"

    def copied(self) -> Iterator[Hashable]:
        return iter(self.part.subjects) if self.count > 1 and not self.part.single else super().copied()

    def fewest_states(self) -> int:
        return (self.part.fewest_states() - 1) * self.count + 1


def _changed(state: State, old: int | None, new: int, copies: int = 1) -> State:
    counts = dict(state)
    counts[new] = counts.get(new, 0) + copies
    if old is not None:
        counts[old] -= copies
        if not counts[old]:
            del counts[old]
    return tuple(sorted(counts.items()))
