"""Each kind of structure looks as it does in a textbook."""

import json
from pathlib import Path

import pytest

import rbd
from rbd.io.reading import parse_model
from rbd.measures.study import Study
from rbd.presentation.diagram.drawing import step_sheet
from rbd.presentation.diagram.marks import Kind
from tests.presentation.diagram.reading import (
    BOXES,
    box_called,
    crossings,
    faults,
    marks_of,
    segments,
    sheet_for,
    texts,
)

EXAMPLES = sorted(Path(__file__).parents[3].glob("diagrams/*.yaml"))


def model(graph, blocks="A, B, C, D, E", law=None, **more):
    return json.dumps({"blocks": {blocks: law or {"rate": "1e-3"}}, "graph": graph, **more})


def right_angled(sheet):
    lines = segments(marks_of(sheet, Kind.WIRE))
    return all(min(abs((end - start).real), abs((end - start).imag)) < 1e-6 for start, end in lines)


def centres(sheet, names):
    return [complex(*box_called(sheet, name).rect.centre) for name in names]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_is_clean(path):
    assert not faults(sheet_for(rbd.load(path)))


def test_a_series_runs_left_to_right_and_a_parallel_group_top_to_bottom():
    a, b, c, d, e = centres(sheet_for(model("series(A, parallel(B, C, D), E)")), "ABCDE")
    assert a.real < b.real == c.real == d.real < e.real
    assert b.imag < a.imag == c.imag == e.imag < d.imag


def test_a_bridge_has_its_middle_block_upright_between_the_rails():
    sheet = sheet_for(model("bridge(A, B, C, D, E)"))
    a, b, c, d, e = centres(sheet, "ABCDE")
    assert a.imag == d.imag < c.imag < b.imag == e.imag and a.real == b.real < c.real < d.real == e.real
    assert box_called(sheet, "C").rect.height > box_called(sheet, "C").rect.width
    assert right_angled(sheet) and not marks_of(sheet, Kind.ARROW)


def test_a_ladder_has_all_its_diagonals_upright():
    graph = ["source -> 1, 2", "1 -- a -- 4 -- c -- 7", "2 -- b -- 5 -- d -- 8", "a -- 3 -- b", "c -- 6 -- d"]
    sheet = sheet_for(model([*graph, "7, 8 -> sink"], "1, 2, 3, 4, 5, 6, 7, 8", junctions=list("abcd")))
    assert [len({spot.imag for spot in centres(sheet, row)}) for row in ("147", "36", "258")] == [1, 1, 1]
    assert right_angled(sheet) and not crossings(segments(marks_of(sheet, Kind.WIRE)))


@pytest.mark.parametrize(
    ("function", "wires", "junctions"),
    [
        ("series(A, parallel(B, C), parallel(D, E))", ["source -> A -> B, C -> D, E -> sink"], []),
        ("series(k_of_n(2, A, B, C), D, E)", ["source -> A, B, C -> v -> D -> E -> sink"], {"v": {"need": 2}}),
        ("bridge(A, B, C, D, E)", ["source -> A -> D -> sink", "source -> B -> E -> sink", "A, B -> C -> D, E"], []),
        (
            "bridge(A, B, C, D, E)",
            ["source -> A -> u -> D -> sink", "source -> B -> v -> E -> sink", "u -- C -- v"],
            ["u", "v"],
        ),
    ],
)
def test_wires_and_functions_give_the_same_picture(function, wires, junctions):
    assert sheet_for(model(wires, junctions=junctions)) == sheet_for(model(function))


def test_many_copies_are_a_few_and_a_count():
    sheet = sheet_for(model("k_of_n(2, 12600 * e)", "e"))
    assert texts(sheet) == ["e[1]", "e[2]", "⋯", "e[12600]"]
    assert "12,600 in all" in texts(sheet, Kind.CAPTION) and texts(sheet, Kind.VOTER) == ["2/ 12600"]
    assert len(texts(sheet_for(model("k_of_n(3, 5 * e)", "e")), Kind.BLOCK)) == 5


def test_later_copies_carry_the_names_that_the_other_commands_use():
    system = rbd.loads(model("parallel(3 * series(2 * e, f))", "e, f"))
    assert sorted(texts(sheet_for(system))) == sorted(system.importance(1).blocks)


def test_copies_of_a_group_are_counted_as_sets():
    assert "60 sets of 2" in texts(sheet_for(model("series(60 * parallel(2 * e))", "e")), Kind.CAPTION)


def test_spares_stand_behind_open_switches():
    sheet = sheet_for(model("standby(A, B, C, D, E, need=2, switch=s)", parameters={"s": 0.98}))
    arms = [start for start, end in segments(marks_of(sheet, Kind.WIRE)) if (end - start).real * (end - start).imag]
    assert [arm.imag for arm in arms] == [spot.imag for spot in centres(sheet, "CDE")]
    assert "standby, 2 working, switch 0.98" in texts(sheet, Kind.CAPTION) and texts(sheet, Kind.VOTER) == ["2/5"]


def test_only_a_shared_block_has_a_double_border():
    sheet = sheet_for(model("parallel(series(A, B), series(A, C))", "A, B, C"))
    doubled = [box.rect.centre for box in marks_of(sheet, Kind.BLOCK) if box.lines == ("A",)]
    assert [complex(*rim.rect.centre) for rim in marks_of(sheet, Kind.RIM)] == pytest.approx(
        [complex(*c) for c in doubled]
    )
    assert "double border" in texts(sheet, Kind.NOTE)[0] and not sheet.notes


