"""Models with fixed lives, whose one history is worked out by hand; and models whose luck is that of a simpler one."""

import math
import random

import numpy as np
import pytest
from scipy import stats

import rbd
from rbd.solvers.contract import Budget, Kind, Question
from rbd.solvers.simulation.averages import averages_for
from rbd.solvers.simulation.batches import Effort
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.solver import Simulation
from tests.solvers.simulation.known_answers import simulator_of, whole_of


def fixed(life, repair=None, more=""):
    return f"{{law: fixed, time: {life}{f', repair: {{law: fixed, time: {repair}}}' if repair else ''}{more}}}"


def model(graph, rest="", **blocks):
    return "blocks:\n" + "".join(f"  {name}: {keys}\n" for name, keys in blocks.items()) + f"graph: {graph}\n{rest}"


def life(text, **options):
    return rbd.loads(text).simulate(n=1, seed=1, **options).mttf


def course(text, times):
    """The times among these at which it is down, and the failures by the last."""
    points = rbd.loads(text).simulate(times, n=1, seed=1, availability=True).points
    return [point.t for point in points if point.unavailability], points[-1].expected_failures


def answer(text, question, tolerance=0.05):
    return Simulation().solve(whole_of(text), question, Budget(tolerance, seed=1).within(60))


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        ("sharing(1, A, B, exponent=2)", 4 + 6 / 4),
        ("sharing(1, A, B, C)", 4 + 6 / 1.5 + 20 / 3),
        ("standby(A, B, C, need=2)", 10),
        ("standby(parallel(A, B), series(A2, C))", 14),
        ("standby(A, C) -> standby(B, C)", 10),
        ("k_of_n(2, 2 * standby(2 * A), B, C)", 10),
    ],
)
def test_a_life_without_repair(graph, expected):
    blocks = {"A": fixed(4), "A2": fixed(4), "B": fixed(10), "C": fixed(30)}
    assert life(model(graph, **{name: keys for name, keys in blocks.items() if name in graph})) == pytest.approx(
        expected
    )


def test_a_block_keeps_its_age_while_the_system_is_stopped():
    """A is down from 4 to 7, 11 to 14 and 21 to 24; B has worked for 10 by 16, and is down until 19."""
    text = model("A -> B", "repair: {while_down: stopped}", A=fixed(4, 3), B=fixed(10, 3))
    assert course(text, np.arange(0.5, 25)) == ([t + 0.5 for t in (4, 5, 6, 11, 12, 13, 16, 17, 18, 21, 22, 23)], 4)


def test_an_imperfect_repair_leaves_a_share_of_the_age():
    """Each failure is at the age 8, and leaves the age 6."""
    assert course(model("A", A=fixed(8, 1, ", restoration: 0.25")), np.arange(7.5, 15)) == ([8.5, 11.5, 14.5], 3)


def test_a_replacement_takes_a_block_out_of_the_queue():
    """A has the crew from 1 to 11. B, C and D queue up, and C is replaced at 8. B is repaired by 13, and D by 15."""
    blocks = {"A": fixed(1, 10), "B": fixed(5, 2), "C": fixed(6, 2, ", replace: {every: 8}"), "D": fixed(7, 2)}
    for name, down in {"B": range(5, 13), "C": (6, 7, 14, 15), "D": range(7, 15)}.items():
        others = ", ".join(other for other in blocks if other != name)
        text = model(f"{name} -> parallel({others}, P)", "repair: {crews: 1}", **blocks, P="{p: 1}")
        assert course(text, np.arange(0.5, 16))[0] == [t + 0.5 for t in down]


