"""A Study: a Problem with its router, and everything that has been worked out for it so far."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from rbd.errors import LimitError, Mistake, RBDError
from rbd.laws.law import Law
from rbd.model.lives import law_warnings
from rbd.model.phases import timeline_of
from rbd.model.policies import policy_warnings
from rbd.model.uncertain import mean_warnings
from rbd.remedies import Command, Option
from rbd.routing.demand import repeated_capacities
from rbd.routing.problem import Problem
from rbd.routing.router import Router

if TYPE_CHECKING:
    from rbd.routing.missions.router import MissionRouter


class Study(Problem):
    """Every measure and every study is a function of one."""

    @cached_property
    def router(self) -> Router:
        return self.mission_router if self.model.phases else Router(self)

    @cached_property
    def mission_router(self) -> MissionRouter:
        """The ``router`` of a model with phases."""
        from rbd.routing.missions.router import MissionRouter

        return MissionRouter(self)

    @property
    def coherent(self) -> bool:
        """Whether the structure is free of 'not', so that no failure can help it."""
        return self.router.modules.written.coherent

    def refuse_phases(self, what: str) -> None:
        """For a measure of a system that goes on after it has failed."""
        if self.model.phases:
            from rbd.routing.missions.router import no_meaning

            raise no_meaning(what)

    @property
    def mission_time(self) -> float | None:
        """When the last phase ends, if there are any."""
        return timeline_of(self.model, self.values).ends[-1] if self.model.phases else None

    def given_time(self, share: float) -> Study:
        """For one of several runs that share the time limit. Without a tolerance there is none to share."""
        return self.varied(time_limit=share * self.time_limit) if self.accepted_error else self

    @property
    def lifetime(self) -> Law:
        """The exact law of the time until the system fails, without repair."""
        return self.exact_law()

    def exact_law(self, with_repair: bool = False) -> Law:
        """For what needs more than numbers. Those come by any route from ``router.ask``."""
        if life := self.router.exact_life(with_repair):
            return life.law
        advice = Command("eval", *([Option("with_repair", True)] if with_repair else []))
        raise LimitError(f"this system's life has no exact law; {advice} gives its numbers, with {Option('tolerance')}")

    @cached_property
    def warnings(self) -> tuple[Mistake, ...]:
        found = [*self.model.warnings, *mean_warnings(self.model), *law_warnings(self.model, self.values)]
        found += policy_warnings(self.model, self.values)
        if self.model.phases:
            from rbd.routing.missions.mission import mission_warnings

            with suppress(RBDError):
                found += mission_warnings(self)
        elif self.model.demand:
            with suppress(RBDError):  # which is told when the structure is needed
                found += repeated_capacities(self.model, self.varied(cause_events=False).wired())
        return tuple(found)
