"""Blocks that stand in a standby group and also elsewhere: a spare for several groups, or a common bus.

Such a block is a Unit of the same name in each place. What is nothing but a whole waiting item of its groups is a
shared spare, and goes to the first group that needs it. Any other shared block always works and ages.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from rbd.errors import InputError
from rbd.model.assembly import Assembly, Part, Standby, Unit, below, units_of, with_items

Place = tuple[Assembly, Standby | None, bool]
"""An Assembly, the group that it is an item of, and whether it waits there at the start."""


def repeat_in(parts: list[Part], source: list[Part], root: int) -> int:
    """Enter a part of another Assembly, with all that it is made of, and give its index."""
    number: dict[int, int] = {}
    for index in below(source, root):
        part = with_items(source[index], number.__getitem__)
        if isinstance(part, Standby):
            cause = f"'{part.name}' is a standby group that stands in another one and also elsewhere"
            raise InputError(cause, "only blocks and groups without standby can be shared")
        if part not in parts:
            parts.append(part)
        number[index] = parts.index(part)
    return number[root]


def with_shared_marked(assembly: Assembly) -> Assembly:
    """The same, in which each Unit that has several places knows so. No copies may be left as counts."""
    places: defaultdict[str, list[Place]] = defaultdict(list)
    for place in _places(assembly, None, False):
        for unit in (part for part in place[0].parts if isinstance(part, Unit)):
            places[unit.name].append(place)
    spares = {name: _spare(name, some) for name, some in places.items() if len(some) > 1}
    for name in [name for name, spare in spares.items() if spare]:
        if not all(spares.get(unit.name) == spares[name] for unit in places[name][0][0].leaves):
            spares[name] = ""

    def marked(part: Part) -> Part:
        if isinstance(part, Standby):
            return replace(part, items=tuple(Assembly([*map(marked, one.parts)], one.root) for one in part.items))
        if isinstance(part, Unit) and part.name in spares:
            return part._replace(shared=True, spare=spares[part.name])
        return part

    return Assembly([*map(marked, assembly.parts)], assembly.root)


def shared_between_leaves(assembly: Assembly) -> str | None:
    """The name of a block that several leaves hold, so that they are not independent."""
    seen: set[str] = set()
    for leaf in assembly.leaves if Standby in map(type, assembly.parts) else ():
        names = {unit.name for unit in units_of(leaf) if unit.shared}
        if names & seen:
            return min(names & seen)
        seen |= names
    return None


def _places(assembly: Assembly, group: Standby | None, waits: bool) -> Iterator[Place]:
    yield assembly, group, waits
    for inner in (part for part in assembly.parts if isinstance(part, Standby)):
        for item, position in zip(inner.items, accumulate(inner.counts), strict=True):
            yield from _places(item, inner, position > inner.need and inner.exponent is None)


def _spare(name: str, places: list[Place]) -> str:
    """The name of the shared spare that a block belongs to; none if it always works."""
    whole = [group for item, group, _ in places if group and len(item.parts) == 1]
    if len(set(whole)) < len(whole):
        raise InputError(f"'{name}' is twice an item of one group", f"for several of one kind write 2 * {name}")
    if any(group.exponent for group in whole):
        raise InputError(f"'{name}' shares a load and also stands elsewhere", "an item of sharing(...) has one place")
    contents = {frozenset(leaf.name for leaf in item.leaves) for item, _, _ in places}
    if len(contents) > 1 or not all(waits for _, _, waits in places):
        return ""
    return " and ".join(sorted(contents.pop()))
