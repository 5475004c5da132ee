"""The logarithm of a costly function of time, tabulated once as a polynomial on each panel."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rbd.laws.law import Array
from rbd.laws.log_integrals import LogFunction
from rbd.laws.survey import LATEST
from rbd.numerics.quadrature import EPSILON, TO_COEFFICIENTS, Panels, refine, roughness

TABLE_TOLERANCE = 1e-9
NARROWEST = 1e-10
FLOOR = -1e5


class LogTable:
    """Right to about 1e-9 from ``start`` on, and continued as a power of t before it.

    Where the logarithm is below FLOOR and no polynomial fits, the function counts as zero.
    """

    def __init__(self, log_function: LogFunction, start: float, cuts: Array, landmarks: Sequence[float]) -> None:
        panels = refine(log_function, _first_edges(start, cuts), self._excess, landmarks)
        self.edges: Array = np.append(panels.low, panels.high[-1])
        self._spans = np.log1p((panels.high - panels.low) / panels.low)
        smooth = self._smooth(panels)
        self._coefficients = (np.where(smooth[:, None], panels.values, 0.0) @ TO_COEFFICIENTS).T.copy()
        level = np.where(panels.values.max(axis=1) < FLOOR, -np.inf, np.median(panels.values, axis=1))
        self._coefficients[0, ~smooth] = level[~smooth]
        self._slope = 0.0
        if smooth[0]:
            near = self(np.array([1, 2]) * self.edges[0])
            self._slope = float(near[1] - near[0]) / math.log(2)
        self.peaks = _peaks(panels)

    def __call__(self, t: Array) -> Array:
        inside = np.clip(t, self.edges[0], self.edges[-1])
        panel = np.minimum(np.searchsorted(self.edges, inside, "right"), len(self._spans)) - 1
        low = self.edges[panel]
        twice_x = 4 * np.log1p((inside - low) / low) / self._spans[panel] - 2
        nearer = farther = np.zeros(np.shape(t))
        for row in self._coefficients[:0:-1]:  # Clenshaw's recurrence
            nearer, farther = row[panel] + twice_x * nearer - farther, nearer
        logs: Array = self._coefficients[0][panel] + twice_x / 2 * nearer - farther
        if abs(self._slope) > TABLE_TOLERANCE and (t < inside).any():
            with np.errstate(divide="ignore", invalid="ignore"):
                logs = logs + self._slope * np.log(np.minimum(t, inside) / inside)
        return np.where(t < np.inf, logs, -np.inf)

    def _smooth(self, panels: Panels) -> np.ndarray:
        values = panels.values
        with np.errstate(invalid="ignore", over="ignore"):
            sizes = np.abs(values)
            rounding = 16 * EPSILON * np.minimum(np.ptp(values, axis=1), 10) * panels.high / (panels.high - panels.low)
            allowed = TABLE_TOLERANCE * (1 + sizes.min(axis=1) / 100) + rounding
            error = roughness(values) + 16 * EPSILON * sizes.max(axis=1)
            return np.asarray((sizes < 1e200).all(axis=1) & (error <= allowed))

    def _excess(self, panels: Panels) -> Array:
        hopeless = (panels.values.max(axis=1) < FLOOR) | (panels.high - panels.low < NARROWEST * panels.high)
        return np.where(self._smooth(panels) | hopeless, 0.0, 1e6)


def _first_edges(start: float, marks: Array) -> Array:
    """The marks, and panels that widen with their distance from them."""
    with np.errstate(over="ignore"):
        steps = np.concatenate([2.0 ** np.arange(1, 7), np.arange(128, 1500, 128)])
        edges = np.concatenate([np.exp(np.log(marks.min()) - steps), marks, np.exp(np.log(marks.max()) + steps)])
    return np.unique(np.clip(edges, start, LATEST))


def _peaks(panels: Panels) -> Array:
    """The times at which t times the function has a summit that is not far below the highest."""
    t, heights = panels.t[:, :-1].ravel(), (panels.values + np.log(panels.t))[:, :-1].ravel()
    middle = heights[1:-1]
    return np.asarray(t[1:-1][(middle > heights[:-2]) & (middle >= heights[2:]) & (middle > heights.max() - 30)])
