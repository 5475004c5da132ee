"""Thousands of copies of one structure, drawn from the law of a single copy instead of block by block."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from rbd.errors import LimitError
from rbd.laws.law import Law
from rbd.model.assembly import Assembly, Gate, Leaf, Net, Unit, counted_items, taken_out
from rbd.solvers.simulation.lives.ranks import can_invert
from rbd.structure.lifetime import system_lifetime
from rbd.structure.planner import make_plan

LawsOf = Callable[[Sequence[Leaf]], list[Law | None]]
"""The lifetime law of each leaf; None for one that has to be played event by event."""

QUICK_MEMORY = 64 << 20
"""An exact solve that needs more is not waited for."""

MANY_COPIES = 500
"""For each one that has to be drawn. Inverting the law of a structure costs about as much as drawing this many."""


def with_copies_as_blocks(assembly: Assembly, laws_of: LawsOf, short: bool) -> tuple[Assembly, dict[Leaf, Law]]:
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
                law = _law_of(copy, laws_of(copy.leaves), short)
                if law and can_invert(law):
                    parts[item] = block = Unit(str(item), block="")
                    laws[block] = law
    return Assembly(parts, assembly.root), laws


def _law_of(copy: Assembly, laws: list[Law | None], short: bool) -> Law | None:
    if None in laws:
        return None
    try:
        plan = make_plan(copy, max_memory=QUICK_MEMORY)
    except LimitError:
        return None
    return system_lifetime(plan.dual() if short else plan, [law for law in laws if law])
