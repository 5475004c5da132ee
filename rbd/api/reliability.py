"""Reliability in numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rbd.api.base import SystemBase
from rbd.errors import InputError
from rbd.laws.law import Array, Law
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
        law = measures.lifetime(self._study, with_repair)
        return _like_input(law.curves(self._times(_time_for(law, t))).r)

    @overload
    def unreliability(self, t: Time | None = None, *, with_repair: bool = False) -> float: ...
    @overload
    def unreliability(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def unreliability(self, t: Times | None = None, *, with_repair: bool = False) -> float | Array:
        """The chance of a failure by ``t``, with all its digits however small it is."""
        law = measures.lifetime(self._study, with_repair)
        return _like_input(law.curves(self._times(_time_for(law, t))).q)

    @overload
    def density(self, t: Time, *, with_repair: bool = False) -> float: ...
    @overload
    def density(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def density(self, t: Times, *, with_repair: bool = False) -> float | Array:
        """The density of the time to failure."""
        return _like_input(self._timed_law("density", with_repair).curves(self._times(t)).f)

    @overload
    def hazard(self, t: Time, *, with_repair: bool = False) -> float: ...
    @overload
    def hazard(self, t: ManyTimes, *, with_repair: bool = False) -> Array: ...
    def hazard(self, t: Times, *, with_repair: bool = False) -> float | Array:
        """The failure rate of a system that has survived to ``t``; NaN where none can have."""
        return _like_input(self._timed_law("hazard", with_repair).hazard(self._times(t)))

    @overload
    def life(self, reliability: float, *, with_repair: bool = False) -> float: ...
    @overload
    def life(self, reliability: Numbers, *, with_repair: bool = False) -> Array: ...
    def life(self, reliability: ArrayLike, *, with_repair: bool = False) -> float | Array:
        """The time at which the reliability falls to this level; infinity if it never does."""
        return _like_input(self._timed_law("life", with_repair).life(measures.as_levels(reliability)))

    def mttf(self, *, with_repair: bool = False) -> float:
        """The mean time to failure; infinity if the system may last for ever."""
        return float(self._timed_law("mean life", with_repair).mean())

    def sd(self, *, with_repair: bool = False) -> float:
        """The standard deviation of the time to failure."""
        return math.sqrt(self._timed_law("deviation of life", with_repair).variance())

    def _timed_law(self, measure: str, with_repair: bool) -> Law:
        law = measures.lifetime(self._study, with_repair)
        if not law.timed:
            raise InputError(f"a model without time has no {measure}", "give a block a rate, an mttf or another law")
        return law


def _time_for(law: Law, t: Times | None) -> Times:
    if t is None and law.timed:
        raise InputError("the reliability of this system changes with time", "give a time, as in reliability(1000)")
    return 0.0 if t is None else t


def _like_input(values: Array) -> float | Array:
    return values if np.ndim(values) else float(values)
