"""Designs side by side, and what each gains over the first."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rbd.display import Table, number
from rbd.errors import InputError, RBDError
from rbd.estimates import Band, Estimate, Estimated, ratio, weakest
from rbd.expressions import HOURS_IN
from rbd.expressions.units import length_in
from rbd.laws.law import Array
from rbd.measures.catalogue import LESS, MEASURES, MORE, Query
from rbd.measures.reliability import has_mean_life, is_timed, life_grid, life_values
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.model.model import Model
from rbd.records import Result, plain
from rbd.remedies import Option
from rbd.routing.findings import ERROR_WORDS, Findings

_UNKNOWN = Estimate(math.nan)
_TOLD_OTHERWISE = ("availability", "unavailability", "downtime_per_year")
_LIKE_AVAILABILITY = ("apparent_availability", "utilisation")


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
class ComparedMeasure(Estimated):
    """One more measure of both designs. The gain is None if neither way is the better, or a design lacks it."""

    measure: str
    base: float | None
    other: float | None
    gain: float | None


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
    measures : tuple of ComparedMeasure
        Every other ``measure`` that the designs have, such as ``pfd_avg``, with its ``base``, ``other`` and ``gain``.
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
    measures: tuple[ComparedMeasure, ...] = ()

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
        for one in self.measures:
            measure = MEASURES[one.measure]
            sides = (one.estimate(side) for side in ("base", "other"))
            cells = (side.as_probability().shown() if measure.unit == "probability" else side.shown() for side in sides)
            rows.append([", ".join(filter(None, (measure.title, measure.unit_in(unit)))), *cells, one.shown("gain")])
        return Table(("", base, other, "Gain"), rows, text_columns=1)

    def tables(self) -> list[Table]:
        return [self.table()]

    def records(self) -> Iterator[dict[str, object]]:
        gains = {key: one for key, one in plain(self).items() if key.startswith(("mttf_gain", "unavailability_gain"))}
        for one in self.measures:
            for side, value in list(plain(one).items())[1:]:
                gains[_column(one.measure, side)] = value
        return (plain(point) | gains for point in self.points)


@dataclass(frozen=True)
class Comparisons(Result):
    """Several designs, each held against the same base, as ``System.compare`` gives them for a list or a mapping.

    Attributes
    ----------
    base : str
        The name of the base design.
    designs : dict of str to Comparison
    notes : tuple of str
    exact : bool

    Examples
    --------
    >>> import rbd
    >>> pumps = rbd.loads("{parameters: {n: 1}, blocks: {pump: {mttf: 1000}}, graph: parallel(n * pump)}")
    >>> found = pumps.compare({"two": pumps.with_parameters(n=2), "three": pumps.with_parameters(n=3)})
    >>> {name: round(one.mttf_gain, 3) for name, one in found.designs.items()}
    {'two': 1.5, 'three': 1.833}
    """

    base: str
    designs: dict[str, Comparison]
    notes: tuple[str, ...] = ()
    exact: bool = True

    def tables(self) -> list[Table]:
        """A row for each measure; a column for each design, followed by its gain."""
        tables = [{row[0]: row[1:] for row in one.table().rows} for one in self.designs.values()]
        bases = {label: cells[0] for table in tables for label, cells in table.items()}
        rows = [
            [label, base, *(cell for table in tables for cell in table.get(label, "---")[1:])]
            for label, base in bases.items()
        ]
        header = ("", self.base, *(heading for name in self.designs for heading in (name, "Gain")))
        return [Table(header, rows, text_columns=1)]

    def records(self) -> Iterator[dict[str, object]]:
        return ({"design": name} | row for name, one in self.designs.items() for row in one.records())


def _column(measure: str, key: str) -> str:
    """``base_pfh`` and ``pfh_gain``, as the columns of the reliability are named; an interval's ending stays last."""
    side, line, ending = key.partition("_")
    return (f"{measure}_gain" if side == "gain" else f"{side}_{measure}") + line + ending


class _Design(NamedTuple):
    """A system, and the length of its model's time unit in that of the base design."""

    study: Study
    unit: float
    with_repair: bool

    def values(self, t: Array) -> Findings:
        has_mean = has_mean_life(self.study, self.with_repair)
        return life_values(
            self.study, ["unreliability", *["mttf"] * has_mean], (t / self.unit).tolist(), with_repair=self.with_repair
        )

    def log_reliability(self, t: Array) -> Array:
        return self.study.exact_law(self.with_repair).log_reliability(t / self.unit)


