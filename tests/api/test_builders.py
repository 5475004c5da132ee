"""Systems described in Python."""

import math

import pytest

import rbd

A, B, C = (rbd.Block(name, p=p) for name, p in zip("ABC", (0.9, 0.8, 0.7), strict=True))
AB = rbd.series(A, B)


@pytest.mark.parametrize(
    ("structure", "expected"),
    [
        (A, 0.9),
        (rbd.series([A, B], C), 0.504),
        (rbd.parallel(AB, rbd.series(A, C)), 0.9 * 0.94),
        (rbd.parallel(AB, AB), 0.72),
        (rbd.parallel(AB * 2), 1 - 0.28**2),
        (rbd.k_of_n(2, 3 * A), 0.972),
        (rbd.bridge(5 * A), 0.97848),
        (rbd.series(rbd.Block("source", p=0.5), rbd.Block("a, b", p=0.5)), 0.25),
    ],
)
def test_what_a_structure_means(structure, expected):
    assert rbd.System(structure).reliability() == pytest.approx(expected)


def test_one_group_in_two_places_keeps_its_copies():
    pair = rbd.parallel(2 * A)
    assert rbd.System(rbd.series(pair, pair)).reliability() == pytest.approx(0.99)


def test_parameters_units_and_standby():
    pump = rbd.Block("pump", rate="lam")
    system = rbd.System(rbd.standby("n" * pump, switch=0.5), parameters={"lam": "1/d", "n": 2}, time_unit="d")
    assert system.reliability(1) == pytest.approx(1.5 / math.e)


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (rbd.series(A, rbd.Block("A", p=0.1)), "both called 'A'"),
        (rbd.series(rbd.series(A, name="S"), rbd.series(B, name="S")), "both called 'S'"),
        (rbd.series(A, 0.9), "no block or group"),
        (2 * A, "outside a group"),
        (rbd.series(), "no items"),
        (rbd.Block("A", rte=1), "did you mean 'rate'"),
    ],
)
def test_mistakes(structure, words):
    with pytest.raises(rbd.InputError, match=words):
        rbd.System(structure)
