"""What a section is made of, beside tables. The template has a macro for each, and escapes all that is not Markup."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from markupsafe import Markup
from matplotlib.figure import Figure

from rbd.display import Table, percent
from rbd.errors import LimitError
from rbd.estimates import ErrorKind, Estimate
from rbd.measures.formulas.mathml import math_elements
from rbd.presentation.canvas import MUTED, figure_svg
from rbd.presentation.charts import Chart
from rbd.presentation.lettering import superscript
from rbd.presentation.plots import chart_figure
from rbd.routing.findings import ERROR_WORDS

CHART_WIDTH = 8.0


class Words(NamedTuple):
    text: str


class Remark(NamedTuple):
    """Small print: a caveat, or what is left out."""

    text: str


class Caveat(NamedTuple):
    """What a reader must not miss."""

    text: str


class Verdict(NamedTuple):
    """Whether the answer is exact: the kind of its error, a word for that, and what it means."""

    error: ErrorKind
    word: str
    text: str


class Points(NamedTuple):
    items: Sequence[str]
    title: str
    bullets: bool = True


class Bar(NamedTuple):
    label: str
    share: float
    text: str

    @classmethod
    def of(cls, label: str, share: Estimate) -> Bar:
        """
        >>> Bar.of("pump", Estimate(0.9962)).text, Bar.of("pump", Estimate.between(0.031, 0.047)).text
        ('over 99%', '3.1% to 4.7%')
        """
        ends = (max(end, 0.0) for end in (share.low, share.high))
        texts = ("over 99%" if 0.99 < x < 1 else f"{x:.0%}" if x >= 0.1 else percent(x, 2) for x in ends)
        return cls(label, min(max(share.value, 0.0), 1.0), " to ".join(dict.fromkeys(texts)))


class Bars(NamedTuple):
    title: str
    bars: Sequence[Bar]
    meaning: str


class Beside(NamedTuple):
    """Two columns, where the page is wide enough."""

    left: Sequence[Part]
    right: Sequence[Part]


class Listing(NamedTuple):
    """Text as it was typed. A long one is ``folded``, and so not printed."""

    text: str
    folded: bool


class Tile(NamedTuple):
    """A headline number. The slider changes one that has a ``key``, which names its row of readings."""

    label: str
    value: str
    key: str = ""


class Tiles(NamedTuple):
    """If they are ``leading``, the first is the report's answer."""

    tiles: Sequence[Tile]
    leading: bool = False


class Illustration(NamedTuple):
    svg: Markup
    caption: str

    @classmethod
    def of(cls, figure: Figure, name: str, caption: str) -> Illustration:
        return cls(Markup(figure_svg(figure, f"{name}-")), caption)

    @classmethod
    def of_chart(
        cls, curves: Chart, name: str, caption: str, share: float = 1, at: float | None = None
    ) -> Illustration:
        """On that ``share`` of the page's width, with a dashed line ``at`` a time."""
        figure = chart_figure(curves, title="", width=CHART_WIDTH * share)
        if at is not None:
            for axes in figure.axes:
                axes.axvline(at, color=MUTED, linewidth=0.8, linestyle=(0, (4, 3)))
        bands = "" if curves.error == "exact" else f" The shaded bands are {ERROR_WORDS[curves.error]}."
        return cls.of(figure, name, caption + bands)


class Formula(NamedTuple):
    """Equal things in a row, each in MathML."""

    sides: Sequence[Markup]


class Step(NamedTuple):
    title: str
    sentence: str
    svg: Markup | None
    formula: Formula | None


class Diagrams(NamedTuple):
    """The system and its folded parts, with the colour legend and the data for the slider and the blocks' cards."""

    main: Markup
    parts: Sequence[Markup]
    caption: str
    ramp: Sequence[str]
    legend: str
    ticks: Sequence[tuple[float, str]]
    data: dict[str, object]


Text = Words | Remark | Caveat | Verdict | Points | Listing
Part = Text | Tiles | Bars | Beside | Illustration | Formula | Step | Diagrams | Table


class Section(NamedTuple):
    title: str
    parts: list[Part]


def over_time(curves: Callable[[], Chart], name: str, caption: str, share: float) -> Illustration | Remark:
    """The chart at the end of a section, whose tables stand even if its curves meet a limit."""
    try:
        return Illustration.of_chart(curves(), name, caption, share)
    except LimitError as error:
        return Remark(f"The course over time is left out: {error}.")


def titled(tables: Iterable[Table], *titles: str) -> list[Table]:
    """A result's tables under the report's own captions."""
    return [replace(table, title=title) for table, title in zip(tables, titles, strict=False)]


def formula_of(sides: Iterable[str], relation: str = "=") -> Formula:
    """From sides in the MathML notation, which has escaped the names in them."""
    first, *others = sides
    return Formula(
        [Markup(math_elements(side)) for side in (first, *(f'<mo form="infix">{relation}</mo>{one}' for one in others))]
    )


def typographic(figures: str) -> str:
    """Numbers as they are set in print. It is not for names, which may look like numbers.

    >>> typographic("4.8e-06 /h"), typographic("1 - 2e-18")
    ('4.8×10⁻⁶ /h', '1 − 2×10⁻¹⁸')
    """
    return re.sub(r"(?<=\d)e([-+]\d+)", lambda power: f"×10{superscript(int(power[1]))}", figures).replace(" - ", " − ")


def untypographic(figures: str) -> str:
    """
    >>> untypographic(typographic("4.8e-06 /h"))
    '4.8e-6 /h'
    """
    powers = re.sub("×10([⁻⁰¹²³⁴-⁹]+)", lambda power: "e" + unicodedata.normalize("NFKC", power[1]), figures)
    return powers.replace("−", "-")


def figure_and_interval(shown: str) -> tuple[str, str]:
    """
    >>> figure_and_interval("23 [21.5, 24.1] min")
    ('23 min', '[21.5, 24.1]')
    """
    found = re.search(r" (\[.*\])", shown)
    return (shown.replace(found[0], ""), found[1]) if found else (shown, "")


def sentence(note: str) -> str:
    """A note, which is written to follow ``note:``, as a sentence."""
    return f"{note[:1].upper()}{note[1:]}."


def remarks(notes: Iterable[str]) -> list[Remark]:
    return [Remark(sentence(note)) for note in notes]
