"""The same model in another time unit, so that whatever is worked out from it or drawn of it is in that unit.

The model's keys are read once more, while the parser notes what each value measures. So a new key is converted if only
it is read as a time or as a rate. So is a parameter that plainly is one; any other keeps its value, and the
conversion stands where it is used.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from rbd.errors import InputError, Mistake, located, nearest
from rbd.expressions import HOURS_IN, Expression, Kind, Scope, parse_value
from rbd.expressions.dimensions import power_of
from rbd.expressions.parser import Reading, readings_noted
from rbd.expressions.program import TIME
from rbd.expressions.text import text_of
from rbd.expressions.units import POWER_OF_TIME, hours_in
from rbd.io.documents.fitted_laws import with_fits_of
from rbd.io.documents.spelling import Spelling
from rbd.laws.uncertain import POWERS as UNCERTAIN_POWERS
from rbd.laws.uncertain import Uncertain
from rbd.model.build import build_model
from rbd.model.model import Model, StateGraph
from rbd.model.parameters import in_order
from rbd.model.uncertain import uncertain_parameters

_POWERS = {"hazard": -1, "density": -1, "reliability": 0}
"""The power of time of each law that is an expression in t."""


def in_time_unit(model: Model, unit: str) -> Model:
    """The model with every time and rate converted to the unit."""
    if unit == model.time_unit:
        return model
    _check_convertible(model, unit)
    spelling = Spelling(model)
    spelling.renamed = {}
    sections = spelling.sections({name: spelling.keys(name) for name in model.blocks})
    sections.pop("junctions", None)
    graphs = {"graph": None if model.phases else model.graph, "subsystems": dict(model.subsystems)}
    for keys, phase in zip(sections.get("phases", ()), model.phases, strict=True):
        keys["graph"] = phase.graph
    document = _with_own_texts(sections, {})
    with readings_noted() as readings:
        build_model(document | graphs, model.file)
    converter = _Converter(model, unit, readings)
    rebuilt = build_model(converter.document(document) | graphs | {"time_unit": unit}, model.file)
    rebuilt = with_fits_of(model, rebuilt)
    kept = ", ".join(sorted(converter.kept))
    note = Mistake(f"these parameters keep the values that they have with times in {model.time_unit}: {kept}")
    return replace(rebuilt, warnings=(*model.warnings, note) if kept else model.warnings)


def _check_convertible(model: Model, unit: str) -> None:
    if unit not in HOURS_IN:
        hint = nearest(unit, HOURS_IN) or "the units are s, min, h, d, week, month and y"
        raise InputError(f"'{unit}' is no unit of time", hint)
    if model.time_unit not in HOURS_IN:
        raise InputError(f"the model's time unit '{model.time_unit}' cannot be converted to '{unit}'", "leave it so")
    if value := next((one for one in _graph_values(model) if one.has_unit), None):
        raise InputError(f"'{value}' has a unit inside the graph", "make a parameter of it", value.line)


def _graph_values(model: Model) -> Iterator[Expression]:
    """Counts and the settings of functions and voters, which stay as they are."""
    for graph in model.graphs:
        for item in (*graph.items, *graph.nodes.values()):
            if not isinstance(item, str):
                yield from (value for value in vars(item).values() if isinstance(value, Expression))


def _parameter_powers(model: Model, readings: list[Reading]) -> dict[str, int]:
    """The power of time of each parameter that shows it: by a unit in its value, or as the whole of another value."""
    powers = {name: 0 for value in _graph_values(model) for name in value.parameters}
    powers |= {name: 0 for name, law in uncertain_parameters(model).items() if law.law == "beta"}  # it has no scale
    scope = Scope(frozenset(model.parameters), model.time_unit)
    for _, kind, expression in readings:
        if kind != "any":
            _infer(expression, POWER_OF_TIME[kind], powers)
    for name in reversed(in_order(model.parameters)):
        if isinstance(law := model.parameters[name], Uncertain):
            like = [one for key, values in law.keys if UNCERTAIN_POWERS.get(key) == 1 for one in values]
        else:
            like = [law] if law else []
        for value in like:
            if value.has_unit and len(kinds := _kinds_of(value.text, scope)) == 1:
                powers.setdefault(name, POWER_OF_TIME[kinds[0]])
            if name in powers:
                _infer(value, powers[name], powers)
    return powers


def _infer(expression: Expression, power: int, powers: dict[str, int]) -> None:
    match expression.program:
        case (("name", name),):
            powers.setdefault(name, power)
        case (("number", "1"), ("name", name), ("/", _)):
            powers.setdefault(name, -power)


def _kinds_of(text: str, scope: Scope) -> list[Kind]:
    kinds: list[Kind] = []
    for kind in ("number", "time", "rate"):
        with suppress(InputError):
            parse_value(text, scope, kind)
            kinds.append(kind)
    return kinds


def _is_short(value: float) -> bool:
    return len(Decimal(repr(value)).normalize().as_tuple().digits) <= 12


def _with_own_texts(value: Any, seen: dict[int, Any]) -> Any:
    """A copy in which each text is an object of its own, and shared mappings stay shared."""
    if isinstance(value, dict):
        if id(value) not in seen:
            seen[id(value)] = {key: _with_own_texts(inner, seen) for key, inner in value.items()}
        return seen[id(value)]
    if isinstance(value, list):
        return [_with_own_texts(inner, seen) for inner in value]
    return located(value, None) if isinstance(value, str) else value


class _Converter:
    def __init__(self, model: Model, unit: str, readings: list[Reading]) -> None:
        self.model = model
        self.scope = Scope(frozenset(model.parameters), unit)
        self.length = hours_in(unit) / hours_in(model.time_unit)
        """Of the new unit, in the old."""
        self.readings = {id(reading.written): reading for reading in readings}
        self.powers = _parameter_powers(model, readings)
        self.old_values = {name: self._times_length(name, power) for name, power in self.powers.items() if power}
        """What each converted parameter was, and what the time was."""
        self.old_values[TIME] = self._times_length(TIME, 1)
        self.kept: set[str] = set()
        """The parameters in times and rates whose own power of time is not known."""
        self.unconverted = {
            expression.text for _, kind, expression in readings if kind in ("time", "rate") and expression.constant != 0
        }
        self.done: dict[int, dict[str, Any]] = {}

    def document(self, document: dict[str, Any]) -> dict[str, Any]:
        converted = {key: self._keys(value, key) for key, value in document.items() if key != "parameters"}
        converted["parameters"] = {
            name: value and self._parameter(self.model.parameters[name], self.powers.get(name, 0))
            for name, value in document.get("parameters", {}).items()
        }
        for name, description in self.model.blocks.items():
            if isinstance(graph := description.life, StateGraph):
                converted["blocks"][name]["states"]["transitions"] = [
                    f'"{tail}" -> "{head}": {self._scaled(rate, -1)}' for tail, head, rate in graph.transitions
                ]
                self.unconverted -= {rate.text for _, _, rate in graph.transitions}
        if self.unconverted:  # its reader took it out of a longer text
            raise InputError(
                f"'{min(self.unconverted)}' cannot be converted to another time unit", "keep the model's own"
            )
        return converted

    def _parameter(self, value: Expression | None, power: int) -> object:
        assert value
        if not isinstance(value, Uncertain):
            return self._scaled(value, power)
        keys: dict[str, object] = dict(value.written)
        for key, values in value.keys:
            texts = [self._scaled(one, power * UNCERTAIN_POWERS.get(key, 0)) for one in values]
            text = f"{texts[0]} - {power} * log({self.length})" if key == "mu" and power else texts[0]
            keys[key] = texts if isinstance(keys[key], list) else text
        return keys

    def _keys(self, value: Any, key: str, beside: Mapping[str, Any] | None = None) -> Any:
        if isinstance(value, dict):
            if id(value) not in self.done:
                self.done[id(value)] = {name: self._keys(one, name, value) for name, one in value.items()}
            return self.done[id(value)]
        if isinstance(value, list):
            return [self._keys(one, key) for one in value]
        if (reading := self.readings.get(id(value))) is None:
            return value
        return self._value(key, reading, beside or {})

    def _value(self, key: str, reading: Reading, beside: Mapping[str, Any]) -> str:
        expression = reading.expression
        self.unconverted.discard(expression.text)
        if key in _POWERS:
            return self._times_length(self._old(expression), -_POWERS[key])
        if key == "mu":
            return f"{self._old(expression)} - log({self.length})"
        if key == "coefficient":
            shape = self._old(self.readings[id(beside["shape"])].expression)
            return f"({self._old(expression)}) * ({self.length}) ^ ({shape})"
        if reading.kind == "any":
            raise InputError(f"'{key}' cannot be converted to another time unit", "keep the model's own")
        return self._scaled(expression, POWER_OF_TIME[reading.kind])

    def _scaled(self, expression: Expression, power: int) -> str:
        """A value that measures this power of time, as plainly as is exact."""
        if power_of(expression.program, self.powers) == power:
            return expression.text
        general = self._times_length(self._old(expression), -power)
        if expression.constant is None or not power:
            return general
        value = parse_value(general, self.scope).evaluate({})
        if _is_short(value) or (len(expression.program) == 1 and not _is_short(expression.constant)):
            return repr(value).removesuffix(".0")
        with_unit = f"{expression.text}{' ' if power > 0 else '/'}{self.model.time_unit}"
        for text in (expression.text, with_unit):
            with suppress(InputError):
                if math.isclose(parse_value(text, self.scope, "any").constant or 0.0, value, rel_tol=1e-15):
                    return text
        return general

    def _old(self, expression: Expression) -> str:
        """Text that has, in the new model, the value that the expression had."""
        self.kept |= expression.parameters - self.powers.keys()
        return text_of(expression.program, self.old_values)

    def _times_length(self, text: str, power: int) -> str:
        factor: Fraction = self.length**power
        enclosed = text if re.fullmatch(r"[\w.]+", text) or not power else f"({text})"
        above = enclosed if factor.numerator == 1 else f"{factor.numerator} * {enclosed}"
        return above if factor.denominator == 1 else f"{above} / {factor.denominator}"
