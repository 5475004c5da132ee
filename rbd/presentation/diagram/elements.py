"""The outline of a picture: what is shown, and in what nesting, before anything has a size."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from rbd.model.assembly import Net
from rbd.presentation.diagram.marks import Kind


@dataclass
class Box:
    """A block, a closed subsystem, or a stand-in for items that are left out."""

    kind: Kind
    text: str
    caption: tuple[str, ...] = ()
    key: str | None = None
    shared: bool = False
    tag: str = ""
    law: tuple[str, ...] = ()
    """More of the caption: the block's law, and its value in a coloured picture."""
    name: str | None = None
    """That of the very copy shown, where ``key`` is the first copy's, or the standby group's."""


@dataclass(frozen=True)
class Group:
    """At least ``need`` of ``total`` items; fewer than that may be shown."""

    need: int
    total: int
    items: list[Element]


@dataclass(frozen=True)
class Spares:
    """A standby group; the first ``working`` of the items shown are on duty."""

    group: Group
    working: int
    heading: str


@dataclass(frozen=True)
class Mesh:
    """A Net, with the element for each of its parts."""

    net: Net
    items: Mapping[int, Element]


@dataclass(frozen=True)
class Framed:
    name: str
    inside: Element


@dataclass(frozen=True)
class Negated:
    inside: Element


Element = Box | Group | Spares | Mesh | Framed | Negated


@dataclass(frozen=True)
class Outline:
    """Diagrams under their headings, the main one first, and all their boxes."""

    diagrams: list[tuple[str, Element]]
    boxes: list[Box]
