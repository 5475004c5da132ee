"""pydot's nodes and edges, with all quoting done here: pydot's own takes ``a:b`` for a port and ``<b>`` for HTML."""

from __future__ import annotations

import re
from typing import Any

import pydot

from rbd.expressions.numerals import shortened
from rbd.io.context import Attributes
from rbd.io.dot.tokens import KEYWORDS
from rbd.io.networks.attributes import PREFIX
from rbd.io.networks.model_network import as_texts

POINT = {"shape": "point", "width": "0.07", "fillcolor": "#33475b"}
FOLDED = {"shape": "box3d", "fillcolor": "#f4f1e8"}
CIRCLE = {"shape": "circle", "margin": "0.02", "width": "0.4", "fillcolor": "white"}

_LONGEST_PIECE = 2000
"""Characters. Graphviz reads no quoted string over 16 kB, but joins any number of them with +."""


def dot_id(text: str) -> str:
    """Text that has no backslash before a quote or at its end, as one DOT id."""
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*|[0-9]+(\.[0-9]+)?", text) and text.lower() not in KEYWORDS:
        return "".join(text)
    pieces = re.findall(rf"(?:\\.|[^\\]){{1,{_LONGEST_PIECE}}}", text, re.DOTALL) or [""]
    return " + ".join('"' + piece.replace('"', '\\"') + '"' for piece in pieces)


def caption(*lines: str) -> str:
    """A label that shows these lines just as they are."""
    shown = (shortened(line) for line in lines if line)
    printable = ("".join(one if one.isprintable() else " " for one in line) for line in shown)
    return "\\n".join(line.replace("&", "&amp;").replace("\\", "\\\\") for line in printable)


def law_caption(keys: Attributes) -> str:
    """The keys of a block in a few words."""
    bare = {key.removeprefix(PREFIX): value for key, value in keys.items()}
    words = (
        value if key == "law" else f"{key} {value}" if isinstance(value, str) else key
        for key, value in bare.items()
        if key not in ("id", "name", "label")
    )
    return ", ".join(words)


def dot_attributes(meaning: Attributes, looks: dict[str, str]) -> dict[str, Any]:
    """``label`` is for the picture, so a block's own label takes the prefix."""
    texts = as_texts({PREFIX + key if key == "label" else key: value for key, value in meaning.items()})
    return {key: dot_id(value) for key, value in (texts | looks).items()}


def dot_node(key: str, meaning: Attributes, looks: dict[str, str]) -> pydot.Node:
    node = pydot.Node(dot_id(key))
    node.get_attributes().update(dot_attributes(meaning, looks))
    return node


def dot_edge(tail: str, head: str, meaning: Attributes, looks: dict[str, str]) -> pydot.Edge:
    edge = pydot.Edge(dot_id(tail), dot_id(head))
    edge.get_attributes().update(dot_attributes(meaning, looks))
    return edge
