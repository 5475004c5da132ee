"""The ordinary structure that holds while a system's capacity reaches an amount. Every solver can take it."""

from __future__ import annotations

import numpy as np

from rbd.errors import LimitError
from rbd.model.assembly import GROUPS, PERFECT, Assembly, Gate, below, copies_in, items_of, taken_out
from rbd.model.collector import collector_paused
from rbd.model.connectivity import postorder
from rbd.model.descent import Descent, descend
from rbd.model.modules import modules
from rbd.remedies import Command
from rbd.structure.capacity.flow import Flow
from rbd.structure.capacity.levels import Bank, Bottleneck, Capacity, Carrier, Table, items_in, parts_in
from rbd.structure.circuit import NEVER, Circuit
from rbd.structure.planner import Ordered

MOST_GATES = 600_000


@collector_paused()
def reaching(flow: Flow, amount: int) -> Assembly | None:
    """It has all the leaves of the system. None if it must tell apart copies that are still a count."""
    gates = _Gates(Circuit(flow.circuit.parts))
    root = descend(gates.at_least(flow.capacity, int(np.searchsorted(flow.capacity.levels, amount))))
    if gates.needs_copies:
        return None
    parts, root = gates.circuit.parts, gates.circuit.real(root)
    used = set(below(parts, root))
    copies = copies_in(flow.wired.parts, flow.wired.root)
    unused = (index for index, count in enumerate(copies) if count and index not in used)
    if idle := [index for index in unused if not isinstance(parts[index], GROUPS)]:
        if any(copies[leaf] > 1 for leaf in idle):
            return None
        # They cannot matter, but they still take up crews and cost money.
        parts += [Gate(0, tuple(idle), (1,) * len(idle)), Gate(2, (root, len(parts)), (1, 1))]
        root = len(parts) - 1
    as_asked = (part for capacity in postorder([flow.capacity], items_in) for part in parts_in(capacity))
    leaves = (leaf for part in as_asked for leaf in below(parts, part) if not isinstance(parts[leaf], GROUPS))
    ranks = {name: rank for rank, name in enumerate(dict.fromkeys(parts[leaf].name or "" for leaf in leaves))}
    assembly = taken_out(Assembly(parts, root), root)
    return Ordered(assembly.parts, assembly.root, ranks) if _counts_hold(assembly) else None


def _counts_hold(assembly: Assembly) -> bool:
    """Whether each part that is taken with a count stands in one place, and shares nothing."""
    parts = assembly.parts
    gates = (part for part in parts if isinstance(part, Gate))
    counted = [item for gate in gates for item, count in zip(gate.items, gate.counts, strict=True) if count > 1]
    if not counted:
        return True
    places = np.bincount([item for part in parts for item in items_of(part)])
    independent = set(modules(parts, assembly.root, ()))
    return all(places[item] == 1 and (item in independent or not items_of(parts[item])) for item in counted)


class _Gates:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.most = circuit, len(circuit.parts) + MOST_GATES
        self.known: dict[tuple[Capacity, int], int] = {}
        self.needs_copies = False

    def at_least(self, capacity: Capacity, level: int) -> Descent[int]:
        """The part, or the constant, that holds while the capacity is at the level of this number or above."""
        if not 0 < level < len(capacity.levels):
            return NEVER if level else PERFECT
        if isinstance(capacity, Carrier):
            return capacity.part
        if (capacity, level) not in self.known:
            if isinstance(capacity, Bank):
                part = self.circuit.gate(level, capacity.parts, capacity.counts)
            elif isinstance(capacity, Bottleneck):
                part = yield from self._all(capacity, int(capacity.levels[level]))
            else:
                part = yield from self._decided(capacity, level)
            self.known[capacity, level] = part
        return self.known[capacity, level]

    def _all(self, series: Bottleneck, amount: int) -> Descent[int]:
        parts = []
        for item, count in zip(series.items, series.counts, strict=True):
            self.needs_copies |= count > 1 and not isinstance(item, Carrier)
            parts.append((yield self.at_least(item, int(np.searchsorted(item.levels, amount)))))
        return self.circuit.gate(sum(series.counts), parts, series.counts)

    def _decided(self, table: Table, level: int) -> Descent[int]:
        """From the last stage to the first. More of an item never does harm, so no negation is needed."""
        if not all(isinstance(item, Carrier) for item in table.copied):
            self.needs_copies = True
            return NEVER
        gate, parts = self.circuit.gate, np.where(table.outcome >= level, PERFECT, NEVER)
        for item, following in reversed(table.stages):
            rows = parts[following]
            open_ = (rows != rows[:, :1]).any(axis=1)
            choices, number = np.unique(rows[open_], axis=0, return_inverse=True)
            changes = choices[:, 1:] != choices[:, :-1]
            if len(self.circuit.parts) + len(choices) + changes.sum() > self.most:
                raise LimitError(
                    f"this demand can be met in too many ways to be written as a structure; {Command('capacity')} "
                    "gives the chance of meeting it, or round the capacities to fewer digits"
                )
            reached = {}
            for step in (np.flatnonzero(changes.any(axis=0)) + 1).tolist():
                reached[step] = yield self.at_least(item, step)
            made = []
            for row in choices.tolist():
                ways = [gate(2, (part, row[step])) for step, part in reached.items() if row[step] != row[step - 1]]
                made.append(gate(1, [*reversed(ways), row[0]]))
            parts = rows[:, 0].copy()
            parts[open_] = np.array(made, np.intp)[number.ravel()]
        return int(parts[0])
