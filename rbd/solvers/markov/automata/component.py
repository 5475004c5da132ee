"""The automaton of one component. Its state is its variables, followed by its children's numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from rbd.behaviour.arithmetic import Number
from rbd.behaviour.form import (
    APPARENTLY_UP,
    FAILURE,
    Add,
    Calendar,
    Component,
    Count,
    Effect,
    Immediate,
    Join,
    Leave,
    Rate,
    Served,
    Set,
    Transition,
)
from rbd.behaviour.terms import Term, operands
from rbd.solvers.markov.automata.automaton import (
    MOST_STATES,
    Action,
    Automaton,
    Event,
    Joined,
    Left,
    Memo,
    Move,
    News,
    Scope,
    Tallied,
    Ticket,
    TooManyStates,
    Urgent,
)
from rbd.solvers.markov.automata.evaluation import Frame, Function, Names, Slots

FORGOTTEN = None
"""The one state of a component that has failed and stays so."""

UNPLACED = -1


class Surroundings(NamedTuple):
    """``watched`` are the names that any immediate transition reads, and ``defined`` the definitions around it.

    ``block`` takes its tallies, if those are wanted. The copies that it stands for are ``ranked`` in queues.
    """

    name: str
    block: str
    watched: frozenset[str]
    defined: frozenset[str]
    tallies: bool
    ranked: bool


def place_in(queue: str) -> str:
    """The variable with a copy's place among those of its kind in a queue, from 1; 0 if it is not in it."""
    return f"place in {queue}"


def due(transition: int) -> str:
    """The variable that is set from when a calendar rings until this transition has had its turn."""
    return f"due {transition}"


