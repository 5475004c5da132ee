"""The physical things of a mission, what each phase requires of them, and which of them depend on one another."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

from rbd.behaviour.roles import RUNNING
from rbd.errors import InputError, Mistake, Mistakes
from rbd.model.assembly import (
    GROUPS,
    Assembly,
    CommonCauseEvent,
    Gate,
    Leaf,
    Part,
    Standby,
    Unit,
    below,
    units_of,
)
from rbd.model.collector import collector_paused
from rbd.model.common_cause import events_of
from rbd.model.meaning import survives_cause
from rbd.model.model import Model
from rbd.model.phases import phase_model
from rbd.routing.demand import repeated_capacities
from rbd.routing.modules import comes_back, has_lifetime
from rbd.routing.problem import Problem
from rbd.structure.circuit import Circuit
from rbd.structure.phases import (
    Equivalent,
    Requirement,
    Span,
    during,
    equivalent,
    independent_sets,
    merged,
    requirements,
)
from rbd.structure.plan import Plan

_NO_LETTERS = re.compile(r"\W+")


@dataclass(frozen=True)
class Dependent:
    """Leaves whose joint state is carried from phase to phase, what is required of them, and why they are so."""

    leaves: tuple[int, ...]
    needs: tuple[Requirement, ...]
    striking: frozenset[int]
    feature: str


def mission_of(problem: Problem, repair: bool = False) -> Mission:
    """It holds no law and no duration, so it serves for all values of the parameters that are no counts."""
    if repair not in problem.missions:
        problem.missions[repair] = Mission(problem, repair)
    mission: Mission = problem.missions[repair]
    return mission


def mission_warnings(problem: Problem) -> list[Mistake]:
    found = list(mission_of(problem).warnings())
    for model in (phase_model(problem.model, phase) for phase in problem.model.phases):
        found += (
            repeated_capacities(model, replace(problem, model=model, cause_events=False).wired())
            if model.demand
            else []
        )
    return list(dict.fromkeys(found))


class Mission:
    """A name means the same thing in every phase, and so does the same copy, such as ``engine[2]``.

    ``roots`` has the part that is each phase's structure, and ``needs`` the same over independent leaves. A leaf in
    ``dependent`` has the life of a chain.
    """

    @collector_paused()
    def __init__(self, problem: Problem, repair: bool) -> None:
        self._model, self._values, self.repair = problem.model, problem.values, repair
        self._circuit = Circuit()
        self.parts = self._circuit.parts
        self.plans: dict[Hashable, Plan | None] = {}
        self._equivalents: dict[int | None, Equivalent] = {}
        phases = _assemblies(problem)
        known: dict[Hashable, int] = {}
        for leaf in (leaf for phase in phases for leaf in phase.leaves):
            if (key := _identity(leaf)) not in known:
                known[key] = self._circuit.add(
                    leaf._replace(shared=False, spare="") if isinstance(leaf, Unit) else leaf
                )
        self.named = [{known[_identity(leaf)]: leaf for leaf in phase.leaves} for phase in phases]
        """For each phase, the leaves that stand in its graph."""
        self.leaves = list(known.values())
        self._ties: list[tuple[set[int], str]] = [(held, "standby") for held in self._holders() if len(held) > 1]
        self._striking: set[int] = set()
        self._spans: dict[str, Span] = {}
        struck = self._with_common_causes()
        self.roots = [merged(self._circuit, phase, lambda leaf: struck[known[_identity(leaf)]]) for phase in phases]
        self.dependent: dict[int, Dependent] = {}
        self.needs = list(self._independent(requirements(self.parts, self.roots)))

    def leaf(self, index: int) -> Leaf:
        part = self.parts[index]
        assert not isinstance(part, GROUPS)
        return part

    @property
    def tied(self) -> str | None:
        """The feature that makes some leaves of the ``roots`` depend on one another, if there is one."""
        return next((one.feature for leaf, one in self.dependent.items() if one.leaves != (leaf,)), None)

    def equivalent(self, phase: int | None = None) -> Equivalent:
        """The structure for all times, or the smaller one for the times in one phase."""
        if phase not in self._equivalents:
            needs = self.needs if phase is None else during(self.needs, phase)
            self._equivalents[phase] = equivalent(self.parts, needs, self._unit)
        return self._equivalents[phase]

    def _unit(self, span: Span) -> Unit:
        first, last = (self._model.phases[phase].name for phase in (span.first, span.stop - 1))
        name = "the time" if span.leaf is None else self.leaf(span.leaf).name
        name = f"{name} in {first}" if first == last else f"{name} in {first} to {last}"
        block = _NO_LETTERS.sub("_", name)
        while self._spans.setdefault(block, span) != span:
            block += "_"
        return Unit(name, block)

    def _holders(self) -> list[set[int]]:
        holders: dict[str, set[int]] = defaultdict(set)
        for index in self.leaves:
            for unit in units_of(self.parts[index]):
                holders[unit.name].add(index)
        return list(holders.values())

    def _with_common_causes(self) -> dict[int, int]:
        """Each leaf in series with the events that fail it. A cause that a group can survive strikes in a chain."""
        events: dict[int, list[int]] = defaultdict(list)
        members: dict[int | None, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
        for index in self.leaves if self._model.common_causes else ():
            for unit in units_of(self.parts[index]):
                members[unit.cause][index].append(unit.name)
        for cause, group in enumerate(self._model.common_causes):
            held = members[cause]
            groups = [leaf for index in held if isinstance(leaf := self.parts[index], Standby)]
            survived = any(group.by_subsets or survives_cause(one, cause) for one in groups)
            if survived and len(held) == 1 and not self.repair:
                self.parts[min(held)] = replace(groups[0], causes=(*groups[0].causes, cause))
            elif survived or (self.repair and held and has_lifetime(self._model.blocks[group.blocks[0]])):
                self._ties.append((set(held), "common_cause"))
                self._striking.add(cause)
            elif held:
                names = list(dict.fromkeys(name for some in held.values() for name in some))
                for event in events_of(self._model, cause, names):
                    self.leaves.append(place := self._circuit.add(event))
                    for index, some in held.items():
                        events[index] += [place] * (not event.members or some[0] in event.members)
        return {index: self._circuit.gate(len(events[index]) + 1, [*events[index], index]) for index in self.leaves}

    def _independent(self, needs: list[Requirement]) -> Iterator[Requirement]:
        """The requirements of leaves that depend on one another become one, of a leaf that stands for them all."""
        ties, whole = self._ties + self._ties_of_repair(needs), len(self.roots)
        for some, tied in (
            independent_sets(self.parts, needs, [leaves for leaves, _ in ties]) if ties else [(needs, [])]
        ):
            if not tied:
                yield from some
                continue
            inside = {*tied, *(index for need in some for index in below(self.parts, need.part))}
            leaves = tuple(index for index in self.leaves if index in inside)
            names = list(dict.fromkeys(unit.name for index in leaves for unit in units_of(self.parts[index])))
            stand_in = self._circuit.add(
                Unit(", ".join(names if len(names) <= 4 else [*names[:2], "…", names[-1]]), "")
            )
            feature = next(feature for some_leaves, feature in ties if some_leaves <= inside)
            self.dependent[stand_in] = Dependent(leaves, tuple(some), self._striking_in(leaves), feature)
            yield Requirement(stand_in, 0, whole)
        loaded = {block for phase in self._model.phases for block in phase.factors}
        for index in self.leaves:
            if isinstance(group := self.parts[index], Standby) and any(one.block in loaded for one in units_of(group)):
                feature = "standby" if group.exponent is None else "sharing"
                always = (Requirement(index, 0, whole),)
                self.dependent[index] = Dependent((index,), always, self._striking_in((index,)), feature)

    def _striking_in(self, leaves: tuple[int, ...]) -> frozenset[int]:
        causes = {unit.cause for index in leaves for unit in units_of(self.parts[index])}
        inner = (getattr(self.parts[index], "causes", ()) for index in leaves)
        return frozenset(self._striking.intersection(causes).union(*inner))

    def _ties_of_repair(self, needs: list[Requirement]) -> list[tuple[set[int], str]]:
        """A block that every phase needs is never repaired before the mission has failed."""
        if not self.repair:
            return []
        from rbd.behaviour.coupling import ties

        vital = {need.part for need in needs if need[1:] == (0, len(self.roots))}
        blocks, leaves = self._model.blocks, []
        for index in self.leaves:
            own = [blocks[unit.block] for unit in units_of(self.parts[index])]
            alone = index in vital and isinstance(self.parts[index], Unit) and not (own[0].replace or own[0].tests)
            leaves += [index] * (not alone and any(comes_back(one) or one.hidden for one in own))
        parts: list[Part] = [*self.parts, Gate(0, tuple(leaves), (1,) * len(leaves))]
        shared = ties(self._model, self._values, Assembly(parts, len(parts) - 1), True, frozenset())
        shared.pop(RUNNING, None)
        return [(some, "repair") for some in (*({index} for index in leaves), *shared.values())]

    def warnings(self) -> Iterator[Mistake]:
        """If one phase has a block itself, and another only its copies."""
        kinds: dict[str, set[frozenset[bool]]] = defaultdict(set)
        for named in self.named:
            numbered: dict[str, set[bool]] = defaultdict(set)
            for unit in (unit for leaf in named.values() for unit in units_of(leaf)):
                numbered[unit.block].add(unit.name != unit.block)
            for block, some in numbered.items():
                kinds[block].add(frozenset(some))
        for block in (block for block, some in kinds.items() if some == {frozenset([True]), frozenset([False])}):
            cause = "one phase has it and another has copies of it, which are other blocks"
            remedy = f"if it is the first of those copies, write 1 * {block}"
            yield Mistake(cause, remedy, self._model.blocks[block].line, self._model.file, f"block '{block}'")


def _assemblies(problem: Problem) -> list[Assembly]:
    """With every copy apart, and without common causes. Phases with one graph and demand share theirs."""
    model: Model = problem.model
    found: dict[Hashable, Assembly] = {}
    for phase in model.phases:
        if (key := (phase.graph, phase.demand)) not in found:
            own = replace(problem, model=phase_model(model, phase), expand=True, cause_events=False)
            vars(own)["values"] = problem.values
            try:
                found[key] = own.assembly
            except InputError as error:
                (mistakes := Mistakes(model.file)).absorb(error, phase.line, f"phase '{phase.name}'")
                mistakes.raise_if_any()
    return [found[phase.graph, phase.demand] for phase in model.phases]


def _identity(part: Part) -> Hashable:
    """Equal for the same block, and for groups of the same blocks that work in the same way."""
    if isinstance(part, (Unit, CommonCauseEvent)):
        return part.name
    if isinstance(part, Standby):
        settings = (one and one.text for one in (part.switch, part.exponent))
        return part.need, part.failback, *settings, *(tuple(map(_identity, item.parts)) for item in part.items)
    return part[:3] if isinstance(part, Gate) else tuple(str(one) for key, one in vars(part).items() if key != "name")
