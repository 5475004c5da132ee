"""What the router and a solver say to one another.

The router cuts a system into independent Modules, and has a Question for each. A Solver declares the kinds of question
and the features that it supports, and sees no others. Asked for an ``estimate``, it makes an Offer or gives a Refusal,
at once and without solving anything. The best Offer is told to ``solve``, and gives an Answer.
"""

from __future__ import annotations

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from rbd.estimates import ErrorKind, Estimate
from rbd.laws.law import Array, Curves, Law
from rbd.model.assembly import Assembly, Leaf
from rbd.model.features import features_of
from rbd.model.model import Model
from rbd.numerics.periods import Calendars

UNASKED_TOLERANCE = 1e-6
"""Proven bounds as close as this are an answer even if no tolerance was given."""
MEANS = frozenset({"means"})
"""As the ``also`` of OVER_TIME: the curves will only be integrated up to its time, and not read there."""


class Kind(Enum):
    """A kind of question. The names beside each are the keys of ``Answer.values``, where the answer is in numbers."""

    LIFETIME = "the lifetime without repair"
    """``reliability``, ``unreliability``, ``density``, ``hazard`` by time; ``life`` by level; ``mttf``, ``sd``."""
    FIRST_FAILURE = "the first failure with repair"
    """The same as LIFETIME."""
    STEADY = "the steady state"
    """``availability``, ``unavailability``, ``failure_frequency``; if known, ``apparent_unavailability``, ``peak``."""
    OVER_TIME = "the availability over time"
    """``availability``, ``unavailability``, ``failure_flow`` and ``expected_failures`` at each time, from new."""
    SPAN = "the mean over a span"
    """As STEADY, from 0 to ``span``. Only samplers see it: of the others, the router asks OVER_TIME and integrates."""
    READINESS = "operational readiness"
    """``operational_readiness`` at each time: the chance, in the steady state, of being up and staying up so long."""
    REWARDS = "the failures and costs of the blocks"
    """``Answer.rewards``: per unit of time in the long run, or with a ``span``, the totals from new, discounted."""


_PRICES = {"test.cost"}
_NEVER_SOLVED = {"cost", "costs", "repair_cost", "replace.cost", "stock.cost", "planned_downtime", "lambda_s"}
_OF_REPAIR = {"repair", "hidden", "detection", "test", "crews", "stopped_while_down"}
_OF_REPAIR |= {"replace", "restoration", "stock", "trades", "crew", "priority", "standby.failback"}
IGNORED: dict[Kind, set[str]] = dict.fromkeys(Kind, _NEVER_SOLVED | _PRICES) | {
    Kind.LIFETIME: _NEVER_SOLVED | _PRICES | _OF_REPAIR,
    Kind.REWARDS: _NEVER_SOLVED,
}
"""The features, with any keys inside them, that cannot change a module's answer to a kind of question."""


def relevant(features: Collection[str], kind: Kind) -> set[str]:
    """The features that a solver must declare for this kind of question."""
    ignored = IGNORED[kind]
    return {name for name in features if name not in ignored and name.partition(".")[0] not in ignored}


@dataclass(frozen=True)
class Question:
    """``wanted`` names the values to which the tolerance applies; a solver may leave out the others.

    A solver that answers with a Law or a Process takes ``times`` as a hint of where it must be accurate.
    """

    kind: Kind
    wanted: frozenset[str] = frozenset()
    times: tuple[float, ...] = ()
    levels: tuple[float, ...] = ()
    given: float | None = None
    span: float | None = None
    discount: float = 0.0
    also: frozenset[str] = frozenset()
    """Further values to give, if the route has them, at whatever precision they come."""

    @property
    def repair(self) -> bool:
        """Whether failed blocks are repaired."""
        return self.kind is not Kind.LIFETIME

    @property
    def settled(self) -> bool:
        """Whether it is about the long run, and not about a start as new."""
        return self.kind in (Kind.STEADY, Kind.READINESS, Kind.REWARDS) and self.span is None

    @property
    def horizon(self) -> float:
        """The last finite time that it asks about."""
        return max((time for time in (*self.times, self.span or 0.0) if time < math.inf), default=0.0)


@dataclass(frozen=True, eq=False)
class Module:
    """A part of a system that fails and is repaired independently of the rest; or the ``whole`` system.

    Its ``model`` has the repair policy only if that ties the module's blocks together. Counts stay counts. The common
    causes in ``striking`` strike inside it, and are no parts of the ``assembly``. The members of any other cause have
    their own share of the failures alone.
    """

    model: Model
    values: Mapping[str, float]
    assembly: Assembly
    name: str
    mode: str = "open"
    whole: bool = False
    striking: frozenset[int] = frozenset()

    @property
    def leaf(self) -> Leaf | None:
        """The block or the standby group, if that is all there is."""
        return self.assembly.leaves[0] if len(self.assembly.parts) == 1 else None

    @cached_property
    def features(self) -> frozenset[str]:
        return features_of(self.model, self.assembly) | ({"short"} if self.mode == "short" else set())


