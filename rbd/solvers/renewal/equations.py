"""The Markov renewal equations of a block on one Grid: how often it enters each condition, and the chance of each.

Entries at exact times, such as the start and a chain of fixed delays after it, are atoms and are followed exactly.
The rest is a density, found cell by cell. See Çinlar, "Introduction to Stochastic Processes", 1975, chapter 10.
"""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.solvers.renewal.cells import TERMS, Delay, Grid, Masses, delayed

UP, DOWN, KNOWN_DOWN, FAILURES, REPLACEMENTS = CURVES = range(5)
"""Three chances, and the densities of the block's failures and of its planned replacements."""
MOST_ATOMS = 10_000
NEGLIGIBLE = 1e-17


@dataclass(frozen=True)
class Condition:
    """It lasts for its delay, and is followed by others with some chances; or by ``at_limit``, if that comes first.

    The first of a block's conditions is the one in which it works. ``curves`` are those that it adds its chance to.
    """

    delay: Delay
    curves: tuple[int, ...]
    following: Mapping[int, float] = field(default_factory=dict)
    at_limit: int | None = None

    def fixed_steps(self) -> Iterator[tuple[float, int, float]]:
        """The time, the next condition and the chance of each way out that has a chance of its own."""
        for time, chance in zip(*self.delay.atoms, strict=True):
            yield from ((time, other, chance * share) for other, share in self.following.items())
        if self.at_limit is not None:
            yield self.delay.limit, self.at_limit, self.delay.outlasts


class Solution(NamedTuple):
    """The CURVES on a grid, without what follows directly from the atoms.

    ``first`` is the part of them that ``after_first_failures`` gives exactly.
    """

    grid: Grid
    curves: Array
    first: Array | None = None


def snapped(time: float) -> float:
    """Sums of the same delays in another order come out as one time."""
    return float(f"{time:.13g}")


def atoms_of(conditions: Sequence[Condition], end: float, first: int = 0) -> list[Masses]:
    """For each condition, the exact times up to the end at which it may be entered, with their chances."""
    steps = [list(condition.fixed_steps()) for condition in conditions]
    found: list[defaultdict[float, float]] = [defaultdict(float) for _ in conditions]
    waiting, chances = [(0.0, first)], {(0.0, first): 1.0}
    for _ in range(MOST_ATOMS):
        if not waiting:
            return [Masses(np.array(list(one)), np.array(list(one.values()))) for one in found]
        time, condition = entry = heapq.heappop(waiting)
        found[condition][time] += (chance := chances.pop(entry))
        for delay, other, share in steps[condition]:
            if (entry := (snapped(time + delay), other))[0] <= end and chance * share > NEGLIGIBLE:
                if entry not in chances:
                    heapq.heappush(waiting, entry)
                chances[entry] = chances.get(entry, 0.0) + chance * share
    raise LimitError(f"its fixed times follow one another over {MOST_ATOMS:,} times")


def from_atoms(conditions: Sequence[Condition], atoms: Sequence[Masses], t: Array) -> Array:
    """What the atoms add to the CURVES directly, at times in ascending order."""
    curves = np.zeros((len(CURVES), len(t)))
    for place, (condition, entries) in enumerate(zip(conditions, atoms, strict=True)):
        delay = condition.delay
        for time, chance in zip(*entries, strict=True):
            some = slice(*np.searchsorted(t, [time, (time + delay.end) * (1 + 1e-9)]))
            if some.start == some.stop:
                continue
            ages = t[some] - time
            for kink in delay.breaks:
                passed = t[some] >= snapped(time + kink)
                ages = np.where(passed, np.maximum(ages, kink), np.minimum(ages, np.nextafter(kink, 0)))
            r, _, f = delay.law.curves(ages)
            curves[condition.curves, some] += np.where(ages < delay.limit, chance * r, 0.0)
            curves[FAILURES, some] += np.where(ages < delay.limit, chance * f, 0.0) if place == 0 else 0.0
    return curves


