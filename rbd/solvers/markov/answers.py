"""Each kind of question, answered from a whole chain."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from rbd.behaviour.form import DOWN_TIME, UP
from rbd.estimates import Estimate
from rbd.laws.law import Array, Curves
from rbd.solvers.contract import Answer, Kind, Process, Question
from rbd.solvers.markov.chain import Chain
from rbd.solvers.markov.passage import time_in
from rbd.solvers.markov.statespace import StateSpace
from rbd.solvers.markov.steady import limit
from rbd.solvers.markov.transient import Transient

STEADY_VALUES = "availability", "unavailability", "failure_frequency", "apparent_unavailability"


def answer(space: StateSpace, question: Question) -> Answer:
    chain, up = space.chain, space.up
    if question.kind in (Kind.LIFETIME, Kind.FIRST_FAILURE):
        return Answer(law=time_in(chain, up), states=space.size)
    if question.kind is Kind.READINESS:
        spell = replace(chain, start=_limit(chain)).within(up)
        chances = Transient(spell, np.ones((spell.size, 1))).at(np.array(question.times))[0][:, 0]
        return Answer(values={"operational_readiness": [*map(Estimate, chances.tolist())]}, states=space.size)
    if question.kind is Kind.REWARDS:
        return Answer(rewards=_rewards(space, question), states=space.size)
    rewards = np.column_stack([up, ~up, chain.rates_out_of(up), ~space.apparently_up])
    if question.kind is Kind.OVER_TIME:
        return Answer(process=FromNew(chain, rewards), states=space.size)
    values = map(Estimate, (_limit(chain) @ rewards).tolist())
    return Answer(values=dict(zip(STEADY_VALUES, values, strict=True)), states=space.size)


_limit = lru_cache(1)(limit)


def block_rewards(space: StateSpace) -> dict[tuple[str, str], Array]:
    """What each state earns in a unit of time: the tallies, and the time that each block's copies are down."""
    copies = space.dynamics.census
    down = {(DOWN_TIME, block): copies[block] - up for block, up in space.by_block(UP).items()}
    return space.moves.rewards(space.size) | down


def _rewards(space: StateSpace, question: Question) -> dict[tuple[str, str], Estimate]:
    earned = block_rewards(space)
    table = np.column_stack(list(earned.values()))
    if question.span is None:
        means = _limit(space.chain) @ table
    else:
        means = Transient(space.chain, table).accumulated(question.span, question.discount)
    return dict(zip(earned, map(Estimate, means.tolist()), strict=True))


class FromNew(Process):
    """``rewards`` has a column for each of STEADY_VALUES."""

    def __init__(self, chain: Chain, rewards: Array) -> None:
        self._chain, self._transient = chain, Transient(chain, rewards)
        self._hides = not np.array_equal(rewards[:, 1], rewards[:, 3])

    @property
    def pace(self) -> float:
        return float(self._chain.leaving.max())

    def at(self, t: Array) -> Curves:
        return Curves(*self._transient.at(t)[0].T[:3])

    def apparent(self, t: Array) -> Array | None:
        return self._transient.at(t)[0][:, 3] if self._hides else None
