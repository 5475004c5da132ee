"""Lone blocks of any laws, held to closed forms and to quadrature."""

import math
import random

import numpy as np
import pytest
from scipy import integrate, special, stats

import rbd
from rbd.laws.bounded import Fixed
from rbd.laws.weibull import Weibull
from rbd.solvers.renewal.first_failure import Renewed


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
    age_at_failure = 0.5 * math.gamma(1 + 1 / shape) * (weights @ ratios ** (1 / shape))
    found = block(f"{weibull(shape, 0.5)}, mttr: 0.01, restoration: {1 - left}").availability()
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
    assert found.points[1].failure_flow < life.pdf(5000)
    assert [point.unavailability for point in found.points] == pytest.approx(expected, 1e-5)


def test_that_time_has_the_spread_and_the_quantiles_of_its_periods():
    life, system = stats.weibull_min(3, scale=1000), block(f"{weibull(3, 1000)}, mttr: 5, replace: {{age: 400}}")
    lasts, (mean, moment) = life.sf(400), (integrate.quad(lambda t, n=n: t**n * life.sf(t), 0, 400)[0] for n in (0, 1))
    square = 2 * sum(lasts**n * (400 * n * mean + moment) for n in range(1000))
    found = system.eval(900, life=[life.sf(100), lasts**3 * life.sf(250)], with_repair=True)
    assert found.sd**2 == pytest.approx(square - (mean / (1 - lasts)) ** 2, 1e-8)
    assert system.life([life.sf(100), lasts**3 * life.sf(250)], with_repair=True) == pytest.approx([100, 1450])
    assert found.points[0].hazard == pytest.approx(life.pdf(100) / life.sf(100))


def test_the_hazards_of_whole_periods_add_up():
    hazards = np.array([0, 0.04, 3 * 0.25 + 0.09, np.inf])
    assert Renewed(Weibull(2, 10), 5, outage=False).time_at_hazard(hazards) == pytest.approx([0, 2, 18, np.inf])
    assert Renewed(Weibull(2, 10), 5, outage=True).time_at_hazard(hazards) == pytest.approx([0, 2, 5, 5])
    assert Renewed(Fixed(9), 5, outage=False).time_at_hazard(hazards) == pytest.approx([0, *[np.inf] * 3])


def test_a_replacement_that_takes_time_ends_the_first_run():
    system = block(f"{weibull(2, 1000)}, mttr: 5, replace: {{every: 400, duration: 1}}")
    assert system.reliability([399, 401], with_repair=True) == pytest.approx([math.exp(-(0.399**2)), 0])
    assert system.mttf(with_repair=True) == pytest.approx(500 * math.sqrt(math.pi) * math.erf(0.4))


@pytest.mark.parametrize("plan", ["age: 100", "every: 100"])
def test_a_replacement_forestalls_a_failure_at_the_same_instant(plan):
    system = block(f"law: fixed, time: 100, mttr: 5, repair_cost: 1000, replace: {{{plan}, cost: 1}}")
    assert (system.cost(1000).total, system.cost().cost_rate) == pytest.approx((10, 0.01))
    assert system.life(0.5, with_repair=True) == math.inf


def test_a_fixed_life_fails_once_for_each_repair_that_ends_in_time():
    system, t, counts = block("law: fixed, time: 30, mttr: 7, repair_cost: 1"), 131, np.arange(1, 5)
    failed, repaired = (stats.poisson.sf(counts - 1 - before, (t - 30 * counts) / 7).sum() for before in (1, 0))
    (point,) = system.availability(t).points
    assert (point.unavailability, point.expected_failures) == pytest.approx((failed - repaired, failed), 1e-6)
    assert system.cost(t).total == pytest.approx(failed, 1e-6)


def test_fixed_times_under_a_calendar_can_be_counted():
    """It fails at 30 and 70, and is replaced at 100. From then on it fails at 35 and 75 in each period."""
    keys = "law: fixed, time: 30, repair: {law: fixed, time: 10}, replace: {every: 100, duration: 5}"
    found = block(keys).availability([29, 71, 103, 134, 136, 280])
    assert (found.unavailability, found.failure_frequency) == pytest.approx((0.25, 0.03))
    assert [point.unavailability for point in found.points] == pytest.approx([0, 1, 1, 0, 1, 1])
    assert [point.expected_failures for point in found.points] == pytest.approx([0, 2, 3, 3, 4, 8])


