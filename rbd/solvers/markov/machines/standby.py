"""A standby group: items on duty, spares that wait, and a switch that can fail."""

from __future__ import annotations

from collections.abc import Sequence

from rbd.behaviour.arithmetic import Number
from rbd.solvers.markov.machines.copies import Copies
from rbd.solvers.markov.machines.machine import Action, Event, Machine, Mode, Move, News, Notice, label, together

PostState = tuple[int, bool]
"""The item's state, and whether it is on duty."""

State = tuple[tuple[int, ...], bool]
"""The state of each run of items, and whether a changeover has failed."""


class Post(Machine):
    """An item with its role. It stays on duty until it is known to be down, and works while it really holds."""

    def __init__(self, item: Machine) -> None:
        super().__init__(item.name, item.key, [item])
        self.item, self.single = item, item.single
        self.start = Event(Action.START, self)

    def starts(self, on_duty: bool = False) -> list[Move]:
        return self._wrapped(self.item.starts(), on_duty)

    def judge(self, state: PostState) -> tuple[int, int]:
        return state[1] * self.item.up[state[0]], int(state[1])

    def leave(self, state: PostState, mode: Mode) -> list[Move]:
        inner, on_duty = state
        working = on_duty and self.item.up[inner]
        return self._wrapped(self.item.moves(inner, mode if working else min(mode, Mode.WAITING)), on_duty)

    def react(self, state: PostState, event: Event) -> list[Move]:
        inner, on_duty = state
        if event == self.start:
            return [] if on_duty or not self.item.seems[inner] else [(1, self.number((inner, True)), ())]
        return self._wrapped(self.item.undergo(inner, event), on_duty)

    def describe(self, state: PostState) -> list[str]:
        words = self.item.words(state[0])
        spare = self.item.seems[state[0]] and not state[1]
        return [*words[:-1], f"{words[-1]} (spare)"] if words and spare else words

    def _wrapped(self, moves: list[Move], on_duty: bool) -> list[Move]:
        seems = self.item.seems
        return [(weight, self.number((inner, on_duty and bool(seems[inner]))), news) for weight, inner, news in moves]


class StandbyGroup(Machine):
    """``runs`` are the items in written order, each with its count and its names; ``switch`` is (succeeds, fails)."""

    fails_whole = True

    def __init__(
        self, name: str | None, runs: Sequence[tuple[Machine, int, list[str]]], need: int, switch: tuple[Number, Number]
    ) -> None:
        self._posts = [Post(item) for item, _, _ in runs]
        self._runs = [Copies(post, count, names) for post, (_, count, names) in zip(self._posts, runs, strict=True)]
        super().__init__(
            name or label("standby", self._runs), (need, switch, *(run.key for run in self._runs)), self._runs
        )
        self._need, self._switch = need, switch
        self._first_duty = []
        for run in self._runs:
            self._first_duty.append(min(need, run.count))
            need -= self._first_duty[-1]

    def starts(self) -> list[Move]:
        choices = [
            run.spread([(post.starts(on_duty=True), duty), (post.starts(), run.count - duty)])
            for run, post, duty in zip(self._runs, self._posts, self._first_duty, strict=True)
        ]
        return [move for chance, runs, news in together(choices) for move in self._change_over(chance, runs, news)]

    def judge(self, state: State) -> tuple[int, int]:
        runs, stuck = state
        up = sum(run.up[one] for run, one in zip(self._runs, runs, strict=True))
        return int(not stuck and up == self._need), int(not stuck and self._on_duty(runs) == self._need)

    def leave(self, state: State, mode: Mode) -> list[Move]:
        runs, stuck = state
        moves: list[Move] = []
        for place, run in enumerate(self._runs):
            for rate, one, news in run.moves(runs[place], mode):
                after = (*runs[:place], one, *runs[place + 1 :])
                if Notice.MENDED in news:
                    moves += self._resume(rate, after, news, place, runs[place])
                else:
                    moves += self._change_over(rate, after, news, stuck)
        return moves

    def react(self, state: State, event: Event) -> list[Move]:
        runs, stuck = state
        outcomes = [run.undergo(one, event) for run, one in zip(self._runs, runs, strict=True)]
        if not any(outcomes):
            return []
        ways = together([some or [(1, one, ())] for some, one in zip(outcomes, runs, strict=True)])
        return [move for chance, after, news in ways for move in self._change_over(chance, after, news, stuck)]

    def describe(self, state: State) -> list[str]:
        runs, stuck = state
        words = [text for run, one in zip(self._runs, runs, strict=True) for text in run.words(one)]
        for run, one, first in zip(self._runs, runs, self._first_duty, strict=True):
            if run.seems[one] > first:
                words.append(f"{run.name if run.count == 1 else run.counted(run.seems[one])} on duty")
        return [*words, f"changeover failed in {self.name}"] if stuck else words

    def _on_duty(self, runs: tuple[int, ...]) -> int:
        return sum(run.seems[one] for run, one in zip(self._runs, runs, strict=True))

    def _spares(self, place: int, number: int) -> int:
        run = self._runs[place]
        return run.fitting(run.states[number], self._posts[place].start)

    def _started(self, runs: tuple[int, ...], place: int) -> list[tuple[Number, tuple[int, ...]]]:
        outcomes = self._runs[place].undergo(runs[place], self._posts[place].start)
        return [(chance, (*runs[:place], one, *runs[place + 1 :])) for chance, one, _ in outcomes]

    def _resume(self, rate: Number, runs: tuple[int, ...], news: News, place: int, before: int) -> list[Move]:
        """After a repair every vacancy is filled without risk, first by the item that has just come back."""
        back = self._on_duty(runs) < self._need and self._spares(place, runs[place]) > self._spares(place, before)
        ways = self._started(runs, place) if back else [(1, runs)]
        return [move for chance, after in ways for move in self._change_over(rate * chance, after, news, sure=True)]

    def _change_over(
        self, weight: Number, runs: tuple[int, ...], news: News, stuck: bool = False, sure: bool = False
    ) -> list[Move]:
        """Fill the vacancies one by one with the first spares that seem sound, until a changeover fails."""
        succeeds, fails = (1, 0) if sure else self._switch
        moves: list[Move] = []
        ways = [(weight, runs)]
        while ways:
            weight, runs = ways.pop()
            vacant = not stuck and self._on_duty(runs) < self._need
            started = next(filter(None, (self._started(runs, i) for i in range(len(runs)))), []) if vacant else []
            if not started:
                moves.append((weight, self.number((runs, stuck)), news))
            elif fails != 0:
                moves.append((weight * fails, self.number((runs, True)), news))
            ways += [(weight * succeeds * chance, after) for chance, after in started if succeeds != 0]
        return moves
