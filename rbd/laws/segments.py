"""A life in the phases of a mission, cut into segments that are independent of one another.

A segment is the law of getting through some phases, given that those before them were survived. So a block works at
the end of a phase just if all its segments up to then do: Esary and Ziehms, "Reliability analysis of phased missions",
in Reliability and Fault Tree Analysis (1975).
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rbd.expressions import Expression
from rbd.laws.batch import Index, LawBatch, Stacked
from rbd.laws.bounded import Fixed
from rbd.laws.family import FACTOR
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.laws.numeric import NumericLaw

if TYPE_CHECKING:
    import sympy


class Timeline(NamedTuple):
    """A phase has its end, and not its start; but the first has the time 0."""

    durations: tuple[float, ...]
    ends: tuple[float, ...]

    @property
    def starts(self) -> tuple[float, ...]:
        return (0.0, *self.ends[:-1])

    def phase_at(self, t: float) -> int:
        return int(np.searchsorted(self.ends, t))


@lru_cache(16)
def timeline(durations: tuple[float, ...]) -> Timeline:
    """The durations are added as decimals, so that phases of 0.1 and 0.2 end at 0.3."""
    return Timeline(durations, tuple(map(float, accumulate(Decimal(repr(one)) for one in durations))))


@dataclass(frozen=True, eq=False)
class HazardProfile:
    """A life whose hazard is multiplied by a factor in each phase. Its age is the time since the mission began."""

    law: Law
    factors: tuple[float, ...]
    timeline: Timeline


@dataclass(frozen=True)
class Segment(NumericLaw, Stacked):
    """It has the hazard of its profile in the phases from ``first`` up to ``stop``, and none at other times."""

    profile: HazardProfile
    first: int
    stop: int

    @property
    def stack(self) -> int:
        return id(self.profile.timeline)

    def stacked(self, laws: Sequence[Segment]) -> _Segments:
        return _Segments(laws)

    @cached_property
    def _alone(self) -> _Segments:
        return _Segments([self])

    def log_reliability(self, t: Array) -> Array:
        return self._alone.log_reliability(np.ravel(t)).reshape(np.shape(t))

    def hazard(self, t: Array) -> Array:
        return self._alone.hazard(np.ravel(t)).reshape(np.shape(t))

    def mean(self) -> float:
        return math.inf if self.log_reliability(np.array(math.inf)) > -math.inf else super().mean()

    def variance(self) -> float:
        return math.inf if self.mean() == math.inf else super().variance()

    def time_at_hazard(self, cumulative: Array) -> Array:
        profile, wanted = self.profile, np.ravel(cumulative)
        starts, ends, factors = map(np.array, (profile.timeline.starts, profile.timeline.ends, profile.factors))
        gathered, own = self._alone.gathered[0], self._alone.at_starts[0]
        inside = wanted <= gathered[-1]
        phase = np.maximum(np.searchsorted(gathered[1:], wanted[inside]), self.first)
        with np.errstate(divide="ignore", invalid="ignore"):
            more = np.nan_to_num((wanted[inside] - gathered[phase]) / factors[phase])
        times = np.full(len(wanted), math.inf)
        times[inside] = np.clip(profile.law.time_at_hazard(own[phase] + more), starts[phase], ends[phase])
        return times.reshape(np.shape(cumulative))

    def landmarks(self) -> tuple[float, ...]:
        return self._within(self.profile.law.landmarks())

    def breaks(self) -> tuple[float, ...]:
        return self._within(self.profile.law.breaks())

    def _within(self, times: Sequence[float]) -> tuple[float, ...]:
        start, ends = self.profile.timeline.starts[self.first], self.profile.timeline.ends[self.first : self.stop]
        return (*[start] * (start > 0), *ends, *(time for time in times if start < time < ends[-1]))


class _Segments:
    """Segments of one mission side by side: segment x time. The law of each profile is evaluated once."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        rows: dict[HazardProfile, int] = {}
        self._rows = np.array([rows.setdefault(one.profile, len(rows)) for one in segments])
        line = segments[0].profile.timeline
        self._ends, self._starts = np.array(line.ends), np.array([*line.starts, math.inf])
        self._laws = LawBatch([profile.law for profile in rows])
        self._rates = np.array([profile.law.constant_rate for profile in rows], float)[:, None]
        self._factors = np.array([(*profile.factors, 0.0) for profile in rows])
        first, stop = np.array([(one.first, one.stop) for one in segments]).T[:, :, None]
        self._inside = (first <= np.arange(len(self._starts))) & (np.arange(len(self._starts)) < stop)
        at_ends = -self._laws.log_reliability(self._ends)
        self.at_starts = np.column_stack([np.zeros(len(rows)), at_ends])
        """The cumulative hazard of each profile's own law."""
        whole = self._since_start(at_ends, np.array(line.durations), np.arange(len(self._ends)))
        self.gathered = np.zeros(self._inside.shape)
        """The cumulative hazard of each segment at the start of each phase, and at the end."""
        self.gathered[:, 1:] = np.where(self._inside[:, :-1], whole[self._rows], 0.0).cumsum(axis=1)

    def _since_start(self, own: Array, elapsed: Array, phase: Index) -> Array:
        factors = self._factors[:, phase]
        with np.errstate(invalid="ignore", over="ignore"):
            gained = np.where(own == math.inf, math.inf, np.maximum(own - self.at_starts[:, phase], 0.0))
            return np.where(factors > 0, factors * np.where(np.isnan(self._rates), gained, self._rates * elapsed), 0.0)

    def log_reliability(self, t: Array) -> Array:
        phase, now = np.searchsorted(self._ends, t), np.minimum(t, self._ends[-1])
        begun = self._since_start(-self._laws.log_reliability(now), now - self._starts[phase], phase)
        going_on = self.gathered[:, phase] + np.where(self._inside[:, phase], begun[self._rows], 0.0)
        ended = np.minimum(phase, len(self._ends) - 1)
        return 0.0 - np.where(t == self._ends[ended], self.gathered[:, ended + 1], going_on)

    def hazard(self, t: Array) -> Array:
        factors = self._factors[:, (phase := np.searchsorted(self._ends, t))]
        with np.errstate(invalid="ignore", over="ignore"):
            own = np.where(factors > 0, factors * self._laws.hazard(np.minimum(t, self._ends[-1])), 0.0)
        return np.where(self._inside[:, phase], own[self._rows], 0.0)

    def curves(self, t: Array) -> Curves:
        return Curves.from_hazard(self.log_reliability(t), self.hazard(t))


