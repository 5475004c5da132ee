"""What was seen of some lifetimes, in the one form that every table is brought to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd.laws.law import Array, Law


@dataclass(frozen=True, eq=False)
class Sample:
    """``count`` units failed after ``low`` and by ``high``: at a known time if the two are equal, and not yet if
    ``high`` is infinite. Rows are in order of time, with failures before survivors.

    Of all these, ``entered`` units were watched only from the ages ``entries`` on, and would not be known of had they
    failed before.
    """

    low: Array
    high: Array
    count: Array
    entries: Array
    entered: Array

    @classmethod
    def of(cls, low: Array, high: Array, count: Array, entry: Array | None = None) -> Sample:
        """Equal rows are merged, so ties cost nothing."""
        entry = np.zeros(len(low)) if entry is None else entry
        late = (entry > 0) & (count > 0)
        entries, which = np.unique(entry[late], return_inverse=True)
        entered = np.bincount(which, count[late]).astype(float)
        order = np.lexsort((high, low))
        low, high, count = (np.asarray(column, dtype=float)[order] for column in (low, high, count))
        firsts = np.flatnonzero(np.append(True, (low[1:] != low[:-1]) | (high[1:] != high[:-1])))
        return cls(low[firsts], high[firsts], np.add.reduceat(count, firsts), entries, entered)

    @classmethod
    def of_times(cls, times: Array, failed: np.ndarray, count: Array) -> Sample:
        return cls.of(times[count > 0], np.where(failed, times, np.inf)[count > 0], count[count > 0])

    @cached_property
    def failed(self) -> np.ndarray:
        return self.high < np.inf

    @property
    def units(self) -> int:
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def complete(self) -> bool:
        """Whether every unit failed."""
        return self.failures == self.units

    @property
    def grouped(self) -> bool:
        return bool((self.failed & (self.high > self.low)).any())

    @property
    def truncated(self) -> bool:
        """Whether any unit entered late."""
        return len(self.entries) > 0

    @cached_property
    def mixed(self) -> bool:
        """Whether it has intervals that are no plain tally: they overlap, or stand beside exact times or late entry."""
        overlap = (self.low[1:] < self.high[:-1]) & self.failed[:-1]
        return self.grouped and bool(self.truncated or overlap.any() or (self.low == self.high).any())

    @property
    def middles(self) -> Array:
        """The time of each row: the middle of an interval, and for survivors the time when they were last seen."""
        return np.where(self.failed, self.low + (self.high - self.low) / 2, self.low)

    @property
    def end(self) -> float:
        """The last time at which anything was seen."""
        return float(np.where(self.failed, self.high, self.low).max())

    def log_likelihood(self, law: Law) -> float:
        low, high, count = (column[self.count > 0] for column in (self.low, self.high, self.count))
        exact, between = low == high, (low < high) & (high < np.inf)
        logs = np.empty(len(low))
        with np.errstate(all="ignore"):
            logs[exact] = law.log_density(low[exact])
            logs[~exact] = law.log_reliability(low[~exact])
            logs[between] += np.log(-np.expm1(law.log_reliability(high[between]) - logs[between]))
            total = float(count @ logs)
            if self.truncated:
                total -= float(self.entered @ law.log_reliability(self.entries))
        return total if np.isfinite(total) else -np.inf


@dataclass(frozen=True, eq=False)
class FailureLog:
    """Failures of repairable units, by unit and then by time. All ``units`` were watched for the time ``observed``."""

    unit: np.ndarray
    failed_at: Array
    repair_time: Array | None
    units: int
    observed: float
