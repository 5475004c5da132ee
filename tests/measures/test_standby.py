"""Standby groups against closed forms, and against integrals of their definition."""

import math

import numpy as np
import pytest
import sympy
from mpmath import exp, mp, mpf
from scipy import integrate, stats

import rbd


def system(graph, more="", **blocks):
    described = "".join(f"  {name}: {{{keys}}}\n" for name, keys in blocks.items())
    return rbd.loads(f"blocks:\n{described}graph: {graph}\n{more}")


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def integral(function, end, points=()):
    return integrate.quad(function, 0, end, points=[p for p in points if 0 < p < end] or None, epsabs=0, epsrel=1e-10)[
        0
    ]


@pytest.mark.parametrize("need", [1, 2, 3])
def test_hot_standby_is_k_of_n(need):
    blocks = {
        name: f"rate: {rate}, idle_rate: {rate}" for name, rate in zip("ABCD", (1e-3, 2e-3, 5e-4, 7e-3), strict=True)
    }
    hot, voted = system(f"standby(A, B, C, D, need={need})", **blocks), system(f"k_of_n({need}, A, B, C, D)", **blocks)
    t = np.array([1e-3, 100, 5000])
    for measure in ("reliability", "unreliability", "density"):
        assert getattr(hot, measure)(t) == close(getattr(voted, measure)(t), 1e-11)
    assert hot.mttf() == close(voted.mttf(), 1e-11)


@pytest.mark.parametrize("graph", ["standby(A, B)", "S"])
@pytest.mark.parametrize("second", ["2e-6", "1.000001e-6", "1.000000000001e-6", "1e3"])
def test_near_and_far_rates_lose_no_digits(graph, second):
    stages = f"stages: [{{rate: 1e-6}}, {{rate: {second}}}]"
    group, times = system(graph, A="rate: 1e-6", B=f"rate: {second}", S=stages), [1e-3, 1, 1e6, 3e8]
    with mp.workdps(60):
        a, b = mpf("1e-6"), mpf(second)
        exact = [(b * exp(-a * t) - a * exp(-b * t)) / (b - a) for t in times]
        assert group.reliability(times) == close([float(r) for r in exact], 1e-10)
        assert group.unreliability(times) == close([float(1 - r) for r in exact], 1e-10)


def test_sliding_spares_of_many_cells_are_poisson():
    group = system("standby(1027 * A, need=1024)", A="rate: 1e-6")
    assert group.unreliability([1, 1000]) == close(stats.poisson.sf(3, [1024e-6, 1.024]), 1e-11)
    assert group.mttf() == close(4e6 / 1024, 1e-12)


def test_a_warm_spare_behind_a_switch_in_numbers_and_in_symbols():
    more = "parameters: {a: 2e-3, b: 3e-3, w: 4e-4, s: 0.95}"
    group = system("standby(A, B, switch=s)", more, A="rate: a", B="rate: b, idle_rate: w")
    t, a, b, w, s = sympy.symbols("t a b w s")
    expected = sympy.exp(-a * t) + s * a / (a + w - b) * (sympy.exp(-b * t) - sympy.exp(-(a + w) * t))
    assert sympy.simplify(group.formula() - expected) == 0
    assert sympy.simplify(group.formula(of="mttf") - (1 / a + s * a / (a + w) / b)) == 0
    assert group.reliability(700) == close(float(expected.subs({t: 700, a: 2e-3, b: 3e-3, w: 4e-4, s: 0.95})), 1e-12)


AGEING = {
    "law: weibull, shape: 2.5, scale: 60": stats.weibull_min(2.5, scale=60),
    "law: lognormal, mu: 4, sigma: 1.5": stats.lognorm(1.5, scale=math.exp(4)),
    "law: uniform, low: 30, high: 70": stats.uniform(30, 40),
    "hazard: 0.7 / (10 + t)": stats.lomax(0.7, scale=10),
    "rate: 1e-9": stats.expon(scale=1e9),
}


