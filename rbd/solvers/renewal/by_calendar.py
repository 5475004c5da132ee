"""A block that is replaced by the calendar: each period is a start as new, after the outage of the replacement."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.numerics.periods import Calendars, stands_for
from rbd.solvers.contract import Process
from rbd.solvers.renewal.equations import DOWN, KNOWN_DOWN, REPLACEMENTS
from rbd.solvers.renewal.from_new import FromNew
from rbd.solvers.renewal.upkeep import Upkeep

_JUST_BEFORE = 1 - 1e-12
"""A replacement forestalls a failure at the same instant."""


class ByCalendar(Process):
    """From new the first period has no outage; in the ``settled`` cycle it has one like all others."""

    accuracy = FromNew.accuracy

    def __init__(self, block: Upkeep, settled: bool, end: float = math.inf, times: Sequence[float] = ()) -> None:
        self.block, self._settled = block, settled
        self.period = block.every if settled else None
        ages = self._ages(np.array(times, float))
        longest = 2.0 ** math.ceil(math.log2(min(end, block.every - block.early)))  # so that near periods share it
        self._spell = FromNew(replace(block, every=math.inf, early=0.0), longest, ages[ages > 0].tolist())

    @property
    def pace(self) -> float:
        return self._spell.pace

    @property
    def calendars(self) -> Calendars:
        every, due = self.block.every, self.block.every - self.block.early
        ages = (self.block.duration + age for age in (0.0, *self._spell.breaks(due)))
        return Calendars([(due + age, every) for age in {0.0, *ages}], self.period, self.pace)

    def at(self, t: Array) -> Curves:
        ages = self._ages(t)
        up, down, flow = self._spell.at(np.maximum(ages, 0.0))
        return Curves(np.where(ages < 0, 0.0, up), np.where(ages < 0, 1.0, down), np.where(ages < 0, 0.0, flow))

    def apparent(self, t: Array) -> Array | None:
        ages = self._ages(t)
        known = self._spell.apparent(np.maximum(ages, 0.0))
        return None if known is None else np.where(ages < 0, 1.0, known)

    def breaks(self, end: float) -> Array:
        numbers = np.arange(math.floor(end / self.block.every) + 3.0)
        starts, inner = self._starts(numbers), self._spell.breaks(self.block.every - self.block.early)
        within = starts[:, None] + inner
        within = within[within < self._due(numbers[:, None] + 1)]
        times = np.unique(np.concatenate([self._due(numbers), starts, within]))
        return np.asarray(times[(times > 0) & (times <= end)])

    def outages(self, t: Array) -> Array:
        numbers, inner = self._numbers(t), self._spell.breaks(self.block.every)
        starts = self._starts(numbers)
        chances = stands_for(t[:, None], starts[:, None] + inner) @ self._spell.outages(inner)
        due = stands_for(t, self._due(numbers)) & (t > 0) & (self.block.duration > 0)
        spells = t[due] - self._starts(numbers[due] - 1)
        chances[due] += self._spell.at(np.minimum(spells, self.block.every - self.block.early) * _JUST_BEFORE).r
        return np.asarray(chances)

    def totals(self, end: float, discount: float) -> Array:
        """As ``FromNew.totals``. A replacement that is due at the very end counts."""
        every, duration, early = self.block.every, self.block.duration, self.block.early
        count = int(self._numbers(np.array([end]))[0])
        whole = (every - duration) * _JUST_BEFORE
        if self._settled:
            return count * self._period(whole, duration, 0.0)
        totals = self._spell.totals(min(end, (every - early) * _JUST_BEFORE), discount)
        if count > 1:
            decay = -discount * every
            worth = math.expm1(decay * (count - 1)) / math.expm1(decay) if discount else count - 1
            totals += math.exp(decay + discount * early) * worth * self._period(whole, duration, discount)
        if count:
            rest = end - (due := count * every - early)
            totals += math.exp(-discount * due) * self._period(rest - duration, min(rest, duration), discount)
        return totals

    def _period(self, spell: float, outage: float, discount: float) -> Array:
        totals = math.exp(-discount * outage) * self._spell.totals(spell, discount)
        totals[[DOWN, KNOWN_DOWN]] += -math.expm1(-discount * outage) / discount if discount else outage
        totals[REPLACEMENTS] += 1
        return totals

    def _numbers(self, t: Array) -> Array:
        """Of the periods that hold these times, safe against rounding at their very starts."""
        numbers = np.round((t + self.block.early) / self.block.every)
        return np.asarray(numbers - (self._due(numbers) > t))

    def _due(self, numbers: Array) -> Array:
        return np.asarray(numbers * self.block.every - self.block.early)

    def _starts(self, numbers: Array) -> Array:
        late = self.block.duration - self.block.early
        return np.asarray(numbers * self.block.every + late * ((numbers > 0) | self._settled))

    def _ages(self, t: Array) -> Array:
        """Below 0 during an outage."""
        return np.asarray(t - self._starts(self._numbers(t)))
