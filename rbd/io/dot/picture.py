"""The inside of functions and subsystems, drawn in DOT.

The model is in ``rbd_function`` and ``rbd_subsystems``. These nodes only show it, and say so with ``rbd_inside``;
the first box of each block also carries its keys, where they are easy to find and to change.
"""

from __future__ import annotations

from itertools import count, pairwise, product
from typing import Any, NamedTuple

import pydot

from rbd.io.context import Attributes
from rbd.io.dot.statements import CIRCLE, FOLDED, POINT, caption, dot_edge, dot_id, dot_node, law_caption
from rbd.io.networks.attributes import PREFIX
from rbd.io.networks.model_network import Export
from rbd.model.model import Call, Copies, Graph, Item, Junction

MOST_BOXES = 400
DEEPEST = 12
"""Past either, a function or a subsystem is shown as one box."""
MOST_COPIES = 4

_HEADLESS = {"arrowhead": "none"}


class Ends(NamedTuple):
    """The nodes at which a signal enters a part of the picture, and those at which it leaves."""

    entries: list[str]
    exits: list[str]


class Picture:
    def __init__(self, export: Export) -> None:
        self.export, self.model = export, export.model
        self.room = MOST_BOXES
        self.points: set[str] = set()
        self.edges: list[pydot.Edge] = []
        self._owner = ""
        self._clusters = count(1)

    def fits(self, item: Item, depth: int = 0) -> bool:
        """Whether there is room to show what lies directly inside a function or a subsystem."""
        inside = item.items if isinstance(item, Call) else self.model.subsystems[str(item)].nodes
        return depth < DEEPEST and len(inside) <= self.room

    def draw(self, owner: str, item: Item, into: pydot.Graph) -> tuple[str, int]:
        """Draw the inside of the node ``owner``, which is its entry. Returns the exit and the number of edges."""
        self._owner, before = owner, len(self.edges)
        self.points.add(owner)
        ends = self._item(item, into, 0)
        self._join([owner], ends.entries, into)
        return self._merged(ends.exits, into), len(self.edges) - before

    def _item(self, item: Item, into: pydot.Graph, depth: int) -> Ends:
        if isinstance(item, Copies):
            title = f"{item.count.text} ×"
            if isinstance(item.item, Copies) or depth >= DEEPEST:
                return self._box(into, "copies", {}, FOLDED | {"label": caption(self.export.spelling.item(item))})
            return self._item(item.item, self._cluster(into, title), depth + 1)
        if isinstance(item, str) and item in self.model.blocks:
            return self._block(item, into)
        if not self.fits(item, depth):
            return self._box(into, "folded", {}, FOLDED | {"label": caption(folded_caption(item))})
        if isinstance(item, str):
            return self._graph(self.model.subsystems[item], self._cluster(into, item), depth + 1)
        return self._call(item, into, depth + 1)

    def _block(self, block: str, into: pydot.Graph) -> Ends:
        export = self.export
        name, keys = export.spelling.name(block), export.spelling.keys(block)
        looks = {"label": caption(keys.get("label") or name, law_caption(keys))}
        if block in export.described or self.model.graph.nodes.get(block) == block:
            return self._box(into, name, {}, looks)
        meaning = {PREFIX + "block": name} | export.keys(block)
        return self._box(into, name, meaning, looks, is_first=block not in self.model.graph.nodes)

    def _call(self, call: Call, into: pydot.Graph, depth: int) -> Ends:
        items = [one for item in call.items for one in _written_out(item)]
        self.room -= len(items)
        parts = [self._item(item, into, depth) for item in items]
        if call.function == "series":
            for left, right in pairwise(parts):
                self._join(left.exits, right.entries, into)
            return Ends(parts[0].entries, parts[-1].exits)
        if call.function == "bridge" and len(parts) == 5:
            return self._bridge(parts, into)
        entries = [entry for part in parts for entry in part.entries]
        if call.function == "parallel":
            return Ends(entries, [one for part in parts for one in part.exits])
        total = " + ".join(item.count.text if isinstance(item, Copies) else "1" for item in items)
        total = str(sum(map(int, total.split("+")))) if total.replace(" + ", "").isdecimal() else "n"
        vote = f"{call.need.text if call.need else 1}/{total}"
        title = caption(*{"k_of_n": [vote], "not": ["not"]}.get(call.function, [call.function, vote]))
        circle = self._box(into, call.function, {}, CIRCLE | {"label": title})
        for part in parts:
            self._join([self._merged(part.exits, into)], circle.entries, into)
        return Ends(entries, circle.exits)

    def _bridge(self, parts: list[Ends], into: pydot.Graph) -> Ends:
        upper, lower, middle, upper_next, lower_next = parts
        rails = [self._point(into), self._point(into)]
        for rail, left, right in zip(rails, (upper, lower), (upper_next, lower_next), strict=True):
            self._join(left.exits, [rail], into)
            self._join([rail], right.entries, into)
        self._join(rails[:1], middle.entries, into, two_way=True)
        self._join(middle.exits, rails[1:], into, two_way=True)
        if middle.entries == middle.exits and into.get_node(dot_id(middle.entries[0])):
            upright = pydot.Subgraph(rank="same")
            for key in (rails[0], *middle.entries, rails[1]):
                upright.add_node(pydot.Node(dot_id(key)))
            into.add_subgraph(upright)
        return Ends(upper.entries + lower.entries, upper_next.exits + lower_next.exits)

    def _graph(self, graph: Graph, into: pydot.Graph, depth: int) -> Ends:
        inner = [node for node in graph.nodes.values() if not isinstance(node, Junction)]
        if len(graph.nodes) == 3 and len(graph.wires) == 2 and len(inner) == 1:
            return self._item(inner[0], into, depth)
        self.room -= len(graph.nodes)
        parts = {}
        for key, node in graph.nodes.items():
            if not isinstance(node, Junction):
                parts[key] = self._item(node, into, depth)
            elif node.need:
                parts[key] = self._box(into, "voter", {}, CIRCLE | {"label": caption(f"≥ {node.need.text}")})
            else:
                parts[key] = Ends(*[[self._point(into)]] * 2)
        for tail, head, two_way in graph.wires:
            self._join(parts[tail].exits, parts[head].entries, into, two_way)
        return Ends(parts[graph.source].entries, parts[graph.sink].exits)

    def _cluster(self, into: pydot.Graph, title: str) -> pydot.Graph:
        looks: dict[str, Any] = {
            "label": dot_id(caption(title)),
            "style": "rounded",
            "color": '"#9aa5b1"',
            "fontsize": "10",
        }
        cluster = pydot.Cluster(str(next(self._clusters)), **looks)
        into.add_subgraph(cluster)  # type: ignore[arg-type]  # pydot takes a Cluster, whatever its hints say
        return cluster

    def _box(
        self, into: pydot.Graph, name: str, meaning: Attributes, looks: dict[str, str], is_first: bool = False
    ) -> Ends:
        key = self.export.id_for(name)
        key = key if is_first else self.export.names.fresh(key)
        into.add_node(dot_node(key, meaning | {PREFIX + "inside": self._owner}, looks))
        return Ends([key], [key])

    def _point(self, into: pydot.Graph) -> str:
        key = self._box(into, "point", {}, POINT).entries[0]
        self.points.add(key)
        return key

    def _merged(self, keys: list[str], into: pydot.Graph) -> str:
        if len(keys) == 1:
            return keys[0]
        self._join(keys, [point := self._point(into)], into)
        return point

    def _join(self, tails: list[str], heads: list[str], into: pydot.Graph, two_way: bool = False) -> None:
        if len(heads) > 1:
            tails = [self._merged(tails, into)]
        for tail, head in product(tails, heads):
            self.edges.append(dot_edge(tail, head, {}, self.wire_looks(head, two_way)))

    def wire_looks(self, head: str, two_way: bool) -> dict[str, str]:
        """An arrowhead would hide the point at which it ends."""
        return {"dir": "none"} if two_way else _HEADLESS if head in self.points else {}


def folded_caption(item: Item) -> str:
    return f"{item.function}(...)" if isinstance(item, Call) else str(item)


def _written_out(item: Item) -> list[Item]:
    if isinstance(item, Copies) and item.count.constant and item.count.constant <= MOST_COPIES:
        return [item.item] * int(item.count.constant)
    return [item]
