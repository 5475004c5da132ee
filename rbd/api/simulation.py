"""A run of ``System.simulate``: its checks, its cluster, its interruption and its picture."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from rbd.errors import InputError
from rbd.laws.law import Array
from rbd.measures.monte_carlo import simulated_availability, simulated_life
from rbd.measures.study import Study
from rbd.remedies import Option
from rbd.solvers.simulation.batches import Effort
from rbd.solvers.simulation.cluster import on_cluster
from rbd.solvers.simulation.results import Interrupted, SimulatedAvailability, SimulatedLife


def simulate(
    study: Study,
    effort: Effort,
    times: Array | None,
    life: ArrayLike,
    age: float | None,
    with_repair: bool,
    availability: bool,
    cluster: str | None,
    plot: str | Path | None,
) -> SimulatedLife | SimulatedAvailability:
    if availability and (with_repair or age is not None or np.size(life)):
        of_life = f"{Option('with_repair', True)}, {Option('life')} and {Option('given')}"
        remedy = f"leave out {of_life}, or {Option('availability', True)}"
        raise InputError("availability and the time to the first failure are separate questions", remedy)
    if plot is not None:
        from rbd.presentation.canvas import check_picture

        check_picture(plot, [study.model.file])
    result: SimulatedLife | SimulatedAvailability
    with ExitStack() as stack:
        effort = effort if cluster is None else stack.enter_context(on_cluster(effort, cluster))
        if availability:
            result = simulated_availability(study, effort, times, curve=plot is not None)
        else:
            result = simulated_life(study, effort, times, life, age, with_repair, curve=plot is not None)
    result = replace(result, time_unit=study.model.time_unit)
    if result.stopped_by == "interrupt":
        raise Interrupted(result)
    if plot is not None:
        _plot(study, result, with_repair, plot)
    return result


def _plot(study: Study, result: SimulatedLife | SimulatedAvailability, with_repair: bool, path: str | Path) -> None:
    from rbd.measures.monte_carlo import exact_curve
    from rbd.presentation.canvas import save_figure
    from rbd.presentation.simulation_plots import simulation_figure

    figure = simulation_figure(result, exact_curve(study, result, with_repair), study.model.name, study.model.time_unit)
    save_figure(figure, path, [study.model.file])
