"""All figures of a safety function together."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from rbd.display import Table, number
from rbd.errors import LimitError, Unanswerable
from rbd.estimates import Estimate, Estimated, combined, total
from rbd.measures.safety.assumptions import PROBABILISTIC_ALONE, assumptions
from rbd.measures.safety.hints import mended_at_once, nothing_hidden, periodic_in_disguise, without_a_rate
from rbd.measures.safety.integrity import HIGH_DEMAND, LOW_DEMAND, averaged, check_function, figures, no_peak, sil_of
from rbd.measures.safety.parts import OuterSeries
from rbd.measures.safety.simplified import NotCovered, Simplified
from rbd.measures.safety.voting import fault_tolerance, spurious_trip_rate
from rbd.measures.study import Study
from rbd.records import Result
from rbd.routing.findings import Route, described

_HINTS = (periodic_in_disguise, nothing_hidden, without_a_rate, mended_at_once)
MOST_PARTS_SHOWN = 30
Value = TypeVar("Value")


@dataclass(frozen=True)
class SafetyPart(Estimated):
    """An item of the outer series, taken by itself. Its ``share`` is that of the sum of all the parts' ``pfd_avg``."""

    name: str
    voting: str | None
    pfd_avg: float
    share: float | None
    pfh: float | None
    pfd_iec: float | None


@dataclass(frozen=True)
class Safety(Estimated, Result):
    """A safety function, as ``System.safety`` gives it.

    Attributes
    ----------
    pfd_avg, pfd_max : float
        The mean and the peak of the chance that the function is down. Sampling gives no peak.
    risk_reduction : float
        1 / ``pfd_avg``.
    pfh : float or None
        The mean rate, per hour, at which the function goes from up to down.
    sil, sil_high_demand : int
        The band of IEC 61508-1 that ``pfd_avg``, or ``pfh``, falls in: 0 if none, 4 at best. This is the probabilistic
        requirement alone. A value that is not exact is judged by the upper end of its interval.
    fault_tolerance : int or None
        How many failures of blocks it always survives, common causes aside.
    spurious_trip_rate : float or None
        Per hour; None if no block has ``lambda_s``.
    pfd_iec : float or None
        By the simplified equations of IEC 61508-6 annex B. Where they do not apply, a note says why.
    parts : tuple of SafetyPart
        Each item of the outer series: ``name``, ``voting``, ``pfd_avg``, ``share``, ``pfh`` and ``pfd_iec``.
    over : float or None
        The span from new over which the means are taken; None for the settled cycle of tests.
    assumptions : tuple of str
        All that the figures rest on, in sentences.
    method : str
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` (proven) or ``KEY_ci`` (95%).
    time_unit : str
    notes : tuple of str
    routes : tuple of Route

    Examples
    --------
    >>> import rbd
    >>> valves = rbd.loads("{blocks: {valve: {lambda_du: 1e-6, test: 1y}}, graph: parallel(2 * valve)}").safety()
    >>> f"{valves.pfd_avg:.3e}", f"{valves.pfd_iec:.3e}", valves.sil
    ('2.541e-05', '2.558e-05', 4)
    """

    pfd_avg: float
    pfd_max: float | None
    risk_reduction: float
    pfh: float | None
    sil: int
    sil_high_demand: int | None
    fault_tolerance: int | None
    spurious_trip_rate: float | None
    pfd_iec: float | None
    parts: tuple[SafetyPart, ...]
    over: float | None
    assumptions: tuple[str, ...]
    method: str
    exact: bool
    time_unit: str
    notes: tuple[str, ...] = ()
    routes: tuple[Route, ...] = ()

    def tables(self, title: str | None = None, assumptions: bool = False) -> list[Table | str]:
        """The figures and the parts, for people; then all the ``assumptions``, or the first."""
        span = "the settled test cycle" if self.over is None else f"the first {number(self.over)} {self.time_unit}"
        rows = [
            ("PFDavg", self.shown("pfd_avg")),
            ("PFDavg by IEC 61508-6", number(self.pfd_iec)),
            ("Peak PFD", self.shown("pfd_max")),
            ("Risk reduction", self.shown("risk_reduction", unit=" ")),
            ("SIL, low demand", _level(self.sil)),
            ("PFH", self.shown("pfh", unit="per h")),
            ("SIL, high demand", _level(self.sil_high_demand)),
            ("Fault tolerance", number(self.fault_tolerance)),
            *([("Spurious trips", _trips(self.spurious_trip_rate))] if self.spurious_trip_rate is not None else []),
            ("Method", described(self.routes)),
        ]
        return [
            Table((), rows, f"{title}, over {span}" if title else f"Over {span}"),
            *([self._parts()] if self.parts[1:] else []),
            "\n".join(f"- {one}" for one in self.assumptions) if assumptions else PROBABILISTIC_ALONE,
        ]

    def _parts(self) -> Table:
        parts, title = list(self.parts), ""
        if len(parts) > MOST_PARTS_SHOWN:
            title = f"The {MOST_PARTS_SHOWN} largest of {len(parts):,} parts"
            parts = sorted(parts, key=lambda part: -part.pfd_avg)[:MOST_PARTS_SHOWN]
        rows = [
            (part.name, part.voting or "", part.shown("pfd_avg"), share, number(part.pfd_iec), part.shown("pfh"))
            for part in parts
            for share in ["-" if part.share is None else f"{part.share:.1%}"]
        ]
        return Table(("Part", "Voting", "PFDavg", "Share", "By IEC 61508-6", "PFH, 1/h"), rows, title, 2)

    def records(self) -> Iterator[object]:
        """A row for the function, whose name is empty, and one for each part."""
        yield {"name": "", **self._cells()}
        yield from self.parts


