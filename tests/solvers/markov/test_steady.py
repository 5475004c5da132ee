"""The long run of a chain, by each of its solvers, against product forms."""

import math
from functools import reduce

import numpy as np
import pytest

from rbd.errors import LimitError
from rbd.solvers.markov import dissection, iteration
from rbd.solvers.markov.chain import Chain
from rbd.solvers.markov.iteration import first_guess, iterate
from rbd.solvers.markov.steady import limit, moments, stationary


def chain_of(size, moves, exits=None):
    tails, heads, rates = map(np.array, zip(*moves, strict=True))
    return Chain(np.eye(1, size)[0], tails, heads, rates * 1.0, np.zeros(size) if exits is None else np.array(exits))


def rings(*rates):
    """Independent rings side by side. A ring of over two states is not reversible; its stays give its distribution."""
    shape = [len(ring) for ring in rates]
    states = np.arange(math.prod(shape)).reshape(shape)
    moves = [
        (tail, head, ring[place])
        for axis, ring in enumerate(rates)
        for place in range(len(ring))
        for tail, head in zip(
            states.take(place, axis).flat, states.take((place + 1) % len(ring), axis).flat, strict=True
        )
    ]
    stays = reduce(np.kron, (1 / np.array(ring) for ring in rates))
    return chain_of(states.size, moves), stays / stays.sum()


@pytest.mark.parametrize(
    "rates",
    [
        [(1e-7, 1.0, 0.5)] * 4,
        [np.geomspace(1e-9, 1, 1500)],
        [np.geomspace(1e-7, 1, 50), np.geomspace(1e-12, 1e-9, 40)],
        [np.geomspace(1e-7, 1, 12) * 10.0**-axis for axis in range(3)],
    ],
    ids=["dense", "path", "plane", "cube"],
)
def test_elimination_keeps_the_digits_of_every_state(rates):
    chain, expected = rings(*rates)
    np.testing.assert_allclose(stationary(chain), expected, rtol=1e-12)


@pytest.mark.parametrize("ring", [(1e-7, 1.0, 0.3), (1.0, 2.0, 3.0), (1.0, 1e-4, 1.0)])
def test_iteration_keeps_them_too_across_seven_decades_of_pace(ring):
    chain, expected = rings(*(np.array(ring) * 10.0**-axis for axis in range(7)))
    rates = chain.matrix()
    np.testing.assert_allclose(iterate(rates, first_guess(rates)), expected, rtol=1e-10)


@pytest.mark.parametrize("size", [100, 3000])
@pytest.mark.parametrize("ratio", [1e-6, 1e6])
def test_probabilities_may_span_more_than_floats_can(size, ratio):
    moves = [move for state in range(size - 1) for move in ((state, state + 1, ratio), (state + 1, state, 1))]
    weights = stationary(chain_of(size, moves))[:: 1 if ratio < 1 else -1]
    np.testing.assert_allclose(weights[:40], (1 - 1e-6) * 1e-6 ** np.arange(40), rtol=1e-12)


def test_a_chain_ends_up_in_each_final_class_by_its_chance():
    chain = chain_of(4, [(0, 1, 1), (0, 2, 3), (2, 3, 1), (3, 2, 2)])
    np.testing.assert_allclose(limit(chain), [0, 1 / 4, 1 / 2, 1 / 4])


def test_the_moments_of_stages_in_a_row_add_up():
    assert moments(chain_of(3, [(0, 1, 1), (1, 2, 2)], [0, 0, 4.0])) == pytest.approx((1.75, 1 + 1 / 4 + 1 / 16))


def test_a_chain_that_may_never_end_has_no_mean():
    assert moments(chain_of(2, [(0, 1, 1)], [1.0, 0])) == (math.inf, math.inf)


def test_a_chain_too_wide_to_eliminate_is_iterated(monkeypatch):
    monkeypatch.setattr(dissection, "WIDEST_FRONT", 10)
    chain, expected = rings(*[(1e-3, 1.0, 0.5)] * 5)
    np.testing.assert_allclose(stationary(chain), expected, rtol=1e-10)
    monkeypatch.setattr(iteration, "MOST_ROUNDS", 1)
    with pytest.raises(LimitError, match="could not be balanced"):
        stationary(chain)


def test_a_chain_that_falls_apart_has_no_balance():
    with pytest.raises(LimitError, match="could not be balanced"):
        stationary(chain_of(3, [(0, 1, 1), (1, 0, 1)]))
