"""Integrals of a function of time that jumps at known instants, and relaxes after each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from rbd.numerics.arrays import Array
from rbd.numerics.periods import SAME, distinct, repeated
from rbd.numerics.quadrature import NODES, TO_COEFFICIENTS, Panels, refine, roughness

TOLERANCE = 1e-9
MOST_PHASES = 3000
MOST_STRETCHES = 40_000
"""Between two instants, in all phases together."""
_FEWEST_PHASES = 7
_RELAXED = 20.0
"""So many time constants after a jump, one panel ends and the next begins."""
_LAYER = 12.0
"""The same for the phases."""
_legendre = cache(np.polynomial.legendre.leggauss)


def panels_between(
    function: Callable[[Array], Array],
    breaks: Array,
    ends: Array,
    pace: float,
    judged: Callable[[Array], Array] = lambda values: values,
    tolerance: float = TOLERANCE,
    start: float = 0.0,
) -> Panels:
    """Panels that end at every break and at each of ``ends``, and on which the integrals up to those have settled.

    ``pace`` bounds the rates of change, and ``judged`` picks the values that matter. At a break, a panel has the value
    on its own side. An infinite value counts as 0: it is at one point, and the panels close in on that.
    """
    last = float(ends[-1])
    jumps = distinct(breaks[(breaks > start * (1 + 10 * SAME)) & (breaks < last * (1 - 10 * SAME))])
    starts, stops = np.append(start, jumps), np.append(jumps, last)
    relaxed = _RELAXED / max(pace, 1e-300)
    early = relaxed * 16.0 ** np.arange(math.log(max(0 if start else stops[0] / relaxed, 1), 16) - 1)
    edges = np.unique(np.concatenate([starts, starts[stops - starts > 2 * relaxed] + relaxed, early, ends]))
    just_before = np.append(stops * (1 - 8 * SAME), last)

    def one_sided(t: Array) -> Array:
        values = function(np.minimum(t, just_before[np.searchsorted(stops, t, "right")]))
        return np.where(np.isinf(values), 0.0, values)

    def excess(panels: Panels) -> Array:
        values = np.nan_to_num(judged(panels.values)).reshape(-1, *panels.t.shape)
        so_far = np.cumsum(panels.integrals(values), axis=-1)[:, np.searchsorted(panels.high, ends)]
        allowed = tolerance * so_far[:, np.searchsorted(ends, panels.high)] + 1e-300
        return np.asarray((panels.errors(values) / allowed).max(axis=0))

    return refine(one_sided, edges, excess, np.add.outer(starts, relaxed * np.array([4, 16])).ravel())


def inner_times(panels: Panels) -> Array:
    """Their nodes in a row, with the last of each panel moved to its own side of any break at its end."""
    return np.asarray(np.minimum(panels.t, panels.high[:, None] * (1 - 8 * SAME)).ravel())


def peak_of(values: Array) -> Array:
    """The greatest value of each function (function x panel x node), be it between the nodes."""
    best = values[np.arange(len(values)), np.nan_to_num(values).max(axis=-1).argmax(axis=-1)]
    inside = (best.argmax(axis=-1) % (NODES - 1) > 0) & (roughness(best) <= 1e-6 * best.max(axis=-1))
    if not inside.any():
        return np.asarray(best.max(axis=-1))
    between = np.polynomial.chebyshev.chebval(np.linspace(-1, 1, 4001), (best @ TO_COEFFICIENTS).T).max(axis=-1)
    return np.asarray(np.maximum(best.max(axis=-1), np.minimum(between, 1.0) * inside))


def phases(
    cycles: Sequence[float], instants: Sequence[Array], pace: float, most: float = math.inf
) -> list[tuple[float, list[float]]]:
    """A rule for the mean over all the ways in which cycles can be out of step: weights, and a delay for each cycle.

    The first is never delayed. A mean over time is smooth in the delays except where two ``instants`` meet, so the
    rule is Gauss's between those meetings. Delays just beside them are added without weight, since peaks lie there.
    It is empty if it would have more than ``most`` entries.
    """
    rule = [(1.0, [0.0])]
    for cycle, own in zip(cycles[1:], instants[1:], strict=True):
        longer: list[tuple[float, list[float]]] = []
        for weight, delays in rule:
            earlier = zip(instants, delays, cycles, strict=False)
            others = np.concatenate(
                [[0.0, cycles[0]], *(repeated((some + delay) % span, span, cycles[0]) for some, delay, span in earlier)]
            )
            meetings = np.unique(np.round(np.subtract.outer(others, own) / cycle % 1, 10) % 1) * cycle
            if len(longer) + _FEWEST_PHASES * len(meetings) > most:
                return []
            edges = np.append(meetings, meetings[0] + cycle)
            nodes, shares = map(
                list, zip(*(one for span in pairwise(edges) for one in _gauss(*span, pace)), strict=True)
            )
            nodes += [meeting + side * 1e-8 * cycle for meeting in meetings for side in (-1, 1)]
            shares = [*(share / cycle for share in shares), *[0.0] * (2 * len(meetings))]
            longer += [(weight * share, [*delays, node % cycle]) for share, node in zip(shares, nodes, strict=True)]
        rule = longer
    return rule


def why_no_phases(cycles: Sequence[float], instants: Sequence[Array], pace: float) -> str:
    """Empty unless a mean over the ``phases`` would take too long. The words can follow "because"."""
    stretches = sum(len(some) * cycles[0] / cycle for some, cycle in zip(instants, cycles, strict=True))
    if stretches * _FEWEST_PHASES <= MOST_STRETCHES:
        if not (rule := phases(cycles, instants, pace, MOST_PHASES)):
            return f"the cycles {', '.join(f'{cycle:g}' for cycle in cycles)} have too many ways of being out of step"
        if stretches * len(rule) <= MOST_STRETCHES:
            return ""
    return f"the cycles {cycles[0]:g} and {cycles[-1]:g} drift, and hold too many tests to follow"


def _gauss(low: float, high: float, pace: float) -> Iterator[tuple[float, float]]:
    """Nodes and weights. They crowd towards the ends, where the repairs after two tests overlap."""
    layers = (high - low) * pace / _LAYER
    depths = _LAYER / pace * 8.0 ** np.arange(math.log(layers / 2.2, 8)) if layers > 2.2 else np.zeros(0)
    for start, end in pairwise([low, *(low + depths), *(high - depths[::-1]), high]):
        quickest = pace / max(1.0, 5 * min(start - low, high - end) * pace / _LAYER)  # that has not died away here
        positions, weights = _legendre(max(5, 4 + int((end - start) * quickest / 3)))
        yield from zip(start + (end - start) / 2 * (1 + positions), (end - start) / 2 * weights, strict=True)
