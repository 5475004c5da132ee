"""GML, as the Topology Zoo, networkx and yEd write it."""

from __future__ import annotations

import html
import re
from collections import Counter
from typing import Any, NamedTuple

from rbd.errors import InputError, LimitError, Text, located
from rbd.io.context import Attributes, Context
from rbd.io.documents.nesting import DEEPEST_NESTING
from rbd.io.networks.attributes import PREFIX
from rbd.io.networks.network import Link, Network, Place
from rbd.io.networks.network_model import OWN_ATTRIBUTES, SECTIONS
from rbd.model.blocks import BLOCK_KEYS
from rbd.model.model import SINK, SOURCE

_TOKEN = re.compile(r'"[^"]*"?|[\[\]\n]|#.*|[^\s\[\]"]+')
_LIST_START = "_networkx_list_start"
_FALSE = ("0", "false")
_ARROWHEADS = {"sourceArrow": "first", "targetArrow": "last"}
"""The key for each end, and what the older key ``arrow`` calls that end."""
_SQUEEZED = {
    (prefix + name).replace("_", ""): prefix + name
    for name in (*BLOCK_KEYS, *SECTIONS, *OWN_ATTRIBUTES, SOURCE, SINK, "terminals")
    for prefix in ("", PREFIX)
}


class _Entry(NamedTuple):
    key: Text
    value: Text | list[_Entry]


def read_gml(text: str, context: Context) -> Network:
    """The network in a GML file. Repeated labels and parallel edges are fine."""
    entries = _parse(text)
    creator = "".join(value for key, value in entries if key == "Creator" and isinstance(value, str)).lower()
    entries = _with_underscores(entries) if creator.startswith("igraph") else entries
    graphs = [value for key, value in entries if key == "graph" and isinstance(value, list)]
    if len(graphs) != 1:
        raise InputError(f"the file holds {len(graphs)} graphs", "keep exactly one 'graph [ ... ]' in it")
    network = Network(attributes=_attributes([entry for entry in graphs[0] if entry.key not in ("node", "edge")]))
    directed = network.attributes.get("directed", "0")
    for key, value in graphs[0]:
        with context.mistakes.at(key.line):
            if key == "node":
                _add_place(network, key, _attributes(value))
            elif key == "edge":
                attributes = _attributes(value)
                tail, head = (_required(attributes, end, key) for end in ("source", "target"))
                two_way = attributes.get("directed", directed) in _FALSE  # Gephi marks each edge of a mixed graph
                network.links.append(Link(tail, head, two_way, attributes, key.line))
    network.check_ends(context.mistakes)
    _follow_arrowheads(network, is_from_yed=creator.startswith(("yfiles", "yed")))
    if any(place.label in (SOURCE, SINK) for place in network.places.values()):
        network.name_by_labels()  # networkx numbers the nodes, and keeps their names in the labels
    return network


def _follow_arrowheads(network: Network, is_from_yed: bool) -> None:
    """yEd calls every graph directed, and leaves out the arrowheads that an edge lacks."""
    drawn = [(link, drawing) for link in network.links if isinstance(drawing := link.attributes.get("graphics"), dict)]
    is_from_yed |= any(end in drawing for _, drawing in drawn for end in _ARROWHEADS)
    is_from_yed |= any("LabelGraphics" in place.attributes for place in network.places.values())
    for link, drawing in drawn:
        if is_from_yed or ("arrow" in drawing and not link.two_way):
            older = drawing.get("arrow")
            heads = (drawing.get(end, "none") != "none" or older in (word, "both") for end, word in _ARROWHEADS.items())
            link.follow_arrowheads(*heads)


def _with_underscores(entries: list[_Entry]) -> list[_Entry]:
    """igraph drops the underscores from the names of attributes."""
    return [
        _Entry(
            located(_SQUEEZED.get(key, key), key.line), value if isinstance(value, str) else _with_underscores(value)
        )
        for key, value in entries
    ]


def _add_place(network: Network, key: Text, attributes: Attributes) -> None:
    name = _required(attributes, "id", key)
    if name in network.places:
        raise InputError(f"there are two nodes with the id '{name}'", "renumber one")
    if attributes.get("isGroup") != "1":
        place = network.places[name] = Place(attributes, key.line)
        try:
            place.position = float(attributes["graphics"]["x"]), -float(attributes["graphics"]["y"])
        except (LookupError, TypeError, ValueError):
            place.position = None


def _required(attributes: Attributes, name: str, key: Text) -> str:
    if not isinstance(value := attributes.pop(name, None), str):
        raise InputError(f"this {key} needs one '{name}'", "add it")
    return value


def _attributes(entries: Text | list[_Entry]) -> Attributes:
    """A key that is repeated makes a list, as it does in networkx."""
    if isinstance(entries, str):
        raise InputError(f"expected '[', found '{entries[:40]}'", line=entries.line)
    attributes: dict[str, Any] = {key: value for key, value in entries if isinstance(value, str)}
    if len(attributes) == len(entries):
        return attributes
    counts = Counter(key for key, _ in entries)
    attributes = {}
    for key, value in entries:
        converted = value if isinstance(value, str) else _attributes(value)
        if counts[key] == 1:
            attributes[key] = converted
        elif converted != _LIST_START:
            attributes.setdefault(key, []).append(converted)
    return attributes


def _parse(text: str) -> list[_Entry]:
    lists: list[list[_Entry]] = [[]]
    key: Text | None = None
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n" or token[0] == "#":
            line += token == "\n"
        elif key is None and token == "]" and len(lists) > 1:
            lists.pop()
        elif key is None:
            if not token[0].isalpha() and token[0] != "_":
                raise InputError(f"found {token[:40]!r} where GML needs a key", "check quotes and brackets", line)
            key = located(token, line)
        elif token == "[":
            if len(lists) > DEEPEST_NESTING:
                raise LimitError(f"lists nest deeper than the limit of {DEEPEST_NESTING} at line {line}; flatten them")
            lists.append([])
            lists[-2].append(_Entry(key, lists[-1]))
            key = None
        else:
            lists[-1].append(_Entry(key, located(_scalar(token, key), line)))
            line, key = line + token.count("\n"), None
    if key or len(lists) > 1:
        opening = key or lists[-2][-1].key
        raise InputError(f"the file ends inside '{opening}'", "add the missing value or ']'", opening.line)
    return lists[0]


def _scalar(token: str, key: Text) -> str:
    if token == "]":
        raise InputError(f"'{key}' has no value", "give it one", key.line)
    if token[0] != '"':
        return token
    if len(token) < 2 or token[-1] != '"':
        raise InputError("a quote is never closed", "close it", key.line)
    return re.sub(r"&#?\w{1,30};", lambda entity: html.unescape(entity[0]), token[1:-1])
