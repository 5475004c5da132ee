"""Modules that follow a calendar, and whose other times are all made of exponential phases."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

from rbd.behaviour.compiler import FEATURES
from rbd.behaviour.form import Behaviour, Calendar
from rbd.errors import LimitError
from rbd.numerics.periods import MOST_INSTANTS, Calendars, by_cycle, common_cycles, too_many
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Process, Question, Refusal, Solver
from rbd.solvers.markov.solver import behaviour_of

if TYPE_CHECKING:
    from rbd.solvers.markov.statespace import StateSpace

MOST_STATES = 2000
"""Its matrices are dense."""
FEW_STATES = 30
SECONDS_PER_CUBE = 1e-9


@dataclass(eq=False)
class _Explored:
    space: StateSpace
    calendars: tuple[Calendar, ...]
    process: Process | None = None
    """Kept if it is small, since the parts of a safety function ask for it again."""


class PeriodicChain(Solver):
    name = "periodic"
    title = "Markov chain with jumps"
    questions = frozenset({Kind.FIRST_FAILURE, Kind.STEADY, Kind.OVER_TIME, Kind.READINESS, Kind.REWARDS})
    features = FEATURES - {"replace.age"}

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        found = _chain_of(module, question.kind)
        if isinstance(found, Refusal):
            return found
        if isinstance(calendars := jumps_of(found.space, found.calendars, question), Refusal):
            return calendars
        return Offer("exact", 1e-3 + found.space.size**3 * SECONDS_PER_CUBE, found.space.size, calendars)

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        from rbd.solvers.markov.periodic.process import JumpChain, from_new, long_run

        found = _chain_of(module, question.kind)
        assert not isinstance(found, Refusal)
        states = found.space.size
        if question.kind is Kind.REWARDS:
            from rbd.solvers.markov.periodic.rewards import rewards

            return Answer(rewards=rewards(found.space, found.calendars, question), states=states)
        if question.kind is Kind.FIRST_FAILURE:
            from rbd.solvers.markov.periodic.first_failure import FirstFailure

            return Answer(law=FirstFailure(JumpChain(found.space, found.calendars)), states=states)
        process_of = long_run if question.kind is Kind.STEADY else from_new
        process = found.process or process_of(JumpChain(found.space, found.calendars))
        found.process = process if states <= FEW_STATES and question.kind is Kind.STEADY else None
        return Answer(process=process, states=states)


def calendars_of(behaviour: Behaviour) -> tuple[Calendar, ...]:
    delays = {one.delay for one in behaviour.system.component.all_transitions if isinstance(one.delay, Calendar)}
    return tuple(sorted(delays, key=lambda one: (one.first, one.period or 0)))


def jumps_of(space: StateSpace, calendars: tuple[Calendar, ...], question: Question) -> tuple[Calendars, ...] | Refusal:
    """The calendars for an Offer, if the chain can be followed through as many of their instants as is asked."""
    from rbd.numerics.sawtooth import why_no_phases
    from rbd.solvers.markov.periodic.process import rounds_to_settle

    every = Calendars([(one.first, one.period) for one in calendars])
    if question.kind is Kind.FIRST_FAILURE:  # whole cycles are skipped
        return ()
    if not question.settled:
        return Refusal(too_many(MOST_INSTANTS)) if every.rings(question.horizon) > MOST_INSTANTS else (every,)
    groups = by_cycle(every.times, pace := float(space.chain.leaving.max()))
    if len(cycles := list(groups)) > 1:
        if not rounds_to_settle(space, calendars):
            return Refusal(
                f"the periods {cycles[0]:g} and {cycles[1]:g} have no short common cycle, and the blocks that they "
                "test take too many of them to settle"
            )
        if reason := why_no_phases(cycles, [one.settled(cycle) for cycle, one in groups.items()], pace):
            return Refusal(reason)
    return tuple(groups.values())


@lru_cache(512)
def _chain_of(module: Module, kind: Kind) -> _Explored | Refusal:
    behaviour = behaviour_of(module, kind)
    calendars = calendars_of(behaviour)
    cycles = set(common_cycles(one.period for one in calendars if one.period).values())
    if not cycles:
        return Refusal("")
    if kind is Kind.READINESS:
        return Refusal("it follows a calendar")
    if kind is Kind.FIRST_FAILURE and not module.assembly.coherent:
        return Refusal("a structure with 'not' has no first failure")
    if kind is Kind.FIRST_FAILURE and len(cycles) > 1:
        return Refusal("its periods have no short common cycle")
    return _explored(behaviour, kind, tuple(sorted(module.values.items())), module if kind is Kind.REWARDS else None)


@lru_cache(512)
def _explored(behaviour: Behaviour, kind: Kind, values: object, blocks: Module | None) -> _Explored | Refusal:
    """Equal Behaviours have one chain, if the ``values`` for their clocks are equal and no ``blocks`` are named."""
    from rbd.solvers.markov.periodic.process import instants_of
    from rbd.solvers.markov.statespace import explore

    calendars = calendars_of(behaviour)
    try:
        space = explore(
            behaviour,
            until_down=kind is Kind.FIRST_FAILURE,
            tallies=kind is Kind.REWARDS,
            instants=instants_of(calendars),
            most_states=MOST_STATES,
        )
    except LimitError as error:
        return Refusal(str(error))
    return _Explored(space, calendars)
