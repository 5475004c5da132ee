"""A pass over the Plan in polynomials whose powers count the blocks at the crews.

A polynomial is an array with a row for each power. Its columns are separate cases, which are worked out side by side.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array
from rbd.model.assembly import Gate
from rbd.structure.fold import CoherentArithmetic, fold
from rbd.structure.plan import Bdd, Plan

MOST_KEPT = 20_000_000
"""Numbers, in the products that are kept for later."""


class Weights(NamedTuple):
    """Polynomials for the states in which a part is up and down, and for its flow of failures."""

    up: Array
    down: Array
    flow: Array
    leaves: Counter[int] = Counter()  # noqa: RUF012
    """Those whose states have been summed over. It is never changed in place."""


def products_in(plan: Plan) -> int:
    """Roughly the work of a pass."""
    gates = (step for step in plan.steps if isinstance(step, Gate))
    voting = sum(sum(one.counts) * max(min(one.need, sum(one.counts) - one.need + 1), 1) for one in gates)
    return voting + 3 * sum(step.size if isinstance(step, Bdd) else 1 for step in plan.steps)


class Sums(CoherentArithmetic[Weights]):
    """For leaves that are there so many ``copies`` times. Powers above ``degree`` are dropped."""

    def __init__(self, leaves: Sequence[Weights], copies: Sequence[int], degree: int) -> None:
        self._leaves = [one._replace(leaves=Counter([leaf])) for leaf, one in enumerate(leaves)]
        self._everything, self._degree = Counter(dict(enumerate(copies))), degree
        cases = max(one.up.shape[1] for one in leaves)
        self._total = lru_cache(min(MOST_KEPT // (cases * (degree + 1)), 4096))(self._product)

    @property
    def total(self) -> Array:
        """Of all states."""
        return self._total(tuple(self._everything.items()))

    def of_system(self, plan: Plan) -> Array:
        """Up, down and flow x power x case, summed over all leaves."""
        return np.array(self._over(fold(plan, self._leaves, self)[plan.root], self._everything)[:3])

    def of_leaf(self, leaf: int) -> Array:
        """The same for one copy of a leaf."""
        return np.array(self._over(self._leaves[leaf], self._everything)[:3])

    def gate(self, gate: Gate, items: Sequence[Weights]) -> Weights:
        """Item by item, ``needing[j]`` is the part that holds if j of the items so far do."""
        total, none = np.ones((1, 1)), np.zeros((1, 1))
        needing: dict[int, Weights] = {}
        seen, left, leaves = 0, sum(gate.counts), Counter[int]()
        for item, count in zip(items, gate.counts, strict=True):
            leaves.update({leaf: times * count for leaf, times in item.leaves.items()})
            for _ in range(count):
                seen, left = seen + 1, left - 1
                before = needing | {0: Weights(total, none, none), seen: Weights(none, total, none)}
                wanted = range(max(gate.need - left, 1), min(gate.need, seen) + 1)
                needing = {j: self._mixed(item, before[j - 1], before[j]) for j in wanted}
                total = self._times(total, item.up + item.down)
                none = np.zeros_like(total)
        constant = Weights(none, total, none) if gate.need else Weights(total, none, none)
        return needing.get(gate.need, constant)._replace(leaves=leaves)

    def pivot(self, on: Weights, works: Weights, fails: Weights) -> Weights:
        leaves = works.leaves | fails.leaves
        return self._mixed(on, self._over(works, leaves), self._over(fails, leaves))._replace(leaves=leaves + on.leaves)

    def _mixed(self, on: Weights, works: Weights, fails: Weights) -> Weights:
        """The two sides are over the same leaves."""
        times = self._times
        critical = np.where(fails.down < works.up, fails.down - works.down, works.up - fails.up)
        return Weights(
            times(on.up, works.up) + times(on.down, fails.up),
            times(on.up, works.down) + times(on.down, fails.down),
            times(on.up, works.flow) + times(on.down, fails.flow) + times(on.flow, critical),
        )

    def _over(self, part: Weights, leaves: Counter[int]) -> Weights:
        """The same, summed also over leaves that it does not depend on."""
        rest = self._total(tuple(sorted((leaves - part.leaves).items())))
        return Weights(self._times(part.up, rest), self._times(part.down, rest), self._times(part.flow, rest), leaves)

    def _product(self, leaves: tuple[tuple[int, int], ...]) -> Array:
        """Split by the bits of the leaves' numbers, so that sets which differ little share most of their work."""
        if len(leaves) > 1:
            bit = (leaves[0][0] ^ leaves[-1][0]).bit_length() - 1
            half = sum(not leaf >> bit & 1 for leaf, _ in leaves)
            return self._times(self._total(leaves[:half]), self._total(leaves[half:]))
        each = (self._leaves[leaf].up + self._leaves[leaf].down for leaf, count in leaves for _ in range(count))
        return reduce(self._times, each, np.ones((1, 1)))

    def _times(self, one: Array, other: Array) -> Array:
        cases, length = max(one.shape[1], other.shape[1]), min(len(one) + len(other) - 1, self._degree + 1)
        if cases == 1:
            return np.convolve(one[:, 0], other[:, 0])[:length, None]
        (short, long), product = sorted((one, other), key=len), np.zeros((length, cases))
        for power, row in enumerate(short[:length]):
            product[power : power + len(long)] += row * long[: length - power]
        return product
