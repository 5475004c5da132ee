"""A Study: one Model with the way to solve it, and everything that has been worked out for it so far."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from numbers import Integral
from typing import Any

from rbd.errors import InputError, Mistake, Mistakes
from rbd.laws.law import Law
from rbd.measures.leaves import leaf_laws
from rbd.measures.lifetime import system_lifetime
from rbd.model.assembly import Assembly
from rbd.model.counts import count_parameters
from rbd.model.lives import law_warnings
from rbd.model.model import Call, Junction, Model, items_in
from rbd.model.parameters import parameter_values, with_values
from rbd.model.unfold import SharedShockError, unfold
from rbd.structure.plan import Plan
from rbd.structure.planner import DEFAULT_MEMORY, make_plan

MODES = ("open", "short")
TIME_LIMIT = 60.0
"""Seconds for reaching a tolerance."""
_STRUCTURE = ("assembly", "plan")


@dataclass(frozen=True, eq=False)
class Study:
    """Each stage on the way from the Model to the system's lifetime is made when it is first asked for, and kept.

    ``expand`` and ``shocks`` are those of ``unfold``; ``method``, ``max_memory`` and ``pivots`` those of ``make_plan``.
    """

    model: Model
    method: str = "auto"
    max_memory: float = DEFAULT_MEMORY
    mode: str = "open"
    expand: bool = False
    shocks: bool = True
    pivots: tuple[str, ...] = ()
    tolerance: float | None = None
    time_limit: float = TIME_LIMIT
    seed: int = 0
    cluster: str | None = None

    def __post_init__(self) -> None:
        if self.mode not in MODES:
            raise InputError(f"there is no failure mode '{self.mode}'", "choose open or short")
        if self.tolerance is not None and not 0 < self.tolerance < 1:
            raise InputError(f"the tolerance is {self.tolerance:g}", "give a share between 0 and 1, such as 1%")
        if not self.time_limit > 0:
            raise InputError(f"the time limit is {self.time_limit:g}", "give a number of seconds above 0")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise InputError(f"the seed is {self.seed!r}", "give a whole number, 0 or more")
        if self.mode == "short":
            _check_short_mode(self.model)

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def values(self) -> Mapping[str, float]:
        """The parameters that have a value."""
        return parameter_values(self.model)

    @cached_property
    def assembly(self) -> Assembly:
        copies_apart = self.expand or self.method == "enumerate" or any("[" in name for name in self.pivots)
        return unfold(self.model, self.values, copies_apart, self.shocks and self.mode == "open")

    @cached_property
    def plan(self) -> Plan:
        """In short mode it is the dual, so that "works" means "is not shorted" for leaves and system alike."""
        plan = make_plan(self.assembly, self.method, self.max_memory, self.pivots)
        return plan.dual() if self.mode == "short" else plan

    @cached_property
    def laws(self) -> list[Law]:
        """One for each of ``plan.leaves``. They need no Plan, so their mistakes come before any long solve."""
        return leaf_laws(self.model, self.values, self.assembly.leaves, self.mode)

    @cached_property
    def lifetime(self) -> Law:
        """The time until the system fails, without repair."""
        try:
            laws = self.laws
        except SharedShockError:
            from rbd.measures.repair.first_failure import life_under_shocks

            return life_under_shocks(self)
        return system_lifetime(self.plan, laws)

    @cached_property
    def lifetime_with_repair(self) -> Law:
        """The time until the system first fails, while its redundant blocks are repaired."""
        from rbd.measures.repair.first_failure import first_failure

        return first_failure(self)

    @cached_property
    def warnings(self) -> tuple[Mistake, ...]:
        return (*self.model.warnings, *law_warnings(self.model, self.values))

    def with_parameters(self, changes: Mapping[str, object]) -> Study:
        """The same study at other values. Unless a count changes, it keeps the solved structure."""
        study = replace(self, model=with_values(self.model, changes))
        solved = {name: vars(self)[name] for name in _STRUCTURE if name in vars(self)}
        if solved and all(study.values.get(name) == self.values.get(name) for name in self._counts):
            vars(study).update(solved, _counts=self._counts)
        return study

    def varied(self, **settings: Any) -> Study:
        """The study of the same model with other settings. Asking twice gives the same one, with all it has kept."""
        changed = tuple(sorted((name, value) for name, value in settings.items() if value != getattr(self, name)))
        if changed and changed not in self._variants:
            self._variants[changed] = replace(self, **settings)
        return self._variants[changed] if changed else self

    @cached_property
    def _variants(self) -> dict[object, Study]:
        return {}

    @cached_property
    def _counts(self) -> frozenset[str]:
        return count_parameters(self.model)


def _check_short_mode(model: Model) -> None:
    mistakes = Mistakes(model.file)
    for graph in (model.graph, *model.subsystems.values()):
        for name, node in graph.nodes.items():
            if isinstance(node, Junction) and node.need:
                mistakes.add(f"voter '{name}' has no short mode", "ask for --mode open", graph.line)
        for item in items_in(graph):
            if isinstance(item, Call) and item.function in ("standby", "k_of_n"):
                kind = "a standby group" if item.function == "standby" else "k_of_n is a voter, which"
                mistakes.add(f"{kind} has no short mode", "ask for --mode open", item.line)
    mistakes.raise_if_any()
