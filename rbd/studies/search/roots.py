"""Where a function of one parameter changes sign, with no first guess and no knowledge of its domain.

Whole numbers and floats are searched alike, as integers: a float stands for its rank among all floats. Bisection then
takes at most 64 steps between any two values, and ends on neighbours, so a tiny answer has all its digits.
The Illinois form of false position is that of Dowell and Jarratt, BIT 11 (1971).
"""

from __future__ import annotations

import math
import struct
from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

LARGEST_COUNT = 2**50

_STEPS_AWAY = 10
_FAR_NEARER = 100
_BEYOND = 1.25
_A_FACTOR_OF_TWO = 2**52
_EXPONENTS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 30, 50, 100, 200, 300)
_SIZES = (1.0, 0.5, 2.0, 0.25, 5.0, 0.75, *(10.0 ** (sign * power) for power in _EXPONENTS for sign in (-1, 1)))
_COUNTS = (1, *(step << power for power in range(LARGEST_COUNT.bit_length() - 1) for step in (2, 3)))


class Axis(NamedTuple):
    """The values that a parameter can have, as integers. A search ends on two within ``step``."""

    whole: bool
    step: int = 1

    def rank(self, value: float) -> int:
        if self.whole:
            return round(value)
        bits: int = struct.unpack("<q", struct.pack("<d", abs(value)))[0]
        return -bits if value < 0 else bits

    def value(self, rank: int) -> float:
        return rank if self.whole else math.copysign(struct.unpack("<d", struct.pack("<q", abs(rank)))[0], rank)

    def landmarks(self) -> list[int]:
        """Values to try, likely ones first."""
        values = (*_COUNTS, 0) if self.whole else (*_SIZES, 0.0, *(-size for size in _SIZES))
        return [self.rank(value) for value in values]

    def last_resorts(self) -> list[int]:
        """More values, for a domain so narrow that it holds no landmark."""
        values = range(1000) if self.whole else (n * 10.0**power for power in range(-7, 6) for n in range(10, 100))
        return [self.rank(value) for value in values]


