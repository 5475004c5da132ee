"""GraphML, as networkx, yEd, Gephi and the Topology Zoo write it."""

from __future__ import annotations

from rbd.errors import InputError, located
from rbd.io.context import Attributes, Context
from rbd.io.files.markup import Element
from rbd.io.networks.network import Inheritance, Link, Network, Place, is_set

_GEPHI_NAMES = {"Edge Label": "label"}


def read_graphml(root: Element, context: Context) -> Network:
    """The network in a ``<graphml>`` element. Nested graphs are groups: their nodes and edges join the whole."""
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise InputError(f"the file holds {len(graphs)} graphs", "keep exactly one <graph> in it", root.line)
    reader = _Reader(root, context)
    reader.network.attributes = reader.data(root) | reader.data(graphs[0])
    reader.add_graph(graphs[0], two_way=False)
    return reader.finished()


class _Reader:
    def __init__(self, root: Element, context: Context) -> None:
        self.context = context
        self.network = Network()
        self.inheritance = Inheritance()
        self.groups: list[str] = []
        self.drawn_in_yed = False
        self.styled_lines: list[int] = []
        self.names: dict[str, str | None] = {}
        self.defaults: dict[str, Attributes] = {"graphml": {}, "graph": {}, "node": {}, "edge": {}}
        for key in root.all("key"):
            is_drawing = "yfiles.type" in key.attributes
            name = self.names[key.required("id")] = (
                None if is_drawing else key.attributes.get("attr.name", key.required("id"))
            )
            for default in key.all("default"):
                for tag, defaults in self.defaults.items():
                    if name and default.text and key.attributes.get("for", "all") in (tag, "all"):
                        defaults[name] = located(default.text, default.line)

    def data(self, element: Element) -> Attributes:
        attributes = self.inheritance.merged(self.defaults[element.tag], {})
        for data in element.all("data"):
            key = data.required("key")
            if (name := self.names.get(key, key)) and not data.children:
                is_missing = data.text and not is_set(data.text) and name in attributes  # so the default holds
                text = attributes[name] if is_missing else data.text
                attributes[_GEPHI_NAMES.get(name, name)] = located(text, data.line)
        return {name: value for name, value in attributes.items() if value}

    def add_graph(self, graph: Element, two_way: bool) -> None:
        """The depth of this recursion is bounded by that of the XML."""
        default = graph.attributes.get("edgedefault", "undirected" if two_way else "directed")
        if default not in ("directed", "undirected"):
            raise InputError(f"edgedefault is '{default}'", "write directed or undirected", graph.line)
        for element in graph.children:
            if element.tag == "node":
                self._add_node(element)
            elif element.tag == "edge":
                self._add_edge(element, default == "undirected")
            elif element.tag in ("hyperedge", "locator"):
                raise InputError(f"<{element.tag}> has no meaning here", "use plain nodes and edges", element.line)
            for inner in element.all("graph"):
                self.add_graph(inner, default == "undirected")

    def _add_node(self, element: Element) -> None:
        key = element.required("id")
        if key in self.network.places:
            self.context.mistakes.add(f"there are two nodes with the id '{key}'", "rename one", element.line)
        place = self.network.places[key] = Place(self.data(element), element.line)
        drawing = _drawing(element)
        if "Geometry" in drawing:
            self.drawn_in_yed = True
            place.position = _centre(drawing["Geometry"])
        if "NodeLabel" in drawing:
            place.attributes.setdefault("label", " ".join(drawing["NodeLabel"].text.split()))
        if element.all("graph"):
            self.groups.append(key)

    def _add_edge(self, element: Element, two_way: bool) -> None:
        if "directed" in element.attributes:
            two_way = element.attributes["directed"].lower() in ("false", "0")
        link = Link(element.required("source"), element.required("target"), two_way, self.data(element), element.line)
        drawing = _drawing(element)
        if "EdgeLabel" in drawing:
            link.attributes.setdefault("label", " ".join(drawing["EdgeLabel"].text.split()))
        if "Arrows" in drawing and link.attributes.get("dir") not in ("both", "none", "forward"):
            heads = drawing["Arrows"].attributes
            link.follow_arrowheads(*(heads.get(end, "none") != "none" for end in ("source", "target")))
        elif not two_way and any(tag.endswith("EdgeStyle") or tag == "GraphMLReference" for tag in drawing):
            self.styled_lines.append(element.line)
        self.network.links.append(link)

    def finished(self) -> Network:
        network = self.network
        ends = {end: link.line for link in network.links for end in (link.tail, link.head)}
        for group in self.groups:
            if group in ends:
                cause = f"an edge ends at the group '{group}', which is not wired to the nodes inside it"
                self.context.mistakes.add(cause, "draw the edge to a node of the group", ends[group])
            else:
                network.places.pop(group, None)
        network.check_ends(self.context.mistakes)
        if self.styled_lines:
            self.context.warn(
                f"{len(self.styled_lines)} edges are one-way in the file; the arrowheads of their styles are not read",
                "give a two-way edge the property dir with the value both",
                self.styled_lines[0],
            )
        places = enumerate(network.places.items())
        is_from_igraph = all(key == f"n{index}" and "name" in place.attributes for index, (key, place) in places)
        if self.drawn_in_yed or is_from_igraph:
            network.name_by_labels()
        return network


def _drawing(element: Element) -> dict[str, Element]:
    """The first element of each kind in yEd's description of a node or an edge; empty labels do not count."""
    found: dict[str, Element] = {}
    for data in element.all("data"):
        for part in data.descendants():
            if part.text or not part.tag.endswith("Label"):
                found.setdefault(part.tag, part)
    return found


def _centre(geometry: Element) -> tuple[float, float] | None:
    try:
        x, y, width, height = (float(geometry.attributes.get(name, 0)) for name in ("x", "y", "width", "height"))
    except ValueError:
        return None
    return x + width / 2, -(y + height / 2)
