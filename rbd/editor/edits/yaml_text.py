"""YAML that is changed in place, so that comments, order and spacing stay as they were typed."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import yaml

from rbd.errors import InputError
from rbd.io.documents.yaml_syntax import repaired_spacing, syntax_mistake

Path = Sequence[str | int]

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_KEY = re.compile(r"(?!null$)\w(?:[\w .-]*\w)?", re.I)
_SECTIONS = ("name", "time_unit", "parameters", "blocks", "junctions", "subsystems", "graph", "phases")


@dataclass(eq=False)
class Node:
    """A value with its place in the text. The children of a mapping know their keys."""

    kind: Literal["scalar", "alias", "mapping", "sequence"]
    start: int
    end: int
    line: int = 1
    value: str = ""
    style: str = ""
    flow: bool = False
    parent: Node | None = None
    key: Node | None = None
    children: list[Node] = field(default_factory=list)

    @property
    def empty(self) -> bool:
        return self.kind == "scalar" and not self.style and self.value in ("", "~", "null")

    @property
    def name(self) -> str:
        return self.key.value if self.key else ""

    @property
    def first(self) -> int:
        """Where it starts, key included."""
        return (self.key or self).start

    def child(self, step: str | int) -> Node | None:
        if isinstance(step, int):
            return self.children[step] if step < len(self.children) else None
        return next((child for child in self.children if child.key and child.name == step), None)


def spelt_key(name: str) -> str:
    """A name as a key, or as a value in any context."""
    return name if _PLAIN_KEY.fullmatch(name) else json.dumps(name, ensure_ascii=False)


def spelt_value(typed: str) -> str:
    """What was typed into one field, as one value that may stand inside braces."""
    typed = " ".join(typed.split())
    try:
        entries = _tree(f"{{key: {typed}}}").children
    except InputError:
        entries = []
    whole = len(entries) == 1 and entries[0].end == len(typed) + len("{key: ")
    return typed if whole else json.dumps(typed, ensure_ascii=False)


class YamlText:
    """Each change leaves ``text`` valid, and makes all earlier Nodes out of date."""

    def __init__(self, text: str) -> None:
        try:
            self._become(text)
        except InputError:
            self._become(repaired_spacing(text))

    def _become(self, text: str) -> None:
        self.root, self.text = _tree(text), text

    def splice(self, start: int, end: int, new: str) -> None:
        self._become(self.text[:start] + new + self.text[end:])

    def find(self, path: Path) -> Node | None:
        node: Node | None = self.root
        for step in path:
            node = node and node.child(step)
        return node

    def written(self, node: Node) -> str:
        return self.text[node.start : node.end]

    def indent(self, node: Node) -> str:
        """Spaces up to the column of its key, or of the dash before it."""
        before = self.text[self._line_start(node.first) : node.first]
        return " " * len(before if node.key else before.rpartition("-")[0])

    def line_end(self, position: int) -> int:
        return end if (end := self.text.find("\n", position)) >= 0 else len(self.text)

    def replace(self, node: Node, spelt: str) -> None:
        if node.children and not node.flow and node.key:
            self.splice(node.key.end, node.end, f": {spelt}")
        else:
            self.splice(node.start, node.end, spelt if node.start < node.end else f" {spelt}")

    def put(self, path: Path, spelt: str) -> None:
        """Give a key a value, making the mappings on the way to it."""
        *above, key = path
        if node := self.find(path):
            self.replace(node, spelt)
        elif parent := self.find(above):
            entry = f"{spelt_key(str(key))}: {spelt}"
            self._add(parent, entry if self.root.flow else entry.rstrip(), str(key))
        else:
            self.put(above, "")
            self.put(path, spelt)

    def insert_after(self, sibling: Node, entry: str) -> None:
        """Add ``key: value`` to a mapping, or a value to a sequence."""
        if sibling.parent and sibling.parent.flow:
            self.splice(sibling.end, sibling.end, f", {entry}")
        else:
            end = self.line_end(sibling.end)
            self.splice(end, end, f"\n{self.indent(sibling)}{'' if sibling.key else '- '}{entry}")

    def remove(self, node: Node) -> None:
        """Take an entry out, with its lines if it has them to itself."""
        assert node.parent
        siblings = node.parent.children
        place, line = siblings.index(node), self._line_start(node.first)
        alone = self.text[line : node.first].strip() == ("" if node.key else "-")
        if alone and not node.parent.flow:
            self.splice(line, self.line_end(node.end) + 1, "")
        elif place + 1 < len(siblings):
            self.splice(node.first, siblings[place + 1].first, "")
        else:
            self.splice(siblings[place - 1].end if place else node.first, node.end, "")

    def _add(self, parent: Node, entry: str, key: str) -> None:
        if parent.kind == "alias":
            self.replace(parent, f"{{<<: {self.written(parent)}, {entry}}}")
        elif parent.kind != "mapping" and not parent.empty:
            raise InputError(f"'{parent.name}' holds no keys, so '{key}' cannot be added", "change it in the text")
        elif parent is self.root and not parent.flow:
            self._add_section(entry, key)
        elif parent.children:
            self.insert_after(parent.children[-1], entry)
        elif parent.parent is self.root and not self.root.flow:
            assert parent.key
            end = self.line_end(parent.end)
            self.splice(parent.key.end, end, f":{self.text[parent.end : end]}\n{self.indent(parent)}  {entry}")
        else:
            self.replace(parent, f"{{{entry}}}")

    def _add_section(self, entry: str, key: str) -> None:
        """Above the first section that usually comes later, and above that one's comments."""
        later = _SECTIONS[_SECTIONS.index(key) + 1 :] if key in _SECTIONS else ()
        following = next((child for child in self.root.children if child.name in later), None)
        if following is None:
            self._become(self.text + ("\n" if self.text and not self.text.endswith("\n") else "") + f"{entry}\n")
            return
        start = self._line_start(following.first)
        while following is not self.root.children[0] and self.text[self._line_start(start - 1)] == "#":
            start = self._line_start(start - 1)
        self.splice(start, start, f"{self.indent(following)}{entry}\n")

    def _line_start(self, position: int) -> int:
        return self.text.rfind("\n", 0, position) + 1


