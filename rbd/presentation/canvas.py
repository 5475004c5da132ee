"""The one way to make and save a figure: one style, text kept as text, and the same bytes for the same input."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager, get_font
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import Formatter, LogFormatterSciNotation

from rbd.display import counted
from rbd.errors import InputError
from rbd.io.files.output import check_target, write_whole
from rbd.presentation.lettering import printable, shorten, superscript

FORMATS = ("svg", "png", "pdf")

INK = "#1a1a1a"
MUTED = "#5f6670"
GRID = "#dcdfe3"
PAPER = "#ffffff"
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's colours, which stay apart under every common colour blindness."""

PNG_DPI = 200
MOST_PIXELS = 24_000_000
MOST_PIXELS_A_SIDE = 30_000

FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Nirmala UI",
    "Hiragino Sans",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
    "Arial Unicode MS",
)
_STYLE: dict[str, Any] = {
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": 9,
    "text.color": INK,
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "svg.fonttype": "none",
    "svg.hashsalt": "rbd",
    "pdf.fonttype": 42,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
}
_NO_DATES: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
}


@contextmanager
def new_figure(width: float = 6.4, height: float = 4.0, *, constrained: bool = True) -> Iterator[Figure]:
    """A figure of this size in inches. Draw on it inside the ``with`` block; save it inside or after.

    >>> with new_figure(4, 3) as figure:
    ...     _ = figure.subplots().set_title("$1 to $2")
    >>> ">$1 to $2</text>" in figure_svg(figure)
    True
    """
    with _house_style():
        yield Figure(figsize=(width, height), layout="constrained" if constrained else None)


def users_axes(ax: Any, panels: int, or_one: bool = False) -> list[Axes]:
    """What was given as ``ax``: nothing, or Axes for each panel. With ``or_one``, the main panel may stand alone."""
    given = [] if ax is None else list(np.ravel(ax))
    if ax is not None and len(given) != panels and not (or_one and len(given) == 1):
        remedy = f"give one or {panels}" if or_one else "give one for each"
        raise InputError(f"there are {len(given)} axes for {counted(panels, 'panel')}", remedy)
    if not all(isinstance(one, Axes) for one in given):
        raise InputError("ax is no Axes to draw on", "make some with matplotlib.pyplot.subplots")
    return given


def figure_of(given: Sequence[Axes], width: float = 6.4, height: float = 4.0) -> AbstractContextManager[Figure]:
    """That of the user's Axes, in the user's style; without any, a ``new_figure``."""
    figure = given[0].get_figure(root=True) if given else None
    return nullcontext(figure) if figure else new_figure(width, height)


def set_heading(figure: Figure, title: str | None, room: float) -> None:
    """The title, if there is one, cut to so many points."""
    if title:
        figure.suptitle(shorten(title, room, 11), fontsize=11)


def legend_above(axes: Axes, title: str | None = None) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0.1, frameon=False, title=title)


def plain_ticks(axes: Axes, steps: int = 5) -> None:
    """PlainTicks on both axes, and at most so many round steps along x."""
    axes.xaxis.set_major_formatter(PlainTicks())
    axes.yaxis.set_major_formatter(PlainTicks())
    axes.locator_params(axis="x", nbins=steps, steps=[1, 2, 2.5, 5, 10])


def picture_format(path: str | Path, also: Iterable[str] = ()) -> str:
    """The format that a file name asks for."""
    known = (*FORMATS, *also)
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in known:
        endings = ", ".join(f".{ending}" for ending in known[:-1]) + f" or .{known[-1]}"
        raise InputError(f"cannot tell a picture format from the name '{path}'", f"end it in {endings}")
    return suffix


def png_dpi(width: float, height: float) -> float:
    """The resolution of a PNG of this size in inches; a huge one is coarser, so that it fits in memory."""
    return min(PNG_DPI, math.sqrt(MOST_PIXELS / (width * height)), MOST_PIXELS_A_SIDE / max(width, height))


def figure_bytes(figure: Figure, format: str) -> bytes:
    """The figure as a file of one of the FORMATS."""
    buffer = io.BytesIO()
    with _house_style():
        _make_text_plain(figure)
        figure.savefig(buffer, format=format, dpi=png_dpi(*figure.get_size_inches()), metadata=_NO_DATES[format])
    return buffer.getvalue()


def figure_svg(figure: Figure, prefix: str = "") -> str:
    """The figure as an ``<svg>`` element to stand in a page. ``prefix`` keeps its ids apart from its neighbours'."""
    text = figure_bytes(figure, "svg").decode()
    text = text[text.index("<svg") :]
    # matplotlib's rule for `*` would reach every other picture on the page.
    text = re.sub(r"<style [^>]*>\*\{(.*?)\}</style>", r"<style>svg.rbd{\1}</style>", text, count=1)
    text = text.replace("<svg ", '<svg class="rbd" ', 1)
    return re.sub(r"<[^<>]+>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\g<1>{prefix}", tag[0]), text)


def check_picture(path: str | Path, inputs: Iterable[str | Path | None]) -> None:
    """Refuse a wrong name before any long work."""
    picture_format(path)
    check_target(path, inputs)


def save_figure(figure: Figure, path: str | Path, inputs: Iterable[str | Path | None] = ()) -> None:
    """Write the figure, whole or not at all, in the format of the file's name, and never over one of the ``inputs``."""
    write_whole(path, figure_bytes(figure, picture_format(path)), tuple(inputs))


def missing_letters(text: str) -> str:
    """The characters that no font in use has. A PNG or PDF shows a box for each; an SVG leaves them to its viewer."""
    fonts = [get_font(fontManager.findfont(name)) for name in ("DejaVu Sans", *_fallback_fonts())]
    letters = dict.fromkeys("".join(printable(text).split()))
    return "".join(letter for letter in letters if not any(font.get_char_index(ord(letter)) for font in fonts))


def _fallback_fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return [name for name in FALLBACK_FONTS if name in installed]


@contextmanager
def _house_style() -> Iterator[None]:
    """Our style over matplotlib's defaults, whatever the user's own settings are."""
    settings: dict[Any, Any] = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    settings |= _STYLE | {"font.family": ["sans-serif", *_fallback_fonts()]}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
        yield


class PlainTicks(Formatter):
    """Tick labels that each stand alone, with no offset or factor in a corner: 200,000 and 0.99995 and 2×10⁻⁶."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _tick(x, abs(x))

    def format_ticks(self, values: list[float]) -> list[str]:
        largest = max(map(abs, values), default=0.0)
        return [_tick(x, largest) for x in values]


def _tick(x: float, largest: float) -> str:
    if not x or abs(x) < 1e-12 * largest:
        return "0"
    if 1e-3 <= largest < 1e7:
        return f"{x:,.14g}"
    exponent = math.floor(math.log10(abs(x)) + 1e-9)
    return f"{x / 10.0**exponent:.10g}×10{superscript(exponent)}"


class _PowersOfTen(LogFormatterSciNotation):
    """Labels such as 2×10⁻³ in plain characters, as mathtext is switched off."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        mantissa, exponent = f"{x:.6e}".split("e")
        if -1 <= int(exponent) <= 2:
            return f"{x:g}"
        factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
        return f"{factor}10{superscript(int(exponent))}"


def _make_text_plain(figure: Figure) -> None:
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if type(axis.get_major_formatter()) is LogFormatterSciNotation:
                axis.set_major_formatter(_PowersOfTen())
            if type(axis.get_minor_formatter()) is LogFormatterSciNotation:
                axis.set_minor_formatter(_PowersOfTen())
    for text in figure.findobj(Text):
        text.set_text(printable(text.get_text()))
