"""What every side of a System stands on."""

from __future__ import annotations

from rbd.laws.law import Array
from rbd.measures.study import Study
from rbd.measures.times import Time, Times, as_time, as_times


class SystemBase:
    """Holds the Study. Each subclass adds the methods of one subject."""

    _study: Study

    def _time(self, t: Time | None) -> float | None:
        return as_time(t, self._study.model.time_unit)

    def _times(self, t: Times) -> Array:
        return as_times(t, self._study.model.time_unit)

    def _times_if_any(self, t: Times | None) -> Array | None:
        return None if t is None else self._times(t)
