"""The likeliest states of a chain, and bounds on what the others add to any reward.

The chain is cut into cycles from one state at rest to the next. A cycle that keeps to the explored states is known
exactly. One that leaves them spends at most ``time_to_rest`` outside, earns there between nothing and the most that a
state can, and ends in a state at rest that is not known. So the long run is a mixture of the runs from each such state
until the chain leaves, and lies between the least and the greatest of those. This is the argument of Courtois and
Semal, "Bounds for the positive eigenvectors of nonnegative matrices and for their approximations by decomposition",
1984, as Muntz, de Souza e Silva and Goyal use it in "Bounding availability of repairable computer systems", 1989.
"""

from __future__ import annotations

import heapq
import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from rbd.behaviour.form import APPARENTLY_UP, UP
from rbd.laws.law import Array
from rbd.solvers.markov.chain import Mask
from rbd.solvers.markov.dynamics import Dynamics
from rbd.solvers.markov.statespace import StateSpace
from rbd.solvers.markov.truncation.workload import Workload

MOST_STEPS = 400
"""Of one cycle. What is still under way then is treated as having left."""
NEVER = 1e-60


class Exploration:
    """``space`` has the explored states, with their moves, and the states to which those lead. Those at rest are first.

    With ``until_down`` a cycle also ends, for good, in a down state.
    """

    def __init__(self, dynamics: Dynamics, workload: Workload, until_down: bool) -> None:
        self.space, self.workload, self.until_down = StateSpace(dynamics), workload, until_down
        ((_, start, _),) = dynamics.starts()
        for state in (start, *((number, ()) for number in workload.at_rest())):
            self.space.number(state)
        self.at_rest = self.space.size
        self.explored: set[int] = set()
        self._up = dynamics.automaton.tables[UP]
        for index in range(self.at_rest):
            self._explore(index)

    def extend(self, flows: dict[int, float], most_states: int, enough: float) -> None:
        """Explore, the worst first, while the states' flows times their weights add up to more than is ``enough``."""
        moves, heap = self.space.moves, [(-flow * self.weight(state), state) for state, flow in flows.items()]
        loss = -sum(key for key, _ in heap)
        heapq.heapify(heap)
        while heap and self.space.size < most_states and loss > enough:
            state = heapq.heappop(heap)[1]
            if state in self.explored:
                continue
            first, flow = len(moves.heads), flows.pop(state)
            loss -= flow * self.weight(state)
            self._explore(state)
            share = flow / (sum(moves.weights[first:]) or 1.0)
            for head, rate in zip(moves.heads[first:], moves.weights[first:], strict=True):
                if head not in self.explored and (weight := self.weight(head)):
                    flows[head] = flows.get(head, 0.0) + share * rate
                    loss += share * rate * weight
                    heapq.heappush(heap, (-flows[head] * weight, head))

    @cached_property
    def gain(self) -> float:
        """Hopefully, the power of the number of states by which the error falls: by the load with each failure."""
        branches = max(self.space.moves.tails.count(0), 2)
        return max(1.5 * math.log(2 / max(self.workload.load, NEVER), branches), 1.0)

    def weight(self, state: int) -> float:
        """What it costs to leave a state unexplored: for a lifetime, the cycle; and else the time that is not known."""
        number = self.space.states[state][0]
        return self._up[number] if self.until_down else self.workload.time_to_rest(number)

    def _explore(self, state: int) -> None:
        self.space.enter(self.space.moves, state, self.space.dynamics.moves(self.space.states[state]))
        self.explored.add(state)


