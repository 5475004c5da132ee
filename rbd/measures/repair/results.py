"""What ``availability`` answers, as data and as tables for people."""

from __future__ import annotations

from dataclasses import dataclass

from rbd.display import Table, counted, number, probability
from rbd.expressions import HOURS_IN

METHODS = {
    "independent": "independent repair",
    "semi-markov": "semi-Markov cycles of a series that is stopped while down",
    "markov": "Markov",
}


@dataclass(frozen=True)
class AvailabilityPoint:
    """The measures at one time after a start as new. One that has no exact route is None."""

    t: float
    availability: float | None
    unavailability: float | None
    operational_readiness: float | None
    failure_flow: float | None
    expected_failures: float | None


@dataclass(frozen=True)
class Availability:
    """The steady state of a repaired system. ``states`` counts those of the chains that had to be solved for it."""

    availability: float
    unavailability: float
    apparent_availability: float
    utilisation: float
    mean_up_time: float | None
    mean_down_time: float | None
    failure_frequency: float
    downtime_per_year: float | None
    points: tuple[AvailabilityPoint, ...]
    method: str
    exact: bool
    states: int
    time_unit: str
    notes: tuple[str, ...] = ()

    def tables(self, title: str | None = None) -> list[Table]:
        unit = self.time_unit
        rows = [("Availability", probability(self.availability, self.unavailability))]
        rows.append(("Unavailability", probability(self.unavailability, self.availability)))
        if self.downtime_per_year is not None:
            rows.append(("Down time in a year", _duration(self.downtime_per_year * float(HOURS_IN[unit]))))
        if self.apparent_availability != self.availability:
            rows.append(("Apparent availability", probability(self.apparent_availability)))
        if self.utilisation != self.availability:
            rows.append(("Utilisation", probability(self.utilisation)))
        rows += [
            ("Mean up time", _with_unit(self.mean_up_time, f" {unit}")),
            ("Mean down time", _with_unit(self.mean_down_time, f" {unit}")),
            ("Failure frequency", _with_unit(self.failure_frequency, f" per {unit}")),
            (
                "Method",
                METHODS[self.method] + (f", {counted(self.states, 'state')}" if self.states else "") + " (exact)",
            ),
        ]
        steady = Table((), rows, f"{title}, in the steady state" if title else "Steady state")
        return [steady, self._over_time()] if self.points else [steady]

    def _over_time(self) -> Table:
        unit = self.time_unit
        header = (f"t, {unit}", "Availability", "Unavailability", "Readiness", f"Flow, 1/{unit}", "Expected failures")
        rows = [
            (
                number(point.t),
                probability(point.availability, point.unavailability),
                probability(point.unavailability, point.availability),
                probability(point.operational_readiness),
                number(point.failure_flow),
                number(point.expected_failures),
            )
            for point in self.points
        ]
        return Table(header, rows)


def _with_unit(value: float | None, unit: str) -> str:
    return "-" if value is None else "infinite" if value == float("inf") else number(value) + unit


def _duration(hours: float) -> str:
    """In the largest unit of which there are at least two.

    >>> _duration(0.876), _duration(100)
    ('52.6 min', '4.17 d')
    """
    unit = next((unit for unit in ("d", "h", "min") if hours >= 2 * HOURS_IN[unit]), "s")
    return f"{number(hours / float(HOURS_IN[unit]), 3)} {unit}"
