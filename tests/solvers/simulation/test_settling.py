"""That a history forgets its start before it is watched, or else that the result says so."""

import math
from dataclasses import replace

import pytest

import rbd
from rbd.solvers.simulation import engine, settling
from rbd.solvers.simulation.averages import averaged, averages_for
from rbd.solvers.simulation.batches import Effort, Runs
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.transient import OverTime
from tests.solvers.simulation.known_answers import simulator_of

BUSY = "Z: {rate: 1, mttr: 0.1}"
"""It has so many events that no warm-up is lengthened for want of them."""


def steady(blocks, graph="A", **effort):
    return rbd.loads(f"blocks: {{{blocks}}}\ngraph: {graph}").simulate(availability=True, seed=1, **effort)


def schedule(blocks, graph="A"):
    simulator = simulator_of(f"blocks: {{{blocks}, {BUSY}}}\ngraph: Z -> {graph}")
    return settling.schedule_for(simulator, simulator.engine, 0.01)


def chain(*moves, up="ok"):
    return f"states: {{up: [{up}], start: ok, transitions: {list(moves)}}}"


@pytest.mark.parametrize(
    ("keys", "time_constant"),
    [
        ("rate: 1e-6, mttr: 500", 500),
        ("rate: 0.001, mttr: 1000", 500),
        ("rate: 1e-6, mttr: 1, hidden: 0.001, detection_time: 2000", 2000),
        ("rate: 1e-6, mttr: 1, stock: {count: 2, lead_time: 700}", 700),
        ("rate: 1e-6, repair: {law: lognormal, mu: 0, sigma: 2}", math.exp(6)),  # the mean of x² over that of x
        ("law: gamma, shape: 2, scale: 1000, mttr: 1", 500),
        ("law: gamma, shape: 0.25, scale: 1000, mttr: 1", 1000),
        ("law: gamma, shape: 400, scale: 1, mttr: 0.01", 400**2 / (2 * math.pi**2)),  # the cycles drift apart
        ("rate: 1e-6, test: 900", 900),
        ("rate: 0, test: {every: 900, duration: 1}", 900),
        ("rate: 0.001", 1000),
        ("rate: 1e-6, hidden: 1, detection_time: 100, repair: {law: fixed, time: 0}", 100),
        ("law: weibull, shape: 2, scale: 1000, mttr: 1, replace: {age: 100}", 10_000),  # until the first failure
        ("law: gamma, shape: 400, scale: 0.01, repair: {law: fixed, time: 6}", 1000 / (2 * math.pi**2 * 0.04)),
        ("rate: 1e-6, test: {every: 10, first: 800}", 800),
        ("rate: 1e-6, test: {every: 10, success: 0.01}", 1000),
        ("rate: 0.1, test: {every: 10, coverage: 0.999}", 10_000),
        ("rate: 0.001, mttr: 1, replace: {age: 50, duration: 1}", 1000),
        ("law: weibull, shape: 2, scale: 10, mttr: 1, restoration: 1e-4", 1000),
        ("law: weibull, shape: 2, scale: 10, test: 2, restoration: 1e-4", 1000),
        (chain("ok -> out: 1", "out -> ok: 10", "ok -> dead: 1e-4"), 10_000),
        (chain("ok -> hot: 0.1", "hot -> ok: 10", "hot -> dead: 0.01", up="ok, hot"), 10_000),
    ],
)
def test_the_warm_up_is_six_times_the_slowest_time_constant(keys, time_constant):
    found = schedule(f"A: {{{keys}}}")
    assert 5.9 * time_constant <= found.warm_up <= 40 * time_constant
    assert (found.settled, found.notes) == (True, ())


@pytest.mark.parametrize(
    ("keys", "graph", "time_constant"),
    [
        ("rate: 1e-9, mttr: 50, test: 100, hidden: 0.5", "parallel(2 * A)\nrepair: {crews: 1}", 150),
        (
            "rate: 1e-9, mttr: 50, test: 100, stock: {count: 0, lead_time: 100}",
            "parallel(2 * A)\nrepair: {crews: 1}",
            200,
        ),
        ("rate: 1e-9, test: [{every: 100, coverage: 0.5}, {every: 300}]", "A", 300),
        ("rate: 1e-9, test: {every: 100, coverage: 0.5, duration: 1}, replace: {every: 300}", "A", 300),
    ],
)
def test_a_block_that_always_comes_back_is_not_waited_for_until_it_fails(keys, graph, time_constant):
    assert 5.9 * time_constant <= schedule(f"A: {{{keys}}}", graph).warm_up <= 40 * time_constant


def test_a_window_holds_whole_cycles_and_opens_anywhere_in_one():
    result = steady("A: {rate: 0, test: {every: 0.7, duration: 0.1}}", n=50)
    assert (result.unavailability, result.failure_frequency) == pytest.approx((1 / 7, 1 / 0.7), rel=1e-9)
    result = steady("A: {law: fixed, time: 7, repair: {law: fixed, time: 3}}", n=400)
    assert result.unavailability == pytest.approx(0.3, abs=1e-4)


def test_failures_that_no_test_finds_leave_it_down_for_good():
    result = steady("A: {rate: 0.01, test: {every: 10, coverage: 0.99}}", n=20)
    assert result.unavailability > 0.99
    assert not result.notes


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("rate: 1e-5, test: {every: 1000, coverage: 0.9999}", "time scales lie too far apart"),
        ("law: weibull, shape: 2, scale: 1e7, mttr: 1", "time scales lie too far apart"),
        ("law: weibull, shape: 1.05, scale: 100, mttr: 1, restoration: 0", "'A' ages without end"),
    ],
)
def test_a_steady_state_out_of_reach_is_told(keys, words):
    found = schedule(f"A: {{{keys}}}")
    assert not found.settled
    assert words in found.notes[0]
    assert found.rate * (found.warm_up + found.window) <= settling.MOST_STEPS


