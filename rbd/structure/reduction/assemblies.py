"""Reduce a whole Assembly, so that one structure gives the same groups however it was written."""

from __future__ import annotations

from collections import Counter
from itertools import chain

from rbd.model.assembly import GROUPS, Assembly, Gate, Group, Net, Not, Part, with_items
from rbd.model.collector import collector_paused
from rbd.structure.circuit import Circuit, without_repeats
from rbd.structure.reduction.nets import reduce_net


@collector_paused()
def reduce_assembly(assembly: Assembly) -> Assembly:
    """The same system with each Net turned into Gates as far as it goes; what is left of one is a core.

    All leaves stay, in their order, also those that nothing refers to any more. Subsystems keep their names and their
    bounds, and the items of a group their written order.
    """
    circuit = Circuit()
    new: list[int] = []
    for part in assembly.parts:
        if isinstance(part, Gate):
            new.append(circuit.gate(part.need, [new[item] for item in part.items], part.counts, part.name))
        elif isinstance(part, Net):
            new.append(reduce_net(with_items(part, new.__getitem__), circuit))
        elif isinstance(part, Not):
            item = new[part.item]
            inner = circuit.parts[item] if item >= 0 else None
            if isinstance(inner, Not) and inner.name is None:
                new.append(circuit.gate(1, inner.items, name=part.name))
            else:
                new.append(circuit.negation(item, part.name))
        else:
            new.append(circuit.add(part))
    return _flattened(circuit, circuit.real(new[assembly.root]))


def _flattened(circuit: Circuit, root: int) -> Assembly:
    """Without unused groups, and with each unnamed group opened inside the one group of its rule that holds it."""
    used = {index: part for index in circuit.below(root) if isinstance(part := circuit.parts[index], GROUPS)}
    parents = Counter(chain.from_iterable(group.items for group in used.values()))
    kept: dict[int, Group] = {}
    opened: set[int] = set()
    for index, group in reversed(used.items()):
        if index not in opened:
            nested = not used.keys().isdisjoint(group.items)
            kept[index] = _opened(group, circuit, parents, opened) if isinstance(group, Gate) and nested else group
    parts: list[Part] = []
    new: dict[int, int] = {}
    for index, part in enumerate(circuit.parts):
        if index in kept or not isinstance(part, GROUPS):
            new[index] = len(parts)
            parts.append(with_items(kept[index], new.__getitem__) if index in kept else part)
    return Assembly(parts, new[root])


def _opened(gate: Gate, circuit: Circuit, parents: Counter[int], opened: set[int]) -> Gate:
    rule = gate.rule
    if rule == "k_of_n" or len(gate.items) < 2:
        return gate
    items, counts = [], []
    stack = list(zip(gate.items, gate.counts, strict=True))[::-1]
    while stack:
        item, count = stack.pop()
        inner = circuit.parts[item]
        if isinstance(inner, Gate) and inner.name is None and count == parents[item] == 1 and inner.rule == rule:
            opened.add(item)
            stack += list(zip(inner.items, inner.counts, strict=True))[::-1]
        else:
            items.append(item)
            counts.append(count)
    return without_repeats(Gate(sum(counts) if rule == "series" else 1, tuple(items), tuple(counts), gate.name))
