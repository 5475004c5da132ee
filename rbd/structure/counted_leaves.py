"""The curves of a Plan given how many leaves of each class work, where it is equally likely to be any of them.

If each leaf of a class worked with a chance p, a curve would be a polynomial in p, and these conditional means are its
Bernstein coefficients. They are the survival signature of Coolen and Coolen-Maturi, "Generalizing the signature to
systems with multiple types of components", 2012, here with other leaves beside the classes. No term is negative.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.model.assembly import Gate
from rbd.structure.fold import CoherentArithmetic, fold
from rbd.structure.numbers import NumericPass
from rbd.structure.plan import Bdd, Plan, Step, shape_of


class CountedPass:
    """``classes`` gives the class of some leaves, ``sizes`` the copies in each, and ``rows`` the other leaves' rows.

    What holds no such leaf is left to the numeric pass.
    """

    def __init__(self, plan: Plan, classes: Mapping[int, int], sizes: Sequence[int], rows: Sequence[int]) -> None:
        self._plan, self._classes, self._sizes = plan, classes, tuple(sizes)
        self._holds = fold(plan, [leaf in classes for leaf in range(len(plan.leaves))], lambda _, items: any(items))
        self._numbers = NumericPass(plan, rows)

    @property
    def pivots(self) -> int:
        """How many products of polynomials it takes."""
        steps = (
            step for step, holds in zip(self._plan.steps, self._holds[len(self._plan.leaves) :], strict=True) if holds
        )
        return sum(map(_pivots, steps))

    def given_counts(self, others: Curves) -> Array:
        """Curve x the count of each class in turn x time, from the other leaves' curves (row x time)."""
        plan, arithmetic, ones = self._plan, _Polynomials(len(self._sizes)), (1,) * len(self._sizes)
        table = np.array(self._numbers.table(others)) if len(others.r) else np.zeros((3, self._numbers.size, 1))
        known: dict[object, Array] = {}
        later = zip(self._numbers.rows[len(plan.leaves) :], self._holds[len(plan.leaves) :], strict=True)

        def polynomial(step: Step, items: Sequence[Array]) -> Array:
            row, holds = next(later)
            key = (shape_of(step), *map(id, items)) if holds else row
            if key not in known:
                known[key] = arithmetic(step, items) if holds else table[:, row].reshape(3, *ones, -1)
            return known[key]

        of_class = [arithmetic.leaf(place) for place in range(len(ones))]
        leaves = (
            of_class[self._classes[leaf]]
            if leaf in self._classes
            else known.setdefault(row, table[:, row].reshape(3, *ones, -1))
            for leaf, row in enumerate(self._numbers.rows[: len(plan.leaves)])
        )
        whole = _elevated(fold(plan, leaves, polynomial)[plan.root], tuple(size + 1 for size in self._sizes))
        ways = math.prod(np.ix_(*map(_binomials, self._sizes)), start=np.ones(ones))
        return np.broadcast_to(whole / ways[..., None], (*whole.shape[:-1], others.r.shape[1]))


def _pivots(step: Step) -> int:
    if isinstance(step, Gate):
        return sum(step.counts) * max(min(step.need, sum(step.counts) - step.need + 1), 1)
    return step.size if isinstance(step, Bdd) else 1


class _Polynomials(CoherentArithmetic[Array]):
    """A value is curve x power of each class x time: the sum over the ways in which so many of its leaves can work."""

    def __init__(self, classes: int) -> None:
        self._ones = (1,) * classes
        self._works, self._fails = np.eye(3)[:2].reshape(2, 3, *self._ones, 1)

    def leaf(self, place: int) -> Array:
        return np.concatenate([self._fails, self._works], axis=1 + place)

    def gate(self, gate: Gate, items: Sequence[Array]) -> Array:
        return self.gate_by_pivots(gate, items, self._works, self._fails)

    def pivot(self, on: Array, works: Array, fails: Array) -> Array:
        shape = tuple(map(max, works.shape[1:-1], fails.shape[1:-1]))
        works, fails = _elevated(works, shape), _elevated(fails, shape)
        critical = np.where(works[1] < works[0], fails[1] - works[1], works[0] - fails[0])
        times = max(one.shape[-1] for one in (on, works, fails))
        found: Array = np.zeros((3, *(a + b - 1 for a, b in zip(on.shape[1:-1], shape, strict=True)), times))
        for powers in np.ndindex(on.shape[1:-1]):
            r, q, f = on[:, *powers]
            place = found[:, *(slice(power, power + size) for power, size in zip(powers, shape, strict=True))]
            place += r * works + q * fails
            place[2] += f * critical
        return found


def _elevated(value: Array, shape: tuple[int, ...]) -> Array:
    """With more leaves of each class, which do not matter to it."""
    for axis, size in enumerate(shape, 1):
        if (own := value.shape[axis]) < size:
            moved = np.moveaxis(value, axis, 0)
            wider = np.zeros((size, *moved.shape[1:]))
            for power, ways in enumerate(_binomials(size - own)):
                wider[power : power + own] += ways * moved
            value = np.moveaxis(wider, 0, axis)
    return value


@cache
def _binomials(count: int) -> Array:
    return np.array([math.comb(count, k) for k in range(count + 1)], float)
