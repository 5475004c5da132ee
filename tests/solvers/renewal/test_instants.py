"""Where some blocks return at the instant at which others are taken down, a spell of no length does not count."""

import itertools
import math

import pytest

import rbd

RATES = {"a": 1e-3, "b": 2e-3, "c": 3e-3, "d": 4e-3, "e": 5e-3}
UPKEEP = {
    "test": ("test: 100", "test: {every: 100, duration: 1}"),
    "replace": ("replace: {every: 100}", "replace: {every: 100, duration: 1}"),
}


def failures_at_100(graph, keys, stopped, more=""):
    blocks = "".join(f"  {x}: {{rate: {rate}, {keys[x in stopped]}}}\n" for x, rate in RATES.items())
    system = rbd.loads(f"blocks:\n{blocks}graph: {graph}\n{more}")
    before, after = system.sweep({"t": [100 - 1e-6, 100 + 1e-6]}, "expected_failures").values["expected_failures"]
    return after - before


def by_enumeration(works, stopped):
    if works(**{name: name not in stopped for name in RATES}):
        return 0.0
    chances = [{True: math.exp(-100 * rate), False: -math.expm1(-100 * rate)} for rate in RATES.values()]
    states = (state for state in itertools.product([True, False], repeat=5) if works(*state))
    return sum(math.prod(one[up] for one, up in zip(chances, state, strict=True)) for state in states)


@pytest.mark.parametrize("keys", UPKEEP.values(), ids=UPKEEP)
@pytest.mark.parametrize(
    ("graph", "works", "stopped"),
    [
        ("a -> b -> c -> d -> e", lambda *x, **y: all([*x, *y.values()]), "b"),
        ("parallel(a, b) -> parallel(c, d, e)", lambda a, b, c, d, e: (a or b) and (c or d or e), "ac"),
        ("parallel(a, b) -> parallel(c, d, e)", lambda a, b, c, d, e: (a or b) and (c or d or e), "abc"),
        ("k_of_n(3, a, b, c, d) -> e", lambda a, b, c, d, e: a + b + c + d >= 3 and e, "ab"),
        ("k_of_n(2, a, b, c, d, e)", lambda a, b, c, d, e: a + b + c + d + e >= 2, "abcd"),
        ("parallel(a -> b, a -> c, c -> d) -> e", lambda a, b, c, d, e: (a * b or a * c or c * d) and e, "ad"),
    ],
)
def test_the_system_fails_if_it_was_up_before_and_is_down_after(graph, works, stopped, keys):
    assert failures_at_100(graph, keys, stopped) == pytest.approx(by_enumeration(works, stopped), abs=1e-6)


def test_so_does_one_with_a_common_cause_across_its_branches():
    cause = "common_cause: [{blocks: [a], beta: 0.2}]"
    found = failures_at_100("parallel(2 * series(a, b, c, d, e))", UPKEEP["test"], "b", cause)
    assert found == pytest.approx(2 * math.exp(-1.5) - math.exp(-3 + 0.02), abs=1e-6)


def test_the_long_run_has_one_failure_in_each_period_that_begins_up():
    blocks = "{a: {rate: 1e-3, test: 100}, b: {rate: 1e-12, test: {every: 100, duration: 10}}}"
    found = rbd.loads(f"{{blocks: {blocks}, graph: a -> b}}").safety()
    assert found.pfh == pytest.approx(math.exp(-0.01) / 100, rel=1e-7)


@pytest.mark.parametrize(
    ("graph", "keys", "told"),
    [
        ("bridge(a, b, 3 * a)", "test: 100", True),
        ("bridge(a, b, 3 * a)", "test: {every: 100, first: 99, duration: 1}, mttr: 5", True),
        ("bridge(a, b, 3 * a)", "test: 100, mttr: 5", False),
        ("bridge(a, b, 3 * a)", "test: {every: 100, first: 50}", False),
        ("parallel(a, b)", "test: 100", False),
    ],
)
def test_a_count_that_may_be_too_high_says_so(graph, keys, told):
    blocks = f"{{a: {{rate: 1e-3, {keys}}}, b: {{rate: 1e-3, test: {{every: 200, duration: 1}}}}}}"
    notes = rbd.loads(f"{{blocks: {blocks}, graph: '{graph}'}}").safety().notes
    assert any("upper bound" in note for note in notes) == told


def test_replacements_coincide_whatever_the_rounding_of_their_times():
    """Block b is never repaired, so it keeps to its times. So does a until it fails, and stays down."""
    age, duration = 0.9, 0.06
    keys = f"rate: 1, replace: {{age: {age}, duration: {duration}}}"
    pair = rbd.loads(f"{{blocks: {{a: {{{keys}, mttr: 1e9}}, b: {{{keys}}}}}, graph: 'parallel(a, b)'}}")
    times = [count * (age + duration) - duration + side for count in (1, 2, 3) for side in (-1e-7, 1e-7)]
    failures = pair.sweep({"t": times}, "expected_failures").values["expected_failures"]
    expected = [1 - math.expm1(-count * age) * math.expm1(-age) for count in (1, 2, 3)]
    assert failures[1::2] - failures[::2] == pytest.approx(expected, abs=1e-5)
