"""The measures of a lifetime: its curves at some times, its mean and deviation, and the time to a given reliability."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from rbd.display import round_grid
from rbd.errors import InputError, Unanswerable
from rbd.estimates import Estimate
from rbd.laws.law import Array, Curves, Law
from rbd.laws.survey import UNDERFLOW
from rbd.measures.study import Study
from rbd.measures.times import as_times, default_times

__all__ = ["Evaluation", "Life", "Point", "default_times", "evaluate", "measure"]


@dataclass(frozen=True)
class Point:
    """The curves at one time. In a model without time, only the two probabilities are given."""

    t: float | None
    reliability: float
    unreliability: float
    density: float | None
    hazard: float | None


@dataclass(frozen=True)
class Life:
    """The time at which the reliability falls to a level."""

    reliability: float
    t: float


@dataclass(frozen=True)
class Evaluation:
    """What ``eval`` answers. With ``given``, all of it is on condition of survival to that age."""

    points: tuple[Point, ...]
    mttf: float | None
    sd: float | None
    life: tuple[Life, ...]
    method: str
    exact: bool = True
    given: float | None = None
    notes: tuple[str, ...] = ()


def lifetime(study: Study, with_repair: bool = False) -> Law:
    """The law of the time to the first failure of the system."""
    return study.lifetime_with_repair if with_repair else study.lifetime


def evaluate(
    study: Study,
    t: ArrayLike | None = None,
    life: ArrayLike = (),
    given: float | None = None,
    with_repair: bool = False,
) -> Evaluation:
    """All measures of a study."""
    law = lifetime(study, with_repair)
    result = measure(law, t, life, given, getattr(law, "method", None) or study.plan.method)
    if not with_repair and study.model.has_repair:
        note = "repair is ignored here; --with-repair counts it, and 'rbd availability' gives the share of time up"
        return replace(result, notes=(note, *result.notes))
    return result


def measure(
    law: Law, t: ArrayLike | None = None, life: ArrayLike = (), given: float | None = None, method: str = "auto"
) -> Evaluation:
    """All measures of any lifetime. Without times, a round grid is chosen."""
    times = None if t is None else as_times(t).ravel()
    levels = as_levels(life).ravel()
    age = 0.0 if given is None else float(as_times(given))
    law = law if given is None else after_age(law, age)
    ends = age + law.life(levels) if len(levels) else levels
    lives = tuple(map(Life, levels.tolist(), ends.tolist()))
    if not law.timed:
        r, q, _ = (float(curve[0]) for curve in law.curves(np.zeros(1)))
        points = tuple(Point(time, r, q, None, None) for time in ([None] if times is None else times.tolist()))
        return Evaluation(points, None, None, lives, method, given=given)
    if times is None:
        times = default_times(law) if given is None else _grid_from(age, default_times(law)[-1])
    curves, hazard = curves_and_hazard(law, times, age)
    points = tuple(map(Point, times.tolist(), curves.r.tolist(), curves.q.tolist(), _known(curves.f), _known(hazard)))
    mttf, sd = _known(np.array([age + law.mean(), math.sqrt(law.variance())]))
    notes = [f"the {name} could not be settled to full precision, and is left out" for name in _unsettled(mttf, sd)]
    return Evaluation(points, mttf, sd, lives, method, given=given, notes=tuple(notes))


def read(study: Study, name: str, argument: float | None, with_repair: bool) -> Estimate:
    """One measure of the catalogue."""
    law, at = lifetime(study, with_repair), np.array([argument or 0.0])
    if name in ("reliability", "unreliability"):
        if law.timed and argument is None:
            raise Unanswerable(f"the {name} of this system changes with time", f"write {name}(1000)")
        r, q, _ = (Estimate(float(curve[0])) for curve in law.curves(at))
        return r.as_probability(q) if name == "reliability" else q.as_probability(r)
    if not law.timed:
        raise Unanswerable(f"a model without time has no {name}", "give a block a rate or another law")
    if name in ("mttf", "sd"):
        return Estimate(float(law.mean() if name == "mttf" else math.sqrt(law.variance())))
    return Estimate(float((law.curves(at).f if name == "density" else getattr(law, name)(at))[0]))


def after_age(law: Law, age: float) -> Law:
    from rbd.laws.residual import Residual

    return Residual(law, age)


def curves_and_hazard(law: Law, times: Array, age: float = 0.0) -> tuple[Curves, Array]:
    """At times that count from zero, for a law that starts at an age. One pass, unless R underflows."""
    since = np.maximum(times - age, 0.0)
    curves = law.curves(since)
    curves = curves._replace(f=np.where(times < age, 0.0, curves.f))
    faint = curves.r <= UNDERFLOW
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        hazard = np.array(curves.f / curves.r)
    if faint.any():
        hazard[faint] = law.hazard(since[faint])
    return curves, hazard


def as_levels(reliability: ArrayLike) -> Array:
    try:
        levels = np.asarray(reliability, dtype=float)
    except (TypeError, ValueError):
        levels = np.array(math.nan)
    if not np.all((levels >= 0) & (levels <= 1)):
        raise InputError("a life is asked for at a reliability between 0 and 1", "write 0.9 for 90%")
    return levels


def _grid_from(age: float, span: float) -> Array:
    return np.asarray(age + np.array(round_grid(span)))


def _known(values: Array) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _unsettled(mttf: float | None, sd: float | None) -> list[str]:
    return [name for name, value in (("mean life", mttf), ("standard deviation", sd)) if value is None]
