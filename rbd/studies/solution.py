"""The value of one parameter at which a target is just met."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from functools import partial
from typing import Literal

from rbd.display import DIGITS, Table, number
from rbd.errors import InputError, LimitError
from rbd.estimates import ErrorKind, Estimate, Estimated, weakest
from rbd.measures.reliability import ROUGH, ignored_repair
from rbd.measures.study import Study
from rbd.progress import Advance, task
from rbd.records import Result
from rbd.remedies import Command, Option
from rbd.routing.findings import ERROR_WORDS
from rbd.studies.search.roots import Axis, Scan
from rbd.studies.search.trials import Trials
from rbd.studies.targets import TIE, Target, read_target
from rbd.studies.variables import whole_parameters

Bound = Literal["at most", "at least"]

_JUMP = 1e-6
_NINE_DIGITS = 2**22
"""In ranks. A mean over a cycle of tests is an integral, and has no more."""
_ROUGH_SHARE, _PRECISE_SHARE = 1 / 30, 1 / 8
"""Of the time limit, for one trial."""
_SECONDS_FOR_THE_OTHER_BOUND = 1.0
_ROUNDINGS = {"at most": ROUND_FLOOR, "at least": ROUND_CEILING, None: ROUND_HALF_EVEN}


@dataclass(frozen=True)
class TargetReading(Estimated):
    """A target, and the value that its measure has at the solution."""

    target: str
    achieved: float
    _shown: str

    @classmethod
    def at(cls, target: Target, reading: Estimate, time_unit: str) -> TargetReading:
        shown = f"{target.query} = {target.query.shown(reading, time_unit)}"
        return cls.of(target=target.text, achieved=reading, _shown=shown)


@dataclass(frozen=True)
class Solution(Estimated, Result):
    """The values of parameters that just meet targets, or make a measure best, as ``System.solve`` gives them.

    Attributes
    ----------
    parameter : str
        The first, if there are several.
    value : float
        It meets the target. It is an int for a count, and infinite for the time of a replacement that never pays.
    bound : {"at most", "at least"} or None
        The side of the value on which an inequality is met as well.
    target : str or None
    achieved : float
        At that value: the measure that was optimised, or else that of the first target.
    notes : tuple of str
    exact : bool
        If it is false, ``value_bounds`` or ``value_ci`` holds the nearest values that are known to lie on either side.
    values : dict of str to float
        The value of each parameter.
    objective : str or None
        Such as ``"minimize cost_rate"``.
    targets : tuple of TargetReading
        Each ``target``, and what is ``achieved`` for it.

    Examples
    --------
    >>> import rbd
    >>> spares = rbd.loads("{parameters: {n: }, blocks: {pump: {p: 0.8}}, graph: parallel(n * pump)}")
    >>> solution = spares.solve("n", "reliability >= 0.9999")
    >>> solution.bound, solution.value
    ('at least', 6)
    """

    parameter: str
    value: float
    bound: Bound | None
    target: str | None
    achieved: float
    _achieved: str
    notes: tuple[str, ...] = ()
    exact: bool = True
    values: dict[str, float] = field(default_factory=dict)
    objective: str | None = None
    targets: tuple[TargetReading, ...] = ()

    def tables(self) -> list[Table]:
        return [self.table()]

    def records(self) -> list[dict[str, object]]:
        """A row for each parameter."""
        row = {key: cell for key, cell in self._cells().items() if key != "objective" or cell}
        return [row | {"parameter": name, "value": value} for name, value in self.values.items()]

    def table(self) -> Table:
        """For people. An exact value is rounded towards the side that meets the target."""
        values = {name: _rounded(value, self.bound) for name, value in self.values.items()}
        values |= {self.parameter: self.shown("value")} if self.estimate("value").interval else {}
        rows = [
            *([("Aim", self.objective)] if self.objective else []),
            *(("Target", one.target) for one in self.targets),
            *((name, " ".join(filter(None, (self.bound, value)))) for name, value in values.items()),
            *(("Achieved", one) for one in [self._achieved] * bool(self.objective) + [t._shown for t in self.targets]),
        ]
        error = [] if self.exact else [("In brackets", ERROR_WORDS[self.estimate("achieved").kind])]
        return Table((), [*rows, *error])


def solve(study: Study, parameter: str, target: str, with_repair: bool = False) -> Solution:
    """Search from the parameter's present value, if it has one, outwards over all values that the model allows."""
    goal = read_target(target, study.model.time_unit, with_repair)
    unset = study.with_parameters({parameter: None})
    whole = parameter in whole_parameters(study.model)
    axis = Axis(whole, _NINE_DIGITS if any(one.tests for one in study.model.blocks.values()) and not whole else 1)
    with task(f"Solving for {parameter}") as advance:
        trials = _Trials(unset, parameter, goal, TIE if axis.whole else 0.0, advance)
        scan = Scan(trials.margin, axis, lambda: bool(trials.undecided))
        if not scan.enter(study.values.get(parameter)):
            raise trials.refusal or InputError(f"{goal.query} is undefined for every value of '{parameter}'")
        crossing = scan.crossing()
        ignored = () if with_repair or goal.query.measure.repaired else ignored_repair(study.model)
        if crossing and trials.error != "exact":
            return _within_error(trials, axis, axis.value(crossing[0]), axis.value(crossing[1]), ignored)
    value, bound, notes = (
        _at_crossing(scan, trials, *crossing) if crossing else _without_crossing(scan, trials, ignored)
    )
    if bound and goal.relation and value > 0 and _may_turn(study, goal):
        notes += _other_bound(scan, trials, value, bound)
    endless = not crossing and not axis.whole and axis.rank(value) in scan.open_ends
    return _solution(trials, value, math.copysign(math.inf, value) if endless else value, bound, notes + ignored)


