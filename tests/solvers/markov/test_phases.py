"""Laws that are made of exponential phases, in chains with and without jumps."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import rbd

STAGES = "stages: [{rate: 2}, {mixture: [{weight: 0.3, rate: 1}, {weight: 0.7, law: erlang, shape: 2, rate: 4}]}]"
MIXTURE = f"mixture: [{{weight: 0.2, rate: 5}}, {{weight: 0.8, {STAGES}}}]"
NESTED = f"mixture: [{{weight: 0.5, rate: 3}}, {{weight: 0.5, {MIXTURE}}}]"


def transform(s):
    """Of the density of NESTED."""
    stages = 2 / (2 + s) * (0.3 / (1 + s) + 0.7 * (4 / (4 + s)) ** 2)
    return 0.5 * 3 / (3 + s) + 0.5 * (0.2 * 5 / (5 + s) + 0.8 * stages)


MEAN = 0.5 / 3 + 0.5 * (0.2 / 5 + 0.8 * (0.5 + 0.3 + 0.7 * 0.5))


def test_a_warm_spare_is_sound_by_the_transform_of_the_life_before_it():
    found = rbd.loads(f"{{blocks: {{a: {{{NESTED}, idle_rate: 0.6}}}}, graph: standby(2 * a)}}").eval()
    assert found.mttf == pytest.approx(MEAN * (1 + transform(0.6)), rel=1e-12)


def test_a_cold_pair_goes_down_if_a_life_ends_within_a_repair():
    model = f"blocks: {{a: {{rate: 0.6, repair: {{{NESTED}}}}}}}\ngraph: standby(2 * a)\nrepair: {{crews: 1}}"
    system, in_time = rbd.loads(model), transform(0.6)
    assert system.availability().method == "markov"
    assert system.availability().availability == pytest.approx(1 / (in_time + 0.6 * MEAN), rel=1e-12)
    assert system.availability(blocks=True).blocks[0].failure_frequency == pytest.approx(0.6 / (in_time + 0.6 * MEAN))
    assert system.mttf(with_repair=True) == pytest.approx((1 + 1 / (1 - in_time)) / 0.6, rel=1e-12)


def test_an_age_that_outlives_a_repair_is_no_phase():
    model = "blocks: {a: {law: erlang, shape: 2, rate: 1, mttr: 1, restoration: 0}}\ngraph: standby(2 * a)"
    with pytest.raises(rbd.LimitError, match="depends on its age"):
        rbd.loads(model).availability()


@pytest.mark.parametrize("shape", [20, 100])
def test_a_sharp_life_keeps_its_digits_between_two_tests(shape):
    life, times = stats.gamma(shape, scale=1000 / shape), [400, 500, 660, 900, 1100]
    model = f"{{blocks: {{a: {{law: erlang, shape: {shape}, mean: 1000, test: 1153}}}}, graph: a}}"
    found, cycle = rbd.loads(model).availability(times), 1153 * life.sf(1153 * np.arange(9)).sum()
    assert [route.solver for route in found.routes] == ["Markov chain with jumps"]
    assert [point.unavailability for point in found.points] == pytest.approx(life.cdf(times), rel=1e-9, abs=0)
    assert (found.availability, found.failure_frequency) == pytest.approx((1000 / cycle, 1 / cycle), rel=1e-9)


def test_a_hot_pair_has_its_hazard_in_each_phase_of_a_mission():
    phases = "[{duration: 1, graph: 'standby(2 * a)'}, {duration: 2, graph: 'standby(2 * a)', factors: {a: 3}}]"
    pair = rbd.loads(f"{{blocks: {{a: {{rate: 0.5, idle_rate: 0.5}}}}, phases: {phases}}}")
    sound = np.exp(-np.array([0.25, 0.5 + 1.5 * 0.5]))
    assert pair.hazard([0.5, 1.5]) == pytest.approx(np.array([0.5, 1.5]) * 2 * (1 - sound) / (2 - sound))
    assert pair.reliability(3) == pytest.approx(1 - math.expm1(-3.5) ** 2)


def test_a_staggered_pair_first_fails_if_both_do_between_their_tests():
    """Just after a test, the other block is sound or failed. Their roles swap at the next. One more finds nothing."""

    def alive(t):
        sound = np.exp(-0.3 * t)
        return np.array([1 - (1 - sound) ** 2, sound])

    sound, starts = math.exp(-0.3), [np.array([1.0, 0.0])]
    for _ in range(500):
        starts.append(starts[-1] @ [[sound, sound * (1 - sound)], [sound, 0]])
    within, moment = (np.array(starts) @ integrate.quad_vec(lambda t, n=n: t**n * alive(t), 0, 1)[0] for n in (0, 1))
    tests = "[{every: 2, stagger: true}, {every: 2, first: 0.25, coverage: 1e-15}]"
    model = f"{{blocks: {{a: {{rate: 0.3, test: {tests}}}}}, graph: parallel(2 * a)}}"
    found, square = (
        rbd.loads(model).eval([0.4, 7.3, 12.6], with_repair=True),
        2 * (np.arange(501) * within + moment).sum(),
    )
    expected = [starts[int(point.t)] @ alive(point.t % 1) for point in found.points]
    assert [point.reliability for point in found.points] == pytest.approx(expected, rel=1e-10)
    assert (found.mttf, found.sd**2) == pytest.approx((within.sum(), square - within.sum() ** 2), rel=1e-9)
