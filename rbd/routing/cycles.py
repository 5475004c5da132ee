"""A repaired system's curves integrated over time: over a span, and up to some times."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.numerics.periods import distinct
from rbd.numerics.quadrature import Panels
from rbd.numerics.sawtooth import TOLERANCE, inner_times, panels_between, peak_of
from rbd.routing.combination import DOWN, FLOW, UP, VALUE, Combination

BREAKS_AT_ONCE = 1000


class Means(NamedTuple):
    """Each by end, as a Combination has them."""

    availability: Array
    unavailability: Array
    failure_frequency: Array
    peak: Array
    apparent_unavailability: Array | None = None


def span_mean(system: Combination, span: float, apparent: bool = False) -> Means:
    """From time 0 on: the mean and the peak of the system's own curves, never a product of the modules' means."""
    breaks = _breaks(system, span)
    ends = [0.0, *breaks[BREAKS_AT_ONCE : -BREAKS_AT_ONCE // 2 : BREAKS_AT_ONCE], span]
    sums, peaks = [], []
    for start, end in pairwise(ends):
        panels = _panels(system, breaks, np.array([end]), [UP, DOWN, FLOW], start)
        up, down, flow = panels.integrals(panels.values).sum(axis=-1).T
        known = system.at(inner_times(panels), apparent=True)[:, DOWN] if apparent else panels.values[:, DOWN]
        known = panels.integrals(known.reshape(-1, *panels.t.shape)).sum(axis=-1)
        sums.append([up, down, flow + _outages(system, panels.high).sum(axis=-1), known])
        peaks.append(peak_of(panels.values[:, DOWN]))
    up, down, flow, known = np.sum(sums, axis=0) / span
    return Means(np.minimum(up, 1.0), np.minimum(down, 1.0), flow, np.max(peaks, axis=0), known if apparent else None)


def discounted_mean(system: Combination, span: float, discount: float) -> Array:
    """The means of the two chances from time 0 on, each moment weighted by its present value: end x curve."""
    panels = _panels(system, _breaks(system, span), np.array([span]), [UP, DOWN], discount=discount)
    return np.asarray(panels.integrals(panels.values).sum(axis=-1) * discount / -np.expm1(-discount * span))


def expected_failures(system: Combination, t: Array) -> Array:
    """The integral of the flow up to each finite time, with the outages at fixed instants: end x time."""
    ends = np.unique(t[t > 0])
    if not len(ends):
        return np.zeros((len(system.at(np.zeros(1))), len(t)))
    panels = _panels(system, _breaks(system, float(ends[-1])), ends, [FLOW])
    sums = np.cumsum(panels.integrals(panels.values[:, FLOW]) + _outages(system, panels.high), axis=-1)
    return np.asarray(np.pad(sums, ((0, 0), (1, 0)))[:, np.searchsorted(panels.high, t, "right")])


def _outages(system: Combination, t: Array) -> Array:
    """The system failures at exactly these times: end x time."""
    if not (when := system.modules.outages(t).any(axis=0)).any():
        return np.zeros((1, len(t)))
    falls = system.falls(system.modules.around(t[when]))
    found = np.zeros((len(falls), len(t)))
    found[:, when] = falls
    return found


def _breaks(system: Combination, end: float) -> Array:
    return distinct(np.concatenate([np.zeros(0), *(one.breaks(end) for one in system.modules.processes.values())]))


def _panels(
    system: Combination, breaks: Array, ends: Array, curves: list[int], start: float = 0.0, discount: float = 0.0
) -> Panels:
    """Panels that end at every break, and on which the integrals of these curves up to ``ends`` have settled."""
    processes = system.modules.processes.values()
    tolerance = max([TOLERANCE, *(one.accuracy for one in processes)])

    def finite(t: Array) -> Array:
        """A new block whose hazard falls has an infinite flow for an instant, which adds nothing to the integral."""
        with np.errstate(invalid="ignore"):
            table = system.at(t)
        if (known := np.isfinite(table[:, FLOW])).any():
            table[:, FLOW] = np.where(known, table[:, FLOW], 0.0)
        return table * np.exp(-discount * t) if discount else table

    pace = max(system.modules.pace, discount)
    return panels_between(finite, breaks, ends, pace, lambda values: values[VALUE, curves], tolerance, start)
