"""The lifetime of a gate is one of its items' lifetimes: that of a certain rank. Copies are not drawn one by one."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Array, Law

COPIES_PER_DRAW = 16
"""Inverting a law can cost far more than drawing from it, so it must save this many draws."""


def can_invert(law: Law) -> bool:
    """A sum of stages can always be drawn, but its curve may lie past the limits of convolution."""
    try:
        law.time_at_hazard(np.ones(1))
    except LimitError:
        return False
    return True


@dataclass(frozen=True)
class Ranked:
    """The ``rank``-th shortest lifetime or, if ``longest``, the ``rank``-th longest.

    Its items are copies of ``laws``, which it draws itself, and ``inputs``, which are parts with their counts.
    """

    rank: int
    longest: bool
    laws: tuple[tuple[Law, int], ...]
    inputs: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of(cls, need: int, laws: Sequence[tuple[Law, int]], inputs: Sequence[tuple[int, int]] = ()) -> Ranked:
        """For a gate that holds while ``need`` of its items do, ranked from the nearer end."""
        fatal = sum(count for _, count in (*laws, *inputs)) - need + 1
        return cls(min(need, fatal), need < fatal, tuple(laws), tuple(inputs))

    @cached_property
    def draws(self) -> list[int]:
        """How many lifetimes it draws of each law, for one of its own."""
        return [self._kept(law, count) for law, count in self.laws]

    def lives(self, random: np.random.Generator, size: int, given: Iterable[Array]) -> Array:
        """``given`` has, for each input, ``size`` lifetimes for each of its copies."""
        if self.rank < 1:
            return np.full(size, math.inf if self.longest else 0.0)
        if self._alone and self.draws == [1]:
            return self._one_of_many(random, size)
        blocks = (block.reshape(-1, size) for block in itertools.chain(given, self._drawn(random, size)))
        if self.rank > 1:
            rows = np.concatenate(list(blocks))
            place = len(rows) - self.rank if self.longest else self.rank - 1
            rows.partition(place, axis=0)
            return np.array(rows[place])
        pick = np.maximum if self.longest else np.minimum
        best = None
        for block in blocks:
            row: Array = block[0] if len(block) == 1 else pick.reduce(block)
            best = row if best is None else pick(best, row)
        assert best is not None
        return best

    @property
    def _alone(self) -> bool:
        return len(self.laws) == 1 and not self.inputs

    def _kept(self, law: Law, count: int) -> int:
        kept = 1 if self._alone else max(self.rank, 1)
        return kept if count > COPIES_PER_DRAW * kept and can_invert(law) else count

    def _one_of_many(self, random: np.random.Generator, size: int) -> Array:
        """At a given rank among equal copies, the unreliability follows a beta law."""
        ((law, count),) = self.laws
        if count == 1:
            return law.sample(random, size)
        odds = random.standard_gamma(self.rank, size) / random.standard_gamma(count - self.rank + 1, size)
        return law.time_at_hazard(np.log1p(1 / odds if self.longest else odds))

    def _drawn(self, random: np.random.Generator, size: int) -> Iterator[Array]:
        """Of many copies only the outermost can matter, and the gaps between those are independent (Rényi)."""
        for (law, count), kept in zip(self.laws, self.draws, strict=True):
            if kept == count:
                yield law.sample(random, count * size)
            else:
                gaps = random.standard_exponential((kept, size)) / (count - np.arange(kept))[:, None]
                hazard = np.cumsum(gaps, axis=0).ravel()
                yield law.time_at_hazard(-np.log(-np.expm1(-hazard)) if self.longest else hazard)
