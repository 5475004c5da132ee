"""Build the diagram of a circuit by letting variable orders compete, with more room in each round."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

from oxidd.util import DDMemoryError

from rbd import progress
from rbd.model.assembly import PERFECT, Gate, Not
from rbd.structure.cores.boolean.aside import new_manager, run_aside
from rbd.structure.cores.boolean.export import EXPORT_BYTES, exported
from rbd.structure.cores.boolean.functions import Element, Pulse, function_of
from rbd.structure.cores.boolean.variable_order import Inputs, as_written, heaviest_first, narrowest_first, small_first
from rbd.structure.cores.memory import Room
from rbd.structure.plan import Bdd, monotone

Circuit = Mapping[int, Element]
"""Elements by their part index, each after its items and the root last. Other items are the variables."""

NODE_BYTES = 56
"""A node in OxiDD, with its share of the tables."""

FEWEST_NODES = 16

QUICK_NODES, QUICK_GATES = 2**15, 200
ROUNDS = ((3 * 2**16, 2), (2**19, 4), (2**21, 2))
"""How many nodes an order may make, and how many orders take part. Then the best one gets all the memory."""

STALLED_FROM = 2**21
HOPELESS_GATES, HOPELESS_ROUNDS = 100, 10
"""The contest ends early if so many gates are left that, at the pace of the last round, they need so many more."""


def quick_bdd(circuit: Circuit, room: Room) -> Bdd | None:
    """The diagram, if the cheapest order gives it within a few milliseconds."""
    if room.bytes < 2 * QUICK_NODES * NODE_BYTES or len(circuit) > QUICK_GATES:
        return None
    return _contested(circuit, small_first(_inputs(circuit)), QUICK_NODES, False, room)[0]


def circuit_bdd(circuit: Circuit, room: Room, order: Sequence[int] = ()) -> Bdd | None:
    """The reduced diagram of the root; None if it does not fit. The same circuit always gives the same diagram."""
    inputs = _inputs(circuit)
    rules: list[Callable[[], list[int]]] = [partial(as_written, inputs)]
    if all(isinstance(element, Gate | Not) for element in circuit.values()):  # a Net comes with its own order
        rules = [partial(heaviest_first, inputs, loyalty) for loyalty in (2.0, 10.0, 1.0)]
        rules.append(partial(small_first, inputs))
        circuit = {index: circuit[index] for index in narrowest_first(inputs)}
    if order:
        used = set(as_written(inputs))
        rules.insert(0, lambda: [variable for variable in order if variable in used])
    built = {cache(rule): 0 for rule in rules}
    most = min(int(room.bytes / NODE_BYTES), 2**31)
    if most < FEWEST_NODES:
        return None
    for nodes, rivals in [*(one for one in ROUNDS if 2 * one[0] <= most), (most, 1)]:
        before = max(built.values())
        for rule in sorted(built, key=built.__getitem__, reverse=True)[:rivals]:
            bdd, built[rule] = _contested(circuit, rule(), nodes, nodes == most, room)
            if built[rule] == len(circuit) or time.monotonic() > room.deadline:
                return bdd
        left, pace = len(circuit) - max(built.values()), max(built.values()) - before
        if nodes >= STALLED_FROM and left > max(HOPELESS_GATES, HOPELESS_ROUNDS * pace) and not room.patient:
            break
    return None


def _inputs(circuit: Circuit) -> Inputs:
    return {index: element.items for index, element in circuit.items()}


def _contested(circuit: Circuit, order: list[int], nodes: int, last: bool, room: Room) -> tuple[Bdd | None, int]:
    with progress.task("Building the decision diagram", len(circuit)) as advance:
        bdd, built = run_aside(partial(_attempt, circuit, order, nodes, last, room, advance), len(order))
    return bdd and replace(bdd, monotone=all(map(monotone, circuit.values()))), built


def _attempt(
    circuit: Circuit,
    order: list[int],
    nodes: int,
    last: bool,
    room: Room,
    advance: progress.Advance,
    pulse: Pulse,
) -> tuple[Bdd | None, int]:
    """The diagram if it fits, and the number of elements that were built.

    Before the ``last`` round garbage counts too: OxiDD collects it in the background, and the winner must not depend
    on how fast that goes.
    """
    manager = new_manager(nodes if last else nodes + nodes // 8, len(order))
    last_use = {item: index for index, element in circuit.items() for item in element.items}
    built = 0

    def check() -> None:
        pulse()
        full = not last and (manager.approx_num_inner_nodes() > nodes or manager.gc_count())
        if full or time.monotonic() > room.deadline:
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
    if manager.num_inner_nodes() * NODE_BYTES + function.node_count() * EXPORT_BYTES > room.bytes:
        return None, built
    return exported(function, order), built
