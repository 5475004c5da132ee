"""Availability and failures over time with repair, from histories that start as new."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rbd.laws.law import Array
from rbd.solvers.simulation import intervals
from rbd.solvers.simulation.events.engine import Engine
from rbd.solvers.simulation.histogram import REACH, Histogram
from rbd.solvers.simulation.intervals import Estimate
from rbd.solvers.simulation.sources import EVENT_COST, chunk_for


@dataclass(frozen=True)
class TransientTally:
    """At each time: how many histories are ``down``, and the sums of their ``failures`` so far and of their squares."""

    count: int
    down: Array
    failures: Array
    squares: Array
    histogram: Histogram

    def __add__(self, other: TransientTally) -> TransientTally:
        return TransientTally(
            self.count + other.count,
            self.down + other.down,
            self.failures + other.failures,
            self.squares + other.squares,
            self.histogram + other.histogram,
        )


@dataclass(frozen=True)
class Transient:
    """``times`` are sorted. Those that are ``watched`` decide the precision. ``rate`` is the events in unit time."""

    engine: Engine
    times: Array
    watched: tuple[float, ...]
    rate: float

    @property
    def length(self) -> float:
        """The failure flow at the last time needs the failures just after it too."""
        return REACH * float(self.times[-1])

    @property
    def chunk(self) -> int:
        return chunk_for(self.cost / EVENT_COST)

    @property
    def cost(self) -> float:
        return EVENT_COST * (self.engine.size + self.rate * self.length)

    def play(self, random: np.random.Generator, histories: int) -> TransientTally:
        periods = self.engine.play(random, np.full(histories, self.length))
        falls = periods.changes_to(up=False) & (periods.start > 0)
        failed_at, history = periods.start[falls], periods.history[falls]
        earlier = np.arange(len(history)) - np.searchsorted(history, history)
        return TransientTally(
            histories,
            self._sum_by(periods.start[~periods.up]) - self._sum_by(periods.end[~periods.up]),
            self._sum_by(failed_at),
            self._sum_by(failed_at, 2.0 * earlier + 1),
            Histogram.of(failed_at),
        )

    def error(self, tally: TransientTally) -> float:
        down = (int(tally.down[self._index(t)]) for t in self.watched if t > 0)
        return max((intervals.proportion(hits, tally.count).error for hits in down), default=0.0)

    def estimates(self, tally: TransientTally, t: float) -> dict[str, Estimate | None]:
        """By their keys, at one of the times."""
        index, n = self._index(t), tally.count
        down, failures = int(tally.down[index]), float(tally.failures[index])
        squares = max(float(tally.squares[index]) - failures * failures / n, 0.0)
        window = tally.histogram.window(t, min(int(failures), n // 2))
        return {
            "availability": self.availability(tally, t),
            "unavailability": intervals.proportion(down, n),
            "failure_flow": window and intervals.count(window.inside).times(1 / (n * window.width)),
            "expected_failures": intervals.mean(n, failures / n, squares, 1.0) if t else Estimate(0.0, 0.0, 0.0),
        }

    def availability(self, tally: TransientTally, t: float) -> Estimate:
        return intervals.proportion(tally.count - int(tally.down[self._index(t)]), tally.count)

    def _index(self, t: float) -> int:
        return int(np.searchsorted(self.times, t))

    def _sum_by(self, moments: Array, weights: Array | None = None) -> Array:
        """For each of the times, the weight of the moments up to it."""
        places = np.searchsorted(self.times, moments)
        return np.cumsum(np.bincount(places, weights, len(self.times) + 1)[:-1], dtype=float)
