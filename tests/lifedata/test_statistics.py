"""What is read off the data, with no law assumed."""

import numpy as np
import pytest
from scipy import stats

import rbd


def test_kaplan_meier_with_ties_and_survivors():
    chance = np.random.default_rng(4)
    times, failed = chance.integers(1, 30, 120), chance.random(120) < 0.6
    steps = rbd.fit({"time": times, "failed": failed.astype(int)}, "exponential").survival
    curve = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).sf
    assert [step.t for step in steps] == sorted(set(times[failed]))
    assert [step.reliability for step in steps] == pytest.approx(curve.evaluate([step.t for step in steps]))


def test_mean_and_deviation():
    times = [280, 350, 400, 320, 380, 370]
    result = rbd.fit(times)
    assert (result.mean, result.sd, result.mean_error) == pytest.approx((350, stats.tstd(times), stats.sem(times)))
    assert result.mean_ci == pytest.approx(stats.t.interval(0.95, 5, 350, stats.sem(times)))


def test_survivors_leave_the_mean_unknown():
    assert rbd.fit([1, 2, 3], units=5, observed=4).mean is None


def test_density_is_per_unit_and_hazard_per_survivor():
    second = rbd.fit({"from": [0, 100], "to": [100, 300], "failures": [20, 40]}, units=100).intervals[1]
    assert (second.reliability, second.density, second.hazard) == pytest.approx((0.4, 40 / 100 / 200, 40 / 80 / 200))


def test_a_failure_log():
    log = {"unit": ["A", "A", "B"], "failed_at": [100, 400, 700], "repair_time": [10, 20, 30]}
    result = rbd.fit(log, "exponential", units=3, observed=1000)
    assert (result.mtbf, result.mttr, result.availability) == pytest.approx((2940 / 3, 20, 0.98))
    assert result.mtbf_ci == pytest.approx((5880 / stats.chi2.isf(0.025, 8), 5880 / stats.chi2.ppf(0.025, 6)))
    assert result.fits[0].parameters["rate"] == pytest.approx(3 / 2940)
