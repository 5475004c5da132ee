"""A core, and the choice between pivoting on one of its elements and building a decision diagram.

Pivoting is the factoring theorem of Moskowitz, "The analysis of redundancy networks", AIEE Transactions 77 (1958).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container
from dataclasses import replace

from rbd.model.assembly import GROUPS, PERFECT, Gate, Group, Net, Not, arcs_of, items_of, with_items
from rbd.model.connectivity import Ways
from rbd.structure.circuit import Circuit
from rbd.structure.reduction import reduce_net

# Up to these sizes pivoting is quick and gives the formulas of a textbook.
MOST_PIVOTED_ITEMS = 16
MOST_PIVOTED_POSITIONS = 4000
# Sharing keeps a large network from its own fast kernel, so that is worth a solve for each state of a few parts.
MOST_SHARED_IN_NETWORK = 6


class Core:
    """A group with all that lies between it and its independent ``variables``."""

    def __init__(self, circuit: Circuit, root: int, independent: Container[int]) -> None:
        self.circuit, self.root = circuit, root
        inside = circuit.below(root, independent)
        self.groups = [
            one for one in inside if one == root or (one not in independent and items_of(circuit.parts[one]))
        ]
        self.variables = set(inside).difference(self.groups)
        self.positions = Counter(item for group in self.groups for item in items_of(circuit.parts[group]))

    @property
    def monotone(self) -> bool:
        return not any(isinstance(self.circuit.parts[index], Not) for index in self.groups)

    @property
    def parts(self) -> dict[int, Group]:
        """The groups, each after its items."""
        return {index: part for index in self.groups if isinstance(part := self.circuit.parts[index], GROUPS)}

    def given(self, variable: int, constant: int) -> int:
        """The simpler system in which a variable always holds, or never does."""
        new = {variable: constant}
        for index in self.groups:
            self._renew(index, new)
        return new[self.root]

    def bundled(self) -> int:
        """The core with the variables that only one series or parallel group holds gathered into one."""
        new: dict[int, int] = {}
        for index in self.groups:
            gate = self.circuit.parts[index]
            if isinstance(gate, Gate) and gate.rule != "k_of_n":
                counts = zip(gate.items, gate.counts, strict=True)
                own = {one: count for one, count in counts if one in self.variables and self.positions[one] == 1}
                if sum(own.values()) > 1:
                    bundle = self.circuit.like(gate, list(own), list(own.values()))
                    others = [new.get(one, one) for one in gate.items if one not in own]
                    new[index] = self.circuit.like(gate, [bundle, *others])
                    continue
            self._renew(index, new)
        return new.get(self.root, self.root)

    def _renew(self, index: int, new: dict[int, int]) -> None:
        """If some items of a group have been replaced, replace it too, reduced again."""
        part = self.circuit.parts[index]
        if new.keys().isdisjoint(items_of(part)):
            return
        if isinstance(part, Gate):
            new[index] = self.circuit.gate(part.need, [new.get(one, one) for one in part.items], part.counts)
        elif isinstance(part, Not):
            new[index] = self.circuit.negation(new[part.item])
        elif isinstance(part, Net):
            new[index] = reduce_net(replace(with_items(part, lambda one: new.get(one, one)), name=None), self.circuit)

    def special_element(self) -> int | None:
        """The variable to pivot on, or None if a decision diagram is the better way."""
        parts = self.circuit.parts
        shared = [index for index, positions in self.positions.items() if positions > 1]
        candidates = [index for index in shared if index in self.variables]
        if not candidates:
            net = parts[self.root]
            assert isinstance(net, Net)
            return _diagonal(net) if len(self.variables) <= MOST_PIVOTED_ITEMS else None
        for index in self.groups:
            if isinstance(gate := parts[index], Gate) and max(gate.counts) > 1:  # a diagram would need each copy
                return next(one for one in self.circuit.below(index, self.variables) if one in candidates)
        nets = [net for index in self.groups if isinstance(net := parts[index], Net)]
        few = MOST_SHARED_IN_NETWORK if any(len(net.items) > MOST_PIVOTED_ITEMS for net in nets) else 2
        if len(shared) <= few or self.positions.total() << len(shared) <= MOST_PIVOTED_POSITIONS:
            return max(candidates, key=self.positions.__getitem__)
        return None


def _diagonal(net: Net) -> int:
    """The item that lies farthest from the straight ways through: in a bridge, its middle."""
    ways = Ways(range(len(net.nodes)), (arc[:2] for arc in arcs_of(net.edges)), net.source, net.sink)
    far = len(net.nodes)
    come, go = ([distances.get(node, far) for node in range(far)] for distances in (ways.from_source, ways.to_sink))
    detours = {part: come[node] + go[node] for node, part in enumerate(net.nodes)}
    for tail, head, part, two_way in net.edges:
        detours[part] = 1 + min(come[tail] + go[head], come[head] + go[tail] if two_way else 2 * far)
    detours.pop(PERFECT, None)
    return max(sorted(detours), key=detours.__getitem__)
