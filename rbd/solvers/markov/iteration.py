"""The balance of a chain too tangled to eliminate: Gauss-Seidel sweeps, refined by GMRES.

The sweeps only add, and give every probability its order of magnitude. GMRES then solves for the *relative* error of
each, from a residual taken in extended precision, so a state of probability 1e-23 ends as precise as any other. Sweeps
settle only the fast exchanges; the slow ones are those between clusters of states, and are solved for directly.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse import csr_array, diags_array, tril, triu
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, gmres, splu

from rbd import progress
from rbd.laws.law import Array
from rbd.solvers.markov.chain import Indices

MOST_ROUNDS = 25
SWEEPS = 5
KRYLOV_VECTORS = 60
MOST_CLUSTERS = 1_500
NEGLIGIBLE = 1e-280
LAST_CORRECTION = 1e-11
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


class _Clusters:
    """The balance between clusters, in terms of the relative errors of their states. Flows within them never enter."""

    def __init__(self, moves: Any, labels: Indices, weights: Array) -> None:
        self._labels, count = labels, labels.max() + 1
        crossing = labels[moves.row] != labels[moves.col]
        tails, heads = moves.row[crossing], moves.col[crossing]
        flows = weights[tails] * moves.data[crossing]
        outward, inward = (csr_array((flows, (labels[ends], tails)), (count, len(labels))) for ends in (tails, heads))
        loss = diags_array(1 / np.maximum((outward + inward).sum(axis=1), NEGLIGIBLE)) @ (outward - inward)
        self.imbalance, self._loss = -loss.sum(axis=1).astype(float), loss.astype(float)
        self._factors = lu_factor((self._loss @ _members(labels)).toarray() + 1 / count, check_finite=False)

    def corrected(self, error: Array, imbalance: Array | float = 0.0) -> Array:
        """The errors, shifted cluster by cluster until they account for this imbalance."""
        return np.asarray(
            error + lu_solve(self._factors, imbalance - self._loss @ error, check_finite=False)[self._labels]
        )


def _members(labels: Indices) -> Any:
    return csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))


def _cluster(rates: Any, weights: Array) -> Indices:
    """Merge each state with the one that it most often moves to, and so on with the results, until few are left."""
    labels = np.arange(len(weights))
    flows = diags_array(np.maximum(weights, NEGLIGIBLE)) @ rates
    while (count := flows.shape[0]) > MOST_CLUSTERS:
        entries = flows.tocoo()
        busiest = np.zeros(count, np.intp)
        order = np.argsort(entries.data * (entries.row != entries.col))
        busiest[entries.row[order]] = entries.col[order]
        merged = connected_components(csr_array((np.ones(count), (np.arange(count), busiest)), flows.shape))[1].astype(
            np.intp
        )
        labels, flows = merged[labels], _members(merged).T @ flows @ _members(merged)
    return labels


def iterate(rates: Any, guess: Array) -> Array | None:
    """The stationary distribution for a sparse matrix of rates; None if the corrections do not die away."""
    precise = rates.astype(np.longdouble)
    precise_inflow, precise_leaving = precise.T.tocsr(), precise.sum(axis=1)
    leaving = precise_leaving.astype(float)
    sweep = _Sweep(rates.T.tocsr(), leaving)
    weights = guess.astype(np.longdouble)
    labels, moves, rough = _cluster(rates, guess), rates.tocoo(), True
    with progress.task("Balancing the chain") as advance, np.errstate(all="ignore"):
        for _ in range(MOST_ROUNDS):
            for _ in range(SWEEPS if rough else 0):
                weights = sweep((weights / weights.sum()).astype(float)).astype(np.longdouble)
            weights /= weights.sum()
            scale = np.maximum(weights.astype(float), NEGLIGIBLE)
            imbalance = (precise_inflow @ weights - precise_leaving * weights).astype(float)
            clusters = _Clusters(moves, labels, np.maximum(weights, NEGLIGIBLE))
            error, solved = _relative_error(sweep, clusters, scale, imbalance)
            if not np.isfinite(error).all():
                return None
            largest = np.abs(error).max()
            if solved and largest < LAST_CORRECTION and np.abs(imbalance / scale / leaving).max() < LAST_IMBALANCE:
                return weights.astype(float)
            weights = np.maximum(weights + scale * error, weights / 100)
            rough = largest > 0.01
            advance(1)
    return None


def first_guess(rates: Any) -> Array:
    """Each state in turn balances its exchange with the earlier ones, which is exact if the chain is reversible."""
    back = tril(rates, -1).sum(axis=1)
    onward = (triu(rates, 1) @ diags_array(1 / np.where(back > 0, back, rates.sum(axis=1)))).tocsc()
    starts, tails, ratios = onward.indptr.tolist(), onward.indices.tolist(), np.log(onward.data).tolist()
    logs: list[float] = []
    for first, end in pairwise(starts):
        terms = [logs[tails[entry]] + ratios[entry] for entry in range(first, end)] or logs[-1:] or [0.0]
        largest = max(terms)
        logs.append(largest + math.log(sum(math.exp(term - largest) for term in terms)))
    return np.asarray(np.exp(np.array(logs) - max(logs)))


def _relative_error(sweep: _Sweep, clusters: _Clusters, scale: Array, imbalance: Array) -> tuple[Array, bool]:
    """The share of its weight that each state lacks, and whether GMRES reached its tolerance.

    The equations fix the weights only up to a factor; the mean added to each of them picks one solution.
    """

    def apply(error: Array) -> Array:
        return np.asarray(error - clusters.corrected(sweep(scale * error) / scale) + error.mean())

    operator = LinearOperator((len(scale), len(scale)), apply, dtype=np.float64)
    estimate = clusters.corrected(sweep.correction(imbalance) / scale, clusters.imbalance)
    error, failed = gmres(operator, estimate, rtol=1e-6, restart=KRYLOV_VECTORS, maxiter=1)
    return np.asarray(error), not failed
