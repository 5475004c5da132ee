"""Thousands of copies of one structure, drawn from the law of a single copy instead of block by block."""

from __future__ import annotations

from rbd.laws.law import Law
from rbd.model.assembly import Assembly, Gate, Leaf, Net, Standby, Unit, counted_items, taken_out
from rbd.solvers.simulation.ranks import can_invert
from rbd.solvers.simulation.subject import Subject

MANY_COPIES = 500
"""For each one that has to be drawn. Inverting the law of a structure costs about as much as drawing this many."""


def with_copies_as_blocks(assembly: Assembly, subject: Subject) -> tuple[Assembly, dict[Leaf, Law]]:
    """The assembly with a block in place of each such structure, and the laws of these blocks."""
    parts = list(assembly.parts)
    laws: dict[Leaf, Law] = {}
    for gate in assembly.parts:
        if not isinstance(gate, Gate):
            continue
        drawn = 1 if len(gate.items) == 1 else max(min(gate.need, sum(gate.counts) - gate.need + 1), 1)
        for item, count in counted_items(gate):
            if count >= MANY_COPIES * drawn and isinstance(parts[item], Gate | Net):
                copy = taken_out(assembly, item)
                if any(isinstance(leaf, Standby) for leaf in copy.leaves):
                    continue
                law = subject.compose(copy, subject.laws_of(copy.leaves))
                if law and can_invert(law):
                    parts[item] = block = Unit(str(item), block="")
                    laws[block] = law
    return Assembly(parts, assembly.root), laws