def after_first_failures(conditions: Sequence[Condition], starts: Masses, t: Array) -> Array:
    """What the condition after a failure adds to the CURVES, if the block has worked since one of these atoms.

    These failures stop dead at the age of replacement, which leaves a kink that no cell's polynomial can follow.
    """
    curves, life = np.zeros((len(CURVES), len(t))), conditions[0].delay
    for place, share in conditions[0].following.items():
        stay = conditions[place].delay
        since = t[:, None] - starts.times
        for time, start in zip(*np.nonzero((since > 0) & (since < life.end + stay.end)), strict=True):
            span = float(since[time, start])
            ages, chances = life.quadrature(span, span - stay.edges(span, np.zeros(0)))[0]
            lasts = chances @ stay.law.curves(np.maximum(span - ages, 0.0)).r
            curves[conditions[place].curves, time] += share * starts.weights[start] * lasts
    return curves


def solution(conditions: Sequence[Condition], atoms: Sequence[Masses], grid: Grid) -> Solution:
    sources = np.zeros((len(conditions), grid.size, TERMS))
    kernels: list[tuple[int, Array, Array]] = []
    stays, after_atoms = [], []
    for place, (condition, entries) in enumerate(zip(conditions, atoms, strict=True)):
        delay = condition.delay
        density, ends, stay = grid.of_delay(delay)
        shares = np.zeros(len(conditions))
        shares[list(condition.following)] = list(condition.following.values())
        after_atoms.append(_after_atoms(delay, density, entries, grid))
        sources += shares[:, None, None] * after_atoms[-1]
        kernels.append((place, shares, ends))
        stays.append(stay)
    if (planned := conditions[0].at_limit) is not None:
        limit = Masses(np.array([conditions[0].delay.limit]), np.array([conditions[0].delay.outlasts]))
        kernels.append((0, np.eye(len(conditions))[planned], grid.kernel(limit)))
    entered = _marched(sources, kernels)
    curves = np.zeros((len(CURVES), grid.size, TERMS))
    for condition, function, stay in zip(conditions, entered, stays, strict=True):
        curves[list(condition.curves)] += delayed(function, stay)
    curves[FAILURES] = delayed(entered[0], kernels[0][2])
    curves[REPLACEMENTS] = 0.0 if planned is None else entered[planned]
    if planned is None:
        return Solution(grid, curves)
    first = np.zeros_like(curves)
    for place, share in conditions[0].following.items():
        first[list(conditions[place].curves)] += share * delayed(after_atoms[0], stays[place])
    return Solution(grid, curves, first)


def _after_atoms(delay: Delay, density: Array, entries: Masses, grid: Grid) -> Array:
    """The density with which a delay ends that was begun at these times. ``density`` is that after time 0."""
    total = np.zeros((grid.size, TERMS))
    by_offset = {0.0: density}
    for time, chance in zip(*entries, strict=True):
        cell = math.floor(time / grid.step + 1e-9)
        offset = max(round(time / grid.step - cell, 9), 0.0) * grid.step
        if cell < grid.size:
            if offset not in by_offset:
                times, weights = delay.quadrature(grid.end, grid.edges(delay.end) - offset)[0]
                by_offset[offset] = grid.density_of(Masses(times + offset, weights))
            part = by_offset[offset][: grid.size - cell]
            total[cell : cell + len(part)] += chance * part
    return total


def _marched(sources: Array, kernels: Sequence[tuple[int, Array, Array]]) -> Array:
    """The densities of entry: condition x cell x term. A kernel has the condition left, and the next ones' shares."""
    count, size, _ = sources.shape
    within = np.zeros((count, TERMS, count, TERMS))
    for place, shares, kernel in kernels:
        within[place] += kernel[0][:, None, :] * shares[:, None]
    settle = np.linalg.inv(np.eye(count * TERMS) - within.reshape(count * TERMS, -1))
    onwards = np.kron(np.array([shares for _, shares, _ in kernels]), np.eye(TERMS)) @ settle
    starts = sources.transpose(1, 0, 2).reshape(size, -1) @ settle
    entered, arriving = np.zeros((count, size * TERMS)), np.zeros((len(kernels), TERMS))
    pasts = [(entered[place], kernel[:0:-1].reshape(-1, TERMS).copy()) for place, _, kernel in kernels]
    for now, start in zip(range(0, size * TERMS, TERMS), starts, strict=True):
        for row, (past, weights) in enumerate(pasts):
            reach = min(now, len(weights))
            arriving[row] = past[now - reach : now] @ weights[len(weights) - reach :]
        entered[:, now : now + TERMS] = (start + arriving.ravel() @ onwards).reshape(count, TERMS)
    return entered.reshape(count, size, TERMS)
