"""The simulated reliability or availability over time, with its 95% band and, where there is one, the exact curve."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rbd.display import number
from rbd.laws.law import Array
from rbd.presentation.canvas import (
    INK,
    MUTED,
    PALETTE,
    figure_of,
)
from rbd.solvers.simulation.results import SimulatedAvailability, SimulatedLife


def simulation_figure(
    result: SimulatedLife | SimulatedAvailability, exact: Array | None, title: str | None, given: Sequence[Axes] = ()
) -> Figure:
    """``exact`` has a value for each point of the result's curve. ``given`` holds the user's Axes, if any."""
    t, value, low, high = np.array(result.curve).T
    repaired = isinstance(result, SimulatedAvailability)
    histories = result.point_histories if isinstance(result, SimulatedAvailability) else result.histories
    with figure_of(given) as figure:
        axes = given[0] if given else figure.subplots()
        axes.plot(t, value, color=PALETTE[0], label=f"{histories:,} histories, seed {result.seed}")
        axes.fill_between(t, low, high, color=PALETTE[0], alpha=0.2, linewidth=0, label="95% interval at each time")
        if exact is not None:
            axes.plot(t, exact, color=INK, linestyle="--", linewidth=1.0, label="exact")
        if isinstance(result, SimulatedAvailability):
            axes.axhline(result.availability, color=MUTED, linestyle=":", linewidth=1.0, label="steady state")
        measure = "Availability" if repaired else "Reliability"
        if isinstance(result, SimulatedLife) and result.given is not None:
            measure += f", given survival to {number(result.given)} {result.time_unit}"
        axes.set(xlabel=f"Time ({result.time_unit})", ylabel=measure, xlim=(0, t[-1]))
        if not given:
            axes.set_title(title or "")
        axes.ticklabel_format(axis="y", useOffset=False)
        axes.legend()
    return figure
