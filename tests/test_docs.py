"""Every example in the README, the manual and the docstrings runs, and prints what it shows.

A page runs from top to bottom in a scratch folder that holds ``diagrams/``:

- a block whose first line is ``# NAME.yaml``, or that follows a line ending in ```NAME.ext`:``, is saved as that file;
- in a ``console`` block each ``$ rbd`` line is run, and the lines below it must appear in order (``...`` skips);
- a ``pycon`` block is a doctest.
"""

import doctest
import importlib
import re
import runpy
import shutil
from pathlib import Path

import pytest

import rbd
from rbd import results
from rbd.cli.app import COMMANDS
from rbd.measures.catalogue import MEASURES

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [path for path in sorted((ROOT / "rbd").rglob("*.py")) if ">>>" in path.read_text(encoding="utf-8")]
BLOCK = re.compile(r"(?:`(?P<file>[\w/-]+\.\w+)`:\n+)?^```(?P<kind>\w*)\n(?P<body>.*?)^```$", re.M | re.S)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def check_commands(run, body):
    for entry in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.M)[1:]:
        command, *shown = entry.splitlines()
        line, _, target = re.fullmatch(r"rbd (.*?)( > (\S+))?(?:\s+#.*)?", command).groups()
        outcome = run(line)
        failure_shown = any(row.startswith(("error:", "limit:")) for row in shown)
        assert bool(outcome.status) == failure_shown, f"{command}\n{outcome.err}"
        if target:
            Path(target).write_text(outcome.out, encoding="utf-8")
        printed = iter(" ".join(row.split()) for row in (outcome.err + outcome.out).splitlines())
        for row in (" ".join(row.split()) for row in shown if row.strip() not in ("", "...")):
            pattern = ".*".join(map(re.escape, row.split("...")))
            assert any(re.fullmatch(pattern, one) for one in printed), f"{command}\n{row}\n\n{outcome.err}{outcome.out}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_of_a_page(page, run):
    shutil.copytree(ROOT / "diagrams", "diagrams")
    names = {}
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        body, heading = block["body"], re.match(r"# ([\w/-]+\.yaml)\n", block["body"])
        if block["kind"] == "console":
            check_commands(run, body)
        elif block["kind"] == "pycon":
            test, report = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0), []
            failed = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False).failed
            assert not failed, "".join(report)
            names = test.globs
        elif name := heading[1] if heading else block["file"]:
            Path(name).write_text(body, encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_links_of_a_page_lead_somewhere(page):
    text = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings], target


def test_the_reference_is_that_of_the_docstrings():
    made = runpy.run_path(ROOT / "docs" / "reference.py")["page"]()
    is_current = made == (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert is_current, "a docstring has changed; run: python docs/reference.py > docs/reference.md"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("README.md", [page.name for page in PAGES if page.name != "README.md"]),
        ("README.md", [f"`{example.name}`" for example in rbd.examples()]),
        ("commands.md", [f"`{name}" for names in COMMANDS.values() for name in names]),
        ("commands.md", [f"`{name}" for name in MEASURES]),
        ("model-format.md", [f"`{key}`" for key in rbd.schema()["properties"]]),
        ("library.md", [f"`{name}" for name, one in vars(rbd.System).items() if callable(one) and name[0] != "_"]),
        ("library.md", [f"`{name}`" for name in results.__all__]),
    ],
    ids=["pages", "examples", "commands", "measures", "keys", "methods", "results"],
)
def test_a_list_leaves_nothing_out(page, names):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    assert [name for name in names if not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text)] == []


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(ROOT)))
def test_the_examples_of_a_module(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    assert doctest.testmod(importlib.import_module(name), optionflags=FLAGS).failed == 0
