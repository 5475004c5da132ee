"""The derivatives of any measure of the catalogue, by differences, and so over any route."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from rbd.display import Table, brief, first_of, number, percent
from rbd.errors import InputError, LimitError
from rbd.estimates import Band, Estimate, Estimated, combined, weakest
from rbd.laws.law import LawSpec
from rbd.measures.catalogue import Query
from rbd.measures.study import Study
from rbd.model.assembly import units_of
from rbd.model.labels import Labels, labels_of
from rbd.progress import task
from rbd.records import Result, plain
from rbd.routing.findings import ERROR_WORDS
from rbd.routing.router import LeafChances
from rbd.solvers.contract import Kind, Question
from rbd.structure.gradient import ReversePass
from rbd.studies.baseline import tree_of
from rbd.studies.copy_names import CopyNames
from rbd.studies.importance import conditioned
from rbd.studies.variables import without_derivative
from rbd.studies.variants import SHARE_OF_THE_WHOLE, for_variants, with_hazards, with_repair_rates

SMALLEST_STEP = 1e-4
LARGEST_STEP = 0.25
"""In the logarithm of a variable. Between them the step is the cube root of the measure's relative error."""


@dataclass(frozen=True)
class Elasticity(Estimated):
    """By one variable x. A block without a constant rate has no ``value``, and x is a factor on its hazard."""

    value: float | None
    derivative: float | None
    elasticity: float | None
    """d ln y / d ln x: the percent of the measure for a percent of x."""


@dataclass(frozen=True)
class Elasticities(Estimated, Result):
    """The derivatives of one measure, as ``System.sensitivity`` gives them with ``availability`` or ``of``.

    Attributes
    ----------
    measure : str
    value : float or None
        The system's value of it.
    blocks, repairs, parameters : dict of str to Elasticity
        By each block's failure rate, by the rate of each exponential repair, and by each parameter, the largest effect
        first. Each has the variable's ``value``, the ``derivative``, and the ``elasticity`` d ln y / d ln x.
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` or ``KEY_ci``.
    notes : tuple of str

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.loads("{blocks: {pump: {mttf: 90, mttr: 10}}, graph: pump}").sensitivity(availability=True)
    >>> round(pump.blocks["pump"].elasticity, 6), round(pump.repairs["pump"].elasticity, 6)
    (0.9, -0.9)
    """

    measure: str
    value: float | None
    blocks: dict[str, Elasticity]
    repairs: dict[str, Elasticity]
    parameters: dict[str, Elasticity]
    exact: bool = True
    notes: tuple[str, ...] = ()
    labels: Labels = field(default_factory=Labels, repr=False, compare=False, metadata={"json": False})

    def tables(self, most_rows: int | None = None) -> list[Table]:
        """One for each kind of variable, and the measure itself."""
        groups = (
            ("Block", "Failure rate", self.blocks),
            ("Block", "Repair rate", self.repairs),
            ("Parameter", "Value", self.parameters),
        )
        tables = []
        for kind, value, rows in (group for group in groups if group[2]):
            cells = [
                [
                    self.labels[name] if kind == "Block" else name,
                    number(row.value, 4),
                    *(row.estimate(key).shown(digits=4) for key in ("derivative", "elasticity")),
                ]
                for name, row in list(rows.items())[:most_rows]
            ]
            title = first_of(len(cells), len(rows))
            tables.append(Table((kind, value, "dy/dx", "dlny/dlnx"), cells, title, text_columns=1))
        return [*tables, Table((), [(f"y = {self.measure}", self.shown("value"))])]

    def records(self) -> Iterator[dict[str, object]]:
        for kind, rows in (("block", self.blocks), ("repair", self.repairs), ("parameter", self.parameters)):
            yield from ({"kind": kind, "name": name} | plain(row) for name, row in rows.items())


class Variable(NamedTuple):
    """``moved`` gives the study with the variable multiplied by a factor."""

    kind: str
    name: str
    value: float | None
    moved: Callable[[Study, float], Study]


