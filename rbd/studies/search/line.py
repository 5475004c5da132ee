"""The lowest point of a function of one parameter, with no knowledge of its scale or its domain.

It walks outwards with strides that double on a logarithmic scale, looks into the gaps that could hide a dip, and closes
in by parabolas and golden sections (Brent, "Algorithms for Minimization without Derivatives", 1973, chapter 5).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import count, pairwise, zip_longest
from typing import Literal

FLAT = 1e-7
"""Heights are logarithms. Those as close as this are equal, since numerical integration tells them apart no better."""
MOST_COUNT = 2**20

_FAR_WORSE = 1.5
_WORTH_A_LOOK = 1e-4
_ROUNDING = 2e-13
_GOLDEN = 0.381966
_MOST_STEPS = 90

End = Literal["", "grows", "shrinks", "edge", "flat"]
"""Where a lowest point lies: in a valley, at a size without bound or near 0, at the domain's edge, or anywhere."""


class Line:
    """``height`` is infinite outside the domain, and ``blur`` gives the error that the heights have had so far.

    An ``endless`` parameter has a height at infinity too.
    """

    def __init__(self, height: Callable[[float], float], whole: bool, blur: Callable[[], float], endless: bool) -> None:
        self._height, self.whole, self._blur, self._endless = height, whole, blur, endless
        self.heights: dict[float, float] = {}

    def at(self, value: float) -> float:
        if value not in self.heights:
            self.heights[value] = self._height(value)
        return self.heights[value]

    def nearby(self, start: float) -> float:
        """The bottom of the valley that a value lies in."""
        self._walk(start, thorough=False)
        return self._closed_in(self._best)

    def lowest(self, start: float, usual: float) -> tuple[float, End]:
        """Over the whole domain. The walk begins at the ``usual`` value if the ``start`` is far out or 0."""
        self.at(start)
        near = self.whole or (start and usual and 1e-3 < start / usual < 1e3)
        origin = start if near or self.at(usual or 1.0) == math.inf else usual or 1.0
        self._walk(origin, thorough=True)
        if not self.whole and self.at(0.0) < math.inf and self.at(-origin) < math.inf:
            self._walk(-origin, thorough=True)
        never = self.at(math.inf) if self._endless else math.inf
        self.heights.pop(math.inf, None)
        self._fill_gaps()
        for dip in self._dips():
            self._closed_in(dip)
        best = self._tidied(self._best)
        if never <= self.heights[best] + self._tie:
            return math.inf, "grows"
        return self._placed(best) if self._varies else (best if self.whole else start, "flat")

    @property
    def _tie(self) -> float:
        return FLAT + self._blur()

    @property
    def _best(self) -> float:
        return min(self.heights, key=lambda value: (self.heights[value], abs(value)))

    @property
    def _varies(self) -> bool:
        heights = [height for height in self.heights.values() if height < math.inf]
        return max(heights) - min(heights) > self._tie

    def _walk(self, start: float, thorough: bool) -> None:
        self.at(start)
        for _ in zip_longest(self._strides(start, 1, thorough), self._strides(start, -1, thorough)):
            pass

    def _strides(self, start: float, way: int, thorough: bool) -> Iterator[None]:
        """One step for each item, until the heights rise for good or settle."""
        heights = [self.heights[start]]
        for stride in (2**step - 1 for step in count(1)):
            if self.whole:
                value = max(start + way * stride, 0)
            elif (
                abs(math.log2(abs(start) or 1.0) + (power := way * stride / (1 if thorough else 8))) < 990 > abs(power)
            ):
                value = (start or 1.0) * 2.0**power
            else:
                return
            heights.append(self.at(value))
            yield
            rises = [later > earlier + self._tie for earlier, later in pairwise(heights[-3:])]
            if heights[-1] == math.inf or (self.whole and not 0 < value < MOST_COUNT):
                return
            far = heights[-1] > self.heights[self._best] + _FAR_WORSE or (self.whole and rises == [True, True])
            if rises[-1] and (far or not thorough):
                return
            settled = len(heights) > 2 and max(heights[-3:]) - min(heights[-3:]) <= self._tie
            if settled and (way > 0 if self.whole else self._varies or not thorough):
                return

    def _fill_gaps(self) -> None:
        """A dip may be a few times as deep as the change across its gap. Far from any valley, look more closely."""
        for _ in range(_MOST_STEPS):
            best, ends = self.heights[self._best], [one for one in sorted(self.heights) if self.heights[one] < math.inf]
            in_valley = min(self.heights[ends[0]], self.heights[ends[-1]]) > best + _WORTH_A_LOOK
            widest = 2.1 if in_valley or self._blur() else 1.45
            gaps = [
                (lower, a, b)
                for a, b in pairwise(sorted(self.heights))
                if a and b and (a < 0) == (b < 0) and max(a / b, b / a) > widest and not (self.whole and b - a < 2)
                if (change := abs(self.heights[a] - self.heights[b])) > _WORTH_A_LOOK + self._blur()
                if (lower := min(self.heights[a], self.heights[b])) - best < min(change, _FAR_WORSE / 3)
            ]
            if not gaps:
                return
            self.at(self._between(*min(gaps)[1:], 0.5))

    def _dips(self) -> list[float]:
        """The few samples that lie below both neighbours, and might lead below the best."""
        values, best = sorted(self.heights), self._best
        dips = [
            value
            for before, value, after in zip(values, values[1:], values[2:], strict=False)
            if (rise := min(self.heights[before], self.heights[after]) - self.heights[value]) > self._tie
            and self.heights[value] - self.heights[best] < 3 * rise
        ]
        return list(dict.fromkeys([best, *sorted(dips, key=self.heights.__getitem__)[:3]]))

    def _between(self, near: float, far: float, share: float) -> float:
        if near and far and (near < 0) == (far < 0) and not 1 / 3 < far / near < 3:
            value = math.copysign(abs(near) ** (1 - share) * abs(far) ** share, near)
        else:
            value = near + share * (far - near)
        return min(max(round(value), min(near, far) + 1), max(near, far) - 1) if self.whole else value

    def _closed_in(self, best: float) -> float:
        """Until each neighbour is as low as rounding allows, or as near. Common random numbers cancel most error."""
        widths = [math.inf] * 3
        for _ in range(_MOST_STEPS):
            values, height = sorted(self.heights), self.heights[best]
            place, blur = values.index(best), self._blur()
            near = 1 if self.whole else abs(best) * (0.03 if blur else 1e-10)
            neighbours = [values[other] for other in (place - 1, place + 1) if 0 <= other < len(values)]
            rounding = _ROUNDING + blur / 20
            sides = [one for one in neighbours if abs(one - best) > near and self.heights[one] - height > rounding]
            twins = [one for one in values if abs(self.heights[one] - height) <= rounding and one != best]
            if len(twins) == 1 and twins[0] in neighbours and abs(twins[0] - best) > near:
                value = self._between(best, twins[0], 0.5)  # two that are level may face each other across a valley
            elif not sides or (not self.whole and (not best or len(neighbours) == 1)):
                break
            else:
                widths.append(neighbours[-1] - neighbours[0])
                side = max(sides, key=lambda one: abs(one - best))
                slow = self.whole or blur or widths[-1] > widths[-4] / 2
                share = 0.5 if self.heights[side] - height > 1e3 else _GOLDEN
                value = (None if slow else self._vertex(best, neighbours, side)) or self._between(best, side, share)
            if value in self.heights:
                break
            best = value if self.at(value) < height else best
        return best

    def _vertex(self, best: float, neighbours: list[float], side: float) -> float | None:
        """Of the parabola through the three lowest around; once that is the best itself, a step beside it."""
        values = sorted(self.heights)
        place = values.index(best)
        around = [one for one in values[max(place - 2, 0) : place + 3] if one != best]
        a, b = sorted(around, key=lambda one: abs(one - best))[:2]
        slopes = [(self.heights[one] - self.heights[best]) / (one - best) for one in (a, b)]
        curvature = (slopes[1] - slopes[0]) / (b - a)
        if not 0 < curvature < math.inf or max(self.heights[one] for one in neighbours) - self.heights[best] > 1e3:
            return None
        step, least = ((a - best) - slopes[0] / curvature) / 2, math.sqrt(_ROUNDING / 4 / curvature)
        value = best + (step if abs(step) > least else math.copysign(least, side - best))
        return value if neighbours[0] < value < neighbours[1] else None

    def _tidied(self, best: float) -> float:
        """A round value that is all but the same, such as the very edge of the domain."""
        tidy = best if self.whole else float(f"{best:.8g}")
        is_round = tidy == float(f"{best:.4g}")
        return tidy if is_round and self.at(tidy) <= self.heights[best] + _ROUNDING else best

    def _placed(self, best: float) -> tuple[float, End]:
        values = sorted(self.heights)
        level = [value for value in values if self.heights[value] <= self.heights[best] + FLAT]
        if self.whole:
            enough = self._least_count(level[0], self.heights[best] + FLAT)
            return enough, "grows" if level[-1] == values[-1] else self._edge(best, values, 1)
        if 0.0 in level:
            return 0.0, "edge" if self.at(-min(abs(value) for value in values if value)) == math.inf else ""
        for end in (values[-1], values[0]):
            if end in level:
                return end, "grows"
        if (smallest := min((value for value in values if value), key=abs)) in level:
            return smallest, "shrinks"
        return best, self._edge(best, values, abs(best) * (0.04 if self._blur() else 1e-7))

    def _least_count(self, enough: float, height: float) -> float:
        below = max((value for value in self.heights if value < enough), default=enough - 1)
        while enough - below > 1:
            middle = (below + enough) // 2
            below, enough = (below, middle) if self.at(middle) <= height else (middle, enough)
        return enough

    def _edge(self, best: float, values: list[float], near: float) -> End:
        outside = (value for value in values if self.heights[value] == math.inf)
        return "edge" if any(abs(one - best) <= near and (one > best or not self.whole) for one in outside) else ""
