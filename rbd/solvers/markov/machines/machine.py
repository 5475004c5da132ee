"""What every part's state machine offers.

A machine numbers its states as it meets them, and a larger machine's state is made of its parts' numbers. The moves
out of a state are worked out once, so a move of the whole system costs little more than replacing one number.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from enum import Enum, IntEnum
from typing import Any, NamedTuple

from rbd.behaviour.arithmetic import Number
from rbd.errors import LimitError

MOST_STATES = 200_000
MOST_CELLS = 10_000_000
"""The states of one machine times the number of its parts."""

DEAD = None
"""The one state of a part that is down and has nothing in it that is ever repaired."""


class TooManyStates(LimitError):
    def __init__(self, most: int = MOST_STATES) -> None:
        super().__init__(f"the Markov chain has more than {most:,} states; use `rbd simulate`")


class Mode(IntEnum):
    """What a part is doing. Repair and detection go on in every mode."""

    STOPPED = 0
    WAITING = 1
    WORKING = 2


class Notice(Enum):
    MENDED = "a repair has ended"
    CREW_FREE = "and its crew is free"


class Event(NamedTuple):
    """Something done to a part from outside. ``subject`` is the machine, or the common cause, that it is meant for."""

    action: Action
    subject: Hashable
    place: int = 0


class Action(Enum):
    SHOCK = "a common cause strikes all its members"
    ADVANCE = "all queued copies of a block move up one place"
    PLACE = "the copy that has just joined the queue learns its place"
    SERVE = "a crew takes the first queued copy"
    START = "a waiting item goes on duty"


FOR_EVERY_COPY = frozenset({Action.SHOCK, Action.ADVANCE})

News = tuple[Hashable, ...]
"""Notices, and the machine of each block that joins the repair queue."""

Move = tuple[Number, int, News]
"""A rate or a chance, the state it leads to, and what happened on the way."""


class Machine(ABC):
    """``up`` and ``seems`` give for each state the number of copies that work, and that are not known to have failed.

    Machines with equal ``key`` behave alike, and may be lumped. Nothing in a ``mortal`` one is ever repaired.
    """

    single = False
    """Whether it is one block."""

    fails_whole = False
    """Whether, once it is known to be down, its insides matter only for its repair."""

    spare_is_new = False
    """Whether it is always as new while it is a spare that seems sound."""

    def __init__(self, name: str, key: Hashable, parts: Sequence[Machine] = (), mortal: bool = True) -> None:
        self.name, self.key, self.parts = name, key, tuple(parts)
        self.mortal: bool = mortal and all(part.mortal for part in parts)
        self.subjects: set[Hashable] = {self}.union(*(part.subjects for part in parts))
        self.states: list[Any] = []
        self.up: list[int] = []
        self.seems: list[int] = []
        self._numbers: dict[Hashable, int] = {}
        self._moves: dict[int, list[Move]] = {}
        self._outcomes: dict[tuple[int, Event], list[Move]] = {}

    @property
    def struck(self) -> bool:
        """Whether a common cause strikes inside it."""
        return any(isinstance(subject, int) for subject in self.subjects)

    def number(self, state: Hashable) -> int:
        number = self._numbers.get(state)
        if number is None:
            up, seems = (0, 0) if state is DEAD else self.judge(state)
            if self.mortal and self.fails_whole and not seems and state is not DEAD:
                return self._numbers.setdefault(state, self.number(DEAD))
            number = self._numbers[state] = len(self.states)
            if number > 4 * MOST_STATES or number * len(self.parts) > MOST_CELLS:
                raise TooManyStates(min(number - 1, MOST_STATES))
            self.states.append(state)
            self.up.append(up)
            self.seems.append(seems)
        return number

    def moves(self, number: int, mode: Mode) -> list[Move]:
        """What may happen by itself in a state, with its rate."""
        moves = self._moves.get(3 * number + mode)
        if moves is None:
            moves = self._moves[3 * number + mode] = self.fresh_moves(number, mode)
        return moves

    def fresh_moves(self, number: int, mode: Mode) -> list[Move]:
        """The same, without keeping them."""
        state = self.states[number]
        return [] if state is DEAD else self.leave(state, mode)

    def undergo(self, number: int, event: Event) -> list[Move]:
        """What an event may lead to, with its chance; nothing if it has no effect."""
        if event.subject not in self.subjects or self.states[number] is DEAD:
            return []
        outcomes = self._outcomes.get((number, event))
        if outcomes is None:
            outcomes = self._outcomes[number, event] = self.react(self.states[number], event)
        return outcomes

    def words(self, number: int) -> list[str]:
        """How a state differs from new."""
        state = self.states[number]
        return [f"{self.name} failed"] if state is DEAD else self.describe(state)

    def copied(self) -> Iterator[Hashable]:
        """The machines inside that stand for a part of several lumped copies."""
        for part in self.parts:
            yield from part.copied()

    def fewest_states(self) -> int:
        """A number of states that it is sure to reach if it is never stopped."""
        return 1

    def fewest_states_up(self) -> int:
        """A number of states that it is sure to reach before it first fails."""
        return 1

    @abstractmethod
    def starts(self) -> list[Move]:
        """The states at time 0, with their chances."""

    @abstractmethod
    def judge(self, state: Any) -> tuple[int, int]:
        """``up`` and ``seems`` of a state."""

    @abstractmethod
    def leave(self, state: Any, mode: Mode) -> list[Move]: ...

    @abstractmethod
    def react(self, state: Any, event: Event) -> list[Move]: ...

    @abstractmethod
    def describe(self, state: Any) -> list[str]: ...


def label(function: str, parts: Sequence[Machine]) -> str:
    """A name for a group that the user gave none."""
    names = ", ".join(part.name for part in parts[:3]) + (", …" if len(parts) > 3 else "")
    return f"{function}({names[:60]})"


def together(choices: Sequence[Sequence[Move]]) -> list[tuple[Number, tuple[int, ...], News]]:
    """Every way to take one of each list of independent outcomes."""
    ways: list[tuple[Number, tuple[int, ...], News]] = [(1, (), ())]
    for choice in choices:
        if len(ways) * len(choice) > MOST_STATES:
            raise TooManyStates
        ways = [(w * chance, (*taken, state), news + more) for w, taken, news in ways for chance, state, more in choice]
    return ways
