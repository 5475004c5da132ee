"""A Problem: one Model with the options for solving it, and the stages on the way to its solved structure."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Integral, Real
from typing import Any, Self

from rbd.behaviour.arithmetic import Floats
from rbd.errors import InputError, LimitError, Mistakes
from rbd.laws.law import Law
from rbd.model.assembly import GROUPS, Assembly, Gate, Part, Unit, with_items
from rbd.model.counts import structure_parameters
from rbd.model.model import Call, Junction, Model
from rbd.model.parameters import parameter_values, with_values
from rbd.model.shared_blocks import shared_between_leaves
from rbd.model.unfold import TiedGroupError, unfold
from rbd.remedies import Command, Option
from rbd.routing.demand import meeting_demand, without_conduits
from rbd.routing.leaves import leaf_laws
from rbd.structure.plan import Plan
from rbd.structure.planner import DEFAULT_MEMORY, make_plan, plan_within

MODES = ("open", "short")
TIME_LIMIT = 60.0
"""Seconds for reaching a tolerance."""
PLAN_SECONDS = 5.0
"""With a tolerance, a structure that takes longer than this to solve is bounded instead."""

_STRUCTURE = ("assembly", "plan", "exact_plan", "missions")
_EFFORT = {"tolerance", "time_limit", "seed", "cluster", "chosen"}


@dataclass(frozen=True, eq=False)
class Problem:
    """Each stage is made when it is first asked for, and kept.

    ``expand`` and ``cause_events`` go to ``unfold``, and ``method``, ``max_memory`` and ``pivots`` to ``make_plan``.
    """

    model: Model
    method: str = "auto"
    max_memory: float = DEFAULT_MEMORY
    mode: str = "open"
    expand: bool = False
    cause_events: bool = True
    pivots: tuple[str, ...] = ()
    tolerance: float | None = None
    time_limit: float = TIME_LIMIT
    seed: int = 0
    cluster: str | None = None
    chosen: frozenset[str] = frozenset()
    """Those of ``seed`` and ``time_limit`` that the user gave."""
    stand_ins: tuple[tuple[str, tuple[Unit, ...]], ...] = ()
    """Leaves by name, each with the blocks that take its place, in series."""
    trial: bool = False
    """Whether it is one of many designs that are tried, for which it is no mistake to fall short of the demand."""

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise InputError(f"there is no failure mode '{self.mode}'", "choose open or short")
        if not (isinstance(self.max_memory, Real) and self.max_memory > 0):
            raise InputError(f"the memory limit is {self.max_memory!r}", "give a number of bytes, such as 8 * 2**30")
        if not self.time_limit > 0:
            raise InputError(f"the time limit is {self.time_limit:g}", "give a number of seconds above 0")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise InputError(f"the seed is {self.seed!r}", "give a whole number, 0 or more")
        if self.mode == "short":
            _check_short_mode(self.model)

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def accepted_error(self) -> float | None:
        """The tolerance of the options, or else that of the model."""
        return self.tolerance or (self.model.tolerance.evaluate({}) if self.model.tolerance else None)

    @cached_property
    def values(self) -> Mapping[str, float]:
        """The parameters that have a value."""
        return parameter_values(self.model)

    @cached_property
    def floats(self) -> Floats:
        """It keeps the laws that it has bound to the values."""
        return Floats(self.values)

    @cached_property
    def missions(self) -> dict[bool, Any]:
        """What ``routing/missions`` has made of the phases, without repair and with it."""
        return {}

    @cached_property
    def assembly(self) -> Assembly:
        return self.unfolded()

    def unfolded(self, striking: Collection[int] = ()) -> Assembly:
        """The assembly without the events of some common causes."""
        copies_apart = self.expand or self.method == "enumerate" or any("[" in name for name in self.pivots)
        if self.model.demand:
            apart = copies_apart or bool(self.stand_ins)  # another demand may have taken apart the copy that they name
            assembly = meeting_demand(
                self.model, self.values, lambda more: self.wired(more or apart, striking), not self.trial
            )
        else:
            assembly = self.wired(copies_apart, striking)
        assembly = without_conduits(self.model, assembly)
        return _with_stand_ins(assembly, dict(self.stand_ins)) if self.stand_ins else assembly

    def wired(self, expand: bool = False, striking: Collection[int] = ()) -> Assembly:
        """The blocks as they are wired, whatever the demand."""
        cause_events = self.cause_events and self.mode == "open"
        return unfold(replace(self.model, demand=None), self.values, expand or self.expand, cause_events, striking)

    @cached_property
    def has_independent_leaves(self) -> bool:
        """False also if a standby group shares a block with another leaf."""
        return self.has_assembly and not shared_between_leaves(self.assembly)

    @cached_property
    def has_assembly(self) -> bool:
        """False if a common cause ties part of a standby group to blocks outside it, so there is no ``assembly``.

        Nor has a mission of phases any.
        """
        try:
            return not self.model.phases and bool(self.assembly)
        except TiedGroupError:
            return False

    @cached_property
    def plan(self) -> Plan:
        """In short mode it is the dual, so that "works" means "is not shorted" for leaves and system alike."""
        return vars(self).get("exact_plan") or self.in_mode(
            make_plan(self.assembly, self.method, self.max_memory, self.pivots)
        )

    @cached_property
    def exact_plan(self) -> Plan | None:
        """The ``plan``, or None if the structure is past the memory, or with a tolerance would take too long."""
        if "plan" in vars(self) or self.pivots:
            return self.plan
        plan = self.plan_of(self.assembly)
        return plan and self.in_mode(plan)

    def plan_of(self, assembly: Assembly) -> Plan | None:
        """The same for any structure, in the open mode."""
        return plan_within(assembly, self.method, self.max_memory, PLAN_SECONDS if self.accepted_error else math.inf)

    def in_mode(self, plan: Plan) -> Plan:
        return plan.dual() if self.mode == "short" else plan

    @cached_property
    def laws(self) -> list[Law]:
        """One for each of ``plan.leaves``. They need no Plan, so their mistakes come before any long solve."""
        if name := shared_between_leaves(self.assembly):
            raise LimitError(
                f"'{name}' is shared by a standby group, which therefore has no probability of its own; "
                f"{Command('eval')} gives that of the system"
            )
        return leaf_laws(self.model, self.values, self.assembly.leaves, self.mode)

    def with_parameters(self, changes: Mapping[str, object], trial: bool = True) -> Self:
        """The same at other values. Unless a count changes, it keeps the solved structure."""
        other = replace(self, model=with_values(self.model, changes), trial=trial)
        if self._solved and all(other.values.get(name) == self.values.get(name) for name in self._counts):
            vars(other).update(self._solved, _counts=self._counts)
        return other

    def with_model(self, model: Model) -> Self:
        """The same for a model that differs in its blocks' values alone, and so has the same structure."""
        other = replace(self, model=model)
        vars(other).update(self._solved)
        return other

    def varied(self, **settings: Any) -> Self:
        """The same model with other settings. Asking twice gives the same one, with all it has kept."""
        changed = tuple(sorted((name, value) for name, value in settings.items() if value != getattr(self, name)))
        if changed and changed not in self._variants:
            self._variants[changed] = replace(self, **settings)
            if _EFFORT.issuperset(dict(changed)):
                patient = self.accepted_error and not self._variants[changed].accepted_error  # it may yet find a Plan
                kept = {name: one for name, one in self._solved.items() if one or (one is None and not patient)}
                vars(self._variants[changed]).update(kept)
        return self._variants[changed] if changed else self

    @property
    def _solved(self) -> dict[str, object]:
        return {name: vars(self)[name] for name in _STRUCTURE if name in vars(self)}

    @cached_property
    def _variants(self) -> dict[object, Self]:
        return {}

    @cached_property
    def _counts(self) -> frozenset[str]:
        return structure_parameters(self.model)


