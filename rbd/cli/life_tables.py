"""The statistics of life data as tables for people."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from rbd.display import Table, number, probability
from rbd.lifedata.goodness import RESAMPLES
from rbd.lifedata.results import Bounds, Fit, GoodnessOfFit, LifeStatistics


class _Unit(NamedTuple):
    """The time unit, which a table need not state."""

    name: str | None

    def time(self, value: float | None) -> str:
        if value == float("inf"):
            return "infinite"
        return number(value) if value is None or not self.name else f"{number(value)} {self.name}"

    def heading(self, word: str, per: bool = False) -> str:
        return f"{word}, {'1/' * per}{self.name}" if self.name else word


def tables(result: LifeStatistics) -> Iterator[Table | str]:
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
        header = ("Law", "Parameter", "Estimate", "95% bounds", unit.heading("Mean"), "AIC", "Chi-square p", "KS p")
        yield Table(header, [row for fit in result.fits for row in _rows_of(fit)], f"{title}, best first", 2)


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
