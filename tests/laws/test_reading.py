import math

import numpy as np
import pytest
from scipy import stats

import rbd


def block(keys):
    return rbd.loads(f"blocks:\n  B: {{{keys}}}\ngraph: B")


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("p: 95", "for a percentage write 95%"),
        ("rate: -1", "must be zero or more"),
        ("rate: 1, mttf: 1", "more than one law"),
        ("law: wiebull, shape: 2, scale: 1", "did you mean 'weibull'"),
        ("law: weibull, shape: 2", "takes shape and scale, or shape and rate"),
        ("shape: 2, scale: 1", "add law: "),
        ("law: uniform, low: 3, high: 3", "must be above low"),
        ('mttf: "max(1/y, 2/y)"', "is a rate, where a time is needed"),
        ('rate: "min(1,2)"', "can be read two ways"),
        ('rate: "mod(1, 0)"', "has no value"),
        ("rate: 1, hazard: 1", "more than one law"),
        ("reliability: 0.9", "does not depend on t"),
        ("stages: {rate: 1}", "needs a list of laws"),
        ("p: 0, at: 5", "no exponential law"),
        ("rate: 1, factors: [2, -1]", "factors is -1"),
        ("mixture: [{weight: 0.5, rate: 1}, {weight: 0.4, rate: 2}]", "add up to 0.9"),
        ("mixture: [{rate: 1}]", "needs a weight"),
        ("stages: [{p: 0.9}]", "needs a lifetime"),
        ("stages: [{rte: 1}]", "did you mean 'rate'"),
        ("hazard: 1e-3 - 1e-9 * t", "it is negative at t = 1"),
        ("hazard: (t - 5)^2 - 1e-4", "it is negative at t = 5;"),
        ("hazard: 1 / (100 - t)^2", "it is infinite at t = 100"),
        ("hazard: 1 / t", "too steep at the start"),
        ("hazard: sqrt(5 - t)", "it has no value"),
        ("density: exp(-2 * t)", "its integral is 0.5, not 1"),
        ("density: 1 / (1 + t)", "its integral is infinite"),
        ("reliability: 0.9 * exp(-t)", "it starts at 0.9"),
        ("reliability: (1 + 2 * t) * exp(-t)", "it rises from the start"),
        ("reliability: exp(-t) + 0.01 * exp(-1e4 * (t - 7 * 7)^2)", "it rises at t = 49"),
        ("reliability: 1 - t / 100", "see the uniform law"),
    ],
)
def test_what_is_no_law_is_refused_with_its_line_and_reason(keys, said):
    with pytest.raises(rbd.InputError, match=said) as refusal:
        block(keys)
    assert refusal.value.mistakes[0].line == 2


def test_a_normal_law_warns_of_its_share_below_zero():
    system = block("law: normal, mean: 10, sd: 10")
    assert "15.9% of this normal law lies below zero" in str(system.warnings[0])
    assert system.unreliability(0) == pytest.approx(stats.norm.cdf(-1))
    assert system.mttf() == pytest.approx(10 * (stats.norm.cdf(1) + stats.norm.pdf(1)))
    assert not block("law: normal, mean: 40, sd: 10").warnings
    stocked = block("rate: 1, mttr: 1, stock: {count: 1, lead_time: {law: normal, mean: 10, sd: 10}}")
    assert "15.9% of this normal law lies below zero" in stocked.warnings[0]


@pytest.mark.parametrize(
    "frozen",
    [
        stats.expon(scale=50),
        stats.weibull_min(1.5, scale=80),
        stats.weibull_min(1.5, loc=20, scale=80),
        stats.lognorm(0.7, scale=60),
        stats.gamma(a=2.5, scale=30),
        stats.uniform(10, 200),
        stats.fisk(3, scale=70),
        stats.invgauss(0.5, scale=100),
    ],
    ids=lambda frozen: frozen.dist.name,
)
def test_a_scipy_distribution_is_a_law(frozen):
    system, t = rbd.System(rbd.Block("B", law=frozen)), np.array([25.0, 70.0, 200.0])
    assert system.reliability(t) == pytest.approx(frozen.sf(t), rel=1e-12)
    assert system.hazard(t) == pytest.approx(frozen.pdf(t) / frozen.sf(t), rel=1e-12)
    assert (system.mttf(), system.life(0.9)) == pytest.approx((frozen.mean(), frozen.isf(0.9)), rel=1e-10)


@pytest.mark.parametrize("law", [stats.poisson(3), stats.expon, stats.expon(scale=-1), stats.expon(scale=[1, 2])])
def test_what_scipy_offers_beside_lifetimes_is_refused(law):
    with pytest.raises(rbd.InputError):
        rbd.System(rbd.Block("B", law=law))


def test_factors_raise_a_constant_probability_to_their_product():
    assert block("q: 1e-15, factors: [2, 3]").unreliability() == pytest.approx(6e-15, rel=1e-12, abs=0)
    assert block("law: lognormal, mu: 1, sigma: 1, factors: 0").mttf() == math.inf


def test_the_function_min_is_no_minute():
    assert block('rate: "1 / min(2 y, 30 min)"').mttf() == pytest.approx(0.5)


def test_a_scipy_distribution_under_load_as_a_spare_and_below_zero():
    fisk = stats.fisk(3, scale=2)
    loaded = rbd.System(rbd.Block("B", law=fisk, factors=2))
    assert (loaded.reliability(1), loaded.hazard(1)) == pytest.approx(((8 / 9) ** 2, 2 / 3))
    spared = rbd.System(rbd.standby(2 * rbd.Block("B", law=fisk)))
    assert spared.sd() == pytest.approx(math.sqrt(2) * fisk.std())
    early = rbd.System(rbd.Block("B", law=stats.logistic(1, 1)))
    assert "26.9% of this distribution lies below zero" in early.warnings[0]
    assert early.mttf() == pytest.approx(math.log(1 + math.e))


def test_a_scipy_distribution_is_saved_only_if_it_is_one_of_ours():
    assert "{law: normal, mean: 10.0, sd: 1.0}" in rbd.System(rbd.Block("B", law=stats.norm(10, 1))).dumps()
    other = rbd.System(rbd.Block("B", law=stats.fisk(3)))
    with pytest.raises(rbd.InputError, match="cannot hold"):
        other.dumps()
    with pytest.raises(rbd.LimitError, match="fisk has no formula"):
        other.formula()
