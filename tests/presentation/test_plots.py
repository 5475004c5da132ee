"""The points of each curve against closed forms, and the axes that they stand on."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import rbd

PAIR = "{name: Pair, parameters: {a: 0.001}, blocks: {e: {rate: a, mttr: 10}}, graph: parallel(2 * e)}"
VOTE = "{parameters: {p: }, blocks: {e: {p: p}}, graph: 'k_of_n(2, 3 * e)'}"


def test_each_measure_has_its_curve_its_unit_and_its_scale():
    plot = rbd.loads(PAIR).plot(of=["reliability", "unreliability", "density", "hazard"])
    t = plot.panels[0].curves[0].x
    p = np.exp(-0.001 * t)
    expected = [2 * p - p**2, (1 - p) ** 2, 0.002 * p * (1 - p), 0.002 * (1 - p) / (2 - p)]
    for panel, values in zip(plot.panels, expected, strict=True):
        assert panel.curves[0].y == pytest.approx(values, rel=1e-9)
    assert 0.001 < expected[0][-1] < 0.02
    assert [axes.get_yscale() for axes in plot.figure.axes] == ["linear", "log", "linear", "linear"]
    assert (plot.figure.axes[3].get_xlabel(), plot.figure.axes[3].get_ylabel()) == ("Time t, h", "Hazard h(t), 1/h")


def test_unavailability():
    [curve] = rbd.loads(PAIR).plot(of="unavailability").panels[0].curves
    assert curve.y == pytest.approx((0.001 / 0.101 * np.expm1(-0.101 * curve.x)) ** 2, rel=1e-8)


def test_systems_with_different_time_units_share_the_first_ones():
    days = rbd.loads("{name: Days, time_unit: d, blocks: {e: {rate: 0.024}}, graph: e}")
    *pairs, single = rbd.loads(PAIR).plot(of="hazard", beside=[days], vary={"a": [0.001, "2e-3"]}).panels[0].curves
    assert [curve.label for curve in (*pairs, single)] == ["Pair, a = 0.001", "Pair, a = 2e-3", "Days"]
    assert single.y == pytest.approx(0.001)


def test_a_model_without_time_is_plotted_against_a_parameter(run):
    [curve] = run("plot model.yaml -o out.svg --vary p=0:1:0.25 --json", VOTE).json["panels"][0]["curves"]
    assert curve["y"] == pytest.approx([3 * p**2 - 2 * p**3 for p in (0, 0.25, 0.5, 0.75, 1)])


@pytest.mark.parametrize(("name", "start"), [("out.png", b"\x89PNG"), ("out.pdf", b"%PDF"), ("out.svg", b"<?xml")])
def test_the_command_writes_the_span_that_was_asked_for(run, tmp_path, name, start):
    [curve] = run(f"plot model.yaml -o {name} -t 1d -t 2d --json", PAIR).json["panels"][0]["curves"]
    assert (curve["x"][0], curve["x"][-1]) == (24, 48)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_title_stays_text():
    assert "&lt;b&gt; $x^$" in rbd.loads(PAIR).plot(title="<b> $x^$")._repr_svg_()


@pytest.mark.parametrize(
    ("flags", "text", "words"),
    [
        ("-o out.gif", PAIR, ".svg"),
        ("-o out.svg --of hazzard", PAIR, "did you mean 'hazard'"),
        ("-o out.svg --vary b=1,2", PAIR, "no parameter 'b'"),
        ("-o out.svg --vary a", PAIR, "no values"),
        ("-o out.svg --vary a=1:100:1", PAIR, "at most 28"),
        ("-o out.svg -t 0", PAIR, "no span"),
        ("-o out.svg --set p=0.9", VOTE, "--vary"),
    ],
)
def test_bad_questions_write_nothing(run, tmp_path, flags, text, words):
    outcome = run(f"plot model.yaml {flags}", text)
    assert outcome.status == 2
    assert words in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["model.yaml"]


def test_a_parameter_that_is_named_like_a_column_keeps_its_own():
    system = rbd.loads("{parameters: {value: }, blocks: {e: {rate: value}}, graph: e}")
    frame = system.plot(of="mttf", vary={"value": [2, 4]}).to_frame()
    assert (frame["parameter value"].tolist(), frame["value"].tolist()) == ([2, 4], pytest.approx([0.5, 0.25]))


def test_a_simulation_and_a_fit_draw_on_the_users_axes():
    curve, paper, histogram, second_paper = Figure().subplots(4)
    assert rbd.loads(PAIR).simulate(n=100, seed=1, ax=curve).histories == 100
    t, exact = next(line for line in curve.lines if line.get_label() == "exact").get_data()
    assert exact == pytest.approx(1 - np.expm1(-0.001 * t) ** 2)
    assert rbd.fit([10, 30], "exponential", ax=paper).fits[0].mttf == pytest.approx(20)
    assert paper.lines[0].get_xydata() == pytest.approx(np.column_stack([[10, 30], np.log(-np.log([0.75, 0.25]))]))
    rbd.fit([10, 30], "exponential", ax=[histogram, second_paper])
    assert sum(bar.get_width() * bar.get_height() for bar in histogram.patches) == pytest.approx(1)
    for wrong, words in (([curve, paper], "2 axes for 1 panel"), ("left", "no Axes")):
        with pytest.raises(rbd.InputError, match=words):
            rbd.loads(PAIR).simulate(ax=wrong)


def test_a_capacity_without_a_limit_has_its_own_tick():
    plot = rbd.loads("{blocks: {a: {p: 0.9, capacity: 50}, b: {p: 0.5}}, graph: 'parallel(a, b)'}").plot_capacity()
    assert plot.panels[0].curves[0].y == pytest.approx([0.05, 0.45, 0.5])
    assert [label.get_text() for label in plot.axes[1].get_xticklabels()] == ["0", "50", "unlimited"]
