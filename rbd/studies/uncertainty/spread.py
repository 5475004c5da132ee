"""The spread of any measure of the catalogue over draws of the uncertain parameters."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from typing import Literal

import numpy as np

from rbd.display import Table, first_of, number, percent
from rbd.errors import InputError, LimitError, Unanswerable
from rbd.estimates import Band, Estimate, Estimated
from rbd.laws.law import Array
from rbd.measures.batch import Readings, read_samples
from rbd.measures.catalogue import Query, add_notes
from rbd.measures.reliability import ignored_repair
from rbd.measures.study import Study
from rbd.records import Result, plain
from rbd.remedies import Option, Shortfall
from rbd.routing.findings import ERROR_WORDS
from rbd.studies.sweep import default_measure, takes_time
from rbd.studies.uncertainty.shares import variance_shares
from rbd.studies.uncertainty.sources import REPLICATES, Draws, Sources

SOLVED_DRAWS = 1024
BATCH_DRAWS = 8192
"""The usual numbers: where something is solved for each draw, and where all are one pass."""
INEXACT_DRAWS = 256
"""A route that is not exact may take this share of the time limit for each draw."""
FEWEST_DRAWS, MOST_DRAWS = 64, 2**20
MOST_VALUES = 2**26
"""Draws times uncertain parameters."""
_STUDENT = 2.3646242515927853
"""The 97.5th percentile of Student's law, for one degree of freedom fewer than there are replicates."""
_SKEW = 2.0
"""The interval of a moment is this much wider. Its replicates are skewed by their few largest draws, and Student's
interval alone holds the mean of a lognormal law only 8 or 9 times in 10."""
_KEYS = ("mean", "median", "lower", "upper")


@dataclass(frozen=True)
class Share(Estimated):
    """One uncertain parameter, or one fitted law, and the share of the variance that knowing it would remove."""

    law: str
    share: float | None


