"""Whether the modules' calendars can be followed together, and how. It needs only their Offers, and solves nothing.

Calendars with a short common cycle keep step, and the long run is the mean over that cycle. Others drift through all
their phases, each as likely as any other. Parts that share no cycle are then independent, and are averaged apart; what
cannot be taken apart is folded, or averaged over the phases as well as over the time.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.model.assembly import Gate, Unit
from rbd.model.connectivity import overlapping, reached
from rbd.model.descent import Descent, descend
from rbd.numerics.periods import Calendars, common_cycles, distinct, ratio_of, too_many
from rbd.numerics.sawtooth import MOST_STRETCHES, why_no_phases
from rbd.routing.folding import Folding, folding_of
from rbd.solvers.contract import Refusal
from rbd.structure.fold import fold
from rbd.structure.plan import Pivot, Plan, Step, over

MOST_BREAKS = 30_000
"""In one mean over time."""
MOST_BREAKS_AT_ONCE = 10_000
"""In an integral that is not taken in parts."""
MOST_RINGS = 1_000_000
"""Before those that coincide are counted as one."""
ROUNDS_IN_SERIES = 64
"""In series, keeping step changes the mean by less than the square of a module's, so a common cycle is shorter."""
MOST_FOLDED_STRETCHES = 400_000
"""Where there is no other way."""
CLOSE_STEP = 10_000
"""Periods in the ratio p : q keep close step if p q is below this. Their phases matter by about 1 / (3 p q)."""
NODES_IN_A_STRETCH, FEW_NODES, MOST_CELLS = 75, 3e6, 1e8
"""Of cycles that drift, the nodes multiply. The cells are the nodes times the leaves."""

ByRow = Mapping[int, Sequence[Calendars]]
"""Of each module that follows any."""


class Average(NamedTuple):
    """A part of the system, whose leaves are the modules in ``rows``. It is folded, or else taken over its phases."""

    plan: Plan | None
    """None for the whole system."""
    rows: Sequence[int]
    folding: Folding | None = None


class LongRun(NamedTuple):
    """Independent parts, and the Plan that has their means for its leaves; None if there is only the whole."""

    parts: list[Average]
    joining: Plan | None = None


def too_long(calendars: Iterable[Calendars], end: float, most: int, settled: bool = False) -> Refusal | None:
    """If they have too many instants up to a time."""
    every = Calendars(list({time for one in calendars for time in one.times}))
    if (rings := every.rings(end)) <= MOST_RINGS and (
        (rings <= most and not settled) or len(every.settled(end) if settled else every.until(end)) <= most
    ):
        return None
    return Refusal(too_many(most))


def long_run_of(calendars: ByRow, rows: Sequence[int], plan: Plan | None) -> LongRun | Refusal:
    """``plan`` is the system's if that is exact and coherent, as only then can it be taken apart or folded."""
    if plan and not _in_step(_periods(calendars, calendars)):
        return _Parts(calendars, rows, plan).long_run()
    whole = _average(calendars, rows, None)
    return whole if isinstance(whole, Refusal) else LongRun([whole])


def _periods(calendars: ByRow, rows: Iterable[int]) -> set[float]:
    return {one.cycle for row in rows for one in calendars.get(row, ()) if one.cycle}


def _in_step(periods: Collection[float]) -> bool:
    return len(set(common_cycles(periods, ROUNDS_IN_SERIES).values())) <= 1


def _cycles(periods: Iterable[float]) -> dict[float, float] | None:
    """None if some keep close step, but cannot all be followed through one cycle."""
    cycle_of = common_cycles(periods)
    ratios = (ratio_of(*pair) for pair in combinations(cycle_of, 2) if cycle_of[pair[0]] != cycle_of[pair[1]])
    return None if any(ratio and ratio[0] * ratio[1] < CLOSE_STEP for ratio in ratios) else cycle_of


def _average(calendars: ByRow, rows: Sequence[int], plan: Plan | None) -> Average | Refusal:
    own = {row: calendars[row] for row in rows if row in calendars}
    cycle_of = _cycles(periods := _periods(own, own))
    if plan and not _in_step(periods):
        copies: Counter[int] = Counter()
        for row, count in zip(rows, plan.copies(), strict=False):
            copies[row] += count
        folding = folding_of(own, copies)
        if folding and folding.stretches <= (MOST_STRETCHES if cycle_of else MOST_FOLDED_STRETCHES):
            return Average(plan, rows, folding)
    if cycle_of is None:
        return Refusal(f"the cycles {_listed(periods)} keep step, but repeat only after too long a time to follow")
    groups: dict[float, list[Calendars]] = {cycle: [] for cycle in sorted(set(cycle_of.values()), reverse=True)}
    for one in (one for some in own.values() for one in some if one.cycle):
        groups[cycle_of[one.cycle or 0.0]].append(one)
    for cycle, some in groups.items():
        if refusal := too_long(some, cycle, MOST_BREAKS, settled=True):
            return refusal
    if len(groups) <= 1:
        return Average(plan, rows)
    instants = [_instants(*group) for group in groups.items()]
    if any(len(_periods(own, [row])) > 1 for row in own):
        reason = why_no_phases(list(groups), instants, max(one.pace for some in own.values() for one in some))
        return Refusal(reason) if reason else Average(plan, rows)
    if math.prod(NODES_IN_A_STRETCH * len(some) for some in instants) > max(FEW_NODES, MOST_CELLS / len(rows)):
        return Refusal(f"the cycles {_listed(groups)} drift, and hold too many tests to follow")
    return Average(plan, rows)


