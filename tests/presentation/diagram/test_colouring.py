"""Colours, and the values behind them."""

import math

import numpy as np
import pytest

from rbd.io.reading import parse_model
from rbd.measures.study import Study
from rbd.presentation.diagram.colouring import box_curves
from rbd.presentation.diagram.marks import Kind
from rbd.presentation.diagram.shading import Scale, colour_at
from tests.presentation.diagram.random_diagrams import random_diagram
from tests.presentation.diagram.reading import faults, marks_of, sheet_for, texts

PAIR = """
blocks: {A: {p: 0.9}, B: {p: 0.8}, C: {p: 0.5}}
subsystems: {pair: "parallel(B, C)"}
graph: series(A, pair)
"""


def figures(sheet):
    return [mark.lines[-1] for mark in marks_of(sheet, Kind.CAPTION) if len(mark.lines) > 1]


def luminance(colour):
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(channels > 0.04045, ((channels + 0.055) / 1.055) ** 2.4, channels / 12.92) @ [
        0.2126,
        0.7152,
        0.0722,
    ]


def test_the_ramp_darkens_steadily_and_keeps_black_text_legible():
    light = [luminance(colour_at(position)) for position in np.linspace(0, 1, 30)]
    assert (np.diff(light) < 0).all() and (light[-1] + 0.05) / (luminance("#1a1a1a") + 0.05) > 4.5


@pytest.mark.parametrize("values", [[0], [0.3], [1, 1], [1e-5, 1], [3e-8, 0.02], [1e-200, 0.5], [2e-13, 7e-13]])
def test_a_legend_has_a_tick_at_each_end(values):
    scale = Scale.over(values)
    ticks = scale.ticks()
    assert (ticks[0], ticks[-1]) == (scale.low, scale.high) and 3 <= len(ticks) <= 5 and scale.high >= max(values)


def test_importance_is_birnbaums():
    sheet = sheet_for(PAIR, color="importance")
    assert figures(sheet) == ["importance 0.9", "importance 0.45", "importance 0.18"]
    assert sheet.fills == {"A": colour_at(0.9), "B": colour_at(0.45), "C": colour_at(0.18)}
    assert "Birnbaum importance" in texts(sheet, Kind.HEADING) and marks_of(sheet, Kind.RAMP)


def test_a_closed_subsystem_has_its_own_reliability_and_its_greatest_importance():
    assert figures(sheet_for(PAIR, color="reliability", depth=0)) == ["R = 0.9", "R = 0.9"]
    assert sheet_for(PAIR, color="importance", depth=0).fills["pair"] == colour_at(0.45)


def test_less_reliable_is_darker():
    fills = sheet_for(PAIR, color="reliability").fills
    assert luminance(fills["A"]) > luminance(fills["B"]) > luminance(fills["C"])


def test_curves_of_blocks_standby_groups_and_common_causes():
    study = Study(
        parse_model("""
        blocks: {"A, B, G": {rate: 1}}
        subsystems: {pair: "parallel(A, B)", reserve: "standby(2 * G)"}
        graph: series(pair, reserve)
        common_cause: [{blocks: [A, B], beta: 0.25}]
    """)
    )
    t = np.array([0.5, 2.0])
    curves = box_curves(study, {"A", "pair", "reserve"}, t)
    assert curves["A"].r == pytest.approx(np.exp(-t))
    assert curves["pair"].r == pytest.approx(2 * np.exp(-t) - np.exp(-1.75 * t))
    assert curves["reserve"].r == pytest.approx((1 + t) * np.exp(-t))


def test_a_tiny_unreliability_is_not_shown_as_perfect():
    sheet = sheet_for("{blocks: {A: {rate: 1e-9}}, graph: A}", color="reliability", t=2)
    assert figures(sheet) == ["R = 0.999999998"] and "0.999999998" in texts(sheet, Kind.CAPTION)


def test_without_a_time_one_is_chosen_and_told():
    sheet = sheet_for("{blocks: {A: {rate: 1e-3}}, graph: A}", color="reliability")
    assert texts(sheet, Kind.HEADING) == ["Reliability at t = 100 h"] and "t=" in sheet.notes[0]
    assert figures(sheet) == [f"R = {math.exp(-0.1):.3f}"]


@pytest.mark.parametrize("color", ["importance", "reliability"])
@pytest.mark.parametrize("seed", range(4))
def test_every_box_that_has_a_name_gets_a_colour(color, seed):
    sheet = sheet_for(random_diagram(seed), color=color, t=100.0, depth=seed % 2 or None)
    assert {mark.key for mark in sheet.marks} - {None} == sheet.fills.keys() and not faults(sheet)


@pytest.mark.parametrize(
    ("color", "captions"),
    [
        ("downtime", {"share 0.908", "share 0.0826"}),
        ("structural", {"structural 0.5"}),
    ],
)
def test_other_measures_colour_a_repaired_series(color, captions):
    """Of an unavailability of 0.109, a perfect a removes 0.099 and a perfect b 0.009."""
    model = "blocks: {a: {mttf: 9, mttr: 1}, b: {mttf: 99, mttr: 1}}\ngraph: a -> b"
    sheet = sheet_for(model, color=color)
    assert captions <= {line for mark in sheet.marks for line in mark.lines}
