"""What a result claims: the precision that it reached, room for what it never saw, and what it refuses."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import rbd
from rbd.estimates import Band, total
from rbd.solvers.contract import Budget, Kind, Question, Refusal
from rbd.solvers.simulation import batches, reliability, sources
from rbd.solvers.simulation.availability import simulate_availability
from rbd.solvers.simulation.averages import averages_for
from rbd.solvers.simulation.batches import Effort, Runs
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.solver import Simulation
from tests.solvers.simulation.known_answers import simulator_of, whole_of
from tests.solvers.simulation.test_histories import answer

ONE = "{blocks: {A: {rate: 1, mttr: 0.1}}, graph: A}"
UNSEEN = -math.log(0.025)


def asking(kind, name, **more):
    return Question(kind, frozenset({name}), **more)


@pytest.mark.parametrize(
    ("text", "question", "tolerance"),
    [
        (ONE, asking(Kind.LIFETIME, "unreliability", times=(0.1, 1.0)), 0.01),
        (ONE, asking(Kind.LIFETIME, "reliability", times=(3.0,)), 0.01),
        (ONE, asking(Kind.LIFETIME, "hazard", times=(1.0,)), 0.04),
        (ONE, asking(Kind.LIFETIME, "mttf"), 0.003),
        (ONE, asking(Kind.LIFETIME, "sd"), 0.004),
        (ONE, asking(Kind.LIFETIME, "life", levels=(0.9,)), 0.01),
        (ONE, asking(Kind.LIFETIME, "unreliability", times=(2.5,), given=2.0), 0.01),
        (
            "{blocks: {A: {rate: 1}, C: {q: 0.1}}, graph: A -> C}",
            asking(Kind.LIFETIME, "unreliability", times=(0.0, 1.0)),
            0.01,
        ),
        (ONE, asking(Kind.OVER_TIME, "unavailability", times=(0.05, 0.3)), 0.02),
        (ONE, asking(Kind.OVER_TIME, "expected_failures", times=(0.1,)), 0.015),
        (ONE, asking(Kind.STEADY, "unavailability"), 0.005),
        (ONE, asking(Kind.STEADY, "failure_frequency"), 0.003),
        (ONE, asking(Kind.READINESS, "operational_readiness", times=(4.0,)), 0.02),
        (ONE, asking(Kind.REWARDS, "down_time"), 0.005),
        (ONE, asking(Kind.REWARDS, "failures", span=0.1), 0.015),
    ],
    ids=lambda one: "+".join(one.wanted) if isinstance(one, Question) else "",
)
def test_what_is_wanted_reaches_the_tolerance_and_not_far_more(text, question, tolerance):
    found, (name,) = answer(text, question, tolerance), question.wanted
    row = found.values.get(name) or total(one for key, one in found.rewards.items() if key[0] == name)
    assert not found.notes
    assert (
        0.6 * tolerance
        < max(one.relative_error for one in Band.of(row).estimates())
        <= tolerance + (name == "life") / 1024
    )


def test_what_was_never_seen_may_happen_nearly_four_times_in_so_many_histories():
    text = "{blocks: {A: {rate: 1e-9, repair: {law: fixed, time: 2e7}}}, graph: parallel(6 * A)}"
    result = rbd.loads(text).simulate(3e7, n=50, seed=1, availability=True)
    once = UNSEEN / 50 / result.window
    assert result.failure_frequency_ci == pytest.approx((0, once), rel=1e-9, abs=0)
    assert result.unavailability_ci == pytest.approx((0, 2e7 * once))
    assert result.points[0].operational_readiness_ci == pytest.approx((1 - 5e7 * once, 1))
    assert result.points[0].expected_failures_ci == pytest.approx((0, UNSEEN / 50))


@pytest.mark.parametrize(("keys", "key"), [("q: 1e-9", "unavailability"), ("p: 1e-9", "availability")])
def test_a_constant_that_was_never_seen_to_go_the_other_way_may_take_whole_histories(keys, key):
    text = (
        f"{{blocks: {{A: {{rate: 0, mttr: 1}}, C: {{{keys}}}, D: {{rate: 1, mttr: 1}}}}, graph: 'parallel(A, D) -> C'}}"
    )
    result = rbd.loads(text).simulate(n=100, seed=1, availability=True)
    assert getattr(result, f"{key}_ci") == pytest.approx((0, UNSEEN / 100))
    assert result.mean_up_time == {"unavailability": math.inf, "availability": None}[key]


def test_a_frequency_that_was_never_seen_is_not_precise():
    simulator = simulator_of("{blocks: {A: {rate: 1e-12, mttr: 2}}, graph: A}")
    experiment = averages_for(simulator, Effort(100), {"failure_frequency"}, span=10.0)
    assert experiment.error(experiment.play(Luck(1), 100)) == math.inf


def test_a_system_in_which_nothing_ever_happens_is_down_by_its_constants():
    system = rbd.loads("{blocks: {C: {q: 0.3}}, graph: C}")
    assert system.simulate(n=5000, seed=1, availability=True).unavailability == pytest.approx(0.3, abs=0.02)


def test_a_cost_that_was_never_seen_may_be_that_of_the_dearest_event():
    text = "{blocks: {A: {rate: 1e-12, mttr: 2, test: {every: 50, cost: 7}}}, graph: A}"
    experiment = averages_for(simulator_of(text), Effort(100), (), span=10.0, rewards=True)
    found = experiment.rewards(experiment.play(Luck(1), 100))
    expected = {"failures": 1, "test_cost": 7, "down_time": 10}
    assert experiment.error(experiment.play(Luck(1), 100)) == math.inf
    assert {name: one.high * 100 / UNSEEN for (name, _), one in found.items()} == pytest.approx(expected)


def test_the_failures_by_a_time_scatter_as_a_poisson_count():
    system = rbd.loads("{blocks: {A: {rate: 2, mttr: 1e-9}}, graph: A}")
    start, point = system.simulate([0, 5], n=5000, seed=1, availability=True).points
    assert np.diff(point.expected_failures_ci) == pytest.approx(
        np.diff(stats.norm.interval(0.95, 0, 0.002**0.5)), rel=0.04
    )
    assert point.failure_flow_ci[0] < 2 < point.failure_flow_ci[1] < 2.3
    assert (start.expected_failures, start.expected_failures_ci, start.failure_flow) == (0, (0, 0), None)


@pytest.mark.parametrize(
    ("graph", "bounded"), [("A -> L", True), ("standby(A, L)", False), ("standby(2 * A) -> parallel(2 * L)", True)]
)
def test_a_mean_life_has_an_upper_bound_unless_lasting_blocks_can_hold_alone(graph, bounded):
    lasting = "mixture: [{weight: 0.999999, rate: 1}, {weight: 1e-6, rate: 0}]"
    result = rbd.loads(f"{{blocks: {{A: {{rate: 1}}, L: {{{lasting}}}}}, graph: '{graph}'}}").simulate(1, n=50, seed=1)
    assert (result.mttf_ci[1] < math.inf) == (result.sd_ci[1] < math.inf) == (not result.notes) == bounded


def test_up_to_a_given_age_nothing_has_failed():
    result = rbd.loads(ONE).simulate([1, 2, 2.001, 2.01], given=2, life=1, n=100_000, seed=1)
    before, at, soon, after = result.points
    for point in (before, at):
        assert (point.reliability, point.reliability_ci, point.unreliability, point.unreliability_ci) == (
            1,
            (1, 1),
            0,
            (0, 0),
        )
    assert (before.density, before.hazard_ci, at.density, result.life[0].t_ci) == (0, (0, 0), None, (2, 2))
    assert soon.density is None  # any window would reach back beyond the age
    assert after.hazard_ci[0] < 1 < after.hazard_ci[1]
    assert next(result.tables("pump")).title == "pump, given that it works at 2 h"
    with pytest.raises(rbd.LimitError, match="none of 10 histories lasted beyond 50"):
        rbd.loads(ONE).simulate(51, given=50, n=10, rel_error=0.1, seed=1)


def test_a_rare_failure_after_a_given_age():
    system = rbd.loads("{blocks: {A: {rate: 1e-6}}, graph: parallel(2 * A)}")
    result = system.simulate(10, given=8, rel_error=0.05, seed=1)
    (point,) = result.points
    assert result.histories >= 100
    assert (point.unreliability, point.density) == pytest.approx((36e-12, 20e-12), rel=0.15, abs=0)


def test_lives_out_of_reach_are_told_or_refused(monkeypatch):
    monkeypatch.setattr(sources, "TRIAL_STEPS", 10_000)
    system = rbd.loads("{blocks: {A: {rate: 1, mttr: 1e-6}}, graph: parallel(3 * A)}")
    result = system.simulate(1, life=0.5, n=10, seed=1, with_repair=True)
    assert (result.mttf, result.life[0].t, result.points[0].reliability) == (None, None, 1)
    assert "too rare to wait for" in result.notes[0]
    with pytest.raises(rbd.LimitError, match="ask about a mission time"):
        system.simulate(n=10, with_repair=True)
    with pytest.raises(rbd.LimitError, match=r"up to the time 1e\+06"):
        system.simulate(1e6, n=10, with_repair=True)


def test_more_blocks_than_can_be_played_are_refused():
    system = rbd.loads("{blocks: {A: {rate: 1, mttr: 1}}, graph: series(1001 * parallel(1000 * A))}")
    with pytest.raises(rbd.LimitError, match="at most 1,000,000 blocks"):
        system.simulate(availability=True)
    system = rbd.loads("{blocks: {A: {rate: 1}}, graph: series(6000 * parallel(6000 * standby(2 * A)))}")
    with pytest.raises(rbd.LimitError, match="one history would need"):
        system.simulate(1)


def test_the_solver_refuses_what_no_history_shows():
    negated = whole_of("{blocks: {A: {rate: 1, mttr: 1}, B: {rate: 1, mttr: 1}}, graph: A -> not(B)}")
    for module, question in (
        (negated, Question(Kind.FIRST_FAILURE)),
        (negated, Question(Kind.READINESS)),
        (whole_of(ONE), Question(Kind.LIFETIME, times=(math.inf,))),
    ):
        assert isinstance(Simulation().estimate(module, question, Budget()), Refusal)
    assert Simulation().estimate(negated, Question(Kind.STEADY), Budget()).error == "ci"


def test_a_planned_down_time_without_a_value_is_refused():
    system = rbd.loads(
        "{parameters: {d: null}, blocks: {A: {rate: 1, mttr: 1}}, graph: A, repair: {planned_downtime: d}}"
    )
    with pytest.raises(rbd.InputError, match="'d'"):
        system.simulate(n=1, availability=True)


@pytest.mark.parametrize(
    "effort", [{"n": 0}, {"n": 2.5}, {"jobs": 0}, {"seed": -1}, {"rel_error": 0}, {"rel_error": 1}, {"time_limit": 0}]
)
def test_an_effort_without_sense_is_refused(effort):
    with pytest.raises(rbd.InputError):
        rbd.loads(ONE).simulate(**effort)


class Idle:
    """An experiment that is precise from its first history on."""

    chunk = 1

    def __init__(self, cost=1, error=0.0, fault=None):
        self.cost, self.error, self.fault = cost, lambda tally: error, fault

    def play(self, luck, histories):
        if self.fault:
            raise self.fault
        return histories


@pytest.mark.parametrize(("cost", "fewest"), [(1, 100), (300_000, 40), (10**8, 20)])
def test_a_precision_is_not_believed_from_few_histories(cost, fewest):
    assert fewest <= batches.run(Idle(cost), Effort(jobs=1), "it").histories <= 1.2 * fewest


def test_runs_share_their_time(monkeypatch):
    ticks = iter(range(10**6))
    monkeypatch.setattr(batches, "time", SimpleNamespace(monotonic=lambda: next(ticks)))
    runs = Runs(Effort(time_limit=300, jobs=1), 3)
    counts = [runs.run(Idle(10**8, error=1.0), "it").histories for _ in range(3)]
    assert counts == pytest.approx([100] * 3, abs=5)
    assert runs.ending == "time"


def test_ctrl_c_gives_no_answer_to_a_command_that_would_go_on_from_it(monkeypatch):
    def interrupted(self, tally):
        raise KeyboardInterrupt

    monkeypatch.setattr(reliability.Lives, "error", interrupted)
    with pytest.raises(KeyboardInterrupt):
        answer(ONE, asking(Kind.LIFETIME, "mttf"))
    with pytest.raises(KeyboardInterrupt):
        Runs(Effort(), 1).run(Idle(fault=KeyboardInterrupt()), "it")


def test_the_curves_for_a_plot():
    simulator, question = simulator_of(ONE), asking(Kind.FIRST_FAILURE, "unreliability", times=(0.5, 1e-7))
    falling = reliability.simulate_reliability(simulator, question, Effort(rel_error=0.1), curve=True)
    times, values, *_ = np.transpose(falling.curve)
    assert (times[0], times[-1]) == (0, 0.5)
    assert values == pytest.approx(np.exp(-times), abs=0.01)
    times, values, *_ = np.transpose(simulate_availability(simulator, (), Effort(rel_error=0.05), curve=True).curve)
    assert values == pytest.approx((10 + np.exp(-11 * times)) / 11, abs=0.01)
