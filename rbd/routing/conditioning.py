"""A common cause across branches: a chain for its members alone, and the structure weighed by how many of them work.

Given the members that work, all other blocks are independent again, whatever their number and laws. Copies of one
block are alike to the chain, so it only counts them.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.errors import LimitError
from rbd.estimates import Estimate
from rbd.laws.law import Array, Curves
from rbd.model.assembly import GROUPS, Leaf, Part, Unit, copies_in, items_of, units_of
from rbd.model.connectivity import overlapping
from rbd.model.proof_tests import TEST_FLAGS, TEST_SETTINGS
from rbd.routing.assignment import Assignment
from rbd.routing.combination import DOWN, STEADY_NAMES, VALUE, ModuleCurves, changes
from rbd.routing.modules import Partition
from rbd.routing.problem import Problem
from rbd.routing.solvers import QUICK
from rbd.solvers.closed.blocks import RepairedBlocks
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Process, Question, Refusal, Solver
from rbd.structure.counted_leaves import CountedPass
from rbd.structure.instants import falls_in_either_order

if TYPE_CHECKING:
    from rbd.routing.members import MemberProcess, Members

FEW_MEMBERS = 8
"""Without tests, so many that are all there is get one chain."""
MOST_PATTERNS = 2**14
MOST_PRODUCTS = 2**19
MOST_CELLS = 2**23
CELLS_AT_ONCE = 2**17


class _Prepared(NamedTuple):
    numbers: CountedPass
    groups: list[Members]
    others: Assignment


class Conditioning(Solver):
    """It lives here and not among the solvers, as it has the router solve the blocks that are no members."""

    name = "markov"
    title = "Markov chain of a common cause's members"
    questions = frozenset({Kind.STEADY, Kind.OVER_TIME})
    features = frozenset(
        {"repair", "hidden", "detection", "idle_rate", "states", "standby", "standby.switch", "common_cause"}
        | {"common_cause.beta_detected", "common_cause.mgl", "common_cause.alpha", "common_cause.phi"}
        | {"test", *(f"test.{key}" for key in (*TEST_SETTINGS, *TEST_FLAGS))}
    )

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._prepared: dict[Module, _Prepared] = {}

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        assembly, leaves = module.assembly, module.assembly.leaves
        counts = zip(assembly.parts, copies_in(assembly.parts, assembly.root), strict=True)
        copies = [count for part, count in counts if not isinstance(part, GROUPS)]
        groups = [_classes(module, leaves, group) for group in _groups(module, leaves)]
        classes = [some for group in groups for some in group]
        sizes = [sum(copies[leaf] for leaf in some) for some in classes]
        class_of = {leaf: number for number, some in enumerate(classes) for leaf in some}
        patterns = math.prod(size + 1 for size in sizes)
        if not groups or patterns > MOST_PATTERNS or (len(class_of) == len(leaves) and _is_small(module, sum(sizes))):
            return Refusal("")
        partition = Partition(self._problem, assembly, list(leaves))
        if partition.plan is None:
            return Refusal("")
        free = sorted(set(partition.plan.used_leaves) - class_of.keys())
        others = Assignment.of(partition, question, budget, ["exact"], leaves=free)
        if others.refused:
            return others.refused[1]
        numbers = CountedPass(partition.plan, class_of, sizes, others.rows)
        if numbers.pivots * patterns > MOST_PRODUCTS:
            return Refusal("")
        from rbd.routing.members import Members

        try:
            chains = [
                Members(module, [leaves[some[0]] for some in group], [sizes[class_of[some[0]]] for some in group])
                for group in groups
            ]
        except LimitError:
            return Refusal("")
        if max(chain.cells for chain in chains) > MOST_CELLS:
            return Refusal("")
        calendars = [one for choice in others.choices for one in choice.offer.calendars]
        for jumps in (chain.jumps(question) for chain in chains):
            if isinstance(jumps, Refusal):
                return jumps
            calendars += jumps
        self._prepared[module] = _Prepared(numbers, chains, others)
        return Offer("exact", QUICK, sum(chain.space.size for chain in chains), tuple(calendars))

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        numbers, groups, others = self._prepared.pop(module)
        answers, settled = others.answers(question, budget), question.kind is Kind.STEADY
        curves = ModuleCurves(RepairedBlocks(module.model, others.floats, others.blocks), answers, settled)
        whole = _Conditioned(numbers, groups, [group.process(settled) for group in groups], curves)
        states = sum(one.space.size for one in groups) + sum(answer.states for answer in answers)
        if not settled or whole.cycles:
            return Answer(process=whole, states=states)
        names, values = (
            (*STEADY_NAMES, "apparent_unavailability"),
            (*whole.at(np.zeros(1)), whole.apparent(np.zeros(1))),
        )
        return Answer(
            values={name: Estimate(one.item()) for name, one in zip(names, values, strict=True)}, states=states
        )


def _is_small(module: Module, members: int) -> bool:
    """Whether a module of members alone is best left to one chain."""
    gates = [part for part in module.assembly.parts if items_of(part)]
    one_group = sum(getattr(part, "counts", ()) != (1,) for part in gates) <= 1 and len(module.striking) == 1
    return one_group or (members <= FEW_MEMBERS and "test" not in module.features)


def _causes(module: Module, part: Part) -> frozenset[int]:
    return module.striking.intersection(unit.cause for unit in units_of(part))


def _groups(module: Module, leaves: Sequence[Leaf]) -> list[list[int]]:
    """The leaves that common causes tie together."""
    return overlapping((number, own) for number, leaf in enumerate(leaves) if (own := _causes(module, leaf)))


def _classes(module: Module, leaves: Sequence[Leaf], group: list[int]) -> list[list[int]]:
    """The leaves of a group that can take one another's places in its chain."""
    alike: dict[Hashable, list[int]] = {}
    for number in sorted(group):
        leaf = leaves[number]
        nameless = isinstance(leaf, Unit) and not module.model.common_causes[leaf.cause or 0].by_subsets
        alike.setdefault(leaf._replace(name="") if isinstance(leaf, Unit) and nameless else leaf, []).append(number)
    return list(alike.values())


