"""The questions about a mission, put to the ordinary system that is equivalent to it."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from functools import cached_property

from rbd.display import number
from rbd.errors import LimitError, Unanswerable
from rbd.expressions import Expression
from rbd.laws.law import LawSpec
from rbd.laws.segments import Before, HazardProfileSpec, SegmentSpec, Timeline
from rbd.model.assembly import Assembly, CommonCauseEvent, Gate, Standby, Unit, units_in
from rbd.model.common_cause import STAND_IN
from rbd.model.lives import block_of
from rbd.model.model import Costs, Description, Graph, RepairPolicy
from rbd.model.phases import timeline_of
from rbd.remedies import Command, Option
from rbd.routing.findings import Findings, Route
from rbd.routing.leaves import leaf_spec
from rbd.routing.missions.mission import Mission, mission_of
from rbd.routing.modules import Modules, Partition, comes_back
from rbd.routing.problem import Problem
from rbd.routing.router import LIVES, ExactLife, LeafChances, Router
from rbd.solvers.contract import Kind, Module, Question
from rbd.structure.phases import Equivalent
from rbd.structure.plan import Plan

_MOMENTS = frozenset({"mttf", "sd"})


@dataclass(frozen=True, eq=False)
class Segmented(Problem):
    """A system of independent blocks without repair, each of which is a segment of a life in a mission."""

    mission: Mission | None = None
    equivalent: Equivalent | None = None

    def wired(self, expand: bool = False, striking: Collection[int] = ()) -> Assembly:
        assert self.equivalent
        return self.equivalent.assembly

    def plan_of(self, assembly: Assembly) -> Plan | None:
        assert self.mission and self.equivalent
        if assembly is not self.equivalent.assembly:
            return super().plan_of(assembly)
        if (key := (assembly, self.method, self.max_memory, bool(self.accepted_error))) not in self.mission.plans:
            self.mission.plans[key] = super().plan_of(assembly)
        return self.mission.plans[key]


def segmented(problem: Problem, repair: bool = False, phase: int | None = None, in_time: bool = True) -> Segmented:
    """The equivalent system, at any time or in one phase. Unless ``in_time``, its formula is for that phase's end."""
    mission, model = mission_of(problem, repair), problem.model
    equivalent = mission.equivalent(phase)
    leaves = {one.leaf for one in equivalent.spans if one.leaf is not None}
    profiles = {leaf: profile_of(problem, mission, leaf) for leaf in leaves}
    durations = tuple(phase.duration for phase in model.phases)
    blocks: dict[str, Description] = {}
    for unit, (leaf, first, stop) in zip(equivalent.assembly.leaves, equivalent.spans, strict=True):
        assert isinstance(unit, Unit)
        if unit.block not in blocks:
            life = Before(durations[:stop]) if leaf is None else SegmentSpec(profiles[leaf], first, stop, in_time)
            blocks[unit.block] = Description({}, life, line=None if leaf is None else _line(problem, mission, leaf))
    plain = replace(
        model, graph=Graph({}, ()), blocks=blocks, subsystems={}, phases=(), demand=None, common_causes=(),
        repair=RepairPolicy(), costs=Costs(),
    )  # fmt: skip
    settings = {one.name: getattr(problem, one.name) for one in fields(Problem)}
    settings.update(model=plain, stand_ins=())
    found = Segmented(**settings, mission=mission, equivalent=equivalent)
    vars(found)["values"] = problem.values
    return found


def _line(problem: Problem, mission: Mission, leaf: int) -> int | None:
    block = problem.model.blocks.get(getattr(mission.parts[leaf], "block", ""))
    return block.line if block else None


def profile_of(problem: Problem, mission: Mission, index: int, whole: bool = False) -> HazardProfileSpec:
    """The life of one of the mission's independent leaves; if ``whole``, with a block's common-cause failures."""
    model, leaf = problem.model, mission.leaf(index)
    leaf = leaf._replace(cause=None) if whole and isinstance(leaf, Unit) else leaf
    life: LawSpec
    block = ""
    if index in mission.dependent:
        from rbd.routing.missions.chains import ChainedLife

        life = ChainedLife(model, mission, mission.dependent[index], f"'{leaf.name}'")
    else:
        try:
            life = leaf_spec(replace(model, phases=()), problem.values, leaf)
        except LimitError as error:
            feature = "standby" if isinstance(leaf, Standby) else "its keys"
            reason = str(error).partition(";")[0]
            raise LimitError(f"'{feature}' with 'phases' has no route here: {reason}") from None
        if isinstance(leaf, Unit):
            block = block_of(model, leaf)
        elif isinstance(leaf, CommonCauseEvent):
            block = next(one for one in model.common_causes[leaf.cause].blocks if not one.startswith(STAND_IN))
    factors = tuple(phase.factors.get(block) for phase in model.phases)
    paced = _paced(problem, leaf) if index in mission.dependent and isinstance(leaf, Standby) else None
    return HazardProfileSpec(life, factors, tuple(phase.duration for phase in model.phases), paced)


