"""The long run of a repaired system whose modules may follow calendars.

Calendars with a short common cycle keep step, and the mean is taken over that cycle. Others drift through all their
phases, each as likely as any other. Parts that share no cycle are then independent, and are averaged apart; what cannot
be taken apart is averaged over the phases as well as over the time.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.model.assembly import Gate, Unit
from rbd.model.connectivity import overlapping, reached
from rbd.model.descent import Descent, descend
from rbd.numerics.periods import CalendarLimit, common_cycles, distinct, ratio_of, repeated
from rbd.numerics.sawtooth import phases
from rbd.routing.combination import DOWN, Combination, ModuleCurves
from rbd.routing.cycles import Means, span_mean
from rbd.routing.folding import folded_mean
from rbd.structure.fold import fold
from rbd.structure.numbers import evaluate
from rbd.structure.plan import Pivot, Plan, Step, over

ROUNDS_IN_SERIES = 64
"""In series, keeping step changes the mean by less than the square of a module's, so a common cycle is shorter."""
FEW_STRETCHES, MOST_STRETCHES = 40_000, 400_000
"""For folding, where there is another way and where there is none."""
CLOSE_STEP = 10_000
"""Periods in the ratio p : q keep close step if p q is below this. Their phases matter by about 1 / (3 p q)."""


def settled_mean(system: Combination) -> Means:
    periods = {cycle for process in system.modules.processes.values() for cycle in process.cycles}
    if not periods:
        up, down, flow = system.at(np.zeros(1))[:, :, 0].T
        return Means(up, down, flow, down, system.at(np.zeros(1), apparent=True)[:, DOWN, 0])
    in_step = len(set(common_cycles(periods, ROUNDS_IN_SERIES).values())) == 1
    if in_step or system.error != "exact" or not system.coherent:
        return _over_phases(system)
    return descend(_Parts(system).mean(system.plans[0].root))


class _Parts:
    """Takes a Plan apart from the top, for as long as the items of a step share no cycle."""

    def __init__(self, system: Combination) -> None:
        self._system, (self._plan,) = system, system.plans
        cycles = {row: process.cycles for row, process in system.modules.processes.items()}
        own = [{leaf: cycles[row]} if cycles.get(row) else {} for leaf, row in enumerate(system.rows)]
        self._timed = fold(self._plan, own, lambda _, items: {k: v for item in items for k, v in item.items()})
        """For each value of the Plan, the cycles of the leaves below it."""
        self._means: dict[int, Means] = {}

    def mean(self, index: int) -> Descent[Means]:
        if index not in self._means:
            whole = index < len(self._plan.leaves) or not self._timed[index]
            self._means[index] = (
                self._together(Gate(1, (index,), (1,))) if whole else (yield self._of_step(self._plan.step(index)))
            )
        return self._means[index]

    def _of_step(self, step: Step) -> Descent[Means]:
        groups, means = self._groups(step), []
        if isinstance(step, Gate) and step.rule != "k_of_n":
            for places in groups:
                items, counts = (tuple(row[place] for place in places) for row in (step.items, step.counts))
                some = Gate(sum(counts) if step.rule == "series" else 1, items, counts)
                means.append((yield self.mean(items[0])) if counts == (1,) else self._together(some))
            return _joined(Gate(len(means) if step.rule == "series" else 1, (), (1,) * len(means)), means)
        counts = step.counts if isinstance(step, Gate) else (1,) * len(step.items)
        copied = any(count > 1 and self._timed[item] for item, count in zip(step.items, counts, strict=True))
        if len(groups) < len(step.items) or copied:
            return self._together(step)
        for item in step.items:
            means.append((yield self.mean(item)))
        return _joined(step, means)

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

    def _together(self, top: Step) -> Means:
        """The mean of one step, as a system of its own."""
        plan, modules = self._plan, self._system.modules
        count, fixed = len(plan.leaves), len(modules.blocks)
        inside = sorted(reached(-1, lambda i: top.items if i < 0 else () if i < count else plan.step(i).items))[1:]
        number, leaves = {index: place for place, index in enumerate(inside)}, [i for i in inside if i < count]
        steps = [*(plan.step(index) for index in inside[len(leaves) :]), top]
        renumbered = tuple(over(step, tuple(number[item] for item in step.items), None) for step in steps)
        rows = [self._system.rows[leaf] for leaf in leaves]
        kept = {row: place for place, row in enumerate(sorted({row for row in rows if row >= fixed}), fixed)}
        curves = ModuleCurves(modules.blocks, [modules.answers[row - fixed] for row in kept], settled=True)
        own = Plan(tuple(plan.leaves[leaf] for leaf in leaves), renumbered, len(inside))
        return _over_phases(Combination([own], [kept.get(row, row) for row in rows], curves, True))


