"""The name of any copy of a leaf, as ``unfold(expand=True)`` would give it, without expanding anything."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from rbd.model.assembly import Assembly, Gate, Part, Standby, items_of
from rbd.model.naming import NUMBERED, is_group_name


class _Repeat(NamedTuple):
    """One ``n * X``: the X, and the n."""

    part: int
    times: int


Nesting = tuple[_Repeat, ...]
"""The repeats that a part lies in, outermost first."""


class CopyNames:
    """An Assembly names only the first copy. Each later copy of X moves a number on by as many as one X uses up.

    The copies of a leaf are counted from 0, with the innermost repeat running fastest.
    """

    def __init__(self, assembly: Assembly) -> None:
        self._leaves = assembly.leaves
        self._nesting = {part.name: nesting for part, nesting in _nested(assembly, ()) if part.name and nesting}
        self._strides: Counter[tuple[_Repeat, str]] = Counter()
        for name, nesting in self._nesting.items():
            if numbered := NUMBERED.fullmatch(name):
                each = 1
                for repeat in reversed(nesting):
                    self._strides[repeat, numbered[1]] += each
                    each *= repeat.times

    def copies(self, leaf: int) -> int:
        """How many physical things a leaf stands for."""
        return math.prod(repeat.times for repeat in self._nesting.get(self._leaves[leaf].name, ()))

    def name(self, leaf: int, copy: int) -> str:
        part = self._leaves[leaf]
        if not copy:
            return part.name
        places = {}
        for repeat in reversed(self._nesting[part.name]):
            copy, places[repeat] = divmod(copy, repeat.times)
        if not (isinstance(part, Standby) and is_group_name(part.name)):
            return self._moved(part.name, places)
        # A group without a name of its own is called after what is in it.
        inside = {inner.name for item in part.items for inner, _ in _nested(item, ()) if inner.name}
        names = sorted((name for name in inside if not is_group_name(name)), key=len, reverse=True)
        pattern = f"(?<=[( ])(?:{'|'.join(map(re.escape, names))})"
        return re.sub(pattern, lambda found: self._moved(found[0], places), part.name)

    def _moved(self, name: str, places: dict[_Repeat, int]) -> str:
        """Move each number in a name such as ``train[1].pump[1]`` by the repeats between it and the one before."""
        ends = [dot.start() + 1 for dot in re.finditer(r"\]\.", name) if name[: dot.start() + 1] in self._nesting]
        pieces, start, depth = [], 0, 0
        for end in (*ends, len(name)):
            nesting, numbered = self._nesting[name[:end]], NUMBERED.fullmatch(name[:end])
            if numbered and len(nesting) > depth:
                shift = sum(places.get(repeat, 0) * self._strides[repeat, numbered[1]] for repeat in nesting[depth:])
                pieces.append(f"{numbered[1][start:]}[{int(numbered[2]) + shift}]")
            else:
                pieces.append(name[start:end])
            start, depth = end, len(nesting)
        return "".join(pieces)


def _nested(assembly: Assembly, outside: Nesting) -> Iterator[tuple[Part, Nesting]]:
    """Every part with its Nesting, those in standby groups too."""
    waiting = [(assembly, outside)]
    for current, outer in waiting:
        nestings = [outer] * len(current.parts)
        for index in reversed(range(len(current.parts))):
            part, nesting = current.parts[index], nestings[index]
            yield part, nesting
            if isinstance(part, Standby):
                waiting += [(item, _within(nesting, item, n)) for item, n in zip(part.items, part.counts, strict=True)]
            elif nesting or (isinstance(part, Gate) and max(part.counts, default=1) > 1):
                counts = part.counts if isinstance(part, Gate) else (1,) * len(items_of(part))
                for item, times in zip(items_of(part), counts, strict=True):
                    nestings[item] = _within(nesting, current.parts[item], times)


def _within(nesting: Nesting, item: object, times: int) -> Nesting:
    return nesting if times == 1 else (*nesting, _Repeat(id(item), times))
