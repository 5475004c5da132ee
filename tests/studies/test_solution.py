import math

import pytest

import rbd


def solve(keys, graph, target, rest="", start="", **options):
    text = f"parameters: {{x: {start}}}\nblocks: {{e: {{{keys}}}, wall: {{q: 0.13}}}}\ngraph: {graph}\n{rest}"
    return rbd.loads(text).solve("x", target, **options)


@pytest.mark.parametrize(
    ("keys", "graph", "target", "expected", "bound"),
    [
        ("rate: x", "series(5000 * e)", "reliability(10) >= 0.9", -math.log(0.9) / 5e4, "at most"),
        ("rate: x", "parallel(2 * e)", "unreliability(1 y) <= 1e-30", 1e-15 / 8760, "at most"),
        ("q: x", "parallel(2 * e)", "reliability >= 0.99999999999999999999", 1e-10, "at most"),
        ("p: x", "series(120 * e)", "reliability = 95%", 0.95 ** (1 / 120), None),
        ("mttf: x", "k_of_n(2, 3 * e)", "mttf >= 5y", 5 * 8760 * 6 / 5, "at least"),
        ("rate: x", "standby(4 * e)", "sd = 10", 0.2, None),
        ("rate: x", "series(2 * e)", "hazard(3) <= 50 FIT", 25e-9, "at most"),
        ("rate: 1", "standby(2 * e, switch=x)", "mttf >= 1.97", 0.97, "at least"),
        ("rate: 1, idle_rate: x", "standby(2 * e)", "mttf >= 1.8", 0.25, "at most"),
        ("law: weibull, shape: x, scale: 100", "e", "reliability(10) = 0.99", -math.log10(-math.log(0.99)), None),
        ("law: lognormal, mu: x, sigma: 1", "e", "life(0.5) = 0.001", math.log(0.001), None),
        ("law: uniform, low: 730, high: x", "e", "mttf = 731", 732, None),
        ("p: x - 40", "e", "reliability >= 0.3", 40.3, "at least"),
        ("rate: 0.01, mttr: x", "e", "availability >= 0.999", 100 / 999, "at most"),
        ("rate: x, mttr: 2", "e", "downtime_per_year <= 8.76 h", 1 / 1998, "at most"),
        ("rate: x, mttr: 2", "series(2 * e)", "mean-up-time >= 50", 0.01, "at most"),
        ("rate: 1, repair_rate: x", "e", "availability(1) = 0.5 + exp(-2) / 2", 1, None),
    ],
)
def test_real_values_match_closed_forms(keys, graph, target, expected, bound):
    solution = solve(keys, graph, target)
    assert solution.value == pytest.approx(expected, rel=1e-9, abs=0) and solution.bound == bound


@pytest.mark.parametrize(
    ("keys", "graph", "target", "expected"),
    [
        ("p: 0.9", "parallel(x * e)", "reliability >= 0.999", 3),
        ("p: 0.9", "parallel(x * e)", "reliability = 0.9995", 4),
        ("p: 0.9", "parallel(x * e)", "reliability >= 0.5", 1),
        ("p: 0.9", "parallel(wall, x * e)", "reliability >= 0.5", 0),
        ("q: 1e-9", "series(x * e)", "reliability >= 0.5", 693147180),
        ("p: 0.5", "k_of_n(x, 10 * e)", "reliability >= 0.9", 3),
        ("p: 0.5", "k_of_n(20, x * e)", "reliability >= 0.5", 39),
        ("p: 0.9", "parallel((2 * x + 1) * e)", "unreliability <= 1e-6", 3),
        ("rate: 2", "standby(x * e)", "mttf >= 10.2", 21),
        ("rate: 2", "standby(x * e)", "mttf >= 0.1", 1),
    ],
)
def test_counts_are_the_whole_numbers_nearest_the_boundary(keys, graph, target, expected):
    value = solve(keys, graph, target).value
    assert value == expected and isinstance(value, int)


def test_crews_common_cause_and_first_failure():
    assert solve("rate: 1, mttr: 1", "parallel(3 * e)", "unavailability <= 0.2", "repair: {crews: x}").value == 2
    cause = "common_cause: [{blocks: [e], beta: x}]"
    assert solve("rate: 1", "parallel(2 * e)", "mttf >= 4 / 3", cause).value == pytest.approx(0.5)
    repaired = solve("rate: 1, repair_rate: x", "parallel(2 * e)", "mttf >= 50", with_repair=True)
    assert repaired.value == pytest.approx(97)


def test_of_two_solutions_the_one_near_the_present_value_is_found():
    early, late = (solve("rate: x", "e", "density(1) = 0.2", start=start).value for start in (0.2, 3))
    assert early < 1 < late
    assert [early * math.exp(-early), late * math.exp(-late)] == pytest.approx([0.2, 0.2])
    peak = solve("rate: x", "e", "density(3) >= 0.12262").value
    assert peak * math.exp(-3 * peak) == pytest.approx(0.12262)


def test_the_value_shown_meets_the_target():
    rows = dict(solve("rate: x", "e", "mttf >= 1.5").table().rows)
    assert rows["x"] == "at most 0.666666"


@pytest.mark.parametrize(
    ("keys", "graph", "target", "words"),
    [
        ("p: 0.8", "wall -> parallel(x * e)", "reliability >= 0.95", "0.87, as 'x' grows"),
        ("rate: x", "wall -> e", "reliability(1) >= 0.95", "0.87 at x = 0"),
        ("p: x", "wall -> e", "reliability = 0.95", "0.87 at x = 1"),
        ("p: 0.8", "series(x * e)", "reliability >= 0.9", "0.8 at x = 1"),
        ("p: 0.8, cost: x", "e", "reliability >= 0.9", "whatever the value"),
        ("rate: 1, mttr: x", "parallel(2 * e)", "mttf >= 9", "with_repair=True counts it"),
        ("mttf: x", "parallel(wall, e)", "reliability(1) <= 0.5", "0.87, as 'x' nears 0"),
        ("law: fixed, time: x", "e", "reliability(5) = 0.5", "jumps"),
        ("rate: x", "e", "reliability >= 0.9", "changes with time"),
        ("p: x", "e", "mttf >= 9", "without time"),
        ("rate: x", "e", "availability >= 0.9", "no repair"),
        ("rate: x", "e", "relability(1) >= 0.9", "did you mean 'reliability'"),
        ("rate: x", "e", "reliability(1) >= 99", "99%"),
        ("rate: x", "e", "reliability(1) >= 1", "below 1"),
        ("rate: x", "e", "reliability(-1) >= 0.9", "zero or more"),
        ("rate: x", "e", "life >= 9", "life.0.9"),
        ("rate: x", "e", "mttf(3) >= 9", "no time"),
        ("rate: x", "e", "mttf", "no target"),
    ],
)
def test_what_has_no_answer_says_why(keys, graph, target, words):
    with pytest.raises(rbd.InputError, match=words):
        solve(keys, graph, target)


def test_other_parameters_need_values_and_unknown_ones_get_a_hint():
    system = rbd.loads("parameters: {lam: , mu: }\nblocks: {e: {rate: lam * mu}}\ngraph: e")
    with pytest.raises(rbd.InputError, match="'mu' has no value"):
        system.solve("lam", "mttf = 1")
    with pytest.raises(rbd.InputError, match="did you mean 'lam'"):
        system.solve("lamb", "mttf = 1")
