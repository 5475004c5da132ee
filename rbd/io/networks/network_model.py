"""A Network as a model: which nodes and links are blocks, what they are called, and where the terminals are."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from rbd.errors import InputError, line_of, located, nearest
from rbd.expressions import parse_value
from rbd.io.context import Attributes, Context, Document
from rbd.io.names import Names
from rbd.io.networks.attributes import PREFIX, KeyReader, has_law, scope_of
from rbd.io.networks.defaults import Defaults
from rbd.io.networks.network import Link, Network, Place, is_set
from rbd.io.networks.terminals import find_terminal_set, find_terminals
from rbd.model.build import TOP_KEYS
from rbd.model.demand import CONDUIT
from rbd.model.language import parse_item
from rbd.model.model import SINK, SOURCE, Call, Graph, Junction, Node, Wire
from rbd.remedies import Option

SECTIONS = tuple(key for key in TOP_KEYS if key not in ("graph", "terminals"))
"""The parts of a model file that a network holds as attributes of the whole graph."""

_ONLY_WITH_PREFIX = ("format", "costs", "demand", "phases")
OWN_ATTRIBUTES = frozenset({"id", "name", "need", "function", "inside", "block", "wires"})
_PLAIN_LAWS = frozenset({"p", "q", "rate", "mttf"})
_NO_KEYS: Attributes = {}
_COORDINATES = (("x", "y"), ("Longitude", "Latitude"), ("longitude", "latitude"), ("lon", "lat"), ("X", "Y"))
_PLACING = frozenset({"pos", *(x for x, _ in _COORDINATES)})


def network_document(network: Network, context: Context) -> Document:
    """The document for a network, in time linear in its size."""
    network.apply_defaults()
    return _Translation(network, context).translate()


class _Translation:
    def __init__(self, network: Network, context: Context) -> None:
        self.network, self.context = network, context
        self.reader = KeyReader(context, OWN_ATTRIBUTES)
        self.document = self._sections()
        self.blocks: dict[str, Any] = self.document["blocks"]
        self.defaults = {option: Defaults(option, self.document, context, network) for option in ("links", "nodes")}
        self.unused_defaults = {option for option, defaults in self.defaults.items() if defaults.keys}
        self.scope = scope_of(self.document)
        self.names = Names(set())
        self.ids: dict[str, str] = {}
        """The id in the Graph of each place."""
        self.nodes: dict[str, Node] = {}
        self.wires: dict[tuple[str, str], bool] = {}
        self.links: dict[str, Wire] = {}
        self.labels: dict[str, str] = {}

    def translate(self) -> Document:
        places = self.network.places
        if "phases" in self.document and not self.network.links and places.keys() <= {SOURCE, SINK}:
            return {key: value for key, value in self.document.items() if value}
        for name, keys in self.blocks.items():
            if isinstance(keys, dict):
                self.blocks[name] = self._completed(keys, "nodes")
        none = None if self.defaults["links"].keys else _NO_KEYS
        links = [
            (link, self._link_keys(link) if link.attributes or none is None else none)
            for link in self.network.links
            if link.tail != link.head
        ]
        failing = [link for link, keys in links if keys and has_law(keys)]
        if any(defaults.attributes for defaults in self.defaults.values()):
            self.context.mistakes.raise_if_any()
        terminals = find_terminal_set(self.network, self.reader, self.context)
        ends = find_terminals(self.network, self.reader, self.context) if terminals is None else None
        link_names = set(map(self._name, failing))
        for key, place in places.items():
            try:
                if not self._added_plainly(key, place):
                    self._add_place(key, place, bool(failing), link_names)
            except InputError as error:
                self.context.mistakes.absorb(error, place.line, f"node '{key}'")
        if len(self.ids) < len(places):
            self.context.mistakes.raise_if_any()
        self.names.taken.update(self.blocks, self.document["subsystems"])
        self._add_links(links)
        for option in sorted(self.unused_defaults):
            self.context.warn(
                f"{Option(option)} changes nothing", f"it is for {option} that have no law, and needs a law"
            )
        positions = {self.ids[key]: point for key, place in places.items() if (point := _position(place))}
        wires = tuple([tuple.__new__(Wire, (*pair, two_way)) for pair, two_way in self.wires.items()])
        source, sink = (self.ids[end] for end in ends) if ends else (SOURCE, SINK)
        graph = Graph(self.nodes, wires, source, sink, self.links, positions, self.labels)
        return {key: value for key, value in self.document.items() if value} | {
            "graph": graph,
            "terminals": terminals and [self.ids[key] for key in terminals],
        }

    def _sections(self) -> Document:
        attributes = self.network.attributes
        known = [PREFIX + section for section in (*SECTIONS, SOURCE, SINK, "terminals")]
        for name, value in attributes.items():
            if name.startswith(PREFIX) and name not in known:
                self.context.mistakes.add(f"unknown attribute '{name}'", nearest(name, known), line_of(value))
        if "demand" in attributes and PREFIX + "demand" not in attributes and self.context.options.demand is None:
            remedy = f"to use it, call it '{PREFIX}demand', or give {Option('demand')}"
            self.context.warn("the attribute 'demand' is ignored", remedy, line_of(attributes["demand"]))
        document: Document = {}
        for section in SECTIONS:
            is_added = section == "tolerance" and section in attributes  # so it may be the user's own
            bare = self.context.takes(section) if is_added else section not in _ONLY_WITH_PREFIX
            value = self.reader.own_value(attributes, section, bare)
            if value is not None:
                document[section] = value if section == "name" else self.reader.value(section, value)
        for section in ("parameters", "blocks", "subsystems"):
            if not isinstance(value := document.get(section) or {}, Mapping):
                raise InputError(f"'{section}' is not a mapping", 'write it as JSON: {"name": ...}', line_of(value))
            document[section] = dict(value)
        return document

    def _keys(self, item: Place | Link, option: str | None) -> Attributes:
        return self._completed(self.reader.keys(item.attributes, item.line) if item.attributes else {}, option, item)

    def _link_keys(self, link: Link) -> Attributes:
        try:
            return self._keys(link, "links")
        except InputError as error:
            ends = (self.network.places[end].label or end for end in (link.tail, link.head))
            self.context.mistakes.absorb(error, link.line, f"link '{self._name(link) or '-'.join(ends)}'")
            return {}

    def _completed(self, keys: Attributes, option: str | None, item: Place | Link | None = None) -> Attributes:
        if option and self.defaults[option].keys and not has_law(keys):
            if option == "nodes" or has_law(self.defaults[option].keys):
                self.unused_defaults.discard(option)
            return self.reader.shared(self.defaults[option].completed(keys, item))
        if option and "capacity" in self.defaults[option].keys and "capacity" not in keys:
            self.unused_defaults.discard(option)
            return self.reader.shared(keys | {"capacity": self.defaults[option].completed({}, item)["capacity"]})
        return keys

    def _conduit(self, keys: Attributes, option: str) -> Attributes:
        """The keys of a link or a junction that has no law, and so never fails, but limits the flow."""
        if "capacity" in self.defaults[option].keys:
            self.unused_defaults.discard(option)
        return self.reader.shared(CONDUIT | {"capacity": keys["capacity"]})

    def _name(self, link: Link) -> str:
        name = self.reader.own_value(link.attributes, "name") if link.attributes else None
        return str(name) if is_set(name) or name == "NA" else ""

    def _added_plainly(self, key: str, place: Place) -> bool:
        """Most nodes of a large network have one number, which is their law, and a name of their own."""
        keys, name = place.attributes, place.name or key
        if len(keys) != 1 or _PLAIN_LAWS.isdisjoint(keys) or float not in map(type, keys.values()):
            return False
        if not name or name in self.names.taken or name in self.blocks or name in self.document["subsystems"]:
            return False
        self.names.taken.add(unique := located(name, place.line))
        self.ids[key] = self.nodes[unique] = unique
        self.blocks[unique] = self.reader.shared(keys)
        return True

    def _add_place(self, key: str, place: Place, links_fail: bool, link_names: set[str]) -> None:
        name = str(self.reader.own_value(place.attributes, "id", bare=False) or place.name or key)
        if not name:
            raise InputError("a node has an empty name", "give it one")
        node = self._structure(place, name)
        keys = self._keys(place, None if node or name in (SOURCE, SINK) else "nodes")
        if node is None and not has_law(keys) and (links_fail or name in (SOURCE, SINK)):
            node, keys = (None, self._conduit(keys, "nodes")) if "capacity" in keys else (Junction(), keys)
        if node is not None and keys and place.attributes:
            self._warn_of_lost_keys(node, keys, place, name)
        # Links numbered like the nodes keep their numbers, since it is they that appear in the results.
        gives_way = isinstance(node, Junction) and name in link_names
        self.ids[key] = unique = located(self.names.fresh(f"node {name}" if gives_way else name), place.line)
        self.nodes[unique] = node or unique
        label = self.reader.own_value(place.attributes, "label")
        if label is None and "label" not in place.attributes:
            label = place.label
        if label is not None and str(label) not in ("", name):
            self.labels[unique] = str(label)
        elif unique != name:
            self.labels[unique] = name
        if node is None:
            self._add_block(unique, keys, self.labels.get(unique))

    def _structure(self, place: Place, name: str) -> Node | None:
        """What the place is, unless it is an ordinary node, which its law makes a block or a junction."""
        if is_set(function := self.reader.own_value(place.attributes, "function", bare=False)):
            item = parse_item(function if isinstance(function, str) else str(function), self.scope)
            if not isinstance(item, Call):
                raise InputError(f"'{function}' is not a function", "write for example parallel(A, B)")
            return item
        if is_set(need := self.reader.own_value(place.attributes, "need")):
            return Junction(parse_value(need, self.scope))
        if str(place.attributes.get("shape")).lower() == "point":
            return Junction()
        return located(name, place.line) if name in self.blocks or name in self.document["subsystems"] else None

    def _warn_of_lost_keys(self, node: Node, keys: Attributes, place: Place, name: str) -> None:
        """Keys on what is no block would be lost. A junction may well inherit them from ``node [...]``."""
        if isinstance(node, Junction) and node.need is None and has_law(keys):
            self.context.warn(f"'{name}' is a junction (shape=point), so its law is ignored", line=place.line)
        elif has_law(keys):
            kind = "a voter" if isinstance(node, Junction) else "described elsewhere in the file"
            self.context.warn(f"'{name}' is {kind}, so its law is ignored", "put it on a node of its own", place.line)
        elif isinstance(node, Junction) and name not in (SOURCE, SINK):
            self.context.warn(
                f"'{name}' has no law, so it never fails and '{next(iter(keys))}' is ignored", line=place.line
            )

    def _add_block(self, name: str, keys: Attributes, label: str | None) -> None:
        # Blocks that take their keys from an option go on sharing them; the Graph has their labels.
        is_default = any(keys == defaults.keys for defaults in self.defaults.values() if defaults.keys)
        self.blocks[name] = keys if label is None or is_default else keys | {"label": label}

    def _add_links(self, links: Iterable[tuple[Link, Attributes]]) -> None:
        renamed = []
        for link, keys in links:
            if keys is _NO_KEYS and not link.backward:
                self._add_wire(self.ids[link.tail], self.ids[link.head], link.two_way)
                continue
            ends = self.ids[link.tail], self.ids[link.head]
            tail, head = reversed(ends) if link.backward else ends
            two_way = link.two_way or link.attributes.get("dir") in ("both", "none")
            if "capacity" in keys and not has_law(keys):
                keys = self._conduit(keys, "links")
            if not has_law(keys):
                self._add_wire(tail, head, two_way)
                continue
            given = self._name(link)
            name = located(self.names.fresh(given or "-".join(ends)), link.line)
            if given and name != given:
                renamed.append((given, name))
            label = self.reader.own_value(link.attributes, "label") if link.attributes else None
            self._add_block(name, keys, None if not is_set(label) or label == name else str(label))
            self.nodes[name] = name
            self.links[name] = Wire(tail, head, two_way)
            self.wires[tail, name] = self.wires[name, head] = two_way
        if renamed:
            given, name = renamed[0]
            more = f" (and {len(renamed) - 1} more)" if renamed[1:] else ""
            cause = f"the name '{given}' is taken, so this link is a separate block '{name}'{more}"
            self.context.warn(cause, line=name.line)

    def _add_wire(self, tail: str, head: str, two_way: bool) -> None:
        if self.wires.get((head, tail)):
            return
        if two_way:
            self.wires.pop((head, tail), None)
        self.wires[tail, head] = two_way or self.wires.get((tail, head), False)


def _position(place: Place) -> tuple[float, float] | None:
    attributes = place.attributes
    if place.position or _PLACING.isdisjoint(attributes):
        return place.position
    pair = attributes.get("pos")
    if pair is None:
        pair = next(
            ((attributes[x], attributes[y]) for x, y in _COORDINATES if x in attributes and y in attributes), ()
        )
    try:
        x, y = map(float, (pair.strip("!()[] ").split(",") if isinstance(pair, str) else pair)[:2])
    except (TypeError, ValueError, LookupError, OverflowError):
        return None
    return (x, y) if math.isfinite(x) and math.isfinite(y) else None
