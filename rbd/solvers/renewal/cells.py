"""Functions of time as polynomials on equal cells, and their convolution with the law of a delay.

This is a discontinuous Galerkin method (Brunner and Schötzau, "hp-discontinuous Galerkin time-stepping for Volterra
integrodifferential equations", 2006). It keeps the mass and the first moments of a law however short that is beside a
cell, so a repair of hours needs no fine grid in a life of years. Sums are direct, since a Fourier transform would
drown small values in the rounding of large ones.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from rbd.laws.law import Array, Law

TERMS = 6
"""The coefficients of a cell's polynomial. A function on a Grid is an array of cell x term."""
_HAZARDS = np.concatenate([4.0 ** np.arange(-20, -1), [0.125, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6], np.arange(8.0, 47, 3)])
"""A law is cut at these cumulative hazards, and ends at the last."""


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """The nodes and weights of Gauss and Legendre between 0 and 1."""
    nodes, weights = legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _basis(shares: Array, terms: int = TERMS) -> Array:
    """The polynomials that are orthonormal between 0 and 1, along a new last axis."""
    rows, x = np.ones((terms, *shares.shape)), 2 * shares - 1
    rows[1] = math.sqrt(3) * x
    for n in range(2, terms):
        np.multiply(rows[n - 1], math.sqrt(4 * n * n - 1) / n * x, out=rows[n])
        rows[n] -= (n - 1) / n * math.sqrt((2 * n + 1) / (2 * n - 3)) * rows[n - 2]
    return rows.transpose(*range(1, rows.ndim), 0)


@cache
def _shifts() -> tuple[Array, Array]:
    """What a delay by a share of a cell leaves in that cell and carries to the next: each a polynomial in the share."""
    shares, weights = gauss(2 * TERMS)
    share, inner = shares[:, None], shares[None, :]
    parts = []
    for start, length, lag in ((share, 1 - share, share), (0.0, share, share - 1)):
        at = start + length * inner
        overlaps = np.einsum("sn,snj,sni->sji", length * weights, _basis(at - lag), _basis(at))
        parts.append(np.einsum("s,sd,sji->dji", weights, _basis(shares, 2 * TERMS), overlaps))
    return parts[0], parts[1]


class Masses(NamedTuple):
    """A measure on time as weights at points: its atoms, or the nodes of a quadrature."""

    times: Array
    weights: Array


@lru_cache(64)
def _marks_of(law: Law) -> Array:
    """Remembered, since a search for the best limit asks about one law many times."""
    return np.asarray(law.time_at_hazard(_HAZARDS))


@dataclass(frozen=True)
class Delay:
    """A time of some law, unless the ``limit`` comes first."""

    law: Law
    limit: float = math.inf

    @cached_property
    def _marks(self) -> Array:
        return _marks_of(self.law)

    @cached_property
    def end(self) -> float:
        """Nothing that matters comes later."""
        return min(self.limit, float(self._marks[-1]))

    @cached_property
    def breaks(self) -> tuple[float, ...]:
        """The times at which its curves have a jump or a kink."""
        return tuple(time for time in (*self.law.breaks(), self.limit) if time <= self.limit and time < math.inf)

    @cached_property
    def atoms(self) -> Masses:
        """The times before the limit that have a chance of their own."""
        times = np.array([0.0, *(time for time in self.law.breaks() if time < self.limit)])
        chances = self.law.curves(times).q - np.where(times > 0, self.law.curves(np.nextafter(times, 0)).q, 0.0)
        kept = chances > np.where(times > 0, 1e-12, 0.0)
        return Masses(times[kept], chances[kept])

    @cached_property
    def outlasts(self) -> float:
        """The chance that the limit comes first, as it does in a tie."""
        return float(self.law.curves(np.array([np.nextafter(self.limit, 0)])).r[0]) if self.limit < math.inf else 0.0

    def edges(self, end: float, further: Array) -> Array:
        """Times from 0 to the end between which its curves are smooth, and change little."""
        scale = min(end, float(self._marks[-12]) or end)
        edges = np.concatenate([[0.0, end], scale * 4.0 ** -np.arange(24), self._marks, self.breaks, further])
        return np.unique(edges[(edges >= 0) & (edges <= end)])

    def mean(self) -> float:
        times, weights = (x.ravel() for x in nodes_between(self.edges(self.end, np.zeros(0))))
        return float(np.exp(self.law.log_reliability(times)) @ weights)

    def quadrature(self, end: float, further: Array) -> tuple[Masses, Masses]:
        """Rules for integrals over its density and over its survival, cut at further times too.

        Each piece has its exact probability, so that an infinite density does no harm.
        """
        edges = self.edges(min(end, self.end), further)
        times, weights = nodes_between(edges)
        inside = self.law.curves(times)
        low, high = self.law.curves(edges[:-1]), self.law.curves(np.nextafter(edges[1:], 0))
        chances = np.maximum(low.fall_to(high), 0.0)
        density = scaled_to(chances, inside.f * weights)
        return Masses(times.ravel(), density.ravel()), Masses(times.ravel(), (inside.r * weights).ravel())


