"""The report as a file: its sections, its numbers, and what it leaves out."""

import html
import re
from pathlib import Path

import pytest

import rbd
from rbd.presentation.report import findings, subject, working

EXERCISE = Path(__file__).parents[3] / "diagrams" / "course-exercise.yaml"
PAIR = "{parameters: {a: 0.001}, blocks: {e: {rate: a, mttr: 10}}, graph: parallel(2 * e)}"


def written(system, folder, **options):
    return Path(system.report(folder / "out.html", **options).path).read_text(encoding="utf-8")


def words(page):
    without_code = re.sub(r"<(script|style).*?</\1>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", without_code)).split())


def sections(page):
    return re.findall(r"<h2>\d+&ensp;(.*?)</h2>", page)


@pytest.fixture(scope="module")
def exercise(tmp_path_factory):
    return written(rbd.load(EXERCISE), tmp_path_factory.mktemp("report"), t=200_000)


def test_the_course_exercise_is_whole(exercise):
    assert sections(exercise) == [
        *("Summary", "Block diagram", "Input data", "Formula", "Curves", "Solution step by step"),
        *("Minimal cut sets", "Importance", "Method and assumptions"),
    ]
    text = words(exercise)
    for fact in ("Reliability P(t) 0.625292", "Mean life 265984 h", "91 minimal cut sets", "F has failed"):
        assert fact in text
    assert "left out:" not in text
    steps = re.findall(r'<article class="step">.*?</article>', exercise, re.DOTALL)
    assert len(steps) == 14
    assert all("<svg" in step and "<math" in step for step in steps)


def test_nothing_is_fetched_and_no_id_is_repeated(exercise):
    assert not re.search(r'\bsrc=|href="(?!#)|url\((?!#)|@import', exercise)
    ids = re.findall(r' id="([^"]+)"', exercise)
    assert len(ids) == len(set(ids))


def test_repair_adds_availability_and_the_bytes_repeat(tmp_path):
    page = written(rbd.loads(PAIR), tmp_path)
    assert "Unavailability 9.80296×10⁻⁵" in words(page)  # (1/101)^2
    assert "first system failure is 51500 h" in words(page)  # (3a + m) / 2a^2
    assert written(rbd.loads(PAIR), tmp_path) == page


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("{blocks: {e: {p: 0.9}}, graph: parallel(2 * e)}", "Reliability P 0.99"),
        ("{blocks: {e: }, graph: parallel(2 * e)}", "'p_e' has no value"),
    ],
)
def test_without_time_there_are_no_curves_and_no_slider(tmp_path, text, said):
    page = written(rbd.loads(text), tmp_path)
    assert said in words(page)
    assert "Formula" in sections(page)
    assert "Curves" not in sections(page)
    assert 'type="range"' not in page


def test_a_block_without_repair_leaves_out_only_availability(tmp_path):
    report = rbd.loads("{blocks: {a: {rate: 1, mttr: 1}, b: {rate: 1}}, graph: 'series(a, b)'}").report(
        tmp_path / "o.html", t=1
    )
    [note] = report.notes
    assert "'Availability' is left out" in note
    assert "'b'" in note


def test_a_system_that_is_one_chain_still_has_its_numbers(tmp_path):
    cause = "common_cause: [{blocks: [A, C], beta: 0.2}]"
    system = rbd.loads("blocks: {'A, B, C': {rate: 1}}\ngraph: parallel(standby(A, B), C)\n" + cause)
    assert f"Reliability P(t) {system.reliability(1):.6g}" in words(written(system, tmp_path, t=1))


def test_a_large_model_says_what_is_left_out(tmp_path, monkeypatch):
    for module in (subject, findings, working):
        for name in (name for name in dir(module) if name.startswith("MOST_NODES")):
            monkeypatch.setattr(module, name, 0)
    text = words(written(rbd.loads(PAIR), tmp_path, t=1000))
    assert "Reliability P(t) 0.600424" in text
    assert "slider is left out" in text
    for command in ("eval", "formula", "plot", "explain", "cuts", "importance"):
        assert f"'rbd {command}" in text


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("-o out.pdf", ".html"),
        ("-o no/out.html", "no folder"),
        ("-o out.html --pivot z", "'z'"),
        ("-o out.html --set a=-1", "rate"),
    ],
)
def test_bad_input_writes_nothing(run, tmp_path, flags, said):
    outcome = run(f"report model.yaml {flags}", PAIR)
    assert outcome.status == 2
    assert said in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["model.yaml"]
