"""Simulation as a solver: it takes every question, for every behaviour, to a tolerance."""

from __future__ import annotations

import math

from rbd.behaviour.compiler import FEATURES
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver

LOADING_SECONDS = 1.0


class Simulation(Solver):
    name = "simulation"
    title = "simulation"
    questions = frozenset(Kind)
    features = FEATURES | {"short"}
    samples = True

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        if not module.assembly.coherent and question.kind in (Kind.FIRST_FAILURE, Kind.READINESS):
            return Refusal("a structure with 'not' has no first failure")
        if math.inf in question.times:
            return Refusal("no history reaches an infinite time")
        blocks = len(module.assembly.parts)
        return Offer("ci", LOADING_SECONDS + 1e-5 * (10 + blocks) / budget.tolerance**2)

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        seconds = budget.seconds_left  # loading and compiling are not counted against it
        from rbd.solvers.simulation.answers import answer

        return answer(module, question, budget, seconds)
