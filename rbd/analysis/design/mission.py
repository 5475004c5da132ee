"""What every design question starts from: the tree of modules, the time asked about, and the leaves at that time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rbd.analysis.study import Study
from rbd.analysis.times import as_times
from rbd.errors import InputError
from rbd.laws.batch import curves_of
from rbd.laws.law import Array, Law
from rbd.model.model import Model
from rbd.structure.plan import Plan
from rbd.structure.tree import as_tree

EARLY_SHARE = 0.1


class Mission(NamedTuple):
    """Each leaf's reliability and unreliability at ``t``, which is None in a model without time."""

    t: float | None
    r: Array
    q: Array
    notes: tuple[str, ...] = ()


def tree_of(study: Study) -> Plan:
    """The study's structure as a tree of modules."""
    return as_tree(study.varied(pivots=()).plan, study.max_memory)


def mission_of(study: Study, t: float | None) -> Mission:
    """The leaves at ``t``. If a model with time is given none, a round one is chosen, and a note says so."""
    notes: tuple[str, ...] = ()
    if t is not None:
        t = checked_time(t)
    elif any(law.timed for law in study.laws):
        t = early_time(study.lifetime)
        notes = (f"no time was given, so this is at t = {t:g} {study.model.time_unit}; choose another with -t",)
    r, q, _ = curves_of(study.laws, np.array([t or 0.0]))
    return Mission(t, r[:, 0], q[:, 0], notes)


def mission_if_known(study: Study, t: float | None) -> Mission | None:
    """The same, or None if some block's law is still a symbol."""
    try:
        study.laws  # noqa: B018
    except InputError:
        if study.model.parameters.keys() <= study.values.keys():
            raise
        return None
    return mission_of(study, t)


def missing_values(study: Study) -> str:
    """Words for the parameters that have no value."""
    first, *others = (name for name in study.model.parameters if name not in study.values)
    subject = f"'{first}' and {len(others):,} more have" if others else f"'{first}' has"
    return f"{subject} no value (give one with --set {first}=VALUE)"


def ignored_repair(model: Model, remedy: str = "--with-repair counts it") -> tuple[str, ...]:
    """A note for an answer about the life without repair, if the model has any."""
    return (f"repair is ignored here; {remedy}",) if any(block.repair for block in model.blocks.values()) else ()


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
