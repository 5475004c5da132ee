"""What a simulation returns: each estimate ``KEY`` with its 95% interval ``KEY_ci``, or None where there is none."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rbd.display import Table
from rbd.estimates import Estimate
from rbd.records import Result
from rbd.solvers.simulation.batches import Ending
from rbd.solvers.simulation.statistics.intervals import Interval
from rbd.solvers.simulation.tables import records, tables


@dataclass(frozen=True)
class ReliabilityPoint:
    t: float | None
    reliability: float
    reliability_ci: Interval
    unreliability: float
    unreliability_ci: Interval
    density: float | None
    density_ci: Interval | None
    hazard: float | None
    hazard_ci: Interval | None


@dataclass(frozen=True)
class LifePoint:
    """The time at which the reliability falls to a given value."""

    reliability: float
    t: float | None
    t_ci: Interval | None


@dataclass(frozen=True)
class AvailabilityPoint:
    t: float
    availability: float | None
    availability_ci: Interval | None
    unavailability: float | None
    unavailability_ci: Interval | None
    operational_readiness: float
    operational_readiness_ci: Interval
    failure_flow: float | None
    failure_flow_ci: Interval | None
    expected_failures: float | None
    expected_failures_ci: Interval | None


class CurvePoint(NamedTuple):
    """The reliability or the availability at one of many times, for a plot."""

    t: float
    value: float
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Simulated(Result):
    """How a result was reached. ``stopped_by`` is the bound that ended the run."""

    method: str = "simulation"
    exact: bool = False
    histories: int
    seed: int
    stopped_by: Ending
    curve: tuple[CurvePoint, ...] = field(default=(), repr=False, metadata={"json": False})
    notes: tuple[str, ...] = ()
    time_unit: str = field(default="h", metadata={"json": False})

    def tables(self, title: str | None = None) -> Iterator[Table | str]:
        return tables(self, title, self.time_unit)

    def records(self) -> Iterator[dict[str, Any]]:
        return records(self)


@dataclass(frozen=True, kw_only=True)
class SimulatedLife(Simulated):
    """The measures of a life, as ``System.simulate`` estimates them. Each ``KEY`` has a 95% interval, ``KEY_ci``.

    Attributes
    ----------
    points : tuple of ReliabilityPoint
        For each time ``t``: ``reliability``, ``unreliability``, ``density`` and ``hazard``.
    mttf, sd : float or None
    life : tuple of LifePoint
    given : float or None
        An age. All is then estimated from the histories that lasted beyond it.
    histories, seed : int
    stopped_by : str
        The bound that ended the run.
    notes : tuple of str

    Examples
    --------
    >>> import rbd
    >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
    >>> pair.simulate(n=1000, seed=1).histories
    1000
    """

    points: tuple[ReliabilityPoint, ...]
    mttf: float | None
    mttf_ci: Interval | None
    sd: float | None
    sd_ci: Interval | None
    life: tuple[LifePoint, ...]
    given: float | None = None


@dataclass(frozen=True, kw_only=True)
class SimulatedAvailability(Simulated):
    """The measures of ``Availability``, as ``System.simulate`` estimates them. Each has a 95% interval, ``KEY_ci``.

    Attributes
    ----------
    availability, unavailability, apparent_availability, utilisation : float
    mean_up_time, mean_down_time, failure_frequency, downtime_per_year : float or None
    points : tuple of AvailabilityPoint
    histories, seed : int
    warm_up, window : float
        Each history is watched for the time ``window``, after running for ``warm_up`` at least.
    point_histories : int
        The shorter ones, watched from the start, that the points come from.
    stopped_by : str
        The bound that ended the run.
    notes : tuple of str

    Examples
    --------
    >>> import rbd
    >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
    >>> round(pair.simulate(availability=True, rel_error=0.05, seed=1).availability, 4)
    0.9999
    """

    availability: float
    availability_ci: Interval
    unavailability: float
    unavailability_ci: Interval
    apparent_availability: float
    apparent_availability_ci: Interval
    utilisation: float
    utilisation_ci: Interval
    mean_up_time: float | None
    mean_up_time_ci: Interval | None
    mean_down_time: float | None
    mean_down_time_ci: Interval | None
    failure_frequency: float
    failure_frequency_ci: Interval
    downtime_per_year: float | None
    downtime_per_year_ci: Interval | None
    points: tuple[AvailabilityPoint, ...]
    warm_up: float
    window: float
    point_histories: int


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a simulation. ``result`` is what was known by then."""

    def __init__(self, result: SimulatedLife | SimulatedAvailability) -> None:
        super().__init__()
        self.result = result


def with_intervals(**estimates: Estimate | None) -> dict[str, Any]:
    """The fields ``KEY`` and ``KEY_ci`` for each estimate."""
    fields: dict[str, Any] = {}
    for key, estimate in estimates.items():
        estimate = None if estimate is None or math.isnan(estimate.value) else estimate
        fields[key] = estimate and float(estimate.value)
        fields[f"{key}_ci"] = estimate and (float(estimate.low), float(estimate.high))
    return fields