def _level(sil: int | None) -> str:
    return "none" if sil == 0 else number(sil)


def _trips(rate: float) -> str:
    return f"{number(rate)} per h" + (f", one in {number(1 / rate / 8760, 3)} y" if rate else "")


def safety(study: Study, over: float | None = None) -> Safety:
    """A figure that cannot be had is None, with a note."""
    check_function(study, over)
    notes: list[str] = []

    def attempt(what: str, ask: Callable[[], Value]) -> Value | None:
        try:
            return ask()
        except (LimitError, Unanswerable) as error:
            notes.append(f"{what} is left out: {error}")
        except NotCovered as error:
            notes.append(f"the simplified equations of IEC 61508-6 do not cover {error}")
        return None

    found = averaged(study, over, ["unavailability", *(["failure_frequency"] if study.accepted_error else [])])
    values, series = figures(study, found), OuterSeries(study)
    equations = Simplified(series, over)
    covered = attempt("", equations.independent)
    simplified = [attempt("", partial(equations.pfd, item)) if covered else None for item in series.items]
    parts = attempt("each part's share", lambda: _parts(series, over, simplified)) or ()
    levels = {"sil": ("pfd_avg", LOW_DEMAND), "sil_high_demand": ("pfh", HIGH_DEMAND)}
    for key, limits in levels.values():
        if sil_of(values[key].low, limits) != sil_of(values[key].high, limits):
            notes.append(f"the interval of {key} spans two bands, and the lower SIL is given")
    if values["pfd_max"].known is None:
        notes.append(f"the peak is left out: {no_peak()}")
    if values["pfh"].known is None and found["failure_frequency"].known is not None:
        notes.append(f"rates per hour are left out: the time unit '{study.model.time_unit}' has no length in hours")
    return Safety.of(
        **values,
        **{
            name: None if values[key].known is None else sil_of(values[key].high, limits)
            for name, (key, limits) in levels.items()
        },
        fault_tolerance=attempt("the fault tolerance", lambda: fault_tolerance(study)),
        spurious_trip_rate=attempt("the spurious trip rate", lambda: spurious_trip_rate(study)),
        pfd_iec=None if None in simplified else math.fsum(filter(None, simplified)),
        parts=parts,
        over=over,
        assumptions=tuple(assumptions(study, over)),
        method=found.method,
        exact=found.exact and not any(part.intervals() for part in parts),
        time_unit=study.model.time_unit,
        notes=tuple(dict.fromkeys([*found.notes, *(x for hint in _HINTS for x in hint(study)), *notes])),
        routes=found.routes,
    )


def _parts(series: OuterSeries, over: float | None, simplified: list[float | None]) -> tuple[SafetyPart, ...]:
    found = [figures(series.study, averaged(series.study_of(item), over)) for item in series.items]
    whole = total(one["pfd_avg"] for one in found)
    return tuple(
        SafetyPart.of(
            name=series.name_of(item),
            voting=series.voting_of(item),
            pfd_avg=one["pfd_avg"],
            share=combined(_share, one["pfd_avg"], whole) if found[1:] else Estimate(1.0),
            pfh=one["pfh"],
            pfd_iec=iec,
        )
        for item, one, iec in zip(series.items, found, simplified, strict=True)
    )


def _share(part: float, whole: float) -> float:
    return min(part / whole, 1.0) if whole else math.nan
