"""Any law in a form from which compiled code can draw: its time as a piecewise cubic in its cumulative hazard.

Spans are split until their cubics are right to a millionth, as in Hörmann and Leydold, "Continuous random variate
generation by fast numerical inversion", 2003. Their widths are relative, so both tails keep that accuracy.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from rbd.errors import LimitError
from rbd.laws.bounded import Fixed
from rbd.laws.gamma import Gamma
from rbd.laws.law import Array, Law
from rbd.laws.normal import Lognormal
from rbd.laws.stages import Stages
from rbd.laws.weibull import Weibull
from rbd.numerics.native import Rows, bits_of, dtype_of
from rbd.solvers.simulation.kernel import tables
from rbd.solvers.simulation.kernel.randomness import GUIDE_SHIFT, LEAST_HAZARD
from rbd.solvers.simulation.kernel.tables import NONE
from rbd.solvers.simulation.layout.rows import table

ACCURACY = 1e-6
MOST_HAZARD = 2.0**6
MOST_HAZARD_WITH_AGE = 2.0**24
"""The cumulative hazard up to which a law is tabulated: for clocks that start as new, and for the others."""

RARE_JUMP = 1e-3

_ROUNDS = 18
_STRICT_ROUNDS = 4
"""After these, a cubic may be as much less accurate as it is less likely: that ends the splitting at a jump."""

_NODES = (1 - np.cos(np.pi * np.arange(1, 8, 2) / 8)) / 2
_CHECKS = np.array([1e-9, 0.5, 1 - 1e-9])
_FIT = np.linalg.inv(np.vander(_NODES, increasing=True))


class Laws:
    """The laws of a system. Those that differ only in their scale share a table."""

    def __init__(self) -> None:
        self.summed = False
        """Whether some law is drawn stage by stage, and so has no known hazard."""
        self._numbers: dict[tuple[Law, float], int] = {}
        self._rows: list[tuple[int, int, float, int]] = []
        self._guides, self._cubics = [np.zeros(0, np.int32)], [table(tables.Cubic, 0)]
        self._guide_size = self._cubic_count = 0

    def use(self, law: Law, ages: bool) -> tuple[int, float]:
        """The number of a law's table, and its scale. With ``ages`` it is also drawn from an age on."""
        if law.constant_rate is not None:
            return NONE, 1 / law.constant_rate if law.constant_rate else math.inf
        law, scale = _standard(law)
        key = law, MOST_HAZARD_WITH_AGE if ages else MOST_HAZARD
        if key not in self._numbers:
            try:
                self._numbers[key] = self._add(*key, NONE)
            except LimitError:  # a sum of stages can be drawn even if it lies past the limits of convolution
                if ages or not isinstance(law, Stages):
                    raise
                self.summed, number = True, NONE
                for stage in (stage for stage, count in law.counts for _ in range(count)):
                    self._numbers[key] = number = self._add(stage, MOST_HAZARD, number)
        return self._numbers[key], scale

    def tables(self) -> dict[str, Rows]:
        laws = np.array(self._rows, dtype_of(tables.Law))
        return {"laws": laws, "guide": np.concatenate(self._guides), "cubics": np.concatenate(self._cubics)}

    def _add(self, law: Law, most: float, then: int) -> int:
        guide, cubics = _tabulated(law, most)
        self._rows.append((self._guide_size, int(np.searchsorted(cubics["start"], most)), most, then))
        self._guides.append(guide + self._cubic_count)
        self._cubics.append(cubics)
        self._guide_size += len(guide)
        self._cubic_count += len(cubics)
        return len(self._rows) - 1


def _standard(law: Law) -> tuple[Law, float]:
    if isinstance(law, Weibull | Gamma):
        return (Weibull if isinstance(law, Weibull) else Gamma)(law.shape, 1.0), law.scale
    if isinstance(law, Lognormal):
        return Lognormal(0.0, law.sigma), math.exp(law.mu)
    return (Fixed(1.0), law.time) if isinstance(law, Fixed) and 0 < law.time < math.inf else (law, 1.0)


def _jumps(law: Law) -> Array:
    """The cumulative hazard just before time 0 and each break, and then at them."""
    breaks = np.array([0.0, *law.breaks()])
    return np.array([np.append(0.0, -law.log_reliability(np.nextafter(breaks[1:], 0))), -law.log_reliability(breaks)])


@lru_cache(256)
def has_rare_jump(law: Law) -> bool:
    """Whether it seldom ends at some exact time. No raised hazard rate would bring that about."""
    before, at = _jumps(law)
    return bool(((at > before * (1 + ACCURACY) + LEAST_HAZARD) & (at < before + RARE_JUMP)).any())


@lru_cache(256)
def _tabulated(law: Law, most: float) -> tuple[Rows, Rows]:
    """The guide, and the cubics with one more that is never reached."""
    step = 1 << GUIDE_SHIFT
    grid = np.arange(bits_of(LEAST_HAZARD), bits_of(most) + 2 * step, step).view(float)
    jumps = np.append(_jumps(law), -law.log_reliability(np.array([math.inf])))
    edges = np.union1d(grid, jumps[(jumps > LEAST_HAZARD) & (jumps < most)])
    starts, widths, done = edges[:-1], np.diff(edges), [table(tables.Cubic, 1, start=math.inf)]
    for depth in range(_ROUNDS + 1):
        cubics, good = _fitted(law, starts, widths, 4.0 ** max(depth - _STRICT_ROUNDS, 0))
        good |= (depth == _ROUNDS) | (widths < 1e-12 * starts)
        done.append(cubics[good])
        if good.all():
            break
        starts = (starts[~good, None] + widths[~good, None] * np.arange(4) / 4).ravel()
        widths = np.repeat(widths[~good] / 4, 4)
    cubics = np.concatenate(done)
    cubics = cubics[np.argsort(cubics["start"])]
    return np.searchsorted(cubics["start"], grid[:-1]).astype(np.int32), cubics


def _fitted(law: Law, starts: Array, widths: Array, slack: float) -> tuple[Rows, Rows]:
    """A cubic for each span, and whether it is good enough. A poor one is constant."""
    with np.errstate(all="ignore"):
        times = law.time_at_hazard(starts[:, None] + widths[:, None] * np.append(_NODES, _CHECKS))
        times = np.where(times < 1e150, times, math.inf)
        rises = times - times[:, :1]
        factors = rises[:, :4] @ _FIT.T
        error = np.abs(factors @ np.vander(_CHECKS, 4, increasing=True).T - rises[:, 4:]).max(axis=1)
        first, last = times[:, 4], times[:, 6]
        allowed = np.minimum(ACCURACY * last, 1e3 * ACCURACY * (last - first)) + 1e-13 * last + 1e-200
        good = (error <= slack * allowed * np.where(starts < MOST_HAZARD, 1, 100)) & (last < math.inf)
        factors = np.where(good[:, None], factors / widths[:, None] ** np.arange(4), 0.0)
    constant, linear, square, cube = factors.T
    cubics = table(
        tables.Cubic,
        len(starts),
        start=starts,
        constant=constant + times[:, 0],
        linear=linear,
        square=square,
        cube=cube,
    )
    return cubics, good | (first == math.inf)
