"""The time at which a life ends, when it starts at a random time: the sum of two times, by numerical convolution."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd.errors import LimitError
from rbd.laws.bounded import later
from rbd.laws.density import DensityLaw
from rbd.laws.family import Family
from rbd.laws.law import Array, Law
from rbd.laws.log_integrals import LogFunction, Owners, from_zero, log_integrals, onset, towards_zero
from rbd.laws.survey import EARLIEST
from rbd.laws.table import LogTable
from rbd.numerics.quadrature import EPSILON
from rbd.remedies import Option

CONVOLUTION_TOLERANCE = 1e-10
MOST_ATOMS = 300

_MOST_MARKS = 48
_CLEARANCE = 1e-8
_TIMES_AT_ONCE = 400
_BULK = np.array([1e-12, 1e-2, 0.7, 5.0, 28.0])


@dataclass(frozen=True, eq=False)
class Passage:
    """The distribution of a time: a density, and ``atoms``, the chance of exactly each time (at infinity, of never).

    The two together may add up to less than 1. ``marks`` are the times around which the density changes.
    """

    log_density: LogFunction
    atoms: Mapping[float, float]
    marks: tuple[float, ...]
    breaks: tuple[float, ...]

    @classmethod
    def of(cls, law: Law) -> Passage:
        bulk = law.time_at_hazard(_BULK - float(law.log_reliability(np.zeros(1))[0]))
        breaks = tuple(sorted(set(law.breaks())))
        marks = _thinned([*_thinned(law.landmarks()), *bulk]) or (1.0,)
        passage = cls(law.log_density, _atoms_of(law, breaks), marks, breaks)
        return passage if isinstance(law, Family) else passage.tabulated()

    @cached_property
    def onset(self) -> float:
        return onset(self.log_density, self.marks[0])

    @cached_property
    def cuts(self) -> Array:
        return np.unique([*self.marks, *self.breaks])

    def clear_of(self, delay: float) -> float:
        """The time from which the density counts, if it starts after a fixed delay.

        Floats next to the delay are too coarse for a density that starts infinite. What ends so soon becomes an atom.
        """
        return delay * (1 + _CLEARANCE) if self.onset < 0.999 else delay

    def tabulated(self, power: float | None = None) -> Passage:
        """The same with its density in a table, and with marks that fit it. ``power`` bounds the onset from below."""
        start = max(self.marks[0] * 10 ** (-16 / max(power or self.onset, 0.05)), EARLIEST)
        table = LogTable(self.log_density, start, np.unique([*_thinned(self.marks, 12), *self.breaks]), self.marks)
        draft = Passage(table, self.atoms, _thinned([*self.marks, *table.peaks], 200), self.breaks)
        marks = _thinned([*draft.law().bulk(), *_thinned(table.peaks)]) or (1.0,)
        return Passage(table, self.atoms, marks, self.breaks)

    def law(self) -> DensityLaw:
        """R, Q and the hazard of this time."""
        cuts = self.cuts
        edges = np.unique(np.concatenate([cuts, cuts[:1] / 4.0 ** np.arange(1, 4), cuts[-1:] * 2.0 ** np.arange(1, 6)]))
        return DensityLaw(self.log_density, edges, CONVOLUTION_TOLERANCE / 10, self.atoms, self.breaks)


class Spare:
    """A life that waits to be started, and meanwhile fails at ``idle_rate``."""

    def __init__(self, life: Passage, idle_rate: float = 0.0) -> None:
        self.life, self.idle_rate = life, idle_rate

    def log_sound(self, start: Array) -> Array:
        """ln of the chance that it has not failed while waiting."""
        return -self.idle_rate * start

    def log_density(self, start: Array, age: Array) -> Array:
        """ln of the density of being sound at the start, and failing at this age."""
        return self.log_sound(start) + self.life.log_density(age)

    def log_atom(self, start: Array, age: float) -> Array:
        """ln of the chance of being sound at the start, and failing at exactly this age, one of its life's atoms."""
        return self.log_sound(start) + math.log(self.life.atoms[age])


def past_convolution(cause: str) -> LimitError:
    return LimitError(f"{cause}; {Option('tolerance', '1%')} answers by sampling")


def followed_by(first: Passage, spare: Spare, switch: float = 1.0) -> Passage:
    """The time at which the spare, called for at the ``first`` time, is used up: at once if it has failed waiting.

    A changeover that fails, with chance 1 - ``switch``, is left out of the result. The cost is about a million
    evaluations of the two densities.
    """
    life = spare.life
    starts, ages, atoms = [0.0, *first.breaks], [0.0, *life.breaks], _atoms_after(first, spare, switch)
    breaks = _thinned([*atoms, *(later(start, age) for start in starts for age in ages)], MOST_ATOMS)
    marks = _thinned((start + age for start in (*starts, *first.marks) for age in (*ages, *life.marks)), 200)
    return Passage(_SumDensity(first, spare, switch), atoms, marks, breaks).tabulated(min(first.onset, life.onset))


