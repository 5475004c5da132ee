"""Common random numbers: what a history draws follows from the seed and from its own number alone."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from rbd.laws.law import Array
from rbd.numerics.machine_code import native
from rbd.solvers.simulation.kernel.randomness import STEP, Exponentials, fill_exponentials, scrambled
from rbd.solvers.simulation.layout.rows import table

_FEW = 1 << 11
"""NumPy draws fewer numbers than this in the time that a call to compiled code takes."""


@dataclass(frozen=True)
class Luck:
    """The random numbers of the histories from the ``first`` on. A ``key`` has 63 bits."""

    key: int
    first: int = 0

    @classmethod
    def of(cls, seed: int, stream: int) -> Luck:
        return cls(int(np.random.SeedSequence(seed, spawn_key=[stream]).generate_state(1, np.uint64)[0]) >> 1)

    def after(self, histories: int) -> Luck:
        return Luck(self.key, self.first + histories)

    def apart(self, part: int, copies: int = 1) -> Luck:
        """Independent luck for a part of which each history has so many copies."""
        return Luck(Luck.of(self.key, part).key, self.first * copies)

    @property
    def seed(self) -> int:
        """For the event loop, which adds STEP for each further trajectory."""
        return (self.key + self.first * STEP + 2**63) % 2**64 - 2**63

    def uniforms(self, histories: int) -> Array:
        """One number from 0 to 1 for each."""
        return np.asarray((scrambled(np.arange(histories) * STEP + self.seed).view(np.uint64) >> 11) * 2.0**-53)

    def generator(self) -> np.random.Generator:
        """For a whole chunk of histories at once."""
        return _Generator(np.random.SFC64([self.key, self.first]))


class _Generator(np.random.Generator):
    """Nearly all that the laws draw is exponential. Compiled code does that several times as fast as NumPy."""

    def standard_exponential(self, size: Any) -> Array:  # type: ignore[override]
        numbers = np.empty(size)
        if numbers.size < _FEW:
            return super().standard_exponential(out=numbers)
        key = self.bit_generator.random_raw() >> 1
        native(fill_exponentials, True)(
            table(Exponentials, 1, numbers=numbers.ctypes.data, count=numbers.size, key=key)
        )
        return numbers
