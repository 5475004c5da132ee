"""The picture of a system: a block diagram, or a map where the model is a network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

from rbd.analysis.study import Study
from rbd.errors import InputError
from rbd.figures.diagram.captions import law_caption
from rbd.figures.diagram.census import named_under
from rbd.figures.diagram.colouring import shading_for
from rbd.figures.diagram.elements import Box
from rbd.figures.diagram.layout import lay_out
from rbd.figures.diagram.look import Look
from rbd.figures.diagram.marks import Kind, Mark
from rbd.figures.diagram.networks import is_network
from rbd.figures.diagram.outline import outline
from rbd.figures.diagram.sheet import Sheet, sheet_of
from rbd.figures.diagram.steps import step_assemblies
from rbd.model.assembly import Assembly, Shock, Unit
from rbd.model.counts import count_parameters
from rbd.model.model import Copies, Model, items_in
from rbd.model.unfold import unfold
from rbd.structure.reduction import reduce_assembly

__all__ = ["Look", "diagram_sheet", "step_sheet"]

EXAMPLE_COUNTS = ((3, 2), (4, 2), (3, 1), (6, 2), (12, 2), (1, 1))
"""Numbers of copies, and of those needed, that are tried in turn for counts without a value."""

MOST_NAMES_LISTED = 8
MOST_EQUAL_CAPTIONS = 12
"""More blocks than this, all with one law, have it told once in a note."""


def diagram_sheet(study: Study, look: Look | None = None) -> Sheet:
    """The whole system. Only colours need parameter values and a solved Plan."""
    model, look = study.model, look or Look()
    whole, examples = _unfolded(model, study.values)
    reduced = reduce_assembly(whole)
    if look.layout == "map" or (look.layout == "auto" and is_network(model, reduced, look.max_boxes)):
        marks, notes = _map(model, look)
    else:
        marks, notes = _blocks(model, reduced, look)
        notes += _listed("Not drawn, as the system's working does not depend on them", _lost(whole, reduced))
    notes += _listed("Declared but not used", _unused(model))
    if examples:
        settings = ", ".join(f"{name} = {value}" for name, value in examples.items())
        notes.append(f"Drawn for the example {settings}, as no value is given; choose one with --set.")
    keys = {mark.key for mark in marks if mark.key is not None}
    shading, more = shading_for(study, look, keys) if look.color else (None, [])
    return sheet_of(marks, model.name if look.title else None, notes + more, shading)


def step_sheet(study: Study, value: int, names: Mapping[int, str]) -> Sheet | None:
    """One step of the study's Plan, with a box for each value in ``names``; None for a decision diagram.

    A pivot is shown as its two simpler systems.
    """
    assemblies = step_assemblies(study.plan, value, names)
    if not assemblies:
        return None
    found = outline(assemblies, partial(_box, study.model, Look(captions=False)), Look())
    return sheet_of(lay_out(found), None, found.notes)


def _unfolded(model: Model, values: Mapping[str, float]) -> tuple[Assembly, dict[str, int]]:
    """The Assembly, and the examples that were taken for any counts without a value."""
    missing = sorted(count_parameters(model) - values.keys())
    items = (item for graph in (model.graph, *model.subsystems.values()) for item in items_in(graph)) if missing else ()
    copies = {name for item in items if isinstance(item, Copies) for name in item.count.parameters}
    for many, needed in EXAMPLE_COUNTS if missing else ():
        examples = {name: many if name in copies else needed for name in missing}
        with suppress(InputError):
            return unfold(model, {**values, **{name: float(n) for name, n in examples.items()}}, shocks=False), examples
    return unfold(model, values, shocks=False), {}


def _blocks(model: Model, reduced: Assembly, look: Look) -> tuple[list[Mark], list[str]]:
    found = outline([("", reduced)], partial(_box, model, look), look)
    notes = list(found.notes)
    blocks = [box for box in found.boxes if box.kind is Kind.BLOCK]
    if len(blocks) > MOST_EQUAL_CAPTIONS and blocks[0].caption and len({box.caption for box in blocks}) == 1:
        notes.insert(0, f"Every block shown: {', '.join(blocks[0].caption)}.")
        for box in blocks:
            box.caption = ()
    tags = {box.tag for box in blocks}
    notes += [note for index, note in enumerate(_cause_notes(model)) if _tag(index) in tags][:MOST_NAMES_LISTED]
    graph = model.graph
    ends = [
        graph.labels.get(node, node) if node not in model.blocks else role
        for node, role in ((graph.source, "source"), (graph.sink, "sink"))
    ]
    return lay_out(found, (ends[0], ends[1])), notes


def _map(model: Model, look: Look) -> tuple[list[Mark], list[str]]:
    from rbd.figures.diagram.maps import lay_out_map

    marks, notes = lay_out_map(model)
    legend = []
    for kind, words in (
        (Kind.LINK, "Thick lines are links that can fail"),
        (Kind.SITE, "Discs are nodes that can fail"),
    ):
        if keys := [mark.key for mark in marks if mark.kind is kind]:
            laws = {law_caption(model.blocks[key].keys, model.time_unit) if key in model.blocks else () for key in keys}
            law = ", ".join(laws.pop()) if len(laws) == 1 and look.captions else ""
            legend.append(f"{words}: {law}." if law else f"{words}.")
    causes = [
        f"{note} Members: {_some(cause.blocks)}."
        for cause, note in zip(model.common_causes, _cause_notes(model), strict=True)
    ]
    return marks, legend + notes + causes[:MOST_NAMES_LISTED]


def _box(model: Model, look: Look, leaf: Unit | Shock, name: str) -> Box:
    """A label takes the name's place in the box, and the name goes below it."""
    if isinstance(leaf, Shock) or leaf.block not in model.blocks:
        return Box(Kind.SUBSYSTEM, name)
    description = model.blocks[leaf.block]
    label = description.label or model.graph.labels.get(leaf.block)
    caption = ((name,) if label else ()) + law_caption(description.keys, model.time_unit)
    tag = "" if leaf.cause is None else _tag(leaf.cause)
    return Box(Kind.BLOCK, label or name, caption if look.captions else (), leaf.name, tag=tag)


def _tag(cause: int) -> str:
    return f"CC{cause + 1}"


def _cause_notes(model: Model) -> list[str]:
    return [
        f"{_tag(index)}: a common cause fails these blocks together, β = {cause.beta.text}."
        for index, cause in enumerate(model.common_causes)
    ]


def _lost(whole: Assembly, reduced: Assembly) -> list[str]:
    """The blocks that lie on no path, or that a bare wire bypasses."""
    kept = dict(named_under(reduced, reduced.root))
    return [name for name, _ in named_under(whole, whole.root) if name not in kept]


def _unused(model: Model) -> list[str]:
    graphs, used = [model.graph], set()
    for graph in graphs:
        for item in items_in(graph):
            if isinstance(item, str) and item not in used:
                used.add(item)
                graphs += [model.subsystems[item]] if item in model.subsystems else []
    return [name for name in model.blocks if name not in used]


def _listed(words: str, names: list[str]) -> list[str]:
    return [f"{words}: {_some(names)}."] if names else []


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMES_LISTED:,} more" if len(names) > MOST_NAMES_LISTED else ""
    return ", ".join(names[:MOST_NAMES_LISTED]) + more
