"""How much room text takes in the figures' font, and how to break it into lines. Sizes are in points."""

from __future__ import annotations

import re
import unicodedata
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font, LoadFlags

LINE_SPACING = 1.25

_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_BREAK = re.compile(r"(?= )|(?<=[_/])(?=\w\w)|(?<=[.-])(?=[^\W\d])|(?<=[a-z\d])(?=[A-Z][a-z])")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_EM = 100


def printable(text: str) -> str:
    """The text with a space for each character that XML cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def superscript(exponent: int) -> str:
    """``-3`` as ``⁻³``."""
    return str(exponent).translate(_SUPERSCRIPTS)


def text_width(text: str, size: float) -> float:
    """The width of one line."""
    return size * sum(map(_advance, text))


def shorten(text: str, width: float, size: float) -> str:
    """One line that fits the width, ending in an ellipsis if it had to be cut."""
    if text_width(text, size) <= width:
        return text
    return text[: _fitting(text, width - text_width("…", size), size)].rstrip() + "…"


def wrap(text: str, width: float, size: float, most_lines: int = 4) -> list[str]:
    """Lines that fit the width, broken at a space, a separator or an inner capital where there is one.

    >>> wrap("auxiliary feed-water pump", 60, 9)
    ['auxiliary', 'feed-water', 'pump']
    """
    rest = " ".join(printable(text).split())
    lines: list[str] = []
    while len(lines) < most_lines - 1 and (room := _fitting(rest, width, size)) < len(rest):
        end = max((found.start() for found in _BREAK.finditer(rest[: room + 2]) if found.start() <= room), default=room)
        lines.append(rest[:end].rstrip())
        rest = rest[end:].lstrip()
    return [*lines, shorten(rest, width, size)] if rest else lines


def _fitting(text: str, width: float, size: float) -> int:
    """How many of the first characters fit the width; at least one."""
    for count, character in enumerate(text):
        width -= size * _advance(character)
        if width < -1e-9:
            return max(count, 1)
    return len(text)


@cache
def _font() -> FT2Font:
    font = FT2Font(str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))
    font.set_size(_EM, 72)
    return font


@cache
def _advance(character: str) -> float:
    """A character's width in ems. One that the font lacks comes from another font, and is given a generous width."""
    if not _font().get_char_index(ord(character)):
        return 0.0 if unicodedata.combining(character) else 1.15
    return _font().load_char(ord(character), LoadFlags.NO_HINTING).linearHoriAdvance / 65536 / _EM
