"""How one independent piece of a repaired system behaves: in the long run, over time, and over a spell of work."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rbd.behaviour.arithmetic import Floats
from rbd.laws.constant import NEVER_FAILS
from rbd.laws.law import Array, Curves, Law, LawSpec
from rbd.laws.survey import Survey
from rbd.measures.repair.cycles import Member, Steady, members_of, steady_cycles
from rbd.measures.repair.dependence import Piece, Pieces, as_assembly
from rbd.model.assembly import CommonCauseEvent, Unit
from rbd.model.lives import block_of, life_of
from rbd.numerics.quadrature import integrate
from rbd.solvers.markov.behaviours import Behaviours, blaming
from rbd.solvers.markov.generator import Rules, StateSpace, explore
from rbd.solvers.markov.machines.machine import Machine
from rbd.solvers.markov.nesting import machine_of
from rbd.solvers.markov.steady import limit
from rbd.solvers.markov.transient import Transient


class History(ABC):
    """Of a piece, or of a whole system."""

    @property
    def route(self) -> str:
        return "markov" if self.states else "independent"

    @property
    def states(self) -> int:
        """Those of the chains behind its steady state."""
        return 0

    @property
    def rates(self) -> tuple[float, float] | None:
        """The failure rate and the repair rate of one exponential block."""
        return None

    @property
    @abstractmethod
    def steady(self) -> Steady: ...

    @abstractmethod
    def at(self, t: Array) -> Curves:
        """Availability, unavailability and failure flow at a row of times, starting as new."""

    @property
    def pace(self) -> float:
        """A bound on how fast it changes."""
        return 0.0


class PieceHistory(History):
    @abstractmethod
    def readiness(self, t: Array) -> Array:
        """The chance, in the steady state, of being up and staying up for each of these times."""


@dataclass(frozen=True)
class Unchanging(PieceHistory):
    """A constant availability."""

    law: Law

    @cached_property
    def steady(self) -> Steady:
        p, q, _ = (float(curve[0]) for curve in self.at(np.zeros(1)))
        return Steady(p, q, 0.0, p, q)

    def at(self, t: Array) -> Curves:
        return self.law.curves(t)

    def readiness(self, t: Array) -> Array:
        return self.at(t).r


@dataclass(frozen=True, eq=False)
class Chained(PieceHistory):
    """A piece that is solved as a Markov chain."""

    machine: Machine
    behaviours: Behaviours
    rules: Rules

    @property
    def states(self) -> int:
        return self.space.size

    @cached_property
    def space(self) -> StateSpace:
        return explore(self.machine, self.behaviours, self.rules)

    @cached_property
    def _rewards(self) -> Array:
        up, seems = self.space.up, self.space.seems
        return np.column_stack([up, ~up, self.space.chain.rates_out_of(up), seems, ~seems])

    @cached_property
    def _limit(self) -> Array:
        return limit(self.space.chain)

    @cached_property
    def _transient(self) -> Transient:
        return Transient(self.space.chain, self._rewards[:, :3])

    @property
    def steady(self) -> Steady:
        return Steady(*(self._limit @ self._rewards).tolist())

    @property
    def pace(self) -> float:
        return float(self.space.chain.leaving.max())

    def at(self, t: Array) -> Curves:
        return Curves(*self._transient.at(t)[0].T)

    def readiness(self, t: Array) -> Array:
        spell = replace(self.space.chain, start=self._limit).within(self.space.up)
        return Transient(spell, np.ones((spell.size, 1))).at(t)[0][:, 0]


@dataclass(frozen=True, eq=False)
class Cycling(PieceHistory):
    """One block, or a series that is stopped while down. Only its course over time may need a chain."""

    piece: Piece
    members: list[Member]
    behaviours: Behaviours
    floats: Floats
    rules: Rules

    @property
    def route(self) -> str:
        return "independent" if isinstance(self.piece, Unit) else "semi-markov"

    @cached_property
    def steady(self) -> Steady:
        return steady_cycles(self.members, self.behaviours)

    @cached_property
    def rates(self) -> tuple[float, float] | None:
        block, description, life, _ = self.members[0]
        if not isinstance(self.piece, Unit) or description.hidden or not description.repair:
            return None
        with blaming(self.behaviours.model, block):
            failure, repair = self.floats.rate(life), self.floats.rate(description.repair)
        return None if failure is None or not repair else (failure, repair)

    @cached_property
    def _chained(self) -> Chained:
        rules = self.rules._replace(crews=None)
        return Chained(machine_of(as_assembly(self.piece), self.behaviours), self.behaviours, rules)

    @property
    def pace(self) -> float:
        return sum(self.rates) if self.rates else self._chained.pace

    def at(self, t: Array) -> Curves:
        return self._chained.at(t)

    def readiness(self, t: Array) -> Array:
        chance = np.full(len(t), self.steady.up)
        for member in self.members:
            chance *= _outlasts(self.floats.law(member.life), t) ** member.copies
        return chance


def _outlasts(law: Law, t: Array) -> Array:
    """The chance that a block met at a random moment of its work goes on for so long: the rest of the integral of R."""
    if law.constant_rate is not None:
        return law.curves(t).r
    if law.mean() == np.inf:
        return np.ones(len(t))
    survey = Survey.of(law.curves, law.landmarks())
    grid = survey.t[1:-1]
    rests = [
        integrate(lambda u: law.curves(u).r, [time, *grid[grid > time]], law.landmarks()).value
        if time < grid[-1]
        else 0
        for time in t
    ]
    return np.asarray(np.minimum(np.array(rests, dtype=float) / law.mean(), 1.0))


class Histories:
    """Finds the history of each piece, and one for all pieces that behave alike."""

    def __init__(self, behaviours: Behaviours, floats: Floats) -> None:
        self.behaviours, self._floats = behaviours, floats
        self._known: dict[Hashable, PieceHistory] = {}

    def of(self, pieces: Pieces, leaves: Sequence[int]) -> tuple[list[PieceHistory], list[int]]:
        """The different histories of these leaves of the Plan, and for every leaf the number of its own."""
        numbers: dict[int, int] = {}
        distinct: list[PieceHistory] = []
        rows = [0] * len(pieces.pieces)
        for leaf in leaves:
            history = self._history(pieces.pieces[leaf], pieces.rules)
            rows[leaf] = numbers.setdefault(id(history), len(distinct))
            if rows[leaf] == len(distinct):
                distinct.append(history)
        return distinct or [Unchanging(NEVER_FAILS)], rows

    def _history(self, piece: Piece, rules: Rules) -> PieceHistory:
        model = self.behaviours.model
        if isinstance(piece, Unit) and piece.block not in self.behaviours.cause_of:
            key = model.blocks[piece.block]
            if key not in self._known:
                self._known[key] = self._new(piece, rules)
            return self._known[key]
        return self._new(piece, rules)

    def _new(self, piece: Piece, rules: Rules) -> PieceHistory:
        behaviours, model = self.behaviours, self.behaviours.model
        if members := members_of(piece, rules, behaviours):
            return Cycling(piece, members, behaviours, self._floats, rules)
        if (
            isinstance(piece, Unit | CommonCauseEvent)
            and isinstance(life := life_of(model, piece), LawSpec)
            and not life.timed
        ):
            with blaming(model, block_of(model, piece)):
                return Unchanging(life.bind(self._floats.values))
        machine = machine_of(as_assembly(piece), behaviours, queues=rules.crews is not None)
        return self._known.setdefault((machine.key, rules.crews, rules.stopped), Chained(machine, behaviours, rules))


class Course:
    """The histories of many pieces over time. All exponential blocks together take a few array operations."""

    def __init__(self, histories: Sequence[History]) -> None:
        self._size = len(histories)
        plain = {row: history.rates for row, history in enumerate(histories) if history.rates}
        self._plain = list(plain)
        self._failure, self._repair = np.array(list(plain.values())).reshape(-1, 2).T[:, :, None]
        self._others = [(row, history) for row, history in enumerate(histories) if row not in plain]

    def at(self, t: Array) -> Curves:
        """History x time."""
        table = np.empty((3, self._size, len(t)))
        total = self._failure + self._repair
        with np.errstate(over="ignore"):
            up = (self._repair + self._failure * np.exp(-total * t)) / total
            table[:, self._plain] = up, -np.expm1(-total * t) * (self._failure / total), self._failure * up
        for row, history in self._others:
            table[:, row] = history.at(t)
        return Curves(*table)
