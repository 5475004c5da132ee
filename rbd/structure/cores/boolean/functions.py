"""The Boolean function of a step or a Net, given the functions of its items."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from oxidd.bdd import BDDFunction, BDDManager

from rbd.model.assembly import PERFECT, Gate, Net, Not
from rbd.model.meaning import signal_at_sink
from rbd.structure.plan import FAILS, ROOT, WORKS, Bdd

Functions = Mapping[int, BDDFunction]
Pulse = Callable[[], None]
"""Called now and then during long work, which it may end by raising."""


class OrderedNet(NamedTuple):
    """A Net with all its nodes in the order in which the signal is to be followed through them."""

    net: Net
    order: list[int]

    @property
    def items(self) -> tuple[int, ...]:
        """Its parts, the latest first: then each step of the signal only adds nodes on top of a diagram."""
        place = {node: number for number, node in enumerate(self.order)}
        found = [(place[node], 1, part) for node, part in enumerate(self.net.nodes)]
        found += [(max(place[edge.tail], place[edge.head]), 0, edge.part) for edge in self.net.edges]
        return tuple(part for _, _, part in sorted(found, reverse=True) if part != PERFECT)


Element = Gate | Not | OrderedNet | Bdd


def function_of(manager: BDDManager, element: Element, functions: Functions, pulse: Pulse) -> BDDFunction:
    """The function of one element of a circuit. ``functions`` has those of its items, and of PERFECT."""
    if isinstance(element, Gate):
        return _at_least(manager, element.need, (functions[item] for item in element.items))
    if isinstance(element, Bdd):
        return _composed(manager, element, functions, pulse)
    if isinstance(element, Not):
        return ~functions[element.item]

    def votes(need: int, inputs: list[BDDFunction]) -> BDDFunction:
        pulse()
        return _at_least(manager, need, inputs)

    return signal_at_sink(element.net, functions.__getitem__, votes, element.order)


def _at_least(manager: BDDManager, need: int, items: Iterable[BDDFunction]) -> BDDFunction:
    """Holds while ``need`` of the items do: need * (n - need + 1) operations.

    Items are taken from the bottom of the order up, so that each operation mostly adds nodes on top of what is there.
    """
    rising = sorted(items, key=lambda item: -(item.node_level() or 0))
    if need == len(rising):
        return reduce(and_, rising, manager.true())
    if need == 1:
        return reduce(or_, rising, manager.false())
    reached = [manager.true()] + [manager.false()] * need
    for taken, item in enumerate(rising, 1):
        still_useful = max(1, need - (len(rising) - taken))
        for count in range(min(need, taken), still_useful - 1, -1):
            reached[count] = item.ite(reached[count - 1], reached[count])
    return reached[need]


def _composed(manager: BDDManager, bdd: Bdd, functions: Functions, pulse: Pulse) -> BDDFunction:
    """A diagram with each item replaced by its function. Here items may repeat and overlap."""
    nodes = {FAILS: manager.false(), WORKS: manager.true()}
    for level in reversed(range(len(bdd.items))):
        pulse()
        start, stop = bdd.starts[level : level + 2].tolist()
        choose = functions[bdd.items[level]].ite
        children = zip(bdd.high[start:stop].tolist(), bdd.low[start:stop].tolist(), strict=True)
        nodes.update({node: choose(nodes[high], nodes[low]) for node, (high, low) in enumerate(children, start)})
        while len(nodes) > ROOT + bdd.live_nodes:
            del nodes[start + len(nodes) - ROOT - 1]
    return nodes[ROOT]
