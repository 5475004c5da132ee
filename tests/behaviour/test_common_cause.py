"""Common causes inside a chain, where crews or spares tie their members together."""

import json

import numpy as np
import pytest

import rbd
from tests.behaviour.test_rules import limit


def tied(keys, graph, cause, **more):
    model = {"blocks": {"e": keys}, "graph": graph, "common_cause": [{"blocks": ["e"], **cause}]}
    return rbd.loads(json.dumps(model | more))


def test_each_event_of_greek_letters_strikes_its_own_members():
    """A member has half its rate alone, an eighth in each of its two pairs, and a quarter in the event of all three."""
    one, two, three = 0.5, 0.125, 0.25
    moves = [(0, 1, 3 * one), (0, 2, 3 * two), (0, 3, three), (1, 2, 2 * one + 2 * two), (1, 3, two + three), (2, 3, 1)]
    chances = limit(4, [*moves, (1, 0, 2), (2, 1, 2), (3, 2, 2)])
    group = tied({"rate": 1, "mttr": 0.5}, "k_of_n(2, 3 * e)", {"mgl": [0.5, 0.5]}, repair={"crews": 1})
    assert group.availability().availability == pytest.approx(chances[:2].sum())


def test_with_beta_detected_an_event_hides_in_both_members_or_in_neither():
    """Every failure is the common cause's. What is noticed is back at once, and what hides stays."""
    keys = {"rate": 1, "hidden": 0.25, "detection_time": 1e12, "mttr": 1e-9}
    pair = tied(keys, "parallel(2 * e)", {"beta": 1, "beta_detected": 1}, repair={"crews": 1})
    assert pair.availability(2).points[0].availability == pytest.approx(np.exp(-0.25 * 2))


def test_members_with_a_constant_probability_are_struck_once_beside_a_chain():
    blocks = {"e": {"q": 0.2}, "pump": {"rate": 1, "mttr": 1}}
    model = {"blocks": blocks, "graph": "parallel(2 * e) -> standby(2 * pump)", "repair": {"while_down": "stopped"}}
    system = rbd.loads(json.dumps(model | {"common_cause": [{"blocks": ["e"], "beta": 0.5}]}))
    assert system.availability().availability == pytest.approx((1 - 0.1) * (1 - 0.1**2) * 0.8)


def test_an_event_has_as_many_modes_as_its_members_have_coverages_together():
    def block(*coverages):
        tests = [{"every": 9, "first": 1 + place, "coverage": one} for place, one in enumerate(coverages)]
        return {"rate": 1e-9, "test": tests}

    model = {"blocks": {"v": block(0.2, 0.5, 1), "w": block(0.3, 1)}, "graph": "v -> parallel(w, 1 * v)"}
    model["common_cause"] = [{"blocks": ["v", "w"], "beta": 1}]
    points = rbd.loads(json.dumps(model)).availability([1, 2]).points
    assert [point.unavailability / 1e-9 for point in points] == pytest.approx([0.8, 2 * 0.5])
