"""What ``fit`` finds. The fields are the JSON keys."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rbd.display import Table, number, probability
from rbd.expressions import HOURS_IN
from rbd.records import Result

RESAMPLES = 1999
"""How many samples of a fitted law a test of its fit compares the data with."""

Bounds = tuple[float, float]
"""A 95% interval."""

_WITH_UNIT = {"rate": "{0}/{1}", "mu": "{0} + log(1 {1})", **dict.fromkeys(("scale", "mean", "sd", "sigma"), "{0} {1}")}


@dataclass(frozen=True)
class GoodnessOfFit:
    """A small ``p`` speaks against the law. ``df`` is the chi-square test's degrees of freedom."""

    statistic: float
    p: float
    df: int | None = None


@dataclass(frozen=True)
class Fit(Result):
    """A law at its maximum likelihood.

    Attributes
    ----------
    law, parameters
        The name of the law, and its values as block keys.
    bounds
        The 95% interval of each parameter.
    loglik, aic, mttf
        The log-likelihood, Akaike's criterion (less is better) and the law's mean.
    chi2, ks
        Pearson's and Kolmogorov's tests; None where one does not apply.
    fixed
        The parameters that were given, not fitted.
    covariance
        That of the logarithms of the parameters, in their order. A normal ``mean`` and a lognormal ``mu`` enter as
        they are.

    Examples
    --------
    >>> import rbd
    >>> rbd.fit([30, 40], "rayleigh").fits[0].line
    '{law: rayleigh, sigma: 25}'
    """

    law: str
    parameters: Mapping[str, float]
    bounds: Mapping[str, Bounds]
    loglik: float
    aic: float
    mttf: float
    chi2: GoodnessOfFit | None = None
    ks: GoodnessOfFit | None = None
    time_unit: str | None = field(default=None, metadata={"json": False})
    fixed: tuple[str, ...] = ()
    covariance: tuple[tuple[float, ...], ...] = ()

    @property
    def keys(self) -> dict[str, object]:
        """The block keys, for ``rbd.Block("pump", **fit.keys)``. They carry the table's unit, if it states one."""
        return {"law": self.law, **self._written("")} if self.time_unit else {"law": self.law, **self.parameters}

    @property
    def line(self) -> str:
        """The block keys as a model file has them."""
        return (
            "{" + ", ".join(f"{key}: {text}" for key, text in {"law": self.law, **self._written(".7g")}.items()) + "}"
        )

    def _written(self, digits: str) -> dict[str, str]:
        texts = {key: format(value, digits) for key, value in self.parameters.items()}
        if self.time_unit and self.time_unit.isidentifier():
            timed = ["mu"] if self.law == "lognormal" else texts.keys() & _WITH_UNIT
            unit = self.time_unit.lower() if self.time_unit.lower() in HOURS_IN else self.time_unit
            texts |= {key: _WITH_UNIT[key].format(texts[key], unit) for key in timed}
        return texts

    def tables(self) -> list[Table]:
        return [_fit_table([self], self.time_unit)]

    def records(self) -> Iterator[dict[str, object]]:
        for key, value in self.parameters.items():
            yield {"law": self.law, "parameter": key, "estimate": value, "estimate_ci": self.bounds.get(key)}


@dataclass(frozen=True)
class Interval:
    """Failures after ``from_`` and by ``to``. ``reliability`` is at ``to``; ``hazard`` is per survivor at ``from_``."""

    from_: float
    to: float
    failures: int
    reliability: float | None = None
    density: float | None = None
    hazard: float | None = None
    flow: float | None = None


@dataclass(frozen=True)
class SurvivalStep:
    """A step of the Kaplan-Meier curve."""

    t: float
    at_risk: int
    failures: int
    reliability: float
    reliability_ci: Bounds | None


@dataclass(frozen=True)
class ObservedPoint:
    """The share that outlived ``t``, None past the end of the data, and the same by the best law."""

    t: float
    reliability: float | None
    unreliability: float | None
    fitted_reliability: float | None
    fitted_unreliability: float | None
    fitted_reliability_ci: Bounds | None = None


