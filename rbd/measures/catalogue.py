"""Every measure by name, such as ``unreliability(1000)`` or ``mttf``: what targets, sweeps and reports are made of."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Literal

from rbd.errors import InputError, nearest
from rbd.estimates import Estimate
from rbd.expressions import Scope, parse_value
from rbd.measures.reliability import as_levels
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.model.demand import has_capacity
from rbd.model.model import Model, StateGraph
from rbd.remedies import Option
from rbd.routing.findings import Findings

Unit = Literal["probability", "rate", "time", "number", "per hour"]
Argument = Literal["", "T", "optional T", "P"]
Reader = Callable[[Study, str, float | None, bool], tuple[Estimate, list[Findings]]]
"""From (study, name, argument, with_repair) to the value, and all that the router was asked for it."""
MORE, LESS, NEITHER = 1, -1, 0

_WRITTEN = re.compile(r"\s*([\w-]+)\s*(?:\((.*)\)\s*)?")
_FIGURE = re.compile(r"\d[\d.,]*(e[+-]\d+)?")


def is_timed(model: Model) -> bool:
    return any(isinstance(block.life, StateGraph) or block.life.timed for block in model.blocks.values())


def is_repaired(model: Model) -> bool:
    """Whether it has a steady state, as a mission has not."""
    chains = (isinstance(block.life, StateGraph) for block in model.blocks.values())
    return not model.phases and (model.has_repair or any(chains))


def has_down_time(model: Model) -> bool:
    """Whether it is repaired, or its constant probabilities are written as shares of the time."""
    shares = ("availability" in block.keys or "unavailability" in block.keys for block in model.blocks.values())
    return is_repaired(model) or (not model.phases and any(shares) and not is_timed(model))


def has_running_costs(model: Model) -> bool:
    """Whether anything but the purchase of its blocks has a price."""
    prices = (
        block.repair_cost or (block.replace and block.replace.cost) or any(test.cost for test in block.tests)
        for block in model.blocks.values()
    )
    return has_down_time(model) and bool(model.costs.downtime or model.costs.crews or any(prices))


def has_stock(model: Model) -> bool:
    return not model.phases and any(block.stock for block in model.blocks.values())


def is_safety_function(model: Model) -> bool:
    return not model.phases and any(block.tests or "lambda_du" in block.keys for block in model.blocks.values())


def _trips(model: Model) -> bool:
    return not model.phases and any(block.lambda_s for block in model.blocks.values())


@dataclass(frozen=True)
class Measure:
    """``argument`` is what stands in its brackets, and ``better`` is MORE, LESS or NEITHER.

    ``reader`` names a Reader in ``rbd.measures``, which is loaded when needed.
    ``fits`` says whether the measure tells anything about a model, for a report or a menu.
    """

    title: str
    unit: Unit
    argument: Argument
    better: int
    reader: str
    fits: Callable[[Model], bool]
    repaired: bool = True
    """False for a measure of the lifetime, which counts repair only ``with_repair``."""

    def unit_in(self, time_unit: str) -> str:
        return {"time": time_unit, "rate": f"per {time_unit}", "per hour": "per h"}.get(self.unit, "")


def _of_life(title: str, unit: Unit, argument: Argument, better: int) -> Measure:
    def fits(model: Model) -> bool:
        return unit == "probability" or (bool(argument) if model.phases else is_timed(model))

    return Measure(title, unit, argument, better, "reliability.read", fits, repaired=False)


def _with_repair(title: str, unit: Unit, argument: Argument, better: int) -> Measure:
    return Measure(title, unit, argument, better, "availability.read", is_repaired)


def _of_down_time(title: str, unit: Unit, argument: Argument, better: int) -> Measure:
    return Measure(title, unit, argument, better, "availability.read", has_down_time)


def _of_capacity(title: str, unit: Unit, better: int) -> Measure:
    return Measure(title, unit, "optional T", better, "capacity.read", lambda one: has_capacity(one) and not one.phases)


def _of_safety(title: str, unit: Unit, better: int) -> Measure:
    """Its time is the span to average over."""
    return Measure(title, unit, "optional T", better, "safety.integrity.read", is_safety_function)


MEASURES = {
    "reliability": _of_life("Reliability", "probability", "optional T", MORE),
    "unreliability": _of_life("Unreliability", "probability", "optional T", LESS),
    "density": _of_life("Density", "rate", "T", NEITHER),
    "hazard": _of_life("Hazard", "rate", "T", LESS),
    "mttf": _of_life("Mean life", "time", "", MORE),
    "sd": _of_life("Deviation of life", "time", "", NEITHER),
    "life": _of_life("Life", "time", "P", MORE),
    "availability": _of_down_time("Availability", "probability", "optional T", MORE),
    "unavailability": _of_down_time("Unavailability", "probability", "optional T", LESS),
    "apparent_availability": _with_repair("Apparent availability", "probability", "", MORE),
    "utilisation": _with_repair("Utilisation", "probability", "", MORE),
    "mean_up_time": _with_repair("Mean up time", "time", "", MORE),
    "mean_down_time": _with_repair("Mean down time", "time", "", LESS),
    "failure_frequency": _with_repair("Failure frequency", "rate", "", LESS),
    "downtime_per_year": _of_down_time("Down time in a year", "time", "", LESS),
    "operational_readiness": _with_repair("Operational readiness", "probability", "T", MORE),
    "failure_flow": _with_repair("Failure flow", "rate", "T", LESS),
    "expected_failures": _with_repair("Expected failures", "number", "T", LESS),
    "pfd_avg": _of_safety("PFDavg", "probability", LESS),
    "pfd_max": _of_safety("Peak PFD", "probability", LESS),
    "risk_reduction": _of_safety("Risk reduction", "number", MORE),
    "pfh": _of_safety("PFH", "per hour", LESS),
    "spurious_trip_rate": Measure("Spurious trip rate", "per hour", "", LESS, "safety.voting.read", _trips),
    "cost_rate": Measure("Cost rate", "rate", "", LESS, "cost.read", has_running_costs),
    "total_cost": Measure("Life-cycle cost", "number", "T", LESS, "cost.read", has_running_costs),
    "fill_rate": Measure("Fill rate", "probability", "", MORE, "cost.read", has_stock),
    "production_availability": _of_capacity("Production availability", "probability", MORE),
    "expected_capacity": _of_capacity("Expected capacity", "number", MORE),
    "expected_shortfall": _of_capacity("Expected shortfall", "number", LESS),
}


@dataclass(frozen=True)
class Query:
    """One of the MEASURES, with the time or the probability that it is taken at.

    >>> query = Query.parse("life(90%)")
    >>> str(query), query.measure.unit
    ('life(0.9)', 'time')
    """

    name: str
    argument: float | None = None
    with_repair: bool = False

    @classmethod
    def parse(cls, text: str, time_unit: str = "h", with_repair: bool = False) -> Query:
        """The query in a text, whose argument may carry a unit."""
        found = _WRITTEN.fullmatch(text := str(text))
        name = found[1].lower().replace("-", "_") if found else text
        if not found or name not in MEASURES:
            remedy = nearest(name, MEASURES) or f"use {', '.join(MEASURES)}"
            if name.startswith("sil"):
                remedy = "a SIL is a band of pfd_avg or of pfh; SIL 2 needs pfd_avg below 1e-2, or pfh below 1e-6"
            raise InputError(f"there is no measure '{found[1] if found else text[:80]}'", remedy)
        return cls(name, _argument(name, (found[2] or "").strip(), Scope(time_unit=time_unit)), with_repair)

    def __str__(self) -> str:
        return self.name if self.argument is None else f"{self.name}({self.argument:.12g})"

    @property
    def measure(self) -> Measure:
        return MEASURES[self.name]

    def read(self, study: Study, notes: list[str] | None = None) -> Estimate:
        """Its value, by whichever route; NaN where it is undefined. A probability comes with its complement.

        ``notes`` gets what the route says of the value.
        """
        module, _, function = self.measure.reader.rpartition(".")
        reader: Reader = getattr(import_module(f"rbd.measures.{module}"), function)
        found, asked = reader(study, self.name, self.argument, self.with_repair)
        if notes is not None:
            add_notes(notes, (note for one in asked for note in one.notes))
        return found.as_probability() if self.measure.unit == "probability" and not found.complement else found

    def shown(self, estimate: Estimate, time_unit: str) -> str:
        """A value for people, with its error and its unit."""
        unit = "" if math.isnan(estimate.value) else self.measure.unit_in(time_unit)
        return f"{estimate.shown()} {unit}".rstrip()


def add_notes(notes: list[str], more: Iterable[str]) -> None:
    """Each once, whatever its figures. That a reading missed its tolerance is left out, as its interval shows."""
    for note in more:
        if str(Option("time_limit")) not in note and _FIGURE.sub("", note) not in (_FIGURE.sub("", x) for x in notes):
            notes.append(note)


def _argument(name: str, text: str, scope: Scope) -> float | None:
    wanted = MEASURES[name].argument
    if text and not wanted:
        raise InputError(f"{name} takes no time", "leave out the brackets")
    if not text and wanted in ("T", "P"):
        what, example = ("a time", 1000) if wanted == "T" else ("a reliability", 0.9)
        raise InputError(f"{name} is taken at {what}", f"write for example {name}({example})")
    if not text:
        return None
    if wanted == "P":
        return float(as_levels(parse_value(text, scope).evaluate({})))
    return float(as_times(parse_value(text, scope, "time").evaluate({})))
