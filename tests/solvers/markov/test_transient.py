"""A chain over time, by squaring and by uniformisation, against the binomial law of independent blocks."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from rbd.errors import LimitError
from rbd.solvers.markov.chain import Chain
from rbd.solvers.markov.passage import Passage, time_in
from rbd.solvers.markov.transient import Transient
from rbd.solvers.markov.uniformisation import Uniformisation


def failed_among(count, failure, repair):
    failed = np.arange(count)
    rates = np.append((count - failed) * failure, (failed + 1) * repair)
    tails, heads = np.append(failed, failed + 1), np.append(failed + 1, failed)
    return Chain(np.eye(1, count + 1)[0], tails, heads, rates, np.zeros(count + 1))


@pytest.mark.parametrize("count", [6, 300])
@pytest.mark.parametrize("failure", [1e-7, 1e-2])
def test_each_state_keeps_its_digits_at_any_time(count, failure):
    t = np.array([1e-6, 0.3, 5, 1e4, 1e20, np.inf])
    found, ended = Transient(failed_among(count, failure, 1.0), np.eye(count + 1, 7)).at(t)
    down = -np.expm1(-(failure + 1) * t) * failure / (failure + 1)
    np.testing.assert_allclose(found, binom.pmf(np.arange(7), count, down[:, None]), rtol=1e-10)
    assert not ended.any()


def test_a_time_out_of_reach_is_refused():
    method = Uniformisation(failed_among(300, 1.0, 1.0), np.ones((301, 1)), most_ticks=500)
    with pytest.raises(LimitError, match="ask for an earlier time"):
        method.at(np.array([100.0]))


@pytest.mark.parametrize(("count", "ending"), [(6, 0.3), (260, 1e-3)])
def test_a_chain_that_ends_is_followed_past_the_smallest_float(count, ending):
    """Each failed block ends it at a rate, and a tenth has ended at the start. One block has two roots."""
    chain = failed_among(count, 0.1, 1.0)
    life = Passage(replace(chain, start=0.9 * chain.start, exits=ending * np.arange(count + 1), lost=0.1))
    t, (slow, fast) = np.array([1e-3, 0.3, 5, 60, 200, 1e5, 1e9]), np.sort(np.roots([1, -1.1 - ending, 0.1 * ending]))
    early = np.exp((slow - fast) * t)
    log_r = np.log(0.9) + count * (np.log((fast - slow * early) / (fast - slow)) - slow * t)
    hazard = count * slow * fast * (1 - early) / (fast - slow * early)
    np.testing.assert_allclose([life.log_reliability(t), life.hazard(t)], [log_r, hazard], rtol=1e-9)
    np.testing.assert_allclose(life.curves(t), [np.exp(log_r), -np.expm1(log_r), hazard * np.exp(log_r)], rtol=1e-9)


@pytest.mark.parametrize("discount", [0, 1e-7, 50])
def test_a_total_takes_in_a_start_that_is_over_in_a_moment(discount):
    def annuity(rate):
        return -np.expm1(-rate * 1e7) / rate if rate else 1e7

    chain = Chain(np.eye(2)[0], np.array([0]), np.array([1]), np.array([1e3]), np.zeros(2))
    found = Transient(chain, np.eye(2)).accumulated(1e7, discount)
    assert found == pytest.approx([annuity(1e3 + discount), annuity(discount) - annuity(1e3 + discount)], rel=1e-9)


@pytest.mark.parametrize(
    ("field", "place", "value", "mean"),
    [
        ("rates", 0, 2, 60),
        ("rates", 5, 1, 60.5),
        ("heads", 0, 11, 55),
        ("tails", 1, 0, math.inf),
        ("exits", 0, 2, 30),
        ("start", slice(2), [0, 1], 59.5),
        ("start", slice(2), [0.5, 0.5], 59.75),
    ],
)
def test_only_equal_stages_in_a_row_are_an_erlang_law(field, place, value, mean):
    places = np.arange(119)
    chain = Chain(np.eye(120)[0], places, places + 1, np.full(119, 2.0), 2 * np.eye(120)[-1])
    getattr(chain, field)[place] = value
    assert time_in(chain, np.ones(120, bool)).mean() == pytest.approx(mean)