@dataclass(frozen=True)
class ObservedLife:
    """When the share of survivors fell to ``reliability``, None if it never did, and the same by the best law."""

    reliability: float
    t: float | None
    fitted_t: float | None
    fitted_t_ci: Bounds | None = None


@dataclass(frozen=True)
class LifeStatistics(Result):
    """The statistics of a table of life data.

    Attributes
    ----------
    kind
        ``lifetimes``, ``grouped``, ``mixed`` or ``log``.
    count, failures
        The numbers of units and of failures.
    mean, sd, mean_error, sd_error, mean_ci
        With their standard errors and 95% bounds; None unless every unit was watched from new until it failed.
    mtbf, mtbf_ci, mttr, availability, repair
        For a log. ``repair`` has the statistics of the repair times, and the fields below are about the up times.
    intervals, survival
        The histogram, and the steps of the observed curve.
    points, life
        The reliabilities and the lives that were asked for, as observed and by the best law.
    fits
        The fitted laws, best first.

    Examples
    --------
    >>> import rbd
    >>> result = rbd.fit({"time": [100, 250, 400], "failed": [1, 0, 1]}, "exponential")
    >>> result.count, result.failures, round(result.fits[0].mttf)
    (3, 2, 375)
    """

    kind: str
    count: int
    failures: int
    mean: float | None = None
    sd: float | None = None
    mean_error: float | None = None
    sd_error: float | None = None
    mean_ci: Bounds | None = None
    mtbf: float | None = None
    mtbf_ci: Bounds | None = None
    mttr: float | None = None
    availability: float | None = None
    intervals: tuple[Interval, ...] = ()
    survival: tuple[SurvivalStep, ...] = ()
    points: tuple[ObservedPoint, ...] = ()
    life: tuple[ObservedLife, ...] = ()
    fits: tuple[Fit, ...] = ()
    repair: LifeStatistics | None = None
    time_unit: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def line(self) -> str | None:
        """The best law as the description of a block, with the best law of its repair if there is one."""
        if not self.fits:
            return None
        repair = self.repair and self.repair.line
        return f"{self.fits[0].line[:-1]}, repair: {repair}}}" if repair else self.fits[0].line

    def in_unit(self, time_unit: str | None) -> LifeStatistics:
        """The same, with the unit that its times are in named throughout."""
        fits = tuple(replace(fit, time_unit=time_unit) for fit in self.fits)
        return replace(self, time_unit=time_unit, fits=fits, repair=self.repair and self.repair.in_unit(time_unit))

    def tables(self) -> Iterator[Table | str]:
        return _tables(self)

    def records(self) -> Iterable[object]:
        """The times that were asked about, or without any, the intervals."""
        return self.points or self.intervals


class _Unit(NamedTuple):
    """The time unit, which a table need not state."""

    name: str | None

    def time(self, value: float | None) -> str:
        if value == float("inf"):
            return "infinite"
        return number(value) if value is None or not self.name else f"{number(value)} {self.name}"

    def heading(self, word: str, per: bool = False) -> str:
        return f"{word}, {'1/' * per}{self.name}" if self.name else word


def _tables(result: LifeStatistics) -> Iterator[Table | str]:
    """The summary, the intervals, the fits, and last the line to paste."""
    unit, repair = _Unit(result.time_unit), result.repair
    yield Table((), [("Units", f"{result.count:,}"), ("Failures", f"{result.failures:,}"), *_means(result, unit)])
    yield _intervals(result, unit)
    yield from _fits(result, unit, "Laws of the up times" if result.kind == "log" else "Laws")
    yield from _look_ups(result, unit)
    if repair:
        yield Table((), list(_means(repair, unit)), "Repair times")
        yield _intervals(repair, unit, ("Repairs", "Not yet repaired", "Density", "Repair rate"))
        yield from _fits(repair, unit, "Laws of the repair times")
        if repair.points:
            rows = [
                (number(point.t), probability(point.unreliability), probability(point.fitted_unreliability))
                for point in repair.points
            ]
            yield Table((unit.heading("t"), "Observed", _by_best(repair)), rows, "Chance of repair within t")
    if line := result.line:
        yield f"To paste into a model:\n  {line}"