def elasticities(study: Study, query: Query) -> Elasticities:
    study = study.given_time(SHARE_OF_THE_WHOLE)
    notes: list[str] = []
    total = query.read(study, notes)
    thresholds = not query.measure.reader.startswith("capacity")
    listed = variables(study, notes, query.measure.repaired or query.with_repair, thresholds)
    steady = Question(Kind.STEADY, frozenset({"unavailability"}))
    found = through_leaves(study, listed, total, steady) if query == Query("unavailability") else {}
    rest = [one for one in listed if one not in found]
    found |= {
        one: row[0] for one, row in differences(study, rest, lambda moved: [query.read(moved)], [total], notes).items()
    }
    groups: dict[str, dict[str, Elasticity]] = {"blocks": {}, "repairs": {}, "parameters": {}}
    for one in ranked(listed, found):
        slope = found[one]
        derivative = combined(lambda log, y: log * y / one.value, slope, total) if one.value else None  # noqa: B023
        groups[one.kind][one.name] = Elasticity.of(value=one.value, derivative=derivative, elasticity=slope)
    exact = weakest(one.kind for one in (total, *found.values())) == "exact"
    return Elasticities.of(
        measure=str(query), value=total, **groups, exact=exact, notes=tuple(notes), labels=labels_of(study.model)
    )


def variables(study: Study, notes: list[str], repairs: bool, thresholds: bool = True) -> list[Variable]:
    """Each block's hazard, with ``repairs`` each constant rate of repair, and each parameter that is no count."""
    model, floats, found = study.model, study.floats, list[Variable]()
    used = {
        name: one
        for name, one in model.blocks.items()
        if name in study.router.modules.blocks and isinstance(one.life, LawSpec)
    }
    for name, block in used.items():
        assert isinstance(block.life, LawSpec)
        found.append(Variable("blocks", name, floats.rate(block.life), partial(_moved, with_hazards, name)))
    rates = {name: floats.rate(block.repair) for name, block in used.items() if repairs and block.repair}
    found += [
        Variable("repairs", name, rate, partial(_moved, with_repair_rates, name))
        for name, rate in rates.items()
        if rate
    ]
    if others := tuple(name for name, rate in rates.items() if not rate):
        notes.append(f"the repair of {brief(others)} has no constant rate; make its mean a parameter to see its effect")
    counts = without_derivative(model, notes, thresholds)
    real = (name for name in model.parameters if name in study.values and name not in counts)
    return [
        *found,
        *(Variable("parameters", name, study.values[name], partial(_with_parameter, name)) for name in real),
    ]


def differences(
    study: Study,
    listed: Sequence[Variable],
    read: Callable[[Study], list[Estimate]],
    totals: list[Estimate],
    notes: list[str],
) -> dict[Variable, list[Estimate]]:
    """d ln y / d ln x for each variable, and each of the values that are ``read``. All samples have one seed."""
    each, found, steps = for_variants(study, 2 * len(listed)), {}, {0.0}

    def around(one: Variable, step: float) -> dict[float, list[Estimate]]:
        sides, reason = {0.0: totals}, "it is 0"
        for way in (step, -step) if one.value != 0 else ():
            try:
                sides[way] = read(one.moved(each, math.exp(way)))
            except (InputError, LimitError) as refusal:
                reason = str(refusal).splitlines()[0]
                continue
            if (wider := _step_for(sides[way])) > 10 * step:  # the change has taken it off the exact route
                return around(one, wider)
        if len(sides) == 1:
            notes.append(f"there is no derivative by '{one.name}': {reason}")
        return sides

    with task("Taking differences", len(listed)) as advance:
        for one in listed:
            sides = around(one, _step_for(totals))
            pairs = zip(sides[max(sides)], sides[min(sides)], strict=True)
            found[one] = [_log_difference(*pair, max(sides) - min(sides)) for pair in pairs]
            steps.add(max(sides) - min(sides))
            advance(1)
    if (error := weakest(one.kind for row in (totals, *found.values()) for one in row)) != "exact":
        slopes = f"; a derivative is the slope across up to {percent(max(steps), 2)} of its variable" * bool(found)
        notes.append(f"the figures in brackets are {ERROR_WORDS[error]}{slopes}")
    return found


