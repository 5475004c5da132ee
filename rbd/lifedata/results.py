"""What ``fit`` finds. The fields are the JSON keys."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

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
class Fit:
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
            texts |= {key: _WITH_UNIT[key].format(texts[key], self.time_unit) for key in timed}
        return texts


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
class LifeStatistics:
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
