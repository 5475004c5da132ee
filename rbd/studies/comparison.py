"""Two designs side by side, and what the second gains."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rbd.display import Table, number
from rbd.errors import InputError, RBDError
from rbd.estimates import Band, Estimate, Estimated, ratio, weakest
from rbd.expressions import HOURS_IN
from rbd.expressions.units import length_in
from rbd.laws.law import Array
from rbd.measures.catalogue import Query
from rbd.measures.reliability import is_timed, life_grid, life_values
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.model.model import Model
from rbd.records import Result, plain
from rbd.remedies import Option
from rbd.routing.findings import ERROR_WORDS, Findings


@dataclass(frozen=True)
class ComparisonPoint(Estimated):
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
class Comparison(Estimated, Result):
    """Two designs side by side, as ``System.compare`` gives them. A gain above 1 means that the other is the better.

    Attributes
    ----------
    mttf_gain, unavailability_gain : float or None
        Other over base for the mean life, and base over other for the steady unavailability.
    points : tuple of ComparisonPoint
        For each time ``t``: ``reliability_gain``, ``unreliability_gain``, and ``base_`` and ``other_`` of each.
    base_mttf, other_mttf : float or None
    base_unavailability, other_unavailability : float or None
        Given if both designs are repaired.
    time_unit : str
        That of the base design, in which all times are.
    notes : tuple of str
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` (proven) or ``KEY_ci`` (95% or more).

    Examples
    --------
    >>> import rbd
    >>> one, two = (rbd.loads(f"{{blocks: {{pump: {{mttf: 1000}}}}, graph: parallel({n} * pump)}}") for n in (1, 2))
    >>> round(one.compare(two).mttf_gain, 9)
    1.5
    """

    mttf_gain: float | None
    unavailability_gain: float | None
    points: tuple[ComparisonPoint, ...]
    base_mttf: float | None
    other_mttf: float | None
    base_unavailability: float | None
    other_unavailability: float | None
    time_unit: str
    notes: tuple[str, ...] = ()
    exact: bool = True

    def table(self, base: str = "Base", other: str = "Other") -> Table:
        """A row for each measure, under these names for the two designs."""
        unit, rows = self.time_unit, []
        if self.base_mttf is not None or self.other_mttf is not None:
            rows.append([f"Mean life, {unit}", *map(self.shown, ("base_mttf", "other_mttf", "mttf_gain"))])
        for name, rest in (("reliability", "unreliability"), ("unreliability", "reliability")):
            for point in (point for point in self.points if point.t != 0 or len(self.points) == 1):
                when = "" if point.t is None else f" at {number(point.t)} {unit}"
                cells = (point.shown(f"{design}_{name}", f"{design}_{rest}") for design in ("base", "other"))
                rows.append([name.capitalize() + when, *cells, point.shown(f"{name}_gain")])
        if self.base_unavailability is not None and self.other_unavailability is not None:
            downs = [self.estimate(f"{design}_unavailability") for design in ("base", "other")]
            gain = self.shown("unavailability_gain")
            rows.append(["Unavailability", *(down.as_probability().shown() for down in downs), gain])
            hours = (down.through(float(HOURS_IN["y"]).__mul__).shown() for down in downs)
            rows.append(["Down time in a year, h", *hours, gain])
        return Table(("", base, other, "Gain"), rows, text_columns=1)

    def tables(self) -> list[Table]:
        return [self.table()]

    def records(self) -> Iterator[dict[str, object]]:
        gains = {key: one for key, one in plain(self).items() if key.startswith(("mttf_gain", "unavailability_gain"))}
        return (plain(point) | gains for point in self.points)


class _Design(NamedTuple):
    """A system, and the length of its model's time unit in that of the base design."""

    study: Study
    unit: float
    with_repair: bool

    def values(self, t: Array) -> Findings:
        has_mean = is_timed(self.study, self.with_repair) and self.study.router.modules.written.coherent
        return life_values(
            self.study, ["unreliability", *["mttf"] * has_mean], (t / self.unit).tolist(), with_repair=self.with_repair
        )

    def log_reliability(self, t: Array) -> Array:
        return self.study.exact_law(self.with_repair).log_reliability(t / self.unit)


def compare(base: Study, other: Study, t: ArrayLike | None = None, with_repair: bool = False) -> Comparison:
    """Without times, a round grid is taken over the life of the base design. Sampled designs have one seed."""
    other = other.varied(tolerance=base.accepted_error or other.tolerance, seed=base.seed)
    times = None if t is None else as_times(t).ravel()
    designs = [_Design(one, _unit_in(base.model, one.model), with_repair) for one in (base, other)]
    if times is None and (timed := [design for design in designs if is_timed(design.study, with_repair)]):
        times = life_grid(timed[0].study, with_repair) * timed[0].unit
    at = np.zeros(1) if times is None else times
    old, new = (design.values(at) for design in designs)
    (r, new_r), (q, new_q) = ([one.row(name) for one in (old, new)] for name in ("reliability", "unreliability"))
    gains = list(map(ratio, new_r, r))
    if old.exact and new.exact and not all(one.value for one in (*r, *new_r)):  # a reliability may have underflowed
        with np.errstate(invalid="ignore", over="ignore"):
            gains = [*map(Estimate, np.exp(designs[1].log_reliability(at) - designs[0].log_reliability(at)).tolist())]
    points = ComparisonPoint.rows(
        t=[None] if times is None else times.tolist(),
        reliability_gain=Band.of(gains),
        unreliability_gain=Band.of(list(map(ratio, q, new_q))),
        base_reliability=Band.of(r),
        other_reliability=Band.of(new_r),
        base_unreliability=Band.of(q),
        other_unreliability=Band.of(new_q),
    )
    down, new_down, notes = _unavailabilities(base, other)
    if not with_repair and (base.model.has_repair or other.model.has_repair):
        notes.append(f"the reliability and the mean life ignore repair; {Option('with_repair', True)} counts it")
    error = weakest([old.error, new.error, down.kind, new_down.kind])
    notes += [*old.notes, *new.notes, *[f"the figures in brackets are {ERROR_WORDS[error]}"] * (error != "exact")]
    mttf, new_mttf = (
        found["mttf"].through(float(one.unit).__mul__) for found, one in zip((old, new), designs, strict=True)
    )
    comparison: Comparison = Comparison.of(
        mttf_gain=ratio(new_mttf, mttf),
        unavailability_gain=ratio(down, new_down),
        points=points,
        base_mttf=mttf,
        other_mttf=new_mttf,
        base_unavailability=down,
        other_unavailability=new_down,
        time_unit=base.model.time_unit,
        notes=tuple(dict.fromkeys(notes)),
        exact=error == "exact",
    )
    return comparison


def _unit_in(base: Model, other: Model) -> float:
    if (length := length_in(other.time_unit, base.time_unit)) is None:
        cause = f"one design counts time in '{base.time_unit}' and the other in '{other.time_unit}'"
        raise InputError(cause, "give both the same time_unit")
    return length


def _unavailabilities(base: Study, other: Study) -> tuple[Estimate, Estimate, list[str]]:
    query, unknown = Query("unavailability"), Estimate(math.nan)
    if base.mode != "open" or not any(query.measure.fits(study.model) for study in (base, other)):
        return unknown, unknown, []
    try:
        return query.read(base), query.read(other), []
    except RBDError as error:
        return unknown, unknown, [f"down time is left out: {str(error).splitlines()[0]}"]
