"""The measures of a lifetime: its curves at some times, its mean and deviation, and the time to a given reliability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rbd.display import Table, number, probability, round_grid
from rbd.errors import InputError, LimitError, Unanswerable
from rbd.estimates import Band, Estimate, Estimated, combined
from rbd.laws.law import Array, LawSpec
from rbd.measures.study import Study
from rbd.measures.times import as_times, default_times
from rbd.model.model import Model
from rbd.records import Result
from rbd.remedies import Command, Option
from rbd.routing.findings import Findings, Route, described
from rbd.routing.lifetimes import after_age
from rbd.solvers.contract import Question

CURVES = ("reliability", "unreliability", "density", "hazard")
ROUGH = 0.2
"""The tolerance for a life that serves only to choose times."""
_NOT_COHERENT = "in a structure with 'not', a failure can make the system work again"
_WORDS = {"mttf": "mean life", "sd": "deviation of life"}


@dataclass(frozen=True)
class Point(Estimated):
    """The curves at one time. In a model without time, only the two probabilities are given."""

    t: float | None
    reliability: float
    unreliability: float
    density: float | None
    hazard: float | None


@dataclass(frozen=True)
class Life(Estimated):
    """The time at which the reliability falls to a level."""

    reliability: float
    t: float


@dataclass(frozen=True)
class PhaseEnd(Estimated):
    """The mission up to the end of a phase, and the chance that it is in this phase that it fails."""

    name: str
    t: float
    reliability: float
    unreliability: float
    failure_probability: float


@dataclass(frozen=True)
class Evaluation(Estimated, Result):
    """The measures of a system's life, as ``System.eval`` gives them.

    Attributes
    ----------
    points : tuple of Point
        For each time: ``t``, ``reliability``, ``unreliability``, ``density`` and ``hazard``.
    mttf, sd : float or None
        The mean and the standard deviation of the life; None in a model without time.
    life : tuple of Life
        For each ``reliability`` that was asked for, the time ``t`` at which it is reached.
    method : str
        How the structure was solved, or the weightiest of the solvers in ``routes``.
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` (proven) or ``KEY_ci`` (95%).
    given : float or None
        An age. All figures are on condition of survival to it.
    notes : tuple of str
    routes : tuple of Route
    phases : tuple of PhaseEnd
        For each phase of a mission: its ``name``, its end ``t``, the ``reliability`` and ``unreliability`` of the
        mission up to then, and the ``failure_probability``, that it fails in this very phase.

    Examples
    --------
    >>> import rbd
    >>> result = rbd.loads("{blocks: {pump: {mttf: 1000}}, graph: parallel(2 * pump)}").eval(500)
    >>> round(result.points[0].reliability, 4), round(result.mttf), result.exact
    (0.8452, 1500, True)
    """

    points: tuple[Point, ...]
    mttf: float | None
    sd: float | None
    life: tuple[Life, ...]
    method: str
    exact: bool = True
    given: float | None = None
    notes: tuple[str, ...] = ()
    routes: tuple[Route, ...] = ()
    time_unit: str = field(default="h", metadata={"json": False})
    phases: tuple[PhaseEnd, ...] = ()

    def tables(self, title: str | None = None, unit: str | None = None) -> Iterator[Table]:
        """For people, with times in this unit."""
        unit = unit or self.time_unit
        if self.given is not None:
            title = f"{title or 'The system'}, given that it works at {number(self.given)} {unit}"
        rows = [
            (f"Life to reliability {probability(life.reliability)}", life.shown("t", unit=unit)) for life in self.life
        ]
        rows.append(("Method", f"{self.method} (exact)" if self.exact else described(self.routes)))
        if self.phases:
            yield from self._mission_tables(title or "", unit)
            yield Table((), rows)
            return
        constant = len({point.reliability for point in self.points}) == 1 and self.points[0].density is None
        if self.mttf is None and constant and not any(note.startswith(_NOT_COHERENT) for note in self.notes):
            yield Table(
                (), [*((key.capitalize(), self.points[0].shown(key)) for key in CURVES[:2]), *rows], title or ""
            )
            return
        yield self._curves_table(title or "", unit)
        moments = {"Mean life (MTTF)": "mttf", "Standard deviation": "sd"}
        yield Table((), [*((words, self.shown(key, unit=unit)) for words, key in moments.items()), *rows])

    def _curves_table(self, title: str, unit: str) -> Table:
        keys = CURVES if any(point.density is not None for point in self.points) else CURVES[:2]
        header = (f"t, {unit}", "Reliability", "Unreliability", f"Density, 1/{unit}", f"Hazard, 1/{unit}")
        return Table(header[: 1 + len(keys)], [(number(one.t), *map(one.shown, keys)) for one in self.points], title)

    def _mission_tables(self, title: str, unit: str) -> Iterator[Table]:
        keys = (*CURVES[:2], "failure_probability")
        rows = [(one.name, number(one.t), *map(one.shown, keys)) for one in self.phases]
        header = ("Phase", f"Ends at, {unit}", "Reliability", "Unreliability", "Fails in it")
        yield Table(header, rows, title, text_columns=1)
        if not self._only_the_end:
            yield self._curves_table("", unit)

    @property
    def _only_the_end(self) -> bool:
        return bool(self.phases) and [point.t for point in self.points] == [self.phases[-1].t]

    def records(self) -> tuple[Point, ...] | tuple[PhaseEnd, ...]:
        """The points; of a mission that was given no times, the phases."""
        return self.phases if self._only_the_end else self.points


def evaluate(
    study: Study,
    t: ArrayLike | None = None,
    life: ArrayLike = (),
    given: float | None = None,
    with_repair: bool = False,
) -> Evaluation:
    """All measures of a study. Without times, a round grid is chosen, or the end of a mission."""
    times, levels = None if t is None else as_times(t).ravel(), as_levels(life).ravel().tolist()
    given = None if given is None else float(as_times(given))
    ends = list(study.mission_router.timeline.ends) if study.model.phases else []
    timed, coherent = is_timed(study, with_repair), study.coherent
    if not coherent and (levels or given is not None):
        raise Unanswerable(f"there is no {'life' if levels else 'survival to an age'}: {_NOT_COHERENT}")
    if times is None and timed:
        times = np.array(ends[-1:]) if ends else life_grid(study, with_repair, given)
    at = [0.0] if times is None else times.tolist()
    wanted = ["unreliability", *["life"] * bool(levels), *["mttf"] * (timed and coherent and not ends)]
    also = (*CURVES[2:], *["sd"] * (not ends)) if timed and coherent else ()
    found = life_values(study, wanted, [*at, *ends], levels, given, with_repair, also)
    curves = {name: found.values[name] for name in CURVES if name in found.values}
    if ends:
        curves = {name: Band.of(found.row(name)[: len(at)]) for name in curves}
    counted = f"{Option('with_repair', True)} counts it, and " * coherent
    remedy = "" if ends else f"{counted}{Command('availability')} gives the share of time up"
    return Evaluation.of(
        points=Point.rows(t=[None] if times is None else at, **dict.fromkeys(CURVES) | curves),
        mttf=None if ends else found["mttf"],
        sd=None if ends else found["sd"],
        life=Life.rows(reliability=levels, t=found.values.get("life")),
        method=found.method,
        exact=found.exact,
        given=given,
        time_unit=study.model.time_unit,
        notes=(
            *(() if with_repair else ignored_repair(study.model, remedy)),
            *found.notes,
            *(_outlasting(found, levels) if ends else _left_out(found, coherent) if timed else ()),
        ),
        routes=found.routes,
        phases=_phase_ends(study.model, ends, found) if ends else (),
    )


def _phase_ends(model: Model, ends: list[float], found: Findings) -> tuple[PhaseEnd, ...]:
    """The ``ends`` are the last of the times that were asked for."""
    up, down = (found.row(name)[-len(ends) :] for name in CURVES[:2])
    lost = [
        combined(float.__sub__, *pair).through(lambda chance: max(chance, 0.0))
        for before, after in pairwise(zip([Estimate(1.0), *up], [Estimate(0.0), *down], strict=True))
        for pair in [(after[1], before[1]) if after[1].value < 0.5 else (before[0], after[0])]
    ]
    return PhaseEnd.rows(
        name=[phase.name for phase in model.phases],
        t=ends,
        reliability=Band.of(up),
        unreliability=Band.of(down),
        failure_probability=Band.of(lost),
    )


def _outlasting(found: Findings, levels: list[float]) -> Iterator[str]:
    for level, life in zip(levels, found.row("life", len(levels)), strict=True):
        if life.value == math.inf:
            yield f"the reliability stays above {probability(level)} throughout the mission, so that life is infinite"


def life_values(
    study: Study,
    wanted: Iterable[str],
    times: Iterable[float] = (),
    levels: Iterable[float] = (),
    given: float | None = None,
    with_repair: bool = False,
    also: Iterable[str] = (),
) -> Findings:
    """Some values of the life, by whichever route."""
    kind = study.router.life_kind(with_repair)
    return study.router.ask(Question(kind, frozenset(wanted), tuple(times), tuple(levels), given, also=frozenset(also)))


def values_of(study: Study, name: str, at: Array | None, with_repair: bool) -> Findings:
    """One measure, at times or at levels, after a check that it has a meaning."""
    timed = is_timed(study, with_repair)
    if name in CURVES[:2]:
        at = np.array(study.mission_time) if at is None and study.model.phases else at
        if timed and at is None:
            raise Unanswerable(f"the {name} of this system changes with time", f"give a time, as in {name}(1000)")
        return life_values(
            study, ["unreliability"], [0.0] if at is None else at.ravel().tolist(), with_repair=with_repair
        )
    if not timed:
        raise Unanswerable(
            f"a model without time has no {_WORDS.get(name, name)}", "give a block a rate, an mttf or another law"
        )
    if not study.coherent:
        raise Unanswerable(f"there is no {_WORDS.get(name, name)}: {_NOT_COHERENT}")
    row = [] if at is None else at.ravel().tolist()
    return life_values(study, [name], () if name == "life" else row, row if name == "life" else (), None, with_repair)


def numbers_of(study: Study, name: str, at: Array | None, with_repair: bool) -> Array:
    """The same as bare numbers, in the shape of ``at``."""
    if at is not None and not at.size:
        return at
    found = values_of(study, name, at, with_repair)
    if name not in found.values:
        raise LimitError(f"the route for this system gives no {_WORDS.get(name, name)}: {described(found.routes)}")
    return found.values[name].value.reshape(() if at is None else at.shape)


def read(study: Study, name: str, argument: float | None, with_repair: bool) -> tuple[Estimate, list[Findings]]:
    """One measure of the catalogue."""
    found = values_of(study, name, None if argument is None else np.array([argument]), with_repair)
    return found[name], [found]


def is_timed(study: Study, with_repair: bool = False) -> bool:
    """Whether the reliability changes with time."""
    if study.model.phases:
        return True
    if life := study.router.exact_life(with_repair):
        return life.law.timed
    modules = study.router.modules
    lives = (block.life for block in modules.blocks.values())
    return any(not isinstance(life, LawSpec) or life.timed for life in lives)


def has_mean_life(study: Study, with_repair: bool = False) -> bool:
    return not study.model.phases and is_timed(study, with_repair) and study.coherent


def life_grid(study: Study, with_repair: bool = False, given: float | None = None) -> Array:
    """Round times that run until the reliability is down to about 0.1, or has levelled off."""
    if end := study.mission_time:
        return np.array([*(time for time in round_grid(end) if (given or 0.0) <= time < end), end])
    if not study.coherent:
        lives = (block.life for block in study.router.modules.blocks.values())
        exact = study.has_independent_leaves and study.router.exact_life()
        laws = study.laws if exact else [study.floats.law(life) for life in lives if isinstance(life, LawSpec)]
        marks = [mark for law in laws for mark in law.landmarks()]
        return np.array(round_grid(float(np.median(marks)) if marks else 1.0)[0 if study.router.exact_life() else 1 :])
    if life := study.router.exact_life(with_repair):
        grid = default_times(after_age(life.law, given))
        return grid if given is None else given + np.array(round_grid(grid[-1]))
    # The start is left out: no sample can show that its unreliability is 0 to within a share of itself.
    start = given or 0.0
    return np.array([start + step for step in round_grid(rough_life(study, 0.1, with_repair, given) - start)[1:]])


def rough_life(study: Study, level: float, with_repair: bool = False, given: float | None = None) -> float:
    """About when the reliability falls to a level, on a route that is not exact."""
    rough = study.varied(tolerance=ROUGH, time_limit=study.time_limit / 4) if study.accepted_error else study
    time = life_values(rough, ["life"], (), [level], given, with_repair)["life"].value
    if not (given or 0.0) < time < math.inf:
        raise InputError(f"the reliability does not fall to {level:g} in time", f"choose the times with {Option('t')}")
    return time


def as_levels(reliability: ArrayLike) -> Array:
    try:
        levels = np.asarray(reliability, dtype=float)
    except (TypeError, ValueError):
        levels = np.array(math.nan)
    if not np.all((levels >= 0) & (levels <= 1)):
        raise InputError("a life is asked for at a reliability between 0 and 1", "write 0.9 for 90%")
    return levels


def ignored_repair(model: Model, remedy: str = "") -> tuple[str, ...]:
    """A note for an answer about the life without repair, if the model has any."""
    remedy = remedy or f"{Option('with_repair', True)} counts it"
    return (f"repair is ignored here; {remedy}",) if model.has_repair else ()


def _left_out(found: Findings, coherent: bool) -> Iterator[str]:
    if not coherent:
        yield f"{_NOT_COHERENT}: these are the chances that it works at each time, and it has no mean life or hazard"
    elif found.exact:
        for key, name in (("mttf", "mean life"), ("sd", "standard deviation")):
            if math.isnan(found[key].value):
                yield f"the {name} could not be settled to full precision, and is left out"
    elif missing := [name for name in ("density", "hazard", "mttf", "sd") if name not in found.values]:
        yield f"this route does not give {', '.join(missing)}"
