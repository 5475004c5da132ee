"""Proof tests: at fixed times a test finds the hidden failures that it covers, and leaves a sound block as it is."""

from __future__ import annotations

from dataclasses import replace

from rbd.behaviour.arithmetic import Number
from rbd.behaviour.draft import SOUND, Draft, weighted
from rbd.behaviour.form import (
    FAILURE,
    FAILURES,
    REPAIR,
    Age,
    Calendar,
    Clock,
    Count,
    Outcome,
    Phrase,
    Rate,
    Set,
    Transition,
    surely,
)
from rbd.behaviour.hidden_failures import DETECTION_TIME, modes, unnoticed_failure
from rbd.behaviour.life import LIFE
from rbd.behaviour.terms import Term, all_of, negation
from rbd.expressions import Expression
from rbd.laws.family import FACTOR, POSITIVE, RATE
from rbd.model.assembly import Unit
from rbd.model.model import ProofTest
from rbd.model.proof_tests import FULL_COVERAGE, TEST_FLAGS, TEST_SETTINGS, first_test

FEATURES = {"test", "unit.copy", *(f"test.{key}" for key in (*TEST_SETTINGS, *TEST_FLAGS))}
TEST = "test"
TEST_COST = "test_cost"
"""The tally of what tests cost."""


def proof_tests(draft: Draft) -> None:
    """It comes after the block's own failures and its repair, since a test can change both."""
    if not (draft.context.repair and isinstance(draft.leaf, Unit)):
        return
    for number, test in enumerate(draft.description.tests, 1):
        value, under_test = draft.arithmetic.value, f"under test {number}"
        start = Calendar(value("first", FACTOR, first_test(test, draft.leaf)), value("every", POSITIVE, test.every))
        duration = value("duration", FACTOR, test.duration) if test.duration else 0
        tested = draft.is_in(SOUND, *draft.unnoticed) if test.skip_in_repair else 1
        if test.cost:
            draft.add(TEST, tested, start, surely(Count(TEST_COST, value("cost", FACTOR, test.cost))))
        if test.start_failure:
            failure = weighted(1, unnoticed_failure(draft), Count(FAILURES), Age(LIFE))
            draft.add(TEST, draft.is_in(SOUND), start, _maybe(draft, test.start_failure, failure))
        if duration == 0:
            _find(draft, test, 1, start)
        else:
            end = replace(start, first=start.first + duration)
            draft.add(TEST, tested, start, surely(Set(under_test, 1)))
            _find(draft, test, under_test, end)
            draft.add(TEST, under_test, end, surely(Set(under_test, 0)))
            _while_tested(draft, test, under_test)
    for test in draft.description.tests:
        if test.restart_failure:
            chances = draft.arithmetic.shares("restart_failure", test.restart_failure)
            draft.transitions = [_badly_restarted(draft, one, *chances) for one in draft.transitions]


def _find(draft: Draft, test: ProofTest, tested: Term, when: Calendar) -> None:
    levels = list(modes(draft.context, [draft.block]))
    covered = draft.unnoticed[: levels.index(test.coverage or FULL_COVERAGE) + 1]
    found = weighted(1, draft.noticed, Age(DETECTION_TIME))
    outcomes = _maybe(draft, test.success, found) if test.success else found
    draft.add(TEST, all_of(tested, draft.is_in(*covered)) if covered else 0, when, outcomes)


def _maybe(draft: Draft, chance: Expression, outcomes: tuple[Outcome, ...]) -> tuple[Outcome, ...]:
    happens, does_not = draft.arithmetic.shares("test", chance)
    return (*weighted(happens, outcomes), Outcome((), does_not))


def _while_tested(draft: Draft, test: ProofTest, under_test: str) -> None:
    draft.variables[under_test] = 0
    draft.phrases.append(Phrase(under_test, " under test"))
    if not test.available:
        draft.up.append(negation(under_test))
        draft.apparently_up.append(negation(under_test))
    if test.rate:
        for place, one in enumerate(draft.transitions):
            if one.label == FAILURE and isinstance(one.delay, Rate | Clock):
                draft.transitions[place] = replace(one, guard=all_of(one.guard, negation(under_test)))
        rate = Rate(draft.arithmetic.value("rate", RATE, test.rate), draft.site.running)
        draft.add(FAILURE, all_of(under_test, draft.is_in(SOUND)), rate, draft.failure)


def _badly_restarted(draft: Draft, transition: Transition, fails: Number, succeeds: Number) -> Transition:
    if transition.label != REPAIR:
        return transition
    outcomes = weighted(succeeds, transition.outcomes)
    for failure in unnoticed_failure(draft):
        outcomes += weighted(fails * failure.chance, transition.outcomes, *failure.effects)
    return replace(transition, outcomes=outcomes)