@pytest.mark.parametrize("place", range(len(AGEING)))
@pytest.mark.parametrize(("idle_rate", "switch"), [(0, 1), (0.004, 0.9)])
def test_convolution_reaches_seven_digits(place, idle_rate, switch):
    (first_keys, first), (spare_keys, spare) = list(AGEING.items())[place], list(AGEING.items())[place - 1]
    group = system(f"standby(A, B, switch={switch})", A=first_keys, B=f"{spare_keys}, idle_rate: {idle_rate}")

    def unreliability(t):
        def fails(call):
            taken = switch * math.exp(-idle_rate * call)
            return first.pdf(call) * (1 - taken + taken * spare.cdf(t - call))

        return integral(fails, t, [30, 70, t - 30, t - 70])

    assert group.unreliability([0.5, 90]) == close([unreliability(0.5), unreliability(90)], 1e-8)


def test_convolution_keeps_a_tiny_unreliability():
    # Near zero each Q is (t/scale)^shape, and such powers convolve to a beta function.
    group = system("standby(3 * A)", A="law: weibull, shape: 1.5, scale: 1")
    assert group.unreliability(1e-8) == close(math.gamma(2.5) ** 3 / math.gamma(5.5) * 1e-36, 1e-8)


@pytest.mark.parametrize("shape", [0.3, 0.8, 3])
def test_a_fixed_time_before_and_after_a_law_that_starts_steeply(shape):
    blocks = {"F": "law: fixed, time: 40", "W": f"law: weibull, shape: {shape}, scale: 50"}
    law = stats.weibull_min(shape, scale=50)
    before, after = (system(f"standby({order}, switch=0.9)", **blocks) for order in ("F, W", "W, F"))
    assert before.reliability([39, 40, 41]) == close([1, 0.9, 0.9 * law.sf(1)], 1e-8)
    assert after.reliability(41) == close(0.9 * law.sf(1) + 0.1 * law.sf(41), 1e-8)
    assert (before.mttf(), after.mttf()) == close((40 + 0.9 * law.mean(), law.mean() + 36), 1e-8)


def test_fixed_times_behind_a_switch_are_a_geometric_law():
    group = system("standby(12 * A, switch=0.9)", A="law: fixed, time: 0.1")
    assert group.reliability([0.29, 0.3, 1.2]) == close([0.9**2, 0.9**3, 0], 1e-12)


def test_uniform_lives_add_up_to_irwin_and_halls_law():
    t = np.array([5.01, 6.5, 7.5, 9.99])
    group = system("standby(5 * A)", A="law: uniform, low: 1, high: 2")
    assert group.unreliability(t) == close(stats.irwinhall(5).cdf(t - 5), 1e-7)
    assert group.reliability(t) == close(stats.irwinhall(5).cdf(10 - t), 1e-7)


@pytest.mark.parametrize(("power", "mean"), [(0.1, math.inf), (1, math.inf), (1.1, 19), (2, 1.9)])
def test_heavy_tails_keep_their_mean(power, mean):
    assert system("standby(2 * A, switch=0.9)", A=f"hazard: {power} / (1 + t)").mttf() == close(mean, 1e-8)


def test_a_waiting_structure_loses_its_redundancy_block_by_block():
    keys, law = "law: rayleigh, sigma: 50, idle_rate: 0.01", stats.rayleigh(scale=50)
    group = system("standby(A, parallel(2 * B))", A=keys, B=keys)
    later = integral(lambda call: law.pdf(call) * (1 - (1 - math.exp(-0.01 * call) * law.sf(120 - call)) ** 2), 120)
    assert group.reliability(120) == close(law.sf(120) + later, 1e-8)


