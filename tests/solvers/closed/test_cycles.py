"""Blocks that go through cycles, by themselves or in a series that stops."""

import math

import pytest

import rbd


def test_in_a_series_that_stops_each_block_fails_once_in_its_mean_life_of_running():
    worn = "{law: uniform, low: 0, high: 80, mttr: 4, hidden: 0.5, detection_time: 6}"
    model = f"blocks: {{a: {worn}, b: {{mttf: 10, mttr: 2}}}}\ngraph: series(2 * a, b)\nrepair: {{while_down: stopped}}"
    found, up = rbd.loads(model).availability(blocks=True), 1 / (1 + 2 * 7 / 40 + 2 / 10)
    figures = {one.name: (one.failure_frequency, one.unavailability) for one in found.blocks}
    assert (found.method, found.availability) == ("semi-markov", pytest.approx(up))
    assert figures == {"a": pytest.approx((up / 20, up * 7 / 40)), "b": pytest.approx((up / 10, up / 5))}


def test_the_costs_of_a_span_take_in_a_constant_probability():
    blocks = "{a: {rate: 1, mttr: 0.25, repair_cost: 3}, b: {p: 0.9}}"
    found = rbd.loads(f"{{blocks: {blocks}, graph: a -> b, costs: {{downtime: 7}}}}").cost(2)
    time_up = 0.8 * 2 - 0.2 * math.expm1(-10) / 5
    assert found.total == pytest.approx(3 * time_up + 7 * (2 - 0.9 * time_up))