def _paced(problem: Problem, group: Standby) -> tuple[LawSpec, tuple[Expression | None, ...]] | None:
    """If all the blocks of a group are exponential and have the same factors, those only make its time run faster."""
    from rbd.solvers.markov.lifetimes import standby_life
    from rbd.solvers.markov.phases import has_phases

    model, blocks = problem.model, {unit.block for unit in units_in(group)}
    loads = {block: tuple(phase.factors.get(block) for phase in model.phases) for block in blocks}
    alike = len({tuple(one and one.text for one in load) for load in loads.values()}) == 1
    lives = (model.blocks[block].life for block in blocks)
    if not (
        alike and all(isinstance(one, LawSpec) and has_phases(one, problem.values, only_one=True) for one in lives)
    ):
        return None
    return standby_life(replace(model, phases=()), problem.values, group), loads[min(blocks)]


class _MissionModules(Modules):
    """The physical things of a mission. They make no modules, for no solver knows of phases."""

    @cached_property
    def written(self) -> Assembly:
        mission = mission_of(self.problem)
        events = (mission.leaf(index) for index in mission.leaves)
        leaves = [one for one in events if not (isinstance(one, CommonCauseEvent) and one.cause in self.striking)]
        return Assembly([*leaves, Gate(0, tuple(range(len(leaves))), (1,) * len(leaves))], len(leaves))

    def partition(self, kind: Kind, every_factor: bool = False) -> Partition:
        raise no_meaning(kind.value)

    def whole(self, kind: Kind) -> Module:
        raise no_meaning(kind.value)

    def series(self, all_blocks: bool = False) -> Assembly:
        raise LimitError("this command cannot honour 'phases'")


def no_meaning(what: str) -> Unanswerable:
    advice = f"{Command('eval', Option('with_repair', True))} counts repair during the mission"
    return Unanswerable(f"{what} has no meaning with 'phases', as a mission ends at its first failure", advice)


class MissionRouter(Router):
    """A mission has a life, which ends with its last phase. Every other kind of question is refused."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._routers: dict[tuple[bool, int | None], Router] = {}
        self.modules = _MissionModules(problem)

    @cached_property
    def timeline(self) -> Timeline:
        return timeline_of(self.problem.model, self.problem.values)

    def mission(self, with_repair: bool = False) -> Mission:
        return mission_of(self.problem, self.life_kind(with_repair) is Kind.FIRST_FAILURE)

    def equivalent(self, with_repair: bool = False, phase: int | None = None) -> Router:
        """That of the equivalent system."""
        if (key := (self.life_kind(with_repair) is Kind.FIRST_FAILURE, phase)) not in self._routers:
            self._routers[key] = Router(segmented(self.problem, *key))
        return self._routers[key]

    def phase_of(self, times: Collection[float]) -> int | None:
        """The one phase in which they all lie, if there is one."""
        line = self.timeline
        first, last = (min(line.phase_at(end(times, default=0.0)), len(line.ends) - 1) for end in (min, max))
        return first if times and first == last else None

    def life_kind(self, with_repair: bool) -> Kind:
        matters = with_repair and any(comes_back(one) or one.hidden for one in self.problem.model.blocks.values())
        return Kind.FIRST_FAILURE if matters else Kind.LIFETIME

    def exact_life(self, with_repair: bool = False) -> ExactLife | None:
        """After the mission its reliability stays as it is."""
        life = self.timeline and self.equivalent(with_repair).exact_life()
        return life._replace(routes=self._routes(life.routes, with_repair)) if life else None

    def ask(self, question: Question) -> Findings:
        repair = self._check(question.kind)
        if asked := question.wanted & _MOMENTS:
            what = "mean life" if "mttf" in asked else "deviation of life"
            raise Unanswerable(
                f"a mission of 'phases' has no {what}, as it ends with its last phase", "ask for its reliability"
            )
        self.check_times(*question.times, question.given or 0.0)
        phase = None if question.levels or question.given is not None else self.phase_of(question.times)
        found = self.equivalent(repair, phase).ask(replace(question, kind=Kind.LIFETIME, also=question.also - _MOMENTS))
        return replace(found, routes=self._routes(found.routes, repair))

    def check_times(self, *times: float) -> None:
        end, unit = self.timeline.ends[-1], self.problem.model.time_unit
        if (latest := max(times)) > end and not math.isclose(latest, end, rel_tol=1e-12):
            cause = f"{number(latest)} {unit} is after the last of the 'phases', which ends at {number(end)} {unit}"
            raise Unanswerable(cause, "ask about a time within the mission")

    def forecast(self, kind: Kind) -> tuple[Route, ...]:
        repair = self._check(kind)
        self.check_times(0.0)
        _ = self.equivalent(repair).problem.laws  # whose chains may be refused
        return self._routes(self.equivalent(repair).forecast(Kind.LIFETIME), repair)

    def leaves(self, question: Question) -> LeafChances | None:
        return None

    def _check(self, kind: Kind) -> bool:
        """Whether repair counts."""
        if kind not in LIVES:
            raise no_meaning(kind.value)
        return kind is Kind.FIRST_FAILURE

    def _routes(self, routes: tuple[Route, ...], with_repair: bool) -> tuple[Route, ...]:
        """In the mission's own blocks, and not in their segments."""
        mission = self.mission(with_repair)
        chains = [Route(mission.leaf(one).name, "a Markov chain for each phase") for one in mission.dependent]
        inexact = [route for route in routes if route.error != "exact"]
        return (Route("the mission", "independent segments of the blocks' lives"), *chains[:20], *inexact)