@pytest.mark.parametrize("crews", [1, 3])
def test_many_blocks_and_few_crews_against_a_plain_list(crews):
    draw = random.Random(crews)
    laws = [(draw.randint(20, 60), draw.randint(1, 4), draw.randint(0, 2)) for _ in range(20)]
    due, busy, queue, down = {block: law[0] for block, law in enumerate(laws)}, set(), [], []
    for now in range(150):
        for block in sorted(
            (block for block in due if due[block] == now), key=lambda block: (block not in busy, block)
        ):
            if block in busy:
                busy.remove(block)
                due[block] += laws[block][0]
            else:
                queue = sorted([*queue, block], key=lambda block: -laws[block][2])
            if queue and len(busy) < crews:
                busy.add(first := queue.pop(0))
                due[first] = now + laws[first][1]
        down += [now + 0.5] * (len(busy) + len(queue) > 4 - crews)
    blocks = {f"b{block}": fixed(life, fix, f", priority: {rank}") for block, (life, fix, rank) in enumerate(laws)}
    text = model(f"k_of_n({16 + crews}, {', '.join(blocks)})", f"repair: {{crews: {crews}}}", **blocks)
    assert course(text, np.arange(0.5, 150))[0] == down


@pytest.mark.parametrize("discount", [0, 0.1])
def test_the_totals_of_a_span(discount):
    """Both copies of A are down from 4 to 7, and all blocks from 11 on."""
    text, worth = model("parallel(2 * A) -> B", A=fixed(4, 3), B=fixed(11, 3)), lambda t: math.exp(-discount * t)
    down, whole = (worth(4) - worth(7) + worth(11) - worth(12), 1 - worth(12)) if discount else (4, 12)
    rewards = answer(text, Question(Kind.REWARDS, span=12, discount=discount)).rewards
    expected = {("failures", "A"): 2 * (worth(4) + worth(11)), ("down_time", "A"): 2 * down / (discount or 1)}
    expected |= {
        ("failures", "B"): worth(11),
        ("down_time", "B"): (worth(11) - worth(12)) / discount if discount else 1,
    }
    assert {key: one.value for key, one in rewards.items()} == pytest.approx(expected)
    values = answer(text, Question(Kind.SPAN, frozenset({"unavailability"}), span=12, discount=discount)).values
    assert (values["unavailability"].value, values["failure_frequency"].value) == pytest.approx((down / whole, 2 / 12))


def test_a_failure_after_the_window_spoils_a_mission_and_is_not_counted():
    """It is down from 4 to 7 and from 11 on, so missions of 2 can begin from 0 to 2 and from 7 to 9."""
    experiment = averages_for(simulator_of(model("A", A=fixed(4, 3))), Effort(1), (), span=10.0, missions=[2.0])
    tally = experiment.play(Luck(1), 1)
    found = experiment.values(tally)["failure_frequency"], *experiment.readiness(tally)
    assert [one.value for one in found] == pytest.approx([0.1, 0.4])


def test_blocks_that_fail_at_one_instant_queue_up_in_their_written_order():
    """A is repaired from 5 to 6, and B from 6 to 9."""
    blocks = {"A": fixed(5, 1, ", stock: {count: 1, lead_time: 1}"), "B": fixed(5, 3), "P": "{p: 1}"}
    assert course(model("A -> parallel(B, P)", "repair: {crews: 1}", **blocks), [5.5, 6.5, 8.5])[0] == [5.5]


def test_all_measures_of_a_fixed_cycle():
    """Up for 6, then down unnoticed for 1 and in repair for 3."""
    text = model("A", "repair: {planned_downtime: 2}", A=fixed(6, 3, ", hidden: 1, detection: {law: fixed, time: 1}"))
    result = rbd.loads(text).simulate([0, 2, 7], n=200, seed=1, availability=True)
    expected = {"availability": 0.6, "apparent_availability": 0.7, "utilisation": 0.5, "failure_frequency": 0.1}
    expected |= {"mean_up_time": 6, "mean_down_time": 4, "downtime_per_year": 0.4 * 8760}
    assert {key: getattr(result, key) for key in expected} == pytest.approx(expected, rel=1e-3)
    assert [point.operational_readiness for point in result.points] == pytest.approx([0.6, 0.4, 0], abs=1e-3)
    rewards = answer(text, Question(Kind.REWARDS)).rewards
    assert (rewards["failures", "A"].value, rewards["down_time", "A"].value) == pytest.approx((0.1, 0.4), rel=1e-3)


