"""Every kind of law against its reliability in mpmath, which ties its curves, moments, draws and formula together."""

import math
import pickle
from functools import cache

import numpy as np
import pytest
import sympy
import yaml
from mpmath import erfc, exp, gamma, gammainc, log, mp, mpf, pi, sqrt

from rbd.expressions import Scope
from rbd.expressions.symbolic import released
from rbd.laws.family import Family
from rbd.laws.reading import read_law

INF = math.inf


def tail(z):
    return erfc(z / sqrt(2)) / 2


def gamma_tail(shape, x):
    return gammainc(shape, x, regularized=True)


def weibull_moments(shape, scale):
    return scale * gamma(1 + 1 / mpf(shape)), scale**2 * gamma(1 + 2 / mpf(shape))


# The keys, to the reliability and the first two moments about zero.
LAWS = {
    "rate: 1e-9": (lambda t: exp(-t / 10**9), 1e9, 2e18),
    "mttf: 5 y, factors: [2, 1.5]": (lambda t: exp(-t / 14600), 14600, 2 * 14600**2),
    "p: 0.5, at: 10": (lambda t: 2 ** (-t / 10), 10 / log(2), 200 / log(2) ** 2),
    "law: weibull, shape: 0.25, scale: 10": (lambda t: exp(-((t / 10) ** 0.25)), *weibull_moments(0.25, 10)),
    "law: weibull, shape: 250, rate: 0.1": (lambda t: exp(-((t / 10) ** 250)), *weibull_moments(250, 10)),
    "law: weibull, shape: 1.5, coefficient: 1e-3": (lambda t: exp(-(t**1.5) / 1000), *weibull_moments(1.5, 100)),
    "law: weibull, shape: 2, scale: 10, factors: 4": (lambda t: exp(-(t**2) / 25), *weibull_moments(2, 5)),
    "law: rayleigh, sigma: 3": (lambda t: exp(-(t**2) / 18), 3 * sqrt(pi / 2), 18),
    "law: normal, mean: 1000, sd: 10": (lambda t: tail((t - 1000) / 10), 1000, 1000100),
    "law: truncated_normal, mean: 0, sd: 2": (lambda t: 2 * tail(t / 2), 2 * sqrt(2 / pi), 4),
    "law: truncated_normal, mean: 100, sd: 2": (lambda t: tail((t - 100) / 2), 100, 10004),
    "law: lognormal, mu: 3, sigma: 4": (lambda t: tail((log(t) - 3) / 4), exp(11), exp(38)),
    "law: gamma, shape: 0.125, scale: 8": (lambda t: gamma_tail(0.125, t / 8), 1, 9),
    "law: erlang, shape: 3, rate: 0.5": (lambda t: gamma_tail(3, t / 2), 6, 48),
    "law: gamma, shape: 2000, rate: 1": (lambda t: gamma_tail(2000, t), 2000, 2000 * 2001),
    "law: gamma, shape: 2, rate: 1, factors: 2": (lambda t: (1 + t) ** 2 * exp(-2 * t), 1.25, 2.25),
    "law: uniform, low: 2, high: 8": (lambda t: min(max((8 - t) / 6, 0), 1), 5, 28),
    "hazard: 0.5": (lambda t: exp(-t / 2), 2, 8),
    "stages: [{law: gamma, shape: 1.5, rate: 2}, {rate: 2}]": (lambda t: gamma_tail(2.5, 2 * t), 1.25, 2.1875),
    "hazard: 2e-6 * t": (lambda t: exp(-(t**2) / 10**6), *weibull_moments(2, 1000)),
    "hazard: 0.5 / sqrt(t)": (lambda t: exp(-sqrt(t)), 2, 24),
    "hazard: 2 / (1 + t)": (lambda t: (1 + t) ** -2, 1, INF),
    "density: 1e-6 * t * exp(-t / 1000)": (lambda t: gamma_tail(2, t / 1000), 2000, 6e6),
    "density: 0.5 * (1 + t)^-1.5": (lambda t: 1 / sqrt(1 + t), INF, INF),
    "reliability: (1 + t) * exp(-t)": (lambda t: gamma_tail(2, t), 2, 6),
    "reliability: 1 - (1 - exp(-t))^2": (lambda t: 2 * exp(-t) - exp(-2 * t), 1.5, 3.5),
    "reliability: 1 / (1 + t^4)": (lambda t: 1 / (1 + t**4), pi / sqrt(8), pi / 2),
    "mixture: [{weight: 0.25, rate: 1e-9}, {weight: 0.75, rate: 1}]": (
        lambda t: (exp(-t / 10**9) + 3 * exp(-t)) / 4,
        2.5e8 + 0.75,
        5e17,
    ),
    "stages: [{rate: 1e-9}, {rate: 1}]": (
        lambda t: (10**9 * exp(-t / 10**9) - exp(-t)) / (10**9 - 1),
        1e9 + 1,
        2e18 + 2e9,
    ),
    "stages: [{law: fixed, time: 10}, {rate: 0.5}]": (lambda t: min(exp(5 - t / 2), 1), 12, 148),
    "stages: [{law: normal, mean: 300, sd: 3}, {law: normal, mean: 400, sd: 4}]": (
        lambda t: tail((t - 700) / 5),
        700,
        700**2 + 25,
    ),
    "stages: [{mixture: [{weight: 0.25, law: fixed, time: 5}, {weight: 0.75, rate: 2}]}, {rate: 1}]": (
        lambda t: min(exp(5 - t), 1) / 4 + (2 * exp(-t) - exp(-2 * t)) * 3 / 4,
        2.625,
        11.875,
    ),
}
CUMULATIVE_HAZARDS = np.array([1e-12, 1e-4, 0.1, 0.7, 3, 12])
every_law = pytest.mark.parametrize("keys", LAWS)


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(60):
        yield