def test_a_large_shared_subsystem_is_drawn_once():
    text = model(
        "parallel(series(F, core), series(G, core))",
        "A, B, C, D, E, F, G",
        subsystems={"core": "bridge(A, B, C, D, E)"},
    )
    sheet = sheet_for(text)
    assert sorted(texts(sheet)) == [*"ABCDEFG", "core", "core"]
    assert texts(sheet, Kind.CAPTION).count("drawn below") == 2 and texts(sheet, Kind.HEADING) == ["core"]


@pytest.mark.parametrize(
    ("look", "boxes", "frames"),
    [
        ({}, ["A", "B", "C", "D"], ["outer", "inner"]),
        ({"depth": 1}, ["A", "B", "inner"], ["outer"]),
        ({"depth": 0}, ["A", "outer"], []),
        ({"frames": False}, ["A", "B", "C", "D"], []),
    ],
)
def test_depth_opens_levels_of_subsystems(look, boxes, frames):
    subsystems = {"outer": "parallel(B, inner)", "inner": "series(C, D)"}
    sheet = sheet_for(model("series(A, outer)", "A, B, C, D", subsystems=subsystems), **look)
    assert (texts(sheet), texts(sheet, Kind.HEADING), len(marks_of(sheet, Kind.FRAME))) == (boxes, frames, len(frames))


def test_members_of_a_common_cause_are_tagged():
    sheet = sheet_for(model("parallel(A, B, C)", "A, B, C", common_cause=[{"blocks": ["A", "B"], "beta": 0.1}]))
    assert texts(sheet, Kind.TAG) == ["CC1", "CC1"] and "β = 0.1" in texts(sheet, Kind.NOTE)[0]


def test_long_names_wrap_between_words():
    sheet = sheet_for(
        model('series("auxiliary feed-water pump", LossOfPowerSupply)', "auxiliary feed-water pump, LossOfPowerSupply")
    )
    assert [box.lines for box in marks_of(sheet, Kind.BLOCK)] == [
        ("auxiliary feed-", "water pump"),
        ("LossOfPower", "Supply"),
    ]


def test_layers_keep_the_written_order_and_need_no_crossing():
    graph = ["source -> P, Q", "P -> A, B", "Q -> C", "A, B, C -> v -> sink"]
    sheet = sheet_for(model(graph, "P, Q, A, B, C", junctions={"v": {"need": 2}}))
    a, b, c = centres(sheet, "ABC")
    assert a.imag < b.imag < c.imag and right_angled(sheet) and not crossings(segments(marks_of(sheet, Kind.WIRE)))


@pytest.mark.parametrize(
    ("law", "parameters", "caption"),
    [
        ({"rate": "2 * lam"}, {"lam": 1e-4}, "λ = 2e-4/h"),
        ({"rate": "lam"}, {"lam": None}, "λ = lam"),
        ({"p": "p"}, {"p": None}, "p"),
        ({"p": "1 - q"}, {"q": 1e-9}, "p = 0.999999999"),
        ({"mttf": "5 y"}, {}, "MTTF = 5 y"),
        ({"hazard": "a * t"}, {"a": 2}, "h(t) = a * t"),
    ],
)
def test_a_caption_tells_the_law(law, parameters, caption):
    assert texts(sheet_for(model("A", "A", law, parameters=parameters)), Kind.CAPTION) == [caption, "source", "sink"]


def test_one_law_for_many_blocks_is_told_once():
    names = ", ".join(f"b{number}" for number in range(20))
    sheet = sheet_for(model(f"series({names})", names))
    assert texts(sheet, Kind.CAPTION) == ["source", "sink"] and texts(sheet, Kind.NOTE) == [
        "Every block shown: λ = 1e-3/h."
    ]


def test_a_block_that_cannot_matter_is_named_in_a_note():
    sheet = sheet_for(model(["source -> A -> sink", "A -> B"], "A, B"))
    assert texts(sheet) == ["A"] and sheet.notes[0].endswith(": B.") and texts(sheet, Kind.NOTE) == list(sheet.notes)


def test_a_count_without_a_value_gets_an_example():
    sheet = sheet_for(model("k_of_n(k, n * e)", "e", parameters={"k": None, "n": None}))
    assert texts(sheet, Kind.VOTER) == ["2/3"] and "k = 2, n = 3" in sheet.notes[0]


@pytest.mark.parametrize("shape", ["long", "deep", "doubling"])
def test_a_huge_model_stays_within_its_boxes(shape):
    count = 40 if shape == "doubling" else 1500
    names = ", ".join(f"b{n}" for n in range(count))
    inside = "s{1}, series(s{1}, b{0})" if shape == "doubling" else "b{0}, s{1}"
    levels = {f"s{n}": f"{('series', 'parallel')[n % 2]}({inside.format(n, n + 1)})" for n in range(count)}
    levels[f"s{count}"] = "b0"
    text = model(f"series({names})", names) if shape == "long" else model("s0", names, subsystems=levels)
    sheet = sheet_for(text, max_boxes=60)
    assert 30 < len(marks_of(sheet, *BOXES)) <= 63 and "Too large for 60 boxes" in sheet.notes[0] and not faults(sheet)


def test_a_pivot_is_drawn_as_its_two_simpler_systems():
    study = Study(parse_model(model("bridge(A, B, C, D, E)")))
    sheet = step_sheet(study, study.plan.root, {})
    assert texts(sheet, Kind.HEADING) == ["C works", "C has failed"]
    assert sorted(texts(sheet)) == sorted("ABDE" * 2) and not faults(sheet)
