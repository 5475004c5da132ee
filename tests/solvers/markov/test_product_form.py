"""The product form of blocks that share crews and one repair law, against the unlumped chain and against sums."""

import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import rbd
from rbd.io.reading import parse_model
from rbd.routing.modules import Modules
from rbd.routing.problem import Problem
from rbd.solvers.contract import Budget, Kind, Question, Refusal
from rbd.solvers.markov.crews.product_form import ProductForm
from tests.solvers.markov.plain_chain import PlainChain
from tests.solvers.markov.plants import Copies, Group, Plant, random_plant, without_standby


def solved(plant, kind):
    module, question = Modules(Problem(parse_model(plant.text))).whole(kind), Question(kind)
    offer = ProductForm().estimate(module, question, Budget())
    return None if isinstance(offer, Refusal) else ProductForm().solve(module, question, Budget())


def with_one_repair_law(seed):
    plant, draw = random_plant(seed, size=4 + seed % 2), random.Random(seed)
    blocks = {
        name: keys if "p" in keys else keys | {"rate": draw.uniform(0.1, 2), "repair_rate": 3}
        for name, keys in plant.blocks.items()
    }
    return Plant(blocks, without_standby(plant.graph), {"crews": 1 + seed % 2})


SPARES = Plant(
    {"a": {"rate": 1, "idle_rate": 0.3, "repair_rate": 3}, "b": {"rate": 0.4, "repair_rate": 3}},
    Group("k_of_n", (Group("standby", (Copies(3, "a"),), need=2), Copies(2, "b")), need=2),
    {"crews": 2},
)
WARM_PAIR = replace(SPARES, graph=Group("k_of_n", (Group("standby", (Copies(2, "a"),)), "b")), repair={"crews": 1})


@pytest.mark.parametrize("plant", [*map(with_one_repair_law, range(4, 14)), SPARES, WARM_PAIR])
def test_it_agrees_with_the_unlumped_chain(plant):
    plain, found = PlainChain(plant), solved(plant, Kind.STEADY).values
    names = "availability", "unavailability", "failure_frequency", "apparent_unavailability"
    expected = plain.limit() @ np.transpose([plain.up, ~plain.up, plain.flow, ~plain.seems])
    assert [found[name].value for name in names] == pytest.approx(expected, rel=1e-9)
    for block in plant.blocks if "standby" not in plant.text else ():
        down = solved(plant, Kind.REWARDS).rewards["down_time", block].value
        assert down == pytest.approx(plain.limit() @ plain.copies_down(block), rel=1e-9)


@pytest.mark.parametrize("keys", [{"repair_rate": 2.9}, {"priority": 1}])
def test_it_is_not_used_where_it_does_not_hold(keys):
    blocks = {f"b{i}": {"rate": 1 + i, "repair_rate": 3} | (keys if i else {}) for i in range(3)}
    plant = Plant(blocks, Group("k_of_n", tuple(blocks), need=2), {"crews": 1})
    plain = PlainChain(plant)
    assert rbd.loads(plant.text).availability().availability == pytest.approx(plain.limit() @ plain.up, rel=1e-10)


def test_sixty_worn_blocks_in_series_are_exact():
    """k blocks at one crew have the weight k! times the product of their loads. Only the empty one is up."""
    blocks = {f"b{i}": {"law": "uniform", "low": 0, "high": 2000 + 100 * i, "mttr": 8} for i in range(60)}
    model = {"blocks": blocks, "graph": f"series({', '.join(blocks)})", "repair": {"crews": 1}}
    sums = np.poly([-8 / (1000 + 50 * i) for i in range(60)])
    result = rbd.loads(json.dumps(model)).availability()
    assert (result.method, result.exact) == ("product-form", True)
    assert 1 / result.availability == pytest.approx(sum(math.factorial(k) * one for k, one in enumerate(sums)))


@pytest.mark.parametrize(("rate", "crews", "answers"), [(1e-3, 1, True), (0.02, 9, True), (5e-3, 1, False)])
def test_a_long_queue_is_cut_off_only_where_that_cannot_show(rate, crews, answers):
    """Three hundred equal blocks are a chain of births and deaths."""
    plant = Plant({"e": {"rate": rate, "repair_rate": 1}}, Group("k_of_n", (Copies(300, "e"),), 295), {"crews": crews})
    failed = np.arange(301)
    weights = np.cumprod([1, *((300 - failed[:-1]) * rate / np.minimum(failed[1:], crews))])
    steady, rewards = solved(plant, Kind.STEADY), solved(plant, Kind.REWARDS)
    assert bool(steady) == answers
    if steady:
        assert steady.values["unavailability"].value == pytest.approx(weights[6:].sum() / weights.sum(), rel=1e-11)
    if rewards:
        down = weights @ failed / weights.sum()
        found = [rewards.rewards[name, "e"].value for name in ("down_time", "failures")]
        assert found == pytest.approx([down, (300 - down) * rate], rel=1e-11)


@pytest.mark.parametrize(
    "other",
    [{"rate": 2}, {"idle_rate": 0}, {"hidden": 1, "detection_time": 1}, {"law": "erlang", "shape": 2}],
    ids=str,
)
def test_a_standby_group_is_one_class_only_if_its_items_are_plain_and_equal(other):
    blocks = WARM_PAIR.blocks | {"c": WARM_PAIR.blocks["a"] | other}
    group = Group("standby", ("a", "c") if len(other) == 1 else (Copies(2, "c"),))
    assert solved(Plant(blocks, Group("k_of_n", (group, "b")), {"crews": 1}), Kind.STEADY) is None
