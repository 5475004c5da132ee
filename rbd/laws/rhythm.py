"""The moments of a life that has a kink at every test, and lasts for very many of them.

Within a cycle the integral is cut at each kink. From cycle to cycle those integrals change smoothly, so long runs of
them are summed by interpolation.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from rbd.laws.law import Array, Curves, Rhythm
from rbd.laws.moments import Moments
from rbd.numerics.periods import common_cycles

FEW_KINKS, COUNTLESS_KINKS = 60, 1e14
"""Fewer, and more, are left to the adaptive integrator."""
NEGLIGIBLE_HAZARD = 32.0
TOLERANCE = 1e-9
MOST_STRETCHES = 6000
"""Past these, a run is no longer halved. Only cycles that are out of step with one another come so far."""
_SAMPLES = 11
_NODES, _WEIGHTS = legendre.leggauss(12)


class _Run(NamedTuple):
    first: int
    length: int


def kinks_until(rhythms: Sequence[Rhythm], end: float) -> float:
    return max((len(one.instants) * end / one.cycle for one in rhythms), default=0.0)


def moments_by_cycles(
    curves: Callable[[Array], Curves], rhythms: Sequence[Rhythm], breaks: Array, end: float
) -> Moments:
    """R is negligible from the ``end`` on, and has ``breaks`` beside those of its rhythms."""
    cycle = max(common_cycles((one.cycle for one in rhythms), 32).values())
    after = np.array([0.0, 0.5, 3.0]) * min(one.settling for one in rhythms)
    known: dict[int, Array] = {}

    def edges(number: int) -> Array:
        low, high = number * cycle, (number + 1) * cycle
        every = (
            one.cycle * np.arange(low // one.cycle, high // one.cycle + 1)[:, None] + one.instants for one in rhythms
        )
        kinks = np.concatenate([breaks, *(some.ravel() for some in every)])
        kinks = np.unique(np.append(kinks[(kinks > low) & (kinks < high)], [low, high]))
        inner = (kinks[:-1, None] + after)[after < np.diff(kinks)[:, None] / 2]
        return np.unique([*inner, high, *(kinks[1] * 4.0 ** -np.arange(16) if not number else ())])

    def integrate(numbers: list[int]) -> None:
        """R and t R, in units of the end."""
        pieces = [edges(number) for number in numbers]
        low, high = (np.concatenate([some[side] for some in pieces]) for side in (slice(-1), slice(1, None)))
        t = low[:, None] + (high - low)[:, None] / 2 * (1 + _NODES)
        r = curves(t.ravel()).r.reshape(t.shape) * (high - low)[:, None] / 2 / end
        starts = np.cumsum([0, *(len(some) - 1 for some in pieces[:-1])])
        known.update(zip(numbers, np.add.reduceat(np.array([r, r * t / end]) @ _WEIGHTS, starts, 1).T, strict=True))

    runs = [_Run(0, 1), *(_Run(2**power, 2**power) for power in range(math.ceil(math.log2(max(end / cycle, 1)))))]
    total, error = np.zeros(2), np.zeros(2)
    while runs:
        rules = [_rule(run.length) for run in runs]
        numbers = [[run.first + place for place in rule[0]] for run, rule in zip(runs, rules, strict=True)]
        if new := sorted(set().union(*numbers) - known.keys()):
            integrate(new)
        sums = np.array(
            [rule[1] @ np.array([known[one] for one in some]) for rule, some in zip(rules, numbers, strict=True)]
        )
        rough = (np.abs(sums[:, 1]) > TOLERANCE * (total + sums[:, 0].sum(axis=0))).any(axis=1)
        rough &= kinks_until(rhythms, cycle) * len(known) < MOST_STRETCHES
        total, error = total + sums[~rough, 0].sum(axis=0), error + np.abs(sums[~rough, 1]).sum(axis=0)
        halved = (run for run, again in zip(runs, rough, strict=True) if again)
        runs = [_Run(run.first + half * run.length // 2, run.length // 2) for run in halved for half in (0, 1)]
    (mean, half_square), errors = total.tolist(), error.tolist()
    return Moments(
        mean * end, max(2 * half_square - mean * mean, 0.0) * end * end, errors[0] * end, 2 * errors[1] * end * end
    )


@cache
def _rule(count: int) -> tuple[list[int], Array]:
    """Places in a run; and weights for its sum, and for what the last two terms of the interpolant add to that."""
    if count <= 32:
        return list(range(count)), np.array([np.ones(count), np.zeros(count)])
    places = np.unique(np.round((1 + chebyshev.chebpts2(_SAMPLES)) / 2 * (count - 1)))
    terms = np.linalg.inv(chebyshev.chebvander(2 * places / (count - 1) - 1, len(places) - 1))
    return [int(place) for place in places], np.array(
        [_sums(count, len(places)) @ terms, count * terms[-2:].sum(axis=0) / 20]
    )


def _sums(count: int, terms: int) -> Array:
    """Of each Chebyshev polynomial over so many equally spaced points: Euler and Maclaurin's formula, which ends."""
    step, basis = 2 / (count - 1), np.eye(terms)
    total = np.diff(chebyshev.chebval([-1, 1], chebyshev.chebint(basis)))[:, 0] / step + (np.arange(terms) % 2 == 0)
    for order, factor in zip((1, 3, 5, 7, 9), (1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160), strict=True):
        total += factor * step**order * np.diff(chebyshev.chebval([-1, 1], chebyshev.chebder(basis, order)))[:, 0]
    return np.asarray(total)
