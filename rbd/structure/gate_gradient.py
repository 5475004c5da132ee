"""The derivatives of a Gate by each of its items, from what the other items do. Nothing is subtracted or divided."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rbd.laws.law import Array, Curves
from rbd.model.assembly import Gate
from rbd.structure.arithmetic import mirrored, repeated, rows_of
from rbd.structure.voting import at_least

_CELLS_AT_ONCE = 2**23


class Partials(NamedTuple):
    """For one copy of each item of a step (row) in each case (column): its Birnbaum importance within the step, and
    the step's unreliability while that copy is sound.

    ``resolved`` is false if some importance is too small beside the unreliability to have all its digits.
    """

    birnbaum: Array
    sound: Array
    resolved: bool = True


def gate_partials(gate: Gate, items: Curves) -> Partials:
    """The Partials of a Gate, at about twice the cost of evaluating it."""
    if gate.rule == "series":
        log_others = _others(items.log_r(), gate.counts)
        return Partials(np.exp(log_others), 0.0 - np.expm1(log_others))
    if gate.rule == "parallel":
        return Partials(np.exp(_others(mirrored(items).log_r(), gate.counts)), np.zeros_like(items.r))
    if len(gate.counts) == 1:
        (total,) = gate.counts
        flow = at_least(gate.need, items._replace(f=np.ones_like(items.r)), gate.counts).f
        return Partials(flow[None] / total, at_least(gate.need - 1, items, [total - 1]).q[None])
    fatal = sum(gate.counts) - gate.need + 1
    at_once = max(1, _CELLS_AT_ONCE // (len(gate.counts) * min(fatal, gate.need)))
    groups = (rows_of(items, np.s_[:, start : start + at_once]) for start in range(0, items.r.shape[1], at_once))
    if fatal <= gate.need:
        _, critical, sound = np.concatenate([_standings(fatal, group.q, group.r, gate.counts) for group in groups], -1)
    else:
        sound, critical, _ = np.concatenate([_standings(gate.need, one.r, one.q, gate.counts) for one in groups], -1)
    return Partials(critical, sound)


def _others(logs: Array, counts: Sequence[int]) -> Array:
    """For one copy of each row, the sum over all other rows and copies."""
    times = np.array(counts, float)[:, None]
    totals, others = logs * times, np.where(times > 1, logs, 0.0) * (times - 1)
    others[1:] += np.cumsum(totals[:-1], axis=0)
    others[:-1] += np.cumsum(totals[:0:-1], axis=0)[::-1]
    return np.asarray(others)


def _standings(mark: int, hit: Array, miss: Array, counts: Sequence[int]) -> Array:
    """For one copy of each item, the chances that the others score under ``mark - 1`` hits, just that, and more.

    A tally has in row j the chance of j hits, and in row ``mark`` that of any more. The others are the tally of the
    items before, times that of the items after.
    """
    singles = np.stack([miss, hit], axis=1)
    join, none = partial(_joined, mark=mark), np.ones((1, hit.shape[1]))
    fewer = [
        repeated(join, single, count - 1, lambda tally: tally / tally.sum(axis=0)) if count > 1 else none
        for single, count in zip(singles, counts, strict=True)
    ]
    after = [np.zeros((mark + 1, hit.shape[1]))]
    after[0][0] = 1
    for single, rest in zip(singles[:0:-1], fewer[:0:-1], strict=True):
        after.append(join(after[-1], join(rest, single)))
    standings, before = np.empty((3, *hit.shape)), none
    for row, (single, rest) in enumerate(zip(singles, fewer, strict=True)):
        before, lacking = join(before, rest), after.pop()[::-1]
        under, size = np.cumsum(lacking[:1:-1], axis=0)[::-1], len(before)
        standings[0, row] = np.einsum("jc,jc->c", before[: mark - 1], under[:size])
        standings[1, row] = np.einsum("jc,jc->c", before[:mark], lacking[1 : size + 1])
        standings[2, row] = np.einsum("jc,jc->c", before, np.cumsum(lacking[:size], axis=0))
        before = join(before, single)
    return standings


def _joined(one: Array, other: Array, mark: int) -> Array:
    short, long = sorted((one, other), key=len)
    if len(short) == 1:
        return long
    tally = np.zeros((len(short) + len(long) - 1, long.shape[1]))
    for row, chance in enumerate(short):
        tally[row : row + len(long)] += chance * long
    if len(tally) > mark + 1:
        tally[mark] = tally[mark:].sum(axis=0)
    return tally[: mark + 1]
