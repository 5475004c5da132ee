"""The measures of a repaired system, each by the cheapest exact route."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from rbd.behaviour.arithmetic import Floats
from rbd.errors import LimitError
from rbd.estimates import Estimate
from rbd.expressions.units import length_in
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.measures.repair.dependence import Dependence
from rbd.measures.repair.histories import Course, Histories, History
from rbd.measures.repair.results import Availability, AvailabilityPoint
from rbd.measures.repair.shocks import Struck, struck_groups
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.model.ranges import value_in_range
from rbd.numerics.quadrature import TOLERANCE, Panels, refine
from rbd.structure.numbers import NumericPass, evaluate
from rbd.structure.plan import Plan

MOST_READINESS_STATES = 40_000
"""For a chain that nothing but operational readiness needs."""

_ROUTES = ("markov", "semi-markov", "independent")


def availability(study: Study, times: ArrayLike = ()) -> Availability:
    """The steady state, and a point for each time. A measure over time that has no exact route is None, with a note."""
    t = as_times(times).ravel()
    system = RepairedSystem(study)
    up, down, frequency, seems = system.steady
    planned = study.model.repair.planned_downtime
    outage = value_in_range("planned_downtime", planned, study.values) if planned else 0.0
    year = length_in("y", study.model.time_unit)
    points, notes = _points(system, t) if len(t) else ((), [])
    return Availability(
        availability=up,
        unavailability=down,
        apparent_availability=seems,
        utilisation=up / (1 + frequency * outage),
        mean_up_time=_per_failure(up, frequency),
        mean_down_time=_per_failure(down, frequency),
        failure_frequency=frequency,
        downtime_per_year=down * year if year else None,
        points=points,
        method=min((history.route for history in system.histories), key=_ROUTES.index),
        exact=True,
        states=sum(history.states for history in system.histories),
        time_unit=study.model.time_unit,
        notes=(*system.assumptions(), *notes),
    )


def read(study: Study, name: str, argument: float | None, with_repair: bool) -> Estimate:
    """One measure of the catalogue."""
    result = availability(study, () if argument is None else argument)
    source = result if argument is None else result.points[0]
    value = getattr(source, name)
    if value is None and argument is not None and result.notes:
        raise LimitError(result.notes[0])
    found = Estimate(math.nan if value is None else value)
    complement = {"availability": "unavailability", "unavailability": "availability"}.get(name)
    return found.as_probability(Estimate(getattr(source, complement))) if complement else found


def steady_leaves(study: Study) -> Curves | None:
    """Availability, unavailability and failure frequency of each of ``study.plan.leaves``, as one column.

    None if crews, stops or common causes make the leaves depend on one another.
    """
    if not Dependence(study).independent:
        return None
    system = RepairedSystem(study)
    histories, rows = system.finder.of(system.pieces, range(len(study.plan.leaves)))
    return Curves(*np.array([history.steady[:3] for history in histories])[rows].T[:, :, None])


class RepairedSystem:
    """A Plan over independent pieces. Every measure is one pass over it."""

    def __init__(self, study: Study) -> None:
        self._dependence = dependence = Dependence(study)
        dependence.require_repairs()
        self._floats = floats = Floats(study.values)
        self.finder = Histories(dependence.behaviours(floats), floats)
        self.pieces = dependence.for_availability()
        self.histories: Sequence[History]
        if groups := struck_groups(dependence, self.pieces):
            plan = study.varied(shocks=False).plan
            self.histories = [Struck(plan, groups, self.finder)]
            self._pass = NumericPass(Plan(plan.leaves[:1], (), 0))
        else:
            self.histories, rows = self.finder.of(self.pieces, self.pieces.plan.used_leaves)
            self._pass = NumericPass(self.pieces.plan, rows)

    def assumptions(self) -> Iterator[str]:
        """Those behind the steady state that the user may not expect."""
        blocks = self._dependence.blocks
        lives = {one.life: name for name, one in reversed(blocks.items()) if isinstance(one.life, LawSpec)}
        known = (spec for spec in lives if spec.parameters <= self._floats.values.keys())
        laws = {lives[spec]: self._floats.law(spec) for spec in known}
        if self.steady[2] and any(not law.timed and law.curves(np.zeros(1)).q[0] for law in laws.values()):
            yield "a block with a constant probability adds down time but no failures, and so raises the mean down time"
        if name := next((name for name, law in laws.items() if _has_fixed_age(law)), None):
            yield f"block '{name}' can fail at a fixed age; its cycles are taken to keep step with no other block's"

    @cached_property
    def steady(self) -> tuple[float, float, float, float]:
        """Availability, unavailability, failure frequency and apparent availability."""
        up, down, frequency, seems_up, seems_down = np.array([history.steady for history in self.histories], float).T
        leaves = np.stack([[up, down, frequency], [seems_up, seems_down, frequency]], axis=-1)
        columns = 1 if np.array_equal(down, seems_down) else 2
        found = self._pass.system(lambda some: Curves(*leaves[:, :, :columns][:, :, some]), columns)
        return float(found.r[0]), float(found.q[0]), float(found.f[0]), float(found.r[-1])

    @cached_property
    def _course(self) -> Course:
        return Course(self.histories)

    def at(self, t: Array) -> Curves:
        """Availability, unavailability and failure flow at a row of times."""
        return self._pass.system(lambda some: self._course.at(t[some]), len(t))

    def expected_failures(self, t: Array) -> Array:
        """The integral of the flow up to each time."""
        ends = np.unique(t[(t > 0) & (t < np.inf)])
        totals = np.where(t == np.inf, np.inf if self.steady[2] else np.nan, 0.0)
        if not len(ends):
            return totals
        first = 1 / max(1 / ends[-1], *(history.pace for history in self.histories))
        edges = np.union1d(first * 16.0 ** np.arange(math.log(ends[-1], 16) - math.log(first, 16)), ends)

        def excess(panels: Panels) -> Array:
            so_far = np.cumsum(panels.integrals(panels.values))[np.searchsorted(panels.high, ends)]
            return panels.errors(panels.values) / (TOLERANCE * so_far[np.searchsorted(ends, panels.high)] + 1e-300)

        panels = refine(lambda u: self.at(u).f, np.append(0.0, edges[edges <= ends[-1]]), excess)
        sums = np.append(0.0, np.cumsum(panels.integrals(panels.values)))
        return np.where(t < np.inf, sums[np.searchsorted(panels.high, t, "right")], totals)

    def readiness(self, t: Array) -> Array:
        pieces = self._dependence.for_readiness()
        if not (pieces.rules.crews or pieces.rules.stopped):
            pieces = pieces._replace(rules=pieces.rules._replace(most_states=MOST_READINESS_STATES))
        histories, rows = self.finder.of(pieces, pieces.plan.used_leaves)
        ready = np.array([history.readiness(t) for history in histories])
        return evaluate(pieces.plan, Curves(ready, np.maximum(1 - ready, 0.0), np.zeros_like(ready)), rows).r


def _has_fixed_age(law: Law) -> bool:
    ages = np.array(law.breaks())
    return len(ages) > 0 and bool((law.curves(np.nextafter(ages, 0)).r - law.curves(ages).r > 1e-9).any())


def _per_failure(share: float, frequency: float) -> float | None:
    return share / frequency if frequency else math.inf if share else None


def _points(system: RepairedSystem, t: Array) -> tuple[tuple[AvailabilityPoint, ...], list[str]]:
    notes: list[str] = []

    def attempt(what: str, columns: int, work: Callable[[], Sequence[Array]]) -> Sequence[Array]:
        try:
            return work()
        except LimitError as error:
            notes.append(f"{what} is left out: {error}")
            return [np.full(len(t), np.nan)] * columns

    up, down, flow, failures = attempt("the course over time", 4, lambda: [*system.at(t), system.expected_failures(t)])
    (ready,) = attempt("operational readiness", 1, lambda: [system.readiness(t)])
    rows = np.column_stack([t, up, down, ready, flow, failures]).tolist()
    return tuple(AvailabilityPoint(row[0], *(None if math.isnan(x) else x for x in row[1:])) for row in rows), notes
