"""Random numbers for compiled code, from any law: Python fills a pool for each law, and the engine empties it.

All exponential laws share the first pool, and so do the tosses that decide changeovers and hidden failures.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from rbd.laws.law import Array, Law
from rbd.numerics.compiled import inlined
from rbd.solvers.simulation.arcs import Rows
from rbd.solvers.simulation.events.tables import LAW, POOL, Plant

STANDARD = 0
"""The law, and the pool, of exponential draws with mean 1."""

DRAWS_IN_STOCK = 1 << 16
"""Shared among the pools, above their reserves."""

SMALLEST_FILL = 64

Sampler = Callable[[np.random.Generator, int], Array]


@inlined
def draw(plant: Plant, law: int) -> float:
    pool = plant.pools[plant.laws[law]["pool"]]
    pool["left"] -= 1
    if pool["left"] < pool["reserve"]:
        plant.run[0]["short_of_draws"] = True
    value: float = plant.values[pool["start"] + pool["left"]] * plant.laws[law]["scale"]
    return value


@inlined
def toss(plant: Plant, bound: float) -> bool:
    """Whether a standard exponential draw falls below the bound."""
    return bound > 0 and draw(plant, STANDARD) < bound


class Stock:
    """The laws that a plant draws from, and how many draws of each a single event can take."""

    def __init__(self) -> None:
        self._samplers: list[Sampler] = [np.random.Generator.standard_exponential]
        self._reserves = [1]
        self._laws = [(STANDARD, 1.0)]
        self._numbers: dict[Law | float, int] = {}

    def use(self, law: Law | float) -> int:
        """The number of a law, or of an exponential law given by its rate. Reserves one more draw from it."""
        if law not in self._numbers:
            self._numbers[law] = len(self._laws)
            rate = law.constant_rate if isinstance(law, Law) else law
            if isinstance(law, Law) and rate is None:
                self._laws.append((len(self._samplers), 1.0))
                self._samplers.append(law.sample)
                self._reserves.append(0)
            else:
                self._laws.append((STANDARD, 1 / rate if rate else math.inf))
        number = self._numbers[law]
        self._reserves[self._laws[number][0]] += 1
        return number

    def bound(self, probability: float) -> float:
        """The argument of ``toss`` for this probability. Reserves a draw for it."""
        self.reserve(1)
        return -math.log1p(-probability) if probability < 1 else math.inf

    def reserve(self, draws: int) -> None:
        """Allow one event this many more exponential draws."""
        self._reserves[STANDARD] += draws

    def tables(self) -> tuple[Rows, Rows, Array]:
        """The laws, the pools (all empty) and the room for their values."""
        laws = np.zeros(len(self._laws), LAW)
        laws["pool"], laws["scale"] = zip(*self._laws, strict=True)
        pools = np.zeros(len(self._reserves), POOL)
        pools["reserve"] = self._reserves
        pools["size"] = sizes = 2 * pools["reserve"] + max(DRAWS_IN_STOCK // len(pools), SMALLEST_FILL)
        pools["start"] = np.cumsum(sizes) - sizes
        return laws, pools, np.zeros(sizes.sum())

    def refill(self, plant: Plant, fills: Rows, random: np.random.Generator) -> None:
        """Top up the pools that run low. Fills start small and double, as a costly law may seldom be used."""
        pools = plant.pools
        room = pools["size"] - pools["left"]
        for index in np.flatnonzero(pools["left"] < pools["reserve"] + SMALLEST_FILL // 2):
            pool = pools[index]
            fills[index] = size = min(max(2 * fills[index], pool["reserve"] + 4 * SMALLEST_FILL), room[index])
            top = pool["start"] + pool["left"]
            plant.values[top : top + size] = self._samplers[index](random, int(size))
            pool["left"] += size
        plant.run["short_of_draws"] = False
