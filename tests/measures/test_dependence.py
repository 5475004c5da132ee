"""Common causes and the two failure modes, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

import rbd


def common(keys, graph, beta=0.1):
    return rbd.loads(f"blocks:\n  A, B: {{{keys}}}\ngraph: {graph}\ncommon_cause: [{{blocks: [A, B], beta: {beta}}}]")


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ("rate: 1e-3", stats.expon(scale=1000)),
        ("law: weibull, shape: 2, scale: 500", stats.weibull_min(2, scale=500)),
        ("law: lognormal, mu: 6, sigma: 1", stats.lognorm(1, scale=math.exp(6))),
        ("law: uniform, low: 0, high: 1000", stats.uniform(0, 1000)),
    ],
)
@pytest.mark.parametrize("beta", [0, 0.1, 1])
def test_a_shock_takes_its_share_of_the_hazard(keys, law, beta):
    t = np.array([10.0, 700.0])
    own, shock = law.sf(t) ** (1 - beta), law.sf(t) ** beta
    assert common(keys, "parallel(A, B)", beta).reliability(t) == pytest.approx(shock * (2 * own - own**2), rel=1e-12)
    assert common(keys, "series(A, B)", beta).reliability(t) == pytest.approx(shock * own**2, rel=1e-12)


def test_a_constant_probability_is_shared_out_by_its_q():
    shock, own = 1e-13, 9e-13
    assert common("q: 1e-12", "parallel(A, B)").unreliability() == pytest.approx(shock + own**2, rel=1e-13, abs=0)


def test_a_shock_reaches_across_branches():
    system = rbd.loads("""
        blocks: {A: {q: 0.2}, B: {q: 0.2}, C: {p: 0.7}, D: {p: 0.6}}
        graph: parallel(series(A, C), B, D)
        common_cause: [{blocks: [A, B], beta: 0.25}]
    """)
    assert system.unreliability() == pytest.approx(0.4 * (0.05 + 0.95 * (1 - 0.85 * 0.7) * 0.15), rel=1e-13)


def test_a_shock_hits_a_waiting_spare():
    assert common("rate: 1e-3", "standby(A, B)").reliability(1000) == pytest.approx(math.exp(-1) * 1.9, rel=1e-12)
    own = stats.gamma(2, scale=1 / 0.9)
    ageing = common("law: erlang, shape: 1, rate: 1", "standby(A, B)")
    assert ageing.reliability(2) == pytest.approx(math.exp(-0.2) * own.sf(2), rel=1e-10)


RELAYS = """
    blocks:
      K: {q: 0.1, short: {q: 0.05}}
      wire: {q: 0.01}
    graph: %s
"""


@pytest.mark.parametrize(
    ("graph", "opens", "shorts"),
    [
        ("series(2 * K)", 1 - 0.9**2, 0.05**2),
        ("parallel(2 * K)", 0.1**2, 1 - 0.95**2),
        ("series(2 * parallel(2 * K))", 1 - 0.99**2, (1 - 0.95**2) ** 2),
        ("bridge(5 * K)", 2e-2 + 2e-3 - 5e-4 + 2e-5, 2 * 0.05**2 + 2 * 0.05**3 - 5 * 0.05**4 + 2 * 0.05**5),
        ("series(K, wire)", 1 - 0.9 * 0.99, 0),
    ],
)
def test_each_mode_is_a_question_of_its_own(graph, opens, shorts):
    system = rbd.loads(RELAYS % graph)
    found = [system.eval(mode=mode).points[0].unreliability for mode in ("open", "short")]
    assert found == pytest.approx([opens, shorts], rel=1e-13, abs=0)


@pytest.mark.parametrize("graph", ["k_of_n(2, 3 * K)", "standby(2 * K)"])
def test_voters_and_standby_have_no_short_mode(graph):
    system = rbd.loads(f"blocks: {{K: {{rate: 1, short: {{rate: 2}}}}}}\ngraph: {graph}")
    with pytest.raises(rbd.InputError, match="no short mode"):
        system.eval(mode="short")
