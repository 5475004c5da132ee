"""The long run of modules whose cycles drift through all their phases, each as likely as any other.

The times within different cycles are then independent. So each cycle gets the nodes that suit its own modules, and the
system is averaged over all their combinations. A module with several cycles has no curves of one time alone; with one
of those, the system is followed in time once for each of many phases.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.numerics.periods import distinct, repeated
from rbd.numerics.quadrature import WEIGHTS
from rbd.numerics.sawtooth import TOLERANCE, panels_between, phases
from rbd.routing.combination import DOWN, FLOW, MOST_CELLS, UP, VALUE, Combination
from rbd.routing.cycles import Means, span_mean

_ANYWHERE = 0.618
"""A share of a cycle at which no test is likely to fall."""


class _Axis(NamedTuple):
    """The ``tables`` of the modules in ``rows``, whose last two axes are the row and the node."""

    rows: list[int]
    weights: Array
    tables: Array


def drifting_mean(system: Combination, cycle_of: Mapping[float, float]) -> Means:
    """``cycle_of`` gives each cycle of a module the common one in which it keeps step."""
    modules = system.modules
    if any(process.cycles[1:] for process in modules.processes.values()):
        return _over_phases(system, cycle_of)
    groups: dict[float, list[int]] = {}
    for row, process in modules.processes.items():
        groups.setdefault(cycle_of[process.cycles[0]], []).append(row)
    rest = _both(system, np.array([_ANYWHERE * max(groups)]))
    axes = [_axis(system, rows, cycle, rest) for cycle, rows in groups.items()]
    sums, peaks = [], []
    for weights, (table, apparent) in _grid(rest, axes):
        curves = system.of(table)
        sums.append(np.concatenate([curves, system.of(apparent)[:, [DOWN]]], axis=1) @ weights)
        peaks.append(curves[:, DOWN].max(axis=-1))
    up, down, flow, known = np.sum(sums, axis=0).T
    for cycle, axis in zip(groups, axes, strict=True):
        flow += _outages(system, cycle, axis.rows, [one for one in axes if one is not axis], rest)
    return Means(np.minimum(up, 1.0), np.minimum(down, 1.0), flow, np.max(peaks, axis=0), known)


def _both(system: Combination, t: Array) -> Array:
    """The table of the modules, and that of what is known of them."""
    return np.array([system.modules.at(t), system.modules.at(t, apparent=True)])


def _breaks(system: Combination, rows: Sequence[int], cycle: float) -> Array:
    return distinct(np.concatenate([system.modules.processes[row].breaks(cycle) for row in rows]))


def _axis(system: Combination, rows: list[int], cycle: float, rest: Array) -> _Axis:
    """Nodes on which the integrals of these modules' curves settle, and those of the system's as they alone change."""
    processes = [system.modules.processes[row] for row in rows]

    def with_the_system(t: Array) -> Array:
        own, tables = _both(system, t)[..., rows, :], np.repeat(rest, len(t), axis=-1)
        tables[..., rows, :] = np.where(np.isinf(own), 0.0, own)
        return np.concatenate([own, np.array([system.of(table) for table in tables])[:, : own.shape[1], :, None]], -2)

    def judged(values: Array) -> Array:
        return np.asarray(values[[0, 0, 0, 1], VALUE, [UP, DOWN, FLOW, DOWN]])

    pace = max(process.pace for process in processes)
    tolerance = max(TOLERANCE, *(process.accuracy for process in processes))
    panels = panels_between(with_the_system, _breaks(system, rows, cycle), np.array([cycle]), pace, judged, tolerance)
    tables = panels.values[..., :-1, :, :]
    return _Axis(rows, (panels.stretch * WEIGHTS).ravel() / cycle, tables.reshape(*tables.shape[:-2], -1))


def _grid(rest: Array, axes: Sequence[_Axis]) -> Iterator[tuple[Array, Array]]:
    """The weights and the tables at all combinations of nodes, some at a time."""
    shape = tuple(len(axis.weights) for axis in axes)
    count, step = math.prod(shape), max(1, MOST_CELLS // rest.size)
    for start in range(0, count, step):
        places = np.unravel_index(np.arange(start, min(start + step, count)), shape)
        weights, tables = np.ones(len(places[0])), np.repeat(rest, len(places[0]), axis=-1)
        for axis, nodes in zip(axes, places, strict=True):
            weights *= axis.weights[nodes]
            tables[..., axis.rows, :] = axis.tables[..., nodes]
        yield weights, tables


def _outages(system: Combination, cycle: float, rows: list[int], others: Sequence[_Axis], rest: Array) -> Array | float:
    """How often the system fails at the very instants of one cycle. No instant of another falls on those."""

    def unchanged(tables: Array) -> Array:
        return np.array([tables[0], tables[0], np.zeros_like(tables[0])])

    t = _breaks(system, rows, cycle)
    around = system.modules.around(t)[..., rows, :]
    if not (when := around[-1].any(axis=(0, 1, 2))).any():
        return 0.0
    axes = [one._replace(tables=unchanged(one.tables)) for one in others]
    axes.append(_Axis(rows, np.full(when.sum(), 1 / cycle), around[..., when]))
    return np.asarray(sum(system.falls(tables) @ weights for weights, tables in _grid(unchanged(rest), axes)))


def _over_phases(system: Combination, cycle_of: Mapping[float, float]) -> Means:
    modules, cycles = system.modules, sorted(set(cycle_of.values()), reverse=True)
    instants: dict[float, list[Array]] = {cycle: [] for cycle in cycles}
    for process in modules.processes.values():
        for own in process.cycles:
            instants[cycle_of[own]].append(repeated(process.instants(own), own, cycle_of[own]))
    weights, found = [], []
    for weight, delays in phases(cycles, [distinct(np.concatenate(some)) for some in instants.values()], modules.pace):
        delay_of = {period: delays[cycles.index(cycle)] for period, cycle in cycle_of.items()}
        weights.append(weight)
        shifted = Combination(system.plans, system.rows, modules.delayed(delay_of), system.coherent)
        found.append(span_mean(shifted, cycles[0], apparent=True))
    table = np.array(found)
    return Means(*np.tensordot(weights, table, 1))._replace(peak=Means(*table.max(axis=0)).peak)
