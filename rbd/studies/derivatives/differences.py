"""Derivatives that have no closed form, by differences of sixth order with a step chosen for the least error."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from rbd.errors import InputError
from rbd.laws.law import Array, Law

Thing = TypeVar("Thing")

FIRST_STEP = 2.0**-9
GOOD_ENOUGH = 1e-9
_FAIR = 1e-5
_STRIDE = 8.0
_MOST_STRIDES = 14
_OFFSETS = ((0, 1, -1, 2, -2, 3, -3), (0, 1, 2, 3, 4, 5, 6), (0, -1, -2, -3, -4, -5, -6))


class Stencil(NamedTuple, Generic[Thing]):
    """Things made at values around x, the first at x itself. ``error`` is relative, and errs on the large side."""

    things: list[Thing]
    weights: Array
    error: float

    def derivative(self, samples: Array) -> Array:
        """From a row of numbers for each thing."""
        return np.asarray(self.weights @ (samples - samples[0]))


def stencil_at(x: float, make: Callable[[float], Thing], probe: Callable[[list[Thing]], Array]) -> Stencil[Thing]:
    """The best stencil for the numbers that ``probe`` reads off the things: a row for each, all of one scale.

    ``make`` raises InputError outside its domain; at an edge of it the stencil is one-sided.
    """
    made = {x: make(x)}

    def attempt(step: float) -> Stencil[Thing] | None:
        for offsets in _OFFSETS:
            with suppress(InputError):
                points = [x + offset * step for offset in offsets]
                made.update({point: make(point) for point in points if point not in made})
                return _stencil([made[point] for point in points], offsets, step, probe)
        return None

    first = FIRST_STEP * 2.0 ** math.floor(math.log2(abs(x) or 1.0))
    best = _least_error(attempt, first)
    if best is None:
        raise InputError("it cannot change by itself")
    if first < FIRST_STEP and best.error == 0:  # nothing has moved, which may be because x is all but 0
        wider = _least_error(attempt, FIRST_STEP)
        return wider if wider and wider.error < _FAIR else best
    return best


def _least_error(attempt: Callable[[float], Stencil[Thing] | None], first: float) -> Stencil[Thing] | None:
    """Try shorter steps while that helps, and then longer ones."""
    best = attempt(first)
    for stride in (1 / _STRIDE, _STRIDE):
        for power in range(1, _MOST_STRIDES + 1):
            if best and best.error < GOOD_ENOUGH:
                return best
            other = attempt(first * stride**power)
            if other and (not best or 0 < other.error < best.error):
                best = other
            elif best and best.error < _FAIR:
                break
    return best


def law_samples(laws: list[Law], t: Array) -> Array:
    """A row for each law that differs as R does: R itself, or -Q where the first law has more digits in that."""
    curves = [law.curves(t) for law in laws]
    return np.array([np.where(curves[0].q < 0.5, -one.q, one.r) for one in curves])


def _stencil(
    things: list[Thing], offsets: tuple[int, ...], step: float, probe: Callable[[list[Thing]], Array]
) -> Stencil[Thing]:
    """The error is the gap to the derivative from two points fewer, and what rounding adds."""
    samples, weights = probe(things), _weights(offsets)
    changes = samples - samples[0]
    fine, coarse = weights @ changes, _weights(offsets[:-2]) @ changes[:-2]
    size, doubt = np.abs(fine).max(), (np.abs(fine - coarse) + 1e-15 * np.abs(samples[0]) * changes.any(axis=0)).max()
    return Stencil(things, weights / step, float(doubt / size) if size else 0.0 if doubt == 0 else math.inf)


def _weights(offsets: tuple[int, ...]) -> Array:
    """The derivative at 0 of each Lagrange polynomial but the first, whose sample is subtracted from all."""
    others = offsets[1:]
    return np.array([0.0, *(math.prod(b / (b - a) for b in others if b != a) / a for a in others)])
