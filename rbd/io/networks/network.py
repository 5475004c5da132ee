"""Nodes and links with attributes: what DOT, GraphML, GML, edge tables and networkx graphs have in common."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from rbd.errors import LimitError, Mistakes
from rbd.io.context import Attributes

MOST_INHERITED = 20_000_000
_NOT_SET = frozenset({"", "NaN", "nan", "NAN", "-nan", "None", "NA"})


def is_set(value: object) -> bool:
    """False for what igraph, networkx, pandas and R write in place of a missing value."""
    return value is not None and not (isinstance(value, str) and value in _NOT_SET)


@dataclass(slots=True)
class Place:
    """A node. ``name`` is what the model calls it, if that is not its id. In ``position``, y points up."""

    attributes: Attributes = field(default_factory=dict)
    line: int | None = None
    position: tuple[float, float] | None = None
    name: str | None = None

    @property
    def label(self) -> str | None:
        label = self.attributes.get("label", self.attributes.get("name"))  # igraph's word
        return None if label is None else str(label)


@dataclass(slots=True)
class Link:
    """``backward`` says that a one-way link leads from its head to its tail."""

    tail: str
    head: str
    two_way: bool
    attributes: Attributes = field(default_factory=dict)
    line: int | None = None
    backward: bool = False

    def follow_arrowheads(self, at_tail: bool, at_head: bool) -> None:
        """Take the direction in which the link is drawn. A line with no arrowhead, or two, is two-way."""
        self.two_way, self.backward = at_tail == at_head, at_tail and not at_head


@dataclass
class Network:
    """Places by id, in the order of the file."""

    places: dict[str, Place] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    attributes: Attributes = field(default_factory=dict)

    def connect(self, link: Link) -> None:
        """Add a link, and those of its ends that are new."""
        self.links.append(link)
        for end in (link.tail, link.head):
            if end not in self.places:
                self.places[end] = Place(line=link.line)

    def apply_defaults(self) -> None:
        """Hand out ``node_default`` and ``edge_default``, in which networkx keeps the defaults of a GraphML file."""
        inheritance = Inheritance()
        for kind, items in (("node", self.places.values()), ("edge", self.links)):
            if isinstance(defaults := self.attributes.get(f"{kind}_default"), dict) and defaults:
                for item in items:
                    item.attributes = inheritance.merged(
                        defaults,
                        {
                            name: value
                            for name, value in item.attributes.items()
                            if is_set(value) or name not in defaults
                        },
                    )

    def check_ends(self, mistakes: Mistakes) -> None:
        """In a format that lists its nodes, a link to one that is not listed is a mistake, and stops the reading."""
        for link in self.links:
            for end in (link.tail, link.head):
                if end not in self.places:
                    mistakes.add(
                        f"an edge ends at '{end}', which is no node", "add the node, or correct the id", link.line
                    )
        mistakes.raise_if_any()

    def name_by_labels(self) -> None:
        """Call each node by its label, where that is its own. For files whose ids are serial numbers nobody sees."""
        counts = Counter(place.label for place in self.places.values())
        for place in self.places.values():
            if place.label and counts[place.label] == 1:
                place.name = place.label


class Inheritance:
    """Copies defaults to what inherits them, up to a limit: many defaults times many nodes outgrow any file."""

    def __init__(self) -> None:
        self.copied = 0

    def merged(self, defaults: Attributes, own: Attributes) -> Attributes:
        self.count(len(defaults))
        return defaults | own

    def count(self, copies: int) -> None:
        self.copied += copies
        if self.copied > MOST_INHERITED:
            raise LimitError(f"defaults and groups repeat more than the limit of {MOST_INHERITED:,} values; use fewer")
