"""What ``explain`` returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import sympy
from sympy import Expr

from rbd.measures.formulas.notation import SymPyNotation
from rbd.measures.formulas.typesetting import typeset
from rbd.records import Result

SYSTEM = "system"


class Given(NamedTuple):
    """The state of a special element in one of its two simpler systems."""

    name: str
    works: bool


@dataclass(frozen=True)
class Quantity:
    """The reliability of something: its symbol, its formula where that is short, and its value at each time."""

    name: str
    symbol: sympy.Symbol
    expression: Expr | None
    values: tuple[float, ...]
    unreliabilities: tuple[float, ...]

    @property
    def formula(self) -> str | None:
        """The expression as text that SymPy reads."""
        return None if self.expression is None else typeset(self.expression, SymPyNotation())


@dataclass(frozen=True)
class Element(Quantity):
    """Blocks with one description, or a common-cause shock. The formula is in time."""

    names: tuple[str, ...]
    symbols: tuple[sympy.Symbol, ...]
    law: str


@dataclass(frozen=True)
class QuasiElement(Quantity):
    """One step: a group that counts from here on as one element. The formula is in the symbols of its members.

    ``rule`` is series, parallel, k_of_n, standby, pivot, diagram or enumerate. The members of a pivot are the special
    element, the system with it working, and the system with it failed. ``index`` is the step's number in the Plan.
    """

    rule: str
    members: tuple[str, ...]
    counts: tuple[int, ...]
    index: int
    sentence: str
    need: int | None = None
    given: tuple[Given, ...] = ()


class State(NamedTuple):
    """One way for the system to work: which elements do, and how likely that is at each time."""

    works: tuple[bool, ...]
    values: tuple[float, ...]


@dataclass(frozen=True)
class Explanation(Result):
    """The steps of a solution, each after those it uses; the last is the whole system.

    ``times`` is empty where a missing value leaves no numbers, and holds one None for a model without time.
    ``str()`` gives it as text; ``markdown()``, ``latex()`` and ``to_dict()`` in the other forms.
    """

    title: str
    summary: str
    time_unit: str
    times: tuple[float | None, ...]
    parameters: Mapping[str, float]
    elements: tuple[Element, ...]
    steps: tuple[QuasiElement, ...]
    method: str
    states: tuple[State, ...] = ()
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self._rendered("text")

    def markdown(self) -> str:
        return self._rendered("markdown")

    def latex(self) -> str:
        """A whole document."""
        return self._rendered("latex")

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def _rendered(self, form: str) -> str:
        from rbd.presentation.explain.narrative import narrative
        from rbd.presentation.explain.renderings import RENDERINGS

        return RENDERINGS[form](narrative(self))

    def to_dict(self) -> dict[str, object]:
        """What ``--json`` prints."""
        everyone = self.steps[-1].members
        return {
            "times": list(self.times),
            "elements": [_quantity(element) | {"law": element.law} for element in self._single_elements()],
            "steps": [_step(step) for step in self.steps],
            "states": [
                {"working": [name for name, up in zip(everyone, works, strict=True) if up], "values": list(values)}
                for works, values in self.states
            ],
            "method": self.method,
            "notes": list(self.notes),
        }

    def _single_elements(self) -> list[Element]:
        return [
            replace(element, name=name, symbol=symbol)
            for element in self.elements
            for name, symbol in zip(element.names, element.symbols, strict=True)
        ]

    def tables(self) -> list[str]:
        return [str(self)]

    def records(self) -> Iterator[dict[str, object]]:
        """A row for each element and quasi-element at each time."""
        for one in (*self._single_elements(), *self.steps):
            for t, value in zip(self.times, one.values, strict=False):
                yield {"name": one.name, "t": t, "reliability": value}


def _quantity(quantity: Quantity) -> dict[str, object]:
    return {
        "name": quantity.name,
        "symbol": quantity.symbol.name,
        "formula": quantity.formula,
        "values": list(quantity.values),
        "unreliabilities": list(quantity.unreliabilities),
    }


def _step(step: QuasiElement) -> dict[str, object]:
    group = {"rule": step.rule, "name": step.name, "members": list(step.members), "counts": list(step.counts)}
    return group | {"need": step.need, "given": [given._asdict() for given in step.given]} | _quantity(step)
