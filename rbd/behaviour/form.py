"""The intermediate form: a tree of components, each with state variables and guarded, timed transitions.

It follows guarded transition systems (Rauzy, "Guarded transition systems: a new states/events formalism for
reliability studies", 2008), nested by the replicate and join of Sanders and Meyer, "Reduced base model construction
methods for stochastic activity networks", 1991. All of it is data that compares by value, names aside, so equal
components behave alike.

An executor brings the state to rest at time 0, and again after every timed transition:

1. While an ``Immediate`` transition is enabled, the one of the highest priority fires. Among equals a component's
   children go first, in order and copy by copy, and then its own transitions, in order.
2. Then the first in a queue is ``Served`` if its guard holds, and step 1 is taken again. Queues go by their names.

Only states at rest are observed. Timed transitions that are due at one instant fire one by one, each followed by
those steps: failures last, and otherwise in the order of step 1.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from rbd.behaviour.arithmetic import Arithmetic, Number
from rbd.behaviour.terms import Term, names_in
from rbd.laws.law import LawSpec

UP = "up"
APPARENTLY_UP = "apparently up"
"""Every block and group defines these two: it works, and it is not known to have failed."""

FAILURE = "failure"
REPAIR = "repair"
"""The labels of the transitions that take a block down and that bring it back."""

FAILURES = "failures"
"""The tally that every failure of a block adds 1 to."""
DOWN_TIME = "down_time"
"""The reward that a block earns for each unit of time that it is down."""


@dataclass(frozen=True)
class Rate:
    """An exponential delay, at ``rate`` times ``speed``."""

    rate: Number
    speed: Term = 1


@dataclass(frozen=True)
class Clock:
    """A delay of any law. Its age grows at ``speed`` while the guard holds, and is kept while it does not.

    The age goes back to 0 when the clock's transition fires, unless the outcome has an ``Age`` for it. ``name`` is
    unique in its component, and words it in messages.
    """

    name: str
    law: LawSpec
    speed: Term = 1


@dataclass(frozen=True)
class Calendar:
    """At the time ``first`` and then in every ``period``, if it has one. It passes if the guard does not hold then."""

    first: Number
    period: Number | None = None


@dataclass(frozen=True)
class Immediate:
    """At once. One whose guard depends on a ``Total`` has a lower priority than those inside that child."""

    priority: int = 0


@dataclass(frozen=True)
class Served:
    """At once, when the component is the first in a queue. It leaves the queue."""

    queue: str


Delay = Rate | Clock | Calendar | Immediate | Served


@dataclass(frozen=True)
class Set:
    """Gives a value to a variable of the component, or of one around it."""

    variable: str
    value: int


@dataclass(frozen=True)
class Add:
    variable: str
    amount: int


@dataclass(frozen=True)
class Age:
    """Leaves a share of the age of one of the component's clocks, whose rest is then drawn afresh. 0 renews it."""

    clock: str
    share: Number = 0


@dataclass(frozen=True)
class Join:
    """Puts the component in a queue of the whole system, behind all of the same or a higher priority."""

    queue: str
    priority: Number = 0


@dataclass(frozen=True)
class Leave:
    """Takes the component out of a queue unserved, if it is in it."""

    queue: str


@dataclass(frozen=True)
class Count:
    """Adds to the tally of this name for the component's block: failures, costs, demands on a stock."""

    tally: str
    amount: Number = 1


Effect = Set | Add | Age | Join | Leave | Count


@dataclass(frozen=True)
class Outcome:
    effects: tuple[Effect, ...]
    chance: Number = 1


@dataclass(frozen=True)
class Transition:
    """After its delay it takes one of its outcomes, whose chances add up to 1."""

    guard: Term
    delay: Delay
    outcomes: tuple[Outcome, ...]
    label: str = ""

    @property
    def effects(self) -> Iterator[Effect]:
        return (effect for outcome in self.outcomes for effect in outcome.effects)

    @property
    def terms(self) -> tuple[Term, ...]:
        """All that decides whether it fires, and when."""
        delay = self.delay
        return (self.guard, delay.speed) if isinstance(delay, Rate | Clock) else (self.guard,)

    @property
    def reads(self) -> frozenset[str]:
        return names_in(*self.terms)

    @property
    def writes(self) -> frozenset[str]:
        return frozenset(effect.variable for effect in self.effects if isinstance(effect, Set | Add))


