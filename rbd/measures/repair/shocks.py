"""A common cause across branches: a chain for its members alone, and a pass over the Plan for each of their patterns.

A pattern says which members work. Given one, all other blocks are independent again, whatever their number and laws.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.measures.repair.cycles import Steady
from rbd.measures.repair.dependence import Dependence, Pieces, as_assembly
from rbd.measures.repair.histories import Course, Histories, History
from rbd.model.assembly import Assembly, Leaf, units_of
from rbd.solvers.markov.behaviours import Behaviours
from rbd.solvers.markov.chain import Indices
from rbd.solvers.markov.generator import Rules, explore
from rbd.solvers.markov.machines.structure import Structure
from rbd.solvers.markov.nesting import machine_of
from rbd.solvers.markov.steady import limit
from rbd.solvers.markov.transient import Transient
from rbd.structure.numbers import NumericPass
from rbd.structure.plan import Plan

MOST_MEMBERS = 14
"""In all groups together: each one doubles the number of passes."""
MOST_IN_GROUP = 8
MOST_COLUMNS = 2**18


def struck_groups(dependence: Dependence, pieces: Pieces) -> list[list[int]]:
    """The leaves that common causes tie, in the study without shocks; none if the ``pieces`` do as well."""
    study = dependence.study
    if dependence.crews or dependence.stopped or not 0 < len(dependence.striking) == len(study.model.common_causes):
        return []
    cause_of = {block: index for index in dependence.striking for block in study.model.common_causes[index].blocks}

    def causes(leaf: Leaf) -> set[int]:
        return {cause_of[unit.block] for unit in units_of(leaf) if unit.block in cause_of}

    chains = [piece for piece in pieces.pieces if isinstance(piece, Assembly)]
    if all(causes(leaf) for piece in chains for leaf in piece.leaves):
        return []
    groups: list[tuple[set[int], list[int]]] = []
    for number, leaf in enumerate(study.varied(shocks=False).assembly.leaves):
        if own := causes(leaf):
            met = [group for group in groups if group[0] & own]
            groups = [group for group in groups if group not in met]
            groups.append((own.union(*(more for more, _ in met)), [number, *(i for _, some in met for i in some)]))
            if len(groups[-1][1]) > MOST_IN_GROUP or sum(len(some) for _, some in groups) > MOST_MEMBERS:
                return []
    return [leaves for _, leaves in groups]


class Members:
    """The chain of some leaves that are struck together. Bit i of a pattern is set while leaf i works."""

    def __init__(self, plan: Plan, leaves: Sequence[int], behaviours: Behaviours) -> None:
        machines = [machine_of(as_assembly(plan.leaves[leaf]), behaviours) for leaf in leaves]
        whole = Structure("", machines, len(machines))
        space = explore(whole, behaviours, Rules())
        own_states = np.array([whole.states[state[0]] for state in space.states]).T
        self.chain, self.patterns = space.chain, 2 ** len(machines)
        self.really = _patterns([machine.up for machine in machines], own_states)
        self.apparently = _patterns([machine.seems for machine in machines], own_states)

    @cached_property
    def limit(self) -> Array:
        return limit(self.chain)[None]

    @cached_property
    def transient(self) -> Transient:
        return Transient(self.chain)

    def chances(self, weights: Array, patterns: Indices) -> Array:
        """Time x pattern, from time x state."""
        return np.array([np.bincount(patterns, row, self.patterns) for row in weights])

    def flow(self, weights: Array, system: Curves) -> Array:
        """The system failures that the members' own moves bring about, given its curves (time x pattern)."""
        before, after = self.really[self.chain.tails], self.really[self.chain.heads]
        r, q, _ = system
        fatal = np.where(q[:, after] < 0.5, q[:, after] - q[:, before], r[:, before] - r[:, after])
        return np.asarray((weights[:, self.chain.tails] * np.maximum(fatal, 0.0)) @ self.chain.rates)


def _patterns(works: Sequence[Sequence[int]], own_states: Indices) -> Indices:
    bits = [np.array(table)[states] for table, states in zip(works, own_states, strict=True)]
    return np.asarray(2 ** np.arange(len(bits)) @ bits)


class Struck(History):
    """A whole system. ``groups`` are the sets of its leaves that common causes tie together."""

    def __init__(self, plan: Plan, groups: Sequence[Sequence[int]], finder: Histories) -> None:
        self._groups = [Members(plan, leaves, finder.behaviours) for leaves in groups]
        tied = [leaf for leaves in reversed(groups) for leaf in leaves]
        free = sorted(set(plan.used_leaves).difference(tied))
        self._others, rows = finder.of(Pieces(plan, list(plan.leaves), Rules()), free)
        for bit, leaf in enumerate(tied):
            rows[leaf] = len(self._others) + bit
        self._bits = np.arange(len(tied))[:, None]
        self._pass, self._course = NumericPass(plan, rows), Course(self._others)

    @property
    def states(self) -> int:
        return sum(group.chain.size for group in self._groups) + sum(other.states for other in self._others)

    @property
    def pace(self) -> float:
        return max([*(group.chain.leaving.max() for group in self._groups), *(other.pace for other in self._others)])

    @cached_property
    def steady(self) -> Steady:
        up, down, frequency, seems_up, seems_down = np.array([one.steady for one in self._others], float).T[:, :, None]
        weights = [group.limit for group in self._groups]
        real = self._mean(Curves(up, down, frequency), weights, lambda group: group.really)
        apparent = self._mean(Curves(seems_up, seems_down, frequency), weights, lambda group: group.apparently)
        return Steady(*(float(curve[0]) for curve in (*real, *apparent[:2])))

    def at(self, t: Array) -> Curves:
        columns = max(1 << len(self._bits), *(len(group.chain.rates) for group in self._groups))
        batches = np.array_split(t, min(len(t), 1 + len(t) * columns // MOST_COLUMNS))
        return Curves(*np.hstack([self._at(batch) for batch in batches]))

    def _at(self, t: Array) -> Curves:
        weights = [group.transient.at(t)[0] for group in self._groups]
        return self._mean(self._course.at(t), weights, lambda group: group.really)

    def _mean(self, others: Curves, weights: Sequence[Array], view: Callable[[Members], Indices]) -> Curves:
        """The system's curves, from those of the other leaves and each group's distribution (time x state)."""
        given = self._given_patterns(others)
        chances = [group.chances(own, view(group)) for group, own in zip(self._groups, weights, strict=True)]

        def averaged(*kept: int) -> Array:
            factors = [x for axis, table in enumerate(chances, 2) if axis not in kept for x in (table, [1, axis])]
            operands: list[Any] = [given, list(range(given.ndim)), *factors, [0, 1, *kept]]
            return np.asarray(np.einsum(*operands))

        up, down, flow = averaged()
        for axis, (group, own) in enumerate(zip(self._groups, weights, strict=True), 2):
            flow = flow + group.flow(own, Curves(*averaged(axis)))
        return Curves(up, down, flow)

    def _given_patterns(self, others: Curves) -> Array:
        """Curve x time x the pattern of each group in turn."""
        times, patterns = others.r.shape[1], 1 << len(self._bits)

        def leaves(some: slice) -> Curves:
            time, pattern = np.divmod(np.arange(*some.indices(times * patterns)), patterns)
            works = pattern >> self._bits & 1
            members = works, 1 - works, 0 * works
            return Curves(*(np.vstack([free[:, time], tied]) for free, tied in zip(others, members, strict=True)))

        found = self._pass.system(leaves, times * patterns)
        return np.reshape(found, (3, times, *(group.patterns for group in self._groups)))
