import csv
import math
import signal
from contextlib import contextmanager

import pytest

PAIR = "{blocks: {A: {rate: 0.01, mttr: 10}}, graph: parallel(2 * A)}"
SIMULATE = "simulate model.yaml --seed 1"


@pytest.mark.parametrize(("exact", "flag"), [("eval", ""), ("availability", "--availability")])
def test_every_measure_of_the_exact_command_comes_with_an_interval(run, exact, flag):
    expected = run(f"{exact} model.yaml -t 50 --json", PAIR).json
    found = run(f"{SIMULATE} -t 50 -n 1e3 {flag} --json").json
    assert (found["exact"], found["method"], found["histories"]) == (False, "simulation", 1000)
    for ours, theirs in (found, expected), (found["points"][0], expected["points"][0]):
        for key in (key for key, value in theirs.items() if isinstance(value, float) and key != "t"):
            low, high = ours[f"{key}_ci"]
            assert low <= ours[key] <= high


def test_the_table_says_that_it_is_simulated_and_never_rounds_to_certainty(run):
    outcome = run(f"{SIMULATE} -t 1e-6 -n 1e6", PAIR)
    assert "Simulated, not exact: 1,000,000 histories; seed 1." in outcome.out
    assert "0.9999963 to 1" in outcome.out
    assert "repair is ignored" in outcome.err


def test_csv_has_a_column_for_each_end_of_an_interval(run):
    (row,) = csv.DictReader(run(f"{SIMULATE} -t 100 -n 5000 --csv", PAIR).out.splitlines())
    assert float(row["unreliability_low"]) < (1 - math.exp(-1)) ** 2 < float(row["unreliability_high"])


def test_a_model_without_time_has_one_point(run):
    found = run(f"{SIMULATE} --rel-error 5% --json", "{blocks: {A: {p: 0.9}}, graph: series(A)}").json
    assert [point["t"] for point in found["points"]] == [None]
    assert (found["mttf"], found["stopped_by"]) == (None, "precision")


@pytest.mark.parametrize(
    ("model", "flags", "has_exact"),
    [
        (PAIR, "", True),
        (PAIR, "--availability", True),
        (PAIR.replace("rate: 0.01", "law: weibull, shape: 2, scale: 50"), "--with-repair", False),
    ],
)
def test_the_plot_shows_the_exact_curve_where_there_is_one(run, tmp_path, model, flags, has_exact):
    assert run(f"{SIMULATE} -n 200 --plot curve.svg {flags}", model).status == 0
    picture = (tmp_path / "curve.svg").read_text(encoding="utf-8")
    assert "200 histories" in picture
    assert (">exact<" in picture) == has_exact


def test_ctrl_c_prints_what_is_known(run, monkeypatch):
    @contextmanager
    def impatient(description, total):
        yield lambda amount: description.startswith("Simulating") and signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("rbd.cli.app.progress_bar", impatient)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    outcome = run(f"{SIMULATE} -n 1e12", PAIR)
    signal.signal(signal.SIGINT, handler)
    assert outcome.status == 130
    assert "Mean life" in outcome.out
    assert "interrupted after" in outcome.err


@pytest.mark.parametrize(
    ("flags", "keys", "status", "words"),
    [
        ("-n 2.5", "rate: 1", 2, "no number of histories"),
        ("--rel-error 5", "rate: 1", 2, "between 0 and 1"),
        ("--jobs 0", "rate: 1", 2, "1 or more"),
        ("--time-limit 0", "rate: 1", 2, "above 0"),
        ("--plot curve.txt", "rate: 1", 2, "picture format"),
        ("--availability", "rate: 1", 2, "block 'A': it has a lifetime but no repair"),
        ("--availability --with-repair", "rate: 1, mttr: 1", 2, "separate questions"),
        ("--availability", "law: fixed, time: 0, repair: {law: fixed, time: 0}", 2, "time never moves"),
        ("--availability -t 1e12", "rate: 1, mttr: 1", 3, "earlier time"),
        ("--given 50 -n 100", "rate: 1", 3, "lasted beyond 50"),
    ],
)
def test_refusals(run, flags, keys, status, words):
    outcome = run(f"{SIMULATE} {flags}", f"blocks: {{A: {{{keys}}}}}\ngraph: series(A)")
    assert outcome.status == status
    assert words in outcome.err
