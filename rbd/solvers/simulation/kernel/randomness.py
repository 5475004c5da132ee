"""Random numbers that are functions of the seed, the trajectory, the transition and the number of the draw.

So a block meets the same luck whatever the parameters are and whatever the other blocks do. The mixing function is
that of Steele, Lea and Flood, "Fast splittable pseudorandom number generators", 2014.
"""

from __future__ import annotations

import math

import numpy as np

from rbd.numerics.native import Record, Rows, Table, bits_of, float_of
from rbd.solvers.simulation.kernel.tables import NONE, Cubic, Machine

STEP = 0x1E3779B97F4A7C15
LEAST_HAZARD = 2.0**-80
"""Laws are tabulated from this cumulative hazard on."""

GUIDE_SHIFT = 49
"""A float's exponent and first three binary digits number its entry in a law's guide."""

_FIRST_FACTOR, _SECOND_FACTOR = MIXING = -0x40A7B892E31B1A47, -0x6B2FB644ECCEEE15
_ONE, _ROOT_OF_HALF, _TWO_TO_52 = bits_of(1.0), bits_of(math.sqrt(0.5)), bits_of(2.0**52)
_FRACTION = (1 << 52) - 1
_NEARLY_ONE = 1 - 2.0**-53
_IN_GAP = 1 - 1e-4
_LOG_2 = math.log(2)


class Exponentials(Record):
    numbers: Table[float]
    count: int
    key: int


def mixed(bits: int) -> int:
    bits = (bits ^ bits >> 30) * _FIRST_FACTOR
    bits = (bits ^ bits >> 27) * _SECOND_FACTOR
    return bits ^ bits >> 31


def _uniform(bits: int) -> float:
    return float_of(mixed(bits) >> 12 | _ONE) - _NEARLY_ONE


def uniform(machine: Machine, transition: int) -> float:
    """The next number of a transition, above 0 and below 1."""
    clock = machine.clocks[transition]
    clock.draws += STEP
    return _uniform(machine.trial.key + clock.draws)


def spare_uniform(machine: Machine) -> float:
    """A number that belongs to no transition."""
    trial = machine.trial
    trial.draws -= STEP
    return _uniform(trial.key + trial.draws)


def exponential(machine: Machine, transition: int) -> float:
    return -math.log(uniform(machine, transition))


def fill_exponentials(job: Exponentials) -> None:
    """The logarithm is a series for the area tangent, right to 2e-12, since a call would rule out vector registers."""
    numbers, key = job.numbers, job.key
    for index in range(job.count):
        bits = bits_of(_uniform(key + index * STEP)) + _ONE - _ROOT_OF_HALF
        halvings = float_of(_TWO_TO_52 | 1023) - float_of(_TWO_TO_52 | bits >> 52)
        rest = float_of((bits & _FRACTION) + _ROOT_OF_HALF)
        x = (1 - rest) / (1 + rest)
        y = x * x
        series = 2 + y * (2 / 3 + y * (2 / 5 + y * (2 / 7 + y * (2 / 9 + y * (2 / 11 + y * (2 / 13))))))
        numbers[index] = halvings * _LOG_2 + x * series


def time_at_hazard(machine: Machine, law: int, hazard: float) -> float:
    """The inverse of a law's cumulative hazard. NONE is the standard exponential law."""
    if law == NONE:
        return hazard
    hazard = min(max(hazard, LEAST_HAZARD), machine.laws[law].most)
    cubic = _cubic(machine, law, hazard)
    x = hazard - cubic.start
    return cubic.constant + x * cubic.linear + x * x * (cubic.square + x * cubic.cube)


def hazard_rate(machine: Machine, law: int, hazard: float) -> float:
    """The hazard rate where the cumulative hazard has this value; infinite where the law has a jump."""
    if law == NONE:
        return 1.0
    if hazard <= LEAST_HAZARD:
        return 0.0
    cubic = _cubic(machine, law, min(hazard, machine.laws[law].most))
    x = hazard - cubic.start
    return 1 / max(cubic.linear + x * (2 * cubic.square + 3 * x * cubic.cube), 0.0)


def cumulative_hazard(machine: Machine, law: int, time: float) -> float:
    """The last cumulative hazard that is reached before the time: bisection for its cubic, then Newton's method."""
    if law == NONE or time == 0:
        return time
    row, size = machine.guide[machine.laws[law].first], machine.laws[law].cubics
    while size > 1:
        row += (size >> 1) * (machine.cubics[row + (size >> 1)].constant < time)
        size -= size >> 1
    cubic = machine.cubics[row]
    if cubic.constant >= time:
        return cubic.start
    x = width = min(machine.cubics[row + 1].start, machine.laws[law].most) * _NEARLY_ONE - cubic.start
    if cubic.linear > 0:
        x = min((time - cubic.constant) / cubic.linear, width)
        for _ in range(3):
            excess = cubic.constant + x * (cubic.linear + x * (cubic.square + x * cubic.cube)) - time
            slope = cubic.linear + x * (2 * cubic.square + 3 * x * cubic.cube)
            x = min(max(x - excess / slope, 0.0), width) if slope > 0 else x
    return cubic.start + x


def hazard_at(machine: Machine, law: int, time: float) -> float:
    """The hazard rate at a time, which is 0 in a gap of the law."""
    hazard = cumulative_hazard(machine, law, time)
    return hazard_rate(machine, law, hazard) if time_at_hazard(machine, law, hazard) > time * _IN_GAP else 0.0


def _cubic(machine: Machine, law: int, hazard: float) -> Cubic:
    row = machine.guide[machine.laws[law].first + ((bits_of(hazard) - bits_of(LEAST_HAZARD)) >> GUIDE_SHIFT)]
    while machine.cubics[row + 1].start <= hazard:
        row += 1
    return machine.cubics[row]


def scrambled(words: Rows) -> Rows:
    """``mixed`` for an array, in NumPy."""
    bits = words.view(np.uint64)
    for shift, factor in zip((30, 27), MIXING, strict=True):
        bits = (bits ^ bits >> shift) * np.uint64(factor % 2**64)
    return np.asarray(bits ^ bits >> 31).view(np.int64)
