"""Each source's share of the variance of a measure, from the draws that there are: its first-order Sobol' index.

The measure is fitted by a sum of smooth functions, one of each source, and a source's share is the variance of its
function. See Li, Wang and Rabitz, "Practical approaches to construct RS-HDMR component functions", Journal of Physical
Chemistry A 106, 2002. The errors are those of the jackknife over the replicates.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rbd.expressions.samples import Index
from rbd.laws.law import Array
from rbd.studies.uncertainty.sources import REPLICATES, Draws, Source

MOST_CURVED = 40
DRAWS_FOR_A_CURVE = 64
"""Sources beyond the number that the draws allow are the least important, and get a straight line each."""
MOST_DRAWS = 2**15


def variance_shares(sources: Sequence[Source], draws: Draws, values: Array) -> tuple[Array, Array]:
    """The share of each source, and its standard error. The values vary, and are finite."""
    if len(sources) == 1:
        return np.ones(1), np.zeros(1)
    count = min(len(values), MOST_DRAWS)
    y = _standard(values[:count])
    lines = [_lines(source, draws, count) for source in sources]
    owners = np.repeat(np.arange(len(sources)), [len(one) for one in lines])
    straight = _standard(np.vstack(lines))
    order = np.argsort(-np.bincount(owners, (straight @ y) ** 2), kind="stable")
    curved = order[: min(max(count // DRAWS_FOR_A_CURVE, 2), MOST_CURVED)]
    curves = [_curves(sources[one], draws, count) for one in curved]
    places = np.repeat(curved, [len(one) for one in curves])
    table = np.vstack([_standard(np.vstack(curves)), y])
    shares = _of_curves(table, places, len(sources))
    if (rest := ~np.isin(owners, curved)).any():
        unexplained = y - _coefficients(table @ table.T / count) @ table[:-1]
        for row, own in zip(shares, _of_lines(straight[rest], unexplained), strict=True):
            row += np.bincount(owners[rest], own, len(sources))
    return np.clip(shares[0], 0.0, 1.0), shares[1:].std(axis=0) * np.sqrt(REPLICATES - 1)


def _standard(rows: Array) -> Array:
    rows = rows - rows.mean(axis=-1, keepdims=True)
    rows = rows / np.maximum(np.abs(rows).max(axis=-1, keepdims=True), 1e-300)
    return np.asarray(rows / np.maximum(np.sqrt((rows * rows).mean(axis=-1, keepdims=True)), 1e-300))


def _lines(source: Source, draws: Draws, count: int) -> Array:
    own = source.root is None and source.independent
    return draws.columns[source.name][None, :count] if own else draws.scores[source.dimensions, :count]


def _curves(source: Source, draws: Draws, count: int) -> Array:
    """Hermite's polynomials in the scores; and the parameter with its square, as a measure is often nearly those."""
    z = draws.scores[source.dimensions, :count]
    hermite = [z, z * z - 1, z * (z * z - 3), (z * z - 6) * z * z + 3]
    if len(z) == 2:
        mixed = [hermite[i][0] * hermite[j][1] for i in range(3) for j in range(3 - i)]
        return np.vstack([*hermite, *mixed])
    if source.root is not None or not source.independent:
        return np.vstack(hermite)
    x = _standard(draws.columns[source.name][:count])
    return np.vstack([*hermite[:3], x, x * x])


def _without_each(sums: Array) -> Array:
    """From sums by replicate: the sum over all of them, and then over all but each in turn."""
    return np.asarray(np.concatenate([np.zeros_like(sums[:1]), -sums]) + sums.sum(axis=0))


def _by_replicate(rows: Array) -> Array:
    """Replicate x row x draw."""
    return np.ascontiguousarray(rows.reshape(len(rows), -1, REPLICATES).transpose(2, 0, 1))


def _coefficients(covariance: Array) -> Array:
    """Of least squares for the last row. The small ridge settles functions that are the same, as a normal law's are."""
    ridge = 1e-9 * np.eye(covariance.shape[-1] - 1)
    return np.asarray(np.linalg.solve(covariance[..., :-1, :-1] + ridge, covariance[..., :-1, -1:])[..., 0])


def _of_curves(table: Array, places: Index, sources: int) -> Array:
    parts = _by_replicate(table)
    counts = _without_each(np.full((REPLICATES, 1, 1), float(parts.shape[-1])))
    means = _without_each(parts.sum(axis=-1, keepdims=True)) / counts
    covariances = _without_each(parts @ parts.transpose(0, 2, 1)) / counts - means * means.transpose(0, 2, 1)
    weights, same = _coefficients(covariances), places[:, None] == places
    terms = weights * ((covariances[:, :-1, :-1] * same) @ weights[..., None])[..., 0]
    return np.array([np.bincount(places, row, sources) for row in terms / np.maximum(covariances[:, -1:, -1], 1e-300)])


def _of_lines(lines: Array, unexplained: Array) -> Array:
    """The square of each covariance, from products of different replicates' so that noise adds nothing to it."""
    own = (lines * unexplained).reshape(len(lines), -1, REPLICATES).mean(axis=1).T
    counts = _without_each(np.ones((REPLICATES, 1)))
    return np.asarray((_without_each(own) ** 2 - _without_each(own**2)) / (counts * (counts - 1)))
