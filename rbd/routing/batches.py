"""One question for many samples of the parameters, with the samples as cases of a single pass over the Plan.

Blocks with closed forms are columns of laws. Any other module is solved once for each combination of values of the
parameters that it uses, and so only once if none of them varies. A value that a batch cannot settle is NaN.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rbd import progress
from rbd.errors import Mistakes
from rbd.estimates import ERROR_KINDS
from rbd.expressions import Expression
from rbd.expressions.samples import Index, Samples, parameters_in
from rbd.laws.columns import Column, Listed, bind_column, checked, shares
from rbd.laws.family import Key
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.model.assembly import CommonCauseEvent, Unit, units_of
from rbd.model.features import model_features
from rbd.model.lives import blaming, block_of, life_of
from rbd.model.model import Model
from rbd.routing.assignment import Assignment
from rbd.routing.combination import STEADY_NAMES
from rbd.routing.leaves import place_of
from rbd.routing.router import Router
from rbd.routing.solvers import choose
from rbd.solvers.closed.cycles import steady_cycles
from rbd.solvers.contract import Answer, Budget, Kind, Module, Question, Refusal
from rbd.structure.arithmetic import rows_of
from rbd.structure.numbers import NumericPass

MOST_CELLS = 2**21
_IN_MODULES = {"crews", "trades", "stopped_while_down", "planned_downtime", "costs"}
"""The features of a whole model that reach an answer through its modules alone, if at all."""

Rows = Callable[[Index, Array], Sequence[Array]]
"""R, Q and the flow of one row of the pass, given the sample and the time of each case."""


@dataclass(frozen=True, eq=False)
class Columns:
    """The arithmetic whose numbers are arrays over the samples."""

    samples: Samples
    _bound: dict[int, tuple[LawSpec, Column]] = field(default_factory=dict)

    def column(self, spec: LawSpec) -> Column:
        if id(spec) not in self._bound:
            self._bound[id(spec)] = spec, bind_column(spec, self.samples)
        return self._bound[id(spec)][1]

    def value(self, name: str, key: Key, expression: Expression) -> Array:
        return checked(name, key, expression, self.samples)

    def shares(self, name: str, expression: Expression) -> tuple[Array, Array]:
        return shares(name, expression, self.samples)

    def chances(self, spec: LawSpec) -> tuple[Array, Array]:
        return self.column(spec).curves(np.arange(self.samples.size), np.zeros(self.samples.size))[:2]

    def rate(self, spec: LawSpec) -> Array | None:
        return self.column(spec).rates()

    def mean(self, spec: LawSpec) -> Array:
        return self.column(spec).means(self.samples.size)


@dataclass(frozen=True, eq=False)
class Batch:
    """A system in every sample. ``columns`` has the laws of its leaves, if the question is about a life."""

    size: int
    numbers: NumericPass
    rows: Sequence[Rows]
    solved: bool
    """Whether some module had to be solved for more than one sample."""
    columns: Sequence[Column] = ()

    def at(self, samples: Index, t: Array) -> Curves:
        """The system's curves in each case."""
        parts, step = [], max(MOST_CELLS // len(self.rows), 1)
        for start in range(0, len(t), step):
            some, times = samples[start : start + step], t[start : start + step]
            table = np.empty((3, len(self.rows), len(times)))
            for place, row in enumerate(self.rows):
                table[0, place], table[1, place], table[2, place] = row(some, times)
            parts.append(self._pass(Curves(*table)))
        return Curves(*map(np.concatenate, zip(*parts, strict=True)))

    def over(self, t: Array, samples: Index | None = None) -> Curves:
        """The same as sample x time."""
        samples = np.arange(self.size) if samples is None else samples
        curves = self.at(np.repeat(samples, len(t)), np.tile(t, len(samples)))
        return Curves(*(curve.reshape(len(samples), len(t)) for curve in curves))

    @cached_property
    def landmarks(self) -> list[float]:
        return sorted(set().union(*(column.landmarks(self.size) for column in self.columns)))

    def _pass(self, leaves: Curves) -> Curves:
        return self.numbers.system(lambda cases: rows_of(leaves, np.s_[:, cases]), leaves.r.shape[1])


def batch_of(router: Router, samples: Samples, question: Question) -> Batch | None:
    """For a life, the steady state or the course in time; None unless the route is exact in every sample.

    The router's problem has the values of one of the samples, and no count varies among them.
    """
    problem, kind = router.problem, question.kind
    if not model_features(problem.model) <= _IN_MODULES or (question.repair and router.modules.striking):
        return None
    partition, budget = router.modules.partition(kind), Budget(max_memory=problem.max_memory)
    assignment = Assignment.of(partition, question, budget, ["exact"])
    if assignment.refused or partition.plan is None or not (assignment.blocks or assignment.modules):
        return None
    if any(module.whole and samples.varies(_parameters_of(module)) for module in assignment.modules):
        return None
    if kind is Kind.STEADY and any(module.features & {"test", "replace.every"} for module in assignment.modules):
        return None
    solved = [_answers(module, samples, question, budget, problem.accepted_error) for module in assignment.modules]
    modules = [one for one in solved if one]
    if len(modules) < len(solved):
        return None
    arithmetic, model = Columns(samples), partition.untied_model
    numbers, again = NumericPass(partition.plan, assignment.rows), any(answers[1:] for answers, _ in modules)
    if kind in (Kind.LIFETIME, Kind.FIRST_FAILURE):
        columns = [_life(model, leaf, problem.mode, arithmetic) for leaf in assignment.blocks]
        columns += [Listed([_law_of(answer) for answer in answers], places) for answers, places in modules]
        return Batch(samples.size, numbers, [column.curves for column in columns], again, columns)
    found = [_repaired(model, leaf, arithmetic, kind) for leaf in assignment.blocks]
    found += [_solved(answers, places, question) for answers, places in modules]
    rows = [row for row in found if row]
    return Batch(samples.size, numbers, rows, again) if len(rows) == len(found) else None


def _parameters_of(module: Module) -> set[str]:
    """All that it could use."""
    model, leaves = module.model, module.assembly.leaves
    blocks = {unit.block for leaf in leaves for unit in units_of(leaf)}
    blocks |= {block_of(model, leaf) for leaf in leaves if isinstance(leaf, CommonCauseEvent)}
    causes = [cause for cause in model.common_causes if not blocks.isdisjoint(cause.blocks)]
    blocks = blocks.union(*(cause.blocks for cause in causes))
    return parameters_in(module.assembly, model.repair, causes, [model.blocks[block] for block in blocks])


def _answers(
    module: Module, samples: Samples, question: Question, budget: Budget, tolerance: float | None
) -> tuple[list[Answer], Index] | None:
    """The different answers of a module, and which of them each sample has."""
    firsts, places = samples.distinct(_parameters_of(module))
    answers, mistakes = [], Mistakes(module.model.file)
    with progress.task(f"Solving {module.name}", len(firsts)) as advance:
        for sample in firsts.tolist():
            own = replace(module, values=samples.row(sample))
            with mistakes.at(*(place_of(module.model, module.leaf) if module.leaf else ())):
                choice = choose(own, question, budget, ERROR_KINDS if tolerance else ["exact"], bool(tolerance))
                if isinstance(choice, Refusal) or choice.offer.error != "exact":
                    return None
                answers.append(choice.solver.solve(own, question, budget))
            mistakes.raise_if_any()
            if answers[-1].error != "exact":
                return None
            advance(1)
    return answers, places


def _law_of(answer: Answer) -> Law:
    assert answer.law is not None
    return answer.law


def _life(model: Model, leaf: Unit | CommonCauseEvent, mode: str, arithmetic: Columns) -> Column:
    life = life_of(model, leaf, mode)
    assert isinstance(life, LawSpec)
    with blaming(model, block_of(model, leaf)):
        return arithmetic.column(life)


def _repaired(model: Model, leaf: Unit | CommonCauseEvent, arithmetic: Columns, kind: Kind) -> Rows | None:
    block, life, size = block_of(model, leaf), life_of(model, leaf), arithmetic.samples.size
    assert isinstance(life, LawSpec)
    if not life.timed:
        return _life(model, leaf, "open", arithmetic).curves
    with np.errstate(all="ignore"):
        steady = np.array([np.broadcast_to(one, size) for one in steady_cycles(model, {block: 1}, arithmetic)[:3]])
    steady[:, ~np.isfinite(steady).all(axis=0)] = math.nan
    if kind is Kind.STEADY:
        return lambda samples, t: list(steady[:, samples])
    repair = model.blocks[block].repair
    failure_rates, repair_rates = arithmetic.rate(life), repair and arithmetic.rate(repair)
    if failure_rates is None or not isinstance(repair_rates, np.ndarray):
        return None

    def course(samples: Index, t: Array) -> list[Array]:
        (up, down, _), failures = steady[:, samples], failure_rates[samples]
        settled = (failures + repair_rates[samples]) * t
        now = up + down * np.exp(-settled)
        return [now, -down * np.expm1(-settled), failures * now]

    return course


def _solved(answers: Sequence[Answer], places: Index, question: Question) -> Rows | None:
    if question.kind is Kind.STEADY:
        if any(answer.process or not answer.values.keys() >= set(STEADY_NAMES) for answer in answers):
            return None
        steady = np.array([[getattr(one.values[name], "value", math.nan) for one in answers] for name in STEADY_NAMES])
        return lambda samples, t: list(steady[:, places[samples]])
    times = np.unique(question.times)
    courses = np.array([answer.process.at(times) for answer in answers if answer.process])
    if len(courses) < len(answers):
        return None
    return lambda samples, t: list(courses[places[samples], :, np.searchsorted(times, t)].T)
