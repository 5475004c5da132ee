"""Named parameters: reading them, changing them, and working out their values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from rbd.errors import InputError, Mistakes, line_of, nearest
from rbd.expressions import RESERVED, Expression, Scope, parse_value
from rbd.expressions.samples import Array, Samples, parameters_in
from rbd.laws.uncertain import read_uncertain
from rbd.model.block_table import is_tabled
from rbd.model.common_cause import check_sum, written_factors
from rbd.model.maintenance import check_replacement, maintenance_settings
from rbd.model.model import Model, StateGraph
from rbd.model.policies import policy_settings
from rbd.model.proof_tests import check_duration, settings_of
from rbd.model.ranges import value_in_range
from rbd.model.shapes import as_list
from rbd.model.state_graphs import check_starts

Parameters = Mapping[str, Expression | None]


def read_parameters(raw: Mapping[str, object], scope: Scope, mistakes: Mistakes) -> dict[str, Expression | None]:
    """Each parameter's expression, or None for one that stays a symbol."""
    parameters: dict[str, Expression | None] = dict.fromkeys(map(str, raw))
    for name, value in raw.items():
        with mistakes.at(line_of(name), f"parameter '{name}'"):
            if name in RESERVED:
                raise InputError(f"the name is reserved, as are all of {', '.join(sorted(RESERVED))}", "choose another")
            if name[:1].isdigit():
                raise InputError("the name would be read as a number", "start it with a letter")
            if value is not None:
                parameters[name] = _read_value(value, scope)
    with mistakes.at():
        in_order(parameters)
    return parameters


def _read_value(raw: object, scope: Scope) -> Expression:
    return read_uncertain(raw, scope) if isinstance(raw, Mapping) else parse_value(raw, scope, "any")


def in_order(parameters: Parameters) -> list[str]:
    """The names, each after those that its value uses."""
    uses = {name: sorted(value.parameters) if value else [] for name, value in parameters.items()}
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        raise InputError(
            f"parameter '{circle[0]}' is defined by itself: {' -> '.join(circle)}",
            "give one of them a number",
            line_of(*(parameters[name] for name in circle)),
        ) from None


def parameter_values(model: Model) -> dict[str, float]:
    """The value of every parameter that has one. Raises InputError if they put a setting out of its range."""
    mistakes = Mistakes(model.file)
    values = dict(_worked_out(model, {}, mistakes).fixed)
    _check_values(model, values, mistakes)
    return values


def parameter_samples(model: Model, columns: Mapping[str, Array]) -> Samples:
    """The same for many values of some parameters, with a column too for each that is worked out from those."""
    mistakes = Mistakes(model.file)
    samples = _worked_out(model, columns, mistakes)
    mistakes.raise_if_any()
    for element, key, expression in settings_in(model):
        used = expression.parameters
        if samples.varies(used) and samples.has(used):
            with mistakes.at(element=element):
                values = samples.evaluate(expression)
                broken = np.flatnonzero(values % 1)[:1]  # a range is an interval, or its whole numbers
                for row in samples.rows(used, np.array([values.argmin(), values.argmax(), *broken])):
                    value_in_range(key, expression, row)
    mistakes.raise_if_any()
    graphs = [one.life.starts for one in model.blocks.values() if isinstance(one.life, StateGraph)]
    calendars = [(one.tests, one.replace) for one in model.blocks.values() if one.tests or one.replace]
    together = parameters_in(graphs, calendars, [cause for cause in model.common_causes if cause.by_subsets])
    for sample in samples.distinct(together)[0].tolist() if samples.varies(together) else ():
        _check_values(model, samples.row(sample), mistakes)
    return samples


def _worked_out(model: Model, columns: Mapping[str, Array], mistakes: Mistakes) -> Samples:
    fixed: dict[str, float] = {}
    varying = dict(columns)
    samples = Samples(fixed, varying, max(map(len, columns.values()), default=1))
    given = {name: value for name, value in model.parameters.items() if value and name not in columns}
    for name in in_order(given):
        if name in given and samples.has(given[name].parameters):
            with mistakes.at(element=f"parameter '{name}'"):
                if samples.varies(given[name].parameters):
                    varying[name] = samples.evaluate(given[name])
                else:
                    fixed[name] = given[name].evaluate(fixed)
    return samples


def _check_values(model: Model, values: Mapping[str, float], mistakes: Mistakes) -> None:
    for element, key, expression in settings_in(model) if values else ():
        if expression.parameters and expression.parameters <= values.keys():
            with mistakes.at(element=element):
                value_in_range(key, expression, values)
    mistakes.raise_if_any()
    for name, description in model.blocks.items() if values else ():
        for test in description.tests:
            with mistakes.at(element=f"block '{name}'"):
                check_duration(test, values)
        if description.replace:
            with mistakes.at(element=f"block '{name}'"):
                check_replacement(description.replace, values)
        if isinstance(description.life, StateGraph):
            with mistakes.at(element=f"block '{name}'"):
                check_starts(description.life, values)
    for cause in model.common_causes:
        with mistakes.at(element="common_cause"):
            check_sum(cause, values)
    mistakes.raise_if_any()


def settings_in(model: Model) -> Iterator[tuple[str, str, Expression]]:
    """Each plain value that has a range: where it stands, its key, and itself."""
    for name, description in model.blocks.items():
        for key, expression in () if is_tabled(description) else description.settings:
            yield f"block '{name}'", key, expression
        if description.replace or description.stock:
            yield from ((f"block '{name}'", *setting) for setting in maintenance_settings(description))
        for test in description.tests:
            yield from ((f"block '{name}'", *setting) for setting in settings_of(test))
        if isinstance(description.life, StateGraph):
            yield from ((f"block '{name}'", "transition rate", one.rate) for one in description.life.transitions)
    yield from policy_settings(model)
    for phase in model.phases:
        yield f"phase '{phase.name}'", "the duration", phase.duration
        yield from ((f"phase '{phase.name}'", "factor", factor) for factor in phase.factors.values())
    for key, factors in (written for cause in model.common_causes for written in written_factors(cause)):
        yield from (("common_cause", key, factor) for factor in as_list(factors))


def with_values(model: Model, changes: Mapping[str, object]) -> Model:
    """The model with other values, numbers or text, for some parameters. None makes one a symbol again."""
    mistakes = Mistakes(model.file)
    scope = Scope(frozenset(model.parameters), model.time_unit)
    parameters = dict(model.parameters)
    for name, value in changes.items():
        if name not in parameters:
            hint = nearest(name, parameters) or "declare it under 'parameters', and use it in place of a number"
            mistakes.add(f"there is no parameter '{name}'", hint)
            continue
        with mistakes.at(element=f"parameter '{name}'"):
            parameters[name] = None if value is None else _read_value(value, scope)
    with mistakes.at():
        in_order({name: value for name, value in parameters.items() if value})
    mistakes.raise_if_any()
    return replace(model, parameters=parameters)