def test_each_failure_puts_off_the_replacement_by_age():
    """With instant repairs, the k-th replacement in a row comes k ages after the start, or after a failure."""
    system = block("rate: 0.01, repair: {law: fixed, time: 0}, replace: {age: 73.3, cost: 1}")
    expected = sum(math.exp(-0.733 * k) * (1 + 0.01 * (400 - 73.3 * k)) for k in range(1, 6))
    assert system.cost(400).total == pytest.approx(expected, 1e-6)


def test_the_replacements_of_a_block_that_nobody_repairs_are_discounted_from_their_starts():
    keys = f"{weibull(2, 1000)}, replace: {{age: 600, duration: 50, cost: 1}}"
    found = rbd.loads(f"{{blocks: {{a: {{{keys}}}}}, graph: a, costs: {{discount: 1e-3}}}}").cost(2600)
    assert found.total == pytest.approx(np.exp(-0.6 - 0.65 * np.arange(4)).sum())


def test_a_uniform_life_is_followed_past_its_first_kink():
    (point,) = block("law: uniform, low: 2, high: 6, repair: {law: fixed, time: 1}").availability(4.5).points
    assert (point.unavailability, point.failure_flow, point.expected_failures) == pytest.approx((0.25, 0.25, 0.625))


def test_a_failure_that_nobody_notices_does_not():
    keys = f"{weibull(2, 1000)}, mttr: 9, hidden: 1, repair_cost: 1, replace: {{age: 600, duration: 5, cost: 10}}"
    failures = -2 * math.expm1(-0.36) - math.expm1(-0.01)
    assert block(keys).cost(1310).total == pytest.approx(20 + failures, 1e-6)


def test_a_hidden_failure_lasts_until_it_is_detected_or_the_block_is_replaced():
    life, keys = stats.weibull_min(2, scale=0.6), "mttr: 0.01, hidden: 0.7, detection_time: 0.3"
    up = integrate.quad(life.sf, 0, 0.5)[0]
    overtaken = 0.7 * integrate.quad(lambda t: life.pdf(t) * math.exp((t - 0.5) / 0.3), 0, 0.5)[0]
    unnoticed = 0.3 * (0.7 * life.cdf(0.5) - overtaken)
    known = 0.01 * (life.cdf(0.5) - overtaken) + 0.004 * (life.sf(0.5) + overtaken)
    found = block(f"{weibull(2, 0.6)}, {keys}, replace: {{age: 0.5, duration: 0.004}}").availability()
    figures = found.availability, 1 - found.apparent_availability, found.failure_frequency
    assert figures == pytest.approx(np.array([up, known, 1]) / (up + unnoticed + known), 1e-8)


@pytest.mark.parametrize(
    ("life", "availability"), [("law: gamma, shape: 3, scale: 40", 0.8), (weibull(0.7, 40), 1), (weibull(2, 40), 0)]
)
def test_minimal_repairs_without_end_come_at_the_last_hazard(life, availability):
    found = block(f"{life}, mttr: 10, restoration: 0").availability()
    assert (found.availability, found.failure_frequency) == pytest.approx((availability, (1 - availability) / 10))


@pytest.mark.parametrize("restoration", [0, 0.4])
@pytest.mark.parametrize("shape", [1, 2.5])
def test_the_age_that_a_repair_leaves_counts_towards_the_replacement(shape, restoration):
    """Also at a constant rate. The age at each failure is taken to the middle of one of 400 cells."""
    life, edges = stats.weibull_min(shape, scale=500), np.linspace(0, 500, 401)
    up, failures = 500, 1
    if restoration:
        ages = np.append(0, (1 - restoration) * (edges[1:] + edges[:-1]) / 2)[:, None]
        lasts = life.sf(np.maximum(edges, ages)) / life.sf(ages)
        visits = np.linalg.inv(np.eye(401) + np.diff(lasts, prepend=1))[0]
        up, failures = visits @ integrate.trapezoid(lasts, np.maximum(edges, ages)), visits.sum() - 1
    found = block(f"{weibull(shape, 500)}, mttr: 10, restoration: {restoration}, replace: {{age: 500, duration: 30}}")
    found, down = found.availability(), 10 * failures + 30
    assert (found.mean_up_time, found.unavailability) == pytest.approx((up / (1 + failures), down / (up + down)), 1e-5)


