"""A DOT file as a Network."""

from __future__ import annotations

from collections import Counter
from typing import Any

from rbd.errors import InputError, line_of
from rbd.io.context import Context
from rbd.io.dot.parser import DotGraph, parse_dot
from rbd.io.key_words import LIFETIME_KEYS
from rbd.io.networks.attributes import PREFIX, KeyReader
from rbd.io.networks.network import Network
from rbd.model.model import SINK, SOURCE


def read_dot(text: str, context: Context) -> Network:
    """The network in a DOT file, with a warning wherever its picture suggests something else than it says."""
    graph = parse_dot(text)
    network = graph.network
    for attributes in (
        *(place.attributes for place in network.places.values()),
        *(link.attributes for link in network.links),
    ):
        shape = attributes.get("shape", "")
        if shape[:1].isdigit() or shape[:1] == ".":
            cause = f"'shape' is the shape of the drawing, not {shape}"
            context.mistakes.add(cause, f"write {PREFIX}shape={shape}", line_of(shape))
        if shape != "point":
            attributes.pop("shape", None)
    _warn_of_looks(network, context)
    _warn_of_stray_laws(graph, context)
    _fold_pictures(network, context)
    return network


def _warn_of_looks(network: Network, context: Context) -> None:
    found: dict[tuple[str, str], int | None] = {}
    for link in network.links:
        direction = link.attributes.get("dir")
        if direction == "back" or (direction == "forward" and link.two_way):
            reading = "two-way" if link.two_way else "one-way from its tail to its head"
            cause = f"dir={direction} changes only the picture: the edge is {reading}"
            found.setdefault((cause, "in a digraph, write the edge the way that the signal goes"), link.line)
        if "invis" in link.attributes.get("style", ""):
            found.setdefault(
                ("an invisible edge is a wire like any other", "remove it if it is only for layout"), link.line
            )
    for (cause, remedy), line in found.items():
        context.warn(cause, remedy, line)


def _warn_of_stray_laws(graph: DotGraph, context: Context) -> None:
    for name in (SOURCE, SINK):
        place = graph.network.places.get(name)
        inherited = graph.inherited.get(name, {})
        if place and place.attributes.get("shape") != "point":
            keys = [key for key, value in inherited.items() if value and place.attributes.get(key) is value]
            if any(key.removeprefix(PREFIX) in LIFETIME_KEYS for key in keys):
                remedy = "if it should not, name it before that statement"
                context.warn(f"'{name}' takes a law from 'node [...]', so it can fail", remedy, place.line)
    for key, value in graph.network.attributes.items():
        if key in LIFETIME_KEYS and key != "scale":
            context.warn(
                f"'{key}' is set on the whole graph, and is ignored", f"write NAME [{key}=...]", line_of(value)
            )


def _fold_pictures(network: Network, context: Context) -> None:
    """Take out the nodes that only picture the inside of a function or a subsystem, but keep their block keys.

    Such a node names the one it belongs to in ``rbd_inside``, and the block that it describes in ``rbd_block``.
    """
    reader = KeyReader(context, frozenset({"inside", "block"}))
    owners = {
        key: str(reader.own_value(place.attributes, "inside"))
        for key, place in network.places.items()
        if PREFIX + "inside" in place.attributes
    }
    if not owners:
        return
    blocks: Any = reader.own_value(network.attributes, "blocks") or {}
    if not isinstance(blocks, dict):
        raise InputError("'blocks' is not a mapping", 'write it as JSON: {"name": ...}', line_of(blocks))
    for key, owner in owners.items():
        place = network.places.pop(key)
        if owner in owners or owner not in network.places:
            raise InputError(f"'{key}' is inside '{owner}', which is no node of the graph", line=place.line)
        keys = reader.keys(place.attributes, place.line)
        if name := reader.own_value(place.attributes, "block", bare=False):
            label = reader.own_value(place.attributes, "label")
            blocks[name if isinstance(name, str) else str(name)] = keys | {"label": label} if label else keys
        elif keys:
            context.mistakes.add(f"'{key}' is only a picture, and takes no keys", "change the block itself", place.line)
    network.attributes[PREFIX + "blocks"] = blocks
    _fold_wires(network, owners, context)


def _fold_wires(network: Network, owners: dict[str, str], context: Context) -> None:
    for link in network.links:
        link.tail, link.head = owners.get(link.tail, link.tail), owners.get(link.head, link.head)
    inner = Counter(link.tail for link in network.links if link.tail == link.head)
    for owner in dict.fromkeys(owners.values()):
        place = network.places[owner]
        if place.attributes.get(PREFIX + "wires") != str(inner[owner]):
            context.mistakes.add(
                f"the edges inside '{owner}' were changed, but they are only its picture",
                f"restore them, and change {PREFIX}function or {PREFIX}subsystems instead",
                place.line,
            )
