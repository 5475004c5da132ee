"""The value of one parameter at which a target is just met."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Literal

import numpy as np

from rbd.display import DIGITS, Table, number
from rbd.errors import InputError, LimitError, RBDError, Unanswerable
from rbd.estimates import Estimate
from rbd.measures.study import Study
from rbd.progress import Advance, task
from rbd.remedies import Parameter
from rbd.studies.boundary import Axis, Scan
from rbd.studies.mission import ignored_repair
from rbd.studies.targets import TIE, Target, read_target
from rbd.studies.variables import whole_parameters

Bound = Literal["at most", "at least"]

_JUMP = 1e-6
_ROUNDINGS = {"at most": ROUND_FLOOR, "at least": ROUND_CEILING, None: ROUND_HALF_EVEN}


@dataclass(frozen=True)
class Solution:
    """``value`` meets the target, and gives the measure the value ``achieved``. It is an int for a count.

    ``bound`` says on which side of it an inequality is met as well.
    """

    parameter: str
    value: float
    bound: Bound | None
    target: str
    achieved: float
    _achieved: str
    notes: tuple[str, ...] = ()

    def table(self) -> Table:
        """For people. The value is rounded towards the side that meets the target."""
        answer = " ".join(filter(None, (self.bound, _rounded(self.value, self.bound))))
        return Table((), [("Target", self.target), (self.parameter, answer), ("Achieved", self._achieved)])


def solve(study: Study, parameter: str, target: str, with_repair: bool = False) -> Solution:
    """Search from the parameter's present value, if it has one, outwards over all values that the model allows."""
    goal = read_target(target, study.model.time_unit, with_repair)
    unset = study.with_parameters({parameter: None})
    axis = Axis(whole=parameter in whole_parameters(study.model))
    with task(f"Solving for {parameter}") as advance:
        trials = _Trials(unset, parameter, goal, TIE if axis.whole else 0.0, advance)
        scan = Scan(trials.margin, axis)
        if not scan.enter(study.values.get(parameter)):
            raise trials.refusal or InputError(f"{goal.query} is undefined for every value of '{parameter}'")
        crossing = scan.crossing()
    ignored = () if with_repair or goal.query.measure.repaired else ignored_repair(study.model)
    value, bound, notes = (
        _at_crossing(scan, trials, *crossing) if crossing else _without_crossing(scan, trials, ignored)
    )
    reading = trials.readings[value]
    if not crossing and not axis.whole and axis.rank(value) in scan.open_ends:
        value = math.copysign(math.inf, value)
    shown = f"{goal.query} = {trials.shown(reading)}"
    return Solution(parameter, value, bound, goal.text, reading.value, shown, notes + ignored)


class _Trials:
    """The target's measure at one value after another. A value that the model refuses lies outside the domain."""

    def __init__(self, study: Study, parameter: str, target: Target, tie: float, advance: Advance) -> None:
        self.parameter, self.target = parameter, target
        self.readings: dict[float, Estimate] = {}
        self.refusal: RBDError | None = None
        self.limits: dict[float, LimitError] = {}
        self._study, self._tie, self._advance = study, tie, advance
        self._unset = [name for name, value in study.model.parameters.items() if not value and name != parameter]

    def margin(self, value: float) -> float | None:
        self._advance(1)
        try:
            study = self._study.with_parameters({self.parameter: value})
            with np.errstate(all="ignore"):  # the search goes to the very ends of the range of floats
                reading = self.target.query.read(study)
        except Unanswerable:
            raise
        except InputError as error:
            if any(str(Parameter(name)) in mistake.remedy for mistake in error.mistakes for name in self._unset):
                raise
            self.refusal = self.refusal or error
            return None
        except LimitError as error:
            if not self.readings:
                raise
            self.limits[value] = error
            return None
        self._study = study  # it has the solved structure, for the next to reuse
        if math.isnan(margin := self.target.margin(reading)):
            return None
        self.readings[value] = reading
        return margin + self._tie

    def shown(self, reading: Estimate) -> str:
        return self.target.query.shown(reading, self._study.model.time_unit)

    def at(self, value: float) -> str:
        return f"{self.shown(self.readings[value])} at {self.parameter} = {number(value)}"


