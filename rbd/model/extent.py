"""How large a model is bound to be once unfolded, worked out without unfolding it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from rbd.model.descent import Descent, descend
from rbd.model.model import Call, Copies, Item, Junction, Model
from rbd.model.ranges import copies_of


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
