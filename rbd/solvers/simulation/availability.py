"""Simulated availability: the steady state from long histories, and the course over time from short ones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rbd.errors import LimitError, Mistakes
from rbd.expressions.units import length_in
from rbd.model.assembly import Assembly, Unit
from rbd.model.model import StateGraph
from rbd.solvers.simulation import batches
from rbd.solvers.simulation.batches import Effort
from rbd.solvers.simulation.events.engine import Engine
from rbd.solvers.simulation.grids import curve_times
from rbd.solvers.simulation.results import AvailabilityPoint, CurvePoint, SimulatedAvailability, with_intervals
from rbd.solvers.simulation.settling import MOST_EVENTS, schedule_for
from rbd.solvers.simulation.sources import blocks_of
from rbd.solvers.simulation.steady import UNREADY, SteadyState
from rbd.solvers.simulation.subject import Subject
from rbd.solvers.simulation.transient import Transient

_STEADY, _TRANSIENT = range(2)
_NOT_REACHED = dict.fromkeys(("availability", "unavailability", "failure_flow", "expected_failures"))


def simulate_availability(
    subject: Subject, assembly: Assembly, times: Sequence[float], effort: Effort, curve: bool = False
) -> SimulatedAvailability:
    """The measures of ``availability``, estimated. The assembly has neither shocks nor counts."""
    _check_repairs(subject, assembly)
    planned_downtime = subject.planned_downtime()
    year = length_in("y", subject.model.time_unit)
    engine = Engine(subject, assembly, repaired=True)
    schedule = schedule_for(engine.census, engine.crews)
    if not schedule.rate * max(times, default=0.0) <= MOST_EVENTS:
        raise LimitError(
            f"a history up to the time {max(times):g} has more than {MOST_EVENTS:,} events; "
            "ask about an earlier time, or leave -t out for the steady state"
        )
    steady = SteadyState(engine, schedule, tuple(times))
    grid = curve_times(times if any(times) else [5 * schedule.memory]) if curve else []
    transient = Transient(engine, np.unique([*times, *grid]), tuple(times or grid[-1:]), schedule.rate)
    if len(transient.times):
        first = batches.run(steady, effort.halved(), "the steady state", _STEADY)
        outcome, early = batches.run_after(first, transient, effort.halved(), "the time from the start", _TRANSIENT)
    else:
        outcome, early = batches.run(steady, effort, "the steady state", _STEADY), None
    points = (
        AvailabilityPoint(
            t,
            **with_intervals(operational_readiness=steady.share(outcome.tally, row).complement()),
            **with_intervals(**(transient.estimates(early.tally, t) if early else _NOT_REACHED)),
        )
        for row, t in enumerate(times, UNREADY)
    )
    return SimulatedAvailability(
        **with_intervals(**steady.estimates(outcome.tally, planned_downtime, year)),
        points=tuple(points),
        curve=tuple(CurvePoint(t, *transient.availability(early.tally, t)) for t in grid) if early else (),
        warm_up=schedule.warm_up,
        window=schedule.window,
        histories=outcome.histories,
        point_histories=early.histories if early else 0,
        seed=effort.seed,
        stopped_by=batches.ending_of(outcome, early),
        notes=(*outcome.notes, *(early.notes if early else ()), *steady.notes(outcome.tally)),
    )


def _check_repairs(subject: Subject, assembly: Assembly) -> None:
    mistakes = Mistakes(subject.model.file)
    for name in dict.fromkeys(unit.block for unit in blocks_of(assembly.leaves) if isinstance(unit, Unit)):
        block = subject.model.blocks[name]
        if isinstance(block.life, StateGraph) or not block.life.timed or block.repair:
            continue
        if subject.laws_of([Unit(name, name)])[0].constant_rate != 0:
            remedy = "give it mttr, repair_rate or repair, or a constant p"
            mistakes.add("it has a lifetime but no repair, so no availability", remedy, block.line, f"block '{name}'")
    mistakes.raise_if_any()
