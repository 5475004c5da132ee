"""Reduce a whole Assembly, so that one structure gives the same groups however it was written."""

from __future__ import annotations

from collections import Counter

from rbd.model.assembly import Assembly, Gate, Net, Part, items_of, with_items
from rbd.structure.circuit import Circuit, without_repeats
from rbd.structure.reduction.nets import reduce_net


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
        else:
            new.append(circuit.add(part))
    return _flattened(circuit, circuit.real(new[assembly.root]))


def _flattened(circuit: Circuit, root: int) -> Assembly:
    """Without unused groups, and with each unnamed group opened inside the one group of its rule that holds it."""
    used = [index for index in circuit.below(root) if isinstance(circuit.parts[index], Gate | Net)]
    parents = Counter(item for index in used for item in items_of(circuit.parts[index]))
    kept: dict[int, Part] = {}
    opened: set[int] = set()
    for index in reversed(used):
        if index not in opened:
            part = circuit.parts[index]
            kept[index] = _opened(part, circuit, parents, opened) if isinstance(part, Gate) else part
    parts: list[Part] = []
    new: dict[int, int] = {}
    for index, part in enumerate(circuit.parts):
        if index in kept or not isinstance(part, Gate | Net):
            new[index] = len(parts)
            parts.append(
                with_items(group, new.__getitem__) if isinstance(group := kept.get(index), Gate | Net) else part
            )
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
