"""From life data to all its statistics."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rbd.errors import InputError
from rbd.laws.law import Array, Law
from rbd.lifedata.empirical import Survival, failures_between, intervals_of, moments_of, round_edges
from rbd.lifedata.estimators import ESTIMATORS, Estimator, estimator_named
from rbd.lifedata.goodness import chi_square, kolmogorov
from rbd.lifedata.likelihood import NoFitError, fit_law, life_bounds, reliability_bounds
from rbd.lifedata.results import Fit, Interval, LifeStatistics, ObservedLife, ObservedPoint
from rbd.lifedata.sample import FailureLog, Sample
from rbd.progress import task
from rbd.remedies import Option

FEW_FAILURES = 5
SETTLED = 1e-7
"""A last change of Turnbull's curve that is not worth a note."""


@dataclass(frozen=True)
class Questions:
    """The laws to fit, the times and the reliabilities to look up, about how many intervals, and known values."""

    estimators: Sequence[Estimator] = ESTIMATORS
    times: Sequence[float] = ()
    lives: Sequence[float] = ()
    bins: int | None = None
    fixed: Mapping[str, float] = field(default_factory=dict)


def law_of(fit: Fit) -> Law:
    return estimator_named(fit.law).law(*fit.parameters.values())


def sample_statistics(sample: Sample, questions: Questions) -> LifeStatistics:
    """The empirical curves of a sample with at least one failure, and the laws fitted to it, best first."""
    survival = Survival.of(sample)
    intervals = intervals_of(sample, survival, questions.bins)
    fits, notes = _fits(sample, intervals, questions)
    best = fits[0] if fits else None
    if best:
        notes += [*law_of(best).warnings(), *doubts(sample)]
    if survival.change is not None:
        notes.append("the observed curve is Turnbull's estimate, and the failures by interval are its rounded shares")
        if survival.change > SETTLED:
            notes.append(f"that curve still moved by {survival.change:.1g} in its last round; the fits do not use it")
    if sample.truncated and sample.entered.sum() == sample.units:
        notes.append(
            f"no unit was watched from new, so the observed curve is of those that reach {sample.entries[0]:g}"
        )
    if sample.truncated and (survival.r[:-1] == 0).any():
        notes.append("all units at risk fail before others enter, so the observed curve ends early; the fits do not")
    return LifeStatistics(
        "mixed" if sample.mixed else "grouped" if sample.grouped else "lifetimes",
        sample.units,
        sample.failures,
        *moments_of(sample),
        intervals=intervals,
        survival=survival.steps(),
        points=tuple(_point(t, survival, best) for t in questions.times),
        life=tuple(_life(r, survival, best) for r in questions.lives),
        fits=fits,
        notes=tuple(notes),
    )


def doubts(sample: Sample) -> list[str]:
    few = sample.failures < FEW_FAILURES
    return [f"with fewer than {FEW_FAILURES} failures, a fit and its bounds are only a rough guide"] if few else []


def _fits(sample: Sample, intervals: Sequence[Interval], questions: Questions) -> tuple[tuple[Fit, ...], list[str]]:
    fits, notes = [], []
    with task("Fitting laws", len(questions.estimators)) as advance:
        for estimator in questions.estimators:
            try:
                fit = fit_law(sample, estimator, questions.fixed)
            except NoFitError as reason:
                notes.append(f"the {estimator.name} law cannot be fitted: {reason}")
            else:
                values = list(fit.parameters.values())
                chi2 = chi_square(sample, intervals, estimator, values, len(values) - len(fit.fixed))
                ks = None if fit.fixed else kolmogorov(sample, estimator, values)
                fits.append(replace(fit, chi2=chi2, ks=ks))
            advance(1)
    return tuple(sorted(fits, key=lambda fit: fit.aic)), notes


def _point(t: float, survival: Survival, best: Fit | None) -> ObservedPoint:
    r = survival.at(t)
    q = None if r is None else 1 - r
    if best is None:
        return ObservedPoint(t, r, q, None, None)
    fitted = law_of(best).curves(np.array(t))
    return ObservedPoint(t, r, q, float(fitted.r), float(fitted.q), reliability_bounds(best, t))


def _life(r: float, survival: Survival, best: Fit | None) -> ObservedLife:
    if best is None:
        return ObservedLife(r, survival.life(r), None)
    return ObservedLife(r, survival.life(r), float(law_of(best).life(np.array(r))), life_bounds(best, r))


def log_statistics(log: FailureLog, questions: Questions) -> LifeStatistics:
    """Mean times, availability and failure flow, and the statistics of the up times and of the repair times."""
    from scipy.special import gammaincinv

    failures, notes = len(log.failed_at), []
    repairs = np.zeros(failures) if log.repair_time is None else log.repair_time
    down = np.minimum(repairs, log.observed - log.failed_at)
    if (down < repairs).any():
        notes.append("a repair that ends after the observed time counts as down time only until then")
    up_time = log.units * log.observed - float(down.sum())
    if up_time < 0:
        raise InputError("the repairs take longer than the time observed", f"check them, and {Option('observed')}")
    up_times = _up_times(log, log.failed_at + down)
    if up_times is None:
        notes.append("a unit fails again before its repair is over, so no law is fitted to the up times")
    lives = sample_statistics(up_times, questions) if up_times else LifeStatistics("log", 0, 0)
    repair = None
    if log.repair_time is not None:
        repair = sample_statistics(Sample.of(repairs, repairs, np.ones(failures)), replace(questions, fixed={}))
        notes += [f"repair times: {note}" for note in repair.notes]
    return LifeStatistics(
        "log",
        log.units,
        failures,
        mtbf=up_time / failures,
        mtbf_ci=(up_time / float(gammaincinv(failures + 1, 0.975)), up_time / float(gammaincinv(failures, 0.025))),
        mttr=repair.mean if repair else None,
        availability=up_time / (log.units * log.observed) if repair else None,
        intervals=_flow(log, questions.bins),
        survival=lives.survival,
        points=lives.points,
        life=lives.life,
        fits=lives.fits,
        repair=repair,
        notes=(*(f"up times: {note}" for note in lives.notes), *notes),
    )


def _up_times(log: FailureLog, back_at: Array) -> Sample | None:
    """The times from each start to the next failure, or to the end as survivors; None if any is negative."""
    new_unit = np.append(True, log.unit[1:] != log.unit[:-1])
    lives = log.failed_at - np.where(new_unit, 0.0, np.roll(back_at, 1))
    if (lives < -1e-9 * log.observed).any():
        return None
    last_runs = log.observed - back_at[np.roll(new_unit, -1)]
    times = np.maximum(np.concatenate([lives, last_runs, [log.observed]]), 0.0)
    count = np.concatenate([np.ones(len(lives)), last_runs > 0, [log.units - len(last_runs)]])
    return Sample.of_times(times, np.arange(len(times)) < len(lives), count)


def _flow(log: FailureLog, bins: int | None) -> tuple[Interval, ...]:
    edges = np.minimum(round_edges(0.0, log.observed, len(log.failed_at), bins), log.observed).tolist()
    counts = failures_between(np.array(edges), log.failed_at, np.ones(len(log.failed_at))).tolist()
    return tuple(
        Interval(start, end, int(count), flow=count / log.units / (end - start))
        for start, end, count in zip(edges[:-1], edges[1:], counts, strict=True)
    )
