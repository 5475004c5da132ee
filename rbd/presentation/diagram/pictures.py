"""A system's picture as a file."""

from __future__ import annotations

import os
from collections.abc import Iterator

from rbd.errors import InputError
from rbd.io.files.output import check_target, write_whole
from rbd.measures.study import Study
from rbd.presentation.canvas import FORMATS, missing_letters, picture_format, png_dpi
from rbd.presentation.diagram.drawing import diagram_sheet
from rbd.presentation.diagram.look import Look, Picture
from rbd.presentation.diagram.painting import sheet_bytes
from rbd.presentation.diagram.sheet import Sheet
from rbd.progress import task

LEAST_LEGIBLE_DPI = 70


def save_picture(study: Study, path: str | os.PathLike[str], look: Look) -> Picture:
    """Write the picture in the format of the file's name, whole or not at all, and never over the model."""
    name, inputs = os.fspath(path), [study.model.file]
    format = picture_format(name, also=("dot", "gv"))
    check_target(name, inputs)
    if format in FORMATS:
        with task("Drawing"):
            sheet = diagram_sheet(study, look)
            write_whole(name, sheet_bytes(sheet, format), inputs)
        return Picture(name, (*sheet.notes, *_shortcomings(sheet, format)))
    if look != Look():
        raise InputError(
            "a DOT file holds the model, and Graphviz decides its look", "use these options with .svg, .png or .pdf"
        )
    from rbd.io.writing import model_text

    write_whole(name, model_text(study.model, "dot")[0], inputs)
    return Picture(name)


def _shortcomings(sheet: Sheet, format: str) -> Iterator[str]:
    """What this format cannot show of the sheet."""
    if format != "svg" and (missing := missing_letters("".join(line for mark in sheet.marks for line in mark.lines))):
        yield f"No font here has letters like {missing[:3]}: install Noto Sans for that script, or write an .svg."
    if format == "png" and png_dpi(sheet.width / 72, sheet.height / 72) < LEAST_LEGIBLE_DPI:
        yield "A PNG of this size is too coarse to read: write an .svg or a .pdf."
