"""Turn a core into a decision diagram."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from oxidd.bdd import BDDManager

from rbd.model.assembly import PERFECT, Gate, Net, Part, items_of
from rbd.structure.cores.export import exported
from rbd.structure.cores.functions import at_least, signal_at_sink
from rbd.structure.cores.variable_order import depth_first
from rbd.structure.plan import Diagram


def build_diagram(parts: Sequence[Part], root: int, variables: Collection[int], max_memory: float) -> Diagram:
    """The decision diagram of ``parts[root]`` over the given variables, built within ``max_memory`` bytes."""
    atoms, inputs, stack = set(variables), {}, [root]
    while stack:
        index = stack.pop()
        if index not in atoms and index not in inputs:
            inputs[index] = items_of(parts[index])
            stack.extend(inputs[index])
    order = depth_first(inputs, root)
    manager = BDDManager(int(max_memory) // 100, 2**18, 1)
    manager.add_vars(len(order))
    functions = {PERFECT: manager.true()} | {index: manager.var(level) for level, index in enumerate(order)}
    for index in sorted(inputs):
        part = parts[index]
        if isinstance(part, Gate):
            functions[index] = at_least(manager, part.need, (functions[item] for item in part.items))
        elif isinstance(part, Net):
            functions[index] = signal_at_sink(manager, part, functions)
    return exported(functions[root], order)
