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
        Plant(UNEQUAL, Group("standby", (Group("standby", tuple("ab"), switch=0.75), "c"), switch=0.5)),
        Plant(UNEQUAL, Group("standby", tuple("abc"), failback=True)),
        Plant(
            {"a": PLAIN, "b": PLAIN | {"repair_rate": 0.5}, "c": PLAIN | {"repair_rate": 5}},
            Group("k_of_n", (Group("k_of_n", ("a",)), Group("k_of_n", ("b", "a"), 2), Group("k_of_n", ("c",))), 2),
            {"crews": 1},
            [{"blocks": ["a", "b", "c"], "beta": 0.5}],
        ),
    ],
    ids=[
        "hidden fail-back",
        "last steps down",
        "sure",
        "hidden spares",
        "struck in order",
        "nested",
        "ranks",
        "shared",
    ],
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


def limit(size, moves):
    return np.linalg.lstsq(np.vstack([generator(size, moves).T, np.ones(size)]), np.eye(size + 1)[-1])[0]


def test_a_hand_written_chain_rests_as_a_spare_but_is_repaired_there():
    own = "e: {states: {up: [a], start: a, transitions: ['a -> b: 1', 'b -> c: 4', 'c -> a: 4']}}"
    plain = PlainChain(Plant({"e": {"rate": 1, "repair_rate": 2}}, Group("standby", (Copies(2, "e"),))))
    assert system(own, "standby(2 * e)").mttf() == pytest.approx(2)
    assert system(own, "sharing(1, 2 * e, exponent=2)").mttf() == pytest.approx(1 / 2 + 1 / 4)
    # A repair in two stages ends before the other fails with the chance (4/5)^2.
    assert system(own, "standby(2 * e)").mttf(with_repair=True) == pytest.approx(1 + 1 / (1 - 0.8**2))
    single = "e: {states: {up: [a], start: a, transitions: ['a -> b: 1', 'b -> a: 2']}}"
    result = system(single, "standby(2 * e)").availability()
    assert result.availability == pytest.approx(plain.limit() @ plain.up)
    assert result.failure_frequency == pytest.approx(plain.limit() @ plain.flow)


def test_a_hand_written_chain_fails_by_its_idle_rate_while_it_waits():
    own = "e: {idle_rate: 0.5, states: {up: [a], start: a, transitions: ['a -> b: 1', 'b -> a: 2']}}"
    pair = system(own, "standby(2 * e)")
    assert pair.mttf() == pytest.approx(1 / 1.5 + 1)
    with pytest.raises(rbd.InputError, match="'idle_rate' does not say to which of its states"):
        pair.availability()


def test_a_shared_spare_that_is_taken_does_not_displace_a_later_item():
    """A and B fail for good. Whichever fails first gets S, and if that is B, then C stays on duty for A."""
    blocks = "A: {rate: 1}, B: {rate: 2}, C: {rate: 4}, S: {rate: 0, mttr: 1}"
    groups = system(blocks, "series(standby(A, S, C, switch=0.5, failback=true), standby(B, S))")
    after_a, after_b = 0.5 * (1 / 2), 1 + 0.5 / 4
    assert groups.mttf(with_repair=True) == pytest.approx(1 / 3 + after_a / 3 + after_b * 2 / 3)


def test_a_group_fails_back_to_a_shared_spare_that_is_given_back():
    """A fails for good, S stands in for A or B, and C fails only while it is on duty."""
    blocks = "A: {rate: 1}, B: {rate: 2, mttr: 0.2}, C: {rate: 4}, S: {rate: 0, mttr: 1}"
    groups = system(blocks, "standby(A, S, C, failback=true) -> standby(B, S, failback=true)")
    new, s_for_a, s_for_b, c_on_duty, down = range(5)
    moves = [(new, s_for_a, 1), (new, s_for_b, 2), (s_for_a, down, 2), (s_for_b, new, 5), (s_for_b, c_on_duty, 1)]
    rates = generator(5, [*moves, (c_on_duty, s_for_a, 5), (c_on_duty, down, 4)])
    assert groups.mttf(with_repair=True) == pytest.approx(np.linalg.solve(-rates[:4, :4], np.ones(4))[new])