def test_groups_nest_and_stand_in_any_graph():
    keys = "law: gamma, shape: 1.5, rate: 0.01"
    nested = system("series(C, standby(A, standby(2 * B)))", A=keys, B=keys, C="rate: 1e-3")
    assert nested.reliability(400) == close(math.exp(-0.4) * stats.gamma.sf(4, 4.5), 1e-10)


def test_a_convolution_is_left_as_an_integral_in_a_formula():
    group = system("standby(A, B, switch=0.9)", A="law: rayleigh, sigma: 50", B="rate: 0.01, idle_rate: 0.002")
    formula = group.formula()
    assert formula.has(sympy.Integral)
    assert float(formula.subs("t", 80).evalf(12)) == close(group.reliability(80), 1e-8)


def test_several_ageing_items_at_work_with_one_warm_spare():
    a, b, spare = stats.weibull_min(2, scale=100), stats.weibull_min(0.7, scale=300), stats.lognorm(0.5, scale=60)
    group = system(
        "standby(A, B, S, need=2, switch=0.9)",
        A="law: weibull, shape: 2, scale: 100",
        B="law: weibull, shape: 0.7, scale: 300",
        S=f"law: lognormal, mu: {math.log(60)}, sigma: 0.5, idle_rate: 0.003",
    )

    def replaced(law, t):
        return 0.9 * integral(lambda s: law.pdf(s) * math.exp(-0.003 * s) * spare.sf(t - s), t)

    assert group.reliability(80) == close(
        a.sf(80) * b.sf(80) + replaced(a, 80) * b.sf(80) + replaced(b, 80) * a.sf(80), 1e-8
    )
    assert group.density(80) == close((group.reliability(79.99) - group.reliability(80.01)) / 0.02, 1e-6)
    assert group.eval(0).points[0].unreliability == 0 and group.eval(80).exact


def test_several_positions_share_cold_spares_as_their_chain_says():
    """Two stages of one rate are a gamma law that the chain can follow, and a Weibull of shape 1 is exponential."""
    graph, t = "standby(2 * A, B, 3 * S, need=3, switch=0.95)", np.array([1e-3, 50, 2000])
    blocks = {"A": "law: gamma, shape: 2, rate: 0.01", "S": "law: gamma, shape: 2, rate: 0.03"}
    chain = system(graph, B="rate: 0.02", **blocks).eval(t)
    summed = system(graph, B="law: weibull, shape: 1.000000000001, scale: 50", **blocks).eval(t)
    assert (chain.routes[0].solver, summed.routes[0].solver) == ("Markov chain", "convolution")
    for key in ("reliability", "unreliability", "density"):
        assert [getattr(one, key) for one in summed.points] == close([getattr(one, key) for one in chain.points], 1e-7)
    assert (summed.mttf, summed.sd) == close((chain.mttf, chain.sd), 1e-8)


def test_a_tiny_unreliability_of_worn_pumps_keeps_its_digits():
    """Early on, both pumps fail with the chance x**2, and one and its spare with x**2 / 6, where x = (t / scale)**2."""
    pumps = system("standby(3 * A, need=2)", A="law: weibull, shape: 2, scale: 1000")
    assert pumps.unreliability(0.01) == close(1e-20 * (1 + 2 / 6), 1e-7)
    assert float(pumps.formula().subs("t", 800).evalf(12)) == close(pumps.reliability(800), 1e-8)


@pytest.mark.parametrize(
    ("graph", "cause"),
    [("standby(3 * A, B, need=2)", "spares differ"), ("standby(200 * A, switch=0.9)", "199 convolutions")],
)
def test_what_only_sampling_can_answer_says_so(graph, cause):
    with pytest.raises(rbd.LimitError, match=cause):
        system(graph, A="law: weibull, shape: 2, scale: 100", B="rate: 1").reliability(1)


def test_a_constant_probability_cannot_wait():
    with pytest.raises(rbd.InputError, match="lifetime"):
        system("standby(2 * A)", A="p: 0.9").reliability(1)
