"""A repaired system's curves integrated over time: over its settled cycle, over a span, and up to some times."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.numerics.quadrature import TOLERANCE, Panels, refine
from rbd.routing.combination import DOWN, FLOW, UP, Combination

MOST_BREAKS = 10_000


class Means(NamedTuple):
    """Each by end, as a Combination has them."""

    availability: Array
    unavailability: Array
    failure_frequency: Array
    peak: Array
    apparent_unavailability: Array | None = None


def settled_mean(system: Combination) -> Means:
    """In the long run: the mean and the peak of the system's own curves, never a product of the modules' means."""
    periods = [process.period for process in system.modules.processes.values() if process.period]
    if not periods:
        up, down, flow = system.at(np.zeros(1))[:, :, 0].T
        return Means(up, down, flow, down, system.at(np.zeros(1), apparent=True)[:, DOWN, 0])
    cycle = _common_period(periods)
    panels = _panels(system, np.array([cycle]))
    apparent = system.at(panels.t.ravel(), apparent=True)[:, DOWN].reshape(-1, *panels.t.shape)
    return _means(system, panels, cycle)._replace(apparent_unavailability=panels.integrals(apparent).sum(-1) / cycle)


def span_mean(system: Combination, span: float) -> Means:
    """From a start as new up to a time."""
    return _means(system, _panels(system, np.array([span])), span)


def expected_failures(system: Combination, t: Array) -> Array:
    """The integral of the flow up to each finite time, with the outages at fixed instants: end x time."""
    ends = np.unique(t[t > 0])
    if not len(ends):
        return np.zeros((len(system.at(np.zeros(1))), len(t)))
    panels = _panels(system, ends, curves=[FLOW])
    sums = np.cumsum(panels.integrals(panels.values[:, FLOW]) + _outages(system, panels.high), axis=-1)
    return np.asarray(np.pad(sums, ((0, 0), (1, 0)))[:, np.searchsorted(panels.high, t, "right")])


def _means(system: Combination, panels: Panels, length: float) -> Means:
    up, down, flow = panels.integrals(panels.values).sum(axis=-1).T / length
    peak = panels.values[:, DOWN].max(axis=(1, 2))
    return Means(up, down, flow + _outages(system, panels.high).sum(axis=-1) / length, peak)


def _outages(system: Combination, t: Array) -> Array:
    """The system failures at exactly these times: end x time. What returns at an instant does so before any leaves."""
    chances = {row: process.outages(t) for row, process in system.modules.processes.items()}
    if not any(chance.any() for chance in chances.values()):
        return np.zeros((1, len(t)))
    after = system.modules.at(t)
    before = after.copy()
    for row, chance in chances.items():
        before[:, UP, row] += chance
        before[:, DOWN, row] = np.maximum(before[:, DOWN, row] - chance, 0.0)
    return np.asarray(np.maximum(system.of(after)[:, DOWN] - system.of(before)[:, DOWN], 0.0))


def _panels(system: Combination, ends: Array, curves: list[int] | None = None) -> Panels:
    """Panels that end at every break, and on which the integrals of these curves up to ``ends`` have settled."""
    last, rows = float(ends[-1]), curves or [UP, DOWN, FLOW]
    breaks = np.unique(np.concatenate([ends[:0], *(one.breaks(last) for one in system.modules.processes.values())]))
    if len(breaks) > MOST_BREAKS:
        raise LimitError(f"this span holds {len(breaks):,} tests or replacements, and the limit is {MOST_BREAKS:,}")
    first = 1 / max(1 / last, system.modules.pace)
    edges = np.unique(np.concatenate([[0.0], first * 16.0 ** np.arange(math.log(last / first, 16)), breaks, ends]))
    tolerance = max([TOLERANCE, *(getattr(one, "accuracy", 0.0) for one in system.modules.processes.values())])

    def finite(t: Array) -> Array:
        """A new block whose hazard falls has an infinite flow for an instant, which adds nothing to the integral."""
        with np.errstate(invalid="ignore"):
            table = system.at(t)
        if (known := np.isfinite(table[:, FLOW])).any():
            table[:, FLOW] = np.where(known, table[:, FLOW], 0.0)
        return table

    def excess(panels: Panels) -> Array:
        values = np.nan_to_num(panels.values[0, rows])
        so_far = np.cumsum(panels.integrals(values), axis=-1)[:, np.searchsorted(panels.high, ends)]
        allowed = tolerance * so_far[:, np.searchsorted(ends, panels.high)] + 1e-300
        return np.asarray((panels.errors(values) / allowed).max(axis=0))

    return refine(finite, edges[edges <= last], excess)


def _common_period(periods: list[float]) -> float:
    shortest, count = min(periods), 1
    for period in set(periods):
        ratio = Fraction(period / shortest).limit_denominator(MOST_BREAKS)
        count = math.lcm(count, ratio.numerator)
        if count > MOST_BREAKS or not math.isclose(ratio, period / shortest, rel_tol=1e-12):
            raise LimitError(f"the periods {shortest:g} and {period:g} have no short common cycle")
    return count * shortest
