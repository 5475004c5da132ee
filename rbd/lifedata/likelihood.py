"""Maximum-likelihood fits, with bounds from the curvature at the maximum."""

from __future__ import annotations

import itertools
from collections.abc import Callable

import numpy as np

from rbd.laws.law import Array
from rbd.lifedata.empirical import Z_95
from rbd.lifedata.estimators import Estimator
from rbd.lifedata.results import Fit
from rbd.lifedata.sample import Sample

_MOST_STEPS = 200
_PROBE = 0.003


class NoFitError(Exception):
    """The likelihood of this law has no maximum on this sample. The text says why."""


def fit_law(sample: Sample, estimator: Estimator) -> Fit:
    """The fit, without its tests. Bounds are normal ones, on the logarithm of each positive parameter."""
    _check_fittable(sample, estimator)
    positive = np.array([key != estimator.location for key in estimator.keys])

    def values_at(point: Array) -> list[float]:
        with np.errstate(over="ignore"):
            return [float(value) for value in np.where(positive, np.exp(point), point)]

    def height(point: Array) -> float:
        usable = np.all(np.abs(point[positive]) < 600) and np.all(np.isfinite(point))
        return sample.log_likelihood(estimator.law(*values_at(point))) if usable else -np.inf

    with np.errstate(all="ignore"):
        start = _first_guess(sample, estimator)
        # A location moves on the scale of the spread beside it; the logarithm of any other parameter on that of 1.
        axes = np.diag(np.where(positive, 1.0, start[-1])) / np.sqrt(sample.failures)
        top, axes = _climb(height, np.where(positive, np.log(start), start), axes)
    margins = Z_95 * np.sqrt((axes**2).sum(axis=1))
    bounds = zip(values_at(top - margins), values_at(top + margins), strict=True)
    loglik = height(top)
    return Fit(
        estimator.name,
        dict(zip(estimator.keys, values_at(top), strict=True)),
        dict(zip(estimator.keys, bounds, strict=True)),
        loglik,
        2 * len(top) - 2 * loglik,
        estimator.law(*values_at(top)).mean(),
    )


def _check_fittable(sample: Sample, estimator: Estimator) -> None:
    low, high = sample.low[sample.count > 0], sample.high[sample.count > 0]
    if low.max() == 0:
        raise NoFitError("no unit is known to have lasted for any time")
    if high.min() == 0 and not estimator.takes_zero:
        raise NoFitError("there is a failure at time 0")
    if len(estimator.keys) > 1 and low.max() <= high.min():
        raise NoFitError("the failures may all lie at one time, which leaves its spread open")


def _first_guess(sample: Sample, estimator: Estimator) -> Array:
    """The estimate as if every unit had failed when it was last seen."""
    rows = (sample.count > 0) & (sample.failed | (sample.low > 0))
    weights = sample.count[rows] / sample.count[rows].sum()
    return np.ravel(estimator.estimate(sample.middles[rows][None, :], weights))


def _climb(height: Callable[[Array], float], point: Array, axes: Array) -> tuple[Array, Array]:
    """Newton's method in coordinates that are made round again at each step, as heavy censoring makes a long ridge.

    Returns the summit, and axes whose product with their transpose is the covariance there.
    """
    for _ in range(_MOST_STEPS):
        here = height(point)
        slope, curvature = _derivatives(height, point, axes, here)
        if not np.isfinite(curvature).all():
            axes = axes / 10
            continue
        bends, directions = np.linalg.eigh(-curvature)
        rounder = directions / np.sqrt(np.maximum(np.abs(bends), 1e-2))
        step = rounder.T @ slope
        axes = axes @ rounder
        # What is left to gain is half the square of the step; rounding hides less than 1e-15 of the height.
        if 0.5 < bends.min() <= bends.max() < 2 and step @ step < max(1e-12, 1e-14 * abs(here)):
            return point + axes @ step, axes
        shares = (0.5**halvings for halvings in range(40))
        point = next((trial for share in shares if height(trial := point + share * axes @ step) > here), point)
    raise NoFitError("its likelihood has no maximum on these data")


def _derivatives(height: Callable[[Array], float], point: Array, axes: Array, here: float) -> tuple[Array, Array]:
    """The slope, to fourth order, and the curvature along the axes, by central differences."""
    probe = max(_PROBE, 1e-6 * abs(here) ** 0.5)
    moves = axes.T * probe
    near, far = (np.array([[height(point + sign * move) for move in moves] for sign in (n, -n)]) for n in (1, 2))
    curvature = np.diag(near.sum(axis=0) - 2 * here)
    for i, j in itertools.combinations(range(len(point)), 2):
        both = height(point + moves[i] + moves[j]) + height(point - moves[i] - moves[j]) - 2 * here
        curvature[i, j] = curvature[j, i] = (both - curvature[i, i] - curvature[j, j]) / 2
    return (8 * (near[0] - near[1]) - (far[0] - far[1])) / (12 * probe), curvature / probe**2
