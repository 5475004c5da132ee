"""From an Assembly to a Plan: reduce, solve independent modules apart, and pivot or build a diagram on what is left.

For modules see Birnbaum and Esary, "Modules of coherent binary systems", Journal of the SIAM 13 (1965).
"""

from __future__ import annotations

import math
import time
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse
from typing import Literal, NamedTuple, TypeGuard, get_args

import numpy as np

from rbd.errors import InputError, LimitError, nearest
from rbd.model.assembly import GROUPS, PERFECT, Assembly, Gate, Group, Net, Not, Part, items_of
from rbd.model.collector import collector_paused
from rbd.model.connectivity import postorder
from rbd.model.descent import Descent, descend
from rbd.model.modules import entangled, modules
from rbd.remedies import Option
from rbd.structure.circuit import NEVER, Circuit
from rbd.structure.cores.memory import Room, spare_memory, too_large
from rbd.structure.pivoting import Core
from rbd.structure.plan import ROOT, Bdd, Pivot, Plan, Step, over
from rbd.structure.reduction import reduce_assembly
from rbd.structure.rewriting import rewritten
from rbd.structure.tree_planner import tree_plan

Method = Literal["auto", "decompose", "pivot", "enumerate"]
METHODS: tuple[str, ...] = get_args(Method)
DEFAULT_MEMORY = 4 * 2**30
MOST_PIVOTS = 200_000
"""After so many, the cores that are left become decision diagrams."""

_NO_NODES = np.array([ROOT]), np.empty(0, np.int32), np.empty(0, np.int32)


@dataclass(frozen=True, eq=False)
class Ordered(Assembly):
    """An Assembly that knows a good order for decision diagrams: by the ``ranks`` of names, or that of its leaves."""

    ranks: Mapping[str, int] | None = None


class PartialPlan(NamedTuple):
    """A Plan in which a stand-in, over the same items, takes the place of each core that was too large.

    ``unsolved`` has the groups of those cores by their value, and ``number`` the value of each part that they refer to.
    """

    plan: Plan
    unsolved: dict[int, dict[int, Group]]
    number: dict[int, int]


def make_plan(
    assembly: Assembly, method: str = "auto", max_memory: float = DEFAULT_MEMORY, pivots: Sequence[str] = ()
) -> Plan:
    """Solve the structure. ``pivots`` names blocks or subsystems to take as special elements before any others."""
    if (plan := plan_within(assembly, method, max_memory, pivots=pivots)) is None:
        raise too_large(max_memory)
    return plan


def plan_within(
    assembly: Assembly,
    method: str = "auto",
    max_memory: float = DEFAULT_MEMORY,
    seconds: float = math.inf,
    pivots: Sequence[str] = (),
) -> Plan | None:
    """The same, or None if its decision diagrams take more memory or time than this.

    The growth of a diagram's first levels or gates is watched, so a hopeless one is given up within seconds.
    """
    if method not in METHODS:
        raise InputError(f"there is no method '{method}'", f"choose one of {', '.join(METHODS)}")
    if method == "enumerate":
        from rbd.structure.enumeration import enumerated_plan

        return enumerated_plan(assembly)
    if not pivots and (plan := tree_plan(assembly)):
        return plan
    planner = _Planner(assembly, method != "decompose", max_memory, time.monotonic() + seconds, all_or_none=True)
    planner.choose(pivots)
    solved = planner.solve_all()
    return None if planner.unsolved else solved.plan


def partial_plan(assembly: Assembly, max_memory: float, deadline: float = math.inf) -> PartialPlan:
    """Solve as much of the structure as fits."""
    return _Planner(assembly, True, max_memory, deadline, all_or_none=False).solve_all()


