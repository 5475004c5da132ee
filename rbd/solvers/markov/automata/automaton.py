"""What the automaton of a component, and that of counted copies, have in common.

An automaton numbers its states as it meets them, and a larger one's state is made of its children's numbers. The moves
out of a state are kept by the values that they read outside, so a move of the whole system costs little more than
replacing one number.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any, NamedTuple

from rbd.behaviour.arithmetic import Number
from rbd.behaviour.form import Add, Calendar, Set
from rbd.errors import LimitError

MOST_STATES = 200_000
MOST_CELLS = 20_000_000
"""The states of one automaton times the numbers in each."""

Scope = Mapping[str, Any]
"""The values of the variables and definitions around a component."""


class TooManyStates(LimitError):
    def __init__(self, most: int = MOST_STATES) -> None:
        super().__init__(f"the Markov chain has more than {most:,} states")


@dataclass(frozen=True, eq=False)
class Ticket:
    """The copies of one component in one queue. If they are ``ranked``, each knows its place among them.

    Those with the lower ``turn`` stand further forward.
    """

    holder: Automaton
    name: str
    queue: str
    turn: tuple[str, Number]
    ranked: bool


class Joined(NamedTuple):
    ticket: Ticket


class Left(NamedTuple):
    ticket: Ticket
    place: int


class Tallied(NamedTuple):
    block: str
    tally: str
    amount: Number


News = tuple[Set | Add | Joined | Left | Tallied, ...]
"""What a move does outside the automaton."""

Move = tuple[Number, int, News]
"""A rate or a chance, the state that it leads to, and its news."""

Urgent = tuple[float, list[Move]] | None
"""The priority and the outcomes of the immediate transition that is next."""


class Action(Enum):
    SERVE = "the first copy in a queue is served"
    PLACE = "a copy that has just joined a queue learns its place"
    FIRE = "the first calendar transition that is due fires"
    ADVANCE = "all copies behind a place in a queue move up"
    RING = "all transitions of some calendars fall due"


class Event(NamedTuple):
    """Something done from outside: to one copy by ``react``, or to all by ``rewritten``.

    To SERVE with a ``place`` is to serve any of the copies that have it, for a look at all that could happen.
    """

    action: Action
    ticket: Ticket | None = None
    place: int = 0
    calendars: frozenset[Calendar] = frozenset()


class Memo(dict[Any, Any]):
    """A function's values, worked out when they are first looked up."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __missing__(self, key: Any) -> Any:
        value = self[key] = self._function(key)
        return value


class Automaton(ABC):
    """``timed_inputs``, ``urgent_inputs`` and ``inputs`` are the outside names that its moves, its immediate
    transitions and its reactions depend on. It is ``restless`` if it has immediate transitions, and
    ``rests_alone`` if it can tell from outside variables alone whether they fire.

    ``tables[name][number]`` is the ``value`` of a name that needs nothing from outside.
    """

    timed_inputs: tuple[str, ...]
    urgent_inputs: tuple[str, ...]
    inputs: tuple[str, ...]
    restless: bool
    rests_alone: bool

    def __init__(self, children: list[Automaton], width: int) -> None:
        self.states: list[Any] = []
        self.inside: set[Automaton] = {self}.union(*(child.inside for child in children))
        self.tables = Memo(lambda name: Memo(lambda number: self.value(name, number, {})))
        self._most = min(8 * MOST_STATES, MOST_CELLS // max(width, 1))
        self._numbers: dict[Hashable, int] = {}
        self._moves: dict[Hashable, list[Move]] = {}
        self._urgent: dict[Hashable, Urgent] = {}
        self._reactions: dict[Hashable, list[Move]] = {}
        self._rewritten: dict[Hashable, int] = {}

    def number(self, state: Hashable) -> int:
        number = self._numbers.get(state)
        if number is None:
            number = self._numbers[state] = len(self.states)
            if number > self._most:
                raise TooManyStates(min(self._most, MOST_STATES))
            self.states.append(state)
        return number

    def moves(self, number: int, scope: Scope) -> list[Move]:
        """What may happen by itself in a state at rest, with its rate."""
        key = (number, *[scope[name] for name in self.timed_inputs]) if self.timed_inputs else number
        moves = self._moves.get(key)
        if moves is None:
            moves = self._moves[key] = self.fresh_moves(number, scope)
        return moves

    def urgent(self, number: int, scope: Scope) -> Urgent:
        key = (number, *[scope[name] for name in self.urgent_inputs]) if self.urgent_inputs else number
        if key not in self._urgent:
            self._urgent[key] = self._find_urgent(number, scope)
        return self._urgent[key]

    def react(self, number: int, scope: Scope, event: Event) -> list[Move]:
        """What an event for one copy leads to; nothing if it fits none."""
        if event.ticket and event.ticket.holder not in self.inside:
            return []
        key = (number, event, *[scope[name] for name in self.inputs])
        moves = self._reactions.get(key)
        if moves is None:
            moves = self._reactions[key] = self._react(number, scope, event)
        return moves

    def rewritten(self, number: int, event: Event) -> int:
        """The state after an event for all copies."""
        if event.ticket and event.ticket.holder not in self.inside:
            return number
        if (number, event) not in self._rewritten:
            self._rewritten[number, event] = self._rewrite(number, event)
        return self._rewritten[number, event]

    @abstractmethod
    def start(self) -> int:
        """The state at time 0, before it has come to rest."""

    @abstractmethod
    def needs(self, name: str) -> frozenset[str]:
        """The outside names on which one of its own depends."""

    @abstractmethod
    def value(self, name: str, number: int, scope: Scope) -> Any:
        """A variable or a definition, summed over the copies."""

    @abstractmethod
    def blocks(self, name: str, number: int, scope: Scope) -> Iterator[tuple[str, Any]]:
        """The same for each block inside that has this name, with the block's own."""

    @abstractmethod
    def words(self, number: int, scope: Scope) -> list[str]:
        """How a state differs from new."""

    @abstractmethod
    def fresh_moves(self, number: int, scope: Scope) -> list[Move]:
        """``moves``, without keeping them."""

    @abstractmethod
    def _find_urgent(self, number: int, scope: Scope) -> Urgent: ...

    @abstractmethod
    def _react(self, number: int, scope: Scope, event: Event) -> list[Move]: ...

    @abstractmethod
    def _rewrite(self, number: int, event: Event) -> int: ...
