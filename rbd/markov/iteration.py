"""The balance of a chain too tangled to eliminate: Gauss-Seidel sweeps, refined by GMRES.

The sweeps only add, and give every probability its order of magnitude. GMRES then solves for the *relative* error of
each, from a residual taken in extended precision, so a state of probability 1e-23 ends as precise as any other.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.sparse import diags_array, tril, triu
from scipy.sparse.linalg import LinearOperator, gmres, splu

from rbd import progress
from rbd.laws.law import Array

MOST_ROUNDS = 25
SWEEPS = 5
KRYLOV_VECTORS = 60
NEGLIGIBLE = 1e-280
LAST_CORRECTION = 1e-12
LAST_IMBALANCE = 1e-14


class _Sweep:
    """A symmetric Gauss-Seidel sweep: once through the states in order, and once back."""

    def __init__(self, inflow: Any, leaving: Array) -> None:
        self._earlier, self._later = tril(inflow, -1).tocsr(), triu(inflow, 1).tocsr()
        self._leaving = leaving
        self._forward, self._backward = (
            splu((diags_array(leaving) - half).tocsc(), "NATURAL", 0.0, relax=1, panel_size=1).solve
            for half in (self._earlier, self._later)
        )

    def __call__(self, weights: Array) -> Array:
        return np.asarray(self._backward(self._earlier @ self._forward(self._later @ weights)))

    def correction(self, imbalance: Array) -> Array:
        """What one sweep would add to weights whose inflow exceeds their outflow by so much."""
        return np.asarray(self._backward(self._leaving * self._forward(imbalance)))


def iterate(rates: Any) -> Array | None:
    """The stationary distribution for a sparse matrix of rates; None if the corrections do not die away."""
    precise = rates.astype(np.longdouble)
    precise_inflow, precise_leaving = precise.T.tocsr(), precise.sum(axis=1)
    leaving = precise_leaving.astype(float)
    sweep = _Sweep(rates.T.tocsr(), leaving)
    weights = np.ones(len(leaving), dtype=np.longdouble)
    rough = True
    with progress.task("Balancing the chain") as advance, np.errstate(all="ignore"):
        for _ in range(MOST_ROUNDS):
            for _ in range(SWEEPS if rough else 0):
                weights = sweep((weights / weights.sum()).astype(float)).astype(np.longdouble)
            weights /= weights.sum()
            scale = np.maximum(weights.astype(float), NEGLIGIBLE)
            imbalance = (precise_inflow @ weights - precise_leaving * weights).astype(float)
            error, solved = _relative_error(sweep, scale, imbalance)
            if not np.isfinite(error).all():
                return None
            largest = np.abs(error).max()
            if solved and largest < LAST_CORRECTION and np.abs(imbalance / scale / leaving).max() < LAST_IMBALANCE:
                return weights.astype(float)
            weights = np.maximum(weights + scale * error, weights / 100)
            rough = largest > 0.01
            advance(1)
    return None


def _relative_error(sweep: _Sweep, scale: Array, imbalance: Array) -> tuple[Array, bool]:
    """The share of its weight that each state lacks, and whether GMRES reached its tolerance.

    The equations fix the weights only up to a factor; the mean added to each of them picks one solution.
    """

    def apply(error: Array) -> Array:
        return np.asarray(error - sweep(scale * error) / scale + error.mean())

    operator = LinearOperator((len(scale), len(scale)), apply, dtype=np.float64)
    error, failed = gmres(operator, sweep.correction(imbalance) / scale, rtol=1e-6, restart=KRYLOV_VECTORS, maxiter=1)
    return np.asarray(error), not failed
