"""The spell from a renewal to the next hidden failure, with the noticed failures and the repairs on the way."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter

import numpy as np

from rbd.laws.law import Array, Law
from rbd.laws.stages import summed
from rbd.numerics.periods import SAME
from rbd.numerics.quadrature import integrate
from rbd.numerics.sawtooth import panels_between

ENDED, FLOW, IN_REPAIR = range(3)
"""The curves of a spell: the chance that it is over, the rate of failures, and the chance of being in repair."""
MOST_CYCLES = 4000
NEGLIGIBLE_HAZARD = 36.0


class Spell(ABC):
    mean: float
    horizon: float
    """By then it has ended, but for a negligible chance."""
    breaks: tuple[float, ...]

    @abstractmethod
    def at(self, age: Array) -> Array:
        """Curve x age."""

    @abstractmethod
    def beyond(self, age: Array) -> Array:
        """The chance that it is not over, and the integrals of the other curves from a late age on."""


class OneLife(Spell):
    """Every failure is hidden, so it is one life, after a ``repair`` if there is one."""

    def __init__(self, life: Law, repair: Law | None) -> None:
        self._law, self._repair = summed(Counter([life, repair])) if repair else life, repair
        self.mean = self._law.mean()
        self.horizon = sum(float(one.time_at_hazard(np.array(NEGLIGIBLE_HAZARD))) for one in (life, repair) if one)
        self.breaks = (*self._law.breaks(), *(repair.breaks() if repair else ()))

    def at(self, age: Array) -> Array:
        _, ended, flow = self._law.curves(age)
        return np.array([ended, flow, self._repair.curves(age).r if self._repair else 0 * age])

    def beyond(self, age: Array) -> Array:
        lasting = self._law.curves(age).r
        return np.array([lasting, lasting, 0 * age])


class Wrapped:
    """The sum of a spell's curves over all earlier cycles, as if one had begun in each.

    ENDED counts the ends since the start of this cycle, and so reaches 1 at its end. Earlier cycles are summed once, at
    the nodes of some panels, and past MOST_CYCLES their sum is an integral.
    """

    def __init__(self, spell: Spell, cycle: float) -> None:
        self._spell, self._cycle = spell, cycle
        self._count = math.ceil(min(spell.horizon / cycle, MOST_CYCLES)) + 1
        self.breaks = np.array(spell.breaks) % cycle
        self._earlier = panels_between(self._summed, self.breaks[self.breaks > 0], np.array([cycle]), 0.0)
        ended = integrate(lambda age: self.at(age)[ENDED], self._earlier.edges, self.breaks).value
        self.lasting = (spell.mean + float(ended)) / cycle
        """How many of the spells are not over at the start of a cycle."""

    def at(self, age: Array) -> Array:
        """Within one cycle."""
        return np.asarray(self._spell.at(age) + self._earlier.interpolated(age))

    def _summed(self, age: Array) -> Array:
        spell, cycle = self._spell, self._cycle
        starts = cycle * np.arange(1, self._count)[:, None]
        total = np.zeros((3, len(age)))
        for some in np.array_split(starts, -(-starts.size * len(age) // 2**19)):
            total += spell.at((some * (1 + SAME / 1000) + age).ravel()).reshape(3, len(some), len(age)).sum(axis=1)
            total[ENDED] -= spell.at(some.ravel() * (1 - SAME / 1000))[ENDED].sum()
        rest = spell.beyond(age + (self._count - 0.5) * cycle) / cycle
        rest[ENDED] = age / cycle * spell.beyond(age / 2 + (self._count - 0.5) * cycle)[ENDED]
        return np.asarray(total + rest)
