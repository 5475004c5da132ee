"""Simulation against the exact routes, with which it shares no mathematics, on seeded random models of every kind."""

import pytest

import rbd
from tests.random_models import KINDS, exponential, random_model
from tests.solvers.simulation.random_systems import misses, with_repair, without_repair

TIMES = [0.3, 1.5]
FAR = 2.3
"""In half-widths of a 95% interval: four and a half standard errors."""


def assert_agree(simulated, exact):
    found = list(misses(simulated, exact))
    assert len(found) >= 2
    assert not [(key, miss) for key, miss in found if not miss < FAR]


def compare_lives(text, seed, **options):
    system = rbd.loads(text)
    simulated = system.simulate(TIMES, n=10_000, seed=seed, life=0.5, **options)
    assert_agree(simulated, system.eval(TIMES, life=0.5, **options))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_structures(kind, seed):
    compare_lives(random_model(seed, kind, size=12, law=exponential).text, seed)


@pytest.mark.parametrize("seed", range(10))
def test_any_laws_with_standby_and_common_causes(seed):
    compare_lives(without_repair(seed), seed)


@pytest.mark.parametrize("seed", range(3))
def test_short_circuits(seed):
    compare_lives(without_repair(seed, short=True), seed, mode="short")


@pytest.mark.parametrize("seed", range(12))
def test_first_failure_with_repair(seed):
    compare_lives(with_repair(seed), seed, with_repair=True)


@pytest.mark.parametrize("seed", range(12))
def test_availability(seed):
    system = rbd.loads(with_repair(seed))
    assert_agree(system.simulate(TIMES, n=1000, seed=seed, availability=True), system.availability(TIMES))


def test_given_an_age():
    compare_lives("{blocks: {e: {law: weibull, shape: 2, scale: 1}}, graph: bridge(5 * e)}", 1, given=0.2)


@pytest.mark.parametrize(
    "graph",
    [
        "k_of_n(40000, 100000 * A)",
        "k_of_n(3, 200 * A, 300 * B)",
        "k_of_n(498, 200 * A, 300 * B)",
        "series(100000 * parallel(A, B))",
        "parallel(30 * series(A, 2 * B))",
        "series(20 * standby(2 * A))",
    ],
)
def test_many_copies(graph):
    system = rbd.loads("blocks: {A: {rate: 1}, B: {law: weibull, shape: 2, scale: 1}}\ngraph: " + graph)
    median = system.life(0.5)
    assert_agree(system.simulate(median, n=5000, seed=1), system.eval(median))


def test_copies_of_a_law_whose_curve_is_past_a_limit(monkeypatch):
    """The shortest of 20 sums of two uniform stages outlasts 0.3 with probability (1 - 0.3^2 / 2)^20."""
    monkeypatch.setattr("rbd.laws.sums.MOST_CONVOLUTIONS", 0)
    stage = "{law: uniform, low: 0, high: 1}"
    system = rbd.loads(f"blocks: {{A: {{stages: [{stage}, {stage}]}}}}\ngraph: series(20 * A)")
    with pytest.raises(rbd.LimitError):
        system.eval(0.3)
    assert system.simulate(0.3, n=10_000, seed=1).points[0].reliability == pytest.approx(0.955**20, abs=0.02)


@pytest.mark.parametrize("need", [2, 19])
def test_a_rank_among_equal_copies_is_a_sum_of_gaps(need):
    result = rbd.loads(f"{{blocks: {{A: {{rate: 1}}}}, graph: 'k_of_n({need}, 20 * A)'}}").simulate(n=50_000, seed=1)
    assert result.mttf == pytest.approx(sum(1 / left for left in range(need, 21)), rel=0.01)
