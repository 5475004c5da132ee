"""Lives that follow one another: the stages of a block, or the items of a standby group with one at work."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbd.laws.convolution import Passage, Spare, followed_by, past_convolution
from rbd.laws.density import DensityLaw
from rbd.laws.law import Array, Curves, Law
from rbd.laws.numeric import NumericLaw
from rbd.progress import task

MOST_CONVOLUTIONS = 100
MOST_LOST_PROBABILITY = 1e-8


class ConvolvedLaw(NumericLaw):
    """A law found by convolution, on first use. Its curves are right to 1e-7 or better, in both tails."""

    tolerance = 1e-10

    @abstractmethod
    def passage(self) -> Passage:
        """The distribution of the time at which the last life ends."""

    @cached_property
    def _law(self) -> DensityLaw:
        law = self.passage().law()
        if not abs(law.total - 1) < MOST_LOST_PROBABILITY:
            raise past_convolution("these laws are too sharp for numerical convolution to reach 1e-7")
        return law

    def curves(self, t: Array) -> Curves:
        return self._law.curves(t)

    def log_reliability(self, t: Array) -> Array:
        return self._law.log_reliability(t)

    def log_density(self, t: Array) -> Array:
        return self._law.log_density(t)

    def hazard(self, t: Array) -> Array:
        return self._law.hazard(t)

    def landmarks(self) -> tuple[float, ...]:
        return self._law.landmarks()

    def breaks(self) -> tuple[float, ...]:
        return self._law.breaks()


def sum_of(counts: Counter[Law]) -> Passage:
    """The sum of so many lifetimes of each law. Equal laws are summed by doubling, in about log2(n) convolutions."""
    steps = sum(count.bit_length() + count.bit_count() - 1 for count in counts.values()) - 1
    check_convolutions(steps)
    total = None
    with task("Adding up lifetimes", steps) as advance:
        for law, count in counts.items():
            doubled = Passage.of(law)
            for bit in range(count.bit_length()):
                if bit:
                    doubled = followed_by(doubled, Spare(doubled))
                    advance(1)
                if count >> bit & 1:
                    advance(total is not None)
                    total = doubled if total is None else followed_by(total, Spare(doubled))
    assert total is not None
    return total


def standby_passage(first: Passage, spares: Sequence[Spare], switch: float) -> Passage:
    """The life of a standby group: it ends with the last item, or with a changeover that fails."""
    changeovers = []
    with task("Adding up a standby group", len(spares)) as advance:
        for spare in spares:
            changeovers.append((first, spare))
            first = followed_by(first, spare, switch)
            advance(1)
    if switch == 1:
        return first
    atoms = Counter(first.atoms)
    for call, spare in changeovers:
        finite = {time: chance for time, chance in call.atoms.items() if time < math.inf}
        atoms.update(
            {time: (1 - switch) * finite[time] * math.exp(spare.log_sound(np.array([time]))[0]) for time in finite}
        )
    marks = tuple(sorted({*first.marks, *(mark for call, _ in changeovers for mark in call.marks)}))
    return Passage(_GroupDensity(first, changeovers, switch), atoms, marks, first.breaks).tabulated()


def check_convolutions(count: int) -> None:
    if count > MOST_CONVOLUTIONS:
        raise past_convolution(f"this needs {count:,} convolutions, and the limit is {MOST_CONVOLUTIONS}")


@dataclass(frozen=True)
class _GroupDensity:
    last: Passage
    changeovers: Sequence[tuple[Passage, Spare]]
    switch: float

    def __call__(self, t: Array) -> Array:
        with np.errstate(over="ignore"):
            tried = np.logaddexp.reduce([call.log_density(t) + spare.log_sound(t) for call, spare in self.changeovers])
        return np.asarray(np.logaddexp(self.last.log_density(t), math.log1p(-self.switch) + tried))