class Scan:
    """Samples a margin, which is None outside its domain. The domain is taken to be one interval."""

    def __init__(self, margin: Callable[[float], float | None], axis: Axis, blurred: Callable[[], bool] = bool) -> None:
        """``blurred`` says when a margin has been met whose sign is in doubt, so that the scan can come no nearer."""
        self.axis, self._blurred = axis, blurred
        self.samples: dict[int, float] = {}
        self.open_ends: set[int] = set()
        """The ends of the scan that are not ends of the domain."""
        self._margin = margin

    def enter(self, guess: float | None) -> bool:
        """Find any value in the domain."""
        first = [] if guess is None else [self.axis.rank(guess)]
        return any(self._try(rank) for rank in (*first, *self.axis.landmarks(), *self.axis.last_resorts()))

    def crossing(self) -> tuple[int, int] | None:
        """Two ranks, neighbours unless it is blurred, with a negative margin at just one; None if there are none."""
        bracket = self._spread() or self._look_between()
        return bracket and self._narrowed(*bracket)

    def far_end(self, met: int, way: int, go_on: Callable[[], bool]) -> float | None:
        """The last value beyond the rank ``met`` whose margin is not negative, if one that is lies near enough."""
        start = self.axis.value(met)
        for steps in range(_STEPS_AWAY):
            rank = self.axis.rank(start + way * 2**steps if self.axis.whole else start * 3.0 ** (way * (steps + 1)))
            if not (go_on() and self._try(rank)):
                return None
            if self.samples[rank] < 0:
                return self.axis.value(self._narrowed(min(met, rank), max(met, rank))[way < 0])
            met = rank
        return None

    def closest(self) -> int:
        """The rank with the margin nearest to zero. Among equals, an end of the scan."""
        ends = min(self.samples), max(self.samples)
        return min(sorted(self.samples), key=lambda rank: (abs(self.samples[rank]), rank not in ends))

    def _try(self, rank: int) -> bool:
        if rank not in self.samples and (margin := self._margin(self.axis.value(rank))) is not None:
            self.samples[rank] = margin
        return rank in self.samples

    def _bracket(self) -> tuple[int, int] | None:
        pairs = pairwise(sorted(self.samples))
        return next(((a, b) for a, b in pairs if (self.samples[a] < 0) != (self.samples[b] < 0)), None)

    def _spread(self) -> tuple[int, int] | None:
        """Step outwards over the landmarks, first at the end that is nearer to a change of sign."""
        (start,) = self.samples
        marks = sorted(set(self.axis.landmarks()) - {start})
        split = bisect_left(marks, start)
        ahead = {1: marks[split:], -1: marks[:split][::-1]}
        walked = {1: [start], -1: [start]}
        while ahead and not self._bracket():
            way = min(ahead, key=lambda way: (abs(self.samples[walked[way][-1]]), len(walked[way])))
            if not ahead[way] or self._futile([self.samples[rank] for rank in walked[way]]):
                self.open_ends.add(walked[way][-1])
                del ahead[way]
            elif self._crosses_before(ahead[way][0], walked[way]):
                break
            elif self._try(rank := ahead[way].pop(0)):
                walked[way].append(rank)
            else:
                self._approach_edge(walked[way][-1], rank)
                del ahead[way]
        return self._bracket()

    def _crosses_before(self, landmark: int, walked: list[int]) -> bool:
        """Where values are costly, look first a little beyond the zero to which the last two samples point."""
        if self.axis.step == 1 or len(walked) < 2:
            return False
        before, last = walked[-2:]
        fall = self.samples[before] - self.samples[last]
        share = _BEYOND * self.samples[last] / fall * (last - before) / (landmark - last) if fall else 0.0
        return 0 < share < 0.5 and self._try(last + int(share * (landmark - last))) and bool(self._bracket())

    def _futile(self, margins: list[float]) -> bool:
        """Whether a count has had all its effect, or leads steadily away. Large counts are costly to try."""
        if not self.axis.whole or len(margins) < 3:
            return False
        had_effect = not math.isclose(min(self.samples.values()), max(self.samples.values()), rel_tol=1e-9)
        steady = all(math.isclose(margin, margins[-1], rel_tol=1e-14) for margin in margins[-3:])
        away = [abs(before) < abs(after) for before, after in pairwise(margins[-_STEPS_AWAY - 1 :])]
        return (had_effect and steady) or sum(away) == _STEPS_AWAY

    def _approach_edge(self, inside: int, outside: int) -> None:
        """Close in on the end of the domain. Most often that is the landmark itself."""
        if not self._try(inside + (1 if outside > inside else -1)):
            return
        near = 1 if self.axis.step == 1 else _A_FACTOR_OF_TWO  # an axis is coarse where values are costly
        while abs(outside - inside) > near and not self._bracket():
            middle = (inside + outside) // 2
            inside, outside = (middle, outside) if self._try(middle) else (inside, middle)

    def _look_between(self) -> tuple[int, int] | None:
        """A margin that is not monotone may cross zero between samples: follow its peak or dip as far as it goes."""
        while not self._bracket():
            ranks, best = sorted(self.samples), self.closest()
            place = ranks.index(best)
            if not 0 < place < len(ranks) - 1:
                return None
            further = max(ranks[place - 1], ranks[place + 1], key=lambda rank: abs(rank - best))
            if abs(further - best) < (2 if self.axis.whole else 2**24) or not self._try((best + further) // 2):
                return None
        return self._bracket()

    def _narrowed(self, low: int, high: int) -> tuple[int, int]:
        """A secant from outside, or else false position in its Illinois form.

        It bisects whenever three steps have not halved the bracket, unless the last came far nearer to zero.
        """
        at_low, at_high, moved = self.samples[low], self.samples[high], 0
        widths, misses = [math.inf] * 3, [math.inf]
        while high - low > self.axis.step and (self.axis.whole or not self._blurred()):
            misses.append(min(abs(self.samples[low]), abs(self.samples[high])))
            slow = high - low > widths[-3] / 2 and not misses[-1] < misses[-2] / _FAR_NEARER
            widths.append(high - low)
            if slow or not 0 < abs(at_low - at_high) < math.inf:
                share = 0.5
            else:
                share = self._secant(low, high) or at_low / (at_low - at_high)
            least = max(self.axis.step // 2, 1)
            rank = min(max(low + int(share * (high - low)), low + least), high - least)
            rank = next((near for near in (rank, low + 1, high - 1) if self._try(near)), low)
            if rank == low:
                break
            if (self.samples[rank] < 0) == (self.samples[low] < 0):
                low, at_low, at_high, moved = rank, self.samples[rank], at_high / (1 + (moved < 0)), -1
            else:
                high, at_high, at_low, moved = rank, self.samples[rank], at_low / (1 + (moved > 0)), 1
        return low, high

    def _secant(self, low: int, high: int) -> float | None:
        """The share of the bracket at which a line through its better end and a near sample outside it is zero."""
        end = min(low, high, key=lambda rank: abs(self.samples[rank]))
        outside = (rank for rank in self.samples if 0 < (low - rank if end == low else rank - high) < high - low)
        other = min(outside, key=lambda rank: abs(rank - end), default=end)
        if not (fall := self.samples[other] - self.samples[end]):
            return None
        share = (end - low + (end - other) * self.samples[end] / fall) / (high - low)
        return share if 0 < share < 1 else None