def test_a_fixed_repair_shortens_the_interval_after_a_test_that_finds_a_failure():
    after_none, after_one = -math.expm1(-0.3), -math.expm1(-0.26)
    finds = after_none / (1 + after_none - after_one)
    found = block("rate: 1e-3, test: 300, repair: {law: fixed, time: 40}").availability(350)
    assert (found.availability, 1 - found.apparent_availability) == pytest.approx((finds / 0.3, finds * 40 / 300), 1e-7)
    expected = (1 - after_none) * math.exp(-0.05) + after_none * math.exp(-0.01)
    assert found.points[0].availability == pytest.approx(expected, 1e-7)


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ("mttr: 9, hidden: 0.5, detection_time: 50, replace: {age: 500}", "long run alone"),
        ("mttr: 9, restoration: 0.5", "long run alone"),
        ("mttr: 9, restoration: 0, replace: {age: 500}", "long run alone"),
        ("mttr: 9, restoration: 0, hidden: 0.5, detection_time: 50", "long run alone"),
        ("test: {every: 300, first: 10, duration: 5}, replace: {every: 600}", "take time or start late"),
        ("test: {every: 300, first: 400}, replace: {every: 600}", "take time or start late"),
        ("test: 300, replace: {every: 700}", "no multiple"),
        ("test: 0.1", "more than 1,500 tests"),
    ],
)
def test_what_the_equations_do_not_cover_is_refused(keys, reason):
    with pytest.raises(rbd.LimitError, match=reason):
        block(f"{weibull(2, 1000)}, {keys}").sweep({"t": [900]}, "expected_failures")


@pytest.mark.parametrize("calendar", ["", ", replace: {every: 50}"])
def test_a_time_far_before_the_first_failure_keeps_its_digits(calendar):
    keys = f"law: gamma, shape: 0.6, scale: 1, repair: {{law: gamma, shape: 0.4, scale: 1}}{calendar}"
    cycles = np.arange(9)
    down = (special.gammainc(cycles + 0.6, 1e-7) - special.gammainc(cycles + 1, 1e-7)).sum()
    assert block(keys).availability([1e-7, 9]).points[0].unavailability == pytest.approx(down, rel=1e-6, abs=0)


@pytest.mark.parametrize("discount", [0.5, 300])
def test_a_very_long_span_has_the_transform_of_the_renewal_function(discount):
    keys = "law: gamma, shape: 0.6, scale: 1, repair: {law: gamma, shape: 0.4, scale: 1}, repair_cost: 1"
    system = rbd.loads(f"{{blocks: {{a: {{{keys}}}}}, graph: a, costs: {{discount: {discount}}}}}")
    assert system.cost(1e12).total == pytest.approx((1 + discount) ** 0.4 / discount, 1e-7)
    assert system.availability(0, blocks=True).points[0].availability == 1
    assert system.availability(1e12).points[0].availability == pytest.approx(0.6, 1e-7)


def test_a_test_does_not_find_a_failure_at_its_own_instant():
    found = block("law: fixed, time: 600, test: 300").availability([599, 700, 901, 1501])
    twice = block("law: fixed, time: 100, test: [{every: 300}, {every: 300, first: 100}]").availability()
    assert (found.availability, twice.availability) == pytest.approx((2 / 3, 1 / 3))
    assert [point.availability for point in found.points] == pytest.approx([1, 0, 1, 0])


def test_a_life_of_thousands_of_tests_is_summed_to_its_end():
    found = block(f"{weibull(1 + 1e-9, 6000)}, hidden: 0.6, test: 2").availability()
    assert (found.unavailability, found.failure_frequency) == pytest.approx(
        (1 + math.expm1(-2e-4) / 2e-4, -math.expm1(-2e-4) / 2), rel=1e-6, abs=0
    )
    found = block(f"{weibull(1 + 1e-9, 6000)}, hidden: 0.6, test: 2, mttr: 1").availability()
    assert 1 - found.apparent_availability == pytest.approx(found.availability / 6000, rel=1e-6, abs=0)
    with pytest.raises(rbd.LimitError, match="ends sharply"):
        block("law: normal, mean: 9000.3, sd: 0.1, test: 1").availability()


def test_one_block_that_is_replaced_by_age_is_not_sampled():
    blocks = f"a: {{{weibull(2, 9)}, mttr: 1, replace: {{age: 1}}}}, b: {{{weibull(2, 9)}, mttr: 1, restoration: 0}}"
    system = rbd.loads(f"{{blocks: {{{blocks}}}, graph: a -> b}}").with_options(tolerance=0.01)
    assert system.sweep({"t": [5]}, "expected_failures").exact
    assert system.reliability(5.5, with_repair=True) == pytest.approx(math.exp(-(5.25 + 5.5**2) / 81))
