"""Each route with bounds, stopped early on plants small enough for the unlumped chain: the bounds must hold."""

import random
from functools import cache

import numpy as np
import pytest
from scipy.linalg import expm

from rbd.io.reading import parse_model
from rbd.routing.modules import Modules
from rbd.routing.problem import Problem
from rbd.solvers.contract import Budget, Kind, Question, Refusal
from rbd.solvers.markov.crews.line import Line
from rbd.solvers.markov.crews.solver import BoundedQueue
from rbd.solvers.markov.crews.ticks import TickedCycle
from rbd.solvers.markov.dynamics import Dynamics
from rbd.solvers.markov.solver import behaviour_of
from rbd.solvers.markov.truncation.solver import TruncatedChain
from rbd.solvers.markov.truncation.workload import Workload
from tests.solvers.markov.plain_chain import PlainChain
from tests.solvers.markov.plants import Copies, Group, Plant, random_plant, run_plant, without_standby

SEEDS = [*range(1, 12), 18, 19, 20, 27]
"""None of these has a constant probability, or mixes fail-back with hidden failures: those have no proof."""
TIMES = np.array([0.05, 0.7, 30.0])


@cache
def plant_and_chain(seed):
    """A standby group that is the whole system has no proof, so each gets a block beside it."""
    plant = run_plant(seed, size=3 + (seed % 4 == 0), wear=0.05)
    plant.blocks["last"] = {"rate": 0.03, "repair_rate": 1.5}
    plant.graph = Group("k_of_n", (plant.graph, "last"), need=1 + seed % 2)
    return plant, PlainChain(plant)


def answers(text, question, solver):
    """For the whole system, at ever closer tolerances."""
    module = Modules(Problem(parse_model(text))).whole(question.kind)
    assert solver.estimate(module, question, Budget(0.1)).error == "bounds"
    return [solver.solve(module, question, Budget(tolerance)) for tolerance in (0.9, 0.1, 1e-6)]


def holds(low, truth, high):
    return np.all(low <= truth * (1 + 1e-8) + 1e-15) and np.all(truth * (1 - 1e-8) - 1e-15 <= high)


def check_steady(found, plain):
    rewards = np.transpose([plain.up, ~plain.up, plain.flow, ~plain.seems])
    names = "availability", "unavailability", "failure_frequency", "apparent_unavailability"
    for answer in found:
        low, high = np.transpose([answer.values[name].interval for name in names])
        assert holds(low, plain.limit() @ rewards, high)


def check_over_time(found, plain):
    truth = np.array([plain.at(t)[0] for t in TIMES]) @ np.transpose([plain.up, ~plain.up, plain.flow])
    for answer in found:
        low, high = (np.transpose(end.at(TIMES)) for end in answer.bounds)
        assert holds(low, truth, high)


def check_life(found, plain):
    truth = np.array([plain.stays_up(plain.start, t) for t in TIMES])
    for worst, best in (answer.bounds for answer in found):
        assert holds(worst.curves(TIMES).r, truth, best.curves(TIMES).r)
        assert holds(best.curves(TIMES).q - 1e-13, 1 - truth, worst.curves(TIMES).q + 1e-13)
        assert holds(worst.mean(), plain.mean_life(), best.mean())


@pytest.mark.parametrize("seed", SEEDS)
def test_the_steady_state_lies_within_the_bounds(seed):
    plant, plain = plant_and_chain(seed)
    found = answers(plant.text, Question(Kind.STEADY), TruncatedChain())
    check_steady(found, plain)
    assert found[-1].values["unavailability"].relative_error <= 1e-6


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_so_does_the_course_in_time(seed):
    plant, plain = plant_and_chain(seed)
    check_over_time(answers(plant.text, Question(Kind.OVER_TIME, times=tuple(TIMES)), TruncatedChain()), plain)


@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_and_the_first_failure(seed):
    plant, plain = plant_and_chain(seed)
    check_life(answers(plant.text, Question(Kind.FIRST_FAILURE, times=tuple(TIMES)), TruncatedChain()), plain)


@pytest.mark.parametrize("seed", SEEDS[::4])
@pytest.mark.parametrize("span", [None, 2.0])
def test_and_the_failures_and_the_down_time_of_each_block(seed, span):
    plant, plain = plant_and_chain(seed)
    weights = plain.limit() if span is None else plain.time_spent(span)
    for answer in answers(plant.text, Question(Kind.REWARDS, span=span), TruncatedChain()):
        for block in plant.blocks:
            found = answer.rewards["down_time", block]
            assert holds(found.low, weights @ plain.copies_down(block), found.high)
            found, unmended = answer.rewards["failures", block], span and plain.at(span)[0] @ plain.copies_down(block)
            assert holds(found.low, weights @ plain.repairs(block) + (unmended or 0), found.high)


