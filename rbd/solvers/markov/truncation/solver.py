"""Repaired modules whose chains are too large, within proven bounds."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from rbd.errors import LimitError
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver
from rbd.solvers.markov.dynamics import Dynamics
from rbd.solvers.markov.solver import behaviour_of
from rbd.solvers.markov.truncation.workload import Workload

if TYPE_CHECKING:
    from rbd.solvers.markov.truncation.exploration import Exploration

SECONDS = 1.0
MOST_BLOCKS = 2_000


class TruncatedChain(Solver):
    """Its features are those for which ``workload.py`` has been proven, and not all that a Behaviour carries."""

    name = "truncated"
    title = "truncated Markov chain"
    questions = frozenset({Kind.STEADY, Kind.OVER_TIME, Kind.FIRST_FAILURE, Kind.REWARDS})
    features = frozenset(
        {"repair", "hidden", "detection", "lambda_du", "lambda_dd", "idle_rate", "states"}
        | {"standby", "standby.switch", "standby.failback", "stopped_while_down"}
        | {"crews", "trades", "crew", "priority", "stock", "stock.count", "stock.lead_time"}
        | {"common_cause", *(f"common_cause.{key}" for key in ("beta_detected", "mgl", "alpha", "phi"))}
    )

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        exploration = _exploration(module, _alike(question.kind))
        return exploration if isinstance(exploration, Refusal) else Offer("bounds", SECONDS)

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        from rbd.solvers.markov.truncation.bounds import bounded

        exploration = _exploration(module, _alike(question.kind))
        assert not isinstance(exploration, Refusal)
        return bounded(exploration, question, budget)


def _alike(kind: Kind) -> Kind:
    return Kind.STEADY if kind is Kind.OVER_TIME else kind


@lru_cache(2)
def _exploration(module: Module, kind: Kind) -> Exploration | Refusal:
    """It is kept, so that a closer tolerance or another question goes on from there."""
    # A fail-back to an item that has failed unnoticed takes the system down, and is no failure of a block.
    if len(module.assembly.leaves) > MOST_BLOCKS or {"standby.failback", "hidden"} <= module.features:
        return Refusal("")
    until_down = kind is Kind.FIRST_FAILURE
    try:
        dynamics = Dynamics(behaviour_of(module, kind), until_down, tallies=kind is Kind.REWARDS)
        if len(starts := dynamics.starts()) > 1:
            return Refusal("")
        workload = Workload(dynamics.automaton)
        if workload.time_to_rest(starts[0][1][0]):
            return Refusal("")
        from rbd.solvers.markov.truncation.exploration import Exploration

        return Exploration(dynamics, workload, until_down)
    except LimitError as error:
        return Refusal(str(error))
