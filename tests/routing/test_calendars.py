"""Calendars that keep step, drift, or are too many to follow: the router knows which before it solves anything."""

import json
import math
from functools import reduce

import numpy as np
import pytest
from scipy.integrate import quad

import rbd

ROOT_2 = math.sqrt(2)
DRIFTING = [1, ROOT_2, math.pi, math.e, math.sqrt(5)]


def with_tests(periods, graph, rate=0.01, **more):
    blocks = {name: {"rate": rate, "test": period} for name, period in zip("abcde", periods, strict=False)}
    return rbd.loads(json.dumps({"blocks": blocks, "graph": graph, **more}))


def mean_down(period, rate=0.01):
    return 1 + math.expm1(-rate * period) / (rate * period)


def close(value, digits=7):
    return pytest.approx(value, rel=10.0**-digits, abs=0)


def test_a_group_whose_cycles_have_nothing_in_common_is_taken_apart():
    periods = DRIFTING
    a, b, c, d, e = (1 - mean_down(period) for period in periods)
    assert with_tests(periods, "k_of_n(2, a, b, c)").availability().availability == close(
        a * b + a * c + b * c - 2 * a * b * c, 12
    )
    through = (1 - (1 - a) * (1 - b)) * (1 - (1 - d) * (1 - e))
    around = 1 - (1 - a * d) * (1 - b * e)
    wires = ["source -> a -> d -> sink", "source -> b -> e -> sink", "a -> c -> e", "b -> c -> d"]
    bridge = with_tests(periods, wires).availability()
    assert (bridge.unavailability, bridge.exact) == (close(1 - c * through - (1 - c) * around), True)


def test_cycles_with_a_long_common_multiple_are_folded():
    """The mean by Gauss's rule over each of the 71 * 73 hours of the common cycle."""
    nodes, weights = np.polynomial.legendre.leggauss(4)
    t = np.arange(71 * 73)[:, None] + (nodes + 1) / 2
    both = np.expm1(-0.01 * (t % 71)) * np.expm1(-0.01 * (t % 73))
    result = with_tests([71, 73], "parallel(a, b)").availability()
    assert result.unavailability == close((both @ weights).mean() / 2)
    assert result.unavailability != close(mean_down(71) * mean_down(73), 5)


def test_blocks_that_are_replaced_by_drifting_calendars_are_down_together_by_chance():
    def block(every):
        return {"rate": 1e-9, "mttr": 1e-3, "replace": {"every": every, "duration": 1}}

    model = {"blocks": {"a": block(10), "b": block(10 * ROOT_2)}, "graph": "parallel(2 * a, b)"}
    assert rbd.loads(json.dumps(model)).availability().unavailability == close(0.1 * 0.1 / ROOT_2, 6)


def test_copies_keep_step_while_they_drift_against_another_block():
    """Renewal at tests gives the course of each block, which is then moved through the phases."""
    keys = {"law": "weibull", "shape": 1.000000001, "scale": 100}
    blocks = {"a": keys | {"test": 1}, "b": keys | {"test": ROOT_2}}
    result = rbd.loads(json.dumps({"blocks": blocks, "graph": "k_of_n(2, 2 * a, b)"})).availability()
    one, both = mean_down(1), 2 * mean_down(1) - mean_down(1, 0.02)
    assert result.unavailability == close(both + 2 * (one - both) * mean_down(ROOT_2), 6)


@pytest.mark.parametrize(
    ("periods", "graph", "more", "reason"),
    [
        ([1, 40_000], "parallel(a, b)", {}, "takes in more than 30,000 tests"),
        ([168, 997, 1000, 1001], "k_of_n(2, 2 * a, 2 * b, 2 * c, 2 * d)", {}, "keep step, but repeat only after"),
        (DRIFTING, "k_of_n(2, 2 * a, b, c, d, e)", {}, "drift, and hold too many tests"),
        (DRIFTING, "parallel(a, b, c, d)", {"common_cause": [{"blocks": [*"abcd"], "beta": 0.1}]}, "out of step"),
        ([1, 4000 * ROOT_2], "parallel(a, b)", {"common_cause": [{"blocks": ["a", "b"], "beta": 0.1}]}, "drift"),
    ],
)
def test_check_foresees_calendars_that_cannot_be_followed(periods, graph, more, reason):
    system = with_tests(periods, graph, **more)
    assert [route.error for route in system.check().routes["availability"]] == ["ci"]
    with pytest.raises(rbd.LimitError, match=f"{reason}.*tolerance"):
        system.availability()


