"""The System, and the ways to get one."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import astuple, fields, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rbd.api.builders import Phase, Structure, Value, document_of
from rbd.display import counted
from rbd.errors import InputError, Mistake, RBDError
from rbd.expressions import Scope
from rbd.io.context import FileName
from rbd.io.files.frames import Frame
from rbd.io.reading import ReadOptions, model_from_networkx, parse_model, read_model
from rbd.laws.law import Array
from rbd.measures import reliability as measures
from rbd.measures.study import Study
from rbd.measures.times import Time, Times, as_time, as_times
from rbd.model.build import build_model
from rbd.model.ranges import read_setting
from rbd.presentation.diagram.look import MOST_BOXES, PAGE_WIDTH, Color, Look, Picture
from rbd.remedies import Option
from rbd.structure.planner import METHODS

if TYPE_CHECKING:
    from concurrent.futures import Executor
    from pathlib import Path

    import networkx
    import pydot
    import sympy
    from matplotlib.axes import Axes

    from rbd.io.writing import Conversion
    from rbd.measures.availability import Availability
    from rbd.measures.capacity import Capacity
    from rbd.measures.checking import Check
    from rbd.measures.cost import Cost
    from rbd.measures.formulas.closed_form import ClosedForm
    from rbd.measures.safety.assessment import Safety
    from rbd.measures.states import States
    from rbd.presentation.explain.explanation import Explanation
    from rbd.presentation.plots import Plot
    from rbd.presentation.report.page import Report
    from rbd.solvers.simulation.results import SimulatedAvailability, SimulatedLife
    from rbd.studies.comparison import Comparison, Comparisons
    from rbd.studies.elasticities import Elasticities
    from rbd.studies.importance import Importance
    from rbd.studies.minimal_sets import MinimalSets
    from rbd.studies.optimum import Optimum
    from rbd.studies.sensitivity import Sensitivity
    from rbd.studies.solution import Solution
    from rbd.studies.sweep import Sweep
    from rbd.studies.uncertainty.spread import Uncertainty

Given = Value | Mapping[str, object] | None
"""A parameter's value, the keys of its law, or None for a symbol."""
Designs = Sequence["System"] | Mapping[str, "System"]
OnAxes = TypeVar("OnAxes", bound="Axes | Sequence[Axes] | NDArray[Any]")
Numbers = Array | Sequence[float]
ManyTimes = NDArray[Any] | list[Any] | tuple[Time, ...] | range


class FormulaOptions(TypedDict, total=False):
    """In ``time`` or in the ``blocks``' symbols; with the parameters' values put in; with repair going on."""

    terms: Literal["time", "blocks"]
    numeric: bool
    with_repair: bool


