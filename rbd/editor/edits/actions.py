"""The actions of the page, by name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from rbd.editor.edits import declarations, grouping, wiring
from rbd.editor.edits.selection import Slot, selected, term_id
from rbd.editor.edits.source import MAIN, Graph, Source
from rbd.errors import InputError


@dataclass(frozen=True)
class Action:
    """What to do, and to which terms. ``name``, ``value`` and ``settings`` are what the user typed or chose for it."""

    action: str
    view: str = MAIN
    selection: tuple[str, ...] = ()
    name: str = ""
    value: str = ""
    settings: Mapping[str, str] = field(default_factory=dict)
    ends: tuple[str, ...] = ()
    two_way: bool = True
    through_block: bool = True
    together: bool = False


@dataclass(frozen=True)
class Edited:
    text: str
    selection: tuple[str, ...]


def edited(text: str, asked: Action) -> Edited:
    """The model text after an action, and what is to be selected then.

    >>> print(edited("blocks:\\n  A: {p: 0.8}  # tested\\ngraph: A\\n", Action("parallel")).text, end="")
    blocks:
      A: {p: 0.8}  # tested
      B: {p: 0.8}
    graph: parallel(A, B)
    """
    source = Source(text)
    if _declares(source, asked):
        return Edited(source.yaml.text, asked.selection)
    graph_id, made = _restructures(source, asked)
    graph = source.graphs().get(graph_id)
    return Edited(source.yaml.text, _selection(graph, made) if graph else ())


def _declares(source: Source, asked: Action) -> bool:
    match asked.action:
        case "keys":
            declarations.set_keys(source, asked.name, asked.settings, asked.together)
        case "parameter":
            declarations.set_parameter(source, asked.name, asked.value)
        case "rename":
            declarations.rename(source, asked.name, asked.value)
        case _:
            return False
    return True


def _restructures(source: Source, asked: Action) -> tuple[str, str | int | None]:
    graph, terms = selected(source, asked.selection, asked.view)
    made: str | int | None = None
    match asked.action:
        case "series" | "parallel":
            made = grouping.add(Slot.of(source, graph, terms), asked.action)
        case "group":
            made = grouping.regroup(Slot.of(source, graph, terms), asked.name, asked.settings)
        case "copies":
            made = grouping.set_copies(Slot.of(source, graph, terms), asked.value)
        case "bridge":
            made = grouping.bridge(Slot.of(source, graph, terms))
        case "fold":
            made = grouping.fold(Slot.of(source, graph, terms), asked.name)
        case "tie":
            made = wiring.tie(source, graph, terms, asked.two_way, asked.through_block)
        case "wire":
            made = wiring.wire(source, graph, asked.ends, asked.two_way, asked.through_block)
        case "delete":
            grouping.delete(source, graph, terms)
        case unknown:
            raise InputError(f"there is no action '{unknown}'")
    return graph.id, made


def _selection(graph: Graph, made: str | int | None) -> tuple[str, ...]:
    """The first mention of a name, or the outermost item that starts at a place."""
    for number, term in enumerate(graph.terms):
        if (term.kind == "name" and term.word == made) or (
            term.kind in ("name", "function", "copies") and term.start == made
        ):
            return (term_id(graph, number),)
    return ()
