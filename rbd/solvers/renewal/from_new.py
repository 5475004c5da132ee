"""A block in time after a start as new, on grids that are refined until two in a row agree."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from rbd.errors import LimitError
from rbd.laws.bounded import Fixed
from rbd.laws.law import Array, Curves
from rbd.numerics.periods import Calendars, stands_for
from rbd.numerics.quadrature import integrate
from rbd.solvers.contract import Process
from rbd.solvers.renewal.cells import Delay, Grid, Masses, nodes_between
from rbd.solvers.renewal.equations import (
    CURVES,
    DOWN,
    FAILURES,
    KNOWN_DOWN,
    REPLACEMENTS,
    UP,
    Condition,
    Solution,
    after_first_failures,
    atoms_of,
    from_atoms,
    snapped,
    solution,
)
from rbd.solvers.renewal.long_run import long_run
from rbd.solvers.renewal.minimal_repair import minimal_solution
from rbd.solvers.renewal.upkeep import NEVER, Upkeep

AGREEMENT = 1e-6
"""Between two grids, of which the finer is used: at the times asked for, and in the mean and the mean square."""
MOST_CELLS = 100_000
MOST_WORK = 5e7
"""Cells, times the cells that the longest delay spans."""
MOST_CYCLES = 1e7
_STRIDE = 8
"""Each grid serves the times from its end down to this part of it, so that early times have fine cells."""
_SCATTERED = np.arange(200) * (math.sqrt(5) - 1) / 2 % 1
"""Shares that keep step with no rhythm."""
_NOTHING = 1e-40
_WORKS, _REPAIR = 0, 1


class _Found(NamedTuple):
    """A solution, its values at the times that were asked for, and the one before it with cells twice as long."""

    solution: Solution
    at_times: Array
    rough: Solution


class FromNew(Process):
    """Up to ``end``, and accurate at each of ``times``. The calendar is left to ``ByCalendar``."""

    accuracy = AGREEMENT / 10

    def __init__(self, block: Upkeep, end: float, times: Sequence[float] = ()) -> None:
        self.block, self._end, self._times = block, end, np.array([time for time in times if time > 0])
        self._conditions = _conditions(block)
        self._atoms = _atoms(block, end)
        self._scales = _scales(block)
        self._earliest = float(self._times.min(initial=1e-3 * min(end, self._scales[_WORKS] or end)))
        self._settled, self._limits = math.inf, np.zeros(len(CURVES))
        self._found: dict[float, tuple[Array, _Found]] = {}
        self._settle()
        self.curves(np.append(self._times, end))

    @property
    def pace(self) -> float:
        return 1 / min([self._end, *filter(None, self._scales)])

    @cached_property
    def calendars(self) -> Calendars:
        return Calendars([(time, None) for time in self.breaks(self._end).tolist()])

    def curves(self, t: Array) -> Array:
        """CURVES x time."""
        curves = np.repeat(self._limits[:, None], len(t), axis=1)
        order = np.argsort(t)[: np.count_nonzero(t <= self._settled)]
        t = t[order]
        found = _exact_part(self.block, self._atoms, t)
        reaches = np.minimum(_reach(np.maximum(t, self._earliest)), self._end)
        for reach in np.unique(reaches[t > 0]).tolist():
            asked, ((grid, functions, _), at_times, _) = self._as_far_as(reach)
            some = (reaches == reach) & (t > 0)
            values, known = grid.values(functions, t[some]), np.isin(t[some], asked)
            values[:, known] = at_times[:, np.searchsorted(asked, t[some][known])]
            found[:, some] += values
        curves[:, order] = np.maximum(found, 0.0)
        return curves

    def _as_far_as(self, reach: float) -> tuple[Array, _Found]:
        """The times asked for that this grid serves, and its solution."""
        if reach not in self._found:
            asked = np.unique(self._times[np.minimum(_reach(self._times), self._end) == reach])
            self._found[reach] = asked, _refined(self.block, reach, tuple(asked.tolist()))
        return self._found[reach]

    def _settle(self) -> None:
        """Find a time after which the long run holds. Rounding adds up over the cycles, so they are not endless."""
        cycle = sum(self._scales[:2])
        reach = float(_reach(np.array(_STRIDE * cycle))) if cycle else math.inf
        if reach < self._end and not self.block.age_left:
            with suppress(LimitError):
                run = long_run(self.block)
                limits = np.array(
                    [run.up, run.unnoticed + run.known_down, run.known_down, run.failures, run.replacements]
                )
                while reach < min(self._end, MOST_CYCLES * cycle) and self._settled == math.inf:
                    late = self.curves(reach * (1 - 0.5 * _SCATTERED))
                    if np.allclose(late, limits[:, None], rtol=self.accuracy / 2, atol=_NOTHING):
                        self._settled, self._limits = reach, limits
                    reach *= _STRIDE
        if min(self._end, self._settled) > MOST_CYCLES * cycle > 0:
            raise LimitError(f"its renewals do not settle within {MOST_CYCLES:,.0f} cycles")

    def at(self, t: Array) -> Curves:
        curves = self.curves(t)
        up, down = curves[[UP, DOWN]] / (curves[UP] + curves[DOWN])
        return Curves(up, down, curves[FAILURES] + curves[REPLACEMENTS] * (self.block.duration > 0))

    def apparent(self, t: Array) -> Array | None:
        return self.curves(t)[KNOWN_DOWN] if self.block.hidden else None

    def breaks(self, end: float) -> Array:
        kinks = zip(self._conditions, self._atoms, strict=False)
        times = np.unique([snapped(a + b) for one, atoms in kinks for a in atoms.times for b in (0, *one.delay.breaks)])
        return np.asarray(times[(times > 0) & (times <= end)])

    def outages(self, t: Array) -> Array:
        failures, replacements = self._instants()
        chances = np.zeros(len(t))
        for instants in (failures, replacements) if self.block.duration else (failures,):
            for time, chance in zip(*instants, strict=True):
                chances[stands_for(t, time)] += chance
        return chances

    def totals(self, end: float, discount: float) -> Array:
        """The integrals of the CURVES up to a time, discounted, with the failures and replacements at exact times."""
        if end <= 0:
            return np.zeros(len(CURVES))
        last = min(end, self._settled)
        first = min(last, 1 / max(self.pace, discount))
        edges = np.unique([0, *(first * 4.0 ** np.arange(math.log(last / first, 4))), *self.breaks(last), last])

        def exact_part(t: Array) -> Array:
            order, curves = np.argsort(t), np.empty((len(CURVES), len(t)))
            curves[:, order] = np.nan_to_num(_exact_part(self.block, self._atoms, t[order]), posinf=0.0)
            return np.asarray(curves * np.exp(-discount * t))

        totals = integrate(exact_part, edges, tolerance=self.accuracy / 100).value
        totals = self._with_grids(totals, edges[edges * discount < 50], last, discount)
        rest = -math.expm1(-discount * (end - last)) / discount if discount else end - last
        totals = np.maximum(totals, 0.0) + self._limits * math.exp(-discount * last) * rest
        for curve, (times, chances) in zip((FAILURES, REPLACEMENTS), self._instants(), strict=True):
            totals[curve] += chances[times <= end] @ np.exp(-discount * times[times <= end])
        return totals

    def _with_grids(self, totals: Array, edges: Array, last: float, discount: float) -> Array:
        """Add what the grids hold, from the longest down. One serves from 0 on if it agrees there with its rough one.

        Cells keep their mass, so an integral seldom needs the fine ones that the values at early times do.
        """

        def integral(one: Solution, start: float, stop: float) -> Array:
            cuts = np.unique(np.clip(np.append(one.grid.edges(), edges), start, stop))
            t, weights = (x.ravel() for x in nodes_between(cuts, 6))
            return np.asarray(one.grid.values(one.curves, t) @ (weights * np.exp(-discount * t)))

        shortest, reach = _reach(np.array([self._earliest, max(last, self._earliest)])).tolist()
        while True:
            fine, _, rough = self._as_far_as(min(reach, self._end))[1]
            stop, start = min(reach, last), min(reach := reach / _STRIDE, last)
            totals, early = totals + integral(fine, start, stop), integral(fine, 0.0, start)
            doubt = np.abs(early - integral(rough, 0.0, start))
            if reach < shortest or (doubt <= self.accuracy / 100 * (totals + early)).all():
                return np.asarray(totals + early)

    def _instants(self) -> tuple[Masses, Masses]:
        """The failures and the replacements that come at exact times."""
        works, starts = self._conditions[_WORKS], self._atoms[_WORKS]
        times = [snapped(start + life) for start in starts.times for life in works.delay.atoms.times]
        failures = Masses(np.array(times), np.outer(starts.weights, works.delay.atoms.weights).ravel())
        return failures, Masses(np.zeros(0), np.zeros(0)) if works.at_limit is None else self._atoms[works.at_limit]


def _reach(t: Array) -> Array:
    """The ends of the grids that serve these times. They are the same for every span, so that spans share them."""
    return np.asarray(float(_STRIDE) ** np.ceil(np.log2(t) / math.log2(_STRIDE) - 1e-9))


@lru_cache(64)
def _atoms(block: Upkeep, end: float) -> list[Masses]:
    return atoms_of(
        _conditions(block)[: 1 if block.age_left else None], end, _REPAIR if block.starts_in_repair else _WORKS
    )


@lru_cache(64)
def _scales(block: Upkeep) -> list[float]:
    """A typical time in each condition."""
    return [min(one.delay.limit, float(one.delay.law.life(np.array([0.4]))[0])) for one in _conditions(block)]


def _exact_part(block: Upkeep, atoms: Sequence[Masses], t: Array) -> Array:
    return from_atoms(_conditions(block)[: len(atoms)], atoms, t)


@lru_cache(64)
def _refined(block: Upkeep, end: float, times: tuple[float, ...]) -> _Found:
    conditions, step, rough = _conditions(block), _first_step(block, end), None
    atoms = _atoms(block, end + step)
    t = np.array(times)
    first = after_first_failures(conditions, atoms[_WORKS], t) if block.age < math.inf else 0.0
    longest = max(one.delay.end for one in conditions[block.age_left > 0 :])
    while (size := math.floor(end / step) + 1) <= MOST_CELLS and size * min(size, longest / step) <= MOST_WORK:
        grid = Grid(step, size)
        if block.age_left:
            fine = minimal_solution(conditions[_WORKS].delay, conditions[_REPAIR].delay, grid)
        else:
            fine = solution(conditions, atoms, grid)
        at_times = first + grid.values(fine.curves if fine.first is None else fine.curves - fine.first, t)
        fine = fine._replace(first=None)
        found = _Found(fine, at_times, rough.solution if rough else fine)
        if rough and _agree(rough, found, end, t, partial(_exact_part, block, atoms)):
            return found
        step, rough = step / 2, found
    raise LimitError(f"its laws are too sharp to follow its renewals as far as {end:g}")


def _first_step(block: Upkeep, end: float) -> float:
    """Fixed times come to lie on edges. No cell holds several cycles unless their rhythm is long lost."""
    early, late = np.minimum(block.life.life(np.array([0.75, 0.25])), min(block.age, 1e100)).tolist()
    cycle = sum(_scales(block)[:2])
    blurred = cycle == math.inf or (late - early) ** 2 * end > 100 * cycle**3
    step = end / (2 * _STRIDE) if blurred or not cycle else min(end / (2 * _STRIDE), cycle)
    unit = _common_unit([time for one in _conditions(block) for time in one.delay.breaks if 0 < time <= end])
    return unit * 2.0 ** math.floor(math.log2(step / unit)) if unit else step


def _agree(rough: _Found, fine: _Found, end: float, times: Array, exact_part: Callable[[Array], Array]) -> bool:
    edges = fine.solution.grid.edges()
    t, weights = (x.ravel() for x in nodes_between(np.unique(np.clip(edges, end / _STRIDE, end)), 6))
    before, after = (one.grid.values(one.curves, t) for one in (rough.solution, fine.solution))
    whole, change = after + exact_part(t), after - before
    scales = np.abs(whole).max(axis=1, keepdims=True) + 1e-300
    whole, change = whole / scales, change / scales * (scales > _NOTHING)
    in_mean = np.abs(change @ weights) <= AGREEMENT * (np.abs(whole) @ weights)
    in_square = change**2 @ weights <= AGREEMENT * (whole**2 @ weights)
    before, after = rough.at_times, fine.at_times
    allowed = AGREEMENT * np.abs(after + exact_part(times)) + 1e-14 * scales + _NOTHING
    allowed[[FAILURES, REPLACEMENTS]] += AGREEMENT / 10 * scales[[FAILURES, REPLACEMENTS]].max()  # a flow can pause
    return bool(in_mean.all() and in_square.all() and (np.abs(after - before) <= allowed).all())


@lru_cache(64)
def _conditions(block: Upkeep) -> list[Condition]:
    life, known = Delay(block.life, block.age), (DOWN, KNOWN_DOWN)
    if block.age_left:
        return [Condition(life, (UP,)), Condition(Delay(block.repair), known)]
    others = [Condition(Delay(block.repair), known, {_WORKS: 1.0} if block.repair != NEVER else {})]
    following, at_limit = {_REPAIR: block.noticed}, None
    if block.hidden:
        others.append(Condition(Delay(block.detection), (DOWN,), {_REPAIR: 1.0}))
        following[len(others)] = block.hidden
    if block.age < math.inf:
        others.append(Condition(Delay(Fixed(block.duration)), known, {_WORKS: 1.0}))
        at_limit = len(others)
    return [Condition(life, (UP,), following, at_limit), *others]


def _common_unit(times: Sequence[float]) -> float:
    """A time of which all of these are small multiples; failing that, their sum."""
    if not times:
        return 0.0
    shares = [Fraction(time / max(times)).limit_denominator(2048) for time in times]
    parts = math.lcm(*(share.denominator for share in shares))
    exact = all(
        math.isclose(share * max(times), time, rel_tol=1e-12) for share, time in zip(shares, times, strict=True)
    )
    return max(times) / parts if exact and parts <= 2048 else sum(times)
