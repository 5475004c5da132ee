"""The solver that bounds the queue at a pool of crews."""

from __future__ import annotations

from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver
from rbd.solvers.markov.crews.pool import pool_of

SECONDS = 0.3
CLOSEST_LIFE = 1e-5
"""Bounds on a life are apart by about the time of a repair over the mean life. Truncation can come closer."""


class BoundedQueue(Solver):
    """Its work grows with the number of blocks to the power of the crews, and not with the states of the chain."""

    name = "queue-bounds"
    title = "aggregated queue"
    questions = frozenset({Kind.STEADY, Kind.OVER_TIME, Kind.FIRST_FAILURE, Kind.REWARDS})
    features = frozenset({"repair", "idle_rate", "crews"})

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        pool = pool_of(module, budget.max_memory) if question.span is None else None
        if pool is None or not pool.fits(pool.crews, 4 if pool.load < 1 else len(pool.failure)):
            return Refusal("")
        if question.kind is Kind.FIRST_FAILURE and (budget.tolerance < CLOSEST_LIFE or not pool.rates.all()):
            return Refusal("")
        in_time = question.kind in (Kind.OVER_TIME, Kind.FIRST_FAILURE)
        return Refusal("") if in_time and pool.load >= 1 else Offer("bounds", SECONDS)

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        from rbd.solvers.markov.crews.bounds import bounded

        pool = pool_of(module, budget.max_memory)
        assert pool
        return bounded(pool, question, budget)
