"""All the states that a Behaviour can reach, with the rates between them and the jumps that its calendars make."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rbd import progress
from rbd.behaviour.arithmetic import Number
from rbd.behaviour.form import APPARENTLY_UP, UP, Behaviour, Calendar
from rbd.behaviour.terms import Term
from rbd.laws.law import Array
from rbd.model.collector import collector_paused
from rbd.solvers.markov.automata.automaton import MOST_STATES, Tallied, TooManyStates
from rbd.solvers.markov.chain import Chain, Mask
from rbd.solvers.markov.dynamics import NOTHING, Dynamics, State, Way
from rbd.solvers.markov.size import fewest_states, is_vast

WALK_AFTER = 15_000
"""So many states are found before a look at how large the chain is."""


@dataclass(frozen=True, eq=False)
class Steps:
    """Rates, or the chances of a jump, from ``tails`` to ``heads``.

    ``tallies`` has, by tally and block, the mean amount that each state earns: in a unit of time, or in the jump.
    """

    tails: list[int] = field(default_factory=list)
    heads: list[int] = field(default_factory=list)
    weights: list[Number] = field(default_factory=list)
    tallies: dict[tuple[str, str], dict[int, Number]] = field(default_factory=dict)

    def rewards(self, size: int) -> dict[tuple[str, str], Array]:
        """The tallies, if they are numbers, as an array over the states."""
        return {
            key: np.asarray(np.bincount(list(amounts), np.array(list(amounts.values()), dtype=float), size), float)
            for key, amounts in self.tallies.items()
        }


@dataclass(frozen=True, eq=False)
class StateSpace:
    """States in the order in which they were found. Rates are floats or SymPy expressions, as they were given.

    ``moves`` has no step from a state to itself. Each of ``jumps`` has the steps of every state, which add up to 1.
    """

    dynamics: Dynamics
    states: list[State] = field(default_factory=list)
    start: dict[int, Number] = field(default_factory=dict)
    moves: Steps = field(default_factory=Steps)
    jumps: dict[frozenset[Calendar], Steps] = field(default_factory=dict)
    _numbers: dict[State, int] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return len(self.states)

    @cached_property
    def up(self) -> Mask:
        return self.values(UP) > 0

    @cached_property
    def apparently_up(self) -> Mask:
        """Whether each state is up if blocks with unnoticed failures count as working."""
        return self.values(APPARENTLY_UP) > 0

    @cached_property
    def chain(self) -> Chain:
        """The chain between jumps, if the rates are numbers."""
        return self.chain_with(np.array(self.moves.weights, dtype=float), self.start)

    def chain_with(self, rates: Array, chances: Mapping[int, float]) -> Chain:
        """The chain with these numbers for the rates and for the chances at the start."""
        start = np.zeros(self.size)
        start[list(chances)] = list(chances.values())
        tails, heads = np.array(self.moves.tails, dtype=np.intp), np.array(self.moves.heads, dtype=np.intp)
        return Chain(start, tails[rates > 0], heads[rates > 0], rates[rates > 0], np.zeros(self.size))

    def values(self, term: Term) -> Array:
        """A term of the outermost component, such as UP or the Total of a child, in each state."""
        automaton = self.dynamics.automaton
        table = automaton.tables[term] if isinstance(term, str) else automaton.table_of(term)
        return np.array([table[number] for number, _ in self.states], dtype=float)

    def by_block(self, name: str) -> dict[str, Array]:
        """One that blocks have, such as UP, summed over the copies of each. The Behaviour must not be lumped."""
        found: dict[str, Array] = {}
        for index, (number, _) in enumerate(self.states):
            for block, value in self.dynamics.automaton.blocks(name, number, NOTHING):
                if block not in found:
                    found[block] = np.zeros(self.size)
                found[block][index] += value
        return found

    def transitions(self) -> dict[tuple[int, int], Number]:
        """The total rate from each state to each other."""
        total: dict[tuple[int, int], Number] = {}
        for tail, head, rate in zip(self.moves.tails, self.moves.heads, self.moves.weights, strict=True):
            total[tail, head] = total.get((tail, head), 0) + rate
        return total

    def words(self, index: int) -> list[str]:
        return self.dynamics.words(self.states[index])

    def number(self, state: State) -> int:
        if state not in self._numbers:
            self._numbers[state] = len(self.states)
            self.states.append(state)
        return self._numbers[state]

    def enter(self, steps: Steps, tail: int, ways: list[Way]) -> None:
        """Note where a state leads."""
        numbers, states, loops = self._numbers, self.states, steps is not self.moves
        for weight, state, tallies in ways:
            head = numbers.get(state)
            if head is None:
                head = numbers[state] = len(states)
                states.append(state)
            if head != tail or loops:
                steps.tails.append(tail)
                steps.heads.append(head)
                steps.weights.append(weight)
            for item in tallies:
                assert isinstance(item, Tallied)
                amounts = steps.tallies.setdefault((item.tally, item.block), {})
                amounts[tail] = amounts.get(tail, 0) + weight * item.amount


@collector_paused()
def explore(
    behaviour: Behaviour,
    *,
    until_down: bool = False,
    merge_down: bool = False,
    tallies: bool = False,
    instants: Iterable[frozenset[Calendar]] | None = None,
    most_states: int = MOST_STATES,
) -> StateSpace:
    """The Markov chain of a Behaviour, breadth first, at a few microseconds for each transition.

    With ``until_down`` nothing leaves a down state, and with ``merge_down`` too, one stands for all. Each of
    ``instants`` is a set of calendars that ring together, and gets a jump; by default each rings alone.
    Raises NotMarkov or TooManyStates.
    """
    dynamics = Dynamics(behaviour, until_down, tallies)
    if fewest_states(behaviour.system.component, until_down) > most_states:
        raise TooManyStates(most_states)
    ringing = [frozenset([one]) for one in dynamics.calendars] if instants is None else instants
    space = StateSpace(dynamics, jumps={calendars: Steps() for calendars in ringing})
    for chance, state, _ in dynamics.starts():
        space.start[space.number(state)] = space.start.get(space.number(state), 0) + chance
    moves, walked = dynamics.moves_to_one_end if merge_down else dynamics.moves, False
    with progress.task("Generating states") as advance:
        for tail, state in enumerate(space.states):
            space.enter(space.moves, tail, moves(state))
            for calendars, steps in space.jumps.items():
                space.enter(steps, tail, dynamics.jumps(state, calendars))
            walks, walked = not walked and space.size > WALK_AFTER, space.size > WALK_AFTER
            if space.size > most_states or (walks and is_vast(dynamics, state, most_states)):
                raise TooManyStates(most_states)
            if tail % 1024 == 1023:
                advance(1024)
    return space
