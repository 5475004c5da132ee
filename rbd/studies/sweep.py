"""Any measures of the catalogue over a grid of parameter values."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np

from rbd.display import Table, brief, first_of, number
from rbd.errors import InputError, LimitError, nearest
from rbd.estimates import weakest
from rbd.expressions import Scope, parse_value
from rbd.expressions.program import TIME
from rbd.expressions.samples import parameters_in
from rbd.laws.law import Array
from rbd.measures.batch import Readings, read_samples
from rbd.measures.catalogue import MEASURES, Query, add_notes, has_down_time, is_safety_function, is_timed
from rbd.measures.reliability import ignored_repair
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.model.uncertain import uncertain_parameters
from rbd.records import Result
from rbd.remedies import Option, Shortfall
from rbd.routing.findings import ERROR_WORDS

MOST_POINTS = 1_000_000


@dataclass(frozen=True)
class Sweep(Result):
    """Measures over a grid of parameter values, as ``System.sweep`` gives them.

    Attributes
    ----------
    grid : dict of str to tuple of float
        The values of each parameter that is varied.
    measures : tuple of str
        The name of each measure's column. One that a parameter has too starts with ``system``.
    points : tuple of dict
        For each combination, the last parameter changing fastest: the parameters and the measures. A measure is None
        where it is undefined. One that is not exact has ``KEY_bounds`` (proven) or ``KEY_ci`` (95%) beside it.
    values : dict of str to numpy.ndarray
        Each measure again, with an axis for each parameter.
    exact : bool
    time_unit : str
    notes : tuple of str

    Examples
    --------
    >>> import rbd
    >>> pumps = rbd.loads("{parameters: {n: , p: }, blocks: {pump: {p: p}}, graph: parallel(n * pump)}")
    >>> pumps.sweep({"n": [1, 2], "p": [0.5, 0.75]}).values["reliability"].tolist()
    [[0.5, 0.75], [0.75, 0.9375]]
    """

    grid: dict[str, tuple[float, ...]]
    measures: tuple[str, ...]
    points: tuple[dict[str, Any], ...] = field(repr=False)
    values: dict[str, Array] = field(repr=False, compare=False, metadata={"json": False})
    exact: bool = True
    time_unit: str = "h"
    notes: tuple[str, ...] = ()
    readings: Sequence[tuple[Query, Readings]] = field(default=(), repr=False, compare=False, metadata={"json": False})

    def tables(self, most_rows: int | None = 200) -> list[Table]:
        """A row for each point, for people."""
        units = [query.measure.unit_in(self.time_unit) for query, _ in self.readings]
        names = [f"{name}, {self.time_unit}" if name == TIME else name for name in self.grid]
        names += [f"{name}, {unit}" if unit else name for name, unit in zip(self.measures, units, strict=True)]
        rows = [
            [*(number(point[name]) for name in self.grid), *(one.estimate(row).shown() for _, one in self.readings)]
            for row, point in enumerate(self.points[:most_rows])
        ]
        return [Table(names, rows, first_of(len(rows), len(self.points)))]

    def records(self) -> Iterable[object]:
        return self.points


def sweep(study: Study, vary: Mapping[str, Any], of: str | Iterable[str] | None, with_repair: bool = False) -> Sweep:
    """``t`` may stand among the parameters, and is then the time of the measures that name none."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("nothing is varied", f"give {Option('vary')} a parameter and its values")
    grid = {name: _axis(study, name, values) for name, values in vary.items()}
    if (size := math.prod(map(len, grid.values()))) > MOST_POINTS:
        raise LimitError(f"the grid has {size:,} points, more than {MOST_POINTS:,}; take longer steps")
    texts = [of] if isinstance(of, str) else list(of or [default_measure(study, TIME in grid)])
    asked = dict(_queries(text, study, grid.get(TIME), with_repair) for text in texts)
    if TIME in grid and not any(name in MEASURES and row[0].argument is not None for name, row in asked.items()):
        raise InputError("t is varied, but no measure is taken at t", "name one without a time, such as reliability")
    axes = {name: values for name, values in grid.items() if name != TIME}
    columns = dict(zip(axes, map(np.ravel, np.meshgrid(*axes.values(), indexing="ij")), strict=True))
    queries = list(dict.fromkeys(query for row in asked.values() for query in row))
    found = dict(zip(queries, read_samples(study, queries, columns), strict=True))
    readings = {
        f"system {name}" if name in grid else name: (row[0], _merged([found[query] for query in row], grid))
        for name, row in asked.items()
    }
    kind = weakest(one.kind for one in found.values())
    notes = [*_idle(study, axes), *([f"the values have {ERROR_WORDS[kind]}"] if kind != "exact" else [])]
    reached = max((one.relative_error for row in found.values() for one in row.inexact.values()), default=0.0)
    if reached > (study.accepted_error or math.inf):
        shared = f"they share what {Option('time_limit')} gives"
        notes.append(Shortfall(f"the tolerance was not reached at every point; {shared}"))
    if fixed := tuple(name for name in uncertain_parameters(study.model) if name not in grid):
        notes.append(f"each uncertain parameter that is not varied counts as its mean: {brief(fixed)}")
    if not all(query.measure.repaired or query.with_repair for query in queries):
        notes += ignored_repair(study.model)
    add_notes(notes, (note for one in found.values() for note in one.notes))
    shape = tuple(map(len, grid.values()))
    return Sweep(
        grid,
        tuple(readings),
        _points(grid, {name: one for name, (_, one) in readings.items()}),
        {name: one.value.reshape(shape) for name, (_, one) in readings.items()},
        kind == "exact",
        study.model.time_unit,
        tuple(notes),
        list(readings.values()),
    )


