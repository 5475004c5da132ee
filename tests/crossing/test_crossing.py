"""Every key, in every group, under every command: the oracle's value, or a refusal that names the cause.

The suite takes every key and every group, in a share of their pairs. ``RBD_CROSSING=all`` takes all pairs.
"""

import json
import os
import re
from pathlib import Path
from typing import get_args

import pytest

import rbd
from rbd.cli.app import COMMANDS
from rbd.model.blocks import KEYS as BLOCK_KEYS
from rbd.model.build import TOP_KEYS
from rbd.model.model import Function
from tests.crossing.cells import CELLS, GROUPS, KEYS, Cell
from tests.crossing.commands import CHECKS, WITHOUT_NUMBERS, Trial

EXPECTED = json.loads(Path(__file__).with_name("expected.json").read_text())


def share(one_in, shift=0):
    """A prime number of cells apart, which goes through all groups."""
    return CELLS if os.environ.get("RBD_CROSSING") == "all" else CELLS[shift % one_in :: one_in]


def test_no_key_group_or_command_is_left_out():
    documents = [cell.document() for cell in CELLS]
    assert {key for one in documents for key in one["blocks"]["A"]} >= {*BLOCK_KEYS, "states"}
    assert {name for one in documents for name in re.findall(r"(\w+)\(", one["graph"])} == set(get_args(Function))
    only_wiring_or_words = {"format", "name", "time_unit", "junctions", "subsystems", "terminals", "tolerance"}
    assert {key for one in documents for key in one} | only_wiring_or_words | {"phases"} == set(TOP_KEYS)
    assert {*CHECKS, *WITHOUT_NUMBERS} - {"phases"} == {name for names in COMMANDS.values() for name in names}
    assert set(EXPECTED) == set(map(str, CELLS))


def attempt(cell, command, tolerance=None):
    """Whether the command answered. Its check holds the answer to the oracle."""
    try:
        system = rbd.loads(cell.text()).with_options(tolerance=tolerance, time_limit=5)
    except rbd.InputError as error:
        assert names_the_cause(cell, error), error
        return False
    trial = Trial(cell, system, EXPECTED[str(cell)], tolerance)
    CHECKS[command](trial)
    for error in trial.refusals:
        assert names_the_cause(cell, error), error
    return not trial.refusals


def names_the_cause(cell, error):
    """It names what the user wrote, or the way on."""
    document = cell.document()
    words = {
        *document["blocks"]["A"],
        *document,
        *re.findall(r"(\w+)\(", document["graph"]),
        *document.get("repair", ()),
    }
    words -= {"blocks", "graph", "parameters", "rate", "cost", "costs", "not", "p"}
    words |= {"'A'", "'not'", "common cause", "lead time", "phases", "tolerance"}
    return any(word in str(error) for word in words)


@pytest.mark.parametrize("cell", share(7), ids=str)
def test_the_exact_routes(cell):
    for command in ("eval", "availability", "cost"):
        attempt(cell, command)


@pytest.mark.parametrize("cell", share(47, 1), ids=str)
def test_the_simulation(cell):
    attempt(cell, "simulate")


@pytest.mark.parametrize("cell", share(89, 5), ids=str)
def test_a_tolerance_answers_whatever_has_a_meaning(cell):
    meaningless = cell.group == "not" or (cell.key == "p" and GROUPS[cell.group].spared)
    assert attempt(cell, "eval", 0.03) or meaningless
    assert attempt(cell, "availability", 0.03) or meaningless or "repair_law" in KEYS[cell.key].meant


OTHERS = sorted(CHECKS.keys() - {"eval", "availability", "cost", "simulate"})


@pytest.mark.parametrize(
    ("cell", "command"),
    [(cell, command) for shift, command in enumerate(OTHERS) for cell in share(179, 23 * shift)],
    ids=str,
)
def test_the_other_commands(cell, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    attempt(cell, command)


@pytest.mark.parametrize(
    ("key", "group", "commands"),
    [
        ("mttr", "shared spare", "explain formula paths sensitivity"),
        ("mttr", "not", "sensitivity"),
        ("mgl", "switch", "sensitivity"),
        ("alpha", "common bus", "eval"),
        ("replace, by the calendar", "parallel", "availability"),
    ],
)
def test_the_pairs_that_are_easiest_to_get_wrong(key, group, commands):
    for command in commands.split():
        attempt(Cell(key, group), command)