def _listed(periods: Iterable[float]) -> str:
    return ", ".join(f"{period:g}" for period in sorted(periods)[:8])


def _instants(cycle: float, calendars: Iterable[Calendars]) -> Array:
    return distinct(np.concatenate([one.settled(cycle) for one in calendars]))


class _Parts:
    """Takes a Plan apart from the top, for as long as the items of a step share no cycle.

    What it makes is numbered: a step that joins from 0 up, and a part from -1 down.
    """

    def __init__(self, calendars: ByRow, rows: Sequence[int], plan: Plan) -> None:
        self._calendars, self._rows, self._plan = calendars, rows, plan
        own = [{leaf: _periods(calendars, [row])} if row in calendars else {} for leaf, row in enumerate(rows)]
        self._timed = fold(plan, own, lambda _, items: {k: v for item in items for k, v in item.items()})
        """For each value of the Plan, the cycles of the leaves below it."""
        self._made: dict[int, int] = {}
        self._tops: list[Step] = []
        self._joints: list[Step] = []

    def long_run(self) -> LongRun | Refusal:
        root, parts = descend(self._of(self._plan.root)), []
        for top in self._tops:
            if isinstance(part := self._part_below(top), Refusal):
                return part
            parts.append(part)

        def placed(number: int) -> int:
            return ~number if number < 0 else len(parts) + number

        steps = tuple(over(step, tuple(map(placed, step.items)), None) for step in self._joints)
        return LongRun(parts, Plan((Unit("", ""),) * len(parts), steps, placed(root)))

    def _of(self, index: int) -> Descent[int]:
        if index not in self._made:
            whole = index < len(self._plan.leaves) or not self._timed[index]
            self._made[index] = (
                self._together(Gate(1, (index,), (1,))) if whole else (yield self._of_step(self._plan.step(index)))
            )
        return self._made[index]

    def _of_step(self, step: Step) -> Descent[int]:
        groups, made = self._groups(step), []
        if isinstance(step, Gate) and step.rule != "k_of_n":
            for places in groups:
                items, counts = (tuple(row[place] for place in places) for row in (step.items, step.counts))
                some = Gate(sum(counts) if step.rule == "series" else 1, items, counts)
                made.append((yield self._of(items[0])) if counts == (1,) else self._together(some))
            return self._joined(Gate(len(made) if step.rule == "series" else 1, (), (1,) * len(made)), made)
        counts = step.counts if isinstance(step, Gate) else (1,) * len(step.items)
        copied = any(count > 1 and self._timed[item] for item, count in zip(step.items, counts, strict=True))
        if len(groups) < len(step.items) or copied:
            return self._together(step)
        for item in step.items:
            made.append((yield self._of(item)))
        return self._joined(step, made)

    def _together(self, top: Step) -> int:
        self._tops.append(top)
        return -len(self._tops)

    def _joined(self, step: Step, made: list[int]) -> int:
        self._joints.append(over(step, tuple(made), None))
        return len(self._joints) - 1

    def _groups(self, step: Step) -> list[list[int]]:
        """The places of its items, in sets that share no cycle. Those of a pivot overlap, so its leaves must not."""
        timed = [self._timed[item] for item in step.items]
        periods = {period for leaves in timed for cycles in leaves.values() for period in cycles}
        cycle_of = common_cycles(periods, ROUNDS_IN_SERIES) if step.rule == "series" else _cycles(periods)
        if cycle_of is None:
            return [list(range(len(timed)))]
        if isinstance(step, Pivot):
            every = [cycle_of[one] for cycles in (timed[0] | timed[1] | timed[2]).values() for one in cycles]
            return [[0], [1], [2]] if len(every) == len(set(every)) else [[0, 1, 2]]
        own = ({cycle_of[period] for cycles in leaves.values() for period in cycles} for leaves in timed)
        return overlapping(enumerate(own))

    def _part_below(self, top: Step) -> Average | Refusal:
        """One step and all below it, as a system of its own."""
        plan, count = self._plan, len(self._plan.leaves)
        inside = sorted(reached(-1, lambda i: top.items if i < 0 else () if i < count else plan.step(i).items))[1:]
        number, leaves = {index: place for place, index in enumerate(inside)}, [i for i in inside if i < count]
        steps = [*(plan.step(index) for index in inside[len(leaves) :]), top]
        renumbered = tuple(over(step, tuple(number[item] for item in step.items), None) for step in steps)
        own = Plan(tuple(plan.leaves[leaf] for leaf in leaves), renumbered, len(inside))
        return _average(self._calendars, [self._rows[leaf] for leaf in leaves], own)
