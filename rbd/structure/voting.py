"""R, Q and the flow of a k-of-n group, from the distribution of the number of items that work.

Barlow and Heidtmann, "Computing k-out-of-n system reliability", IEEE Transactions on Reliability 33 (1984); for the
binomial term, Loader, "Fast and accurate computation of binomial probabilities" (2000).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Array, Curves
from rbd.remedies import Option
from rbd.structure.arithmetic import mirrored, repeated, rows_of

MOST_OPERATIONS = 2 * 10**9
_LONGEST_TALLY_OF_COPIES = 32
_CELLS_AT_ONCE = 2**15


class _Tally(NamedTuple):
    """Row j: the chance that just j items work, and the flow out of j + 1 into j. Row ``need`` has the rest."""

    chance: Array
    flow: Array


def operations(need: int, counts: Sequence[int]) -> int:
    """About how many it takes to count different items up to ``need``, or their failures if those are fewer."""
    need = min(need, sum(counts) - need + 1)
    return need * sum(min(count, need) * count.bit_length() for count in counts)


def at_least(need: int, items: Curves, counts: Sequence[int]) -> Curves:
    """At least ``need`` of the items. It costs items x the smaller of k and n - k, and copies only their logarithm."""
    total = sum(counts)
    if total - need + 1 < need:
        return mirrored(at_least(total - need + 1, mirrored(items), counts))
    floats = items.r.dtype != object
    if len(counts) == 1 and need > _LONGEST_TALLY_OF_COPIES and floats:
        return _binomial(need, total, rows_of(items, 0))
    if operations(need, counts) > MOST_OPERATIONS // (1 if floats else 100):
        cause = f"{need:,} of {total:,} items that differ are too many to count exactly"
        raise LimitError(f"{cause}; {Option('tolerance', '1%')} answers by sampling")
    cases, at_once = items.r.shape[1], max(1, _CELLS_AT_ONCE // need)
    if cases > at_once:
        groups = (rows_of(items, np.s_[:, start : start + at_once]) for start in range(0, cases, at_once))
        return Curves(*map(np.concatenate, zip(*(at_least(need, group, counts) for group in groups), strict=True)))
    chances, flows = np.stack([items.q, items.r], axis=1), np.stack([items.f, np.zeros_like(items.f)], axis=1)
    join, singles = partial(_joined, need=need), map(_Tally, chances, flows)
    chance, flow = reduce(join, (repeated(join, *one, _scaled) for one in zip(singles, counts, strict=True)))
    return Curves(chance[need], chance[:need].sum(axis=0), flow[need - 1])


def _joined(one: _Tally, other: _Tally, need: int) -> _Tally:
    short, long = sorted((one, other), key=lambda tally: len(tally.chance))
    length = len(long.chance)
    chance, flow = np.zeros((2, len(short.chance) + length - 1, long.chance.shape[1]), long.chance.dtype)
    for row, (own_chance, own_flow) in enumerate(zip(*short, strict=True)):
        chance[row : row + length] += own_chance * long.chance
        flow[row : row + length] += own_chance * long.flow
        if row < len(short.chance) - 1:
            flow[row : row + length] += own_flow * long.chance
    if len(chance) > need + 1:
        chance[need] = chance[need:].sum(axis=0)
    return _Tally(chance[: need + 1], flow[: need + 1])


def _scaled(tally: _Tally) -> _Tally:
    return _Tally(*(rows / tally.chance.sum(axis=0) for rows in tally))


def _binomial(need: int, total: int, item: Curves) -> Curves:
    """Many copies of one item, by the incomplete beta function at whichever of R and Q is the smaller."""
    from scipy.special import betainc, betaincc

    spare = total - need + 1
    mostly_failed = item.r < 0.5
    r = np.where(mostly_failed, betainc(need, spare, item.r), betaincc(spare, need, item.q))
    q = np.where(mostly_failed, betaincc(need, spare, item.r), betainc(spare, need, item.q))
    return Curves(r, q, total * item.f * _exactly(need - 1, total - 1, item))


def _exactly(working: int, total: int, item: Curves) -> Array:
    """A binomial term by Loader's saddle-point form, which loses no digits to large factorials."""
    failed = total - working
    excess = np.where(item.r < 0.5, total * item.r - working, failed - total * item.q)
    with np.errstate(divide="ignore", invalid="ignore"):
        deviance = _deviance(working, total * item.r, excess) + _deviance(failed, total * item.q, -excess)
    stirling = _stirling_error(total) - _stirling_error(working) - _stirling_error(failed)
    term: Array = np.exp(stirling - deviance) * math.sqrt(total / (2 * math.pi * working * failed))
    return term


def _deviance(count: int, mean: Array, excess: Array) -> Array:
    return np.asarray(excess - count * np.where(mean < count / 2, np.log(mean / count), np.log1p(excess / count)))


def _stirling_error(n: int) -> float:
    """ln n! less Stirling's formula, for n of 30 or more."""
    return (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * n**2)) / n**2) / n**2) / n
