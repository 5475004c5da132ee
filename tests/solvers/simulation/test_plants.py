"""The sampler against the exact routes, on seeded random mixtures of maintenance, stocks, crews and spares."""

import math

import pytest

import rbd
from tests.solvers.simulation.random_plants import QUESTIONS, compared, plant
from tests.solvers.simulation.random_systems import miss

FAR = 2.3
"""In half-widths of a 95% interval: four and a half standard errors."""


def assert_agree(text, question, tolerance, seed):
    found = list(compared(text, question, tolerance, seed))
    assert not [(name, one, truth) for name, one, truth in found if not miss(one.value, one.interval, truth) < FAR]
    return len(found)


@pytest.mark.parametrize("name", QUESTIONS)
def test_mixtures(name):
    first = 100 + 7 * list(QUESTIONS).index(name)
    assert sum(assert_agree(plant(seed), QUESTIONS[name], 0.04, seed) for seed in range(first, first + 7)) >= 3


@pytest.mark.parametrize("name", ["steady", "over time", "first failure"])
def test_mixtures_that_seldom_fail(name):
    assert sum(assert_agree(plant(seed, 1e-3), QUESTIONS[name], 0.1, seed) for seed in (32, 33, 36, 38, 40)) >= 6


def test_tests_that_follow_one_another_leave_no_instant_without_a_channel():
    """Each test begins as that of the other channel ends, at times that floats do not hold."""
    system = rbd.loads("""
        blocks:
          A: {rate: 0, test: {every: 0.2, first: 0.1, duration: 0.1}}
          B: {rate: 0, test: {every: 0.2, first: 0.2, duration: 0.1}}
        graph: parallel(A, B)
    """)
    result = system.simulate(n=20, seed=1, availability=True)
    assert (result.failure_frequency, result.unavailability) == (0, 0)


def test_at_the_instant_of_a_test_its_findings_count():
    system = rbd.loads("{blocks: {A: {rate: 5, test: 0.1}}, graph: A}")
    before, at = system.simulate([0.2999999, 0.3], n=2000, seed=1, availability=True).points
    assert before.unavailability == pytest.approx(-math.expm1(-0.5), abs=0.05)
    assert at.unavailability == 0


def test_repairs_that_restore_little_are_followed_until_the_age_has_settled():
    system = rbd.loads("{blocks: {A: {law: weibull, shape: 2, scale: 100, mttr: 0.1, restoration: 0.004}}, graph: A}")
    result = system.simulate(n=100, seed=1, availability=True)
    # The age a is level where its share 0.004 equals the time to a failure, which is about 100 ** 2 / (2 a).
    assert result.mean_up_time == pytest.approx(100 * math.sqrt(0.004 / 2), rel=0.004)


def test_variants_of_a_model_meet_the_same_luck():
    """Neither a block that is added nor a parameter that is moved disturbs the histories of the others."""
    blocks = "A: {law: weibull, shape: 2, scale: %s, mttr: 30}, Z: {rate: 1e-9, mttr: 1}"
    designs = (100, "standby(2 * A)"), (100, "Z -> standby(2 * A)"), (100.1, "standby(2 * A)")
    systems = (rbd.loads(f"{{blocks: {{{blocks % scale}}}, graph: {graph}}}") for scale, graph in designs)
    base, added, moved = (one.simulate(n=2000, seed=1, with_repair=True) for one in systems)
    assert base.mttf_ci[1] > 1.03 * base.mttf
    assert added.mttf == pytest.approx(base.mttf, rel=1e-4)
    assert moved.mttf == pytest.approx(base.mttf, rel=0.01)