@dataclass(frozen=True)
class Budget:
    """What a solver may spend, and the relative error to reach. At the ``deadline`` it gives what it has."""

    tolerance: float = UNASKED_TOLERANCE
    deadline: float = math.inf
    """On the clock of ``time.monotonic``."""
    max_memory: float = 4 * 2**30
    seed: int = 0
    """The same seed must draw the same numbers for the same blocks, whatever their parameters."""
    cluster: str | None = None

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def within(self, seconds: float) -> Budget:
        """The same, with so many seconds from now."""
        return replace(self, deadline=time.monotonic() + seconds)


class Offer(NamedTuple):
    """The kind of error that the answer will have, and roughly the seconds of work, to a factor of three.

    ``calendars`` tell when its Process will jump: in the steady state, an entry for each of its cycles. From these
    alone the router knows whether all modules can be followed together.
    """

    error: ErrorKind
    seconds: float = 0.0
    states: int = 0
    calendars: tuple[Calendars, ...] = ()


class Refusal(NamedTuple):
    """Why not, in words that follow "because", such as "the life of block 'pump' is not exponential"."""

    reason: str


class Process(ABC):
    """A repaired module in time: from new (OVER_TIME), or from the start of its settled cycle (STEADY)."""

    period: float | None = None
    """The length of the settled cycle. ``at`` takes later times too."""
    accuracy = 0.0
    """The relative error of its curves, if that is more than rounding."""

    @abstractmethod
    def at(self, t: Array) -> Curves:
        """Availability, unavailability and failure flow at a row of times; at a jump, the values just after it."""

    @property
    def pace(self) -> float:
        """A bound on the rates at which it changes between its breaks."""
        return 0.0

    def breaks(self, end: float) -> Array:
        """The times above 0 and up to ``end`` at which a curve has a jump or a kink."""
        return np.zeros(0)

    def outages(self, t: Array) -> Array:
        """The chance of going from up to down at exactly each of these breaks, as at the start of a test."""
        return np.zeros(len(t))

    def apparent(self, t: Array) -> Array | None:
        """The chance of being known to be down; None if every failure is noticed at once."""
        return None

    @property
    def cycles(self) -> tuple[float, ...]:
        """The ``period``. One whose calendars have no short common cycle has several, and overrides what follows."""
        return (self.period,) if self.period else ()

    def instants(self, cycle: float) -> Array:
        """The breaks of one of its cycles."""
        return self.breaks(cycle)

    def delayed(self, delays: Sequence[float]) -> Process:
        """The same with each of its cycles later by so much."""
        return _Advanced(self, -delays[0] % self.cycles[0]) if delays[0] else self


class _Advanced(Process):
    def __init__(self, process: Process, lead: float) -> None:
        self._process, self._lead = process, lead

    @property
    def pace(self) -> float:
        return self._process.pace

    def at(self, t: Array) -> Curves:
        return self._process.at(self._own(t))

    def breaks(self, end: float) -> Array:
        breaks = self._process.breaks(end + self._lead)
        return breaks[breaks > self._lead] - self._lead

    def outages(self, t: Array) -> Array:
        return self._process.outages(t + self._lead)

    def apparent(self, t: Array) -> Array | None:
        return self._process.apparent(self._own(t))

    def _own(self, t: Array) -> Array:
        """A time keeps to its side of a break, whatever the rounding of the sum."""
        breaks = np.append(self.breaks(t.max(initial=0.0) * 1.001), np.inf)
        following: Array = breaks[np.searchsorted(breaks, t, "right")]
        return np.minimum(t + self._lead, (following + self._lead) * (1 - 1e-11))


@dataclass(frozen=True, eq=False)
class Answer:
    """A lifetime is a ``law``, a course in time a ``process``, and the rest ``values``: a row for a row of times.

    A sampler gives ``values`` for every question. For all but STEADY and REWARDS, the router hands it the whole
    system. In the steady state, a module that is tested or replaced by the calendar gives its ``process``.

    ``bounds`` has the worst and the best law, or the two processes whose curves all lie below and above the truth.
    """

    error: ErrorKind = "exact"
    values: Mapping[str, Estimate | Sequence[Estimate]] = field(default_factory=dict)
    law: Law | None = None
    process: Process | None = None
    bounds: tuple[Law, Law] | tuple[Process, Process] | None = None
    rewards: Mapping[tuple[str, str], Estimate] = field(default_factory=dict)
    """By the reward (``failures``, ``repair_cost``, ...) and the declared block, over all its copies in the module."""
    states: int = 0
    samples: int = 0
    notes: tuple[str, ...] = ()


class Solver(ABC):
    """Enter it in ``routing/solvers.py``. Its own file loads nothing heavy until ``solve`` is called."""

    name: ClassVar[str]
    """The ``method`` of a result, such as ``markov``."""
    title: ClassVar[str]
    """The same for people, such as "Markov chain"."""
    questions: ClassVar[frozenset[Kind]]
    features: ClassVar[frozenset[str]]
    """All of ``model/features.py`` that it honours."""
    samples: ClassVar[bool] = False

    @abstractmethod
    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        """Whether it can answer, and at what cost. It takes milliseconds, or at the very most a second."""

    @abstractmethod
    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        """The answer that was offered. No other solver is tried if this one raises."""
