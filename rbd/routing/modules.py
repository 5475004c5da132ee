"""How a system falls into independent modules, for each kind of question.

Blocks are tied together if their compiled behaviours share a variable, as those that wait for one crew do.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from rbd.behaviour.roles import RUNNING
from rbd.laws.law import LawSpec
from rbd.model.assembly import (
    Assembly,
    CommonCauseEvent,
    Gate,
    Leaf,
    Unit,
    below,
    copies_in,
    counted_items,
    items_of,
    units_of,
)
from rbd.model.features import block_features, features_of, model_features
from rbd.model.model import Description, Model
from rbd.routing.cutting import gate_of, independent_parts, split
from rbd.routing.problem import Problem
from rbd.solvers.contract import Kind, Module, relevant
from rbd.structure.plan import Plan
from rbd.structure.reduction import reduce_assembly

_SELF_CONTAINED = frozenset({"repair", "hidden", "detection", "idle_rate", "states", "common_cause"})
"""With these alone, a block that is down does nothing but get repaired, and needs nothing of any other."""
_OWN_UPKEEP = frozenset({"restoration", "replace", "replace.age", "replace.every", "replace.duration"})
_NO_WAY_BACK = frozenset({"hidden", "detection", "idle_rate"})

Ties = dict[str, set[int]]


@dataclass(frozen=True, eq=False)
class Partition:
    """An Assembly whose leaves are independent, and for each of its leaves the leaf or the Assembly that it stands for.

    ``tied`` has the leaves that the repair policy concerns, and ``striking`` the causes that strike inside modules.
    """

    problem: Problem
    outer: Assembly
    inner: list[Leaf | Assembly]
    tied: Collection[Leaf] = ()
    striking: frozenset[int] = frozenset()

    @cached_property
    def plan(self) -> Plan | None:
        """That of ``outer``; None if it has no exact one."""
        return self.problem.exact_plan if self.is_plain else self.problem.plan_of(self.outer)

    @property
    def is_plain(self) -> bool:
        """Whether its modules are the leaves of the problem's own assembly."""
        return self.problem.has_independent_leaves and self.outer is self.problem.assembly

    @cached_property
    def untied_model(self) -> Model:
        """Without the policies whose ties are known. Any other stays, as a feature of every module."""
        model = self.problem.model
        return replace(model, repair=replace(model.repair, crews=None, trades=(), stopped_while_down=False))

    def module(self, leaf: int) -> Module:
        problem, inner = self.problem, self.inner[leaf]
        assembly = inner if isinstance(inner, Assembly) else Assembly([inner], 0)
        leaves = assembly.leaves
        model = problem.model if any(one in self.tied for one in leaves) else self.untied_model
        causes = {unit.cause for one in leaves for unit in units_of(one)}
        striking = self.striking.intersection(causes).union(*(getattr(one, "causes", ()) for one in leaves))
        name = assembly.parts[assembly.root].name or _listed(leaves)
        return Module(
            model, problem.values, assembly, name, problem.mode, len(self.inner) == 1 and self._alone, striking
        )

    @cached_property
    def _alone(self) -> bool:
        return all(isinstance(part, Gate) and part.counts == (1,) for part in self.outer.parts if items_of(part))


def has_lifetime(description: Description) -> bool:
    return isinstance(description.life, LawSpec) and description.life.timed


def comes_back(description: Description) -> bool:
    """Whether it has any key but those that are known to leave a failed block failed."""
    constant = isinstance(description.life, LawSpec) and not description.life.timed
    return not (constant or relevant(set(block_features(description)), Kind.FIRST_FAILURE) <= _NO_WAY_BACK)


