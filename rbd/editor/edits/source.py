"""A model text as the edits see it: its graphs, and the names that it declares."""

from __future__ import annotations

import difflib
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from rbd.editor.edits.terms import Term, parse_terms
from rbd.editor.edits.yaml_text import Node, Path, YamlText, spelt_key
from rbd.errors import InputError
from rbd.model.model import SINK, SOURCE

MAIN = "graph"
Change = tuple[int, int, str]
"""The start and the end of a piece of a graph, and what takes its place."""

_SOFT_BREAK = "\r"
"""Stands for a line break that does not end a chain. To the graph language it is a space."""


@dataclass(eq=False)
class Graph:
    """One graph of the model. ``id`` is ``graph``, ``subsystems/NAME`` or ``phases/NUMBER``."""

    id: str
    title: str
    path: Path
    text: str

    @cached_property
    def root(self) -> Term:
        return parse_terms(self.text)

    @cached_property
    def terms(self) -> list[Term]:
        return list(self.root.walk())

    def written(self, term: Term) -> str:
        return self.text[term.start : term.end]

    def mentions(self, name: str) -> list[Term]:
        return [term for term in self.terms if term.kind == "name" and term.word == name]

    def nodes(self, name: str) -> list[Term]:
        """The mentions of a name that are one node of the wiring."""
        return [term for term in self.mentions(name) if term.is_node]

    @property
    def has_terminals(self) -> bool:
        return bool(self.mentions(SOURCE) or self.mentions(SINK))

    def changed(self, changes: Iterable[Change]) -> str:
        text = self.text
        for start, end, new in sorted(changes, reverse=True):
            text = text[:start] + new + text[end:]
        return text


