"""The diagram as marks for the page to paint, and whether the signal passes while some of its blocks have failed."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

from rbd.editor.edits.source import Source
from rbd.editor.views.contents import Contents, contents
from rbd.editor.views.mistakes import Finding, findings, findings_of
from rbd.editor.views.systems import study_of
from rbd.errors import RBDError
from rbd.measures.study import Study
from rbd.model.assembly import Assembly, Leaf, Standby
from rbd.model.counts import integer_parameters
from rbd.model.meaning import holds
from rbd.model.model import Model
from rbd.model.naming import original
from rbd.model.phases import phase_model
from rbd.presentation.diagram.drawing import diagram_sheet
from rbd.presentation.diagram.look import Look
from rbd.presentation.diagram.marks import TEXT_SIZE, Mark

MOST_BOXES = 2_000
WIDTH = 1000.0


@dataclass(frozen=True)
class MarkView:
    """``key`` is what colours it, ``name`` the copy that it shows, and ``declared`` that one's name in the text."""

    kind: str
    points: list[tuple[float, float]]
    lines: tuple[str, ...]
    size: float
    key: str | None
    name: str | None
    declared: str | None


@dataclass(frozen=True)
class Drawing:
    width: float
    height: float
    marks: list[MarkView]
    time_unit: str


@dataclass(frozen=True)
class PictureView:
    """What cannot be made from the text is None, and ``findings`` says why. An ``empty`` model is no mistake."""

    contents: Contents | None
    drawing: Drawing | None
    findings: list[Finding]
    empty: bool = False


def picture(text: str, revision: int, view: str, opened: bool) -> PictureView:
    """One graph of the model, with its subsystems ``opened`` or closed."""
    drawing, counts = None, frozenset[str]()
    try:
        study = study_of(text, revision)
        counts = integer_parameters(study.model)
        drawing, found = _drawing(study, view, opened), findings(study.warnings, warning=True)
    except RBDError as error:
        found = findings_of(error)
    try:
        source = Source(text)
        listed = contents(source, counts)
    except RBDError:
        return PictureView(None, drawing, found)
    empty = not any(graph.text.strip() for graph in source.graphs().values()) and len(found) == 1
    return PictureView(listed, drawing, [] if empty else found, empty)


def signal(text: str, revision: int, view: str, failed: list[str]) -> bool:
    """Whether the graph in view works. A failed subsystem is all of its blocks, and every changeover succeeds."""
    study = study_of(text, revision)
    model = replace(_in_view(study.model, view), common_causes=())
    prefix, names = _prefix(study, view), set(failed)
    assembly = replace(study, model=model, expand=True, trial=True).assembly

    def works(leaf: Leaf) -> int:
        if prefix + leaf.name in names or not isinstance(leaf, Standby):
            return int(prefix + leaf.name not in names)
        return int(sum(passes(item) * count for item, count in zip(leaf.items, leaf.counts, strict=True)) >= leaf.need)

    def passes(part: Assembly) -> int:
        return holds(part, works)

    return bool(passes(assembly))


def declared_name(name: str, declared: Collection[str]) -> str:
    """The name in the text of a copy such as ``train[1].pump[2]``."""
    own = name if name in declared else original(name)
    holder, _, rest = own.partition(".")  # in a mission, a copy may be called after its subsystem
    return rest if own not in declared and holder in declared and rest in declared else own


def _drawing(study: Study, view: str, opened: bool) -> Drawing:
    model = _in_view(study.model, view)
    look = Look(depth=len(model.subsystems) if opened else 0, title=False, max_boxes=MOST_BOXES, width=WIDTH)
    sheet = diagram_sheet(study if model is study.model else Study(model), look)
    prefix, declared = _prefix(study, view), {*model.blocks, *model.subsystems}
    marks = [_mark(mark, prefix, declared) for mark in sheet.marks]
    return Drawing(sheet.width, sheet.height, marks, model.time_unit)


def _mark(mark: Mark, prefix: str, declared: Collection[str]) -> MarkView:
    name = mark.name or mark.key
    return MarkView(
        mark.kind.name.lower(),
        [(round(x, 2), round(y, 2)) for x, y in mark.points],
        mark.lines,
        TEXT_SIZE.get(mark.kind, 0.0),
        mark.key and prefix + mark.key,
        name and prefix + name,
        name and declared_name(name, declared),
    )


def _in_view(model: Model, view: str) -> Model:
    section, _, name = view.partition("/")
    if section == "subsystems" and name in model.subsystems:
        return replace(model, graph=model.subsystems[name], phases=(), demand=None)
    if model.phases:
        phases = {str(number): phase for number, phase in enumerate(model.phases)}
        return phase_model(model, phases.get(name, model.phases[0]))
    return model


def _prefix(study: Study, view: str) -> str:
    """A subsystem that has copies is shown as the first of them."""
    if not view.startswith("subsystems/"):
        return ""
    models = [phase_model(study.model, phase) for phase in study.model.phases] or [study.model]
    wired = (replace(study, model=replace(model, common_causes=())).wired() for model in models)
    names = (part.name for assembly in wired for part in assembly.parts if part.name)
    first = next((name for name in names if declared_name(name, ()) == view.removeprefix("subsystems/")), "")
    return f"{first}." if first.endswith("]") else first[: first.rfind("].") + 2] if "]." in first else ""
