"""The values of parameters that make a measure least or greatest, or that meet several targets at once."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, product

from rbd.display import brief, number
from rbd.errors import InputError, LimitError, RBDError
from rbd.estimates import Estimate, weakest
from rbd.measures.catalogue import Query
from rbd.measures.reliability import ignored_repair
from rbd.measures.study import Study
from rbd.model.model import Model
from rbd.progress import task
from rbd.remedies import Option
from rbd.studies.search.coordinates import MET, CoordinateSearch, Dimension, Point
from rbd.studies.search.line import End
from rbd.studies.search.roots import Axis
from rbd.studies.search.trials import ScoredTrials
from rbd.studies.solution import Solution, TargetReading, solve
from rbd.studies.targets import TIE, log_of, read_target
from rbd.studies.variables import whole_parameters

SHARE_FOR_A_TRIAL = 1 / 15
"""Of the time limit, for reaching a tolerance."""
_MOST_FIRST_TRIES = 2000


def solve_for(
    study: Study,
    parameters: Sequence[str],
    targets: Sequence[str],
    minimize: str | None = None,
    maximize: str | None = None,
    with_repair: bool = False,
) -> Solution:
    """Any question that ``solve`` takes."""
    _check_question(study.model, parameters, targets, minimize, maximize)
    unit, text = study.model.time_unit, minimize or maximize
    if text is None and len(parameters) == 1:
        return _strictest(study, parameters[0], targets, with_repair)
    objective = None if text is None else Query.parse(text, unit, with_repair)
    aims = [read_target(target, unit, with_repair) for target in targets]
    whole = whole_parameters(study.model)
    dimensions = [Dimension(name in whole, bool(_replaced_by(study.model, name))) for name in parameters]
    varied = _Varied(study, parameters)
    with task(f"Solving for {', '.join(parameters)}") as advance:
        trials = ScoredTrials(
            study, parameters, study.time_limit, advance, varied, objective, -1 if maximize else 1, aims
        )
        search = CoordinateSearch(trials.score, dimensions, _first_point(study, parameters, dimensions, trials))
        search.minimise() if objective else search.balance()
    return _Wording(study, parameters, trials, search).solution()


def _check_question(
    model: Model, parameters: Sequence[str], targets: Sequence[str], minimize: str | None, maximize: str | None
) -> None:
    either = f"{Option('minimize', 'cost_rate')} or {Option('maximize', 'availability')}"
    if minimize is not None and maximize is not None:
        raise InputError("there is a measure to minimise and one to maximise", "keep one, and make the other a target")
    if not parameters or len(set(parameters)) < len(parameters):
        raise InputError("a parameter is named twice" if parameters else "no parameter is named", "name each once")
    if minimize is not None or maximize is not None:
        return
    if not targets:
        raise InputError("there is nothing to solve for", f"give {Option('target', 'mttf >= 5y')}, {either}")
    if len(parameters) > 1 and len(targets) != len(parameters):
        cause = f"{len(parameters)} parameters need as many targets, not {len(targets)}"
        raise InputError(cause, f"or choose among the values that meet them, with {either}")
    if len(parameters) > 1 and (counts := whole_parameters(model).intersection(parameters)):
        cause = f"'{min(counts)}' is a count, so the targets cannot all be just met"
        raise InputError(cause, f"choose among the values that meet them, with {Option('minimize', 'total_cost(20y)')}")


def _strictest(study: Study, parameter: str, targets: Sequence[str], with_repair: bool) -> Solution:
    """One parameter: the value that just meets one target, and meets all the others."""
    solutions = [solve(study, parameter, target, with_repair) for target in targets]
    if len(solutions) == 1:
        return solutions[0]
    aims, unit = [read_target(text, study.model.time_unit, with_repair) for text in targets], study.model.time_unit
    for solution in sorted((one for one in solutions if math.isfinite(one.value)), key=lambda one: not one.bound):
        there = study.with_parameters({parameter: solution.value})
        readings = [aim.query.read(there) for aim in aims]
        margins = [aim.margins(reading) for aim, reading in zip(aims, readings, strict=True)]
        if all(
            most >= -MET and (aim.relation or least <= MET) for aim, (least, most) in zip(aims, margins, strict=True)
        ):
            others = (one for one in solutions if one.bound and one.bound != solution.bound)
            notes = [f"'{one.target}' also needs {parameter} to be {one.bound} {number(one.value)}" for one in others]
            met = tuple(TargetReading.at(aim, reading, unit) for aim, reading in zip(aims, readings, strict=True))
            return replace(solution, targets=met, notes=(*solution.notes, *notes))
    needs = (f"'{one.target}' needs {one.bound or 'exactly'} {number(one.value)}" for one in solutions)
    raise InputError(f"no value of '{parameter}' meets all the targets: {', and '.join(needs)}", "ease one of them")


def _replaced_by(model: Model, parameter: str) -> list[str]:
    """The blocks whose age or period of replacement this parameter is."""
    times = ((name, one.replace.age or one.replace.every) for name, one in model.blocks.items() if one.replace)
    return [name for name, at in times if at and at.parameters == {parameter} and _grows(at.evaluate, parameter)]


def _grows(value: Callable[[dict[str, float]], float], parameter: str) -> bool:
    try:
        return value({parameter: 1e12}) > 1e5 * value({parameter: 1e6}) > 0
    except RBDError:
        return False


class _Varied:
    """The study at a point. An infinite time of replacement is a model without that replacement."""

    def __init__(self, study: Study, parameters: Sequence[str]) -> None:
        self._parameters = parameters
        self._study = study.with_parameters(dict.fromkeys(parameters))
        if study.accepted_error:
            self._study = self._study.varied(time_limit=study.time_limit * SHARE_FOR_A_TRIAL)
        self._last = self._study

    def __call__(self, point: Point) -> Study:
        values = {name: None if one == math.inf else one for name, one in zip(self._parameters, point, strict=True)}
        self._last = study = self._last.with_parameters(values)  # the last has the solved structure
        blocks = dict(study.model.blocks)
        dropped = [block for name, one in values.items() if one is None for block in _replaced_by(study.model, name)]
        for name in dropped:
            keys = {key: value for key, value in blocks[name].keys.items() if key != "replace"}
            blocks[name] = replace(blocks[name], keys=keys, replace=None)
        return study.with_model(replace(study.model, blocks=blocks)) if dropped else study


def _first_point(
    study: Study, parameters: Sequence[str], dimensions: Sequence[Dimension], trials: ScoredTrials
) -> Point:
    """The present values, or any that the model takes."""
    axes = [Axis(one.whole) for one in dimensions]
    marks = [[axis.value(rank) for rank in axis.landmarks()] for axis in axes]
    given = [study.values.get(name) for name in parameters]
    choices = [
        some if one is None else [axis.value(axis.rank(one))]
        for one, some, axis in zip(given, marks, axes, strict=True)
    ]
    alike = (tuple(some[min(place, len(some) - 1)] for some in choices) for place in range(max(map(len, choices))))
    for point in islice(chain(alike, product(*choices), product(*marks)), _MOST_FIRST_TRIES):
        if trials.score(point):
            return point
    raise trials.refusal or InputError(f"{trials.queries[0]} is undefined for every value that was tried")


class _Wording:
    """The end of a search as a Solution, or as the error that says why there is none."""

    def __init__(self, study: Study, parameters: Sequence[str], trials: ScoredTrials, search: CoordinateSearch) -> None:
        self._study, self._parameters, self._trials, self._search = study, parameters, trials, search
        self._objective, self._targets = trials.objective, trials.targets
        self._best, self._readings = search.best, trials.readings[search.best]
        self._ends: Sequence[End] = search.ends if trials.objective else [""] * len(parameters)
        lives = any(not query.measure.repaired and not query.with_repair for query in trials.queries)
        self._ignored = ignored_repair(study.model) if lives else ()

    def solution(self) -> Solution:
        unit, objective = self._study.model.time_unit, self._objective
        met = [
            TargetReading.at(target, reading, unit)
            for target, reading in zip(self._targets, self._readings[bool(objective) :], strict=True)
        ]
        self._check()
        values = dict(zip(self._parameters, map(self._reported, range(len(self._best))), strict=True))
        kind = weakest(one.kind for one in self._readings)
        first = values[self._parameters[0]]
        blurred = kind != "exact" and objective and len(values) == 1
        return Solution.of(
            parameter=self._parameters[0],
            value=Estimate(first, self._undecided(first), kind) if blurred else first,
            bound=None,
            target=", ".join(target.text for target in self._targets) or None,
            achieved=self._readings[0],
            _achieved=f"{self._trials.queries[0]} = {self._shown(self._readings[0])}",
            notes=(*self._notes(), *self._trials.notes[self._best], *self._ignored),
            exact=kind == "exact",
            values=values,
            objective=objective and f"{'maximize' if self._trials.sign < 0 else 'minimize'} {objective}",
            targets=tuple(met),
        )

    def _shown(self, reading: Estimate, place: int = 0) -> str:
        return self._trials.queries[place].shown(reading, self._study.model.time_unit)

    def _check(self) -> None:
        score, queries = self._search.scores[self._best], self._trials.queries
        assert score
        if min(score.margins, default=0.0) < 0 or max(map(abs, score.gaps), default=0.0) > MET + score.blur:
            where = ", ".join(f"{name} = {number(one)}" for name, one in zip(self._parameters, self._best, strict=True))
            first = bool(self._objective)
            there = (f"{queries[at]} = {self._shown(one, at)}" for at, one in enumerate(self._readings) if at >= first)
            cause = f"no values were found that meet the targets: the nearest is {' and '.join(there)}, at {where}"
            if not self._search.finished:
                raise LimitError(f"the time ran out, and {cause}; raise {Option('time_limit')}")
            raise InputError(cause, "; ".join(("ease a target, or start from other values", *self._ignored)))
        for name, end in zip(self._parameters, self._ends, strict=True):
            if end == "flat" and len(self._parameters) == 1 and not self._trials.limits and not score.blur:
                cause = f"{self._objective} is {self._shown(self._readings[0])} whatever the value of '{name}'"
                raise InputError(cause, "; ".join(self._ignored) or "solve for another parameter")

    def _reported(self, place: int) -> float:
        value, end = self._best[place], self._ends[place]
        if end == "grows" and (not isinstance(value, int) or abs(log_of(self._readings[0])) > 700):
            return math.copysign(math.inf, value)
        return 0.0 if end == "shrinks" else value

    def _undecided(self, value: float) -> tuple[float, float]:
        """Between the nearest values on either side that are worse beyond doubt."""
        best, scores = self._search.scores[self._best], self._search.scores.items()
        assert best
        worse = [point[0] for point, one in scores if not one or one.height - one.blur > best.height + best.blur]
        step = isinstance(self._best[0], int)
        below = max((one + step for one in worse if one < self._best[0]), default=0 if value >= 0 else -math.inf)
        return below, min((one - step for one in worse if one > self._best[0]), default=math.inf)

    def _notes(self) -> Iterator[str]:
        score = self._search.scores[self._best]
        assert score
        for place, name in enumerate(self._parameters):
            yield from self._about(place, name, bool(score.blur))
        if not self._search.finished:
            yield f"the time ran out, so these are the best values so far; {Option('time_limit')} gives it longer"
        if self._objective and score.blur:
            yield "values were ranked by measures that have an error, so one within that error may be better"
        if not self._objective and score.blur:
            yield "the targets are met within the errors of their measures, and the values are no surer than that"
        for target, reading in zip(self._targets, self._readings[1:], strict=False) if self._objective else ():
            if target.margins(reading)[0] < -2 * TIE and target.relation:
                yield f"'{target.text}' lies within its measure's error; a smaller {Option('tolerance')} decides it"

    def _about(self, place: int, name: str, blurred: bool) -> Iterator[str]:
        value, end, objective = self._best[place], self._ends[place], self._objective
        blocks = brief(tuple(_replaced_by(self._study.model, name)))
        beside = [point for point in self._trials.limits if point[:place] == self._best[:place]]
        if value == math.inf:
            unless = " by more than the error" * blurred
            needed = " that meets the targets" * bool(self._targets)
            yield f"replacing {blocks} never pays: no value of '{name}'{needed} beats running to failure{unless}"
        elif end == "grows" and math.isfinite(self._reported(place)):
            yield f"a greater '{name}' does no harm, but gains nothing that shows in {objective}"
        elif end in ("grows", "shrinks"):
            way = "nears 0" if end == "shrinks" else f"{'falls' if value < 0 else 'grows'} without bound"
            yield f"there is no best value of '{name}': {objective} keeps improving as it {way}"
        elif end == "flat":
            yield f"'{name}' makes no difference to {objective}{' beyond its error' * blurred}"
        elif end == "edge" and beside:
            limit = self._trials.limits[min(beside, key=lambda point: abs(point[place] - value))]
            yield f"a better value of '{name}' may lie beyond this one, where {limit}"
        elif end == "edge":
            yield f"'{name}' is at the end of the values that the model allows"
        elif objective and (
            never := self._trials.readings.get((*self._best[:place], math.inf, *self._best[place + 1 :]))
        ):
            yield f"if {blocks} ran to failure, {objective} would be {self._shown(never[0])}"
