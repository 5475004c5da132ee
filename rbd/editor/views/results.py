"""The results pane: headline figures beside a pinned design's, importance, cut sets and the formula."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from rbd.display import counted, number
from rbd.editor.views.mistakes import Finding, findings_of
from rbd.editor.views.picture import declared_name
from rbd.editor.views.systems import answering, mission_time, study_of
from rbd.errors import LimitError, RBDError
from rbd.estimates import Estimate
from rbd.measures.catalogue import Query
from rbd.measures.formulas.formula import closed_form
from rbd.measures.formulas.mathml import MathML, math_elements
from rbd.measures.safety.integrity import sil_of
from rbd.measures.study import Study
from rbd.presentation.diagram.colouring import shading_for
from rbd.presentation.diagram.look import Look, Notes
from rbd.presentation.diagram.shading import RAMP
from rbd.presentation.headline import LIFE, SAFETY, headline
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import typographic
from rbd.presentation.report.rankings import loss_shading
from rbd.structure.symbolic.sheet import Nested
from rbd.studies import minimal_sets

MOST_RANKED = 8
MOST_CUTS = 12
LONGEST_FORMULA = 600

MathNode = str | list[object]


@dataclass(frozen=True)
class Figure:
    """``better`` is 1 or -1 if the design is better or worse than the pinned one beyond any error, and else 0."""

    title: str
    shown: str
    pinned: str | None
    change: str
    better: int


@dataclass(frozen=True)
class Figures:
    figures: list[Figure]
    time: str | None
    notes: list[str]
    findings: list[Finding]


@dataclass(frozen=True)
class Rank:
    name: str
    declared: str
    shown: str
    share: float
    fill: str


@dataclass(frozen=True)
class Colouring:
    title: str
    fills: dict[str, str]
    ramp: tuple[str, ...]
    ticks: list[tuple[float, str]]
    ranks: list[Rank]


@dataclass(frozen=True)
class Cut:
    names: tuple[str, ...]
    declared: list[str]
    shown: str


def figures(text: str, revision: int, time: str, pinned: str | None) -> Figures:
    """The measures that fit the model. A pinned design is asked the same questions, at the same time."""
    study = study_of(text, revision)
    model, unit = study.model, study.model.time_unit
    if unset := [name for name in model.parameters if name not in study.values]:
        return Figures([], None, [f"For numbers, give a value to {', '.join(unset[:8])}."], [])
    notes = []
    try:
        study, other = answering(text, revision), None if pinned is None else answering(pinned)
        t = mission_time(study, time, other)
        first, *further = headline(model).queries(model, t)
        found = {first: first.read(study)}
    except RBDError as error:
        return Figures([], None, [], findings_of(error))
    for query in further:
        try:
            found[query] = query.read(study)
        except RBDError as error:
            notes.append(f"{query.measure.title} is left out: {error}.")
    if other and other.model.time_unit != unit:
        notes.append("The pinned design has another time unit, so it is not compared.")
        other = None
    if kinds := {one.kind for one in found.values()} - {"exact"}:
        notes.append("Simulated; in brackets the 95% interval." if "ci" in kinds else "In brackets are proven bounds.")
    shown = [_figure(query, one, other, unit) for query, one in found.items() if not math.isnan(one.value)]
    if first.name == "pfd_avg":
        shown.insert(1, _level(found[first], other))
    return Figures(shown, None if t is None else f"{number(t)} {unit}", notes, [])


def importance(text: str, revision: int, time: str, keys: list[str], pinned: str | None) -> Colouring:
    """The colours of the boxes with these keys, and the darkest of them. Common causes are ranked among them."""
    study = answering(text, revision)
    t = mission_time(study, time, None if pinned is None else answering(pinned))
    shown = {*keys, *(cause.name for cause in study.model.common_causes)}
    if headline(study.model).is_of_life:
        shading = shading_for(study, Look(color="importance", t=t), shown, Notes())
    else:
        shading = loss_shading(Analysis(study, t, None), shown)
    fills, declared = shading.fills(), {*study.model.blocks, *study.model.subsystems}
    top = sorted(shading.values.items(), key=lambda entry: -entry[1])[:MOST_RANKED]
    ranks = [
        Rank(key, declared_name(key, declared), number(value, 3), value / (top[0][1] or 1), fills[key])
        for key, value in top
    ]
    return Colouring(shading.title, fills, RAMP, list(shading.ticks.items()), ranks)


def cuts(text: str, revision: int, time: str, pinned: str | None) -> dict[str, object]:
    """The smallest cut sets. Their probabilities leave repair aside, so a repaired system's are listed without."""
    study = study_of(text, revision)
    t = mission_time(study, time, None if pinned is None else study_of(pinned))
    found = minimal_sets.cuts(study, t, limit=MOST_CUTS)
    chances = (headline(study.model) is LIFE and found.probabilities) or [None] * len(found.sets)
    listed = [
        Cut(names, [declared_name(name, study.model.blocks) for name in names], "" if q is None else number(q, 3))
        for names, q in zip(found.sets, chances, strict=True)
    ]
    count = counted(found.count, "minimal cut set") if found.count < 10**12 else "Very many minimal cut sets"
    return {"title": count + (f", the first {len(listed)}" if found.count > len(listed) else ""), "cuts": listed}


