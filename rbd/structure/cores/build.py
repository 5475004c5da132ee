"""Turn a core into a decision diagram, by the method that suits it."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from rbd.errors import LimitError
from rbd.model.assembly import GROUPS, Group, Net, Part, below
from rbd.structure.cores.frontier.network import network_of
from rbd.structure.cores.frontier.search import frontier_bdd, signal_order
from rbd.structure.cores.memory import free_memory
from rbd.structure.plan import Bdd

SECOND_CHANCE = 1 / 64
"""The share of the memory that OxiDD gets for a network too wide for frontier search.

A densely wired network can have a small diagram all the same. If it has none, the refusal must not be long in coming.
"""


def build_bdd(parts: Sequence[Part], root: int, variables: Collection[int], max_memory: float, taken: int = 0) -> Bdd:
    """The decision diagram of ``parts[root]``, whose items are some of the independent ``variables``.

    Between these and the root lie Gates with all counts 1, Nots and Nets, which may share parts. Earlier diagrams have
    ``taken`` some of the ``max_memory`` bytes. If the rest is too little, or the machine has too little: LimitError.
    """
    free = free_memory()
    machine_is_smaller = free < max_memory - taken
    try:
        if diagram := _within(_core(parts, root, set(variables)), min(max_memory - taken, free)):
            return diagram
    except MemoryError:  # room that is only reserved counts too, against a limit on addresses
        machine_is_smaller = True
    if machine_is_smaller:
        limit, remedy = "the memory that this machine can spare", "use a larger machine"
    else:
        limit, remedy = f"{_amount(max_memory)} of memory", "allow more with --max-memory"
    raise LimitError(
        f"the exact solution of this structure does not fit in {limit}; "
        f"{remedy}, or get an estimate with confidence bounds from 'rbd simulate'"
    )


def _amount(size: float) -> str:
    return f"{size / 2**30:.3g} GB" if size >= 1e9 else f"{size / 2**20:.3g} MB"


def _within(core: Mapping[int, Group], room: float) -> Bdd | None:
    """Nets without voters go through frontier search. Unless that settles it, OxiDD puts all together."""
    swept: dict[int, Bdd] = {}
    share = 1.0
    for index, part in core.items():
        if isinstance(part, Net) and (network := network_of(part)).can_be_swept:
            if diagram := frontier_bdd(network, room):
                swept[index] = diagram
                room -= diagram.bytes
            else:
                share = SECOND_CHANCE
    if len(core) == 1 and (whole := swept.get(max(core))) and len(set(whole.items)) == len(whole.items):
        return whole
    return _as_circuit(core, swept, room * share)


def _core(parts: Sequence[Part], root: int, variables: set[int]) -> dict[int, Group]:
    """The groups between the variables and the root, each after its items."""
    inside = (index for index in below(parts, root, variables) if index not in variables)
    return {index: part for index in inside if isinstance(part := parts[index], GROUPS)}


def _as_circuit(core: Mapping[int, Group], swept: Mapping[int, Bdd], max_memory: float) -> Bdd | None:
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
    return circuit_bdd(dict(reversed(circuit.items())), max_memory)
