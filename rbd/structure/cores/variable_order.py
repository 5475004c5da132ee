"""The order in which a decision diagram asks about the variables of a circuit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence


def depth_first(inputs: Mapping[int, Sequence[int]], root: int) -> list[int]:
    """The variables as a depth-first walk from the root meets them."""
    order, seen, stack = [], set(), [root]
    while stack:
        index = stack.pop()
        if index not in seen:
            seen.add(index)
            if index in inputs:
                stack.extend(reversed(inputs[index]))
            else:
                order.append(index)
    return order
