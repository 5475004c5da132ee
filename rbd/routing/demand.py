"""A system's blocks as they are wired, turned into the structure that holds while they meet its demand."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from rbd.display import number
from rbd.errors import InputError, Mistake
from rbd.model.assembly import Assembly, Gate, Unit
from rbd.model.demand import capacities_of, demand_of, is_conduit
from rbd.model.model import Model


def meeting_demand(
    model: Model, values: Mapping[str, float], wired: Callable[[bool], Assembly], strict: bool
) -> Assembly:
    """``wired`` is told whether to take all copies apart. If ``strict``, a demand that is never met is a mistake."""
    from rbd.structure.capacity.flow import flow_of
    from rbd.structure.capacity.thresholds import reaching

    capacities, demand = capacities_of(model, values), demand_of(model, values)
    flow = flow_of(wired(False), capacities, demand)
    if strict and demand and (full := int(flow.capacity.levels[-1])) < flow.scale.ceiling:
        raise beyond_capacity(model, demand, flow.scale.capacity(full))
    found = reaching(flow, flow.scale.ceiling) or reaching(flow_of(wired(True), capacities, demand), flow.scale.ceiling)
    assert found is not None
    return found


def beyond_capacity(model: Model, demand: float, full: float) -> InputError:
    cause = f"the demand of {number(demand, 12)} is above the full capacity of {number(full, 12)}, so it is never met"
    line = model.demand.line if model.demand else None
    return InputError([Mistake(cause, "lower the demand, or add capacity", line, model.file)])


def without_conduits(model: Model, assembly: Assembly) -> Assembly:
    """With a bare wire in the place of each block that only limits the flow."""
    conduits = {name for name, block in model.blocks.items() if block.capacity and is_conduit(block)}
    if not conduits:
        return assembly
    parts = [Gate(0, (), ()) if isinstance(part, Unit) and part.block in conduits else part for part in assembly.parts]
    return replace(assembly, parts=parts)


def repeated_capacities(model: Model, wired: Assembly) -> list[Mistake]:
    """A warning if a block with a capacity stands in several places."""
    from rbd.structure.capacity.flow import repeated_carriers

    limited = {name for name, block in model.blocks.items() if block.capacity}
    return [
        Mistake(
            "it stands in several places, and carries its whole capacity in each",
            "if they share that capacity, wire them through one node of the graph",
            model.blocks[unit.block].line,
            model.file,
            f"block '{unit.block}'",
        )
        for unit in repeated_carriers(wired, limited)[:3]
    ]