_Answer = tuple[float, Bound | None, tuple[str, ...]]


def _at_crossing(scan: Scan, trials: _Trials, low: int, high: int) -> _Answer:
    target, ends = trials.target, (scan.axis.value(low), scan.axis.value(high))
    met = high if scan.samples[low] < 0 else low
    value, gap = scan.axis.value(met), min(abs(scan.samples[low]), abs(scan.samples[high]))
    between = f"{target.query} is {trials.at(ends[0])}, and {trials.at(ends[1])}"
    if limit := next((error for tried, error in trials.limits.items() if ends[0] < tried < ends[1]), None):
        raise LimitError(f"{between}; between them, {limit}")
    bound: Bound = "at least" if met == high else "at most"
    if target.relation:
        return value if scan.axis.whole else _literally_met(scan.axis, trials, met, 2 * met - low - high), bound, ()
    if scan.axis.whole:
        exact = scan.samples[met] <= 2 * TIE
        return (value, None, ()) if exact else (value, bound, (f"no whole number gives exactly the target: {between}",))
    if gap > _JUMP:
        raise InputError(f"no value gives '{target.text}', as the measure jumps: {between}", "ask with >= or <=")
    return value, None, ()


def _literally_met(axis: Axis, trials: _Trials, rank: int, way: int) -> float:
    """The value, moved in its last digits if rounding has left the measure itself a hair short of the target."""
    for value in (axis.value(rank + way * steps) for steps in (0, 4, 32, 256)):
        known = value in trials.readings or trials.margin(value) is not None
        if known and trials.target.side * (trials.readings[value].value - trials.target.level.value) >= 0:
            return value
    return axis.value(rank)


def _without_crossing(scan: Scan, trials: _Trials, ignored: tuple[str, ...]) -> _Answer:
    """Every value meets the target, or none does. The reason may be a part of the model that is ``ignored``."""
    target, name, closest = trials.target, trials.parameter, scan.closest()
    value, margins = scan.axis.value(closest), scan.samples.values()
    if len(margins) > 1 and max(margins) - min(margins) < TIE and not trials.limits:
        shown = trials.shown(trials.readings[value])
        raise InputError(
            f"{target.query} is {shown} whatever the value of '{name}'",
            "; ".join(ignored) or "solve for another parameter",
        )
    if abs(scan.samples[closest]) <= 2 * TIE:
        return value, None, ()
    if target.relation and scan.samples[closest] > 0:
        if scan.axis.whole and closest in scan.open_ends:
            value = scan.axis.value(min(scan.samples))
        return value, None, (f"the target is met at every value of '{name}' that was tried, so it sets no bound",)
    if trials.limits and closest not in scan.open_ends:
        tried = min(trials.limits, key=lambda tried: abs(scan.axis.rank(tried) - closest))
        if abs(scan.axis.rank(tried) - closest) == 1:
            raise LimitError(f"{target.query} has only come to {trials.at(value)}; beyond that, {trials.limits[tried]}")
    best = trials.at(value)
    if closest in scan.open_ends:
        best = f"{trials.shown(trials.readings[value])}, as '{name}' {'falls' if value < 0 else 'grows'} without bound"
    elif 0 < abs(value) < 1e-100:  # the search has run to the end of the floats, since 0 itself is not allowed
        best = f"{trials.shown(trials.readings[value])}, as '{name}' nears 0"
    cause = f"'{target.text}' is out of reach: the best that {target.query} can be is {best}"
    raise InputError(cause, "; ".join(("'rbd importance' shows which other blocks hold it back", *ignored)))


def _rounded(value: float, bound: Bound | None) -> str:
    if isinstance(value, int) or not math.isfinite(value):
        return str(value)
    exact = Decimal(f"{value:.13g}")
    nines = -(1 - exact).adjusted() - 1 if 0.9 < exact < 1 else 0
    return number(float(Context(DIGITS + nines, _ROUNDINGS[bound]).plus(exact)), DIGITS + nines)
