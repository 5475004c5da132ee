"""A growing list of parts in which equal groups are one part, and constants are worked out at once."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Sequence

from rbd.model.assembly import GROUPS, PERFECT, Gate, Net, Not, Part

NEVER = -2
"""In place of a part: what never holds. What always holds is PERFECT."""


class Circuit:
    """Parts by index, each after those it is made of."""

    def __init__(self, parts: Iterable[Part] = ()) -> None:
        self.parts = list(parts)
        self._known: dict[Hashable, int] = {}

    def add(self, part: Part) -> int:
        self.parts.append(part)
        return len(self.parts) - 1

    def gate(self, need: int, items: Sequence[int], counts: Sequence[int] = (), name: str | None = None) -> int:
        """At least ``need`` of the items, which may be constants. A group of one is its item, unless it has a name."""
        counts = counts or (1,) * len(items)
        if items and min(items) < 0:
            need -= sum(count for item, count in zip(items, counts, strict=True) if item == PERFECT)
            counts = [count for item, count in zip(items, counts, strict=True) if item >= 0]
            items = [item for item in items if item >= 0]
        if need <= 0 or need > sum(counts):
            return PERFECT if need <= 0 else NEVER
        if len(items) == counts[0] == 1 and name is None:
            return items[0]
        gate = without_repeats(Gate(need, tuple(items), tuple(counts), name))
        return gate.items[0] if gate.counts == (1,) and name is None else self._interned(gate, gate)

    def like(self, gate: Gate, items: Sequence[int], counts: Sequence[int] = ()) -> int:
        """The series or parallel group of other items."""
        return self.gate((sum(counts) or len(items)) if gate.rule == "series" else 1, items, counts)

    def negation(self, item: int, name: str | None = None) -> int:
        """What holds while the item, which may be a constant, does not."""
        if item < 0:
            return NEVER if item == PERFECT else PERFECT
        return self._interned(Not(item, name), Not(item, name))

    def net(self, net: Net) -> int:
        return self._interned((net.nodes, net.edges, net.source, net.sink, *net.voters.items(), net.name), net)

    def real(self, index: int) -> int:
        """The index of a part: for a constant, that of an empty group."""
        if index >= 0:
            return index
        empty = Gate(0 if index == PERFECT else 1, (), ())
        return self._interned(empty, empty)

    def below(self, root: int, atoms: Container[int] = ()) -> list[int]:
        """The root and all it is made of, down to the atoms, each after its own items."""
        inside, waiting = {root}, [root]
        for index in waiting:
            if isinstance(part := self.parts[index], GROUPS):
                for item in part.items:
                    if item not in inside:
                        inside.add(item)
                        if item not in atoms:
                            waiting.append(item)
        return sorted(inside)

    def _interned(self, key: Hashable, part: Part) -> int:
        index = self._known.setdefault(key, len(self.parts))
        return self.add(part) if index == len(self.parts) else index


def without_repeats(gate: Gate) -> Gate:
    """In series or in parallel with itself, a part adds nothing."""
    if len(set(gate.items)) == len(gate.items) or gate.rule == "k_of_n":
        return gate
    counts = dict(zip(gate.items, gate.counts, strict=True))
    need = sum(counts.values()) if gate.rule == "series" else 1
    return Gate(need, tuple(counts), tuple(counts.values()), gate.name)