@dataclass(eq=False)
class _Conditioned(Process):
    """Each of the ``groups`` follows its own of the ``processes``."""

    numbers: CountedPass
    groups: list[Members]
    processes: list[MemberProcess]
    others: ModuleCurves

    def __post_init__(self) -> None:
        self._timed: list[Process] = [*filter(None, self.processes), *self.others.processes.values()]
        self.period = max(self.cycles, default=None)
        self.accuracy = max((one.accuracy for one in self._timed), default=0.0)

    @property
    def pace(self) -> float:
        return max([*(group.pace for group in self.groups), self.others.pace])

    @property
    def cycles(self) -> tuple[float, ...]:
        return tuple(dict.fromkeys(cycle for one in self._timed for cycle in one.cycles))

    def instants(self, cycle: float) -> Array:
        return np.concatenate([one.instants(cycle) for one in self._timed if cycle in one.cycles])

    def delayed(self, delays: Sequence[float]) -> Process:
        delay_of = dict(zip(self.cycles, delays, strict=True))
        processes: list[Any] = [
            one and one.delayed([delay_of[cycle] for cycle in one.cycles]) for one in self.processes
        ]
        return replace(self, processes=processes, others=self.others.delayed(delay_of))

    def breaks(self, end: float) -> Array:
        return np.unique(np.concatenate([np.zeros(0), *(one.breaks(end) for one in self._timed)]))

    def at(self, t: Array) -> Curves:
        return Curves(*np.hstack([self._at(some) for some in self._batches(t)]))

    def apparent(self, t: Array) -> Array:
        def of(t: Array) -> Array:
            given = self._given(self.others.at(t, apparent=True)[VALUE])
            return np.asarray(_mean(given, [apparent for _, apparent, _ in self._rewards(t)])[DOWN])

        return np.hstack([of(some) for some in self._batches(t)])

    def outages(self, t: Array) -> Array:
        each = zip(self.groups, self.processes, self._rewards(t), strict=True)
        groups = [group.around(process, t, chances) for group, process, (chances, _, _) in each]
        taken_down, found = self.others.outages(t), np.zeros(len(t))
        when = np.any([taken_down.any(axis=0), *((one[:, 1] != one[:, 2]).any(axis=0) for one in groups)], axis=0)
        for some in filter(len, self._batches(np.flatnonzero(when))):
            others = np.array(changes(self.others.around(t[some]))[VALUE].orders())
            chances = [one[..., some].reshape(len(one), -1) for one in groups]
            found[some] = falls_in_either_order(_mean(self._given(others), chances)[DOWN])
        return found

    def _batches(self, t: NDArray[Any]) -> list[NDArray[Any]]:
        step = max(CELLS_AT_ONCE // math.prod(group.patterns for group in self.groups), 1)
        return [t[start : start + step] for start in range(0, len(t), step)]

    def _rewards(self, t: Array) -> list[list[Array]]:
        return [
            group.rewards(process, self.others.settled, t)
            for group, process in zip(self.groups, self.processes, strict=True)
        ]

    def _given(self, others: Array) -> Array:
        """Curve x the pattern of each group in turn x time."""
        return self.numbers.given_counts(Curves(*others)).reshape(3, *(group.patterns for group in self.groups), -1)

    def _at(self, t: Array) -> Array:
        """To the failures of the other blocks it adds those that each group's own falls bring about."""
        given, rewards = self._given(self.others.at(t)[VALUE]), self._rewards(t)
        chances = [own for own, _, _ in rewards]
        curves = _mean(given, chances)
        for place, (group, (_, _, rates)) in enumerate(zip(self.groups, rewards, strict=True)):
            (r, q), (before, after) = _mean(given[:2], chances, place), group.falls
            fatal = np.where(q[after] < 0.5, q[after] - q[before], r[before] - r[after])
            curves[-1] += (rates * np.maximum(fatal, 0.0)).sum(axis=0)
        return curves


def _mean(given: Array, chances: Sequence[Array], kept: int | None = None) -> Array:
    """Over the patterns of all groups, but for one that is ``kept``."""
    for place in reversed(range(len(chances))):
        if place != kept:
            given = np.einsum("...pt,pt->...t", np.moveaxis(given, 1 + place, -2), chances[place])
    return given
