"""A block's component while the rules write it, and what they may know of its surroundings."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from rbd.behaviour.arithmetic import Arithmetic, Number
from rbd.behaviour.form import (
    APPARENTLY_UP,
    FAILURE,
    FAILURES,
    UP,
    Age,
    Clock,
    Component,
    Count,
    Delay,
    Effect,
    Outcome,
    Phrase,
    Rate,
    Set,
    Transition,
    surely,
)
from rbd.behaviour.terms import Term, all_of, any_of, equals
from rbd.laws.law import LawSpec
from rbd.model.assembly import Assembly, CommonCauseEvent, Unit, physical_leaves
from rbd.model.lives import block_of
from rbd.model.model import Model

CONDITION = "condition"
SOUND, FAILED = 0, 1
"""Every block has this variable, and these among its values. A block that is FAILED stays so."""

AT_ONCE = 1000
"""The priority of what happens to blocks at one instant. Groups react to it afterwards, with lower ones."""


@dataclass(frozen=True, eq=False)
class Context:
    """What is compiled. Without ``repair``, repairs and hidden failures are ignored.

    Only the common causes in ``striking`` strike, or all if it is None; the members of any other keep their own share.
    With ``lump``, equal blocks of different names are counted together, and so have no tallies of their own.
    """

    model: Model
    values: Mapping[str, float]
    arithmetic: Arithmetic
    assembly: Assembly
    repair: bool = True
    striking: frozenset[int] | None = None
    lump: bool = True
    resources: dict[str, Component] = field(default_factory=dict)
    """What rules have declared for several blocks to share. It becomes part of the outermost component."""

    @cached_property
    def census(self) -> Counter[str]:
        """How many physical blocks there are of each of the model's."""
        census: Counter[str] = Counter()
        for leaf, copies, _ in physical_leaves(self.assembly):
            if isinstance(leaf, Unit):
                census[leaf.block] += copies
        return census

    @cached_property
    def cause_of(self) -> dict[str, int]:
        return {block: index for index, cause in enumerate(self.model.common_causes) for block in cause.blocks}


class Site(NamedTuple):
    """Where a block stands: whether it is at work and no spare, and whether the system is running and not stopped.

    ``on_repair`` is what the end of its repair does to the ``level`` standby groups around it. ``load`` is how many
    times as fast it ages at work.
    """

    works: Term = 1
    running: Term = 1
    on_repair: tuple[Effect, ...] = ()
    level: int = 0
    load: Term = 1


class Draft:
    """Rules build the way from a failure backwards, each putting a step before those that are there.

    ``noticed`` is what a failure leads to once it is known, and ``failure`` what it leads to when it happens.
    ``after`` has effects for every transition of a label, whichever rule writes it. The block is up while all terms
    of ``up`` hold, and apparently up while it is sound or in one of the ``unnoticed`` conditions, and all of
    ``apparently_up`` hold. ``called_off`` has the conditions on the way to a repair that it may leave early, each with
    the effects of that.
    """

    def __init__(self, context: Context, site: Site, leaf: Unit | CommonCauseEvent) -> None:
        self.context, self.site, self.leaf = context, site, leaf
        self.arithmetic = context.arithmetic
        self.block = block_of(context.model, leaf)
        self.description = context.model.blocks[self.block]
        self.variables = {CONDITION: SOUND}
        self.definitions: dict[str, Term] = {}
        self.transitions: list[Transition] = []
        self.phrases = [Phrase(self.is_in(FAILED), " failed")]
        self.noticed = surely(Set(CONDITION, FAILED))
        self.after: defaultdict[str, list[Effect]] = defaultdict(list, {FAILURE: [Count(FAILURES)]})
        self.up: list[Term] = [self.is_in(SOUND)]
        self.apparently_up: list[Term] = []
        self.unnoticed: list[int] = []
        self.called_off: dict[int, tuple[Effect, ...]] = {}
        self._failure: tuple[Outcome, ...] | None = None
        self._conditions = 2

    @property
    def wears(self) -> bool:
        """Whether it has a lifetime, and neither a constant probability nor a chain of its own."""
        return isinstance(self.description.life, LawSpec) and self.description.life.timed

    @property
    def failure(self) -> tuple[Outcome, ...]:
        return self._failure or self.noticed

    @failure.setter
    def failure(self, outcomes: tuple[Outcome, ...]) -> None:
        self._failure = outcomes

    def condition(self, words: str) -> int:
        """A further value of CONDITION, in which the block is down. ``words`` follow its name in a state graph."""
        self.phrases.append(Phrase(self.is_in(self._conditions), f" {words}"))
        self._conditions += 1
        return self._conditions - 1

    @staticmethod
    def is_in(*conditions: int) -> Term:
        return any_of(*(equals(CONDITION, condition) for condition in conditions))

    def delay(self, name: str, law: LawSpec, speed: Term = 1) -> Rate | Clock:
        """A Rate if the law is exponential, and else a Clock."""
        rate = self.arithmetic.rate(law)
        return Clock(name, law, speed) if rate is None else Rate(rate, speed)

    def add(self, label: str, guard: Term, delay: Delay, outcomes: Iterable[Outcome]) -> None:
        """A transition, unless it can never fire."""
        if guard != 0 and not (isinstance(delay, Rate) and 0 in (delay.rate, delay.speed)):
            self.transitions.append(Transition(guard, delay, tuple(one for one in outcomes if one.chance != 0), label))

    def finished(self) -> Component:
        clocks = {one.delay.name for one in self.transitions if isinstance(one.delay, Clock)}

        def completed(transition: Transition, outcome: Outcome) -> Outcome:
            effects = (*outcome.effects, *self.after[transition.label])
            return replace(outcome, effects=tuple(e for e in effects if not isinstance(e, Age) or e.clock in clocks))

        apparent = all_of(self.is_in(SOUND, *self.unnoticed), *self.apparently_up)
        return Component(
            tuple(self.variables.items()),
            tuple(({UP: all_of(*self.up), APPARENTLY_UP: apparent} | self.definitions).items()),
            tuple(replace(one, outcomes=tuple(completed(one, o) for o in one.outcomes)) for one in self.transitions),
            phrases=tuple(self.phrases),
        )


def weighted(chance: Number, outcomes: Iterable[Outcome], *effects: Effect) -> tuple[Outcome, ...]:
    """Outcomes as one branch of several: with this chance, and with further effects."""
    return tuple(Outcome((*one.effects, *effects), chance * one.chance) for one in outcomes if chance != 0)