@dataclass(frozen=True, eq=False)
class HazardProfileSpec:
    """A factor that is None is 1.

    If the ``life`` has its factors in it, ``paced`` may give the same for formulas: a life with no memory, and how
    fast its time runs in each phase.
    """

    life: LawSpec
    factors: tuple[Expression | None, ...]
    durations: tuple[Expression, ...]
    paced: tuple[LawSpec, tuple[Expression | None, ...]] | None = None
    _bound: list[tuple[Mapping[str, float], HazardProfile]] = field(default_factory=list)

    @cached_property
    def parameters(self) -> frozenset[str]:
        return self.life.parameters.union(*(one.parameters for one in (*self.factors, *self.durations) if one))

    def bind(self, values: Mapping[str, float]) -> HazardProfile:
        """All its segments get one HazardProfile."""
        if not self._bound or self._bound[0][0] is not values:
            factors = tuple(FACTOR.value("factors", one, values) if one else 1.0 for one in self.factors)
            line = timeline(tuple(one.evaluate(values) for one in self.durations))
            self._bound[:] = [(values, HazardProfile(self.life.bind(values), factors, line))]
        return self._bound[0][1]


@dataclass(frozen=True, eq=False)
class SegmentSpec(LawSpec):
    """Only one that is not ``in_time`` has a formula: the chance of getting through the whole segment."""

    profile: HazardProfileSpec
    first: int
    stop: int
    in_time: bool = True

    @property
    def parameters(self) -> frozenset[str]:
        return self.profile.parameters

    @property
    def timed(self) -> bool:
        return self.in_time

    def bind(self, values: Mapping[str, float]) -> Law:
        return Segment(self.profile.bind(values), self.first, self.stop)

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        import sympy

        from rbd.expressions.symbolic import hazard_scaled

        if self.in_time:
            return super().reliability(t, symbols)
        life, phases = self.profile.life, range(self.first, self.stop)
        durations = [one.symbolic(symbols) for one in self.profile.durations]
        factors = [one.symbolic(symbols) if one else sympy.S.One for one in self.profile.factors]
        if self.profile.paced:
            life, paces = self.profile.paced
            durations = [
                one * pace.symbolic(symbols) if pace else one for one, pace in zip(durations, paces, strict=True)
            ]
        if (rate := life.constant_rate(symbols)) is not None:
            return sympy.exp(-rate * sympy.Add(*(factors[phase] * durations[phase] for phase in phases)))
        curve, terms = life.reliability(t, symbols), []
        for phase in phases:  # R at each end, to the power of the factor before it less the factor after it
            for end, sign in ((phase, -1), (phase + 1, 1)):
                terms += [(end, sign * factors[phase])] * (end > 0)
        powers = {end: sympy.Add(*(one for at, one in terms if at == end)) for end, _ in terms}
        values = ((curve.subs(t, sympy.Add(*durations[:end])), one) for end, one in powers.items() if one != 0)
        return sympy.Mul(*(hazard_scaled(r, one) for r, one in values))


@dataclass(frozen=True, eq=False)
class Before(LawSpec):
    """What lasts just until the phase after these has begun."""

    durations: tuple[Expression, ...]

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset().union(*(one.parameters for one in self.durations))

    def bind(self, values: Mapping[str, float]) -> Law:
        return Fixed(math.nextafter(timeline(tuple(one.evaluate(values) for one in self.durations)).ends[-1], math.inf))
