"""A partition of the frontier's slots into groups of joined nodes, packed in 64-bit words.

Each slot has a few bits for the name of its group, which is the group's lowest slot. So equal partitions are equal
words. A slot that no node holds is alone in its group. The changes work on all slots of a word at once.
Where nodes can fail, the lowest slot stays free and names the failed ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rbd.structure.cores.frontier.states import Flags, States, word

NO_HEIR = 62


class _Place(NamedTuple):
    """Where a slot lies, and words for the work on it."""

    row: int
    shift: States
    own: States
    """Its name in its place, which is also what fails it while it is alone."""
    one: States
    but_one: States
    but_place: States
    everywhere: States
    """Its name in every place."""


class Partition:
    """Where each slot lies in the words of a state. Up to 16 slots take one word, and up to 24 two."""

    def __init__(self, slots: int, nodes_fail: bool) -> None:
        self.nodes_fail = nodes_fail
        bits = 4 if slots <= 16 else 5 if slots <= 24 else 6 if slots <= 60 else 7
        mask, in_a_word = 2**bits - 1, 64 // bits
        ones = sum(1 << place * bits for place in range(in_a_word))
        self._mask, self._ones, self._low, self._top = map(word, (mask, ones, ones * (mask >> 1), bits - 1))
        self._places = []
        for slot in range(slots):
            shift = slot % in_a_word * bits
            words = shift, slot << shift, 1 << shift, ~(1 << shift), ~(mask << shift), slot * ones
            self._places.append(_Place(slot // in_a_word, *map(word, words)))
        names = np.arange(-(-slots // in_a_word) * in_a_word, dtype=np.uint64).reshape(-1, in_a_word)
        self.start: States = (names << np.arange(in_a_word, dtype=np.uint64) * word(bits)).sum(axis=1, keepdims=True)
        """One state, with every slot alone."""
        self._slot_at = np.full((len(names), 65), NO_HEIR, np.uint64)
        """By the word, and by one more than a slot's lowest bit."""
        self._slot_at[:, 1 : in_a_word * bits : bits] = names

    def name(self, slot: int, states: States) -> States:
        place = self._places[slot]
        names: States = states[place.row] >> place.shift
        names &= self._mask
        return names

    def fail(self, slot: int, states: States) -> None:
        """The slot must be alone."""
        row = states[self._places[slot].row]
        row ^= self._places[slot].own

    def join(self, one: int, other: int, states: States) -> tuple[States, States]:
        """Merge the groups of two slots, unless a node has failed. Returns the name that gave way, and its new one."""
        names = self.name(one, states), self.name(other, states)
        old, new = np.maximum(*names), np.minimum(*names)
        if self.nodes_fail:
            old *= np.minimum(new, word(1))
        everywhere, renaming = old * self._ones, old ^ new
        for at in range(len(states)):
            row = states[at]
            members = self._zero(row ^ everywhere)
            members *= renaming
            row ^= members
        return old, new

    def isolate(self, slot: int, states: States) -> States:
        """Take a slot out of its group. Returns the new name of a group that it named, and else NO_HEIR."""
        place, heir = self._places[slot], None
        for at, members in enumerate(self._others(place, states), place.row):
            lowest: States = self._slot_at[at].take(np.bitwise_count(members ^ members - word(1)), mode="clip")
            heir = lowest if heir is None else np.where(heir == word(NO_HEIR), lowest, heir)
            members *= heir ^ word(slot)
            row = states[at]
            row ^= members
        row = states[place.row]
        row &= place.but_place
        row |= place.own
        assert heir is not None
        return heir

    def names_no_other(self, slot: int, states: States) -> Flags:
        members, *later = self._others(self._places[slot], states)
        for more in later:
            members |= more
        alone: Flags = members == word(0)
        return alone

    def fail_if_alone(self, slot: int, states: States) -> None:
        place = self._places[slot]
        row = states[place.row]
        alone = self._zero(row ^ place.everywhere) == place.one
        for at in range(place.row + 1, len(states)):
            alone &= self._zero(states[at] ^ place.everywhere) == word(0)
        row ^= alone * place.own

    def _others(self, place: _Place, states: States) -> list[States]:
        """From the slot's own word on: a one in each other slot that bears its name."""
        members = [self._zero(states[at] ^ place.everywhere) for at in range(place.row, len(states))]
        members[0] &= place.but_one
        return members

    def _zero(self, words: States) -> States:
        """A one in each slot that is zero. Adding all ones to its low bits carries into its top bit unless they are."""
        zero: States = words & self._low
        zero += self._low
        zero |= words
        zero >>= self._top
        zero &= self._ones
        zero ^= self._ones
        return zero
