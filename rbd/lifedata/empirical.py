"""What a sample says by itself, with no law assumed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.lifedata.results import Bounds, Interval, SurvivalStep
from rbd.lifedata.sample import Sample
from rbd.lifedata.turnbull import turnbull

Z_95 = 1.959963984540054


@dataclass(frozen=True, eq=False)
class Survival:
    """The product-limit estimate: ``failures`` of those ``at_risk`` fail after ``starts`` and by ``t``.

    Kaplan and Meier, "Nonparametric estimation from incomplete observations", JASA 53 (1958). For a mixed sample the
    counts are the expected ones of Turnbull's iteration, and ``change`` is how far its last round moved the curve.
    """

    starts: Array
    t: Array
    at_risk: Array
    failures: Array
    r: Array
    end: float
    change: float | None = None

    @classmethod
    def of(cls, sample: Sample) -> Survival:
        if sample.mixed:
            low, high, at_risk, failures, change = turnbull(sample)
            r = np.cumprod(1 - failures / at_risk)
            return cls(low, high, at_risk, failures, np.where(r < 1e-11, 0.0, r), sample.end, change)
        rows = sample.failed & (sample.count > 0)
        at_risk, failures = np.cumsum(sample.count[::-1])[::-1][rows], sample.count[rows]
        yet_to_enter = np.append(np.cumsum(sample.entered[::-1])[::-1], 0.0)
        at_risk = at_risk - yet_to_enter[np.searchsorted(sample.entries, sample.low[rows])]
        # The product telescopes between survivors, so without any it is exactly the share left.
        left = at_risk - failures
        r = left / at_risk[0] * np.cumprod(np.append(1.0, left[:-1] / at_risk[1:]))
        return cls(sample.low[rows], sample.high[rows], at_risk, failures, r, sample.end)

    def at(self, t: float) -> float | None:
        """The share that outlives ``t``, falling evenly through an interval; None past the end of the data."""
        if t > self.end and self.r[-1] > 0:
            return None
        step = int(np.searchsorted(self.t, t, "right"))
        before = float(self.r[step - 1]) if step else 1.0
        if step == len(self.t) or t <= self.starts[step]:
            return before
        return float(np.interp(t, [self.starts[step], self.t[step]], [before, self.r[step]]))

    def life(self, reliability: float) -> float | None:
        """The first time at which the share of survivors is down to this."""
        step = int(np.searchsorted(-self.r, -reliability * (1 + 1e-12)))
        if step == len(self.t):
            return None
        before = self.r[step - 1] if step else 1.0
        return float(np.interp(reliability, [self.r[step], before], [self.t[step], self.starts[step]]))

    def steps(self) -> tuple[SurvivalStep, ...]:
        """The steps with Greenwood's bounds, taken on ln(-ln R) so that they stay between 0 and 1."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            spread = np.sqrt(np.cumsum(self.failures / self.at_risk / (self.at_risk - self.failures))) / -np.log(self.r)
            low, high = self.r ** np.exp(Z_95 * spread), self.r ** np.exp(-Z_95 * spread)
        columns = (column.tolist() for column in (self.t, self.at_risk, self.failures, self.r, low, high))
        return tuple(
            SurvivalStep(t, round(at_risk), round(failures), r, (low, high) if r and self.change is None else None)
            for t, at_risk, failures, r, low, high in zip(*columns, strict=True)
        )


def round_edges(first: float, last: float, size: int, bins: int | None = None) -> Array:
    """Round edges that cover the times: about ``bins`` intervals, by default as Sturges' rule has it for this size."""
    wanted = bins or math.ceil(math.log2(size)) + 1
    rough = (last - first if last - first > 1e-9 * last else last or 1.0) / wanted
    power = math.floor(math.log10(rough))
    step = min((1, 2, 2.5, 5, 10), key=lambda step: abs(math.log(step * 10.0**power / rough)))
    width = step * 10.0**power
    start = max(math.ceil(first / width - 1e-6) - 1, 0)
    edges = [float(f"{step * index!r}e{power}") for index in range(start, math.ceil(last / width) + 2)]
    return np.array(edges[: max(int(np.searchsorted(edges, last)), 1) + 1])


def failures_between(edges: Array, times: Array, count: Array) -> Array:
    """The failures after each edge and by the next; any at the very first edge count too."""
    return np.bincount(np.maximum(np.searchsorted(edges, times) - 1, 0), count, len(edges) - 1).astype(float)


def intervals_of(sample: Sample, survival: Survival, bins: int | None = None) -> tuple[Interval, ...]:
    """The table's own intervals, or round ones. With survivors among them the shares are Kaplan and Meier's."""
    if sample.grouped and not sample.mixed:
        low, high, failures = (column[sample.failed] for column in (sample.low, sample.high, sample.count))
    else:
        edges = round_edges(float(survival.starts[0]), float(survival.t[-1]), sample.failures, bins)
        if survival.r[-1] > 0:  # nothing is known of the survivors after they were last seen
            edges[-1] = min(edges[-1], sample.end or edges[-1])
        low, high, failures = edges[:-1], edges[1:], failures_between(edges, survival.t, survival.failures)
    after = np.append(1.0, survival.r)[np.searchsorted(survival.t, high, "right")]
    before = np.append(1.0, after[:-1])
    # Counting keeps the digits of a few failures among many units.
    unbroken = not sample.truncated and survival.at_risk[0] - survival.failures[:-1].sum() == survival.at_risk[-1]
    density = (failures / survival.at_risk[0] if unbroken else before - after) / (high - low)
    columns = (column.tolist() for column in (low, high, failures, before, after, density))
    return tuple(
        Interval(start, end, round(count), r, f, f / alive if alive else None)
        for start, end, count, alive, r, f in zip(*columns, strict=True)
    )


class Moments(NamedTuple):
    mean: float | None = None
    sd: float | None = None
    mean_error: float | None = None
    sd_error: float | None = None
    mean_ci: Bounds | None = None


def moments_of(sample: Sample) -> Moments:
    """The mean and the deviation of a sample in which every unit failed, with errors that assume no law."""
    from scipy.special import stdtrit

    if not sample.complete or sample.truncated:
        return Moments()
    n, times = sample.units, np.where(sample.count > 0, sample.middles, 0.0)
    mean = float(sample.count @ times / n)
    if n == 1:
        return Moments(mean)
    scale = mean or 1.0
    second, fourth = (float(sample.count @ ((times - mean) / scale) ** power) / n for power in (2, 4))
    variance = second * n / (n - 1)
    sd = scale * math.sqrt(variance)
    of_variance = math.sqrt(max(fourth - variance**2 * (n - 3) / (n - 1), 0.0) / n)
    error = sd / math.sqrt(n)
    margin = float(stdtrit(n - 1, 0.975)) * error
    sd_error = sd * of_variance / (2 * variance) if variance else 0.0
    return Moments(mean, sd, error, sd_error, (max(mean - margin, 0.0), mean + margin))
