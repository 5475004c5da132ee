"""Maximum-likelihood fits, with bounds from the curvature at the maximum.

Meeker and Escobar, "Statistical Methods for Reliability Data" (Wiley, 1998), chapters 8 and 11.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Mapping

import numpy as np

from rbd.laws.law import Array, Law
from rbd.lifedata.empirical import Z_95
from rbd.lifedata.estimators import Estimator, estimator_named
from rbd.lifedata.results import Bounds, Fit
from rbd.lifedata.sample import Sample

_MOST_STEPS = 200
_PROBE = 0.003


class NoFitError(Exception):
    """The likelihood of this law has no maximum on this sample. The text says why."""


def fit_law(sample: Sample, estimator: Estimator, fixed: Mapping[str, float] | None = None) -> Fit:
    """The fit, without its tests. Bounds are normal ones, on the logarithm of each positive parameter."""
    fixed = fixed or {}
    free = np.array([key not in fixed for key in estimator.keys])
    _check_fittable(sample, estimator, int(free.sum()))
    positive = estimator.positive

    def height(point: Array) -> float:
        usable = np.all(np.abs(point[positive]) < 600) and np.all(np.isfinite(point))
        return sample.log_likelihood(estimator.law(*estimator.values_at(point))) if usable else -np.inf

    with np.errstate(all="ignore"):
        guess = zip(estimator.keys, _first_guess(sample, estimator), strict=True)
        start = np.array([fixed.get(key, value) for key, value in guess])
        # A location moves on the scale of the spread beside it; the logarithm of any other parameter on that of 1.
        axes = np.diag(np.where(positive, 1.0, start[-1]))[:, free] / np.sqrt(sample.failures)
        top, axes = _climb(height, estimator.point_of(start), axes)
    margins = Z_95 * np.sqrt((axes**2).sum(axis=1))
    values, lows, highs = (
        dict(zip(estimator.keys, estimator.values_at(point), strict=True)) | dict(fixed)
        for point in (top, top - margins, top + margins)
    )
    loglik = height(top)
    return Fit(
        estimator.name,
        values,
        {key: (lows[key], highs[key]) for key in values},
        loglik,
        2 * int(free.sum()) - 2 * loglik,
        estimator.law(*values.values()).mean(),
        fixed=tuple(fixed),
        covariance=tuple(map(tuple, (axes @ axes.T).tolist())),
    )


def reliability_bounds(fit: Fit, t: float) -> Bounds | None:
    """95% bounds on the fitted R(t), taken on ln(-ln R) so that they stay between 0 and 1."""
    bounds = _bounds(fit, lambda law: -float(law.log_reliability(np.array(t))))
    return bounds and (math.exp(-bounds[1]), math.exp(-bounds[0]))


def life_bounds(fit: Fit, reliability: float) -> Bounds | None:
    """95% bounds on the time at which the fitted reliability is down to this, taken on its logarithm."""
    return _bounds(fit, lambda law: float(law.life(np.array(reliability))))


def _bounds(fit: Fit, measure: Callable[[Law], float]) -> Bounds | None:
    """The delta method on the logarithm of a positive measure; None where that is 0 or infinite."""
    estimator = estimator_named(fit.law)
    top = estimator.point_of(np.array(list(fit.parameters.values())))
    variances, directions = np.linalg.eigh(np.array(fit.covariance))
    moves = (directions * np.sqrt(np.maximum(variances, 0.0))).T * _PROBE
    with np.errstate(all="ignore"):
        middle, *around = np.log(
            [measure(estimator.law(*estimator.values_at(point))) for point in (top, *(top + moves), *(top - moves))]
        )
        margin = Z_95 * np.linalg.norm(np.diff(np.reshape(around, (2, -1)), axis=0)) / (2 * _PROBE)
        low, high = np.exp([middle - margin, middle + margin]).tolist()
    return (low, high) if np.isfinite(margin) else None


def _check_fittable(sample: Sample, estimator: Estimator, free: int) -> None:
    low, high = sample.low[sample.count > 0], sample.high[sample.count > 0]
    if low.max() == 0:
        raise NoFitError("no unit is known to have lasted for any time")
    if high.min() == 0 and not estimator.takes_zero:
        raise NoFitError("there is a failure at time 0")
    if free > 1 and low.max() <= high.min():
        raise NoFitError("the failures may all lie at one time, which leaves its spread open")


def _first_guess(sample: Sample, estimator: Estimator) -> Array:
    """The estimate as if every unit had failed when it was last seen. Times that are all equal are spread."""
    rows = (sample.count > 0) & (sample.failed | (sample.low > 0))
    times, weights = sample.middles[rows], sample.count[rows] / sample.count[rows].sum()
    if times.min() == times.max():
        times, weights = times[0] * np.array([0.8, 1.2]), np.array([0.5, 0.5])
    return np.ravel(estimator.estimate(times[None, :], weights))


def _climb(height: Callable[[Array], float], point: Array, axes: Array) -> tuple[Array, Array]:
    """Newton's method in coordinates that are made round again at each step, as heavy censoring makes a long ridge.

    Returns the summit, and axes whose product with their transpose is the covariance there.
    """
    for _ in range(_MOST_STEPS):
        here = height(point)
        gradient, curvature = _derivatives(height, point, axes, here)
        if not np.isfinite(curvature).all():
            axes = axes / 10
            continue
        bends, directions = np.linalg.eigh(-curvature)
        rounder = directions / np.sqrt(np.maximum(np.abs(bends), 1e-2))
        step = rounder.T @ gradient
        axes = axes @ rounder
        # What is left to gain is half the square of the step; rounding hides less than 1e-15 of the height.
        if 0.5 < bends.min() <= bends.max() < 2 and step @ step < max(1e-12, 1e-14 * abs(here)):
            return point + axes @ step, axes
        shares = (0.5**halvings for halvings in range(40))
        point = next((trial for share in shares if height(trial := point + share * axes @ step) > here), point)
    raise NoFitError("its likelihood has no maximum on these data")


def _derivatives(height: Callable[[Array], float], point: Array, axes: Array, here: float) -> tuple[Array, Array]:
    """The gradient, to fourth order, and the curvature along the axes, by central differences."""
    probe = max(_PROBE, 1e-6 * abs(here) ** 0.5)
    moves = axes.T * probe
    near, far = (np.array([[height(point + sign * move) for move in moves] for sign in (n, -n)]) for n in (1, 2))
    curvature = np.diag(near.sum(axis=0) - 2 * here)
    for i, j in itertools.combinations(range(len(moves)), 2):
        both = height(point + moves[i] + moves[j]) + height(point - moves[i] - moves[j]) - 2 * here
        curvature[i, j] = curvature[j, i] = (both - curvature[i, i] - curvature[j, j]) / 2
    return (8 * (near[0] - near[1]) - (far[0] - far[1])) / (12 * probe), curvature / probe**2
