"""A chain over time, by squaring and by uniformisation, against the binomial law of independent blocks."""

import numpy as np
import pytest
from scipy.stats import binom

from rbd.errors import LimitError
from rbd.solvers.markov.chain import Chain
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
