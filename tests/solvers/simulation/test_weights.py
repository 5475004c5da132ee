"""The estimates for rare events, put to common ones: there every term counts, and a wrong weight shows at once."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import rbd
from rbd.solvers.simulation import forcing
from rbd.solvers.simulation.engine import Forcing, watches
from rbd.solvers.simulation.forcing import Sampling, Trial
from rbd.solvers.simulation.kernel import tables
from rbd.solvers.simulation.layout.rows import table
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.rare import AtTimes, LongLife, octaves
from rbd.solvers.simulation.statistics.moments import Moments
from tests.solvers.simulation.known_answers import simulator_of

EARLY = "{mixture: [{weight: 0.3, law: uniform, low: 0, high: 1}, {weight: 0.7, rate: 0}]}"
MATURING = f"{{blocks: {{A: {{rate: 0.2}}, B: {EARLY}}}, graph: A -> B}}"
TIMES = np.linspace(0, 150, 150_001)
ALIVE = np.exp(-0.2 * TIMES) * (1 - 0.3 * np.minimum(TIMES, 1))
"""Its reliability."""


def plain(text, repair=False):
    return Sampling(simulator_of(text, repair).engine, 1, 1)


def assert_close(found, expected, width=0.03):
    """Within twice the half-width of an interval that is itself narrow."""
    assert abs(found.value - expected) <= found.high - found.low < 2 * width * expected


def forced(text, level_rate, epochs):
    engine = simulator_of(text).branching_engine
    end, rate, focus = zip(*epochs, strict=True)
    levels = np.full(len(engine.program.state["debts"]), level_rate)
    return replace(engine, forcing=Forcing(levels, table(tables.Epoch, len(end), end=end, rate=rate, focus=focus), 0.0))


def down(rate, t):
    """One block with a mean repair time of 1."""
    return rate / (rate + 1) * -math.expm1(-(rate + 1) * t)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{blocks: {A: {rate: 0.2, mttr: 1}}, graph: parallel(3 * A)}", down(0.2, 3) ** 3),
        (
            "{blocks: {A: {rate: 0.2, mttr: 1}}, graph: series(3 * parallel(2 * A))}",
            1 - (1 - down(0.2, 3) ** 2) ** 3,
        ),
        (
            "{blocks: {A: {law: weibull, shape: 2, scale: 6, repair: {law: fixed, time: 9}}}, graph: parallel(3 * A)}",
            (-math.expm1(-0.25)) ** 3,
        ),
        ("{blocks: {A: {rate: 0.1}}, graph: 'sharing(1, 2 * A, exponent=2)'}", math.expm1(-0.6) ** 2),
        ("{blocks: {A: {q: 0.1}, B: {rate: 0.2, mttr: 1}}, graph: 'parallel(2 * A, B)'}", 0.01 * down(0.2, 3)),
        (
            "{blocks: {A: {law: fixed, time: 1, repair: {law: lognormal, mu: -6, sigma: 3}}}, graph: A}",
            None,
        ),
    ],
    ids=["levels", "groups", "wear", "load", "outcomes", "long repair"],
)
def test_forced_failures_leave_the_chance_of_being_down_as_it_is(text, expected):
    engine = forced(text, 0.7, [(1.0, 0.3, 0.5), (2.0, 0.0, 1.0), (2.6, 0.9, 0.6), (math.inf, 0.5, 1.0)])
    time = 3.0 if expected else 1.9
    experiment = AtTimes(Sampling(engine, 1, 1), [time], False, (), focused=True)
    found = experiment.values(experiment.play(Luck(1), 30_000), time)["unavailability"]
    assert_close(found, expected or stats.norm.sf((math.log(0.9) + 6) / 3), 0.1)


def test_a_history_and_its_branches_weigh_one_at_every_time():
    """Z is never up, so every moment is logged. It counts as no arrival, as no branch brought it about."""
    blocks = "A: {rate: 0.1, mttr: 1, hidden: 0.02, detection_time: 2}, Z: {q: 1}"
    text = f"{{blocks: {{{blocks}}}, graph: 'series(2 * parallel(2 * A), Z)'}}"
    periods = forced(text, 0.5, [(math.inf, 0.3, 1.0)]).play(1, watches(8000, closes=5.0)).periods
    assert periods["weight"].min() < 0.01
    for time in (1, 4.9):
        now = periods[(periods["start"] <= time) & (time < periods["end"])]
        assert now["weight"].sum() / 8000 == pytest.approx(1, abs=0.015)


def test_an_estimate_from_branches_claims_no_less_than_the_least_error():
    engine = forced("{blocks: {A: {rate: 1, mttr: 1}}, graph: A}", 1.0, [(math.inf, 1.0, 1.0)])
    engine = replace(engine, forcing=engine.forcing._replace(least_error=0.1))
    assert engine.mean_of(Moments.of(np.linspace(1.9, 2.1, 999)), 1e6).interval == pytest.approx((1.8, 2.2))
    assert engine.mean_of(Moments.of(np.zeros(100)), 5.0).high == pytest.approx(-5 * math.log(0.025) / 100)


def test_branches_that_outlast_many_tests_are_few():
    """Each failure of b stays for some 20,000 tests of a."""
    simulator = simulator_of(
        "{blocks: {a: {rate: 0.01, test: 0.01}, b: {rate: 0.01, test: 400}}, graph: 'parallel(a, b)'}"
    )
    sampling = forcing.branching(simulator, Trial(1200.0, outage=400.0), 0.1)
    assert sampling.engine.sample(1, watches(1, closes=1200.0), 12 * 120_000).ended


@pytest.mark.parametrize("given", [None, 0.5])
def test_the_first_failure_by_a_time(given):
    experiment = AtTimes(plain(MATURING), [0.8, 2.0], True, {"unreliability", "hazard"}, given)
    tally, start = experiment.play(Luck(1), 200_000), np.interp(given or 0, TIMES, ALIVE)
    for time, hazard in ((0.8, 0.2 + 0.3 / 0.76), (2.0, 0.2)):
        alive, found = np.interp(time, TIMES, ALIVE) / start, experiment.values(tally, time)
        for name, value in (("reliability", alive), ("unreliability", 1 - alive), ("density", hazard * alive)):
            assert_close(found[name], value, 0.05)
        assert_close(found["hazard"], hazard, 0.06)
    assert experiment.error(tally) == found["hazard"].relative_error


def test_a_failure_after_a_repair_is_not_the_first():
    experiment = AtTimes(plain("{blocks: {A: {rate: 1, mttr: 0.01}}, graph: A}", repair=True), [0.8], True, ())
    assert_close(experiment.values(experiment.play(Luck(1), 10_000), 0.8)["reliability"], math.exp(-0.8))


def test_the_failures_by_a_time_leave_out_the_start():
    sampling = plain("{blocks: {A: {rate: 2, mttr: 1}, C: {q: 0.5}}, graph: A -> C}", repair=True)
    experiment = AtTimes(sampling, [0.0, 2.0], False, ())
    tally = experiment.play(Luck(1), 100_000)
    assert_close(experiment.values(tally, 2.0)["failure_flow"], 1 - down(2, 2), 0.04)
    assert_close(experiment.values(tally, 2.0)["expected_failures"], 2 / 3 + down(2, 2) / 3)
    at_start = experiment.values(tally, 0.0)
    assert at_start["expected_failures"].high == 0
    assert math.isnan(at_start["failure_flow"].value)


def test_times_are_grouped_within_a_factor_of_two():
    assert list(octaves([5, 0, 1, 8, 3.9, 4, 8])) == [[4, 5, 8], [3.9], [1], [0]]


@pytest.mark.parametrize("given", [None, 0.5, 9.0])
def test_a_life_whose_hazard_settles(given):
    experiment = LongLife(plain(MATURING), 2.0, 6.0, given)
    tally, alive = experiment.play(Luck(1), 200_000), np.minimum(ALIVE / np.interp(given or 0, TIMES, ALIVE), 1)
    mean = np.trapezoid(alive, TIMES)
    assert experiment.holds(tally)
    assert_close(experiment.mean(tally), mean, 0.02)
    assert experiment.error(tally) == experiment.mean(tally).relative_error
    assert_close(experiment.deviation(tally), math.sqrt(np.trapezoid(2 * TIMES * alive, TIMES) - mean**2), 0.02)
    assert_close(experiment.life(tally, 0.1), np.interp(-0.1, -alive, TIMES), 0.02)
    assert [experiment.life(tally, level).value for level in (1, 0)] == [0, math.inf]
    assert given == 9 or experiment.life(tally, 0.9) is None
    found, late = experiment.values(tally, 12.0), np.interp(12, TIMES, alive)
    for name, value in (("reliability", late), ("unreliability", 1 - late), ("density", 0.2 * late), ("hazard", 0.2)):
        assert_close(found[name], value, 0.04)


@pytest.mark.parametrize(
    "keys", ["law: weibull, shape: 1.3, scale: 9", "law: weibull, shape: 0.7, scale: 9", "rate: 1"]
)
def test_a_hazard_that_still_changes_or_leaves_few_alive_is_not_carried_on(keys):
    experiment = LongLife(plain(f"{{blocks: {{A: {{{keys}}}}}, graph: A}}"), 2.0, 6.0, None)
    assert not experiment.holds(experiment.play(Luck(1), 30_000))


@pytest.mark.parametrize(
    ("blocks", "forgets"),
    [
        ("A: {rate: 1e-6, mttr: 1}, C: {rate: 1e-12}}, graph: 'parallel(2 * A) -> C'", True),
        ("A: {rate: 1e-6, mttr: 1}, C: {q: 0.1}}, graph: 'parallel(2 * A) -> C'", True),
        ("A: {rate: 1e-6, mttr: 1}, C: {q: 0.1}}, graph: 'parallel(2 * A, C)'", False),
        ("A: {rate: 1e-2, mttr: 1}, C: {rate: 1e-12}}, graph: 'parallel(2 * A, C)'", False),
        ("A: {rate: 1e-7, test: {every: 100, coverage: 0.999}}}, graph: 'parallel(2 * A)'", False),
    ],
)
def test_no_hazard_is_carried_on_while_the_start_may_be_remembered(blocks, forgets):
    assert bool(LongLife.of(simulator_of(f"{{blocks: {{{blocks}}}"), 0.5, None)) == forgets


def test_a_life_of_a_million_repairs_from_an_age():
    system = rbd.loads("{blocks: {A: {rate: 1e-6, mttr: 1}}, graph: parallel(2 * A)}")
    result = system.simulate([1e10, 2e11, 6e11], given=1e11, life=[1, 0.5], with_repair=True, rel_error=0.05, seed=1)
    found = result.mttf, result.sd, *(one.t for one in result.life), *(one.reliability for one in result.points)
    expected = 6e11, 5e11, 1e11, 1e11 + 5e11 * math.log(2), 1, math.exp(-0.2), math.exp(-1)
    assert found == pytest.approx(expected, rel=0.07)
    assert result.mttf_ci[0] < 6e11 < result.mttf_ci[1]
    assert not result.notes


@pytest.mark.parametrize(
    ("keys", "branches", "long_tailed"),
    [
        ("rate: 1, repair: {law: lognormal, mu: -4, sigma: 1.5}", True, True),
        ("rate: 1, repair: {law: lognormal, mu: 4, sigma: 0.3}", True, False),
        ("mixture: [{weight: 0.1, law: fixed, time: 1}, {weight: 0.9, rate: 1}], mttr: 1", True, False),
        ("mixture: [{weight: 1e-5, law: fixed, time: 1}, {weight: 0.99999, rate: 1}], mttr: 1", False, False),
        ("mixture: [{weight: 1e-5, law: fixed, time: 0}, {weight: 0.99999, rate: 1}], mttr: 1", False, False),
    ],
)
def test_which_laws_need_branches_and_which_allow_none(keys, branches, long_tailed):
    simulator = simulator_of(f"{{blocks: {{A: {{{keys}}}}}, graph: parallel(2 * A)}}")
    assert (bool(simulator.branching_engine), simulator.engine.program.long_tailed) == (branches, long_tailed)
    assert bool(forcing.cheapest(simulator, Trial(20.0), 0.1).engine.forcing) == long_tailed


def test_the_blocks_in_series_with_all_others_are_known():
    text = "{blocks: {A: {rate: 1}, B: {rate: 2}, C: {rate: 4}}, graph: 'parallel(2 * A) -> B -> parallel(3 * C)'}"
    engine = simulator_of(text).branching_engine
    alone = engine.program.fixed["transitions"][engine.alone_in_group]
    assert alone["scale"][alone["fails"]].tolist() == [0.5]
    assert not simulator_of(text).engine.alone_in_group.any()
