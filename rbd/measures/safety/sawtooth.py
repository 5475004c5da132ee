"""The times at which the PFD of a tested system has to be drawn."""

from __future__ import annotations

import numpy as np

from rbd.laws.law import Array
from rbd.measures.study import Study
from rbd.model.assembly import units_of
from rbd.model.maintenance import occasions_of
from rbd.numerics.periods import distinct, timetable

MOST_TEETH = 2000
_REPAIRS = np.array([0.3, 1, 2, 4, 8])


def calendars(study: Study) -> list[tuple[float, float]]:
    """The first time and the period of each start and end of a test, or of a replacement by the calendar."""
    units = (unit for part in study.router.modules.written.parts for unit in units_of(part))
    occasions = {one for unit in units for one in occasions_of(study.model.blocks[unit.block], unit, study.values)}
    return sorted({(one.first + length, one.period) for one in occasions for length in (0.0, one.duration)})


def with_teeth(study: Study, t: Array) -> Array:
    """These times, both sides of each jump between them, and a few in the repairs that follow one."""
    every = calendars(study)
    if not every or sum(t[-1] / period for _, period in every) > 20 * MOST_TEETH:
        return t
    jumps = distinct(timetable(every, float(t[-1]))[0])
    repairs = [study.floats.mean(block.repair) for block in study.router.modules.blocks.values() if block.repair]
    steps = [0.0, *(_REPAIRS * max(repairs, default=0.0) if len(jumps) < MOST_TEETH else ())]
    more = np.concatenate([jumps * (1 - 1e-9), np.add.outer(np.append(0.0, jumps), steps).ravel()])
    return np.unique(np.concatenate([t, more[(more >= t[0]) & (more <= t[-1])]]))
