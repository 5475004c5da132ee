"""A Study: a Problem with its router, and everything that has been worked out for it so far."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

from rbd.errors import LimitError, Mistake, RBDError
from rbd.laws.law import Law
from rbd.model.lives import law_warnings
from rbd.model.uncertain import mean_warnings
from rbd.remedies import Command, Option
from rbd.routing.demand import repeated_capacities
from rbd.routing.problem import Problem
from rbd.routing.router import Router


class Study(Problem):
    """Every measure and every study is a function of one."""

    @cached_property
    def router(self) -> Router:
        return Router(self)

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
        if self.model.demand:
            with suppress(RBDError):  # which is told when the structure is needed
                found += repeated_capacities(self.model, self.varied(shocks=False).wired())
        return tuple(found)
