"""Measures for many samples of the parameters: in one batch where the route allows, else one by one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rbd import progress
from rbd.display import number
from rbd.errors import InputError, LimitError, Mistake, Unanswerable
from rbd.estimates import Band, ErrorKind, Estimate, weakest
from rbd.expressions.samples import Index, Samples
from rbd.expressions.units import length_in
from rbd.laws.law import Array, Curves
from rbd.laws.survey import UNDERFLOW
from rbd.measures.catalogue import Query
from rbd.measures.study import Study
from rbd.model.counts import structure_parameters
from rbd.model.parameters import parameter_samples
from rbd.routing.batch_lives import lives_at, moments_of
from rbd.routing.batches import Batch, batch_of
from rbd.solvers.contract import Kind, Question

FEWEST_IN_BATCH = 3
_MOST_NAMED = 4

_CURVES = ("reliability", "unreliability", "density", "hazard")
_COURSE = ("availability", "unavailability", "failure_flow")
_STEADY = (*_COURSE[:2], "failure_frequency", "mean_up_time", "mean_down_time", "downtime_per_year")


@dataclass(eq=False)
class Readings:
    """One measure in every sample; NaN where it is undefined. A probability has its ``complement``."""

    value: Array
    complement: Array
    inexact: dict[int, Estimate] = field(default_factory=dict)
    """By sample, those that have bounds or a confidence interval."""
    batched: int = 0
    """How many samples were answered in one pass, with nothing solved for each."""
    notes: list[str] = field(default_factory=list)

    @classmethod
    def joined(cls, parts: Sequence[Readings]) -> Readings:
        starts = np.cumsum([0, *(len(part.value) for part in parts)]).tolist()
        inexact = {at + own: one for at, part in zip(starts, parts, strict=False) for own, one in part.inexact.items()}
        value, complement = np.concatenate([(part.value, part.complement) for part in parts], axis=1)
        return cls(
            value, complement, inexact, sum(part.batched for part in parts), [x for one in parts for x in one.notes]
        )

    def opposite(self) -> Readings:
        """The complement of a probability."""
        inexact = {sample: one.opposite() for sample, one in self.inexact.items()}
        return Readings(self.complement, self.value, inexact, self.batched)

    @property
    def kind(self) -> ErrorKind:
        return weakest(one.kind for one in self.inexact.values())

    @property
    def band(self) -> Band:
        low, high = self.value.copy(), self.value.copy()
        for sample, one in self.inexact.items():
            low[sample], high[sample] = one.low, one.high
        return Band(self.value, low, high, self.kind)

    def estimate(self, sample: int) -> Estimate:
        found, rest = Estimate(float(self.value[sample])), float(self.complement[sample])
        return self.inexact.get(sample) or (found if math.isnan(rest) else found.as_probability(Estimate(rest)))

    def put(self, sample: int, found: Estimate) -> None:
        self.value[sample] = found.value
        self.complement[sample] = found.complement.value if found.complement else math.nan
        if found.kind != "exact":
            self.inexact[sample] = found


def read_samples(study: Study, queries: Sequence[Query], columns: Mapping[str, ArrayLike]) -> list[Readings]:
    """Each query in each sample. ``columns`` has equally many values for each of some parameters.

    Parameters that are worked out from those move with them. Samples that agree in their counts share one structure.
    The time limit of a route that is not exact is shared among the samples.

    >>> from rbd.io.reading import parse_model
    >>> pair = Study(parse_model("{parameters: {lam: }, blocks: {A: {rate: lam}}, graph: parallel(2 * A)}"))
    >>> (mttf,) = read_samples(pair, [Query("mttf")], {"lam": [1, 2, 3, 5]})
    >>> mttf.value.round(9).tolist()
    [1.5, 0.75, 0.5, 0.3]
    """
    given = {name: np.asarray(values, float) for name, values in columns.items()}
    samples = parameter_samples(study.model, given)
    readings = [Readings(*np.full((2, samples.size), math.nan)) for _ in queries]
    study = study.varied(time_limit=study.time_limit / samples.size) if study.accepted_error else study
    firsts, places = samples.distinct(structure_parameters(study.model))
    with progress.task("Evaluating", samples.size) as advance:
        for group in range(len(firsts)):
            members = np.flatnonzero(places == group)
            study = _read_one(study, given, int(members[0]), _one_of_each(queries, readings))
            if len(members) * len(queries) >= FEWEST_IN_BATCH:
                _read_batches(study, samples.taken(members), members, queries, readings)
            unsettled = np.isnan([one.value[members] for one in readings])
            advance(int(np.count_nonzero(~unsettled.any(axis=0))))
            for place in np.flatnonzero(unsettled.any(axis=0)).tolist():
                left = [(queries[row], readings[row]) for row in np.flatnonzero(unsettled[:, place]).tolist()]
                study = _read_one(study, given, int(members[place]), left)
                advance(1)
    return readings


def _one_of_each(queries: Sequence[Query], readings: Sequence[Readings]) -> list[tuple[Query, Readings]]:
    """The router answers these for the first sample, and so refuses a question that has no meaning."""
    pairs = zip(queries, readings, strict=True)
    return list(
        {(query.name, query.argument is None, query.with_repair): (query, one) for query, one in pairs}.values()
    )


def _read_one(study: Study, given: Mapping[str, Array], sample: int, asked: Sequence[tuple[Query, Readings]]) -> Study:
    """Gives the study at that sample, whose solved structure the next one can keep."""
    values = {name: float(column[sample]) for name, column in given.items()}
    try:
        study = study.with_parameters(values)
        for query, readings in asked:
            readings.put(sample, query.read(study, readings.notes))
    except Unanswerable:
        raise
    except InputError as error:
        raise InputError(_at(mistake, values) for mistake in error.mistakes) from None
    except LimitError as error:
        raise LimitError(str(_at(Mistake(str(error)), values))) from None
    return study


def _at(mistake: Mistake, values: Mapping[str, float]) -> Mistake:
    named = ", ".join(f"{name} = {number(value)}" for name, value in values.items())
    return mistake.within(f"at {named}") if 0 < len(values) <= _MOST_NAMED else mistake


def _read_batches(
    study: Study, samples: Samples, members: Index, queries: Sequence[Query], readings: Sequence[Readings]
) -> None:
    kinds = [_kind_of(study, query) for query in queries]
    for kind in filter(None, dict.fromkeys(kinds)):
        rows = [row for row, own in enumerate(kinds) if own is kind]
        asked = [queries[row] for row in rows]
        times = sorted({query.argument or 0.0 for query in asked if query.name in (*_CURVES, *_COURSE)})
        question = Question(kind, times=() if kind is Kind.STEADY else tuple(times))
        if batch := batch_of(study.router, samples, question):
            for row, (value, complement) in zip(rows, _values(study, batch, asked, times or [0.0]), strict=True):
                readings[row].value[members], readings[row].complement[members] = value, complement
                readings[row].batched += int(np.count_nonzero(~np.isnan(value))) * (not batch.solved)


def _kind_of(study: Study, query: Query) -> Kind | None:
    """The question whose batch answers a query."""
    if query.measure.reader == "reliability.read" and query.name in (*_CURVES, "mttf", "sd", "life"):
        return study.router.life_kind(query.with_repair)
    if query.measure.reader == "availability.read" and query.argument is None:
        return Kind.STEADY if query.name in _STEADY else None
    if query.measure.reader == "availability.read" and query.argument != math.inf:
        return Kind.OVER_TIME if query.name in _COURSE else None
    return None


def _values(
    study: Study, batch: Batch, queries: Sequence[Query], times: list[float]
) -> Iterator[tuple[Array, Array | float]]:
    """Each query's value, and its complement."""
    curves, places = batch.over(np.array(times)), {time: place for place, time in enumerate(times)}
    names = {query.name for query in queries}
    moments = moments_of(batch, "sd" in names) if names & {"mttf", "sd"} else ()
    for query in queries:
        if query.name in ("mttf", "sd"):
            yield moments[query.name == "sd"], math.nan
        elif query.name == "life":
            yield lives_at(batch, query.argument or 0.0), math.nan
        else:
            at = Curves(*(curve[:, places[query.argument or 0.0]] for curve in curves))
            yield _from_curves(query, at, study.model.time_unit)


def _from_curves(query: Query, curves: Curves, time_unit: str) -> tuple[Array, Array | float]:
    up, down, flow = curves
    if query.measure.unit == "probability":
        return (up, down) if query.name in ("reliability", "availability") else (down, up)
    flow = np.where(np.isfinite(flow), np.maximum(flow, 0.0), math.nan)
    with np.errstate(all="ignore"):
        value = {
            "hazard": np.where(up > UNDERFLOW, flow / up, math.nan),
            "mean_up_time": up / flow,
            "mean_down_time": down / flow,
            "downtime_per_year": down * (length_in("y", time_unit) or math.nan),
        }.get(query.name, flow)
    return value, math.nan