class _Planner:
    """Gives each group that is needed a step. Until the end, steps refer to parts of the circuit."""

    def __init__(
        self, assembly: Assembly, may_pivot: bool, max_memory: float, deadline: float, all_or_none: bool
    ) -> None:
        reduced = reduce_assembly(assembly)
        self.circuit, self.root = Circuit(reduced.parts), reduced.root
        self.may_pivot, self.max_memory, self.deadline, self.all_or_none = may_pivot, max_memory, deadline, all_or_none
        self.steps: dict[int, Step] = {}
        self.unsolved: dict[int, dict[int, Group]] = {}
        self.chosen: dict[int, list[int]] = {}
        """The special elements that the user chose, by the group in which to pivot on them."""
        self.pivots = self.bdd_bytes = 0
        self.ordered = assembly if isinstance(assembly, Ordered) else None
        self.rewriting = False
        """Whether the core at hand comes out of a rewritten one."""

    def solve(self, root: int, atoms: Collection[int]) -> Descent[None]:
        """Solve a group whose atoms are solved already, and independent of one another."""
        parts = self.circuit.parts
        if root in self.steps or not isinstance(parts[root], GROUPS):
            return
        found = modules(parts, root, atoms)
        independent = {*found, *atoms}
        for index in found:
            if index in self.steps:
                continue
            if index in self.chosen:
                self.steps[index] = yield self.pivot_as_chosen(index)
            elif self.is_plain(part := parts[index], independent):
                self.steps[index] = part
            else:
                self.steps[index] = yield self.solve_core(Core(self.circuit, index, independent))

    def is_plain(self, gate: Part, independent: Collection[int]) -> TypeGuard[Gate | Not]:
        """Whether a module is a step as it stands: no Net, and with items that are independent of one another."""
        if not isinstance(gate, (Gate, Not)):
            return False
        parts = self.circuit.parts
        apart = all(item in independent or not isinstance(parts[item], GROUPS) for item in gate.items)
        return apart and len(set(gate.items)) == len(gate.items)

    def solve_core(self, core: Core) -> Descent[Step]:
        part = self.circuit.parts[core.root]
        if isinstance(part, Gate) and part.rule != "k_of_n":
            sets = entangled(self.circuit.parts, part.items, core.variables)
            if len(sets) > 1:
                return (yield from self.solve_apart(part, sets, core))
        if not self.may_pivot:
            where = f"subsystem '{part.name}'" if part.name else "this system"
            raise LimitError(
                f"{where} has a bridge or a shared block, so series, parallel and k-of-n groups cannot solve it; "
                f"use {Option('method', 'pivot')}"
            )
        if (bundled := core.bundled()) != core.root:
            yield self.solve(bundled, core.variables)
            return _alias(bundled, part.name)
        if self.pivots < MOST_PIVOTS and (on := core.special_element()) is not None:
            return (yield from self.pivot(core, on))
        return (yield from self.diagram(core))

    def diagram(self, core: Core) -> Descent[Step]:
        """A circuit of gates that has no small diagram as it stands is rewritten first."""
        from rbd.structure.cores.build import build_bdd, first_try

        groups, name, diagram = core.parts, self.circuit.parts[core.root].name, None
        if not (self.unsolved and self.all_or_none):
            room = Room(spare_memory(self.max_memory - self.bdd_bytes), self.deadline, self.max_memory > DEFAULT_MEMORY)
            gates = not (self.ordered or any(isinstance(group, Net) for group in groups.values()))
            order = sorted(core.variables, key=self.rank) if self.ordered else []
            if gates and not self.rewriting and not (diagram := first_try(groups, room)):
                self.rewriting = True
                simpler = self.circuit.real(rewritten(self.circuit, core.root, core.variables))
                if simpler != core.root:
                    yield self.solve(simpler, core.variables)
                self.rewriting = False
                if simpler != core.root:
                    return _alias(simpler, name)
            diagram = diagram or build_bdd(groups, room, order)
        if diagram is None:
            self.unsolved[core.root] = groups
            variables = tuple(sorted(core.variables))
            return Bdd(variables, *_NO_NODES, name, core.monotone)
        self.bdd_bytes += diagram.bytes
        return replace(diagram, name=name)

    def rank(self, variable: int) -> int:
        assert self.ordered
        first = self.circuit.below(variable)[0]
        return self.ordered.ranks.get(self.circuit.parts[first].name or "", 0) if self.ordered.ranks else first

    def solve_apart(self, gate: Gate, sets: list[list[int]], core: Core) -> Descent[Step]:
        items, counts = [], []
        for places in sets:
            members = [gate.items[place] for place in places]
            items.append(members[0] if len(places) == 1 else self.circuit.like(gate, members))
            counts.append(gate.counts[places[0]])
            if items[-1] not in core.variables:
                yield self.solve(items[-1], core.variables.intersection(self.circuit.below(items[-1], core.variables)))
        return Gate(sum(counts) if gate.rule == "series" else 1, tuple(items), tuple(counts), gate.name)

    def pivot(self, core: Core, on: int) -> Descent[Step]:
        self.pivots += 1
        name = self.circuit.parts[core.root].name
        works, fails = core.given(on, PERFECT), core.given(on, NEVER)
        for simpler in (works, fails):
            if simpler >= 0:
                yield self.solve(simpler, core.variables)
        if works == fails < 0:
            return Gate(int(works == NEVER), (), (), name)
        if works == fails or (works, fails) == (PERFECT, NEVER):
            return _alias(works if works == fails else on, name)
        if works == PERFECT:
            return Gate(1, (on, fails), (1, 1), name)
        if fails == NEVER:
            return Gate(2, (on, works), (1, 1), name)
        if min(works, fails) >= 0:
            return Pivot(on, works, fails, name, core.monotone)
        if (works, fails) == (NEVER, PERFECT):
            return Not(on, name)
        self.steps[failed := self.circuit.negation(on)] = Not(on)
        return Gate(2, (failed, fails), (1, 1), name) if works == NEVER else Gate(1, (failed, works), (1, 1), name)

    def choose(self, names: Sequence[str]) -> None:
        """Give each named element to the smallest core that holds it, or failing that to the whole system."""
        if not names:
            return
        parts, root = self.circuit.parts, self.root
        groups = modules(parts, root, ())
        independent = set(groups)
        cores = [one for one in groups if not self.is_plain(parts[one], independent)]
        known = {name: index for index in self.circuit.below(root) if (name := parts[index].name)}
        for name in dict.fromkeys(names):
            if (on := known.get(name)) is None:
                raise InputError(f"'{name}' is no block or subsystem on a path of this system", nearest(name, known))
            if items_of(parts[on]) and on not in independent:
                raise InputError(f"'{name}' shares blocks with other parts", "pivot on one of its blocks instead")
            host = next((one for one in cores if one != on and on in self.circuit.below(one)), root)
            if host != on:
                self.chosen.setdefault(host, []).append(on)

    def pivot_as_chosen(self, index: int) -> Descent[Step]:
        on, *later = self.chosen[index]
        self.pivots += 1
        core = Core(self.circuit, index, {on})
        works, fails = (self.circuit.real(core.given(on, constant)) for constant in (PERFECT, NEVER))
        for simpler in (on, works, fails):
            if pending := [one for one in later if one != simpler and one in self.circuit.below(simpler)]:
                self.chosen[simpler] = pending
            yield self.solve(simpler, ())
        return Pivot(on, works, fails, self.circuit.parts[index].name, core.monotone)

    @collector_paused()
    def solve_all(self) -> PartialPlan:
        """Solve the whole, and number the steps that lead to it after the leaves."""
        descend(self.solve(root := self.root, ()))
        leaves = {index: part for index, part in enumerate(self.circuit.parts) if not isinstance(part, GROUPS)}
        number = {index: place for place, index in enumerate(leaves)}
        steps: list[Step] = []
        needed = postorder([root], lambda index: () if index in leaves else self.steps[index].items)
        for index in filterfalse(leaves.__contains__, needed):
            step = self.steps[index]
            if isinstance(step, Gate) and step.counts == (1,):
                inner = number[step.items[0]]
                if step.name is None or (inner >= len(leaves) and steps[inner - len(leaves)].name is None):
                    number[index] = inner
                    if step.name:
                        unnamed = steps[inner - len(leaves)]
                        steps[inner - len(leaves)] = over(unnamed, unnamed.items, step.name)
                    continue
            number[index] = len(leaves) + len(steps)
            steps.append(over(step, tuple(number[item] for item in step.items), step.name))
        method = "diagram" if self.bdd_bytes else "pivot" if self.pivots else "decompose"
        unsolved = {number[index]: groups for index, groups in self.unsolved.items() if index in number}
        return PartialPlan(Plan(tuple(leaves.values()), tuple(steps), number[root], method), unsolved, number)


def _alias(index: int, name: str | None) -> Gate:
    return Gate(1, (index,), (1,), name)
