"""A chain with jumps at fixed times: from new, and in the cycle into which it settles.

This is the multi-phase Markov process of IEC 61508-6, B.5.2. The settled cycle starts from the limit of the chain that
is seen once in every cycle.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from rbd.behaviour.form import Calendar
from rbd.laws.law import Array, Curves
from rbd.numerics.periods import (
    MOST_INSTANTS,
    Calendars,
    Times,
    by_cycle,
    common_cycles,
    latest,
    repeated,
    settled,
    timetable,
)
from rbd.solvers.contract import Process
from rbd.solvers.markov.chain import Chain
from rbd.solvers.markov.periodic.propagator import SMALL, Propagator
from rbd.solvers.markov.statespace import StateSpace
from rbd.solvers.markov.steady import limit

FORGOTTEN = 1e-10
MOST_WARM_UP = 1024
"""Cycles, for a chain whose calendars have none in common."""


def instants_of(calendars: Sequence[Calendar]) -> set[frozenset[Calendar]]:
    """The sets of calendars that ring together, among those with a common cycle."""
    cycles = common_cycles(one.period for one in calendars if one.period)
    found: set[frozenset[Calendar]] = set()
    for cycle in {cycles.get(one.period or 0.0) for one in calendars}:
        some = [one for one in calendars if cycles.get(one.period or 0.0) == cycle]
        _, ringing = timetable([(one.first, one.period) for one in some], max(one.first for one in some) + (cycle or 0))
        found.update(frozenset(some[number] for number in numbers) for numbers in set(ringing))
    return found


class JumpChain:
    """The numbers of a StateSpace whose jumps are those of ``instants_of`` its ``calendars``.

    What each state earns is whether it is up, is down, its failure rate, whether it is known to be down, and ``more``.
    """

    def __init__(self, space: StateSpace, calendars: tuple[Calendar, ...], more: Iterable[Array] = ()) -> None:
        self.space, self.calendars = space, calendars
        self.times: Times = [(one.first, one.period) for one in calendars]
        self.cycles = common_cycles(one.period for one in calendars if one.period)
        up = space.up
        rewards = np.column_stack([up, ~up, space.chain.rates_out_of(up), ~space.apparently_up, *more])
        self.propagator = Propagator(space.chain, rewards)
        self._jumps: dict[tuple[int, ...], Any] = {}

    def steps_of(self, ringing: tuple[int, ...]) -> list[frozenset[Calendar]]:
        """Calendars without a common cycle that meet by chance ring one after the other."""
        together: dict[float | None, set[Calendar]] = {}
        for calendar in (self.calendars[number] for number in ringing):
            together.setdefault(self.cycles.get(calendar.period or 0.0), set()).add(calendar)
        return list(map(frozenset, together.values()))

    def jump(self, ringing: tuple[int, ...]) -> Any:
        """The chances from state to state at an instant."""
        if ringing not in self._jumps:
            first, *others = (self.matrix(calendars) for calendars in self.steps_of(ringing))
            for other in others:
                first = first @ other
            self._jumps[ringing] = first
        return self._jumps[ringing]

    def matrix(self, calendars: frozenset[Calendar]) -> Any:
        steps, nothing = self.space.jumps[calendars], np.zeros(self.space.size)
        tails, heads = np.array(steps.tails, np.intp), np.array(steps.heads, np.intp)
        return Chain(nothing, tails, heads, np.array(steps.weights, float), nothing).matrix()

    def followed(self, start: Array, times: Times, end: float) -> Sweep:
        """From distributions (the last axis is the state) at time 0, before any jump then."""
        instants, ringing = timetable(times, end)
        if not len(instants) or instants[0]:
            instants, ringing = np.append(0.0, instants), [(), *ringing]
        before, after = [], []
        for duration, some in zip(np.diff(instants, prepend=0.0).tolist(), ringing, strict=True):
            before.append(self.propagator.after(start, duration) if duration else start)
            start = before[-1] @ self.jump(some) if some else before[-1]
            if start.ndim == 1:
                after.append(start)
            else:
                del before[:-1]
        last = before[-1] if instants[-1] >= end * (1 - 1e-11) else self.propagator.after(start, end - instants[-1])
        return Sweep(self, instants, ringing, np.array(before), np.array(after), last)

    def settled_times(self, offset: float = 0.0, delays: dict[float, float] | None = None) -> Times:
        """The calendars as they stand long after the start. ``delays`` has one for each of their cycles."""
        return [
            (settled(first + offset + (delays or {}).get(self.cycles[period], 0.0), period), period)
            if period
            else (np.inf, None)
            for first, period in self.times
        ]

    def warmed_up(self, cycle: float) -> tuple[float, Array]:
        """A multiple of a cycle by which every calendar has begun, and the distribution just before it."""
        end = cycle * (max(first for first, _ in self.times) // cycle + 1)
        return end, self.followed(self.space.chain.start, self.times, end).last

    def after_rounds(self, rounds: int, delays: dict[float, float] | None = None) -> Array:
        """The distribution at time 0 of what was new so many of the longest cycles before."""
        span = (rounds + 0.5) * max(self.cycles.values())
        return self.followed(self.space.chain.start, self.settled_times(span, delays), span).last


@dataclass(frozen=True, eq=False)
class Sweep:
    """The distributions ``before`` and ``after`` each instant from 0 on, and at the end before any jump then."""

    chain: JumpChain
    instants: Array
    ringing: list[tuple[int, ...]]
    before: Array
    after: Array
    last: Array

    @cached_property
    def outages(self) -> Array:
        """The chance of going from up to down at each instant."""
        up = self.chain.space.up
        falls = {some: up * (self.chain.jump(some) @ ~up) if some else 0.0 * up for some in set(self.ringing)}
        return np.asarray(np.einsum("is,is->i", self.before, np.array([falls[some] for some in self.ringing])))


class Followed(Process):
    """From a distribution at time 0, for as long as is asked; or with a ``period``, over and over."""

    def __init__(self, chain: JumpChain, start: Array, times: Times, period: float | None = None) -> None:
        self.chain, self.period = chain, period
        self._start, self._times, self._end = start, times, period or 0.0
        self._sweep = chain.followed(start, times, self._end)

    @property
    def pace(self) -> float:
        return self.chain.propagator.pace

    def sweep(self, end: float) -> Sweep:
        """One that reaches this time, or else goes through the whole period."""
        if not self.period and end > self._end:
            self._sweep, self._end = self.chain.followed(self._start, self._times, end), end
        return self._sweep

    def at(self, t: Array) -> Curves:
        return Curves(*self.rewards(t)[:3])

    def apparent(self, t: Array) -> Array:
        return np.asarray(self.rewards(t)[3])

    def breaks(self, end: float) -> Array:
        instants = self.sweep(end).instants
        return (
            repeated(instants[instants < self.period], self.period, end)
            if self.period
            else instants[1:][instants[1:] <= end]
        )

    def instants(self, cycle: float) -> Array:
        return Calendars(self._times).settled(cycle)

    def outages(self, t: Array) -> Array:
        sweep = self.sweep(t.max(initial=0.0))
        place, since = latest(sweep.instants, t, self.period)
        return np.where(since <= 1e-11 * t, sweep.outages[place], 0.0)

    def delayed(self, delays: Sequence[float]) -> Followed:
        """A settled one starts from a later point of its cycle."""
        assert self.period
        lead = -delays[0] % self.period
        if not 1e-11 * self.period < lead < (1 - 1e-11) * self.period:
            return self
        start = self.chain.followed(self._start, self._times, lead).last
        return Followed(self.chain, start, self.chain.settled_times(-lead), self.period)

    def rewards(self, t: Array) -> Array:
        """Reward x time. A sawtooth has no value at infinity."""
        finite = np.where(t < np.inf, t, 0.0)
        sweep = self.sweep(finite.max(initial=0.0))
        place, since = latest(sweep.instants, finite, self.period)
        return np.where(t < np.inf, self.chain.propagator.rewards_from(sweep.after, place, since), np.nan)


def from_new(chain: JumpChain) -> Followed:
    return Followed(chain, chain.space.chain.start, chain.times)


def long_run(chain: JumpChain) -> Followed | Drifting:
    cycles = sorted(set(chain.cycles.values()), reverse=True)
    if cycles[1:]:
        return Drifting(chain, cycles)
    times = chain.settled_times()
    return Followed(chain, _fixed_point(chain, times, cycles[0]), times, cycles[0])


def _fixed_point(chain: JumpChain, times: Times, cycle: float) -> Array:
    """Tests make a chain forget its past quickly, so a large one is first just followed for some cycles."""
    size, start = chain.space.size, chain.warmed_up(cycle)[1]
    for _ in range(size // 8 if size > SMALL else 0):
        start, earlier = chain.followed(start, times, cycle).last, start
        if _alike(start, earlier):
            return start
    moves = chain.followed(np.eye(size), times, cycle).last
    np.fill_diagonal(moves, 0.0)
    tails, heads = np.nonzero(moves)
    return limit(Chain(start, tails, heads, moves[tails, heads], np.zeros(size)))


def _alike(first: Array, second: Array) -> bool:
    return bool((np.abs(first - second) <= FORGOTTEN * first + 1e-30).all())


@lru_cache(64)
def rounds_to_settle(space: StateSpace, calendars: tuple[Calendar, ...]) -> int | None:
    """Of its longest cycle, until a chain has forgotten its start. None if that takes too long to follow."""
    chain, rounds = JumpChain(space, calendars), 1
    each = Calendars(chain.settled_times()).rings(max(chain.cycles.values()))
    while rounds <= MOST_WARM_UP and (2 * rounds + 1) * each <= MOST_INSTANTS:
        if _alike(chain.after_rounds(rounds), chain.after_rounds(2 * rounds)):
            return rounds
        rounds *= 2
    return None


class Drifting(Process):
    """The long run of calendars that have no short common cycle. It has curves only once their phases are chosen."""

    def __init__(self, chain: JumpChain, cycles: list[float]) -> None:
        self._chain, self._cycles, self.period = chain, tuple(cycles), cycles[0]
        rounds = rounds_to_settle(chain.space, chain.calendars)
        assert rounds, "the estimate refuses it"
        self._rounds = rounds + 1

    @property
    def cycles(self) -> tuple[float, ...]:
        return self._cycles

    @property
    def pace(self) -> float:
        return self._chain.propagator.pace

    def delayed(self, delays: Sequence[float]) -> Followed:
        chain, delay_of = self._chain, dict(zip(self._cycles, delays, strict=True))
        return Followed(chain, chain.after_rounds(self._rounds, delay_of), chain.settled_times(0.0, delay_of))

    def instants(self, cycle: float) -> Array:
        return by_cycle(self._chain.times, self.pace)[cycle].settled(cycle)

    def at(self, t: Array) -> Curves:
        return self.delayed([0.0] * len(self._cycles)).at(t)