def _solution(
    trials: _Trials, tried: float, value: float | Estimate, bound: Bound | None, notes: tuple[str, ...]
) -> Solution:
    met = TargetReading.at(trials.target, reading := trials.readings[tried], trials.time_unit)
    figures = {"parameter": trials.parameter, "value": value, "bound": bound, "target": trials.target.text}
    return Solution.of(
        **figures,
        achieved=reading,
        _achieved=met._shown,
        notes=(*notes, *trials.notes[tried]),
        exact=reading.kind == "exact",
        values={trials.parameter: value.value if isinstance(value, Estimate) else value},
        targets=(met,),
    )


class _Trials(Trials[float, Estimate]):
    """The target's measure. On a route that is not exact, a rough value does wherever it is clear of the target."""

    def __init__(self, study: Study, parameter: str, target: Target, tie: float, advance: Advance) -> None:
        super().__init__(study, [parameter], study.time_limit, advance)
        self.parameter, self.target, self.time_unit = parameter, target, study.model.time_unit
        self.undecided: list[float] = []
        """The values at which the measure's interval holds the target."""
        self._study, self._tie = study, tie
        self._time_limit, self._tolerance = study.time_limit, study.accepted_error

    @property
    def error(self) -> ErrorKind:
        return weakest(reading.kind for reading in self.readings.values())

    def margin(self, value: float, precise: bool = False) -> float | None:
        if not precise and self.late and (self.limits or self.error != "exact"):
            nearest = min(self.readings, key=lambda tried: abs(self.target.margin(self.readings[tried])))
            raise LimitError(
                f"the time ran out with {self.target.query} = {self.at(nearest)}; raise {Option('time_limit')}"
            )
        reading = self._tried(value, partial(self._read, value, precise))
        if reading is None or math.isnan(margin := self.target.margin(reading)):
            return None
        self.readings[value] = reading
        least, most = self.target.margins(reading)
        self.undecided += [value] * (least < 0 < most)
        return margin + self._tie

    def _read(self, value: float, precise: bool, notes: list[str]) -> Estimate:
        tolerance, study = self._tolerance, self._study.with_parameters({self.parameter: value})
        steps = [(ROUGH, _ROUGH_SHARE)] if tolerance and tolerance < ROUGH and not precise else []
        for accepted, share in (*steps, (tolerance, _PRECISE_SHARE)):
            study = study.varied(tolerance=accepted, time_limit=share * self._time_limit)
            notes.clear()
            reading = self.target.query.read(study, notes)
            least, most = self.target.margins(reading)
            if not least - (most - least) / 2 < 0 < most + (most - least) / 2:
                break
        self._study = study  # it has the solved structure, for the next to reuse
        return reading

    def shown(self, reading: Estimate) -> str:
        return self.target.query.shown(reading, self.time_unit)

    def at(self, value: float) -> str:
        return f"{self.shown(self.readings[value])} at {self.parameter} = {number(value)}"


_Answer = tuple[float, Bound | None, tuple[str, ...]]


