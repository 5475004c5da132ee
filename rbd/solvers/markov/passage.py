"""The time until a chain ends, as a lifetime law."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd.laws.exponential import Exponential
from rbd.laws.gamma import Gamma
from rbd.laws.law import Array, Curves, Law
from rbd.laws.numeric import NumericLaw
from rbd.solvers.markov.chain import Chain, Mask
from rbd.solvers.markov.steady import final_classes, moments
from rbd.solvers.markov.transient import Transient

FAINT = 1e-250
LONG_ERLANG = 100


def time_in(chain: Chain, inside: Mask) -> Law:
    """The law of the time until a chain is first outside a set of states."""
    chain = chain.within(inside)
    if chain.size == 1 and not chain.lost:
        return Exponential(float(chain.exits[0]))
    if chain.size > LONG_ERLANG and _is_erlang(chain):
        return Gamma(float(chain.size), 1 / float(chain.exits[-1]))
    return Passage(chain)


def _is_erlang(chain: Chain) -> bool:
    in_a_row = np.array_equal(chain.tails, np.arange(chain.size - 1)) and np.array_equal(chain.heads, chain.tails + 1)
    return in_a_row and chain.start[0] == 1 and not chain.exits[:-1].any() and (chain.rates == chain.exits[-1]).all()


@dataclass(frozen=True, eq=False)
class Passage(NumericLaw):
    """A phase-type law. Its moments come from elimination, with no integral."""

    chain: Chain

    @cached_property
    def _transient(self) -> Transient:
        return Transient(self.chain, np.column_stack([np.ones(self.chain.size), self.chain.exits]))

    @cached_property
    def _moments(self) -> tuple[float, float]:
        return moments(self.chain)

    def curves(self, t: Array) -> Curves:
        means, ended = self._transient.at(np.ravel(t))
        r, q, f = (np.reshape(row, np.shape(t)) for row in (means[:, 0], ended, means[:, 1]))
        return Curves(np.minimum(r, 1.0), np.minimum(q, 1.0), f)

    def log_reliability(self, t: Array) -> Array:
        curves = self.curves(t)
        log_r, faint = np.array(curves.log_r()), (curves.r < FAINT) & np.isfinite(t)
        if faint.any() and self.chain.start.any():
            log_r[faint] = self._transient.tail(np.asarray(t)[faint])[0]
        return log_r

    def hazard(self, t: Array) -> Array:
        curves = self.curves(t)
        with np.errstate(divide="ignore", invalid="ignore"):
            hazard, faint = np.array(curves.f / curves.r), curves.r < FAINT
        if faint.any() and self.chain.start.any():
            hazard[faint] = self._transient.tail(np.minimum(np.asarray(t)[faint], 1e300))[1]
        return hazard

    def mean(self) -> float:
        return self._moments[0]

    def variance(self) -> float:
        return self._moments[1]

    def landmarks(self) -> tuple[float, ...]:
        mean, variance = self._moments
        if mean == math.inf and (finals := final_classes(self.chain)):
            mean, variance = moments(self.chain.within(~np.logical_or.reduce(finals)))
        spread = 3 * math.sqrt(variance)
        times = (mean - spread, mean, mean + spread) if spread < mean else (mean,)
        return tuple(time for time in times if 0 < time < math.inf)