def test_blocks_that_stay_failed_leave_the_system_at_rest_in_a_down_state():
    blocks = {"a": {"rate": 0.02}, "b": {"rate": 0.05}, "c": {"rate": 0.1, "repair_rate": 2}}
    plant = Plant(blocks, Group("k_of_n", ("a", "b", Copies(2, "c")), need=3), {"crews": 1})
    plain = PlainChain(plant)
    check_life(found := answers(plant.text, Question(Kind.FIRST_FAILURE, times=tuple(TIMES)), TruncatedChain()), plain)
    assert [law.mean() for law in found[-1].bounds] == pytest.approx([plain.mean_life()] * 2, rel=1e-5)
    check_over_time(answers(plant.text, Question(Kind.OVER_TIME, times=tuple(TIMES)), TruncatedChain()), plain)


def test_a_load_near_1_leaves_more_time_out_of_sight_than_in_it():
    plant = Plant({"a": {"rate": 0.2, "repair_rate": 1}}, Group("k_of_n", (Copies(4, "a"),), need=2), {"crews": 1})
    check_steady(answers(plant.text, Question(Kind.STEADY), TruncatedChain()), PlainChain(plant))


STOCKED = {"rate": 1e-4, "repair_rate": 2, "stock": {"count": 2, "lead_time": 0.1}}
SLOW_PARTS = STOCKED | {"hidden": 0.5, "detection_time": 1, "stock": {"count": 3, "lead_time": 30}}


@pytest.mark.parametrize("keys", [STOCKED, SLOW_PARTS, {"rate": 0.1, "repair_rate": 1}])
def test_what_is_proven_of_every_state_holds_in_each(keys):
    graph, cause = Group("k_of_n", (Copies(2, "a"), "b"), need=3), {"blocks": ["a"], "beta": 0.25}
    plant = Plant({"a": keys, "b": {"rate": 1e-3, "repair_rate": 3}}, graph, {"crews": 1}, [cause])
    module = Modules(Problem(parse_model(plant.text))).whole(Kind.STEADY)
    plain, workload = PlainChain(plant), Workload(Dynamics(behaviour_of(module, Kind.STEADY)).automaton)
    work = 1 / keys["repair_rate"] + keys.get("hidden", 0) + keys.get("stock", {}).get("lead_time", 0)
    assert workload.load == pytest.approx(2 * keys["rate"] * work + 1e-3 / 3)
    assert workload.failure_rate == pytest.approx(plain.flow.max())
    assert workload.rate >= -plain.generator.min()
    assert workload.longest >= plain.time_to_rest().max()


@pytest.mark.parametrize(
    ("solver", "kind", "keys"),
    [
        (TruncatedChain, Kind.STEADY, {"rate": 0.6, "repair_rate": 1}),
        (TruncatedChain, Kind.STEADY, {"p": 0.9}),
        (
            TruncatedChain,
            Kind.STEADY,
            STOCKED | {"stock": {"count": 1, "lead_time": {"law": "erlang", "shape": 2, "mean": 1}}},
        ),
        (BoundedQueue, Kind.OVER_TIME, {"rate": 0.6, "repair_rate": 1}),
        (BoundedQueue, Kind.FIRST_FAILURE, {"p": 0.9}),
        (BoundedQueue, Kind.STEADY, {"rate": 0.1, "law": "erlang", "shape": 2, "repair_rate": 1}),
        (BoundedQueue, Kind.STEADY, {"rate": 0.1}),
    ],
)
def test_no_bounds_are_offered_where_the_proof_fails(solver, kind, keys):
    graph = Group("k_of_n", (Copies(2, "a"), Copies(2, "b")), need=2)
    plant = Plant({"a": keys, "b": {"rate": 1e-3, "repair_rate": 3}}, graph, {"crews": 1})
    module = Modules(Problem(parse_model(plant.text))).whole(kind)
    assert isinstance(solver().estimate(module, Question(kind), Budget(0.1)), Refusal)


