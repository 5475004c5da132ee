"""The pictures of an Uncertainty: the measure's distribution, the band around its curve, and the ranking of sources."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, PercentFormatter

from rbd.display import percent
from rbd.errors import InputError, nearest
from rbd.estimates import COMPLEMENTS
from rbd.measures.catalogue import MEASURES
from rbd.measures.reliability import is_timed, life_grid
from rbd.presentation.canvas import (
    INK,
    MUTED,
    PALETTE,
    PlainTicks,
    figure_of,
    legend_above,
    plain_ticks,
    set_heading,
    users_axes,
)
from rbd.presentation.charts import Curve, Panel
from rbd.presentation.lettering import shorten
from rbd.presentation.plots import Plot
from rbd.studies.uncertainty.spread import SpreadPoint, Uncertainty

PANELS = ("distribution", "band", "ranking")
MOST_BARS = 12
BINS = 50
BAND_POINTS, BAND_DRAWS = 40, 1024
FEW_POINTS, FEW_DRAWS = 12, 64
"""For a curve whose every point is solved by itself."""
_WIDE = 20
"""Values that span this factor get a logarithmic axis."""


def uncertainty_plot(result: Uncertainty, panels: Sequence[str] | None = None, ax: Any = None) -> Plot:
    """If no panels are named, all that the result has. ``ax`` is one Axes, or one for each panel."""
    painter = _Painter(result)
    painters: dict[str, Callable[[Axes], Panel]] = {name: getattr(painter, name) for name in PANELS}
    for name in panels or ():
        if name not in PANELS:
            raise InputError(f"there is no panel '{name}'", nearest(name, PANELS) or f"there are {', '.join(PANELS)}")
        if name not in painter.offered(least_sources=1):
            raise InputError(f"{result.measure} has no {name}", f"it has {' and '.join(painter.offered(1))}")
    names = list(panels or painter.offered(least_sources=2)[: None if ax is None else np.size(ax) or None])
    given = users_axes(ax, len(names))
    bars = min(len(result.parameters), MOST_BARS) + 2
    heights = [0.7 + 0.24 * bars if name == "ranking" else 2.7 for name in names]
    with figure_of(given, 6.8, sum(heights) + 0.3) as figure:
        if not given:
            parts = figure.subfigures(len(names), 1, height_ratios=heights, squeeze=False)[:, 0]
            given = [part.subplots() for part in parts]
            set_heading(figure, result.sampling.study.model.name, 440)
        drawn = tuple(painters[name](axes) for name, axes in zip(names, given, strict=True))
    return Plot(None, drawn, result.notes, figure)


class _Painter:
    def __init__(self, result: Uncertainty) -> None:
        self.result, self.sampling, self.query = result, result.sampling, result.sampling.query
        self.share = percent(result.level)

    def offered(self, least_sources: int) -> list[str]:
        result, query = self.result, self.query
        has_curve = (
            query.argument is not None if query.measure.repaired else is_timed(self.sampling.study, query.with_repair)
        )
        has = {
            "distribution": True,
            "band": len(result.points) > 1 or has_curve,
            "ranking": len(result.parameters) >= least_sources and result.interactions is not None,
        }
        return [name for name in PANELS if has[name]]

    def distribution(self, axes: Axes) -> Panel:
        """A probability near 1 is shown by its complement."""
        result, readings, words = self.result, self.sampling.readings, MEASURES[self.query.name].title
        marks = [result.estimate(key) for key in ("mean", "median", "lower", "upper")]
        if self.query.measure.unit == "probability" and result.median > 0.99:
            readings, marks = readings.opposite(), [one.opposite() for one in marks]
            other = COMPLEMENTS.get(self.query.name, "")
            words = MEASURES[other].title if other in MEASURES else f"1 − {words.lower()}"
        mean, median, *ends = (one.value for one in marks)
        values = readings.value[np.isfinite(readings.value)]
        low, high = np.quantile(values, [0.001, 0.999]) if len(values) else (0.0, 0.0)
        low, high = min(low, *ends), max(one for one in (high, mean, *ends) if one < math.inf)
        log = low > 0 and high > _WIDE * low
        if not high > low:
            low, high = (low - 0.05 * abs(low), high + 0.05 * abs(high)) if low else (0.0, 1.0)
        edges = (np.geomspace if log else np.linspace)(low, high, BINS + 1)
        shares = np.histogram(values, edges)[0] / len(readings.value)
        axes.axvspan(
            min(ends), min(max(ends), high), color=PALETTE[0], alpha=0.12, lw=0, label=f"{self.share} of draws"
        )
        axes.stairs(shares, edges, fill=True, color=PALETTE[0], alpha=0.75)
        axes.axvline(median, color=INK, lw=1.2, label="Median")
        if mean < math.inf:
            axes.axvline(mean, color=PALETTE[1], lw=1.4, linestyle=(0, (5, 2)), label="Mean")
        if log:
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter(NullFormatter())
        else:
            axes.locator_params(axis="x", nbins=5)
        axes.xaxis.set_major_formatter(PlainTicks())
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        unit, argument = self.query.measure.unit_in(result.time_unit), self.query.argument
        at = "" if argument is None else f" at {argument:g}" + f" {result.time_unit}" * (self.query.name != "life")
        axes.set(xlim=(low, high), xlabel=words + at + f", {unit}" * bool(unit), ylabel="Share of the draws")
        legend_above(axes)
        return Panel("distribution", (Curve("", (edges[1:] + edges[:-1]) / 2, shares),), result.measure)

    def band(self, axes: Axes) -> Panel:
        name, points = self._points
        t, mean, median, lower, upper = (
            np.array([getattr(one, key) for one in points]) for key in ("t", "mean", "median", "lower", "upper")
        )
        axes.fill_between(t, lower, upper, color=PALETTE[0], alpha=0.2, lw=0, label=f"{self.share} of draws")
        axes.plot(t, median, color=INK, lw=1.2, label="Median")
        axes.plot(t, mean, color=PALETTE[1], lw=1.4, linestyle=(0, (5, 2)), label="Mean")
        unit = MEASURES[name].unit_in(self.result.time_unit)
        axes.set(xlabel=f"Time t, {self.result.time_unit}", ylabel=MEASURES[name].title + f", {unit}" * bool(unit))
        axes.set_xlim(0 if t[0] <= 1.001 * (t[1] - t[0]) else t[0], t[-1])
        if not lower.min() > 0.5 * upper.max():
            axes.set_ylim(bottom=0)
        plain_ticks(axes)
        legend_above(axes)
        return Panel(name, (Curve("median", t, median, lower, upper, "ci"), Curve("mean", t, mean)))

    def ranking(self, axes: Axes) -> Panel:
        ranked = [(name, one.estimate("share")) for name, one in self.result.parameters.items()]
        shown, rest = ranked[:MOST_BARS], ranked[MOST_BARS:]
        bars = [(shorten(name, 130, 9), one.value) for name, one in shown]
        bars += [(f"{len(rest):,} others", sum(one.value for _, one in rest))] * bool(rest)
        bars += [("interactions", self.result.interactions or 0.0)] * (len(ranked) > 1)
        places, shares = np.arange(len(bars), dtype=float), np.array([share for _, share in bars])
        axes.barh(places, shares, 0.65, color=[PALETTE[0] if place < len(shown) else "#b4b9c0" for place in places])
        ends = [(one.low, one.high) for _, one in shown]
        axes.hlines(places[: len(shown)], *zip(*ends, strict=True), color=INK, lw=1)
        tips = [*(high for _, high in ends), *shares[len(shown) :]]
        for place, share, tip in zip(places, shares, tips, strict=True):
            axes.annotate(f"{share:.1%}", (tip, place), (4, 0), textcoords="offset points", va="center", color=MUTED)
        axes.set_yticks(places, [name for name, _ in bars], parse_math=False)
        axes.set(xlim=(0, max(tips) * 1.13), ylim=(len(bars) - 0.4, -0.6))
        axes.set_xlabel(f"Share of the variance of {self.result.measure}")
        axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
        axes.grid(False, axis="y")
        axes.tick_params(axis="y", length=0)
        curves = (Curve(name, np.array([rank + 1.0]), np.array([one.value])) for rank, (name, one) in enumerate(ranked))
        return Panel("share", tuple(curves), "rank")

    @cached_property
    def _points(self) -> tuple[str, Sequence[SpreadPoint]]:
        result, query, sampling = self.result, self.query, self.sampling
        if result.curve and len(result.points) > 1:
            return result.curve, sorted(result.points, key=lambda point: point.t)
        end = query.argument if query.measure.argument != "P" else None
        if not end or end == math.inf:
            end = float(life_grid(sampling.study, query.with_repair)[-1])
        cheap = sampling.batched or (not query.measure.repaired and sampling.readings.kind == "exact")
        points, draws = (BAND_POINTS, BAND_DRAWS if sampling.batched else 128) if cheap else (FEW_POINTS, FEW_DRAWS)
        times = np.linspace(0, end, points + 1)[0 if cheap and query.name not in ("density", "hazard") else 1 :]
        return sampling.band(times.tolist(), min(draws, result.draws))
