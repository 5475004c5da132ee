"""The chance that a coherent structure works just before an instant and not just after, when leaves change at it.

Some leaves may return as others are taken down. A spell of no length between the two is no spell, whether up or down.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.model.assembly import Gate
from rbd.structure.fold import fold
from rbd.structure.numbers import evaluate_all
from rbd.structure.plan import Plan, Step

MOST_COUNTED = 100_000
"""For a k-of-n group: its copies, times the pairs of counts that are told apart."""


class Change(NamedTuple):
    """The chances of the four pairs of states, before and after, each by instant."""

    stays_up: Array
    falls: Array
    returns: Array
    stays_down: Array

    @classmethod
    def between(cls, before: Curves, after: Curves, falls: Array) -> Change:
        returns = after.fall_to(before) + falls
        return cls(*np.maximum([before.r - falls, falls, returns, after.q - falls], 0.0))

    def orders(self) -> Curves:
        """Before; after; in between if the returns come first; and if the falls do. The instants run fastest."""
        up, falls, returns, down = self
        r = np.concatenate([up + falls, up + returns, up + falls + returns, up], axis=-1)
        q = np.concatenate([down + returns, down + falls, down, down + falls + returns], axis=-1)
        return Curves(r, q, np.zeros(r.shape))


def falls_in_either_order(down: Array) -> Array:
    """From the chances of being down, as ``Change.orders`` has them.

    Each order counts every true fall. One adds the spells up of no length, and the other those down, so the lesser is
    exact unless a structure can have both at one instant.
    """
    before, after, best, worst = down.reshape(4, -1)
    return np.asarray(np.maximum(np.minimum(after - best, worst - before), 0.0))


def falls(plan: Plan, leaves: Change, rows: Sequence[int]) -> Array:
    """``leaves`` is by row and instant, and ``rows`` says which row each leaf has.

    >>> from rbd.model.assembly import Unit
    >>> in_series = Plan((Unit("a", "a"), Unit("b", "b")), (Gate(2, (0, 1), (1, 1)),), 2)
    >>> a_may_return, b_leaves = [[0.75], [0], [0.25], [0]], [[0], [1], [0], [0]]
    >>> falls(in_series, Change(*np.stack([a_may_return, b_leaves], axis=1)), [0, 1]).round(12).tolist()
    [0.75]
    """
    r, q, _ = evaluate_all(plan, leaves.orders(), rows)
    later = iter(zip(r[len(rows) :], q[len(rows) :], strict=True))

    def changed(step: Step, items: Sequence[Change]) -> Change:
        up, down = next(later)
        before, after, *_ = map(Curves, up.reshape(4, -1), down.reshape(4, -1), np.zeros((4, 1)))
        found = _of_gate(step, items) if isinstance(step, Gate) and items else None
        return Change.between(before, after, falls_in_either_order(down) if found is None else found)

    return fold(plan, (Change(*(one[row] for one in leaves)) for row in rows), changed)[plan.root].falls


def _of_gate(gate: Gate, items: Sequence[Change]) -> Array | None:
    """None if it is too large to count."""
    copies = sum(gate.counts)
    fatal = copies - gate.need + 1
    if gate.need < fatal:  # the dual, with time running backwards, falls just when this does
        dual = [item._replace(stays_up=item.stays_down, stays_down=item.stays_up) for item in items]
        return _of_gate(gate._replace(need=fatal), dual)
    if fatal == 1:
        up, fall = np.array([(item.stays_up + item.falls, item.falls) for item in items]).swapaxes(0, 1)
        counts = np.array(gate.counts, float)[:, None]
        spared = counts * np.log1p(-np.minimum(fall / np.maximum(up, 1e-300), 1 - 1e-16))
        return np.asarray((up**counts).prod(axis=0) * -np.expm1(spared.sum(axis=0)))
    if copies * fatal**2 > MOST_COUNTED:
        return None
    down = np.zeros((fatal, fatal + 1, len(items[0].falls)))  # how many before x how many after, at most fatal
    down[0, 0] = 1.0
    for item, count in zip(items, gate.counts, strict=True):
        for _ in range(count):
            one_more = np.concatenate([0 * down[:, :1], down[:, :-1]], axis=1)
            one_more[:, -1] += down[:, -1]
            was_down = down * item.returns + one_more * item.stays_down
            down = down * item.stays_up + one_more * item.falls
            down[1:] += was_down[:-1]
    return np.asarray(down[:, -1].sum(axis=0))
