"""Heavy tails, narrow peaks, jumps and great ages, through ``eval``."""

import math

import pytest
import sympy
from scipy.integrate import quad

import rbd

STEPS = "mixture: [{weight: 0.5, law: fixed, time: 0.3}, {weight: 0.5, law: fixed, time: 0.9}]"


def block(keys):
    return rbd.loads(f"blocks:\n  B: {{{keys}}}\ngraph: B")


@pytest.mark.parametrize(
    ("keys", "mean", "sd"),
    [
        ("hazard: 1 / (1 + t)", math.inf, math.inf),
        ("hazard: 1.01 / (1 + t)", 100, math.inf),
        ("hazard: exp(-t)", math.inf, math.inf),
        ("density: 0.1 * (1 + t)^-1.1", math.inf, math.inf),
        ("density: 0.01 * (1 + t)^-1.01", math.inf, math.inf),
        ("density: 2.05 * (1 + t)^-3.05", 1 / 1.05, math.sqrt(41) / 1.05),
        ("reliability: 0.3 + 0.7 * exp(-t)", math.inf, math.inf),
        (STEPS, 0.6, 0.3),
    ],
)
def test_a_moment_without_end_is_infinite(keys, mean, sd):
    result = block(keys).eval([1])
    assert (result.mttf, result.sd) == pytest.approx((mean, sd), rel=1e-9)


def test_a_moment_that_cannot_be_settled_is_left_out():
    result = block("reliability: 1 / ((1 + t) * log(exp(1) + t))").eval([1])
    assert result.mttf is None
    assert "could not be settled" in result.notes[0]


@pytest.mark.parametrize("distance", ["t - 5000", "t - 2 * 2500", "100 * (t / 100 - 50)"])
def test_a_narrow_peak_of_hazard_is_not_missed(distance):
    system = block(f"hazard: 1e-6 + exp(-({distance})^2)")
    assert system.reliability(10_000) == pytest.approx(math.exp(-0.01 - math.sqrt(math.pi)), rel=1e-10)


def test_a_hazard_that_has_no_digits_left_is_undefined():
    assert math.isnan(block("reliability: 1 - (1 - exp(-t))^2").hazard(1e5))
    assert block("reliability: 2 * exp(-t) - exp(-2 * t)").hazard(1e30) == pytest.approx(1)


@pytest.mark.parametrize(
    ("keys", "age", "t", "unreliability", "half"),
    [
        ("rate: 1e-9", 1e12, 1e12 + 1, -math.expm1(-1e-9), 1e12 + 1e9 * math.log(2)),
        (
            "law: weibull, shape: 2, scale: 10",
            1000,
            1000.125,
            -math.expm1(-2.50015625),
            (1e6 + 100 * math.log(2)) ** 0.5,
        ),
        ("hazard: 3 / (1 + t)", 999, 1999, 0.875, 1000 * 2 ** (1 / 3) - 1),
        ("law: uniform, low: 2, high: 10", 6, 7, 0.25, 8),
        (STEPS, 0.2, 0.9, 1, 0.3),
    ],
)
def test_survival_to_an_age(keys, age, t, unreliability, half):
    result = block(keys).eval([t], life=[0.5], given=age)
    assert result.points[0].unreliability == pytest.approx(unreliability, rel=1e-10, abs=0)
    assert result.life[0].t == pytest.approx(half, rel=1e-12)


def test_an_age_that_nothing_reaches_is_refused():
    with pytest.raises(rbd.InputError, match="cannot survive to the age 10"):
        block("law: fixed, time: 10").eval([11], given=10)


def test_fixed_times_add_up_as_they_were_typed():
    system = block("stages: [{law: fixed, time: 0.1}, {law: fixed, time: 0.2}]")
    assert system.reliability([0.29, 0.3]).tolist() == [1, 0]


def bell(z):
    return math.exp(-z * z / 2)


def value_of(formula, t):
    return float(sympy.lambdify(list(formula.free_symbols), formula, "mpmath")(t))


@pytest.mark.parametrize(
    ("keys", "at_once", "density"),
    [
        ("mixture: [{weight: 0.2, q: 1}, {weight: 0.8, law: rayleigh, sigma: 1}]", 0.2, lambda u: 0.8 * u * bell(u)),
        ("law: normal, mean: 0, sd: 1", 0.5, lambda u: bell(u) / math.sqrt(2 * math.pi)),
        ("law: lognormal, mu: 0, sigma: 1", 0, lambda u: bell(math.log(u)) / u / math.sqrt(2 * math.pi)),
    ],
)
def test_the_formula_of_a_sum_whose_first_life_may_end_at_once(keys, at_once, density):
    expected = 1 - at_once * (1 - math.exp(-1)) - quad(lambda u: density(u) * (1 - math.exp(u - 1)), 0, 1)[0]
    system = block(f"stages: [{{{keys}}}, {{rate: 1}}]")
    assert value_of(system.formula(), 1) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("hazard: (1 + t) * (2 + t)", math.exp(-23 / 6)),
        ("hazard: t / ((1 + t) * (2 + t)) + 1", 8 / 9 / math.e),
        ("density: 2 * sqrt(t / pi) * exp(-t)", math.erfc(1) + 2 / math.sqrt(math.pi) / math.e),
        ("law: fixed, time: 2", 1),
    ],
)
def test_formulas_that_need_multiplying_out_partial_fractions_or_a_gamma_function(keys, expected):
    formula = block(keys).formula()
    assert not formula.has(sympy.Integral)
    assert value_of(formula, 1) == pytest.approx(expected)


def test_a_spare_that_may_never_fail():
    keys = "mixture: [{weight: 0.25, rate: 0}, {weight: 0.75, law: rayleigh, sigma: 1}]"
    assert rbd.loads(f"blocks: {{B: {{{keys}}}}}\ngraph: standby(2 * B)").reliability(100) == pytest.approx(1 - 0.75**2)


def test_what_is_left_of_a_life_with_kinks():
    assert block("law: uniform, low: 2, high: 8").eval(given=4).mttf == pytest.approx(6)


@pytest.mark.parametrize(
    ("model", "reliability"),
    [
        (
            "blocks: {B: {q: x}}\ngraph: parallel(2 * B)\ncommon_cause: [{blocks: [B], beta: 0.2}]",
            lambda x: (1 - 0.2 * x) * (1 - (0.8 * x) ** 2),
        ),
        ("blocks: {B: {law: gamma, shape: 2, rate: 1, factors: x}}\ngraph: B", lambda x: (2 / math.e) ** x),
        (
            "blocks: {B: {law: truncated_normal, mean: 0, sd: 1 / x}}\ngraph: B",
            lambda x: math.erfc(x / math.sqrt(2)),
        ),
        ("blocks: {A: {rate: x}, B: {law: rayleigh, sigma: 1}}\ngraph: A -> B", lambda x: math.exp(-x - 0.5)),
    ],
)
def test_laws_in_many_samples_of_a_parameter(model, reliability):
    system = rbd.loads("parameters: {x: {law: uniform, low: 0.1, high: 0.3}}\n" + model)
    expected = quad(reliability, 0.1, 0.3)[0] / 0.2
    assert system.uncertainty("reliability(1)", draws=256).mean == pytest.approx(expected, rel=2e-4)
