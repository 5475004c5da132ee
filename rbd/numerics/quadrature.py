"""The one integrator: adaptive Chebyshev panels on a logarithmic time scale, sampled in a few large batches.

A panel's nodes include its ends, so no step of a monotone function can hide between two panels. The last Chebyshev
coefficients of a panel bound its error.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from rbd.numerics.arrays import Array

TOLERANCE = 1e-11
MOST_PANELS = 20_000
NODES = 25
EPSILON = float(np.finfo(float).eps)

_POSITIONS = -np.cos(np.linspace(0, np.pi, NODES))
_SHARES = (_POSITIONS + 1) / 2
TO_COEFFICIENTS: Array = np.linalg.inv(chebyshev.chebvander(_POSITIONS, NODES - 1)).T.astype(float)
WEIGHTS: Array = TO_COEFFICIENTS[:, ::2] @ (1 / (1 - np.arange(0, NODES, 2) ** 2))
"""Clenshaw-Curtis weights on a range of length 1."""

_FEW_LANDMARKS = 6


def nodes(low: Array, high: Array) -> tuple[Array, Array]:
    """The times of each panel, and dt/dx at them for x from 0 to 1. A panel that starts at zero is linear.

    The last node lies one float short of the end, so a jump at an edge belongs to neither panel.
    """
    low, high = low[:, None], high[:, None]
    linear = low == 0
    start = np.where(linear, high, low)
    span = np.log1p((high - start) / start)
    t = np.minimum(np.where(linear, high * _SHARES, start * np.exp(span * _SHARES)), np.nextafter(high, 0))
    return t, np.where(linear, high, t * span)


def roughness(values: Array) -> Array:
    """How far a polynomial through the values at a panel's nodes may be from the function."""
    return np.asarray(np.abs(values @ TO_COEFFICIENTS[:, -4:]).max(axis=-1))


@dataclass(frozen=True)
class Panels:
    """A function's ``values`` (any leading axes, then panel and node) at the times ``t``."""

    low: Array
    high: Array
    t: Array
    stretch: Array
    values: Array

    @classmethod
    def sampled(cls, function: Callable[[Array], Array], low: Array, high: Array) -> Panels:
        t, stretch = nodes(low, high)
        values = np.asarray(function(t.ravel()))
        return cls(low, high, t, stretch, values.reshape(*values.shape[:-1], *t.shape))

    def integrals(self, integrand: Array) -> Array:
        """The integral over each panel of something known at the nodes."""
        return (integrand * self.stretch) @ WEIGHTS

    def errors(self, integrand: Array) -> Array:
        """A bound on the error of each integral, less what the rounding of the times themselves causes."""
        rounding = 2 * EPSILON * self.high * np.ptp(integrand, axis=-1)
        return np.asarray(np.maximum(roughness(integrand * self.stretch) - rounding, 0.0))

    @property
    def edges(self) -> Array:
        return np.append(self.low, self.high[-1])

    def interpolated(self, t: Array) -> Array:
        """The function at a row of times inside the panels."""
        panel = np.minimum(np.searchsorted(self.high, t, "right"), len(self.high) - 1)
        low, high = self.low[panel], self.high[panel]
        start = np.where(low == 0, high / 2, low)
        shares = np.where(low == 0, t / high, np.log(np.maximum(t / start, 1.0)) / np.log(high / start))
        basis = chebyshev.chebvander(np.clip(2 * shares - 1, -1, 1), NODES - 1)
        return np.asarray(np.einsum("...tk,tk->...t", (self.values @ TO_COEFFICIENTS)[..., panel, :], basis))

    def replacing(self, dropped: np.ndarray, others: Panels) -> Panels:
        """These panels with some exchanged for others, in order of time."""
        order = np.argsort(np.concatenate([self.low[~dropped], others.low]))

        def merged(name: str, axis: int) -> Array:
            kept = np.compress(~dropped, getattr(self, name), axis)
            return np.take(np.concatenate([kept, getattr(others, name)], axis), order, axis)

        return Panels(merged("low", 0), merged("high", 0), merged("t", 0), merged("stretch", 0), merged("values", -2))


def refine(
    function: Callable[[Array], Array],
    edges: Sequence[float] | Array,
    excess: Callable[[Panels], Array],
    landmarks: Sequence[float] | Array = (),
) -> Panels:
    """Split panels until their ``excess``, each one's share of the error allowed, adds up to 1 at most.

    Each round is one call of the function. Only a panel that needs splitting looks at the landmarks, so thousands of
    them cost nothing. It ends early where the function's own noise is all that is left.
    """
    bounds, marks = np.asarray(edges, dtype=float), np.unique(landmarks)
    panels = Panels.sampled(function, bounds[:-1], bounds[1:])
    totals: list[float] = []
    while len(panels.low) < MOST_PANELS:
        shares = np.where(panels.high - panels.low > 16 * EPSILON * panels.high + 1e-300, excess(panels), 0.0)
        totals.append(float(shares.sum()))
        stalled = len(totals) > 3 and totals[-4] / 2 < totals[-1] < 1e3
        if not totals[-1] > 1 or stalled:
            break
        rough = shares >= min(shares.max(), max(1 / len(shares), shares.max() * 1e-6))
        ends = zip(panels.low[rough], panels.high[rough], strict=True)
        pieces = np.array([piece for low, high in ends for piece in pairwise(_cuts(low, high, marks))])
        panels = panels.replacing(rough, Panels.sampled(function, pieces[:, 0], pieces[:, 1]))
    return panels


def _cuts(low: float, high: float, landmarks: Array) -> list[float]:
    """The edges into which a panel is split: its landmarks if they are few, and no piece nearly as wide as it."""
    inside = landmarks[np.searchsorted(landmarks, low, "right") : np.searchsorted(landmarks, high, "left")]
    if len(inside) > _FEW_LANDMARKS:
        inside = inside[[len(inside) // 2]]
    if low == 0:
        return sorted({0.0, high / 4096, high / 16, *inside, high})
    middle = float(np.sqrt(low) * np.sqrt(high))
    central = np.abs(np.log(inside / middle)) < np.log(high / low) / 4
    return sorted({low, *inside, *([] if central.any() else [middle]), high})


class Integral(NamedTuple):
    value: Array
    error: Array


def integrate(
    function: Callable[[Array], Array],
    edges: Sequence[float] | Array,
    landmarks: Sequence[float] | Array = (),
    tolerance: float = TOLERANCE,
) -> Integral:
    """The integral from the first edge to the last, to a tolerance relative to the integral of the magnitude.

    The function takes a flat array of times, and may give several rows of values; each gets its own integral.

    >>> round(float(integrate(lambda t: np.exp(-t), [0, 1, 50]).value), 12)
    1.0
    """

    def excess(panels: Panels) -> Array:
        allowed = tolerance * panels.integrals(np.abs(panels.values)).sum(axis=-1, keepdims=True) + 1e-300
        return np.asarray((panels.errors(panels.values) / allowed).reshape(-1, len(panels.low)).max(axis=0))

    panels = refine(function, edges, excess, landmarks)
    return Integral(panels.integrals(panels.values).sum(axis=-1), panels.errors(panels.values).sum(axis=-1))
