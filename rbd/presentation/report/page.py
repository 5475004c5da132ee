"""The sections of a report, put together as one page or as a workbook."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from rbd.errors import InputError, RBDError
from rbd.io.files.output import check_target, write_whole
from rbd.measures.cost import checked_span
from rbd.measures.study import Study
from rbd.presentation.explain.explain import title_of
from rbd.presentation.headline import LIFE
from rbd.presentation.lettering import printable
from rbd.presentation.report.analysis import Analysis, cause_of
from rbd.presentation.report.diagrams import diagram_section
from rbd.presentation.report.inputs import data_section
from rbd.presentation.report.life import life_section
from rbd.presentation.report.method import method_section
from rbd.presentation.report.mission import mission_section
from rbd.presentation.report.parts import Part, Remark, Section, figure_and_interval, typographic
from rbd.presentation.report.production import production_section
from rbd.presentation.report.rankings import cuts_section, importance_section
from rbd.presentation.report.record import record_section
from rbd.presentation.report.repair import availability_section, cost_section
from rbd.presentation.report.safety import safety_section
from rbd.presentation.report.summary import summary_section
from rbd.presentation.report.uncertainty import uncertainty_section
from rbd.presentation.report.working import formula_section, steps_section
from rbd.progress import task
from rbd.records import Result
from rbd.remedies import Option

Writer = Callable[[Analysis], Iterable[Part]]


@dataclass(frozen=True)
class Report(Result):
    """A report that was written, as ``System.report`` gives it.

    Attributes
    ----------
    path : str
    t : float or None
        The mission time, if any section has one.
    notes : tuple of str
        Which sections are left out, and why; and whether the answer is other than exact.

    Examples
    --------
    >>> import rbd
    >>> rbd.loads("{blocks: {pump: {p: 0.9}}, graph: pump}").report("pump.html").path
    'pump.html'
    """

    path: str
    t: float | None
    notes: tuple[str, ...] = ()

    def tables(self) -> list[str]:
        return [f"Wrote {self.path}"]


def write_report(
    study: Study,
    path: str | os.PathLike[str],
    t: float | None,
    pivots: Sequence[str],
    title: str | None,
    over: float | None,
) -> Report:
    """A page with exact figures has the same bytes for the same model and options."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".xlsx"):
        cause = f"a report is a web page or a workbook, and '{path}' is named as neither"
        raise InputError(cause, "end the name in .html or .xlsx; for a PDF, print the page")
    sources = [study.model.file]
    check_target(path, sources)
    if suffix == ".xlsx":
        from rbd.presentation.report.workbook import check_replaceable

        check_replaceable(path)
    data, t, notes = report_data(study, t, pivots, title, over, workbook=suffix == ".xlsx")
    write_whole(path, data, sources)
    return Report(os.fspath(path), t, notes)


def report_data(
    study: Study,
    t: float | None = None,
    pivots: Sequence[str] = (),
    title: str | None = None,
    over: float | None = None,
    workbook: bool = False,
) -> tuple[bytes, float | None, tuple[str, ...]]:
    """The file's bytes, its mission time and its notes."""
    study = study.varied(method="auto") if study.method == "enumerate" else study
    if pivots:
        _ = study.varied(pivots=tuple(pivots)).plan  # a wrong name is refused before the long work
    analysis = Analysis(study, t, None if over is None else checked_span(over), pictures=not workbook)
    if over is not None and analysis.kind.is_of_life and analysis.lead:
        raise InputError(f"{Option('over')} is for tests and costs, and this model has none", f"use {Option('t')}")
    sections, notes = _sections(analysis, tuple(pivots), title)
    heading = title or title_of(study.model)
    if workbook:
        from rbd.presentation.report.workbook import workbook_bytes

        data = workbook_bytes(heading, sections)
    else:
        data = _page(heading, analysis.kind.title, sections).encode("utf-8", "replace")
    if analysis.lead and not analysis.lead.exact:
        notes.append("the answer is not exact; the report states its error")
    return data, vars(analysis).get("t", t), (*analysis.notes, *analysis.caveats, *notes)


def _page(title: str, kind: str, sections: list[Section]) -> str:
    pages = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["kind"] = lambda part: type(part).__name__
    pages.filters["typographic"] = typographic
    pages.filters["figure_and_interval"] = figure_and_interval
    page = pages.get_template("page.html").render(title=title, kind=kind, sections=sections)
    return "\n".join(map(printable, page.split("\n")))


def _sections(analysis: Analysis, pivots: tuple[str, ...], title: str | None) -> tuple[list[Section], list[str]]:
    """Those that have something to say. One that meets a limit says so in place of the rest."""
    writers: dict[str, Writer] = {
        "Summary": summary_section,
        "Block diagram": diagram_section,
        "Input data": data_section,
        "Method and assumptions": method_section,
        "Phases": mission_section,
        "Safety function": safety_section,
        "Production": production_section,
        "Availability": availability_section,
        "Cost": cost_section,
        "Uncertainty": uncertainty_section,
        "Importance": importance_section,
        "Minimal cut sets": cuts_section,
        "Curves" if analysis.kind is LIFE else "Life without repair": life_section,
        "Formula": formula_section,
        "Solution step by step": partial(steps_section, pivots=pivots),
        "Record": partial(record_section, pivots=pivots, title=title),
    }
    sections, notes = [], []
    with task("Writing the report", len(writers)) as advance:
        for heading, writer in writers.items():
            try:
                parts = list(writer(analysis))
            except RBDError as error:
                parts = [Remark(f"This section is left out: {cause_of(error)}.")]
                notes.append(f"the section '{heading}' is left out: {cause_of(error)}")
            sections += [Section(heading, parts)] if parts else []
            advance(1)
    return sections, notes
