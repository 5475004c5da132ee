"""The life of leaves that depend on one another in a mission: what they do in each phase, as a Behaviour."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from rbd.behaviour.compiler import FEATURES, compile_behaviour
from rbd.behaviour.form import Calendar
from rbd.errors import LimitError
from rbd.expressions import Expression, Scope, parse_value
from rbd.laws.factors import FactorsSpec
from rbd.laws.law import Law, LawSpec
from rbd.model.assembly import Assembly, Gate, Part, Standby, Unit, below, units_of, with_items
from rbd.model.features import features_of
from rbd.model.model import Description, Model, Phase
from rbd.model.phases import timeline_of
from rbd.model.ranges import value_in_range
from rbd.model.shared_blocks import with_shared_marked
from rbd.remedies import Command
from rbd.routing.missions.mission import Dependent, Mission
from rbd.solvers.contract import Kind, relevant
from rbd.solvers.markov.mission import NEXT_TO_NOTHING, phased_life
from rbd.solvers.markov.statespace import StateSpace, explore

if TYPE_CHECKING:
    import sympy

MOST_STATES = 70_000


@dataclass(frozen=True, eq=False)
class ChainedLife(LawSpec):
    """The time until they first fail to meet a requirement."""

    model: Model
    mission: Mission
    module: Dependent
    name: str

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset(self.model.parameters)

    def reliability(self, t: sympy.Expr, symbols: Mapping[str, sympy.Expr]) -> sympy.Expr:
        raise LimitError(
            f"'{self.module.feature}' with 'phases' gives no formula for {self.name}; use {Command('eval')}"
        )

    def bind(self, values: Mapping[str, float]) -> Law:
        line, known = timeline_of(self.model, values), dict[Hashable, StateSpace]()
        spaces = []
        try:
            for number, phase in enumerate(self.model.phases):
                required = tuple(need.part for need in self.module.needs if need.first <= number < need.stop)
                factors = self._factors(phase, values)
                if (key := (self._in_force[number], required, *factors.values())) not in known:
                    known[key] = self._space(self._in_force[number], required, factors, values)
                spaces.append(known[key])
            return phased_life(spaces, line, self._alike)
        except LimitError as error:
            feature = self.module.feature
            raise LimitError(f"'{feature}' with 'phases' has no route for {self.name}, because {error}") from None

    @cached_property
    def _units(self) -> dict[str, Unit]:
        leaves = (self.mission.parts[index] for index in self.module.leaves)
        return {unit.name: unit._replace(shared=False, spare="") for leaf in leaves for unit in units_of(leaf)}

    @cached_property
    def _in_force(self) -> list[tuple[int, ...]]:
        """For each phase, the leaves that say how the blocks behave in it.

        A group goes on in a phase that does not name it, unless that phase puts its blocks into other groups. A spare
        that a phase names outside its group is at work in that phase.
        """
        parts, named, leaves = self.mission.parts, self.mission.named, self.module.leaves
        blocks = {index: {unit.name for unit in units_of(parts[index])} for index in leaves}
        groups = [index for index in leaves if isinstance(parts[index], Standby)]
        spares = {name for index in groups for name in _spares(parts[index])}

        def clash(one: int, other: int) -> bool:
            return bool(blocks[one] & blocks[other]) and not any({one, other} <= some.keys() for some in named)

        found = []
        for number, own in enumerate(named):
            kept: list[int] = []
            for phase in (*named[number::-1], *named[number:]):
                kept += [one for one in groups if one in phase and not any(one == k or clash(one, k) for k in kept)]
            lone = (one for one in leaves if one not in groups and (one in own or not blocks[one] & spares))
            found.append(tuple(sorted({*kept, *lone})))
        return found

    @property
    def _alike(self) -> bool:
        return len(set(self._in_force)) == 1

    def _factors(self, phase: Phase, values: Mapping[str, float]) -> dict[str, float]:
        """For each block that has a factor in any phase. All members of a common cause have the same."""
        blocks = {unit.block for unit in self._units.values()}
        found = {
            block: value_in_range("factor", phase.factors[block], values) if block in phase.factors else 1.0
            for block in sorted(blocks)
            if any(block in one.factors for one in self.model.phases)
        }
        for cause in self.model.common_causes:
            found |= {block: found[one] for one in cause.blocks if one in found for block in cause.blocks}
        return found

    def _space(
        self, leaves: tuple[int, ...], required: tuple[int, ...], factors: dict[str, float], values: Mapping[str, float]
    ) -> StateSpace:
        model = self.model
        loaded = {block: _under_load(block, model.blocks[block], one, values) for block, one in factors.items()}
        policy = replace(model.repair, stopped_while_down=False)
        model = replace(model, blocks={**model.blocks, **loaded}, phases=(), repair=policy)
        assembly = self._assembly(leaves, required)
        if not self._alike:
            model, assembly = self._block_by_block(model, assembly, values)
        assembly = with_shared_marked(assembly)
        kind = Kind.FIRST_FAILURE if self.mission.repair else Kind.LIFETIME
        if unknown := relevant(features_of(model, assembly), kind) - FEATURES:
            raise LimitError(f"no chain supports '{min(unknown)}'")
        behaviour = compile_behaviour(
            model, values, assembly, repair=self.mission.repair, striking=self.module.striking, lump=False
        )
        if behaviour.system.component.labels(Calendar):
            raise LimitError("tests and replacements by the calendar are not followed through phases")
        return explore(behaviour, most_states=MOST_STATES)

    def _assembly(self, leaves: tuple[int, ...], required: tuple[int, ...]) -> Assembly:
        """All the blocks, in the same order in every phase, and then the structure of this one."""
        whole = self.mission.parts
        parts: list[Part] = [whole[index] for index in leaves]
        held = {unit.name for part in parts for unit in units_of(part)}
        parts += [unit for name, unit in self._units.items() if name not in held]
        parts.append(Gate(0, tuple(range(len(parts))), (1,) * len(parts)))
        number, tops = {index: place for place, index in enumerate(leaves)}, [len(parts) - 1]
        for index in sorted({index for top in required for index in below(whole, top)} - number.keys()):
            number[index] = len(parts)
            parts.append(with_items(whole[index], number.__getitem__))
        tops += [number[top] for top in required]
        return Assembly([*parts, Gate(len(tops), tuple(tops), (1,) * len(tops))], len(parts))

    def _block_by_block(self, model: Model, assembly: Assembly, values: Mapping[str, float]) -> tuple[Model, Assembly]:
        """Where groups change, a state must be no more than its failed blocks, and each set of those must be one."""
        groups = [self.mission.parts[index] for index in self.module.leaves]
        blocks = {name: model.blocks[unit.block] for name, unit in self._units.items()}
        if self.mission.repair or any(map(_has_switch, groups)):
            raise LimitError("their groups change from phase to phase, and have a repair or a switch that can fail")
        if name := next((name for name, one in blocks.items() if _rate(one, values) is None), None):
            raise LimitError(f"their groups change from phase to phase, and the life of '{name}' is not exponential")
        blocks = {
            name: replace(one, idle_rate=_at_least_a_trace(one.idle_rate, values)) for name, one in blocks.items()
        }
        copies = {block: [name for name, one in self._units.items() if one.block == block] for block in model.blocks}
        causes = tuple(
            replace(cause, blocks=tuple(name for block in cause.blocks for name in copies[block] or [block]))
            for cause in model.common_causes
        )
        return replace(model, blocks={**model.blocks, **blocks}, common_causes=causes), _own_blocks(assembly)


def _under_load(name: str, block: Description, factor: float, values: Mapping[str, float]) -> Description:
    if _rate(block, values) is None:
        raise LimitError(f"'{name}' has a factor, and its life is not exponential")
    assert isinstance(block.life, LawSpec)
    load = parse_value(max(factor, NEXT_TO_NOTHING), Scope())
    return replace(block, life=FactorsSpec(block.life, (load,)), idle_rate=block.idle_rate and block.idle_rate * load)


def _rate(block: Description, values: Mapping[str, float]) -> float | None:
    return block.life.bind(values).constant_rate if isinstance(block.life, LawSpec) else None


def _at_least_a_trace(rate: Expression | None, values: Mapping[str, float]) -> Expression:
    return rate if rate and rate.evaluate(values) else parse_value(NEXT_TO_NOTHING, Scope())


def _spares(part: Part) -> Iterator[str]:
    """The blocks that wait at the start."""
    if isinstance(part, Standby):
        for place, item in enumerate(part.items):
            for leaf in item.leaves:
                yield from _spares(leaf) if place < part.need else (unit.name for unit in units_of(leaf))


def _has_switch(part: Part) -> bool:
    inner = (leaf for item in part.items for leaf in item.leaves) if isinstance(part, Standby) else ()
    return bool(getattr(part, "switch", None)) or any(map(_has_switch, inner))


def _own_blocks(assembly: Assembly) -> Assembly:
    """Each copy is declared under its own name."""

    def own(part: Part) -> Part:
        if isinstance(part, Standby):
            return replace(part, items=tuple(map(_own_blocks, part.items)))
        return part._replace(block=part.name) if isinstance(part, Unit) else part

    return Assembly([*map(own, assembly.parts)], assembly.root)
