"""Puts a Study's questions to the simulation, and finds the exact curve to show beside a simulated one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rbd.errors import InputError, LimitError, Unanswerable
from rbd.laws.law import Array
from rbd.measures.availability import availability, require_repairs
from rbd.measures.reliability import as_levels, ignored_repair
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.remedies import Command, Option
from rbd.routing.lifetimes import after_age
from rbd.solvers.contract import Kind, Question
from rbd.solvers.simulation.availability import simulate_availability
from rbd.solvers.simulation.batches import Effort
from rbd.solvers.simulation.lives.copies import QUICK_MEMORY
from rbd.solvers.simulation.reliability import simulate_reliability
from rbd.solvers.simulation.results import SimulatedAvailability, SimulatedLife
from rbd.solvers.simulation.sources import Simulator

MOST_TIMES = 10_000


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
    if study.model.phases:
        return _simulated_mission(study, effort, _times(t), as_levels(life), age, with_repair, curve)
    simulator = _simulator(study, with_repair)
    if not simulator.module.assembly.coherent:
        remedy = f"{Command('eval', Option('tolerance', '1%'))} samples the chance that it works at a time"
        raise Unanswerable("a structure with 'not' has no lifetime, as a failure can make it work again", remedy)
    kind, levels = Kind.FIRST_FAILURE if with_repair else Kind.LIFETIME, tuple(as_levels(life).ravel().tolist())
    question = Question(kind, frozenset({"unreliability", "mttf", "life"}), tuple(_times(t)), levels, age)
    result = simulate_reliability(simulator, question, effort, curve)
    remedy = f"{Option('with_repair', True)} counts it, and {Option('availability', True)} gives the share of time up"
    return result if with_repair else replace(result, notes=(*ignored_repair(study.model, remedy), *result.notes))


def _simulated_mission(
    study: Study, effort: Effort, t: list[float], levels: Array, age: float | None, with_repair: bool, curve: bool
) -> SimulatedLife:
    """The segments of the blocks' lives are drawn. Without times, it is estimated at the end of each phase."""
    router = study.varied(method="auto", pivots=()).mission_router
    times = t or [end for end in router.timeline.ends if end > (age or 0.0)]
    router.check_times(*times, age or 0.0)
    wanted = frozenset({"unreliability", "life"})
    question = Question(Kind.LIFETIME, wanted, tuple(times), tuple(levels.ravel().tolist()), age)
    simulator = Simulator(router.equivalent(with_repair).modules.whole(Kind.LIFETIME), False)
    result = simulate_reliability(simulator, question, effort, curve)
    notes = [note for note in result.notes if "mean life" not in note]
    notes += () if with_repair else ignored_repair(study.model)
    if router.mission(with_repair).dependent:
        notes.append("the lives of blocks that depend on one another are drawn from their exact chains")
    # A density is counted in a window around its time, which would reach into other phases.
    points = tuple(replace(one, density=None, density_ci=None, hazard=None, hazard_ci=None) for one in result.points)
    return replace(result, points=points, mttf=None, mttf_ci=None, sd=None, sd_ci=None, notes=tuple(notes))


def simulated_availability(
    study: Study, effort: Effort, t: ArrayLike | None = None, curve: bool = False
) -> SimulatedAvailability:
    """The measures of ``availability``, estimated."""
    study.refuse_phases("availability")
    simulator = _simulator(study, repair=True)
    require_repairs(study)
    return simulate_availability(simulator, _times(t), effort, curve)


def exact_curve(study: Study, result: SimulatedLife | SimulatedAvailability, with_repair: bool) -> Array | None:
    """The exact values at the times of a result's curve; None where no exact route gives them readily."""
    study = study.varied(max_memory=min(study.max_memory, QUICK_MEMORY), tolerance=None)
    times = np.array([point.t for point in result.curve])
    try:
        if isinstance(result, SimulatedAvailability):
            return np.array([point.availability for point in availability(study, times).points], float)
        law = study.exact_law(with_repair)
        if result.given is None:
            return law.curves(times).r
        return after_age(law, result.given).curves(np.maximum(times - result.given, 0.0)).r
    except LimitError:
        return None


def _simulator(study: Study, repair: bool) -> Simulator:
    if repair and study.mode == "short":
        raise InputError("short circuits are not repaired", f"leave out {Option('mode', 'short')}")
    if repair and study.model.repair.stopped_while_down and not study.coherent:
        raise Unanswerable("while_down: stopped has no meaning for a structure with 'not'", "leave it out")
    return Simulator(study.varied(method="auto", pivots=()).router.modules.whole(Kind.STEADY), repair)


def _times(t: ArrayLike | None) -> list[float]:
    times = as_times(() if t is None else t).ravel()
    if np.isinf(times).any():
        raise InputError("no history reaches an infinite time", "give finite times")
    if len(times) > MOST_TIMES:
        raise LimitError(f"{len(times):,} times are more than the {MOST_TIMES:,} of a simulation; take a longer step")
    return [float(time) for time in times]
