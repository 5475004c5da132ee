"""Each key of a proof test, on one or two blocks whose chance of being down can be written out."""

import json
import math

import pytest

import rbd


def down(blocks, t, graph="v", **more):
    points = rbd.loads(json.dumps({"blocks": blocks, "graph": graph, **more})).availability(t).points
    return pytest.approx([point.unavailability for point in points], rel=1e-9, abs=1e-14)


def lost(exposure):
    return -math.expm1(-exposure)


def test_nested_coverages_each_add_their_share():
    tests = [{"every": 1, "coverage": 0.5}, {"every": 2, "coverage": 0.8}, {"every": 4}]
    left_at_1 = 0.5 * lost(0.1)
    left_at_2 = 0.2 * lost(0.1) + 0.2 * (1 - left_at_1) * lost(0.1)
    assert down({"v": {"rate": 0.1, "test": tests}}, [1, 2, 4]) == [left_at_1, left_at_2, 0]


def test_a_common_cause_fails_all_its_members_in_one_mode():
    """It is the only way to fail. The first test finds 30% of it in v and 70% in w, so both miss 30%."""
    blocks = {
        name: {"rate": 0.1, "test": [{"every": 1, "coverage": coverage}, {"every": 9}]}
        for name, coverage in zip("vw", (0.3, 0.7), strict=True)
    }
    cause = {"common_cause": [{"blocks": ["v", "w"], "beta": 1}]}
    assert down(blocks, [1], "parallel(v, w)", **cause) == [0.3 * lost(0.1)]
    assert down(blocks, [1], "v -> w", **cause) == [0.7 * lost(0.1)]


def test_a_common_cause_may_strike_a_tested_and_an_untested_member():
    keys = {"rate": 0.1, "hidden": 0.5, "mttr": 1e-10}
    blocks = {"v": keys | {"test": 1}, "w": keys | {"detection_time": 1e12}}
    cause = {"common_cause": [{"blocks": ["v", "w"], "beta": 1}]}
    assert down(blocks, [0.5], "parallel(v, w)", **cause) == [lost(0.025)]


def test_a_bad_restart_leaves_a_failure_of_any_mode():
    tests = [{"every": 1, "coverage": 0.6, "first": 1.5}, {"every": 9, "first": 1, "restart_failure": 0.25}]
    left = 0.25 * lost(0.1)
    before = left + (1 - left) * lost(0.05)
    assert down({"v": {"rate": 0.1, "test": tests}}, [1, 1.5]) == [left, before * (0.4 + 0.6 * 0.25)]


def test_a_test_can_fail_a_block_whose_own_failures_are_all_noticed():
    block = {"rate": 0, "hidden": 0, "mttr": 1, "test": {"every": 1, "start_failure": 0.2, "success": 0}}
    assert down({"v": block}, [0.5, 1.5, 2.5]) == [0, 0.2, 1 - 0.8**2]


def test_the_rate_during_a_test_holds_for_failures_and_not_for_repairs():
    test = {"every": 9, "first": 1, "duration": 2, "available": True, "rate": 0}
    block = {"rate": 1, "hidden": 0, "mttr": 0.5, "test": test}
    assert down({"v": block}, [1, 2]) == [lost(3) / 3, lost(3) / 3 * math.exp(-2)]


@pytest.mark.parametrize("skip", [False, True])
def test_a_block_in_repair_is_taken_down_for_its_test_unless_that_is_skipped(skip):
    test = {"every": 9, "first": 1, "duration": 2, "skip_in_repair": skip, "rate": 0}
    back_since = lost(3) / 3 * 2 / 3 * lost(3)
    assert down({"v": {"rate": 1, "hidden": 0, "mttr": 0.5, "test": test}}, [2]) == [1 - back_since * skip]


def test_without_repair_nothing_is_tested_replaced_stocked_or_stopped():
    keys = {"rate": 1, "mttr": 1, "test": {"every": 0.1, "duration": 0.05}, "replace": {"every": 0.3}}
    keys |= {"stock": {"count": 1, "lead_time": 1}}
    model = {"blocks": {"v": keys}, "graph": "standby(2 * v)", "repair": {"crews": 1, "while_down": "stopped"}}
    system = rbd.loads(json.dumps(model))
    assert (system.mttf(), system.reliability(1)) == pytest.approx((2, 2 / math.e))
