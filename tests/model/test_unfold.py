"""Copies, their names, and common causes."""

import math

import pytest

import rbd
from rbd.io.reading import parse_model
from rbd.measures.study import Study
from rbd.model.unfold import MOST_PARTS

HEAD = "blocks: {pump: {q: 0.1}, valve: {q: 0.2}}\nsubsystems: {train: pump -> valve, pair: parallel(2 * pump)}\n"


def names(graph, expand=True):
    return [leaf.name for leaf in Study(parse_model(f"{HEAD}graph: {graph}"), expand=expand).assembly.leaves]


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        ("parallel(2 * pump) -> pump -> series(1 * pump)", "pump[1] pump[2] pump pump[3]"),
        ("parallel(2 * train)", "train[1].pump train[1].valve train[2].pump train[2].valve"),
        ("parallel(2 * series(pump, valve))", "pump[1] valve[1] pump[2] valve[2]"),
        ("series(2 * pair)", "pair[1].pump[1] pair[1].pump[2] pair[2].pump[1] pair[2].pump[2]"),
        ("parallel(train, pump)", "pump valve"),
    ],
)
def test_copies_are_numbered_in_reading_order(graph, expected):
    assert names(graph) == expected.split()


def test_a_count_stays_a_count_and_still_takes_its_numbers():
    assert names("series(1000000 * pump, 2 * pump)", expand=False) == ["pump[1]", "pump[1000001]"]


def test_a_shared_subsystem_is_unfolded_once():
    levels = "".join(f"  S{level + 1}: parallel(S{level}, S{level})\n" for level in range(200))
    system = rbd.loads(f"blocks: {{S0: {{p: 0.9}}}}\nsubsystems:\n{levels}graph: S200")
    assert (system.check().blocks, system.reliability()) == (1, pytest.approx(0.9))


def test_copies_that_must_stand_apart_have_a_limit():
    text = f"{HEAD}graph: parallel({2 * MOST_PARTS} * pump)\ncommon_cause: [{{blocks: [pump], beta: 0.1}}]"
    with pytest.raises(rbd.LimitError, match="separate blocks"):
        rbd.loads(text).reliability()


def test_a_common_cause_of_constant_blocks():
    system = rbd.loads(f"{HEAD}graph: parallel(3 * pump)\ncommon_cause: [{{blocks: [pump], beta: 0.2}}]")
    assert system.reliability() == pytest.approx((1 - 0.02) * (1 - 0.08**3))


def test_a_common_cause_across_branches():
    text = (
        "blocks:\n  A, B, C: {rate: 1}\ngraph: parallel(A, series(B, C))\ncommon_cause: [{blocks: [A, B], beta: 0.25}]"
    )
    own, other = math.exp(-0.75), math.exp(-1)
    assert rbd.loads(text).reliability(1) == pytest.approx(math.exp(-0.25) * (1 - (1 - own) * (1 - own * other)))


def test_a_shock_also_hits_a_waiting_spare():
    system = rbd.loads("blocks: {e: {rate: 1}}\ngraph: standby(2 * e)\ncommon_cause: [{blocks: [e], beta: 0.25}]")
    assert system.reliability(2) == pytest.approx(math.exp(-2) * (1 + 0.75 * 2))
