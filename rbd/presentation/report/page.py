"""The sections of a report, put together as one page."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from rbd.errors import InputError, LimitError
from rbd.io.files.output import check_target, write_whole
from rbd.measures.study import Study
from rbd.presentation.explain.explain import title_of
from rbd.presentation.lettering import printable
from rbd.presentation.report import findings, inputs, working
from rbd.presentation.report.live_diagram import diagram_section
from rbd.presentation.report.parts import Part, Remark, typographic
from rbd.presentation.report.subject import Subject
from rbd.progress import task
from rbd.records import Result

Writer = Callable[[Subject], Iterable[Part]]


@dataclass(frozen=True)
class Report(Result):
    """A report that was written, for the mission time ``t``. ``notes`` tell which sections are left out, and why."""

    path: str
    t: float | None
    notes: tuple[str, ...] = ()

    def tables(self) -> list[str]:
        return [f"Wrote {self.path}"]


class Section(NamedTuple):
    title: str
    parts: list[Part]


def write_report(
    study: Study,
    path: str | os.PathLike[str],
    t: float | None = None,
    pivots: Sequence[str] = (),
    title: str | None = None,
) -> Report:
    """The same model and time give the same bytes."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"a report is a web page, and '{path}' is not named as one", "end the name in .html")
    check_target(path, [study.model.file])
    page, t, notes = report_page(study, t, pivots, title)
    write_whole(path, page, [study.model.file])
    return Report(os.fspath(path), t, notes)


def report_page(
    study: Study, t: float | None = None, pivots: Sequence[str] = (), title: str | None = None
) -> tuple[str, float | None, tuple[str, ...]]:
    """The HTML, its mission time and its notes."""
    subject = Subject(study.varied(method="auto") if study.method == "enumerate" else study, t)
    if pivots:
        _ = subject.study.varied(pivots=tuple(pivots)).plan  # a wrong name is refused before the long work
    sections, notes = _sections(subject, tuple(pivots))
    pages = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["kind"] = lambda part: type(part).__name__
    pages.filters["typographic"] = typographic
    page = pages.get_template("page.html").render(
        title=title or title_of(study.model), file=Path(study.model.file or "").name, sections=sections
    )
    return "\n".join(map(printable, page.split("\n"))), subject.t, subject.notes + notes


def _sections(subject: Subject, pivots: tuple[str, ...]) -> tuple[list[Section], tuple[str, ...]]:
    """Those that have something to say. One that meets a limit says so in place of the rest."""
    writers: dict[str, Writer] = {
        "Summary": findings.summary_section,
        "Block diagram": diagram_section,
        "Input data": inputs.data_section,
        "Formula": working.formula_section,
        "Curves": findings.curves_section,
        "Solution step by step": partial(working.steps_section, pivots=pivots),
        "Minimal cut sets": findings.cuts_section,
        "Importance": findings.importance_section,
        "Availability": findings.availability_section,
        "Method and assumptions": inputs.method_section,
    }
    sections, notes = [], []
    with task("Writing the report", len(writers)) as advance:
        for title, writer in writers.items():
            try:
                parts = list(writer(subject))
            except LimitError as error:
                parts = [Remark(f"This section is left out: {error}.")]
                notes.append(f"the section '{title}' is left out: {error}")
            sections += [Section(title, parts)] if parts else []
            advance(1)
    return sections, tuple(notes)
