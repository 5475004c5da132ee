"""The groups of an Assembly as nested components, with all that is interchangeable counted together."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from rbd.behaviour.draft import Site
from rbd.behaviour.form import APPARENTLY_UP, UP, Component, Copies
from rbd.behaviour.lumping import forgetful, queued_by
from rbd.behaviour.terms import Connected, Term, Total, Within, negation, sum_of
from rbd.model.assembly import GROUPS, Assembly, Gate, Leaf, Net, below, counted_items, items_of, with_items
from rbd.model.connectivity import reached
from rbd.model.modules import modules

FEATURES = {"not"}
MOST_DEPTH = 40
"""Deeper groups are written into the component around them, unless they are copies."""


class Compiled(NamedTuple):
    """One thing, and whether it is always as new while it is a spare that seems sound."""

    copies: Copies
    new_as_spare: bool


def label(function: str, parts: Sequence[Copies]) -> str:
    """A name for a group that the user gave none."""
    names = ", ".join(part.title for part in parts[:3]) + (", …" if len(parts) > 3 else "")
    return f"{function}({names[:60]})"


class Structure:
    """A group is a component of its own if it has copies, or with ``lump`` if it shares nothing with the rest.

    Any other is a pair of definitions in the component around it. So is one whose blocks can join a queue at the same
    instant as others, since that goes by the order of the leaves.
    """

    def __init__(self, assembly: Assembly, site: Site, compile_leaf: Callable[[Leaf], Compiled], lump: bool) -> None:
        self._parts, self._site, self._lump, self._coherent = assembly.parts, site, lump, assembly.coherent
        self._leaves: dict[int, Compiled] = {}
        self._first_leaf: dict[int, int] = {}
        self._copied: set[int] = set()
        in_order: set[int] = set()
        for index in below(self._parts, assembly.root):
            part = self._parts[index]
            self._first_leaf[index] = min((self._first_leaf[item] for item in items_of(part)), default=index)
            self._copied.update(item for item, count in counted_items(part) if count > 1)
            if not isinstance(part, GROUPS):
                self._leaves[index] = leaf = compile_leaf(part)
                in_order.update([index] if queued_by(leaf.copies.component) else [])
            elif not in_order.isdisjoint(part.items):
                in_order.add(index)
        self._nested = set(modules(self._parts, assembly.root, ())) - in_order if lump else set()

    def compiled(self, root: int, depth: int = 0) -> Compiled:
        parts, top = self._parts, self._parts[root]
        if root in self._leaves:
            return self._leaves[root]

        def is_child(index: int) -> bool:
            nested = index in self._copied or (index in self._nested and depth < MOST_DEPTH)
            return index in self._leaves or (nested and index != root)

        found = reached(root, lambda index: () if is_child(index) else items_of(parts[index]))
        steps = sorted(index for index in found if not is_child(index))
        inner = {index: self.compiled(index, depth + 1) for index in found if is_child(index)}
        if steps == [root] and isinstance(top, Gate) and (top.need, top.counts) == (1, (1,)):
            return inner[top.items[0]]
        children, places = self._children(steps, {index: one.copies for index, one in inner.items()})
        definitions = [
            (view if step == root else f"{view} {number}", term)
            for view in (UP, APPARENTLY_UP)
            for number, (step, term) in enumerate(self._terms(view, steps, places).items())
        ]
        component = Component(definitions=tuple(definitions), children=tuple(children))
        name = getattr(top, "name", None) or label(getattr(top, "rule", "network"), children)
        in_series = all(getattr(parts[step], "rule", "") == "series" for step in steps)
        return Compiled(
            Copies(forgetful(component, self._site) if self._coherent and self._lump else component, names=(name,)),
            in_series and all(one.new_as_spare for one in inner.values()),
        )

    def _children(self, steps: list[int], inner: dict[int, Copies]) -> tuple[list[Copies], dict[int, int | None]]:
        """In the order of their leaves; and the place of each item, or None for one that is counted with another."""
        uses = [(item, count, step) for step in steps for item, count in counted_items(self._parts[step])]
        users: dict[int, list[int]] = {}
        for item, _, step in uses:
            users.setdefault(item, []).append(step)
        children: list[Copies] = []
        names: list[list[str]] = []
        counts: list[int] = []
        places: dict[int, int | None] = {}
        runs: dict[Hashable, int] = {}
        last_queued: dict[object, int] = {}
        for item, count, _ in sorted(uses, key=lambda use: self._first_leaf[use[0]]):
            if item not in inner or item in places:
                continue
            one, causes = inner[item], queued_by(inner[item].component)
            ordered = bool(causes and one.component.children)
            gates = tuple(users[item])  # equal things that stand in just the same gates can be exchanged
            alike = self._lump and not ordered and all(isinstance(self._parts[gate], Gate) for gate in gates)
            place = runs.get((gates, one.component))
            if place is None or any(last_queued[cause] != place for cause in causes):
                places[item] = place = len(children)
                children.append(replace(one, ordered=ordered) if ordered else one)
                names.append([])
                counts.append(0)
                runs.update({(gates, one.component): place} if alike else {})
            places.setdefault(item, None)
            names[place].append(replace(one, count=count).name)
            counts[place] += count
            last_queued.update(dict.fromkeys(causes, place))
        joined = zip(children, counts, names, strict=True)
        return [replace(one, count=count, names=tuple(some)) for one, count, some in joined], places

    def _terms(self, view: str, steps: list[int], places: dict[int, int | None]) -> dict[int, Term]:
        """Whether each step holds, really or to all appearances."""
        values: dict[int, Term] = {item: Total(place, view) for item, place in places.items() if place is not None}
        terms: dict[int, Term] = {}
        for step in steps:
            part = self._parts[step]
            if isinstance(part, Gate):
                terms[step] = Within(sum_of(*(values[item] for item in part.items if item in values)), part.need)
            elif isinstance(part, Net):
                number = {item: place for place, item in enumerate(dict.fromkeys(part.items))}
                terms[step] = Connected(with_items(part, number.__getitem__), tuple(values[item] for item in number))
            else:
                terms[step] = negation(values[items_of(part)[0]])
            values[step] = f"{view} {len(terms) - 1}"
        return terms
