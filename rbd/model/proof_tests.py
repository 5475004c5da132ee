"""A block's ``test`` key: reading it, and when and how well its tests find failures."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from rbd.errors import InputError, Mistakes, line_of, under
from rbd.expressions import Expression, Scope
from rbd.model.assembly import Unit
from rbd.model.model import Description, ProofTest
from rbd.model.ranges import read_setting
from rbd.model.shapes import as_flag, as_list, check_keys

TEST_SETTINGS = {
    "every": "The time between tests.",
    "first": "The time of the first test; 'every' if absent.",
    "coverage": "The share of hidden failures that this test can find; 1 if absent.",
    "duration": "How long the test takes. The block is down meanwhile, and what is found is repaired afterwards.",
    "cost": "The price of one test.",
    "rate": "The failure rate during the test; the block's own if absent.",
    "success": "The chance that one test finds a failure that it covers; 1 if absent.",
    "start_failure": "The chance that the start of a test fails a sound block.",
    "restart_failure": "The chance that a repair leaves a hidden failure behind.",
}
TEST_FLAGS = {
    "stagger": "Copy i of n is first tested at i/n of the period.",
    "available": "The block goes on working during the test.",
    "skip_in_repair": "A block that is known to have failed is not tested.",
}
SHORTEST_PERIOD = 1e-12
FULL_COVERAGE = Expression.whole(1)


def read_tests(raw: object, scope: Scope) -> tuple[ProofTest, ...]:
    """A period, a mapping, or a list of them."""
    mistakes = Mistakes()
    tests = []
    for entry in as_list(raw):
        with mistakes.at(line_of(entry, *(entry if isinstance(entry, Mapping) else ()))):
            tests.append(_read_test(entry if isinstance(entry, Mapping) else {"every": entry}, scope))
    with under("test"):
        mistakes.raise_if_any()
    if not tests:
        raise InputError("test has no period", "write for example test: 1y, or leave the key out")
    return tuple(tests)


def _read_test(keys: Mapping[str, object], scope: Scope) -> ProofTest:
    check_keys(keys, (*TEST_SETTINGS, *TEST_FLAGS), required=("every",))
    settings: dict[str, Any] = {
        key: read_setting(key, value, scope) for key, value in keys.items() if key in TEST_SETTINGS
    }
    flags: dict[str, Any] = {key: as_flag(key, keys.get(key, False)) for key in TEST_FLAGS}
    if flags["stagger"] and "first" in keys:
        raise InputError("'first' and 'stagger' are both given", "keep one: stagger sets the first test of each copy")
    if lone := next((key for key in ("rate", "available") if key in keys and "duration" not in keys), None):
        raise InputError(f"'{lone}' is given without 'duration'", "add how long the test takes")
    test = ProofTest(**settings, **flags)
    check_duration(test, {})
    return test


def check_duration(test: ProofTest, values: Mapping[str, float]) -> None:
    """Refuse a test that is not over when the next begins, if these values suffice to tell."""
    if test.every.parameters <= values.keys() and 0 < (every := test.every.evaluate(values)) < SHORTEST_PERIOD:
        remedy = "failures that are noticed at once need no test"
        raise InputError(f"the period of a test, {every:g}, is all but 0", remedy, test.every.line)
    if test.duration and test.duration.parameters | test.every.parameters <= values.keys():
        duration, every = test.duration.evaluate(values), test.every.evaluate(values)
        if duration >= every:
            cause = f"the duration of a test, {duration:g}, is not shorter than its period, {every:g}"
            raise InputError(cause, "shorten it, and check the units of both", test.duration.line)


def settings_of(test: ProofTest) -> Iterator[tuple[str, Expression]]:
    """The values that are given, by key."""
    return ((key, value) for key in TEST_SETTINGS if (value := getattr(test, key)))


def first_test(test: ProofTest, unit: Unit) -> Expression:
    """The time at which a physical block is first tested."""
    number, count = unit.copy
    return test.every * number / count if test.stagger and number < count else test.first or test.every


def coverages(descriptions: Iterable[Description], values: Mapping[str, float]) -> list[Expression]:
    """The different coverages of these blocks' tests from the least upwards, and last the full one."""
    written = (test.coverage for one in descriptions for test in one.tests)
    partial = list(dict.fromkeys(coverage for coverage in written if coverage and coverage != FULL_COVERAGE))
    if partial[1:]:
        partial.sort(key=lambda coverage: (coverage.evaluate(values), coverage.program))
    return [*partial, FULL_COVERAGE]
