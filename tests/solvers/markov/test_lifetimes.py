"""Exponential standby groups and hand-written chains without repair, against closed forms."""

import math

import mpmath
import pytest
import sympy
from scipy.stats import poisson

import rbd
from tests.solvers.markov.plain_chain import PlainChain
from tests.solvers.markov.plants import Group, Plant, random_plant

a, b, s, t = sympy.symbols("a b s t")


def system(blocks, graph, more=""):
    return rbd.loads(f"blocks: {{{blocks}}}\ngraph: {graph}\n{more}")


@pytest.mark.parametrize("second", ["2e-6", "1.000000001e-6", "1.00000000000001e-6", "1e3"])
def test_a_cold_pair_keeps_its_digits_however_near_its_rates(second):
    with mpmath.workdps(60):
        one, other = mpmath.mpf("1e-6"), mpmath.mpf(second)
        expected = float(1 - (other * mpmath.exp(-one) - one * mpmath.exp(-other)) / (other - one))
    pair = system(f"A: {{rate: 1e-6}}, B: {{rate: {second}}}", "standby(A, B)")
    assert pair.unreliability(1) == pytest.approx(expected, rel=1e-12, abs=0)


def test_sliding_spares_are_lumped_by_count():
    cells = system("cell: {rate: 1e-6}", "standby(1027 * cell, need=1024)")
    assert len(cells.states(until_failure=True).states) == 5
    assert cells.unreliability(1) == pytest.approx(poisson.sf(3, 1024e-6), rel=1e-12, abs=0)
    assert (cells.mttf(), cells.sd()) == pytest.approx((4 / 1024e-6, 2 / 1024e-6), rel=1e-13)


@pytest.mark.parametrize("count", [1000, 16_000])
def test_many_cold_spares_are_an_erlang_law(count):
    group = system("e: {rate: 2}", f"standby({count} * e)")
    assert group.reliability(count / 2) == pytest.approx(poisson.cdf(count - 1, count))


def test_hot_standby_is_k_of_n():
    blocks = "A: {rate: 1, idle_rate: 1}, B: {rate: 0.3, idle_rate: 0.3}"
    hot, voting = system(blocks, "standby(2 * A, 3 * B, need=2)"), system(blocks, "k_of_n(2, 2 * A, 3 * B)")
    assert hot.unreliability([1e-4, 1, 9]) == pytest.approx(voting.unreliability([1e-4, 1, 9]), rel=1e-12, abs=0)


def test_the_hazard_is_right_where_the_reliability_underflows():
    assert system("e: {rate: 1}", "standby(2 * e)").hazard(5000) == pytest.approx(5000 / 5001, rel=1e-11)


@pytest.mark.parametrize(
    ("blocks", "graph", "reliability", "mean"),
    [
        ("e: {rate: a}", "standby(3 * e)", (1 + a * t + (a * t) ** 2 / 2) * sympy.exp(-a * t), 3 / a),
        ("e: {rate: a}", "standby(2 * e, switch=s)", (1 + s * a * t) * sympy.exp(-a * t), (1 + s) / a),
        (
            "e: {rate: a, idle_rate: b}",
            "standby(2 * e)",
            (1 + a / b * (1 - sympy.exp(-b * t))) * sympy.exp(-a * t),
            1 / a + 1 / (a + b),
        ),
        (
            "A: {rate: a}, B: {rate: b}",
            "standby(A, B)",
            (b * sympy.exp(-a * t) - a * sympy.exp(-b * t)) / (b - a),
            1 / a + 1 / b,
        ),
    ],
)
def test_the_textbook_formulas(blocks, graph, reliability, mean):
    group = system(blocks, graph, "parameters: {a: , b: , s: }")
    assert sympy.simplify(group.formula() - reliability) == 0
    assert sympy.simplify(group.formula("mttf") - mean) == 0


def test_a_hand_written_chain_lives_until_it_leaves_its_up_states():
    chain = "{up: [two, one], start: two, transitions: ['two -> one: 2', 'one -> two: 10', 'one -> none: 1']}"
    assert system(f"pair: {{states: {chain}}}", "pair").mttf() == pytest.approx((3 + 10) / 2)


def test_a_shock_may_strike_one_item_of_a_group_and_a_block_outside_it():
    blocks = {"A": {"rate": 1}, "B": {"rate": 2}, "C": {"rate": 1}}
    graph = Group("k_of_n", (Group("standby", ("A", "B")), "C"))
    plant = Plant(blocks, graph, common_cause=[{"blocks": ["A", "C"], "beta": 0.3}])
    result = rbd.loads(plant.text).eval()
    assert (result.mttf, result.method) == (pytest.approx(PlainChain(plant).mean_life()), "markov")


def test_such_a_shock_is_refused_where_the_group_ages():
    blocks = "A: {rate: 1}, B: {law: weibull, shape: 2, scale: 1}, C: {rate: 1}"
    with pytest.raises(rbd.LimitError, match=r"'B'.*tolerance"):
        system(blocks, "parallel(standby(A, B), C)", "common_cause: [{blocks: [A, C], beta: 0.3}]").mttf()


@pytest.mark.parametrize("seed", range(60))
def test_lumped_lives_agree_with_the_unlumped_chain(seed):
    plant = random_plant(seed, size=5)
    plain = PlainChain(plant, repair=False)
    assert math.isclose(rbd.loads(plant.text).reliability(0.7), plain.stays_up(plain.start, 0.7), rel_tol=1e-10)