class System:
    """A described system, which answers every question. It never changes, and solves its structure only once.

    ``rbd.load`` and ``rbd.loads`` give one too. The keyword arguments are the top-level keys of a model file.

    Parameters
    ----------
    structure : Structure or list of Phase
        A ``Block``, a group such as ``rbd.parallel`` gives, or the phases of a mission.
    name : str, optional
        The title of tables and figures.
    time_unit : str
        The unit of all times.
    parameters : mapping, optional
        Named values; one that is None stays a symbol.
    repair, costs : mapping, optional
        How repairs are organised, and what down time costs.
    common_cause : sequence of mapping
    demand : float or str, optional
        The system works while its capacity is at least this.
    tolerance : float or str, optional
        The relative error to accept where there is no exact answer.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.Block("pump", p=0.9)
    >>> round(rbd.System(rbd.k_of_n(2, 3 * pump)).reliability(), 12)
    0.972
    """

    def __init__(
        self,
        structure: Structure | Sequence[Phase],
        *,
        name: str | None = None,
        time_unit: str = "h",
        parameters: Mapping[str, Given] | None = None,
        repair: Mapping[str, object] | None = None,
        costs: Mapping[str, object] | None = None,
        common_cause: Sequence[Mapping[str, object]] = (),
        demand: Value | None = None,
        tolerance: float | str | None = None,
    ) -> None:
        keys = {"name": name, "time_unit": time_unit, "parameters": parameters, "repair": repair, "costs": costs}
        more = {"common_cause": common_cause, "demand": demand, "tolerance": tolerance}
        self._study = Study(build_model(document_of(structure, keys | more)))

    def _time(self, t: Time | None) -> float | None:
        return as_time(t, self._study.model.time_unit)

    def _times(self, t: Times) -> Array:
        return as_times(t, self._study.model.time_unit)

    def _times_if_any(self, t: Times | None) -> Array | None:
        return None if t is None else self._times(t)

    def _time_list(self, t: Times | None) -> list[float]:
        return [] if t is None else self._times(t).ravel().tolist()

    def __getstate__(self) -> dict[str, Any]:
        """The model as text, and the options. Only a model that no file can hold is pickled as objects."""
        from rbd.io.documents.fitted_laws import Fitted
        from rbd.io.writing import whole_text

        model = self._study.model
        options = {one.name: getattr(self._study, one.name) for one in fields(Study) if one.name != "model"}
        if any(isinstance(block.keys, Fitted) for block in model.blocks.values()):
            return {"model": model, "options": options}
        try:
            text, format = whole_text(model)
        except InputError:
            return {"model": model, "options": options}
        warnings = [astuple(warning) for warning in model.warnings]
        return {"text": text, "format": format, "file": model.file, "warnings": warnings, "options": options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (model := state.get("model")) is None:
            warnings = tuple(Mistake(*warning) for warning in state["warnings"])
            model = replace(parse_model(state["text"], state["format"]), file=state["file"], warnings=warnings)
        self._study = Study(model, **state["options"])

    def __copy__(self) -> System:
        return _system(self._study)

    def __deepcopy__(self, memo: object) -> System:
        return self.__copy__()

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<rbd.System{name} with {counted(len(self._study.model.blocks), 'declared block')}>"

    @property
    def name(self) -> str | None:
        """The title of tables and figures."""
        return self._study.model.name

    @property
    def time_unit(self) -> str:
        """The unit of all plain times and rates, given and returned."""
        return self._study.model.time_unit

    @property
    def parameters(self) -> Mapping[str, float | None]:
        """The value of each parameter; None for one that is still a symbol."""
        return MappingProxyType({name: self._study.values.get(name) for name in self._study.model.parameters})

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed in the model, but probably not meant."""
        return tuple(map(str, self._study.warnings))

    def check(self) -> Check:
        """Look for the mistakes that show only at the parameters' values, and say which routes the answers will take.

        Returns
        -------
        rbd.results.Check

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> pair.check().blocks
        2
        """
        from rbd.measures.checking import check

        return check(self._study)

    def with_parameters(self, values: Mapping[str, Given] | None = None, /, **more: Given) -> System:
        """A new system with other parameter values, which reuses the solved structure.

        Parameters
        ----------
        values : mapping, optional
            By name: a number, an expression, or None to make it a symbol again.
        **more
            The same as keywords.

        Returns
        -------
        System

        Examples
        --------
        >>> import rbd
        >>> pump = rbd.loads("{parameters: {life: 1000}, blocks: {pump: {mttf: life}}, graph: pump}")
        >>> pump.with_parameters(life=2000).mttf()
        2000.0
        """
        return _system(self._study.with_parameters({**(values or {}), **more}, trial=False))

    def with_time_unit(self, unit: str) -> System:
        """The same system, whose answers, formulas and figures are in another unit of time.

        A plain number that is asked about is then in that unit too, and so is a parameter that plainly is a time or a
        rate. ``warnings`` names those that keep their values.

        Parameters
        ----------
        unit : str
            One of ``s``, ``min``, ``h``, ``d``, ``week``, ``month`` and ``y``.

        Returns
        -------
        System

        Examples
        --------
        >>> import rbd
        >>> rbd.System(rbd.Block("pump", mttf=17520)).with_time_unit("y").mttf()
        2.0
        """
        from rbd.io.time_units import in_time_unit

        return _system(replace(self._study, model=in_time_unit(self._study.model, unit)))

    def with_options(
        self,
        *,
        method: str | None = None,
        mode: str | None = None,
        max_memory: float | None = None,
        tolerance: float | str | None = None,
        time_limit: Time | None = None,
        seed: int | None = None,
        cluster: str | None = None,
    ) -> System:
        """The same system, solved in another way. An option that is not given stays as it is.

        ``simulate`` takes the ``seed``, ``time_limit`` and ``cluster`` that are given here, unless it has its own.

        Parameters
        ----------
        method : {"auto", "decompose", "pivot", "enumerate"}, optional
            How to solve the structure.
        mode : {"open", "short"}, optional
            The failure mode.
        max_memory : float, optional
            The bytes that solving may take.
        tolerance : float or str, optional
            The relative error to accept where there is no exact answer, such as 0.01 or ``"1%"``.
        time_limit : float, str or timedelta, optional
            Seconds for reaching it; 60 at first. After them, a note says what was reached.
        seed : int, optional
            That of any sampling; 0 at first.
        cluster : str, optional
            The address of a Dask scheduler to sample on.

        Returns
        -------
        System

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> pair.with_options(tolerance="1%").availability().exact
        True
        """
        if method not in (None, *METHODS):
            raise InputError(f"there is no method '{method}'", f"choose one of {', '.join(METHODS)}")
        share = None if tolerance is None else read_setting("tolerance", tolerance, Scope()).evaluate({})
        options = {"method": method, "mode": mode, "max_memory": max_memory, "tolerance": share}
        options |= {"time_limit": as_time(time_limit, "s"), "seed": seed, "cluster": cluster}
        options = {key: value for key, value in options.items() if value is not None}
        chosen = self._study.chosen | options.keys() & {"seed", "time_limit"}
        return _system(self._study.varied(**options, chosen=frozenset(chosen)))

    def eval(
        self,
        t: Times | None = None,
        *,
        life: ArrayLike = (),
        given: Time | None = None,
        with_repair: bool = False,
        method: str | None = None,
        mode: str | None = None,
    ) -> measures.Evaluation:
        """All measures of the life at once, as ``rbd eval`` gives them.

        Parameters
        ----------
        t : float, str, timedelta or array_like of them, optional
            Without any, the times run until the reliability is down to about 0.1.
        life : array_like
            Reliabilities, for each of which the time to fall to it is given.
        given : float, str or timedelta, optional
            An age that the system has survived to.
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.
        method, mode : str, optional
            As in ``with_options``.

        Returns
        -------
        rbd.results.Evaluation

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.eval(500).points[0].reliability, 4)
        0.8452
        """
        study = self._study.varied(method=method or self._study.method, mode=mode or self._study.mode)
        return measures.evaluate(study, self._times_if_any(t), life, self._time(given), with_repair)

    @overload
    def reliability(self, t: Time | None = None, *, with_repair: bool = False) -> float: ...
    @overload
    def reliability(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def reliability(self, t: Times | None = None, *, with_repair: bool = False) -> float | Array:
        """The chance of no failure by a time.

        Parameters
        ----------
        t : float, str, timedelta or array_like of them, optional
            A model without time needs none.
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        float or numpy.ndarray
            In the shape of ``t``. Where the route is not exact, ``eval`` gives the error too.

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> pair.reliability([0, 500]).round(4)
        array([1.    , 0.8452])
        """
        return self._values("reliability", self._times_if_any(t), with_repair)

    @overload
    def unreliability(self, t: Time | None = None, *, with_repair: bool = False) -> float: ...
    @overload
    def unreliability(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def unreliability(self, t: Times | None = None, *, with_repair: bool = False) -> float | Array:
        """The chance of a failure by a time, with all its digits however small it is.

        Parameters
        ----------
        t : float, str, timedelta or array_like of them, optional
            A model without time needs none.
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        float or numpy.ndarray
            In the shape of ``t``. Where the route is not exact, ``eval`` gives the error too.

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> f"{pair.unreliability(1e-6):.3g}"
        '1e-18'
        """
        return self._values("unreliability", self._times_if_any(t), with_repair)

    @overload
    def density(self, t: Time, *, with_repair: bool = False) -> float: ...
    @overload
    def density(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def density(self, t: Times, *, with_repair: bool = False) -> float | Array:
        """The density of the time to failure.

        Parameters
        ----------
        t : float, str, timedelta or array_like of them
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        float or numpy.ndarray
            In the shape of ``t``. Where the route is not exact, ``eval`` gives the error too.

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.density(500), 6)
        0.000477
        """
        return self._values("density", self._times(t), with_repair)

    @overload
    def hazard(self, t: Time, *, with_repair: bool = False) -> float: ...
    @overload
    def hazard(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def hazard(self, t: Times, *, with_repair: bool = False) -> float | Array:
        """The failure rate of a system that has survived to a time; NaN where none can have.

        Parameters
        ----------
        t : float, str, timedelta or array_like of them
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        float or numpy.ndarray
            In the shape of ``t``. Where the route is not exact, ``eval`` gives the error too.

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.hazard(500), 6)
        0.000565
        """
        return self._values("hazard", self._times(t), with_repair)

    @overload
    def life(self, reliability: float, *, with_repair: bool = False) -> float: ...
    @overload
    def life(self, reliability: Numbers, *, with_repair: bool = False) -> Array: ...
    def life(self, reliability: ArrayLike, *, with_repair: bool = False) -> float | Array:
        """The time at which the reliability falls to a level; infinity if it never does.

        Parameters
        ----------
        reliability : float or array_like
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        float or numpy.ndarray
            In the shape of ``reliability``. Where the route is not exact, ``eval`` gives the error too.

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.life(0.9), 1)
        380.1
        """
        return self._values("life", measures.as_levels(reliability), with_repair)

    def mttf(self, *, with_repair: bool = False) -> float:
        """The mean time to failure; infinity if the system may last for ever.

        Parameters
        ----------
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        float

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.mttf()), round(pair.mttf(with_repair=True))
        (1500, 51500)
        """
        return float(self._values("mttf", None, with_repair))

    def sd(self, *, with_repair: bool = False) -> float:
        """The standard deviation of the time to failure.

        Parameters
        ----------
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        float

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.sd())
        1118
        """
        return float(self._values("sd", None, with_repair))

    def _values(self, name: str, at: Array | None, with_repair: bool) -> float | Array:
        values = measures.numbers_of(self._study, name, at, with_repair)
        return values if values.ndim else float(values)

    def availability(self, t: Times | None = None, *, blocks: bool | None = None) -> Availability:
        """The steady state with repair, and the course over time after a start as new.

        Parameters
        ----------
        t : float, str, timedelta or array_like of them, optional
            Each adds a point.
        blocks : bool, optional
            Whether to give each block's failures, time down and fill rate. If absent, a model with any key of a plant
            gets them.

        Returns
        -------
        rbd.results.Availability

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.availability().mean_up_time, 6)
        51000.0
        """
        from rbd.measures.availability import availability

        return availability(self._study, self._times(() if t is None else t), blocks)

    def cost(self, over: Time | None = None) -> Cost:
        """What repairs, replacements, tests, crews and down time cost, in all and by block.

        Parameters
        ----------
        over : float, str or timedelta, optional
            A span from new, for the discounted ``total``, which includes the purchase of blocks and stocks.

        Returns
        -------
        rbd.results.Cost

        Examples
        --------
        >>> import rbd
        >>> pump = rbd.loads("{blocks: {pump: {mttf: 90, mttr: 10, cost: 5000, repair_cost: 200}}, graph: pump}")
        >>> cost = pump.cost(over=1000)
        >>> round(cost.cost_rate, 9), round(cost.total)
        (2.0, 7002)
        """
        from rbd.measures.cost import cost

        return cost(self._study, self._time(over))

    def capacity(self, t: Time | None = None) -> Capacity:
        """The chance of each level of capacity, the expected capacity and the production availability.

        Parameters
        ----------
        t : float, str or timedelta, optional
            A time after a start as new. Without one, a system with repair is in its steady state.

        Returns
        -------
        rbd.results.Capacity

        Examples
        --------
        >>> import rbd
        >>> pump = rbd.Block("pump", p=0.9, capacity=50)
        >>> round(rbd.System(rbd.parallel(3 * pump), demand=100).capacity().production_availability, 6)
        0.9855
        """
        from rbd.measures.capacity import capacity

        return capacity(self._study, self._time(t))

    def safety(self, *, over: Time | None = None) -> Safety:
        """PFDavg, PFH, the SIL and the spurious trip rate of a safety function.

        Parameters
        ----------
        over : float, str or timedelta, optional
            Average over so long from new, such as the life of the plant, and not over the settled cycle of tests.

        Returns
        -------
        rbd.results.Safety

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {valve: {lambda_du: 1e-5, test: 1y}}, graph: parallel(2 * valve)}")
        >>> result = pair.safety()
        >>> round(result.pfd_avg, 6), result.sil, result.fault_tolerance
        (0.002397, 2, 1)
        """
        from rbd.measures.safety.assessment import safety

        return safety(self._study, self._time(over))

    def states(
        self, t: Times | None = None, *, until_failure: bool = False, output: str | os.PathLike[str] | None = None
    ) -> States:
        """The Markov chain of the whole system, with each state's probability in the long run and at some times.

        Parameters
        ----------
        t : float, str, timedelta or array_like of them, optional
        until_failure : bool
            Let nothing leave a down state.
        output : str or path, optional
            A ``.svg``, ``.png``, ``.pdf`` or ``.dot`` file to draw the graph in.

        Returns
        -------
        rbd.results.States

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> [state.up for state in pair.states().states]
        [True, True, False]
        """
        from rbd.measures.states import states

        graph = states(self._study, self._times(() if t is None else t), until_failure)
        if output is not None:
            from rbd.presentation.state_graph import save_state_graph

            save_state_graph(graph, output, self._study.model.name or "", self._study.model.file)
        return graph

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
        ax: Axes | None = None,
    ) -> SimulatedLife | SimulatedAvailability:
        """The measures of ``eval``, or of ``availability``, from random histories, each with a 95% interval.

        A ``seed``, ``time_limit`` or ``cluster`` that is left out is that given to ``with_options``, if any.
        Ctrl-C raises a KeyboardInterrupt whose ``result`` is what was known by then.

        Parameters
        ----------
        t, life, given, mode, with_repair
            As in ``eval``.
        n : int, optional
            Stop after so many histories.
        seed : int, optional
            It gives the same result on any number of threads or machines.
        availability : bool
            Estimate the measures of ``availability`` instead.
        rel_error, time_limit : float, optional
            Stop at this relative error, or after so many seconds. With neither, and no ``n``: at 1% or after 20 s.
        jobs : int, optional
            The number of threads.
        executor : concurrent.futures.Executor, optional
            Run the batches on this instead.
        cluster : str, optional
            Or on the Dask scheduler at this address.
        plot : str or path, optional
            A ``.svg``, ``.png`` or ``.pdf`` file for the estimated curve.
        ax : matplotlib.axes.Axes, optional
            Draw that curve on it, in place of a new figure.

        Returns
        -------
        rbd.results.SimulatedLife or rbd.results.SimulatedAvailability

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000}}, graph: parallel(2 * pump)}")
        >>> low, high = pair.simulate(n=10_000, seed=1).mttf_ci
        >>> low < 1500 < high
        True
        """
        from rbd.measures.monte_carlo import exact_curve, simulated_availability, simulated_life
        from rbd.solvers.simulation.batches import Effort, new_seed
        from rbd.solvers.simulation.cluster import on_cluster
        from rbd.solvers.simulation.results import Interrupted

        study = self._study.varied(mode=mode or self._study.mode)
        if seed is None:
            seed = study.seed if "seed" in study.chosen else new_seed()
        if time_limit is None and "time_limit" in study.chosen:
            time_limit = study.time_limit
        if cluster is None and executor is None:
            cluster = study.cluster
        effort = Effort(n, rel_error, time_limit, seed, jobs, executor)
        times, age = self._times_if_any(t), self._time(given)
        if availability and (with_repair or age is not None or np.size(life)):
            of_life = f"{Option('with_repair', True)}, {Option('life')} and {Option('given')}"
            remedy = f"leave out {of_life}, or {Option('availability', True)}"
            raise InputError("availability and the time to the first failure are separate questions", remedy)
        if drawn := plot is not None or ax is not None:
            from rbd.presentation import canvas, simulation_plots

            axes = canvas.users_axes(ax, 1)
            if plot is not None:
                canvas.check_picture(plot, [study.model.file])
        result: SimulatedLife | SimulatedAvailability
        with nullcontext(effort) if cluster is None else on_cluster(effort, cluster) as effort:
            if availability:
                result = simulated_availability(study, effort, times, curve=drawn)
            else:
                result = simulated_life(study, effort, times, life, age, with_repair, curve=drawn)
        result = replace(result, time_unit=self.time_unit)
        if result.stopped_by == "interrupt":
            raise Interrupted(result)
        if drawn:
            exact = exact_curve(study, result, with_repair)
            figure = simulation_plots.simulation_figure(result, exact, self.name, axes)
            if plot is not None:
                canvas.save_figure(figure, plot, [study.model.file])
        return result

    def cuts(self, t: Time | None = None, *, max_order: int | None = None, limit: int = 1000) -> MinimalSets:
        """The minimal cut sets: all are counted, and the first are listed, smallest first.

        Parameters
        ----------
        t : float, str or timedelta, optional
            The mission time. If a model with time is given none, a round one is chosen, and a note says which.
        max_order : int, optional
            Take only the sets of at most so many blocks.
        limit : int
            How many to list.

        Returns
        -------
        rbd.results.MinimalSets

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> line.cuts().sets
        (('tank',), ('pump[1]', 'pump[2]'))
        """
        from rbd.studies.minimal_sets import cuts

        return cuts(self._study, self._time(t), max_order, limit)

    def paths(self, t: Time | None = None, *, max_order: int | None = None, limit: int = 1000) -> MinimalSets:
        """The minimal path sets: all are counted, and the first are listed, smallest first.

        Parameters
        ----------
        t : float, str or timedelta, optional
            The mission time. If a model with time is given none, a round one is chosen, and a note says which.
        max_order, limit : int
            As in ``cuts``.

        Returns
        -------
        rbd.results.MinimalSets

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> line.paths().count
        2
        """
        from rbd.studies.minimal_sets import paths

        return paths(self._study, self._time(t), max_order, limit)

    def importance(
        self,
        t: Time | None = None,
        *,
        availability: bool = False,
        fussell_vesely: bool | None = None,
        by: str = "criticality",
        of: str | None = None,
    ) -> Importance:
        """Seven measures of importance for every block, ranked.

        Parameters
        ----------
        t : float, str or timedelta, optional
            The mission time. If a model with time is given none, a round one is chosen, and a note says which.
        availability : bool
            Importance for the steady unavailability, under the model's crews, stops and common causes.
        fussell_vesely : bool, optional
            If costly, this measure is given up after a second or two. True gives it about a minute, and False none.
        by : str
            The measure to rank by.
        of : str, optional
            Another measure of the system, of which less is better, such as ``failure_frequency``.

        Returns
        -------
        rbd.results.Importance

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> list(line.importance(by="birnbaum").blocks)
        ['tank', 'pump[1]', 'pump[2]']
        """
        from rbd.studies.importance import importance

        return importance(
            self._study, self._time(t), availability, fussell_vesely is not False, by, bool(fussell_vesely), of
        )

    def sensitivity(
        self, t: Time | None = None, *, mttf: bool = True, availability: bool = False, of: str | None = None
    ) -> Sensitivity | Elasticities:
        """The derivatives of the reliability and the mean life, or of another measure, by each rate and parameter.

        Parameters
        ----------
        t : float, str or timedelta, optional
            The mission time. If a model with time is given none, a round one is chosen, and a note says which.
        mttf : bool
            Differentiate the mean life too, which takes longer.
        availability : bool
            Differentiate the steady unavailability instead, by the repair rates as well.
        of : str, optional
            Or any other measure, such as ``mean_down_time``.

        Returns
        -------
        rbd.results.Sensitivity or rbd.results.Elasticities
            The second with ``availability`` or ``of``.

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.sensitivity(100).blocks["pump"].mttf_log, 9)
        -1.0
        """
        from rbd.studies.baseline import measure_asked
        from rbd.studies.elasticities import elasticities
        from rbd.studies.sensitivity import sensitivity

        query = measure_asked(self._study, self._time(t), availability, of)
        return elasticities(self._study, query) if query else sensitivity(self._study, self._time(t), mttf)

    def sweep(
        self, vary: Mapping[str, Any], of: str | Sequence[str] | None = None, *, with_repair: bool = False
    ) -> Sweep:
        """Measures at every combination of some parameters' values, in one batch where the route allows.

        Parameters
        ----------
        vary : mapping of str to array_like
            The values of each parameter, as numbers or as text such as ``"6 months"``. ``t`` gives the times of the
            measures that name none.
        of : str or sequence of str, optional
            Such as ``"unreliability(1000)"``. If absent, ``pfd_avg``, ``unavailability``, ``mttf`` or ``reliability``:
            the first that the model has.
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        rbd.results.Sweep

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{parameters: {life: }, blocks: {pump: {mttf: life}}, graph: parallel(2 * pump)}")
        >>> pair.sweep({"life": [100, 200, "1 y"]}, "mttf").values["mttf"].round().tolist()
        [150.0, 300.0, 13140.0]
        """
        from rbd.studies.sweep import sweep

        return sweep(self._study, vary, of, with_repair)

    def uncertainty(
        self,
        of: str | None = None,
        t: Times | None = None,
        *,
        draws: int | None = None,
        level: float = 0.9,
        with_repair: bool = False,
    ) -> Uncertainty:
        """How far a measure may be off, given the parameters that are laws and the laws that are fitted to data.

        Parameters
        ----------
        of : str, optional
            Such as ``"unreliability(1000)"`` or ``"pfd_avg"``. If absent, the one that ``sweep`` takes.
        t : float, str, timedelta or array_like of them, optional
            Times for a band around the curve. A measure that names no time is taken at the last.
        draws : int, optional
            It is rounded up to a multiple of 8. If absent, 8192, or 1024 where each draw is solved by itself; and
            with a tolerance, as many more as that takes. ``with_options`` sets the seed and the time limit.
        level : float
            The probability between ``lower`` and ``upper``.
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        rbd.results.Uncertainty

        Examples
        --------
        >>> import rbd
        >>> life = {"law": "lognormal", "median": 1000, "error_factor": 3}
        >>> pumps = rbd.System(rbd.parallel(2 * rbd.Block("pump", mttf="life")), parameters={"life": life})
        >>> found = pumps.uncertainty("mttf")
        >>> round(found.lower, -1), round(found.median, -1), round(found.upper, -1)
        (500.0, 1500.0, 4500.0)
        """
        from rbd.studies.uncertainty.spread import uncertainty

        return uncertainty(self._study, of, self._time_list(t), draws, level, with_repair)

    @overload
    def plot_capacity(
        self, result: Capacity | Time | None = None, path: str | os.PathLike[str] | None = None, *, ax: OnAxes
    ) -> OnAxes: ...
    @overload
    def plot_capacity(
        self, result: Capacity | Time | None = None, path: str | os.PathLike[str] | None = None, *, ax: None = None
    ) -> Plot: ...
    def plot_capacity(
        self,
        result: Capacity | Time | None = None,
        path: str | os.PathLike[str] | None = None,
        *,
        ax: OnAxes | None = None,
    ) -> Plot | OnAxes:
        """The chance of each level of capacity, and the chance of falling short of any amount.

        Parameters
        ----------
        result : rbd.results.Capacity, float, str or timedelta, optional
            What ``capacity`` gave, or the time to ask it for.
        path : str or path, optional
            A ``.svg``, ``.png`` or ``.pdf`` file to write.
        ax : matplotlib.axes.Axes or sequence of them, optional
            One for the levels alone, or two, in place of a new figure.

        Returns
        -------
        rbd.results.Plot
            Or ``ax``, if that is given.

        Examples
        --------
        >>> import rbd
        >>> pumps = rbd.System(rbd.parallel(2 * rbd.Block("pump", p=0.9, capacity=50)))
        >>> pumps.plot_capacity().panels[0].curves[0].x.tolist()
        [0.0, 50.0, 100.0]
        """
        from rbd.measures.capacity import Capacity
        from rbd.presentation.capacity_plots import capacity_plot

        plot = capacity_plot(result if isinstance(result, Capacity) else self.capacity(result), ax)
        return _saved(plot, path, [self._study], ax)

    @overload
    def plot_uncertainty(
        self,
        result: Uncertainty | str | None = None,
        path: str | os.PathLike[str] | None = None,
        *,
        panels: str | Sequence[str] | None = None,
        ax: OnAxes,
    ) -> OnAxes: ...
    @overload
    def plot_uncertainty(
        self,
        result: Uncertainty | str | None = None,
        path: str | os.PathLike[str] | None = None,
        *,
        panels: str | Sequence[str] | None = None,
        ax: None = None,
    ) -> Plot: ...
    def plot_uncertainty(
        self,
        result: Uncertainty | str | None = None,
        path: str | os.PathLike[str] | None = None,
        *,
        panels: str | Sequence[str] | None = None,
        ax: OnAxes | None = None,
    ) -> Plot | OnAxes:
        """The distribution of a measure, the band around its curve, and the ranking of the parameters.

        Parameters
        ----------
        result : rbd.results.Uncertainty or str, optional
            What ``uncertainty`` gave, or the measure to ask it for.
        path : str or path, optional
            A ``.svg``, ``.png`` or ``.pdf`` file to write.
        panels : str or sequence of str, optional
            Some of ``distribution``, ``band`` and ``ranking``. If absent, all that there are.
        ax : matplotlib.axes.Axes or sequence of them, optional
            One for each panel, in place of a new figure.

        Returns
        -------
        rbd.results.Plot
            Or ``ax``, if that is given.

        Examples
        --------
        >>> import rbd
        >>> pump = rbd.System(rbd.Block("pump", mttf="x"), parameters={"x": {"law": "gamma", "mean": 90, "sd": 30}})
        >>> [panel.measure for panel in pump.plot_uncertainty("mttf").panels]
        ['distribution', 'reliability']
        """
        from rbd.presentation.uncertainty_plots import uncertainty_plot

        found = self.uncertainty(result) if result is None or isinstance(result, str) else result
        plot = uncertainty_plot(found, _names(panels), ax)
        return _saved(plot, path, [self._study], ax)

    def solve(
        self,
        parameter: str | Sequence[str],
        target: str | Sequence[str] | None = None,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        with_repair: bool = False,
    ) -> Solution:
        """The values of parameters that just meet targets, or that make a measure least or greatest.

        Parameters
        ----------
        parameter : str or sequence of str
            The names. They need not have values, and may be counts.
        target : str or sequence of str, optional
            Such as ``"reliability(1000) >= 0.99"``. If it is out of reach, an InputError gives the best value. Without
            a measure to optimise, several parameters need as many targets.
        minimize, maximize : str, optional
            A measure, such as ``"cost_rate"``, to optimise among the values that meet the targets.
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        rbd.results.Solution

        Examples
        --------
        >>> import rbd
        >>> spares = rbd.loads("{parameters: {n: }, blocks: {pump: {p: 0.8}}, graph: parallel(n * pump)}")
        >>> spares.solve("n", "reliability >= 0.9999").value
        6
        >>> belt = "{law: weibull, shape: 2.5, scale: 1000, mttr: 5, repair_cost: 1000, replace: {age: T, cost: 100}}"
        >>> drive = rbd.loads("{parameters: {T: }, blocks: {belt: %s}, graph: belt}" % belt)
        >>> round(drive.solve("T", minimize="cost_rate").value)
        355
        """
        from rbd.studies.best_values import solve_for

        return solve_for(self._study, _names(parameter), _names(target or ()), minimize, maximize, with_repair)

    @overload
    def compare(self, other: System, t: Times | None = None, *, with_repair: bool = False) -> Comparison: ...
    @overload
    def compare(self, other: Designs, t: Times | None = None, *, with_repair: bool = False) -> Comparisons: ...
    def compare(
        self, other: System | Designs, t: Times | None = None, *, with_repair: bool = False
    ) -> Comparison | Comparisons:
        """What other designs gain over this one, in every measure that they have. Above 1, the other is the better.

        Parameters
        ----------
        other : System, or sequence or mapping of System
            A mapping names its designs.
        t : float, str, timedelta or array_like of them, optional
            Without any, a round grid over the life of this design.
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.

        Returns
        -------
        rbd.results.Comparison
            For one other design; for a sequence or a mapping, ``rbd.results.Comparisons``.

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.compare(pair.with_copies({"pump": 2})).mttf_gain, 3)
        1.389
        """
        from rbd.studies.comparison import compare, compare_all, design_names

        if isinstance(other, System):
            return compare(self._study, other._study, self._times_if_any(t), with_repair)
        listed = other.values() if isinstance(other, Mapping) else other if isinstance(other, Sequence) else [other]
        if wrong := [type(one).__name__ for one in listed if not isinstance(one, System)]:
            raise InputError(f"a {wrong[0]} is no system to compare with", "open it with rbd.load")
        studies = [self._study, *map(study_of, listed)]
        base, *names = ["Base", *map(str, other)] if isinstance(other, Mapping) else design_names(studies)
        others = dict(zip(names, studies[1:], strict=True))
        return compare_all(self._study, base, others, self._times_if_any(t), with_repair)

    def optimize(
        self,
        *,
        budget: float | None = None,
        target: str | None = None,
        over: Time | None = None,
        t: Time | None = None,
        availability: bool = False,
        with_repair: bool = False,
        time_limit: float = 20.0,
        output: str | os.PathLike[str] | None = None,
    ) -> Optimum:
        """The active copies of each costed block that give most for a budget, or meet a target at least cost.

        Parameters
        ----------
        budget : float, optional
            What all copies together may cost.
        target : str, optional
            As in ``solve``.
        over : float, str or timedelta, optional
            Choose copies, stocks and crews for the least life-cycle cost over this span, within any budget and target.
        t : float, str or timedelta, optional
            The mission time. If a model with time is given none, a round one is chosen, and a note says which.
        availability : bool
            Spend the budget on the steady availability, and not on the reliability at ``t``.
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.
        time_limit : float
            Seconds, after which the best design so far is given, with ``optimal`` false.
        output : str or path, optional
            A file for the improved model.

        Returns
        -------
        rbd.results.Optimum

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {A: {p: 0.8, cost: 2}, B: {p: 0.6, cost: 1}}, graph: A -> B}")
        >>> line.optimize(budget=7).copies
        {'A': 2, 'B': 3}
        """
        from rbd.io.files.output import check_target
        from rbd.io.writing import save_model
        from rbd.studies.allocation.designs import with_crews, with_stocks
        from rbd.studies.optimum import optimize

        if output is not None:
            check_target(output, [self._study.model.file])
        if (span := self._time(over)) is None:
            optimum = optimize(self._study, budget, target, self._time(t), availability, with_repair, time_limit)
        elif t is not None or availability:
            raise InputError("a life-cycle cost is optimised by itself", "give any other measure as a target")
        else:
            from rbd.studies.life_cycle import least_life_cycle_cost

            optimum = least_life_cycle_cost(self._study, span, budget, target, with_repair, time_limit)
        if output is None:
            return optimum
        copied = self.with_copies(optimum.copies)._study.model
        written = save_model(with_crews(with_stocks(copied, optimum.stocks), optimum.crews), output)
        return replace(optimum, notes=optimum.notes + written.notes)

    def with_copies(self, copies: Mapping[str, int]) -> System:
        """A new system with so many active copies in every place of each block.

        Parameters
        ----------
        copies : mapping of str to int
            As ``optimize`` gives them.

        Returns
        -------
        System

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> round(line.with_copies({"tank": 2}).reliability(), 6)
        0.959904
        """
        from rbd.studies.allocation.designs import with_copies

        return _system(replace(self._study, model=with_copies(self._study.model, copies)))

    def formula(self, of: str = "reliability", **options: Unpack[FormulaOptions]) -> sympy.Expr:
        """A measure as one SymPy expression, in plain symbols named as the parameters are, and ``t``.

        Parameters
        ----------
        of : str
            A measure, such as ``reliability``, ``mttf`` or ``availability``.
        **options
            ``terms`` is ``"time"`` or ``"blocks"``, ``numeric`` puts in the parameters' values, and ``with_repair``
            asks about the first failure with repair.

        Returns
        -------
        sympy.Expr

        Examples
        --------
        >>> import rbd
        >>> rbd.System(rbd.parallel(2 * rbd.Block("pump", rate="a")), parameters={"a": None}).formula("mttf")
        3/(2*a)
        """
        return self.closed_form(of, **options).written_out()

    def closed_form(self, of: str = "reliability", **options: Unpack[FormulaOptions]) -> ClosedForm:
        """A measure as ``rbd formula`` prints it: nested in definitions if it is large, and with its notes.

        Parameters
        ----------
        of : str
        **options
            Those of ``formula``.

        Returns
        -------
        rbd.results.ClosedForm

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> pair.closed_form("mttf").written_out()
        1500
        """
        from rbd.measures.formulas.formula import closed_form

        return closed_form(self._study, of, **options)

    def explain(self, t: Times | None = None, *, pivots: str | Sequence[str] = ()) -> Explanation:
        """The solution step by step, as a textbook gives it.

        Parameters
        ----------
        t : float, str, timedelta or array_like of them, optional
            The times at which each step gets its numbers.
        pivots : str or sequence of str
            The special elements to expand on first.

        Returns
        -------
        rbd.results.Explanation

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> type(line.explain()).__name__
        'Explanation'
        """
        from rbd.presentation.explain.explain import explain

        return explain(self._study, self._time_list(t), _names(pivots))

    def draw(
        self,
        path: str | os.PathLike[str],
        *,
        depth: int | None = None,
        color: Color | None = None,
        t: Time | None = None,
        layout: Literal["auto", "blocks", "map"] = "auto",
        max_boxes: int = MOST_BOXES,
        captions: bool = True,
        frames: bool = True,
        title: bool = True,
        width: float = PAGE_WIDTH,
    ) -> Picture:
        """Write the diagram to a ``.svg``, ``.png``, ``.pdf`` or ``.dot`` file.

        Parameters
        ----------
        path : str or path
        depth : int, optional
            Open only so many levels of subsystems.
        color : str, optional
            Shade the blocks by ``reliability`` or by an importance. It alone needs values for the parameters.
        t : float, str or timedelta, optional
            The time of those colours.
        layout : {"auto", "blocks", "map"}
        max_boxes : int
            Beyond this many, parts are folded.
        captions, frames, title : bool
            Whether to show the blocks' data, the frames of subsystems, and the model's name.
        width : float
            A longer diagram is wrapped to this width.

        Returns
        -------
        rbd.results.Picture

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     picture = line.draw(f"{folder}/line.svg")
        """
        from rbd.presentation.diagram.pictures import save_picture

        look = Look(depth, color, self._time(t), layout, max_boxes, captions, frames, title, width)
        return save_picture(self._study, path, look)

    def to_svg(self) -> str:
        """The diagram as an ``<svg>`` element, to stand in a web page.

        Returns
        -------
        str

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> line.to_svg().startswith("<svg")
        True
        """
        from rbd.presentation.diagram.drawing import diagram_sheet
        from rbd.presentation.diagram.painting import sheet_svg

        return sheet_svg(diagram_sheet(self._study))

    def _repr_svg_(self) -> str | None:
        """What a notebook shows. A model that cannot be drawn falls back on its text."""
        try:
            return self.to_svg()
        except RBDError:
            return None

    @overload
    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        of: str | Sequence[str] | None = None,
        t: Times | None = None,
        beside: Sequence[System] = (),
        vary: Mapping[str, Sequence[float | str]] | None = None,
        against: str | None = None,
        with_repair: bool = False,
        log: bool | None = None,
        log_time: bool = False,
        title: str | None = None,
        ax: OnAxes,
    ) -> OnAxes: ...
    @overload
    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        of: str | Sequence[str] | None = None,
        t: Times | None = None,
        beside: Sequence[System] = (),
        vary: Mapping[str, Sequence[float | str]] | None = None,
        against: str | None = None,
        with_repair: bool = False,
        log: bool | None = None,
        log_time: bool = False,
        title: str | None = None,
        ax: None = None,
    ) -> Plot: ...
    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        of: str | Sequence[str] | None = None,
        t: Times | None = None,
        beside: Sequence[System] = (),
        vary: Mapping[str, Sequence[float | str]] | None = None,
        against: str | None = None,
        with_repair: bool = False,
        log: bool | None = None,
        log_time: bool = False,
        title: str | None = None,
        ax: OnAxes | None = None,
    ) -> Plot | OnAxes:
        """Curves of one measure or several.

        Parameters
        ----------
        path : str or path, optional
            A ``.svg``, ``.png`` or ``.pdf`` file to write.
        of : str or sequence of str, optional
            The measures, each of which gets a panel. If absent, ``reliability``; with proof tests, ``pfd``.
        t : float, str, timedelta or array_like of them, optional
            The end of the time axis, or its start and its end.
        beside : sequence of System
            Others that share the chart.
        vary : mapping of str to sequence, optional
            Gives a curve for each value of a parameter.
        against : str, optional
            The parameter of ``vary`` to put on the x axis. It is the first, for a measure with no curve over time.
        with_repair : bool
            Ask about the first failure of the system while its redundant blocks are repaired.
        log, log_time : bool
            Whether the axis of the values, and that of time, is logarithmic.
        title : str, optional
        ax : matplotlib.axes.Axes or sequence of them, optional
            One for each panel, in place of a new figure.

        Returns
        -------
        rbd.results.Plot
            Or ``ax``, if that is given.

        Examples
        --------
        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> [panel.measure for panel in pair.plot(of=["reliability", "hazard"]).panels]
        ['reliability', 'hazard']
        """
        from rbd.presentation.canvas import check_picture
        from rbd.presentation.charts import chart
        from rbd.presentation.plots import Plot, chart_figure, draw_chart

        studies = [self._study, *(other._study for other in beside)]
        if path is not None:
            check_picture(os.fspath(path), [study.model.file for study in studies])
        names = None if of is None else _names(of)
        curves = chart(studies, names, self._time_list(t), vary, with_repair, log_time, against)
        figure = chart_figure(curves, log, title) if ax is None else draw_chart(curves, ax, log, title)
        return _saved(Plot(None, curves.panels, curves.notes, figure), path, studies, ax)

    def report(
        self,
        path: str | os.PathLike[str],
        *,
        t: Time | None = None,
        pivots: str | Sequence[str] = (),
        title: str | None = None,
        over: Time | None = None,
    ) -> Report:
        """Write a report to hand on, by the best route that there is. The model decides which measure leads.

        Parameters
        ----------
        path : str or path
            An ``.html`` file for the page, or an ``.xlsx`` file for its tables.
        t : float, str or timedelta, optional
            The mission time. If a model with time is given none, a round one is chosen, and a note says which.
        pivots : str or sequence of str
            As in ``explain``.
        title : str, optional
        over : float, str or timedelta, optional
            The span from new for PFDavg, and for the life-cycle cost.

        Returns
        -------
        rbd.results.Report

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     report = line.report(f"{folder}/line.html")
        """
        from rbd.presentation.report.page import write_report

        return write_report(self._study, path, self._time(t), _names(pivots), title, self._time(over))

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> Conversion:
        """Write the model as YAML, JSON, DOT or GraphML, with its parameters' present values.

        Parameters
        ----------
        path : str or path
            The model's own file is never written over.
        format : str, optional
            If absent, the suffix says which.

        Returns
        -------
        rbd.results.Conversion
            Its ``notes`` say what the format could not hold.

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     line.save(f"{folder}/line.json").notes
        ()
        """
        from rbd.io.writing import save_model

        return save_model(self._study.model, path, format)

    convert = save

    def dumps(self, format: str = "yaml") -> str:
        """The text that ``save`` would write, and that ``rbd.loads`` reads.

        Parameters
        ----------
        format : str

        Returns
        -------
        str

        Examples
        --------
        >>> import rbd
        >>> print(rbd.System(rbd.parallel(2 * rbd.Block("pump", mttf="5 y"))).dumps(), end="")
        blocks:
          pump: {mttf: 5 y}
        graph: parallel(2 * pump)
        """
        from rbd.io.writing import model_text

        return model_text(self._study.model, format)[0]

    def to_networkx(self) -> networkx.Graph[Any]:
        """The main graph with block keys as attributes, which ``rbd.from_networkx`` takes back.

        Returns
        -------
        networkx.Graph

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> round(rbd.from_networkx(line.to_networkx()).reliability(), 6)
        0.9504
        """
        from rbd.io.graphs.networkx_graphs import to_networkx

        return to_networkx(self._study.model)

    def to_dot(self) -> pydot.Dot:
        """The diagram as a pydot graph, for Graphviz to lay out.

        Returns
        -------
        pydot.Dot

        Examples
        --------
        >>> import rbd
        >>> line = rbd.loads("{blocks: {tank: {q: 0.01}, pump: {q: 0.2}}, graph: tank -> parallel(2 * pump)}")
        >>> line.to_dot().get_type()
        'digraph'
        """
        from rbd.io.dot.writer import to_pydot

        return to_pydot(self._study.model)


class NetworkOptions(TypedDict, total=False):
    """The terminals of a network, and block keys for its links and nodes that have no law."""

    source: Hashable | None
    sink: Hashable | None
    terminals: str | Collection[Hashable] | None
    links: str | Mapping[str, object] | None
    nodes: str | Mapping[str, object] | None
    demand: float | str | None
    parameters: Collection[str]


class FileOptions(NetworkOptions, total=False):
    """Those of a network; an edge table's direction; a fault tree's top gate and other files; a text's encoding."""

    directed: bool
    top: str | None
    include: FileName | Sequence[FileName]
    encoding: str | None


