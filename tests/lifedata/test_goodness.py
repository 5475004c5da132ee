"""Tests of fit against SciPy's."""

import numpy as np
import pytest
from scipy import stats

import rbd


@pytest.mark.parametrize(
    ("law", "family", "known"), [("exponential", stats.expon, {"loc": 0}), ("normal", stats.norm, {})]
)
def test_kolmogorov_allows_for_the_fitted_parameters(law, family, known):
    times = family(10 * (law == "normal")).rvs(40, random_state=3)
    ours = rbd.fit(times, law).fits[0].ks
    fitted = family(*family.fit(times, **{f"f{key}": value for key, value in known.items()}))
    resampled = stats.goodness_of_fit(family, times, known_params=known, statistic="ks", n_mc_samples=1999, rng=1)
    assert ours.statistic == pytest.approx(stats.kstest(times, fitted.cdf).statistic)
    assert ours.p == pytest.approx(resampled.pvalue, abs=0.06)


def test_chi_square_merges_thin_intervals_and_pays_for_the_parameter():
    edges, counts = np.arange(0, 701, 100), [45, 27, 12, 8, 4, 3, 1]
    fit = rbd.fit({"from": edges[:-1], "to": edges[1:], "failures": counts}, "exponential").fits[0]
    law = stats.expon(scale=1 / fit.parameters["rate"])
    expected = 100 * np.diff(law.cdf([0, 100, 200, 300, 400, np.inf]))
    pearson = stats.chisquare([45, 27, 12, 8, 8], expected, ddof=1)
    assert (fit.chi2.statistic, fit.chi2.p, fit.chi2.df) == pytest.approx((*pearson, 3))


def test_a_wrong_law_is_rejected_and_ranked_last():
    right, wrong = rbd.fit(np.random.default_rng(2).weibull(4.0, 300), ["exponential", "weibull"]).fits
    assert (right.law, wrong.law) == ("weibull", "exponential")
    assert max(wrong.ks.p, wrong.chi2.p) < 0.001 < min(right.ks.p, right.chi2.p)
