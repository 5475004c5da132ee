"""Systems that are down one time in a billion."""

import pytest

import rbd
from rbd.solvers.contract import Kind, Question
from tests.solvers.simulation.known_answers import KNOWN
from tests.solvers.simulation.random_plants import QUESTIONS
from tests.solvers.simulation.test_plants import assert_agree

MISSION = Question(Kind.FIRST_FAILURE, frozenset({"unreliability", "mttf"}), (50_500.0,))


@pytest.mark.parametrize("name", [name for name in KNOWN if "sigma 2" not in name])
def test_known_answers(name):
    value, (low, high), result = KNOWN[name].estimate(0.08, seed=1, time_limit=20)
    assert result.stopped_by == "precision"
    assert abs(value - KNOWN[name].truth) < high - low <= 0.16 * value


@pytest.mark.parametrize(
    ("blocks", "rest", "question"),
    [
        ("A: {rate: 1e-6, mttr: 1, stock: {count: 3, lead_time: 1e4}}", "parallel(2 * A)", QUESTIONS["steady"]),
        ("A, B, C: {rate: 1e-8, mttr: 20}", "standby(series(C, A), B)", QUESTIONS["steady"]),
        ("A, B, C: {rate: 1e-8}", "standby(A, C) -> standby(B, C)", QUESTIONS["life"]),
        ("A: {rate: 1e-6, mttr: 8, hidden: 0.01, detection_time: 1000}", "parallel(2 * A)", MISSION),
        (
            "A: {rate: 1e-7, mttr: 0.1}\n  B: {rate: 1e-7, mttr: 1000}",
            "parallel(2 * A) -> parallel(5 * B)\nrepair: {crews: 1}",
            QUESTIONS["steady"],
        ),
    ],
    ids=["empty stock", "shared block", "shared spare", "hidden failures", "crew held up elsewhere"],
)
def test_rare_ways_to_fail_are_found(blocks, rest, question):
    assert assert_agree(f"blocks:\n  {blocks}\ngraph: {rest}", question, 0.25, seed=1) >= 2


def test_no_failure_is_forced_where_a_law_has_none():
    """One life in 10,000 ends before 1, and none from then until 100."""
    early, late = "law: uniform, low: 0, high: 1", "law: uniform, low: 100, high: 200"
    life = f"mixture: [{{weight: 1e-4, {early}}}, {{weight: 0.9999, {late}}}]"
    (point,) = (
        rbd.loads(f"{{blocks: {{A: {{{life}}}}}, graph: parallel(2 * A)}}").simulate(3, rel_error=0.1, seed=1).points
    )
    assert point.unreliability == pytest.approx(1e-8, rel=0.2)


def test_a_rare_jump_of_a_law_is_not_overlooked():
    """It cannot be forced. Then plain histories give a bound, and not a close estimate of the rest."""
    life = "mixture: [{weight: 1e-5, law: fixed, time: 1}, {weight: 0.99999, rate: 1e-7}]"
    system = rbd.loads(f"{{blocks: {{A: {{{life}}}}}, graph: parallel(2 * A)}}")
    (point,) = system.simulate(2, rel_error=0.1, time_limit=0.05, seed=1).points
    assert point.unreliability_ci[0] <= 1e-10 < point.unreliability_ci[1]


def test_what_was_never_seen_has_an_interval():
    system = rbd.loads("{blocks: {A: {rate: 1e-6, mttr: 1}}, graph: parallel(3 * A)}")
    result = system.simulate(100, n=50, seed=1, availability=True)
    assert result.unavailability == result.points[0].unavailability == 0
    for holder in (result, *result.points):
        assert holder.unavailability_ci[1] > 1e-18
    assert result.failure_frequency_ci[1] > 3e-18


def test_a_time_limit_does_not_end_a_run_after_a_handful_of_histories():
    blocks = "A: {rate: 1, mttr: 0.1}, B: {law: weibull, shape: 2, scale: 1e4, mttr: 1}"
    result = rbd.loads(f"{{blocks: {{{blocks}}}, graph: A -> B}}").simulate(availability=True, time_limit=1e-9, seed=1)
    assert result.stopped_by == "time"
    assert result.histories >= 10


def test_a_failure_by_way_of_a_fleeting_state_is_not_overlooked():
    moves = "new -> hot: 1e-6", "hot -> failed: 10", "new -> failed: 1e-8"
    chain = f"states: {{up: [new, hot], start: new, transitions: {list(moves)}}}"
    system = rbd.loads(f"{{blocks: {{A: {{{chain}}}}}, graph: parallel(2 * A)}}")
    (point,) = system.simulate(10, rel_error=0.1, time_limit=0.05, seed=1).points
    assert point.unreliability_ci[0] <= 1e-10 < point.unreliability_ci[1]
