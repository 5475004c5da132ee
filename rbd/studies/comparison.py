"""Two designs side by side, and what the second gains."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rbd.display import Table, number, probability
from rbd.errors import InputError, RBDError
from rbd.expressions import HOURS_IN
from rbd.expressions.units import length_in
from rbd.laws.law import Array, Law
from rbd.measures.study import Study
from rbd.measures.times import as_times, default_times
from rbd.model.model import Model, StateGraph


@dataclass(frozen=True)
class ComparisonPoint:
    """Both designs at one time. A gain above 1 means that the other design is the better; 0/0 is None."""

    t: float | None
    reliability_gain: float | None
    """other / base."""
    unreliability_gain: float | None
    """base / other."""
    base_reliability: float
    other_reliability: float
    base_unreliability: float
    other_unreliability: float


@dataclass(frozen=True)
class Comparison:
    """Times are in the base design's unit. The unavailabilities are steady ones, given if both designs are repaired."""

    mttf_gain: float | None
    unavailability_gain: float | None
    points: tuple[ComparisonPoint, ...]
    base_mttf: float | None
    other_mttf: float | None
    base_unavailability: float | None
    other_unavailability: float | None
    time_unit: str
    notes: tuple[str, ...] = ()

    def table(self, base: str = "Base", other: str = "Other") -> Table:
        """A row for each measure, under these names for the two designs."""
        unit, rows = self.time_unit, []
        if self.base_mttf is not None or self.other_mttf is not None:
            rows.append([f"Mean life, {unit}", *map(number, (self.base_mttf, self.other_mttf, self.mttf_gain))])
        unreliabilities = []
        for point in (point for point in self.points if point.t != 0 or len(self.points) == 1):
            when = "" if point.t is None else f" at {number(point.t)} {unit}"
            r, q = (
                (point.base_reliability, point.other_reliability),
                (point.base_unreliability, point.other_unreliability),
            )
            rows.append([f"Reliability{when}", *map(probability, r, q), number(point.reliability_gain)])
            unreliabilities.append([f"Unreliability{when}", *map(probability, q, r), number(point.unreliability_gain)])
        rows += unreliabilities
        if self.base_unavailability is not None and self.other_unavailability is not None:
            downs, gain = (self.base_unavailability, self.other_unavailability), number(self.unavailability_gain)
            rows.append(["Unavailability", *map(probability, downs), gain])
            rows.append(["Down time in a year, h", *(number(down * float(HOURS_IN["y"])) for down in downs), gain])
        return Table(("", base, other, "Gain"), rows, text_columns=1)


class _Design(NamedTuple):
    """A lifetime, and the length of its model's time unit in that of the base design."""

    law: Law
    unit: float

    def at(self, t: Array) -> tuple[Array, Array, Array]:
        """R, Q and ln R."""
        curves = self.law.curves(t / self.unit)
        return curves.r, curves.q, curves.log_r() if curves.r.all() else self.law.log_reliability(t / self.unit)

    def mttf(self) -> float:
        return self.law.mean() * self.unit if self.law.timed else math.nan


def compare(base: Study, other: Study, t: ArrayLike | None = None, with_repair: bool = False) -> Comparison:
    """Without times, a round grid is taken over the life of the base design."""
    times = None if t is None else as_times(t).ravel()
    old, new = (_Design(one.exact_law(with_repair), _unit_in(base.model, one.model)) for one in (base, other))
    if times is None and (timed := [design for design in (old, new) if design.law.timed]):
        times = default_times(timed[0].law) * timed[0].unit
    (r, q, log_r), (new_r, new_q, new_log_r) = (one.at(np.zeros(1) if times is None else times) for one in (old, new))
    with np.errstate(invalid="ignore", over="ignore"):
        gains = map(_known, np.exp(new_log_r - log_r).tolist()), map(_ratio, q.tolist(), new_q.tolist())
    columns = (column.tolist() for column in (r, new_r, q, new_q))
    points = tuple(map(ComparisonPoint, [None] if times is None else times.tolist(), *gains, *columns))
    down, new_down, notes = _unavailabilities(base, other)
    if not with_repair and (base.model.has_repair or other.model.has_repair):
        notes.append("the reliability and the mean life ignore repair; --with-repair counts it")
    mttf, new_mttf = old.mttf(), new.mttf()
    return Comparison(
        mttf_gain=_ratio(new_mttf, mttf),
        unavailability_gain=_ratio(down, new_down),
        points=points,
        base_mttf=_known(mttf),
        other_mttf=_known(new_mttf),
        base_unavailability=_known(down),
        other_unavailability=_known(new_down),
        time_unit=base.model.time_unit,
        notes=tuple(notes),
    )


def _unit_in(base: Model, other: Model) -> float:
    if (length := length_in(other.time_unit, base.time_unit)) is None:
        cause = f"one design counts time in '{base.time_unit}' and the other in '{other.time_unit}'"
        raise InputError(cause, "give both the same time_unit")
    return length


def _unavailabilities(base: Study, other: Study) -> tuple[float, float, list[str]]:
    blocks = (block for study in (base, other) for block in study.model.blocks.values())
    if base.mode != "open" or not any(block.repair or isinstance(block.life, StateGraph) for block in blocks):
        return math.nan, math.nan, []
    from rbd.measures.availability import availability

    try:
        return availability(base).unavailability, availability(other).unavailability, []
    except RBDError as error:
        return math.nan, math.nan, [f"down time is left out: {str(error).splitlines()[0]}"]


def _ratio(above: float, below: float) -> float | None:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return _known(float(np.divide(above, below)))


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value
