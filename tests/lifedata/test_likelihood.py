"""Fitted laws against closed forms and SciPy's own fits."""

import math

import numpy as np
import pytest
from scipy import stats

import rbd

SCIPY = {
    "exponential": (stats.expon, lambda rate: (0, 1 / rate)),
    "weibull": (stats.weibull_min, lambda shape, scale: (shape, 0, scale)),
    "rayleigh": (stats.rayleigh, lambda sigma: (0, sigma)),
    "normal": (stats.norm, lambda mean, sd: (mean, sd)),
    "lognormal": (stats.lognorm, lambda mu, sigma: (sigma, 0, math.exp(mu))),
    "gamma": (stats.gamma, lambda shape, rate: (shape, 0, 1 / rate)),
}
LIVES = 1000 * np.random.default_rng(1).weibull(3.0, 200)


def both(law, columns, data, **options):
    """Our fit, the same as a frozen SciPy law, and SciPy's fit."""
    family, arguments = SCIPY[law]
    ours = rbd.fit(columns, law, **options).fits[0]
    fixed = {} if law == "normal" else {"floc": 0}
    return ours, family(*arguments(**ours.parameters)), family(*family.fit(data, scale=1000, **fixed))


@pytest.mark.parametrize("law", SCIPY)
@pytest.mark.parametrize("end", [math.inf, 900, 400])
def test_lifetimes_with_survivors(law, end):
    times, failed = np.minimum(LIVES, end), end > LIVES
    data = stats.CensoredData.right_censored(times, ~failed)
    fit, ours, theirs = both(law, {"time": times, "failed": failed.astype(int)}, data)

    def loglik(frozen):
        return frozen.logpdf(times[failed]).sum() + frozen.logsf(times[~failed]).sum()

    assert fit.loglik == pytest.approx(loglik(ours), rel=1e-9)
    assert fit.loglik >= loglik(theirs) - 1e-7
    assert fit.aic == pytest.approx(2 * len(fit.parameters) - 2 * loglik(ours))
    assert ours.median() == pytest.approx(theirs.median(), rel=1e-3)


@pytest.mark.parametrize("law", sorted(SCIPY.keys() - {"normal"}))
def test_counts_by_interval(law):
    edges = np.arange(0, 1201, 300)
    counts = np.histogram(LIVES, edges)[0]
    intervals = np.repeat(np.column_stack([edges[:-1], edges[1:]]), counts, axis=0)
    data = stats.CensoredData(interval=intervals, right=[1200] * (len(LIVES) - counts.sum()))
    _, ours, theirs = both(law, {"from": edges[:-1], "to": edges[1:], "failures": counts}, data, units=len(LIVES))
    assert ours.sf([300, 900]) == pytest.approx(theirs.sf([300, 900]), rel=1e-3)


def test_three_failures_among_a_million_units():
    fit = rbd.fit([10, 20, 30], "exponential", units=10**6, observed=50).fits[0]
    rate = 3 / (60 + 50 * (10**6 - 3))
    spread = math.exp(stats.norm.isf(0.025) / math.sqrt(3))
    assert fit.parameters["rate"] == pytest.approx(rate, rel=1e-7)
    assert fit.bounds["rate"] == pytest.approx((rate / spread, rate * spread), rel=1e-4)


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_time_changes_no_shape(factor):
    shape, _, scale = stats.weibull_min.fit(LIVES, floc=0)
    fit = rbd.fit(LIVES * factor, "weibull").fits[0]
    assert fit.parameters == pytest.approx({"shape": shape, "scale": scale * factor}, rel=1e-4, abs=0)


def test_equal_times_fit_no_law_with_a_spread():
    result = rbd.fit([100] * 8)
    assert {fit.law for fit in result.fits} == {"exponential", "rayleigh"}
    assert any("weibull law cannot be fitted" in note for note in result.notes)