def nodes_between(edges: Array, count: int = 10) -> tuple[Array, Array]:
    """Gauss nodes and weights: piece x node."""
    shares, weights = gauss(count)
    lengths = np.diff(edges)[..., None]
    return edges[..., :-1, None] + lengths * shares, lengths * weights


def scaled_to(totals: Array, weights: Array) -> Array:
    """Each row of weights, scaled so that it adds up to its total."""
    weights = np.where(np.isfinite(weights), weights, 0.0)
    sums = weights.sum(axis=-1)
    return np.asarray(weights / np.where(sums > 0, sums, 1.0)[:, None] * totals[:, None])


@dataclass(frozen=True)
class Grid:
    step: float
    size: int

    @property
    def end(self) -> float:
        return self.step * self.size

    def edges(self, until: float = math.inf) -> Array:
        return np.asarray(self.step * np.arange(math.ceil(min(until, self.end) / self.step) + 2))

    def density_of(self, masses: Masses) -> Array:
        """The function that is nearest to a measure's density. It ends with the measure."""
        return np.asarray(self._moments(masses.times, masses.weights[None], TERMS)[0] / self.step)

    def kernel(self, *measures: Masses) -> Array:
        """What a delay by these measures does to a function: lag x term before x term after."""
        times, weights = map(np.concatenate, zip(*measures, strict=True))
        return self._kernel(self._moments(times, weights[None], 2 * TERMS)[0])

    def of_delay(self, delay: Delay) -> tuple[Array, Array, Array]:
        """The density of its end, the kernel of its end with the atoms, and the kernel of its survival."""
        density, survival = delay.quadrature(self.end, self.edges(delay.end))
        ends, lasts = self._moments(density.times, np.array([density.weights, survival.weights]), 2 * TERMS)
        kernel = self.kernel(density, delay.atoms) if len(delay.atoms.times) else self._kernel(ends)
        return ends[:, :TERMS] / self.step, kernel, self._kernel(lasts)

    def _kernel(self, moments: Array) -> Array:
        stays, moves = (moments @ shift.reshape(len(shift), -1) for shift in _shifts())
        kernel = np.zeros((len(moments) + 1, TERMS * TERMS))
        kernel[:-1] += stays
        kernel[1:] += moves
        return kernel[: self.size].reshape(-1, TERMS, TERMS)

    def _moments(self, times: Array, weights: Array, terms: int) -> Array:
        """Measure x cell x term, for rows of weights at the same times."""
        places = times / self.step
        kept = places < self.size
        cells = places[kept].astype(np.intp)
        parts = _basis(places[kept] - cells, terms).T * weights[:, None, kept]
        runs = np.flatnonzero(cells != np.append(-1, cells[:-1]))  # of nodes in one cell
        moments = np.zeros((cells.max(initial=0) + 1, len(weights), terms))
        np.add.at(moments, cells[runs], np.add.reduceat(parts, runs, axis=-1).transpose(2, 0, 1))
        return moments.swapaxes(0, 1)

    def values(self, functions: Array, t: Array) -> Array:
        """Of one function or of several, at a row of times."""
        places = t / self.step
        cells = np.minimum(places.astype(np.intp), self.size - 1)
        return np.asarray(np.einsum("...tj,tj->...t", functions[..., cells, :], _basis(places - cells)))


def delayed(function: Array, kernel: Array) -> Array:
    """The convolution of a function with a kernel."""
    result = np.zeros_like(function)
    for lag in np.flatnonzero(kernel.any(axis=(1, 2))):
        result[lag:] += function[: len(function) - lag] @ kernel[lag]
    return result
