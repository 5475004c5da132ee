"""A file of another format as a model text, and the figure and the report as files for the browser to save."""

from __future__ import annotations

import base64
from typing import Any

from rbd.editor.views.systems import mission_time, study_of
from rbd.errors import InputError
from rbd.io.reading import ReadOptions, read_model
from rbd.io.writing import model_text
from rbd.measures.study import Study
from rbd.presentation.canvas import FORMATS
from rbd.presentation.diagram.drawing import diagram_sheet
from rbd.presentation.diagram.look import Look
from rbd.presentation.diagram.painting import sheet_bytes
from rbd.presentation.report.page import report_data


def convert(name: str, options: dict[str, Any]) -> tuple[str, tuple[str, ...]]:
    """The text, and notes on all that it does not hold."""
    model = read_model(name, ReadOptions(**options))
    text, notes = model_text(model, "yaml")
    return text, (*map(str, Study(model).warnings), *notes)


def export(text: str, revision: int, time: str, opened: bool, format: str) -> str:
    """The file's bytes in Base64."""
    study = study_of(text, revision)
    if format == "html":
        data = report_data(study, mission_time(study, time) if time.strip() else None)[0]
    elif format in FORMATS:
        data = sheet_bytes(diagram_sheet(study, Look(depth=None if opened else 0)), format)
    else:
        raise InputError(f"there is no format '{format}'", f"choose html, {', '.join(FORMATS)}")
    return base64.b64encode(data).decode()