@dataclass(frozen=True)
class SpreadPoint(Estimated):
    """The band around the curve at one time."""

    t: float
    mean: float
    median: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Uncertainty(Estimated, Result):
    """How far a measure may be off, as ``System.uncertainty`` gives it.

    Each figure that comes from the draws has a ``KEY_ci``: the 95% interval of the sampling alone.

    Attributes
    ----------
    measure : str
    mean, median, lower, upper, sd : float or None
        Of the measure over the draws. It lies between ``lower`` and ``upper`` with the probability ``level``.
    nominal : float or None
        The measure with each parameter at its mean, which is what every other question gives.
    level : float
    parameters : dict of str to Share
        Each one's ``law`` and ``share`` of the variance (its first-order Sobol' index), the largest first.
    interactions : float or None
        The rest of the variance, which belongs to no parameter alone.
    curve : str or None
    points : tuple of SpreadPoint
        For each time that was asked for: ``t``, and the ``mean``, ``median``, ``lower`` and ``upper`` of that curve.
    draws, seed : int
    samples : numpy.ndarray
        The measure in each draw.
    exact : bool
        Always false.
    time_unit : str
    notes : tuple of str

    Examples
    --------
    >>> import rbd
    >>> law = "{law: uniform, low: 0.1, high: 0.3}"
    >>> found = rbd.loads(f"{{parameters: {{x: {law}}}, blocks: {{A: {{q: x}}}}, graph: A}}").uncertainty()
    >>> round(found.lower, 3), round(found.upper, 3), found.parameters["x"].share
    (0.71, 0.89, 1.0)
    """

    measure: str
    mean: float
    median: float
    lower: float
    upper: float
    sd: float | None
    nominal: float | None
    level: float
    parameters: dict[str, Share]
    interactions: float | None
    curve: str | None
    points: tuple[SpreadPoint, ...]
    draws: int
    seed: int
    samples: Array = field(repr=False, compare=False, metadata={"json": False})
    exact: bool
    time_unit: str
    notes: tuple[str, ...]
    sampling: Sampling = field(repr=False, compare=False, metadata={"json": False})

    def tables(self, most_rows: int | None = 20) -> Iterator[Table]:
        """The measure, the ranking of the parameters, and any band."""
        unit = self.sampling.query.measure.unit_in(self.time_unit)
        lower, upper = (f"{percent:g}%" for percent in (50 - 50 * self.level, 50 + 50 * self.level))
        words = {"mean": "Mean", "lower": f"Lower, {lower}", "median": "Median", "upper": f"Upper, {upper}"}
        rows = [(text, self.shown(key, unit=unit)) for key, text in (words | {"sd": "Standard deviation"}).items()]
        rows += [("At the parameters' means", self.sampling.query.shown(self.sampling.nominal, self.time_unit))]
        rows += [("Method", f"{self.draws:,} quasi-random draws; in brackets, 95% intervals of the sampling")]
        yield Table((), rows, f"Uncertainty of {self.measure}")
        ranks = [(name, one.law, _percent(one.estimate("share"))) for name, one in self.parameters.items()][:most_rows]
        title = first_of(len(ranks), len(self.parameters))
        if len(self.parameters) > 1 and self.interactions is not None:
            ranks.append(("(interactions)", "", f"{100 * self.interactions:.1f}%"))
        yield Table(("Parameter", "Law", "Share of the variance"), ranks, title, text_columns=2)
        if self.points:
            cells = [[number(one.t), *(one.estimate(key).shown(False) for key in words)] for one in self.points]
            yield Table((f"t, {self.time_unit}", *words.values()), cells, f"The band around the {self.curve}")

    def records(self) -> Iterator[dict[str, object]]:
        """A row for the measure, one for each parameter, and one for each point of the band."""
        own = plain(self)
        figures = (key for key in own if key.removesuffix("_ci") in (*_KEYS, "sd", "nominal"))
        yield {"kind": "measure", "name": self.measure} | {key: own[key] for key in figures}
        yield from ({"kind": "parameter", "name": name} | row for name, row in own["parameters"].items())
        yield from ({"kind": "point", "name": self.curve} | row for row in own["points"])


