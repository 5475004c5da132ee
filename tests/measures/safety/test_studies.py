"""The other commands on a safety function."""

import math

import numpy as np
import pytest

import rbd
from tests.measures.safety.plain_function import random_function
from tests.measures.safety.test_exact_routes import close, mean_down, system

PAIR = "parameters: {T: 1000, lam: 1e-5}\nblocks: {v: {rate: lam, test: T}}\ngraph: parallel(2 * v)"


def pair(rate, period):
    return 2 * mean_down(rate, period) - mean_down(2 * rate, period)


def test_the_plot_of_a_tested_system_is_its_sawtooth_over_the_bands(tmp_path):
    plot = rbd.loads(PAIR).plot(tmp_path / "pfd.svg")
    ((curve,),) = (panel.curves for panel in plot.panels)
    assert curve.mean == close(pair(1e-5, 1000), 6)
    assert curve.y == pytest.approx(np.expm1(-1e-5 * (curve.x % 1000)) ** 2, rel=1e-8, abs=1e-20)
    assert curve.y.max() == close(math.expm1(-0.01) ** 2)
    assert "SIL 4" in (tmp_path / "pfd.svg").read_text()


def test_the_longest_interval_that_meets_a_target():
    function = rbd.loads(PAIR)
    assert pair(1e-5, function.solve("T", "pfd_avg <= 1e-3").value) == close(1e-3, 7)
    period = function.solve("T", "pfh <= 1e-7").value
    assert math.expm1(-1e-5 * period) ** 2 / period == close(1e-7, 7)


def test_sensitivity():
    found = rbd.loads(PAIR).with_parameters(T=10000).sensitivity(of="pfd_avg")
    slope = math.log(pair(1e-5, 10010) / pair(1e-5, 10000 / 1.001)) / (2 * math.log(1.001))
    assert (found.parameters["T"].elasticity, found.blocks["v"].elasticity) == close((slope, slope), 5)


@pytest.mark.parametrize("seed", range(10))
def test_the_simulator_agrees_with_the_exact_route(seed):
    """Within twice its interval, which is four standard errors."""
    function = rbd.loads(random_function(seed).text)
    exact, sampled = function.availability([3.1]), function.simulate(3.1, availability=True, n=2000, seed=seed)
    for truth, sample, keys in (
        (exact, sampled, ("unavailability", "failure_frequency")),
        (exact.points[0], sampled.points[0], ("unavailability", "expected_failures")),
    ):
        for key in keys:
            low, high = getattr(sample, f"{key}_ci")
            assert low - (high - low) / 2 <= getattr(truth, key) <= high + (high - low) / 2, key


@pytest.mark.parametrize(
    ("keys", "graph", "hinted"),
    [("6 months", "parallel(2 * v)", True), ("2", "parallel(2 * v)", False), ("6 months", "series(2 * v)", False)],
)
def test_a_long_detection_time_in_a_redundant_group_gets_a_hint(run, keys, graph, hinted):
    model = f"blocks: {{v: {{rate: 1e-6, mttr: 8, hidden: 1, detection_time: {keys}}}}}\ngraph: {graph}"
    for command in ("availability", "safety"):
        assert ("write test:" in run(f"{command} model.yaml", model).err) == hinted


def test_availability_says_that_an_imperfect_test_never_settles():
    result = system("v: {rate: 1e-6, test: {every: 1y, coverage: 0.9}}", "v").availability()
    assert result.unavailability == close(1) and "10% of its hidden failures" in result.notes[0]
