"""Writes the components of a Behaviour, with their transitions and effects, as batches of rows."""

from __future__ import annotations

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rbd.behaviour import form
from rbd.behaviour.arithmetic import Floats
from rbd.behaviour.form import APPARENTLY_UP, DOWN_TIME, FAILURE, REPAIR, UP, Behaviour, Component, Copies
from rbd.behaviour.hand_written import CHANGE
from rbd.behaviour.replacement import REPLACEMENT
from rbd.behaviour.terms import Term
from rbd.laws.exponential import Exponential
from rbd.laws.law import Law
from rbd.numerics.native import Rows
from rbd.solvers.simulation.kernel import tables
from rbd.solvers.simulation.kernel.tables import NONE
from rbd.solvers.simulation.layout.groups import Resources, divided
from rbd.solvers.simulation.layout.network import HUGE, Form, Monomial, Network, Reading, Scope
from rbd.solvers.simulation.layout.rows import Batches, Span
from rbd.solvers.simulation.layout.tabulation import Laws, has_rare_jump

FLEETING = 100
LONG_TAIL = 15
"""A law's tail is long if six draws in a million exceed this many means; in an exponential law they exceed 12."""


class Delay(NamedTuple):
    """A timed transition of a component: its law or its calendar, and its cells."""

    law: Law | form.Calendar
    fails: bool
    renews: bool
    block: str
    age_left: float
    cells: Span


