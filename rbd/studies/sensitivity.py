"""The derivatives of the reliability and the mean life by every block's rate and every named parameter."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from rbd.display import Table, brief, first_of
from rbd.errors import LimitError
from rbd.estimates import Estimate, Estimated, combined, ratio, weakest
from rbd.laws.batch import LawBatch
from rbd.laws.law import Array
from rbd.measures.catalogue import add_notes
from rbd.measures.reliability import has_mean_life, ignored_repair, life_values
from rbd.measures.study import Study
from rbd.model.assembly import Standby
from rbd.model.labels import Labels, labels_of
from rbd.records import Result, plain
from rbd.remedies import Option
from rbd.routing.leaves import leaf_spec
from rbd.solvers.contract import Kind, Question
from rbd.solvers.convolution.positions import PositionsSpec
from rbd.structure.gradient import ReversePass
from rbd.structure.plan import Bdd
from rbd.studies.baseline import baseline_of, has_leaf_laws, time_asked, tree_of
from rbd.studies.derivatives.by_blocks import BlockDerivatives
from rbd.studies.derivatives.by_parameters import Doubts, ParameterDerivatives
from rbd.studies.derivatives.differences import stencil_at
from rbd.studies.derivatives.mean_life import integrated
from rbd.studies.elasticities import Variable, differences, ranked, through_leaves, variables
from rbd.studies.variables import without_derivative
from rbd.studies.variants import SHARE_OF_THE_WHOLE

LEAST_ACCURACY = 1e-4
"""A derivative whose relative error may be larger than this is left out."""


@dataclass(frozen=True)
class Derivatives(Estimated):
    """By one variable x, whose value is ``value``. ``_log`` is d ln y / d ln x: the percent of y for a percent of x.

    A block without a constant rate has no ``value``, and only the ``_log`` figures, for a factor on its hazard.
    """

    value: float | None
    reliability: float | None
    reliability_log: float | None
    unreliability_log: float | None
    mttf: float | None
    mttf_log: float | None


@dataclass(frozen=True)
class Sensitivity(Estimated, Result):
    """The derivatives of the reliability and the mean life, as ``System.sensitivity`` gives them.

    Attributes
    ----------
    t, reliability, unreliability, mttf : float or None
        The time, and the system's figures.
    blocks, parameters : dict of str to Derivatives
        By each block's failure rate and by each parameter, the largest effect on the reliability first. Each has the
        variable's ``value``, ``reliability`` and ``mttf`` (dy/dx), and ``reliability_log``, ``unreliability_log`` and
        ``mttf_log`` (d ln y / d ln x).
    notes : tuple of str
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` or ``KEY_ci``.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.loads("{blocks: {pump: {rate: 0.001}}, graph: pump}").sensitivity(100).blocks["pump"]
    >>> round(pump.reliability_log, 9), round(pump.mttf_log, 9)
    (-0.1, -1.0)
    """

    t: float | None
    reliability: float
    unreliability: float
    mttf: float | None
    blocks: dict[str, Derivatives]
    parameters: dict[str, Derivatives]
    notes: tuple[str, ...] = ()
    labels: Labels = field(default_factory=Labels, repr=False, compare=False, metadata={"json": False})
    """What the table calls the nodes and links of a network."""
    exact: bool = True

    def tables(self, most_rows: int | None = None) -> list[Table]:
        """One for the blocks and one for the parameters, without the columns that are empty."""
        groups = (
            ("Block", "Rate", {self.labels[name]: row for name, row in self.blocks.items()}),
            ("Parameter", "Value", self.parameters),
        )
        return [_table(kind, value, rows, most_rows) for kind, value, rows in groups if rows]

    def records(self) -> Iterator[dict[str, object]]:
        for kind, rows in (("block", self.blocks), ("parameter", self.parameters)):
            yield from ({"kind": kind, "name": name} | plain(row) for name, row in rows.items())


def sensitivity(study: Study, t: float | None = None, mttf: bool = True) -> Sensitivity:
    """One reverse pass gives all derivatives at ``t``, and one more for each point of the mean life's integral."""
    if not has_leaf_laws(study) or _needs_equal_spares(study):
        return _by_differences(study, t, mttf)
    mttf &= study.assembly.coherent
    baseline = baseline_of(study, t)
    derivatives, life = _Gradient(study, baseline.t or 0.0), study.lifetime
    at = np.array([baseline.t or 0.0])
    r, q, _ = (float(curve[0]) for curve in life.curves(at))
    by_reliability, notes = derivatives.at(at, refine=True)[:, 0], [*baseline.notes]
    mean, by_mean = life.mean() if life.timed and mttf else math.nan, np.full(len(by_reliability), math.nan)
    if mean == math.inf:
        notes.append("the mean life is infinite, and so has no derivatives")
    elif mean > 0 and len(by_mean):
        try:
            by_mean = derivatives.of_mean_life()
        except LimitError as error:
            notes.append(f"the derivatives of the mean life are left out: {error}")
    rough = derivatives.errors() > LEAST_ACCURACY
    by_reliability[rough] = math.nan
    x = np.array([1.0 if value is None else value for value in derivatives.values])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        logs = x * by_reliability / r, -x * by_reliability / q, x * by_mean / mean
    table = np.column_stack([x, by_reliability, *logs[:2], by_mean, logs[2]]) + 0.0
    table[np.ix_([value is None for value in derivatives.values], [0, 1, 4])] = math.nan
    rows = np.where(np.isnan(table), np.array(None), table).tolist()
    order = np.argsort(-np.nan_to_num(np.abs(x * by_reliability), nan=-1), kind="stable").tolist()
    blocks = len(derivatives.blocks.rates)
    notes += [
        *derivatives.notes(),
        *ignored_repair(study.model, _for_down_time()),
    ]
    return Sensitivity(
        baseline.t,
        r,
        q,
        None if math.isnan(mean) else mean,
        {derivatives.names[row]: Derivatives(*rows[row]) for row in order if row < blocks},
        {derivatives.names[row]: Derivatives(*rows[row]) for row in order if row >= blocks},
        tuple(notes),
        labels_of(study.model),
    )


def _needs_equal_spares(study: Study) -> bool:
    """Whether the law of some group holds only while its spares are alike, so that one cannot move by itself."""
    groups = (leaf for leaf in study.assembly.leaves if isinstance(leaf, Standby))
    specs = (leaf_spec(study.model, study.values, one) for one in groups if 1 < one.need < sum(one.counts) - 1)
    return any(isinstance(spec, PositionsSpec) for spec in specs)


def _for_down_time() -> str:
    return f"{Option('availability', True)} gives the derivatives of the unavailability"


def _by_differences(study: Study, t: float | None, mttf: bool) -> Sensitivity:
    """Over any route: the system is solved twice for each variable."""
    whole_mission = t is None and bool(study.model.phases)
    t, chosen = time_asked(study, t)
    names = ["unreliability", *["mttf"] * (mttf and has_mean_life(study))]

    def read(moved: Study, notes: list[str]) -> list[Estimate]:
        found = life_values(moved, names, [(moved.mission_time if whole_mission else t) or 0.0])
        add_notes(notes, found.notes)
        return [found[name] for name in names]

    study = study.given_time(SHARE_OF_THE_WHOLE)
    totals = read(study, notes := [*chosen])
    listed, q, r = variables(study, notes, repairs=False), totals[0], totals[0].opposite()
    found: dict[Variable, list[Estimate]] = {}
    if study.has_independent_leaves and not study.exact_plan:  # bounds for each block by itself would take hours
        question = Question(Kind.LIFETIME, frozenset(names[:1]), (t or 0.0,))
        found = {one: [log, Estimate(math.nan)] for one, log in through_leaves(study, listed, q, question).items()}
        notes += ["over a bounded structure, the mean life is differentiated by parameters alone"] * len(names[1:])
    found |= differences(study, [one for one in listed if one not in found], partial(read, notes=[]), totals, notes)
    mean = totals[1] if totals[1:] else Estimate(math.nan)
    groups: dict[str, dict[str, Derivatives]] = {"blocks": {}, "parameters": {}}
    for one in ranked(listed, {one: logs[0] for one, logs in found.items()}):
        by_q, by_mean, x = found[one][0], found[one][-1] if totals[1:] else mean, Estimate(one.value or math.nan)
        groups[one.kind][one.name] = Derivatives.of(
            value=one.value,
            reliability=combined(lambda log, y, x: -log * y / x, by_q, q, x),
            reliability_log=combined(lambda log, odds: -log * odds, by_q, ratio(q, r)),
            unreliability_log=by_q,
            mttf=combined(lambda log, y, x: log * y / x, by_mean, mean, x),
            mttf_log=by_mean,
        )
    notes += ignored_repair(
        study.model, "it is for blocks that stay failed" if study.model.phases else _for_down_time()
    )
    exact = weakest(one.kind for row in (totals, *found.values()) for one in row) == "exact"
    figures = {"t": t, "reliability": r, "unreliability": q, "mttf": mean, "exact": exact}
    return Sensitivity.of(**figures, **groups, notes=tuple(notes), labels=labels_of(study.model))


class _Gradient:
    """The derivatives of the system's reliability, in rows: first by the blocks, then by the parameters."""

    def __init__(self, study: Study, t: float) -> None:
        self.study, self._left_out = study, list[str]()
        self.counts = without_derivative(study.model, self._left_out)
        self._reverse, self._laws = ReversePass(tree_of(study)), LawBatch(study.laws)
        self._copies = np.array(self._reverse.tree.copies()[: len(study.laws)], float)[:, None]
        real = [name for name in study.model.parameters if name in study.values and name not in self.counts]
        self.blocks = BlockDerivatives(study, t)
        self.parameters = ParameterDerivatives(study, study.model, real, np.flatnonzero(self._copies).tolist(), t)
        self.names = [*self.blocks.rates, *real]
        self.values = [*self.blocks.rates.values(), *(study.values[name] for name in real)]
        self._doubts: list[Doubts] = [self.blocks.doubts] * len(self.blocks.rates) + [self.parameters.doubts] * len(
            real
        )
        self._unsettled: list[str] = []

    def at(self, t: Array, refine: bool = False) -> Array:
        curves = self._laws.curves(t)
        weights = self._reverse.at(curves.r, curves.q, refine).birnbaum[: len(curves.r)] * self._copies
        return np.vstack([self.blocks.carried(weights, t, curves), self.parameters.carried(weights, t)])

    def errors(self) -> Array:
        """The relative error of each row that comes from differences; NaN for the others."""
        return np.array([one.errors.get(name, math.nan) for name, one in zip(self.names, self._doubts, strict=True)])

    def of_mean_life(self) -> Array:
        study, errors = self.study, self.errors()
        apart = [row for row, name in enumerate(self.names) if name in self._doubts[row].moved_breaks]
        sizes = [0.0 if math.isnan(error) else abs(x or 1.0) for x, error in zip(self.values, errors, strict=True)]
        nodes = sum(step.size for step in self._reverse.tree.steps if isinstance(step, Bdd))

        def smooth(t: Array) -> Array:
            rows = self.at(t)
            rows[apart] = 0.0
            return rows

        total, doubt = integrated(smooth, sizes, study.lifetime, study.laws, 10 * self._reverse.size + nodes)
        doubt = np.fmax(doubt, errors)
        for row in apart:
            total[row], doubt[row] = self._whole_mean_life(self.names[row])
        self._unsettled = [self.names[row] for row in np.flatnonzero((doubt > LEAST_ACCURACY) & ~np.isnan(total))]
        return np.where(doubt > LEAST_ACCURACY, math.nan, total)

    def notes(self) -> list[str]:
        errors, notes = self.errors(), []
        if good := [row for row, error in enumerate(errors) if error <= LEAST_ACCURACY]:
            digits = int(-math.log10(max(errors[good].max(), 1e-10)))
            names = brief(tuple(self.names[row] for row in good))
            notes.append(f"the derivatives by {names} have no closed form; differences give {digits} digits or more")
        if rough := [*(self.names[row] for row in np.flatnonzero(errors > LEAST_ACCURACY)), *self._unsettled]:
            notes.append(f"derivatives by {brief(tuple(dict.fromkeys(rough)))} that did not settle are left out")
        for doubts in (self.blocks.doubts, self.parameters.doubts):
            notes += [f"there is no derivative by '{name}': {reason}" for name, reason in doubts.refusals.items()]
        return notes + self._left_out

    def _whole_mean_life(self, name: str) -> tuple[float, float]:
        def mean(value: float) -> float:
            return self.study.with_parameters({name: value}).lifetime.mean()

        stencil = stencil_at(self.study.values[name], mean, lambda means: np.array(means)[:, None])
        return float(stencil.derivative(np.array(stencil.things))), stencil.error


def _table(kind: str, value: str, rows: Mapping[str, Derivatives], most_rows: int | None) -> Table:
    titles = {
        "value": value,
        "reliability": "dR/dx",
        "reliability_log": "dlnR/dlnx",
        "unreliability_log": "dlnQ/dlnx",
        "mttf": "dMTTF/dx",
        "mttf_log": "dlnMTTF/dlnx",
    }
    shown = list(rows.items())[:most_rows]
    keys = [key for key in titles if any(getattr(row, key) is not None for _, row in shown)]
    cells = [[name, *(row.estimate(key).shown(digits=4) for key in keys)] for name, row in shown]
    title = first_of(len(shown), len(rows))
    return Table([kind, *map(titles.__getitem__, keys)], cells, title, text_columns=1)
