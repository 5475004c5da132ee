"""What it takes to make the report again: the version, the command, and the model's text."""

from __future__ import annotations

import hashlib
import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path

from rbd.display import Table
from rbd.errors import RBDError
from rbd.io.files.text import read_text
from rbd.io.reading import parse_model
from rbd.io.writing import model_text
from rbd.measures.study import Study
from rbd.model.model import Model
from rbd.model.parameters import with_values
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import Listing, Part, Remark, Words

MOST_LINES_PRINTED = 400

_SETTINGS = ("mode", "tolerance", "time_limit", "seed")
_NAMES_A_TABLE = re.compile(r"\.(csv|tsv|txt|xlsx?|ods|gz)\b", re.IGNORECASE)


def record_section(analysis: Analysis, pivots: Sequence[str], title: str | None) -> Iterator[Part]:
    model = analysis.model
    try:
        text, settings = _as_written(model) or (model_text(model, "yaml")[0], {})
    except RBDError as error:
        yield Remark(f"The model has no text to record: {error}.")
        return
    stem = Path(model.file or "model").stem
    flags: list[tuple[str, object]] = [("-o", f"{stem}.{'html' if analysis.pictures else 'xlsx'}")]
    flags += [("-t", analysis.asked_t), ("--over", analysis.over), ("--title", title)]
    flags += [("--set", f"{name}={value or ''}") for name, value in settings.items()]
    flags += [("--pivot", name) for name in pivots]
    usual = {field.name: field.default for field in fields(Study)}
    flags += [
        (f"--{name.replace('_', '-')}", value)
        for name in _SETTINGS
        if (value := getattr(analysis.asked, name)) != usual[name]
    ]
    given = (word for flag in flags if flag[1] is not None for word in flag)
    words = (word if isinstance(word, str) else str(word).removesuffix(".0") for word in given)
    command = shlex.join(["rbd", "report", f"{stem}.yaml", *words])
    yield Words(f"To make this report again, save the model below as {stem}.yaml and run the command.")
    rows = [("Program", f"rbd {version('rbd-engine')}"), ("Command", command)]
    rows += [("Source", Path(model.file).name)] if model.file else []
    rows += [("SHA-256 of the text", hashlib.sha256(text.encode("utf-8", "replace")).hexdigest())]
    yield Table((), rows, "The record", text_columns=2)
    if any("data" in block.keys for block in model.blocks.values()):
        yield Remark("The files of life data that the model names are needed too.")
    yield Listing(text, folded=text.count("\n") > MOST_LINES_PRINTED)


def _as_written(model: Model) -> tuple[str, dict[str, str | None]] | None:
    """The file itself, with its comments, and the parameters set since; if those alone give this very model."""
    if not model.file or Path(model.file).suffix.lower() not in (".yaml", ".yml") or len(model.blocks) > 2_000:
        return None
    with suppress(RBDError, OSError):
        text = read_text(model.file)
        if not _NAMES_A_TABLE.search(text):
            written = parse_model(text, "yaml")
            old, new = (
                {name: one.text if one else None for name, one in each.parameters.items()} for each in (written, model)
            )
            settings = {name: value for name, value in new.items() if value != old.get(name)}
            if model_text(with_values(written, settings), "json") == model_text(model, "json"):
                return text, settings
    return None
