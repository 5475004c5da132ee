"""The numbers behind a plot: each measure of each system, over a span of time that shows how it runs."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rbd.display import number
from rbd.errors import InputError, LimitError, Unanswerable, nearest
from rbd.estimates import Band, ErrorKind, weakest
from rbd.expressions.units import length_in
from rbd.laws.law import Array, Law
from rbd.measures.availability import require_repairs
from rbd.measures.catalogue import MEASURES, is_safety_function
from rbd.measures.reliability import life_grid, life_values, rough_life
from rbd.measures.safety.integrity import averaged, never_restored
from rbd.measures.safety.sawtooth import calendars, with_teeth
from rbd.measures.study import Study
from rbd.model.model import StateGraph
from rbd.remedies import Option
from rbd.routing.findings import ERROR_WORDS, Findings, described
from rbd.solvers.contract import Kind
from rbd.studies.comparison import design_names
from rbd.studies.sweep import sweep

LIFE_CURVES = ("reliability", "unreliability", "density", "hazard")
REPAIR_CURVES = ("availability", "unavailability", "pfd")
"""The last is the unavailability again, with its mean and the SIL bands."""

POINTS = 241
REPAIR_POINTS = 81
INEXACT_POINTS = 31
MOST_CURVES = 28
MOST_VALUES = 2_000
SHARE_LEFT = 0.02
"""A plot of a life ends when no more than this share of its failures is still to come."""

REPAIRS_SHOWN = 6
"""A plot of availability spans this many of the longest mean time to repair, or of the longest period."""

TESTS_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Curve:
    """Unless it is exact, the truth lies between ``low`` and ``high``: for sure, or at 95% at each point."""

    label: str
    x: Array
    y: Array
    low: Array | None = None
    high: Array | None = None
    error: ErrorKind = "exact"
    mean: float | None = None
    """PFDavg: over the settled cycle, or if there is none, up to the end of the curve."""

    @classmethod
    def of(cls, label: str, x: Array, band: Band, factor: float = 1.0) -> Curve:
        low, high = (None, None) if band.kind == "exact" else (band.low * factor, band.high * factor)
        return cls(label, x, band.value * factor, low, high, error=band.kind)


@dataclass(frozen=True, eq=False)
class Panel:
    """One measure of every system. ``against`` is the parameter on the x axis, or None for the time."""

    measure: str
    curves: tuple[Curve, ...]
    against: str | None = None
    title: str = ""
    """The measure and its unit, for people, if it is plotted against a parameter."""


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    time_unit: str
    panels: tuple[Panel, ...]
    log_time: bool = False
    notes: tuple[str, ...] = ()
    phases: tuple[tuple[str, float], ...] = ()
    """The name and the end of each, if all curves are of missions that have the same."""

    @property
    def error(self) -> ErrorKind:
        return weakest(curve.error for panel in self.panels for curve in panel.curves)


def chart(
    studies: Sequence[Study],
    of: Sequence[str] | None = None,
    times: Sequence[float] = (),
    vary: Mapping[str, Sequence[float | str]] | None = None,
    with_repair: bool = False,
    log_time: bool = False,
    against: str | None = None,
) -> Chart:
    """A curve for each system and each value of the parameters to ``vary``.

    The time runs from the first of ``times`` to the last, or from zero if there is one. The x axis is the parameter
    ``against``; or the first that is varied, if no system has time in it or a measure has no curve over time.
    """
    if of is None:
        of = ["pfd" if not with_repair and all(is_safety_function(one.model) for one in studies) else "reliability"]
    of = ["pfd" if one == "pfd_avg" and not vary else "pfd_avg" if one == "pfd" and against else one for one in of]
    if not studies or not of:
        raise InputError("there is nothing to plot", "name a system and a measure")
    named = dict(zip(design_names(studies), studies, strict=True))
    title, unit = next(iter(named)) if len(named) == 1 else "", studies[0].model.time_unit
    notes: list[str] = []
    phases: set[tuple[tuple[str, float], ...]] = set()
    if vary and not against and not (any(map(_has_time, studies)) and set(of) <= {*LIFE_CURVES, *REPAIR_CURVES}):
        against = next(iter(vary))
    if not against:
        _check_curves(studies, of)
        variants = _variants(named, vary or {})
        span = _Span(times, log_time, [_units_in(unit, study) for _, study in variants])
        lives = _life_panels(variants, [one for one in of if one in LIFE_CURVES], span, with_repair, notes)
        repairs = _repair_panels(variants, [one for one in of if one in REPAIR_CURVES], span, notes)
        panels = {panel.measure: panel for panel in (*lives, *repairs)}
        if lives and not with_repair and any(one.model.has_repair for one in studies):
            notes.append(f"repair is ignored in the curves of the life; {Option('with_repair', True)} counts it")
        shown = [panels[measure] for measure in dict.fromkeys(of)]
        phases = {_phases(study, pace) for (_, study), pace in zip(variants, span.paces, strict=True)}
    else:
        shown = _against_parameter(named, of, times, vary or {}, against, with_repair, notes)
        x = shown[0].curves[0].x
        log_time = bool(x[0] > 0 and (log_time or (len(x) > 2 and x[-1] > 8 * np.median(x) > 64 * x[0])))
    found = Chart(title, unit, tuple(shown), log_time, phases=phases.pop() if len(phases) == 1 else ())
    notes += [f"the shaded bands are {ERROR_WORDS[found.error]}"] * (found.error != "exact")
    return replace(found, notes=tuple(dict.fromkeys(notes)))


def _phases(study: Study, pace: float) -> tuple[tuple[str, float], ...]:
    ends = study.mission_router.timeline.ends if study.model.phases else ()
    return tuple((phase.name, end / pace) for phase, end in zip(study.model.phases, ends, strict=True))


def _has_time(study: Study) -> bool:
    if study.model.phases:
        return True
    lives = (block.short if study.mode == "short" else block.life for block in study.model.blocks.values())
    return any(isinstance(life, StateGraph) or (life is not None and life.timed) for life in lives)


def life_span(law: Law) -> float:
    """A round time by which nearly all failures that will ever happen have happened."""
    first, last = law.curves(np.array([0.0, np.inf])).q
    end = float(law.quantile(np.array(last - SHARE_LEFT * (last - first)))) if last > first else math.nan
    return rounded_up(end if 0 < end < math.inf else max(law.landmarks(), default=1.0))


@dataclass(frozen=True)
class _Span:
    """The times that were asked for, and how many of each system's own time units make one of the chart's."""

    asked: Sequence[float]
    logarithmic: bool
    paces: Sequence[float]

    def grid(self, own_ends: Sequence[float], points: int) -> Array:
        ends = self.asked or [own / pace for own, pace in zip(own_ends, self.paces, strict=True)]
        start, end = min(self.asked) if len(set(self.asked)) > 1 else 0.0, max(ends)
        if not 0 <= start < end < math.inf:
            raise InputError("the plot has no span of time", f"give {Option('t')} a finite end above zero")
        return np.geomspace(start or end / 1e4, end, points) if self.logarithmic else np.linspace(start, end, points)


def _life_panels(
    variants: list[tuple[str, Study]], of: list[str], span: _Span, with_repair: bool, notes: list[str]
) -> list[Panel]:
    if not of:
        return []
    ends = [] if span.asked else [_end_of_life(study, with_repair) for _, study in variants]
    curves: dict[str, list[Curve]] = {measure: [] for measure in of}
    for (label, study), pace in zip(variants, span.paces, strict=True):
        if not study.router.modules.written.coherent and not set(of) <= set(LIFE_CURVES[:2]):
            raise Unanswerable("a structure with 'not' has no density or hazard", "plot its reliability")
        exact = study.router.exact_life(with_repair) is not None
        t, own = _share_of_work(study, span, ends, POINTS if exact else None, len(variants))
        times = _through_phases(study, t * pace, exact) if study.model.phases else t * pace
        t = times / pace if study.model.phases else t
        found = life_values(own, ["unreliability"], times.tolist(), with_repair=with_repair, also=of)
        _add_curves(curves, label, t, found, pace)
        notes += found.notes
    return [Panel(measure, tuple(each)) for measure, each in curves.items()]


def _through_phases(study: Study, t: Array, exact: bool) -> Array:
    """The times within the mission, with more in every phase however short, and on both sides of each change."""
    line = study.mission_router.timeline
    study.mission_router.check_times(t[0])
    points = max(POINTS // len(line.ends), 8) if exact else 2
    inside = [
        np.linspace(np.nextafter(start, end), end, points) for start, end in zip(line.starts, line.ends, strict=True)
    ]
    inside[0][0] = 0.0
    times = np.unique(np.concatenate([t, *inside]))
    first = t[0] if exact else min(t[0], line.ends[0])
    return times[(times >= first) & (times <= min(t[-1] * (1 + 1e-12), line.ends[-1]))]


def _end_of_life(study: Study, with_repair: bool) -> float:
    if end := study.mission_time:
        return end
    if not study.router.modules.written.coherent:
        return float(life_grid(study)[-1])
    if life := study.router.exact_life(with_repair):
        return life_span(life.law) if life.law.timed else 0.0
    return rounded_up(rough_life(study, SHARE_LEFT, with_repair))


def _repair_panels(variants: list[tuple[str, Study]], of: list[str], span: _Span, notes: list[str]) -> list[Panel]:
    if not of:
        return []
    ends = [] if span.asked else [_settling_time(study) for _, study in variants]
    curves: dict[str, list[Curve]] = {measure: [] for measure in of}
    for (label, study), pace in zip(variants, span.paces, strict=True):
        if of != ["pfd"]:
            require_repairs(study)
        exact = all(route.error == "exact" for route in study.router.forecast(Kind.OVER_TIME))
        points = POINTS if calendars(study) else REPAIR_POINTS
        t, own = _share_of_work(study, span, ends, points if exact else None, len(variants))
        t = with_teeth(study, t * pace) / pace if exact else t
        found = own.router.over_time((t * pace).tolist())
        found = replace(found, values={**found.values, "pfd": found.values["unavailability"]})
        _add_curves(curves, label, t, found, pace)
        if "pfd" in of and exact:
            settles = not any(never_restored(block, study.values) for block in study.router.modules.blocks.values())
            mean = averaged(study, None if settles else float(t[-1] * pace))["unavailability"].value
            curves["pfd"][-1] = replace(curves["pfd"][-1], mean=mean)
            if not settles:
                notes.append("some failures are never put right, so PFDavg is the mean up to the end of the plot")
        notes += found.notes
    return [Panel(measure, tuple(each)) for measure, each in curves.items()]


def _share_of_work(
    study: Study, span: _Span, ends: Sequence[float], exact_points: int | None, curves: int
) -> tuple[Array, Study]:
    """A curve that is not exact has fewer points, none at 0, and its share of the time limit."""
    if exact_points:
        return span.grid(ends, exact_points), study
    t = span.grid(ends, INEXACT_POINTS)
    return t[t > 0], study.given_time(1 / curves)


def _add_curves(curves: dict[str, list[Curve]], label: str, t: Array, found: Findings, pace: float) -> None:
    for measure, each in curves.items():
        rate = measure in ("density", "hazard")
        if measure not in found.values and not found.exact:
            raise LimitError(f"this route gives no {measure}: {described(found.routes)}; plot the reliability")
        band = found.values.get(measure) or Band.exact(np.zeros(len(t)))  # without time nothing fails
        each.append(Curve.of(label, t, band, pace if rate else 1.0))


def _settling_time(study: Study) -> float:
    """About when availability has come to its steady value: after some repairs, or some lives if blocks age."""
    spans = [TESTS_SHOWN * period for _, period in calendars(study)]
    for block in dict.fromkeys(study.model.blocks.values()):
        specs = [spec for spec in (block.repair, block.detection) if spec and spec.parameters <= study.values.keys()]
        spans.append(REPAIRS_SHOWN * sum(spec.bind(study.values).mean() for spec in specs))
        if isinstance(block.life, StateGraph):
            rates = [transition.rate.evaluate(study.values) for transition in block.life.transitions]
            spans.append(REPAIRS_SHOWN / max(rates, default=0) if any(rates) else 0.0)
        elif block.life.timed and block.life.parameters <= study.values.keys():
            life = block.life.bind(study.values)
            spans.append(0.0 if life.constant_rate is not None else 3 * life.mean())
    return rounded_up(max((span for span in spans if 0 < span < math.inf), default=1.0))


def _against_parameter(
    named: dict[str, Study],
    of: Sequence[str],
    times: Sequence[float],
    vary: Mapping[str, Sequence[float | str]],
    name: str,
    with_repair: bool,
    notes: list[str],
) -> list[Panel]:
    """Any measures of the catalogue. Those that are taken at a time and name none get the one that is given."""
    if name not in vary:
        raise InputError(f"there are no values for '{name}'", f"give them with {Option('vary')}")
    if not 0 < len(vary[name]) <= MOST_VALUES:
        raise InputError(f"there are {len(vary[name]):,} values for '{name}'", f"give 1 to {MOST_VALUES:,}")
    if len(set(times)) > 1:
        raise InputError("a plot against a parameter is at one time", "give one, or write it as in reliability(1000)")
    grid = {name: vary[name], **({"t": times[:1]} if times and any(map(_has_time, named.values())) else {})}
    unit, panels = next(iter(named.values())).model.time_unit, dict[str, Panel]()
    for label, study in _variants(named, {other: values for other, values in vary.items() if other != name}):
        if study.model.time_unit != unit:
            raise InputError("the models have different units of time", "give them one time_unit")
        found = sweep(study, grid, of, with_repair)
        notes += [note for note in found.notes if not note.startswith("the values have")]
        x = np.array(found.grid[name])
        for query, readings in found.readings:
            order, measure = np.argsort(x), query.measure
            curve = Curve.of(label, x[order], Band.of([readings.estimate(row) for row in order.tolist()]))
            title = measure.title + ("" if query.argument is None else f" at {number(query.argument)}")
            title += f" {unit}" * (query.argument is not None and measure.argument != "P")
            title += f", {measure.unit_in(unit)}" * bool(measure.unit_in(unit))
            earlier = panels[str(query)].curves if str(query) in panels else ()
            panels[str(query)] = Panel(str(query), (*earlier, curve), name, title)
    return list(panels.values())


def _check_curves(studies: Sequence[Study], of: Sequence[str]) -> None:
    """With no parameter to vary, every measure must have a curve over time."""
    for measure in of:
        if measure not in (known := LIFE_CURVES + REPAIR_CURVES):
            remedy = f"plot {', '.join(known)}; or any measure against a parameter with {Option('vary')}"
            hint = measure.partition("(")[0] not in MEASURES and nearest(measure, [*known, *MEASURES])
            raise InputError(f"there is no curve of '{measure}' over time", hint or remedy)
    if not any(map(_has_time, studies)):
        raise InputError(
            f"the model has no time in it, and so no curve of {of[0]} over time",
            f"give its blocks rates, or plot reliability against a parameter with {Option('vary')}",
        )


def _variants(named: dict[str, Study], vary: Mapping[str, Sequence[float | str]]) -> list[tuple[str, Study]]:
    """Each system at each combination of values of the parameters that it has, with what tells it from the others."""
    variants = [(label if len(named) > 1 else "", study) for label, study in named.items()]
    for name, values in vary.items():
        if not len(values):
            raise InputError(f"there are no values for '{name}'", f"give {Option('vary')} one or more")
        if len(variants) * len(values) > MOST_CURVES * len(named):
            raise _too_many(len(variants) * len(values))
        nowhere = not any(name in study.model.parameters for _, study in variants)
        variants = [
            variant
            for label, study in variants
            for variant in (
                _varied(label, study, name, values) if nowhere or name in study.model.parameters else [(label, study)]
            )
        ]
    if len(variants) > MOST_CURVES:
        raise _too_many(len(variants))
    return variants


def _varied(label: str, study: Study, name: str, values: Sequence[float | str]) -> list[tuple[str, Study]]:
    start = f"{label}, " if label else ""
    return [(f"{start}{name} = {_shown(value)}", study.with_parameters({name: value})) for value in values]


def _too_many(curves: int) -> InputError:
    return InputError(f"{curves:,} curves cannot be told apart", f"plot at most {MOST_CURVES} at a time")


def _shown(value: float | str) -> str:
    return value if isinstance(value, str) else number(float(value))


def _units_in(unit: str, study: Study) -> float:
    own = study.model.time_unit
    if (length := length_in(unit, own)) is None:
        raise InputError(f"times in {unit} and in {own} cannot share an axis", "give the models one time_unit")
    return length


def rounded_up(time: float) -> float:
    """The next time at which an axis may end."""
    decade = 10.0 ** math.floor(math.log10(time))
    return float(
        next(f"{step * decade:.3g}" for step in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if step * decade >= time)
    )
