"""The fast path for blocks that depend on no other: all together, with no Module and no Answer for each."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rbd.behaviour.arithmetic import Floats
from rbd.laws.law import Array, LawSpec
from rbd.model.assembly import CommonCauseEvent, Unit
from rbd.model.block_table import tabled_rows
from rbd.model.lives import blaming, block_of, life_of
from rbd.model.model import Description, Model
from rbd.solvers.closed.cycles import alternates, readiness, steady_cycles
from rbd.solvers.contract import Kind

TITLE = "closed form"
FEATURES = frozenset({"repair", "hidden", "detection", "idle_rate", "crew", "priority"})


def has_closed_form(description: Description, kind: Kind, floats: Floats) -> bool:
    """Of a block whose features are among FEATURES. A constant probability has one for every question."""
    life = description.life
    assert isinstance(life, LawSpec)
    if kind in (Kind.LIFETIME, Kind.FIRST_FAILURE) or not life.timed:
        return True
    if kind is Kind.OVER_TIME:
        repair = description.repair
        return bool(repair and not description.hidden and floats.rate(life) is not None and floats.rate(repair))
    return kind in (Kind.STEADY, Kind.READINESS) and alternates(description)


class RepairedBlocks:
    """Blocks with closed forms. Each table has a row for each of them."""

    def __init__(self, model: Model, floats: Floats, leaves: Sequence[Unit | CommonCauseEvent]) -> None:
        self._model, self._floats, self._leaves = model, floats, leaves

    def __len__(self) -> int:
        return len(self._leaves)

    @cached_property
    def steady(self) -> Array:
        """Availability, unavailability, failure frequency and apparent unavailability, by block."""
        found, rows = self._from_table(), []
        others = np.flatnonzero(np.isnan(found).any(axis=0))
        for leaf in map(self._leaves.__getitem__, others.tolist()):
            if chances := self._constant(leaf):
                rows.append((*chances, 0.0, chances[1]))
            else:
                up, down, frequency, _, apparent = steady_cycles(
                    self._model, {block_of(self._model, leaf): 1}, self._floats
                )
                rows.append((up, down, frequency, apparent))
        found[:, others] = np.array(rows, float).reshape(-1, 4).T
        return found

    def _from_table(self) -> Array:
        """The same for the repaired blocks of a table, all at once; NaN for any other."""
        found = np.full((4, len(self)), np.nan)
        if tabled := tabled_rows(self._model, self._leaves):
            table, places = tabled[0], np.flatnonzero(tabled[1] >= 0)
            rows = tabled[1][places]
            with np.errstate(all="ignore"):
                failures = 1 / table.laws.taken(rows).means()
                repair = failures / table.repair_rates[rows]
                found[:, places] = np.array([np.ones(len(rows)), repair, failures, repair]) / (1 + repair)
        return found

    @cached_property
    def _rates(self) -> Array:
        """Of failure and of repair; 0 for a constant probability."""
        blocks = (self._model.blocks[block_of(self._model, leaf)] for leaf in self._leaves)
        laws = ((one.life, one.repair) if one.repair and alternates(one) else () for one in blocks)
        rates = [[self._floats.rate(law) for law in pair if isinstance(law, LawSpec)] or [0, 0] for pair in laws]
        return np.array(rates, float).reshape(-1, 2).T

    @property
    def pace(self) -> float:
        return float(self._rates.sum(axis=0).max(initial=0.0))

    def at(self, t: Array) -> Array:
        """Availability, unavailability and failure flow, by block and time. Lives and repairs are exponential."""
        (up, down), (failure, repair) = self.steady[:2, :, None], self._rates[:, :, None]
        with np.errstate(over="ignore", invalid="ignore"):
            settled = np.where(repair > 0, (failure + repair) * t, np.inf)
        now = up + down * np.exp(-settled)
        return np.array([now, -down * np.expm1(-settled), failure * now])

    def rewards(self, span: float | None, discount: float) -> Array:
        """The failures and the down time, by block: in a unit of time, or discounted over a span as ``at`` has it."""
        if span is None:
            return self.steady[[2, 1]]
        (failure, repair), down = self._rates, self.steady[1]

        def annuity(rates: Array) -> Array:
            return np.where(rates > 0, -np.expm1(-rates * span) / np.where(rates > 0, rates, 1.0), span)

        whole = annuity(np.array(discount))
        time_down = down * (whole - np.where(repair > 0, annuity(discount + failure + repair), 0.0))
        return np.array([failure * (whole - time_down), time_down])

    def readiness(self, t: Array) -> Array:
        """By block and time."""
        rows = [
            np.full(len(t), chances[0])
            if (chances := self._constant(leaf))
            else readiness(self._model, {block_of(self._model, leaf): 1}, self._floats, t)
            for leaf in self._leaves
        ]
        return np.array(rows).reshape(-1, len(t))

    def _constant(self, leaf: Unit | CommonCauseEvent) -> tuple[float, float] | None:
        life = life_of(self._model, leaf)
        if not isinstance(life, LawSpec) or life.timed:
            return None
        with blaming(self._model, block_of(self._model, leaf)):
            return self._floats.chances(life)
