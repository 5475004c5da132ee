"""Instants at which one block returns just as another is taken down.

Gates count the failures at such an instant exactly. Other steps give an upper bound (``structure/instants.py``), and
the result has to say so.
"""

from __future__ import annotations

import math

from rbd.model.assembly import Gate, units_of
from rbd.model.maintenance import Occasion, occasions_of
from rbd.numerics.periods import ratio_of
from rbd.routing.assignment import Assignment
from rbd.routing.conditioning import Conditioning

_NOTE = (
    "a block may return at the very instant at which another is taken down; in a bridge, a mesh or a common cause "
    "across branches, the number of failures is then an upper bound"
)


def handover_notes(assignment: Assignment) -> tuple[str, ...]:
    problem, plan = assignment.partition.problem, assignment.partition.plan
    conditioned = any(isinstance(solver, Conditioning) for solver, _ in assignment.choices)
    if not conditioned and (plan is None or all(isinstance(step, Gate) for step in plan.steps)):
        return ()
    units = (unit for module in assignment.modules for part in module.assembly.parts for unit in units_of(part))
    blocks = {frozenset(occasions_of(problem.model.blocks[unit.block], unit, problem.values)) for unit in units}
    outages = {one for occasions in blocks for one in occasions if one.takes_down}
    meet = (_ends_at_start(one, outage) for own in blocks for outage in outages - own for one in own)
    return (_NOTE,) * any(meet)


def _ends_at_start(ending: Occasion, starting: Occasion) -> bool:
    if not (ending.brings_back and (ratio := ratio_of(ending.period, starting.period))):
        return False
    measure = max(ending.period, starting.period) / ratio[0]
    return abs(math.remainder(ending.first + ending.duration - starting.first, measure)) <= 1e-9 * measure
