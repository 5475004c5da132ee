"""What a section is made of, beside tables. The template has a macro for each, and escapes all that is not Markup."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from markupsafe import Markup

from rbd.display import Table
from rbd.measures.formulas.mathml import math_elements
from rbd.presentation.lettering import superscript


class Words(NamedTuple):
    text: str


class Remark(NamedTuple):
    """Small print: a caveat, or what is left out."""

    text: str


class Points(NamedTuple):
    items: Sequence[str]


class Tile(NamedTuple):
    """A headline number. The slider changes one that has a ``key``, which names its row of readings."""

    label: str
    value: str
    key: str = ""


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


class Illustration(NamedTuple):
    svg: Markup
    caption: str


class Formula(NamedTuple):
    """Equal things in a row, each in MathML."""

    sides: Sequence[Markup]


class Step(NamedTuple):
    title: str
    sentence: str
    svg: Markup | None
    formula: Formula | None


class LiveDiagram(NamedTuple):
    """The diagram with its colour legend, and the data for the slider and for pointing at a block."""

    svg: Markup
    caption: str
    ramp: Sequence[str]
    ticks: Sequence[tuple[float, str]]
    data: dict[str, object]


Part = Words | Remark | Points | Tiles | Illustration | Formula | Step | LiveDiagram | Table


def formula_of(sides: Iterable[str]) -> Formula:
    """From sides in the MathML notation, which has escaped the names in them."""
    first, *others = sides
    return Formula(
        [Markup(math_elements(side)) for side in (first, *(f'<mo form="infix">=</mo>{one}' for one in others))]
    )


def typographic(figures: str) -> str:
    """Numbers as they are set in print. It is not for names, which may look like numbers.

    >>> typographic("4.8e-06 /h"), typographic("1 - 2e-18")
    ('4.8×10⁻⁶ /h', '1 − 2×10⁻¹⁸')
    """
    return re.sub(r"(?<=\d)e([-+]\d+)", lambda power: f"×10{superscript(int(power[1]))}", figures).replace(" - ", " − ")


def remarks(notes: Iterable[str]) -> list[Remark]:
    """Notes, which are written to follow ``note:``, as sentences."""
    return [Remark(f"{note[:1].upper()}{note[1:]}.") for note in notes]