def design_names(studies: Sequence[Study]) -> list[str]:
    """The models' names if those differ, else their files', else numbers."""
    files = [study.model.file or "" for study in studies]
    names = [study.model.name or Path(file).stem for study, file in zip(studies, files, strict=True)]
    for labels in (names, [Path(file).name for file in files], files):
        if len(set(labels)) == len(labels) and (all(labels) or len(labels) == 1):
            return labels
    return [f"{name or 'System'} ({count})" for count, name in enumerate(names, 1)]


def compare_all(
    base: Study, name: str, others: Mapping[str, Study], t: ArrayLike | None = None, with_repair: bool = False
) -> Comparisons:
    """Each of the others against the base design, which goes by this name."""
    if not others:
        raise InputError("there is no design to compare with", "give one or more")
    designs = {label: compare(base, other, t, with_repair) for label, other in others.items()}
    notes = tuple(dict.fromkeys(note for one in designs.values() for note in one.notes))
    return Comparisons(name, designs, notes, all(one.exact for one in designs.values()))


def compare(base: Study, other: Study, t: ArrayLike | None = None, with_repair: bool = False) -> Comparison:
    """Without times, a round grid is taken over the life of the base design. Sampled designs have one seed."""
    other = other.varied(tolerance=base.accepted_error or other.tolerance, seed=base.seed)
    times = None if t is None else as_times(t).ravel()
    designs = [_Design(one, _unit_in(base.model, one.model), with_repair) for one in (base, other)]
    if times is None and (missions := [design for design in designs if design.study.model.phases]):
        ends = [np.array(one.study.mission_router.timeline.ends) * one.unit for one in missions]
        times = min(ends, key=lambda some: some[-1])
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
    notes: list[str] = []
    down, new_down = _both("unavailability", designs, notes)
    if math.isnan(down.value) != math.isnan(new_down.value):
        explained = any(note.startswith("down time is left out") for note in notes)
        notes += ["the gains in down time are left out: one of the designs has no repair"] * (not explained)
        down = new_down = _UNKNOWN
    further = list(_further(designs, notes))
    if not with_repair and (base.model.has_repair or other.model.has_repair):
        notes.append(f"the reliability and the mean life ignore repair; {Option('with_repair', True)} counts it")
    sides = [one.estimate(side) for one in further for side in ("base", "other")]
    error = weakest([old.error, new.error, down.kind, new_down.kind, *(one.kind for one in sides)])
    notes += [*old.notes, *new.notes, *[f"the figures in brackets are {ERROR_WORDS[error]}"] * (error != "exact")]
    mttf, new_mttf = (
        found["mttf"].through(float(one.unit).__mul__) for found, one in zip((old, new), designs, strict=True)
    )
    return Comparison.of(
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
        measures=tuple(further),
    )


def _unit_in(base: Model, other: Model) -> float:
    if (length := length_in(other.time_unit, base.time_unit)) is None:
        cause = f"one design counts time in '{base.time_unit}' and the other in '{other.time_unit}'"
        raise InputError(cause, "give both the same time_unit")
    return length


def _further(designs: Sequence[_Design], notes: list[str]) -> Iterator[ComparedMeasure]:
    """The measures of the catalogue that need no time, but for those that have fields of their own or repeat one."""
    for name, measure in MEASURES.items():
        if measure.repaired and measure.argument in ("", "optional T") and name not in _TOLD_OTHERWISE:
            old, new = _both(name, designs, notes)
            repeats = name in _LIKE_AVAILABILITY and all(
                one.value == usual.value or math.isnan(one.value)
                for one, usual in zip((old, new), _both("availability", designs, notes), strict=True)
            )
            if not (repeats or (math.isnan(old.value) and math.isnan(new.value))):
                gain = {MORE: ratio(new, old), LESS: ratio(old, new)}.get(measure.better, _UNKNOWN)
                yield ComparedMeasure.of(measure=name, base=old, other=new, gain=gain)


def _both(name: str, designs: Sequence[_Design], notes: list[str]) -> tuple[Estimate, Estimate]:
    """A measure of each design, in the base design's unit of time. A note says why a design that should has none."""
    query, found = Query(name), []
    for study, unit, _ in designs:
        try:
            value = query.read(study, notes) if study.mode == "open" and query.measure.fits(study.model) else _UNKNOWN
        except RBDError as error:
            value, cause = _UNKNOWN, str(error).splitlines()[0]
            what = "down time" if name == "unavailability" else f"the measure {name}"
            notes += [f"{what} is left out: {cause}"] * (not any(note.endswith(cause) for note in notes))
        factor = {"time": unit, "rate": 1 / unit}.get(query.measure.unit)
        found.append(value.through(float(factor).__mul__) if factor else value)
    return found[0], found[1]