def formula(text: str, revision: int, time: str, pinned: str | None) -> dict[str, object]:
    """That of the leading measure, as MathML in nested lists. Without time in it, each block keeps its symbol."""
    study = study_of(text, revision)
    measure = headline(study.model).formula(study.model)
    form = closed_form(study, measure)
    if form.leading is not None:
        form = replace(form, nested=Nested(form.leading))
    if not form.expression.free_symbols and measure == "reliability":
        form = closed_form(study, measure, terms="blocks")
    if form.nested.size > LONGEST_FORMULA:
        raise LimitError("It is too long to read here; 'rbd formula' prints it.")
    sign = "=" if form.leading is None else "≈"
    rows = (f'<wbr><mo form="infix">{sign}</mo>'.join(sides) for sides in form.rounded().equations(MathML()))
    equations = [[_nested(fromstring(piece)) for piece in math_elements(row).split("<wbr>")] for row in rows]
    return {"title": "Formula", "equations": equations}


def _figure(query: Query, found: Estimate, pinned: Study | None, unit: str) -> Figure:
    title = query.measure.title + ("" if query.argument is None else f" at {number(query.argument)} {unit}")
    shown = typographic(query.shown(found, unit))
    with suppress(RBDError):
        if pinned and query.measure.fits(pinned.model):
            before = query.read(pinned)
            rise = (found.low > before.high) - (found.high < before.low)
            rise *= not math.isclose(found.value, before.value, rel_tol=1e-13)
            change = ("=" if found.kind == before.kind == "exact" else "≈", "▲", "▼")[rise]
            if rise and 0 < before.value < math.inf and not 0.99 < found.value / before.value < 1.01:
                change += f" ×{typographic(number(found.value / before.value, 3))}"
            return Figure(title, shown, typographic(query.shown(before, unit)), change, rise * query.measure.better)
    return Figure(title, shown, None, "", 0)


def _level(pfd: Estimate, pinned: Study | None) -> Figure:
    """A value that is not exact is judged by the upper end of its interval."""
    now, before = sil_of(pfd.high), None
    with suppress(RBDError):
        before = sil_of(Query("pfd_avg").read(pinned).high) if pinned and SAFETY.fits(pinned.model) else None
    rise = 0 if before is None else (now > before) - (now < before)
    shown, then = (None if level is None else str(level or "none") for level in (now, before))
    return Figure("SIL by PFDavg", shown or "", then, "" if before is None else ("=", "▲", "▼")[rise], rise)


def _nested(element: Element) -> MathNode:
    return [element.tag, element.attrib, *([element.text] if element.text else ()), *map(_nested, element)]
