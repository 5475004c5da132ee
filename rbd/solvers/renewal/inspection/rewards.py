"""What a lone tested block earns: its failures and down time by integration, and its calendars by counting."""

from __future__ import annotations

import math

import numpy as np

from rbd.laws.law import Array
from rbd.numerics.periods import SAME
from rbd.numerics.sawtooth import TOLERANCE, panels_between
from rbd.solvers.renewal.inspection.process import Replaced, TestedBlock


def failures_and_down_time(process: TestedBlock | Replaced, span: float | None, discount: float) -> Array:
    """In all up to the span, or without one, for a unit of time in the settled cycle."""
    end = process.period if span is None else span
    assert end

    def flows(t: Array) -> Array:
        return np.asarray(np.array([process.failure_flow(t), process.at(t).q]) * np.exp(-discount * t))

    tolerance = max(process.accuracy, TOLERANCE)
    panels = panels_between(flows, process.breaks(end), np.array([end]), process.pace, tolerance=tolerance)
    return np.asarray(panels.integrals(panels.values).sum(axis=-1) / (end if span is None else 1.0))


def occasions(first: float, period: float, span: float | None, discount: float) -> float:
    """How often a calendar rings, in the same terms. What is due at the very end counts."""
    if span is None:
        return 1 / period
    count = max(math.floor((span * (1 + SAME) - first) / period) + 1, 0)
    decay = -discount * period
    return math.exp(-discount * first) * math.expm1(decay * count) / math.expm1(decay) if discount else count
