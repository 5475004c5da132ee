"""The derivatives of the mean life: the integrals of those of the reliability, on one set of panels."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from rbd.errors import LimitError
from rbd.laws.law import Array, Law
from rbd.laws.survey import Survey
from rbd.numerics.quadrature import NODES, TOLERANCE, Panels, refine
from rbd.progress import task
from rbd.remedies import Command

MOST_WORK = 2 * 10**9
"""Values of the Plan and nodes of its diagrams, times the points of the integral: about a minute."""
MOST_STEERING_ROWS = 400
_CELLS_AT_ONCE = 2**21
_FEW_LANDMARKS = 24
_NOISE = 1e-13


def integrated(
    derivatives: Callable[[Array], Array], noisy: Sequence[float], lifetime: Law, laws: Sequence[Law], work: int
) -> tuple[Array, Array]:
    """The integral of each row of ``derivatives`` over the life, and its error relative to that of the row's magnitude.

    ``noisy`` has a number for each row: 0 if it is exact, else the size of its variable, which scales the noise of
    differences. ``work`` is the cost of one time. Of very many rows, a sample decides where the panels are split.
    """
    landmarks = np.unique([time for law in set(laws) for time in law.landmarks()])
    edges, sizes = _edges(lifetime, landmarks), np.array(noisy)
    if work * NODES * len(edges) > MOST_WORK:
        raise LimitError(
            f"the system is too large to integrate them; {Command('compare')} gives the effect of one change"
        )
    steering = np.unique(np.linspace(0, len(sizes) - 1, MOST_STEERING_ROWS).astype(np.intp))
    floors = np.divide(_NOISE * lifetime.mean(), sizes, out=np.full(len(sizes), 1e-300), where=sizes > 0)
    tolerances = np.where(sizes > 0, 1e3 * TOLERANCE, TOLERANCE)
    at_once = max(1, _CELLS_AT_ONCE // max(len(sizes), len(laws)))

    def excess(panels: Panels) -> Array:
        allowed = tolerances[steering] * panels.integrals(np.abs(panels.values)).sum(axis=1) + floors[steering]
        return np.asarray(np.nan_to_num(panels.errors(panels.values) / allowed[:, None]).max(axis=0))

    with task("Derivatives of the mean life") as advance:

        def sampled(t: Array, rows: NDArray[np.intp] | slice = slice(None)) -> Array:
            advance(len(t))
            return np.hstack([derivatives(t[start : start + at_once])[rows] for start in range(0, len(t), at_once)])

        panels = refine(lambda t: sampled(t, steering), edges, excess, landmarks)
        ends = zip(panels.low[:, None], panels.high[:, None], strict=True)
        pieces = [panels] if len(steering) == len(sizes) else (Panels.sampled(sampled, *pair) for pair in ends)
        total, magnitude, error = sum((_sums(piece) for piece in pieces), np.zeros((3, len(sizes))))
    return total, np.maximum(error - floors, 0) / (magnitude + 1e-300)


def _sums(panels: Panels) -> Array:
    values = panels.values
    return np.asarray(
        np.sum([panels.integrals(values), panels.integrals(np.abs(values)), panels.errors(values)], axis=-1)
    )


def _edges(lifetime: Law, landmarks: Array) -> Array:
    """Those of the mean life itself, and earlier ones: a short-lived block matters only while it may still work."""
    survey = Survey.of(lifetime.curves, lifetime.landmarks())
    if survey.tail(1)[0] > TOLERANCE * lifetime.mean():
        raise LimitError("the life has too heavy a tail to integrate them")
    edges = survey.edges()
    inside = landmarks[landmarks < edges[-1]]
    steps = math.ceil(math.log(edges[1] / inside.min(initial=edges[1]), 8)) + 1
    early = edges[1] / 8.0 ** np.arange(1, steps + 1)
    return np.unique([*edges, *early, *(inside if len(inside) <= _FEW_LANDMARKS else ())])
