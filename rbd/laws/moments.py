"""The mean and variance of a lifetime, from one set of points on its curves."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.laws.survey import Survey
from rbd.numerics.quadrature import Panels, refine

LEAST_ACCURACY = 1e-6
"""A moment whose relative error may be larger than this is undefined (NaN), not guessed."""


class Moments(NamedTuple):
    """The mean and the variance, each with a bound on its error."""

    mean: float
    variance: float
    mean_error: float = 0.0
    variance_error: float = 0.0


class _Sums(NamedTuple):
    """Both moments in units of ``scale``, with each panel's error."""

    scale: float
    mean: float
    variance: float
    mean_errors: Array
    variance_errors: Array


def moments(curves: Callable[[Array], Curves], survey: Survey, landmarks: Sequence[float], tolerance: float) -> Moments:
    """Integrate Q up to a time near the mean and R beyond it, so that a narrow law far from zero loses no digits."""
    if survey.curves.r[0] == 0:
        return Moments(0.0, 0.0)
    (mean_tail, mean_doubt), (square_tail, square_doubt) = survey.tail(1), survey.tail(2)
    if survey.curves.r[-1] > 0 or mean_tail == math.inf:
        return Moments(math.inf, math.inf)

    def excess(panels: Panels) -> Array:
        sums = _sums(panels)
        shares = sums.mean_errors / (tolerance * sums.mean + 1e-300)
        if square_tail < math.inf and sums.variance < math.inf:
            floor = sums.variance_errors.sum() + 1e-30 * sums.mean**2 + 1e-290
            shares = np.maximum(shares, sums.variance_errors / (tolerance * max(sums.variance, floor)))
        return shares

    with np.errstate(over="ignore", invalid="ignore"):
        sums = _sums(refine(lambda t: np.stack(curves(t)[:2]), survey.edges(), excess, landmarks))
    scale, body = sums.scale, sums.mean * sums.scale
    mean, mean_error = body + mean_tail, float(sums.mean_errors.sum()) * scale + mean_doubt
    variance = max(sums.variance, 0.0) * scale * scale + square_tail - mean_tail * (body + mean)
    variance_error = float(sums.variance_errors.sum()) * scale * scale + square_doubt
    if not variance < math.inf:
        variance, variance_error = math.inf, 0.0
    return Moments(
        mean if mean_error <= LEAST_ACCURACY * mean else math.nan,
        variance if variance_error <= LEAST_ACCURACY * variance + 1e-28 * mean * mean else math.nan,
        mean_error,
        variance_error,
    )


def _sums(panels: Panels) -> _Sums:
    r, q = panels.values
    scale = float(panels.integrals(r).sum()) or float(panels.high[0])
    centre = panels.low[np.argmin(np.abs(panels.low - scale))]
    beyond = np.where((panels.low >= centre)[:, None], r, -q) / scale
    spread = beyond * (2 * (panels.t - centre) / scale)
    shift = float(panels.integrals(beyond).sum())
    mean_errors = panels.errors(beyond)
    return _Sums(
        scale,
        float(centre / scale) + shift,
        float(panels.integrals(spread).sum()) - shift * shift,
        mean_errors,
        panels.errors(spread) + 2 * abs(shift) * mean_errors,
    )
