"""How repair makes blocks depend on one another, and the independent pieces that are left for each question."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from rbd.behaviour.arithmetic import Arithmetic
from rbd.errors import Mistakes
from rbd.laws.law import LawSpec
from rbd.measures.study import Study
from rbd.model.assembly import Assembly, Gate, Leaf, Part, Standby, Unit, counted_items, units_of
from rbd.model.model import Description, StateGraph
from rbd.model.ranges import value_in_range
from rbd.model.unfold import unfold
from rbd.solvers.markov.behaviours import Behaviours, is_repaired
from rbd.solvers.markov.coupling import below, copies_in, gate_of, independent_parts, split
from rbd.solvers.markov.generator import Rules
from rbd.structure.plan import Plan
from rbd.structure.planner import make_plan
from rbd.structure.reduction import reduce_assembly

Piece = Leaf | Assembly


class Pieces(NamedTuple):
    """A Plan, the independent piece that each of its leaves stands for, and the rules that hold inside the pieces."""

    plan: Plan
    pieces: list[Piece]
    rules: Rules


def as_assembly(piece: Piece) -> Assembly:
    return piece if isinstance(piece, Assembly) else Assembly([piece], 0)


def has_lifetime(description: Description) -> bool:
    return isinstance(description.life, LawSpec) and description.life.timed


@dataclass(frozen=True)
class Dependence:
    """Without ``repair``, only common causes are left to tie blocks together."""

    study: Study
    repair: bool = True

    @cached_property
    def striking(self) -> frozenset[int]:
        """The common causes that strike in time. One with a constant probability is a block like any other."""
        model = self.study.model
        return frozenset(
            i for i, cause in enumerate(model.common_causes) if has_lifetime(model.blocks[cause.blocks[0]])
        )

    def behaviours(self, arithmetic: Arithmetic) -> Behaviours:
        return Behaviours(self.study.model, arithmetic, repair=self.repair, striking=self.striking)

    @cached_property
    def written(self) -> Assembly:
        """The system as it was written, without the striking causes."""
        if not self.striking:
            return self.study.assembly
        model = self.study.model
        causes = [replace(one, blocks=()) if i in self.striking else one for i, one in enumerate(model.common_causes)]
        return unfold(replace(model, common_causes=tuple(causes)), self.study.values, self.study.expand)

    @cached_property
    def blocks(self) -> dict[str, Description]:
        """The descriptions that are in use."""
        return {
            unit.block: self.study.model.blocks[unit.block] for part in self.written.parts for unit in units_of(part)
        }

    def require_repairs(self) -> None:
        mistakes = Mistakes(self.study.model.file)
        for name, description in self.blocks.items():
            if has_lifetime(description) and description.repair is None:
                remedy = "add mttr, repair_rate or repair; 'rbd eval' answers for blocks that stay failed"
                mistakes.add("it has a lifetime but no repair", remedy, description.line, f"block '{name}'")
        mistakes.raise_if_any()

    @cached_property
    def crews(self) -> int | None:
        """None if no block can ever have to wait for one."""
        given = self.study.model.repair.crews
        if given is None or not self.repair:
            return None
        crews = int(value_in_range("crews", given, self.study.values))
        return crews if crews < self._repaired_in(self.written) else None

    @cached_property
    def stopped(self) -> bool:
        """False also where a system that is down has nothing left that could fail."""
        if not (self.study.model.repair.stopped_while_down and any(map(has_lifetime, self.blocks.values()))):
            return False
        parts, root = self.assembly.parts, self.assembly.root
        only = next(iter(self.factors)) if sum(self.factors.values()) == 1 else root
        return not all(
            isinstance(part := parts[index], Unit) or (isinstance(part, Gate) and part.need == 1)
            for index in below(parts, only)
        )

    @property
    def independent(self) -> bool:
        """Whether the leaves of the study's own Plan fail and are repaired each by itself."""
        return not (self.striking or self.crews or self.stopped)

    @cached_property
    def assembly(self) -> Assembly:
        """The system as one series of as many factors as it has. Blocks on no path stay if they take crews."""
        reduced = reduce_assembly(self.written)
        parts, factors = list(reduced.parts), _series_factors(reduced)
        if self.crews:
            copies = {self.written.parts[index]: count for index, count in copies_in(self.written).items()}
            unused = set(range(len(parts))).difference(below(parts, reduced.root))
            if idle := {index: copies[parts[index]] for index in sorted(unused) if self._repaired(parts[index])}:
                factors[len(parts)] = 1
                parts.append(gate_of(idle)._replace(need=0))
        return Assembly([*parts, gate_of(factors)], len(parts))

    @cached_property
    def factors(self) -> dict[int, int]:
        return dict(counted_items(self.assembly.parts[self.assembly.root]))

    def for_availability(self) -> Pieces:
        if self.independent:
            return Pieces(self.study.plan, list(self.study.plan.leaves), Rules())
        return self._pieces(self._repair_ties(), [], Rules(self.crews, self.stopped))

    def for_readiness(self, every_factor: bool = False) -> Pieces:
        """The same with each factor that changes in time as one piece: only a series passes on a spell of work."""
        wholes = list(self.factors) if every_factor else self._timed_factors()
        return self._pieces(self._repair_ties(), wholes, Rules(self.crews, self.stopped))

    def for_first_failure(self, every_factor: bool = False) -> Pieces:
        """Until the first failure nothing is stopped, and a block in series with all else has never needed a crew."""
        parts, copies = self.assembly.parts, copies_in(self.assembly)
        spare = {index: self._repaired(parts[index]) * count for index, count in copies.items()}
        spare = {
            i: count for i, count in spare.items() if count and not (i in self.factors and isinstance(parts[i], Unit))
        }
        crews = self.crews if self.crews and self.crews < sum(spare.values()) else None
        wholes = [index for index in self.factors if every_factor or self._comes_back(index)]
        return self._pieces([set(spare)] if crews else [], wholes, Rules(crews, until_down=True))

    def _pieces(self, ties: list[set[int]], wholes: list[int], rules: Rules) -> Pieces:
        outer, pieces = split(self.assembly, [*ties, *self._members().values()], wholes)
        return Pieces(make_plan(outer, self.study.method, self.study.max_memory), pieces, rules)

    def _repair_ties(self) -> list[set[int]]:
        if self.stopped:
            return [set(self._timed_factors())]
        parts = self.assembly.parts
        return (
            [{index for index in below(parts, self.assembly.root) if self._repaired(parts[index])}]
            if self.crews
            else []
        )

    def _members(self) -> dict[int, set[int]]:
        """The leaves that each cause strikes."""
        causes = self.study.model.common_causes
        cause_of = {block: index for index in self.striking for block in causes[index].blocks}
        members: dict[int, set[int]] = {}
        for index in below(self.assembly.parts, self.assembly.root) if cause_of else ():
            for unit in units_of(self.assembly.parts[index]):
                if unit.block in cause_of:
                    members.setdefault(cause_of[unit.block], set()).add(index)
        return members

    def _descriptions(self, index: int) -> Iterator[Description]:
        parts = self.assembly.parts
        return (self.blocks[unit.block] for inner in below(parts, index) for unit in units_of(parts[inner]))

    def _timed_factors(self) -> list[int]:
        return [
            index
            for index in self.factors
            if any(has_lifetime(one) or isinstance(one.life, StateGraph) for one in self._descriptions(index))
        ]

    def _comes_back(self, index: int) -> bool:
        descriptions = self._descriptions(index) if self.repair else ()
        return any(is_repaired(one) or isinstance(one.life, StateGraph) for one in descriptions)

    def _repaired(self, part: Part) -> int:
        """The number of blocks that take crews in a leaf."""
        if isinstance(part, Standby):
            return self._repaired_in(as_assembly(part))
        return int(isinstance(part, Unit) and is_repaired(self.blocks[part.block]))

    def _repaired_in(self, assembly: Assembly) -> int:
        total, waiting = 0, [(assembly, 1)]
        for inner, times in waiting:
            for index, copies in copies_in(inner).items():
                if isinstance(part := inner.parts[index], Standby):
                    waiting += [(item, times * copies * n) for item, n in zip(part.items, part.counts, strict=True)]
                else:
                    total += times * copies * self._repaired(part)
        return total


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
