"""Chooses how the lifetimes of a system are drawn, and foresees what no sample can show."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from rbd.laws.constant import NEVER_FAILS, Constant
from rbd.laws.law import Array, Law
from rbd.model.assembly import Assembly, Leaf, Standby, units_in
from rbd.model.unfold import unfold
from rbd.solvers.simulation.lifetimes import Lifetimes, Source
from rbd.solvers.simulation.subject import Subject

if TYPE_CHECKING:
    from rbd.solvers.simulation.events.engine import Engine

EVENT_COST = 8
"""An event takes about as long as this many random draws."""

EVENTS_IN_CHUNK = 200_000
TRIAL_EVENTS = 20_000_000
"""If a few histories take more than this, first failures are out of reach."""

_TRIAL_HISTORIES = 8


def chunk_for(events: float) -> int:
    """How many histories with this many events each to play at a time."""
    return max(int(EVENTS_IN_CHUNK / events), 1)


@dataclass(frozen=True)
class FirstFailures:
    """Times to the first system failure, event by event. A history that outlasts the horizon counts as endless."""

    engine: Engine
    events: float
    horizon: float = math.inf

    @classmethod
    def tried(cls, engine: Engine, horizon: float = math.inf) -> FirstFailures:
        """With the work of a history found by a trial. Raises TooManyEvents if the trial does not end."""
        trial = engine.play(np.random.default_rng(0), np.zeros(_TRIAL_HISTORIES), horizon, TRIAL_EVENTS)
        return cls(engine, engine.size + trial.events / _TRIAL_HISTORIES, horizon)

    @property
    def chunk(self) -> int:
        return chunk_for(self.events)

    @property
    def cost(self) -> float:
        return EVENT_COST * self.events

    def sample(self, random: np.random.Generator, size: int) -> Array:
        periods = self.engine.play(random, np.zeros(size), self.horizon)
        lives = np.full(size, np.inf)
        lives[periods.history[~periods.up]] = periods.start[~periods.up]
        return lives


def engine_of(subject: Subject, assembly: Assembly, repaired: bool) -> Engine:
    from rbd.solvers.simulation.events.engine import Engine

    return Engine(subject, assembly, repaired)


def unrepaired(subject: Subject, assembly: Assembly) -> Source:
    """Lifetimes without repair, from an assembly without shocks.

    Only standby groups need events, unless a common cause reaches into one: then the whole system does.
    """
    groups = [leaf for leaf in assembly.leaves if isinstance(leaf, Standby)]
    if any(unit.cause is not None for group in groups for unit in units_in(group)):
        return FirstFailures.tried(engine_of(subject, assembly, repaired=False))
    if subject.model.common_causes and not subject.short:
        assembly = unfold(subject.model, subject.values)

    def group_of(group: Standby) -> Source:
        return FirstFailures.tried(engine_of(subject, Assembly([group], 0), repaired=False))

    return Lifetimes(subject, assembly, group_of)


def blocks_of(leaves: Sequence[Leaf]) -> list[Leaf]:
    """The leaves, with the blocks of each standby group in its place."""
    return [block for leaf in leaves for block in (units_in(leaf) if isinstance(leaf, Standby) else [leaf])]


def has_long_tail(subject: Subject, assembly: Assembly) -> bool:
    """Whether blocks without a finite variance can keep the system up alone. Then no sample bounds its mean life."""
    blocks = blocks_of(assembly.leaves)
    laws = subject.laws_of(blocks)
    long = {law for law in set(laws) if not math.isfinite(law.variance())}
    lasting = {block for block, law in zip(blocks, laws, strict=True) if law in long}
    if not lasting:
        return False

    def laws_of(leaves: Sequence[Leaf]) -> list[Law]:
        return [NEVER_FAILS if leaf in lasting else Constant(0.0, 1.0) for leaf in leaves]

    def group_of(group: Standby) -> Source:
        return _Certain(0.0 if lasting.isdisjoint(units_in(group)) else math.inf)

    extreme = Lifetimes(replace(subject, laws_of=laws_of), assembly, group_of)
    return bool(extreme.sample(np.random.default_rng(0), 1)[0])


@dataclass(frozen=True)
class _Certain:
    life: float
    chunk: int = EVENTS_IN_CHUNK
    cost: float = 0.0

    def sample(self, random: np.random.Generator, size: int) -> Array:
        return np.full(size, self.life)