def load(path: str | os.PathLike[str] | Frame, **options: Unpack[FileOptions]) -> System:
    """The system in a file of any format, or in a DataFrame of parts or of links.

    Parameters
    ----------
    path : str, path or pandas.DataFrame
    **options
        ``source`` and ``sink``, or ``terminals``, of a network; block keys for its ``links`` and ``nodes`` that have no
        law, and the ``parameters`` in those; ``directed`` for an edge table; the ``top`` gate of a fault tree and files
        to ``include``; a text's ``encoding``; a ``demand`` in place of the file's.

    Returns
    -------
    System

    Examples
    --------
    >>> import pathlib, tempfile, rbd
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "net.csv")
    ...     _ = path.write_text("from,to\\ns,a\\na,t\\n")
    ...     round(rbd.load(path, source="s", sink="t", links="p=0.9").reliability(), 6)
    0.81
    """
    return _system(Study(read_model(path, ReadOptions(**options))))


def loads(text: str, format: str | None = None, **options: Unpack[FileOptions]) -> System:
    """The system in a text.

    Parameters
    ----------
    text : str
    format : str, optional
        It is told from the text unless one is named.
    **options
        Those of ``load``.

    Returns
    -------
    System

    Examples
    --------
    >>> import rbd
    >>> rbd.loads("{blocks: {pump: {p: 0.9}}, graph: pump}").reliability()
    0.9
    """
    return _system(Study(parse_model(text, format, ReadOptions(**options))))