def default_measure(study: Study, at_times: bool = False) -> str:
    """The measure that says most about a model, if the user names none."""
    model = study.model
    if model.phases:
        return "reliability"
    if not at_times and is_safety_function(model):
        return "pfd_avg"
    if has_down_time(model):
        return "unavailability"
    return "mttf" if is_timed(model) and not at_times else "reliability"


def takes_time(text: str) -> str:
    """The name of the measure, if the text is no more than that and the measure can be taken at a time."""
    name = text.strip().lower().replace("-", "_")
    return name if name in MEASURES and MEASURES[name].argument in ("T", "optional T") else ""


def _axis(study: Study, name: str, values: Any) -> tuple[float, ...]:
    model = study.model
    if name != TIME and name not in model.parameters:
        hint = nearest(str(name), model.parameters) or "declare it under 'parameters', and use it in place of a number"
        raise InputError(f"there is no parameter '{name}'", hint)
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not listed:
        raise InputError(f"there are no values for '{name}'", "give at least one")
    if name == TIME:
        return tuple(as_times(listed, model.time_unit).ravel().tolist())
    try:
        return tuple(parse_value(value, Scope(time_unit=model.time_unit), "any").evaluate({}) for value in listed)
    except InputError as error:
        raise InputError(one.within(f"a value of '{name}'") for one in error.mistakes) from None


def _queries(text: str, study: Study, times: Sequence[float] | None, with_repair: bool) -> tuple[str, list[Query]]:
    """The name of a measure, and its query at each of the times."""
    if times and (name := takes_time(text)):
        return name, [Query(name, time, with_repair) for time in times]
    query = Query.parse(text, study.model.time_unit, with_repair)
    return str(query), [query] * len(times or [0])


def _merged(by_time: Sequence[Readings], grid: Mapping[str, Sequence[float]]) -> Readings:
    """The readings at each time as one, in the order of the points."""
    if TIME not in grid:
        return by_time[0]
    joined, shape = Readings.joined(by_time), [len(values) for name, values in grid.items() if name != TIME]
    order = np.moveaxis(np.arange(len(joined.value)).reshape(-1, *shape), 0, list(grid).index(TIME)).ravel()
    inexact = {point: joined.inexact[own] for point, own in enumerate(order.tolist()) if own in joined.inexact}
    return Readings(joined.value[order], joined.complement[order], inexact)


def _points(grid: Mapping[str, Sequence[float]], readings: Mapping[str, Readings]) -> tuple[dict[str, Any], ...]:
    points: list[dict[str, Any]] = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    for name, one in readings.items():
        for point, value in zip(points, one.band.known(), strict=True):
            point[name] = value
        for row, estimate in one.inexact.items():
            points[row][f"{name}_{estimate.kind}"] = estimate.low, estimate.high
    return tuple(points)


def _idle(study: Study, names: Iterable[str]) -> Iterator[str]:
    used = parameters_in(study.model)
    return (f"nothing in the model uses '{name}'" for name in names if name not in used)
