"""A Model as a Network, for DOT, GraphML and networkx. What these cannot say goes into ``rbd_`` attributes."""

from __future__ import annotations

from rbd.io.context import Attributes
from rbd.io.documents.json_writer import json_line
from rbd.io.documents.spelling import Spelling, spelt, with_numbers
from rbd.io.key_words import RESULT_WORDS, is_doubtful
from rbd.io.names import Names
from rbd.io.networks.attributes import PREFIX
from rbd.io.networks.network import Link, Network, Place
from rbd.model.model import SINK, SOURCE, Call, Graph, Junction, Model

_NO_GRAPH = Graph({SOURCE: Junction(), SINK: Junction()}, ())
"""The graphs of phases are written as text, in an attribute."""


class Export:
    """``network`` has the main graph's nodes and links; ``graph_attributes`` gives the rest of the model."""

    def __init__(self, model: Model) -> None:
        self.model, self.graph = model, _NO_GRAPH if model.phases else model.graph
        self.spelling = Spelling(model, commas=True)
        self.network = Network()
        self.described: set[str] = set()
        """The blocks whose keys stand on a node or a link."""
        self.names = Names({*self.graph.nodes, *model.blocks, *model.subsystems, *self.spelling.renamed.values()})
        self.ids: dict[str, str] = {}
        nodes = self.graph.nodes
        self._links = {
            name: ends
            for name, ends in self.graph.links.items()
            if nodes.get(name) == name and name in model.blocks and not model.blocks[name].symbolic
        }
        for key in nodes:
            if key not in self._links:
                self._add_place(key)
        self._add_links()

    @property
    def is_undirected(self) -> bool:
        return all(link.two_way for link in self.network.links)

    def edges(self) -> list[Link]:
        """The links for a file whose edges are all two-way or all one-way.

        Among one-way edges, a two-way wire becomes two opposite ones, which other programs understand. A two-way link
        that can fail must stay one edge. Either is marked ``dir=both``.
        """
        if self.is_undirected:
            return self.network.links
        edges = []
        for link in self.network.links:
            attributes = link.attributes | {"dir": "both"} if link.two_way else link.attributes
            edges.append(Link(link.tail, link.head, False, attributes))
            if link.two_way and not link.attributes:
                edges.append(Link(link.head, link.tail, False, attributes))
        return edges

    def graph_attributes(self) -> Attributes:
        spelling = self.spelling
        blocks = {spelling.name(name): spelling.keys(name) for name in self.model.blocks if name not in self.described}
        terminals = {SOURCE: self.ids[self.graph.source], SINK: self.ids[self.graph.sink]}
        sections = spelling.sections(blocks)
        if self.graph.terminals:
            sections["terminals"] = [self.ids[key] for key in self.graph.terminals]
        else:
            sections |= {role: key for role, key in terminals.items() if key != role}
        return {PREFIX + key: value for key, value in sections.items()}

    def _add_place(self, key: str) -> None:
        node, name = self.graph.nodes[key], key
        attributes: Attributes = {}
        if isinstance(node, Junction):
            attributes = {"need": spelt(node.need)} if node.need else {"shape": "point"}
            if key in self.model.blocks or key in self.model.subsystems:
                name = key if key in (SOURCE, SINK) else self.names.fresh(key)
        elif node != key:
            call = node if isinstance(node, Call) else Call("series", (node,))
            name, attributes = self.names.fresh(call.function), {PREFIX + "function": self.spelling.item(call)}
        elif key in self.model.blocks:
            name = self.spelling.name(key)
            # On a node, the lack of a law would make a junction where links fail, and of a terminal.
            if not (self.model.blocks[key].symbolic and (self._links or name in (SOURCE, SINK))):
                attributes = self.keys(key)
        if key in self.graph.labels and key not in self.model.blocks:
            attributes["label"] = self.graph.labels[key]
        self.ids[key] = place_id = self.id_for(name)
        if place_id != name:
            attributes[PREFIX + "id"] = name
        self.network.places[place_id] = Place(attributes, position=self.graph.positions.get(key), name=name)

    def id_for(self, name: str) -> str:
        """The name, if every format can hold it as an id. Graphviz keeps ids that start with % for itself."""
        return name if _is_plain(name) and name[0] != "%" else self.names.fresh("unnamed")

    def keys(self, block: str) -> Attributes:
        """The keys of a block, which is then not listed again."""
        self.described.add(block)
        description = self.model.blocks[block]
        return {
            PREFIX + key if key in RESULT_WORDS or is_doubtful(key, description, self.model) else key: value
            for key, value in self.spelling.keys(block).items()
        }

    def _add_links(self) -> None:
        for name, (tail, head, two_way) in self._links.items():
            attributes = {"name": self.spelling.name(name)} | self.keys(name)
            self.network.links.append(Link(self.ids[tail], self.ids[head], two_way, attributes))
        for tail, head, two_way in self.graph.wires:
            if tail not in self._links and head not in self._links:
                self.network.links.append(Link(self.ids[tail], self.ids[head], two_way))


def as_texts(attributes: Attributes) -> dict[str, str]:
    """Attributes for a file. A nested value becomes JSON, and so does text that the file could not hold as it is."""
    texts = {}
    for name, value in attributes.items():
        is_awkward = isinstance(value, str) and not (_is_plain(value) and value[0] not in '{["')
        if (is_awkward or (name == "shape" and value != "point")) and not name.startswith(PREFIX):
            name = PREFIX + name
        if value is not None:
            texts[name] = json_line(value) if is_awkward or not isinstance(value, str) else value
    return texts


def as_objects(attributes: Attributes) -> Attributes:
    """Attributes for networkx, with numbers as numbers. Only text that would be taken for JSON needs encoding."""
    objects: Attributes = with_numbers(attributes)
    for name, value in attributes.items():
        if name.startswith(PREFIX) and isinstance(value, str) and value.startswith(("{", "[", '"')):
            objects[name] = json_line(value)
    return objects


def _is_plain(text: str) -> bool:
    return bool(text) and text.isprintable() and "\\" not in text and text == text.strip()