def from_networkx(graph: networkx.Graph[Any], **options: Unpack[NetworkOptions]) -> System:
    """The system of a networkx graph, whose node and edge attributes are block keys.

    Parameters
    ----------
    graph : networkx.Graph
    **options
        Those of ``load`` for a network.

    Returns
    -------
    System

    Examples
    --------
    >>> import networkx, rbd
    >>> round(rbd.from_networkx(networkx.cycle_graph(4), source=0, sink=2, links="p=0.9").reliability(), 6)
    0.9639
    """
    return _system(Study(model_from_networkx(graph, ReadOptions(**options))))


def study_of(system: System) -> Study:
    """What lies behind a System, for the command line. It is no part of the library's public names."""
    return system._study


def _system(study: Study) -> System:
    system = System.__new__(System)
    system._study = study
    return system


def _names(given: str | Sequence[str] | None) -> list[str]:
    return [given] if isinstance(given, str) else [] if given is None else list(given)


def _saved(plot: Plot, path: str | os.PathLike[str] | None, of: Sequence[Study], ax: OnAxes | None) -> Plot | OnAxes:
    """The plot, written to any path; or the Axes that it was drawn on, if they are the user's."""
    from rbd.presentation.canvas import save_figure

    if path is not None:
        save_figure(plot.figure, path := os.fspath(path), [study.model.file for study in of])
    return replace(plot, path=path) if ax is None else ax
