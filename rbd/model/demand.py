"""The blocks' ``capacity``, and the ``demand`` that a system must meet."""

from __future__ import annotations

from collections.abc import Mapping

from rbd.errors import Mistakes, line_of, placed
from rbd.expressions import Expression, Scope
from rbd.model.model import Description, Graph, Model
from rbd.model.ranges import read_setting, value_in_range

CONDUIT = {"q": "0"}
"""The law of a link or a junction that has a capacity, and never fails."""


def read_demand(
    raw: object, blocks: Mapping[str, Description], graph: Graph | None, scope: Scope, mistakes: Mistakes
) -> Expression | None:
    if raw is None:
        return None
    if graph and graph.terminals:
        cause = "'demand' and 'terminals' are both given, but a terminal set has no source for a flow"
        mistakes.add(cause, "name a source and a sink, or leave out the demand", line_of(raw))
    elif not mistakes.found and not any(block.capacity for block in blocks.values()):
        cause = "a demand is given, but no block has a capacity"
        mistakes.add(cause, "add one to the blocks that limit the flow, as in {p: 0.9, capacity: 50}", line_of(raw))
    with mistakes.at(line_of(raw)):
        return read_setting("demand", raw, scope)
    return None


def has_capacity(model: Model) -> bool:
    return any(block.capacity for block in model.blocks.values())


def is_conduit(block: Description) -> bool:
    """Whether it only limits the flow. Then it is in no cut set and no ranking."""
    return block.capacity is not None and len(block.keys) <= 2 + ("label" in block.keys) and block.keys.get("q") == "0"


def capacities_of(model: Model, values: Mapping[str, float]) -> dict[str, float]:
    """By declared block, for those that have one."""
    mistakes, found = Mistakes(model.file), {}
    for name, block in model.blocks.items():
        if block.capacity:
            with mistakes.at(block.line, f"block '{name}'"):
                found[name] = value_in_range("capacity", block.capacity, values)
    mistakes.raise_if_any()
    return found


def demand_of(model: Model, values: Mapping[str, float]) -> float | None:
    with placed(model.file):
        return None if model.demand is None else value_in_range("demand", model.demand, values)
