"""What a tested block costs if its life is not exponential."""

import math

import pytest

import rbd


def cost(life, keys, graph="valve", over=None, discount=0):
    block = f"{{{life}, repair_cost: 100, {keys}}}"
    return rbd.loads(f"{{blocks: {{valve: {block}}}, graph: {graph}, costs: {{discount: {discount}}}}}").cost(over)


def test_in_the_long_run_each_life_ends_at_the_next_test():
    found = cost("law: weibull, shape: 2, scale: 1000", "test: {every: 300, cost: 6}")
    cycle = 300 * sum(math.exp(-((0.3 * test) ** 2)) for test in range(50))
    assert found.exact
    assert found.cost_rate == pytest.approx(100 / cycle + 6 / 300, rel=1e-6)
    assert found.blocks[0].unavailability == pytest.approx(1 - 500 * math.sqrt(math.pi) / cycle, rel=1e-6)


def test_up_to_the_first_test_it_fails_once_at_most():
    found = cost("law: weibull, shape: 0.7, scale: 1000", "test: {every: 300, cost: 6}", over=300)
    assert found.total == pytest.approx(100 * -math.expm1(-(0.3**0.7)) + 6, rel=1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        "mttr: 20, test: {every: 300, duration: 30, stagger: true, cost: 6}",
        "mttr: 20, hidden: 0.6, test: [{every: 150, coverage: 0.5, cost: 1}, {every: 300, cost: 6}]",
        "test: {every: 300, coverage: 0.7, cost: 6}, replace: {every: 600, cost: 40}",
    ],
)
def test_a_life_that_is_all_but_exponential_costs_what_the_chain_says(keys):
    worn, plain = (
        cost(life, keys, "parallel(2 * valve)", 1200, 1e-3)
        for life in ("law: weibull, shape: 1.0000001, scale: 1000", "rate: 1e-3")
    )
    assert {route.solver for route in worn.routes}.isdisjoint(route.solver for route in plain.routes)
    assert (worn.cost_rate, worn.total) == pytest.approx((plain.cost_rate, plain.total), rel=1e-5)
    assert worn.blocks[0].unavailability == pytest.approx(plain.blocks[0].unavailability, rel=1e-5)
