"""Periodic tests and common-cause models of Open-PSA. The expected values are those of SCRAM 0.16.2."""

import pytest

import rbd
from tests.io.scram import by_scram
from tests.io.test_psa_reader import TIME, define, file_of, one_event, tag


def periodic_test(*arguments):
    return one_event(tag("periodic-test", *arguments, TIME))


def in_full(available):
    return periodic_test(7e-4, 6e-4, 4e-4, 4020, 4740, 0.01, 120, tag("bool", value=available), 0.9, 0.01)


def group(model, factors, formula, members="uvw"):
    levels = (tag("factor", value, level=level) for level, value in factors.items())
    names = tag("members", *(tag("basic-event", name_=name) for name in members))
    common = define("CCF-group", "pumps", names, tag("distribution", 0.1), tag("factors", *levels), model=model)
    return file_of(define("gate", "top", formula), common)


TWO_OF_THREE = tag("atleast", "u", "v", "w", min=2)
GROUPS = [
    (group("MGL", {2: 0.2, 3: 0.1}, TWO_OF_THREE), 0.0463585),
    (group("MGL", {2: 0.2}, TWO_OF_THREE), 0.0473372),
    (group("MGL", {2: 0.2, 3: 0.3, 4: 0.5}, tag("and", "u", "v"), "uvwx"), 0.0175655),
    (group("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}, TWO_OF_THREE), 0.069566),
    (group("alpha-factor", {1: 0.7, 2: 0.2, 3: 0.1}, tag("or", "u", "w")), 0.154151),
    (group("phi-factor", {1: 0.7, 2: 0.2, 3: 0.1}, tag("and", "u", "v", "w")), 0.0154851),
]
TESTS = [
    (periodic_test(7e-4, 4020, 4740), 3000, 0.877544),
    (periodic_test(7e-4, 4020, 4740), 9000, 0.154646),
    (periodic_test(7e-4, 4e-4, 4020, 4740), 9000, 0.776939),
    (periodic_test(7e-4, 4e-4, 4020, 0), 90000, 0.721619),
    (in_full("true"), 8700, 0.828665),
    (in_full("true"), 8800, 0.834219),
    (in_full("false"), 8800, 0.997167),
    (in_full("false"), 30000, 0.745047),
]


@pytest.mark.parametrize(("text", "expected"), GROUPS, ids=range(len(GROUPS)))
def test_groups(text, expected):
    assert rbd.loads(text).unreliability() == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("text", "t", "expected"), TESTS, ids=range(len(TESTS)))
def test_periodic_tests(text, t, expected):
    assert rbd.loads(text).availability(t).points[0].unavailability == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("t", [900, 7777])
@pytest.mark.parametrize(
    "other",
    [
        tag("exponential", 1e-4, TIME),
        tag("Weibull", 9000, 1.7, 0, TIME),
        tag("GLM", 0.02, 1e-3, 0.01, TIME),
        tag("periodic-test", 2e-4, 0.02, 730, 365, TIME),
    ],
    ids=range(4),
)
def test_a_tested_event_among_others(other, t):
    laws = {"a": tag("periodic-test", 3e-4, 1000, 200, TIME), "b": other, "c": tag("exponential", 2e-5, TIME)}
    events = (define("basic-event", name, law) for name, law in laws.items())
    text = file_of(define("gate", "top", tag("atleast", "a", "b", "c", min=2)), *events)
    expected = by_scram(text, t)["probability"]
    assert rbd.loads(text).availability(t).points[0].unavailability == pytest.approx(expected, rel=1e-5)


def test_the_expected_values_are_scrams():
    for text, t, expected in [*TESTS, *((text, 1, value) for text, value in GROUPS)]:
        assert by_scram(text, t)["probability"] == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (one_event(tag("periodic-test", 1e-4, 100, TIME)), "4, 5 or 11 arguments"),
        (one_event(tag("periodic-test", 1e-4, 100, 10, 500)), "system-mission-time"),
        (periodic_test(1e-4, 0, 100, 10), "repair rate"),
        (group("MGL", {1: 0.2, 2: 0.1}, TWO_OF_THREE), "the level 1"),
        (group("alpha-factor", {1: 0.9, 4: 0.1}, TWO_OF_THREE), "the level 4"),
    ],
    ids=range(5),
)
def test_mistakes_are_named(text, words):
    with pytest.raises(rbd.InputError, match=words):
        rbd.loads(text)
