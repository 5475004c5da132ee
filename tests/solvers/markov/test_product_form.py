"""The product form of blocks that share crews and one repair law, against the unlumped chain and against sums."""

import json
import math
import random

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


@pytest.mark.parametrize("plant", [*map(with_one_repair_law, range(4, 14)), SPARES])
def test_it_agrees_with_the_unlumped_chain(plant):
    plain, found = PlainChain(plant), solved(plant, Kind.STEADY).values
    names = "availability", "unavailability", "failure_frequency", "apparent_unavailability"
    expected = plain.limit() @ np.transpose([plain.up, ~plain.up, plain.flow, ~plain.seems])
    assert [found[name].value for name in names] == pytest.approx(expected, rel=1e-9)
    for block in plant.blocks if plant is not SPARES else ():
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
