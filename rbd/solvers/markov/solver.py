"""Modules whose times are all made of exponential phases, as Markov chains."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from rbd.behaviour.arithmetic import Floats
from rbd.errors import LimitError
from rbd.estimates import Estimate
from rbd.laws.law import Array, Curves
from rbd.model.ranges import value_in_range
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Process, Question, Refusal, Solver

if TYPE_CHECKING:
    from rbd.solvers.markov.generator import StateSpace

MOST_READINESS_STATES = 40_000
"""For a chain that nothing but operational readiness needs."""


class MarkovChain(Solver):
    name = "markov"
    title = "Markov chain"
    questions = frozenset({Kind.LIFETIME, Kind.FIRST_FAILURE, Kind.STEADY, Kind.OVER_TIME, Kind.READINESS})
    features = frozenset(
        {"repair", "hidden", "detection", "idle_rate", "states", "standby", "standby.switch"}
        | {"common_cause", "crews", "stopped_while_down"}
    )

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        try:
            size = _space(module, question.kind).size
        except LimitError as error:
            return Refusal(str(error).partition(";")[0])
        return Offer("exact", size * 2e-5, size)

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        from rbd.solvers.markov.passage import time_in
        from rbd.solvers.markov.steady import limit
        from rbd.solvers.markov.transient import Transient

        space = _space(module, question.kind)
        chain, up = space.chain, space.up
        if question.kind in (Kind.LIFETIME, Kind.FIRST_FAILURE):
            return Answer(law=time_in(chain, up), states=space.size)
        rewards = np.column_stack([up, ~up, chain.rates_out_of(up), ~space.seems])
        if question.kind is Kind.OVER_TIME:
            return Answer(process=_FromNew(space, rewards[:, :3]), states=space.size)
        if question.kind is Kind.READINESS:
            spell = replace(chain, start=limit(chain)).within(up)
            chances = Transient(spell, np.ones((spell.size, 1))).at(np.array(question.times))[0][:, 0]
            return Answer(values={"operational_readiness": [*map(Estimate, chances.tolist())]}, states=space.size)
        names = "availability", "unavailability", "failure_frequency", "apparent_unavailability"
        return Answer(
            values=dict(zip(names, map(Estimate, (limit(chain) @ rewards).tolist()), strict=True)), states=space.size
        )


class _FromNew(Process):
    def __init__(self, space: StateSpace, rewards: Array) -> None:
        from rbd.solvers.markov.transient import Transient

        self._chain, self._transient = space.chain, Transient(space.chain, rewards)

    @property
    def pace(self) -> float:
        return float(self._chain.leaving.max())

    def at(self, t: Array) -> Curves:
        return Curves(*self._transient.at(t)[0].T)


@lru_cache(4)
def _space(module: Module, kind: Kind) -> StateSpace:
    from rbd.solvers.markov.behaviours import Behaviours
    from rbd.solvers.markov.generator import Rules, generate

    policy, repair = module.model.repair, kind is not Kind.LIFETIME
    crews = int(value_in_range("crews", policy.crews, module.values)) if policy.crews and repair else None
    rules = Rules(crews, policy.stopped_while_down and repair, kind in (Kind.LIFETIME, Kind.FIRST_FAILURE))
    if kind is Kind.READINESS and not (rules.crews or rules.stopped):
        rules = rules._replace(most_states=MOST_READINESS_STATES)
    return generate(module.assembly, Behaviours(module.model, Floats(module.values), repair, module.striking), rules)
