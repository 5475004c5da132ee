"""A target such as ``reliability(1000) >= 0.99``: read from text, and held against any study."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from rbd.errors import InputError
from rbd.estimates import Estimate
from rbd.expressions import Scope, parse_value
from rbd.measures.catalogue import Query, Unit

TIE = 1e-12
"""A measure this close to its target meets it: three blocks with q = 0.1 do reach 0.999."""
_FARTHEST = 1e4

_RELATIONS = {">=": 1, "≥": 1, "<=": -1, "≤": -1, "=": 0, "==": 0}
_TARGET = re.compile(r"(\s*[\w-]+\s*(?:\([^<>=]*\)\s*)?)(>=|<=|==?|≥|≤)([^<>=]+)")
_EXAMPLE = "write it in quotes with >=, <= or =, as in 'reliability(1000) >= 0.99' or 'mttf >= 5y'"


def log_of(estimate: Estimate) -> float:
    """The logarithm of a value, or of a probability's odds; finite, and NaN only if the value is."""
    with np.errstate(divide="ignore", invalid="ignore"):
        log = np.log(estimate.value) - (np.log(estimate.complement.value) if estimate.complement else 0.0)
    return float(np.clip(log, -_FARTHEST, _FARTHEST))


@dataclass(frozen=True)
class Target:
    """``relation`` is 1 for at least the ``level``, -1 for at most, and 0 for equal to it."""

    query: Query
    relation: int
    level: Estimate
    text: str

    @property
    def side(self) -> int:
        """The side of the level that meets the target; for an equation, the better one."""
        return self.relation or self.query.measure.better or 1

    def margin(self, reading: Estimate) -> float:
        """By how much a reading meets the target, on a logarithmic scale; negative if it does not."""
        return self.side * (log_of(reading) - log_of(self.level))

    def margins(self, reading: Estimate) -> tuple[float, float]:
        """The least and the most that the margin can be, within the reading's error."""
        rest = reading.complement
        low = Estimate(reading.low, complement=rest and Estimate(rest.high))
        high = Estimate(reading.high, complement=rest and Estimate(rest.low))
        least, most = sorted(map(self.margin, (low, high)))
        return least, most


def read_target(text: str, time_unit: str = "h", with_repair: bool = False) -> Target:
    """The target in a text. Its values may carry units.

    >>> target = read_target("life(90%) >= 2 y")
    >>> str(target.query), target.level.value
    ('life(0.9)', 17520.0)
    """
    found = _TARGET.fullmatch(text)
    if not found:
        raise InputError(f"'{text[:80]}' is no target", _EXAMPLE)
    try:
        query = Query.parse(found[1], time_unit, with_repair)
        level = _level(found[3], query.measure.unit, time_unit)
    except InputError as error:
        raise InputError(mistake.within(f"target '{text[:80]}'") for mistake in error.mistakes) from None
    return Target(query, _RELATIONS[found[2]], level, " ".join(text.split()))


def _level(text: str, unit: Unit, time_unit: str) -> Estimate:
    if unit == "per hour":
        unit, time_unit = "rate", "h"
    expression = parse_value(text, Scope(time_unit=time_unit), "number" if unit == "probability" else unit)
    value = expression.evaluate({})
    rest = expression.complement({}) if unit == "probability" else None
    if rest is not None and not (value > 0 and rest > 0):
        remedy = f"for a percentage write {value:g}%" if 1 < value < 100 else "write for example 0.999999"
        raise InputError("a probability to aim at lies above 0 and below 1", remedy)
    if value <= 0:
        raise InputError("a value to aim at lies above 0")
    return Estimate(value, complement=None if rest is None else Estimate(rest))
