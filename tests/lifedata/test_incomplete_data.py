"""Late entry, overlapping intervals, known parameters and bounds, against lifelines 0.30.3, SurPyval 0.30 and SciPy."""

import math

import numpy as np
import pytest

import rbd

LATE = {
    "time": [120, 260, 310, 400, 480, 520, 700, 760, 900, 950],
    "failed": [1, 1, 0, 1, 1, 0, 1, 1, 0, 1],
    "entry": [0, 100, 0, 260, 50, 300, 450, 0, 600, 200],
}
OVERLAPPING = {
    "left": [0, 0, 120, 200, 250, 400, 400, 500, 650],
    "right": [150, 300, 120, 300, 450, 400, 700, math.inf, math.inf],
    "count": [2, 1, 1, 2, 3, 1, 2, 3, 1],
}


def test_late_entry_agrees_with_lifelines():
    result = rbd.fit(LATE, "weibull")
    assert result.fits[0].parameters == pytest.approx({"shape": 1.581863, "scale": 596.2803})
    assert result.fits[0].loglik == pytest.approx(-49.79361750)
    assert [step.reliability for step in result.survival] == pytest.approx(
        [0.8, 0.64, 0.512, 0.4096, 0.3072, 0.2048, 0]
    )


def test_bounds_on_reliability_agree_with_surpyval():
    assert rbd.fit(LATE, "weibull", t=300).points[0].fitted_reliability_ci == pytest.approx((0.25255549, 0.92062647))


def test_bounds_on_a_life_follow_from_the_covariance_of_lifelines():
    scale, shape, level = 596.2803, 1.581863, math.log(-math.log(0.9))
    gradient = np.array([1 / scale, -level / shape**2])
    margin = 1.959964 * math.sqrt(gradient @ [[25646.7659, 44.249811], [44.249811, 0.366112]] @ gradient)
    expected = scale * np.exp(level / shape + np.array([-margin, margin]))
    assert rbd.fit(LATE, "weibull", life=0.9).life[0].fitted_t_ci == pytest.approx(expected, rel=1e-4)


def test_overlapping_intervals_agree_with_scipy_and_surpyval():
    result = rbd.fit(OVERLAPPING, "weibull", t=[151, 301, 451])
    assert result.fits[0].parameters == pytest.approx({"shape": 1.55504654, "scale": 452.600280})
    assert [point.reliability for point in result.points] == pytest.approx([0.78632118, 0.48985765, 0.375])
    assert sum(interval.failures for interval in result.intervals) == result.failures == 12


@pytest.mark.parametrize("shape", [0.4, 2, 12])
@pytest.mark.parametrize("times", [[100, 250, 400], [70, 70, 70]])
def test_a_known_shape_leaves_a_closed_form(shape, times):
    (fit,) = rbd.fit({"time": times, "failed": [0, 1, 0]}, "weibull", fix={"shape": shape}).fits
    assert fit.parameters == pytest.approx({"shape": shape, "scale": sum(t**shape for t in times) ** (1 / shape)})
    assert (fit.fixed, fit.aic) == (("shape",), 2 - 2 * fit.loglik)


@pytest.mark.parametrize(("law", "fix"), [("normal", {"shape": 2}), ("exponential", {"rate": 1}), ((), {"shape": -1})])
def test_what_cannot_be_fixed(law, fix):
    with pytest.raises(rbd.InputError, match="cannot be fixed"):
        rbd.fit([1, 2, 3], law, fix=fix)