class Writer:
    """With ``tallied``, the counts and down times of the blocks are kept. With ``grouped``, trajectories can branch.

    With ``by_crews`` too, all blocks that share a crew are one group.
    """

    def __init__(self, behaviour: Behaviour, tallied: bool, grouped: bool, by_crews: bool) -> None:
        assert isinstance(behaviour.arithmetic, Floats)
        self._arithmetic, self._tallied, self._grouped = behaviour.arithmetic, tallied, grouped
        self.resources = Resources.of(behaviour.system.component)
        self._loose = () if by_crews else tuple(self.resources.crews)
        self.network, self.laws = Network(_ranges(behaviour.system)), Laws()
        self.transitions = Batches(link=NONE, group=NONE, scale=0.0, period=math.inf)
        self.outcomes, self.effects, self.factors, self.seats = Batches(), Batches(number=0.0), Batches(), Batches()
        self.groups, self.members, self.gauges = Batches(), Batches(), Batches()
        self.numbers: list[float] = []
        self.tallies: dict[tuple[str, str], int] = {}
        self.lanes: dict[tuple[str, float], int] = {}
        self.queues: dict[str, Span] = {}
        self.delays: list[list[Delay]] = []
        self.first_changes: list[tuple[Rows, int]] = []
        self.places: list[Rows] = []
        """For each copy of each component, the place of its first transition in the order of the whole system."""
        self.unforceable = False
        """Whether a block can fail in a rare way that no raised hazard brings about. Known only if ``grouped``."""
        self._place_count = 0
        self._widths: dict[int, int] = {}
        self._gauges: dict[str, Span] = {}
        self._streams: Counter[str] = Counter()
        self._awaited: set[tuple[Span, str]] = set()
        root = self._declare(behaviour.system, None)
        self._write(root, np.zeros(1, np.int64), None if grouped else NO_GROUP, "")
        self.up, self.apparently_up = (
            self.network.cell(self.network.truth(root, one), 1) for one in (UP, APPARENTLY_UP)
        )

    def _declare(self, copies: Copies, parent: Scope | None) -> Scope:
        component = copies.component
        scope = Scope(copies, copies.count * (parent.size if parent else 1), parent, dict(component.definitions))
        self.network.declare(scope)
        scope.children = [self._declare(child, scope) for child in component.children]
        if copies.leading and copies.leading[0]:
            count, effect = copies.leading
            cells = scope.variable(effect.variable).first + np.flatnonzero(np.arange(scope.size) % copies.count < count)
            self.first_changes.append((cells, effect.value - scope.forms[effect.variable].start))
        return scope

    def _width(self, component: Component) -> int:
        if id(component) not in self._widths:
            inside = sum(child.count * self._width(child.component) for child in component.children)
            self._widths[id(component)] = inside + len(component.transitions)
        return self._widths[id(component)]

    def _write(self, scope: Scope, places: Rows, group: Group | None, block: str) -> None:
        """Without a ``group``, the component is divided into some."""
        component, block = scope.copies.component, scope.copies.block or block
        if group is None and scope.copies.block:
            group = self._group(scope, self.resources.parts if scope.parent is None else ())
        inner, own = [group] * len(scope.children), [group] * len(component.transitions)
        if group is None:
            division, shared = divided(component, self._loose), defaultdict[Hashable, set[str]](set)
            for key, copies in zip(division.children, component.children, strict=True):
                shared[key] |= copies.component.shared
            found = {key: self._group(scope, names) for key, names in shared.items() if key is not None}
            inner, own = ([found.get(key) for key in keys] for keys in division)
        for child, its_group in zip(scope.children, inner, strict=True):
            count, width = child.copies.count, self._width(child.copies.component)
            if count:
                each = places if count == 1 else (places[:, None] + width * np.arange(count)).ravel()
                self._write(child, each, its_group, block)
                places = places + count * width
        if scope.copies.block:
            self._observe(scope, group or NO_GROUP)
        if component.transitions:
            self.places.append(places)
            self._place_count += scope.size
            self._transitions(scope, Span(self._place_count - scope.size, scope.size), own, block)

    def _group(self, scope: Scope, shared: Collection[str]) -> Group:
        """Each part that its stocks lack is a level, and each block that is down outweighs them all."""
        network, size = self.network, scope.size
        stocks = {name: self.resources.parts[name] for name in sorted(shared) if name in self.resources.parts}
        cell = network.cells.add(size, kind=tables.GROUP)
        group = Group(self.groups.add(size), cell, 1 + sum(stocks.values()))
        self.transitions.add(size, cell=network.cells.add(size, kind=tables.SPAWNER), group=group.row)
        for name, count in stocks.items():
            network.add_to(cell, Form.total((Form.of(count), network.form(scope, name).times(-1))), size)
            self.members.add(size, group=group.row, levels=count)
        return group

    def _observe(self, scope: Scope, group: Group) -> None:
        network, block = self.network, scope.copies.block
        if group.cell:
            network.add_to(group.cell, network.truth(scope, UP).negated().times(group.levels), scope.size)
            self.members.add(scope.size, group=group.row, levels=group.levels)
        if self._tallied:
            if block not in self._gauges:
                self._gauges[block] = network.cells.add(1, kind=tables.GAUGE)
                self.gauges.add(1, tally=self._tally(DOWN_TIME, block))
            network.add_to(self._gauges[block], network.truth(scope, UP).negated(), scope.size)

    def _tally(self, name: str, block: str) -> int:
        return self.tallies.setdefault((name, block), len(self.tallies))

    def _transitions(self, scope: Scope, places: Span, groups: list[Group | None], block: str) -> None:
        transitions, size = scope.copies.component.transitions, scope.size
        cells = [
            self.network.cells.add(size, place=places, offset=number, **_turn(transition))
            for number, transition in enumerate(transitions)
        ]
        targets: dict[Hashable, Span] = {}
        self.delays.append([])
        self.unforceable |= self._grouped and _has_fleeting_state(transitions)
        for transition, cell, group in reversed(list(zip(transitions, cells, groups, strict=True))):
            fields = self._delay(scope, transition, cell, targets)
            fields |= {"group": (group or NO_GROUP).row, "repairs": transition.label == REPAIR}
            self.transitions.add(size, cell=cell, stream=self._stream(scope, block, transition), **fields)
        for key, served in list(targets.items()):
            if isinstance(key, form.Served):
                targets[key] = self.seats.add(size, served=served)
        for transition, cell in zip(transitions, cells, strict=True):
            for outcome in transition.outcomes:
                row = self.outcomes.add(size, transition=cell, chance=float(outcome.chance))
                for effect in outcome.effects:
                    for fields in self._effect(scope, effect, cell, targets, block):
                        self.effects.add(size, outcome=row, **fields)

    def _stream(self, scope: Scope, block: str, transition: form.Transition) -> Span:
        """A copy's random numbers go by its block's name, and so stay the same when the rest of the system changes."""
        name = block or (scope.copies.name if transition.label != FAILURE and scope.parent else "")
        name = f"{name} {transition.label} {isinstance(transition.delay, form.Rate | form.Clock)}"
        self._streams[name] += 1
        digest = hashlib.blake2b(f"{name} {self._streams[name]}".encode(errors="replace"), digest_size=7).digest()
        return Span(int.from_bytes(digest), scope.size)

    def _delay(
        self, scope: Scope, transition: form.Transition, cell: Span, targets: dict[Hashable, Span]
    ) -> dict[str, float | Span]:
        """The fields of its row. ``targets`` gains its clock, or has it as the first that is served by its queue."""
        network, delay, fails = self.network, transition.delay, transition.label == FAILURE
        if isinstance(delay, form.Served):
            guard = network.cell(network.truth(scope, transition.guard), scope.size)
            self._await(guard, delay.queue)
            link, targets[delay] = targets.get(delay, NONE), cell
            return {"guard": guard, "link": link}
        conditions = network.conditions(scope, transition.guard)
        renews = transition.label == REPLACEMENT
        fields: dict[str, float | Span] = {}
        if isinstance(delay, form.Calendar):
            fields = {"scale": float(delay.first), "period": float(delay.period or math.inf)}
            self.delays[-1].append(Delay(delay, False, renews, scope.copies.block, 0.0, cell))
        elif not isinstance(delay, form.Immediate):
            conditions += self._factors(scope, delay.speed, cell)
            age_left = 0.0
            if isinstance(delay, form.Clock):
                targets[delay.name], law = cell, self._arithmetic.law(delay.law)
                age_left = _age_left(scope.copies.component, delay.name)
            else:
                law = Exponential(float(delay.rate))
            link, scale = self.laws.use(law, ages := age_left > 0)
            self.unforceable |= self._grouped and fails and link != NONE and not self.laws.summed and has_rare_jump(law)
            fields = {"link": link, "scale": scale, "fails": fails}
            fields["long_tailed"] = not (fails or ages or link == NONE or self.laws.summed) and _has_long_tail(law)
            self.delays[-1].append(Delay(law, fails, renews, scope.copies.block, age_left, cell))
        network.add_to(cell, Form.total(condition.negated() for condition in conditions), scope.size)
        return fields

    def _factors(self, scope: Scope, term: Term, cell: Span) -> list[Form]:
        """Write a speed. Returns those of its factors that are truth values, and so part of the guard."""
        monomials: list[Monomial] = self.network.polynomial(scope, term) if term != 1 else []
        truths = []
        if len(monomials) == 1:
            truths = [factor for factor, numbers in monomials[0] if factor.is_truth and not numbers]
            monomials = [[(factor, numbers) for factor, numbers in monomials[0] if numbers or not factor.is_truth]]
        for monomial in monomials:
            for place, (factor, numbers) in enumerate(monomial, 1):
                source, first = self.network.cell(factor, scope.size), len(self.numbers) if numbers else NONE
                self.numbers += numbers
                self._nudge(source, cell)
                last = place == len(monomial)
                self.factors.add(scope.size, transition=cell, cell=source, first=first, last=last)
        return truths

    def _nudge(self, source: Span, target: Span) -> None:
        self.network.watch(Form(0, ((Reading(source), 0),), 0, 0, 0), target)

    def _await(self, guard: Span, queue: str) -> None:
        if (guard, queue) not in self._awaited:
            self._awaited.add((guard, queue))
            self._nudge(guard, self._queue(queue))

    def _queue(self, name: str) -> Span:
        if name not in self.queues:
            self.queues[name] = self.network.cells.add(1, kind=tables.QUEUE)
        return self.queues[name]

    def _effect(
        self, scope: Scope, effect: form.Effect, cell: Span, targets: dict[Hashable, Span], block: str
    ) -> Iterator[dict[str, float | Span]]:
        """Its row, unless it changes nothing that is looked at."""
        if isinstance(effect, form.Set):
            yield {"kind": tables.SET, "target": scope.variable(effect.variable), "amount": effect.value}
        elif isinstance(effect, form.Add):
            yield {"kind": tables.ADD, "target": scope.variable(effect.variable), "amount": effect.amount}
        elif isinstance(effect, form.Age):
            own = targets[effect.clock] == cell
            if effect.share or not own:
                kind = tables.OWN_AGE if own else tables.AGE
                yield {"kind": kind, "target": targets[effect.clock], "number": float(effect.share)}
        elif isinstance(effect, form.Count):
            if self._tallied:
                yield {"kind": tables.COUNT, "target": self._tally(effect.tally, block), "number": float(effect.amount)}
        elif isinstance(effect, form.Join):
            self._queue(effect.queue)
            lane = self.lanes.setdefault((effect.queue, -float(effect.priority)), len(self.lanes))
            yield {"kind": tables.JOIN, "target": targets[form.Served(effect.queue)], "amount": lane}
        elif form.Served(effect.queue) in targets:
            yield {"kind": tables.LEAVE, "target": targets[form.Served(effect.queue)]}