@dataclass(frozen=True, eq=False)
class Modules:
    problem: Problem

    @cached_property
    def striking(self) -> frozenset[int]:
        """The common causes that strike in time. One with a constant probability is a block like any other."""
        model = self.problem.model
        causes = enumerate(model.common_causes if self.problem.mode == "open" else ())
        return frozenset(index for index, cause in causes if has_lifetime(model.blocks[cause.blocks[0]]))

    @cached_property
    def written(self) -> Assembly:
        """The system as it was written, without the events of the striking causes."""
        problem = self.problem
        if not self.striking and problem.has_assembly:
            return problem.assembly
        return problem.unfolded(self.striking)

    @cached_property
    def blocks(self) -> dict[str, Description]:
        """The descriptions that are in use."""
        declared = self.problem.model.blocks
        return {unit.block: declared[unit.block] for part in self.written.parts for unit in units_of(part)}

    def partition(self, kind: Kind, every_factor: bool = False) -> Partition:
        """With ``every_factor``, each factor of the outer series is one module, as a formula needs it."""
        problem = self.problem
        if kind is Kind.LIFETIME:
            if problem.has_independent_leaves and not self._tied_leaves:
                return Partition(problem, problem.assembly, list(problem.assembly.leaves))
            return self._split(self.series(), self._ties(self.series(), repair=False), {})
        if kind is Kind.FIRST_FAILURE:
            return self._for_first_failure(every_factor)
        if kind is not Kind.READINESS and self.independent:
            return Partition(problem, problem.assembly, list(problem.assembly.leaves))
        series = self.series(all_blocks=kind is Kind.REWARDS)
        # Only a series passes on a spell of work, so for readiness each factor that changes in time is one module.
        wholes = () if kind is not Kind.READINESS else self._factors(series) if every_factor else self._timed(series)
        return self._split(series, self._ties(series, repair=False), self._repair_ties(series), wholes)

    def whole(self, kind: Kind) -> Module:
        """The system as one module."""
        problem, series = self.problem, self.series(all_blocks=kind is Kind.REWARDS)
        return Module(problem.model, problem.values, series, "the system", problem.mode, True, self.striking)

    @cached_property
    def independent(self) -> bool:
        """Whether the leaves of the problem's own Plan fail and are repaired each by itself."""
        return not (self.striking or (self._may_share and self._repair_ties(self.series())))

    @cached_property
    def repair_matters(self) -> bool:
        """Whether the first failure can be anything else than the end of the life without repair."""
        groups = (leaf for leaf in self.written.leaves if not isinstance(leaf, Unit))
        unnoticed = any(self.blocks[unit.block].hidden for leaf in groups for unit in units_of(leaf))
        return unnoticed or any(map(comes_back, set(self.blocks.values())))

    def series(self, all_blocks: bool = False) -> Assembly:
        """The system as one series of as many factors as it has. Blocks on no path stay if others depend on them."""
        return self._with_all_blocks if all_blocks else self._series

    @cached_property
    def _reduced(self) -> Assembly:
        return reduce_assembly(self.written)

    @cached_property
    def _with_all_blocks(self) -> Assembly:
        return self._series_with(self._off_path)

    @cached_property
    def _series(self) -> Assembly:
        tied = self._ties(self._with_all_blocks, repair=True) if self._off_path else {}
        sharing = set().union(*(leaves for name, leaves in tied.items() if name != RUNNING))
        causes = self.problem.model.common_causes
        counted = {cause for cause in self.striking if causes[cause].by_subsets}  # their events need all members
        for index in self._off_path if counted else ():
            sharing.update(index for unit in units_of(self._reduced.parts[index]) if unit.cause in counted)
        return self._series_with([index for index in self._off_path if index in sharing])

    @cached_property
    def _off_path(self) -> list[int]:
        parts, used = self._reduced.parts, set(below(self._reduced.parts, self._reduced.root))
        return [index for index, part in enumerate(parts) if index not in used and units_of(part)]

    def _series_with(self, off_path: list[int]) -> Assembly:
        parts, factors = list(self._reduced.parts), _series_factors(self._reduced)
        if off_path:
            copies = dict(zip(self.written.parts, copies_in(self.written.parts, self.written.root), strict=True))
            factors[len(parts)] = 1
            parts.append(gate_of({index: copies[parts[index]] for index in off_path})._replace(need=0))
        return Assembly([*parts, gate_of(factors)], len(parts))

    @cached_property
    def _may_share(self) -> bool:
        """False for the many systems in which no key could tie blocks together, so that nothing need be compiled."""
        kinds = {tuple(one.keys): one for one in self.blocks.values()}.values()
        features = model_features(self.problem.model).union(*map(block_features, kinds))
        return self._has_groups or not relevant(features, Kind.STEADY) <= _SELF_CONTAINED | _OWN_UPKEEP

    @cached_property
    def _has_groups(self) -> bool:
        return not all(isinstance(leaf, (Unit, CommonCauseEvent)) for leaf in self.written.leaves)

    @cached_property
    def _tied_leaves(self) -> bool:
        """Whether the leaves of the problem's own assembly share anything, such as a spare, even without repair."""
        assembly = self.problem.assembly
        if all(isinstance(leaf, (Unit, CommonCauseEvent)) for leaf in assembly.leaves):
            return False
        return bool(_ties(self.problem, assembly, False, frozenset()))

    def _ties(self, assembly: Assembly, repair: bool) -> Ties:
        """Those of repair, without the common causes; or those that hold without repair."""
        if not (self._may_share if repair else self.striking or self._has_groups):
            return {}
        return _ties(self.problem, assembly, repair, frozenset() if repair else self.striking)

    def _repair_ties(self, series: Assembly) -> Ties:
        """Stops tie all that changes in time, unless a system that is down has nothing left that could fail."""
        ties = self._ties(series, repair=True)
        if ties.pop(RUNNING, None) and not self._fails_entirely(series):
            ties[RUNNING] = {leaf for factor in self._timed(series) for leaf in below(series.parts, factor)}
        return ties

    def _fails_entirely(self, series: Assembly) -> bool:
        factors = self._factors(series)
        only = next(iter(factors)) if sum(factors.values()) == 1 else series.root
        parts = [series.parts[index] for index in below(series.parts, only)]
        features = relevant(features_of(self.problem.model, series), Kind.STEADY) - {"crews", "stopped_while_down"}
        in_parallel = all(isinstance(part, Unit) or (isinstance(part, Gate) and part.need == 1) for part in parts)
        return in_parallel and features <= _SELF_CONTAINED

    def _for_first_failure(self, every_factor: bool) -> Partition:
        """Until the first failure nothing is stopped, and a block in series with all else has never needed a thing."""
        series = self.series()
        factors = self._factors(series)
        redundant = {index: count for index, count in factors.items() if not isinstance(series.parts[index], Unit)}
        ties = self._ties(Assembly([*series.parts[:-1], gate_of(redundant)], series.root), repair=True)
        ties.pop(RUNNING, None)
        wholes = [index for index in factors if every_factor or any(map(comes_back, self._descriptions(series, index)))]
        return self._split(series, self._ties(series, repair=False), ties, wholes)

    def _split(self, series: Assembly, causes: Ties, repair: Ties, wholes: Collection[int] = ()) -> Partition:
        stopped = self._timed(series) if RUNNING in repair else ()
        ties = [set(stopped) if name == RUNNING else leaves for name, leaves in repair.items()]
        outer, inner = split(series, [*ties, *causes.values()], wholes)
        tied = {part for leaves in repair.values() for index in leaves if isinstance(part := series.parts[index], Leaf)}
        return Partition(self.problem, outer, inner, tied, self.striking)

    @staticmethod
    def _factors(series: Assembly) -> dict[int, int]:
        return dict(counted_items(series.parts[series.root]))

    def _timed(self, series: Assembly) -> list[int]:
        """The factors that change in time."""
        return [
            index
            for index in self._factors(series)
            if any(has_lifetime(one) or comes_back(one) for one in self._descriptions(series, index))
        ]

    def _descriptions(self, series: Assembly, index: int) -> Iterable[Description]:
        return (
            self.blocks[unit.block] for inner in below(series.parts, index) for unit in units_of(series.parts[inner])
        )


def _ties(problem: Problem, assembly: Assembly, repair: bool, striking: frozenset[int]) -> Ties:
    from rbd.behaviour.coupling import ties

    return ties(problem.model, problem.values, assembly, repair, striking)


def _listed(leaves: list[Leaf]) -> str:
    """One leaf may stand for all copies of its block."""
    names = list(dict.fromkeys(one.name.removesuffix("[1]") for one in leaves))
    return ", ".join(names if len(names) <= 4 else [names[0], names[1], "…", names[-1]])


def _series_factors(assembly: Assembly) -> dict[int, int]:
    """The parts that must all hold, with their counts. Copies are opened only if their items share nothing."""
    parts, free = assembly.parts, independent_parts(assembly.parts, assembly.root)
    factors: dict[int, int] = {}
    met, waiting = {assembly.root}, [(assembly.root, 1)]
    while waiting:
        index, count = waiting.pop()
        part = parts[index]
        if isinstance(part, Gate) and part.rule == "series" and (count == 1 or free.issuperset(part.items)):
            waiting += [(item, count * times) for item, times in reversed(counted_items(part)) if item not in met]
            met.update(part.items)
        else:
            factors[index] = count
    return factors