@cache
def spec_of(keys):
    return read_law(yaml.load(f"{{{keys}}}", yaml.BaseLoader), Scope())


@cache
def law_of(keys):
    return spec_of(keys).bind({})


def exact_hazard(reliability, t):
    step = t * mpf("1e-25")
    return (log(reliability(t)) - log(reliability(t + step))) / step


def test_every_named_law_is_in_the_table():
    tried = {type(law_of(keys)).__name__ for keys in LAWS} | {"Rayleigh", "Fixed", "Constant"}
    assert {family.__name__ for family in Family.known} <= tried


@every_law
def test_curves_keep_their_digits_in_both_tails(keys):
    law, reliability = law_of(keys), LAWS[keys][0]
    times = law.time_at_hazard(np.append(CUMULATIVE_HAZARDS, [] if "uniform" in keys else [150]))
    for t, *found in zip(map(mpf, times), *law.curves(times), law.hazard(times), law.log_density(times), strict=True):
        r, hazard = reliability(t), exact_hazard(reliability, t)
        assert found[:4] == pytest.approx([float(x) for x in (r, 1 - r, r * hazard, hazard)], rel=1e-9, abs=0)
        assert found[4] == pytest.approx(float(log(r * hazard)), abs=1e-9)


@pytest.mark.parametrize("keys", [keys for keys in LAWS if "uniform" not in keys and "(1 + t)^" not in keys])
def test_the_hazard_stays_right_where_reliability_underflows(keys):
    law, reliability = law_of(keys), LAWS[keys][0]
    t = law.time_at_hazard(np.array([1000.0]))
    assert law.log_reliability(t)[0] == pytest.approx(-1000, rel=1e-9)
    assert float(log(reliability(mpf(t[0])))) == pytest.approx(-1000, rel=1e-9)
    assert law.hazard(t)[0] == pytest.approx(float(exact_hazard(reliability, mpf(t[0]))), rel=1e-7, abs=0)


@every_law
def test_quantiles(keys):
    reliability = LAWS[keys][0]
    for level, t in zip(CUMULATIVE_HAZARDS, law_of(keys).time_at_hazard(CUMULATIVE_HAZARDS), strict=True):
        assert reliability(mpf(t) * (1 + 1e-9)) <= exp(-level) <= reliability(mpf(t) * (1 - 1e-9))


@every_law
def test_moments(keys):
    law, (_, mean, square) = law_of(keys), LAWS[keys]
    assert law.mean() == pytest.approx(float(mean), rel=1e-10)
    assert law.variance() == pytest.approx(INF if square == INF else float(square - mpf(mean) ** 2), rel=1e-8)


@every_law
def test_draws_follow_the_law(keys):
    draws = np.sort(law_of(keys).sample(np.random.default_rng(1), 2000))
    left = [float(LAWS[keys][0](mpf(t))) for t in draws[99::200]]
    assert left == pytest.approx(np.arange(0.95, 0, -0.1), abs=1.95 / math.sqrt(2000))  # Kolmogorov's bound at 0.1%


@every_law
def test_the_ends_of_time_and_pickling(keys):
    r, q, f = pickle.loads(pickle.dumps(law_of(keys))).curves(np.array([[0.0], [INF]]))
    assert (r.tolist(), q.tolist(), f[1, 0]) == ([[1], [0]], [[0], [1]], 0)


@pytest.mark.parametrize("keys", [keys for keys in LAWS if not keys.startswith(("stages: [{mix", "stages: [{law: n"))])
def test_the_formulas_give_the_same_numbers(keys):
    t, (reliability, mean, _) = sympy.Symbol("t"), LAWS[keys]
    formula = released(spec_of(keys).reliability(t, {}))
    for time in law_of(keys).time_at_hazard(np.array([0.1, 3])):
        assert float(formula.subs(t, sympy.Float(time, 30))) == pytest.approx(float(reliability(mpf(time))), rel=1e-12)
    if mean < INF:
        assert float(released(spec_of(keys).mean({})).evalf(10)) == pytest.approx(float(mean), rel=1e-8)
