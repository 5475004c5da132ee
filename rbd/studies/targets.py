"""A target such as ``reliability(1000) >= 0.99``: read from text, and held against any study."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rbd.display import number, probability
from rbd.errors import InputError, LimitError, nearest
from rbd.expressions import Expression, Kind, Scope, parse_value
from rbd.measures.reliability import as_levels, lifetime
from rbd.measures.study import Study
from rbd.measures.times import as_times

TIE = 1e-12
"""A measure this close to its target meets it: three blocks with q = 0.1 do reach 0.999."""
_FARTHEST = 1e4


class Measure(NamedTuple):
    """``argument`` is what stands in its brackets. ``gain`` is 1 if more of it is better, -1 if less, else 0."""

    kind: Literal["probability"] | Kind
    argument: Literal["", "T", "optional T", "P"]
    gain: int
    repaired: bool = False


MEASURES = {
    "reliability": Measure("probability", "optional T", 1),
    "unreliability": Measure("probability", "optional T", -1),
    "density": Measure("rate", "T", 0),
    "hazard": Measure("rate", "T", -1),
    "mttf": Measure("time", "", 1),
    "sd": Measure("time", "", 0),
    "life": Measure("time", "P", 1),
    "availability": Measure("probability", "optional T", 1, True),
    "unavailability": Measure("probability", "optional T", -1, True),
    "apparent_availability": Measure("probability", "", 1, True),
    "utilisation": Measure("probability", "", 1, True),
    "mean_up_time": Measure("time", "", 1, True),
    "mean_down_time": Measure("time", "", -1, True),
    "failure_frequency": Measure("rate", "", -1, True),
    "downtime_per_year": Measure("time", "", -1, True),
    "operational_readiness": Measure("probability", "T", 1, True),
    "failure_flow": Measure("rate", "T", -1, True),
    "expected_failures": Measure("number", "T", -1, True),
}
_COMPLEMENTS = {"availability": "unavailability", "unavailability": "availability"}
_RELATIONS = {">=": 1, "≥": 1, "<=": -1, "≤": -1, "=": 0, "==": 0}
_TARGET = re.compile(r"\s*([\w-]+)\s*(?:\(([^<>=]*)\)\s*)?(>=|<=|==?|≥|≤)([^<>=]+)")
_EXAMPLE = "write it in quotes with >=, <= or =, as in 'reliability(1000) >= 0.99' or 'mttf >= 5y'"


class Reading(NamedTuple):
    """The value of a measure. A probability has its complement in ``rest``, with digits of its own."""

    value: float
    rest: float | None = None

    def log(self) -> float:
        """The logarithm of the value, or of a probability's odds; finite, and NaN only if the value is."""
        with np.errstate(divide="ignore", invalid="ignore"):
            log = np.log(self.value) - (0.0 if self.rest is None else np.log(self.rest))
        return float(np.clip(log, -_FARTHEST, _FARTHEST))


@dataclass(frozen=True)
class Gauge:
    """One of the MEASURES, with the time or the probability that it is taken at."""

    name: str
    argument: float | None = None
    with_repair: bool = False

    def __str__(self) -> str:
        return self.name if self.argument is None else f"{self.name}({self.argument:.12g})"

    @property
    def measure(self) -> Measure:
        return MEASURES[self.name]

    def read(self, study: Study) -> Reading:
        """Its value for a study; NaN where it is undefined."""
        return self._repaired(study) if self.measure.repaired else self._of_life(study)

    def shown(self, reading: Reading, time_unit: str) -> str:
        """A value for people, with its unit."""
        unit = {"time": f" {time_unit}", "rate": f" per {time_unit}"}.get(self.measure.kind, "")
        return number(reading.value) + unit if reading.rest is None else probability(*reading)

    def _of_life(self, study: Study) -> Reading:
        law, at = lifetime(study, self.with_repair), np.array([self.argument or 0.0])
        if self.measure.kind == "probability":
            if law.timed and self.argument is None:
                raise Unanswerable(f"the {self.name} of this system changes with time", f"write {self.name}(1000)")
            r, q, _ = (float(curve[0]) for curve in law.curves(at))
            return Reading(r, q) if self.name == "reliability" else Reading(q, r)
        if not law.timed:
            raise Unanswerable(f"a model without time has no {self.name}", "give a block a rate or another law")
        measures: dict[str, Callable[[], float]] = {
            "density": lambda: law.curves(at).f[0],
            "hazard": lambda: law.hazard(at)[0],
            "life": lambda: law.life(at)[0],
            "mttf": law.mean,
            "sd": lambda: math.sqrt(law.variance()),
        }
        return Reading(float(measures[self.name]()))

    def _repaired(self, study: Study) -> Reading:
        from rbd.measures.repair.availability import availability

        result = availability(study, () if self.argument is None else self.argument)
        source = result if self.argument is None else result.points[0]
        value = getattr(source, self.name)
        if value is None and self.argument is not None and result.notes:
            raise LimitError(result.notes[0])
        if value is None or self.measure.kind != "probability":
            return Reading(math.nan if value is None else value)
        complement = _COMPLEMENTS.get(self.name)
        return Reading(value, getattr(source, complement) if complement else max(1 - value, 0.0))


class Unanswerable(InputError):
    """The question does not fit the model, whatever its parameters are."""


@dataclass(frozen=True)
class Target:
    """``relation`` is 1 for at least the ``level``, -1 for at most, and 0 for equal to it."""

    gauge: Gauge
    relation: int
    level: Reading
    text: str

    @property
    def side(self) -> int:
        """The side of the level that meets the target; for an equation, the better one."""
        return self.relation or self.gauge.measure.gain or 1

    def margin(self, reading: Reading) -> float:
        """By how much a reading meets the target, on a logarithmic scale; negative if it does not."""
        return self.side * (reading.log() - self.level.log())


def read_target(text: str, time_unit: str = "h", with_repair: bool = False) -> Target:
    """The target in a text. Its values may carry units.

    >>> target = read_target("life(90%) >= 2 y")
    >>> str(target.gauge), target.level.value
    ('life(0.9)', 17520.0)
    """
    found = _TARGET.fullmatch(text)
    if not found:
        raise InputError(f"'{text[:80]}' is no target", _EXAMPLE)
    name, scope = found[1].lower().replace("-", "_"), Scope(time_unit=time_unit)
    if name not in MEASURES:
        raise InputError(f"there is no measure '{found[1]}'", nearest(name, MEASURES) or f"use {', '.join(MEASURES)}")
    try:
        gauge = Gauge(name, _argument(name, (found[2] or "").strip(), scope), with_repair)
        kind = gauge.measure.kind
        level = _level(parse_value(found[4], scope, "number" if kind == "probability" else kind), kind)
    except InputError as error:
        raise InputError(mistake.within(f"target '{text[:80]}'") for mistake in error.mistakes) from None
    return Target(gauge, _RELATIONS[found[3]], level, " ".join(text.split()))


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


def _level(expression: Expression, kind: str) -> Reading:
    value = expression.evaluate({})
    rest = expression.complement({}) if kind == "probability" else None
    if rest is not None and not (value > 0 and rest > 0):
        remedy = f"for a percentage write {value:g}%" if 1 < value < 100 else "write for example 0.999999"
        raise InputError("a probability to aim at lies above 0 and below 1", remedy)
    if value <= 0:
        raise InputError("a value to aim at lies above 0")
    return Reading(value, rest)
