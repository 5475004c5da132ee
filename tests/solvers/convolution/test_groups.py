"""Standby groups of ageing items, as numbers and as formulas, against quadrature and sums."""

import math

import pytest
import sympy
from scipy import integrate

import rbd

WORN = "law: weibull, shape: 2, scale: 1"


def system(blocks, graph):
    return rbd.loads(f"blocks: {{{blocks}}}\ngraph: {graph}")


def with_a_spare(t, lasts, switch=1.0):
    """After one WORN item. ``lasts(wait, age)`` is the spare's chance to be sound, and then to work so long."""
    calls = integrate.quad(lambda u: 2 * u * math.exp(-u * u) * lasts(u, t - u), 0, t, points=[t - 1, t - 0.5])[0]
    return math.exp(-t * t) + switch * calls


@pytest.mark.parametrize(("idle", "switch"), [(0, 1), (1, 1), (0, 0.5), (0.5, 0.75), (0.5, 0), (0, 0)])
def test_one_spare_has_the_same_numbers_by_its_formula(idle, switch):
    group = system(f"a: {{{WORN}}}, b: {{rate: 2, idle_rate: {idle}}}", f"standby(a, b, switch={switch})")
    expected = with_a_spare(1.5, lambda wait, age: math.exp(-idle * wait - 2 * age), switch)
    formula = group.formula()
    assert group.reliability(1.5) == pytest.approx(expected, rel=1e-7)
    assert float(formula.subs(sympy.Symbol("t"), 1.5).evalf(10)) == pytest.approx(expected, rel=1e-7)
    if not idle:
        assert float(group.formula("mttf")) == pytest.approx(math.sqrt(math.pi) / 2 + switch / 2)


def test_a_spare_that_has_failed_in_waiting_is_passed_over():
    def lasts(wait, age):
        both = (2 * math.exp(-age) - math.exp(-2 * age)) * math.exp(-wait / 2)
        return both - math.expm1(-wait / 2) * math.exp(-age)

    group = system(f"a: {{{WORN}}}, b: {{rate: 2, idle_rate: 0.5}}, c: {{rate: 1}}", "standby(a, b, c)")
    found = group.reliability(1.5), sympy.lambdify("t", group.formula(), "scipy")(1.5)
    assert found == pytest.approx([with_a_spare(1.5, lasts)] * 2, rel=1e-7)


@pytest.mark.parametrize("idle", [0, 0.7])
def test_a_structure_with_fixed_lives_waits_as_one_spare(idle):
    def lasts(wait, age):
        return (age < 1) * (1 + (1 - (age < 0.5) * math.exp(-idle * wait)) * math.expm1(-age))

    spares = f"b: {{law: fixed, time: 0.5, idle_rate: {idle}}}, c: {{rate: 1}}, d: {{law: fixed, time: 1}}"
    group = system(f"a: {{{WORN}}}, {spares}", "standby(a, parallel(b, c) -> d, switch=0.9)")
    assert group.reliability(1.5) == pytest.approx(with_a_spare(1.5, lasts, 0.9), rel=1e-7)


def test_a_warm_spare_may_go_on_for_ever():
    blocks = f"a: {{{WORN}}}, b: {{rate: 0, idle_rate: 0.7}}, c: {{rate: 1}}"
    expected = with_a_spare(1.5, lambda wait, age: 1 - math.expm1(-0.7 * wait) * math.expm1(-age))
    for_ever = with_a_spare(40, lambda wait, age: math.exp(-0.7 * wait))
    found = system(blocks, "standby(a, parallel(b, c))").reliability([1.5, 1e6])
    assert found == pytest.approx([expected, for_ever], rel=1e-7)


def test_a_group_that_needs_all_its_items_is_a_series():
    group = system(f"a: {{{WORN}}}, b: {{rate: 1, idle_rate: 5}}", "standby(2 * a, b, need=3, switch=0.5)")
    assert group.reliability(0.5) == pytest.approx(math.exp(-1))


def test_a_hundred_changeovers_are_the_most():
    with pytest.raises(rbd.LimitError, match="101 convolutions"):
        system(f"a: {{{WORN}}}", "standby(102 * a, switch=0.9)").mttf()
    with pytest.raises(rbd.LimitError, match="nest over 6"):
        system(f"a: {{{WORN}}}", "standby(8 * a, switch=0.9)").formula()


def test_a_written_chain_is_not_taken_for_a_life_while_it_is_repaired():
    chain = "{up: [good], start: good, transitions: ['good -> bad: 1', 'bad -> good: 9']}"
    with pytest.raises(rbd.LimitError):
        system(f"a: {{states: {chain}}}, b: {{{WORN}}}", "standby(a, b)").mttf(with_repair=True)


def test_spares_that_may_be_warm_have_no_formula_for_two_positions():
    model = f"parameters: {{idle: }}\nblocks: {{a: {{{WORN}, idle_rate: idle}}}}\ngraph: standby(4 * a, need=2)"
    with pytest.raises(rbd.LimitError, match="warm"):
        rbd.loads(model).formula()


def test_a_common_cause_takes_its_share_of_an_erlang_hazard():
    model = (
        "blocks: {a: {law: erlang, shape: 2, rate: 1}}\ngraph: standby(2 * a)\ncommon_cause: [{blocks: [a], beta: 0.2}]"
    )

    def own(t):
        return ((1 + t) * math.exp(-t)) ** 0.8

    pair = own(2) + integrate.quad(lambda u: 0.8 * u / (1 + u) * own(u) * own(2 - u), 0, 2)[0]
    assert rbd.loads(model).reliability(2) == pytest.approx(pair * own(2) ** 0.25, rel=1e-7)


def test_a_warm_spare_may_fail_as_it_starts():
    brittle = "mixture: [{weight: 0.25, law: fixed, time: 0}, {weight: 0.75, rate: 1}], idle_rate: 0.7"
    group = system(f"a: {{{WORN}}}, b: {{{brittle}}}", "standby(a, parallel(2 * b))")
    expected = with_a_spare(1.5, lambda wait, age: 1 - (1 - 0.75 * math.exp(-0.7 * wait - age)) ** 2)
    assert group.reliability(1.5) == pytest.approx(expected, rel=1e-7)


def test_the_mean_lives_of_cold_structures_add_up():
    group = system(f"a: {{{WORN}}}, b: {{rate: 1}}", "standby(a, parallel(2 * b))")
    assert float(group.formula("mttf")) == pytest.approx(math.sqrt(math.pi) / 2 + 1.5)
