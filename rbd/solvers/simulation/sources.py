"""The ways to draw from one module: event by event, or by the fast path for lifetimes without repair."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rbd.behaviour.compiler import FEATURES, compile_behaviour
from rbd.behaviour.coupling import ties
from rbd.behaviour.form import FAILURE, REPAIR, Behaviour, Calendar, Clock, Rate
from rbd.behaviour.lumping import CHANGEOVER
from rbd.errors import LimitError, Mistakes
from rbd.laws.constant import NEVER_FAILS, Constant
from rbd.laws.law import Array, Law, LawSpec
from rbd.model.assembly import Assembly, CommonCauseEvent, Leaf, Unit, units_of
from rbd.model.lives import block_of, law_key, life_of
from rbd.model.unfold import unfold
from rbd.solvers.contract import Kind, Module, relevant
from rbd.solvers.simulation.engine import STEP_COST, Engine, chunk_for, watches
from rbd.solvers.simulation.layout.program import Program, blocks_in, laid_out
from rbd.solvers.simulation.lives.lifetimes import Lifetimes, Source
from rbd.solvers.simulation.luck import Luck
from rbd.solvers.simulation.relaxation import relaxation_times

FAST_FEATURES = frozenset(
    {
        "short",
        "idle_rate",
        "states",
        "standby",
        *(name for name in FEATURES if name.startswith(("standby.", "common_"))),
    }
)
"""Those that the fast path honours. It leaves the inside of each standby group and state graph to the event loop."""

TRIAL_STEPS = 20_000_000
"""If a few histories take more than this, their first failures are out of reach."""

MOST_BRANCHING_BLOCKS = 20_000
"""Each branch copies the whole state."""

_TRIAL_HISTORIES = 8
_PROBES = 200


@dataclass(frozen=True)
class FirstFailures:
    """Times to the first system failure, event by event. A history that outlasts the horizon counts as endless.

    So does one that would never fail even without repair, if there is a ``probe`` that tells.
    """

    engine: Engine
    steps: float
    horizon: float = math.inf
    probe: Engine | None = None

    @classmethod
    def tried(
        cls, simulator: Simulator, horizon: float = math.inf, most_steps: int | None = None
    ) -> FirstFailures | None:
        """With the work of a history found by a trial; None if the trial does not end."""
        engine, most_steps = simulator.engine, most_steps or TRIAL_STEPS
        source = cls(engine, engine.size, horizon)
        if horizon == math.inf and engine.repairs and not simulator.repair_can_harm:
            probe = engine.never_repaired()
            probed = probe.sample(0, watches(_PROBES, overtime=math.inf), int(most_steps / 100 + 10 * engine.size))
            lasting = np.count_nonzero(probed.periods["fell"]) < probed.finished
            source = replace(source, probe=probe if lasting or engine.left_to_chance.any() else None)
        trial = engine.sample(0, source._watches(0, _TRIAL_HISTORIES), most_steps)
        return replace(source, steps=engine.size + trial.steps / trial.finished) if trial.ended else None

    @property
    def chunk(self) -> int:
        return chunk_for(self.steps)

    @property
    def cost(self) -> float:
        return STEP_COST * self.steps

    def sample(self, luck: Luck, size: int) -> Array:
        return _lives(self.engine, luck.seed, self._watches(luck.seed, size))

    def _watches(self, seed: int, size: int) -> Array:
        watched = watches(size, overtime=self.horizon)
        if self.probe:
            watched["limit"][_lives(self.probe, seed, watched) == math.inf] = 0.0
        return watched


def _lives(engine: Engine, seed: int, watched: Array) -> Array:
    periods, lives = engine.play(seed, watched).periods, np.full(len(watched), math.inf)
    falls = periods[periods["fell"]][::-1]
    lives[falls["trajectory"]] = falls["start"]
    return lives


def _rare_waits_matter(program: Program) -> bool:
    """Whether all crews are seldom busy, and a quick repair may then have to wait for a far longer one."""
    load, lengths = 0.0, []
    for timed in program.components if program.crews else ():
        lives = [one.law.mean() for one in timed if one.fails and isinstance(one.law, Law)]
        for one in timed:
            if lives and isinstance(one.law, Law) and program.fixed["transitions"]["repairs"][one.numbers[0]]:
                lengths.append(one.law.mean())
                load += len(one.numbers) * lengths[-1] / ((min(lives) + lengths[-1]) or 1.0)
    busy = math.prod(min(load / crew, 1.0) for crew in range(1, program.crews + 1))
    return bool(lengths) and busy < 0.01 and max(lengths) > 10 * min(lengths)


@dataclass(frozen=True, eq=False)
class Simulator:
    """A module, with or without its repairs. What is made for it is kept."""

    module: Module
    repair: bool
    _laws: dict[Hashable, Law | None] = field(default_factory=dict)

    @cached_property
    def behaviour(self) -> Behaviour:
        module = self.module
        if unknown := relevant(module.features, Kind.REWARDS if self.repair else Kind.LIFETIME) - FEATURES:
            raise LimitError(f"{', '.join(repr(name) for name in sorted(unknown))} cannot be simulated event by event")
        return compile_behaviour(
            module.model, module.values, module.assembly, repair=self.repair, striking=module.striking, lump=False
        )

    @cached_property
    def engine(self) -> Engine:
        return Engine(laid_out(self.behaviour))

    @cached_property
    def branching_engine(self) -> Engine | None:
        """Without its ``forcing``, which depends on the question. None if this system cannot branch."""
        if blocks_in(self.behaviour.system.component) > MOST_BRANCHING_BLOCKS:
            return None
        by_crews = _rare_waits_matter(self.engine.program)
        try:
            program = laid_out(self.behaviour, grouped=True, by_crews=by_crews)
        except LimitError:
            return None
        return Engine(program) if program.knows_hazards and len(program.state["groups"]) else None

    @cached_property
    def relaxation_times(self) -> dict[str, float]:
        return relaxation_times(self.behaviour)

    def tallying_engine(self, discount: float) -> Engine:
        return Engine(laid_out(self.behaviour, tallied=True), discount=discount)

    @cached_property
    def unrepaired(self) -> Source:
        """Lifetimes without repair: by the fast path, unless something ties the inside of a leaf to other blocks."""
        module = self.module
        groups = [leaf for leaf in module.assembly.leaves if not isinstance(leaf, Unit | CommonCauseEvent)]
        struck = any(unit.cause in module.striking for group in groups for unit in units_of(group))
        shared = groups and ties(module.model, module.values, module.assembly, False, frozenset())
        fast = relevant(module.features, Kind.LIFETIME) <= FAST_FEATURES and (module.whole or not module.striking)
        if struck or shared or not fast or (module.striking and module.model.demand):
            return self._whole_lives()
        assembly = unfold(module.model, module.values) if module.striking else module.assembly
        return Lifetimes(assembly, self.laws_of, self._played, module.mode == "short")

    def laws_of(self, leaves: Sequence[Leaf]) -> list[Law | None]:
        """The lifetime law of each leaf that has one of its own. All mistakes are told at once."""
        model, mistakes = self.module.model, Mistakes(self.module.model.file)
        keys = [law_key(model, leaf) for leaf in leaves]
        for key, leaf in zip(keys, leaves, strict=True):
            if key not in self._laws and isinstance(leaf, Unit | CommonCauseEvent):
                self._laws[key], block = None, block_of(model, leaf)
                with mistakes.at(model.blocks[block].line, f"block '{block}'"):
                    life = life_of(model, leaf, self.module.mode)
                    self._laws[key] = life.bind(self.module.values) if isinstance(life, LawSpec) else None
        mistakes.raise_if_any()
        return [self._laws.get(key) for key in keys]

    @cached_property
    def timed(self) -> bool:
        """Whether anything happens after time 0."""
        return any(law is None or law.timed for law in self.laws_of(self._blocks))

    @cached_property
    def has_long_tail(self) -> bool:
        """Whether blocks without a finite variance can keep the system up alone. No sample then bounds its mean."""
        laws = self.laws_of(self._blocks)
        long = {law for law in set(laws) if law and not math.isfinite(law.variance())}
        lasting = {block for block, law in zip(self._blocks, laws, strict=True) if law in long}
        if not (lasting and self.timed):
            return False

        def extremes(leaves: Sequence[Leaf]) -> list[Law | None]:
            return [
                Constant(0.0, 1.0) if lasting.isdisjoint(units_of(leaf) or [leaf]) else NEVER_FAILS for leaf in leaves
            ]

        system = Lifetimes(self.module.assembly, extremes, self._played, self.module.mode == "short")
        return bool(system.sample(Luck(0), 1)[0])

    @cached_property
    def repair_can_harm(self) -> bool:
        """Whether a history that is endless without repair, and with calendars that ring once, may yet fail with them.

        A block that never fails is then taken out again; or as a spare, it is called upon again, at the risk of a
        failed changeover, of a hidden failure, or of being held by another group.
        """
        laws = zip(self._blocks, self.laws_of(self._blocks), strict=True)
        lasting = {one.block for one, law in laws if isinstance(one, Unit) and not (law and law.mean() < math.inf)}
        timed = (one for component in self.engine.program.components for one in component)
        if any(one.block in lasting and isinstance(one.law, Calendar) for one in timed):
            return True
        groups = (leaf for leaf in self.module.assembly.leaves if not isinstance(leaf, Unit))
        if lasting.isdisjoint(unit.block for group in groups for unit in units_of(group)):
            return False
        return "unit.spare" in self.module.features or any(
            one.label not in (FAILURE, REPAIR)
            if isinstance(one.delay, Rate | Clock | Calendar)
            else one.label == CHANGEOVER and len(one.outcomes) > 1
            for one in self.behaviour.system.component.all_transitions
        )

    @cached_property
    def _blocks(self) -> list[Leaf]:
        blocks: list[Leaf] = []
        for leaf in self.module.assembly.leaves:
            blocks += units_of(leaf) or [leaf]
        return blocks

    def _played(self, leaf: Leaf) -> Source:
        alone = replace(self.module, assembly=Assembly([leaf], 0), striking=frozenset())
        return Simulator(alone, repair=False)._whole_lives()

    def _whole_lives(self) -> Source:
        source = FirstFailures.tried(self, most_steps=int(TRIAL_STEPS + 1000 * self.engine.size))
        if source is None:
            raise LimitError(f"a life without repair has not ended after {TRIAL_STEPS:,} events")
        return source
