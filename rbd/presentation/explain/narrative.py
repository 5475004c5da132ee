"""An Explanation as headings, paragraphs, equations and tables, whatever they are then written in."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sympy import Expr

from rbd.display import MOST_IN_WORDS, Table, listed, number, probability
from rbd.measures.formulas.notation import Notation
from rbd.measures.formulas.typesetting import typeset
from rbd.presentation.explain.quantities import SYSTEM, Element, Quantity, QuasiElement, Working
from rbd.structure.symbolic.sheet import size

TABLE_DIGITS = 4
ROOM_FOR_NUMBERS = 76
LONGEST_WITH_NUMBERS = 40


class Heading(NamedTuple):
    words: str
    level: int


class Paragraph(NamedTuple):
    words: str


class Equation(NamedTuple):
    """Equal things in a row: each an expression, and the figures to show in place of its symbols."""

    sides: Sequence[tuple[Expr, Mapping[Expr, str]]]

    def written(self, notation: Notation) -> list[str]:
        """The sides in a notation, but none that only repeats the one before."""
        return list(dict.fromkeys(typeset(side, notation, figures) for side, figures in self.sides))


Passage = Heading | Paragraph | Equation | Table


def narrative(explanation: Working) -> Iterator[Passage]:
    """The whole worked solution. Numbers go into the formulas if there is just one time to take them at."""
    at = 0 if len(explanation.times) == 1 else None
    yield Heading(explanation.title, 1)
    yield Paragraph(explanation.summary + ("" if at is None else time_phrase(explanation, at)))
    yield Heading("Elements", 2)
    if explanation.parameters:
        values = [f"{name} = {number(value)}" for name, value in explanation.parameters.items()]
        yield Paragraph(f"Parameters: {listed(values)}.")
    for element in explanation.elements:
        yield Paragraph(f"{listed(element.names)}: {element.law}")
        if element.expression != element.symbol or at is not None:
            yield element_equation(element, at)
    yield Heading("Steps", 2)
    for count, step in enumerate(explanation.steps, 1):
        yield Paragraph(f"Step {count}. {step_title(step)}. {step.sentence}")
        if step.rule == "enumerate":
            yield _state_table(explanation, at)
        if equation := step_equation(explanation, step, at):
            yield equation
    if explanation.times:
        yield Heading("Reliability over time" if at is None else "Results", 2)
        yield from value_tables(explanation)


def time_phrase(explanation: Working, at: int) -> str:
    time = explanation.times[at]
    return "" if time is None else f" The numbers are for t = {number(time)} {explanation.time_unit}."


def step_title(step: QuasiElement) -> str:
    """``Quasi-element G, with F working``."""
    if step.name == SYSTEM and step.symbol.name == "P":
        return "The system"
    given = [f"{name} {'working' if works else 'failed'}" for name, works in step.given]
    return f"Quasi-element {step.name}" + (f", with {listed(given)}" if given else "")


def element_equation(element: Element, at: int | None) -> Equation:
    symbols = element.symbols if len(element.symbols) <= MOST_IN_WORDS else element.symbols[:1]
    sides = [*symbols, *([] if element.expression is None else [element.expression])]
    return Equation([*((side, {}) for side in sides), *_result(element, at)])


def step_equation(explanation: Working, step: QuasiElement, at: int | None) -> Equation | None:
    """The symbol, the formula, the formula with its numbers, and the value; as many of these as there are."""
    sides: list[tuple[Expr, Mapping[Expr, str]]] = [(step.symbol, {})]
    if step.expression is not None:
        sides.append((step.expression, {}))
        used, figures = step.expression.free_symbols, {} if at is None else _figures(explanation, at)
        if step.rule != "standby" and size(step.expression) <= LONGEST_WITH_NUMBERS and used <= figures.keys():
            sides.append((step.expression, figures))
    sides += _result(step, at)
    return Equation(sides) if len(sides) > 1 else None


def value_tables(explanation: Working, room: int = ROOM_FOR_NUMBERS) -> Iterator[Table]:
    """Every element, quasi-element and the system, a row each; in tables whose numbers take about ``room`` signs."""
    rows = [(listed(element.names), element) for element in explanation.elements]
    quantities: list[tuple[str, Quantity]] = [*rows, *((step.name, step) for step in explanation.steps)]
    if len(explanation.times) == 1:
        cells = [(name, _shown(one, 0), probability(one.unreliabilities[0], one.values[0])) for name, one in quantities]
        yield Table(("Element", "Reliability", "Unreliability"), cells, text_columns=1)
        return
    names = (f"t, {explanation.time_unit}", *(name for name, _ in quantities))
    columns = [
        (number(time), *(_shown(one, at, TABLE_DIGITS) for _, one in quantities))
        for at, time in enumerate(explanation.times)
    ]
    tables = math.ceil(sum(2 + max(map(len, column)) for column in columns) / room)
    across = math.ceil(len(columns) / tables)
    for start in range(0, len(columns), across):
        header, *body = zip(names, *columns[start : start + across], strict=True)
        yield Table(header, body, text_columns=1)


def _shown(quantity: Quantity, at: int, digits: int = 6) -> str:
    return probability(quantity.values[at], quantity.unreliabilities[at], digits)


def _result(quantity: Quantity, at: int | None) -> list[tuple[Expr, Mapping[Expr, str]]]:
    if at is None:
        return []
    one, minus, rest = _shown(quantity, at).partition(" - ")
    return [(1 - quantity.symbol, {quantity.symbol: rest}) if minus else (quantity.symbol, {quantity.symbol: one})]


def _figures(explanation: Working, at: int) -> dict[Expr, str]:
    """The value of each symbol, unless it is too near 1 to write as a decimal."""
    figures = {symbol: _shown(element, at) for element in explanation.elements for symbol in element.symbols}
    figures |= {step.symbol: _shown(step, at) for step in explanation.steps}
    return {symbol: text for symbol, text in figures.items() if " " not in text}


def _state_table(explanation: Working, at: int | None) -> Table:
    header = ("State", *explanation.steps[-1].members, *(() if at is None else ("Probability",)))
    rows = [
        (str(count), *("+" if up else "-" for up in works), *(() if at is None else (probability(values[at]),)))
        for count, (works, values) in enumerate(explanation.states, 1)
    ]
    return Table(header, rows, "Working states (+ works, - has failed)")