def test_any_law_meets_the_luck_of_an_exponential_one():
    hazard = life(model("A", A="{rate: 1, mttr: 1}"), with_repair=True)
    for keys, law in {
        "law: weibull, shape: 3, scale: 7": stats.weibull_min(3, scale=7),
        "law: uniform, low: 2, high: 5": stats.uniform(2, 3),
        "hazard: 2 * t": stats.weibull_min(2),
    }.items():
        found = life(model("A", A=f"{{{keys}, mttr: 1}}"), with_repair=True)
        assert found == pytest.approx(law.isf(math.exp(-hazard)), rel=1e-6)


def test_a_sum_of_stages_past_the_limit_of_convolution_is_drawn_stage_by_stage(monkeypatch):
    monkeypatch.setattr("rbd.laws.sums.MOST_CONVOLUTIONS", 0)
    stages = ", ".join(f"{{law: uniform, low: 0, high: {high}}}" for high in (1.25, 1.25, 2.5))
    result = rbd.loads(model("A", A=f"{{stages: [{stages}], mttr: 1}}")).simulate(n=10_000, seed=1, with_repair=True)
    assert (result.mttf, result.sd) == pytest.approx((2.5, 1.25 / math.sqrt(2)), rel=0.03)


def test_an_old_block_fails_at_the_hazard_of_its_age():
    """Under minimal repair the failures by a time are a Poisson count, whose mean is the cumulative hazard."""
    text = model("A", A="{law: weibull, shape: 3, scale: 2, restoration: 0, mttr: 1e-9}")
    (found,) = answer(text, Question(Kind.OVER_TIME, frozenset({"expected_failures"}), (6.0,)), 0.02).values[
        "expected_failures"
    ]
    assert found.value == pytest.approx(27, rel=0.02)


@pytest.mark.parametrize(
    ("text", "t", "unreliability"),
    [
        (model("standby(A, G, switch=0.5, failback=true)", A=fixed(9, 1), G="{rate: 0}"), 35, 7 / 8),
        (
            model("standby(A, G, failback=true)", A=fixed(9, 1, ", hidden: 0.5, detection_time: 1"), G="{rate: 0}"),
            35,
            7 / 8,
        ),
        (
            model(
                "parallel(A, B)",
                A="{rate: 0, test: {every: 20, duration: 1}}",
                B="{rate: 0, test: {every: 30, duration: 1}}",
            ),
            65,
            1,
        ),
        (model("standby(A, G, failback=true) -> C", A=fixed(9, 1), G="{rate: 0}", C="{q: 0.25}"), 35, 0.25),
        (model("parallel(standby(2 * A, switch=0.5), C)", A="{rate: 1, mttr: 1}", C="{q: 0.25}"), 35, 0.25),
        (model("parallel(A, C)", A="{rate: 1, test: 1}", C="{q: 0.25}"), 35, 0.25),
    ],
    ids=["changeover", "hidden failure", "tests at one time", "sure spare", "beside a changeover", "constant"],
)
def test_a_block_that_never_fails_keeps_the_system_up_only_while_it_is_at_work(text, t, unreliability):
    result = rbd.loads(text).simulate(t, n=2000, seed=1, with_repair=True)
    assert result.points[0].unreliability == pytest.approx(unreliability, abs=0.035)
    assert (result.mttf == math.inf) == (unreliability == 0.25)


def test_a_spare_that_never_fails_may_be_held_by_another_group():
    """A has it from 2 to 3, and B from 4 to 9. A fails again at 5."""
    graph = "standby(A, G, failback=true) -> parallel(standby(B, G, failback=true), P)"
    assert life(model(graph, A=fixed(2, 1), B=fixed(4, 5), G="{rate: 0}", P="{p: 1}"), with_repair=True) == 5
