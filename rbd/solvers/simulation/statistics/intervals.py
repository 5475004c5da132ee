"""Estimates with 95% intervals that hold also for few failures, or none."""

from __future__ import annotations

import math
from bisect import bisect_left

from scipy import special

from rbd.estimates import Estimate
from rbd.solvers.simulation.statistics.moments import Moments

TAIL = 0.025
Z = 1.959963984540054
UNSEEN = -math.log(TAIL)
"""An event that was never seen may still be expected this many times."""

OUTSIZE = 4
"""The next value of a rare quantity is allowed to be this many times the size of those seen."""

Interval = tuple[float, float]


def sampled(value: float, low: float, high: float) -> Estimate:
    return Estimate(float(value), (float(low), float(high)), "ci")


def complement(share: Estimate) -> Estimate:
    return share.through(lambda value: 1 - value)


def scaled(estimate: Estimate, factor: float) -> Estimate:
    return estimate.through(lambda value: value * factor)


def at_most(estimate: Estimate, bound: float) -> Estimate:
    return estimate.through(lambda value: min(value, bound))


def proportion(hits: int, trials: int) -> Estimate:
    """With the Clopper-Pearson interval.

    >>> round(proportion(0, 1000).high, 5)
    0.00368
    """
    low = special.betaincinv(hits, trials - hits + 1, TAIL) if hits else 0.0
    high = special.betaincinv(hits + 1, trials - hits, 1 - TAIL) if hits < trials else 1.0
    return sampled(hits / trials, float(low), float(high))


def count(seen: int) -> Estimate:
    """The expected number of independent rare events, with the exact Poisson interval."""
    low = special.gammaincinv(seen, TAIL) if seen else 0.0
    return sampled(float(seen), float(low), float(special.gammaincinv(seen + 1, 1 - TAIL)))


def mean(size: int, average: float, squares: float, unseen: float) -> Estimate:
    """The mean of values that are not negative, from their sum of squared deviations.

    The total is taken as a gamma variable with the moments seen, which is skewed as rare outages and long lives are,
    and tends to the normal law. The upper bound allows for one more value, of the size ``unseen`` at least.
    """
    total = size * average
    if size < 2 or not math.isfinite(squares):
        return sampled(average, 0.0, math.inf)
    if not total or squares <= 1e-24 * total * average:  # all alike: only what was never seen can differ
        return sampled(average, average * TAIL ** (1 / size), average + max(unseen, average) * UNSEEN / size)
    spread = squares / total * size / (size - 1) * (float(special.stdtrit(size - 1, TAIL)) / Z) ** 2
    low = spread * float(special.gammaincinv(total / spread, TAIL))
    extra = max(unseen, OUTSIZE * spread)
    spread = (spread * total + extra * extra) / (total + extra)
    high = spread * float(special.gammaincinv((total + extra) / spread, 1 - TAIL))
    return sampled(average, low / size, high / size)


def mean_of(values: Moments, unseen: float = 0.0) -> Estimate:
    """The mean of one quantity, whose next value may be as far out as its largest so far."""
    beyond = max(unseen, float(values.largest - values.mean))
    return mean(values.count, float(values.mean), float(values.squares), beyond)


def deviation_of(values: Moments) -> Estimate | None:
    """The standard deviation, as the root of the mean of the squared deviations."""
    n, variance = values.count, float(values.squares) / max(values.count - 1, 1)
    if n < 2:
        return None
    if variance <= 1e-24 * float(values.mean) * float(values.mean):
        return sampled(0.0, 0.0, float(values.mean) * math.sqrt(UNSEEN / n))
    # The floor is the scatter of a normal law, which a small sample is apt to understate.
    scatter = max(float(values.fourths) - n * variance * variance, 2 * variance * variance * min(n, 50))
    farthest = float(values.largest - values.mean)
    return mean(n, variance, scatter, farthest * farthest).through(math.sqrt)


def ratio_of(top: Moments, bottom: Moments, product: Moments, unseen: float) -> Estimate | None:
    """A mean amount per counted event, by the delta method on its logarithm. None if there was no event."""
    n, amount, events = top.count, float(top.mean), float(bottom.mean)
    if not events:
        return None
    ratio, freedom = amount / events, min(n, n * events / min(float(bottom.largest), 1.0)) - 1
    if freedom < 1 or not amount:
        return sampled(ratio, 0.0, math.inf)
    covariance = n * (float(product.mean) - amount * events)
    squares = max(float(top.squares + ratio * ratio * bottom.squares) - 2 * ratio * covariance, 0.0)
    error = math.sqrt(squares * n / (n - 1) + unseen * unseen) / (n * amount)
    factor = math.exp(min(-float(special.stdtrit(freedom, TAIL)) * error, 700))
    return sampled(ratio, ratio / factor, ratio * factor)


def ranks_around(share: float, size: int) -> tuple[int, int]:
    """The ranks in a sample between which the quantile at ``share`` lies. Rank 0 and ``size + 1`` are no bound."""

    def first_reaching(probability: float) -> int:
        return bisect_left(
            range(size), probability, key=lambda hits: float(special.betaincc(hits + 1, size - hits, share))
        )

    return first_reaching(TAIL), first_reaching(1 - TAIL) + 1
