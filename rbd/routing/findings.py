"""What the router finds for a whole system: values with their errors, and the routes that they came by."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from rbd.display import counted
from rbd.estimates import COMPLEMENTS, Band, ErrorKind, Estimate, weakest

ERROR_WORDS = {"exact": "exact", "bounds": "proven bounds", "ci": "95% intervals"}


@dataclass(frozen=True)
class Route:
    """The solver that takes a module, or several of them.

    Attributes
    ----------
    module : str
        The module's name, its blocks, or how many there are.
    solver : str
        The solver, in words.
    error : {"exact", "bounds", "ci"}
        Whether its answer is exact, has proven bounds, or has a 95% confidence interval.
    states, samples : int
        The states of its chains, and the histories that were sampled.

    Examples
    --------
    >>> import rbd
    >>> pumps = rbd.loads("{blocks: {pump: {mttf: 100, mttr: 5}}, graph: standby(2 * pump)}")
    >>> pumps.availability().routes[0].solver
    'Markov chain'
    """

    module: str
    solver: str
    error: ErrorKind = "exact"
    states: int = 0
    samples: int = 0


STRUCTURE_BOUNDS = Route("the structure", "decision diagrams of its likeliest states", "bounds")


def described(routes: Sequence[Route]) -> str:
    """The solvers of some routes and the error that they leave, such as ``Markov chain, 12 states (exact)``."""
    solvers = ", ".join(dict.fromkeys(route.solver for route in routes))
    sizes = {"state": sum(route.states for route in routes), "sample": sum(route.samples for route in routes)}
    words = [solvers, *(counted(size, noun) for noun, size in sizes.items() if size)]
    return f"{', '.join(words)} ({ERROR_WORDS[weakest(route.error for route in routes)]})"


@dataclass(frozen=True, eq=False)
class Findings:
    """``findings[name]`` is a value, and ``findings.row(name)`` one for each time. NaN if the route lacks it."""

    values: Mapping[str, Band]
    routes: tuple[Route, ...] = ()
    method: str = ""
    notes: tuple[str, ...] = ()
    rewards: Mapping[tuple[str, str], Estimate] = field(default_factory=dict)

    @property
    def error(self) -> ErrorKind:
        return weakest(route.error for route in self.routes)

    @property
    def exact(self) -> bool:
        return self.error == "exact"

    @property
    def states(self) -> int:
        return sum(route.states for route in self.routes)

    def __getitem__(self, name: str) -> Estimate:
        return self.row(name, 1)[0]

    def row(self, name: str, length: int = 0) -> list[Estimate]:
        """A probability comes with its complement."""
        if name not in self.values:
            return [Estimate(math.nan)] * length
        row = self.values[name].estimates()
        if (other := COMPLEMENTS.get(name, "")) in self.values:
            return [*map(Estimate.as_probability, row, self.values[other].estimates())]
        return [one.as_probability() for one in row] if other or name == "operational_readiness" else row

    def reached(self, names: Iterable[str]) -> float:
        """The largest relative error among these values. Rewards count if no name is given."""
        found = [one for name in names for one in self.row(name)] or self.rewards.values()
        return max((one.relative_error for one in found if not math.isnan(one.value)), default=0.0)
