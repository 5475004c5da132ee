"""Each route with bounds, stopped early on plants small enough for the unlumped chain: the bounds must hold."""

import random
from functools import cache

import numpy as np
import pytest
from scipy.linalg import expm

from rbd.io.reading import parse_model
from rbd.routing.modules import Modules
from rbd.routing.problem import Problem
from rbd.solvers.contract import Budget, Kind, Question
from rbd.solvers.markov.crews.solver import BoundedQueue
from rbd.solvers.markov.truncation.solver import TruncatedChain
from tests.solvers.markov.plain_chain import PlainChain
from tests.solvers.markov.plants import Group, Plant, random_plant, run_plant, without_standby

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
def test_and_the_time_that_each_block_is_down(seed, span):
    plant, plain = plant_and_chain(seed)
    weights = plain.limit() if span is None else plain.time_spent(span)
    for answer in answers(plant.text, Question(Kind.REWARDS, span=span), TruncatedChain()):
        for block in plant.blocks:
            found = answer.rewards["down_time", block]
            assert holds(found.low, weights @ plain.copies_down(block), found.high)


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


def test_a_queue_that_outgrows_its_line_is_still_enclosed():
    """Equal blocks at one crew are a chain of births and deaths. Their tail has no error, so only its length tells."""
    failed = np.arange(14)
    rates = np.diag((14 - failed) * 0.03, 1) + np.diag(np.ones(14), -1)
    generator, down = rates - np.diag(rates.sum(axis=1)), np.arange(15) > 3
    text = "blocks: {e: {rate: 0.03, mttr: 1}}\ngraph: k_of_n(11, 14 * e)\nrepair: {crews: 1}"
    *course, settled = (expm(generator * t)[0] @ down for t in (*TIMES, 1e3))
    module = Modules(Problem(parse_model(text))).whole(Kind.STEADY)
    found = BoundedQueue().solve(module, Question(Kind.STEADY), Budget(0.9)).values["unavailability"]
    assert found.low < settled < found.high
    low, high = BoundedQueue().solve(module, Question(Kind.OVER_TIME), Budget(0.9)).bounds
    assert holds(low.at(TIMES).q, np.array(course), high.at(TIMES).q)