def _with_stand_ins(assembly: Assembly, stand_ins: Mapping[str, tuple[Unit, ...]]) -> Assembly:
    parts: list[Part] = []
    places: list[int] = []
    for part in assembly.parts:
        if units := not isinstance(part, GROUPS) and stand_ins.get(part.name):
            series = Gate(len(units), tuple(range(len(parts), len(parts) + len(units))), (1,) * len(units))
            parts += [*units, series]
        else:
            parts.append(with_items(part, places.__getitem__))
        places.append(len(parts) - 1)
    return Assembly(parts, places[assembly.root])


def _check_short_mode(model: Model) -> None:
    mistakes, remedy = Mistakes(model.file), f"ask for {Option('mode', 'open')}"
    if model.phases:
        mistakes.add("'phases' have no short mode", remedy, model.graph.line)
    if model.demand:
        mistakes.add("a demand has no short mode", remedy, model.demand.line)
    for graph in model.graphs:
        for name, node in graph.nodes.items():
            if isinstance(node, Junction) and node.need:
                mistakes.add(f"voter '{name}' has no short mode", remedy, graph.line)
        for item in graph.items:
            if isinstance(item, Call) and item.function not in ("series", "parallel", "bridge"):
                kinds = {"standby": "a standby group", "k_of_n": "k_of_n is a voter, which"}
                mistakes.add(f"{kinds.get(item.function, item.function)} has no short mode", remedy, item.line)
    mistakes.raise_if_any()
