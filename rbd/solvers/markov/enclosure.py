"""A process whose curves are known to lie between those of two others."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.solvers.contract import Answer, Process

Ends = Callable[[Array], Array]
"""From times to side x time x curve: up, down, the flow, and apparently down if that is anything else."""


def relative_gap(low: Array | float, high: Array | float) -> float:
    """The most by which a middle may be off, as a share of itself."""
    return float(np.max(np.subtract(high, low) / np.maximum(np.add(high, low), 1e-300), initial=0.0))


def enclosed(ends: Ends, pace: float, states: int) -> Answer:
    last: dict[bytes, Array] = {}

    def kept(t: Array) -> Array:
        if (key := t.tobytes()) not in last:
            last.clear()
            last[key] = ends(t)
        return last[key]

    low, middle, high = (_Between(kept, pace, share) for share in (0.0, 0.5, 1.0))
    return Answer("bounds", process=middle, bounds=(low, high), states=states)


@dataclass(frozen=True, eq=False)
class _Between(Process):
    """The curves at a share of the way from their lower bounds to their upper ones."""

    _ends: Ends
    _pace: float
    _share: float

    @property
    def pace(self) -> float:
        return self._pace

    def at(self, t: Array) -> Curves:
        return Curves(*self._curves(t)[:3])

    def apparent(self, t: Array) -> Array | None:
        return next(iter(self._curves(t)[3:]), None)

    def _curves(self, t: Array) -> Array:
        low, high = self._ends(t)
        return np.asarray((1 - self._share) * low + self._share * high).T
