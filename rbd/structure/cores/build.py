"""Turn a core into a decision diagram, by the method that suits it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from rbd.model.assembly import Group, Net
from rbd.structure.cores.frontier.network import network_of
from rbd.structure.cores.frontier.search import frontier_bdd, signal_order
from rbd.structure.cores.memory import Room
from rbd.structure.plan import Bdd

SECOND_CHANCE = 1 / 64
DENSE = 4
"""The share of the memory that OxiDD gets for a network too wide for frontier search, with so many links to a node.

A densely wired network can have a small diagram all the same. If it has none, the refusal must not be long in coming.
"""


def first_try(core: Mapping[int, Group], room: Room) -> Bdd | None:
    """The diagram of a core of gates, if it is small."""
    from rbd.structure.cores.boolean.contest import quick_bdd

    return quick_bdd({index: group for index, group in core.items() if not isinstance(group, Net)}, room)


def build_bdd(core: Mapping[int, Group], room: Room, order: Sequence[int] = ()) -> Bdd | None:
    """The decision diagram of the last group of a core, over its variables; None if it does not fit.

    A core has Gates with all counts 1, Nots and Nets, each after its items. Its other items are independent variables.
    An ``order`` of those is tried before any other.
    """
    try:
        return _within(core, room, order)
    except MemoryError:  # room that is only reserved counts too, against a limit on addresses
        return None


def _within(core: Mapping[int, Group], room: Room, order: Sequence[int]) -> Bdd | None:
    """Nets without voters go through frontier search. Unless that settles it, OxiDD puts all together."""
    swept: dict[int, Bdd] = {}
    share = 1.0
    for index, part in core.items():
        if isinstance(part, Net) and (network := network_of(part)).can_be_swept:
            if bdd := frontier_bdd(network, room):
                swept[index] = bdd
                room = room.within(room.bytes - bdd.bytes)
            elif len(network.links) > DENSE * len(network.nodes):
                share = SECOND_CHANCE
            else:
                return None
    if len(core) == 1 and (whole := swept.get(max(core))) and len(set(whole.items)) == len(whole.items):
        return whole
    return _as_circuit(core, swept, room.within(room.bytes * share), order)


def _as_circuit(core: Mapping[int, Group], swept: Mapping[int, Bdd], room: Room, order: Sequence[int]) -> Bdd | None:
    from rbd.structure.cores.boolean.contest import circuit_bdd
    from rbd.structure.cores.boolean.functions import Element, OrderedNet

    circuit: dict[int, Element] = {}
    needed = {max(core)}  # a sweep leaves out the parts that cannot matter
    for index, part in reversed(list(core.items())):
        if index in needed:
            circuit[index] = swept.get(index) or (
                OrderedNet(part, signal_order(part)) if isinstance(part, Net) else part
            )
            needed.update(circuit[index].items)
    return circuit_bdd(dict(reversed(circuit.items())), room, order)
