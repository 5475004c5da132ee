"""Monte Carlo estimates."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from rbd.api.base import SystemBase
from rbd.errors import InputError
from rbd.measures.times import Time, Times

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.typing import ArrayLike

    from rbd.measures.study import Study
    from rbd.solvers.simulation.results import SimulatedAvailability, SimulatedLife


class Simulation(SystemBase):
    """Monte Carlo estimates."""

    def simulate(
        self,
        t: Times | None = None,
        *,
        n: int | None = None,
        seed: int | None = None,
        life: ArrayLike = (),
        given: Time | None = None,
        mode: str | None = None,
        with_repair: bool = False,
        availability: bool = False,
        rel_error: float | None = None,
        time_limit: float | None = None,
        jobs: int | None = None,
        executor: Executor | None = None,
        cluster: str | None = None,
        plot: str | Path | None = None,
    ) -> SimulatedLife | SimulatedAvailability:
        """The measures of ``eval``, or of ``availability``, from random histories, each with a 95% interval.

        The run ends after ``n`` histories, at the relative error ``rel_error`` or after ``time_limit`` seconds; with
        none of them, at 1% or after 20 s. Batches run on ``jobs`` threads, on an ``executor``, or on the Dask scheduler
        at the address ``cluster``, and a ``seed`` gives the same result on all. Ctrl-C raises a KeyboardInterrupt
        whose ``result`` is what was known by then.

        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000}}, graph: parallel(2 * pump)}")
        >>> low, high = pair.simulate(n=10_000, seed=1).mttf_ci
        >>> low < 1500 < high
        True
        """
        import numpy as np

        from rbd.measures.monte_carlo import simulated_availability, simulated_life
        from rbd.solvers.simulation.batches import Effort, new_seed
        from rbd.solvers.simulation.cluster import on_cluster
        from rbd.solvers.simulation.results import Interrupted

        if availability and (with_repair or given is not None or np.size(life)):
            remedy = "leave out --with-repair, --life and --given, or --availability"
            raise InputError("availability and the time to the first failure are separate questions", remedy)
        study = self._study.varied(mode=mode or self._study.mode)
        if plot is not None:
            _check_picture(study, plot)
        times, age = self._times_if_any(t), self._time(given)
        effort = Effort(n, rel_error, time_limit, new_seed() if seed is None else seed, jobs, executor)
        result: SimulatedLife | SimulatedAvailability
        with ExitStack() as stack:
            effort = effort if cluster is None else stack.enter_context(on_cluster(effort, cluster))
            if availability:
                result = simulated_availability(study, effort, times, curve=plot is not None)
            else:
                result = simulated_life(study, effort, times, life, age, with_repair, curve=plot is not None)
        if result.stopped_by == "interrupt":
            raise Interrupted(result)
        if plot is not None:
            _plot(study, result, with_repair, plot)
        return result


def _check_picture(study: Study, path: str | Path) -> None:
    """A wrong name is refused before the long work."""
    from rbd.io.files.output import check_target
    from rbd.presentation.canvas import picture_format

    picture_format(path)
    check_target(path, _inputs(study))


def _plot(study: Study, result: SimulatedLife | SimulatedAvailability, with_repair: bool, path: str | Path) -> None:
    from rbd.measures.monte_carlo import exact_curve
    from rbd.presentation.canvas import save_figure
    from rbd.presentation.simulation_plots import simulation_figure

    figure = simulation_figure(result, exact_curve(study, result, with_repair), study.model.name, study.model.time_unit)
    save_figure(figure, path, _inputs(study))


def _inputs(study: Study) -> list[str]:
    return [study.model.file] if study.model.file else []
