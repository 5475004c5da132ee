"""Lone blocks of any laws, held to closed forms and to quadrature."""

import math
import random

import numpy as np
import pytest
from scipy import integrate, special, stats

import rbd


def block(keys, graph="a"):
    return rbd.loads(f"{{blocks: {{a: {{{keys}}}}}, graph: '{graph}'}}")


def weibull(shape, scale):
    return f"law: weibull, shape: {shape}, scale: {scale}"


@pytest.mark.parametrize("seed", range(6))
def test_replacement_by_age_is_a_renewal_reward_process(seed):
    draw = random.Random(seed).uniform
    shape, age, repair, outage = draw(0.6, 4), draw(50, 2000), draw(1, 50), draw(0, 5)
    life = stats.weibull_min(shape, scale=1000)
    up, down = integrate.quad(life.sf, 0, age)[0], life.cdf(age) * repair + life.sf(age) * outage
    keys = f"{weibull(shape, 1000)}, mttr: {repair}, replace: {{age: {age}, duration: {outage}}}"
    found = block(keys).availability()
    assert found.exact and found.method == "renewal"
    assert (found.unavailability, found.failure_frequency) == pytest.approx((down / (up + down), 1 / (up + down)), 1e-7)


@pytest.mark.parametrize("t", [3, 10, 25, 400, 5000])
def test_a_fixed_repair_time_has_a_poisson_sum(t):
    rate, repair = 0.02, 10
    counts = np.arange(int(t // repair) + 1)
    up = stats.poisson.pmf(counts, rate * (t - counts * repair)).sum()
    failures = stats.poisson.sf(counts, rate * (t - counts * repair)).sum()
    (point,) = block(f"rate: {rate}, repair: {{law: fixed, time: {repair}}}").availability(t).points
    assert (point.availability, point.failure_flow, point.expected_failures) == pytest.approx(
        (up, rate * up, failures), 1e-6
    )


@pytest.mark.parametrize("seed", range(5))
def test_gamma_lives_and_repairs_of_one_scale_add_up_to_gamma_laws(seed):
    draw = random.Random(seed).uniform
    life, repair, t = (0.6, draw(1.1, 6))[seed > 0], draw(0.05, 0.9), draw(1, 30)
    cycles = np.arange(400) * (life + repair)
    failed, repaired = special.gammainc(cycles + life, t).sum(), special.gammainc(cycles[1:], t).sum()
    keys = f"law: gamma, shape: {life}, scale: 1, repair: {{law: gamma, shape: {repair}, scale: 1}}"
    (point,) = block(keys).availability(t).points
    assert (point.unavailability, point.expected_failures) == pytest.approx((failed - repaired, failed), 1e-6)
    assert point.failure_flow == pytest.approx(stats.gamma.pdf(t, cycles + life).sum(), 1e-6)


def test_copies_that_are_replaced_by_the_calendar_are_down_together():
    rate, repair, every, outage = 1e-3, 0.1, 500, 2

    def down(t):
        return rate / (rate + repair) * -math.expm1(-(rate + repair) * t)

    mean = (outage + integrate.quad(lambda t: down(t) ** 2, 0, every - outage)[0]) / every
    keys = f"rate: {rate}, repair_rate: {repair}, replace: {{every: {every}, duration: {outage}}}"
    found = block(keys, "parallel(2 * a)").availability([501, 1100])
    assert found.unavailability == pytest.approx(mean, 1e-6)
    assert [point.unavailability for point in found.points] == pytest.approx([1, down(98) ** 2], 1e-6)


def test_copies_that_nobody_repairs_keep_step_in_their_replacement_by_age():
    life = stats.weibull_min(2, scale=1000)
    mean = (5 + integrate.quad(lambda t: life.cdf(t) ** 2, 0, 600)[0]) / 605
    found = block(f"{weibull(2, 1000)}, replace: {{age: 600, duration: 5}}", "parallel(2 * a)")
    found = found.availability([599, 603, 1206, 1310])
    assert found.unavailability == pytest.approx(mean, 1e-6)
    expected = [life.cdf(599) ** 2, 1, 1, life.cdf(100) ** 2]
    assert [point.unavailability for point in found.points] == pytest.approx(expected, 1e-6)


@pytest.mark.parametrize("shape", [0.7, 2])
def test_quick_minimal_repairs_come_as_often_as_the_cumulative_hazard_says(shape):
    keys = f"{weibull(shape, 1000)}, mttr: 1e-6, restoration: 0, replace: {{every: 2000}}"
    found = block(keys).availability(2500)
    assert found.failure_frequency == pytest.approx(2**shape / 2000, 1e-5)
    assert found.points[0].expected_failures == pytest.approx(2**shape + 0.5**shape, 1e-5)


def test_imperfect_repair_of_a_weibull_life_has_a_series():
    """The cumulative hazard at a failure is a sum of exponentials, weighted by the powers of the share left."""
    shape, left = 2.5, 0.6
    ratios = left ** (shape * np.arange(40))
    weights = [np.prod([one / (one - other) for other in ratios if other != one]) for one in ratios]
    age_at_failure = 1000 * math.gamma(1 + 1 / shape) * (weights @ ratios ** (1 / shape))
    found = block(f"{weibull(shape, 1000)}, mttr: 10, restoration: {1 - left}").availability()
    assert found.mean_up_time == pytest.approx((1 - left) * age_at_failure, 1e-6)


def test_planned_replacement_lengthens_the_time_to_the_first_failure():
    life = stats.weibull_min(3, scale=1000)
    system = block(f"{weibull(3, 1000)}, mttr: 5, replace: {{age: 400}}")
    assert system.mttf(with_repair=True) == pytest.approx(integrate.quad(life.sf, 0, 400)[0] / life.cdf(400), 1e-8)
    assert system.reliability(900, with_repair=True) == pytest.approx(life.sf(400) ** 2 * life.sf(100), 1e-10)


def test_the_curve_is_followed_into_the_kink_at_the_age_of_replacement():
    """Until a second failure is likely, the block is down if its first is still in repair."""
    life, times = stats.weibull_min(4, scale=90_000), [4990, 5000, 5030]

    def down(t):
        return integrate.quad(lambda x: life.pdf(x) * math.exp((x - t) / 60), t - 2000, min(t, 5000))[0]

    found = block(f"{weibull(4, 90_000)}, mttr: 60, replace: {{age: 5000, duration: 17.3}}").availability(times)
    expected = [down(4990), down(5000) + life.sf(5000), down(5030)]
    assert [point.unavailability for point in found.points] == pytest.approx(expected, 1e-5)
