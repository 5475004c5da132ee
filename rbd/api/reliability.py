"""Reliability in numbers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, overload

from numpy.typing import ArrayLike, NDArray

from rbd.api.base import SystemBase
from rbd.laws.law import Array
from rbd.measures import reliability as measures
from rbd.measures.times import Time, Times

Numbers = Array | Sequence[float]
ManyTimes = NDArray[Any] | list[Any] | tuple[Time, ...] | range


class Reliability(SystemBase):
    """Reliability in numbers. A float gives a float, and an array an array of its shape.

    ``with_repair`` asks about the first failure of the system while its redundant blocks are repaired.
    """

    def eval(
        self,
        t: Times | None = None,
        *,
        life: ArrayLike = (),
        given: Time | None = None,
        with_repair: bool = False,
        method: str | None = None,
        mode: str | None = None,
    ) -> measures.Evaluation:
        """All measures at once, as ``rbd eval`` gives them. ``given`` is an age that the system has survived to."""
        study = self._study.varied(method=method or self._study.method, mode=mode or self._study.mode)
        return measures.evaluate(study, self._times_if_any(t), life, self._time(given), with_repair)

    @overload
    def reliability(self, t: Time | None = None, *, with_repair: bool = False) -> float: ...
    @overload
    def reliability(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def reliability(self, t: Times | None = None, *, with_repair: bool = False) -> float | Array:
        """The chance of no failure by ``t``. A model without time needs none."""
        return self._values("reliability", self._times_if_any(t), with_repair)

    @overload
    def unreliability(self, t: Time | None = None, *, with_repair: bool = False) -> float: ...
    @overload
    def unreliability(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def unreliability(self, t: Times | None = None, *, with_repair: bool = False) -> float | Array:
        """The chance of a failure by ``t``, with all its digits however small it is."""
        return self._values("unreliability", self._times_if_any(t), with_repair)

    @overload
    def density(self, t: Time, *, with_repair: bool = False) -> float: ...
    @overload
    def density(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def density(self, t: Times, *, with_repair: bool = False) -> float | Array:
        """The density of the time to failure."""
        return self._values("density", self._times(t), with_repair)

    @overload
    def hazard(self, t: Time, *, with_repair: bool = False) -> float: ...
    @overload
    def hazard(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def hazard(self, t: Times, *, with_repair: bool = False) -> float | Array:
        """The failure rate of a system that has survived to ``t``; NaN where none can have."""
        return self._values("hazard", self._times(t), with_repair)

    @overload
    def life(self, reliability: float, *, with_repair: bool = False) -> float: ...
    @overload
    def life(self, reliability: Numbers, *, with_repair: bool = False) -> Array: ...
    def life(self, reliability: ArrayLike, *, with_repair: bool = False) -> float | Array:
        """The time at which the reliability falls to this level; infinity if it never does."""
        return self._values("life", measures.as_levels(reliability), with_repair)

    def mttf(self, *, with_repair: bool = False) -> float:
        """The mean time to failure; infinity if the system may last for ever."""
        return float(self._values("mttf", None, with_repair))

    def sd(self, *, with_repair: bool = False) -> float:
        """The standard deviation of the time to failure."""
        return float(self._values("sd", None, with_repair))

    def _values(self, name: str, at: Array | None, with_repair: bool) -> float | Array:
        values = measures.numbers_of(self._study, name, at, with_repair)
        return values if values.ndim else float(values)
