"""A common cause across branches: a chain for its members alone, and a pass over the Plan for each of their patterns.

A pattern says which members work. Given one, all other blocks are independent again, whatever their number and laws.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rbd.estimates import Estimate
from rbd.laws.law import Array, Curves
from rbd.model.assembly import (
    Assembly,
    Gate,
    Leaf,
    Part,
    below,
    copies_in,
    counted_items,
    items_of,
    units_of,
    with_items,
)
from rbd.routing.assignment import Assignment
from rbd.routing.combination import STEADY_NAMES, VALUE, ModuleCurves
from rbd.routing.cutting import gate_of
from rbd.routing.modules import Partition
from rbd.routing.problem import Problem
from rbd.routing.solvers import choose
from rbd.solvers.closed.blocks import RepairedBlocks
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Process, Question, Refusal, Solver
from rbd.structure.numbers import NumericPass
from rbd.structure.plan import Plan

if TYPE_CHECKING:
    from rbd.solvers.markov.chain import Indices

MOST_MEMBERS = 14
"""In all groups together: each one doubles the number of passes."""
MOST_IN_GROUP = 8
MOST_COLUMNS = 2**18


class Conditioning(Solver):
    """It lives here and not among the solvers, as it has the router solve the blocks that are no members."""

    name = "markov"
    title = "Markov chain of a common cause's members"
    questions = frozenset({Kind.STEADY, Kind.OVER_TIME})
    features = frozenset(
        {"repair", "hidden", "detection", "idle_rate", "states", "standby", "standby.switch", "common_cause"}
        | {"common_cause.beta_detected", "common_cause.mgl", "common_cause.alpha", "common_cause.phi"}
    )

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._prepared: dict[Module, tuple[Plan, list[list[int]], Assignment]] = {}

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        assembly = module.assembly
        counts = zip(assembly.parts, copies_in(assembly.parts, assembly.root), strict=True)
        members = sum(count for part, count in counts if _causes(module, part))
        if not 0 < members <= MOST_MEMBERS or all(_causes(module, leaf) for leaf in assembly.leaves):
            return Refusal("")
        apart = _with_members_apart(module)
        partition = Partition(self._problem, apart, list(apart.leaves))
        groups = _groups(module, apart.leaves)
        if max(map(len, groups)) > MOST_IN_GROUP or partition.plan is None:
            return Refusal("")
        for group in groups:
            leaves = [apart.leaves[leaf] for leaf in group]
            chain = choose(_in_series(module, leaves), question, budget, ["exact"])
            if isinstance(chain, Refusal) or chain.solver.name != self.name:
                return chain if isinstance(chain, Refusal) else Refusal("")
        free = set(partition.plan.used_leaves).difference(*groups)
        others = Assignment.of(partition, question, budget, ["exact"], leaves=sorted(free))
        if others.refused:
            return others.refused[1]
        self._prepared[module] = partition.plan, groups, others
        return Offer("exact", sum(choice.offer.seconds for choice in others.choices) + 2**members * 1e-6)

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        plan, groups, others = self._prepared.pop(module)
        answers = others.answers(question, budget)
        blocks = RepairedBlocks(module.model, others.floats, others.blocks)
        curves = ModuleCurves(blocks, answers, settled=question.kind is Kind.STEADY)
        chains = [Members(module, [plan.leaves[leaf] for leaf in group]) for group in groups]
        whole = _Conditioned(plan, groups, chains, list(others.rows), curves)
        states = sum(one.chain.size for one in chains) + sum(answer.states for answer in answers)
        if question.kind is Kind.OVER_TIME:
            return Answer(process=whole, states=states)
        names = (*STEADY_NAMES, "apparent_unavailability")
        return Answer(values=dict(zip(names, map(Estimate, whole.steady()), strict=True)), states=states)


def _causes(module: Module, part: Part) -> frozenset[int]:
    return module.striking.intersection(unit.cause for unit in units_of(part))


def _groups(module: Module, leaves: Sequence[Leaf]) -> list[list[int]]:
    """The leaves that common causes tie together."""
    groups: list[tuple[frozenset[int], list[int]]] = []
    for number, leaf in enumerate(leaves):
        if own := _causes(module, leaf):
            met = [group for group in groups if group[0] & own]
            groups = [group for group in groups if group not in met]
            groups.append((own.union(*(more for more, _ in met)), [number, *(i for _, some in met for i in some)]))
    return [leaves for _, leaves in groups]


def _in_series(module: Module, leaves: Sequence[Leaf]) -> Module:
    series = Assembly([*leaves, gate_of(dict.fromkeys(range(len(leaves)), 1))], len(leaves))
    return replace(module, assembly=series, whole=False)


def _with_members_apart(module: Module) -> Assembly:
    """The module's assembly with each copy that holds a member written out."""
    old, parts = module.assembly.parts, list[Part]()
    struck: list[bool] = []
    for part in old:
        struck.append(bool(_causes(module, part)) or any(struck[item] for item in items_of(part)))

    def copied(root: int) -> int:
        new: dict[int, int] = {}
        apart = {item for part in old for item, count in counted_items(part) if count > 1 and struck[item]} - {root}
        for index in (index for index in below(old, root, apart) if index not in apart):
            part = old[index]
            if isinstance(part, Gate):
                counts: list[tuple[int, int]] = []
                for item, count in counted_items(part):
                    counts += [(copied(item), 1) for _ in range(count)] if item in apart else [(new[item], count)]
                part = Gate(part.need, tuple(item for item, _ in counts), tuple(n for _, n in counts), part.name)
            else:
                part = with_items(part, new.__getitem__)
            new[index] = len(parts)
            parts.append(part)
        return new[root]

    root = copied(module.assembly.root)
    return Assembly(parts, root)


