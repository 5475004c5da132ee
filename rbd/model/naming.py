"""The names of copies: ``pump[1]``, ``pump[2]``, ``train[1].valve``; and of standby groups."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from rbd.model.assembly import Assembly

NUMBERED = re.compile(r"(.*)\[(\d+)\]", re.DOTALL)
"""The name of a copy: what it is a copy of, and its number."""


def original(name: str) -> str:
    """What a copy is called in the model.

    >>> original("hall[1].train[2]"), original("pump")
    ('train', 'pump')
    """
    return re.sub(r"^.*\[\d+\]\.|\[\d+\]$", "", name)


def group_name(function: str, items: Sequence[tuple[Assembly, int]]) -> str:
    """Of a standby group that has no name of its own, from the first copy of each item and the number of them."""
    labels = [
        (item.parts[item.root].name or f"{item.leaves[0].name if item.leaves else ''}…") + ", ..." * (count > 1)
        for item, count in items
    ]
    return f"{function}({', '.join(labels) if len(labels) <= 4 else labels[0].removesuffix(', ...') + ', ...'})"


def is_group_name(name: str) -> bool:
    """Whether it comes from ``group_name``, and not from the user."""
    return name.startswith(("standby(", "sharing("))


class Numbering:
    """Numbers the copies of each name in reading order, within the model or within one copy of a subsystem."""

    def __init__(self, prefix: str = "") -> None:
        self.prefix = prefix
        self._last: Counter[str] = Counter()
        self._taken: list[tuple[str, int]] = []

    def next(self, name: str) -> str:
        self._last[name] += 1
        self._taken.append((name, 1))
        return f"{self.prefix}{name}[{self._last[name]}]"

    def mark(self) -> int:
        return len(self._taken)

    def repeat(self, mark: int, times: int) -> None:
        """Pass over the numbers of further copies of all that was numbered since the mark."""
        each: Counter[str] = Counter()
        for name, amount in self._taken[mark:]:
            each[name] += amount
        self._taken[mark:] = [(name, amount * (times + 1)) for name, amount in each.items()]
        self._last.update({name: amount * times for name, amount in each.items()})
