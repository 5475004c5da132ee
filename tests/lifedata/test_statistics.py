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


@pytest.mark.parametrize("law", ["exponential", "weibull", "rayleigh", "normal", "lognormal", "gamma"])
def test_the_line_to_paste_carries_the_unit_of_the_table(law):
    fit = rbd.fit({"Time (Days)": [100, 120, 135]}, law).fits[0]
    assert rbd.loads(f"blocks: {{B: {fit.line}}}\ngraph: B").mttf() == pytest.approx(24 * fit.mttf, rel=1e-5)


def test_a_year_of_numpy_is_our_year():
    assert rbd.fit({"time": np.array([1, 3], "timedelta64[Y]")}, "exponential").mean == 2 * 8760


def test_look_ups_inside_an_interval_and_past_the_data():
    table = {"from": [0, 100], "to": [100, 300], "failures": [20, 40]}
    result = rbd.fit(table, "exponential", units=100, t=[200, 400], life=[0.7, 0.1])
    assert [point.reliability for point in result.points] == [pytest.approx(0.6), None]
    assert [life.t for life in result.life] == [pytest.approx(150), None]


def test_look_ups_where_no_law_fits():
    result = rbd.fit([5], "weibull", t=[1], life=[0.5])
    assert (result.mean, result.line, result.points[0].reliability, result.life[0].t) == (5, None, 1, 5)
    assert "cannot be fitted" in result.notes[0]


def test_a_failure_before_a_time_and_survivors_by_interval():
    # The likelihood is (1 - x) x in x = exp(-10 rate), and then (1 - x)^2 x^2 (x (1 - x)) x^2.
    assert rbd.fit({"time": ["<10", "10+"]}, "exponential").fits[0].mttf == pytest.approx(10 / np.log(2))
    table = {"from": [0, 10], "to": [10, 20], "failures": [2, 1], "survivors": [2, 1]}
    assert rbd.fit(table, "exponential").fits[0].mttf == pytest.approx(10 / np.log(8 / 5))


def test_a_log_whose_repairs_run_past_its_end_or_into_the_next_failure():
    late = rbd.fit({"failed_at": [10, 90], "repair_time": [5, 35]}, "exponential", observed=100, t=[20])
    assert (late.availability, late.mttr) == pytest.approx((0.85, 20))
    assert late.repair.points[0].fitted_unreliability == pytest.approx(1 - np.exp(-1))
    assert "Chance of repair within t" in str(late)
    overlapping = rbd.fit({"failed_at": [10, 12], "repair_time": [5, 5]}, "exponential", observed=100)
    assert not overlapping.fits
    assert "fails again before its repair is over" in overlapping.notes[0]
