"""The counts in a model: the parameters on which they depend, and how many parts they make at the least."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from rbd.expressions import Expression
from rbd.model.descent import Descent, descend
from rbd.model.model import Call, Copies, Item, Junction, Model
from rbd.model.ranges import copies_of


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
        for item in graph.items:
            if isinstance(item, Copies):
                yield item.count
            elif isinstance(item, Call) and item.need:
                yield item.need


def fewest_parts(model: Model, values: Mapping[str, float]) -> int:
    """A lower bound on the number of parts, in time linear in the file, which may be exponentially smaller.

    Each ``n * X`` is at least one new X. Named things may overlap, so only the largest of them counts.
    """
    named: dict[str, int] = {}

    def within(items: Iterable[Item | Junction]) -> Descent[int]:
        new, largest, pending = 0, 0, list(items)
        while pending:
            item = pending.pop()
            if isinstance(item, Call):
                new += 1
                pending += item.items
            elif isinstance(item, Copies) and copies_of(item, values):
                new += yield within([item.item])
            elif isinstance(item, str):
                if item in model.subsystems and item not in named:
                    named[item] = yield within(model.subsystems[item].nodes.values())
                largest = max(largest, named.get(item, 1))
        return new + largest

    return descend(within(model.graph.nodes.values()))
