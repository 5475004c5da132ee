"""The files that ``rbd draw`` writes, and what a notebook shows."""

import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import rbd

BRIDGE = "{name: Мост, blocks: {'A, B, C, D, E': {rate: 1e-3}}, graph: 'bridge(A, B, C, D, E)'}"
SVG = "{http://www.w3.org/2000/svg}"
STARTS = {"svg": b"<?xml", "png": b"\x89PNG", "pdf": b"%PDF", "dot": b"digraph"}


def words(svg):
    return [text.text for text in ElementTree.fromstring(svg).iter(f"{SVG}text")]


@pytest.mark.parametrize("format", STARTS)
def test_each_format_is_written(run, format):
    assert run(f"draw model.yaml -o out.{format} --json", BRIDGE).json == {"path": f"out.{format}", "notes": []}
    assert STARTS[format] in Path(f"out.{format}").read_bytes()[:400]


def test_svg_text_stays_text_and_each_block_can_be_found(run):
    run("draw model.yaml -o out.svg --no-captions", BRIDGE)
    svg = Path("out.svg").read_bytes()
    assert sorted(words(svg)) == [*"ABCDE", "sink", "source", "Мост"]
    groups = ElementTree.fromstring(svg).iterfind(f".//{SVG}g[@class='block']")
    assert sorted(group.get("data-block") for group in groups) == [*"ABCDE"]


@pytest.mark.parametrize("name", ["<script>", "a&b'c", "$x^2$ \\foo{", "]]> -->", "Насос", "水泵", "%s {0}"])
@pytest.mark.parametrize("layout", ["blocks", "map"])
def test_any_name_is_printed_as_it_is(tmp_path, name, layout):
    system = rbd.System(rbd.series(rbd.Block(name, p=0.9), rbd.Block("b", p=0.9, label='"\x07><a>')))
    if layout == "map":
        system = rbd.loads(json.dumps({"blocks": {name: None}, "graph": [f'source -- "{name}" -- sink']}))
    system.draw(tmp_path / "out.svg", layout=layout)
    svg = (tmp_path / "out.svg").read_bytes()
    assert name in words(svg)
    assert not {f"{SVG}script", f"{SVG}a"} & {element.tag for element in ElementTree.fromstring(svg).iter()}


def test_letters_that_no_font_has_are_reported_except_in_svg(tmp_path):
    unassigned = "\U00050000"
    system = rbd.System(rbd.series(rbd.Block(unassigned, p=0.9), rbd.Block("Насос", p=0.9)))
    assert f"like {unassigned}:" in system.draw(tmp_path / "out.png").notes[0]
    assert not system.draw(tmp_path / "out.svg").notes


def test_too_coarse_a_png_is_reported(tmp_path):
    blocks = [rbd.Block(f"b{number}", p=0.9) for number in range(620)]
    picture = rbd.System(rbd.series(*blocks)).draw(tmp_path / "out.png", width=1e6, max_boxes=620, captions=False)
    assert "too coarse" in picture.notes[0]


def test_the_same_input_gives_the_same_bytes_in_another_process(tmp_path):
    script = """if True:
        import rbd
        from tests.presentation.diagram.random_diagrams import random_diagram
        from tests.random_models import random_model
        for format in ("svg", "png", "pdf"):
            rbd.loads(random_model(3, "voters", 11).text).draw(f"{folder}/layers.{format}")
        rbd.loads(random_model(1, "two_way", 11).text).draw(f"{folder}/map.svg", layout="map")
        rbd.loads(random_diagram(6)).draw(f"{folder}/nested.svg")
    """
    here, there = tmp_path / "here", tmp_path / "there"
    here.mkdir()
    there.mkdir()
    exec(script, {"folder": here})
    command, seed = [sys.executable, "-c", f"folder = {str(there)!r}\n{script}"], {"PYTHONHASHSEED": "12345"}
    subprocess.run(command, env=os.environ | seed, cwd=Path(__file__).parents[3], check=True)
    ours, theirs = ({path.name: path.read_bytes() for path in folder.iterdir()} for folder in (here, there))
    assert len(ours) == 5 and ours == theirs


def test_a_notebook_shows_the_diagram():
    svg = rbd.loads(BRIDGE)._repr_svg_()
    assert svg.startswith("<svg") and set("ABCDE") < set(words(svg))


def test_colours_come_with_figures_at_a_time_with_a_unit(run):
    assert run("draw model.yaml -o out.svg --color reliability -t 10d", BRIDGE).status == 0
    assert {"Reliability at t = 240 h", "R = 0.787"} < set(words(Path("out.svg").read_bytes()))


def test_only_colours_need_values(run):
    assert run("draw model.yaml -o out.svg", "{blocks: {A: }, graph: A}").status == 0
    refused = run("draw model.yaml -o other.svg --color reliability")
    assert refused.status == 2 and "p_A" in refused.err and not Path("other.svg").exists()


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ("-o out.jpg", ".svg, .png, .pdf"),
        ("-o nowhere/out.svg", "no folder"),
        ("-o out.svg -t 5", "--color"),
        ("-o out.svg --depth -1", "depth"),
        ("-o out.svg --max-boxes 0", "1 to 10000"),
        ("-o out.dot --depth 1", "Graphviz"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(run, options, says):
    outcome = run(f"draw model.yaml {options}", BRIDGE)
    assert outcome.status == 2 and says in outcome.err and os.listdir() == ["model.yaml"]


def test_the_model_is_never_overwritten(run):
    Path("in.dot").write_text(text := "digraph { source -> A -> sink }")
    assert run("draw in.dot -o in.dot").status == 2 and Path("in.dot").read_text() == text
