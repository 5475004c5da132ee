"""A sheet of marks as a matplotlib figure, and as SVG in which a script can find each block."""

from __future__ import annotations

import re
from html import escape
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

from rbd.presentation.canvas import INK, MUTED, PALETTE, PAPER, figure_bytes, figure_svg, new_figure
from rbd.presentation.diagram.marks import TEXT_SIZE, Kind, Mark, Point, Rect
from rbd.presentation.diagram.shading import colour_at
from rbd.presentation.diagram.sheet import Sheet
from rbd.presentation.lettering import LINE_SPACING, printable

LINK_WIDTH = 2.8
RAMP_STEPS = 40


class _Pen(NamedTuple):
    edge: str
    fill: str
    width: float
    dashed: bool = False


# From the bottom up: what is painted later covers the ends of the wires.
_PENS = {
    Kind.FRAME: _Pen("#8b939e", "none", 0.7, dashed=True),
    Kind.HULL: _Pen(INK, "none", 1.0),
    Kind.WIRE: _Pen(INK, "none", 0.9),
    Kind.LINK: _Pen("#3d566e", "#bcd3e6", 0.5),
    Kind.LEADER: _Pen(MUTED, "none", 0.4),
    Kind.ARROW: _Pen("none", INK, 0.0),
    Kind.DOT: _Pen("none", INK, 0.0),
    Kind.BLOCK: _Pen(INK, "#eef4fa", 1.0),
    Kind.SUBSYSTEM: _Pen(INK, "#e2e4e8", 1.7),
    Kind.OMITTED: _Pen(MUTED, PAPER, 0.8, dashed=True),
    Kind.RIM: _Pen(INK, "none", 0.6),
    Kind.RING: _Pen(PALETTE[0], PAPER, 1.6),
    Kind.PLACE: _Pen("none", INK, 0.0),
    Kind.SITE: _Pen(INK, "#bcd3e6", 0.8),
    Kind.VOTER: _Pen(INK, PAPER, 1.0),
    Kind.CONTACT: _Pen(INK, PAPER, 0.9),
    Kind.RAMP: _Pen(MUTED, "none", 0.5),
}
_TEXT_COLOURS = {Kind.CAPTION: "#474e57", Kind.NOTE: "#474e57", Kind.TAG: PALETTE[0]}
_FLUSH_LEFT = (Kind.HEADING, Kind.TITLE, Kind.NOTE)
_ROUND = (Kind.DOT, Kind.CONTACT, Kind.VOTER, Kind.SITE, Kind.PLACE, Kind.RING)


def sheet_bytes(sheet: Sheet, format: str) -> bytes:
    """The sheet as an SVG, PNG or PDF file."""
    data = figure_bytes(_figure(sheet), format)
    return _with_block_names(data.decode(), sheet).encode() if format == "svg" else data


def sheet_svg(sheet: Sheet, prefix: str = "") -> str:
    """The sheet as an ``<svg>`` element. Each block is ``<g class="block" data-block="NAME">`` around its path."""
    return _with_block_names(figure_svg(_figure(sheet), prefix), sheet)


def _figure(sheet: Sheet) -> Figure:
    """Marks that have a key get a patch each; all others of one kind share a patch, which is much quicker."""
    with new_figure(sheet.width / 72, sheet.height / 72, constrained=False) as figure:
        page = Affine2D().scale(1 / sheet.width, -1 / sheet.height).translate(0, 1) + figure.transFigure
        for mark in sheet.marks:
            if mark.kind is Kind.RAMP:
                _paint_ramp(figure, page, mark.rect)
        for kind, pen in _PENS.items():
            marks = [(index, mark) for index, mark in enumerate(sheet.marks) if mark.kind is kind]
            if plain := [_path(mark) for _, mark in marks if mark.key is None]:
                _paint(figure, page, Path.make_compound_path(*plain), pen)
            for index, mark in marks:
                if mark.key is not None:
                    filled = pen._replace(fill=sheet.fills.get(mark.key, PAPER)) if sheet.fills else pen
                    _paint(figure, page, _path(mark), filled).set_gid(f"block-{index}")
        for mark in sheet.marks:
            _write(figure, page, mark)
    return figure


def _paint(figure: Figure, page: Transform, path: Path, pen: _Pen) -> PathPatch:
    patch = PathPatch(path, transform=page, edgecolor=pen.edge, facecolor=pen.fill, linewidth=pen.width, snap=False)
    patch.set(linestyle=(0, (4, 3)) if pen.dashed else "-", capstyle="round", joinstyle="round", clip_on=False)
    figure.add_artist(patch)
    return patch


def _paint_ramp(figure: Figure, page: Transform, rect: Rect) -> None:
    for step in range(RAMP_STEPS):
        strip = rect._replace(left=rect.left + rect.width * step / RAMP_STEPS)
        _paint(
            figure, page, _path(Mark(Kind.RAMP, strip.corners())), _Pen("none", colour_at(step / (RAMP_STEPS - 1)), 0)
        )


def _write(figure: Figure, page: Transform, mark: Mark) -> None:
    for index, line in enumerate(mark.lines):
        rect, size = mark.rect, TEXT_SIZE[mark.kind]
        x, y = rect.centre
        y += size * (LINE_SPACING * (index - (len(mark.lines) - 1) / 2) + 0.35)
        text = Text(x, y, line, size=size, color=_TEXT_COLOURS.get(mark.kind, INK), ha="center", transform=page)
        if mark.kind in _FLUSH_LEFT:
            text.set(x=rect.left, horizontalalignment="left")
        figure.add_artist(text)


def _path(mark: Mark) -> Path:
    if mark.kind in (Kind.WIRE, Kind.LEADER):
        return Path(mark.points)
    if mark.kind is Kind.LINK:
        return _band(mark.points)
    if mark.kind is Kind.ARROW:
        (x, y), tip = mark.points
        dx, dy = 0.42 * (tip[1] - y), 0.42 * (x - tip[0])
        return _polygon([(x + dx, y + dy), tip, (x - dx, y - dy)])
    left, top, right, bottom = rect = mark.rect
    if mark.kind in _ROUND:
        return Path.circle(rect.centre, rect.width / 2)
    return _polygon([(left, top), (right, top), (right, bottom), (left, bottom)])


def _polygon(corners: list[Point]) -> Path:
    return Path([*corners, corners[0]], closed=True)


def _band(points: tuple[Point, ...]) -> Path:
    """A link is a narrow shape, not a line, so that it is filled with colour as a box is."""
    middle = np.array([complex(*point) for point in points])
    along = np.gradient(middle)
    side = 0.5j * LINK_WIDTH * np.exp(1j * np.angle(along))
    return _polygon([(z.real, z.imag) for z in (*(middle + side), *(middle - side)[::-1])])


def _with_block_names(svg: str, sheet: Sheet) -> str:
    """A shape without text of its own, as on a map, also tells its name when it is pointed at."""

    def named(found: re.Match[str]) -> str:
        mark = sheet.marks[int(found[2])]
        name = escape(printable(mark.key or ""))
        return f'{found[1]} class="block" data-block="{name}">' + ("" if mark.lines else f"<title>{name}</title>")

    return re.sub(r'(<g id="[^"]*block-(\d+)")>', named, svg)