def test_a_law_without_a_variance_is_told():
    assert (
        "no finite variance"
        in steady(
            "A: {mixture: [{weight: 0.5, rate: 1}, {weight: 0.5, rate: 0}], mttr: 1, restoration: 0.5}", n=2
        ).notes[0]
    )


@pytest.mark.parametrize("name", "BCDE")
def test_the_pace_of_events_is_that_of_a_history_in_which_the_constants_hold(name):
    blocks = f"A: {{rate: 1, mttr: 1}}, {name}: {{q: 0.5}}"
    text = f"{{blocks: {{{blocks}}}, graph: A -> {name}, repair: {{while_down: stopped}}}}"
    assert settling.step_rate(simulator_of(text).engine) == pytest.approx(1, rel=0.05)


def test_a_queue_is_given_time_to_fill():
    """A thousand blocks bring 1.1 times the work that the crew can do, so the queue grows to 1000 - 1000 / 1.1."""
    result = steady("A: {rate: 1.1e-3, mttr: 1}", "k_of_n(910, 1000 * A)\nrepair: {crews: 1}", n=1)
    assert result.warm_up > 1 / 1.1e-3


def test_a_window_opens_between_one_warm_up_and_two():
    """It is down until 15. With a triangular law from 10 to 20, the window opens 5/6 before that, on average."""
    text = "{blocks: {A: {law: fixed, time: 15, repair: {law: fixed, time: 1e6}}}, graph: not(A)}"
    experiment = averages_for(simulator_of(text), Effort(1), ())
    experiment = replace(experiment, schedule=experiment.schedule._replace(warm_up=10.0))
    found = experiment.values(experiment.play(Luck(1), 10_000))["unavailability"]
    assert found.value * experiment.window == pytest.approx(5 / 6, rel=0.05)


def test_which_block_is_on_duty_is_forgotten_only_by_failures():
    assert schedule("A: {rate: 0.001, mttr: 1}, B: {rate: 0.001, mttr: 2}", "standby(A, B)").warm_up > 6 * 500


def hurried(text, effort):
    """The steady state after a warm-up of 0.1, whatever the laws ask for."""
    experiment = averages_for(simulator_of(text), Effort(1), {"unavailability"})
    experiment = replace(experiment, schedule=experiment.schedule._replace(warm_up=0.1, watch=0), steps=200)
    runs = Runs(effort, 1)
    return averaged(experiment, runs), runs.notes


@pytest.mark.parametrize(("up", "open_end"), [("ok", (1, 1.0)), ("other", (0, 0.0))])
def test_a_drift_is_told_and_opens_the_interval_on_its_side(up, open_end):
    text = f"{{blocks: {{A: {{{chain('ok -> other: 1', 'other -> ok: 1', up=up)}}}}}, graph: A}}"
    found, notes = hurried(text, Effort(4000))
    assert "still drifts" in notes[0]
    derived, (side, end) = found.derived(0.0, 8760), open_end
    assert derived["unavailability"].interval[side] == end == 1 - derived["availability"].interval[1 - side]
    assert abs(derived["unavailability"].interval[1 - side] - derived["unavailability"].value) < 0.02


def test_histories_that_drift_are_lengthened():
    found, notes = hurried("{blocks: {A: {rate: 1, mttr: 1}}, graph: A}", Effort(rel_error=0.01))
    assert found.experiment.schedule.warm_up > 0.7
    assert found.values["unavailability"].value == pytest.approx(0.5, abs=0.01)
    assert not notes


def test_histories_that_cannot_be_lengthened_keep_their_note(monkeypatch):
    monkeypatch.setattr(settling.Schedule, "lengthened", lambda self: None)
    found, notes = hurried("{blocks: {A: {rate: 1, mttr: 1}}, graph: A}", Effort(rel_error=0.05))
    assert found.values["unavailability"].high == 1
    assert "still drifts" in notes[0]


def test_the_warm_up_from_new_is_no_drift_of_a_span():
    simulator = simulator_of("{blocks: {A: {rate: 1, mttr: 1}}, graph: A}")
    experiment = averages_for(simulator, Effort(4000), {"unavailability"}, span=1.0)
    runs = Runs(Effort(4000), 1)
    found = averaged(experiment, runs).values["unavailability"]
    assert (found.low, found.high) == pytest.approx([0.5 + math.expm1(-2) / 4] * 2, abs=0.03)
    assert not runs.notes


def test_a_time_beyond_the_limit_of_events_is_refused():
    simulator = simulator_of("{blocks: {A: {rate: 1, mttr: 1}}, graph: A}")
    for ask in (
        lambda: averages_for(simulator, Effort(1), (), span=1e7),
        lambda: averages_for(simulator, Effort(1), (), missions=[1, 1e7]),
        lambda: OverTime(simulator, Effort(1), [1, 1e7], ()),
    ):
        with pytest.raises(rbd.LimitError, match=r"up to the time 1e\+07 has more than 8,000,000 events"):
            ask()


def test_a_history_that_outgrows_its_estimate_is_given_up(monkeypatch):
    monkeypatch.setattr(engine, "MOST_STEPS", 100)
    with pytest.raises(rbd.LimitError, match="in place of the steady state"):
        steady("A: {rate: 1, mttr: 1}", n=10)


def test_time_that_never_moves_is_refused():
    with pytest.raises(rbd.InputError, match="time never moves"):
        steady("A: {law: fixed, time: 0, repair: {law: fixed, time: 0}}", n=1)
