"""Counts over an Assembly that decide how much of it a picture can show."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from rbd.model.assembly import Assembly, CommonCauseEvent, Gate, Part, Standby, Unit, items_of
from rbd.model.naming import NUMBERED, is_group_name

MOST_COPIES_SHOWN = 5
COPIES_FOR_MANY = 3
MOST_BOXES_REPEATED = 4
"""A shared part up to this size is drawn in each of its places; a larger one once, on its own."""

BOXES_FOR_COPIES = 30


class Census:
    """For each part under the root, the number of its places and of the boxes that it takes. Linear time."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.places = Counter([assembly.root])
        for index in range(assembly.root, -1, -1):
            if index in self.places:
                self.places.update(items_of(assembly.parts[index]))
        self.boxes: dict[int, int] = {}
        for index in sorted(self.places):
            part = assembly.parts[index]
            if isinstance(part, Standby):
                sizes = [len(item.leaves) for item in part.items]
            else:
                sizes = [1 if self.drawn_apart(item) else self.boxes[item] for item in items_of(part)]
            counts = part.counts if isinstance(part, Gate | Standby) else [1] * len(sizes)
            shown = [copies_shown(count, size) for count, size in zip(counts, sizes, strict=True)]
            self.boxes[index] = max(
                1, sum(n * size + (n < count) for n, size, count in zip(shown, sizes, counts, strict=True))
            )

    def drawn_apart(self, index: int) -> bool:
        return self.places[index] > 1 and self.boxes[index] > MOST_BOXES_REPEATED


def copies_shown(count: int, boxes: int) -> int:
    """How many copies of something that takes this many boxes are drawn."""
    fitting = max(BOXES_FOR_COPIES // boxes, 1)
    return count if count <= min(MOST_COPIES_SHOWN, fitting) else min(COPIES_FOR_MANY, fitting)


def subsystem_name(part: Part) -> str | None:
    """The name of the subsystem that a part is, if it is one."""
    unnamed = isinstance(part, Unit | CommonCauseEvent) or (isinstance(part, Standby) and is_group_name(part.name))
    return None if unnamed else part.name


def named_under(assembly: Assembly, index: int, subsystems: bool = False) -> Iterator[tuple[str, int]]:
    """The name of each block in a part, once, with its number of copies. With ``subsystems``, those count as blocks."""
    seen = set()
    stack = [(assembly, index, 1)]
    while stack:
        within, index, copies = stack.pop()
        if (within, index) in seen:
            continue
        seen.add((within, index))
        part = within.parts[index]
        if isinstance(part, Unit | CommonCauseEvent) or (subsystems and subsystem_name(part)):
            yield part.name or "", copies
        elif isinstance(part, Standby):
            stack += [(item, item.root, copies * n) for item, n in zip(part.items, part.counts, strict=True)][::-1]
        elif isinstance(part, Gate):
            stack += [(within, item, copies * n) for item, n in zip(part.items, part.counts, strict=True)][::-1]
        else:
            stack += [(within, item, copies) for item in part.items[::-1]]


def numbers_taken(assembly: Assembly, index: int) -> Counter[str]:
    """How many numbers of each name one copy of a part takes."""
    taken: Counter[str] = Counter()
    for name, copies in named_under(assembly, index, subsystems=True):
        if numbered := NUMBERED.fullmatch(name):
            taken[numbered[1]] += copies
    return taken


def shown_name(name: str, passed: Mapping[str, int]) -> str:
    """A name from the first copy, as it is in a later one, and without the copies that its frames name.

    >>> shown_name("train[1].pump[2]", {"train[1].pump": 3})
    'pump[5]'
    """
    if (numbered := NUMBERED.fullmatch(name)) and numbered[1] in passed:
        name = f"{numbered[1]}[{int(numbered[2]) + passed[numbered[1]]}]"
    return name.rpartition("].")[2]
