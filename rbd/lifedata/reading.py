"""The three tables of life data, known by their columns: lifetimes, counts by interval, and a failure log."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rbd.laws.law import Array
from rbd.lifedata.columns import Columns
from rbd.lifedata.sample import Sample


@dataclass(frozen=True, eq=False)
class FailureLog:
    """Failures of repairable units, by unit and then by time. All ``units`` were watched for the time ``observed``."""

    unit: np.ndarray
    failed_at: Array
    repair_time: Array | None
    units: int
    observed: float


def read_life_data(columns: Columns, units: int | None = None, observed: float | None = None) -> Sample | FailureLog:
    """``units`` is how many there were in all, and ``observed`` for how long each was watched."""
    if not columns.table.rows:
        raise columns.refusal("the table has no rows, so no failures", "give it at least one", columns.table.line)
    if units is not None and not (units >= 1 and float(min(units, 1e15)) == int(min(units, 1e15)) == units):
        raise columns.refusal(f"there cannot be {units} units", "give a whole number from 1")
    if "failed_at" in columns:
        return _log(columns, units, observed)
    if all(name in columns for name in ("from", "to")) and ("failures" in columns or "time" not in columns):
        sample = _grouped(columns, units, observed)
    elif "time" in columns:
        sample = _lifetimes(columns, units, observed)
    else:
        remedy = (
            "name them time, failed, count (lifetimes); from, to, failures; or unit, failed_at, repair_time (a log)"
        )
        found = ", ".join(columns.table.headings[:12])
        raise columns.refusal(f"the columns '{found}' are no life data", remedy, columns.table.line)
    if not sample.failures:
        raise columns.refusal("there is no failure in the table", "a law can be fitted only to at least one failure")
    return sample


def _lifetimes(columns: Columns, units: int | None, observed: float | None) -> Sample:
    times, failed = columns.times("time"), columns.failed()
    counted = next((name for name in ("count", "failures") if name in columns), None)
    count = columns.counts(counted) if counted else np.ones(len(times))
    if counted == "failures" and "failed" not in columns and count.max() == 1 and count.min() == 0:
        raise columns.refusal("'failures' has only 1 and 0, and could be read two ways", "call it failed, or count")
    columns.finish()
    unlisted = _unlisted(columns, units, count.sum())
    if unlisted and observed is None:
        raise columns.refusal(f"{unlisted:,} units are not in the table", "say how long they ran with --observed")
    if observed is not None and (not unlisted or observed < times.max()):
        cause = "the table goes on past --observed" if unlisted else "--observed is for units that the table leaves out"
        raise columns.refusal(cause, "give --units and --observed together, or neither")
    if not count.sum():
        raise columns.refusal("there is no failure in the table", "every count is 0")
    return Sample.of_times(np.append(times, observed or 0), np.append(failed, False), np.append(count, unlisted))


def _grouped(columns: Columns, units: int | None, observed: float | None) -> Sample:
    counted = next((name for name in ("failures", "count") if name in columns), None)
    if counted is None:
        raise columns.refusal("a table of intervals needs a column 'failures'", line=columns.table.line)
    low, high, count = columns.times("from"), columns.times("to", empty=np.inf), columns.counts(counted)
    columns.finish()
    order, reached = np.lexsort((high, low)), 0.0
    for row in order:
        if high[row] <= low[row]:
            columns.mistakes.add(f"the interval from {low[row]:g} to {high[row]:g} is empty", line=columns.lines[row])
        elif low[row] < reached:
            columns.mistakes.add(f"the interval from {low[row]:g} overlaps an earlier one", line=columns.lines[row])
        reached = max(reached, high[row])
    columns.mistakes.raise_if_any()
    end = float(np.where(high < np.inf, high, low).max())
    survivors = _unlisted(columns, units, count.sum())
    if observed is not None and (observed < end or not survivors):
        raise columns.refusal("--observed is the time that the survivors reached", "give --units, and a later time")
    if not survivors:
        return Sample.of(low, high, count)
    return Sample.of(np.append(low, observed or end), np.append(high, np.inf), np.append(count, survivors))


def _log(columns: Columns, units: int | None, observed: float | None) -> FailureLog:
    failed_at = columns.times("failed_at")
    repair_time = columns.times("repair_time") if "repair_time" in columns else None
    names, unit = np.unique(columns.words("unit") if "unit" in columns else [""] * len(failed_at), return_inverse=True)
    columns.finish()
    if not observed:
        raise columns.refusal("a failure log needs the time for which each unit was watched", "give it with --observed")
    for row in np.flatnonzero(failed_at > observed):
        cause = f"the failure at {failed_at[row]:g} is later than the {observed:g} observed"
        columns.mistakes.add(cause, "--observed is each unit's calendar time", columns.lines[row])
    columns.mistakes.raise_if_any()
    order = np.lexsort((failed_at, unit))
    total = len(names) + _unlisted(columns, units, len(names))
    return FailureLog(
        unit[order], failed_at[order], None if repair_time is None else repair_time[order], total, observed
    )


def _unlisted(columns: Columns, units: int | None, listed: float) -> int:
    if units is not None and units < listed:
        raise columns.refusal(f"--units is {units:,}, but the table has {int(listed):,}", "it counts all units")
    return 0 if units is None else int(units - listed)