def surely(*effects: Effect) -> tuple[Outcome, ...]:
    """The outcomes of a transition that has only one."""
    return (Outcome(effects),)


@dataclass(frozen=True)
class Phrase:
    """What a state graph says while ``when`` holds: ``before``, the component's name if ``named``, and ``after``.

    A ``count`` stands in place of the name. A ``remark`` has no name, and is added in brackets to the component's
    last phrase, if it has one.
    """

    when: Term
    after: str
    before: str = ""
    count: Term | None = None
    named: bool = True
    remark: bool = False


@dataclass(frozen=True)
class Copies:
    """``count`` copies of a component, each with variables and clocks of its own.

    Unless they are ``ordered``, it makes no difference which is which, and a state need only count them. The first
    ``leading[0]`` copies start with the value ``leading[1]``. ``names`` are those of the things that they stand for,
    or none for an only child that goes by its parent's. ``block`` is the model's name for a block.
    """

    component: Component
    count: int = 1
    ordered: bool = False
    leading: tuple[int, Set] | None = None
    names: tuple[str, ...] = field(default=(), compare=False)
    block: str = field(default="", compare=False)

    @property
    def name(self) -> str:
        """That of one copy: ``pump``, and not ``pump[1]``, if there are several."""
        name = self.names[0] if self.names else ""
        several = self.count > 1 and len(set(self.names)) == 1
        return (name.rpartition("[")[0] or name) if several and name.endswith("]") else name

    @property
    def title(self) -> str:
        """That of all together: ``3 × pump``, or ``A, B, C``."""
        names = tuple(dict.fromkeys(self.names))
        if len(names) > 1:
            return ", ".join(names if len(names) <= 4 else (names[0], "…", names[-1]))
        return self.name if self.count == 1 else f"{self.count} × {self.name}"

    @property
    def census(self) -> Counter[str]:
        """How many copies of each block there are in all."""
        census = Counter([self.block] if self.block else [])
        for child in self.component.children:
            census.update(child.census)
        return Counter({block: count * self.count for block, count in census.items()})

    @property
    def counted(self) -> str:
        """What follows a number of them: ``× pump``, or ``of {A, B, C}``."""
        return f"of {{{self.title}}}" if len(set(self.names)) > 1 else f"× {self.name}"


@dataclass(frozen=True)
class Component:
    """Whole-numbered ``variables`` with their values at the start, and ``definitions``, each after those it reads.

    One that ``stays_failed`` is down for good once it is at rest and not apparently up; its inside may be forgotten.
    """

    variables: tuple[tuple[str, int], ...] = ()
    definitions: tuple[tuple[str, Term], ...] = ()
    transitions: tuple[Transition, ...] = ()
    children: tuple[Copies, ...] = ()
    stays_failed: bool = False
    phrases: tuple[Phrase, ...] = field(default=(), compare=False)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.variables, self.definitions, self.transitions, self.children))

    @property
    def is_single(self) -> bool:
        """Whether it is one block, or holds nothing but one."""
        return all(len(self.children) == child.count == 1 and child.component.is_single for child in self.children)

    @cached_property
    def declared(self) -> frozenset[str]:
        return frozenset(name for name, _ in (*self.variables, *self.definitions))

    @cached_property
    def shared(self) -> frozenset[str]:
        """What it, or anything in it, reads or writes outside itself. Components that share nothing are independent."""
        own = [one.reads | one.writes for one in self.transitions]
        inside = [child.component.shared for child in self.children]
        return names_in(*(term for _, term in self.definitions)).union(*own, *inside) - self.declared

    @cached_property
    def all_transitions(self) -> frozenset[Transition]:
        """Its own, and those of all in it."""
        return frozenset(self.transitions).union(*(child.component.all_transitions for child in self.children))

    def labels(self, delay: type[Delay]) -> set[str]:
        """Those of all its transitions with one kind of delay."""
        return {transition.label for transition in self.all_transitions if isinstance(transition.delay, delay)}


@dataclass(frozen=True)
class Behaviour:
    """A system, or an independent module of one. ``arithmetic`` made its numbers, and binds its clocks' laws."""

    system: Copies
    arithmetic: Arithmetic = field(compare=False)
