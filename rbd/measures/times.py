"""The times at which a question is asked: checked as the user gave them, or chosen to suit the system."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from rbd.display import round_grid
from rbd.errors import InputError, LimitError
from rbd.laws.law import Array, Law

MOST_TIMES = 1_000_000


def as_times(t: ArrayLike) -> Array:
    """Times as an array of the same shape."""
    try:
        times = np.asarray(t, dtype=float) + 0.0
    except (TypeError, ValueError):
        raise InputError(f"{str(t)[:60]!r} is no time", "give a number, or an array of numbers") from None
    if times.size > MOST_TIMES:
        raise LimitError(f"{times.size:,} times are more than the {MOST_TIMES:,} of one question; ask in parts")
    if not np.all(times >= 0):
        raise InputError(f"the time {np.min(times):g} is not zero or more", "time counts from the start of life")
    return np.asarray(times)


def default_times(law: Law) -> Array:
    """A round grid that runs until the reliability is down to 0.1, or has levelled off."""
    (r_start, r_end), (q_start, q_end), _ = law.curves(np.array([0.0, np.inf]))
    if r_end < 0.09 and r_start > 0.2:
        end = float(law.life(np.array([0.1]))[0])
    elif r_start <= 0.2:
        end = float(law.life(np.array([r_end + 0.1 * (r_start - r_end)]))[0])
    else:
        end = float(law.quantile(np.array([q_start + 0.99 * (q_end - q_start)]))[0])
    return np.array(round_grid(end if 0 < end < math.inf else max(law.landmarks(), default=1.0)))
