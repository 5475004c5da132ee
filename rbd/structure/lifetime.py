"""The lifetime of a whole system, as a law like that of any block."""

from __future__ import annotations

import decimal
import math
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from itertools import chain, compress
from operator import mul, not_
from typing import Any

import numpy as np

from rbd.errors import LimitError
from rbd.laws import Exponential
from rbd.laws.batch import Index, LawBatch
from rbd.laws.law import Array, Curves, Law, Rhythm
from rbd.laws.numeric import NumericLaw
from rbd.model.assembly import Gate
from rbd.model.collector import collector_paused
from rbd.structure.numbers import NumericPass
from rbd.structure.plan import Plan

# Below this a reliability may be made of terms that have underflowed, and is worked out again in Decimals.
_UNDERFLOW = 1e-280
_WIDE = decimal.Context(prec=19, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX, traps=[])
MOST_WIDE_VALUES = 3_000_000


@collector_paused()
def system_lifetime(plan: Plan, laws: Sequence[Law]) -> Law:
    """The law of the time until the system fails, given a law for each leaf."""
    given = LawBatch.of(laws)
    plan, pooled = _pooled(plan, given)
    if plan.root < len(pooled) and pooled[plan.root].timed == given.timed:
        return pooled[plan.root]
    return SystemLifetime(plan, pooled, given.timed)


class SystemLifetime(NumericLaw):
    """Each call of ``curves`` is one pass over the Plan."""

    def __init__(self, plan: Plan, laws: Sequence[Law], timed: bool) -> None:
        rows, used = np.zeros(len(laws), np.intp), _in_order_of_use(plan)
        self._leaves, rows[used] = LawBatch.of(laws).taken(used).distinct()
        self._pass = NumericPass(plan, rows)
        self._timed, self._coherent = timed, plan.coherent

    @property
    def timed(self) -> bool:
        return self._timed

    def curves(self, t: Array) -> Curves:
        flat = np.ravel(t)
        r, q, f = self._curves(flat)
        f = np.maximum(f, 0.0) if self._coherent else f  # else rounding could leave it just below 0
        if (flat == 0).any() and self._density_at_start is not None:
            f[flat == 0] = self._density_at_start
        return Curves(*(curve.reshape(np.shape(t)) for curve in (r, q, f)))

    def log_reliability(self, t: Array) -> Array:
        return self._tail(t, self.curves(t))[0]

    def hazard(self, t: Array) -> Array:
        return self._tail(t, self.curves(t))[1]

    def landmarks(self) -> tuple[float, ...]:
        return self._landmarks

    def breaks(self) -> tuple[float, ...]:
        return self._leaves.breaks()

    def rhythms(self) -> tuple[Rhythm, ...]:
        return tuple(dict.fromkeys(one for law in self._leaves.others for one in law.rhythms()))

    def _tail(self, t: Array, curves: Curves) -> tuple[Array, Array]:
        """ln R and the hazard that go with the curves at these times, also where R underflows."""
        with np.errstate(divide="ignore", invalid="ignore"):
            log_r, hazard = np.array(curves.log_r()), np.array(curves.f / curves.r)
        lost = (curves.r < _UNDERFLOW) & np.isfinite(t)
        if lost.any():
            try:
                log_r[lost], hazard[lost] = self._wide(np.asarray(t)[lost])
            except LimitError:
                hazard[lost] = math.nan
        return log_r, hazard

    def _curves(self, t: Array) -> Curves:
        return self._pass.system(lambda some: self._leaves.curves(t[some]), len(t))

    @cached_property
    def _landmarks(self) -> tuple[float, ...]:
        return self._leaves.landmarks()

    @cached_property
    def _density_at_start(self) -> float | None:
        """Where a block's density starts infinite, the system's starts as a power of t, whose limit this is."""
        if np.isfinite(self._leaves.curves(np.zeros(1)).f).all():
            return None
        near, nearer = self._curves(np.array([1e-200, 1e-250])).f
        return float(nearer) if math.isclose(near, nearer, rel_tol=1e-9) else math.inf if nearer > near else 0.0

    def _wide(self, t: Array) -> tuple[Array, Array]:
        """The same pass in Decimals, whose exponent has all but no bound."""
        if self._pass.nodes * len(t) > MOST_WIDE_VALUES:
            raise LimitError("too large for decimal arithmetic")
        exact = np.vectorize(Decimal, [object])
        with decimal.localcontext(_WIDE):
            log_r, hazard = self._leaves.log_reliability(t), self._leaves.hazard(t)
            r = np.vectorize(Decimal.exp, [object])(exact(log_r))
            leaves = Curves(r, exact(-np.expm1(log_r)), r * exact(np.where(log_r > -np.inf, hazard, 0.0)))
            whole = self._pass.table(leaves)
            pairs = [(Decimal(r), f) for r, f in zip(whole.r[self._pass.root], whole.f[self._pass.root], strict=True)]
            return np.array([float(r.ln()) for r, _ in pairs]), np.array([float(f / r) for r, f in pairs])


def _in_order_of_use(plan: Plan) -> Index:
    """The first leaves of all steps, then the second ones, and so on: like steps then find theirs side by side."""
    sizes = np.array([1, *(len(step.items) for step in plan.steps)])
    items = np.fromiter(chain([plan.root], *(step.items for step in plan.steps)), np.intp)
    ordered = items[np.argsort(np.arange(len(items)) - np.repeat(sizes.cumsum() - sizes, sizes), kind="stable")]
    used = ordered[ordered < len(plan.leaves)]
    return used if len(used) else np.arange(len(plan.leaves))[:1]


def _pooled(plan: Plan, laws: LawBatch) -> tuple[Plan, LawBatch]:
    """Exponential leaves that stand only in one series group become one, which takes the place of the first."""
    series = [at for at, step in enumerate(plan.steps) if isinstance(step, Gate) and step.need == sum(step.counts)]
    if not series:
        return plan, laws
    positions = np.fromiter(chain.from_iterable(step.items for step in plan.steps), np.intp)
    alone = np.bincount(positions, minlength=len(laws))[: len(laws)] == 1
    rates = np.where(alone, laws.rates, np.nan).tolist()
    pools = [*(alone & ~np.isnan(laws.rates)).tolist(), *[False] * len(plan.steps)]
    steps, root, firsts, totals = list(plan.steps), plan.root, [], []
    for at in series:
        step: Any = steps[at]
        if any(pooled := list(map(pools.__getitem__, step.items))):
            own, kept = list(compress(step.items, pooled)), list(map(not_, pooled))
            firsts.append(own[0])
            totals.append(math.fsum(map(mul, map(rates.__getitem__, own), compress(step.counts, pooled))))
            counts = (1, *compress(step.counts, kept))
            steps[at] = Gate(sum(counts), (own[0], *compress(step.items, kept)), counts)
            root = own[0] if len(laws) + at == root and not counts[1:] else root
    rows = np.arange(len(laws))
    rows[firsts] = len(laws) + np.arange(len(firsts))
    laws += LawBatch.stacked(Exponential(np.array(totals)))  # type: ignore[arg-type]
    return Plan(plan.leaves, tuple(steps), root, plan.method), laws.taken(rows)
