"""The report as a file: its sections, its numbers, and what it leaves out."""

import html
import math
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

import rbd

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
        *("Summary", "Block diagram", "Input data", "Method and assumptions", "Importance", "Minimal cut sets"),
        *("Curves", "Formula", "Solution step by step", "Record"),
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


def test_repair_adds_availability(tmp_path):
    page = written(rbd.loads(PAIR), tmp_path)
    assert "Unavailability 9.80296×10⁻⁵" in words(page)  # (1/101)^2
    assert "first system failure is 51500 h" in words(page)  # (3a + m) / 2a^2
    said = ["Availability report", f"Availability {1 - 1 / 101**2:.6f}", "Down time in a year 51.5 min"]
    assert all(fact in first_screen(page) for fact in (*said, "Exact", "Biggest contributors", "Assumptions"))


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


def first_screen(page):
    return words(page[page.index("<body>") : page.index("<nav>")])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "{blocks: {s: {lambda_du: 1e-7, test: 1e4}, v: {lambda_du: 3e-7, test: 1e4}}, graph: s -> v}",
            ["Safety report", f"PFDavg {1 + math.expm1(-4e-3) / 4e-3:.6g}", "SIL 2", "v 75% s 25%", "61508"],
        ),
        (
            "{blocks: {e: {p: 0.9, capacity: 50}}, graph: parallel(2 * e)}",
            ["Production report", "Production availability 0.9 ", "Demand met in full 0.81", "any one of 2 50%"],
        ),
        (
            "{blocks: {'a, b': {rate: 0.1}}, phases: [{name: up, duration: 1, graph: a}, "
            "{name: down, duration: 2, graph: b}]}",
            ["Mission report", f"Mission success {math.exp(-0.4):.6g}", f"Through up {math.exp(-0.1):.4g}"],
        ),
    ],
)
def test_the_model_decides_what_leads(tmp_path, text, said):
    seen = first_screen(page := written(rbd.loads(text), tmp_path))
    assert len(ids := re.findall(r' id="([^"]+)"', page)) == len(set(ids))
    assert all(fact in seen for fact in (*said, "Exact", "Biggest contributors", "Assumptions")), seen


def test_a_function_that_never_settles_says_which_span_is_taken(tmp_path):
    system = rbd.loads("{blocks: {v: {lambda_du: 1e-6, test: {every: 1y, coverage: 0.9}}}, graph: v}")
    assert "the first 10 years" in first_screen(written(system, tmp_path))
    mean = 1 + math.expm1(-8760e-6) / 8760e-6
    assert f"PFDavg {mean:.6g}" in first_screen(written(system, tmp_path, over="1 y"))


def test_the_best_route_is_taken_and_labelled(tmp_path):
    pumps = "{law: weibull, shape: 2, scale: 100, repair: {law: lognormal, mean: 30, sd: 20}}"
    system = rbd.loads(f"{{blocks: {{e: {pumps}}}, graph: 'standby(3 * e, need=2)', repair: {{crews: 1}}}}")
    report = system.report(tmp_path / "out.html")
    seen = first_screen(Path(report.path).read_text(encoding="utf-8"))
    assert re.search(r"Availability 0\.\d+ \[0\.\d+, 0\.\d+\]", seen) and "95% confidence" in seen
    assert "Exact" not in seen and any("not exact" in note for note in report.notes)


def test_a_missed_tolerance_stands_beside_the_answer(tmp_path):
    pumps = "{law: weibull, shape: 2, scale: 100, repair: {law: lognormal, mean: 30, sd: 20}}"
    system = rbd.loads(f"{{blocks: {{e: {pumps}}}, graph: 'standby(3 * e, need=2)', repair: {{crews: 1}}}}")
    book = openpyxl.load_workbook(system.with_options(tolerance=1e-9, time_limit=0.01).report(tmp_path / "o.xlsx").path)
    assert any("The tolerance of 1e-09 was not reached" in str(row[0]) for row in book["Summary"].values)


def test_an_uncertain_parameter_gives_the_answer_a_range(tmp_path):
    system = rbd.loads("{parameters: {x: {law: uniform, low: 0.1, high: 0.3}}, blocks: {e: {q: x}}, graph: e}")
    page = written(system, tmp_path)
    assert "between 0.11 and 0.29 with a chance of 90%" in first_screen(page) and "Uncertainty" in sections(page)


def test_a_formula_has_no_huge_integers(tmp_path):
    blocks = "a: {mttf: 123457, mttr: 7}, b: {mttf: 98765, mttr: 13}, c: {rate: 1.3/y, mttr: 3}"
    system = rbd.loads(f"{{parameters: {{s: 0.9}}, blocks: {{{blocks}}}, graph: 'a -> standby(b, c, switch=s)'}}")
    section = written(system, tmp_path).split("Formula</h2>")[1].split("</section>")[0]
    assert "<mn>" in section and not re.search(r"<mn>\d{7}", section)


def test_the_record_makes_the_same_report(run, tmp_path):
    line = "report model.yaml -o first.html -t 100 --set a=0.002 --title 'Issue 2.0'"
    assert run(line, f"# from a data sheet\n{PAIR}\n").status == 0
    page = (tmp_path / "first.html").read_text(encoding="utf-8")
    text = html.unescape(re.search(r'<pre id="model">(.*?)</pre>', page, re.DOTALL)[1])
    command = html.unescape(re.search(r">(rbd report .*?)<", page)[1])
    assert "# from a data sheet" in text and f"rbd {rbd.__version__}" in page and "a=0.002" in shlex.split(command)
    assert run(command.removeprefix("rbd "), text).status == 0
    assert (tmp_path / "model.html").read_text(encoding="utf-8") == page


def test_a_workbook_holds_numbers_and_keeps_text_as_text(tmp_path):
    blocks = [rbd.Block(name, mttf=990, mttr=10) for name in ("=1+1", "1e5")]
    system = rbd.System(rbd.series(*blocks), name="@title")
    book = openpyxl.load_workbook(system.report(tmp_path / "out.xlsx").path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)
    assert {"=1+1", "1e5"} <= {cell.value for cell in cells}
    assert {row[0]: row[1] for row in book["Summary"].iter_rows(values_only=True)}["Availability"] == 0.9801
    system.report(tmp_path / "out.xlsx")


def test_a_workbook_that_may_be_an_input_is_not_replaced(tmp_path):
    openpyxl.Workbook().save(parts := tmp_path / "parts.xlsx")
    before = parts.read_bytes()
    with pytest.raises(rbd.InputError, match="no report"):
        rbd.loads(PAIR).report(parts)
    assert parts.read_bytes() == before


def test_a_formula_that_nobody_could_read_says_where_to_get_it(tmp_path):
    groups = (rbd.k_of_n(i + 2, 70 * rbd.Block(f"a{i}", q=0.01)) for i in range(60))
    notes = rbd.System(rbd.series(*groups)).report(tmp_path / "out.html").notes
    assert any("formula would fill pages" in note and "System.formula()" in note for note in notes)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("-o out.pdf", ".html"),
        ("-o out.html --over 0", "span"),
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