def queueing_plant(seed):
    """Five blocks of different paces at one to three crews, under loads from light to more than they can bear."""
    plant, draw = random_plant(seed), random.Random(seed)
    wear = [0.002, 0.05, 0.15, 1][seed % 4]
    blocks = {
        name: keys if "p" in keys else {"rate": wear * draw.uniform(0.1, 2), "repair_rate": draw.uniform(0.7, 5)}
        for name, keys in plant.blocks.items()
    }
    blocks["last"] = {"rate": wear * draw.random(), "repair_rate": 2 + draw.random()}
    return Plant(blocks, Group("k_of_n", (without_standby(plant.graph), "last"), 1 + seed % 2), {"crews": 1 + seed % 3})


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 7, 9, 10])
def test_the_aggregated_queue_holds_all_its_measures(seed):
    plain = PlainChain(plant := queueing_plant(seed))
    check_steady(found := answers(plant.text, Question(Kind.STEADY), BoundedQueue()), plain)
    if seed % 4 < 3:
        assert found[-1].values["unavailability"].relative_error <= 1e-6
        check_over_time(answers(plant.text, Question(Kind.OVER_TIME, times=tuple(TIMES)), BoundedQueue()), plain)
    for answer in answers(plant.text, Question(Kind.REWARDS), BoundedQueue()):
        for block, keys in plant.blocks.items():
            down, failures = (answer.rewards[name, block] for name in ("down_time", "failures"))
            truth = plain.limit() @ plain.copies_down(block)
            assert holds(down.low, truth, down.high)
            assert holds(failures.low, (plain.names.count(block) - truth) * keys.get("rate", 0), failures.high)