class Group(NamedTuple):
    row: Span | int
    cell: Span | None
    levels: int = 1
    """For each block that is down."""


NO_GROUP = Group(NONE, None)


def _turn(transition: form.Transition) -> dict[str, float]:
    """The kind of its cell, and what decides its turn before its place does."""
    delay = transition.delay
    if isinstance(delay, form.Immediate):
        return {"kind": tables.IMMEDIATE, "turn": -delay.priority}
    kind = {form.Served: tables.SERVED, form.Calendar: tables.CALENDAR}.get(type(delay), tables.CLOCK)
    return {"kind": kind, "turn": transition.label == FAILURE}


def _age_left(component: Component, clock: str) -> float:
    effects = (effect for transition in component.transitions for effect in transition.effects)
    return max((float(one.share) for one in effects if isinstance(one, form.Age) and one.clock == clock), default=0.0)


def _has_fleeting_state(transitions: Collection[form.Transition]) -> bool:
    """Whether a block's own chain may lead to its failure by a state in which it is seldom found."""
    rates = [(one.label, float(one.delay.rate)) for one in transitions if isinstance(one.delay, form.Rate)]
    slowest = min((rate for label, rate in rates if label == CHANGE), default=math.inf)
    return any(rate > FLEETING * slowest for label, rate in rates if label in (CHANGE, FAILURE))


@lru_cache(256)
def _has_long_tail(law: Law) -> bool:
    return bool(math.inf > law.time_at_hazard(np.array([12.0]))[0] > LONG_TAIL * law.mean())


def _ranges(system: Copies) -> dict[str, tuple[int, int]]:
    """The least and the greatest value of the variables of each name."""
    values: defaultdict[str, set[int]] = defaultdict(set)
    waiting, seen = [system], set()
    for copies in waiting:
        effects: list[form.Effect] = [copies.leading[1]] if copies.leading else []
        if id(copies.component) not in seen:
            seen.add(id(copies.component))
            waiting += copies.component.children
            effects += (form.Set(*variable) for variable in copies.component.variables)
            effects += (effect for transition in copies.component.transitions for effect in transition.effects)
        for effect in effects:
            if isinstance(effect, form.Set | form.Add):
                values[effect.variable].update([effect.value] if isinstance(effect, form.Set) else [-HUGE, HUGE])
    return {name: (min(some), max(some)) for name, some in values.items()}