class Sampling:
    """The draws so far, and the measure in each."""

    def __init__(self, study: Study, query: Query, level: float) -> None:
        self.query, self.level, self.sources = query, level, Sources(study)
        self.study = self.sources.study
        self.nominal = query.read(self.study)
        self.most = min(MOST_DRAWS, 2 ** int(math.log2(MOST_VALUES / self.sources.dimensions)))
        self._rounds: list[Readings] = []
        self.draws: Draws

    @property
    def readings(self) -> Readings:
        return Readings.joined(self._rounds)

    def extend(self, count: int, seconds: float) -> None:
        """To so many draws in all. Routes that are not exact share the ``seconds``."""
        more = self.sources.more(count - sum(len(one.value) for one in self._rounds))
        self.draws = self.draws + more if self._rounds else more
        self._rounds += self._read([self.query], more, len(more), seconds)

    def run(self) -> Iterator[str]:
        """Doubles the draws up to the usual number, and then to the tolerance. Gives a note if the time runs out."""
        start, limit, tolerance = time.monotonic(), self.study.time_limit, self.study.accepted_error
        count, each = REPLICATES, limit / INEXACT_DRAWS
        self.extend(count, each * count)
        usual = min(BATCH_DRAWS if self.batched else SOLVED_DRAWS, self.most)
        while count < usual or (tolerance and self._reached() > tolerance):
            spent = time.monotonic() - start
            late = 2 * spent > limit
            if late and count < FEWEST_DRAWS:
                longer = f"give {Option('time_limit')}, or {Option('draws', FEWEST_DRAWS)}"
                raise LimitError(f"each draw takes {spent / count:.2g} s, so too few fit in {limit:g} s; {longer}")
            if late or 2 * count > self.most:
                if tolerance and (reached := self._reached()) > tolerance:
                    missed = f"the tolerance of {percent(tolerance)} was not reached"
                    yield Shortfall(f"{missed}: the error is up to {reached:.2%}")
                if late:
                    yield f"the time ran out after {count:,} draws; {Option('time_limit')} gives it longer"
                return
            more = min(
                count * (15 if self.batched and 32 * spent < limit else 1), usual - count if count < usual else count
            )
            self.extend(count := count + more, each * more)

    def band(self, times: Sequence[float], count: int | None = None) -> tuple[str, tuple[SpreadPoint, ...]]:
        """The curve that goes with the measure, and its spread at some times, from the first ``count`` draws."""
        measure = self.query.measure
        own = measure.argument in ("T", "optional T")
        name = self.query.name if own else "unavailability" if measure.repaired else "reliability"
        queries = [Query(name, t, self.query.with_repair) for t in times]
        found = self._read(queries, self.draws, count or len(self.draws), self.study.time_limit)
        spreads = (spread_of(one, self.level) for one in found)
        return name, tuple(
            SpreadPoint.of(t=t, **{key: one[key] for key in _KEYS}) for t, one in zip(times, spreads, strict=True)
        )

    @property
    def batched(self) -> bool:
        return all(one.batched == len(one.value) for one in self._rounds)

    def _read(self, queries: Sequence[Query], draws: Draws, count: int, seconds: float) -> list[Readings]:
        study = self.study.varied(time_limit=seconds) if self.study.accepted_error else self.study
        found = read_samples(study, queries, {name: column[:count] for name, column in draws.columns.items()})
        for query, one in zip(queries, found, strict=True):
            if missing := np.count_nonzero(np.isnan(one.value)):
                raise Unanswerable(f"{query} has no value in {missing:,} of {count:,} draws", "take another measure")
        return found

    def _reached(self) -> float:
        spread = spread_of(self.readings, self.level)
        return max(spread[key].relative_error for key in _KEYS)


