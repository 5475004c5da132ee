"""The time until the system first fails, while its redundant blocks are repaired."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from rbd.behaviour.arithmetic import Floats
from rbd.errors import InputError
from rbd.laws.constant import NEVER_FAILS
from rbd.laws.law import Array, Curves, Law
from rbd.measures.repair.dependence import Dependence, Piece, as_assembly
from rbd.measures.study import Study
from rbd.model.assembly import Assembly, Standby, units_of
from rbd.model.model import StateGraph
from rbd.routing.leaves import leaf_laws
from rbd.solvers.markov.behaviours import Behaviours, is_repaired
from rbd.solvers.markov.generator import explore
from rbd.solvers.markov.nesting import machine_of
from rbd.solvers.markov.passage import time_in
from rbd.structure.lifetime import system_lifetime


@dataclass(frozen=True)
class FirstFailure(Law):
    """A system's lifetime with the name of its route: ``markov`` if it took a chain, else the method of its Plan."""

    law: Law
    method: str

    @property
    def timed(self) -> bool:
        return self.law.timed

    def curves(self, t: Array) -> Curves:
        return self.law.curves(t)

    def log_reliability(self, t: Array) -> Array:
        return self.law.log_reliability(t)

    def hazard(self, t: Array) -> Array:
        return self.law.hazard(t)

    def mean(self) -> float:
        return self.law.mean()

    def variance(self) -> float:
        return self.law.variance()

    def time_at_hazard(self, cumulative: Array) -> Array:
        return self.law.time_at_hazard(cumulative)

    def landmarks(self) -> tuple[float, ...]:
        return self.law.landmarks()

    def breaks(self) -> tuple[float, ...]:
        return self.law.breaks()


def first_failure(study: Study) -> Law:
    """A series fails when its first factor does, so each factor is a chain of its own unless they share crews.

    A block without repair stays failed. Such blocks, and any block in series with all else, may follow any law.
    """
    if study.mode != "open":
        raise InputError("repair is modelled for open failures only", "leave out --mode short or --with-repair")
    dependence = Dependence(study)
    if not any(is_repaired(one) or isinstance(one.life, StateGraph) for one in dependence.blocks.values()):
        return study.lifetime
    return _life(dependence)


def life_under_shocks(study: Study) -> FirstFailure:
    """The life without repair, where a common cause ties part of a standby group to blocks outside it."""
    return _life(Dependence(study, repair=False))


def _life(dependence: Dependence) -> FirstFailure:
    study = dependence.study
    plan, pieces, rules = dependence.for_first_failure()
    behaviours = dependence.behaviours(Floats(study.values))
    plain = {
        leaf: piece
        for leaf in plan.used_leaves
        if not isinstance(piece := pieces[leaf], Assembly) and not needs_chain(piece, behaviours)
    }
    laws = dict(zip(plain, leaf_laws(study.model, study.values, list(plain.values())), strict=True))
    known: dict[Hashable, Law] = {}
    for leaf in (leaf for leaf in plan.used_leaves if leaf not in plain):
        machine = machine_of(as_assembly(pieces[leaf]), behaviours, queues=rules.crews is not None)
        if machine.key not in known:
            space = explore(machine, behaviours, rules)
            known[machine.key] = time_in(space.chain, space.up)
        laws[leaf] = known[machine.key]
    law = system_lifetime(plan, [laws.get(leaf, NEVER_FAILS) for leaf in range(len(pieces))])
    return FirstFailure(law, "markov" if known else plan.method)


def needs_chain(piece: Piece, behaviours: Behaviours) -> bool:
    """Whether the first failure of a piece is anything else than its life without repair."""
    if isinstance(piece, Assembly):
        return True
    blocks = {unit.block: behaviours.model.blocks[unit.block] for unit in units_of(piece)}
    if any(behaviours.cause_of.get(block) in behaviours.striking for block in blocks):
        return True
    return (
        behaviours.repair
        and isinstance(piece, Standby)
        and any(one.repair or one.hidden or isinstance(one.life, StateGraph) for one in blocks.values())
    )
