"""Availability and failures over time with repair, from histories that start as new."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from rbd.estimates import Estimate
from rbd.laws.law import Array
from rbd.solvers.simulation import forcing
from rbd.solvers.simulation.batches import Effort, Runs
from rbd.solvers.simulation.engine import STEP_COST, Engine, chunk_for, watches
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.rare import AtTimes, octaves
from rbd.solvers.simulation.settling import MOST_STEPS, step_rate, too_long
from rbd.solvers.simulation.sources import Simulator
from rbd.solvers.simulation.statistics import intervals
from rbd.solvers.simulation.statistics.histogram import REACH, Histogram
from rbd.solvers.simulation.statistics.intervals import sampled, scaled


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
    """``times`` are sorted. The ``wanted`` values at those that are ``watched`` decide the precision.

    ``rate`` is the steps in unit time.
    """

    engine: Engine
    times: Array
    watched: tuple[float, ...]
    wanted: Collection[str]
    rate: float

    @property
    def length(self) -> float:
        """The failure flow at the last time needs the failures just after it too."""
        return REACH * float(self.times[-1])

    @property
    def chunk(self) -> int:
        return chunk_for(self.cost / STEP_COST)

    @property
    def cost(self) -> float:
        return STEP_COST * (self.engine.size + self.rate * self.length)

    def play(self, luck: Luck, histories: int) -> TransientTally:
        periods = self.engine.play(luck.seed, watches(histories, closes=self.length)).periods
        falls, down = periods[periods["fell"] & (periods["start"] > 0)], periods[periods["down"]]
        failed_at, history = falls["start"], falls["trajectory"]
        earlier = np.arange(len(history)) - np.searchsorted(history, history)
        return TransientTally(
            histories,
            self._sum_by(down["start"]) - self._sum_by(down["end"]),
            self._sum_by(failed_at),
            self._sum_by(failed_at, 2.0 * earlier + 1),
            Histogram.of(failed_at),
        )

    def error(self, tally: TransientTally) -> float:
        found = (self.values(tally, t) for t in self.watched if t > 0 or tally.down[0] or len(self.watched) == 1)
        errors = (one[name].relative_error for one in found for name in self.wanted if name in one)
        return max(errors, default=0.0) if max(self.watched, default=0.0) or self.engine.left_to_chance.any() else 0.0

    def values(self, tally: TransientTally, t: float) -> dict[str, Estimate]:
        """By the names of the solver contract, at one of the times."""
        index, n = self._index(t), tally.count
        down, failures = int(tally.down[index]), float(tally.failures[index])
        squares = max(float(tally.squares[index]) - failures * failures / n, 0.0)
        window = tally.histogram.window(t, min(int(failures), n // 2))
        up, failed = self.availability(tally, t), intervals.proportion(down, n)
        return {
            "availability": up.as_probability(failed),
            "unavailability": failed,
            "failure_flow": scaled(intervals.count(window.inside), 1 / (n * window.width))
            if window
            else Estimate(math.nan),
            "expected_failures": intervals.mean(n, failures / n, squares, 1.0) if t else sampled(0.0, 0.0, 0.0),
        }

    def availability(self, tally: TransientTally, t: float) -> Estimate:
        return intervals.proportion(tally.count - int(tally.down[self._index(t)]), tally.count)

    def _index(self, t: float) -> int:
        return int(np.searchsorted(self.times, t))

    def _sum_by(self, moments: Array, weights: Array | None = None) -> Array:
        """For each of the times, the weight of the moments up to it."""
        places = np.searchsorted(self.times, moments)
        return np.cumsum(np.bincount(places, weights, len(self.times) + 1)[:-1], dtype=float)


class OverTime:
    """The runs for the values at some times: one of plain trajectories, and more where it is rare to be down.

    ``grid`` has further times for the plain run, at whatever precision they come. Without ``flows``, the failure
    flow and the expected failures may be left out.
    """

    def __init__(
        self,
        simulator: Simulator,
        effort: Effort,
        times: Sequence[float],
        wanted: Collection[str],
        grid: Sequence[float] = (),
        flows: bool = True,
    ) -> None:
        engine, rate, every = simulator.engine, step_rate(simulator.engine), np.unique([*times, *grid])
        if not rate * every[-1] <= MOST_STEPS:
            raise too_long(every[-1])
        self._rare: list[AtTimes] = []
        usual, precision = set(times or grid[-1:]), effort.precision if effort.may_branch else None
        for some in octaves(times) if precision else ():
            sampling = forcing.cheapest(simulator, AtTimes.trial(some, False, focused=True), precision or 0.0)
            if sampling.engine.forcing and (some[0] or engine.left_to_chance.any()):
                usual.difference_update(some)
                if flows:  # first, as it leaves more of its time over
                    even = forcing.cheapest(simulator, AtTimes.trial(some, False), precision or 0.0)
                    self._rare.append(AtTimes(even, some, False, {*wanted, "expected_failures"}))
                self._rare.append(AtTimes(sampling, some, False, wanted, focused=True))
        self._plain = Transient(engine, every, tuple(usual), wanted, rate) if usual or grid else None
        self.values: dict[float, dict[str, Estimate]] = {}
        self.curve: dict[float, Estimate] = {}
        self.histories, self._grid = 0, grid

    @property
    def count(self) -> int:
        return len(self._rare) + bool(self._plain)

    def run(self, runs: Runs) -> None:
        """Fills ``values`` by time and ``curve``, as far as Ctrl-C allows."""
        if self._plain and (outcome := runs.run(self._plain, "the time from the start")):
            self.values = {t: self._plain.values(outcome.tally, t) for t in self._plain.watched}
            self.curve = {t: self._plain.availability(outcome.tally, t) for t in self._grid}
            self.histories = outcome.histories
        for rare in self._rare:
            if weighted := runs.run(rare, f"the time up to {rare.times[-1]:g}"):
                self.values |= {t: self.values.get(t, {}) | rare.values(weighted.tally, t) for t in rare.times}
                self.histories += weighted.histories
