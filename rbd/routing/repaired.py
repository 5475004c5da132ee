"""The values of a repaired system that a Question asks for, from the answers of its modules."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from rbd.estimates import Band, Estimate
from rbd.laws.law import Array
from rbd.routing import cycles, long_run
from rbd.routing.assignment import Assignment
from rbd.routing.combination import DOWN, FLOW, HIGH, LOW, UP, VALUE, Combination, ModuleCurves
from rbd.solvers.closed.blocks import RepairedBlocks
from rbd.solvers.contract import Answer, Kind, Question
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
        if "expected_failures" in question.wanted | question.also and not np.isnan(curves[:, FLOW]).all():
            found["expected_failures"] = cycles.expected_failures(system, t)
    elif question.span is not None and question.discount:
        means = cycles.discounted_mean(system, question.span, question.discount)
        found = {"availability": means[:, UP], "unavailability": means[:, DOWN]}
    elif question.span is not None:
        found = cycles.span_mean(system, question.span)._asdict()
    else:
        found = long_run.settled_mean(system)._asdict()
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
