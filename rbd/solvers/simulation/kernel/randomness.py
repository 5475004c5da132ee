"""Random numbers that are functions of the seed, the trajectory, the transition and the number of the draw.

So a block meets the same luck whatever the parameters are and whatever the other blocks do. The mixing function is
that of Steele, Lea and Flood, "Fast splittable pseudorandom number generators", 2014.
"""

from __future__ import annotations

import math

from rbd.numerics.native import bits_of, float_of
from rbd.solvers.simulation.kernel.tables import NONE, Machine, Piece

STEP = 0x1E3779B97F4A7C15
LEAST_HAZARD = 2.0**-80
"""Laws are tabulated from this cumulative hazard on."""

GUIDE_SHIFT = 49
"""A float's exponent and first three binary digits number its entry in a law's guide."""


def mixed(bits: int) -> int:
    bits = (bits ^ bits >> 30) * -0x40A7B892E31B1A47
    bits = (bits ^ bits >> 27) * -0x6B2FB644ECCEEE15
    return bits ^ bits >> 31


def uniform(machine: Machine, transition: int) -> float:
    """The next number of a transition, above 0 and below 1."""
    clock = machine.clocks[transition]
    clock.draws += 1
    return ((mixed(machine.trial.key + ((transition << 36) + clock.draws) * STEP) >> 12) + 0.5) * 2.220446049250313e-16


def spare_uniform(machine: Machine) -> float:
    """A number that belongs to no transition."""
    trial = machine.trial
    trial.draws += 1
    return ((mixed(trial.key - trial.draws * STEP) >> 12) + 0.5) * 2.220446049250313e-16


def exponential(machine: Machine, transition: int) -> float:
    return -math.log(uniform(machine, transition))


def time_at_hazard(machine: Machine, law: int, hazard: float) -> float:
    """The inverse of a law's cumulative hazard. NONE is the standard exponential law."""
    if law == NONE:
        return hazard
    hazard = min(max(hazard, LEAST_HAZARD), machine.laws[law].most)
    piece = _piece(machine, law, hazard)
    x = hazard - piece.start
    return piece.constant + x * (piece.linear + x * (piece.square + x * piece.cube))


def hazard_rate(machine: Machine, law: int, hazard: float) -> float:
    """The hazard rate where the cumulative hazard has this value; infinite where the law has a jump."""
    if law == NONE:
        return 1.0
    if hazard <= LEAST_HAZARD:
        return 0.0
    piece = _piece(machine, law, min(hazard, machine.laws[law].most))
    x = hazard - piece.start
    return 1 / max(piece.linear + x * (2 * piece.square + 3 * x * piece.cube), 0.0)


def cumulative_hazard(machine: Machine, law: int, time: float) -> float:
    """By bisection: the last cumulative hazard that is reached before the time."""
    if law == NONE or time == 0:
        return time
    low, high = bits_of(LEAST_HAZARD), bits_of(machine.laws[law].most)
    while high - low > 1 << 20:
        middle = (low + high) >> 1
        if time_at_hazard(machine, law, float_of(middle)) < time:
            low = middle
        else:
            high = middle
    return float_of(low)


def _piece(machine: Machine, law: int, hazard: float) -> Piece:
    row = machine.guide[machine.laws[law].first + ((bits_of(hazard) - bits_of(LEAST_HAZARD)) >> GUIDE_SHIFT)]
    while machine.pieces[row + 1].start <= hazard:
        row += 1
    return machine.pieces[row]
