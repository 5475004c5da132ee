"""The chance of each level of a system's capacity, from the chances of independent leaves.

Series and parallel groups are the universal generating function of Ushakov; see Levitin, "The Universal Generating
Function in Reliability Analysis and Optimization" (2005). All terms are positive, so small chances keep their digits.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial, reduce

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.model.assembly import GROUPS, Assembly, below, copies_in, taken_out
from rbd.model.connectivity import postorder
from rbd.structure.arithmetic import repeated
from rbd.structure.capacity.flow import Flow
from rbd.structure.capacity.levels import Bank, Bottleneck, Capacity, Carrier, items_in, parts_in
from rbd.structure.numbers import evaluate
from rbd.structure.planner import make_plan

MOST_SHARED = 8
"""Leaves that stand in several places. Each state of those is a case of its own."""
MOST_COPIES_CONVOLVED = 2000


def distribution(flow: Flow, r: Array, q: Array, max_memory: float) -> Array | None:
    """``r`` and ``q`` are by the leaves of the system. None if too many of them are shared."""
    parts, (order, places) = flow.circuit.parts, _in_order(flow.capacity)
    row = {index: row for row, index in enumerate(i for i, one in enumerate(parts) if not isinstance(one, GROUPS))}
    inside = {part: [index for index in below(parts, part) if index in row] for part in places}
    uses: Counter[int] = Counter()
    for part, leaves in inside.items():
        uses.update(dict.fromkeys(leaves, places[part]))
    shared, copies = [leaf for leaf, count in uses.items() if count > 1], copies_in(flow.wired.parts, flow.wired.root)
    if len(shared) > MOST_SHARED or any(copies[leaf] > 1 for leaf in shared):
        return None
    rows, cases = [row[leaf] for leaf in shared], np.arange(2 ** len(shared))
    works = cases >> np.arange(len(shared))[:, None] & 1
    weights = np.where(works, r[rows, None], q[rows, None]).prod(axis=0)
    table = np.stack([q, r, np.zeros(len(r))])[:, :, None].repeat(len(cases), axis=2)
    table[0, rows], table[1, rows] = 1 - works, works
    chances = {}
    for part, leaves in inside.items():
        own = table[:, [row[leaf] for leaf in leaves]]
        if part not in row:
            plan = make_plan(taken_out(Assembly(parts, part), part), max_memory=max_memory)
            found = evaluate(plan, Curves(own[1], own[0], own[2]))
            own = np.array([[found.q], [found.r]])
        chances[part] = own[:2, 0]
    total = np.zeros(len(flow.capacity.levels))
    for case in np.flatnonzero(weights):
        known: dict[Capacity, Array] = {}
        now = {part: pair[:, case] for part, pair in chances.items()}
        for capacity in order:
            known[capacity] = _chances(capacity, now, known)
        total += weights[case] * known[flow.capacity]
    return total


def _in_order(whole: Capacity) -> tuple[list[Capacity], Counter[int]]:
    """All that a capacity is made of, each after its items; and in how many places each part carries, copies aside."""
    order = postorder([whole], items_in)
    times, places = Counter([whole]), Counter[int]()
    for capacity in reversed(order):
        for item in items_in(capacity):
            times[item] += times[capacity]
        for part in parts_in(capacity):
            places[part] += times[capacity]
    return order, places


def _chances(capacity: Capacity, parts: Mapping[int, Array], known: Mapping[Capacity, Array]) -> Array:
    if isinstance(capacity, Carrier):
        return parts[capacity.part]
    size = len(capacity.levels)
    if isinstance(capacity, Bank):
        add = partial(_sum, size)
        members = zip(capacity.parts, capacity.counts, strict=True)
        return reduce(add, (_working(parts[part], count, size) for part, count in members))
    if isinstance(capacity, Bottleneck):
        places = (np.minimum(np.searchsorted(capacity.levels, item.levels), size - 1) for item in capacity.items)
        each = (np.bincount(own, known[item], size) for own, item in zip(places, capacity.items, strict=True))
        return reduce(_lesser, map(partial(_repeated, _lesser), each, capacity.counts))
    mass: Array = np.ones(1)
    for item, following in capacity.stages:
        mass = np.asarray(np.bincount(following.ravel(), np.outer(mass, known[item]).ravel()), float)
    return np.asarray(np.bincount(capacity.outcome, mass, size), float)


def _working(one: Array, count: int, size: int) -> Array:
    """The number of copies that work."""
    if count <= MOST_COPIES_CONVOLVED:
        return _repeated(partial(_sum, size), one, count)
    from scipy.stats import binom

    (q, r), last = one, min(count, size - 1)
    if r < q:
        return np.append(binom.pmf(np.arange(last), count, r), binom.sf(last - 1, count, r))
    return np.append(binom.pmf(count - np.arange(last), count, q), binom.cdf(count - last, count, q))


def _sum(size: int, one: Array, other: Array) -> Array:
    both = np.convolve(one, other)
    return both if len(both) <= size else np.append(both[: size - 1], both[size - 1 :].sum())


def _lesser(one: Array, other: Array) -> Array:
    above_one, above_other = (np.append(np.cumsum(chances[:0:-1])[::-1], 0.0) for chances in (one, other))
    return np.asarray(one * (other + above_other) + other * above_one)


def _repeated(join: Callable[[Array, Array], Array], one: Array, count: int) -> Array:
    return repeated(join, one, count, lambda chances: chances / chances.sum())
