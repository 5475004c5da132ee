"""Nodes and links with attributes: what DOT, GraphML, GML, edge tables and networkx graphs have in common."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from rbd.errors import LimitError, Mistakes

Attributes = dict[str, Any]

MOST_INHERITED = 20_000_000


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
    tail: str
    head: str
    two_way: bool
    attributes: Attributes = field(default_factory=dict)
    line: int | None = None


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


class Names:
    """Hands out names that differ from each other and from those taken before, each in constant time."""

    def __init__(self, taken: set[str]) -> None:
        self.taken = taken
        self._last: dict[str, int] = {}

    def fresh(self, wanted: str, joint: str = ".") -> str:
        """``wanted`` if it is free, else ``wanted.2``, ``wanted.3`` and so on."""
        name = wanted
        while name in self.taken:
            self._last[wanted] = number = self._last.get(wanted, 1) + 1
            name = f"{wanted}{joint}{number}"
        self.taken.add(name)
        return name