def test_with_a_tolerance_such_calendars_are_sampled():
    periods = [10 * period for period in DRIFTING]
    result = with_tests(periods, "k_of_n(5, 2 * a, b, c, d, e)", tolerance="5%").safety()
    a, *others = map(mean_down, periods)
    both = 2 * a - mean_down(10, 0.02)
    down = reduce(np.convolve, ([1 - one, one] for one in others), [1 - 2 * a + both, 2 * (a - both), both])
    low, high = result.intervals()["pfd_avg_ci"]
    assert not result.exact and abs(down[2:].sum() - (low + high) / 2) <= high - low


def means_with_repair(rate, period, mttr):
    """Of one copy's chance of being down, of its square, and the same for being in repair."""
    share = rate / (1 / mttr - rate)
    ends = (np.exp(-rate * period) + (np.exp(-rate * period) - np.exp(-period / mttr)) * share, np.exp(-period / mttr))
    found = -math.expm1(-rate * period) / (1 - math.exp(-rate * period) + ends[0] - ends[1])

    def mean(power, only_repair):
        def chance(t):
            in_repair = found * math.exp(-t / mttr)
            up = (1 - found) * math.exp(-rate * t) + found * (1 + share) * (math.exp(-rate * t) - math.exp(-t / mttr))
            return (in_repair if only_repair else 1 - up) ** power

        return quad(chance, 0, period, points=[mttr, min(30 * mttr, period)], epsabs=0, epsrel=1e-10)[0] / period

    return np.array([[mean(power, only_repair) for only_repair in (False, True)] for power in (1, 2)])


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(("short", "repairs"), [(720, (8, 8)), (2190, (2, 48)), (100, (24, 24))])
def test_the_phases_resolve_the_repairs_that_follow_two_tests(short, repairs, tied):
    """A fourth crew could only be needed by a block that never fails, but it ties all into one chain."""
    keys = {"a": (2e-5, short, repairs[0]), "b": (1e-5, 5592.71, repairs[1])}
    blocks = {name: dict(zip(("rate", "test", "mttr"), some, strict=True)) for name, some in keys.items()}
    model = {"blocks": blocks | {"c": {"rate": 1e-30, "mttr": 8}}, "graph": "k_of_n(2, 2 * a, b) -> c"}
    result = rbd.loads(json.dumps(model | {"repair": {"crews": 3}} if tied else model)).availability()
    (one, both), (other, _) = (means_with_repair(*some) for some in keys.values())
    down, known = both + 2 * (one - both) * other
    assert (result.unavailability, 1 - result.apparent_availability) == (
        close(down, 6 if tied else 8),
        close(known, 4 if tied else 7),
    )


def test_three_cycles_that_drift():
    a, b, c = map(mean_down, DRIFTING[:3])
    both = 2 * a - mean_down(1, 0.02)
    expected = both + 2 * (a - both) * (b + c - b * c) + (1 - 2 * a + both) * b * c
    assert with_tests(DRIFTING, "k_of_n(3, 2 * a, b, c)").safety().pfd_avg == close(expected, 9)


def test_short_outages_of_many_staggered_channels_meet_by_chance():
    """Two channels are out only if one of each kind is, and they begin to be so as the later one starts."""
    tests = {"a": 8760, "b": 5592.71}
    blocks = {x: {"rate": 1e-15, "test": {"every": T, "stagger": True, "duration": 4}} for x, T in tests.items()}
    result = rbd.loads(json.dumps({"blocks": blocks, "graph": "k_of_n(11, 6 * a, 6 * b)"})).safety()
    a, b = (6 / period for period in tests.values())
    assert (result.pfd_avg, result.pfh, result.pfd_max) == close((4 * a * 4 * b, 8 * a * b, 1), 6)


def test_a_module_with_two_cycles_beside_other_modules():
    """The common cause is so weak that the blocks are independent, but it ties two cycles into one chain."""
    cause = {"common_cause": [{"blocks": ["a", "b"], "beta": 1e-13}]}
    blocks = {"a": {"rate": 0.01, "test": 1}, "b": {"rate": 0.01, "test": ROOT_2}}
    blocks["c"] = {"rate": 1e-12, "mttr": 1e-3, "replace": {"every": 1, "duration": 0.25}}
    result = rbd.loads(json.dumps({"blocks": blocks, "graph": "parallel(a, b, c)", **cause})).safety()
    assert result.pfd_avg == close(0.25 * mean_down(0.25) * mean_down(ROOT_2), 6)


@pytest.mark.parametrize("keys", ["test: 1", "mttr: 0.1, replace: {every: 1, duration: 0.1}"])
def test_a_span_of_too_many_cycles_is_refused_but_a_shorter_one_is_not(keys):
    system = rbd.loads(f"{{blocks: {{a: {{rate: 0.01, {keys}}}}}, graph: a}}")
    with pytest.raises(rbd.LimitError, match="takes in more than 30,000 tests or replacements"):
        system.safety(over=50_000)
    assert system.safety(over=100).exact
