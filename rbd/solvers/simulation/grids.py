"""The times at which to report, where none are asked for."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from rbd.display import round_grid
from rbd.laws.law import Array

CURVE_POINTS = 121


def sample_times(lives: Array, start: float) -> list[float]:
    """A round grid from ``start`` until the reliability of a sample is down to about 0.1, or has levelled off."""
    lives = np.sort(lives[lives > start])
    finite = lives[lives < math.inf]
    if not len(finite):
        return [start]
    end = finite[min(int(0.9 * len(lives)), int(0.98 * len(finite)))]
    return [start + step for step in round_grid(float(end) - start)]


def curve_times(times: Sequence[float]) -> list[float]:
    """Enough times for a smooth curve, from zero to the last finite one of these."""
    end = max((t for t in times if t < math.inf), default=0.0) or 1.0
    return [float(t) for t in np.linspace(0, end, CURVE_POINTS)]
