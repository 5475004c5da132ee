"""Which solver takes each module of a Partition, and what they answer."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from rbd.behaviour.arithmetic import Floats
from rbd.display import counted
from rbd.errors import Mistakes, placed
from rbd.estimates import ErrorKind, Estimate, weakest
from rbd.laws.stages import StagesSpec
from rbd.model.assembly import GROUPS, Assembly, CommonCauseEvent, Gate, Part, Standby, Unit, copies_in
from rbd.model.lives import blaming, block_of, law_key
from rbd.model.model import Model
from rbd.numerics.periods import Calendars
from rbd.routing.findings import Route
from rbd.routing.leaves import PlainBlocks, place_of
from rbd.routing.modules import Partition
from rbd.routing.solvers import Choice, choose
from rbd.solvers.closed import blocks
from rbd.solvers.contract import Answer, Budget, Kind, Module, Question, Refusal, Solver

if TYPE_CHECKING:
    from rbd.routing.calendars import LongRun

_BY_THE_CALENDAR = frozenset({"test", "replace.every"})
SECONDS_FOR_BOUNDS = 1.0
MOST_BOUNDED_REWARDS = 20
"""Blocks of a module. Each has rewards of its own to bound."""
MOST_ROUTES = 20
"""Beyond this many modules, those of one solver are told together."""


@dataclass(eq=False)
class Assignment:
    """The different blocks that have closed forms, and the different modules, each with its choice or refusal.

    ``rows`` numbers the leaves of the Partition: first by the ``blocks``, then by the ``modules``.
    """

    partition: Partition
    floats: Floats
    blocks: list[Unit | CommonCauseEvent] = field(default_factory=list)
    modules: list[Module] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)
    refused: tuple[Module, Refusal] | None = None
    rows: list[int] = field(default_factory=list)
    block_count: int = 0

    @classmethod
    def of(
        cls,
        partition: Partition,
        question: Question,
        budget: Budget,
        errors: Collection[ErrorKind],
        first: Collection[Solver] = (),
        leaves: Collection[int] | None = None,
    ) -> Assignment:
        """For the ``leaves`` that are given, or else all that matter. It ends at the first module that is refused."""
        model, kind = partition.problem.model, question.kind
        found = cls(partition, partition.problem.floats)
        plain = PlainBlocks(partition.untied_model, kind)
        closed_for = kind if kind is not Kind.REWARDS else Kind.STEADY if question.span is None else Kind.OVER_TIME
        known: dict[Hashable, int] = {}
        places = [0] * len(partition.inner)
        leaves = _leaves_in_use(partition, kind) if leaves is None else leaves
        if not partition.tied and (rows := plain.tabled(partition.inner)):
            tabled = [leaf for leaf in leaves if rows[leaf] >= 0]
            leaves = [leaf for leaf in leaves if rows[leaf] < 0] if len(tabled) < len(leaves) else ()
            found.blocks, found.block_count = list(map(partition.inner.__getitem__, tabled)), len(tabled)  # type: ignore[arg-type]
            for row, leaf in enumerate(tabled):
                places[leaf] = row
        for leaf in leaves:
            inner = partition.inner[leaf]
            if (
                isinstance(inner, (Unit, CommonCauseEvent))
                and inner in plain
                and inner not in partition.tied
                and inner.cause not in partition.striking
            ):
                key = law_key(model, inner)
                if key not in known and found._is_closed(inner, closed_for):
                    known[key] = len(found.blocks)
                    found.blocks.append(inner)
                if key in known:
                    places[leaf] = known[key]
                    found.block_count += 1
                    continue
            module = partition.module(leaf)
            key = leaf if kind is Kind.REWARDS else (module.model is model, _shape(model, module.assembly, {}))
            if key not in known:
                choice = found._choice(module, question, budget, errors, first)
                if isinstance(choice, Refusal):
                    found.refused = module, choice
                    return found
                known[key] = ~len(found.modules)
                found.modules.append(module)
                found.choices.append(choice)
            places[leaf] = known[key]
        found.rows = [one if one >= 0 else len(found.blocks) + ~one for one in places] if found.modules else places
        return found

    def _is_closed(self, leaf: Unit | CommonCauseEvent, kind: Kind) -> bool:
        model = self.partition.problem.model
        if kind is not Kind.OVER_TIME:
            description = model.blocks[block_of(model, leaf)]
            summed = kind is Kind.LIFETIME and isinstance(description.life, StagesSpec) and leaf.cause is None
            if summed and self.partition.problem.accepted_error:  # it may be past the limits of convolution
                return False
            return blocks.has_closed_form(description, kind, self.floats)
        with blaming(model, block := block_of(model, leaf)):
            return blocks.has_closed_form(model.blocks[block], kind, self.floats)

    def _choice(
        self,
        module: Module,
        question: Question,
        budget: Budget,
        errors: Collection[ErrorKind],
        first: Collection[Solver],
    ) -> Choice | Refusal:
        with placed(module.model.file, *(place_of(module.model, module.leaf) if module.leaf else ())):
            return choose(module, question, budget, errors, self.partition.problem.accepted_error is not None, first)

    @property
    def error(self) -> ErrorKind:
        return weakest(choice.offer.error for choice in self.choices)

    @property
    def sampled_calendars(self) -> list[Module]:
        """The modules that follow a calendar, and of which only the means over its cycle will be known."""
        chosen = zip(self.modules, self.choices, strict=True)
        return [one for one, choice in chosen if choice.offer.error == "ci" and one.features & _BY_THE_CALENDAR]

    @property
    def out_of_step(self) -> Module | None:
        """A sampled module has only its means, which will not do where its calendar keeps step with another's."""
        return next((one for one in self.sampled_calendars if not one.whole), None)

    @cached_property
    def calendars(self) -> dict[int, tuple[Calendars, ...]]:
        """By row, as they are offered."""
        return {
            row: offer.calendars for row, (_, offer) in enumerate(self.choices, len(self.blocks)) if offer.calendars
        }

    @cached_property
    def long_run(self) -> LongRun | Refusal:
        """How the steady state is to be averaged over the modules' calendars."""
        from rbd.routing.calendars import long_run_of

        partition = self.partition
        divisible = self.calendars and self.error == "exact" and partition.outer.coherent
        return long_run_of(self.calendars, self.rows, partition.plan if divisible else None)

    @cached_property
    def copies(self) -> list[int]:
        """How many physical things each leaf of the Partition stands for."""
        outer = self.partition.outer
        counts = zip(outer.parts, copies_in(outer.parts, outer.root), strict=True)
        return [count for part, count in counts if not isinstance(part, GROUPS)]

    def answers(self, question: Question, budget: Budget) -> list[Answer]:
        """Modules that are not solved exactly share the time that is left, and each samples with a seed of its own."""
        answers, mistakes = {}, Mistakes(self.partition.problem.model.file)
        waiting = sum(choice.offer.error != "exact" for choice in self.choices)
        efforts = [(offer.error == "ci", offer.seconds) for _, offer in self.choices]
        for number in sorted(range(len(efforts)), key=efforts.__getitem__):  # the hardest gets all that is left
            module, exact = self.modules[number], self.choices[number].offer.error == "exact"
            own = budget.within(math.inf if exact else budget.seconds_left / waiting)
            waiting -= not exact
            with mistakes.at(*(place_of(module.model, module.leaf) if module.leaf else ())):
                answers[number] = self._answer(number, question, replace(own, seed=budget.seed + (number << 32)))
        mistakes.raise_if_any()
        return [answers[number] for number in range(len(self.modules))]

    def _answer(self, number: int, question: Question, budget: Budget) -> Answer:
        """Beside a sampled module bounds prove nothing, and rewards are easy to sample: loose bounds soon give way."""
        module, (solver, offer) = self.modules[number], self.choices[number]
        may_sample = self.partition.problem.accepted_error and (self.error == "ci" or question.kind is Kind.REWARDS)
        if offer.error != "bounds" or not may_sample:
            return solver.solve(module, question, budget)
        quick = offer.seconds < SECONDS_FOR_BOUNDS / 2 or len(module.assembly.leaves) <= MOST_BOUNDED_REWARDS
        if question.kind is not Kind.REWARDS or quick:
            answer = solver.solve(module, question, budget.within(min(budget.seconds_left / 4, SECONDS_FOR_BOUNDS)))
            found = [one for (name, _), one in answer.rewards.items() if name in question.wanted]
            found += [
                one for name, one in answer.values.items() if name in question.wanted and isinstance(one, Estimate)
            ]
            if all(one.relative_error <= budget.tolerance for one in found):
                return answer
        if isinstance(sampler := choose(module, question, budget, ["ci"]), Refusal):
            return solver.solve(module, question, budget)
        self.choices[number] = sampler
        return sampler.solver.solve(module, question, budget)

    def routes(self, answers: Sequence[Answer] = ()) -> tuple[Route, ...]:
        """As they were taken; without the answers, as they are offered."""
        works = [(one.error, one.states, one.samples) for one in answers]
        works = works or [(offer.error, offer.states, 0) for _, offer in self.choices]
        routes = [
            Route(one.name, choice.solver.title, *work)
            for one, choice, work in zip(self.modules, self.choices, works, strict=True)
        ]
        if len(routes) > MOST_ROUTES:
            alike: dict[tuple[str, ErrorKind], list[Route]] = {}
            for route in routes:
                alike.setdefault((route.solver, route.error), []).append(route)
            routes = [_together(some) for some in alike.values()]
        name = self.blocks[0].name if self.block_count == 1 else counted(self.block_count, "single block")
        return (*([Route(name, blocks.TITLE)] if self.blocks else []), *routes)


def _together(routes: list[Route]) -> Route:
    states, samples = sum(route.states for route in routes), sum(route.samples for route in routes)
    return (
        replace(routes[0], module=counted(len(routes), "module"), states=states, samples=samples)
        if routes[1:]
        else routes[0]
    )


def _leaves_in_use(partition: Partition, kind: Kind) -> Sequence[int]:
    """A block on no path costs money like any other. Mistakes in lifetimes are told before any long solve."""
    if kind in (Kind.REWARDS, Kind.LIFETIME) or partition.plan is None:
        return range(len(partition.inner))
    return partition.plan.used_leaves


def _shape(model: Model, assembly: Assembly, names: dict[str, int]) -> Hashable:
    """Equal for modules that differ in their names alone. ``names`` numbers those that have been met."""

    def of(part: Part) -> Hashable:
        if isinstance(part, Unit) and part.cause is None:
            return model.blocks[part.block], names.setdefault(part.name, len(names)), part[2:]
        if isinstance(part, Standby):
            rest = (value for name, value in vars(part).items() if name not in ("name", "items"))
            return (*(_shape(model, item, names) for item in part.items), *rest)
        return part._replace(name=None) if isinstance(part, Gate) else part

    return assembly.root, *map(of, assembly.parts)
