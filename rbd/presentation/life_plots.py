"""Life data beside its fitted laws: the histogram with their densities, and the best law's probability paper."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from scipy.special import gammaincinv, ndtri

from rbd.display import number
from rbd.laws.law import Array, Law
from rbd.lifedata.results import Fit, LifeStatistics
from rbd.lifedata.statistics import law_of
from rbd.presentation.canvas import (
    GRID,
    INK,
    MUTED,
    PALETTE,
    PlainTicks,
    figure_of,
    plain_ticks,
    set_heading,
    users_axes,
)

MOST_POINTS = 600
"""Of more points than this, the paper shows a pick that is even along its scale."""

_LINES: tuple[dict[str, Any], ...] = (
    {"linewidth": 1.8},
    {"linewidth": 1.1, "linestyle": (0, (5, 2))},
    {"linewidth": 1.1, "linestyle": ":"},
)
_PERCENTS = (50, 10, 90, 1, 99, 0.1, 99.9, *(10.0**-power for power in range(2, 14)), 99.99, 5, 20, 2, 70, 30, 95, 0.5)
"""The marks of the paper's scale, in the order in which they claim their room."""


class _Paper(NamedTuple):
    """Scales on which a law is a straight line. ``height`` is that of a share that has failed."""

    height: Callable[[Array], Array]
    log_time: bool = True

    @classmethod
    def of(cls, fit: Fit | None) -> _Paper:
        if fit and fit.law in ("normal", "lognormal"):
            return cls(ndtri, fit.law == "lognormal")
        if fit and fit.law == "gamma":
            return cls(lambda q: np.log(gammaincinv(fit.parameters["shape"], q)))
        return cls(lambda q: np.log(-np.log1p(-q)))


def life_figure(result: LifeStatistics, title: str = "", ax: Any = None) -> Figure:
    """A row of two panels. A log has its failure flow in place of the histogram, and a second row for its repairs.

    ``ax`` is one Axes for the probability plot alone, or one for each panel.
    """
    times = [(result, "Up time" if result.kind == "log" else "Time", "Failed")]
    times += [(result.repair, "Repair time", "Repaired")] if result.repair else []
    given, unit = users_axes(ax, 2 * len(times), or_one=True), result.time_unit
    with figure_of(given, 9.0, 3.7 * len(times)) as figure, np.errstate(all="ignore"):
        if not given:
            given = list(figure.subplots(len(times), 2).flat)
            set_heading(figure, title, 590)
        for row, (part, time, ended) in enumerate(times[:1] if len(given) == 1 else times):
            *left, right = given[2 * row : 2 * row + 2]
            for axes in left:
                _histogram(axes, part)
                flow = part.kind == "log"
                axes.set_xlabel(("Calendar time" if flow else time) + (f", {unit}" if unit else ""))
                axes.set_ylabel(("Failure flow" if flow else "Density") + (f", 1/{unit}" if unit else ""))
            _probability_plot(right, part)
            right.set(xlabel=time + (f", {unit}" if unit else ""), ylabel=f"{ended}, %")
    return figure


def _best_laws(result: LifeStatistics) -> Iterator[tuple[Law, dict[str, Any]]]:
    """The first three, each with the style of its line."""
    for fit, line, colour in zip(result.fits, _LINES, PALETTE, strict=False):
        values = ", ".join(f"{key} {number(value, 3)}" for key, value in fit.parameters.items())
        yield law_of(fit), {**line, "color": colour, "label": f"{fit.law}: {values}"}


def _histogram(axes: Axes, result: LifeStatistics) -> None:
    starts, ends = np.array([(row.from_, row.to) for row in result.intervals]).T
    heights = np.array([row.flow or row.density or 0.0 for row in result.intervals])
    axes.bar(starts, heights, ends - starts, align="edge", color=GRID, edgecolor=MUTED, linewidth=0.6)
    margin = 0.0 if result.kind == "log" else (ends[-1] - starts[0]) / 12
    t, top = np.linspace(max(starts[0] - margin, 0.0), ends[-1] + margin, 400), heights.max()
    if result.kind == "log":
        mean = result.failures / result.count / ends[-1]
        axes.axhline(mean, color=PALETTE[0], label=f"mean flow {number(mean, 3)}")
    else:
        for law, style in _best_laws(result):
            density = law.curves(t).f
            axes.plot(t, np.where(np.isfinite(density), density, np.nan), **style)
            top = max(top, min(density.max(), 1.3 * heights.max()))
    axes.set(title="Failure flow" if result.kind == "log" else "Histogram", xlim=(t[0], t[-1]), ylim=(0, 1.35 * top))
    plain_ticks(axes, 6)
    if axes.lines:
        axes.legend(loc="upper right", fontsize=8)


def _probability_plot(axes: Axes, result: LifeStatistics) -> None:
    best = result.fits[0] if result.fits else None
    paper = _Paper.of(best)
    axes.set_title(f"{best.law.capitalize() if best else 'Weibull'} probability plot")
    t, heights = _points(result, paper)
    if not len(t):
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.5, "no point lies on this paper", ha="center", color=MUTED, transform=axes.transAxes)
        return
    axes.plot(t, heights, "o", color=INK, markersize=3.5, markerfacecolor="none", markeredgewidth=0.8, zorder=3)
    if paper.log_time:
        axes.set_xscale("log")
    axes.margins(0.08)
    (first, last), (low, high) = axes.get_xlim(), axes.get_ylim()
    first, low, high = max(first, 0.0), min(low, heights[0] - 0.3), max(high, heights[-1] + 0.3)
    times = (np.geomspace if paper.log_time else np.linspace)(first, last, 200)
    for law, style in _best_laws(result):
        axes.plot(times, paper.height(law.curves(times).q), **style)
    _mark_percents(axes, paper, low, high)
    _mark_times(axes, paper, first, last)
    axes.set(xlim=(first, last), ylim=(low, high))
    if best:
        axes.legend(loc="upper left", fontsize=8)


def _points(result: LifeStatistics, paper: _Paper) -> tuple[Array, Array]:
    """The middle of each Kaplan-Meier step; for counts by interval, the share at the interval's end."""
    t, r = np.array([(step.t, step.reliability) for step in result.survival]).reshape(-1, 2).T
    heights = paper.height(1 - (r if result.kind == "grouped" else (np.append(1.0, r)[:-1] + r) / 2))
    shown = np.flatnonzero(np.isfinite(heights) & ((t > 0) | (not paper.log_time)))
    if len(shown) > MOST_POINTS:
        levels = np.linspace(heights[shown[0]], heights[shown[-1]], MOST_POINTS)
        shown = shown[np.unique(np.searchsorted(heights[shown], levels))]
    return t[shown], heights[shown]


def _mark_percents(axes: Axes, paper: _Paper, low: float, high: float) -> None:
    marks: dict[float, str] = {}
    for percent, height in zip(_PERCENTS, paper.height(np.array(_PERCENTS) / 100).tolist(), strict=True):
        if low <= height <= high and all(abs(height - other) > (high - low) / 16 for other in marks):
            marks[height] = f"{percent:g}"
    axes.set_yticks(list(marks), list(marks.values()))


def _mark_times(axes: Axes, paper: _Paper, first: float, last: float) -> None:
    """Over less than a decade even a logarithmic axis gets evenly spaced numbers."""
    if paper.log_time and last > 1000 * first:
        return
    if paper.log_time and last > 6 * first:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if last < 200 * first else (1,)))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(PlainTicks())
    axes.xaxis.set_minor_formatter(NullFormatter())