def _joined(step: Step, means: Sequence[Means]) -> Means:
    """A step over independent items. Their peaks coincide sooner or later."""
    up, down, flow, peak, known = np.array(means)[:, :, 0].T
    table = [[up, 1 - peak, 1 - known], [down, peak, known], [flow] * 3]
    plan = Plan((Unit("", ""),) * len(means), (over(step, tuple(range(len(means))), None),), len(means))
    whole = evaluate(plan, Curves(*np.swapaxes(table, 1, 2)))
    return Means(whole.r[:1], whole.q[:1], whole.f[:1], whole.q[1:2], whole.q[2:])


def _cycles(periods: Iterable[float]) -> dict[float, float] | None:
    """None if some keep close step, but cannot all be followed through one cycle."""
    cycle_of = common_cycles(periods)
    ratios = (ratio_of(*pair) for pair in combinations(cycle_of, 2) if cycle_of[pair[0]] != cycle_of[pair[1]])
    return None if any(ratio and ratio[0] * ratio[1] < CLOSE_STEP for ratio in ratios) else cycle_of


def _over_phases(system: Combination) -> Means:
    modules = system.modules
    periods = {cycle for process in modules.processes.values() for cycle in process.cycles}
    cycle_of = _cycles(periods)
    stretches = FEW_STRETCHES if cycle_of else MOST_STRETCHES
    if len(set(common_cycles(periods, ROUNDS_IN_SERIES).values())) > 1 and (folded := folded_mean(system, stretches)):
        return folded
    if cycle_of is None:
        listed = ", ".join(f"{period:g}" for period in sorted(periods)[:8])
        raise CalendarLimit(f"the cycles {listed} keep step, but repeat only after a time that is too long to follow")
    cycles = sorted(set(cycle_of.values()), reverse=True)
    if len(cycles) <= 1:
        return span_mean(system, max(cycles, default=1.0), apparent=True)
    instants: dict[float, list[Array]] = {cycle: [] for cycle in cycles}
    for process in modules.processes.values():
        for own in process.cycles:
            instants[cycle_of[own]].append(repeated(process.instants(own), own, cycle_of[own]))
    weights, found = [], []
    every = [distinct(np.concatenate(some)) for some in instants.values()]
    rule = phases(cycles, every, modules.pace)
    if (
        len(rule) * sum(len(some) * cycles[0] / cycle for some, cycle in zip(every, cycles, strict=True))
        > FEW_STRETCHES
    ):
        raise CalendarLimit(f"the cycles {cycles[0]:g} and {cycles[-1]:g} drift, and hold too many tests to follow")
    for weight, delays in rule:
        delay_of = {period: delays[cycles.index(cycle)] for period, cycle in cycle_of.items()}
        weights.append(weight)
        shifted = Combination(system.plans, system.rows, modules.delayed(delay_of), system.coherent)
        found.append(span_mean(shifted, cycles[0], apparent=True))
    table = np.array(found)
    return Means(*np.tensordot(weights, table, 1))._replace(peak=Means(*table.max(axis=0)).peak)