def _within_error(trials: _Trials, axis: Axis, low: float, high: float, notes: tuple[str, ...]) -> Solution:
    """The crossing of a measure that has an error, between the nearest values at which its side is beyond doubt."""
    target = trials.target

    def margin(value: float) -> float:
        return target.margin(trials.readings[value])

    rising = margin(high) > margin(low)
    value = high if rising else low
    if not axis.whole:
        value = trials.undecided[0] if trials.undecided else value
        ends = [end for end in _decided(trials, value, low, high) if end is not None]
        slope = abs((margin(ends[-1]) - margin(ends[0])) / (ends[-1] - ends[0])) if len(ends) == 2 else 0.0
        least, most = target.margins(trials.readings[value])
        for way in (-1, 1) if slope else ():
            for stride in (1.2, 2.4, 4.8):
                step = (way * stride * (most - least) / 2 - (margin(value) if rising else -margin(value))) / slope
                inside = ends[0] < value + step < ends[-1]
                if (
                    not inside
                    or trials.margin(value + step, precise=True) is None
                    or value + step not in trials.undecided
                ):
                    break
    below, above = _decided(trials, value, low, high)
    if axis.whole:
        below, above = (below and below + 1, above) if rising else (below, above and above - 1)
        notes += ("a neighbouring count is within the measure's error of the target",) * (below != above)
    interval = -math.inf if below is None else below, math.inf if above is None else above
    if not axis.whole and math.isfinite(interval[1] - interval[0]):
        share = margin(interval[0]) / (margin(interval[0]) - margin(interval[1]))
        between = interval[0] + share * (interval[1] - interval[0])
        value = between if trials.margin(between, precise=True) is not None else value
    elif axis.whole:
        trials.margin(value, precise=True)
    bound: Bound | None = ("at least" if rising else "at most") if target.relation or axis.whole else None
    return _solution(trials, value, Estimate(value, interval, trials.error), bound, notes)


def _decided(trials: _Trials, value: float, low: float, high: float) -> tuple[float | None, float | None]:
    """The nearest values on either side whose margins surely have the signs that those of ``low`` and ``high`` have."""
    meets = {tried: trials.target.margin(reading) >= 0 for tried, reading in trials.readings.items()}
    sure = [tried for tried in meets if tried not in trials.undecided]
    below = max((tried for tried in sure if tried <= value and meets[tried] == meets[low]), default=None)
    return below, min((tried for tried in sure if tried >= value and meets[tried] == meets[high]), default=None)


def _at_crossing(scan: Scan, trials: _Trials, low: int, high: int) -> _Answer:
    target, ends = trials.target, (scan.axis.value(low), scan.axis.value(high))
    met = high if scan.samples[low] < 0 else low
    value, gap = scan.axis.value(met), min(abs(scan.samples[low]), abs(scan.samples[high]))
    between = f"{target.query} is {trials.at(ends[0])}, and {trials.at(ends[1])}"
    if limit := next((error for tried, error in trials.limits.items() if ends[0] < tried < ends[1]), None):
        raise LimitError(f"{between}; between them, {limit}")
    bound: Bound = "at least" if met == high else "at most"
    if target.relation:
        return value if scan.axis.whole else _literally_met(scan.axis, trials, met, 1 if met == high else -1), bound, ()
    if scan.axis.whole:
        exact = scan.samples[met] <= 2 * TIE
        return (value, None, ()) if exact else (value, bound, (f"no whole number gives exactly the target: {between}",))
    if gap > _JUMP:
        raise InputError(f"no value gives '{target.text}', as the measure jumps: {between}", "ask with >= or <=")
    return value, None, ()


def _may_turn(study: Study, target: Target) -> bool:
    """Too much upkeep is as bad as too little, where it has a price or takes the block down."""
    stops = (one for block in study.model.blocks.values() for one in (block.replace, *block.tests) if one)
    return target.query.name in ("cost_rate", "total_cost") or any(one.duration for one in stops)


def _other_bound(scan: Scan, trials: _Trials, value: float, bound: Bound) -> tuple[str, ...]:
    deadline = time.monotonic() + _SECONDS_FOR_THE_OTHER_BOUND
    other: Bound = "at most" if bound == "at least" else "at least"
    way = 1 if bound == "at least" else -1
    end = scan.far_end(scan.axis.rank(value), way, lambda: time.monotonic() < deadline and not trials.limits)
    if end is None or trials.error != "exact":
        return ()
    return (f"{trials.target.query} turns, so '{trials.parameter}' must also be {other} {_rounded(end, other)}",)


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
    raise InputError(cause, "; ".join((f"{Command('importance')} shows which other blocks hold it back", *ignored)))


def _rounded(value: float, bound: Bound | None) -> str:
    if isinstance(value, int) or not math.isfinite(value):
        return str(value)
    exact = Decimal(f"{value:.13g}")
    nines = -(1 - exact).adjusted() - 1 if 0.9 < exact < 1 else 0
    return number(float(Context(DIGITS + nines, _ROUNDINGS[bound]).plus(exact)), DIGITS + nines)
