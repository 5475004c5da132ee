"""The values of a repaired system that a Question asks for, from the answers of its modules."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from rbd.estimates import Band, Estimate
from rbd.laws.law import Array
from rbd.routing import cycles, long_run
from rbd.routing.assignment import Assignment
from rbd.routing.calendars import MOST_BREAKS, MOST_BREAKS_AT_ONCE, LongRun, too_long
from rbd.routing.combination import DOWN, FLOW, HIGH, LOW, UP, VALUE, Combination, ModuleCurves
from rbd.routing.handovers import handover_notes
from rbd.solvers.closed.blocks import RepairedBlocks
from rbd.solvers.contract import Answer, Kind, Question, Refusal
from rbd.structure.plan import Plan

_ALWAYS_UP = Answer(
    values={
        "availability": Estimate(1.0),
        "unavailability": Estimate(0.0),
        "failure_frequency": Estimate(0.0),
        "apparent_unavailability": Estimate(0.0),
        "operational_readiness": Estimate(1.0),
    }
)
"""For a Plan that has no leaf in use."""


def module_curves(assignment: Assignment, answers: Sequence[Answer], settled: bool) -> ModuleCurves:
    blocks = RepairedBlocks(assignment.partition.problem.model, assignment.floats, assignment.blocks)
    return ModuleCurves(blocks, answers if answers or assignment.blocks else [_ALWAYS_UP], settled)


def unfollowed(assignment: Assignment, question: Question) -> Refusal | None:
    """Why the calendars that the modules are offered with hold too many instants for this question."""
    if question.kind is Kind.STEADY:
        return assignment.long_run if isinstance(assignment.long_run, Refusal) else None
    if question.kind is not Kind.SPAN and not _counts_failures(assignment, question):
        return None
    most = MOST_BREAKS if question.kind is Kind.SPAN and not question.discount else MOST_BREAKS_AT_ONCE
    return too_long((one for some in assignment.calendars.values() for one in some), question.horizon, most)


def notes_on(assignment: Assignment, question: Question) -> tuple[str, ...]:
    """Where putting the modules together is less exact than they are."""
    counted = question.kind in (Kind.STEADY, Kind.SPAN) or _counts_failures(assignment, question)
    return handover_notes(assignment) if assignment.calendars and counted else ()


def _counts_failures(assignment: Assignment, question: Question) -> bool:
    """Only an exact and coherent structure has a flow of failures."""
    asked = question.kind is Kind.OVER_TIME and "expected_failures" in question.wanted | question.also
    return asked and assignment.partition.outer.coherent and assignment.partition.plan is not None


def repaired_values(
    assignment: Assignment,
    answers: Sequence[Answer],
    plans_for: Callable[[Callable[[], Array]], Sequence[Plan]],
    question: Question,
) -> dict[str, Band]:
    """A value that this route does not give is left out. ``plans_for`` may ask for the leaves' typical chances."""
    modules, t = module_curves(assignment, answers, question.kind is Kind.STEADY), np.array(question.times, float)

    def typical() -> Array:
        late = np.array([question.span or t.max(initial=0.0)])
        table = _readiness(modules, t) if question.kind is Kind.READINESS else modules.at(late)
        return table[VALUE, DOWN, assignment.rows, -1:]

    system = Combination(plans_for(typical), assignment.rows, modules, assignment.partition.outer.coherent)
    found: dict[str, Array | None]
    if question.kind is Kind.READINESS:
        found = {"operational_readiness": system.of(_readiness(system.modules, t))[:, UP]}
    elif question.kind is Kind.OVER_TIME:
        curves = system.at(t)
        found = {"availability": curves[:, UP], "unavailability": curves[:, DOWN], "failure_flow": curves[:, FLOW]}
        if _counts_failures(assignment, question) and not np.isnan(curves[:, FLOW]).all():
            found["expected_failures"] = cycles.expected_failures(system, t)
    elif question.span is not None and question.discount:
        means = cycles.discounted_mean(system, question.span, question.discount)
        found = {"availability": means[:, UP], "unavailability": means[:, DOWN]}
    elif question.span is not None:
        found = cycles.span_mean(system, question.span)._asdict()
    else:
        offered = {(row, one.cycle) for row, some in assignment.calendars.items() for one in some}
        assert offered == {(row, cycle) for row, process in modules.processes.items() for cycle in process.cycles}
        assert isinstance(assignment.long_run, LongRun)
        found = long_run.settled_mean(system, assignment.long_run)._asdict()
        if assignment.sampled_calendars:
            del found["peak"]
    return {
        name: Band.stacked(ends, system.error)
        for name, ends in found.items()
        if ends is not None and not np.isnan(ends).all()
    }


def _readiness(modules: ModuleCurves, t: Array) -> Array:
    """A table of the modules in which to be up is to be ready."""
    table = np.zeros((3 if modules.inexact else 1, 3, modules.size, len(t)))
    table[:, UP, : len(modules.blocks)] = modules.blocks.readiness(t)
    for row, answer in enumerate(modules.answers, len(modules.blocks)):
        table[:, UP, row] = Band.of(answer.values["operational_readiness"])[: len(table)]
    table[:, DOWN] = np.maximum(1 - table[[VALUE, HIGH, LOW][: len(table)], UP], 0.0)
    return table
