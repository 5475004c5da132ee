"""The picture of a state graph."""

from itertools import combinations
from pathlib import Path

import pydot
import pytest
from defusedxml import ElementTree
from matplotlib.backends.backend_agg import FigureCanvasAgg

import rbd
from rbd.presentation.state_graph import state_graph_figure

MODEL = r"""
blocks:
  A: {rate: 0.01, mttr: 10, hidden: 0.2, detection_time: 100}
  '<b>$x$&\': {rate: 0.02, mttr: 2}
graph: |
  parallel(A, "<b>$x$&\\")
repair: {crews: 1}
"""


def test_no_text_covers_another_or_leaves_the_picture():
    figure = state_graph_figure(rbd.loads(MODEL).states(), "Pumps")
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_names_stay_text_in_svg(run):
    assert run("states model.yaml -o states.svg", MODEL).status == 0
    assert "<b>$x$&" in "".join(ElementTree.parse("states.svg").getroot().itertext())


def test_dot_marks_the_down_states(run):
    states = run("states model.yaml -o states.dot --json", MODEL).json["states"]
    (graph,) = pydot.graph_from_dot_file("states.dot", encoding="utf-8")
    filled = {node.get_name() for node in graph.get_nodes() if node.get("fillcolor")}
    assert filled == {state["name"] for state in states if not state["up"]}


@pytest.mark.parametrize(("name", "start"), [("states.png", b"\x89PNG"), ("states.pdf", b"%PDF")])
def test_the_format_follows_the_name(run, name, start):
    run(f"states model.yaml -o {name}", MODEL)
    assert Path(name).read_bytes().startswith(start)


def test_a_graph_too_large_to_read_points_to_dot(run):
    outcome = run("states model.yaml -o states.svg", "blocks: {e: {rate: 1, mttr: 1}}\ngraph: parallel(200 * e)")
    assert (outcome.status, ".dot" in outcome.err, Path("states.svg").exists()) == (3, True, False)