class Cycles:
    """What is known from an Exploration as it stands now. Each array by cycle has a row for each state at rest.

    The chain is followed in the states that are ``inside``.
    """

    def __init__(self, exploration: Exploration) -> None:
        self.exploration, space = exploration, exploration.space
        self.up, self.apparently_up = space.values(UP) > 0, space.values(APPARENTLY_UP) > 0
        self.inside = np.zeros(space.size, bool)
        self.inside[list(exploration.explored)] = True
        self.inside &= self.up | (not exploration.until_down)
        self.chain = space.chain_with(np.array(space.moves.weights, dtype=float), {0: 1.0})

    @cached_property
    def pace(self) -> Array:
        """The rate at which cycles begin in each state at rest."""
        return np.maximum(self.chain.leaving[: self.exploration.at_rest], NEVER)

    @cached_property
    def _visits(self) -> tuple[Any, Any]:
        """Cycle x state: the mean number of entries into states that it goes on from, and the chance that it ends."""
        chain, rest = self.chain, self.exploration.at_rest
        chances = chain.rates / chain.leaving[chain.tails] * self.inside[chain.tails]
        step = csr_array((chances, (chain.tails, chain.heads)), shape=(chain.size, chain.size))
        goes_on = self.inside & (np.arange(chain.size) >= rest)
        onward, ending = csr_array(step * goes_on), csr_array(step * ~goes_on)
        onward.eliminate_zeros()
        now = visits = csr_array((np.ones(rest), (np.arange(rest), np.arange(rest))), shape=(rest, chain.size))
        leaving, lost = ending @ self._unexplored.astype(float), 0.0
        for _ in range(MOST_STEPS):
            lost, now = lost + (now @ leaving).sum(), now @ onward
            if now.sum() <= 1e-3 * lost + NEVER:
                break
            visits = visits + now
        else:
            now = now @ onward
        return visits, visits @ ending + now

    @cached_property
    def _unexplored(self) -> Mask:
        return ~self.inside & self.up if self.exploration.until_down else ~self.inside

    @cached_property
    def _outside(self) -> Mask:
        """The states in which a cycle that ends there has been lost sight of."""
        return (self._unexplored | self.inside) & (np.arange(len(self.up)) >= self.exploration.at_rest)

    def earned(self, rewards: Array) -> Array:
        """Cycle x reward, while the cycle keeps to the explored states."""
        stays = 1 / np.maximum(self.chain.leaving, NEVER)
        return np.asarray(self._visits[0] @ (rewards * (stays * self.inside)[:, None]))

    @cached_property
    def lost(self) -> Array:
        """The chance that a cycle leaves the explored states."""
        return np.asarray(self._visits[1] @ self._outside.astype(float))

    @cached_property
    def time_outside(self) -> Array:
        """The most that a cycle spends there, in the mean."""
        states, workload = self.exploration.space.states, self.exploration.workload
        times = np.zeros(len(self.up))
        ends = np.flatnonzero(self._outside)
        times[ends] = [workload.time_to_rest(states[state][0]) for state in ends.tolist()]
        return np.asarray(self._visits[1] @ times)

    def until_lost(self, by_cycle: Array) -> Array:
        """From each state at rest, the sums over all cycles until one is lost or ends down. Nothing is subtracted."""
        rest, ends = self.exploration.at_rest, self._visits[1]
        onward = ends[:, :rest].toarray() * self.inside[:rest]
        stops = self.lost + ends @ (~self.inside & ~self._outside).astype(float) + ~self.inside[:rest] + NEVER
        table = np.column_stack([onward, stops, by_cycle])
        for state in reversed(range(rest)):
            table[state, state] = 0.0
            table[state] /= table[state, : rest + 1].sum()
            into = table[:state, state].copy()
            table[:state, state] = 0.0
            table[:state] += np.outer(into, table[state])
        sums = table[:, rest + 1 :]
        for state in range(1, rest):
            sums[state] += table[state, :state] @ sums[:state]
        return sums

    def long_run(self, rewards: Array, most: Array) -> tuple[Array, Array]:
        """Bounds on the mean of rewards (state x reward) that lie between 0 and their ``most`` in any state."""
        by_cycle = self.earned(np.column_stack([np.ones(len(rewards)), rewards]))
        outside, inside, *earned = self.until_lost(np.column_stack([self.time_outside, by_cycle])).T
        low = np.array(earned) / (inside + outside)
        return low.min(axis=1), (low + np.outer(most, outside / (inside + outside))).max(axis=1)

    def flows(self) -> dict[int, float]:
        """Roughly the rate at which the chain enters each state that could be explored next."""
        rest, ends = self.exploration.at_rest, self._visits[1]
        cycles = self.until_lost(np.eye(rest))[0]
        flows = cycles / (cycles @ (1 / self.pace)) @ ends + NEVER * np.asarray(ends.sum(axis=0))
        states = np.flatnonzero(self._unexplored & (flows > 0))
        return dict(zip(states.tolist(), flows[states].tolist(), strict=True))
