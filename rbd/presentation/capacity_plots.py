"""The distribution of a system's capacity: the chance of each level, and that of falling short of any amount."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rbd.display import number
from rbd.estimates import Band
from rbd.laws.law import Array
from rbd.measures.capacity import Capacity
from rbd.presentation.canvas import (
    PALETTE,
    PlainTicks,
    figure_of,
    legend_above,
    set_heading,
    users_axes,
)
from rbd.presentation.charts import Curve, Panel
from rbd.presentation.plots import MOST_DECADES, Plot
from rbd.routing.findings import ERROR_WORDS

WIDTH = 6.4
MOST_MARKED = 60
MOST_TICKS = 9
BEYOND = 1.2
"""A capacity without a limit is drawn so far out."""


def capacity_plot(result: Capacity, ax: Any = None, title: bool = True) -> Plot:
    """``ax`` is one Axes for the levels alone, or two."""
    levels, given = result.levels[::-1], users_axes(ax, 2, or_one=True)
    amounts = np.array([level.capacity for level in levels])
    chances, below = (
        Curve.of("", amounts, Band.of([one.estimate(key) for one in levels])) for key in ("probability", "below")
    )
    finite = max(one for one in (*amounts, result.demand, 0.0) if one < math.inf) or 1.0
    x = np.minimum(amounts, BEYOND * finite)
    with figure_of(given, WIDTH, 0.78 * WIDTH) as figure:
        if not given:
            given = list(figure.subplots(2, 1, sharex=True))
            set_heading(figure, result.title if title else None, 66 * WIDTH)
        _levels(given[0], x, chances, amounts >= result.demand * (1 - 1e-12))
        for axes in given[1:]:
            _shortfall(axes, x, below)
        for axes, curve in zip(given, (chances, below), strict=False):
            _frame(axes, x, curve, result)
        _name_axis(given[-1], x, amounts)
        legend_above(given[0], "" if chances.error == "exact" else f"Shaded: {ERROR_WORDS[chances.error]}")
    return Plot(
        None, (Panel("probability", (chances,), "capacity"), Panel("below", (below,), "capacity")), result.notes, figure
    )


def _levels(axes: Axes, x: Array, curve: Curve, enough: Any) -> None:
    few = len(x) <= MOST_MARKED
    for some, color, label in ((~enough, PALETTE[1], "Short of the demand"), (enough, PALETTE[0], "Meets it")):
        if some.any():
            axes.vlines(x[some], 1e-300, curve.y[some], color=color, lw=1.6 if few else 0.6, label=label)
            axes.plot(x[some], curve.y[some], "o" if label == "Meets it" else "s", color=color, ms=4 * few)
    if curve.low is not None and curve.high is not None:
        axes.vlines(x, np.maximum(curve.low, 1e-300), curve.high, color="k", alpha=0.25, lw=6)
    axes.set_ylabel("Chance of this capacity")


def _shortfall(axes: Axes, x: Array, curve: Curve) -> None:
    """Between two levels, the chance of less is that for the higher one."""
    edges, values = np.append(x, x[-1] * 1.04 or 1.0), np.append(curve.y[1:], 1.0)
    axes.stairs(values, edges, baseline=None, color=PALETTE[0], lw=1.5)
    if curve.low is not None and curve.high is not None:
        low, high = (np.append(row[1:], 1.0) for row in (curve.low, curve.high))
        axes.stairs(high, edges, baseline=np.maximum(low, 1e-300), fill=True, color=PALETTE[0], alpha=0.25, lw=0)
    axes.set_ylabel("Chance of less than this")


def _frame(axes: Axes, x: Array, curve: Curve, result: Capacity) -> None:
    least = min(curve.y[curve.y > 0], default=0.1)
    axes.set_yscale("log")
    axes.set_ylim(10.0 ** max(math.floor(math.log10(least) - 0.2), -MOST_DECADES), 1.6)
    if result.demand < math.inf:
        axes.axvline(result.demand, color="k", lw=0.9, linestyle=(0, (4, 3)), label=f"Demand {number(result.demand)}")
    shown = x[np.append(curve.y[:-1] >= 10.0**-MOST_DECADES, True)]
    start, end = (0.0 if len(x) <= MOST_MARKED else min(shown[0], result.demand)), x[-1] or 1.0
    axes.set_xlim(start - 0.03 * (end - start), end + 0.04 * (end - start))


def _name_axis(axes: Axes, x: Array, amounts: Array) -> None:
    axes.set_xlabel("Capacity")
    axes.xaxis.set_major_formatter(PlainTicks())
    if len(x) <= MOST_TICKS and (np.diff(x) > 0.06 * x[-1]).all():
        axes.set_xticks(x, [number(one) if one < math.inf else "unlimited" for one in amounts])
    elif amounts[-1] == math.inf:
        ticks = [float(one) for one in axes.get_xticks() if 0 <= one <= x[-1] / BEYOND]
        axes.set_xticks([*ticks, x[-1]], [*map(number, ticks), "unlimited"])
