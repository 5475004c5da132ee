"""What an explanation is made of: elements, the steps that join them, and their values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy import Expr

from rbd.measures.formulas.notation import SymPyNotation
from rbd.measures.formulas.typesetting import typeset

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
    """Blocks with one description, or a common-cause event. The formula is in time."""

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
class Working:
    """The fields of an Explanation."""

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
