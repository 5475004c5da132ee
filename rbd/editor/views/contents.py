"""What a model text holds, as the page lists it and selects from it. It needs no valid model, only valid syntax."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from rbd.editor.edits.declarations import keys_of, typed_value
from rbd.editor.edits.selection import term_id
from rbd.editor.edits.source import Graph, Source, names_in
from rbd.editor.edits.wiring import nodes_of
from rbd.editor.views.sliders import Slider, slider


@dataclass(frozen=True)
class TermView:
    id: str
    kind: str
    word: str
    parent: str | None
    settings: dict[str, str]


@dataclass(frozen=True)
class GraphView:
    id: str
    title: str
    terms: list[TermView]
    nodes: list[str]


@dataclass(frozen=True)
class BlockView:
    """``sharing`` counts the blocks that have this one description."""

    name: str
    keys: dict[str, str]
    sharing: int
    line: int


@dataclass(frozen=True)
class Contents:
    graphs: list[GraphView]
    blocks: list[BlockView]
    parameters: list[Slider]


def contents(source: Source, counts: Collection[str]) -> Contents:
    """``counts`` are the parameters that must be whole numbers."""
    blocks = []
    for node in source.entries("blocks"):
        names, keys = names_in(node.name), keys_of(source, node)
        blocks += [BlockView(name, keys, len(names), node.line) for name in names]
    parameters = [
        slider(name, typed_value(source, node), name in counts)
        for node in source.entries("parameters")
        for name in names_in(node.name)
    ]
    return Contents([*map(_graph, source.graphs().values())], blocks, parameters)


def _graph(graph: Graph) -> GraphView:
    ids = {term: term_id(graph, number) for number, term in enumerate(graph.terms)}
    terms = [
        TermView(id, term.kind, term.word, ids[term.parent] if term.parent else None, term.settings)
        for term, id in ids.items()
    ]
    return GraphView(graph.id, graph.title, terms, nodes_of(graph))