@dataclass(frozen=True)
class _SumDensity:
    first: Passage
    spare: Spare
    switch: float

    def __call__(self, t: Array) -> Array:
        first, spare = self.first, self.spare
        with np.errstate(all="ignore"):
            worked = [np.concatenate([self._overlap(part) for part in np.array_split(t, len(t) // _TIMES_AT_ONCE + 1)])]
            for start, chance in first.atoms.items():
                ended = math.log(chance) + spare.log_density(np.full(len(t), start), np.maximum(t - start, EARLIEST))
                worked.append(np.where(t >= spare.life.clear_of(start), ended, -np.inf))
            for age in spare.life.atoms:
                starts = np.maximum(t - age, EARLIEST)
                ended = first.log_density(starts) + spare.log_atom(starts, age)
                worked.append(np.where(t >= first.clear_of(age), ended, -np.inf))
            skipped = first.log_density(t) + np.log(-np.expm1(spare.log_sound(t)))
            return np.asarray(np.logaddexp(np.log(self.switch) + np.logaddexp.reduce(worked), skipped))

    def _overlap(self, t: Array) -> Array:
        """The convolution in two halves, with the start small or the age small: either density may be singular."""
        count, first, spare = len(t), self.first, self.spare
        halves = _half_range(t, first, spare.life), _half_range(t, spare.life, first)
        low, high = (np.concatenate([half[end].ravel() for half in halves]) for end in (0, 1))
        owner = np.concatenate(
            [np.repeat(np.arange(count), half[0].shape[1]) + i * count for i, half in enumerate(halves)]
        )

        def integrand(near: Array, owner: Owners) -> Array:
            far, mirrored = t[owner % count, None] - near, (owner >= count)[:, None]
            start, age = np.where(mirrored, far, near), np.where(mirrored, near, far)
            return first.log_density(start) + spare.log_density(start, age)

        return np.asarray(
            np.logaddexp(*log_integrals(integrand, low, high, owner, 2 * count, CONVOLUTION_TOLERANCE).reshape(2, -1))
        )


def _half_range(t: Array, near: Passage, far: Passage) -> tuple[Array, Array]:
    """A row of pieces of (0, t/2) for each t, cut wherever the ``near`` time or the ``far`` one, t less it, changes."""
    half = t[:, None] / 2
    approach = towards_zero(np.minimum(t / 2, near.cuts[0]), near.onset)
    own = np.hstack([approach, np.broadcast_to(near.cuts, (len(t), len(near.cuts))), half / 8, half])
    cuts = np.hstack([own, t[:, None] - far.cuts])
    # t less a break is rounded, so step back from it: no node may land on the wrong side of a jump.
    margins = np.hstack([np.zeros(own.shape), 2 * EPSILON * t[:, None] * np.isin(far.cuts, far.breaks)])
    inside = np.clip(cuts, np.minimum(approach[:, :1], half), half)
    order = np.argsort(inside, axis=1)
    cuts, margins = (np.take_along_axis(part, order, axis=1) for part in (inside, margins * (inside == cuts)))
    return (cuts + margins)[:, :-1], (cuts - margins)[:, 1:]


def _atoms_after(first: Passage, spare: Spare, switch: float) -> dict[float, float]:
    atoms: dict[float, float] = defaultdict(float, {math.inf: first.atoms.get(math.inf, 0.0)})
    for start, chance in first.atoms.items():
        if start < math.inf:
            atoms[start] -= chance * math.expm1(spare.log_sound(np.array([start]))[0])
            for age in spare.life.atoms:
                atoms[later(start, age)] += chance * switch * math.exp(spare.log_atom(np.array([start]), age)[0])
            soon = _too_soon(spare.life, start, lambda age, start: spare.log_density(start + 0 * age, age))
            atoms[spare.life.clear_of(start)] += chance * switch * soon
    for age in spare.life.atoms:
        soon = _too_soon(first, age, lambda start, age: first.log_density(start) + spare.log_atom(start, age))
        atoms[first.clear_of(age)] += switch * soon
    if math.inf in spare.life.atoms:
        endless = Passage(lambda t: first.log_density(t) + spare.log_atom(t, math.inf), {}, first.marks, first.breaks)
        atoms[math.inf] += switch * endless.law().total
    if len(atoms) > MOST_ATOMS:
        raise past_convolution(f"this sum of lifetimes has over {MOST_ATOMS} fixed times")
    return {time: chance for time, chance in atoms.items() if chance > 0}


def _too_soon(passage: Passage, delay: float, log_density: Callable[[Array, float], Array]) -> float:
    """The integral of a density, which starts as the passage's does, over the time that it keeps clear of the delay."""
    if not passage.clear_of(delay) > delay:
        return 0.0
    gap = np.array([passage.clear_of(delay) - delay])
    return math.exp(from_zero(lambda t: log_density(t, delay), gap, passage.onset, CONVOLUTION_TOLERANCE)[0])


def _atoms_of(law: Law, breaks: tuple[float, ...]) -> dict[float, float]:
    """A law's jumps: at zero, at infinity, and at any break where R falls by more than its density explains."""
    times = np.array(breaks)
    before, after, ends = law.curves(np.nextafter(times, 0)), law.curves(times), law.curves(np.array([0, np.inf]))
    falls = before.fall_to(after)
    jumps = falls > 8 * EPSILON * times * before.f + 1e-12 * np.minimum(after.q, before.r)
    atoms = {0.0: ends.q[0], math.inf: ends.r[1]} | dict(zip(times[jumps].tolist(), falls[jumps], strict=True))
    return {time: float(chance) for time, chance in atoms.items() if chance > 0}


def _thinned(times: Iterable[float], most: int = _MOST_MARKS) -> tuple[float, ...]:
    """The positive, finite times in order; if there are too many, an even pick with the first and the last."""
    marks = np.unique([time for time in times if EARLIEST < time < 1e300])
    if len(marks) > most:
        marks = marks[np.linspace(0, len(marks) - 1, most).round().astype(int)]
    return tuple(marks.tolist())
