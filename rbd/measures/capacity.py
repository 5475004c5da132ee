"""How much a system carries: the chance of each level of its capacity, and its production availability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rbd import progress
from rbd.display import Table, number
from rbd.errors import InputError, LimitError, Unanswerable
from rbd.estimates import Band, Estimate, Estimated, weakest
from rbd.expressions import Scope, parse_value
from rbd.laws.law import Array
from rbd.measures.availability import require_repairs
from rbd.measures.catalogue import is_repaired
from rbd.measures.reliability import is_timed
from rbd.measures.study import Study
from rbd.model.assembly import Unit
from rbd.model.demand import capacities_of, demand_of, has_capacity, is_conduit
from rbd.records import Result
from rbd.remedies import Command, Option
from rbd.routing.demand import beyond_capacity, repeated_capacities
from rbd.routing.findings import Findings, Route, described
from rbd.solvers.contract import Kind, Question
from rbd.structure.capacity.distribution import distribution
from rbd.structure.capacity.flow import Flow, flow_of

MOST_LEVELS_APART = 300
"""Where blocks depend on one another, each level is a question of its own."""
MOST_ROWS = 40
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Level(Estimated):
    """The ``probability`` of just this capacity, and the chances of ``at_least`` this much, and of less."""

    capacity: float
    probability: float
    at_least: float
    below: float


@dataclass(frozen=True)
class Capacity(Estimated, Result):
    """The distribution of a system's capacity, as ``System.capacity`` gives it.

    Attributes
    ----------
    levels : tuple of Level
        The highest first: ``capacity``, its ``probability``, and the chances of ``at_least`` that and of ``below``.
    expected_capacity : float
    production_availability : float or None
        The mean of min(capacity, demand), over the demand. None if there is no demand, and no bound on the capacity.
    expected_shortfall : float or None
        The mean of what the capacity lacks of the demand.
    demand_met, demand_not_met : float
        The chances that the capacity reaches the demand, and that it does not.
    demand : float
        The full capacity, if the model has no demand.
    full_capacity : float
        The highest that there can be.
    t : float or None
        The time; None in the steady state, and in a model without time.
    with_repair : bool
    method : str
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` (proven) or ``KEY_ci`` (95%).
    name : str or None
    time_unit : str
    notes : tuple of str
    routes : tuple of Route

    Examples
    --------
    >>> import rbd
    >>> pumps = rbd.loads("{blocks: {pump: {p: 0.9, capacity: 50}}, graph: parallel(3 * pump), demand: 100}")
    >>> [(level.capacity, round(level.probability, 3)) for level in pumps.capacity().levels]
    [(150.0, 0.729), (100.0, 0.243), (50.0, 0.027), (0.0, 0.001)]
    """

    levels: tuple[Level, ...]
    expected_capacity: float
    production_availability: float | None
    expected_shortfall: float | None
    demand_met: float
    demand_not_met: float
    demand: float
    full_capacity: float
    t: float | None
    with_repair: bool
    method: str
    exact: bool
    name: str | None
    time_unit: str
    notes: tuple[str, ...] = ()
    routes: tuple[Route, ...] = ()

    @property
    def title(self) -> str:
        """What the distribution is of, and when."""
        when = " in the steady state" * self.with_repair if self.t is None else f" at {number(self.t)} {self.time_unit}"
        return (f"{self.name}: capacity" if self.name else "Capacity") + when

    def tables(self) -> Iterator[Table | str]:
        step = -(-len(self.levels) // MOST_ROWS)
        shown = [*self.levels[:-1:step], self.levels[-1]]
        rows = [
            (_amount(one.capacity), one.shown("probability"), one.shown("at_least", "below"), one.shown("below"))
            for one in shown
        ]
        yield Table(("Capacity", "Probability", "At least", "Below"), rows, self.title)
        if step > 1:
            yield f"These are {len(shown)} of {len(self.levels):,} levels; {Option('csv', True)} gives all."
        production = self.estimate("production_availability")
        if self.expected_shortfall is not None and self.demand:
            production = production.as_probability(
                self.estimate("expected_shortfall").through(self.demand.__rtruediv__)
            )
        summary = [
            ("Full capacity", _amount(self.full_capacity)),
            (
                "Expected capacity",
                "unlimited" if self.expected_capacity == math.inf else self.shown("expected_capacity"),
            ),
            ("Demand", _amount(self.demand)),
            ("Demand met", self.shown("demand_met", "demand_not_met")),
            ("Expected shortfall", self.shown("expected_shortfall")),
            ("Production availability", "-" if self.production_availability is None else production.shown()),
            ("Method", described(self.routes)),
        ]
        yield Table((), summary)

    def records(self) -> Iterable[object]:
        return self.levels


class _Tails(NamedTuple):
    """For each amount, rising: the chances of just that, of that or more, and of less."""

    amounts: Array
    chances: Band
    at_least: Band
    below: Band
    findings: list[Findings]


def capacity(study: Study, t: float | None = None) -> Capacity:
    """At a time after a start as new; without one, in the steady state."""
    model, tails = study.model, _tails(study, t)
    values, findings = _summary(study, tails), tails.findings
    kept = np.flatnonzero(tails.chances.high > 0)[::-1]
    columns = (Band(one.value[kept], one.low[kept], one.high[kept], one.kind) for one in tails[1:4])
    routes = tuple({(one.module, one.solver): one for found in findings for one in found.routes}.values())
    notes = [note for found in findings for note in found.notes]
    if model.demand is None:  # else they are among the warnings
        notes += map(str, repeated_capacities(model, study.wired()))
    if values["full_capacity"] == math.inf:
        notes.append("some path has no block with a capacity, and so carries any amount")
    return Capacity.of(
        levels=Level.rows(
            capacity=tails.amounts[kept].tolist(),
            **dict(zip(("probability", "at_least", "below"), columns, strict=True)),
        ),
        **values,
        t=t,
        with_repair=is_repaired(model),
        method=findings[0].method,
        exact=all(found.exact for found in findings),
        name=model.name,
        time_unit=model.time_unit,
        notes=tuple(dict.fromkeys(notes)),
        routes=routes,
    )


def read(study: Study, name: str, argument: float | None, with_repair: bool) -> tuple[Estimate, list[Findings]]:
    """One measure of the catalogue. What lies above the demand matters only to the expected capacity."""
    tails = _tails(study, argument, up_to_demand=name != "expected_capacity")
    found = _summary(study, tails)[name]
    assert isinstance(found, Estimate)
    return found, tails.findings


def _summary(study: Study, tails: _Tails) -> dict[str, Estimate | float]:
    """A mean is a sum over the tails, each of which has its own error."""
    amounts, full = tails.amounts, float(tails.amounts[-1])
    demand = demand_of(study.model, study.values) or full
    if demand > full * (1 + _ROUNDING) and not study.trial:
        raise beyond_capacity(study.model, demand, full)
    place = int(np.searchsorted(amounts, demand * (1 - _ROUNDING)))
    met, missed = Estimate(0.0), Estimate(1.0)
    if place < len(amounts):
        met, missed = (_weighted(band, np.arange(len(amounts)) == place) for band in (tails.at_least, tails.below))
    production = shortfall = Estimate(math.nan)
    if 0 < demand < math.inf:
        steps = np.diff(np.minimum(amounts, demand), prepend=0.0)
        shortfall = _weighted(tails.below, steps).through(max(demand - full, 0.0).__add__)
        lost = shortfall.through(demand.__rtruediv__)
        production = _weighted(tails.at_least, steps / demand).as_probability(lost)
    return {
        "expected_capacity": _weighted(tails.at_least, np.diff(amounts, prepend=0.0)),
        "production_availability": production,
        "expected_shortfall": shortfall,
        "demand_met": met,
        "demand_not_met": missed,
        "demand": demand,
        "full_capacity": full,
    }


def _weighted(band: Band, weights: Array) -> Estimate:
    value, low, high = (math.fsum(row[row > 0] * weights[row > 0]) for row in (band.value, band.low, band.high))
    return Estimate(value, None if band.kind == "exact" else (low, high), band.kind)


def _tails(study: Study, t: float | None, up_to_demand: bool = False) -> _Tails:
    model = study.model
    plain = study if model.demand is None else replace(study, model=replace(model, demand=None))
    plain = plain.varied(expand=True) if plain.stand_ins else plain
    question = _question(plain, t)
    independent = plain.has_assembly
    wired = plain.wired(striking=() if independent else plain.router.modules.striking)
    flow = flow_of(wired, capacities_of(model, study.values), demand_of(model, study.values) if up_to_demand else None)
    each = np.array([flow.scale.capacity(level) for level in flow.capacity.levels.tolist()])
    if flow.capacity.levels[-1] == flow.scale.ceiling and not (up_to_demand and model.demand):
        each[-1] = math.inf
    amounts, places = np.unique(each, return_inverse=True)
    chances = _at_once(plain, flow, question) if independent else None
    if chances is None:
        return _level_by_level(plain, amounts, question)
    chances = np.asarray(np.bincount(places, chances), float)
    at_least, below = np.cumsum(chances[::-1])[::-1], np.cumsum(np.append(0.0, chances[:-1]))
    routes = plain.router.forecast(question.kind)
    found = Findings({}, routes, "independent" if len(routes) == 1 else "modules")
    at_least = np.where(below < 0.5, 1 - below, at_least)
    return _Tails(amounts, Band.exact(chances), Band.exact(at_least), Band.exact(below), [found])


def _question(study: Study, t: float | None) -> Question:
    model, wanted = study.model, frozenset({"unavailability"})
    if not has_capacity(model):
        remedy = f"add one, as in {{p: 0.9, capacity: 50}}, or in a network with {Option('links', 'p=0.9,capacity=10')}"
        raise Unanswerable("no block has a capacity", remedy)
    if model.phases:
        raise Unanswerable(
            "the levels of 'capacity' differ among the 'phases'", f"{Command('eval')} honours each demand"
        )
    if model.graph.terminals:
        raise Unanswerable("'capacity' has no meaning with 'terminals'", "a flow needs a source and a sink")
    if model.repair.stopped_while_down:
        raise Unanswerable(
            "the levels of 'capacity' are not worked out with 'while_down: stopped'",
            f"leave that out, or ask {Command('availability')} how often the demand is met",
        )
    if is_repaired(model):
        require_repairs(study)
        return Question(Kind.STEADY, wanted) if t in (None, math.inf) else Question(Kind.OVER_TIME, wanted, (t or 0.0,))
    if t is None and is_timed(study):
        raise InputError("the capacity of this system falls with time", f"give a time with {Option('t')}, or add mttr")
    return Question(Kind.LIFETIME, frozenset({"unreliability"}), (t or 0.0,))


def _at_once(study: Study, flow: Flow, question: Question) -> Array | None:
    """One pass for all levels, if the leaves are independent and known exactly."""
    leaves = study.router.leaves(question)
    if leaves is None or leaves.r.kind != "exact":
        return None
    blocks = study.model.blocks
    fails = [not (isinstance(leaf, Unit) and is_conduit(blocks[leaf.block])) for leaf in flow.wired.leaves]
    if sum(fails) != len(leaves.r.value):  # several stand in for one
        return None
    r, q = np.ones(len(fails)), np.zeros(len(fails))
    r[fails], q[fails] = leaves.r.value, leaves.q.value
    return distribution(flow, r, q, study.max_memory)


def _level_by_level(study: Study, amounts: Array, question: Question) -> _Tails:
    """Each level is the demand of a system that the router solves like any other."""
    if len(amounts) > MOST_LEVELS_APART:
        raise LimitError(
            f"the blocks depend on one another, and their capacities make {len(amounts):,} levels, of which "
            f"{MOST_LEVELS_APART} can be solved; round the capacities to fewer digits"
        )
    findings = []
    with progress.task("Solving the levels of capacity", len(amounts) - 1) as advance:
        for low, high in zip(amounts.tolist(), amounts[1:].tolist() or [math.inf], strict=False):
            between = (low + high) / 2 if high < math.inf else 2 * low + 1
            model = replace(study.model, demand=parse_value(between, Scope()))
            findings.append(replace(study, model=model, trial=True).router.ask(question))
            advance(1)
    names = ("reliability", "unreliability") if question.kind is Kind.LIFETIME else ("availability", "unavailability")
    kind = weakest(found.error for found in findings)
    up, down = (
        np.array(
            Band.of([Estimate(first), *(one[name] for one in findings[: len(amounts) - 1]), Estimate(1 - first)])[:3]
        )
        for name, first in zip(names, (1.0, 0.0), strict=True)
    )
    # A level's chance is the difference of whichever tails are the smaller, and so have the digits.
    opposite, by_up = [0, 2, 1], up[0, :-1] < down[0, 1:]
    larger = np.where(by_up, up[:, :-1], down[:, 1:])
    chances = larger - np.where(by_up, up[opposite, 1:], down[opposite, :-1])
    chances[chances <= _ROUNDING * larger] = 0.0
    each, at_least, below = (Band(ends[0], ends[1], ends[2], kind) for ends in (chances, up[:, :-1], down[:, :-1]))
    return _Tails(amounts, each, at_least, below, findings)


def _amount(value: float) -> str:
    return "unlimited" if value == math.inf else number(value, 10)
