"""The measures of a whole system against closed forms."""

import math

import numpy as np
import pytest

import rbd


def system(block, graph):
    return rbd.loads(f"blocks: {{e: {{{block}}}, A: {{p: 0.5}}}}\ngraph: {graph}")


def test_a_bridge_has_its_textbook_measures():
    bridge = system("rate: 2", "bridge(5 * e)")
    terms = {2: 2, 3: 2, 4: -5, 5: 2}
    (point,) = bridge.eval(0.3).points
    assert point.reliability == pytest.approx(sum(c * math.exp(-0.6 * k) for k, c in terms.items()), rel=1e-13)
    assert point.density == pytest.approx(sum(2 * k * c * math.exp(-0.6 * k) for k, c in terms.items()), rel=1e-13)
    assert bridge.mttf() == pytest.approx(49 / 120, rel=1e-11)
    assert bridge.sd() ** 2 == pytest.approx(sum(c / (2 * k**2) for k, c in terms.items()) - (49 / 120) ** 2, rel=1e-10)
    assert bridge.life(0.5) == pytest.approx(math.log(2) / 2, rel=1e-12)


def test_a_tiny_unreliability_keeps_its_digits():
    (point,) = system("rate: 1e-9", "bridge(5 * e)").eval(1).points
    assert (point.unreliability, point.density) == pytest.approx((2e-18, 4e-18), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("graph", "hazard"),
    [
        ("parallel(2 * e)", 1),
        ("bridge(5 * e)", 2),
        ("k_of_n(40, 90 * e)", 40),
        ("series(9999 * parallel(2 * e), A)", 9999),
    ],
)
@pytest.mark.parametrize("t", [2000, 1e12])
def test_the_hazard_where_reliability_underflows(graph, hazard, t):
    assert system("rate: 1", graph).eval(t).points[0].hazard == pytest.approx(hazard, rel=1e-12)


def test_the_hazard_of_a_diagram_where_reliability_underflows():
    assert system("rate: 1", "bridge(5 * e)").with_options(method="enumerate").hazard(5000) == pytest.approx(
        2, rel=1e-12
    )


@pytest.mark.parametrize(("copies", "density"), [(1, math.inf), (2, 0.25), (3, 0)])
def test_the_density_at_zero_is_its_limit(copies, density):
    early = system("law: weibull, shape: 0.5, scale: 4", f"parallel({copies} * e)")
    assert early.density(0) == pytest.approx(density)


def test_a_model_without_time_has_one_point_and_no_moments():
    result = system("p: 0.9", "parallel(e, A)").eval()
    assert [(point.t, point.density, point.hazard) for point in result.points] == [(None, None, None)]
    assert (result.points[0].reliability, result.mttf, result.sd) == (pytest.approx(0.95), None, None)


def test_a_path_that_never_wears_out():
    result = system("rate: 1", "parallel(e, A)").eval(life=[0.75, 0.4])
    assert (result.mttf, result.sd) == (math.inf, math.inf)
    assert [life.t for life in result.life] == [pytest.approx(math.log(2)), math.inf]
    assert result.points[-1].reliability == pytest.approx(0.5, abs=0.006)


def test_the_default_grid_is_round_and_ends_near_a_tenth():
    assert [point.t for point in system("mttf: 1000", "e").eval().points] == [0, 500, 1000, 1500, 2000, 2500]


def test_survival_to_an_age():
    result = system("rate: 1", "parallel(2 * e)").eval([0.5, 1, 3], given=1, life=0.5)
    whole = lambda t: 2 * math.exp(-t) - math.exp(-2 * t)  # noqa: E731
    assert [point.reliability for point in result.points] == pytest.approx([1, 1, whole(3) / whole(1)], rel=1e-12)
    assert result.points[0].hazard == 0
    assert result.mttf == pytest.approx(1 + (2 * math.exp(-1) - math.exp(-2) / 2) / whole(1), rel=1e-10)
    assert whole(result.life[0].t) == pytest.approx(whole(1) / 2, rel=1e-11)


def test_survival_to_an_age_keeps_digits_just_after_it_and_far_out():
    pair = system("rate: 1", "parallel(2 * e)")
    assert pair.eval(1024 + 2**-30, given=1024).points[0].unreliability == pytest.approx(2**-30, rel=1e-8)
    far = pair.eval(5001, given=5000)
    assert (far.points[0].reliability, far.mttf, far.sd) == pytest.approx((math.exp(-1), 5001, 1), rel=1e-9)


def test_an_age_that_none_survives_is_refused():
    with pytest.raises(rbd.InputError, match="cannot survive"):
        system("law: uniform, low: 1, high: 2", "parallel(2 * e)").eval(4, given=3)


def test_short_circuits_are_the_dual_question():
    relays = system("rate: 1, short: {q: 0.1}", "series(1 * e, bridge(5 * e))")
    shorted = 0.1 * (2 * 0.1**2 + 2 * 0.1**3 - 5 * 0.1**4 + 2 * 0.1**5)
    for method in ("auto", "enumerate"):
        assert relays.eval(mode="short", method=method).points[0].unreliability == pytest.approx(shorted, rel=1e-12)


def test_a_voter_has_no_short_mode():
    with pytest.raises(rbd.InputError, match="no short mode"):
        system("rate: 1, short: {q: 0.1}", "k_of_n(2, 3 * e)").eval(mode="short")


@pytest.mark.parametrize("t", [-1, math.nan, "soon", np.array([1, -2])])
def test_bad_times_are_refused(t):
    with pytest.raises(rbd.InputError):
        system("rate: 1", "e").reliability(t)
