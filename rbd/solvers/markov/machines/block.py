"""One block: it ages, fails, is noticed, waits for a crew and is repaired."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from rbd.behaviour.arithmetic import Number
from rbd.model.model import StateGraph
from rbd.solvers.markov.machines.machine import DEAD, Action, Event, Machine, Mode, Move, News, Notice
from rbd.solvers.markov.phases import END, Branches, Phases

UNPLACED = -1


class Behaviour(NamedTuple):
    """All that tells one block from another. Without ``repair`` it stays failed."""

    life: Phases
    idle_rate: Number = 0
    repair: Phases | None = None
    hidden: tuple[Number, Number] = (0, 1)
    detection: Phases | None = None
    cause: int | None = None


class Condition(Enum):
    SOUND = "in stage"
    HIDDEN = "failed unnoticed"
    QUEUED = "queued"
    REPAIR = "in repair"


State = tuple[Condition, int]
"""A condition and its phase; when queued, the place among the queued copies, if that matters."""


class Block(Machine):
    """With ``queues`` it must wait for a crew. ``order`` is its place in reading order."""

    single = True

    def __init__(self, name: str, behaviour: Behaviour, queues: bool, order: tuple[int, ...]) -> None:
        super().__init__(name, behaviour, mortal=behaviour.repair is None)
        self.behaviour, self.queues, self.order = behaviour, queues, order
        fails_as_spare = behaviour.idle_rate != 0 or behaviour.cause is not None
        self.spare_is_new = len(behaviour.life.moves) == 1 and not (behaviour.detection and fails_as_spare)
        if behaviour.cause is not None:
            self.subjects.add(behaviour.cause)

    def starts(self) -> list[Move]:
        return self._follow(Condition.SOUND, self.behaviour.life.start)

    def judge(self, state: State) -> tuple[int, int]:
        return int(state[0] is Condition.SOUND), int(state[0] in (Condition.SOUND, Condition.HIDDEN))

    def leave(self, state: State, mode: Mode) -> list[Move]:
        condition, phase = state
        if condition is Condition.SOUND and mode is not Mode.WORKING:
            idle = mode is Mode.WAITING and self.behaviour.idle_rate != 0
            return self._follow(condition, ((self.behaviour.idle_rate, END),)) if idle else []
        phases = self._phases(condition)
        return self._follow(condition, phases.moves[phase]) if phases else []

    def react(self, state: State, event: Event) -> list[Move]:
        condition, place = state
        if event.action is Action.SHOCK:
            return self._finish(condition) if condition is Condition.SOUND else []
        if condition is not Condition.QUEUED:
            return []
        if event.action is Action.SERVE:
            return self._begin(Condition.REPAIR) if place <= 0 else []
        if event.action is Action.ADVANCE:
            return [(1, self.number((condition, place - 1)), ())]
        return [(1, self.number((condition, event.place)), ())] if place == UNPLACED else []

    def describe(self, state: State) -> list[str]:
        condition, phase = state
        phases = self._phases(condition)
        if condition is Condition.SOUND:
            new = self.behaviour.life.start == ((1, phase),) or len(self.behaviour.life.moves) == 1
            return [] if new else [f"{self.name} in stage {phase + 1}"]
        if phases is None:
            return [f"{self.name} queued" + (f" (no. {phase + 1})" if phase > 0 else "")]
        return [f"{self.name} {condition.value}" + (f" (stage {phase + 1})" if len(phases.moves) > 1 else "")]

    def fewest_states(self) -> int:
        return 2 if any(self.behaviour.life.moves) else 1

    def _phases(self, condition: Condition) -> Phases | None:
        life, _, repair, _, detection, _ = self.behaviour
        return {Condition.SOUND: life, Condition.HIDDEN: detection, Condition.REPAIR: repair}.get(condition)

    def _begin(self, condition: Condition) -> list[Move]:
        phases = self._phases(condition)
        return self._follow(condition, phases.start) if phases else [(1, self.number(DEAD), ())]

    def _follow(self, condition: Condition, branches: Branches) -> list[Move]:
        moves: list[Move] = []
        for weight, phase in branches:
            if phase == END:
                moves += _scaled(weight, self._finish(condition))
            else:
                moves.append((weight, self.number((condition, phase)), ()))
        return moves

    def _finish(self, condition: Condition) -> list[Move]:
        """What comes after the last phase of a condition."""
        if condition is Condition.REPAIR:
            news = (Notice.MENDED, Notice.CREW_FREE) if self.queues else (Notice.MENDED,)
            return _scaled(1, self._begin(Condition.SOUND), news)
        if condition is Condition.SOUND and self.behaviour.detection:
            hidden, noticed = self.behaviour.hidden
            return _scaled(noticed, self._finish(Condition.HIDDEN)) + _scaled(hidden, self._begin(Condition.HIDDEN))
        if self.queues and self.behaviour.repair:
            return [(1, self.number((Condition.QUEUED, UNPLACED)), (self,))]
        return self._begin(Condition.REPAIR)


def _scaled(weight: Number, moves: list[Move], news: News = ()) -> list[Move]:
    return [(weight * chance, state, news + more) for chance, state, more in moves if weight != 0]


class HandWritten(Machine):
    """A ``states`` block with its repairs. It needs no crew, is never stopped, and rests while it is a sound spare."""

    single = True

    def __init__(self, name: str, graph: StateGraph, phases: Phases) -> None:
        self._graph, self._phases = graph, phases
        self._holds = tuple(state in graph.up for state in graph.states)
        super().__init__(name, (phases, self._holds), mortal=False)

    def starts(self) -> list[Move]:
        return [(chance, self.number(state), ()) for chance, state in self._phases.start]

    def judge(self, state: int) -> tuple[int, int]:
        return int(self._holds[state]), int(self._holds[state])

    def leave(self, state: int, mode: Mode) -> list[Move]:
        holds = self._holds
        return [
            (rate, self.number(head), (Notice.MENDED,) if holds[head] > holds[state] else ())
            for rate, head in self._phases.moves[state]
            if mode is not Mode.WAITING or not holds[state]
        ]

    def react(self, state: int, event: Event) -> list[Move]:
        return []

    def describe(self, state: int) -> list[str]:
        return [f"{self.name}: {self._graph.states[state]}"]