@pytest.mark.parametrize(
    ("keys", "graph"),
    [
        ("rate: 0, idle_rate: 2", "standby(A, S, switch=0) -> standby(B, S)"),
        ("rate: 2", "standby(series(A, parallel(S, 1 * B)), 1 * B, switch=0) -> parallel(S, B)"),
    ],
)
def test_the_repair_of_a_shared_block_ends_a_failed_changeover(keys, graph):
    """No changeover succeeds, so a spare takes over only as S comes back from a failure."""
    groups = system(f"A: {{rate: 1, mttr: 1e12}}, B: {{rate: 0, mttr: 1}}, S: {{{keys}, mttr: 0.25}}", graph)
    new, s_down, stuck, both_down, s_on_duty = range(5)
    moves = [(new, s_down, 2), (s_down, new, 4), (new, stuck, 1), (s_down, both_down, 1), (stuck, both_down, 2)]
    chances = expm(generator(5, [*moves, (both_down, s_on_duty, 4)]))[new]
    assert groups.availability(1).points[0].unavailability == pytest.approx(chances[stuck] + chances[both_down])


def test_a_failed_changeover_inside_an_item_takes_the_item_out():
    nested = system("A: {rate: 1}, B: {rate: 2}, C: {rate: 4}", "standby(standby(A, B, switch=0.5), C, switch=0.25)")
    assert nested.mttf() == pytest.approx(1 + 0.5 / 2 + 0.25 / 4)


def test_load_sharing_inside_load_sharing_multiplies_the_speeds():
    """With the exponent 1, the survivors always fail at the rate of all four together."""
    assert system("e: {rate: 1}", "sharing(1, 2 * sharing(1, 2 * e))").mttf() == pytest.approx(4 / 4)


@pytest.mark.parametrize("lead_time", ["2", "{law: erlang, shape: 1, rate: 0.5}"])
def test_the_fill_rate_is_the_share_of_failures_that_find_a_part(lead_time):
    """A state is the number of parts on order, and whether the block is up, in repair or without a part."""
    up_0, up_1, repair_0, repair_1, waiting = range(5)
    moves = [(up_0, repair_1, 1), (up_1, waiting, 1), (repair_0, up_0, 4), (repair_1, up_1, 4)]
    chances = limit(5, [*moves, (up_1, up_0, 0.5), (repair_1, repair_0, 0.5), (waiting, repair_1, 1)])
    pump = system(f"e: {{rate: 1, mttr: 0.25, stock: {{count: 1, lead_time: {lead_time}}}}}", "e").availability()
    assert pump.availability == pytest.approx(chances[up_0] + chances[up_1])
    assert pump.blocks[0].fill_rate == pytest.approx(chances[up_0] / (chances[up_0] + chances[up_1]))


def test_standby_groups_nest_only_so_deep():
    with pytest.raises(rbd.LimitError, match="30"):
        system("e: {rate: 1, mttr: 1}", "standby(" * 32 + "e" + ", 1 * e)" * 32).availability()


def test_a_constant_probability_in_the_formula_of_a_chain():
    queue = system(
        "e: {rate: 1, mttr: 1}, c: {p: x}",
        "parallel(standby(2 * e), c)",
        "repair: {while_down: stopped}\nparameters: {x: 0.5}",
    )
    assert sympy.simplify(queue.formula(of="unavailability") - (1 - sympy.Symbol("x")) / 5) == 0


def test_a_constant_probability_has_no_repair_and_takes_no_crew():
    plant = system(
        "e: {rate: 1, mttr: 1}, c: {p: 0.5}", "parallel(2 * e, c)", "repair: {crews: 1, while_down: stopped}"
    )
    assert plant.availability().unavailability == pytest.approx(0.5 * 2 / 5)


def test_wear_rests_while_the_system_is_stopped():
    """So each block is down for its repair once in its own mean life."""
    blocks = "a: {law: erlang, shape: 2, rate: 1, mttr: 1}, b: {law: erlang, shape: 2, rate: 2, mttr: 2}"
    plant = system(blocks, "standby(a, 1 * a, need=2) -> b", "repair: {while_down: stopped}")
    assert plant.availability().availability == pytest.approx(1 / (1 + 2 * 1 / 2 + 2 / 1))


def test_a_hand_written_chain_counts_its_failures():
    own = "e: {states: {up: [a], start: a, transitions: ['a -> b: 1', 'b -> a: 3']}}"
    (block,) = system(own, "parallel(2 * e)").availability(blocks=True).blocks
    assert block.failure_frequency == pytest.approx(2 * 0.75)


def test_a_block_that_is_never_repaired_holds_no_crew():
    plant = Plant({"a": PLAIN, "d": {"rate": 3}}, Group("k_of_n", (Copies(2, "a"), "d")), {"crews": 1})
    assert rbd.loads(plant.text).mttf(with_repair=True) == pytest.approx(PlainChain(plant).mean_life())
