"""From bounds on one cycle, tick by tick of a Poisson clock, to bounds at any time after a start as new."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.laws.numeric import NumericLaw
from rbd.solvers.markov.crews.line import HIGH, LOW
from rbd.solvers.markov.uniformisation import poisson_mean, ticks_enough

UP, DOWN, FLOW = range(3)
CYCLES = 3
"""After so many times the longest cycle, one pair of bounds serves for all later ticks."""


@dataclass(frozen=True, eq=False)
class TickedCycle:
    """``cycle`` is side x tick x reward, from a tick at rest. ``lost`` bounds its chance to be out of sight by each.

    The mean number of ticks from then until rest is at most ``unseen``, and a reward meanwhile at most its ``most``.
    """

    cycle: Array
    lost: Array
    unseen: float
    most: Array
    pace: float
    survival: float = 1.0
    """The least chance to survive a tick, if all is given that the system has not failed."""

    def at(self, t: Array) -> Array:
        """Side x time x reward."""
        means = [poisson_mean(self._history, ticks) for ticks in np.minimum(t * self.pace, self._settled).tolist()]
        return np.reshape(means, (-1, 2, 3)).swapaxes(0, 1)

    def lives(self, longest: float) -> tuple[TickedLife, TickedLife] | None:
        """The worst and the best, if the cycle ends at a failure, and none from any state outlasts ``longest`` ticks.

        Given that the system has not failed, the same equations hold, with each earlier tick weighed by the survival
        until it over that until now. That is at least 1, and at most what a bound on the hazard makes it; which is
        guessed, and then confirmed. By Kac's moment formula, the weights stretch the mean ``longest`` only so far.
        """
        flow = self.cycle[HIGH, :, FLOW].sum() + self.lost[-1] * (3 * longest + 2) * self.most[FLOW]
        guess = 1.5 * flow / self.pace
        if not guess * max(longest, len(self.lost)) < 0.4:
            return None
        weights = (1 - guess) ** -np.arange(len(self.lost), dtype=float)
        cycle = np.array([self.cycle[LOW], self.cycle[HIGH] * weights[:-1, None]])
        unseen = longest / (1 - guess * (longest + 1))
        given = TickedCycle(cycle, self.lost * weights[-1], unseen, self.most, self.pace, survival=1 - guess)
        low, high = given._history[:, FLOW::3].T / self.pace
        worst, best = (TickedLife(hazards, self.pace, self._settled) for hazards in (high, low))
        return (worst, best) if high.max() <= guess else None

    @property
    def _settled(self) -> float:
        """A mean number of ticks at which the early ones have no chance that a float can hold."""
        early = CYCLES * len(self.cycle[LOW])
        return early + 40 * math.sqrt(early) + 1600

    @cached_property
    def _history(self) -> Array:
        """Tick x (side, reward).

        The chance of rest is 1 less that of the cycles begun at earlier ticks, so each side follows from the other.
        Once all ticks for a cycle's length lie within one margin around the fixed point of that, all later ones do.
        """
        cycle, span = self.cycle, self.cycle.shape[1]
        busy, ticks = cycle[:, :0:-1, :FLOW].sum(axis=2), CYCLES * span
        most_outside = self.lost[-1] * (self.unseen + 1)
        outside = np.minimum(self._lost_by(ticks), most_outside)
        rest = np.zeros((2, ticks + span - 1))
        for tick in range(ticks):
            low, high = (rest[:, tick : tick + span - 1] * busy).sum(axis=1)
            rest[:, tick + span - 1] = max(1 - high - outside[tick], 0.0), min(1 - low, 1.0)
        (low, high), later = busy.sum(axis=1), np.array([0.0, 1.0])
        if high < 1:
            fixed = np.linalg.solve([[1, high], [low, 1]], [1 - most_outside, 1])
            margin = max(fixed[LOW] - rest[LOW, -span:].min(), rest[HIGH, -span:].max() - fixed[HIGH], 0.0)
            later = np.clip(fixed + np.array([-margin, margin]), 0.0, 1.0)
        early = np.array([[np.convolve(rest[side], one, "valid") for one in cycle[side].T] for side in (LOW, HIGH)])
        early[HIGH] += np.outer(self.most, outside)
        late = later[:, None] * cycle.sum(axis=1) + np.outer([0.0, most_outside], self.most)
        return np.vstack([early.reshape(6, -1).T, np.tile(late.ravel(), (int(ticks_enough(self._settled)), 1))])

    def _lost_by(self, ticks: int) -> Array:
        """The most that the chance can be that any cycle has been lost by each tick."""
        lost = np.cumsum(np.pad(self.lost, (0, ticks - len(self.lost)), "edge"))
        return lost * self.survival ** -np.arange(ticks, dtype=float)


@dataclass(frozen=True, eq=False)
class TickedLife(NumericLaw):
    """It ends at each tick with a chance in ``hazards``, which are all the same well before ``settled`` ticks."""

    hazards: Array
    pace: float
    settled: float

    @cached_property
    def _by_tick(self) -> Array:
        logarithms = np.append(0.0, np.cumsum(np.log1p(-self.hazards[:-1])))
        return np.column_stack([np.exp(logarithms), -np.expm1(logarithms), np.exp(logarithms) * self.hazards])

    def curves(self, t: Array) -> Curves:
        with np.errstate(over="ignore"):
            ticks = np.minimum(t.ravel() * self.pace, 1e300)
        until, places = np.unique(np.minimum(ticks, self.settled), return_inverse=True)
        r, q, f = np.reshape([poisson_mean(self._by_tick, one) for one in until.tolist()], (-1, 3))[places].T
        decay = self.hazards[-1] * (ticks - until[places])
        curves = r * np.exp(-decay), q - r * np.expm1(-decay), f * np.exp(-decay) * self.pace
        return Curves(*(curve.reshape(t.shape) for curve in curves))

    def landmarks(self) -> tuple[float, ...]:
        return 1 / self.pace, self.settled / self.pace, 1 / (self.pace * (self.hazards[-1] or 1.0))