class ComponentAutomaton(Automaton):
    """The component has no Clock, and has the variables ``place_in`` its queues and ``due`` for its calendars."""

    def __init__(self, component: Component, children: Sequence[list[Automaton]], around: Surroundings) -> None:
        flat = [automaton for copies in children for automaton in copies]
        super().__init__(flat, width=len(component.variables) + len(flat))
        self.component, self.block, self._around = component, around.block, around
        self.children: Slots = list(enumerate(flat, len(component.variables)))
        places = iter(self.children)
        self._names = names = Names(component, [[next(places) for _ in copies] for copies in children])
        self._restless_children = [(place, child) for place, child in self.children if child.restless]
        own = [(one, names.function(one.guard)) for one in component.transitions]
        self._timed = [(*one, delay.rate, names.function(delay.speed)) for one, delay in _with(own, Rate)]
        self._immediate = sorted(((*one, delay.priority) for one, delay in _with(own, Immediate)), key=lambda x: -x[2])
        self._served = [(*one, delay.queue) for one, delay in _with(own, Served)]
        calendar = [(*one, names.variables[due(number)]) for number, (one, _) in enumerate(_with(own, Calendar))]
        self._calendar = sorted(calendar, key=lambda entry: entry[0].label == FAILURE)
        joins = {effect for one in component.transitions for effect in one.effects if isinstance(effect, Join)}
        self.tickets = {
            join.queue: Ticket(self, around.name, join.queue, (join.queue, -join.priority), around.ranked)
            for join in joins
        }
        self._needs: dict[str, frozenset[str]] = {}
        self.restless = bool(self._immediate or self._restless_children or component.stays_failed)
        self.urgent_inputs = self._read(Immediate, [child.urgent_inputs for child in flat])
        self.timed_inputs = self._read(Immediate | Rate, [child.timed_inputs for child in flat])
        self.inputs = self._read(Immediate | Served | Calendar, [child.inputs for child in flat])
        self.rests_alone = around.defined.isdisjoint(self.urgent_inputs)
        watched = {name for one, *_ in self._immediate for name in operands(one.guard)}
        by_itself = component.stays_failed or not watched <= names.variables.keys()
        self._roused_by_news_alone = all(child.rests_alone for child in flat) and not by_itself

    def _read(self, kind: Any, by_children: list[tuple[str, ...]]) -> tuple[str, ...]:
        terms = [term for one in self.component.transitions if isinstance(one.delay, kind) for term in one.terms]
        ends = [APPARENTLY_UP] * self.component.stays_failed
        return tuple(sorted(self._names.outside([*terms, *ends, *(name for some in by_children for name in some)])))

    def start(self, changed: Set | None = None) -> int:
        values = dict(self.component.variables) | ({changed.variable: changed.value} if changed else {})
        return self.number((*values.values(), *(child.start() for _, child in self.children)))

    def needs(self, name: str) -> frozenset[str]:
        if name not in self._needs:
            self._needs[name] = self._names.outside([name])
        return self._needs[name]

    def value(self, name: str, number: int, scope: Scope) -> Any:
        state = self.states[number]
        return 0 if state is FORGOTTEN else Frame(self._names, state, scope)[name]

    def table_of(self, term: Term) -> Memo:
        """By number, the values of a term that needs nothing from outside."""
        function, states = self._names.function(term), self.states
        return Memo(lambda one: 0 if states[one] is FORGOTTEN else function(Frame(self._names, states[one], {})))

    def blocks(self, name: str, number: int, scope: Scope) -> Iterator[tuple[str, Any]]:
        if (state := self.states[number]) is FORGOTTEN:
            return
        frame = Frame(self._names, state, scope)
        if self.block and name in self.component.declared:
            yield self.block, frame[name]
        for place, child in self.children:
            yield from child.blocks(name, state[place], frame)

    def words(self, number: int, scope: Scope) -> list[str]:
        name = self._around.name
        if (state := self.states[number]) is FORGOTTEN:
            return [f"{name} failed"]
        frame, function = Frame(self._names, state, scope), self._names.function
        words = [text for place, child in self.children for text in child.words(state[place], frame)]
        for phrase in self.component.phrases:
            if not function(phrase.when)(frame):
                continue
            subject = function(phrase.count)(frame) if phrase.count else name if phrase.named else ""
            if words and phrase.remark:
                words[-1] += f" ({phrase.before}{subject if phrase.count else ''}{phrase.after})"
            elif not phrase.remark:
                words.append(f"{phrase.before}{subject}{phrase.after}")
        return words

    def fresh_moves(self, number: int, scope: Scope) -> list[Move]:
        if (state := self.states[number]) is FORGOTTEN:
            return []
        frame, changed, numbers = Frame(self._names, state, scope), list(state), self._numbers
        moves: list[Move] = []
        rousing: list[Move] = []
        quiet = moves if self._roused_by_news_alone else rousing
        for place, child in self.children:
            for rate, other, news in child.moves(state[place], frame):
                changed[place] = other
                if news:
                    rousing.append(self._applied(rate, changed.copy(), news))
                else:
                    quiet.append((rate, numbers.get(after := tuple(changed)) or self.number(after), ()))
            changed[place] = state[place]
        for transition, guard, rate, speed in self._timed:
            if guard(frame) and (factor := speed(frame)) != 0:
                rousing += self._fired(transition, state, rate * factor)
        return moves + self.rested(rousing, scope) if rousing else moves

    def rested(self, moves: list[Move], scope: Scope) -> list[Move]:
        """The moves, each followed by immediate transitions for as long as nothing outside could come between."""
        if not (self.restless and self.rests_alone):
            return moves
        urgent = self.urgent
        return [way for move in moves for way in (self._rest(move, scope) if urgent(move[1], scope) else (move,))]

    def _rest(self, move: Move, scope: Scope) -> list[Move]:
        watched, work = self._around.watched, 0
        ways: dict[tuple[int, News], Number] = {move[1:]: move[0]}
        ended: dict[tuple[int, News], Number] = {}
        while ways:
            before, ways = ways, {}
            for (number, news), weight in before.items():
                heard = any(isinstance(item, Set | Add) and item.variable in watched for item in news)
                urgent = None if heard else self.urgent(number, scope)
                found = ways if urgent else ended
                for chance, other, more in urgent[1] if urgent else [(1, number, ())]:
                    found[other, news + more] = found.get((other, news + more), 0) + weight * chance
            work += len(ways)
            if work > 2 * MOST_STATES:
                raise TooManyStates
        return [(weight, number, news) for (number, news), weight in ended.items()]

    def _find_urgent(self, number: int, scope: Scope) -> Urgent:
        if (state := self.states[number]) is FORGOTTEN:
            return None
        frame = Frame(self._names, state, scope)
        best, where = None, 0
        for place, child in self._restless_children:
            if (found := child.urgent(state[place], frame)) and (best is None or found[0] > best[0]):
                best, where = found, place
        for transition, guard, priority in self._immediate:
            if (best is None or priority > best[0]) and guard(frame):
                return priority, self._fired(transition, state)
        if best:
            return best[0], self._lifted(state, where, best[1])
        if self.component.stays_failed and not self.value(APPARENTLY_UP, number, scope):
            return -math.inf, [(1, self.number(FORGOTTEN), ())]
        return None

    def _react(self, number: int, scope: Scope, event: Event) -> list[Move]:
        if (state := self.states[number]) is FORGOTTEN:
            return []
        frame = Frame(self._names, state, scope)
        for place, child in self.children:
            if moves := child.react(state[place], frame, event):
                return self.rested(self._lifted(state, place, moves), scope)
        return self.rested(self._own_reaction(frame, event), scope)

    def _own_reaction(self, frame: Frame, event: Event) -> list[Move]:
        state, ticket = frame.state, event.ticket
        if ticket is None:
            # Those that pass do so together with the next that fires, so that no other copy's turn comes between.
            for transition, guard, place in self._calendar:
                if state[place]:
                    state = _with_value(state, place, 0)
                    if guard(frame):
                        return self._fired(transition, state)
            return [] if state is frame.state else [(1, self.number(state), ())]
        if ticket.holder is self:
            place = self._names.variables[place_in(ticket.queue)]
            if event.action is Action.PLACE and state[place] == UNPLACED:
                return [(1, self.number(_with_value(state, place, event.place)), ())]
            for transition, guard, queue in self._served if event.action is Action.SERVE else ():
                if queue == ticket.queue and state[place] == 1 and guard(frame):
                    return self._fired(transition, state, first=(Leave(queue),))
        return []

    def _rewrite(self, number: int, event: Event) -> int:
        if self.states[number] is FORGOTTEN:
            return number
        state = list(self.states[number])
        for place, child in self.children:
            state[place] = child.rewritten(state[place], event)
        for transition, _, place in self._calendar:
            state[place] |= transition.delay in event.calendars
        if event.ticket and event.ticket.holder is self:
            place = self._names.variables[place_in(event.ticket.queue)]
            state[place] -= state[place] > event.place
        return self.number(tuple(state))

    def _lifted(self, state: tuple[int, ...], place: int, moves: list[Move]) -> list[Move]:
        """A child's moves as its own."""
        return [self._applied(weight, [*state[:place], to, *state[place + 1 :]], news) for weight, to, news in moves]

    def _fired(
        self, transition: Transition, state: tuple[int, ...], weight: Number = 1, first: tuple[Effect, ...] = ()
    ) -> list[Move]:
        return [self._applied(weight * one.chance, list(state), first + one.effects) for one in transition.outcomes]

    def _applied(self, weight: Number, state: list[int], effects: Iterable[Any]) -> Move:
        """The move that has these effects, or this news of a child. What is not its own business is passed on."""
        variables, news = self._names.variables, list[Any]()
        for effect in effects:
            kind = type(effect)
            if (kind is Set or kind is Add) and effect.variable in variables:
                place = variables[effect.variable]
                state[place] = effect.value if kind is Set else state[place] + effect.amount
            elif kind is Join:
                ticket = self.tickets[effect.queue]
                state[variables[place_in(effect.queue)]] = UNPLACED if ticket.ranked else 1
                news.append(Joined(ticket))
            elif kind is Leave:
                if effect.queue in self.tickets and state[place := variables[place_in(effect.queue)]]:
                    news.append(Left(self.tickets[effect.queue], state[place]))
                    state[place] = 0
            elif kind is Count:
                news += [Tallied(self.block, effect.tally, effect.amount)] * self._around.tallies
            else:
                news.append(effect)
        return weight, self.number(tuple(state)), tuple(news)


def _with(transitions: list[tuple[Transition, Function]], kind: Any) -> list[tuple[tuple[Transition, Function], Any]]:
    """Those with a delay of one kind, each with that delay."""
    return [(entry, entry[0].delay) for entry in transitions if isinstance(entry[0].delay, kind)]


def _with_value(state: tuple[int, ...], place: int, value: int) -> tuple[int, ...]:
    return (*state[:place], value, *state[place + 1 :])
