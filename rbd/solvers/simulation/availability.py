"""Simulated availability: the steady state from long histories, and the course over time from short ones."""

from __future__ import annotations

from collections.abc import Sequence

from rbd.errors import Mistakes
from rbd.expressions.units import length_in
from rbd.model.ranges import value_in_range
from rbd.solvers.simulation.averages import averaged, averages_for
from rbd.solvers.simulation.batches import Effort, Runs
from rbd.solvers.simulation.grids import curve_times
from rbd.solvers.simulation.results import AvailabilityPoint, CurvePoint, SimulatedAvailability, with_intervals
from rbd.solvers.simulation.sources import Simulator
from rbd.solvers.simulation.transient import OverTime

_NOT_REACHED = dict.fromkeys(("availability", "unavailability", "failure_flow", "expected_failures"))


def simulate_availability(
    simulator: Simulator, times: Sequence[float], effort: Effort, curve: bool = False
) -> SimulatedAvailability:
    """The measures of ``availability``, estimated."""
    model, mistakes, planned = simulator.module.model, Mistakes(simulator.module.model.file), 0.0
    with mistakes.at(None, "repair"):
        if model.repair.planned_downtime:
            planned = value_in_range("planned_downtime", model.repair.planned_downtime, simulator.module.values)
    mistakes.raise_if_any()
    experiment = averages_for(simulator, effort, {"unavailability", "failure_frequency"}, missions=times)
    grid = curve_times(times if any(times) else [5 * experiment.schedule.memory]) if curve else []
    over_time = OverTime(simulator, effort, times, {"unavailability"}, grid) if times or grid else None
    runs = Runs(effort, 1 + (over_time.count if over_time else 0))
    steady = averaged(experiment, runs)
    experiment, tally = steady.experiment, steady.outcome.tally
    if over_time:
        over_time.run(runs)
    early, line = (over_time.values, over_time.curve) if over_time else ({}, {})
    points = (
        AvailabilityPoint(t, **with_intervals(operational_readiness=ready, **_NOT_REACHED | early.get(t, {})))
        for t, ready in zip(times, experiment.readiness(tally), strict=True)
    )
    return SimulatedAvailability(
        **with_intervals(**steady.derived(planned, length_in("y", model.time_unit))),
        points=tuple(points),
        curve=tuple(CurvePoint(t, one.value, one.low, one.high) for t, one in line.items()),
        warm_up=experiment.schedule.warm_up,
        window=experiment.window,
        histories=steady.outcome.histories,
        point_histories=over_time.histories if over_time else 0,
        seed=effort.seed,
        stopped_by=runs.ending,
        notes=tuple(runs.notes),
    )
