"""The picture of a system: a block diagram, or a map where the model is a network."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from rbd.display import brief
from rbd.errors import InputError
from rbd.measures.study import Study
from rbd.model.assembly import Assembly
from rbd.model.counts import count_parameters
from rbd.model.model import SINK, SOURCE, Copies, Model
from rbd.model.phases import phase_model
from rbd.model.unfold import unfold
from rbd.presentation.diagram.captions import Captions
from rbd.presentation.diagram.census import named_under
from rbd.presentation.diagram.elements import Box
from rbd.presentation.diagram.layout import lay_out, packed
from rbd.presentation.diagram.look import PAGE_WIDTH, Look, Notes
from rbd.presentation.diagram.marks import Kind, Mark
from rbd.presentation.diagram.networks import is_network
from rbd.presentation.diagram.outline import cause_tag, outline
from rbd.presentation.diagram.shading import Shading
from rbd.presentation.diagram.sheet import Sheet, sheet_of
from rbd.presentation.diagram.steps import step_assemblies
from rbd.remedies import Option, Parameter
from rbd.structure.reduction import reduce_assembly

EXAMPLE_COUNTS = ((3, 2), (4, 2), (3, 1), (6, 2), (12, 2), (1, 1))
"""Numbers of copies, and of those needed, that are tried in turn for counts without a value."""

MOST_NAMES = 8
MOST_EQUAL_CAPTIONS = 12
"""More blocks than this, all with one law, have it told once in a note."""


def diagram_sheet(study: Study, look: Look | None = None) -> Sheet:
    """The whole system, with its folded parts below it. Only colours need parameter values and a solved Plan."""
    look = look or Look()
    (main, *parts), shading, notes = _diagrams(study, look)
    marks = packed([main, packed(parts, 0 if study.model.phases else look.width)], 0) if parts else main
    return sheet_of(marks, study.model.name if look.title else None, notes, shading)


def diagram_sheets(study: Study, look: Look) -> list[Sheet]:
    """The same for a document, which breaks its pages between figures: the system with the legend, then each part."""
    (main, *parts), shading, notes = _diagrams(study, look)
    first = sheet_of(main, study.model.name if look.title else None, notes, shading)
    return [first, *(replace(sheet_of(part, None, Notes()), fills=first.fills) for part in parts)]


def _diagrams(study: Study, look: Look) -> tuple[list[list[Mark]], Shading | None, Notes]:
    model, notes = study.model, Notes()
    captions = Captions(model, study.values)
    if model.phases:
        return *_phases(study, captions, look, notes), notes
    whole = _unfolded(replace(model, demand=None), study.values, notes)
    if model.demand:
        notes.legend.append(f"The system works while it can carry a demand of {captions.setting(model.demand)}.")
    reduced = reduce_assembly(whole)
    if look.layout == "map" or (look.layout == "auto" and is_network(model, reduced, look.max_boxes)):
        marks, shading = _map(study, captions, look, notes)
        diagrams = [marks]
    else:
        diagrams, shading = _blocks(study, [("", reduced)], captions, look, notes)
        notes.caveats += _listed("Not drawn, as the system's working does not depend on them", _lost(whole, reduced))
    notes.legend += captions.crews_and_costs() if look.captions else ()
    notes.legend += _listed("Declared but not used", _unused(model))
    return diagrams, shading, notes


def _phases(study: Study, captions: Captions, look: Look, notes: Notes) -> tuple[list[list[Mark]], Shading | None]:
    """A diagram for each phase, under its name, its duration and its load."""
    model = study.model
    if look.layout == "map":
        raise InputError("a mission of 'phases' has no map", f"leave out {Option('layout', 'map')}")
    headed = []
    for number, phase in enumerate(model.phases, 1):
        whole = _unfolded(replace(phase_model(model, phase), demand=None), study.values, notes)
        headed.append((f"{number}. {captions.phase(phase)}", reduce_assembly(whole)))
    notes.caveats[:], notes.advice[:] = dict.fromkeys(notes.caveats), dict.fromkeys(notes.advice)
    found = _blocks(study, headed, captions, look, notes)
    notes.legend.append("The mission needs each phase's diagram throughout that phase. Blocks age in every phase.")
    notes.legend += _listed("Declared but not used", _unused(model))
    return found


def step_sheet(study: Study, value: int, names: Mapping[int, str]) -> Sheet | None:
    """One step of the study's Plan, with a box for each value in ``names``; None for a decision diagram.

    A pivot is shown as its two simpler systems.
    """
    assemblies, notes = step_assemblies(study.plan, value, names), Notes()
    if not assemblies:
        return None
    found = outline(assemblies, study.model, Captions(study.model, study.values), Look(captions=False), notes)
    return sheet_of(packed(lay_out(found, PAGE_WIDTH), PAGE_WIDTH), None, notes)


def _unfolded(model: Model, values: Mapping[str, float], notes: Notes) -> Assembly:
    """The Assembly, with examples for any counts that have no value."""
    missing = sorted(count_parameters(model) - values.keys())
    items = (item for graph in model.graphs for item in graph.items) if missing else ()
    copies = {name for item in items if isinstance(item, Copies) for name in item.count.parameters}
    for many, needed in EXAMPLE_COUNTS if missing else ():
        examples = {name: float(many if name in copies else needed) for name in missing}
        with suppress(InputError):
            assembly = unfold(model, {**values, **examples}, cause_events=False)
            settings = ", ".join(f"{name} = {value:g}" for name, value in examples.items())
            notes.caveats.append(f"Drawn for the example {settings}.")
            notes.advice.append(f"Choose another with {Parameter(missing[0])}.")
            return assembly
    return unfold(model, values, cause_events=False)


def _blocks(
    study: Study, headed: Sequence[tuple[str, Assembly]], captions: Captions, look: Look, notes: Notes
) -> tuple[list[list[Mark]], Shading | None]:
    model, graph = study.model, study.model.graph
    found = outline(headed, model, captions, look, notes)
    blocks = [box for box in found.boxes if box.kind is Kind.BLOCK]
    if len(blocks) > MOST_EQUAL_CAPTIONS and blocks[0].law and len({box.law for box in blocks}) == 1:
        notes.legend.insert(0, f"Every block shown: {', '.join(blocks[0].law)}.")
        for box in blocks:
            box.law = ()
    tags = {box.tag for box in blocks}
    notes.legend += [
        f"{cause_tag(index)}: a common cause fails these blocks together, {captions.common_cause(cause)}."
        for index, cause in enumerate(model.common_causes)
        if cause_tag(index) in tags
    ]
    shading = _shading(study, look, found.boxes, notes)
    if shading and look.captions:
        for box in found.boxes:
            if box.key and box.key in shading.captions:
                box.law += (shading.captions[box.key],)
    source, sink = (
        role if node in model.blocks else graph.labels.get(node, node)
        for node, role in ((graph.source, SOURCE), (graph.sink, SINK))
    )
    return lay_out(found, look.width, None if model.phases else (source, sink)), shading


def _map(study: Study, captions: Captions, look: Look, notes: Notes) -> tuple[list[Mark], Shading | None]:
    from rbd.presentation.diagram.maps import lay_out_map

    model = study.model
    marks = lay_out_map(model, captions if look.captions else None, notes)
    notes.legend += [
        f"A common cause fails these together, {captions.common_cause(cause)}: {brief(cause.blocks, MOST_NAMES)}."
        for cause in model.common_causes
    ]
    return marks, _shading(study, look, marks, notes)


def _shading(study: Study, look: Look, shown: Iterable[Box | Mark], notes: Notes) -> Shading | None:
    if not look.color:
        return None
    from rbd.presentation.diagram.colouring import shading_for

    return shading_for(study, look, {thing.key for thing in shown if thing.key is not None}, notes)


def _lost(whole: Assembly, reduced: Assembly) -> list[str]:
    """The blocks that lie on no path, or that a bare wire bypasses."""
    kept = dict(named_under(reduced, reduced.root))
    return [name for name, _ in named_under(whole, whole.root) if name not in kept]


def _unused(model: Model) -> list[str]:
    graphs, used = [model.graph], set()
    for graph in graphs:
        for item in graph.items:
            if isinstance(item, str) and item not in used:
                used.add(item)
                graphs += [model.subsystems[item]] if item in model.subsystems else []
    return [name for name in model.blocks if name not in used]


def _listed(words: str, names: list[str]) -> list[str]:
    return [f"{words}: {brief(names, MOST_NAMES)}."] if names else []
