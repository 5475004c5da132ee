"""The time to the first system failure while redundant blocks are repaired."""

import json
import math

import pytest

import rbd
from tests.solvers.markov.plain_chain import PlainChain
from tests.solvers.markov.plants import random_plant


def system(blocks, graph):
    return rbd.loads(f"blocks: {{{blocks}}}\ngraph: {graph}")


@pytest.mark.parametrize("seed", range(80))
def test_it_agrees_with_the_unlumped_chain(seed):
    plant = random_plant(seed, unrepaired=0.3)
    plain, result = PlainChain(plant), rbd.loads(plant.text).eval(0.7, with_repair=True)
    assert result.points[0].reliability == pytest.approx(plain.stays_up(plain.start, 0.7), rel=1e-10)
    if not any("p" in keys for keys in plant.blocks.values()):
        assert result.mttf == pytest.approx(plain.mean_life(), rel=1e-9)


def test_a_stiff_pair_keeps_its_digits():
    result = system("e: {rate: 1e-9, mttr: 1}", "parallel(2 * e)").eval(1000, life=0.5, with_repair=True)
    mean = (3e-9 + 1) / 2e-18
    assert (result.mttf, result.life[0].t) == pytest.approx((mean, mean * math.log(2)), rel=1e-11)
    assert result.points[0].unreliability == pytest.approx((1000 - 1 / (1 + 3e-9)) / mean, rel=1e-11, abs=0)


def test_a_block_in_series_with_the_rest_may_age():
    blocks = "e: {rate: 0.01, mttr: 10}, w: {law: weibull, shape: 2, scale: 1000, mttr: 5}"
    pair = system(blocks, "parallel(2 * e)").reliability(500, with_repair=True)
    whole = system(blocks, "series(w, 300 * parallel(2 * e))").reliability(500, with_repair=True)
    assert whole == pytest.approx(math.exp(-0.25) * pair**300, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    ("keys", "graph", "method"),
    [
        ("rate: 1, mttr: 1", "parallel(2 * e)", "markov"),
        ("rate: 1, mttr: 1", "series(2 * e)", "decompose"),
        ("rate: 1", "bridge(5 * e)", "pivot"),
    ],
)
def test_the_result_names_its_route(keys, graph, method):
    assert system(f"e: {{{keys}}}", graph).eval(1, with_repair=True).method == method


def test_a_redundant_block_that_ages_needs_a_tolerance():
    with pytest.raises(rbd.LimitError, match=r"life of block 'w'.*tolerance"):
        system("w: {law: weibull, shape: 2, scale: 1000, mttr: 5}", "parallel(2 * w)").mttf(with_repair=True)


def test_a_chain_that_is_sure_to_be_too_large_is_refused():
    blocks = {f"b{i}": {"rate": 1 + i, "mttr": 1} for i in range(30)}
    with pytest.raises(rbd.LimitError, match="200,000 states"):
        rbd.loads(json.dumps({"blocks": blocks, "graph": f"parallel({', '.join(blocks)})"})).mttf(with_repair=True)


def test_short_circuits_are_not_repaired():
    with pytest.raises(rbd.InputError, match="open failures only"):
        system("e: {rate: 1, mttr: 1, short: {rate: 1}}", "series(2 * e)").eval(1, mode="short", with_repair=True)
