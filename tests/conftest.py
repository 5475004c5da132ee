"""Fixtures that tests of every layer use."""

import json
import shlex
import shutil
from typing import NamedTuple

import pytest

from rbd.cli.app import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command line in a scratch folder. ``model`` is saved there first, as model.yaml."""
    monkeypatch.chdir(tmp_path)

    def run(line, model=None):
        if model is not None:
            (tmp_path / "model.yaml").write_text(model, encoding="utf-8")
        with pytest.raises(SystemExit) as end:
            main(shlex.split(line))
        return Outcome(end.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        pytest.skip("needs Chromium")
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)
