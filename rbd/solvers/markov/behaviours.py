"""What the model says of each block, as the phases and rates that a chain is made of."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from rbd.behaviour.arithmetic import Arithmetic, Number
from rbd.errors import LimitError
from rbd.laws.factors import ShareSpec
from rbd.laws.family import RATE
from rbd.laws.law import LawSpec
from rbd.model.assembly import CommonCauseEvent, Unit
from rbd.model.lives import blaming, block_of
from rbd.model.model import Description, Model, StateGraph
from rbd.solvers.markov.machines.block import Behaviour, Block, HandWritten
from rbd.solvers.markov.machines.machine import Machine
from rbd.solvers.markov.phases import Phases, phases_of, phases_of_graph

__all__ = ["Behaviours", "NotMarkov", "blaming", "is_repaired"]


class NotMarkov(LimitError):
    """A law has memory that no finite set of states can hold."""

    def __init__(self, block: str, what: str) -> None:
        super().__init__(
            f"the {what} of block '{block}' is not exponential (nor Erlang, or stages or a mixture of those), "
            "so there is no exact Markov chain; use `rbd simulate`"
        )


def is_repaired(description: Description) -> bool:
    """Whether a block takes a crew when it fails."""
    return description.repair is not None and isinstance(description.life, LawSpec) and description.life.timed


@dataclass(frozen=True)
class Behaviours:
    """Without ``repair``, repairs and hidden failures are ignored.

    Only the common causes in ``striking`` strike inside the chain; the members of any other keep their own share.
    """

    model: Model
    arithmetic: Arithmetic
    repair: bool
    striking: frozenset[int]
    _known: dict[tuple[Description, int | None, bool], Behaviour] = field(default_factory=dict)

    @cached_property
    def cause_of(self) -> dict[str, int]:
        return {block: index for index, cause in enumerate(self.model.common_causes) for block in cause.blocks}

    def machine(self, leaf: Unit | CommonCauseEvent, name: str, queues: bool, order: tuple[int, ...]) -> Machine:
        block = block_of(self.model, leaf)
        description = self.model.blocks[block]
        key = description, self.cause_of.get(block), isinstance(leaf, CommonCauseEvent)
        with blaming(self.model, block):
            if self.repair and isinstance(description.life, StateGraph):
                return HandWritten(name, description.life, phases_of_graph(description.life, self.arithmetic, False))
            if key not in self._known:
                self._known[key] = self._behaviour(block, *key)
        return Block(name, self._known[key], queues, order)

    def shock_rate(self, cause: int) -> Number:
        group = self.model.common_causes[cause]
        life = self.model.blocks[group.blocks[0]].life
        rate = self.arithmetic.rate(ShareSpec(life, group.beta, own=False)) if isinstance(life, LawSpec) else None
        if rate is None:
            raise LimitError(f"{group.name} has no constant rate, so there is no Markov chain; use `rbd simulate`")
        return rate

    def _behaviour(self, block: str, description: Description, cause: int | None, shock: bool) -> Behaviour:
        life, idle = description.life, description.idle_rate
        if isinstance(life, StateGraph):
            phases = phases_of_graph(life, self.arithmetic, until_down=True)
        else:
            own = life if cause is None else ShareSpec(life, self.model.common_causes[cause].beta, own=not shock)
            phases = self._phases(own, block, "life")
            if not life.timed:
                return Behaviour(phases)
        behaviour = Behaviour(
            phases,
            self.arithmetic.value("idle_rate", RATE, idle) if idle else 0,
            cause=cause if cause in self.striking else None,
        )
        if self.repair and description.repair:
            behaviour = behaviour._replace(repair=self._phases(description.repair, block, "repair time"))
        if self.repair and description.hidden and description.detection:
            hidden = self.arithmetic.shares("hidden", description.hidden)
            if hidden[0] != 0:
                detection = self._phases(description.detection, block, "detection time")
                return behaviour._replace(hidden=hidden, detection=detection)
        return behaviour

    def _phases(self, spec: LawSpec, block: str, what: str) -> Phases:
        phases = phases_of(spec, self.arithmetic)
        if phases is None:
            raise NotMarkov(block, what)
        return phases
