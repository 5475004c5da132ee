"""A large chain over time, by uniformisation: it moves only at the ticks of a fast Poisson clock.

The answer at a time is the mean, over the number of ticks by then, of the answers after each number of ticks. All terms
are non-negative. Once the distribution has stopped changing its shape, the chain only decays, at a constant rate, and
all later times follow from that.
"""

from __future__ import annotations

import math

import numpy as np

from rbd import progress
from rbd.errors import LimitError
from rbd.laws.law import Array
from rbd.solvers.markov.chain import Chain, earnings

CHECK_EVERY = 128
SETTLED = 1e-12
NEGLIGIBLE = 1e-270


class Uniformisation:
    """Cost: one sparse product for each tick, until the longest time asked for or until the chain has settled."""

    def __init__(self, chain: Chain, rewards: Array | None, most_ticks: int) -> None:
        self._pace = 1.02 * float(chain.leaving.max()) or 1.0  # the slack keeps the ticking chain from being periodic
        self._tick = chain.uniformised(self._pace).T.tocsr()
        self._rewards, self._exits = None if rewards is None else np.asfortranarray(rewards), chain.exits
        self._most_ticks = most_ticks
        self._state = self._earlier = chain.start
        self._history = [self._reading()]
        self._lost = chain.lost
        self._checked = 0
        self._settled_by = math.inf

    def at(self, t: Array) -> tuple[Array, Array]:
        """The mean of each reward (time x reward), and the chance of having ended, at finite times."""
        readings, decay = self._read(t)
        return readings[:, :-3] * np.exp(-decay)[:, None], readings[:, -1] - readings[:, -3] * np.expm1(-decay)

    def tail(self, t: Array) -> tuple[Array, Array]:
        """ln R and the hazard where R underflows; the hazard is undefined if the chain had not settled by then."""
        readings, decay = self._read(t)
        alive, ending = readings[:, -3], readings[:, -2]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log(alive) - decay, np.where(alive > NEGLIGIBLE, ending / alive, np.nan)

    def _read(self, t: Array) -> tuple[Array, Array]:
        """The rewards, R, the density and Q at each time, or on settling if earlier; and ln of the decay since."""
        with np.errstate(over="ignore"):
            self._advance(float(t.max()) * self._pace)
            until = np.minimum(t, self._settled_by / self._pace)
            history = np.array(self._history)
            ended = self._lost + np.append(0.0, np.cumsum(history[:-1, -1])) / self._pace
            history = np.column_stack([history, ended])
            distinct, index = np.unique(until, return_inverse=True)
            readings = np.array([poisson_mean(history, time * self._pace) for time in distinct])[index]
            alive, ending = readings[:, -3], readings[:, -2]
            return readings, (t - until) * np.divide(ending, alive, out=np.zeros(len(t)), where=alive > 0)

    def _advance(self, ticks: float) -> None:
        with progress.task("Following the chain over time") as advance:
            while len(self._history) <= ticks_enough(min(ticks, self._settled_by)):
                if len(self._history) > self._most_ticks:
                    raise LimitError(
                        f"following {len(self._state):,} states that far in time takes over {self._most_ticks:,} "
                        "steps; ask for an earlier time"
                    )
                for _ in range(CHECK_EVERY):
                    self._state = self._tick @ self._state
                    self._history.append(self._reading())
                self._state[self._state < 1e-305] = 0.0  # subnormal numbers are slow
                self._check_settled()
                advance(CHECK_EVERY)

    def _reading(self) -> Array:
        return np.append(earnings(self._state, self._rewards), (self._state.sum(), self._state @ self._exits))

    def _check_settled(self) -> None:
        """Compare every state's share with what it was when a fifth fewer ticks had passed."""
        ticks = len(self._history)
        if ticks < 1.25 * self._checked or self._settled_by < math.inf:
            return
        now, before = self._state * self._earlier.sum(), self._earlier * self._state.sum()
        alive = self._state.sum()
        if not alive or (alive > 1e-100 and (np.abs(now - before) <= SETTLED * now + NEGLIGIBLE).all()):
            self._settled_by = ticks + 10 * math.sqrt(ticks) + 100
        self._earlier, self._checked = self._state, ticks


def ticks_enough(ticks: float) -> float:
    """A count that a Poisson variable of this mean exceeds with a chance below the smallest float."""
    return ticks + 38 * math.sqrt(ticks) + 170


def poisson_mean(history: Array, ticks: float) -> Array:
    """The mean row of ``history`` at a Poisson index. The weights are built outward from the largest."""
    mode, last = int(ticks), int(ticks_enough(ticks))
    first = max(0, 2 * mode - last)
    below = np.cumprod(np.arange(mode, first, -1) / ticks)[::-1]
    weights = np.concatenate([below, [1.0], np.cumprod(ticks / np.arange(mode + 1, last + 1))])
    return np.asarray(weights @ history[first : last + 1] / weights.sum())
