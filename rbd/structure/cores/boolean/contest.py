"""Build the diagram of a circuit by letting variable orders compete, with more room in each round."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial

from oxidd.util import DDMemoryError

from rbd import progress
from rbd.model.assembly import PERFECT, Gate, Not
from rbd.structure.cores.boolean.aside import new_manager, run_aside
from rbd.structure.cores.boolean.export import EXPORT_BYTES, exported
from rbd.structure.cores.boolean.functions import Element, Pulse, function_of
from rbd.structure.cores.boolean.variable_order import as_written, heaviest_first, small_first
from rbd.structure.plan import Bdd, Pivot, monotone

Circuit = Mapping[int, Element]
"""Elements by their part index, each after its items and the root last. Other items are the variables."""

NODE_BYTES = 56
"""A node in OxiDD, with its share of the tables."""

FEWEST_NODES = 16

ROUNDS = ((2**15, 1), (2**17, 5), (2**19, 5), (2**21, 3), (2**23, 2))
"""How many nodes an order may make, and how many orders take part. Then the best one gets all the memory."""


def circuit_bdd(circuit: Circuit, max_memory: float) -> Bdd | None:
    """The reduced diagram of the root; None if it does not fit. The same circuit always gives the same diagram."""
    inputs = {index: element.items for index, element in circuit.items()}
    rules: list[Callable[[], list[int]]] = [partial(as_written, inputs)]
    if all(isinstance(element, Gate | Not | Pivot) for element in circuit.values()):  # a Net comes with its own order
        rules = [
            partial(small_first, inputs),
            partial(heaviest_first, inputs, loyalty=5.0, closing=True),
            partial(heaviest_first, inputs, loyalty=2.0, closing=False),
            partial(heaviest_first, inputs, loyalty=1.0, closing=True),
            *rules,
        ]
    built = {cache(rule): 0 for rule in rules}
    most = min(int(max_memory / NODE_BYTES), 2**31)
    if most < FEWEST_NODES:
        return None
    for room, rivals in [*(one for one in ROUNDS if 2 * one[0] <= most), (most, 1)]:
        for rule in sorted(built, key=built.__getitem__, reverse=True)[:rivals]:
            with progress.task("Building the decision diagram", len(circuit)) as advance:
                attempt = partial(_attempt, circuit, rule(), room, room == most, max_memory, advance)
                diagram, built[rule] = run_aside(attempt, len(rule()))
            if built[rule] == len(circuit):
                return diagram and replace(diagram, monotone=all(map(monotone, circuit.values())))
    return None


def _attempt(
    circuit: Circuit,
    order: list[int],
    room: int,
    last: bool,
    max_memory: float,
    advance: progress.Advance,
    pulse: Pulse,
) -> tuple[Bdd | None, int]:
    """The diagram if it fits, and the number of elements that were built.

    Before the ``last`` round garbage counts too: OxiDD collects it in the background, and the winner must not depend
    on how fast that goes.
    """
    manager = new_manager(room if last else room + room // 8, len(order))
    last_use = {item: index for index, element in circuit.items() for item in element.items}
    built = 0

    def check() -> None:
        pulse()
        if not last and (manager.approx_num_inner_nodes() > room or manager.gc_count()):
            raise DDMemoryError

    try:
        functions = {PERFECT: manager.true()} | {part: manager.var(level) for level, part in enumerate(order)}
        for index, element in circuit.items():
            functions[index] = function = function_of(manager, element, functions, check)
            check()
            for item in element.items:
                if last_use[item] == index:
                    functions.pop(item, None)
            built += 1
            advance(1)
    except DDMemoryError:
        return None, built
    if manager.num_inner_nodes() * NODE_BYTES + function.node_count() * EXPORT_BYTES > max_memory:
        return None, built
    return exported(function, order), built