def uncertainty(
    study: Study,
    of: str | None = None,
    times: Iterable[float] = (),
    draws: int | None = None,
    level: float = 0.9,
    with_repair: bool = False,
) -> Uncertainty:
    """If no measure is named, or one without the time that it takes, it is taken at the last of the times."""
    if not 0 < level < 1:
        raise InputError(f"the level is {level:g}", "it lies between 0 and 1; 90% gives the 5% and 95% points")
    if draws is not None and not (isinstance(draws, Integral) and draws >= FEWEST_DRAWS):
        raise InputError(f"the number of draws is {draws!r}", f"give a whole number, {FEWEST_DRAWS} or more")
    times = list(times)
    sampling = Sampling(study, _query(study, of, times, with_repair), level)
    notes = list(sampling.sources.notes)
    if draws is None:
        notes += sampling.run()
    elif draws > sampling.most:
        raise LimitError(f"{draws:,} draws are more than the {sampling.most:,} that this model can have")
    else:
        sampling.extend(-(-draws // REPLICATES) * REPLICATES, study.time_limit)
    readings = sampling.readings
    add_notes(notes, readings.notes)
    if readings.kind != "exact":
        notes.append(f"each draw's value has {ERROR_WORDS[readings.kind]}, which the intervals include")
    if not (sampling.query.measure.repaired or with_repair):
        notes += ignored_repair(study.model)
    shares = _shares(sampling, _smaller_side(readings)[0].value, notes)
    known = [one.share for one in shares.values() if one.share is not None]
    curve, points = sampling.band(times) if times else (None, ())
    return Uncertainty.of(
        measure=str(sampling.query),
        **spread_of(readings, level),
        nominal=sampling.nominal,
        level=level,
        parameters=shares,
        interactions=max(1 - math.fsum(known), 0.0) if known else None,
        curve=curve,
        points=points,
        draws=len(readings.value),
        seed=study.seed,
        samples=readings.value,
        exact=False,
        time_unit=study.model.time_unit,
        notes=tuple(notes),
        sampling=sampling,
    )


def spread_of(readings: Readings, level: float) -> dict[str, Estimate]:
    """The mean, the three quantiles and the deviation. A probability near 1 is worked out from its complement."""
    band, turned = _smaller_side(readings)
    tail = (1 - level) / 2
    found = _estimates(band, partial(_figures, levels=(0.5, 1 - tail, tail) if turned else (0.5, tail, 1 - tail)))
    if not np.isnan(readings.complement).all():
        found = [one.through(lambda p: min(p, 1.0)).as_probability() for one in found]
    with np.errstate(invalid="ignore"):
        (sd,) = _estimates(Band.exact(band.value), lambda values: values.std(axis=0)[None])
    return dict(zip(_KEYS, [one.opposite() if turned else one for one in found], strict=True)) | {"sd": sd}


def _query(study: Study, of: str | None, times: list[float], with_repair: bool) -> Query:
    text = of or default_measure(study, bool(times))
    text = f"{text}({times[-1]!r})" if times and takes_time(text) else text
    return Query.parse(text, study.model.time_unit, with_repair)


def _smaller_side(readings: Readings) -> tuple[Band, bool]:
    turned = bool(readings.complement.mean() < 0.5)
    return (readings.opposite() if turned else readings).band, turned


def _figures(values: Array, levels: Sequence[float]) -> Array:
    """Of each column."""
    method: Literal["hazen", "inverted_cdf"] = "hazen" if np.isfinite(values).all() else "inverted_cdf"
    return np.array([values.mean(axis=0), *np.quantile(values, levels, axis=0, method=method)])


def _estimates(band: Band, figures: Callable[[Array], Array]) -> list[Estimate]:
    """Figures of all draws, each with the error that its spread over the replicates shows, and any of the route.

    The first figure is a moment.
    """
    values = figures(band.value)
    lows, highs = (values, values) if band.kind == "exact" else (figures(band.low), figures(band.high))
    with np.errstate(invalid="ignore"):
        errors = np.nan_to_num(figures(band.value.reshape(-1, REPLICATES)).std(axis=1, ddof=1) / math.sqrt(REPLICATES))
    errors[0] *= _SKEW
    ends = np.maximum(lows - _STUDENT * errors, min(band.low.min(), 0.0)), highs + _STUDENT * errors
    rows = zip(values.tolist(), *(end.tolist() for end in ends), strict=True)
    return [Estimate(value) if math.isnan(value) else Estimate(value, (low, high), "ci") for value, low, high in rows]


def _shares(sampling: Sampling, values: Array, notes: list[str]) -> dict[str, Share]:
    sources = sampling.sources.all
    if not np.isfinite(values).all() or np.ptp(values) <= 1e-12 * np.abs(values).max():
        state = "does not depend on what is uncertain" if np.isfinite(values).all() else "is infinite in some draws"
        notes.append(f"{sampling.query} {state}, so it has no variance to share out")
        return {one.name: Share(one.law, None) for one in sources}
    shares, errors = variance_shares(sources, sampling.draws, values)
    ends = np.clip([shares - _STUDENT * errors, shares + _STUDENT * errors], 0.0, 1.0).T.tolist()
    squares = np.sort(((values - values.mean()) / np.ptp(values)) ** 2)
    if squares[-max(len(values) // 1000, 1) :].sum() > squares.sum() / 2:
        notes.append("a few extreme draws make most of the variance, so the deviation and the shares are rough")
    return {
        sources[one].name: Share.of(law=sources[one].law, share=Estimate(float(shares[one]), (*ends[one],), "ci"))
        for one in np.argsort(-shares, kind="stable").tolist()
    }


def _percent(share: Estimate) -> str:
    if math.isnan(share.value):
        return "-"
    return f"{share.value:.1%}" + (f" ± {50 * (share.high - share.low):.1f}" if share.high > share.low else "")
