"""The definitions in an Open-PSA file, and what a name means inside a fault tree or a component."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from rbd.errors import InputError, LineIn, Text, located, nearest
from rbd.io.context import Context
from rbd.io.files.markup import Element
from rbd.remedies import Option

EVENTS = ("gate", "basic-event", "house-event")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENT_TREE_LAYER = frozenset(
    f"define-{kind}"
    for kind in ("event-tree", "rule", "initiating-event", "initiating-event-group", "consequence", "consequence-group")
)
_REFUSED = {
    "define-substitution": "it rewrites cut sets, which a diagram cannot do; leave it out",
    "define-alignment": "it makes one tree for each phase; leave it out, and set the house events for one phase",
}
_REMARKS = ("label", "attributes")


@dataclass(frozen=True, eq=False)
class Definition:
    """``name`` is unique in the file: the plain name if that is public, else the whole path.

    ``scope`` is the path of the container, ending in a point. A member of a common-cause group has the group's
    ``<distribution>`` as its ``element``.
    """

    kind: str
    name: Text
    scope: str
    element: Element

    @property
    def body(self) -> Element | None:
        """The formula or the expression."""
        parts = content(self.element)
        if len(parts) > 1:
            raise InputError(f"<{self.element.tag}> holds more than one element", "keep one", parts[1].line)
        return parts[0] if parts else None

    @property
    def label(self) -> str:
        return " ".join(word for label in self.element.all("label") for word in label.text.split())


def content(element: Element) -> list[Element]:
    """The children that are not remarks."""
    return [child for child in element.children if child.tag not in _REMARKS]


def _place(line: int | None) -> str:
    return f"in {line.file}, on line {line}" if isinstance(line, LineIn) else f"on line {line}"


def _searched(scope: str) -> Iterator[str]:
    """Where a name is looked for: in its own container, among the public ones, and in the containers around."""
    yield scope
    yield ""
    while scope := scope[: scope.rfind(".", 0, -1) + 1]:
        yield scope


class Definitions:
    """Events share one space of names, and parameters have another."""

    def __init__(self, root: Element, context: Context) -> None:
        self.context, self.mistakes = context, context.mistakes
        self._passed_over: list[Element] = []
        self.all: list[Definition] = []
        self.groups: list[tuple[Element, list[Definition]]] = []
        """Each common-cause group with its members."""
        self._known: dict[tuple[bool, str], Definition] = {}
        self._leaks: set[tuple[Definition, str]] = set()
        self._collect(root, "", private=False)
        if self._passed_over:
            cause = "event trees are left out, with the house events that they set; only the fault trees are read"
            context.warn(cause, line=self._passed_over[0].line)

    def find(self, reference: Element, scope: str) -> Definition:
        """What a reference means: the name in its own container, else a public one or a whole path.

        Failing both, the containers around it are searched, which the format does not provide for.
        """
        name = reference.required("name")
        kind = reference.attributes.get("type", "event") if reference.tag == "event" else reference.tag
        for place in _searched(scope):
            found = self._known.get((kind == "parameter", place + name))
            if found and kind in (found.kind, "event"):
                if place not in (scope, "") and found.name == place + name and (found, scope) not in self._leaks:
                    self._leaks.add((found, scope))
                    cause = f"'{name}' is private to '{found.scope[:-1]}', and other tools do not find it from here"
                    self.context.warn(cause, f"write {found.name}", reference.line)
                return found
        if found := self._known.get((kind == "parameter", name)):
            raise InputError(f"'{name}' is a {found.kind}, not a {kind}", f"write <{found.kind}>", reference.line)
        hint = "" if self.mistakes.found[10:] else nearest(name, self.names(EVENTS if kind == "event" else [kind]))
        remedy = f"define it, or name the file that does with {Option('include')}"
        raise InputError(
            f"the {kind} '{name}' is not defined", f"{hint} Else {remedy}" if hint else remedy, reference.line
        )

    def names(self, kinds: Iterable[str]) -> list[str]:
        return [definition.name for definition in self.all if definition.kind in kinds]

    def _collect(self, container: Element, scope: str, private: bool) -> None:
        """The depth of this recursion is bounded by that of the XML."""
        for element in content(container):
            is_private = {"private": True, "public": False}.get(element.attributes.get("role", ""), private)
            kind = element.tag.removeprefix("define-")
            with self.mistakes.at(element.line):
                if element.tag in _CONTAINERS:
                    inner = scope if element.tag == "model-data" else f"{scope}{element.required('name')}."
                    self._collect(element, inner, is_private)
                elif kind in (*EVENTS, "parameter") and kind != element.tag:
                    self._define(kind, element, element, scope, is_private)
                elif kind == "CCF-group":
                    self._define_group(element, scope, is_private)
                elif element.tag in _EVENT_TREE_LAYER:
                    self._passed_over.append(element)
                else:
                    remedy = _REFUSED.get(element.tag, "keep only fault trees and their data")
                    raise InputError(f"<{element.tag}> has no meaning in a block diagram", remedy)

    def _define_group(self, group: Element, scope: str, private: bool) -> None:
        distributions = group.all("distribution")
        members = [member for members in group.all("members") for member in members.children]
        if len(distributions) != 1 or len(members) < 2:
            raise InputError("a common-cause group needs two or more members and one <distribution>")
        defined = [self._define("basic-event", member, distributions[0], scope, private) for member in members]
        self.groups.append((group, defined))

    def _define(self, kind: str, named: Element, element: Element, scope: str, private: bool) -> Definition:
        name = named.required("name")
        definition = Definition(kind, located(scope + name if private else name, named.line), scope, element)
        for alias in {scope + name, definition.name}:
            earlier = self._known.setdefault((kind == "parameter", alias), definition)
            if earlier is not definition:
                raise InputError(f"'{name}' is already defined {_place(earlier.name.line)}", "rename one", named.line)
        self.all.append(definition)
        return definition
