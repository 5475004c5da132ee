"""The three tables of life data, known by their columns: lifetimes, intervals, and a failure log."""

from __future__ import annotations

import numpy as np

from rbd.io.life.codes import Outcome
from rbd.io.life.columns import UNSAID, Columns
from rbd.io.life.headings import ENDS
from rbd.laws.law import Array
from rbd.lifedata.sample import FailureLog, Sample
from rbd.remedies import Option


def read_life_data(columns: Columns, units: int | None = None, observed: float | None = None) -> Sample | FailureLog:
    """``units`` is how many there were in all, and ``observed`` for how long each was watched."""
    if units is not None and not (units >= 1 and float(min(units, 1e15)) == int(min(units, 1e15)) == units):
        raise columns.refusal(f"there cannot be {units} units", "give a whole number from 1")
    return _log(columns, units, observed) if "failed_at" in columns else read_sample(columns, units, observed)


def read_sample(columns: Columns, units: int | None = None, observed: float | None = None) -> Sample:
    """The sample in a table that is no log."""
    outcomes = columns.outcomes()
    low, high = _intervals(columns, outcomes) if "from" in columns else _lifetimes(columns, outcomes)
    counted = next((role for role in ("count", "failures") if role in columns), None)
    count = columns.counts(counted) if counted else np.ones(len(low))
    entry = columns.times("entry", empty=0.0) if "entry" in columns else np.zeros(len(low))
    survivors = columns.counts("survivors") if "survivors" in columns else None
    columns.mistakes.raise_if_any()
    low = np.where((low == 0) & (high > entry) & (high < np.inf), entry, low)
    _refuse_rows(columns, (entry > low) | ((entry == high) & (entry > 0)), "this unit's life ends before its entry")
    if counted == "failures" and "from" in columns:
        _check_tally(columns, low, high)
    elif counted == "failures" and survivors is None and (outcomes == UNSAID).all() and set(count) == {0, 1}:
        raise columns.refusal("'failures' has only 1 and 0, and could be read two ways", "call it failed, or count")
    seen = np.where(high < np.inf, high, low)
    rows = [(low, high, count, entry)]
    if survivors is not None:
        rows.append((seen, np.full(len(seen), np.inf), survivors, entry))
        if "from" in columns:
            columns.notes.append("the survivors of an interval are taken to have left at its end")
    unlisted = _unlisted(columns, units, sum(row[2].sum() for row in rows))
    if reached := _time_of_unlisted(columns, unlisted, observed, float(seen.max())):
        rows.append((np.array([reached]), np.array([np.inf]), np.array([unlisted]), np.zeros(1)))
    low, high, count, entry = map(np.concatenate, zip(*rows, strict=True))
    if not count[high < np.inf].sum():
        raise columns.refusal("there is no failure in the table", "a law can be fitted only to at least one failure")
    kept = (count > 0) | ((low < high) & (high < np.inf))
    return Sample.of(low[kept], high[kept], count[kept], entry[kept])


def _lifetimes(columns: Columns, outcomes: Array) -> tuple[Array, Array]:
    times = columns.times("time")
    _refuse_rows(columns, outcomes == Outcome.FAILED_BETWEEN, "a failure in an interval needs the columns from and to")
    return np.where(outcomes == Outcome.FAILED_BEFORE, 0.0, times), np.where(
        outcomes == Outcome.SURVIVED, np.inf, times
    )


def _intervals(columns: Columns, outcomes: Array) -> tuple[Array, Array]:
    """An open start is a failure before the end, an open end a survivor, and equal ends an exact time."""
    start, end = columns.times("from", empty=np.nan), columns.times("to", empty=np.nan)
    columns.mistakes.raise_if_any()
    _refuse_rows(columns, np.isnan(start) & np.isnan(end), "this row has no time")
    survived, failed = outcomes == Outcome.SURVIVED, outcomes == Outcome.FAILED
    if columns.roles["to"] == "time2":  # R uses the second time only for an interval
        end = np.where((outcomes == UNSAID) | (outcomes == Outcome.FAILED_BETWEEN), end, np.nan)
    _refuse_rows(columns, end < start, "this interval ends before it starts")
    if columns.roles["from"] not in ENDS[2][0]:
        cause = "this row has two times and is marked as no failure; for a survivor, leave the second empty"
        _refuse_rows(columns, survived & (end > start), cause)
    last = np.fmax(start, end)
    low = np.where(survived, last, np.where(outcomes == Outcome.FAILED_BEFORE, 0.0, np.nan_to_num(start)))
    is_open = np.isnan(end) & ~failed & (outcomes != Outcome.FAILED_BEFORE)
    return low, np.where(survived | is_open, np.inf, last)


def _check_tally(columns: Columns, low: Array, high: Array) -> None:
    """Failures counted by interval would be counted twice where intervals overlap. Single cases may overlap."""
    if (low == high).any() or (low == 0).sum() > 1 or (high == np.inf).sum() > 1:
        return
    order = np.lexsort((high, low))
    for row in order[1:][low[order[1:]] < np.maximum.accumulate(high[order])[:-1]]:
        cause = f"the interval from {low[row]:g} to {high[row]:g} overlaps an earlier one"
        columns.mistakes.add(cause, "if the rows are of different units, call the column 'count'", columns.lines[row])
    columns.mistakes.raise_if_any()


def _time_of_unlisted(columns: Columns, unlisted: int, observed: float | None, end: float) -> float | None:
    """How long the survivors that are not in the table ran. In a table of intervals, to its end unless it is said."""
    if observed is not None and not unlisted:
        cause = f"{Option('observed')} is for units that the table leaves out"
        raise columns.refusal(cause, f"give {Option('units')} and {Option('observed')} together, or neither")
    if observed is not None and observed < end:
        raise columns.refusal(
            f"the table goes on past {Option('observed')}", "give the time that the survivors reached"
        )
    if unlisted and observed is None and "from" not in columns:
        cause = f"{unlisted:,} units are not in the table"
        raise columns.refusal(cause, f"say how long they ran with {Option('observed')}")
    return observed or end if unlisted else None


def _refuse_rows(columns: Columns, wrong: np.ndarray, cause: str) -> None:
    for row in np.flatnonzero(wrong):
        columns.mistakes.add(cause, line=columns.table.rows[row].line)
    columns.mistakes.raise_if_any()


def _log(columns: Columns, units: int | None, observed: float | None) -> FailureLog:
    failed_at = columns.times("failed_at")
    repair_time = columns.times("repair_time") if "repair_time" in columns else None
    names, unit = np.unique(columns.words("unit") if "unit" in columns else [""] * len(failed_at), return_inverse=True)
    columns.mistakes.raise_if_any()
    if not observed:
        cause = "a failure log needs the time for which each unit was watched"
        raise columns.refusal(cause, f"give it with {Option('observed')}")
    for row in np.flatnonzero(failed_at > observed):
        cause = f"the failure at {failed_at[row]:g} is later than the {observed:g} observed"
        columns.mistakes.add(cause, f"{Option('observed')} is each unit's calendar time", columns.lines[row])
    columns.mistakes.raise_if_any()
    order = np.lexsort((failed_at, unit))
    total = len(names) + _unlisted(columns, units, len(names))
    return FailureLog(
        unit[order], failed_at[order], None if repair_time is None else repair_time[order], total, observed
    )


def _unlisted(columns: Columns, units: int | None, listed: float) -> int:
    if units is not None and units < listed:
        cause = f"{Option('units')} is {units:,}, but the table has {int(listed):,}"
        raise columns.refusal(cause, "it counts all units")
    return 0 if units is None else int(units - listed)
