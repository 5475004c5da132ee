"""Puts a Study's questions to the simulation, and finds the exact curve to show beside a simulated one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from rbd.errors import InputError, LimitError
from rbd.laws.law import Array, Law
from rbd.measures.reliability import as_levels
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.model.assembly import Assembly
from rbd.routing.leaves import leaf_laws
from rbd.routing.lifetimes import after_age
from rbd.solvers.simulation.batches import Effort
from rbd.solvers.simulation.reliability import Question, simulate_reliability
from rbd.solvers.simulation.results import SimulatedAvailability, SimulatedLife
from rbd.solvers.simulation.subject import Subject
from rbd.structure.lifetime import system_lifetime
from rbd.structure.planner import make_plan

MOST_TIMES = 10_000
QUICK_MEMORY = 64 << 20
"""An exact solve that needs more is not waited for."""


def simulated_life(
    study: Study,
    effort: Effort,
    t: ArrayLike | None = None,
    life: ArrayLike = (),
    given: float | None = None,
    with_repair: bool = False,
    curve: bool = False,
) -> SimulatedLife:
    """The measures of ``eval``, estimated."""
    age = None if given is None else float(as_times(given))
    question = Question(_times(t), as_levels(life).ravel().tolist(), age, curve)
    result = simulate_reliability(_subject(study), _assembly(study, with_repair), question, effort, with_repair)
    if not with_repair and study.model.has_repair:
        note = "repair is ignored here; --with-repair counts it, and --availability gives the share of time up"
        return replace(result, notes=(note, *result.notes))
    return result


def simulated_availability(
    study: Study, effort: Effort, t: ArrayLike | None = None, curve: bool = False
) -> SimulatedAvailability:
    """The measures of ``availability``, estimated."""
    from rbd.solvers.simulation.availability import simulate_availability

    return simulate_availability(_subject(study), _assembly(study, repaired=True), _times(t), effort, curve)


def exact_curve(study: Study, result: SimulatedLife | SimulatedAvailability, with_repair: bool) -> Array | None:
    """The exact values at the times of a result's curve; None where no exact route gives them readily."""
    study = study.varied(max_memory=min(study.max_memory, QUICK_MEMORY))
    times = np.array([point.t for point in result.curve])
    try:
        if isinstance(result, SimulatedAvailability):
            from rbd.measures.availability import availability

            return np.array([point.availability for point in availability(study, times).points], float)
        law = study.exact_law(with_repair)
        if result.given is None:
            return law.curves(times).r
        return after_age(law, result.given).curves(np.maximum(times - result.given, 0.0)).r
    except LimitError:
        return None


def _subject(study: Study) -> Subject:
    short = study.mode == "short"
    laws_of = partial(leaf_laws, study.model, study.values, mode=study.mode)
    return Subject(study.model, study.values, laws_of, partial(_compose, short=short), short)


def _assembly(study: Study, repaired: bool) -> Assembly:
    if repaired and study.mode == "short":
        raise InputError("short circuits are not repaired", "leave out --mode short")
    return study.varied(expand=repaired, shocks=False, method="auto", pivots=()).assembly


def _compose(assembly: Assembly, laws: Sequence[Law], short: bool) -> Law | None:
    try:
        plan = make_plan(assembly, max_memory=QUICK_MEMORY)
    except LimitError:
        return None
    return system_lifetime(plan.dual() if short else plan, laws)


def _times(t: ArrayLike | None) -> list[float]:
    times = as_times(() if t is None else t).ravel()
    if np.isinf(times).any():
        raise InputError("no history reaches an infinite time", "give finite times")
    if len(times) > MOST_TIMES:
        raise LimitError(f"{len(times):,} times are more than the {MOST_TIMES:,} of a simulation; take a longer step")
    return [float(time) for time in times]
