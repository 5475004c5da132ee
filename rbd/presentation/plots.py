"""Curves on axes with units: a panel for each measure, and a line for each system."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from rbd.display import number
from rbd.estimates import weakest
from rbd.measures.safety.integrity import LOW_DEMAND
from rbd.presentation.canvas import (
    MUTED,
    PALETTE,
    figure_svg,
    new_figure,
    plain_ticks,
    set_heading,
    users_axes,
)
from rbd.presentation.charts import Chart, Panel
from rbd.presentation.lettering import shorten
from rbd.records import Result
from rbd.routing.findings import ERROR_WORDS

MOST_DECADES = 12
"""A logarithmic axis shows no more than this below its highest value."""

MOST_MARKED_POINTS = 12
NARROWEST_PHASE = 0.03
"""As a share of the time that is shown."""

_DASHES = ("solid", (0, (5, 2)), (0, (5, 1.5, 1, 1.5)), (0, (1, 1.2)))
_LOGARITHMIC = ("pfd", "unreliability", "unavailability")
_RATES = ("density", "hazard")
_TITLES = {
    "reliability": "Reliability P",
    "unreliability": "Unreliability Q",
    "density": "Failure density f",
    "hazard": "Hazard h",
    "availability": "Availability A",
    "unavailability": "Unavailability U",
    "pfd": "PFD",
}


@dataclass(frozen=True)
class Plot(Result):
    """Curves and their figure, as ``System.plot`` gives them.

    Attributes
    ----------
    path : str or None
        The file that was written.
    panels : tuple of Panel
        Each has a ``measure`` and its ``curves``, with ``label``, ``x`` and ``y``, and if inexact ``low`` and ``high``.
    figure : matplotlib.figure.Figure
    exact : bool
    notes : tuple of str

    Examples
    --------
    >>> import rbd
    >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
    >>> round(float(pair.plot(t=500).panels[0].curves[0].y[-1]), 4)
    0.8452
    """

    path: str | None
    panels: tuple[Panel, ...] = field(repr=False)
    notes: tuple[str, ...]
    figure: Figure = field(repr=False, metadata={"json": False})
    exact: bool = field(init=False)

    def __post_init__(self) -> None:
        vars(self)["exact"] = all(curve.error == "exact" for panel in self.panels for curve in panel.curves)

    @property
    def axes(self) -> list[Axes]:
        """Those of the figure, one for each panel."""
        return self.figure.axes

    def _repr_svg_(self) -> str:
        return figure_svg(self.figure)

    def _repr_html_(self) -> str:
        return self._repr_svg_()

    def tables(self) -> list[str]:
        return [f"Wrote {self.path}" if self.path else repr(self)]

    def records(self) -> Iterator[dict[str, object]]:
        """A row for each point of each curve."""
        for panel in self.panels:
            axis = f"parameter {panel.against}" if panel.against in ("measure", "curve", "value") else panel.against
            for curve in panel.curves:
                for place, (x, y) in enumerate(zip(curve.x, curve.y, strict=True)):
                    row = {"measure": panel.measure, "curve": curve.label, axis or "t": x, "value": y}
                    if curve.low is not None and curve.high is not None:
                        row[f"value_{curve.error}"] = [curve.low[place], curve.high[place]]
                    yield row


def chart_figure(chart: Chart, log: bool | None = None, title: str | None = None, width: float | None = None) -> Figure:
    """The chart as a figure, ``width`` inches wide. Small probabilities get a logarithmic axis unless ``log`` says."""
    columns = min(len(chart.panels), 2)
    rows = math.ceil(len(chart.panels) / columns)
    width = width or (6.4 if columns == 1 else 9.0)
    labels = [curve.label for curve in chart.panels[0].curves]
    legend_columns = max(1, min(len(labels), int(width * 12 // (max(map(len, labels)) + 8))))
    legend_rows = math.ceil(len(labels) / legend_columns) if any(labels) else 0
    height = rows * width * (0.6 if columns == 1 else 0.34) + 0.2 * legend_rows
    with new_figure(width, height) as figure:
        for place, panel in enumerate(chart.panels, 1):
            lines = _panel(figure.add_subplot(rows, columns, place), panel, chart, log, 72 * width / columns - 70)
        if any(labels := [shorten(curve.label, 60 * width, 9) for curve in chart.panels[-1].curves]):
            figure.legend(lines, labels, loc="outside lower center", ncols=legend_columns, handlelength=3)
        set_heading(figure, chart.title if title is None else title, 66 * width)
    return figure


def draw_chart(chart: Chart, ax: Any, log: bool | None = None, title: str | None = None) -> Figure:
    """The same on the user's own Axes, one for each panel, in the user's style."""
    given = users_axes(ax, len(chart.panels))
    for axes, panel in zip(given, chart.panels, strict=True):
        before = [*axes.get_ylim()] * axes.has_data()
        lines = _panel(axes, panel, chart, log, axes.bbox.width * 72 / axes.figure.dpi)
        ends = [end for end in (*axes.get_ylim(), *before) if end > 0 or axes.get_yscale() != "log"]
        axes.set_ylim(min(ends), max(ends))
        for line, curve in zip(lines, panel.curves, strict=True):
            line.set_label((curve.label or chart.title).replace("$", r"\$"))
        if any(curve.label for curve in panel.curves):
            axes.legend()
    if title:
        given[0].set_title(title, parse_math=False)
    figure = given[0].get_figure(root=True)
    assert figure
    return figure


def _panel(axes: Axes, panel: Panel, chart: Chart, log: bool | None, points: float) -> list[Line2D]:
    """On Axes that are so many ``points`` wide."""
    lines, measure = _draw(axes, panel), panel.measure.partition("(")[0]
    _label(axes, panel, chart)
    _scale(axes, panel, measure in _LOGARITHMIC if log is None else log, chart.log_time)
    if chart.phases:
        _phase_bands(axes, chart, points)
    if measure in ("pfd", "pfd_avg"):
        _safety_bands(axes, panel)
    return lines


def _draw(axes: Axes, panel: Panel) -> list[Line2D]:
    """Lines differ in dash as well as colour, so that they stay apart in black and white."""
    lines = []
    for count, curve in enumerate(panel.curves, len(axes.lines)):
        marker = "o" if len(curve.x) <= MOST_MARKED_POINTS else ""
        style: dict[str, Any] = {"color": PALETTE[count % len(PALETTE)], "linestyle": _DASHES[count % len(_DASHES)]}
        lines += axes.plot(curve.x, np.where(np.isfinite(curve.y), curve.y, np.nan), marker=marker, ms=4, **style)
        if curve.low is not None and curve.high is not None:
            axes.fill_between(curve.x, curve.low, curve.high, color=style["color"], alpha=0.25, linewidth=0)
    if (error := weakest(curve.error for curve in panel.curves)) != "exact":
        axes.set_title(f"Shaded: {ERROR_WORDS[error]}", loc="right", fontsize=8, pad=3)
    return lines


def _phase_bands(axes: Axes, chart: Chart, points: float) -> None:
    """Every second phase is shaded. If one would be too narrow to see, all get the same width."""
    names, ends = zip(*chart.phases, strict=True)
    (left, right), edges = axes.get_xlim(), np.array([0.0, *ends])
    places = np.arange(len(edges), dtype=float)
    if (
        left <= edges[1]
        and right >= edges[-2]
        and not chart.log_time
        and np.diff(edges).min() < NARROWEST_PHASE * right
    ):
        axes.set_xscale(
            "function", functions=(lambda t: np.interp(t, edges, places), lambda x: np.interp(x, places, edges))
        )
        ticks = edges[:: math.ceil(len(edges) * 45 / points)]
        axes.set_xticks(ticks, [f"{one:,.{max(len(f'{one:.0f}'), 4)}g}" for one in ticks])
        axes.set_xlabel(f"Time t, {chart.time_unit}; each phase has its own scale")
        left = 0.0
    axes.set_xlim(left, right)
    shares = (axes.transScale + axes.transLimits).transform([(x, 1) for x in np.clip(edges, left, right)])[:, 0]
    upright = any(
        0 < share * points < 4.6 * min(len(name), 10) for name, share in zip(names, np.diff(shares), strict=True)
    )
    for count, (name, (start, end)) in enumerate(zip(names, pairwise(shares), strict=True)):
        axes.axvspan(*edges[count : count + 2], color=MUTED, alpha=0.12 * (count % 2), linewidth=0, zorder=0)
        if (room := (end - start) * points) > 7:
            style: dict[str, Any] = {"fontsize": 8, "color": MUTED, "rotation": 90 * upright, "parse_math": False}
            label = shorten(name, 60 if upright else room, 8)
            axes.text((start + end) / 2, 1.015, label, transform=axes.transAxes, ha="center", va="bottom", **style)
    if words := axes.get_title("right"):
        axes.set_title(words, loc="right", fontsize=8, pad=65 if upright else 16)
    axes.grid(False, axis="x")


def _safety_bands(axes: Axes, panel: Panel) -> None:
    """The SIL bands, and each curve's mean, which is what they judge. A sawtooth's troughs are cut off."""
    means = {count: curve.mean for count, curve in enumerate(panel.curves) if curve.mean}
    if means and axes.get_yscale() == "log":
        top = max(axes.get_ylim()[1] / 1.15, min(10.0 ** math.ceil(math.log10(max(means.values())) + 0.3), 1))
        axes.set_ylim(10.0 ** math.floor(math.log10(min(means.values())) - 0.7), top)
    low, high = axes.get_ylim()
    for level, (upper, lower) in enumerate(pairwise([*LOW_DEMAND, 0.0]), 1):
        start, end = max(lower, low), min(upper, high)
        if start < end:
            axes.axhspan(start, end, color=MUTED, alpha=0.04 + 0.1 * (level % 2), linewidth=0, zorder=0)
            ends = (axes.transScale + axes.transLimits).transform([(1, start), (1, end)])[:, 1]
            if ends[1] - ends[0] > 0.05:
                axes.text(1.01, ends.mean(), f"SIL {level}", transform=axes.transAxes, va="center", color=MUTED)
    for count, mean in means.items():
        axes.axhline(mean, color=PALETTE[count % len(PALETTE)], linewidth=0.9, linestyle=(0, (2, 2)))
    if means:
        shown = f" = {number(means[0], 3)}" if len(panel.curves) == 1 else ""
        axes.set_title(f"Dotted: PFDavg{shown}", loc="left", fontsize=8, pad=3)
    axes.set_ylim(low, high)


def _label(axes: Axes, panel: Panel, chart: Chart) -> None:
    unit = f", 1/{chart.time_unit}" if panel.measure in _RATES else ""
    axes.set_ylabel(panel.title or f"{_TITLES[panel.measure]}(t){unit}")
    axes.set_xlabel(panel.against or f"Time t, {chart.time_unit}")
    plain_ticks(axes)


def _scale(axes: Axes, panel: Panel, log: bool, log_time: bool) -> None:
    if log_time:
        axes.set_xscale("log")
    axes.margins(x=0.02 if panel.against else 0)
    if not (log_time or panel.against) and all(0 < one.x[0] < 1.001 * (one.x[1] - one.x[0]) for one in panel.curves):
        axes.set_xlim(left=0)  # a curve that is not exact has no point there
    values = np.concatenate([row for curve in panel.curves for row in (curve.y, curve.high) if row is not None])
    positive = values[np.isfinite(values) & (values > 0)]
    if not len(positive):
        return
    low, high = float(positive.min()), float(positive.max())
    if log:
        top = math.ceil(math.log10(high) - 1e-9)
        bottom = min(max(math.floor(math.log10(low)), top - MOST_DECADES, -300), top - 1)
        axes.set_ylim(10.0**bottom, 10.0**top * 1.15)
        axes.set_yscale("log", nonpositive="mask")
    elif (panel.against and panel.measure != "reliability") or (
        panel.measure in ("reliability", "availability") and values.min() > 0.5
    ):
        axes.margins(y=0.05)
    else:
        axes.set_ylim(0, 1.03 if panel.measure == "reliability" else high * 1.08)
