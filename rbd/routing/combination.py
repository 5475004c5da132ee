"""The modules of a repaired system put together: one pass over the Plan, with their errors carried through.

The chance that the system is down, and its flow of failures, are polynomials with no negative coefficient in the
modules' availabilities, unavailabilities and flows. So lower bounds on all of those give a lower bound on each, and
upper bounds an upper one. Confidence intervals are treated alike, which holds however their errors are correlated.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from rbd.estimates import Band, Estimate, weakest
from rbd.laws.law import Array, Curves
from rbd.numerics.periods import SAME
from rbd.solvers.closed.blocks import RepairedBlocks
from rbd.solvers.contract import Answer, Process
from rbd.structure.instants import Change, falls
from rbd.structure.numbers import NumericPass
from rbd.structure.plan import Plan

MOST_CELLS = 2**21
VALUE, LOW, HIGH = range(3)
UP, DOWN, FLOW = range(3)
STEADY_NAMES = ("availability", "unavailability", "failure_frequency")


class ModuleCurves:
    """The curves of independent modules: first of the ``blocks``, then one for each of the ``answers``.

    A table is end x curve x module x time. Its ends are VALUE alone if all is exact, and else also LOW and HIGH.
    With ``settled`` the time is that in the settled cycle, and else that since a start as new.
    """

    def __init__(self, blocks: RepairedBlocks, answers: Sequence[Answer], settled: bool) -> None:
        self.blocks, self.answers, self.settled = blocks, answers, settled
        self.inexact = any(answer.error != "exact" for answer in answers)
        self.size = len(blocks) + len(answers)
        self.processes = {row: one.process for row, one in enumerate(answers, len(blocks)) if one.process}
        """By row, those that have a course of their own in time."""

    @property
    def pace(self) -> float:
        return max([0.0 if self.settled else self.blocks.pace, *(one.pace for one in self.processes.values())])

    def delayed(self, delay_of: Mapping[float, float]) -> ModuleCurves:
        """The settled ones, with each of their cycles later by so much."""

        def later(answer: Answer) -> Answer:
            if not (answer.process and answer.process.cycles):
                return answer
            delays = [delay_of[cycle] for cycle in answer.process.cycles]
            ends = [end.delayed(delays) for end in answer.bounds or () if isinstance(end, Process)]
            return replace(answer, process=answer.process.delayed(delays), bounds=(ends[0], ends[1]) if ends else None)

        return ModuleCurves(self.blocks, [*map(later, self.answers)], self.settled)

    def at(self, t: Array, apparent: bool = False) -> Array:
        """With ``apparent``, unnoticed failures count as none, and the flow has no meaning."""
        table = np.empty((3 if self.inexact else 1, 3, self.size, len(t)))
        table[:, :, : len(self.blocks)] = self.blocks.steady[:3, :, None] if self.settled else self.blocks.at(t)
        if apparent:
            table[:, DOWN, : len(self.blocks)] = self.blocks.steady[3, :, None]
        for row, answer in enumerate(self.answers, len(self.blocks)):
            table[:, :, row] = _ends_of(answer, t, apparent)[: len(table)]
        if apparent:
            table[:, UP] = 1 - table[[VALUE, HIGH, LOW][: len(table)], DOWN]
        return table

    def outages(self, t: Array) -> Array:
        """The chance of going down at exactly these times: module x time."""
        chances = np.zeros((self.size, len(t)))
        for row, process in self.processes.items():
            chances[row] = process.outages(t)
        return chances

    def around(self, t: Array) -> Array:
        """Three tables: just before these instants, just after them, and one that is filled with the ``outages``."""
        after = self.at(t)
        return np.array([self.at(t * (1 - 10 * SAME)), after, np.broadcast_to(self.outages(t), after.shape)])


def changes(around: Array) -> list[Change]:
    """For each end, what becomes of the modules at some instants."""
    return [Change.between(Curves(*before), Curves(*after), down[UP]) for before, after, down in around.swapaxes(0, 1)]


def _ends_of(answer: Answer, t: Array, apparent: bool) -> Array:
    """End x curve x time."""
    if answer.process is None:
        names = ("availability", "apparent_unavailability", "failure_frequency") if apparent else STEADY_NAMES
        bands = [Band.of(answer.values.get(name, Estimate(np.nan))) for name in names]
        return np.array([band[:3] for band in bands]).swapaxes(0, 1)
    others = [one for one in answer.bounds or () if isinstance(one, Process)]

    def curves(process: Process) -> Curves:
        known = process.apparent(t) if apparent else None
        return process.at(t) if known is None else Curves(1 - known, known, np.zeros(len(t)))

    return np.array([curves(one) for one in (answer.process, *others)])


class Combination:
    """``plans`` has the exact Plan, or the worst and the best. ``rows`` says which module each of their leaves is."""

    def __init__(self, plans: Sequence[Plan], rows: Sequence[int], modules: ModuleCurves, coherent: bool) -> None:
        self.modules, self.plans, self.rows = modules, plans, rows
        self._passes = [NumericPass(plan, rows) for plan in plans]
        self.coherent = coherent
        self.error = weakest([*(answer.error for answer in modules.answers), "bounds" if plans[1:] else "exact"])

    def at(self, t: Array, apparent: bool = False) -> Array:
        """The system's curves: end x curve x time."""
        step = max(1, MOST_CELLS // max(self.modules.size, 1))
        parts = [self.of(self.modules.at(t[start : start + step], apparent)) for start in range(0, len(t) or 1, step)]
        return np.concatenate(parts, axis=-1)

    def of(self, table: Array) -> Array:
        """The same from a table of the modules. A flow that has no meaning, or no bounds, is NaN."""
        if self.error == "exact":
            whole = self._pass(0, table[VALUE])[None]
        else:
            whole = self._with_ends(table if self.modules.inexact else table[[VALUE] * 3])
        whole[:, FLOW] = np.maximum(whole[:, FLOW], 0.0) if self.coherent and not self.plans[1:] else np.nan
        return whole

    def falls(self, around: Array) -> Array:
        """The chance that it is up just before an instant and down just after: end x instant."""
        found = np.array([falls(self.plans[0], change, self.rows) for change in changes(around)])
        return found if self.error == "exact" else np.array([found[VALUE], found.min(axis=0), found.max(axis=0)])

    def _with_ends(self, table: Array) -> Array:
        value, low, high = table
        whole = np.array([self._pass(0, value)] * 3)
        if not self.plans[1:]:
            whole[LOW], whole[HIGH] = self._scaled(0, low), self._scaled(0, high)
        if self.coherent:
            whole[LOW, UP], whole[HIGH, DOWN], _ = self._pass(0, np.array([low[UP], high[DOWN], value[FLOW]]))
            whole[HIGH, UP], whole[LOW, DOWN], _ = self._pass(-1, np.array([high[UP], low[DOWN], value[FLOW]]))
        elif self.plans[1:]:
            whole[LOW, UP], whole[HIGH, UP] = self._scaled(0, low)[UP], self._scaled(1, high)[UP]
            whole[LOW, DOWN], whole[HIGH, DOWN] = self._scaled(1, low)[DOWN], self._scaled(0, high)[DOWN]
        whole[:, :FLOW] = np.minimum(whole[:, :FLOW], 1.0)
        return whole

    def _scaled(self, plan: int, curves: Array) -> Array:
        """The polynomial at values whose two chances do not add up to 1. Each term has one factor for each copy."""
        sums = np.maximum(curves[UP] + curves[DOWN], 1e-300)
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(self._pass(plan, curves / sums) * np.exp(self._copies[plan] @ np.log(sums)))

    @cached_property
    def _copies(self) -> list[Array]:
        weights = (plan.copies()[: len(self.rows)] for plan in self.plans)
        return [np.bincount(self.rows, np.array(one, float), self.modules.size).astype(float) for one in weights]

    def _pass(self, plan: int, curves: Array) -> Array:
        return np.array(self._passes[plan].system(lambda some: Curves(*curves[:, :, some]), curves.shape[-1]))
