"""From an Assembly to its state machine, with all that is interchangeable lumped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from rbd.errors import LimitError
from rbd.model.assembly import (
    Assembly,
    CommonCauseEvent,
    Gate,
    Net,
    Part,
    Standby,
    Unit,
    counted_items,
    items_of,
    units_in,
    with_items,
)
from rbd.model.connectivity import reached
from rbd.solvers.markov.behaviours import Behaviours
from rbd.solvers.markov.coupling import below, independent_parts
from rbd.solvers.markov.machines.copies import Copies
from rbd.solvers.markov.machines.machine import Machine, TooManyStates, label
from rbd.solvers.markov.machines.standby import StandbyGroup
from rbd.solvers.markov.machines.structure import Structure

MOST_DEPTH = 60
MOST_UNLUMPED_COPIES = 200

Run = tuple[Machine, int, list[str]]
"""A machine, the number of things that it stands for, and their names."""


def machine_of(assembly: Assembly, behaviours: Behaviours, queues: bool = False) -> Machine:
    """With ``queues``, failed blocks wait for a crew."""
    return _Builder(_Survey(assembly, behaviours), queues).machine(assembly.root)


@dataclass(frozen=True)
class _Survey:
    assembly: Assembly
    behaviours: Behaviours

    @cached_property
    def independent(self) -> set[int]:
        return independent_parts(self.assembly.parts, self.assembly.root)

    @cached_property
    def members_before(self) -> dict[int, int]:
        """For each member of a common cause, how many leaves that the cause strikes come before it."""
        seen: Counter[int | None] = Counter()
        before = {}
        for index, part in enumerate(self.assembly.parts):
            units = units_in(part) if isinstance(part, Standby) else [part] if isinstance(part, Unit) else []
            for cause in {self.behaviours.cause_of.get(unit.block) for unit in units}:
                before[index] = seen[cause]
                seen[cause] += 1
        return before


@dataclass(frozen=True)
class _Builder:
    survey: _Survey
    queues: bool
    order: tuple[int, ...] = ()
    suffix: str = ""
    depth: int = 0

    def machine(self, index: int) -> Machine:
        if self.depth > MOST_DEPTH:
            raise LimitError(f"coupled blocks are nested over {MOST_DEPTH} groups deep; use `rbd simulate`")
        part = self.survey.assembly.parts[index]
        if isinstance(part, Unit | CommonCauseEvent):
            return self.survey.behaviours.machine(part, self._name(part), self.queues, (*self.order, index))
        inner = replace(self, depth=self.depth + 1)
        return inner._standby(part, index) if isinstance(part, Standby) else inner._structure(index)

    def _name(self, leaf: Unit | CommonCauseEvent) -> str:
        return leaf.name + self.suffix

    def _ordered(self, machine: Machine) -> bool:
        """Whether it matters which copy is which, because a shock queues its members in written order."""
        return self.queues and machine.struck

    def _apart(self, index: int, count: int, first_leaf: int) -> Iterator[Machine]:
        if count > MOST_UNLUMPED_COPIES:
            raise TooManyStates
        for copy in range(count):
            suffix = f"{self.suffix} #{copy + 1}" if count > 1 else self.suffix
            yield replace(self, order=(*self.order, first_leaf, copy), suffix=suffix).machine(index)

    def _standby(self, group: Standby, index: int) -> Machine:
        """Neighbouring equal items are lumped, unless a spare's written place could tell something of its state."""
        runs: list[Run] = []
        for place, (item, count) in enumerate(zip(group.items, group.counts, strict=True)):
            inside = replace(self, survey=_Survey(item, self.survey.behaviours), order=(*self.order, index, place))
            machine = inside.machine(item.root)
            alike = machine.mortal or machine.spare_is_new
            if not (alike and (machine.single or not self._ordered(machine))):
                copies = inside._apart(item.root, count, 0) if count > 1 else [machine]
                runs += [(copy, 1, []) for copy in copies]
            elif runs and runs[-1][2] and runs[-1][0].key == machine.key:
                runs[-1] = runs[-1][0], runs[-1][1] + count, [*runs[-1][2], machine.name]
            else:
                runs.append((_unnumbered(machine, count), count, [machine.name]))
        switch = self.survey.behaviours.arithmetic.shares("switch", group.switch) if group.switch else (1, 0)
        return StandbyGroup(None if group.name.startswith("standby(") else group.name, runs, group.need, switch)

    def _structure(self, root: int) -> Machine:
        """One machine for a part and all below it that is not independent."""
        parts, independent = self.survey.assembly.parts, self.survey.independent
        found = reached(root, lambda index: items_of(parts[index]) if index == root or index not in independent else ())
        steps = sorted(index for index in found if index == root or index not in independent)
        references = Counter(item for index in steps for item in items_of(parts[index]))
        machines: list[Machine] = []
        slots: dict[int, list[int]] = {}
        for index in steps:
            for item, members in self._members(parts[index], references, slots):
                slots[item] = list(range(len(machines), len(machines) + len(members)))
                machines += members
        top = parts[root]
        name = getattr(top, "name", None) or label(
            "network" if isinstance(top, Net) else getattr(top, "rule", ""), machines
        )
        if steps == [root] and isinstance(top, Gate) and len(references) == len(top.items):
            return machines[0] if top[:1] + top[2:3] == (1, (1,)) else Structure(name, machines, top.need)
        rule: list[Part] = [Unit(machine.name, "") for machine in machines]
        for index in steps:
            part = parts[index]
            if isinstance(part, Gate):
                items = tuple(slot for item in part.items for slot in slots[item])
                rule.append(Gate(part.need, items, (1,) * len(items)))
            elif isinstance(part, Net):
                rule.append(with_items(part, lambda item: slots[item][0]))
            slots[index] = [len(rule) - 1]
        return Structure(name, machines, Assembly(rule, len(rule) - 1))

    def _members(
        self, part: Part, references: Counter[int], made: dict[int, list[int]]
    ) -> Iterator[tuple[int, list[Machine]]]:
        """The machines for each independent item of a step; none for an item that is lumped with an earlier one."""
        runs: dict[Hashable, list[tuple[int, Machine, int]]] = {}
        last: dict[Hashable, tuple[int, int]] = {}
        for item, count in sorted(set(counted_items(part))):
            if item in made or item not in self.survey.independent:
                continue
            machine = self.machine(item)
            if not (isinstance(part, Gate) and references[item] == 1) or (
                self._ordered(machine) and not machine.single
            ):
                first = below(self.survey.assembly.parts, item)[0] if count > 1 else item
                yield item, list(self._apart(item, count, first)) if count > 1 else [machine]
                continue
            run = 0
            if self._ordered(machine):  # only members that follow one another are interchangeable in the queue
                place = self.survey.members_before.get(item, 0)
                before, run = last.get(machine.key, (place - 1, 0))
                run += place != before + 1
                last[machine.key] = place, run
            runs.setdefault((machine.key, run), []).append((item, machine, count))
        for (item, machine, count), *others in runs.values():
            total = count + sum(more for _, _, more in others)
            names = [machine.name, *(other.name for _, other, _ in others)]
            yield item, [Copies(_unnumbered(machine, total), total, names) if total > 1 else machine]
            yield from ((other, []) for other, _, _ in others)


def _unnumbered(machine: Machine, count: int) -> Machine:
    """A machine that stands for several copies is called ``pump``, and not ``pump[1]``."""
    if count > 1 and machine.name.endswith("]"):
        machine.name = machine.name.rpartition("[")[0] or machine.name
    return machine
