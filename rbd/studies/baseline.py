"""What every design question starts from: the tree of modules, the time asked about, and the leaves at that time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rbd.errors import InputError, LimitError
from rbd.laws.batch import curves_of
from rbd.laws.law import Array, Law
from rbd.measures.catalogue import Query
from rbd.measures.reliability import is_timed, life_grid, rough_life
from rbd.measures.study import Study
from rbd.measures.times import as_times
from rbd.model.assembly import Assembly, Standby
from rbd.remedies import Command, Option, Parameter
from rbd.routing.solvers import life_spec
from rbd.solvers.contract import Module, Refusal
from rbd.structure.plan import Plan
from rbd.structure.tree import as_tree

EARLY_SHARE = 0.1


class Baseline(NamedTuple):
    """Each leaf's reliability and unreliability at ``t``, which is None in a model without time."""

    t: float | None
    r: Array
    q: Array
    notes: tuple[str, ...] = ()


def tree_of(study: Study) -> Plan:
    """The study's structure as a tree of modules."""
    _check_leaves(study)
    return as_tree(study.varied(pivots=()).plan, study.max_memory)


def baseline_of(study: Study, t: float | None) -> Baseline:
    """The leaves at ``t``. If a model with time is given none, a round one is chosen, and a note says so."""
    _check_leaves(study)
    t, notes = time_asked(study, t)
    r, q, _ = curves_of(study.laws, np.array([t or 0.0]))
    return Baseline(t, r[:, 0], q[:, 0], notes)


def time_asked(study: Study, t: float | None) -> tuple[float | None, tuple[str, ...]]:
    """The time, and a note if it had to be chosen."""
    if study.model.phases:
        t = study.mission_time if t is None else checked_time(t)
        study.mission_router.check_times(t or 0.0)
        return t, ()
    if t is not None:
        return checked_time(t), ()
    if not is_timed(study):
        return None, ()
    if not study.coherent:
        t = float(life_grid(study)[1])
    elif life := study.router.exact_life():
        t = early_time(life.law)
    else:
        t = float(f"{rough_life(study, 1 - EARLY_SHARE):.0e}")
    return t, (
        f"no time was given, so this is at t = {t:g} {study.model.time_unit}; choose another with {Option('t')}",
    )


def baseline_if_known(study: Study, t: float | None) -> tuple[Baseline | None, str]:
    """The same, or else why not: some block's law is still a symbol, or has no exact solution."""
    if t is not None:
        checked_time(t)
    _check_leaves(study)
    try:
        return (None, unknown) if (unknown := why_no_numbers(study)) else (baseline_of(study, t), "")
    except LimitError as error:
        return None, str(error)


def why_no_numbers(study: Study) -> str:
    """Empty unless the life of some block needs a parameter that has no value."""
    unset = [name for name in study.model.parameters if name not in study.values]
    try:
        if unset:
            study.router.exact_life()
    except InputError:
        subject = f"'{unset[0]}' and {len(unset) - 1:,} more have" if unset[1:] else f"'{unset[0]}' has"
        return f"{subject} no value (give one with {Parameter(unset[0])})"
    return ""


def measure_asked(study: Study, t: float | None, availability: bool, of: str | None) -> Query | None:
    """The measure that a study of the blocks is for; None for the life without repair."""
    if of is None and not availability:
        return None
    chosen = Option("of", of) if of else Option("availability", True)
    if t is not None or (of and availability):
        other = Option("t") if t is not None else Option("availability", True)
        steady = "it is for the steady state" if of is None else "a measure names its own time"
        raise InputError(f"{chosen} and {other} are both given, but {steady}", "leave out one")
    return Query.parse(of or "unavailability", study.model.time_unit)


def has_leaf_laws(study: Study) -> bool:
    """Whether the structure has an exact Plan, over independent leaves whose laws are known in their parameters."""
    if not (study.has_independent_leaves and study.router.exact_life() and study.exact_plan):
        return False
    groups = (leaf for leaf in study.assembly.leaves if isinstance(leaf, Standby))
    modules = (Module(study.model, study.values, Assembly([group], 0), group.name) for group in groups)
    return not any(isinstance(life_spec(module), Refusal) for module in modules)


def _check_leaves(study: Study) -> None:
    if study.model.phases:
        raise LimitError(
            f"this cannot be had for a mission of 'phases'; {Command('cuts')} and {Command('importance')} can"
        )
    if not study.has_assembly:
        raise LimitError(
            "a common cause ties part of a standby group to blocks outside it, so the group is no unit of "
            f"its own; use {Command('compare')} on the changes that you have in mind"
        )


def checked_time(t: float) -> float:
    time = as_times(t)
    if time.ndim or time == math.inf:
        raise InputError("this question takes one finite time")
    return float(time)


def early_time(lifetime: Law) -> float:
    """A round time by which about a tenth of the failures that time brings have come."""
    start, end = lifetime.curves(np.array([0.0, math.inf])).q
    time = float(lifetime.quantile(np.array([start + EARLY_SHARE * (end - start)]))[0])
    return float(f"{time:.0e}") if 0 < time < math.inf else 1.0
