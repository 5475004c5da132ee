"""The moves of a whole system: those of its automaton, each followed by what its queues make of it."""

from __future__ import annotations

from collections.abc import Iterator

from rbd.behaviour.arithmetic import Number
from rbd.behaviour.form import UP, Behaviour, Calendar, Served
from rbd.solvers.markov.automata.automaton import Action, Event, Joined, Left, Memo, Move, News, Scope, Tallied, Ticket
from rbd.solvers.markov.automata.building import automaton_of
from rbd.solvers.markov.automata.component import ComponentAutomaton

Queues = tuple[tuple[Ticket, int], ...]
"""All that wait, by queue and then in their turn, as runs of counted copies."""

State = tuple[int, Queues]
Way = tuple[Number, State, News]
"""A rate or a chance, the state at rest that it leads to, and its tallies."""

NOTHING: Scope = {}
NO_NEWS: News = ()


class Dynamics:
    """With ``until_down`` nothing leaves a down state, which is all that a lifetime needs."""

    def __init__(self, behaviour: Behaviour, until_down: bool = False, tallies: bool = False) -> None:
        self.automaton: ComponentAutomaton = automaton_of(behaviour, tallies)
        delays = [transition.delay for transition in behaviour.system.component.all_transitions]
        self.calendars = frozenset(delay for delay in delays if isinstance(delay, Calendar))
        self._queues = len({delay.queue for delay in delays if isinstance(delay, Served)})
        self.census = behaviour.system.census
        self.until_down = until_down
        self._end: State | None = None
        self._up = self.automaton.tables[UP]
        self._served, self._sorted = Memo(self._serve), Memo(_sorted)

    def value(self, name: str, state: State) -> int:
        return int(self.automaton.tables[name][state[0]])

    def words(self, state: State) -> list[str]:
        """How a state differs from new, phrase by phrase."""
        words, lines = self.automaton.words(state[0], NOTHING), dict[str, list[str]]()
        for ticket, count in state[1]:
            lines.setdefault(ticket.queue, []).append(f"{count} × {ticket.name}" if count > 1 else ticket.name)
        for queue, line in lines.items():
            words += [f"queue{f' for {queue}' if self._queues > 1 else ''}: {', '.join(line)}"] * (len(line) > 1)
        return words

    def starts(self) -> list[Way]:
        return self._dispatched(self.automaton.rested([(1, self.automaton.start(), ())], NOTHING), ())

    def moves(self, state: State) -> list[Way]:
        number, queues = state
        if self.until_down and not self._up[number]:
            return []
        if self._queues:
            return self._dispatched(self.automaton.moves(number, NOTHING), queues)
        return [(rate, (other, ()), news) for rate, other, news in self.automaton.fresh_moves(number, NOTHING)]

    def moves_to_one_end(self, state: State) -> list[Way]:
        """The same, with the first down state that was met in place of every other."""
        ways, up = self.moves(state), self._up
        self._end = self._end or next((after for _, after, _ in ways if not up[after[0]]), None)
        return [way if up[way[1][0]] else (way[0], self._end, way[2]) for way in ways] if self._end else ways

    def jumps(self, state: State, calendars: frozenset[Calendar]) -> list[Way]:
        """Where the instant at which these calendars ring leads, with its chances."""
        if self.until_down and not self.value(UP, state):
            return [(1, state, ())]
        ringing = self.automaton.rewritten(state[0], Event(Action.RING, calendars=calendars))
        ways: dict[tuple[State, News], Number] = {((ringing, state[1]), ()): 1}
        ended = []
        while ways:
            before, ways = ways, {}
            for ((number, queues), tallies), weight in before.items():
                moves = self.automaton.react(number, NOTHING, Event(Action.FIRE))
                ended += [] if moves else [(weight, (number, queues), tallies)]
                for chance, after, more in self._dispatched(moves, queues):
                    key = after, tuple(sorted(tallies + more, key=str))
                    ways[key] = ways.get(key, 0) + weight * chance
        return ended

    def _dispatched(self, moves: list[Move], queues: Queues) -> list[Way]:
        """After each move, note who has joined or left a queue, and serve the first of any while one can be."""
        ways: list[Way] = []
        pending = [(weight, number, news, queues, NO_NEWS) for weight, number, news in moves]
        for weight, number, news, waiting, tallies in pending:
            if news:
                left, joined, more = self._sorted[news]
                tallies += more
                for ticket, place in left:
                    waiting = _without(waiting, ticket, place)
                    if ticket.ranked:
                        number = self.automaton.rewritten(number, Event(Action.ADVANCE, ticket, place))
                while joined and not joined[0].ranked:
                    waiting, joined = _with(waiting, joined[0]), joined[1:]
                if joined:
                    waiting, rest = _with(waiting, joined[0]), tuple(map(Joined, joined[1:]))
                    event = Event(Action.PLACE, joined[0], _waiting(waiting, joined[0]))
                    placed = self.automaton.react(number, NOTHING, event)
                    pending += [(weight * chance, other, rest, waiting, tallies) for chance, other, _ in placed]
                    continue
            for ticket in _firsts(waiting) if self._queues > 1 else waiting[0][:1] if waiting else ():
                if served := self._served[number, ticket]:
                    pending += [(weight * chance, other, news, waiting, tallies) for chance, other, news in served]
                    break
            else:
                ways.append((weight, (number, waiting), tallies))
        return ways

    def _serve(self, key: tuple[int, Ticket]) -> list[Move]:
        return self.automaton.react(key[0], NOTHING, Event(Action.SERVE, key[1]))


def _sorted(news: News) -> tuple[list[Left], tuple[Ticket, ...], News]:
    """Who has left a queue, the hindmost first; who has joined one; and the tallies. In a move, leaving comes first."""
    left = sorted((item for item in news if isinstance(item, Left)), key=lambda one: -one.place)
    joined = tuple(item.ticket for item in news if isinstance(item, Joined))
    return left, joined, tuple(item for item in news if isinstance(item, Tallied))


def _firsts(queues: Queues) -> Iterator[Ticket]:
    return (run[0] for place, run in enumerate(queues) if not place or queues[place - 1][0].queue != run[0].queue)


def _waiting(queues: Queues, ticket: Ticket) -> int:
    return sum(count for other, count in queues if other is ticket)


def _with(queues: Queues, ticket: Ticket) -> Queues:
    place = len(queues)
    while place and queues[place - 1][0].turn > ticket.turn:
        place -= 1
    if place and queues[place - 1][0] is ticket:
        return (*queues[: place - 1], (ticket, queues[place - 1][1] + 1), *queues[place:])
    return (*queues[:place], (ticket, 1), *queues[place:])


def _without(queues: Queues, ticket: Ticket, place: int) -> Queues:
    """Without the copy that has this place among those of its ticket."""
    if queues[0] == (ticket, 1):
        return queues[1:]
    for index, (other, count) in enumerate(queues):
        place -= count if other is ticket else 0
        if place <= 0:
            before, after = queues[:index], queues[index + 1 :]
            if count > 1:
                return (*before, (ticket, count - 1), *after)
            if before and after and before[-1][0] is after[0][0]:
                return (*before[:-1], (after[0][0], before[-1][1] + after[0][1]), *after[1:])
            return before + after
    raise AssertionError("a copy has left a queue that it was not in")
