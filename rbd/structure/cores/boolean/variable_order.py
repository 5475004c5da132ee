"""Orders in which a decision diagram may ask about the variables of a circuit.

No rule suits every circuit, and the sizes that they lead to lie orders of magnitude apart. So there are several.
The dynamic weights are from Minato, Ishiura and Yajima, "Shared binary decision diagram with attributed edges for
efficient Boolean function manipulation", Design Automation Conference (1990).
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import or_

from rbd.model.connectivity import postorder

Inputs = Mapping[int, Sequence[int]]
"""The items of each gate, every gate after its items and the root last. Whatever is not a key is a variable."""

MOST_EFFORT = 5_000_000
"""Items to weigh in one order. A circuit too large for that places several variables after each weighing."""


def as_written(inputs: Inputs) -> list[int]:
    """The variables as a depth-first walk from the root meets them."""
    return _depth_first(inputs, lambda items: items)


def small_first(inputs: Inputs) -> list[int]:
    """Depth first, taking the small items of each gate before the large, and the much used before the others."""
    uses = Counter(item for items in inputs.values() for item in items)
    size: dict[int, float] = {}
    for gate, items in inputs.items():
        size[gate] = sum(size.get(item, 1.0) for item in items)
    return _depth_first(inputs, lambda items: sorted(items, key=lambda item: (size.get(item, 1.0), -uses[item])))


def narrowest_first(inputs: Inputs) -> list[int]:
    """The gates by the number of variables below them, each still after its items: an order in which to build them."""
    below = {variable: 1 << place for place, variable in enumerate(as_written(inputs))}
    for gate, items in inputs.items():
        below[gate] = reduce(or_, map(below.__getitem__, items), 0)
    return sorted(inputs, key=lambda gate: below[gate].bit_count())


def _depth_first(inputs: Inputs, arranged: Callable[[Sequence[int]], Sequence[int]]) -> list[int]:
    met = postorder([list(inputs)[-1]], lambda index: arranged(inputs[index]) if index in inputs else ())
    return [index for index in met if index not in inputs]


def heaviest_first(inputs: Inputs, loyalty: float) -> list[int]:
    """Minato's dynamic weights: the root's weight flows down, and the variable that gets most is placed and removed.

    An item with a placed variable in it draws ``loyalty`` times the usual share, which keeps related variables
    together. A gate's last variable follows at once if no other gate has it.
    """
    rest = _Unplaced(inputs, loyalty)
    batch = 1 + len(rest.variables) * sum(map(len, inputs.values())) // MOST_EFFORT
    order = []
    while rest.variables:
        weight = rest.weights()
        chosen = heapq.nlargest(batch, rest.variables, key=weight.__getitem__)
        for variable in chosen:
            if variable in rest.variables:
                order.append(rest.names[variable])
                chosen += rest.place(variable)
    return order


class _Unplaced:
    """What is left of a circuit as its variables are placed. Parts are renumbered from zero, so that lists serve."""

    def __init__(self, inputs: Inputs, loyalty: float) -> None:
        self.names = [*reversed(list(inputs)), *as_written(inputs)]
        number = {name: index for index, name in enumerate(self.names)}
        self.variables = dict.fromkeys(range(len(inputs), len(self.names)))
        self.loyalty = loyalty
        self.begun: set[int] = set()
        # For each gate from the root down, the share of its weight that each item draws.
        self.shares = {number[gate]: {number[item]: 1.0 for item in inputs[gate]} for gate in reversed(list(inputs))}
        self.parents: list[list[int]] = [[] for _ in self.names]
        for gate, shares in self.shares.items():
            for item in shares:
                self.parents[item].append(gate)

    def weights(self) -> list[float]:
        weight = [1.0] + [0.0] * len(self.names)
        for gate, shares in self.shares.items():
            unit = weight[gate] / (sum(shares.values()) or 1.0)
            for item, share in shares.items():
                weight[item] += unit * share
        return weight

    def place(self, variable: int) -> list[int]:
        """Remove a variable. Returns those that are left alone in the only gate that has them."""
        del self.variables[variable]
        begun = [variable]
        for item in begun:
            for gate in self.parents[item]:
                self.shares[gate][item] = self.loyalty
                if gate not in self.begun:
                    self.begun.add(gate)
                    begun.append(gate)
        finished, last_ones = [variable], []
        for item in finished:
            for gate in self.parents[item]:
                shares = self.shares[gate]
                del shares[item]
                if not shares:
                    del self.shares[gate]
                    finished.append(gate)
                elif len(shares) == 1:
                    last_ones += [last for last in shares if len(self.parents[last]) == 1]
        return last_ones
