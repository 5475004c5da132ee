"""The program as a whole: how it starts, prints and ends."""

import csv
import json
import math
import os
import subprocess
import sys

import pytest

import rbd
from rbd.cli.app import COMMANDS

BRIDGE = rbd.example("bridge").text
NAMES = [name for names in COMMANDS.values() for name in names]


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=120, **options)


def test_version(run):
    assert run("--version").out == f"rbd {rbd.__version__}\n"


@pytest.mark.parametrize("name", NAMES)
def test_each_command_has_help_and_a_public_function_of_its_name(run, name):
    assert f"rbd {name}" in run(f"{name} --help").out
    assert hasattr(rbd.System, name) or name in (*rbd.__all__, "edit")


def test_the_main_job_on_a_bridge_loads_nothing_heavy():
    process = python("-X", "importtime", "-m", "rbd", "eval", "-", input=BRIDGE)
    loaded = {line.rpartition("|")[2].strip() for line in process.stderr.splitlines()}
    assert "8166.67 h" in process.stdout
    assert "numpy" in loaded
    assert loaded.isdisjoint({"sympy", "scipy", "numba", "matplotlib", "networkx", "oxidd", "rich"})


def test_a_closed_pipe_ends_quietly():
    command = [sys.executable, "-m", "rbd", "eval", "-", "-t", "0:20000:1"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        _, err = process.communicate(BRIDGE.encode(), timeout=120)
    assert (process.returncode, err) == (1, b"")


def test_the_shell_completes_commands():
    shell = {"_RBD_COMPLETE": "complete_bash", "COMP_WORDS": "rbd ex", "COMP_CWORD": "1"}
    assert set(python("-m", "rbd", env=os.environ | shell).stdout.split()) == {"explain", "example"}


def test_json_is_strict(run):
    result = run("eval model.yaml -t 1 --json", "blocks: {A: {rate: 1}, B: {p: 0.5}}\ngraph: A, B").json
    assert (result["mttf"], result["exact"]) == ("inf", True)
    assert result["points"][0]["reliability"] == pytest.approx(0.5 + 0.5 / math.e)


def test_csv_has_full_precision(run):
    (row,) = csv.DictReader(run("eval model.yaml -t 1 --csv", "blocks: {A: {rate: 1}}\ngraph: A").out.splitlines())
    assert float(row["reliability"]) == pytest.approx(1 / math.e, rel=1e-15)


def test_nearly_one_is_not_shown_as_one(run):
    assert "0.9999999991" in run("eval model.yaml", "blocks: {A: {q: 9e-10}}\ngraph: A").out
    assert "1 - 1e-20" in run("eval model.yaml", "blocks: {A: {q: 1e-20}}\ngraph: A").out


def test_a_name_sends_no_commands_to_the_terminal(run):
    out = run("eval model.yaml", 'name: "a\\e[2Jb"\nblocks: {A: {p: 0.5}}\ngraph: A').out
    assert "\x1b" not in out
    assert "a\\x1b[2Jb" in out


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("eval missing.yaml", 2, "missing.yaml"),
        ("eval model.yaml --set lamb=1", 2, "did you mean 'lam'"),
        ("eval model.yaml --json --csv", 2, "choose one"),
        ("eval model.yaml --method decompose", 3, "pivot"),
        ("example brigde", 2, "did you mean 'bridge'"),
    ],
)
def test_how_it_ends(run, line, status, words):
    outcome = run(line, BRIDGE)
    assert (outcome.status, outcome.out) == (status, "")
    assert words in outcome.err


def test_an_example_is_listed_and_opens_as_printed(run):
    assert "bridge" in run("example").out
    assert "5 blocks" in run("check model.yaml", run("example bridge").out).out


def test_the_examples_as_json(run):
    bridge = json.loads(run("example bridge --json").out)
    assert bridge["text"] == BRIDGE and bridge in json.loads(run("example --json").out)["examples"]
