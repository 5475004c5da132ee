"""The measures of a repaired system: in the steady state, and at times after a start as new."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rbd.display import Table, number
from rbd.errors import LimitError, Mistakes, Unanswerable
from rbd.estimates import Estimate, Estimated, combined, ratio
from rbd.expressions import HOURS_IN
from rbd.expressions.units import length_in
from rbd.laws.law import Array, Law, LawSpec
from rbd.measures.safety.hints import down_for_good, periodic_in_disguise
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.measures.upkeep import BlockUpkeep, is_maintained, upkeep_of, upkeep_table
from rbd.model.block_table import is_tabled_with_repair
from rbd.model.ranges import value_in_range
from rbd.records import Result
from rbd.remedies import Command
from rbd.routing.findings import Findings, Route, described
from rbd.routing.modules import comes_back, has_lifetime

SHARE_ASIDE = 0.1
"""Of the time limit, for operational readiness and for the table of blocks."""
_OVER_TIME = ("availability", "unavailability", "failure_flow", "expected_failures")
_FROM_FAILURES = (
    "utilisation",
    "mean_up_time",
    "mean_down_time",
    "failure_frequency",
    "failure_flow",
    "expected_failures",
)


@dataclass(frozen=True)
class AvailabilityPoint(Estimated):
    """The measures at one time after a start as new. One that has no route is None."""

    t: float
    availability: float | None
    unavailability: float | None
    operational_readiness: float | None
    failure_flow: float | None
    expected_failures: float | None


@dataclass(frozen=True)
class Availability(Estimated, Result):
    """The steady state of a repaired system, as ``System.availability`` gives it.

    Attributes
    ----------
    availability, unavailability : float
        The shares of time up and down. With periodic tests they are the means over the settled cycle.
    apparent_availability : float or None
        The share of time up if failures that are not yet noticed count as none.
    utilisation : float or None
        The availability, less the planned down time that goes with each failure.
    mean_up_time, mean_down_time, failure_frequency : float or None
        The mean lengths of a spell up and of a spell down, and the failures in a unit of time.
    downtime_per_year : float or None
        In the model's unit of time.
    points : tuple of AvailabilityPoint
        For each time that was asked for: ``t``, ``availability``, ``unavailability``, ``operational_readiness``,
        ``failure_flow`` and ``expected_failures``.
    method : str
        The weightiest of the solvers in ``routes``.
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` (proven) or ``KEY_ci`` (95%).
    states : int
        Those of the chains that were solved for the steady state.
    time_unit : str
    notes : tuple of str
    routes : tuple of Route
    blocks : tuple of BlockUpkeep
        The longest down first: ``name``, ``copies``, ``failure_frequency``, ``replacement_frequency``,
        ``unavailability``, ``fill_rate``, and ``expected_failures`` up to the last time, or without any in a year.

    Examples
    --------
    >>> import rbd
    >>> pair = rbd.loads("{blocks: {pump: {mttf: 90, mttr: 10}}, graph: parallel(2 * pump)}")
    >>> round(pair.availability().unavailability, 12)
    0.01
    """

    availability: float
    unavailability: float
    apparent_availability: float | None
    utilisation: float | None
    mean_up_time: float | None
    mean_down_time: float | None
    failure_frequency: float | None
    downtime_per_year: float | None
    points: tuple[AvailabilityPoint, ...]
    method: str
    exact: bool
    states: int
    time_unit: str
    notes: tuple[str, ...] = ()
    routes: tuple[Route, ...] = ()
    blocks: tuple[BlockUpkeep, ...] = ()
    _other_routes: int = 0
    """So many of the last ``routes`` are not those of the steady state."""

    def tables(self, title: str | None = None) -> list[Table]:
        """The steady state and any points, for people."""
        unit = self.time_unit
        rows = [("Availability", self.shown("availability")), ("Unavailability", self.shown("unavailability"))]
        if self.downtime_per_year is not None:
            rows.append(("Down time in a year", duration(self.estimate("downtime_per_year"), unit)))
        for key in ("apparent_availability", "utilisation"):
            if (value := getattr(self, key)) is not None and value != self.availability:
                rows.append((key.replace("_", " ").capitalize(), self.shown(key)))
        rows += [
            ("Mean up time", self.shown("mean_up_time", unit=unit)),
            ("Mean down time", self.shown("mean_down_time", unit=unit)),
            ("Failure frequency", self.shown("failure_frequency", unit=f"per {unit}")),
            ("Method", described(self.routes[: len(self.routes) - self._other_routes])),
        ]
        if self._other_routes:
            rows.append(("Other figures", described(self.routes[-self._other_routes :])))
        steady = Table((), rows, f"{title}, in the steady state" if title else "Steady state")
        header = (f"t, {unit}", "Availability", "Unavailability", "Readiness", f"Flow, 1/{unit}", "Expected failures")
        keys = (*_OVER_TIME[:2], "operational_readiness", *_OVER_TIME[2:])
        cells = [(number(point.t), *map(point.shown, keys)) for point in self.points]
        tables = [steady, Table(header, cells)] if cells else [steady]
        span = _last_time(point.t for point in self.points)
        return [*tables, upkeep_table(self.blocks, span, unit)] if self.blocks else tables

    def records(self) -> Iterable[object]:
        """The points, or without any, the steady state as one row."""
        return self.points or super().records()


def availability(study: Study, times: ArrayLike = (), blocks: bool | None = False) -> Availability:
    """The steady state, and a point for each time. A measure over time that has no route is None, with a note.

    If ``blocks`` is None, a model with any key of a plant gets them.
    """
    t = as_times(times).ravel()
    if not (len(t) and any(block.tests for block in study.model.blocks.values())):
        require_repairs(study)
    found = study.router.steady(["unavailability", *(["failure_frequency"] if study.accepted_error else [])])
    values = _steady_values(study, found)
    extras = _Extras()
    points = _points(study, t, values, extras) if len(t) else ()
    others, notes = extras.answered, extras.notes
    if math.isnan(values["failure_frequency"].value):
        notes.append(f"the failure frequency and the mean times are left out: {_without_failures(study)}")
    upkeep: tuple[BlockUpkeep, ...] = ()
    if blocks or (blocks is None and is_maintained(study.model)):
        upkeep = _blocks(study, _last_time(t.tolist()), extras)
    further = dict.fromkeys(route for one in others for route in one.routes if route.error != "exact")
    routes = (*found.routes, *(route for route in further if route not in found.routes))
    return Availability.of(
        **values,
        points=points,
        blocks=upkeep,
        method=found.method,
        exact=all(one.exact for one in (found, *others)),
        states=found.states,
        time_unit=study.model.time_unit,
        notes=tuple(
            dict.fromkeys([*_assumptions(study, found), *(x for one in (found, *others) for x in one.notes), *notes])
        ),
        routes=routes,
        _other_routes=len(routes) - len(found.routes),
    )


def read(study: Study, name: str, argument: float | None, with_repair: bool) -> tuple[Estimate, list[Findings]]:
    """One measure of the catalogue."""
    require_repairs(study)
    router = study.router
    if name in _FROM_FAILURES and not study.coherent:
        raise Unanswerable(f"there is no {name}: {_without_failures(study)}")
    if argument is None or (argument == math.inf and name in _OVER_TIME):
        wanted = ["unavailability"] * (name != "failure_frequency") + ["failure_frequency"] * (name in _FROM_FAILURES)
        values = _steady_values(study, found := router.steady(wanted))
        return (values if argument is None else _at_infinity(values))[name], [found]
    if name == "operational_readiness":
        found = router.readiness([argument])
    else:
        found = router.over_time([argument], ["unavailability" if name == "availability" else name])
    return found[name], [found]


def require_repairs(study: Study) -> None:
    study.refuse_phases("availability")
    mistakes = Mistakes(study.model.file)
    for name, description in study.router.modules.blocks.items():
        if is_tabled_with_repair(description):
            continue
        if description.repair is None and has_lifetime(description) and not comes_back(description):
            remedy = f"add mttr, repair_rate or repair; {Command('eval')} answers for blocks that stay failed"
            mistakes.add("it has a lifetime but no repair", remedy, description.line, f"block '{name}'")
    mistakes.raise_if_any()


def _without_failures(study: Study) -> str:
    if study.coherent:
        return "this route has no bounds on them"
    return "in a structure with 'not', a repair can take the system down as well as a failure"


def _steady_values(study: Study, found: Findings) -> dict[str, Estimate]:
    up, down, frequency = found["availability"], found["unavailability"], found["failure_frequency"]
    frequency = frequency if study.coherent else Estimate(math.nan)
    planned = study.model.repair.planned_downtime
    outage = value_in_range("planned_downtime", planned, study.values) if planned else 0.0
    year = length_in("y", study.model.time_unit) or math.nan
    hides = any(block.hidden for block in study.router.modules.blocks.values())
    values = {
        "availability": up,
        "unavailability": down,
        "apparent_availability": found["apparent_unavailability"].as_probability().opposite() if hides else up,
        "utilisation": combined(lambda share, rate: share / (1 + rate * outage), up, frequency).as_probability()
        if outage
        else up,
        "mean_up_time": ratio(up, frequency),
        "mean_down_time": ratio(down, frequency),
        "failure_frequency": frequency,
        "downtime_per_year": down.through(lambda share: share * year),
    }
    return values | {
        name: found[name] for name in ("mean_up_time", "mean_down_time") if name in found.values and frequency.known
    }


def _at_infinity(steady: dict[str, Estimate]) -> dict[str, Estimate]:
    frequency = steady["failure_frequency"]
    return steady | {
        "failure_flow": frequency,
        "expected_failures": Estimate(math.inf if frequency.value > 0 else math.nan),
    }


@dataclass
class _Extras:
    """What is asked beside the steady state, and a note for each question that has no answer."""

    answered: list[Findings] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def ask(self, subject: str, question: Callable[[], Findings]) -> Findings:
        try:
            self.answered.append(question())
        except (LimitError, Unanswerable) as error:
            self.notes.append(f"{subject} left out: {error}")
            return Findings({})
        return self.answered[-1]


def _points(study: Study, t: Array, steady: dict[str, Estimate], extras: _Extras) -> tuple[AvailabilityPoint, ...]:
    finite, names, found = t[t < math.inf].tolist(), _OVER_TIME[: 4 if study.coherent else 2], Findings({})
    if finite:
        found = extras.ask("the course over time is", lambda: study.router.over_time(finite, also=names))
    ready = extras.ask("operational readiness is", lambda: study.given_time(SHARE_ASIDE).router.readiness(t.tolist()))
    rows = zip(*((found if name in names else Findings({})).row(name, len(finite)) for name in _OVER_TIME), strict=True)
    limits = tuple(_at_infinity(steady)[name] for name in _OVER_TIME)
    return tuple(
        AvailabilityPoint.of(
            t=time,
            operational_readiness=chance,
            **dict(zip(_OVER_TIME, next(rows) if time < math.inf else limits, strict=True)),
        )
        for time, chance in zip(t.tolist(), ready.row("operational_readiness", len(t)), strict=True)
    )


def _last_time(times: Iterable[float]) -> float | None:
    return max((time for time in times if 0 < time < math.inf), default=None)


def _blocks(study: Study, span: float | None, extras: _Extras) -> tuple[BlockUpkeep, ...]:
    """They come at whatever precision the tolerance gives their failures, all added up."""
    router = study.given_time(SHARE_ASIDE).router
    long_run = extras.ask("the blocks' figures are", router.rewards)
    over = extras.ask("the blocks' expected failures are", lambda: router.rewards(span)) if span else None
    blocks = [BlockUpkeep.of(**row) for row in upkeep_of(study, long_run, over)]
    return tuple(sorted(blocks, key=lambda block: -block.unavailability))


def _assumptions(study: Study, found: Findings) -> Iterator[str]:
    """Those behind the steady state that the user may not expect."""
    blocks, floats = study.router.modules.blocks, study.floats
    if any(block.hidden for block in blocks.values()):
        yield from (*down_for_good(study), *periodic_in_disguise(study))
    blocks = {name: one for name, one in blocks.items() if not is_tabled_with_repair(one)}
    lives = {id(one.life): (name, one.life) for name, one in reversed(blocks.items())}.values()
    laws = {
        name: floats.law(spec)
        for name, spec in lives
        if isinstance(spec, LawSpec) and spec.parameters <= study.values.keys()
    }
    if any(not law.timed and law.curves(np.zeros(1)).q[0] for law in laws.values()):
        if found["failure_frequency"].value > 0:
            yield "a block with a constant probability adds down time but no failures, and so raises the mean down time"
        elif found["failure_frequency"].value == 0:
            yield "a constant probability does not say how often a block fails; for the mean times, give mttf and mttr"
    if name := next((name for name, law in laws.items() if _has_fixed_age(law)), None):
        yield f"block '{name}' can fail at a fixed age; its cycles are taken to keep step with no other block's"


def _has_fixed_age(law: Law) -> bool:
    ages = np.array(breaks) if (breaks := law.breaks()) else None
    return ages is not None and bool((law.curves(np.nextafter(ages, 0)).r - law.curves(ages).r > 1e-9).any())


def duration(time: Estimate, time_unit: str) -> str:
    """In the largest unit of which there are at least two.

    >>> duration(Estimate(0.876), "h"), duration(Estimate(100), "h")
    ('52.6 min', '4.17 d')
    """
    hours = float(HOURS_IN[time_unit])
    unit = next((unit for unit in ("d", "h", "min") if time.value * hours >= 2 * HOURS_IN[unit]), "s")
    return f"{time.through(lambda value: value * hours / float(HOURS_IN[unit])).shown(digits=3)} {unit}"
