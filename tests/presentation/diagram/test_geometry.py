"""On random models nothing overlaps, and the wiring that a reader sees is the system that was written."""

import itertools
import json
import random
from dataclasses import replace

import pytest

from rbd.presentation.diagram.marks import Kind, Mark
from tests.presentation.diagram.random_diagrams import random_diagram
from tests.presentation.diagram.reading import BOXES, Wiring, box_called, faults, marks_of, sheet_for, texts
from tests.random_models import KINDS, RandomModel, random_model


def shows(wiring, model):
    """Whether the picture passes the signal in just those states in which the model works."""
    states = list(itertools.product((0, 1), repeat=len(model.blocks)))
    works = {name: sum(state[i] << bit for bit, state in enumerate(states)) for i, name in enumerate(model.blocks)}
    right = sum(model.works(set(itertools.compress(model.blocks, state))) << bit for bit, state in enumerate(states))
    return wiring.carried(works, 2 ** len(states) - 1) == right


def wired(wires):
    """A model from text such as ``a>b b-j1``; names that start with ``j`` are junctions."""
    triples = [(*wire.replace(">", "-").split("-"), "-" in wire) for wire in wires.split()]
    names = dict.fromkeys(end for triple in triples for end in triple[:2])
    nodes = {name: None if name.startswith(("j", "s")) else name for name in names}
    return RandomModel({name: {"p": 0.9} for name in nodes.values() if name}, nodes, triples, {})


@pytest.mark.parametrize("kind", KINDS)
def test_the_picture_is_clean_and_means_the_model(kind):
    for seed in range(40):
        model = random_model(seed, kind, size=9)
        sheet = sheet_for(model.text, layout="blocks")
        assert not faults(sheet), seed
        wiring = Wiring(sheet)
        assert not wiring.forks_without_dots(), seed
        assert shows(wiring, model), seed


def test_ladders_with_any_rungs_mean_the_model():
    draw = random.Random(1)
    for _ in range(40):
        wires = ["source>a0", "source>b0", "a2>sink", "b2>sink"]
        for n in range(2):
            way = draw.choice("->")
            wires += [f"a{n}{way}ju{n} ju{n}{way}a{n + 1} b{n}{way}jv{n} jv{n}{way}b{n + 1}"]
            rung = draw.choice(["{0}-{2} {2}-{1}", "{0}>{2} {2}>{1}", "{1}>{2} {2}>{0}", "{0}>{1}", "{1}>{0}"])
            wires.append(rung.format(f"ju{n}", f"jv{n}", f"r{n}"))
        model = wired(" ".join(wires))
        sheet = sheet_for(model.text)
        assert not faults(sheet) and shows(Wiring(sheet), model), wires


def test_nested_models_are_clean_with_any_options():
    for seed in range(80):
        draw = random.Random(seed)
        most = draw.choice([500, 500, 30, 8])
        sheet = sheet_for(
            random_diagram(seed),
            max_boxes=most,
            depth=draw.choice([None, None, 0, 1]),
            captions=draw.random() < 0.8,
            frames=draw.random() < 0.8,
        )
        assert not faults(sheet), seed
        assert len(marks_of(sheet, *BOXES)) <= most + 3, seed


@pytest.mark.parametrize("graph", ["series({})", "parallel({})", "parallel(x0, series({}))"])
def test_folding_keeps_the_wiring(graph):
    names = [f"x{number}" for number in range(1, 42)]
    model = {"blocks": {", ".join(["x0", *names]): {"p": 0.9}}, "graph": graph.format(", ".join(names))}
    sheet = sheet_for(json.dumps(model))
    assert not faults(sheet) and max(sheet.width, sheet.height) < 850
    every, wiring = 2 ** len(names) - 1, Wiring(sheet)
    alone = {"x0": 0} | {name: 1 << bit for bit, name in enumerate(names)}
    all_but = {"x0": 0} | {name: every ^ alone[name] for name in names}
    outcomes = [wiring.carried(works, every) for works in (alone, all_but, dict.fromkeys(alone, every))]
    assert outcomes == ([0, 0, every] if "series" in graph else [every] * 3)
    assert not wiring.forks_without_dots() and set(names) <= set(texts(sheet))


def long_mesh(kind):
    if kind == "ladder":
        rails = [
            f"source>{r}0 {r}15>sink " + " ".join(f"{r}{n}>j{r}{n} j{r}{n}>{r}{n + 1}" for n in range(15)) for r in "ab"
        ]
        return wired(" ".join([*rails, *(f"ja{n}-t{n} t{n}-jb{n}" for n in (2, 3, 8, 12))]))
    ends = [f"source>m{row}_0 m{row}_13>sink" for row in range(3)]
    steps = [f"m{row}_{n}>m{(row + turn) % 3}_{n + 1}" for row in range(3) for n in range(13) for turn in (0, 1)]
    return wired(" ".join([*ends, *steps]))


@pytest.mark.parametrize("kind", ["ladder", "layers"])
def test_a_long_mesh_is_wrapped_to_the_page_and_keeps_its_wiring(kind):
    model, draw = long_mesh(kind), random.Random(0)
    sheet = sheet_for(model.text, layout="blocks")
    assert not faults(sheet) and sheet.width < 780 < sheet_for(model.text, layout="blocks", width=9999).width
    states = [{name for name in model.blocks if draw.random() < 0.8} for _ in range(200)]
    works = {name: sum((name in state) << bit for bit, state in enumerate(states)) for name in model.blocks}
    right = sum(model.works(state) << bit for bit, state in enumerate(states))
    assert 10 < right.bit_count() < 190
    assert Wiring(sheet).carried(works, 2**200 - 1) == right


def test_large_subsystems_get_figures_of_their_own_and_the_legend_has_every_cause():
    units = {f"unit{n}": f"series(parallel(2 * a{n}), k_of_n(2, 4 * b{n}))" for n in range(10)}
    blocks = {f"{letter}{n}": {"q": 0.1} for letter in "ab" for n in range(10)}
    causes = [{"blocks": [f"a{n}"], "beta": 0.1} for n in range(10)]
    model = {"blocks": blocks, "subsystems": units, "graph": " -> ".join(units), "common_cause": causes}
    sheet = sheet_for(json.dumps(model))
    assert texts(sheet, Kind.SUBSYSTEM) == texts(sheet, Kind.HEADING) == list(units)
    assert len(marks_of(sheet, Kind.BLOCK)) == 60 and sheet.width < 780 and not faults(sheet)
    assert sum(note.startswith("CC") for note in texts(sheet, Kind.NOTE)) == 10


def test_the_reader_notices_what_is_wrong():
    model = wired("source>a source>b source>c a>d b>d b>e c>e d>sink e>sink")
    sheet = sheet_for(model.text)
    assert shows(Wiring(sheet), model)
    without_arrows = replace(sheet, marks=[mark for mark in sheet.marks if mark.kind is not Kind.ARROW])
    assert not shows(Wiring(without_arrows), model)
    assert Wiring(
        replace(sheet, marks=[mark for mark in sheet.marks if mark.kind is not Kind.DOT])
    ).forks_without_dots()
    box = box_called(sheet, "a")
    for extra in (box, Mark(Kind.WIRE, box.points)):
        assert faults(replace(sheet, marks=[*sheet.marks, extra]))
