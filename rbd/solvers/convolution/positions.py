"""The law of a standby group with several ageing items at work.

Each working position is a renewal process of its own, and the group lives while all of them together have called for
no more spares than there are. That holds if it makes no difference which position calls first: the spares are alike
and cold, or there is only one. See Barlow and Proschan, "Mathematical Theory of Reliability", 1965, on spare parts.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from rbd.errors import LimitError
from rbd.expressions import Expression
from rbd.laws.family import PROBABILITY
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.laws.numeric import NumericLaw
from rbd.laws.stages import summed
from rbd.laws.sums import check_convolutions
from rbd.laws.survey import EARLIEST
from rbd.progress import task
from rbd.remedies import Command
from rbd.solvers.convolution.groups import StandbySpec
from rbd.solvers.convolution.items import ItemSpec

if TYPE_CHECKING:
    import sympy

MOST_TERMS = 12
"""In a formula: the different items at work, times the spares."""


@dataclass(frozen=True, eq=False)
class PositionsSpec(LawSpec):
    """``counts`` of each of the ``working`` items, and so many ``spares`` of one kind."""

    working: tuple[ItemSpec, ...]
    counts: tuple[int, ...]
    spare: ItemSpec
    spares: int
    switch: Expression | None

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset().union(*(self._position(item, 1, self.switch).parameters for item in self.working))

    def convolutions(self, values: Mapping[str, float]) -> int:
        """How many its law takes, at most."""
        return len(self.working) * self.spares

    def bind(self, values: Mapping[str, float]) -> Law:
        check_convolutions(self.convolutions(values))
        spare, rows = self.spare.bind(values), []
        for item in self.working:
            row = [item.bind(values), self._position(item, 1).bind(values)]
            while len(row) <= self.spares:
                row.append(summed(Counter([row[-1], spare])))
            rows.append(tuple(row))
        switch = PROBABILITY.value("switch", self.switch, values) if self.switch else 1.0
        return Positions(tuple(rows), self.counts, switch)

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        if self.convolutions({}) > MOST_TERMS or max(self.counts) * self.spares > MOST_TERMS**2:
            raise LimitError(f"this standby group is too large for a formula; {Command('eval')} gives its numbers")
        total, called = [1, *[0] * self.spares], range(self.spares + 1)
        for item, count in zip(self.working, self.counts, strict=True):
            lasts = [
                item.reliability(t, symbols),
                *(self._position(item, n).reliability(t, symbols) for n in called[1:]),
            ]
            exactly = [lasts[0], *(lasts[n] - lasts[n - 1] for n in called[1:])]
            for _ in range(count):
                total = [sum(total[n - own] * exactly[own] for own in range(n + 1)) for n in called]
        switch = self.switch.symbolic(symbols) if self.switch else 1
        return sum(switch**n * total[n] for n in called)

    def _position(self, item: ItemSpec, spares: int, switch: Expression | None = None) -> StandbySpec:
        return StandbySpec((item, self.spare), (1, spares), switch)


@dataclass(frozen=True, eq=False)
class Positions(NumericLaw):
    """``lives[i][n]`` is the life of a position of kind i that has n spares to itself, behind a sure switch."""

    lives: tuple[tuple[Law, ...], ...]
    counts: tuple[int, ...]
    switch: float
    tolerance: ClassVar[float] = 1e-10

    def curves(self, t: Array) -> Curves:
        times, total = np.maximum(np.ravel(t), EARLIEST), None
        for lives, count in zip(self._solved, self.counts, strict=True):
            own = _power(_calls(lives, times), count)
            total = own if total is None else _together(total, own)
        assert total is not None
        passed = np.append(self.switch ** np.arange(total.shape[1] - 1), 0.0)
        (r, falling), (q, rising) = passed @ total, (1 - passed) @ total
        q = np.where((np.ravel(t) == 0) & (q < self._faint), 0.0, np.minimum(q, 1.0))
        f = np.maximum(np.where(q < 0.5, rising, -falling), 0.0)
        return Curves(*(curve.reshape(np.shape(t)) for curve in (np.minimum(r, 1.0), q, f)))

    @cached_property
    def _faint(self) -> float:
        """At time 0, an unreliability below this comes of looking a moment later, for a density that is finite."""
        return 0.0 if any(row[0].curves(np.zeros(1)).q[0] for row in self.lives) else 1.0

    @cached_property
    def _solved(self) -> tuple[tuple[Law, ...], ...]:
        """Each sum in its turn, so that none has to wait for those inside it."""
        with task("Adding up lifetimes", sum(map(len, self.lives))) as advance:
            for law in (law for row in self.lives for law in row):
                law.curves(np.ones(1))
                advance(1)
        return self.lives

    def landmarks(self) -> tuple[float, ...]:
        return tuple(sorted({mark for row in self._solved for law in row for mark in law.landmarks()}))

    def breaks(self) -> tuple[float, ...]:
        return tuple(sorted({mark for row in self._solved for law in row for mark in law.breaks()}))

    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(text for row in self.lives for text in row[1].warnings()))


def _calls(lives: Sequence[Law], t: Array) -> Array:
    """(Chance, its slope) x calls x time, for one position. The last row is for more calls than there are spares."""
    r, q, f = np.array([law.curves(t) for law in lives]).swapaxes(0, 1)
    between = np.maximum(np.where(q[:-1] < 0.5, q[:-1] - q[1:], r[1:] - r[:-1]), 0.0)
    return np.array([np.vstack([r[:1], between, q[-1:]]), np.vstack([-f[:1], f[:-1] - f[1:], f[-1:]])])


def _together(one: Array, other: Array) -> Array:
    """The calls of two independent sets of positions. No chance is found by subtraction."""
    total, size = np.zeros(one.shape), one.shape[1]
    for calls in range(size):
        chance, slope = one[:, calls]
        both = np.array([chance * other[0], slope * other[0] + chance * other[1]])
        total[:, calls:] += both[:, : size - calls]
        total[:, -1] += both[:, size - calls :].sum(axis=1)
    return total


def _power(calls: Array, count: int) -> Array:
    if count == 1:
        return calls
    doubled = _power(_together(calls, calls), count // 2)
    return _together(doubled, calls) if count % 2 else doubled
