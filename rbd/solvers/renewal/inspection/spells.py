"""The spell from a renewal to the next hidden failure, with the noticed failures and the repairs on the way."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter

import numpy as np

from rbd.laws.bounded import Fixed
from rbd.laws.law import Array, Law
from rbd.laws.stages import summed
from rbd.numerics.periods import SAME
from rbd.numerics.quadrature import integrate
from rbd.numerics.sawtooth import TOLERANCE, panels_between
from rbd.solvers.renewal.equations import DOWN, FAILURES, KNOWN_DOWN
from rbd.solvers.renewal.from_new import FromNew
from rbd.solvers.renewal.upkeep import NEVER, Upkeep

ENDED, FLOW, IN_REPAIR = range(3)
"""The curves of a spell: the chance that it is over, the rate of failures, and the chance of being in repair."""
MOST_CYCLES = 4000
NEGLIGIBLE_HAZARD = 36.0


class Spell(ABC):
    mean: float
    horizon: float
    """By then it has ended, but for a negligible chance."""
    breaks: tuple[float, ...]
    accuracy = 0.0
    felt = 1.0
    """The share of its failures that take the block down: what is noticed and put right at once does not."""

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


class ManyLives(Spell):
    """Only a share of the failures is ``hidden``, and the others are repaired. It is solved up to the time ``end``."""

    def __init__(self, life: Law, repair: Law | None, hidden: float, repaired_first: bool, end: float) -> None:
        self._hidden, self._repair_time = hidden, repair.mean() if repair else 0.0
        self.felt = 1.0 if self._repair_time else hidden
        spread = repair.variance() / self._repair_time if repair and self._repair_time else 0.0
        self._rest_of_repair = (self._repair_time + spread) / 2 if spread < math.inf else self._repair_time
        self.mean = (life.mean() + self._repair_time) / hidden
        self.horizon = NEGLIGIBLE_HAZARD * self.mean * (1 - hidden) + 2 * OneLife(life, repair).horizon
        block = Upkeep(life, repair or Fixed(0.0), NEVER, hidden, 1 - hidden, starts_in_repair=repaired_first)
        self._end = min(self.horizon, end)
        self._process = FromNew(block, self._end, [min(self._repair_time or life.mean(), self._end) / 4])
        self.breaks, self.accuracy = tuple(self._process.breaks(self._end)), self._process.accuracy

    def at(self, age: Array) -> Array:
        curves = self._process.curves(np.minimum(age, self._end))
        ended = np.maximum(curves[DOWN] - curves[KNOWN_DOWN], 0.0)
        return np.array([ended, curves[FAILURES], curves[KNOWN_DOWN]])

    def beyond(self, age: Array) -> Array:
        ended, _, in_repair = self.at(age)
        lasting = np.maximum(1 - ended, 0.0)
        failures = lasting / self._hidden
        repairs = failures * (1 - self._hidden) * self._repair_time + in_repair * self._rest_of_repair
        return np.where(age < self.horizon, [lasting, failures, repairs], 0.0)


class Wrapped:
    """The sum of a spell's curves over all earlier cycles, as if one had begun in each.

    ENDED counts the ends since the start of this cycle, and so reaches 1 at its end. Earlier cycles are summed once, at
    the nodes of some panels, and past MOST_CYCLES their sum is an integral.
    """

    def __init__(self, spell: Spell, cycle: float) -> None:
        self._spell, self._cycle = spell, cycle
        self._count = math.ceil(min(spell.horizon / cycle, MOST_CYCLES)) + 1
        self.breaks = np.array(spell.breaks) % cycle
        breaks, tolerance = self.breaks[self.breaks > 0], max(TOLERANCE, 10 * spell.accuracy)
        self._earlier = panels_between(self._summed, breaks, np.array([cycle]), 0.0, tolerance=tolerance)
        ended = integrate(lambda age: self.at(age)[ENDED], self._earlier.edges, breaks, tolerance / 100).value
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
