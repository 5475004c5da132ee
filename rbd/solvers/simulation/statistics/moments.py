"""Running moments of samples that arrive in batches."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rbd.laws.law import Array


@dataclass(frozen=True)
class Moments:
    """The mean, the largest value and the sums of powers of deviations, for each of several quantities.

    Deviations are from the mean and are pooled as such, so a spread that is small beside the mean keeps its digits.

    >>> both = Moments.of(np.array([1.0, 2.0])) + Moments.of(np.array([6.0]))
    >>> float(both.mean), float(both.squares)
    (3.0, 14.0)
    """

    count: int
    mean: Array
    largest: Array
    squares: Array
    cubes: Array
    fourths: Array

    @classmethod
    def of(cls, values: Array) -> Moments:
        """The last axis runs over the histories."""
        count = values.shape[-1]
        with np.errstate(over="ignore", invalid="ignore"):
            mean = values.sum(axis=-1) / max(count, 1)
            first = values - mean[..., None]
            second = first * first
            sums = (np.einsum("...i,...i", *pair) for pair in ((first, first), (second, first), (second, second)))
            return cls(count, mean, values.max(axis=-1, initial=0.0), *sums)

    def __add__(self, other: Moments) -> Moments:
        count = self.count + other.count
        with np.errstate(over="ignore", invalid="ignore"):
            mean = self.mean + (other.mean - self.mean) * (other.count / max(count, 1))
            sums = (mine + theirs for mine, theirs in zip(self._about(mean), other._about(mean), strict=True))
            return Moments(count, mean, np.maximum(self.largest, other.largest), *sums)

    def __getitem__(self, row: int) -> Moments:
        return Moments(
            self.count, self.mean[row], self.largest[row], self.squares[row], self.cubes[row], self.fourths[row]
        )

    def _about(self, centre: Array) -> tuple[Array, Array, Array]:
        shift, n = self.mean - centre, self.count
        return (
            self.squares + n * shift**2,
            self.cubes + 3 * shift * self.squares + n * shift**3,
            self.fourths + 4 * shift * self.cubes + 6 * shift**2 * self.squares + n * shift**4,
        )
