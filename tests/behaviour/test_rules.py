"""Rules that random plants seldom or never meet, each against a closed form or a small chain written out here."""

import numpy as np
import pytest
import sympy
from scipy.linalg import expm

import rbd
from tests.solvers.markov.plain_chain import PlainChain
from tests.solvers.markov.plants import Copies, Group, Plant


def system(blocks, graph, more=""):
    return rbd.loads(f"blocks: {{{blocks}}}\ngraph: {graph}\n{more}")


def generator(size, moves):
    rates = np.zeros((size, size))
    for tail, head, rate in moves:
        rates[tail, head] += rate
    return rates - np.diag(rates.sum(axis=1))


def test_survivors_share_the_load_by_its_exponent():
    mean = sum(1 / (up * (4 / up) ** 1.5) for up in (4, 3, 2))
    assert system("e: {rate: 1}", "sharing(2, 4 * e, exponent=1.5)").mttf() == pytest.approx(mean)


def test_an_item_that_has_failed_unnoticed_carries_no_load():
    ropes = system("e: {rate: 1, hidden: 1, detection_time: 1e15, mttr: 1}", "sharing(1, 2 * e, exponent=2)")
    assert ropes.mttf(with_repair=True) == pytest.approx(1 / 2 + 1 / 4)


def test_a_shared_spare_is_cold_until_the_first_group_calls_it():
    groups = system("A: {rate: 1}, B: {rate: 1}, S: {rate: 3}", "series(standby(A, S), standby(B, S))")
    assert groups.mttf() == pytest.approx(1 / 2 + 1 / (1 + 3))


def test_a_shared_spare_that_is_given_back_serves_the_other_group():
    blocks = "A: {rate: 1, mttr: 0.5}, B: {rate: 1, mttr: 0.5}, S: {rate: 0}"
    groups = system(blocks, "series(standby(A, S, failback=true), standby(B, S, failback=true))")
    assert groups.mttf(with_repair=True) == pytest.approx((3 * 1 + 2) / (2 * 1**2))


PLAIN, HIDING = {"rate": 1, "repair_rate": 2}, {"rate": 1, "repair_rate": 2, "hidden": 0.4, "detection_time": 0.5}
UNEQUAL = {name: {"rate": rate, "repair_rate": 3} for name, rate in zip("abc", (0.5, 1, 2), strict=True)}
STRUCK = [{"blocks": ["a"], "beta": 0.5}]


@pytest.mark.parametrize(
    "plant",
    [
        Plant({"a": HIDING}, Group("standby", (Copies(2, "a"),), failback=True)),
        Plant(UNEQUAL, Group("standby", tuple("abc"), need=2, switch=0.75, failback=True)),
        Plant({"a": PLAIN, "b": UNEQUAL["a"]}, Group("standby", (Copies(2, "a"), "b"), switch=0.75, failback=True)),
        Plant({"a": HIDING | {"idle_rate": 0.5}}, Group("standby", (Copies(3, "a"),))),
        Plant(
            {"a": PLAIN, "b": UNEQUAL["a"]},
            Group("k_of_n", (Copies(2, Group("k_of_n", tuple("ab"), 2)),)),
            {"crews": 1},
            STRUCK,
        ),
    ],
    ids=["hidden fail-back", "last steps down", "fail-back is sure", "hidden spares", "struck in order"],
)
def test_the_written_order_tells_where_it_should(plant):
    plain = PlainChain(plant)
    assert rbd.loads(plant.text).availability().availability == pytest.approx(plain.limit() @ plain.up, rel=1e-10)


def test_a_replacement_frees_the_crew_whose_repair_it_calls_off():
    failed = generator(3, [(0, 1, 2), (1, 2, 1), (1, 0, 0.5), (2, 1, 0.5)])
    over_a_period = expm(np.block([[failed, np.eye(3)], [np.zeros((3, 6))]]))[0, 3:]
    pair = system("e: {rate: 1, mttr: 2, replace: {every: 1}}", "parallel(2 * e)", "repair: {crews: 1}")
    assert pair.availability().unavailability == pytest.approx(over_a_period[2])


def test_an_erlang_life_that_is_repaired_as_old_has_no_chain():
    pair = system("e: {law: erlang, shape: 2, rate: 1, mttr: 1, restoration: 0.7}", "standby(2 * e)")
    with pytest.raises(rbd.LimitError, match="depends on its age"):
        pair.availability()


def test_a_hidden_failure_on_duty_is_the_first_failure_even_if_nothing_is_repaired():
    group = system("A: {rate: 2, hidden: 0.25, detection_time: 1}, B: {rate: 1}", "standby(A, B)")
    assert (group.mttf(with_repair=True), group.mttf()) == pytest.approx((1 / 2 + 0.75, 1 / 2 + 1))


def test_a_hand_written_chain_comes_back_before_the_first_failure():
    own = "e: {states: {up: [a], start: a, transitions: ['a -> b: 1', 'b -> a: 5']}}"
    pair = system(own, "parallel(2 * e)")
    assert (pair.mttf(with_repair=True), pair.mttf()) == pytest.approx(((3 + 5) / 2, 1.5))


def test_each_cold_spare_that_ages_adds_its_mean_if_all_changeovers_so_far_succeed():
    blocks = ", ".join(f"{name}: {{law: uniform, low: 0, high: {name.lower()}}}" for name in "ABC")
    formula = system(blocks, "standby(A, B, C, switch=s)", "parameters: {a: 1, b: 2, c: 3, s: 0.9}").formula(of="mttf")
    a, b, c, s = sympy.symbols("a b c s")
    assert sympy.simplify(formula - (a + s * b + s**2 * c) / 2) == 0


def test_a_long_row_of_unequal_spares_is_no_erlang_law():
    assert system("A: {rate: 2}, B: {rate: 0.1}", "standby(120 * A, B)").mttf() == pytest.approx(60 + 10)


def test_a_full_restoration_is_a_repair_as_new():
    keys = {"law": "erlang", "shape": 2, "rate": 1, "repair_rate": 1}
    plain = PlainChain(Plant({"e": keys}, Group("standby", (Copies(2, "e"),))))
    pair = system("e: {law: erlang, shape: 2, rate: 1, mttr: 1, restoration: 1}", "standby(2 * e)")
    assert pair.availability().availability == pytest.approx(plain.limit() @ plain.up)