def _means(result: LifeStatistics, unit: _Unit) -> Iterator[tuple[str, ...]]:
    if result.mean is not None:
        spread = f"standard error {number(result.mean_error, 3)}; 95% bounds {_range(result.mean_ci)}"
        yield "Mean", unit.time(result.mean), spread if result.mean_ci else ""
    if result.sd is not None:
        yield "Standard deviation", unit.time(result.sd), f"standard error {number(result.sd_error, 3)}"
    if result.mtbf is not None:
        yield "MTBF", unit.time(result.mtbf), f"95% bounds {_range(result.mtbf_ci)}, if the failure rate is constant"
    if result.mttr is not None:
        yield "MTTR", unit.time(result.mttr)
        yield "Availability", probability(result.availability)


def _intervals(
    result: LifeStatistics, unit: _Unit, words: tuple[str, ...] = ("Failures", "Reliability", "Density", "Hazard")
) -> Table:
    header = [unit.heading("From"), unit.heading("To"), words[0]]
    rows = [[number(row.from_), number(row.to), f"{row.failures:,}"] for row in result.intervals]
    if result.kind == "log":
        header.append(unit.heading("Failure flow", per=True))
        more = [[number(row.flow)] for row in result.intervals]
    else:
        header += [words[1], *(unit.heading(word, per=True) for word in words[2:])]
        more = [[probability(row.reliability), number(row.density), number(row.hazard)] for row in result.intervals]
    return Table(header, [row + rest for row, rest in zip(rows, more, strict=True)])


def _fits(result: LifeStatistics, unit: _Unit, title: str) -> Iterator[Table]:
    if result.fits:
        yield _fit_table(result.fits, unit.name, f"{title}, best first")


def _fit_table(fits: Sequence[Fit], time_unit: str | None, title: str = "") -> Table:
    mean = _Unit(time_unit).heading("Mean")
    header = ("Law", "Parameter", "Estimate", "95% bounds", mean, "AIC", "Chi-square p", "KS p")
    return Table(header, [row for fit in fits for row in _rows_of(fit)], title, 2)


def _rows_of(fit: Fit) -> Iterator[tuple[str, ...]]:
    first, *others = (
        (key, number(value), "fixed" if key in fit.fixed else _range(fit.bounds[key]))
        for key, value in fit.parameters.items()
    )
    yield fit.law, *first, number(fit.mttf), f"{fit.aic:.2f}", _p(fit.chi2), _p(fit.ks)
    yield from (("", *row) for row in others)


def _look_ups(result: LifeStatistics, unit: _Unit) -> Iterator[Table]:
    if result.points:
        rows = [
            (
                number(point.t),
                probability(point.reliability),
                probability(point.fitted_reliability, point.fitted_unreliability),
                " to ".join(map(probability, point.fitted_reliability_ci or ())) or "-",
            )
            for point in result.points
        ]
        yield Table((unit.heading("t"), "Observed", _by_best(result), "95% bounds"), rows, "Reliability")
    if result.life:
        rows = [
            (probability(life.reliability), unit.time(life.t), unit.time(life.fitted_t), _range(life.fitted_t_ci))
            for life in result.life
        ]
        yield Table(("Reliability", "Observed", _by_best(result), "95% bounds"), rows, "Life")


def _by_best(result: LifeStatistics) -> str:
    return f"Fitted ({result.fits[0].law})" if result.fits else "Fitted"


def _range(bounds: Bounds | None) -> str:
    return " to ".join(number(bound, 4) for bound in bounds) if bounds else "-"


def _p(test: GoodnessOfFit | None) -> str:
    least = 1 / (RESAMPLES + 1)
    return "-" if test is None else "< 0.001" if test.p <= least else f"{test.p:.3f}"
