"""Independence: which groups share nothing with the rest, and which items of a group belong together."""

from __future__ import annotations

from collections.abc import Container, Sequence

from rbd.model.assembly import Part, items_of
from rbd.model.connectivity import DisjointSets


def modules(parts: Sequence[Part], root: int, atoms: Container[int]) -> list[int]:
    """The groups whose insides are reached only through them, innermost first, in linear time.

    This is the method of Dutuit and Rauzy: in a depth-first walk, all visits below a module fall between entering it
    and leaving it.
    """
    first, last = {root: 0}, {root: 0}
    left: dict[int, int] = {}
    clock = 0
    stack = [(root, iter(items_of(parts[root])))]
    while stack:
        index, rest = stack[-1]
        for item in rest:
            clock += 1
            last[item] = clock
            if first.setdefault(item, clock) == clock and item not in atoms and (inner := items_of(parts[item])):
                stack.append((item, iter(inner)))
                break
        else:
            clock += 1
            left[index] = clock
            stack.pop()
    found = []
    for index, end in left.items():
        items = items_of(parts[index])
        earliest, latest = min(map(first.__getitem__, items), default=end), max(map(last.__getitem__, items), default=0)
        if first[index] < earliest and latest < end:
            found.append(index)
        first[index], last[index] = min(first[index], earliest), max(last[index], latest)
    return found


def entangled(parts: Sequence[Part], items: Sequence[int], atoms: Container[int]) -> list[list[int]]:
    """The places of these items, in sets that share nothing with one another."""
    joined = DisjointSets[int]()
    owner: dict[int, int] = {}
    for place, item in enumerate(items):
        stack = [item]
        while stack:
            index = stack.pop()
            if index in owner:
                joined.join(place, owner[index])
            else:
                owner[index] = place
                stack += () if index in atoms else items_of(parts[index])
    sets: dict[int, list[int]] = {}
    for place in range(len(items)):
        sets.setdefault(joined.leader(place), []).append(place)
    return list(sets.values())