class Members:
    """The chain of some leaves that are struck together. Bit i of a pattern is set while leaf i works."""

    def __init__(self, module: Module, leaves: Sequence[Leaf]) -> None:
        from rbd.behaviour.compiler import compile_behaviour
        from rbd.behaviour.form import APPARENTLY_UP, UP
        from rbd.behaviour.terms import Total
        from rbd.solvers.markov.statespace import explore
        from rbd.solvers.markov.transient import Transient

        count = len(leaves)
        each = Assembly([*leaves, Gate(0, tuple(range(count)), (1,) * count)], count)
        space = explore(compile_behaviour(module.model, module.values, each, striking=module.striking, lump=False))
        self.chain, self.patterns = space.chain, 2**count
        self.really, self.apparently = (
            (2 ** np.arange(count) @ np.array([space.values(Total(leaf, view)) for leaf in range(count)])).astype(int)
            for view in (UP, APPARENTLY_UP)
        )
        self.transient = Transient(self.chain)

    @cached_property
    def limit(self) -> Array:
        from rbd.solvers.markov.steady import limit

        return limit(self.chain)[None]

    def chances(self, weights: Array, patterns: Indices) -> Array:
        """Time x pattern, from time x state."""
        return np.array([np.bincount(patterns, row, self.patterns) for row in weights])

    def flow(self, weights: Array, system: Curves) -> Array:
        """The system failures that the members' own moves bring about, given its curves (time x pattern)."""
        before, after = self.really[self.chain.tails], self.really[self.chain.heads]
        r, q, _ = system
        fatal = np.where(q[:, after] < 0.5, q[:, after] - q[:, before], r[:, before] - r[:, after])
        return np.asarray((weights[:, self.chain.tails] * np.maximum(fatal, 0.0)) @ self.chain.rates)


class _Conditioned(Process):
    """``groups`` are the sets of the Plan's leaves that have ``chains``, and ``rows`` numbers the ``others``."""

    def __init__(
        self, plan: Plan, groups: Sequence[Sequence[int]], chains: list[Members], rows: list[int], others: ModuleCurves
    ) -> None:
        self._groups, self._others = chains, others
        tied = [leaf for leaves in reversed(groups) for leaf in leaves]
        for bit, leaf in enumerate(tied):
            rows[leaf] = others.size + bit
        self._bits = np.arange(len(tied))[:, None]
        self._pass = NumericPass(plan, rows)

    @property
    def pace(self) -> float:
        return float(max([*(group.chain.leaving.max() for group in self._groups), self._others.pace]))

    def breaks(self, end: float) -> Array:
        return np.unique(np.concatenate([np.zeros(0), *(one.breaks(end) for one in self._others.processes.values())]))

    def steady(self) -> list[float]:
        """Availability, unavailability, failure frequency and apparent unavailability."""
        weights, now = [group.limit for group in self._groups], np.zeros(1)
        real = self._mean(Curves(*self._others.at(now)[VALUE]), weights, lambda group: group.really)
        known = self._mean(Curves(*self._others.at(now, apparent=True)[VALUE]), weights, lambda group: group.apparently)
        return [float(curve[0]) for curve in (*real, known.q)]

    def at(self, t: Array) -> Curves:
        columns = max(1 << len(self._bits), *(len(group.chain.rates) for group in self._groups))
        batches = np.array_split(t, min(len(t), 1 + len(t) * columns // MOST_COLUMNS))
        return Curves(*np.hstack([self._at(batch) for batch in batches]))

    def _at(self, t: Array) -> Curves:
        weights = [group.transient.at(t)[0] for group in self._groups]
        return self._mean(Curves(*self._others.at(t)[VALUE]), weights, lambda group: group.really)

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