@pytest.mark.parametrize("seed", range(1, 6))
def test_and_the_life_of_a_system_that_seldom_fails(seed):
    draw = random.Random(seed)
    blocks = {f"b{i}": {"rate": draw.uniform(0.002, 0.03), "repair_rate": draw.uniform(1, 4)} for i in range(5)}
    pair, three = Group("k_of_n", ("b0", "b1")), Group("k_of_n", ("b2", "b3", "b4"), need=1 + seed % 2)
    graph = Group("bridge", tuple(blocks)) if seed % 3 else Group("k_of_n", (pair, three), need=2)
    plain = PlainChain(plant := Plant(blocks, graph, {"crews": 1 + seed // 4}))
    check_life(found := answers(plant.text, Question(Kind.FIRST_FAILURE), BoundedQueue()), plain)
    assert [law.mean() for law in found[-1].bounds] == pytest.approx([plain.mean_life()] * 2, rel=0.01)


@pytest.mark.parametrize("unit", [1e-3, 1e3])
@pytest.mark.parametrize(("rate", "spares"), [(0.03, 3), (0.002, 5), (0.06, 0)])
def test_a_queue_that_outgrows_its_line_is_still_enclosed(rate, spares, unit):
    """Equal blocks at one crew are a chain of births and deaths. Their tail has no error, so only its length tells."""
    failed = np.arange(15)
    rates = np.diag((14 - failed[:-1]) * rate, 1) + np.diag(np.ones(14), -1)
    generator, up = rates - np.diag(rates.sum(axis=1)), failed <= spares
    rewards = np.transpose([up, ~up, (failed == spares) * (14 - spares) * rate / unit])
    *course, settled = (expm(generator * t)[0] @ rewards for t in (*TIMES, 1e4))
    blocks = f"{{e: {{rate: {rate / unit}, mttr: {unit}}}, never: {{rate: 0}}}}"
    graph = f"k_of_n({14 - spares}, 14 * e)" + " -> never" * (unit > 1)
    module = Modules(Problem(parse_model(f"blocks: {blocks}\ngraph: {graph}\nrepair: {{crews: 1}}"))).whole(Kind.STEADY)
    found = BoundedQueue().solve(module, Question(Kind.STEADY), Budget(0.9)).values["unavailability"]
    assert found.low < settled[1] < found.high
    low, high = BoundedQueue().solve(module, Question(Kind.OVER_TIME), Budget(0.9)).bounds
    assert holds(np.transpose(low.at(TIMES * unit)), np.array(course), np.transpose(high.at(TIMES * unit)))
    if unit < 1:
        worst, best = BoundedQueue().solve(module, Question(Kind.FIRST_FAILURE), Budget(0.9)).bounds
        assert holds(worst.mean(), unit * np.linalg.inv(-generator[up][:, up])[0].sum(), best.mean())


@pytest.mark.parametrize("down", [False, True])
def test_cycles_that_are_lost_for_as_long_as_may_be_are_enclosed(down):
    """At a tick, a state at rest goes to one that is down for a tick, or out of sight for 50 ticks in the mean."""
    seen = np.array([[1, 0, 0], [0, 0.2, 0]])
    ticked = TickedCycle(np.array([seen, seen]), np.array([0, 1e-3, 1e-3]), 50, np.ones(3), pace=1.0)
    generator = np.array([[-0.201, 0.2, 1e-3], [1, -1, 0], [0.02, 0, -0.02]])
    t = np.array([0.1, 1, 3, 30, 1e4])
    truth = np.array([expm(generator * one)[0] for one in t]) @ [[1, 0], [0, 1], [not down, down]]
    low, high = ticked.at(t)[..., :2]
    assert holds(low, truth, high)
    assert (high - low)[:3].max() < 0.05


def test_a_line_clears_within_its_slowest_repairs():
    failure, repair = np.array([1e-3, 2e-3, 3e-3]), np.array([0.1, 0.5, 4])
    blocks = {f"b{i}": {"rate": failure[i], "repair_rate": repair[i]} for i in range(3)}
    longest = PlainChain(Plant(blocks, Group("k_of_n", tuple(blocks)), {"crews": 1})).time_to_rest().max()
    line = Line(failure, repair, crews=1, front=1, length=1)
    assert longest <= line.longest <= 1.02 * longest
    assert 12 <= line.time_to_rest < line.longest
    assert Line(100 * failure, repair, crews=1, front=1, length=3).longest == np.inf


@pytest.mark.parametrize("solver", [TruncatedChain, BoundedQueue])
def test_bounds_that_have_met_still_leave_room_for_rounding(solver):
    plant = Plant({"a": {"rate": 0.01, "repair_rate": 1}}, Group("k_of_n", (Copies(2, "a"),)), {"crews": 1})
    found = answers(plant.text, Question(Kind.STEADY), solver())[-1].values["availability"]
    assert found.low < 1.02 / 1.0202 < found.high
    low, high = answers(plant.text, Question(Kind.OVER_TIME, times=(0.05,)), solver())[-1].bounds
    plain = PlainChain(plant)
    assert low.at(TIMES).r[0] < plain.at(0.05)[0] @ plain.up < high.at(TIMES).r[0]


@pytest.mark.parametrize(
    "group",
    [
        Group("standby", ("lost", "gone")),
        Group("k_of_n", (Copies(2, Group("k_of_n", ("a", "b"), need=2)), "c"), need=1),
    ],
    ids=["stays failed", "copies that know their place"],
)
def test_groups_with_a_state_of_their_own_are_enclosed(group):
    blocks = {"lost": {"rate": 0.01}, "gone": {"rate": 0.02}, "a": {"rate": 0.01, "repair_rate": 1}}
    blocks |= {"b": {"rate": 0.02, "repair_rate": 3}, "c": {"rate": 0.03, "repair_rate": 2}}
    graph = Group("k_of_n", (group, Copies(2, "c"))) if group.function == "standby" else group
    plant = Plant({name: keys for name, keys in blocks.items() if repr(name) in repr(graph)}, graph, {"crews": 1})
    plain = PlainChain(plant)
    check_life(found := answers(plant.text, Question(Kind.FIRST_FAILURE), TruncatedChain()), plain)
    assert [law.mean() for law in found[-1].bounds] == pytest.approx([plain.mean_life()] * 2, rel=1e-5)


def test_a_fail_back_to_a_hidden_failure_has_no_bounds():
    blocks = {"a": {"rate": 0.01, "idle_rate": 0.01, "repair_rate": 1, "hidden": 0.5, "detection_time": 1}}
    graph = Group("k_of_n", (Copies(2, Group("standby", (Copies(2, "a"),), failback=True)),))
    module = Modules(Problem(parse_model(Plant(blocks, graph, {"crews": 1}).text))).whole(Kind.STEADY)
    assert isinstance(TruncatedChain().estimate(module, Question(Kind.STEADY), Budget(0.1)), Refusal)


def test_a_life_is_enclosed_if_it_can_end_only_out_of_sight():
    seen = np.array([[1.0, 0, 0]])
    ticked = TickedCycle(np.array([seen, seen]), np.array([0, 1e-3]), 5, np.array([1, 0, 0.01]), pace=1.0)
    generator, t = np.array([[-1e-3, 1e-3], [0.2, -0.21]]), np.array([1, 3, 30, 1e5])
    worst, best = ticked.lives(longest=5)
    assert holds(best.curves(t).q, np.array([1 - expm(generator * one)[0].sum() for one in t]), worst.curves(t).q)


@pytest.mark.parametrize("chance", [1e-4, 1e-3])
def test_cycles_of_thousands_of_ticks_are_enclosed(chance):
    """Each is down for 2,200 ticks, so none has ended by the first of these times."""
    seen = np.array([[1, 0, 0], *[[0, chance, 0]] * 2200])
    low, high = TickedCycle(np.array([seen, seen]), np.zeros(2202), 1, np.ones(3), pace=1.0).at(np.array([1800, 1e9]))
    assert holds(low[:, 1], np.array([-np.expm1(-1800 * chance), 1 - 1 / (1 + 2200 * chance)]), high[:, 1])


def test_sweeps_that_do_not_settle_prove_nothing(monkeypatch):
    monkeypatch.setattr("rbd.solvers.markov.crews.line.MOST_SWEEPS", 0)
    plant = queueing_plant(3)
    check_steady(answers(plant.text, Question(Kind.STEADY), BoundedQueue()), PlainChain(plant))
