"""Availability with proof tests, against closed forms, renewal arguments and a chain written apart."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import rbd
from tests.measures.safety.plain_function import STEP, PlainFunction, random_function


def system(blocks, graph, rest=""):
    return rbd.loads(f"blocks: {{{blocks}}}\ngraph: {graph}\n{rest}")


def close(value, digits=8):
    return pytest.approx(value, rel=10.0**-digits, abs=0)


def mean_down(rate, period):
    return 1 + math.expm1(-rate * period) / (rate * period)


def test_one_block_has_a_sawtooth_whose_value_at_a_test_is_that_after_it():
    result = system("v: {rate: 1e-5, test: 1y}", "v").availability([4000, 8760, 9760])
    assert (result.unavailability, result.exact) == (close(mean_down(1e-5, 8760)), True)
    assert [point.unavailability for point in result.points] == close([-math.expm1(-0.04), 0, -math.expm1(-0.01)])
    assert result.apparent_availability == 1


def test_a_tiny_unavailability_keeps_its_digits():
    assert system("v: {rate: 1e-12, test: 1}", "parallel(3 * v)").availability().unavailability == close(1e-36 / 4)


@pytest.mark.parametrize("seed", range(24))
def test_every_measure_agrees_with_the_chain_of_all_channels(seed):
    function = random_function(seed)
    down, failures, after = PlainFunction(function).steps(60).T
    result = rbd.loads(function.text).availability([2, 3.25, 5.5])
    assert (result.unavailability, result.failure_frequency) == close((down[-8:].mean(), failures[-8:].sum() / 2))
    for point in result.points:
        steps = round(point.t / STEP)
        assert point.unavailability == pytest.approx(after[steps - 1], rel=1e-8, abs=1e-14)
        assert point.expected_failures == close(failures[:steps].sum())


@pytest.mark.parametrize(
    ("law", "survival"),
    [
        ("law: weibull, shape: 2, scale: 3.4", lambda t: np.exp(-((t / 3.4) ** 2))),
        ("law: weibull, shape: 0.7, scale: 5", lambda t: np.exp(-((t / 5) ** 0.7))),
        ("law: uniform, low: 0.5, high: 4.2", lambda t: np.clip((4.2 - t) / 3.7, 0, 1)),
    ],
)
def test_a_worn_block_is_renewed_only_when_it_is_found_failed(law, survival):
    block = system(f"v: {{{law}, test: 1}}", "v")
    life = quad(survival, 0, 5, points=[0.5, 4.2])[0] + quad(survival, 5, np.inf)[0]
    spell, result = survival(np.arange(5000.0)).sum(), block.availability(1.5)
    assert (result.availability, result.failure_frequency) == close((life / spell, 1 / spell), 7)
    assert result.points[0].availability == close(survival(1.5) + (1 - survival(1)) * survival(0.5))


@pytest.mark.parametrize("keys", ["mttr: 0.1", "mttr: 0.03, hidden: 0.4", "hidden: 0.4"])
@pytest.mark.parametrize("test", ["1", "[{every: 0.5, coverage: 0.6}, {every: 2, duration: 0.1}]"])
def test_the_route_for_any_law_agrees_with_the_chain(keys, test):
    worn, plain = (
        system(f"v: {{{law}, {keys}, test: {test}}}", "parallel(2 * v)").availability([0.7, 4.3])
        for law in ("law: weibull, shape: 1.000000001, scale: 4", "mttf: 4")
    )
    assert worn.routes[0].solver != plain.routes[0].solver
    for key in ("unavailability", "failure_frequency", "apparent_availability"):
        assert getattr(worn, key) == close(getattr(plain, key), 6)
    assert [point.unavailability for point in worn.points] == close([point.unavailability for point in plain.points], 6)


def test_periods_without_a_common_cycle_meet_in_every_phase():
    blocks = f"a: {{rate: 0.1, test: 1}}, b: {{rate: 0.2, test: {math.pi}}}"
    a, b = mean_down(0.1, 1), mean_down(0.2, math.pi)
    assert system(blocks, "parallel(a, b)").availability().unavailability == close(a * b)
    assert system(blocks, "a -> b").availability().availability == close((1 - a) * (1 - b))


def test_a_common_cause_of_blocks_whose_periods_drift():
    blocks = f"a: {{rate: 0.1, test: 1}}, b: {{rate: 0.1, test: {math.sqrt(2)}}}"
    pair = system(blocks, "parallel(a, b)", "common_cause: [{blocks: [a, b], beta: 0.2}]")

    def both_down(x, y):
        return 1 - math.exp(-0.1 * x) - math.exp(-0.1 * y) + math.exp(-0.08 * (x + y) - 0.02 * max(x, y))

    expected = quad(lambda x: quad(lambda y: both_down(x, y), 0, math.sqrt(2), points=[x])[0], 0, 1)[0] / math.sqrt(2)
    assert pair.availability().unavailability == close(expected, 7)


def test_the_first_failure_of_a_tested_pair():
    def pair(t):
        return 1 - math.expm1(-0.1 * t) ** 2

    result = system("v: {rate: 0.1, test: 2}", "parallel(2 * v)").eval([1, 7], with_repair=True)
    assert [point.reliability for point in result.points] == close([pair(1), pair(2) ** 3 * pair(1)])
    assert result.mttf == close(quad(pair, 0, 2)[0] / (1 - pair(2)))


@pytest.mark.parametrize("rate", [0.3, 1e-2, 1e-5])
def test_the_mean_life_of_tested_groups_in_series(rate):
    def up(t):
        return (1 - math.expm1(-rate * t) ** 2) * (1 - math.expm1(-rate * (t % 1)) ** 2) * (1 - first**2) ** (t // 1)

    first, second = math.expm1(-rate), math.expm1(-2 * rate)
    lost = -math.expm1(math.log1p(-(second**2)) + 2 * math.log1p(-(first**2)))
    mean, moment = (quad(lambda t, n=n: t**n * up(t), 0, 2, points=[1])[0] / lost for n in (0, 1))
    pairs = system(f"a: {{rate: {rate}, test: 1}}, b: {{rate: {rate}, test: 2}}", "parallel(2 * a) -> parallel(2 * b)")
    assert pairs.mttf(with_repair=True) == close(mean)
    assert pairs.sd(with_repair=True) == close(math.sqrt(2 * moment + 4 * (1 - lost) / lost * mean - mean**2), 7)


@pytest.mark.parametrize(
    ("test", "factors", "graph"),
    [
        ("1", "beta: 0.2, beta_detected: 0.1", "k_of_n(2, 3 * series(a, b))"),
        ("{every: 1, stagger: true, duration: 0.1}", "beta: 0.2", "parallel(2 * series(a, b))"),
        ("[{every: 0.5, coverage: 0.6}, {every: 1, duration: 0.1}]", "beta: 0.2", "parallel(2 * series(a, b))"),
        ("1", "mgl: [0.2, 0.5]", "bridge(3 * a, 2 * b)"),
        ("1", "beta: 0.2", "series(2 * parallel(2 * a, b))"),
        (f"{math.sqrt(2)}", "beta: 0.2", "parallel(2 * series(a, b))"),
    ],
)
def test_a_chain_of_a_causes_members_agrees_with_that_of_all_blocks(test, factors, graph):
    """A priority changes nothing without crews, but only the one chain takes it."""
    blocks = f"a: {{lambda_du: 0.1, lambda_dd: 0.2, mttr: 0.1, test: {test}}}, b: {{rate: 0.1, mttr: 0.2, test: 2"
    cause = f"common_cause: [{{blocks: [a], {factors}}}]\n"
    apart, whole = (
        system(blocks + end, graph, cause).availability([2.6], blocks=False) for end in ("}", ", priority: 1}")
    )
    assert "members" in apart.routes[-1].solver and "members" not in whole.routes[-1].solver
    for key in ("unavailability", "failure_frequency", "apparent_availability"):
        assert getattr(apart, key) == close(getattr(whole, key), 6)
    assert apart.points[0].expected_failures == close(whole.points[0].expected_failures)


def test_a_replaced_block_of_any_law_agrees_with_the_chain():
    keys = "mttr: 0.1, hidden: 0.5, test: {every: 1, coverage: 0.9, stagger: true}, replace: {every: 3}"
    worn, plain = (
        system(f"v: {{{law}, {keys}}}", "parallel(2 * v)").availability([7.7], blocks=False)
        for law in ("law: weibull, shape: 1.000000001, scale: 4", "mttf: 4")
    )
    assert worn.routes[0].solver != plain.routes[0].solver
    assert (worn.unavailability, worn.failure_frequency) == close((plain.unavailability, plain.failure_frequency), 6)
    assert worn.points[0].unavailability == close(plain.points[0].unavailability, 6)


@pytest.mark.parametrize("periods", [(31, 37, 41, 43), (62, 74, 82, 4 * 43), (997, 1009)])
def test_whole_periods_with_a_long_common_cycle(periods):
    """Against the sum over every unit of time in that cycle."""
    blocks = ", ".join(f"b{period}: {{rate: 1e-3, test: {period}}}" for period in periods)
    result = system(blocks, f"parallel({', '.join(f'b{period}' for period in periods)})").safety()
    unit = math.gcd(*periods)
    starts, (nodes, weights) = np.arange(0, math.lcm(*periods), unit), np.polynomial.legendre.leggauss(3)
    means = [
        math.prod(
            (-np.expm1(-1e-3 * (np.arange(period) + unit * (1 + x) / 2)))[starts % period] for period in periods
        ).mean()
        for x in nodes
    ]
    assert result.pfd_avg == close(weights @ means / 2, 6)
    assert result.pfd_max == close(math.prod(-math.expm1(-1e-3 * period) for period in periods), 6)


def test_calendars_that_cannot_be_followed_name_the_tolerance():
    function = system("v: {rate: 1e-3, test: 1}", "v")
    with pytest.raises(rbd.LimitError, match=r"tests or replacements.*tolerance"):
        function.safety(over=5e4)
    with pytest.raises(rbd.InputError, match="all but 0"):
        system("v: {rate: 1e-3, test: 1e-300}", "v")
