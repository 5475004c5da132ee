"""The time at which a law's cumulative hazard reaches given values."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rbd.laws.law import Array, Law
from rbd.laws.survey import EARLIEST, LATEST, UNDERFLOW, Survey

_MOST_ROUNDS = 200
_SLACK = 1 - 1e-15  # a plateau at exactly the target counts as reaching it, however it was rounded


def times_at_hazard(law: Law, survey: Survey, cumulative: Array) -> Array:
    """Newton's method on ln(-ln R) against ln t, where most laws are nearly straight, inside a shrinking bracket.

    Each round is one call of the law's curves, and a smooth law takes about five. A jump is found by bisection.
    """
    target = np.ravel(cumulative) * _SLACK
    reached = -survey.curves.log_r()
    faint = survey.curves.r <= UNDERFLOW
    if (target > -np.log(UNDERFLOW)).any():
        reached[faint] = -law.log_reliability(survey.t[faint])
    after = np.searchsorted(np.maximum.accumulate(reached), target)
    times = np.where(after == 0, 0.0, np.inf)
    open_ = (after > 0) & (after < len(reached))
    low, high = np.maximum(survey.t[after[open_] - 1], EARLIEST), np.minimum(survey.t[after[open_]], LATEST)
    times[open_], _ = solve_hazard(lambda _, t, aim: _cumulative_and_hazard(law, t, aim), target[open_], low, high)
    # Only a law with a last moment, which is a landmark, ever reaches R = 0.
    endless = (times >= LATEST) | ((target == np.inf) & (times > survey.last_landmark))
    return np.where(endless, np.inf, times).reshape(np.shape(cumulative))


def solve_hazard(
    at: Callable[[NDArray[np.intp], Array, Array], tuple[Array, Array]],
    target: Array,
    low: Array,
    high: Array,
    rounds: int = _MOST_ROUNDS,
) -> tuple[Array, NDArray[np.bool_]]:
    """The time in each bracket, and whether Newton's method converged to it, as it does not at a jump.

    ``at`` gives the cumulative hazard and the hazard, for the cases that are still open with their times and targets.
    """
    answers, pending, smooth = high.copy(), np.arange(len(target)), np.zeros(len(target), bool)
    t, last_step = np.sqrt(low) * np.sqrt(high), np.full(len(target), np.inf)
    for _ in range(rounds):
        if not len(pending):
            break
        reached, hazard = at(pending, t, target)
        low, high = np.where(reached < target, t, low), np.where(reached < target, high, t)
        with np.errstate(all="ignore"):
            step = np.log(target / _SLACK / reached) * reached / (hazard * t)
            newton = t * np.exp(step)
        converged = (np.abs(step) < 1e-13) & (hazard < np.inf)
        middle = np.where(high < 2 * low, low + (high - low) / 2, np.sqrt(low) * np.sqrt(high))
        answers[pending], smooth[pending] = np.where(converged, np.clip(newton, low, high), high), converged
        trusted = (newton > low) & (newton < high) & (np.abs(step) < last_step / 2)
        t, last_step = np.where(trusted, newton, middle), np.where(trusted, np.abs(step), np.inf)
        going = ~converged & (middle > low) & (middle < high)
        pending, target, low, high, t, last_step = (x[going] for x in (pending, target, low, high, t, last_step))
    return answers, smooth


def _cumulative_and_hazard(law: Law, t: Array, target: Array) -> tuple[Array, Array]:
    curves = law.curves(t)
    with np.errstate(all="ignore"):
        reached, hazard = -curves.log_r(), curves.f / curves.r
    faint = (curves.r <= UNDERFLOW) & (target > -np.log(UNDERFLOW))
    if faint.any():
        reached[faint], hazard[faint] = -law.log_reliability(t[faint]), law.hazard(t[faint])
    return reached, hazard
