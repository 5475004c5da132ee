"""A partition of the frontier's slots into groups of joined nodes, packed in 64-bit words.

Each slot has a few bits for the name of its group, which is the group's lowest slot. So equal partitions are equal
words. A slot that no node holds is alone in its group. The changes work on all slots of a word at once.
"""

from __future__ import annotations

import numpy as np

from rbd.structure.cores.frontier.states import Flags, States

FAILED = 0
"""Where nodes can fail, the lowest slot stays free and names the failed ones."""

NO_HEIR = 62


class Partition:
    """Where each slot lies in the words of a state. Up to 16 slots take one word, and up to 24 two."""

    def __init__(self, slots: int, nodes_fail: bool) -> None:
        self.nodes_fail = nodes_fail
        self.bits = 4 if slots <= 16 else 5 if slots <= 24 else 6 if slots <= 60 else 7
        self.mask, self.in_a_word = 2**self.bits - 1, 64 // self.bits
        self.words = -(-slots // self.in_a_word)
        self.ones = sum(1 << place * self.bits for place in range(self.in_a_word))
        self._low, self._ones = np.uint64(self.ones * (self.mask >> 1)), np.uint64(self.ones)
        self._slot_at = np.full((self.words, 65), NO_HEIR, np.uint64)
        """By the word, and by one more than a slot's lowest bit."""
        self._slot_at[:, 1 : self.in_a_word * self.bits : self.bits] = self._slots()

    def start(self) -> States:
        """One state, with every slot alone."""
        shifts = np.arange(self.in_a_word, dtype=np.uint64) * np.uint64(self.bits)
        start: States = (self._slots() << shifts).sum(axis=1, keepdims=True)
        return start

    def name(self, slot: int, states: States) -> States:
        word, shift = self._place(slot)
        names: States = states[word] >> shift
        names &= self.mask
        return names

    def fail(self, slot: int, states: States) -> None:
        """The slot must be alone."""
        word, shift = self._place(slot)
        states[word] ^= slot << shift

    def join(self, one: int, other: int, states: States) -> tuple[States, States]:
        """Merge the groups of two slots, unless a node has failed. Returns the name that gave way, and its new one."""
        names = self.name(one, states), self.name(other, states)
        old, new = np.maximum(*names), np.minimum(*names)
        if self.nodes_fail:
            old *= new != FAILED
        members = self._zero(states ^ old * self._ones)
        members *= old ^ new
        states ^= members
        return old, new

    def isolate(self, slot: int, states: States) -> States:
        """Take a slot out of its group. Returns the new name of a group that it named, and else NO_HEIR."""
        word, shift = self._place(slot)
        members = self._others(slot, states)
        heirs = [
            slots.take(np.bitwise_count(row ^ row - 1), mode="clip")
            for slots, row in zip(self._slot_at[word:], members[word:], strict=True)
        ]
        heir: States = heirs.pop()
        for earlier in reversed(heirs):
            heir = np.where(earlier == NO_HEIR, heir, earlier)
        members *= heir ^ slot
        states ^= members
        row = states[word]
        row &= 2**64 - 1 - (self.mask << shift)
        row |= slot << shift
        return heir

    def names_no_other(self, slot: int, states: States) -> Flags:
        members = self._others(slot, states)
        alone: Flags = members[0] == 0 if self.words == 1 else ~members.any(axis=0)
        return alone

    def fail_if_alone(self, slot: int, states: States) -> None:
        word, shift = self._place(slot)
        members = self._zero(states ^ slot * self.ones)
        alone = members[word] == 1 << shift
        for later in members[word + 1 :]:
            alone &= later == 0
        states[word] ^= alone * np.uint64(slot << shift)

    def _others(self, slot: int, states: States) -> States:
        """A one in each other slot that bears this one's name."""
        word, shift = self._place(slot)
        members = self._zero(states ^ slot * self.ones)
        members[word] &= 2**64 - 1 - (1 << shift)
        return members

    def _place(self, slot: int) -> tuple[int, int]:
        return slot // self.in_a_word, slot % self.in_a_word * self.bits

    def _slots(self) -> States:
        return np.arange(self.words * self.in_a_word, dtype=np.uint64).reshape(self.words, -1)

    def _zero(self, words: States) -> States:
        """A one in each slot that is zero. Adding all ones to its low bits carries into its top bit unless they are."""
        zero: States = words & self._low
        zero += self._low
        zero |= words
        zero >>= self.bits - 1
        zero &= self._ones
        zero ^= self._ones
        return zero
