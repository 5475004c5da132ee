"""The capacity of a part, as a function of the capacities of its items.

Amounts are whole numbers, so that equal sums are equal. None is above a ceiling, which stands for that much or more.
Each function has its ``levels``, rising from 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbd.errors import LimitError

Amounts = NDArray[np.int64]
Indices = NDArray[np.intp]

MOST_ENTRIES = 20_000_000
"""In all stages of one Table, and in the levels of one Bank."""


@dataclass(frozen=True, eq=False)
class Carrier:
    """Carries one amount while its part holds, and else nothing."""

    part: int
    amount: int

    @property
    def levels(self) -> Amounts:
        return np.array([0, self.amount])


@dataclass(frozen=True, eq=False)
class Bank:
    """Carriers of one amount, side by side. It is at level j while j of them hold; at the last, while that many do."""

    parts: tuple[int, ...]
    counts: tuple[int, ...]
    levels: Amounts


@dataclass(frozen=True, eq=False)
class Bottleneck:
    """The least of its items, each taken ``counts`` times."""

    items: tuple[Capacity, ...]
    counts: tuple[int, ...]
    levels: Amounts


class Stage(NamedTuple):
    """``following[state, level]`` is the state after an item that is at the level of this number."""

    item: Capacity
    following: Indices


@dataclass(frozen=True, eq=False)
class Table:
    """A decision diagram with many values. It starts in state 0, and ends at the level numbered ``outcome[state]``.

    Stages over the very same item stand for independent copies of it if it is ``copied``.
    """

    stages: tuple[Stage, ...]
    outcome: Indices
    levels: Amounts
    copied: frozenset[Capacity] = frozenset()


Capacity = Carrier | Bank | Bottleneck | Table


def items_in(capacity: Capacity) -> Sequence[Capacity]:
    """The capacities that it is made of, in order and once for each place. Copies have one place."""
    if not isinstance(capacity, Table):
        return capacity.items if isinstance(capacity, Bottleneck) else ()
    places = {item if item in capacity.copied else place: item for place, (item, _) in enumerate(capacity.stages)}
    return list(places.values())


def parts_in(capacity: Capacity) -> tuple[int, ...]:
    """The parts that carry in it, and not in its items."""
    return (capacity.part,) if isinstance(capacity, Carrier) else capacity.parts if isinstance(capacity, Bank) else ()


def in_series(items: Sequence[Capacity], counts: Sequence[int]) -> Bottleneck:
    levels = np.unique(np.concatenate([item.levels for item in items]))
    return Bottleneck(tuple(items), tuple(counts), levels[levels <= min(item.levels[-1] for item in items)])


def side_by_side(need: int, items: Sequence[Capacity], counts: Sequence[int], ceiling: int) -> Table:
    """The sum of the items while ``need`` of them carry anything, and else nothing. The largest are taken first."""
    banks: dict[int, list[tuple[int, int]]] = {}
    terms: list[Capacity] = []
    for item, count in zip(items, counts, strict=True):
        if isinstance(item, Carrier):
            banks.setdefault(item.amount, []).append((item.part, count))
        else:
            check_entries(count * 100)
            terms += [item] * count
    terms += [_bank(members, amount, need, ceiling) for amount, members in banks.items()]
    terms.sort(key=lambda term: -term.levels[1:2].sum())
    votes = need if need > 1 else 0
    if (ceiling + 1) * (votes + 1) >= 2**62:
        check_entries(MOST_ENTRIES + 1)
    sums = sound = np.zeros(1, np.int64)
    stages, entries = [], 0
    for term in terms:
        check_entries(entries := entries + len(sums) * len(term.levels))
        working = np.arange(len(term.levels)) if isinstance(term, Bank) else term.levels > 0
        keys = np.minimum(sums[:, None] + term.levels, ceiling) * (votes + 1)
        states, following = np.unique(keys + np.minimum(sound[:, None] + working, votes), return_inverse=True)
        stages.append(Stage(term, following.reshape(keys.shape)))
        sums, sound = np.divmod(states, votes + 1)
    levels, outcome = np.unique(np.where(sound == votes, sums, 0), return_inverse=True)
    copied = frozenset(item for item, count in zip(items, counts, strict=True) if count > 1)
    return Table(tuple(stages), outcome, levels, copied)


def _bank(members: list[tuple[int, int]], amount: int, need: int, ceiling: int) -> Bank:
    parts, counts = zip(*members, strict=True)
    enough = -(-ceiling // amount)
    check_entries(most := min(sum(counts), max(need, enough)))
    return Bank(parts, counts, np.minimum(np.minimum(np.arange(most + 1), enough) * amount, ceiling))


def check_entries(entries: int) -> None:
    if entries > MOST_ENTRIES:
        raise LimitError(
            "the capacities of this system add up in too many different ways; "
            "round them to fewer digits, or give fewer blocks a capacity"
        )
