"""The parameters on which the structure itself depends."""

from __future__ import annotations

from collections.abc import Iterator

from rbd.expressions import Expression
from rbd.model.model import Call, Copies, Junction, Model, items_in


def count_parameters(model: Model) -> frozenset[str]:
    """Those used as a number of copies, a ``k`` or a ``need``."""
    return frozenset(name for count in _counts(model) for name in count.parameters)


def integer_parameters(model: Model) -> frozenset[str]:
    """The counts, and those used as a number of crews or of parts in stock."""
    counts = [*model.repair.crew_counts.values(), *(one.stock.count for one in model.blocks.values() if one.stock)]
    return count_parameters(model).union(*(count.parameters for count in counts))


def structure_parameters(model: Model) -> frozenset[str]:
    """The counts; and if there is a demand, the parameters in that and in the capacities."""
    amounts = [demand for demand in (model.demand, *(phase.demand for phase in model.phases)) if demand]
    amounts += [block.capacity for block in model.blocks.values() if block.capacity] if amounts else []
    return count_parameters(model).union(*(amount.parameters for amount in amounts))


def _counts(model: Model) -> Iterator[Expression]:
    for graph in model.graphs:
        yield from (node.need for node in graph.nodes.values() if isinstance(node, Junction) and node.need)
        for item in items_in(graph):
            if isinstance(item, Copies):
                yield item.count
            elif isinstance(item, Call) and item.need:
                yield item.need