class Source:
    """After each change, earlier Graphs and Terms still describe the text as it was, but ``rewrite`` takes them."""

    def __init__(self, text: str) -> None:
        self.yaml = YamlText(text)
        if self.yaml.root.kind != "mapping" and not self.yaml.root.empty:
            raise InputError("this text is no model", "a model has 'blocks:' and 'graph:'", 1)

    def graphs(self) -> dict[str, Graph]:
        places: list[tuple[str, str, Path]] = []
        for number, phase in enumerate(self.entries("phases")):
            name = phase.child("name")
            places.append((f"phases/{number}", name.value if name else f"phase {number + 1}", ("phases", number, MAIN)))
        places = places or [(MAIN, "System", (MAIN,))]
        places += [(f"subsystems/{n.name}", n.name, ("subsystems", n.name)) for n in self.entries("subsystems")]
        return {id: Graph(id, title, path, self._graph_text(self.yaml.find(path))) for id, title, path in places}

    def entries(self, section: str) -> list[Node]:
        node = self.yaml.find([section])
        return node.children if node else []

    def declaration(self, section: str, name: str) -> Node | None:
        """The entry whose key is the name, or lists it."""
        return next((node for node in self.entries(section) if name in names_in(node.name)), None)

    def junctions(self) -> list[str]:
        return [name for node in self.name_nodes(self.yaml.find(["junctions"])) for name in names_in(node.value)]

    def name_nodes(self, node: Node | None) -> Iterator[Node]:
        """The scalars that hold the names of a list, of a mapping, or of a list of mappings."""
        if node and node.kind == "scalar" and not node.empty:
            yield node
        for child in node.children if node else ():
            yield from [child.key] if child.key else self.name_nodes(child)

    def names(self) -> set[str]:
        """All that are taken."""
        declared = (node.name for section in ("blocks", "subsystems") for node in self.entries(section))
        used = {term.word for graph in self.graphs().values() for term in graph.terms if term.kind == "name"}
        return {SOURCE, SINK, *self.junctions(), *used, *(name for key in declared for name in names_in(key))}

    def rewrite(self, graph: Graph, text: str) -> None:
        """Give a graph a new text, in the style that it has if that can hold it."""
        node = self.yaml.find(graph.path)
        if node is None:
            self.yaml.put(graph.path, "")
        elif node.kind == "sequence" and node.children and text.strip():
            self._rewrite_list(graph.path, text)
            return
        self._rewrite_scalar(graph.path, text)

    def _graph_text(self, node: Node | None) -> str:
        if node is None or node.empty:
            return ""
        if node.kind == "sequence":
            return "\n".join(self._graph_text(line).replace("\n", _SOFT_BREAK) for line in node.children)
        if node.kind != "scalar":
            raise InputError(f"the graph '{node.name}' is no text of its own", "write it out as chains of names")
        if node.style in ("'", '"', "|"):
            return node.value.rstrip()
        written = self.yaml.written(node)
        return re.sub(r"\n(?=\s*(->|--|,))", _SOFT_BREAK, written.partition("\n")[2] if node.style else written)

    def _rewrite_list(self, path: Path, text: str) -> None:
        old, new = self._graph_text(self._at(path)).split("\n"), text.split("\n")
        for action, first, last, new_first, new_last in reversed(difflib.SequenceMatcher(None, old, new).get_opcodes()):
            lines = new[new_first:new_last] if action != "equal" else []
            if lines and not last:  # a line can only be added after another
                last, lines = 1, [*lines, new[new_last]]
            for _ in range(len(lines) - (last - first)):
                self.yaml.insert_after(self._at((*path, last - 1)), "line")
            for _ in range(0 if action == "equal" else last - first - len(lines)):
                self.yaml.remove(self._at((*path, first)))
            for number, line in enumerate(lines, first):
                self._rewrite_scalar((*path, number), line)

    def _rewrite_scalar(self, path: Path, text: str) -> None:
        """Each spelling is tried in turn, until one reads back as the text."""
        before, node = self.yaml.text, self._at(path)
        for start, end, spelt in self._spellings(node, text):
            with suppress(InputError):
                self.yaml = YamlText(before[:start] + spelt + before[end:])
                if _words(self._graph_text(self.yaml.find(path))) == _words(text):
                    return
        raise InputError("the graph cannot be written in this place", "start it with 'graph: |'")

    def _spellings(self, node: Node, text: str) -> Iterator[Change]:
        yaml, lines = self.yaml, text.replace(_SOFT_BREAK, "\n")
        header, _, body = yaml.written(node).partition("\n")
        gap, in_braces = " " * (node.start == node.end), bool(node.parent and node.parent.flow)
        if node.style == "|" and text:
            margin = re.match(r"\n*( *)", body)
            indent = (margin and margin[1]) or yaml.indent(node) + "  "
            yield node.start, node.end, f"{header}\n{_indented(text, indent)}"
        elif node.style == ">":
            yield node.start, node.end, f"{header}\n{lines}"
        elif not text or (not node.style and (body or "\n" not in lines) and not (in_braces and "," in text)):
            yield node.start, node.end, gap * bool(text) + lines
        if not in_braces and (node.style not in ("'", '"') or "\n" in text):
            end = yaml.line_end(node.end)
            comment = "" if node.style in ("|", ">") else yaml.text[node.end : end]
            flush = re.sub(r"(?m)^ +", "", text)
            yield node.start, end, f"{gap}|{comment}\n{_indented(flush, yaml.indent(node) + '  ')}"
        yield node.start, node.end, gap + json.dumps(text.replace(_SOFT_BREAK, " "), ensure_ascii=False)

    def _at(self, path: Path) -> Node:
        node = self.yaml.find(path)
        assert node
        return node


def names_in(key: str) -> list[str]:
    """The names of a key such as ``A, B``."""
    return [name.strip() for name in key.split(",")] if "," in key else [key]


def spelt_names(names: list[str], in_braces: bool) -> str:
    """The key for these names."""
    plain = not in_braces and all(spelt_key(name) == name for name in names)
    return ", ".join(names) if plain else spelt_key(", ".join(names))


def _indented(text: str, indent: str) -> str:
    return "\n".join(indent + line if line else "" for line in re.sub(rf"{_SOFT_BREAK}\s*", " ", text).split("\n"))


def _words(text: str) -> list[list[str]]:
    return [line.split() for line in text.split("\n") if line.strip()]
