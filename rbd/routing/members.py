"""The chain of the blocks that common causes tie together, seen only by how many of each class work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rbd.behaviour.compiler import compile_behaviour
from rbd.behaviour.form import APPARENTLY_UP, UP
from rbd.behaviour.terms import Total
from rbd.laws.law import Array
from rbd.model.assembly import Assembly, Gate, Leaf
from rbd.numerics.periods import Calendars, latest
from rbd.solvers.contract import Module, Question, Refusal
from rbd.solvers.markov.chain import Indices
from rbd.solvers.markov.periodic.process import Drifting, Followed, JumpChain, from_new, instants_of, long_run
from rbd.solvers.markov.periodic.solver import calendars_of, jumps_of
from rbd.solvers.markov.statespace import explore
from rbd.solvers.markov.steady import limit
from rbd.solvers.markov.transient import Transient

MOST_STATES, MOST_TESTED_STATES = 20_000, 500
MemberProcess = Followed | Drifting | None


class Members:
    """So many copies of each leaf. A pattern numbers the counts that work, as ``numpy.ravel_multi_index`` does.

    Its ``rewards`` are the chance of each pattern, that of each apparent pattern, and the rate of each of the ``falls``
    from one pattern to another.
    """

    def __init__(self, module: Module, leaves: Sequence[Leaf], counts: Sequence[int]) -> None:
        each = Assembly([*leaves, Gate(0, tuple(range(len(leaves))), tuple(counts))], len(leaves))
        behaviour = compile_behaviour(module.model, module.values, each, striking=module.striking, lump=False)
        self._calendars = calendars_of(behaviour)
        most = MOST_TESTED_STATES if self._calendars else MOST_STATES
        self.space = explore(behaviour, instants=instants_of(self._calendars), most_states=most)
        self.shape = tuple(count + 1 for count in counts)
        self.patterns = math.prod(self.shape)
        self._up, self._apparently_up = (
            np.array([self.space.values(Total(leaf, view)) for leaf in range(len(leaves))], int)
            for view in (UP, APPARENTLY_UP)
        )
        self._pattern, chain = self._numbered(self._up), self.space.chain
        self._falling = (self._up[:, chain.heads] < self._up[:, chain.tails]).any(axis=0)
        pairs = self._pattern[np.array([chain.tails, chain.heads])[:, self._falling]]
        self.falls, self._fall = np.unique(pairs, axis=1, return_inverse=True)
        self.pace = float(chain.leaving.max())

    @property
    def cells(self) -> int:
        return int(self.space.size * (2 * self.patterns + self.falls.shape[1]))

    def jumps(self, question: Question) -> tuple[Calendars, ...] | Refusal:
        return jumps_of(self.space, self._calendars, question)

    def _numbered(self, counts: Indices) -> Indices:
        return np.asarray(np.ravel_multi_index(tuple(counts), self.shape))

    @cached_property
    def _rewards(self) -> Array:
        chain, rates = self.space.chain, np.zeros((self.space.size, self.falls.shape[1]))
        np.add.at(rates, (chain.tails[self._falling], self._fall.ravel()), chain.rates[self._falling])
        one = np.eye(self.patterns)
        return np.hstack([one[self._pattern], one[self._numbered(self._apparently_up)], rates])

    def process(self, settled: bool) -> MemberProcess:
        """None without a calendar."""
        if not self._calendars:
            return None
        return (long_run if settled else from_new)(JumpChain(self.space, self._calendars, self._rewards.T))

    @cached_property
    def _limit(self) -> Array:
        return np.asarray(limit(self.space.chain) @ self._rewards)

    @cached_property
    def _transient(self) -> Transient:
        return Transient(self.space.chain)

    def rewards(self, process: MemberProcess, settled: bool, t: Array) -> list[Array]:
        """The three kinds, each by time along its last axis."""
        if process:
            rows = _followed(process).rewards(t)[-self._rewards.shape[1] :]
        else:
            rows = np.outer(self._limit, np.ones(len(t))) if settled else (self._transient.at(t)[0] @ self._rewards).T
        return np.split(rows, [self.patterns, 2 * self.patterns])

    def around(self, process: MemberProcess, t: Array, after: Array) -> Array:
        """Pattern x the four moments of ``Change.orders`` x time, given the chances ``after`` these times."""
        chances = np.stack([after] * 4, axis=1)
        if not process:
            return chances
        followed = _followed(process)
        sweep = followed.sweep(t.max(initial=0.0))
        places, since = latest(sweep.instants, t, followed.period)
        for column in np.flatnonzero(since <= 1e-11 * t):
            if not (ringing := sweep.ringing[places[column]]):
                continue
            if ringing not in self._jumps:
                tails, heads = (jump := followed.chain.jump(ringing)).nonzero()
                old, new = self._up[:, tails], self._up[:, heads]
                moments = [self._numbered(one) for one in (old, new, np.maximum(old, new), np.minimum(old, new))]
                self._jumps[ringing] = (tails, moments, np.asarray(jump[tails, heads]).ravel())
            tails, moments, weights = self._jumps[ringing]
            for moment, patterns in enumerate(moments):
                flows = sweep.before[places[column]][tails] * weights
                chances[:, moment, column] = np.bincount(patterns, flows, self.patterns)
        return chances

    @cached_property
    def _jumps(self) -> dict[tuple[int, ...], tuple[Indices, list[Indices], Array]]:
        return {}


def _followed(process: Followed | Drifting) -> Followed:
    return process.delayed([0.0] * len(process.cycles)) if isinstance(process, Drifting) else process