def _log_difference(above: Estimate, below: Estimate, width: float) -> Estimate:
    """For each unit of the ``width``. A probability near 1 has its digits in its complement."""
    with np.errstate(divide="ignore", invalid="ignore"):
        if above.complement and below.complement and min(above.value, below.value) > 0.5:
            rests = above.complement, below.complement
            return combined(lambda a, b: float(np.divide(np.log1p(-a) - np.log1p(-b), width)), *rests)
        return combined(lambda a, b: float(np.log(np.divide(a, b)) / width), above, below)


def _step_for(values: Sequence[Estimate]) -> float:
    error = max((one.relative_error for one in values if one.known is not None), default=0.0)
    return float(min(max(error ** (1 / 3), SMALLEST_STEP), LARGEST_STEP))


def ranked(listed: Sequence[Variable], slopes: Mapping[Variable, Estimate]) -> list[Variable]:
    """The largest effect first."""
    return sorted(listed, key=lambda one: 1.0 if slopes[one].known is None else -float(f"{abs(slopes[one].value):.6e}"))


def _moved(change: Callable[[Study, Collection[str], float], Study], block: str, study: Study, factor: float) -> Study:
    return change(study, {block}, factor)


def _with_parameter(name: str, study: Study, factor: float) -> Study:
    return study.with_parameters({name: study.values[name] * factor})


def through_leaves(
    study: Study, listed: Sequence[Variable], total: Estimate, question: Question
) -> dict[Variable, Estimate]:
    """For the chance of being down over independent, exact leaves: the blocks that are alone in theirs move at once."""
    if not total.value or study.model.phases or (chances := study.router.exact_leaves(question)) is None:
        return {}
    blocks = [{unit.block for unit in units_of(leaf)} for leaf in study.assembly.leaves]
    tied = set[str]().union(
        *(some for some in blocks if len(some) > 1), *(one.blocks for one in study.model.common_causes)
    )
    weights, found = _birnbaum(study, chances), {}
    for kind, change in (("blocks", with_hazards), ("repairs", with_repair_rates)):
        alone = {one.name: one for one in listed if one.kind == kind and one.name not in tied}
        ways = (SMALLEST_STEP, -SMALLEST_STEP) if alone else ()
        sides = [change(study, alone, math.exp(way)).router.exact_leaves(question) for way in ways]
        if sides and sides[0] and sides[1]:
            parts = np.array(weights[:3]) * (sides[0].q.value - sides[1].q.value) / (2 * SMALLEST_STEP)
            sums = {block: np.zeros(3) for block in alone}
            for some, part in zip(blocks, np.vstack([parts[0], np.sort(parts[1:], axis=0)]).T, strict=True):
                for block in some & sums.keys():
                    sums[block] += part
            for block, (value, low, high) in sums.items():
                derivative = Estimate(float(value), (low, high) if chances.plans[1:] else None, weights.kind)
                found[alone[block]] = combined(lambda change, whole: float(change / whole), derivative, total)
    return found


def _birnbaum(study: Study, chances: LeafChances) -> Band:
    """Of each leaf, times its copies."""
    count = len(chances.q.value)
    if not chances.plans[1:]:
        reverse = ReversePass(tree_of(study))
        weights = reverse.at(chances.r.value[:, None], chances.q.value[:, None]).birnbaum[:count, 0]
        return Band.exact(weights * reverse.tree.copies()[:count])
    copies = np.array([*map(CopyNames(study.assembly).copies, range(count))], float)
    _, sound, failed = conditioned(study, chances)
    band = Band.of([combined(float.__sub__, *pair) for pair in zip(failed, sound, strict=True)])
    return Band(band.value * copies, band.low * copies, band.high * copies, band.kind)