def _tree(text: str) -> Node:
    top = Node("sequence", 0, 0)
    holder, keys = top, list[Node | None]([None])
    try:
        for event in yaml.parse(text, _Loader):
            if isinstance(event, yaml.CollectionEndEvent):
                assert holder.parent
                assert event.end_mark
                holder.end = event.end_mark.index if holder.flow else holder.children[-1].end
                holder = holder.parent
                keys.pop()
            elif isinstance(event, yaml.NodeEvent):
                node = _node(event, text, holder)
                if holder.kind == "mapping" and keys[-1] is None:
                    keys[-1] = node
                else:
                    node.key, keys[-1] = keys[-1], None
                    _attach(node, holder, text)
                if node.kind in ("mapping", "sequence"):
                    holder = node
                    keys.append(None)
    except yaml.YAMLError as error:
        raise InputError([syntax_mistake(error, text)]) from None
    root = top.children[0] if top.children else Node("scalar", 0, 0)
    root.parent = None
    return root


def _node(event: Any, text: str, parent: Node) -> Node:
    start, end, line = event.start_mark.index, event.end_mark.index, event.start_mark.line + 1
    if isinstance(event, yaml.ScalarEvent):
        return Node(
            "scalar", start, start + len(text[start:end].rstrip()), line, event.value, event.style or "", parent=parent
        )
    if isinstance(event, yaml.AliasEvent):
        return Node("alias", start, end, line, parent=parent)
    kind: Literal["mapping", "sequence"] = "mapping" if isinstance(event, yaml.MappingStartEvent) else "sequence"
    return Node(kind, start, end, line, flow=bool(event.flow_style), parent=parent)


def _attach(node: Node, holder: Node, text: str) -> None:
    """Inside braces YAML cuts ``0,95`` and ``series(A, B)`` at the comma. The model's reader mends that; so do we."""
    last, piece = holder.children[-1] if holder.children else None, node.key or node
    if holder.flow and last and last.kind == piece.kind == "scalar" and not last.style:
        unclosed = last.value.count("(") > last.value.count(")")
        decimal = node.key and node.empty and re.fullmatch(r"\d,\d", text[piece.start - 2 : piece.start + 1])
        if unclosed or decimal:
            last.end, last.value = piece.end, text[last.start : piece.end]
            return
    if node.key and node.start == node.end and text[node.key.end : node.start].count(":"):
        node.start = node.end = text.index(":", node.key.end) + 1
    holder.children.append(node)
