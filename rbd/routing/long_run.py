"""The long run of a repaired system, averaged in the way that was found for its modules' calendars."""

from __future__ import annotations

import numpy as np

from rbd.laws.law import Curves
from rbd.numerics.periods import common_cycles
from rbd.routing.calendars import Average, LongRun
from rbd.routing.combination import DOWN, Combination, ModuleCurves
from rbd.routing.cycles import Means, span_mean
from rbd.routing.drift import drifting_mean
from rbd.routing.folding import folded_mean
from rbd.structure.numbers import evaluate


def settled_mean(system: Combination, way: LongRun) -> Means:
    """The peaks of independent parts coincide sooner or later."""
    means = [_mean(system, part) for part in way.parts]
    if way.joining is None:
        return means[0]
    up, down, flow, peak, known = np.array(means)[:, :, 0].T
    table = [[up, 1 - peak, 1 - known], [down, peak, known], [flow] * 3]
    whole = evaluate(way.joining, Curves(*np.swapaxes(table, 1, 2)))
    return Means(whole.r[:1], whole.q[:1], whole.f[:1], whole.q[1:2], whole.q[2:])


def _mean(system: Combination, part: Average) -> Means:
    if part.plan is None:
        return _unfolded_mean(system)
    modules, fixed = system.modules, len(system.modules.blocks)
    kept = {row: place for place, row in enumerate(sorted({row for row in part.rows if row >= fixed}), fixed)}
    curves = ModuleCurves(modules.blocks, [modules.answers[row - fixed] for row in kept], settled=True)
    own = Combination([part.plan], [kept.get(row, row) for row in part.rows], curves, True)
    if part.folding:
        return folded_mean(own, {kept[row]: folds for row, folds in part.folding.folds.items()}, part.folding.span)
    return _unfolded_mean(own)


def _unfolded_mean(system: Combination) -> Means:
    cycle_of = common_cycles(cycle for process in system.modules.processes.values() for cycle in process.cycles)
    if not cycle_of:
        up, down, flow = system.at(np.zeros(1))[:, :, 0].T
        return Means(up, down, flow, down, system.at(np.zeros(1), apparent=True)[:, DOWN, 0])
    cycle, *others = set(cycle_of.values())
    return drifting_mean(system, cycle_of) if others else span_mean(system, cycle, apparent=True)
