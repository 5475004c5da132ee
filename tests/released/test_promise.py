"""What a release offered, wrote and answered still holds. Each release has a folder, which ``record.py`` made."""

import json
from pathlib import Path

import pytest

from tests.released.record import answer, interface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))
ANSWERS = [
    pytest.param(release, line, expected, id=f"{release.name} {line}")
    for release in RELEASES
    for line, expected in json.loads((release / "answers.json").read_text(encoding="utf-8")).items()
]
WORDING = {"notes", "warnings", "method", "states"}
"""Keys that stay, though their words or the route that they describe may change."""
CORRECTED = {
    ("cuts repair.yaml -t 100 --limit 3", "single_points"),
    ("sensitivity tree.xml -t 100 --no-mttf", "parameters"),
}
"""Answers that were wrong: a standby group with a spare is no single point of failure, and a Weibull shift of 0 has a
derivative."""


def assert_holds(found, expected, where):
    """A later version may add keys, and may have a value where there was none."""
    if isinstance(expected, dict):
        assert found.keys() >= expected.keys(), where
        for key in expected.keys() - WORDING:
            assert_holds(found[key], expected[key], f"{where}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for place, pair in enumerate(zip(found, expected, strict=True)):
            assert_holds(*pair, f"{where}/{place}")
    elif expected is not None:
        assert found == (pytest.approx(expected, rel=1e-6) if isinstance(expected, float) else expected), where


@pytest.mark.parametrize(("release", "line", "expected"), ANSWERS)
def test_a_file_means_what_it_meant(release, line, expected, monkeypatch):
    monkeypatch.chdir(release)
    found = answer(line)
    assert found is not None
    assert_holds(found, {key: None if (line, key) in CORRECTED else value for key, value in expected.items()}, "")


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_no_name_parameter_or_flag_is_gone(release):
    offered = set(interface())
    offered |= {line.replace("=...)", ")") for line in offered}  # a parameter may gain a default
    assert set((release / "interface.txt").read_text(encoding="utf-8").splitlines()) - offered == set()
