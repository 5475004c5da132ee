"""Modules whose times are all made of exponential phases, solved exactly as Markov chains."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from rbd.behaviour.compiler import FEATURES, compile_behaviour
from rbd.behaviour.form import Behaviour, Calendar, Served
from rbd.behaviour.roles import RUNNING
from rbd.errors import LimitError
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver
from rbd.solvers.markov.automata.automaton import MOST_STATES

if TYPE_CHECKING:
    from rbd.solvers.markov.statespace import StateSpace

LIVES = frozenset({Kind.LIFETIME, Kind.FIRST_FAILURE})
MOST_READINESS_STATES = 40_000
"""For a chain that nothing but operational readiness needs."""
SECONDS_PER_STATE = 2e-5


class MarkovChain(Solver):
    """Its estimate is the generation of the chain, which is kept. One that is sure to be too large is never begun."""

    name = "markov"
    title = "Markov chain"
    questions = frozenset(Kind) - {Kind.SPAN}
    features = FEATURES - {"replace.age"}

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        if not module.assembly.coherent and question.kind in {*LIVES, Kind.READINESS}:
            return Refusal("a structure with 'not' has no first failure")
        space = _space(module, question.kind)
        return space if isinstance(space, Refusal) else Offer("exact", space.size * SECONDS_PER_STATE, space.size)

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        from rbd.solvers.markov.answers import answer

        space = _space(module, question.kind)
        assert not isinstance(space, Refusal)
        return answer(space, question)


def behaviour_of(module: Module, kind: Kind) -> Behaviour:
    """What a module does, as far as a kind of question is concerned."""
    repair, lump = kind is not Kind.LIFETIME, kind is not Kind.REWARDS
    return compile_behaviour(
        module.model, module.values, module.assembly, repair=repair, striking=module.striking, lump=lump
    )


def _space(module: Module, kind: Kind) -> StateSpace | Refusal:
    if "test" in module.features and kind is not Kind.LIFETIME:
        return Refusal("")
    behaviour = behaviour_of(module, kind)
    system = behaviour.system.component
    if system.labels(Calendar):
        return Refusal("")
    for_readiness_alone = kind is Kind.READINESS and not (system.labels(Served) or RUNNING in system.declared)
    most = MOST_READINESS_STATES if for_readiness_alone else MOST_STATES
    blocks = module if kind is Kind.REWARDS else None
    return _explored(behaviour, tuple(sorted(module.values.items())), blocks, kind in LIVES, most)


@lru_cache(4)
def _explored(
    behaviour: Behaviour, values: object, blocks: Module | None, until_down: bool, most: int
) -> StateSpace | Refusal:
    """Equal Behaviours have one chain, if the ``values`` for their clocks are equal and no ``blocks`` are named."""
    from rbd.solvers.markov.statespace import explore

    try:
        return explore(behaviour, until_down=until_down, merge_down=until_down, tallies=bool(blocks), most_states=most)
    except LimitError as error:
        return Refusal(str(error))
